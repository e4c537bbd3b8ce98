//! The run-time graph: a node for each operator and operand that is active.
//!
//! It is a tree, but that a communication hangs under each of its partners. A node
//! is always newer than those above it, so every walk upwards ends.

use std::collections::BTreeMap;
use std::ops::RangeFrom;
use std::sync::Arc;

use basement_vm::machine::Cell;
use basement_vm::source::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::partners::Waiting;
use super::{Actual, Communication, Job, Link, Progress, Search, VariableId};
use crate::template::{Form, Script, Template, TemplateId};

/// Nodes are numbered as they are activated, and no number is used again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u64);

#[derive(Clone, Debug)]
pub struct Node {
    pub script: Arc<Script>,
    pub template: TemplateId,
    /// The innermost variable that it can see.
    pub scope: Option<VariableId>,
    /// The pass of the nearest loop.
    pub pass: Cell,
    /// Whether the node succeeds if it does nothing. That depends on the operator above it.
    pub neutral: bool,
    pub place: Place,
    /// The children, by their [`Place::rank`].
    pub children: BTreeMap<NodeId, NodeId>,
    /// Whether it has succeeded since its last action.
    pub has_success: bool,
    /// How many of its children have.
    pub successes: i32,
    pub state: State,
    pub job: Option<Box<Job>>,
}

/// Where a node hangs. A child that replaces its parent takes over its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub parent: Option<NodeId>,
    /// The first node that had this place. It orders the parent's children.
    pub rank: NodeId,
    /// Which of the parent's operands it is, and in which of the parent's passes.
    pub operand: usize,
    pub pass: Cell,
}

#[derive(Clone, Debug)]
pub enum State {
    /// With the values of the pieces that have been evaluated so far.
    Activating(Vec<Cell>),
    Operator(Progress),
    /// A negation, a conditional or deactivation code, which has no state of its own.
    Open,
    /// It has ended, and its deactivation code runs.
    Closing,
    Call(Vec<Link>),
    Fragment(Stage),
    /// A plain action that waits for `do`.
    Action,
    /// A call that needs partners.
    Partner(Vec<Actual>),
    Search(Search),
    Communication(Communication),
    /// The action of a communication whose body succeeds without one.
    Handshake,
}

/// How far a code fragment has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Offered,
    /// Its action has begun, and its code has not ended.
    Begun,
    /// Its code has ended, and its duration is passing.
    Lasting,
}

impl NodeId {
    /// The rank of the expression that the process was started with.
    pub const MAIN: NodeId = NodeId(0);
}

impl Place {
    /// The ranks of the siblings that were activated after it.
    pub fn later(self) -> RangeFrom<NodeId> {
        NodeId(self.rank.0 + 1)..
    }
}

impl Node {
    /// A node for the body of a script.
    pub fn of(script: Arc<Script>, scope: Option<VariableId>) -> Node {
        Node {
            template: script.body(),
            script,
            scope,
            pass: 0,
            neutral: true,
            place: Place::default(),
            children: BTreeMap::new(),
            has_success: false,
            successes: 0,
            state: State::Activating(Vec::new()),
            job: None,
        }
    }

    /// A node for one of this node's operands, if there is such an operand.
    pub fn operand(&self, operand: usize) -> Option<Node> {
        Some(Node {
            template: *self.template().operands.get(operand)?,
            pass: self.pass,
            place: Place {
                operand,
                ..Place::default()
            },
            ..Node::of(self.script.clone(), self.scope)
        })
    }

    pub fn template(&self) -> &Template {
        self.script.template(self.template)
    }

    pub fn form(&self) -> &Form {
        &self.template().form
    }

    /// The name that it calls.
    pub fn callee(&self) -> Option<&Name> {
        match self.form() {
            Form::Call { name, .. } => Some(name),
            _ => None,
        }
    }

