//! The one trait through which a node runs a process, in whatever notation.

use std::any::Any;
use std::fmt::Debug;

use super::Port;
use super::prefetch::prefetch;
use crate::machine::{Agent, Call, Library, Outcome, Signal};
use crate::source::{Name, Symbol};

/// A process's own state, as plain data.
///
/// A program pays for each step with [`crate::machine::Fuel::take`] and returns
/// [`Outcome::Paused`] when that fails, which it may do before the first step.
/// How a turn is cut into slices must never change what it does.
pub trait Program: Any + Debug + Send + Sync {
    /// Starts the handler for `signal`, or else goes on from where it stopped.
    /// A handler ends with [`Outcome::Handled`], and a wake-up token follows it.
    fn run(&mut self, signal: Option<Signal>, port: &mut Port<'_>) -> Outcome;

    /// Whether there is a handler. If not, the signal is dropped and counted.
    fn handles(&self, signal: Symbol) -> bool;

    /// The signals that it has accepted, and keeps until it asks for them.
    fn unread_signals(&self) -> Vec<Signal> {
        Vec::new()
    }

    /// Names the keys under which the node is to list it when it comes. See [`Port::listed`].
    fn listings(&self, _list: &mut dyn FnMut(super::Listing)) {}

    /// Whether it is to be woken after every turn of a process that it observes. If not, it
    /// is woken only when that process ends, leaves or has a fault.
    fn observes_turns(&self) -> bool {
        true
    }

    /// Whether it has conditions that a signal handler could make true while it is idle.
    fn has_conditions(&self) -> bool {
        true
    }

    /// Gets ready to run again after a fault.
    fn retry(&mut self);

    /// The room that it takes in a code segment, in code words.
    fn words(&self) -> usize;

    /// The heap memory that it takes beside a `newer` copy of itself, for history's budget.
    /// That leaves out its [`Program::definition_bytes`].
    fn bytes_apart_from(&self, _newer: Option<&dyn Program>) -> usize {
        self.words() * size_of::<u64>()
    }

    /// The memory of the definitions that it shares with the edits that made them. History
    /// keeps those alive when the process has gone.
    fn definition_bytes(&self) -> usize {
        0
    }

    /// The name of its class, script, model or goal.
    fn class(&self) -> Name;

    /// What it is doing, in a word or two.
    fn activity(&self) -> Name;

    /// The step that comes next and how it was reached, innermost first.
    fn callers(&self, library: &Library) -> Vec<Call>;

    /// What it waits for in a few words, if it can say so better than the node.
    fn awaits(&self) -> Option<String> {
        None
    }

    /// Whether waiting is its purpose, so that it never counts as stuck.
    fn is_passive(&self) -> bool {
        false
    }

    /// Whether its next step is the first of the innermost word. With `None`, a breakpoint
    /// assumes that a word has been entered whenever the innermost name changes.
    fn is_at_entry(&self) -> Option<bool> {
        None
    }

    /// What it waits for, in sentences, beyond what the node knows.
    fn why(&self, _library: &Library) -> Vec<String> {
        Vec::new()
    }

    /// Its state for the debugger and the screen.
    fn panels(&self, _library: &Library) -> Vec<Panel> {
        Vec::new()
    }

    /// Prefetches heap memory that its next turn needs; see `prefetch.rs`.
    fn prefetch(&self) {}

    fn duplicate(&self) -> Box<dyn Program>;
}

/// A titled list that shows one part of a program's state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Panel {
    pub title: String,
    pub rows: Vec<PanelRow>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PanelRow {
    pub text: String,
    /// Whether to draw attention to it: the current step, a guard that holds.
    pub lit: bool,
}

impl dyn Program {
    pub fn downcast<T: Program>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }

    pub fn downcast_mut<T: Program>(&mut self) -> Option<&mut T> {
        (self as &mut dyn Any).downcast_mut()
    }
}

impl Clone for Box<dyn Program> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl Program for Agent {
    fn run(&mut self, signal: Option<Signal>, port: &mut Port<'_>) -> Outcome {
        let library = port.library();
        Agent::run(self, signal, port, library)
    }

    fn handles(&self, signal: Symbol) -> bool {
        self.handler(signal).is_some()
    }

    fn has_conditions(&self) -> bool {
        Agent::has_conditions(self)
    }

    fn retry(&mut self) {
        Agent::retry(self);
    }

    fn words(&self) -> usize {
        self.frame.words()
    }

    fn bytes_apart_from(&self, newer: Option<&dyn Program>) -> usize {
        self.heap_bytes(newer.and_then(|newer| newer.downcast()))
    }

    fn class(&self) -> Name {
        self.frame.class().clone()
    }

    fn activity(&self) -> Name {
        self.activity_name()
    }

    fn callers(&self, library: &Library) -> Vec<Call> {
        Agent::callers(self, library)
    }

    fn prefetch(&self) {
        self.resume.as_deref().into_iter().for_each(prefetch);
    }

    fn duplicate(&self) -> Box<dyn Program> {
        Box::new(self.clone())
    }
}
