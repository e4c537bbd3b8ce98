//! The tuples of one arity and key, oldest first.

use std::collections::VecDeque;
use std::mem;

use super::Stored;
use super::index::Indexes;
use crate::machine::footprint;

/// A bucket is never empty. Many keys have a single tuple, which needs no list.
#[derive(Clone, Debug)]
pub(super) enum Bucket {
    One(Box<Stored>),
    Many(Box<List>),
}

/// Tuples in order of their tickets.
///
/// A tuple that is removed leaves a tombstone, which has its ticket and no fields, so that the
/// others need not move. There is none at either end, and never more than there are tuples.
#[derive(Clone, Debug, Default)]
pub(super) struct List {
    slots: VecDeque<Stored>,
    tombstones: usize,
    pub indexes: Indexes,
}

fn is_tombstone(slot: &Stored) -> bool {
    slot.fields.is_empty()
}

impl Stored {
    /// Moves the tuple out, and leaves a tombstone.
    fn take(&mut self) -> Stored {
        let fields = mem::take(&mut self.fields);
        Stored { fields, ..*self }
    }
}

impl Bucket {
    pub fn len(&self) -> usize {
        match self {
            Bucket::One(_) => 1,
            Bucket::Many(list) => list.len(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Stored> {
        let (front, back) = match self {
            Bucket::One(tuple) => (std::slice::from_ref(&**tuple), &[][..]),
            Bucket::Many(list) => list.slots.as_slices(),
        };
        front.iter().chain(back).filter(|slot| !is_tombstone(slot))
    }

    pub fn get(&self, ticket: u64) -> Option<&Stored> {
        match self {
            Bucket::One(tuple) => (tuple.ticket == ticket).then_some(tuple),
            Bucket::Many(list) => Some(&list.slots[list.position(ticket)?]),
        }
    }

    pub fn insert(&mut self, tuple: Stored) {
        match self {
            Bucket::One(first) => {
                let mut list = Box::<List>::default();
                list.insert(first.take());
                list.insert(tuple);
                *self = Bucket::Many(list);
            }
            Bucket::Many(list) => list.insert(tuple),
        }
    }

    /// Removes a tuple, and says whether it was the last. The bucket then has to be dropped.
    pub fn remove(&mut self, ticket: u64) -> Option<(Stored, bool)> {
        match self {
            Bucket::One(tuple) => (tuple.ticket == ticket).then(|| (tuple.take(), true)),
            Bucket::Many(list) => Some((list.remove(ticket)?, list.slots.is_empty())),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let fields = self.iter().map(|tuple| footprint::tuple(&tuple.fields));
        let own = match self {
            Bucket::One(_) => footprint::boxed::<Stored>(),
            Bucket::Many(list) => {
                footprint::boxed::<List>()
                    + footprint::deque(&list.slots)
                    + list.indexes.heap_bytes()
            }
        };
        own + fields.sum::<usize>()
    }
}

impl List {
    fn len(&self) -> usize {
        self.slots.len() - self.tombstones
    }

    fn position(&self, ticket: u64) -> Option<usize> {
        let found = self.slots.binary_search_by_key(&ticket, |slot| slot.ticket);
        found.ok().filter(|&at| !is_tombstone(&self.slots[at]))
    }

    fn insert(&mut self, tuple: Stored) {
        self.indexes.insert(&tuple);
        let is_older = |slot: &Stored| slot.ticket < tuple.ticket;
        match self.slots.back().is_none_or(is_older) {
            true => self.slots.push_back(tuple),
            false => self
                .slots
                .insert(self.slots.partition_point(is_older), tuple),
        }
    }

    fn remove(&mut self, ticket: u64) -> Option<Stored> {
        let at = self.position(ticket)?;
        let tuple = self.slots[at].take();
        self.indexes.remove(&tuple);
        self.tombstones += 1;
        while self.slots.pop_front_if(|it| is_tombstone(it)).is_some()
            || self.slots.pop_back_if(|it| is_tombstone(it)).is_some()
        {
            self.tombstones -= 1;
        }
        if self.tombstones > self.len() {
            self.slots.retain(|slot| !is_tombstone(slot));
            self.tombstones = 0;
        }
        Some(tuple)
    }
}
