//! The one reader of text files, for every notation.

mod decoding;
mod typography;

use std::io::{self, Read};
use std::path::Path;

pub use decoding::LineDecoder;
pub use typography::plain_typography;

use crate::limits;
use crate::platform::{OpenMode, Platform};

/// Reads a text file in any usual encoding, with its line ends turned into `\n`.
pub fn read_text(platform: &dyn Platform, path: &Path) -> io::Result<String> {
    decode_text(&read_bounded(platform.open(path, OpenMode::READ)?)?)
}

/// Reads a stream to its end, unless that lies past the limit for a file.
pub fn read_bounded(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream
        .take(limits::FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

pub fn decode_text(mut bytes: &[u8]) -> io::Result<String> {
    let (mut decoder, mut text) = (LineDecoder::new(), String::with_capacity(bytes.len()));
    let mut lines = 1..;
    while let Some((line, number)) = decoder.next_line(&mut bytes)?.zip(lines.next()) {
        if line.contains('\0') {
            let cause = format!("it is not text: line {number} has a zero byte");
            return Err(decoding::invalid(cause));
        }
        text += &line;
    }
    Ok(text)
}

fn too_large() -> io::Error {
    let mebibytes = limits::FILE_BYTES >> 20;
    let cause = format!("it is larger than the limit of {mebibytes} MiB");
    io::Error::new(io::ErrorKind::FileTooLarge, cause)
}
