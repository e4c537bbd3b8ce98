//! The latest changes to a tuple space, for a program that follows many patterns or many
//! tuples. With them it need not look at all of those whenever one tuple comes or goes.
//!
//! The log only saves work. It is in no image, and a reader that finds it too short looks
//! at the tuples themselves.

use std::collections::VecDeque;
use std::collections::vec_deque::Iter;

use crate::machine::{Cell, Tuple, copy_of, footprint};

#[derive(Clone, Debug)]
pub struct TupleChange {
    pub fields: Tuple,
    /// False if it was removed.
    pub is_stored: bool,
}

/// A place in one node's [`ChangeLog`].
#[derive(Clone, Copy, Debug)]
pub struct Bookmark(u64);

#[derive(Clone, Debug, Default)]
pub struct ChangeLog {
    latest: VecDeque<TupleChange>,
    /// How many there have been.
    total: u64,
    capacity: usize,
}

impl ChangeLog {
    /// Has it keep at least so many changes.
    pub(super) fn keep(&mut self, changes: usize) {
        self.capacity = self.capacity.max(changes);
    }

    #[cold]
    pub(super) fn record(&mut self, fields: &[Cell], is_stored: bool) {
        if self.latest.len() >= self.capacity {
            self.latest.pop_front();
        }
        let fields = copy_of(fields);
        self.latest.push_back(TupleChange { fields, is_stored });
        self.total += 1;
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let spilled = self.latest.iter().map(|it| footprint::tuple(&it.fields));
        footprint::block(self.latest.len() * size_of::<TupleChange>()) + spilled.sum::<usize>()
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark(self.total)
    }

    /// The changes after a bookmark, oldest first, unless some have been forgotten.
    pub fn since(&self, bookmark: Bookmark) -> Option<Iter<'_, TupleChange>> {
        let count = usize::try_from(self.total.checked_sub(bookmark.0)?).ok()?;
        Some(self.latest.range(self.latest.len().checked_sub(count)?..))
    }
}
