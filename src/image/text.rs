//! An image or a recording as a file, and the ways in which a file can fail to be one.

use std::io::{self, Read, Write};
use std::path::Path;

use basement_vm::platform::{OpenMode, Platform};
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;

use super::FORMAT;
use super::flaw::Flaw;
use super::layout::{Image, ImageSeed};
use super::section::Registry;

pub(super) const MARK: &str = "BasementImage";

/// A kind of file that basement writes.
#[derive(Debug)]
pub struct Kind {
    name: &'static str,
    /// The name of the outermost struct, which tells it from other RON.
    mark: &'static str,
    pub(super) header: &'static str,
    /// The newest format.
    format: u32,
    /// What to do with it.
    usage: &'static str,
}

pub(super) static IMAGE: Kind = Kind {
    name: "image",
    mark: MARK,
    header: "// A basement session. `basement FILE` opens it.
#![enable(implicit_some)]
BasementImage",
    format: FORMAT,
    usage: "`basement FILE` opens it",
};

pub(super) static RECORDING: Kind = Kind {
    name: "recording",
    mark: "BasementRecording",
    header: "// A basement recording. `basement replay FILE` plays it.
#![enable(implicit_some)]
BasementRecording",
    format: super::recording::FORMAT,
    usage: "`basement replay FILE` plays it",
};

/// How far into a file the mark is looked for.
const HEAD_BYTES: u64 = 1 << 16;

/// Bytes in an image: room for a full data space and some millions of agents.
const IMAGE_BYTES: u64 = 1 << 32;

/// Deeper than this, values share a line: so each process and tuple has one.
const INDENTED_LEVELS: usize = 4;

/// How much of the offending line a refusal quotes.
const QUOTED_CHARACTERS: usize = 100;

/// Why a file cannot be loaded.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    #[error("it is empty")]
    Empty,
    #[error("it is not a basement {}, which begins with `{}(`", .0.name, .0.mark)]
    Foreign(&'static Kind),
    #[error("it is a basement {}; {}", .0.name, .0.usage)]
    OtherKind(&'static Kind),
    #[error("it has format {0}, from a newer basement; this one reads up to format {1}")]
    Newer(u64, u32),
    #[error("it is cut short, at line {0}")]
    Truncated(usize),
    #[error("line {line}, column {column}: {cause}")]
    Damaged {
        line: usize,
        column: usize,
        cause: String,
        /// The text at that place.
        quote: String,
    },
}

impl Refusal {
    pub(super) fn of_flaw(flaw: &Flaw, text: &str) -> Refusal {
        let offset = text.len() - text[flaw.offset_in(text)..].trim_start().len();
        let before = &text[..offset];
        let column = before.chars().rev().take_while(|&c| c != '\n').count();
        let line = before.matches('\n').count();
        Refusal::damaged(text, line + 1, column + 1, flaw.to_string())
    }

    pub(super) fn of_syntax(error: &ron::error::SpannedError, text: &str) -> Refusal {
        let ron::error::Position { line, col } = error.span.start;
        let refusal = Refusal::damaged(text, line, col, error.code.to_string());
        unless_truncated(text, refusal)
    }

    fn damaged(text: &str, line: usize, column: usize, cause: String) -> Refusal {
        let whole = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
        let shown = whole
            .chars()
            .skip(column.saturating_sub(QUOTED_CHARACTERS / 2));
        let quote: String = shown.take(QUOTED_CHARACTERS).collect();
        Refusal::Damaged {
            line,
            column,
            cause,
            quote: quote.trim().to_owned(),
        }
    }
}

pub(super) fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub(super) fn write(image: &Image, file: &mut dyn Write) -> io::Result<()> {
    let layout = PrettyConfig::new()
        .depth_limit(INDENTED_LEVELS)
        .indentor("  ")
        .new_line("\n");
    let mut text = IMAGE.header.to_owned();
    options()
        .to_writer_pretty(&mut text, image, layout)
        .map_err(io::Error::other)?;
    text.push('\n');
    file.write_all(text.as_bytes())
}

/// Reads a file if it begins as its kind does. Unlike in source, typographic characters are
/// not replaced.
pub(super) fn read(
    platform: &dyn Platform,
    path: &Path,
    kind: &'static Kind,
) -> Result<String, Refusal> {
    let (mut file, mut bytes) = (platform.open(path, OpenMode::READ)?, Vec::new());
    (&mut file).take(HEAD_BYTES).read_to_end(&mut bytes)?;
    check_head(&encoding_rs::UTF_8.decode(&bytes).0, kind)?;

    file.take(IMAGE_BYTES).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > IMAGE_BYTES {
        let cause = format!("it is larger than the limit of {} GiB", IMAGE_BYTES >> 30);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause).into());
    }
    let (text, encoding, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    if is_damaged {
        let cause = format!("this is not {} text", encoding.name());
        let flaw = Flaw::from(cause).at_text("\u{fffd}");
        return Err(unless_truncated(&text, Refusal::of_flaw(&flaw, &text)));
    }
    Ok(text.into_owned())
}

/// The version is read before all else, since a newer format may not parse.
fn check_head(head: &str, kind: &'static Kind) -> Result<(), Refusal> {
    // Either kind can quote the other's mark, but only after its own.
    let before = head.split(kind.mark).next().unwrap_or_default();
    if let Some(other) = [&IMAGE, &RECORDING]
        .iter()
        .find(|it| before.contains(it.mark))
    {
        return Err(Refusal::OtherKind(other));
    }
    let Some((_, rest)) = head.split_once(kind.mark) else {
        return Err(match head.replace('\r', "").trim() {
            "" => Refusal::Empty,
            start if kind.header.starts_with(start) => Refusal::Truncated(head.lines().count()),
            _ => Refusal::Foreign(kind),
        });
    };
    let number = rest.split_once("format:").and_then(|(_, rest)| {
        let mut digits = rest.trim_start().split(|c: char| !c.is_ascii_digit());
        digits.next()?.parse().ok()
    });
    match number {
        Some(format) if format > kind.format.into() => Err(Refusal::Newer(format, kind.format)),
        _ => Ok(()),
    }
}

pub(super) fn parse(text: &str, registry: &'static Registry) -> Result<Image, Refusal> {
    let image = options().from_str_seed(text, ImageSeed(registry));
    let image = image.map_err(|error| Refusal::of_syntax(&error, text))?;
    if image.format != FORMAT {
        let flaw = Flaw::from(format!("there is no format {}", image.format));
        return Err(Refusal::of_flaw(&flaw.at_text("format:"), text));
    }
    Ok(image)
}

/// Only the last line of a whole file is a parenthesis at the margin.
fn unless_truncated(text: &str, refusal: Refusal) -> Refusal {
    if text.contains("\n)") {
        refusal
    } else {
        Refusal::Truncated(text.lines().count())
    }
}
