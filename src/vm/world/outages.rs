//! The random failures that have yet to be repaired.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Part;
use crate::machine::{Tick, footprint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outage {
    pub part: Part,
    pub until: Tick,
}

/// When an outage ends, and a serial number that keeps those of one tick in order.
type Key = (Tick, u64);

/// At most one outage for each part, in order of repair.
#[derive(Clone, Debug, Default)]
pub struct Outages {
    by_repair: BTreeMap<Key, Part>,
    by_part: FxHashMap<Part, Key>,
    added: u64,
}

impl Outages {
    pub fn iter(&self) -> impl Iterator<Item = Outage> {
        let entries = self.by_repair.iter();
        entries.map(|(&(until, _), &part)| Outage { part, until })
    }

    pub fn contains(&self, part: Part) -> bool {
        self.by_part.contains_key(&part)
    }

    pub fn add(&mut self, Outage { part, until }: Outage) {
        self.cancel(part);
        self.added += 1;
        self.by_repair.insert((until, self.added), part);
        self.by_part.insert(part, (until, self.added));
    }

    pub(super) fn cancel(&mut self, part: Part) {
        if let Some(key) = self.by_part.remove(&part) {
            self.by_repair.remove(&key);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        footprint::tree_map(&self.by_repair) + footprint::hash_map(&self.by_part)
    }
}
