//! Words that ask the host for its time and its environment.

use std::time::{SystemTime, UNIX_EPOCH};

use super::{Builtin, word};
use crate::forth::{Done, Forth};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("utime", "( -- ud )", "The microseconds of real time since 1970", microseconds),
];

fn microseconds(forth: &mut Forth) -> Done {
    let since = SystemTime::now().duration_since(UNIX_EPOCH);
    let microseconds = since.unwrap_or_default().as_micros();
    Ok(forth.core.data.push_double(microseconds as i128)?)
}
