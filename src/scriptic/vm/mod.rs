//! The Scriptic virtual machine: one process, with its run-time graph.
//!
//! The graph grows by *activation*. Its leaves are requests, which are *tried out*
//! in the order of the [`Agenda`]. One that acts first sends *exclusion* up the
//! graph, which ends its rivals, and when it is over a *report* of its success.
//! Each node answers an activation or a report from below with exactly one report
//! of its own. What is still to do lies on a stack of [`Task`]s, at a tick each.

mod activation;
mod agenda;
mod communication;
mod data;
mod exclusion;
mod footprint;
mod forth;
mod graph;
mod host;
mod operator;
mod partners;
mod success;
mod tails;
mod tryout;
mod view;
mod waits;
mod walk;

use std::collections::VecDeque;
use std::sync::Arc;

use basement_vm::machine::{Call, Fault, Host, Library, Outcome, Signal};
use basement_vm::node::{Panel, Port, Program};
use basement_vm::source::{Name, Symbol};

use super::limits;
use super::template::Script;

pub use agenda::{Agenda, Request, Status, Wait};
pub use communication::{Communication, Participant, Search};
pub use data::{Actual, Data, Link, Passing, Variable, VariableId};
pub use forth::Job;
pub use graph::{Graph, Node, NodeId, Place, Stage, State};
pub use operator::{Flow, Progress};

#[derive(Clone, Debug)]
pub struct Vm {
    /// The script that it was started with, or a word for any other expression.
    pub name: Name,
    /// Whether names that nothing defines are actions, for a person to perform.
    pub by_hand: bool,
    pub graph: Graph,
    pub data: Data,
    pub agenda: Agenda,
    /// A stack: the last task is done first.
    pub tasks: Vec<Task>,
    /// The signals that no fragment has taken yet, oldest first.
    pub inbox: VecDeque<Signal>,
    /// Whether the expression has succeeded since its last action.
    pub succeeded: bool,
    /// The activations since the last action.
    pub activations: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Activate(NodeId),
    /// Goes on with a node's [`Job`].
    Run(NodeId),
    /// Goes on with a [`Search`].
    Search(NodeId),
    /// Tells a node's parent that an action has begun in it.
    Exclude(NodeId),
    /// Tells a node's parent what has come of its activation, or of an action.
    Report(NodeId, Report),
    /// Checks which waits are over. With `true`, the process has just been blocked or idle,
    /// so its clocks are advanced first.
    Wake(bool),
    /// Gives the other processes their turn.
    Yield,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    pub success: bool,
    /// Whether it offers nothing more. To end without success is to fail.
    pub ended: bool,
}

impl Report {
    fn ended(success: bool) -> Report {
        Report {
            success,
            ended: true,
        }
    }

    fn is_failure(self) -> bool {
        self.ended && !self.success
    }
}

/// The result of a task: `None` to go on, or an outcome that ends the turn. After a fault,
/// the task can be done again.
type TaskResult = Result<Option<Outcome>, Fault>;

impl Vm {
    pub fn new(expression: Arc<Script>, by_hand: bool) -> Vm {
        let mut graph = Graph::default();
        let main = Node::of(expression, None);
        let other = || if by_hand { "try" } else { "script" }.into();
        let name = main.callee().cloned().unwrap_or_else(other);
        let main = graph.add(main);
        Vm {
            name,
            by_hand,
            graph,
            data: Data::default(),
            agenda: Agenda::default(),
            tasks: vec![Task::Activate(main), Task::Wake(true)],
            inbox: VecDeque::new(),
            succeeded: false,
            activations: 0,
        }
    }

    fn take_turn(&mut self, port: &mut Port<'_>) -> Outcome {
        loop {
            // Forth pays for its own instructions.
            let is_forth = matches!(self.tasks.last(), Some(Task::Run(_)));
            if !is_forth && !port.fuel().take() {
                return Outcome::Paused;
            }
            let (task, first) = (self.tasks.pop(), self.data.next);
            let stepped = self.step(task, port);
            if let Some(Task::Activate(id) | Task::Run(id) | Task::Search(id)) = task
                && self.data.next != first
            {
                let effort = self.shorten_tails(id, first);
                port.fuel().add_effort(effort);
            }
            match stepped {
                Ok(None) => {}
                Ok(Some(outcome)) => return outcome,
                Err(fault) => {
                    self.tasks.extend(task);
                    return Outcome::Faulted(fault);
                }
            }
        }
    }

    fn step(&mut self, task: Option<Task>, port: &mut Port<'_>) -> TaskResult {
        match task {
            None => return Ok(self.try_next(port)),
            Some(Task::Run(id)) => return self.run_job(id, port),
            Some(Task::Activate(id)) => self.activate(id, port)?,
            Some(Task::Search(id)) => self.search(id, port.fuel())?,
            Some(Task::Exclude(id)) => self.exclude(id),
            Some(Task::Report(id, report)) => self.report(id, report),
            Some(Task::Wake(has_waited)) => self.wake(has_waited, port),
            Some(Task::Yield) => {
                self.activations = 0;
                self.tasks.push(Task::Wake(false));
                return Ok(Some(Outcome::Yielded));
            }
        }
        Ok(None)
    }

    /// Whether the expression that it was started with has yet to end.
    pub fn has_main(&self) -> bool {
        let mut nodes = self.graph.unordered();
        nodes.any(|(_, node)| node.place.rank == NodeId::MAIN)
    }
}

impl Program for Vm {
    fn run(&mut self, signal: Option<Signal>, port: &mut Port<'_>) -> Outcome {
        match signal {
            Some(signal) => {
                self.inbox.push_back(signal);
                Outcome::Handled
            }
            None => self.take_turn(port),
        }
    }

    fn handles(&self, _: Symbol) -> bool {
        self.inbox.len() < limits::INBOX
    }

    fn unread_signals(&self) -> Vec<Signal> {
        self.inbox.clone().into()
    }

    fn observes_turns(&self) -> bool {
        false
    }

    fn retry(&mut self) {
        self.activations = 0;
        if let Some(&Task::Run(id)) = self.tasks.last()
            && let Some(node) = self.graph.get_mut(id)
            && let Some(job) = &node.job
        {
            node.begin(job.piece);
        }
    }

    fn words(&self) -> usize {
        self.graph.len()
    }

    fn bytes_apart_from(&self, _: Option<&dyn Program>) -> usize {
        self.heap_bytes()
    }

    fn class(&self) -> Name {
        self.name.clone()
    }

    fn activity(&self) -> Name {
        let node = self.focus().and_then(|id| self.graph.get(id));
        node.map_or_else(|| "(ended)".into(), |node| node.script.name.clone())
    }

    fn callers(&self, library: &Library) -> Vec<Call> {
        self.calls(library)
    }

    fn is_passive(&self) -> bool {
        self.by_hand
    }

    fn awaits(&self) -> Option<String> {
        self.summary()
    }

    fn why(&self, library: &Library) -> Vec<String> {
        self.explain(library)
    }

    fn panels(&self, library: &Library) -> Vec<Panel> {
        self.views(library)
    }

    fn duplicate(&self) -> Box<dyn Program> {
        Box::new(self.clone())
    }
}
