//! The tuple space. This is where a tuple is matched.
//!
//! Tuples lie in buckets by arity and leading field, oldest first, so a pattern with a key never
//! meets an unrelated tuple. Where that still leaves many, an index on the other given fields
//! narrows the search.

mod bucket;
mod index;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{ChangeLog, TupleChange};
use crate::machine::{Cell, Fuel, Pattern, Pid, Tick, Tuple, footprint};
use crate::source::Symbol;
use bucket::Bucket;
use index::{Indexes, Keys};

/// So many tuples are searched one by one. More get an index.
const FEW: usize = 16;
/// The effort of entering one tuple in a new index.
const INDEXING_EFFORT: usize = 8;

/// A tuple in the space, with where it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stored {
    pub ticket: u64,
    pub fields: Tuple,
    pub writer: Pid,
    /// The writer's class, whose enums name the key.
    pub class: Option<Symbol>,
    pub written: Tick,
    /// When it expires, if it is a mark.
    pub expires: Option<Tick>,
}

#[derive(Clone, Debug, Default)]
pub struct TupleSpace {
    /// By arity and key, which is the leading field.
    buckets: FxHashMap<(usize, Cell), Bucket>,
    /// Grouped by arity.
    by_age: Keys,
    /// For patterns that have no key. Each bucket has its own for the others.
    indexes: Indexes,
    /// None until a program asks for it.
    log: Option<Box<ChangeLog<TupleChange>>>,
}

impl TupleSpace {
    pub fn len(&self) -> usize {
        self.by_age.len()
    }

    pub fn is_empty(&self) -> bool {
        self.by_age.is_empty()
    }

    pub fn log(&self) -> Option<&ChangeLog<TupleChange>> {
        self.log.as_deref()
    }

    pub(super) fn log_changes(&mut self, changes: usize) {
        self.log.get_or_insert_default().keep(changes);
    }

    /// Stores a tuple, which has at least one field.
    pub fn insert(&mut self, tuple: Stored) {
        let (arity, key) = (tuple.fields.len(), tuple.fields[0]);
        self.by_age.insert((arity as u64, tuple.ticket), key);
        self.indexes.insert(&tuple);
        if let Some(log) = &mut self.log {
            log.record_tuple(&tuple.fields, true);
        }
        match self.buckets.entry((arity, key)) {
            Entry::Occupied(bucket) => bucket.into_mut().insert(tuple),
            Entry::Vacant(place) => drop(place.insert(Bucket::One(Box::new(tuple)))),
        }
    }

    pub fn remove(&mut self, arity: usize, key: Cell, ticket: u64) -> Option<Stored> {
        let Entry::Occupied(mut bucket) = self.buckets.entry((arity, key)) else {
            return None;
        };
        let (tuple, was_last) = bucket.get_mut().remove(ticket)?;
        if was_last {
            bucket.remove();
        }
        self.by_age.remove(&(arity as u64, ticket));
        self.indexes.remove(&tuple);
        if let Some(log) = &mut self.log {
            log.record_tuple(&tuple.fields, false);
        }
        Some(tuple)
    }

    /// The oldest match. Each tuple that is looked at adds to the effort of `fuel`.
    #[inline(always)]
    pub fn oldest(&self, pattern: &Pattern, fuel: &mut Fuel) -> Option<&Stored> {
        (!self.is_empty()).then(|| self.search_oldest(pattern, fuel))?
    }

    fn search_oldest(&self, pattern: &Pattern, fuel: &mut Fuel) -> Option<&Stored> {
        // Tuples that are taken in the order in which they came need no index.
        let first = match pattern.key() {
            Some(key) => self.buckets.get(&(pattern.arity(), key))?.iter().next(),
            None => self.of_arity(pattern.arity()).next(),
        }?;
        fuel.add_effort(1);
        if pattern.matches(&first.fields) {
            return Some(first);
        }
        let mut indexed = 0;
        let mut candidates = self.search(pattern, &mut indexed);
        fuel.add_indexing_effort(indexed);
        candidates.find(|tuple| {
            fuel.add_effort(1);
            pattern.matches(&tuple.fields)
        })
    }

    /// Every match, oldest first.
    pub fn matching(&self, pattern: &Pattern) -> impl Iterator<Item = &Stored> {
        let candidates = self.candidates(pattern);
        candidates.filter(|tuple| pattern.matches(&tuple.fields))
    }

    /// Every match, oldest first, among a few tuples that do not match.
    pub fn candidates(&self, pattern: &Pattern) -> impl Iterator<Item = &Stored> + use<'_> {
        self.search(pattern, &mut 0)
    }

    /// [`TupleSpace::candidates`], which adds to `effort` what it takes to build an index.
    fn search<'a>(
        &'a self,
        pattern: &Pattern,
        effort: &mut usize,
    ) -> impl Iterator<Item = &'a Stored> + use<'a> {
        let (arity, count) = (pattern.arity(), |_: &&Stored| *effort += INDEXING_EFFORT);
        let narrows = |tuples: usize| tuples > FEW && pattern.shape().gives_more_than_a_key();
        let (mut indexed, mut keyed, mut unkeyed) = (None, None, None);
        match pattern.key().map(|key| self.buckets.get(&(arity, key))) {
            Some(Some(bucket @ Bucket::Many(list))) if narrows(bucket.len()) => {
                indexed = Some(
                    list.indexes
                        .search(pattern, &mut bucket.iter().inspect(count)),
                );
            }
            Some(bucket) => keyed = bucket.map(Bucket::iter),
            None if narrows(self.len()) => {
                indexed = Some(
                    self.indexes
                        .search(pattern, &mut self.of_arity(arity).inspect(count)),
                );
            }
            None => unkeyed = Some(self.of_arity(arity)),
        }
        std::iter::from_fn(move || match (&mut indexed, &mut keyed) {
            (Some(places), _) => self.get(arity, places.next()?),
            (_, Some(tuples)) => tuples.next(),
            (None, None) => unkeyed.as_mut()?.next(),
        })
    }

    fn get(&self, arity: usize, (ticket, key): (u64, Cell)) -> Option<&Stored> {
        self.buckets.get(&(arity, key))?.get(ticket)
    }

    fn of_arity(&self, arity: usize) -> impl Iterator<Item = &Stored> {
        index::group(&self.by_age, arity as u64).filter_map(move |place| self.get(arity, place))
    }

    /// All the tuples, oldest first. It merges the arities lazily, so taking a few is cheap.
    pub fn iter(&self) -> impl Iterator<Item = &Stored> {
        let next_arity = |after: &usize| {
            let (&(arity, _), _) = self.by_age.range((*after as u64 + 1, 0)..).next()?;
            Some(arity as usize)
        };
        let arities = std::iter::successors(next_arity(&0), next_arity);
        let mut runs: Vec<_> = arities
            .map(|arity| self.of_arity(arity).peekable())
            .collect();
        std::iter::from_fn(move || {
            let heads = runs
                .iter_mut()
                .filter_map(|run| Some((run.peek()?.ticket, run)));
            heads.min_by_key(|&(ticket, _)| ticket)?.1.next()
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let buckets: usize = self.buckets.values().map(Bucket::heap_bytes).sum();
        footprint::hash_map(&self.buckets)
            + buckets
            + footprint::tree_map(&self.by_age)
            + self.indexes.heap_bytes()
            + self
                .log()
                .map_or(0, |log| log.heap_bytes(|it| footprint::tuple(&it.fields)))
    }
}
