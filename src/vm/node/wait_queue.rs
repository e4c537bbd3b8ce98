//! A queue of those who wait for the same thing.

use std::collections::BTreeMap;
use std::{iter, mem};

use super::Level;
use crate::machine::{Access, Pid, footprint};

/// One level of one process, in one wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waiter {
    pub ticket: u64,
    pub pid: Pid,
    pub level: Level,
    /// What it does with a tuple. None for a watcher, which is only woken.
    pub access: Option<Access>,
}

/// At least one waiter, oldest first. Most queues have just one, and so need no allocation.
#[derive(Clone, Debug)]
pub struct WaitQueue {
    first: Waiter,
    /// By ticket.
    rest: BTreeMap<u64, Waiter>,
}

impl WaitQueue {
    pub(super) fn new(first: Waiter) -> WaitQueue {
        let rest = BTreeMap::new();
        WaitQueue { first, rest }
    }

    pub(super) fn first(&self) -> Waiter {
        self.first
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Waiter> {
        iter::once(self.first).chain(self.rest.values().copied())
    }

    /// Enters a waiter, unless it is there already.
    pub(super) fn add(&mut self, mut waiter: Waiter) {
        if waiter.ticket < self.first.ticket {
            mem::swap(&mut waiter, &mut self.first);
        }
        if waiter.ticket != self.first.ticket {
            self.rest.insert(waiter.ticket, waiter);
        }
    }

    /// Removes a waiter. True if it was the last, so that the queue has to be dropped.
    pub(super) fn remove(&mut self, ticket: u64) -> bool {
        if ticket != self.first.ticket {
            self.rest.remove(&ticket);
            return false;
        }
        let next = self.rest.pop_first();
        next.map(|(_, next)| self.first = next).is_none()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        footprint::tree_map(&self.rest)
    }
}
