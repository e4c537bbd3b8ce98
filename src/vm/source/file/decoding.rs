//! From bytes to lines of text, in whichever encoding they were saved.
//!
//! The first bytes tell whether it is UTF-16. Otherwise each line is UTF-8 if it can
//! be, and else Windows-1252. So a pipe needs no look ahead, and files that were
//! joined from both encodings come out right.

use std::io::{self, BufRead};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::too_large;
use crate::limits;

/// What DOS editors put at the end of a file.
const END_MARK: char = '\u{1a}';

/// Reads a stream a line at a time. LF, CRLF and CR all end a line.
#[derive(Debug, Default)]
pub struct LineDecoder {
    /// The encoding, if the start of the stream has shown it.
    declared: Option<&'static Encoding>,
    lines: usize,
    after_return: bool,
}

impl LineDecoder {
    pub const fn new() -> LineDecoder {
        LineDecoder {
            declared: None,
            lines: 0,
            after_return: false,
        }
    }

    /// The next line, with `\n` for its end if it has one. None after the last.
    pub fn next_line(&mut self, stream: &mut impl BufRead) -> io::Result<Option<String>> {
        if self.lines == 0 {
            self.read_mark(stream)?;
        }
        self.lines += 1;
        let mut bytes = Vec::new();
        while let Some(unit) = self.next_unit(stream, &mut bytes)? {
            let after_return = std::mem::replace(&mut self.after_return, unit == 0x0d);
            match unit {
                0x0a if after_return => bytes.clear(),
                0x0a | 0x0d => {
                    bytes.truncate(bytes.len() - self.unit_bytes());
                    return Ok(Some(self.decode(&bytes)? + "\n"));
                }
                _ if bytes.len() as u64 > limits::FILE_BYTES => return Err(too_large()),
                _ => {}
            }
        }
        let last = self.decode(&bytes)?.trim_end_matches(END_MARK).to_owned();
        Ok(Some(last).filter(|last| !last.is_empty()))
    }

    fn read_mark(&mut self, stream: &mut impl BufRead) -> io::Result<()> {
        let (declared, length) = match stream.fill_buf()? {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(invalid("it is UTF-32 text; save it as UTF-8".to_owned()));
            }
            // Source begins with ASCII, which gives away UTF-16 that has no mark.
            [1..0x80, 0, _, 0, ..] | [1..0x80, 0] => (UTF_16LE, 0),
            [0, 1..0x80, 0, ..] | [0, 1..0x80] => (UTF_16BE, 0),
            start => match Encoding::for_bom(start) {
                Some(marked) => marked,
                None => return Ok(()),
            },
        };
        self.declared = Some(declared);
        stream.consume(length);
        Ok(())
    }

    fn unit_bytes(&self) -> usize {
        let is_wide = self.declared.is_some_and(|declared| declared != UTF_8);
        1 + usize::from(is_wide)
    }

    /// Adds the bytes of one code unit to the line, and returns that unit.
    fn next_unit(&self, stream: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<Option<u16>> {
        let start = line.len();
        for _ in 0..self.unit_bytes() {
            let Some(&byte) = stream.fill_buf()?.first() else {
                return Ok(None);
            };
            stream.consume(1);
            line.push(byte);
        }
        Ok(Some(match line[start..] {
            [low, high] if self.declared == Some(UTF_16LE) => u16::from_le_bytes([low, high]),
            [high, low] => u16::from_be_bytes([high, low]),
            _ => line[start].into(),
        }))
    }

    fn decode(&self, line: &[u8]) -> io::Result<String> {
        let (number, encoding) = (self.lines, self.declared.unwrap_or(UTF_8));
        match encoding.decode_without_bom_handling_and_without_replacement(line) {
            Some(text) => Ok(text.into_owned()),
            None if self.declared.is_some() => {
                let name = encoding.name();
                Err(invalid(format!(
                    "it begins as {name} text, but line {number} is not"
                )))
            }
            None if is_mostly_utf8(line) => Err(invalid(format!(
                "line {number} mixes UTF-8 with another encoding; save it as UTF-8"
            ))),
            None => Ok(WINDOWS_1252
                .decode_without_bom_handling(line)
                .0
                .into_owned()),
        }
    }
}

/// Whether at most a third of the bytes beyond ASCII are invalid as UTF-8. Some pairs of
/// bytes in Windows-1252 are valid UTF-8 by chance, but most are not.
fn is_mostly_utf8(line: &[u8]) -> bool {
    let beyond_ascii = line.iter().filter(|byte| !byte.is_ascii()).count();
    let invalid: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    invalid * 3 <= beyond_ascii
}

pub(super) fn invalid(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}
