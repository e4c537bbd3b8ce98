//! Recordings as RON: how a session began, what was done to it, and what the system answered.
//!
//! These types are a released format. A variant or field is never removed or given another
//! meaning, and a new field needs a default.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use basement_vm::limits;
use basement_vm::platform::Platform;
use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};

use super::flaw::Flaw;
use super::text::{self, RECORDING, Refusal};
use super::values::{Bounded, is_default};

/// The version of the format that is written.
pub const FORMAT: u32 = 1;

/// The most threads that a world can have been run on.
pub const MOST_THREADS: u64 = 1 << 12;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename = "BasementRecording", deny_unknown_fields)]
pub struct Recording {
    pub format: u32,
    /// The version of basement that has made it.
    pub made_by: String,
    pub start: Start,
    pub steps: Vec<Step>,
    /// Where the session stood after the last step.
    pub end: Check,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    pub mesh: (u32, u32),
    pub vms: Bounded<1, { limits::VMS as u64 }>,
    pub seed: u64,
    /// Threads never change a run, but they decide how much of it fits into a slice.
    pub threads: Bounded<1, MOST_THREADS>,
    /// What messages call the typed input.
    pub input: String,
    /// The session as an image, if the recording does not reach back to an empty world.
    #[serde(default, skip_serializing_if = "is_default")]
    pub image: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub beside_image: BesideImage,
}

/// What a recording needs of a session, and an image lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BesideImage {
    /// The notation that the prompt was in.
    pub notation: Option<String>,
    /// The tick that real time had reached, and the billionths of the next.
    pub paced_to: (u64, u32),
    /// As in a [`Check`].
    pub printed: u32,
}

/// One thing that a front end has done to a session.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Step {
    Slices(Slices),
    /// The last slice has left the prompt with nothing to do.
    Ready(Check),
    /// So many nanoseconds have passed, and no slice has followed.
    Wait(u64),
    Type(String),
    Interrupt,
    /// Typed text that nothing had read has been dropped.
    DropUnread,
    CloseInput,
    LoadFile(String),
    LoadCode {
        name: String,
        code: String,
    },
    /// `--session`.
    Resume(String),
    LoadLessons(String),
    RecallLessons,
    /// The prompt takes commands again, after a piece of code has ended it.
    Recover,
    /// The same, and what it was running or reading is dropped.
    Reopen,
    /// More may be typed, though the input had been closed.
    OpenInput,
    /// The memory guard has stopped the world. Both figures are in bytes.
    OutOfMemory {
        used: u64,
        limit: u64,
    },
    /// The bytes of memory that a round of the world may take.
    Room(u64),
    Live(bool),
    Piped(bool),
    Paused(bool),
    /// Whether what a front end has printed of its own leaves a line open.
    MidLine(bool),
    Look(Look),
}

/// Slices in a row, each as the milliseconds of real time before it, such as `4 4 0 16.7`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Slices(String);

/// Where a session stood. A replay that stands elsewhere has left its recording.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub tick: u64,
    /// The steps that the world had taken.
    pub steps: u64,
    /// A digest of what has been printed since the check before.
    #[serde(default, skip_serializing_if = "is_default")]
    pub printed: u32,
}

/// What the screen has been turned to. A name that a screen does not know is passed over.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Look {
    pub page: String,
    /// The pane that has the focus.
    pub pane: String,
    #[serde(skip_serializing_if = "is_default")]
    pub zoomed: bool,
    /// The process or node that has just been selected.
    #[serde(skip_serializing_if = "is_default")]
    pub pid: Option<i64>,
    #[serde(skip_serializing_if = "is_default")]
    pub node: Option<(u32, u32)>,
}

/// The system's reply to a question. Replies to one question are in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    pub ask: Ask,
    /// The path or variable that was asked about.
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    pub reply: Reply,
    /// How often the question then got the same reply again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeats: u64,
}

/// The methods of `Platform`, `FileSystem` and `File`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Ask {
    Variable,
    UnixTime,
    MonotonicTime,
    Open,
    Replace,
    CheckWritable,
    Remove,
    Rename,
    Metadata,
    Canonicalize,
    RealPath,
    List,
    CreateFolder,
    Home,
    Read,
    Write,
    Seek,
    Size,
    Resize,
    Lock,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Reply {
    /// Success, or that there is no such thing.
    Nothing,
    Number(u64),
    Text(String),
    List(Vec<String>),
    Metadata {
        is_folder: bool,
        is_read_only: bool,
    },
    /// What has been read from a file in one stretch.
    Part(Bytes),
    /// The same, and then the file's end was met.
    Rest(Bytes),
    Error(ErrorKind, String),
}

