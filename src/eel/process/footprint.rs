//! The memory that a process in a snapshot takes, for history's budget.

use std::sync::Arc;

use basement_vm::machine::footprint;

use super::Process;
use crate::engine::Engine;
use crate::knowledge::Knowledge;

impl Process {
    /// The heap memory that it does not share with a `newer` copy of itself.
    pub(super) fn heap_bytes(&self, newer: Option<&Process>) -> usize {
        let waiting = self.waiting.iter().map(|suspended| &suspended.engine);
        let engines = waiting.chain(&self.ready).chain([&self.engine]);
        let solutions = self.bags.iter().flat_map(|(_, solutions)| solutions);
        let solutions = solutions.map(|it| size_of_val(it) + footprint::slice(&it.0));
        let events = newer.map(|newer| &newer.history.events);
        engines
            .map(Engine::heap_bytes)
            .chain(solutions)
            .sum::<usize>()
            + footprint::vec(&self.waiting)
            + footprint::deque(&self.ready)
            + footprint::deque(&self.signals)
            + footprint::tree_map(&self.partners)
            + self
                .requests
                .bytes_apart_from(newer.map(|newer| &newer.requests))
            + self.history.events.bytes_apart_from(events)
            + self
                .knowledge
                .heap_bytes(newer.map(|newer| &newer.knowledge))
    }
}

impl Knowledge {
    /// What it shares with the processes that it has started is divided among them.
    fn heap_bytes(&self, newer: Option<&Knowledge>) -> usize {
        let own = newer.map(|newer| &newer.own);
        let changed = self.own.apart_from(own).map(|(functor, predicate)| {
            match own.and_then(|own| own.get(*functor)) {
                None => predicate.bytes_apart_from(None) / Arc::strong_count(predicate),
                Some(newer) => predicate.bytes_apart_from(Some(newer)),
            }
        });
        changed.sum::<usize>()
            + self.own.bytes_apart_from(own)
            + self.names.bytes_apart_from(newer.map(|newer| &newer.names))
            + footprint::hash_map(&self.linked)
    }
}

impl Engine {
    pub fn heap_bytes(&self) -> usize {
        footprint::vec(&self.heap.cells)
            + footprint::vec(&self.heap.trail)
            + footprint::vec(&self.choices)
            + footprint::vec(&self.forks)
            + footprint::vec(&self.slots)
    }
}
