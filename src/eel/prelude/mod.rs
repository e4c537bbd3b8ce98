//! What every process knows: the built-ins, and the predicates written in Eel.
//!
//! An image holds goals by name and choice points by the number of a clause. So a
//! predicate here stays for good, those that begin with `$` included, and keeps the
//! order of its clauses. One may become a built-in only if none of its choice points outlives
//! an answer or an effect, since a built-in that is tried again starts afresh.
//! `format-1.txt` lists what the images of that format may hold.

use std::sync::{Arc, LazyLock};

use basement_notation::Text;
use basement_vm::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{self, Names};
use super::builtins::{self, Builtin};
use super::engine::{Clause, Predicate};
use super::syntax::{Operators, read, scanner};
use super::term::{Atom, Functor};

pub static PRELUDE: LazyLock<Prelude> = LazyLock::new(Prelude::new);

const SOURCES: [&str; 6] = [
    include_str!("events.eel"),
    include_str!("control.eel"),
    include_str!("lists.eel"),
    include_str!("text.eel"),
    include_str!("node.eel"),
    include_str!("retired.eel"),
];

#[derive(Clone, Debug)]
pub enum Definition {
    Builtin(Builtin),
    Clauses(Arc<Predicate>),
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
        // The prelude calls these through `call/N`, which looks among the program's first.
        let called = [("$number", 3), ("$max", 3), ("$min", 3), ("$lot", 2)];
        prelude
            .reserved
            .extend(called.map(|(name, arity)| Atom::of(name).with(arity)));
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
            let fresh = || Definition::Clauses(Arc::default());
            if let Definition::Clauses(predicate) =
                self.definitions.entry(clause.functor).or_insert_with(fresh)
            {
                Arc::make_mut(predicate).push_back(clause);
            }
        }
    }

    /// Whether a program is refused a predicate of its own with this name.
    pub fn is_reserved(&self, functor: Functor) -> bool {
        self.reserved.contains(&functor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each released predicate, with the first word of its line.
    fn released() -> impl Iterator<Item = (&'static str, &'static str, Functor)> {
        let lines = include_str!("format-1.txt")
            .lines()
            .filter(|line| !line.starts_with('%'));
        lines.flat_map(|line| {
            let (kind, indicators) = line.split_once(' ').unwrap();
            indicators.split(' ').map(move |indicator| {
                let (name, arity) = indicator.rsplit_once('/').unwrap();
                (kind, indicator, Atom::of(name).with(arity.parse().unwrap()))
            })
        })
    }

    #[test]
    fn whatever_a_released_image_may_name_is_there_with_its_clauses() {
        for (kind, indicator, functor) in released() {
            match PRELUDE.definitions.get(&functor) {
                Some(Definition::Builtin(_)) => {}
                Some(Definition::Clauses(clauses)) => {
                    // One clause, which leaves no choice point, may stand for a built-in.
                    assert_eq!(clauses.count(), kind.parse().unwrap_or(1), "{indicator}");
                }
                None => panic!("{indicator} has gone"),
            }
        }
    }

    #[test]
    fn a_program_may_still_define_whatever_it_could() {
        let refused =
            released().filter(|(kind, name, _)| *kind == "reserved" || name.starts_with('$'));
        let refused: FxHashSet<Functor> = refused.map(|(_, _, functor)| functor).collect();
        let newly = PRELUDE.reserved.difference(&refused);
        let mut newly: Vec<_> = newly.filter_map(|it| PRELUDE.names.get(it.name)).collect();
        newly.sort_unstable();
        assert_eq!(newly, [":-", "event", "precedes"]);
    }
}
