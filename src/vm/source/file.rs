//! The one reader of text files, for every notation, and the one writer.

mod access;
mod decoding;
mod typography;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

pub use access::{check_access, without_files};
pub use decoding::LineDecoder;
pub use typography::plain_typography;

use crate::limits;

/// Reads a text file in any usual encoding, with its line ends turned into `\n`.
pub fn read_text(path: &Path) -> io::Result<String> {
    check_access()?;
    decode_text(&read_bounded(File::open(path)?)?)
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

/// Writes a file so that a crash or a full disk leaves the old one whole.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    check_access()?;
    let existing = std::fs::metadata(path).ok();
    if existing
        .as_ref()
        .is_some_and(|existing| !existing.is_file())
    {
        // A device or a pipe has no old contents to keep, and must not be replaced.
        return write(&mut File::create(path)?);
    }
    // A link is written through, not replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let mut draft = tempfile::Builder::new()
        .prefix(".basement-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| {
            File::create_new(path)
        })?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    let mut buffered = BufWriter::new(draft.as_file_mut());
    write(&mut buffered)?;
    buffered.into_inner()?.sync_all()?;
    draft.persist(&path)?;
    // The new name is on disk only once its folder is. Not every system can be asked for that.
    let _ = File::open(folder.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all());
    Ok(())
}
