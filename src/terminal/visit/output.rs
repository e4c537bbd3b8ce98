//! A prompt's output on its way to a guest.

use std::ops::Range;

use basement_session::Output;
use basement_vm::source::{Place, Report, Severity, printable};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub enum WireOutput {
    Text(String),
    Agent {
        pid: i64,
        class: String,
        text: String,
    },
    Report {
        #[serde(with = "WireSeverity")]
        severity: Severity,
        message: String,
        place: Option<WirePlace>,
        notes: Vec<String>,
        help: Option<String>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Severity")]
enum WireSeverity {
    Error,
    Hint,
    Notice,
}

/// A [`Place`] that has yet to be checked.
#[derive(Debug, Serialize, Deserialize)]
pub struct WirePlace {
    file: String,
    line: u32,
    column: u32,
    text: String,
    marked: Range<usize>,
}

impl WireOutput {
    /// Roughly how much memory it takes.
    pub fn bytes(&self) -> usize {
        match self {
            WireOutput::Text(text) | WireOutput::Agent { text, .. } => text.len() + 32,
            WireOutput::Report { message, place, .. } => {
                message.len() + place.as_ref().map_or(0, |place| place.text.len()) + 256
            }
        }
    }
}

impl From<Output> for WireOutput {
    fn from(output: Output) -> WireOutput {
        match output {
            Output::Text(bytes) => WireOutput::Text(String::from_utf8_lossy(&bytes).into_owned()),
            Output::Agent { pid, class, text } => WireOutput::Agent {
                pid,
                class: class.to_string(),
                text,
            },
            Output::Report(report) => WireOutput::Report {
                severity: report.severity,
                message: report.message,
                place: report.place.map(WirePlace::of),
                notes: report.notes,
                help: report.help,
            },
        }
    }
}

/// The host is not trusted with this terminal, so control characters are replaced.
/// The texts of a report are cleaned as it is rendered.
impl From<WireOutput> for Output {
    fn from(output: WireOutput) -> Output {
        match output {
            WireOutput::Text(text) => Output::Text(clean(&text).into()),
            WireOutput::Agent { pid, class, text } => Output::Agent {
                pid,
                class: clean(&class).into(),
                text: clean(&text),
            },
            WireOutput::Report {
                severity,
                message,
                place,
                notes,
                help,
            } => {
                let mut report = Report::new(severity, message);
                (report.place, report.notes, report.help) =
                    (place.and_then(WirePlace::checked), notes, help);
                Output::Report(Box::new(report))
            }
        }
    }
}

impl WirePlace {
    fn of(place: Place) -> WirePlace {
        WirePlace {
            file: place.file.to_string(),
            line: place.line as u32,
            column: place.column as u32,
            text: place.text,
            marked: place.marked,
        }
    }

    fn checked(self) -> Option<Place> {
        let start = clean(self.text.get(..self.marked.start)?).len();
        let length = clean(self.text.get(self.marked)?).len();
        let at = (self.line as usize, self.column as usize);
        let (file, text) = (clean(&self.file).into(), clean(&self.text));
        Some(Place::new(file, at, text, start..start + length))
    }
}

fn clean(text: &str) -> String {
    printable(text).into_owned()
}
