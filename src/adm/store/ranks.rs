//! Linking a definition to its sources.
//!
//! Ranks are a topological order of the variables: each ranks above all that it names, so
//! evaluating in order of rank evaluates each once. A new link raises only the ranks that it
//! makes too low. If raising comes back to the variable where it began, the definitions are
//! circular.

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

impl Store {
    /// Enters a variable as a reader of those that it names, and returns how many ranks that
    /// has raised. After an error the store is inconsistent, and has to be dropped.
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
            true => self.raise(key, least),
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

    /// Raises a variable's rank, and then its readers' ranks as far as needed. Lower ones go
    /// first, so each moves once.
    fn raise(&mut self, start: &Key, rank: i64) -> Result<usize, Circularity> {
        let mut rising = BTreeMap::from([((self.variables[start].rank, start.clone()), rank)]);
        let mut pushed_by = FxHashMap::<Key, Key>::default();
        while let Some(((_, key), rank)) = rising.pop_first() {
            self.set_rank(&key, rank);
            for reader in self.dependants(&key) {
                if reader == start {
                    let back = std::iter::successors(Some(&key), |key| pushed_by.get(key));
                    return Err(Circularity(
                        [start].into_iter().chain(back).cloned().collect(),
                    ));
                }
                let old = self.variables[reader].rank;
                if old <= rank {
                    let new = rising.entry((old, reader.clone())).or_insert(old);
                    *new = (rank + 1).max(*new);
                    pushed_by
                        .entry(reader.clone())
                        .or_insert_with(|| key.clone());
                }
            }
        }
        Ok(pushed_by.len())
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
