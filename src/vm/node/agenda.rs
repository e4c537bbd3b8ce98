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

/// When an entry is due, and its ticket.
type Key = (Tick, u64);

/// Most nodes expect only a few arrivals, and those are kept in the node itself.
const AT_HAND: usize = 4;

/// Entries by tick, and within a tick by ticket.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Agenda {
    rest: BTreeMap<Key, Due>,
    /// How many entries are at hand. There are some unless there are none at all.
    count: usize,
    /// The earliest entries, latest first, and a place for one that is being added.
    at_hand: [(Key, Due); AT_HAND + 1],
}

impl Default for Agenda {
    fn default() -> Agenda {
        Agenda {
            rest: BTreeMap::new(),
            count: 0,
            at_hand: [((0, 0), Due::Kill(Pid::PROMPT)); AT_HAND + 1],
        }
    }
}

impl Agenda {
    #[inline(always)]
    pub fn add(&mut self, at: Tick, ticket: u64, due: Due) {
        self.keep_at_hand((at, ticket), due);
        if self.count > AT_HAND || !self.rest.is_empty() {
            self.put_away();
        }
    }

    /// Moves the latest entry at hand to the rest, if there is no room for it or it belongs there.
    fn put_away(&mut self) {
        let (key, due) = self.at_hand[0];
        if self.count > AT_HAND || self.rest.keys().next().is_some_and(|&first| first < key) {
            self.rest.insert(key, due);
            self.drop_at_hand(0);
        }
    }

    #[inline(always)]
    fn keep_at_hand(&mut self, key: Key, due: Due) {
        let mut place = self.count;
        while place > 0 && self.at_hand[place - 1].0 < key {
            self.at_hand[place] = self.at_hand[place - 1];
            place -= 1;
        }
        self.at_hand[place] = (key, due);
        self.count += 1;
    }

    fn drop_at_hand(&mut self, place: usize) {
        self.at_hand.copy_within(place + 1.., place);
        self.count -= 1;
    }

    pub fn cancel(&mut self, at: Tick, ticket: u64) {
        let mut at_hand = self.at_hand[..self.count].iter();
        match at_hand.position(|&(key, _)| key == (at, ticket)) {
            Some(place) => self.drop_at_hand(place),
            None => drop(self.rest.remove(&(at, ticket))),
        }
        self.replenish();
    }

    fn replenish(&mut self) {
        if self.count == 0
            && let Some((key, due)) = self.rest.pop_first()
        {
            self.keep_at_hand(key, due);
        }
    }

    #[inline(always)]
    fn first(&self) -> Option<&(Key, Due)> {
        self.at_hand.get(self.count.wrapping_sub(1))
    }

    #[inline(always)]
    pub fn next_due(&self) -> Option<Tick> {
        self.first().map(|&((at, _), _)| at)
    }

    /// The first few entries that are due before a tick.
    #[inline(always)]
    pub(super) fn soon(&self, horizon: Tick) -> impl Iterator<Item = &Due> {
        let entries = self.at_hand[..self.count].iter().rev();
        entries.map_while(move |((at, _), due)| (*at < horizon).then_some(due))
    }

    /// Takes the earliest entry, and gives its ticket with it.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<(u64, Due)> {
        let &((_, ticket), due) = self.first()?;
        self.count -= 1;
        if !self.rest.is_empty() {
            self.replenish();
        }
        Some((ticket, due))
    }

    pub fn len(&self) -> usize {
        self.count + self.rest.len()
    }

    /// Every entry, in order.
    pub fn entries(&self) -> BTreeMap<Key, Due> {
        let mut all = self.rest.clone();
        all.extend(self.at_hand[..self.count].iter().copied());
        all
    }
}
