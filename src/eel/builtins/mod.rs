//! The predicates that are written in Rust. Each takes one step.

mod control;
mod database;
mod events;
mod format;
mod integers;
mod io;
mod lists;
mod node;
mod parts;
mod terms;
mod text;
mod tuples;

pub use database::indicators;
pub use format::column_after;
pub use tuples::oldest_match;

use basement_vm::node::Port;

use super::engine::{Frame, Rest, Type};
use super::error::{Error, Result};
use super::heap::Heap;
use super::process::{Flow, Process};
use super::term::{Address, Atom, Term};

pub type Builtin = fn(&mut Goal<'_, '_>) -> Result<Flow>;

/// Names, arities and what runs them.
type Table = &'static [(&'static str, u16, Builtin)];

/// Each built-in, and whether programs are refused a predicate of that name.
pub fn all() -> impl Iterator<Item = (&'static (&'static str, u16, Builtin), bool)> {
    let reserved = [control::TABLE, terms::TABLE, database::TABLE];
    let open = [
        control::LIBRARY,
        database::LIBRARY,
        terms::LIBRARY,
        integers::TABLE,
        io::TABLE,
        lists::TABLE,
        parts::TABLE,
        events::TABLE,
        node::TABLE,
        text::TABLE,
        tuples::TABLE,
    ];
    let reserved = reserved.into_iter().flatten().map(|row| (row, true));
    reserved.chain(open.into_iter().flatten().map(|row| (row, false)))
}

/// A count from a program. One that does not fit a `usize` is past every limit anyway.
fn saturated(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

/// The goal that a built-in is called for.
pub struct Goal<'a, 'p> {
    pub process: &'a mut Process,
    pub port: &'a mut Port<'p>,
    pub frame: Frame,
    pub args: Address,
    /// What the goal has left to try, if it is called again on backtracking.
    pub rest: Option<Rest>,
}

impl Goal<'_, '_> {
    #[inline]
    fn heap(&mut self) -> &mut Heap {
        &mut self.process.engine.heap
    }

    #[inline]
    fn arg(&self, index: Address) -> Term {
        self.process.engine.heap.get(self.args + index)
    }

    fn int(&self, index: Address) -> Result<i64> {
        match self.arg(index) {
            Term::Int(value) => Ok(value),
            other => Err(Error::expected("integer", other)),
        }
    }

    /// An argument that is an integer, unless it is unbound.
    fn optional_int(&self, index: Address) -> Result<Option<i64>> {
        (!self.arg(index).is_var())
            .then(|| self.int(index))
            .transpose()
    }

    fn atom(&self, index: Address) -> Result<Atom> {
        match self.arg(index) {
            Term::Atom(atom) => Ok(atom),
            other => Err(Error::expected("atom", other)),
        }
    }

    fn name(&self, index: Address) -> Result<&str> {
        Ok(self.process.knowledge.name(self.atom(index)?))
    }

    fn items(&mut self, index: Address) -> Result<Vec<Term>> {
        let list = self.arg(index);
        self.heap().items(list)
    }

    /// Refuses an argument that cannot be the start of a list.
    fn list_or_unbound(&mut self, index: Address) -> Result<Term> {
        let list = self.arg(index);
        self.heap()
            .check(Type::ListStart, list, true)
            .map(|()| list)
    }

    /// Ends the goal by unifying an argument with its result.
    #[inline]
    fn answer(&mut self, index: Address, result: Term) -> Result<Flow> {
        self.answers([(index, result)])
    }

    #[inline]
    fn answers<const N: usize>(&mut self, results: [(Address, Term); N]) -> Result<Flow> {
        for (index, result) in results {
            let arg = self.arg(index);
            if !self.heap().unify(arg, result)? {
                return Ok(Flow::Fail);
            }
        }
        Ok(Flow::Proceed)
    }

    fn answer_list(&mut self, index: Address, items: &[Term]) -> Result<Flow> {
        let list = self.heap().list(items, Term::NIL);
        self.answer(index, list)
    }

    /// Ends the goal, and continues with `goals` instead of the frames that follow it.
    #[inline]
    fn jump(&mut self, goals: Term) -> Result<Flow> {
        self.process.engine.registers.goals = goals;
        Ok(Flow::Jumped)
    }
}
