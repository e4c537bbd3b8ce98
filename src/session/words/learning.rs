//! The words of the lessons.

use super::Word;

pub const WORDS: &[Word] = &[];
