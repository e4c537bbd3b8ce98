//! The quantities of figures 7.7 and 7.8, for one node or for all.

use std::iter::Sum;

use super::World;
use crate::machine::Tick;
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

    /// An estimate of the bytes that a copy of the world holds once it shares nothing with it.
    pub(super) fn bytes(&self) -> usize {
        let node = |node: &Node| {
            let tokens = node.queues.all().count();
            let entries = tokens + node.agenda.len();
            // Agents share their code. Other programs may each hold a great deal.
            let rows = node.processes.unordered().map(|(_, row)| row);
            let others = rows.filter(|row| row.agent().is_none());
            let own: u64 = others.map(|row| 8 * row.program().words() as u64).sum();
            let (processes, tuples) = (node.processes.len() as u64, node.tuples.len() as u64);
            1000 + own + 300 * processes + 150 * tuples + 60 * entries as u64
        };
        let total: u64 = self.mesh.nodes.iter().map(|shared| node(shared)).sum();
        usize::try_from(total).unwrap_or(usize::MAX)
    }
}
