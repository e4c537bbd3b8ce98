//! What is due on a node at a later tick.

use std::collections::BTreeMap;

use super::Level;
use crate::machine::{Cell, Pid, Signal, Tick};
use crate::source::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    Timer(Pid, Symbol),
    /// A wait has run out of time.
    Timeout(Pid, Level),
    /// The mark that has this entry's ticket goes.
    Expiry {
        arity: usize,
        key: Cell,
    },
    /// These three come off a link.
    Arrival(Pid),
    Signal(Pid, Signal),
    Kill(Pid),
}

/// Entries by tick, and within a tick by ticket.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Agenda {
    pub entries: BTreeMap<(Tick, u64), Due>,
}

impl Agenda {
    pub fn add(&mut self, at: Tick, ticket: u64, due: Due) {
        self.entries.insert((at, ticket), due);
    }

    pub fn cancel(&mut self, at: Tick, ticket: u64) {
        self.entries.remove(&(at, ticket));
    }

    #[inline]
    pub fn next_due(&self) -> Option<Tick> {
        if self.entries.is_empty() {
            return None;
        }
        self.entries.first_key_value().map(|(&(at, _), _)| at)
    }
}
