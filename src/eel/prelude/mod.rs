//! What every process knows: the built-ins, and the predicates written in Eel.
//!
//! An image holds goals by name and choice points by the number of a clause. So a
//! predicate here stays for good, those that begin with `$` included, and keeps the
//! order of its clauses.

use std::sync::{Arc, LazyLock};

use basement_notation::Text;
use basement_vm::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{self, Names};
use super::builtins::{self, Builtin};
use super::engine::{Clause, Predicate};
use super::syntax::{Operators, read, scanner};
use super::term::Functor;

pub static PRELUDE: LazyLock<Prelude> = LazyLock::new(Prelude::new);

const SOURCES: [&str; 5] = [
    include_str!("events.eel"),
    include_str!("control.eel"),
    include_str!("lists.eel"),
    include_str!("text.eel"),
    include_str!("node.eel"),
];

#[derive(Debug)]
pub enum Definition {
    Builtin(Builtin),
    Clauses(Predicate),
}

#[derive(Debug, Default)]
pub struct Prelude {
    pub definitions: FxHashMap<Functor, Definition>,
    pub names: Names,
    reserved: FxHashSet<Functor>,
}

impl Prelude {
    fn new() -> Prelude {
        let mut prelude = Prelude::default();
        for name in atoms::ALL
            .iter()
            .copied()
            .chain(Operators::standard_names())
        {
            prelude.names.add(name);
        }
        for (&(name, arity, builtin), is_reserved) in builtins::all() {
            let functor = prelude.names.add(name).with(arity);
            prelude
                .definitions
                .insert(functor, Definition::Builtin(builtin));
            prelude.reserved.extend(is_reserved.then_some(functor));
        }
        let syntax = [atoms::EVENT, atoms::PRECEDES, atoms::NECK];
        prelude.reserved.extend(syntax.map(|name| name.with(2)));
        for source in SOURCES {
            prelude.load(source);
        }
        prelude
    }

    fn load(&mut self, text: &str) {
        let operators = Operators::default();
        let mut scanner = scanner(Text::apart(crate::FAMILY, text));
        while !scanner.at_end() {
            let mut sentence =
                read(&mut scanner, &operators, &mut self.names).expect("the prelude reads");
            let term = sentence.term();
            let clause = Clause::compile(&mut sentence.heap, term, Span::NOWHERE, |_| None);
            let clause = Arc::new(clause.expect("the prelude compiles"));
            let fresh = || Definition::Clauses(Predicate::default());
            if let Definition::Clauses(predicate) =
                self.definitions.entry(clause.functor).or_insert_with(fresh)
            {
                predicate.push_back(clause);
            }
        }
    }

    /// Whether a program is refused a predicate of its own with this name.
    pub fn is_reserved(&self, functor: Functor) -> bool {
        let is_inner = self
            .names
            .get(functor.name)
            .is_some_and(|name| name.starts_with('$'));
        self.reserved.contains(&functor) || (is_inner && self.definitions.contains_key(&functor))
    }
}
