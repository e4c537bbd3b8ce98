//! What a definition can see of the node: its tuples, and its agents' variables.

use std::sync::Arc;

use basement_vm::machine::{Cell, Library, Pattern, Pid};
use basement_vm::node::{Node, Port, Process, TupleSpace};
use basement_vm::source::Name;

/// What is made of the tuples that match a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reading {
    /// What the last `?` matches in the oldest.
    Oldest,
    Count,
    /// The sum of what the last `?` matches.
    Sum,
}

impl Reading {
    pub const ALL: [Reading; 3] = [Reading::Oldest, Reading::Count, Reading::Sum];

    /// The name of the function in a formula.
    pub fn name(self) -> &'static str {
        ["tuple", "count", "sum"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Probe {
    /// The fields of a pattern, with `None` for a `?`.
    Tuples(Reading, Arc<[Option<Cell>]>),
    Agent(Pid, Name),
}

/// A node, as a running model or the prompt sees it.
pub trait NodeView {
    fn tuples(&self) -> &TupleSpace;
    fn process(&self, pid: Pid) -> Option<&Process>;
}

impl NodeView for Port<'_> {
    fn tuples(&self) -> &TupleSpace {
        Port::tuples(self)
    }

    fn process(&self, pid: Pid) -> Option<&Process> {
        Port::process(self, pid)
    }
}

impl NodeView for Node {
    fn tuples(&self) -> &TupleSpace {
        &self.tuples
    }

    fn process(&self, pid: Pid) -> Option<&Process> {
        self.processes.get(pid)
    }
}

impl Probe {
    pub fn pattern(&self) -> Option<Pattern> {
        match self {
            Probe::Tuples(_, fields) => Pattern::new(fields.iter().copied()).ok(),
            Probe::Agent(..) => None,
        }
    }

    /// Takes a reading, and adds the number of tuples examined to `effort`.
    pub fn sample(&self, view: &dyn NodeView, effort: &mut usize) -> Option<Cell> {
        let (reading, fields) = match self {
            Probe::Tuples(reading, fields) => (reading, fields),
            Probe::Agent(pid, variable) => return view.process(*pid)?.agent()?.variable(variable),
        };
        let (pattern, wanted) = (self.pattern()?, fields.iter().rposition(Option::is_none));
        let candidates = view.tuples().candidates(&pattern).inspect(|_| *effort += 1);
        let mut matches = candidates.filter(|tuple| pattern.matches(&tuple.fields));
        match reading {
            Reading::Oldest => Some(matches.next()?.fields[wanted?]),
            Reading::Count => Some(matches.count() as Cell),
            Reading::Sum => {
                let wanted = wanted?;
                let sum: i128 = matches.map(|tuple| i128::from(tuple.fields[wanted])).sum();
                sum.try_into().ok()
            }
        }
    }

    /// Why there is no reading.
    pub fn why_missing(&self, library: &Library) -> String {
        let pattern = self
            .pattern()
            .map(|pattern| library.show_pattern(&pattern, None));
        let pattern = pattern.unwrap_or_default();
        match self {
            Probe::Tuples(Reading::Sum, _) => {
                format!("the sum of {pattern} does not fit in 64 bits")
            }
            Probe::Tuples(..) => format!("no tuple matches {pattern}"),
            Probe::Agent(pid, name) => {
                format!("no agent {pid} with a variable `{name}` is on this node")
            }
        }
    }

    /// As it is written in a formula.
    pub fn show(&self, library: &Library) -> String {
        let pattern = self
            .pattern()
            .map(|pattern| library.show_pattern(&pattern, None));
        match self {
            Probe::Tuples(reading, _) => {
                format!("{}{}", reading.name(), pattern.unwrap_or_default())
            }
            Probe::Agent(pid, name) => format!("agent({pid}, {name})"),
        }
    }
}
