//! Exclusion and deactivation: how the graph shrinks when an action begins.

use std::ops::RangeBounds;

use basement_vm::machine::Fuel;
use rustc_hash::FxHashMap;

use super::{Node, NodeId, Place, State, Task, Vm};
use crate::template::{Form, Operator};

impl Node {
    /// Whether an action under one of its children ends all the others.
    fn is_exclusive(&self) -> bool {
        let operator = self.operator();
        operator.is_none_or(|(operator, _)| operator.is_exclusive())
    }
}

impl Vm {
    /// Tells a node's parents that an action has begun in it, which deactivates its rivals.
    pub(super) fn exclude(&mut self, id: NodeId) {
        let Some(node) = self.graph.get_mut(id) else {
            return;
        };

        if let State::Communication(communication) = &mut node.state {
            communication.is_bound = true;
        }
        let (place, parents) = (node.place, node.parents());
        if node.has_success {
            self.graph.set_success(id, false);
        }
        self.succeeded &= place.rank != NodeId::MAIN;

        let mut closing = Vec::new();
        for parent in parents.into_iter().rev() {
            self.graph.set_waiting(parent, false);
            closing.extend(self.end_rivals(parent, place));
            if self.is_spent(parent, id, place) {
                self.graph.promote(id);
                self.tasks.push(Task::Exclude(id));
            } else {
                self.tasks.push(Task::Exclude(parent));
            }
        }
        self.close(closing);
    }

    fn end_rivals(&mut self, parent: NodeId, place: Place) -> Vec<NodeId> {
        let Some(node) = self.graph.get(parent) else {
            return Vec::new();
        };
        if node.is_exclusive() {
            let mut closing = self.prune(parent, ..place.rank);
            closing.extend(self.prune(parent, place.later()));
            closing
        } else if matches!(node.operator(), Some((Operator::Disrupt, _))) {
            self.prune(parent, ..place.rank)
        } else {
            Vec::new()
        }
    }

    /// Tells a parent of its child's action, and says whether all that is left for
    /// it is to pass that child's reports on. Such nodes are cut out of the graph,
    /// so that a script that ends by calling itself runs in constant memory.
    fn is_spent(&mut self, parent: NodeId, child: NodeId, place: Place) -> bool {
        let child = self.graph.get(child);
        let is_call = child.is_some_and(|child| matches!(child.state, State::Call(_)));
        let Some(node) = self.graph.get_mut(parent) else {
            return false;
        };
        let template = node.script.template(node.template);
        let is_idle = match (&mut node.state, &template.form) {
            (State::Operator(progress), &Form::Operator { operator, .. }) => {
                progress.acts(operator, place, template.operands.len())
            }
            (State::Open, Form::Conditional) => place.operand > 0,
            // The innermost call stays, to show which script is running.
            (State::Call(links), _) => links.is_empty() && is_call,
            _ => false,
        };
        is_idle && node.children.len() == 1
    }

    /// Deactivates the children with these ranks, and all under them. Returns
    /// those that have deactivation code, outermost first, for [`Vm::close`].
    #[must_use]
    pub(super) fn prune(&mut self, id: NodeId, ranks: impl RangeBounds<NodeId>) -> Vec<NodeId> {
        let Some(node) = self.graph.get(id) else {
            return Vec::new();
        };
        let children = node.children.range(ranks).rev();
        let mut to_remove: Vec<_> = children.map(|(_, &child)| (id, child)).collect();
        let mut closing = Vec::new();
        while let Some((parent, id)) = to_remove.pop() {
            if self.outlives(id, parent) {
                continue;
            }
            let Some(mut node) = self.graph.remove(id) else {
                continue;
            };
            self.agenda.remove(id);
            let children = std::mem::take(&mut node.children).into_values().rev();
            to_remove.extend(children.map(|child| (id, child)));
            if matches!(
                (&node.state, node.form()),
                (State::Open, Form::DeactivationCode)
            ) {
                node.place = Place::default();
                closing.push(self.graph.add(*node));
            }
        }
        closing
    }

    /// Has the deactivation code of pruned nodes run next, innermost first.
    pub(super) fn close(&mut self, closing: Vec<NodeId>) {
        for id in closing {
            self.end(id, false);
            self.run_deactivation_code(id);
        }
    }

    pub(super) fn run_deactivation_code(&mut self, id: NodeId) {
        if let Some(node) = self.graph.get_mut(id) {
            node.state = State::Closing;
            node.begin(0);
            self.tasks.push(Task::Run(id));
        }
    }

    /// Whether two requests rule each other out, so that they cannot be partners.
    pub(super) fn are_exclusive(&self, one: NodeId, other: NodeId, fuel: &mut Fuel) -> bool {
        let (ours, theirs) = (self.ways_up(one), self.ways_up(other));
        fuel.add_effort(ours.len() + theirs.len());
        let is_fork = |(id, way): (&NodeId, &NodeId)| {
            theirs.get(id).is_some_and(|their_way| their_way != way)
                && self.graph.get(*id).is_some_and(Node::is_exclusive)
        };
        one == other || ours.iter().any(is_fork)
    }

    /// A node and all above it, each with the child through which it is reached.
    fn ways_up(&self, id: NodeId) -> FxHashMap<NodeId, NodeId> {
        let mut ways = FxHashMap::default();
        let mut to_visit = vec![(id, id)];
        while let Some((id, child)) = to_visit.pop() {
            if let (None, Some(node)) = (ways.insert(id, child), self.graph.get(id)) {
                to_visit.extend(node.parents().into_iter().map(|parent| (parent, id)));
            }
        }
        ways
    }
}
