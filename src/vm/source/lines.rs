//! Finding the line of a place.

use std::sync::{Mutex, PoisonError};

/// The offset that was last asked for, and the newlines before it. Counting goes on from there,
/// so that a report for each line of a text takes one pass over it.
#[derive(Debug, Default)]
pub struct LineCounter(Mutex<(usize, usize)>);

/// A copy may be given another text, so it remembers nothing.
impl Clone for LineCounter {
    fn clone(&self) -> LineCounter {
        LineCounter::default()
    }
}

impl LineCounter {
    /// The line of an offset in a text, from 1. The text may only have grown since the last call.
    pub(super) fn line_of(&self, text: &str, offset: usize) -> usize {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (known, newlines) = *last;
        let between = text.get(known.min(offset)..known.max(offset));
        let count = between.map_or(0, |text| text.matches('\n').count());
        *last = match known <= offset {
            true => (offset, newlines + count),
            false => (offset, newlines - count),
        };
        last.1 + 1
    }
}
