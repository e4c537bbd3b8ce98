//! The latest changes to a node's tuples or processes, for a program that follows many. With
//! them it need not look at all of those whenever one changes.
//!
//! A log only saves work. It is in no image, and a reader that finds it too short looks
//! at the tuples or processes themselves.

use std::collections::VecDeque;
use std::collections::vec_deque::Iter;

use crate::machine::{Tuple, footprint};

#[derive(Clone, Debug)]
pub struct TupleChange {
    pub fields: Tuple,
    /// False if it was removed.
    pub is_stored: bool,
}

/// A place in one [`ChangeLog`].
#[derive(Clone, Copy, Debug)]
pub struct Bookmark(u64);

#[derive(Clone, Debug)]
pub struct ChangeLog<T> {
    latest: VecDeque<T>,
    /// How many there have been.
    total: u64,
    capacity: usize,
}

impl<T> Default for ChangeLog<T> {
    fn default() -> ChangeLog<T> {
        ChangeLog {
            latest: VecDeque::new(),
            total: 0,
            capacity: 0,
        }
    }
}

impl<T> ChangeLog<T> {
    /// Has it keep at least so many changes.
    pub(super) fn keep(&mut self, changes: usize) {
        self.capacity = self.capacity.max(changes);
    }

    pub(super) fn record(&mut self, change: T) {
        if self.latest.len() >= self.capacity {
            self.latest.pop_front();
        }
        self.latest.push_back(change);
        self.total += 1;
    }

    /// Its own block, and what `beside` says that each change holds.
    pub(super) fn heap_bytes(&self, beside: fn(&T) -> usize) -> usize {
        let own = footprint::block(self.latest.len() * size_of::<T>());
        own + self.latest.iter().map(beside).sum::<usize>()
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark(self.total)
    }

    /// The changes after a bookmark, oldest first, unless some have been forgotten.
    pub fn since(&self, bookmark: Bookmark) -> Option<Iter<'_, T>> {
        let count = usize::try_from(self.total.checked_sub(bookmark.0)?).ok()?;
        Some(self.latest.range(self.latest.len().checked_sub(count)?..))
    }
}

impl ChangeLog<TupleChange> {
    #[cold]
    pub(super) fn record_tuple(&mut self, fields: &Tuple, is_stored: bool) {
        let fields = fields.clone();
        self.record(TupleChange { fields, is_stored });
    }
}
