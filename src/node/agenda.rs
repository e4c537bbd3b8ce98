//! What is due on a node at a later tick.

use std::collections::BTreeMap;

use smallvec::SmallVec;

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

/// When an entry is due, and its ticket.
type Key = (Tick, u64);

/// Most nodes expect only an arrival or two, and those are kept in the node itself.
const AT_HAND: usize = 2;

/// Entries by tick, and within a tick by ticket.
#[derive(Clone, Debug, Default)]
pub struct Agenda {
    /// Some of the entries, in no order.
    at_hand: SmallVec<[(Key, Due); AT_HAND]>,
    rest: BTreeMap<Key, Due>,
}

impl Agenda {
    #[inline]
    pub fn add(&mut self, at: Tick, ticket: u64, due: Due) {
        if self.at_hand.len() < AT_HAND {
            self.at_hand.push(((at, ticket), due));
        } else {
            self.rest.insert((at, ticket), due);
        }
    }

    #[inline]
    pub fn cancel(&mut self, at: Tick, ticket: u64) -> Option<Due> {
        match self
            .at_hand
            .iter()
            .position(|&(key, _)| key == (at, ticket))
        {
            Some(index) => Some(self.at_hand.swap_remove(index).1),
            None => self.rest.remove(&(at, ticket)),
        }
    }

    #[inline]
    fn first(&self) -> Option<Key> {
        let at_hand = self.at_hand.iter().map(|&(key, _)| key).min();
        if self.rest.is_empty() {
            return at_hand;
        }
        at_hand
            .into_iter()
            .chain(self.rest.keys().next().copied())
            .min()
    }

    #[inline]
    pub fn next_due(&self) -> Option<Tick> {
        self.first().map(|(at, _)| at)
    }

    /// Takes the earliest entry, and gives its ticket with it.
    pub fn pop(&mut self) -> Option<(u64, Due)> {
        let (at, ticket) = self.first()?;
        Some((ticket, self.cancel(at, ticket)?))
    }

    pub fn len(&self) -> usize {
        self.at_hand.len() + self.rest.len()
    }

    /// Every entry, in order.
    pub fn entries(&self) -> BTreeMap<Key, Due> {
        let mut all = self.rest.clone();
        all.extend(self.at_hand.iter().copied());
        all
    }
}
