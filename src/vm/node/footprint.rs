//! The memory that a node in a snapshot takes, for history's budget.

use super::{Awaited, Node, Process, Reply, SignalState, Strand, Vm, Wait, WaitQueue};
use crate::machine::{Pattern, footprint};

impl Node {
    /// What a new node with so many VMs takes, with its place in the mesh and the run queue.
    pub fn empty_bytes(vms: usize) -> usize {
        footprint::arc::<Node>() + footprint::block(vms * size_of::<Vm>()) + 2 * size_of::<u64>()
    }

    /// Its own block and its tables, without the rows that its process table points to.
    pub(crate) fn bytes(&self) -> usize {
        let observers = self.observers.values().map(WaitQueue::heap_bytes);
        footprint::arc::<Node>()
            + self.processes.heap_bytes()
            + self.agenda.heap_bytes()
            + footprint::vec(&self.vms)
            + self.queues.heap_bytes()
            + footprint::hash_map(&self.observers)
            + observers.sum::<usize>()
            + self.stops.as_ref().map_or(0, |log| log.heap_bytes(|_| 0))
            + footprint::deque(&self.awaiting_room)
            + self.tuples.heap_bytes()
            + self.waiters.heap_bytes()
    }
}

impl Process {
    /// What this row takes beside a `newer` one of the same process.
    pub(crate) fn bytes_apart_from(&self, newer: Option<&Process>) -> usize {
        if newer.is_some_and(|newer| std::ptr::eq(self, newer)) {
            return 0;
        }
        let signals = self.signals.as_deref().map_or(0, |signals| {
            footprint::boxed::<SignalState>()
                + signals.handler.as_ref().map_or(0, Strand::heap_bytes)
                + footprint::deque(&signals.inbox)
                + footprint::vec(&signals.timers)
        });
        let program = self.program();
        footprint::arc::<Process>()
            + footprint::block(size_of_val(program))
            + program.bytes_apart_from(newer.map(Process::program))
            + self.main.heap_bytes()
            + signals
    }
}

impl Strand {
    fn heap_bytes(&self) -> usize {
        match self {
            Strand::Ready | Strand::Idle => 0,
            Strand::Waiting(wait) => footprint::boxed::<Wait>() + wait.what.heap_bytes(),
            Strand::Answered(_) => footprint::boxed::<Reply>(),
        }
    }
}

impl Awaited {
    fn heap_bytes(&self) -> usize {
        match self {
            Awaited::Tuple(pattern, _) => pattern.heap_bytes(),
            Awaited::Time => 0,
            Awaited::Change {
                patterns,
                processes,
            } => {
                let tails: usize = patterns.iter().map(Pattern::heap_bytes).sum();
                footprint::vec(patterns) + tails + footprint::vec(processes)
            }
        }
    }
}