/// The kinds of error that make a difference to what happens next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ErrorKind {
    NotFound,
    PermissionDenied,
    AlreadyExists,
    Other,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "WrittenBytes", try_from = "WrittenBytes")]
pub struct Bytes(pub Vec<u8>);

#[derive(Serialize, Deserialize)]
enum WrittenBytes {
    Text(String),
    Hex(String),
}

impl From<Bytes> for WrittenBytes {
    fn from(bytes: Bytes) -> WrittenBytes {
        match String::from_utf8(bytes.0) {
            Ok(text) if !text.contains('\0') => WrittenBytes::Text(text),
            Ok(text) => WrittenBytes::Hex(hex::encode(text)),
            Err(error) => WrittenBytes::Hex(hex::encode(error.as_bytes())),
        }
    }
}

impl TryFrom<WrittenBytes> for Bytes {
    type Error = hex::FromHexError;

    fn try_from(written: WrittenBytes) -> Result<Bytes, Self::Error> {
        match written {
            WrittenBytes::Text(text) => Ok(Bytes(text.into_bytes())),
            WrittenBytes::Hex(digits) => hex::decode(digits).map(Bytes),
        }
    }
}

const NANOS_PER_MILLI: u64 = 1_000_000;

impl Slices {
    /// The bytes that it takes.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn push(&mut self, nanos: u64) {
        if !self.0.is_empty() {
            self.0.push(' ');
        }
        self.0 += itoa::Buffer::new().format(nanos / NANOS_PER_MILLI);
        if let fraction @ 1.. = nanos % NANOS_PER_MILLI {
            self.0 += format!(".{fraction:06}").trim_end_matches('0');
        }
    }

    pub fn times(&self) -> Vec<Duration> {
        self.0.split_whitespace().filter_map(time_of).collect()
    }
}

fn time_of(millis: &str) -> Option<Duration> {
    let (whole, fraction) = millis.split_once('.').unwrap_or((millis, ""));
    let is_fraction = fraction.len() <= 6 && fraction.bytes().all(|it| it.is_ascii_digit());
    let nanos = whole.parse::<u64>().ok()?.checked_mul(NANOS_PER_MILLI)?;
    let fraction = match fraction {
        "" => 0,
        digits => format!("{digits:0<6}").parse().ok()?,
    };
    is_fraction.then(|| Duration::from_nanos(nanos.saturating_add(fraction)))
}

impl From<Slices> for String {
    fn from(slices: Slices) -> String {
        slices.0
    }
}

impl TryFrom<String> for Slices {
    type Error = String;

    fn try_from(text: String) -> Result<Slices, String> {
        match text.split_whitespace().find(|it| time_of(it).is_none()) {
            Some(wrong) => Err(format!("`{wrong:.20}` is not a number of milliseconds")),
            None => Ok(Slices(text)),
        }
    }
}

impl Recording {
    pub fn write(&self, file: &mut dyn Write) -> io::Result<()> {
        // Each step and each answer has a line.
        let layout = PrettyConfig::new()
            .depth_limit(2)
            .indentor("  ")
            .new_line("\n");
        let mut text = RECORDING.header.to_owned();
        let erased: &dyn erased_serde::Serialize = self;
        text::options()
            .to_writer_pretty(&mut text, erased, layout)
            .map_err(io::Error::other)?;
        text.push('\n');
        file.write_all(text.as_bytes())
    }

    /// Reads a recording. It runs nothing, and touches nothing but that file.
    pub fn read(platform: &dyn Platform, path: &Path) -> Result<Recording, Refusal> {
        let text = text::read(platform, path, &RECORDING)?;
        let recording: Recording = super::codec::from_text(&text, &text::options())
            .map_err(|error| Refusal::of_syntax(&error, &text))?;
        if recording.format != FORMAT {
            let flaw = Flaw::from(format!("there is no format {}", recording.format));
            return Err(Refusal::of_flaw(&flaw.at_text("format:"), &text));
        }
        Ok(recording)
    }
}
