//! The program as source: what has been loaded, and what the prompt's queries have changed.

use std::collections::BTreeSet;
use std::fmt::Write;

use basement_notation::context::programs;
use basement_vm::IntoTree;
use basement_vm::machine::Pid;
use basement_vm::source::Sources;
use basement_vm::world::World;

use super::Prompt;
use crate::atoms;
use crate::engine::Clause;
use crate::heap::Heap;
use crate::knowledge::Knowledge;
use crate::process::Process;
use crate::syntax::{Operator, Style};
use crate::term::{Atom, Functor, Term};

const ARGUMENT: Style<'static> = Style {
    priority: Operator::ARGUMENT,
    ..Style::QUOTED
};

/// The directives that make some changes to the operators. They stand for the query that
/// has made the changes, which may have done other things too.
pub(super) fn operator_directives(changes: &[(Atom, Operator)], knowledge: &Knowledge) -> String {
    let directive = |&(name, Operator { priority, form }): &(Atom, Operator)| {
        let name = knowledge.show(&Heap::default(), Term::Atom(name), Style::QUOTED);
        format!(":- op({priority}, {form}, {name}).")
    };
    let lines: BTreeSet<String> = changes.iter().map(directive).into_tree();
    Vec::from_iter(lines).join("\n")
}

/// The processes that run the prompt's queries and have changed their clauses, oldest first.
fn changed_mains(world: &World) -> impl Iterator<Item = (Pid, &Process)> {
    let mains = programs::<Process>(world).filter(|(_, process)| process.name == atoms::MAIN);
    mains.filter(|(_, main)| !main.knowledge.own.is_empty())
}

fn clause_text(clause: &Clause, knowledge: &Knowledge) -> String {
    let mut heap = Heap::default();
    let rule = heap.fetch(&clause.term);
    let term = match heap.parts(rule, atoms::NECK) {
        Some([head, body]) if matches!(heap.resolve(body), Term::Atom(atoms::TRUE)) => head,
        _ => rule,
    };
    // With operators, `'$VAR'(1)` would be written as the variable `B`.
    let is_numbered = |cell: &Term| matches!(cell, Term::Compound(atoms::VAR, 1, _));
    let style = Style {
        operators: !clause.term.0.iter().any(is_numbered),
        ..ARGUMENT.at_most(usize::MAX)
    };
    knowledge.show(&heap, term, style)
}

/// Directives that give a process its own version of a predicate. Loaded clauses would be
/// seen by all processes.
fn write_own(functor: Functor, knowledge: &Knowledge, source: &mut String) {
    let name = knowledge.show(&Heap::default(), Term::Atom(functor.name), Style::QUOTED);
    let head = match functor.arity {
        0 => name,
        arity => format!("{name}({})", vec!["_"; arity.into()].join(", ")),
    };
    let _ = writeln!(source, ":- retractall({head}).");
    for (_, clause) in knowledge.own.get(functor).iter().flat_map(|own| own.iter()) {
        let _ = writeln!(source, ":- assertz({}).", clause_text(clause, knowledge));
    }
}

impl Prompt {
    /// A built-in library is named and not copied, since Forth may have included it already.
    pub(super) fn source(&self, world: &World, sources: &Sources) -> String {
        let (mut source, mut libraries) = (String::new(), BTreeSet::new());
        for &(_, span) in self.statements.iter() {
            match (sources.library_file(span), sources.text(span)) {
                (Some(file), _) if libraries.insert(file) => {
                    source += &format!("%forth\nrequire {file}\n%eel\n");
                }
                (None, Some(text)) => source.extend([text, "\n"]),
                _ => {}
            }
        }
        if let Some((_, Process { knowledge, .. })) = changed_mains(world).next() {
            let changed = knowledge.functors(None).into_iter();
            for functor in changed.filter(|&functor| knowledge.own.get(functor).is_some()) {
                write_own(functor, knowledge, &mut source);
            }
        }
        source
    }

    pub(super) fn what_is_lost(&self, world: &World, sources: &Sources) -> Vec<String> {
        let on_other_nodes = changed_mains(world).skip(1).map(|(pid, _)| {
            format!(
                "the clauses that queries have asserted or retracted in process {pid} are left out"
            )
        });
        // An image of the first release has the whole query that declared an operator.
        let is_declaration = |line: &str| {
            let goal = line.strip_prefix(":-").unwrap_or_default().trim_start();
            goal.starts_with("dynamic") || (goal.starts_with("op(") && !goal.contains("),"))
        };
        let directives = self.statements.iter().filter(|(about, _)| about.is_none());
        let typed = directives.map(|&(_, span)| span);
        let typed = typed.filter(|&span| sources.library_file(span).is_none());
        let queries = typed.filter_map(|span| sources.text(span)?.lines().next());
        let queries = queries.filter(|line| !is_declaration(line));
        let queries =
            queries.map(|line| format!("`{line}` runs again, since it has declared an operator"));
        on_other_nodes.chain(queries).collect()
    }
}
