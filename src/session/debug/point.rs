//! A breakpoint or a watch, and the tags by which a step finds the few that may concern it.

use basement_vm::machine::{Catalogued, Cell, Pattern};
use basement_vm::source::{Span, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breakpoint {
    /// As it was typed: `NAME` or `FROM->TO`, either after an optional `class.`.
    pub name: String,
    /// The source of a condition that has to hold.
    pub condition: Option<Span>,
    /// Whether it names a word of the prompt.
    pub in_prompt: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Watch {
    /// A variable of any agent that has it, after an optional `class.`.
    Variable(String),
    /// A variable or value of the prompt.
    Cell {
        name: String,
        address: Cell,
    },
    Tuples(Pattern),
}

// A name or a field may by chance have one of these tags too, so what they find is still checked.
pub(super) const IN_PROMPT: Cell = Cell::MIN;
pub(super) const ON_VARIABLE: Cell = Cell::MIN + 1;
pub(super) const ON_TUPLES: Cell = Cell::MIN + 2;
/// A pattern that gives no field. Any other has its last given field as a tag.
pub(super) const ON_ANY_VALUES: Cell = Cell::MIN + 3;

/// The tag of the breakpoints that may stop at a word. It leaves out all in which a breakpoint's
/// name can differ from the word's: a class, the start of a transition, a `$`, and case.
pub(super) fn tag_of(name: &str) -> Cell {
    let last = name.rsplit(['.', '>', '$']).next().unwrap_or(name);
    Symbol::of(&last.to_ascii_lowercase()).0
}

impl Catalogued for Breakpoint {
    type Key = String;

    fn key(&self) -> String {
        self.name.clone()
    }

    fn tags(&self) -> Vec<Cell> {
        let in_prompt = self.in_prompt.then_some(IN_PROMPT);
        in_prompt.into_iter().chain([tag_of(&self.name)]).collect()
    }
}

impl Catalogued for Watch {
    type Key = Watch;

    fn key(&self) -> Watch {
        self.clone()
    }

    fn tags(&self) -> Vec<Cell> {
        match self {
            Watch::Variable(_) => vec![ON_VARIABLE],
            Watch::Cell { .. } => vec![IN_PROMPT],
            Watch::Tuples(pattern) => {
                let last = pattern.fields().flatten().last();
                vec![ON_TUPLES, last.unwrap_or(ON_ANY_VALUES)]
            }
        }
    }
}
