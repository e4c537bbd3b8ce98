//! Writing CSV that a spreadsheet reads as it was meant.

use std::borrow::Cow;
use std::io;

/// A table being written as CSV.
#[derive(Debug)]
pub struct Sheet<W: io::Write>(csv::Writer<W>);

impl<W: io::Write> Sheet<W> {
    pub fn new(out: W) -> Sheet<W> {
        Sheet(csv::Writer::from_writer(out))
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        for cell in cells {
            self.0.write_field(as_text(cell.as_ref()).as_bytes())?;
        }
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A spreadsheet keeps this many digits of a number.
const EXACT_DIGITS: usize = 15;

/// Puts an apostrophe before text that would be taken for a formula, a date or
/// another number than it is.
fn as_text(cell: &str) -> Cow<'_, str> {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_number = is_digits(whole)
        && is_digits(fraction)
        && whole.len() <= EXACT_DIGITS
        && (whole == "0" || !whole.starts_with('0'));
    let looks_numeric = cell.starts_with(|c: char| c.is_ascii_digit())
        && cell
            .chars()
            .all(|c| c.is_ascii_digit() || "-/:.,eE%".contains(c));
    if !is_number
        && (looks_numeric
            || cell
                .trim_start_matches(' ')
                .starts_with(['=', '+', '-', '@', '\t', '\r']))
    {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}
