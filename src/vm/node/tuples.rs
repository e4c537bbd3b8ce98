//! The tuple space. This is where a tuple is matched.
//!
//! Tuples lie in buckets by arity and leading field, oldest first, so a pattern
//! with a key never meets an unrelated tuple.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use crate::machine::{Cell, Fuel, Pattern, Pid, Tick, Tuple};
use crate::source::Symbol;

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
    buckets: FxHashMap<(usize, Cell), VecDeque<Stored>>,
    /// Each tuple's key by arity and ticket, for patterns that have no key.
    by_age: BTreeMap<(usize, u64), Cell>,
}

impl TupleSpace {
    pub fn len(&self) -> usize {
        self.by_age.len()
    }

    pub fn is_empty(&self) -> bool {
        self.by_age.is_empty()
    }

    /// Stores a tuple, which has at least one field.
    pub fn insert(&mut self, tuple: Stored) {
        let (arity, key) = (tuple.fields.len(), tuple.fields[0]);
        self.by_age.insert((arity, tuple.ticket), key);
        let bucket = self.buckets.entry((arity, key));
        let bucket = bucket.or_insert_with(|| VecDeque::with_capacity(1));
        let at = bucket.partition_point(|older| older.ticket < tuple.ticket);
        bucket.insert(at, tuple);
    }

    pub fn remove(&mut self, arity: usize, key: Cell, ticket: u64) -> Option<Stored> {
        let Entry::Occupied(mut bucket) = self.buckets.entry((arity, key)) else {
            return None;
        };
        let at = position(bucket.get(), ticket)?;
        let tuple = bucket.get_mut().remove(at);
        if bucket.get().is_empty() {
            bucket.remove();
        }
        self.by_age.remove(&(arity, ticket));
        tuple
    }

    /// The oldest match. Each tuple that is looked at adds to the effort of `fuel`.
    pub fn oldest(&self, pattern: &Pattern, fuel: &mut Fuel) -> Option<&Stored> {
        let matches = |tuple: &&Stored| {
            fuel.add_effort(1);
            pattern.matches(&tuple.fields)
        };
        match pattern.key() {
            Some(key) => self
                .buckets
                .get(&(pattern.arity(), key))?
                .iter()
                .find(matches),
            None => self.of_arity(pattern.arity()).find(matches),
        }
    }

    /// Every match, oldest first.
    pub fn matching(&self, pattern: &Pattern) -> impl Iterator<Item = &Stored> {
        let candidates = self.candidates(pattern);
        candidates.filter(|tuple| pattern.matches(&tuple.fields))
    }

    /// The tuples of a pattern's arity, and of its key if it has one, oldest first.
    pub fn candidates(&self, pattern: &Pattern) -> impl Iterator<Item = &Stored> + use<'_> {
        let (arity, key) = (pattern.arity(), pattern.key());
        let keyed = key.and_then(|key| self.buckets.get(&(arity, key)));
        let unkeyed = key.is_none().then(|| self.of_arity(arity));
        keyed
            .into_iter()
            .flatten()
            .chain(unkeyed.into_iter().flatten())
    }

    fn of_arity(&self, arity: usize) -> impl Iterator<Item = &Stored> {
        let ages = self.by_age.range((arity, 0)..(arity + 1, 0));
        ages.filter_map(|(&(arity, ticket), &key)| {
            let bucket = self.buckets.get(&(arity, key))?;
            bucket.get(position(bucket, ticket)?)
        })
    }

    /// All the tuples, oldest first. It merges the arities lazily, so taking a few is cheap.
    pub fn iter(&self) -> impl Iterator<Item = &Stored> {
        let next_arity = |after: &usize| {
            let (&(arity, _), _) = self.by_age.range((after + 1, 0)..).next()?;
            Some(arity)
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
}

fn position(bucket: &VecDeque<Stored>, ticket: u64) -> Option<usize> {
    bucket
        .binary_search_by_key(&ticket, |tuple| tuple.ticket)
        .ok()
}
