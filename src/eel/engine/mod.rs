//! The engine: resolution for one disjunct, a step at a time.
//!
//! What remains to be proved is itself a term on the heap, a chain of [`Frame`]s.
//! So there is no stack of calls. A last call costs nothing, as nothing refers to
//! a finished frame; and to suspend a disjunct, or to save it, is to copy a term.

pub mod arithmetic;
mod clause;
mod collector;
mod goals;
mod predicate;
mod resolution;
mod table;
mod types;

use std::iter;

use basement_vm::source::Span;

use super::heap::{Heap, Mark};
use super::term::Term;

pub use clause::Clause;
pub use goals::Frame;
pub use predicate::{Predicate, Retracted};
pub use table::{ClauseId, Direction, Key, Table};
pub use types::Type;

/// The number of a choice point. Numbers only grow, across all of a process's disjuncts.
pub type Serial = i64;

/// All that backtracking restores beside the heap.
#[derive(Clone, Copy, Debug)]
pub struct Registers {
    /// The frame of the goal that comes next.
    pub goals: Term,
    /// The place of the last goal that came from the program, and not from the prelude.
    pub place: Span,
    /// The list of open constraints: the paper's UC and SC.
    pub constraints: Term,
    /// Whether `event/2` and `precedes/2` only ask the history, as under `\+`.
    pub asking: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub serial: Serial,
    pub mark: Mark,
    pub registers: Registers,
    pub kind: Alternative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alternative {
    /// The same goal again, with its clauses or numbers from one to another.
    Rest(ClauseId, ClauseId),
    /// The other side of a `;`.
    Branch,
    /// What to do once all that came after has failed: an else, or the end of a `findall/3`.
    Otherwise,
    /// No alternative: it only marks where `catch/3` was called.
    Catch,
}

/// What a goal has left to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rest {
    pub serial: Serial,
    pub from: ClauseId,
    pub to: ClauseId,
}

#[derive(Clone, Debug)]
pub struct Engine {
    pub heap: Heap,
    pub registers: Registers,
    pub choices: Vec<Choice>,
    /// Present if the next goal is being tried again.
    pub rest: Option<Rest>,
    /// The number of the next choice point.
    pub serial: Serial,
    /// The choice points on its path at which other disjuncts have split off, in order.
    pub forks: Vec<Serial>,
    /// The forks that the last step has cut away. Those disjuncts have to go too.
    pub cut_forks: Vec<Serial>,
    /// The size at which garbage is collected next.
    pub threshold: usize,
    /// The values of a clause's variables, within one step.
    pub(crate) slots: Vec<Term>,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new(Heap::default(), Term::NIL)
    }
}

impl Engine {
    pub fn new(heap: Heap, goals: Term) -> Engine {
        Engine {
            heap,
            registers: Registers {
                goals,
                place: Span::NOWHERE,
                constraints: Term::NIL,
                asking: false,
            },
            choices: Vec::new(),
            rest: None,
            serial: 0,
            forks: Vec::new(),
            cut_forks: Vec::new(),
            threshold: collector::NURSERY,
            slots: Vec::new(),
        }
    }

    /// The room that it takes, in cells.
    #[inline]
    pub fn size(&self) -> usize {
        const CHOICE: usize = size_of::<Choice>() / size_of::<Term>();
        self.heap.cells.len() + self.choices.len() * CHOICE
    }

    /// The goals that remain, the next one first.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let first = self.heap.frame(self.registers.goals);
        let frames = iter::successors(first, |frame| self.heap.frame(frame.next));
        frames.take(self.heap.cells.len())
    }

    /// Leaves a choice point that goes on with `goals`, and returns its number.
    #[inline]
    pub fn choose(&mut self, kind: Alternative, goals: Term) -> Serial {
        let serial = self.serial;
        self.serial += 1;
        self.push_choice(serial, self.heap.mark(), kind, goals);
        serial
    }

    /// Has the current goal tried again on backtracking, with what it has left.
    pub fn leave(&mut self, from: ClauseId, to: ClauseId, earlier: Option<Rest>) {
        let (kind, goals) = (Alternative::Rest(from, to), self.registers.goals);
        match earlier {
            Some(Rest { serial, .. }) => self.push_choice(serial, self.heap.mark(), kind, goals),
            None => drop(self.choose(kind, goals)),
        }
    }

    #[inline]
    fn push_choice(&mut self, serial: Serial, mark: Mark, kind: Alternative, goals: Term) {
        let registers = Registers {
            goals,
            ..self.registers
        };
        self.choices.push(Choice {
            serial,
            mark,
            registers,
            kind,
        });
        self.heap.boundary = mark.cells;
    }

    /// Goes back to the latest choice point that has an alternative.
    #[inline]
    pub fn backtrack(&mut self) -> Option<(Serial, Alternative)> {
        loop {
            let Choice { serial, kind, .. } = self.restore()?;
            self.rest = match kind {
                Alternative::Rest(from, to) => Some(Rest { serial, from, to }),
                Alternative::Branch | Alternative::Otherwise => None,
                Alternative::Catch => continue,
            };
            return Some((serial, kind));
        }
    }

    /// Goes back to the latest choice point, and removes it.
    #[inline]
    pub fn restore(&mut self) -> Option<Choice> {
        let choice = self.choices.pop()?;
        self.heap.undo(choice.mark);
        self.registers = choice.registers;
        self.reset_boundary();
        while self.forks.pop_if(|fork| *fork > choice.serial).is_some() {}
        Some(choice)
    }

    /// Removes the choice points from `barrier` on.
    #[inline]
    pub fn cut(&mut self, barrier: Serial) {
        while self
            .choices
            .pop_if(|choice| choice.serial >= barrier)
            .is_some()
        {}
        self.reset_boundary();
        while let Some(fork) = self.forks.pop_if(|fork| *fork >= barrier) {
            self.cut_forks.push(fork);
        }
    }

    #[inline]
    pub fn reset_boundary(&mut self) {
        self.heap.boundary = self.choices.last().map_or(0, |choice| choice.mark.cells);
    }

    pub fn has_alternatives(&self) -> bool {
        let mut choices = self.choices.iter().rev();
        choices.any(|choice| choice.kind != Alternative::Catch)
    }

    pub fn shares(&self, fork: Serial) -> bool {
        self.forks.binary_search(&fork).is_ok()
    }

    /// A copy that has this disjunct's goals, and leaves its alternatives behind.
    pub fn split(&mut self) -> Engine {
        self.forks
            .extend(self.choices.iter().map(|choice| choice.serial));
        self.forks.sort();
        self.forks.dedup();
        self.compacted(|choice| choice.kind == Alternative::Catch)
    }
}
