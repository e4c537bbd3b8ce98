//! Linking a definition to its sources.
//!
//! Ranks are a topological order of the variables: each ranks above all that it names, so
//! evaluating in order of rank evaluates each once. A new link that breaks the order either
//! raises its reader and what depends on that, or lowers what the reader depends on, whichever
//! is less work. If that comes back to the variable where it began, the definitions are circular.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;

use super::{Reader, Source, Store};
use crate::Key;
use crate::value::Listed;

/// Variables of which each depends on the next. The last is the first again.
#[derive(Debug)]
pub struct Circularity(Vec<Key>);

impl fmt::Display for Circularity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ENDS: usize = 5;
        let keys = &self.0[..];
        if keys.len() <= 2 * ENDS {
            return Listed(keys, " -> ").fmt(f);
        }
        let (first, last) = (&keys[..ENDS], &keys[keys.len() - ENDS..]);
        write!(
            f,
            "{} -> ... -> {}",
            Listed(first, " -> "),
            Listed(last, " -> ")
        )
    }
}

/// The way in which ranks move. Its number is the step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Up = 1,
    Down = -1,
}

/// How an attempt to move ranks has ended.
enum Attempt {
    Moves(Vec<(Key, i64)>),
    Circular(Circularity),
    TooLong,
}

impl Store {
    /// Enters a variable as a reader of those that it names, and returns how many other ranks that
    /// has moved. After an error the store is inconsistent, and has to be dropped.
    pub fn link(&mut self, key: &Key) -> Result<usize, Circularity> {
        let Some(variable) = self
            .variables
            .get_mut(key)
            .filter(|variable| !variable.is_linked)
        else {
            return Ok(0);
        };
        variable.is_linked = true;
        let (definition, rank) = (variable.definition.clone(), variable.rank);
        let reader = Reader::Variable(variable.serial, key.clone());

        let mut least = rank;
        for source in &definition.sources {
            self.subscribe(Source::Variable(source.clone()), reader.clone());
            match self.variables.get(source) {
                Some(above) if above.rank < rank => {}
                // A source that reads nothing can be lowered without affecting others.
                Some(above) if !above.is_linked => self.set_rank(source, rank - 1),
                Some(above) => least = least.max(above.rank + 1),
                None => {}
            }
        }
        match least > rank {
            true => self.reorder(key, rank, least),
            false => Ok(0),
        }
    }

    pub(super) fn unlink(&mut self, key: &Key) {
        let Some(variable) = self
            .variables
            .get_mut(key)
            .filter(|variable| variable.is_linked)
        else {
            return;
        };
        variable.is_linked = false;
        let (definition, serial) = (variable.definition.clone(), variable.serial);
        let sources = definition.sources.iter().cloned().map(Source::Variable);
        self.withdraw(&Reader::Variable(serial, key.clone()), sources);
    }

    pub(super) fn rank_below_readers(&self, key: &Key) -> i64 {
        let ranks = self
            .dependants(key)
            .map(|reader| self.variables[reader].rank);
        ranks.min().map_or(0, |lowest| lowest - 1)
    }

    /// The variables that are linked to one.
    fn dependants(&self, key: &Key) -> impl Iterator<Item = &Key> + use<'_> {
        let readers = self.readers(&Source::Variable(key.clone()));
        readers.map_while(|reader| match reader {
            Reader::Variable(_, key) => Some(key),
            Reader::Guard(_) => None,
        })
    }

    /// Restores the order around a variable that has `rank`, and would need `least` to stay
    /// above its sources. It tries both ways in turn, with ever more patience.
    fn reorder(&mut self, key: &Key, rank: i64, least: i64) -> Result<usize, Circularity> {
        let mut budget = 16;
        let moves = loop {
            match self.attempt(key, least, Way::Up, budget) {
                Attempt::Moves(moves) => break moves,
                Attempt::Circular(circularity) => return Err(circularity),
                Attempt::TooLong => {}
            }
            // A circle is left for the way up to find, which lists it in order.
            if let Attempt::Moves(moves) = self.attempt(key, rank, Way::Down, budget) {
                break moves;
            }
            budget *= 4;
        };
        for (key, rank) in &moves {
            self.set_rank(key, *rank);
        }
        Ok(moves.len() - 1)
    }

    /// The moves that give `start` a rank, and push the variables beyond it as far as needed.
    /// The nearest go first, so each moves once. It follows at most `budget` links.
    fn attempt(&self, start: &Key, rank: i64, way: Way, mut budget: usize) -> Attempt {
        // Heights grow along the way, whichever that is.
        let height = |key: &Key| Some(self.variables.get(key)?.rank * way as i64);
        let mut pushed = BTreeMap::from([((i64::MIN, start), rank * way as i64)]);
        let (mut moves, mut pushed_by) = (Vec::new(), FxHashMap::<&Key, &Key>::default());
        while let Some(((_, key), new)) = pushed.pop_first() {
            moves.push((key.clone(), new * way as i64));
            let variable = &self.variables[key];
            let readers = (way == Way::Up).then(|| self.dependants(key));
            let sources =
                (way == Way::Down && variable.is_linked).then_some(&variable.definition.sources);
            for next in readers
                .into_iter()
                .flatten()
                .chain(sources.into_iter().flatten())
            {
                if next == start {
                    let back = std::iter::successors(Some(key), |key| pushed_by.get(key).copied());
                    return Attempt::Circular(Circularity(
                        [start].into_iter().chain(back).cloned().collect(),
                    ));
                }
                if budget == 0 {
                    return Attempt::TooLong;
                }
                budget -= 1;
                if let Some(old) = height(next).filter(|&old| old <= new) {
                    let least = pushed.entry((old, next)).or_insert(old);
                    *least = (new + 1).max(*least);
                    pushed_by.entry(next).or_insert(key);
                }
            }
        }
        Attempt::Moves(moves)
    }

    fn set_rank(&mut self, key: &Key, rank: i64) {
        if let Some(variable) = self.variables.get_mut(key) {
            let old = std::mem::replace(&mut variable.rank, rank);
            if self.stale_variables.remove(&(old, key.clone())) {
                self.stale_variables.insert((rank, key.clone()));
            }
        }
    }
}
