//! The quantities of figures 7.7 and 7.8, for one node or for all.

use std::iter::Sum;

use super::{Link, World};
use crate::machine::{Tick, footprint};
use crate::node::Node;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub agents: u64,
    pub parked: u64,
    pub tuples: u64,
    pub born: u64,
    pub instructions: u64,
    /// The ticks that VMs have spent running up to the present tick.
    pub busy: Tick,
    pub tokens: u64,
    pub migrations: u64,
    pub signals_handled: u64,
    pub signals_dropped: u64,
}

impl Totals {
    pub fn of(node: &Node, now: Tick) -> Totals {
        // A token is run whole, so a VM's clock can be ahead of the world's.
        let elapsed = |busy: Tick, clock: Tick| busy.saturating_sub(clock.saturating_sub(now));
        Totals {
            agents: node.processes.len() as u64,
            parked: node.parked as u64,
            tuples: node.tuples.len() as u64,
            born: node.counters.born,
            instructions: node.instructions(),
            busy: node.vms.iter().map(|vm| elapsed(vm.busy, vm.clock)).sum(),
            tokens: node.counters.tokens,
            migrations: node.counters.departures,
            signals_handled: node.counters.signals_handled,
            signals_dropped: node.counters.signals_dropped,
        }
    }
}

impl Sum for Totals {
    fn sum<I: Iterator<Item = Totals>>(all: I) -> Totals {
        all.fold(Totals::default(), |a, b| Totals {
            agents: a.agents + b.agents,
            parked: a.parked + b.parked,
            tuples: a.tuples + b.tuples,
            born: a.born + b.born,
            instructions: a.instructions + b.instructions,
            busy: a.busy + b.busy,
            tokens: a.tokens + b.tokens,
            migrations: a.migrations + b.migrations,
            signals_handled: a.signals_handled + b.signals_handled,
            signals_dropped: a.signals_dropped + b.signals_dropped,
        })
    }
}

impl World {
    pub fn totals(&self) -> Totals {
        let nodes = self.mesh.nodes.iter();
        nodes.map(|node| Totals::of(node, self.now)).sum()
    }

    /// An estimate of the memory that this world takes beside a `newer` one, with which it shares
    /// the nodes and processes that have not changed. The library is left out.
    pub(super) fn bytes_apart_from(&self, newer: Option<&World>) -> usize {
        let node = |node: &Node| {
            let successor = newer.and_then(|newer| newer.mesh.node(node.position));
            if successor.is_some_and(|successor| std::ptr::eq(node, successor)) {
                return 0;
            }
            let rows = node.processes.unordered();
            let rows =
                rows.map(|(pid, row)| row.bytes_apart_from(newer.and_then(|it| it.process(pid))));
            node.bytes() + rows.sum::<usize>()
        };
        self.mesh.nodes.iter().map(|it| node(it)).sum::<usize>()
            + footprint::slice(&self.mesh.nodes)
            + footprint::tree::<Link>(self.mesh.cut.len())
            + footprint::slice(&self.outbox.mail)
            + footprint::hash_map(&self.census.trails)
            + self.failures.outages.heap_bytes()
            + self.run_queue.heap_bytes()
            + footprint::slice(&self.prompt_stack)
    }
}
