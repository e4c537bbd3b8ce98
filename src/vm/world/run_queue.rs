//! Which node runs next. All of this is derived from the nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rounds::Ahead;
use crate::machine::Tick;
use crate::node::Position;

/// When an idle node next has something to do.
pub(super) const NEVER: Tick = Tick::MAX;

/// The nodes that have something to do, earliest first. Idle nodes cost nothing.
#[derive(Clone, Debug, Default)]
pub struct RunQueue {
    /// When each node next has something to do.
    pub(super) due: Vec<Tick>,
    order: Order,
    /// The end of the latest round, and how often a node has run in it.
    pub(super) crowd: (Tick, usize),
    pub(super) ahead: Option<Ahead>,
    /// The node that the prompt has used last, and may be waiting on.
    pub(super) visited: Position,
}

#[derive(Clone, Debug)]
enum Order {
    /// An entry counts only while `due` agrees with it.
    Heap(BinaryHeap<Reverse<(Tick, u32)>>),
    /// After a whole round only the first is known, and often that is all that is needed.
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
        if let Order::First(_) = self.order {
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

    /// Takes note that `due` has been changed directly.
    pub(super) fn reorder(&mut self) {
        let earliest = self.due.iter().copied().min().filter(|&at| at != NEVER);
        let first = |earliest| Some((earliest, self.due.iter().position(|&at| at == earliest)?));
        self.order = Order::First(earliest.and_then(first));
    }

    #[inline]
    pub(super) fn first(&self) -> Option<(Tick, usize)> {
        match &self.order {
            Order::Heap(heap) => heap.peek().map(|&Reverse((at, node))| (at, node as usize)),
            Order::First(first) => *first,
        }
    }
}
