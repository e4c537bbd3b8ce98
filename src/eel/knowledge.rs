//! What a process knows: the prelude, the clauses that the prompt has loaded for
//! all, and what the process has asserted for itself.

use std::sync::Arc;

use basement_vm::machine::{Library, NotationData, footprint};
use basement_vm::source::Span;
use rustc_hash::FxHashMap;

use super::atoms::{Names, Spelling};
use super::builtins::Builtin;
use super::engine::{Clause, Predicate};
use super::error::{Error, Result};
use super::prelude::{Definition, PRELUDE, Prelude};
use super::syntax::Operators;
use super::term::{Atom, Functor, Stored};
use super::tree::Tree;
use super::{FAMILY, limits};

/// The name of an atom that no table has.
const UNKNOWN: &str = "?";

pub type Predicates = Tree<Functor, Arc<Predicate>>;

/// What the prompt has loaded. Every process sees a change from its next step on.
/// Its versions share their tables, so a change costs only as much as is new.
#[derive(Clone, Debug, Default)]
pub struct Base {
    pub predicates: Predicates,
    pub names: Names,
    pub operators: Operators,
    /// Which predicate each clause in the source belongs to.
    pub written: Tree<Span, Functor>,
}

#[derive(Clone, Debug, Default)]
pub struct SharedBase(pub Arc<Base>);

impl NotationData for SharedBase {
    fn bytes_apart_from(&self, other: &Library) -> usize {
        let (own, other) = (&self.0, Base::of(other));
        if other.is_some_and(|other| Arc::ptr_eq(own, other)) {
            return 0;
        }
        let predicates = other.map(|other| &other.predicates);
        let changed = own.predicates.apart_from(predicates).map(|(functor, own)| {
            let theirs = predicates.and_then(|all| all.get(*functor));
            own.bytes_apart_from(theirs.map(Arc::as_ref))
        });
        footprint::arc::<Base>()
            + changed.sum::<usize>()
            + own.predicates.bytes_apart_from(predicates)
            + own.names.bytes_apart_from(other.map(|other| &other.names))
            + own
                .operators
                .0
                .bytes_apart_from(other.map(|other| &other.operators.0))
            + own
                .written
                .bytes_apart_from(other.map(|other| &other.written))
    }
}

impl Base {
    pub fn of(library: &Library) -> Option<&Arc<Base>> {
        library.data_of(FAMILY).map(|SharedBase(base)| base)
    }

    /// Makes a predicate known, if it is not.
    pub fn declare(&mut self, functor: Functor) -> &mut Arc<Predicate> {
        self.predicates.get_or_insert_with(functor, Arc::default)
    }

    pub fn add(&mut self, clause: Arc<Clause>) {
        self.written.insert(clause.span, clause.functor);
        Arc::make_mut(self.declare(clause.functor)).push_back(clause);
    }

    /// Leaves a predicate known, but with no clauses.
    pub fn clear(&mut self, functor: Functor) {
        let predicate = self.declare(functor);
        let old = std::mem::replace(predicate, Arc::new(predicate.emptied()));
        for (_, clause) in old.iter() {
            self.written.remove(clause.span);
        }
    }

    /// The clause that a place lies in.
    pub fn clause_at(&self, place: Span) -> Option<(Span, Functor)> {
        let last = Span {
            end: u32::MAX,
            ..place
        };
        let &(span, functor) = self.written.at_most(last)?;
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
    pub operators: Option<Operators>,
    /// The cells that its own clauses and atoms take.
    pub size: usize,
    /// What runs the goals that the program has called, since hashing is quicker than asking
    /// the tables. The process's own predicates are not in it.
    pub(crate) linked: FxHashMap<Functor, Definition>,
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
            linked: FxHashMap::default(),
        }
    }

    /// Catches up with what the prompt has loaded.
    pub fn refresh(&mut self, library: &Library) {
        if let Some(base) = Base::of(library).filter(|&base| !Arc::ptr_eq(base, &self.base)) {
            self.base = base.clone();
            self.linked = FxHashMap::default();
        }
    }

    /// What runs a goal, if it is linked. A program may redefine `append/3`, but the
    /// prelude's own goals still get the prelude's.
    #[inline(always)]
    pub fn find(&self, functor: Functor, from_prelude: bool) -> Option<Procedure<'_>> {
        let definitions = match from_prelude {
            true => &self.prelude.definitions,
            false => &self.linked,
        };
        Some(match definitions.get(&functor)? {
            Definition::Builtin(builtin) => Procedure::Builtin(*builtin),
            Definition::Clauses(predicate) => Procedure::Clauses(predicate),
        })
    }

    /// Finds what runs a goal that is not linked, and links it unless it is the process's own.
    #[inline(never)]
    pub fn link(&mut self, functor: Functor) -> Option<Procedure<'_>> {
        if self.own.get(functor).is_some() {
            return self.own.get(functor).map(|own| Procedure::Clauses(own));
        }
        let definition = match self.base.predicates.get(functor) {
            Some(loaded) => Definition::Clauses(loaded.clone()),
            None => self.prelude.definitions.get(&functor)?.clone(),
        };
        self.linked.insert(functor, definition);
        self.find(functor, false)
    }

    /// A predicate of the program.
    pub fn predicate(&self, functor: Functor) -> Option<&Arc<Predicate>> {
        let own = self.own.get(functor);
        own.or_else(|| self.base.predicates.get(functor))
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
        let mut is_new = false;
        let own = self.own.get_or_insert_with(functor, || {
            is_new = true;
            self.linked.remove(&functor);
            self.base
                .predicates
                .get(functor)
                .cloned()
                .unwrap_or_default()
        });
        let before = if is_new { 0 } else { own.size() };
        let predicate = Arc::make_mut(own);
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

    /// The program's predicates, or those with one name, in order of name.
    pub fn functors(&self, name: Option<Atom>) -> Vec<Functor> {
        let mut all = Vec::new();
        for predicates in [&self.own, &self.base.predicates] {
            let Some(name) = name else {
                all.extend(predicates.iter().map(|&(functor, _)| functor));
                continue;
            };
            let from =
                |arity| Some(predicates.at_least(name.with(arity))?.0).filter(|it| it.name == name);
            all.extend(std::iter::successors(from(0), |last| {
                from(last.arity.checked_add(1)?)
            }));
        }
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
            .chain(self.functors(None));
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

    fn known(&self, atom: Atom) -> Option<&Spelling> {
        let tables = [&self.base.names, &self.names, &self.prelude.names];
        tables.into_iter().find_map(|names| names.spelling(atom))
    }

    pub fn spelling(&self, atom: Atom) -> Spelling {
        self.known(atom)
            .cloned()
            .unwrap_or_else(|| Spelling::of(UNKNOWN))
    }

    pub fn name(&self, atom: Atom) -> &str {
        self.known(atom).map_or(UNKNOWN, |spelling| &spelling.text)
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
