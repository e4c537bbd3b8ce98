//! The memory that a copy of a process takes, for history's budget. It shares only its scripts.

use basement_vm::machine::{Cell, Pattern, Tick, footprint};

use super::{Job, Node, NodeId, State, Vm};

impl Vm {
    pub(super) fn heap_bytes(&self) -> usize {
        let (graph, agenda) = (&self.graph, &self.agenda);
        let nodes: usize = graph
            .nodes
            .values()
            .map(|node| footprint::boxed::<Node>() + node.heap_bytes())
            .sum();
        let calls: usize = graph.waiting.values().map(|it| it.heap_bytes()).sum();
        let variables = self.data.variables.values();
        let cells: usize = variables.map(|it| footprint::slice(&it.bytes)).sum();
        // A request that is not stalled is ready, or has a clock.
        let others = agenda.requests.len() - agenda.stalled.len();
        let requests = footprint::tree_map(&agenda.requests)
            + footprint::tree::<NodeId>(agenda.stalled.len())
            + footprint::tree::<(Cell, u64, Tick, NodeId)>(others)
            + agenda.index.as_ref().map_or(0, |index| index.heap_bytes());
        footprint::hash_map(&graph.nodes)
            + nodes
            + calls
            + requests
            + footprint::hash_map(&self.data.variables)
            + cells
            + footprint::tree_map(&self.data.shared)
            + footprint::slice(&self.tasks)
            + footprint::deque(&self.inbox)
    }
}

impl Node {
    fn heap_bytes(&self) -> usize {
        let state = match &self.state {
            State::Activating(values) => footprint::slice(values),
            State::Call(links) => footprint::slice(links),
            State::Partner(actuals) => footprint::slice(actuals),
            State::Search(search) => footprint::slice(&search.picks),
            State::Communication(it) => {
                let links = it.participants.iter().map(|it| footprint::slice(&it.links));
                footprint::slice(&it.participants) + links.sum::<usize>()
            }
            State::Operator(_)
            | State::Open
            | State::Closing
            | State::Fragment(_)
            | State::Action
            | State::Handshake => 0,
        };
        let job = self.job.as_ref().map_or(0, |job| {
            footprint::boxed::<Job>()
                + job.context.heap_bytes()
                + footprint::slice::<Pattern>(&job.seen)
        });
        footprint::tree_map(&self.children) + state + job
    }
}
