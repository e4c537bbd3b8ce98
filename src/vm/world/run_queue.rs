//! Which node runs next. All of this is derived from the nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rounds::EarlyReports;
use crate::machine::{Tick, footprint};
use crate::node::Position;

/// The due time of a node that has nothing to do.
pub(super) const NEVER: Tick = Tick::MAX;

/// The nodes that have something to do, earliest first. Idle nodes cost nothing.
#[derive(Clone, Debug, Default)]
pub struct RunQueue {
    /// When each node next has something to do.
    pub(super) due: Vec<Tick>,
    order: Order,
    pub(super) load: Load,
    /// Set while some nodes have run further than others; see `rounds/`.
    pub(super) early: Option<EarlyReports>,
    /// The node that the prompt has used last, and may be waiting on.
    pub(super) visited: Position,
    /// The node that was last found to be down with work to do. It spares a search of all outages.
    pub(super) stalled: Option<Position>,
}

/// How busy the mesh is, which decides whether it runs in rounds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Load {
    /// The end of the latest round.
    pub until: Tick,
    /// How often a node has run in that round.
    pub runs: usize,
}

#[derive(Clone, Debug)]
enum Order {
    /// Due times with their nodes. An entry that `due` no longer agrees with is stale, and is
    /// dropped when it comes to the top.
    Heap(BinaryHeap<Reverse<(Tick, u32)>>),
    /// Only the earliest node. A round changes most due times, and the next round needs no
    /// order, so the heap is not rebuilt until nodes take turns again.
    First(Option<(Tick, usize)>),
}

impl Default for Order {
    fn default() -> Order {
        Order::First(None)
    }
}

impl RunQueue {
    pub(super) fn set(&mut self, node: usize, due: Option<Tick>) {
        if self.due.len() <= node {
            self.due.resize(node + 1, NEVER);
        }
        let needs_heap = match &self.order {
            // Stale entries far in the future would otherwise pile up.
            Order::Heap(heap) => heap.len() > 2 * self.due.len(),
            Order::First(_) => true,
        };
        if needs_heap {
            let entries = self.due.iter().zip(0..);
            let entries = entries
                .filter(|&(&due, _)| due != NEVER)
                .map(|(&due, node)| Reverse((due, node)));
            self.order = Order::Heap(entries.collect());
        }
        let Order::Heap(heap) = &mut self.order else {
            return;
        };
        let at = due.unwrap_or(NEVER);
        if std::mem::replace(&mut self.due[node], at) != at {
            heap.extend(due.map(|at| Reverse((at, node as u32))));
        }
        while heap
            .peek()
            .is_some_and(|&Reverse((at, node))| self.due[node as usize] != at)
        {
            heap.pop();
        }
    }

    /// Has to be called after `due` has been changed directly.
    pub(super) fn reorder(&mut self) {
        let earliest = self.due.iter().copied().min().filter(|&at| at != NEVER);
        let first = |earliest| Some((earliest, self.due.iter().position(|&at| at == earliest)?));
        self.order = Order::First(earliest.and_then(first));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let entries = match &self.order {
            Order::Heap(heap) => footprint::slice(heap.as_slice()),
            Order::First(_) => 0,
        };
        footprint::vec(&self.due) + entries
    }

    pub(super) fn first(&self) -> Option<(Tick, usize)> {
        match &self.order {
            Order::Heap(heap) => heap.peek().map(|&Reverse((at, node))| (at, node as usize)),
            Order::First(first) => *first,
        }
    }
}
