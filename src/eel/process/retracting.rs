//! Retracting a clause without taking it from the goals that are running.

use super::Process;
use crate::atoms;
use crate::engine::{Alternative, ClauseId, Engine};
use crate::error::Result;
use crate::term::{Functor, Term};
use crate::tree::Tree;

/// With more choice points than this, it is cheaper to keep a clause aside than to ask them.
const CHOICES_ASKED: usize = 16;

/// The ids that each open goal has left to try among the clauses of a predicate.
fn open_ranges(engine: &Engine, functor: Functor) -> impl Iterator<Item = (ClauseId, ClauseId)> {
    let retried = engine
        .rest
        .map(|rest| (engine.registers.goals, (rest.from, rest.to)));
    let left = engine
        .choices
        .iter()
        .filter_map(|choice| match choice.kind {
            Alternative::Rest(from, to) => Some((choice.registers.goals, (from, to))),
            _ => None,
        });
    left.chain(retried).filter_map(move |(goals, range)| {
        let head = match engine.heap.frame(goals)?.goal {
            Term::Compound(atoms::CLAUSE, 3, args) => engine.heap.get(args),
            goal => goal,
        };
        (head.callable()?.0 == functor).then_some(range)
    })
}

impl Process {
    pub fn retract(&mut self, functor: Functor, id: ClauseId) -> Result<()> {
        // A disjunct that waits has left its alternatives behind, so it sees no clause.
        let is_awaited = !self.ready.is_empty()
            || self.engine.choices.len() > CHOICES_ASKED
            || open_ranges(&self.engine, functor).any(|(from, to)| (from..=to).contains(&id));
        self.knowledge.change(functor, |predicate| {
            predicate.retract(id, is_awaited);
            if !predicate.needs_sweeping() {
                return;
            }
            let (mut beginnings, mut cost) = (Tree::default(), 0);
            for engine in self.ready.iter().chain([&self.engine]) {
                open_ranges(engine, functor).for_each(|(_, to)| beginnings.insert(to, ()));
                cost += 1 + engine.choices.len();
            }
            predicate.sweep(&beginnings, cost);
            self.engine.heap.effort += cost;
        })
    }
}