    pub fn parents(&self) -> SmallVec<[NodeId; 2]> {
        match &self.state {
            State::Communication(communication) => communication.partners().collect(),
            _ => self.place.parent.into_iter().collect(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Boxed, since a table's empty slots would otherwise take as much as its nodes.
    pub(crate) nodes: FxHashMap<NodeId, Box<Node>>,
    /// The number of the next node.
    pub next: NodeId,
    /// The calls that wait for partners, by name.
    pub(crate) waiting: BTreeMap<Name, Waiting>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(&id).map(Box::as_ref)
    }

    pub fn get_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.nodes.get_mut(&id).map(Box::as_mut)
    }

    /// The nodes in no particular order. Sort them before they can affect a run.
    pub fn unordered(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes.iter().map(|(&id, node)| (id, &**node))
    }

    /// The nodes that `wanted` accepts, oldest first.
    pub fn select(&self, wanted: impl Fn(&Node) -> bool) -> Vec<(NodeId, &Node)> {
        let mut nodes: Vec<_> = self.unordered().filter(|(_, node)| wanted(node)).collect();
        nodes.sort_unstable_by_key(|&(id, _)| id);
        nodes
    }

    /// Adds a node as the last child of its parents.
    pub fn add(&mut self, mut node: Node) -> NodeId {
        let id = self.next;
        self.next.0 += 1;
        node.place.rank = id;
        self.insert(id, Box::new(node));
        id
    }

    pub fn add_under(&mut self, parent: NodeId, mut node: Node) -> NodeId {
        node.place.parent = Some(parent);
        self.add(node)
    }

    /// Puts a node in the place that it names.
    pub fn insert(&mut self, id: NodeId, node: Box<Node>) {
        for parent in node.parents() {
            if let Some(parent) = self.nodes.get_mut(&parent) {
                parent.children.insert(node.place.rank, id);
                parent.successes += i32::from(node.has_success);
            }
        }
        self.nodes.insert(id, node);
    }

    /// Takes a node out. The caller has to deal with its children.
    pub fn remove(&mut self, id: NodeId) -> Option<Box<Node>> {
        self.set_waiting(id, false);
        let node = self.nodes.remove(&id)?;
        for parent in node.parents() {
            if let Some(parent) = self.nodes.get_mut(&parent) {
                parent.children.remove(&node.place.rank);
                parent.successes -= i32::from(node.has_success);
            }
        }
        Some(node)
    }

    /// Lets an only child take its parent's place.
    pub fn promote(&mut self, id: NodeId) {
        let Some(mut child) = self.nodes.remove(&id) else {
            return;
        };
        if let Some(parent) = child.place.parent.and_then(|parent| self.remove(parent)) {
            child.place = parent.place;
        }
        self.insert(id, child);
    }

    /// Records whether a call that needs partners is free to get them.
    pub fn set_waiting(&mut self, id: NodeId, waits: bool) {
        if let Some(node) = self.nodes.get(&id)
            && let (State::Partner(actuals), Some(name)) = (&node.state, node.callee())
        {
            let waiting = self.waiting.entry(name.clone()).or_default();
            if waits {
                waiting.insert(id, actuals);
            } else {
                waiting.remove(id, actuals);
            }
        }
    }

    /// The free calls of a name.
    pub fn waiting(&self, name: &str) -> Option<&Waiting> {
        self.waiting.get(name)
    }

    pub fn is_waiting(&self, id: NodeId) -> bool {
        let name = self.get(id).and_then(Node::callee);
        name.and_then(|name| self.waiting(name))
            .is_some_and(|waiting| waiting.contains(id))
    }

    /// Records whether a node has succeeded since its last action, and returns its place.
    pub fn set_success(&mut self, id: NodeId, has_success: bool) -> Option<Place> {
        let node = self.nodes.get_mut(&id)?;
        let place = node.place;
        if std::mem::replace(&mut node.has_success, has_success) != has_success
            && let Some(parent) = place.parent.and_then(|parent| self.nodes.get_mut(&parent))
        {
            parent.successes += if has_success { 1 } else { -1 };
        }
        Some(place)
    }

    /// The nodes above one, nearest first, through a communication's first partner.
    pub fn ancestors(&self, id: NodeId) -> impl Iterator<Item = (NodeId, &Node)> {
        let above = |&(_, node): &(NodeId, &Node)| {
            let parent = *node.parents().first()?;
            Some((parent, self.get(parent)?))
        };
        std::iter::successors(self.get(id).map(|node| (id, node)), above).skip(1)
    }
}
