//! The statements that `export` writes.

use basement_vm::source::Span;
use rustc_hash::FxHashMap;

use crate::term::Functor;

/// Where a statement stands, and the predicate that it is a clause of, if any.
pub type Statement = (Option<Functor>, Span);

#[derive(Debug, Default)]
pub struct Statements {
    all: Vec<Statement>,
    /// For a predicate that has been emptied, how many statements there were then.
    emptied: FxHashMap<Functor, usize>,
}

impl Statements {
    pub fn push(&mut self, statement: Statement) {
        self.all.push(statement);
    }

    /// Withdraws the clauses that a predicate has had so far.
    pub fn empty(&mut self, functor: Functor) {
        self.emptied.insert(functor, self.all.len());
    }

    /// Those that still hold, in order.
    pub fn iter(&self) -> impl Iterator<Item = &Statement> {
        let first = |about: Option<Functor>| self.emptied.get(&about?).copied();
        let numbered = self.all.iter().enumerate();
        numbered
            .filter(move |&(at, &(about, _))| at >= first(about).unwrap_or(0))
            .map(|(_, statement)| statement)
    }
}
