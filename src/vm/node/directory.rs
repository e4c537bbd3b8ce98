//! Finding a node's processes by a key, such as a name, without looking at them all.

use std::collections::BTreeSet;

use crate::machine::{Pid, footprint};

/// What a notation lists its processes under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Listing(pub u64);

/// A process stays under a key until it leaves the node, so a reader checks that what it finds
/// still belongs there. An image does not hold this: entering the processes rebuilds it.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    /// The same pairs, each way round.
    by_key: BTreeSet<(i64, i64)>,
    by_pid: BTreeSet<(i64, i64)>,
}

fn seconds(pairs: &BTreeSet<(i64, i64)>, first: i64) -> impl Iterator<Item = i64> {
    let pairs = pairs.range((first, i64::MIN)..=(first, i64::MAX));
    pairs.map(|&(_, second)| second)
}

impl Directory {
    pub fn add(&mut self, Listing(key): Listing, Pid(pid): Pid) {
        if self.by_key.insert((key as i64, pid)) {
            self.by_pid.insert((pid, key as i64));
        }
    }

    pub fn heap_bytes(&self) -> usize {
        footprint::boxed::<Directory>() + 2 * footprint::tree::<(i64, i64)>(self.by_key.len())
    }

    pub fn remove(&mut self, Pid(pid): Pid) {
        for key in Vec::from_iter(seconds(&self.by_pid, pid)) {
            self.by_key.remove(&(key, pid));
            self.by_pid.remove(&(pid, key));
        }
    }

    /// The first process under a key whose id is higher than `after`.
    pub fn next(&self, Listing(key): Listing, after: Option<Pid>) -> Option<Pid> {
        let from = after.map_or(Some(i64::MIN), |Pid(pid)| pid.checked_add(1))?;
        let &(found, pid) = self.by_key.range((key as i64, from)..).next()?;
        (found == key as i64).then_some(Pid(pid))
    }
}
