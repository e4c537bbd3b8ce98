//! Clauses that a process adds and removes, for itself alone.

use std::sync::Arc;

use basement_vm::source::Span;

use super::{Goal, Table};
use crate::atoms;
use crate::engine::{Clause, Key, Predicate};
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::process::Flow;
use crate::term::{Functor, Term};

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("assert", 1, |goal| assert(goal, Predicate::push_back)),
    ("assertz", 1, |goal| assert(goal, Predicate::push_back)),
    ("asserta", 1, |goal| assert(goal, Predicate::push_front)),
    ("dynamic", 1, |goal| declare(goal, |_| {})),
    ("abolish", 1, |goal| declare(goal, |predicate| *predicate = predicate.emptied())),
    ("$clause", 3, clause),
    ("$erase", 2, erase),
    ("$predicates", 1, predicates),
];

/// The predicates in `a/1, b/2`, or in a list of such.
pub fn indicators(heap: &mut Heap, term: Term) -> Result<Vec<Functor>> {
    let (mut found, mut pending, mut budget) = (Vec::new(), vec![term], heap.budget());
    while let Some(term) = pending.pop() {
        budget.spend(1)?;
        match (heap.resolve(term), heap.parts(term, atoms::DIVIDE)) {
            (Term::NIL, _) => {}
            (Term::Compound(atoms::COMMA | atoms::DOT, 2, _), _) => {
                pending.extend(heap.args(term).iter().rev());
            }
            (_, Some([Term::Atom(name), Term::Int(arity @ 0..=0xffff)])) => {
                found.push(name.with(arity as u16));
            }
            (other, _) => return Err(Error::expected("predicate_indicator", other)),
        }
    }
    heap.effort += found.len();
    Ok(found)
}

fn assert(goal: &mut Goal, add: fn(&mut Predicate, Arc<Clause>)) -> Result<Flow> {
    goal.process.knowledge.check_room()?;
    let (term, place) = (goal.arg(0), goal.process.engine.registers.place);
    let clause = Clause::compile(goal.heap(), term, Span::NOWHERE, |_| Some(place))?;
    let knowledge = &mut goal.process.knowledge;
    knowledge.change(clause.functor, |predicate| add(predicate, Arc::new(clause)))?;
    Ok(Flow::Proceed)
}

fn declare(goal: &mut Goal, change: fn(&mut Predicate)) -> Result<Flow> {
    let term = goal.arg(0);
    for functor in indicators(goal.heap(), term)? {
        if goal.process.knowledge.predicate(functor).is_none() {
            goal.process.knowledge.check_room()?;
        }
        goal.process.knowledge.change(functor, change)?;
    }
    Ok(Flow::Proceed)
}

fn functor_of(head: Term) -> Result<Functor> {
    let (functor, _) = head
        .callable()
        .ok_or_else(|| Error::expected("callable", head))?;
    Ok(functor)
}

/// `'$clause'(Head, Body, Id)`.
fn clause(goal: &mut Goal) -> Result<Flow> {
    let head = goal.arg(0);
    let Some(predicate) = goal.process.knowledge.predicate(functor_of(head)?) else {
        return Ok(Flow::Fail);
    };
    let engine = &mut goal.process.engine;
    let (start, to) = goal.rest.map_or((0, predicate.ids.1), |rest| {
        (predicate.position(rest.from), rest.to)
    });
    let key = Key::of_goal(&engine.heap, head);
    let Some((at, entry)) = predicate.candidate(key, start, to) else {
        return Ok(Flow::Fail);
    };
    if let Some((_, other)) = predicate.candidate(key, at + 1, to) {
        engine.leave(other.id, to, goal.rest);
    }
    let (id, rule) = (entry.id, engine.heap.fetch(&entry.clause.term));
    match engine.heap.parts(rule, atoms::NECK) {
        Some([head, body]) => goal.answers([(0, head), (1, body), (2, Term::Int(id))]),
        None => Ok(Flow::Fail),
    }
}

fn erase(goal: &mut Goal) -> Result<Flow> {
    let (functor, id) = (functor_of(goal.arg(0))?, goal.int(1)?);
    let erased = goal
        .process
        .knowledge
        .change(functor, |predicate| predicate.remove(id))?;
    Ok(erased.is_some().into())
}

fn predicates(goal: &mut Goal) -> Result<Flow> {
    let functors = goal.process.knowledge.functors();
    let all: Vec<Term> = functors
        .into_iter()
        .map(|functor| goal.heap().indicator(functor))
        .collect();
    goal.answer_list(0, &all)
}
