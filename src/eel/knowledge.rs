//! What a process knows: the prelude, the clauses that the prompt has loaded for
//! all, and what the process has asserted for itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_vm::machine::{Library, NotationData, footprint};
use basement_vm::source::Span;
use rustc_hash::FxHashMap;

use super::atoms::Names;
use super::builtins::Builtin;
use super::engine::{Clause, Predicate};
use super::error::{Error, Result};
use super::prelude::{Definition, PRELUDE, Prelude};
use super::syntax::Operators;
use super::term::{Atom, Functor, Stored};
use super::{FAMILY, limits};

pub type Predicates = FxHashMap<Functor, Arc<Predicate>>;

/// What the prompt has loaded. Every process sees a change from its next step on.
#[derive(Clone, Debug, Default)]
pub struct Base {
    pub predicates: Predicates,
    pub names: Names,
    pub operators: Arc<Operators>,
    /// Which predicate each clause in the source belongs to.
    pub written: BTreeMap<Span, Functor>,
}

#[derive(Clone, Debug, Default)]
pub struct SharedBase(pub Arc<Base>);

impl NotationData for SharedBase {
    fn bytes_apart_from(&self, other: &Library) -> usize {
        let (own, other) = (&self.0, Base::of(other));
        let changed = own.predicates.iter().filter(|&(functor, own)| {
            let theirs = other.and_then(|other| other.predicates.get(functor));
            theirs.is_none_or(|theirs| !Arc::ptr_eq(own, theirs))
        });
        let changed: usize = changed.map(|(_, predicate)| predicate.table_bytes()).sum();
        let names = own.names.table_bytes() + footprint::tree_map(&own.written);
        footprint::hash_map(&own.predicates) + changed + names
    }
}

impl Base {
    pub fn of(library: &Library) -> Option<&Arc<Base>> {
        library.data_of(FAMILY).map(|SharedBase(base)| base)
    }

    pub fn add(&mut self, clause: Arc<Clause>) {
        self.written.insert(clause.span, clause.functor);
        Arc::make_mut(self.predicates.entry(clause.functor).or_default()).push_back(clause);
    }

    /// Leaves a predicate known, but with no clauses.
    pub fn clear(&mut self, functor: Functor) {
        let predicate = self.predicates.entry(functor).or_default();
        for entry in predicate.entries() {
            self.written.remove(&entry.clause.span);
        }
        *predicate = Arc::new(predicate.emptied());
    }

    /// The clause that a place lies in.
    pub fn clause_at(&self, place: Span) -> Option<(Span, Functor)> {
        let last = Span {
            end: u32::MAX,
            ..place
        };
        let (&span, &functor) = self.written.range(..=last).next_back()?;
        (span.source == place.source && place.end <= span.end).then_some((span, functor))
    }
}

#[derive(Clone, Debug)]
pub struct Knowledge {
    pub(crate) prelude: &'static Prelude,
    pub base: Arc<Base>,
    /// Its own versions of the predicates that it has changed.
    pub own: Predicates,
    /// The atoms that it has made or been told.
    pub names: Names,
    /// Its own table, if it has called `op/3`.
    pub operators: Option<Arc<Operators>>,
    /// The cells that its own clauses and atoms take.
    pub size: usize,
}

/// What runs a goal.
pub enum Procedure<'a> {
    Builtin(Builtin),
    Clauses(&'a Predicate),
}

impl Knowledge {
    pub fn new(base: Arc<Base>) -> Knowledge {
        Knowledge {
            prelude: &PRELUDE,
            base,
            own: Predicates::default(),
            names: Names::default(),
            operators: None,
            size: 0,
        }
    }

    /// Catches up with what the prompt has loaded.
    pub fn refresh(&mut self, library: &Library) {
        if let Some(base) = Base::of(library).filter(|&base| !Arc::ptr_eq(base, &self.base)) {
            self.base = base.clone();
        }
    }

    /// What runs a goal. A program may redefine `append/3`, but the prelude's own goals
    /// still get the prelude's.
    #[inline(always)]
    pub fn find(&self, functor: Functor, from_prelude: bool) -> Option<Procedure<'_>> {
        if !from_prelude && let Some(predicate) = self.predicate(functor) {
            return Some(Procedure::Clauses(predicate));
        }
        Some(match self.prelude.definitions.get(&functor)? {
            Definition::Builtin(builtin) => Procedure::Builtin(*builtin),
            Definition::Clauses(predicate) => Procedure::Clauses(predicate),
        })
    }

    /// A predicate of the program.
    #[inline(always)]
    pub fn predicate(&self, functor: Functor) -> Option<&Arc<Predicate>> {
        let own = self.own.get(&functor);
        own.or_else(|| self.base.predicates.get(&functor))
    }

    /// Changes this process's version of a predicate.
    pub fn change<T>(
        &mut self,
        functor: Functor,
        work: impl FnOnce(&mut Predicate) -> T,
    ) -> Result<T> {
        if self.prelude.is_reserved(functor) {
            return Error::Reserved(functor).into();
        }
        let before = self.own.get(&functor).map_or(0, |own| own.size());
        let shared = || {
            self.base
                .predicates
                .get(&functor)
                .cloned()
                .unwrap_or_default()
        };
        let predicate = Arc::make_mut(self.own.entry(functor).or_insert_with(shared));
        let result = work(predicate);
        self.size = (self.size + predicate.size()).saturating_sub(before);
        Ok(result)
    }

    /// Fails once the process has stored too many clauses and atoms.
    pub fn check_room(&self) -> Result<()> {
        match self.size + self.own.len() > limits::STORED_CELLS {
            true => Error::Resource("clauses or atoms").into(),
            false => Ok(()),
        }
    }

    /// The program's predicates, in order of name.
    pub fn functors(&self) -> Vec<Functor> {
        let mut all: Vec<Functor> = self
            .own
            .keys()
            .chain(self.base.predicates.keys())
            .copied()
            .collect();
        all.sort_by_key(|functor| (self.name(functor.name), functor.arity));
        all.dedup();
        all
    }

    /// `name/arity` of all that a program may call.
    pub fn indicators(&self) -> Vec<String> {
        let all = self
            .prelude
            .definitions
            .keys()
            .copied()
            .chain(self.functors());
        let all = all.map(|functor| self.indicator(functor));
        all.filter(|indicator| !indicator.starts_with('$'))
            .collect()
    }

    pub fn indicator(&self, functor: Functor) -> String {
        format!("{}/{}", self.name(functor.name), functor.arity)
    }

    pub fn operators(&self) -> &Operators {
        self.operators.as_ref().unwrap_or(&self.base.operators)
    }

    fn known(&self, atom: Atom) -> Option<&str> {
        let tables = [&self.base.names, &self.prelude.names, &self.names];
        tables.into_iter().find_map(|names| names.get(atom))
    }

    pub fn name(&self, atom: Atom) -> &str {
        self.known(atom).unwrap_or("?")
    }

    pub fn atom(&mut self, name: &str) -> Atom {
        let atom = Atom::of(name);
        if self.known(atom).is_none() {
            self.names.add(name);
            self.size += Knowledge::atom_size(name);
        }
        atom
    }

    pub fn atom_size(name: &str) -> usize {
        3 + name.len() / 16
    }

    /// Learns the atoms in a term that another process has made.
    pub fn learn(&mut self, term: &Stored, sender: &Knowledge) {
        if sender.names.is_empty() {
            return;
        }
        for name in term
            .0
            .iter()
            .filter_map(|cell| sender.names.get(cell.name()?))
        {
            self.atom(name);
        }
    }
}
