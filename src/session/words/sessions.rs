//! Saving, loading and exporting a session.

use super::Word;

pub const WORDS: &[Word] = &[];
