//! The agenda: a node's queue of future events, such as timers, time-outs and arrivals.

use std::collections::BTreeMap;

use super::Level;
use crate::machine::{Cell, Pid, Signal, Tick, footprint};
use crate::source::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    Timer(Pid, Symbol),
    /// A wait has run out of time.
    Timeout(Pid, Level),
    /// A mark (a tuple with a lifetime) expires. It has the same ticket as this entry.
    Expiry {
        arity: usize,
        key: Cell,
    },
    /// This and the next two arrive over a link.
    Arrival(Pid),
    Signal(Pid, Signal),
    Kill(Pid),
}

/// When an entry is due, and its ticket.
type Key = (Tick, u64);

const INLINE: usize = 4;

/// A map that is sorted by tick, and within a tick by ticket.
///
/// Most nodes of a mesh expect only a few arrivals. So the earliest entries are kept inline,
/// where they need no allocation and are loaded into the cache with the node.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Agenda {
    /// The entries that come after all the inline ones.
    overflow: BTreeMap<Key, Due>,
    /// How many entries are inline. It is zero only if `overflow` is empty too.
    count: usize,
    /// Latest first, so that the earliest is popped from the end. The extra place is for `add`.
    inline: [(Key, Due); INLINE + 1],
}

impl Default for Agenda {
    fn default() -> Agenda {
        Agenda {
            overflow: BTreeMap::new(),
            count: 0,
            inline: [((0, 0), Due::Kill(Pid::PROMPT)); INLINE + 1],
        }
    }
}

impl Agenda {
    #[inline(always)]
    pub fn add(&mut self, at: Tick, ticket: u64, due: Due) {
        self.insert_inline((at, ticket), due);
        if self.count > INLINE || !self.overflow.is_empty() {
            self.spill();
        }
    }

    /// Moves the latest inline entry to the overflow, if there is no room for it or it sorts there.
    fn spill(&mut self) {
        let (key, due) = self.inline[0];
        if self.count > INLINE
            || self
                .overflow
                .keys()
                .next()
                .is_some_and(|&first| first < key)
        {
            self.overflow.insert(key, due);
            self.remove_inline(0);
        }
    }

    fn insert_inline(&mut self, key: Key, due: Due) {
        let mut place = self.count;
        while place > 0 && self.inline[place - 1].0 < key {
            self.inline[place] = self.inline[place - 1];
            place -= 1;
        }
        self.inline[place] = (key, due);
        self.count += 1;
    }

    fn remove_inline(&mut self, place: usize) {
        self.inline.copy_within(place + 1.., place);
        self.count -= 1;
    }

    pub(super) fn cancel(&mut self, at: Tick, ticket: u64) {
        let mut inline = self.inline[..self.count].iter();
        match inline.position(|&(key, _)| key == (at, ticket)) {
            Some(place) => self.remove_inline(place),
            None => drop(self.overflow.remove(&(at, ticket))),
        }
        self.refill();
    }

    fn refill(&mut self) {
        if self.count == 0
            && !self.overflow.is_empty()
            && let Some((key, due)) = self.overflow.pop_first()
        {
            self.insert_inline(key, due);
        }
    }

    fn first(&self) -> Option<&(Key, Due)> {
        self.inline.get(self.count.wrapping_sub(1))
    }

    pub fn next_due(&self) -> Option<Tick> {
        self.first().map(|&((at, _), _)| at)
    }

    /// The inline entries that are due before a tick, earliest first.
    pub(super) fn soon(&self, horizon: Tick) -> impl Iterator<Item = &Due> {
        let entries = self.inline[..self.count].iter().rev();
        entries.map_while(move |((at, _), due)| (*at < horizon).then_some(due))
    }

    /// Removes the earliest entry, and returns it with its ticket.
    pub(super) fn pop(&mut self) -> Option<(u64, Due)> {
        let &((_, ticket), due) = self.first()?;
        self.count -= 1;
        self.refill();
        Some((ticket, due))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        footprint::tree_map(&self.overflow)
    }

    /// Every entry, in order.
    pub fn entries(&self) -> BTreeMap<Key, Due> {
        let mut all = self.overflow.clone();
        all.extend(self.inline[..self.count].iter().copied());
        all
    }
}
