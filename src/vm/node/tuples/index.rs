//! Indexes on the fields that patterns give.
//!
//! An index is built when a pattern of its [`Shape`] is first searched for, and is kept up to
//! date from then on. It only narrows a search, so no run can tell whether it is there.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::{fmt, iter};

use super::Stored;
use crate::machine::{Cell, Pattern, Shape, footprint};

/// Every index costs memory and slows `out`. Beyond so many, a pattern of a new shape is
/// searched for by its last given field alone.
const MOST_SHAPES: usize = 16;

/// The keys of tuples, in order of some group and then of their tickets.
pub(super) type Keys = BTreeMap<(u64, u64), Cell>;

/// The ticket and key of each tuple in a group, oldest first.
pub(super) fn group(keys: &Keys, group: u64) -> impl Iterator<Item = (u64, Cell)> {
    let entries = keys.range((group, 0)..=(group, u64::MAX));
    entries.map(|(&(_, ticket), &key)| (ticket, key))
}

/// A linked list, to which a search can append though it only borrows the tuple space.
#[derive(Clone, Default)]
pub(super) struct Indexes(OnceLock<Box<Index>>);

#[derive(Clone)]
struct Index {
    shape: Shape,
    /// Grouped by a hash of the fields that the shape gives.
    keys: Keys,
    next: Indexes,
}

impl fmt::Debug for Indexes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Indexes")
    }
}

fn hash(shape: Shape, field: impl Fn(usize) -> Cell) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    shape.places().fold(0, |hash, place| {
        (hash.rotate_left(29) ^ field(place) as u64).wrapping_mul(GOLDEN_RATIO)
    })
}

/// A tuple's entry in the index of a shape, unless it has another arity.
fn entry(shape: Shape, Stored { fields, ticket, .. }: &Stored) -> Option<((u64, u64), Cell)> {
    let place = || (hash(shape, |place| fields[place]), *ticket);
    (fields.len() == shape.arity()).then(|| (place(), fields[0]))
}

impl Indexes {
    /// The tickets and keys of the tuples that may match, oldest first. `tuples` are all those
    /// of the pattern's arity that these indexes are for.
    pub fn search(
        &self,
        pattern: &Pattern,
        tuples: &mut dyn Iterator<Item = &Stored>,
    ) -> impl Iterator<Item = (u64, Cell)> + use<'_> {
        let (mut shape, mut link) = (pattern.shape(), self);
        if self.iter().all(|index| index.shape != shape) && self.iter().count() >= MOST_SHAPES {
            shape = shape.last_field_alone();
        }
        loop {
            let index = link.0.get_or_init(|| {
                let keys = tuples.filter_map(|tuple| entry(shape, tuple)).collect();
                let next = Indexes::default();
                Box::new(Index { shape, keys, next })
            });
            if index.shape == shape {
                let given = |place| pattern.field(place).unwrap_or_default();
                return group(&index.keys, hash(shape, given));
            }
            link = &index.next;
        }
    }

    fn iter(&self) -> impl Iterator<Item = &Index> {
        iter::successors(self.0.get(), |index| index.next.0.get()).map(|index| &**index)
    }

    pub fn insert(&mut self, tuple: &Stored) {
        if let Some(index) = self.0.get_mut() {
            index.keys.extend(entry(index.shape, tuple));
            index.next.insert(tuple);
        }
    }

    pub fn remove(&mut self, tuple: &Stored) {
        if let Some(index) = self.0.get_mut() {
            if let Some((place, _)) = entry(index.shape, tuple) {
                index.keys.remove(&place);
            }
            index.next.remove(tuple);
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let bytes = |index: &Index| footprint::boxed::<Index>() + footprint::tree_map(&index.keys);
        self.iter().map(bytes).sum()
    }
}
