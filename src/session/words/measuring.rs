//! Measurements over time, and sensor values from a file.

use super::Word;

pub const WORDS: &[Word] = &[];
