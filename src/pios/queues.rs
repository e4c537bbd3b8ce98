//! Who waits for each of a tool box's semaphores.

use std::collections::{BTreeMap, VecDeque};

use basement_vm::machine::{Pid, footprint};
use rustc_hash::FxHashSet;

/// The longest waiter comes first. Some may have gone since they joined.
#[derive(Clone, Debug, Default)]
pub struct Queues {
    by_semaphore: BTreeMap<i16, VecDeque<Pid>>,
    members: FxHashSet<(i16, Pid)>,
}

impl Queues {
    pub fn all(&self) -> &BTreeMap<i16, VecDeque<Pid>> {
        &self.by_semaphore
    }

    pub fn heap_bytes(&self) -> usize {
        let queues: usize = self.by_semaphore.values().map(footprint::deque).sum();
        let members = footprint::block(self.members.capacity() * size_of::<(i16, Pid)>());
        footprint::tree_map(&self.by_semaphore) + queues + members
    }

    /// An agent that was woken only to follow its tool box is in the queue already, and
    /// keeps its place.
    pub fn join(&mut self, semaphore: i16, pid: Pid) {
        if self.members.insert((semaphore, pid)) {
            let queue = self.by_semaphore.entry(semaphore).or_default();
            queue.push_back(pid);
        }
    }

    pub fn take_next(&mut self, semaphore: i16) -> Option<Pid> {
        let queue = self.by_semaphore.get_mut(&semaphore)?;
        let next = queue.pop_front()?;
        if queue.is_empty() {
            self.by_semaphore.remove(&semaphore);
        }
        self.members.remove(&(semaphore, next));
        Some(next)
    }
}
