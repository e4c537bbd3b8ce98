//! Clauses that a process adds and removes, for itself alone.

use std::sync::Arc;

use basement_vm::source::Span;

use super::{Goal, Table};
use crate::atoms;
use crate::engine::{Clause, ClauseId, Predicate};
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::process::Flow;
use crate::term::{Functor, Term};

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("assert", 1, |goal| assert(goal, Predicate::push_back)),
    ("assertz", 1, |goal| assert(goal, Predicate::push_back)),
    ("asserta", 1, |goal| assert(goal, Predicate::push_front)),
    ("dynamic", 1, |goal| declare(goal).map(|_| Flow::Proceed)),
    ("abolish", 1, abolish),
    ("$clause", 3, clause),
    ("$erase", 2, erase),
];

/// What a program may redefine.
#[rustfmt::skip]
pub const LIBRARY: Table = &[
    ("retractall", 1, retractall),
    // Other Prologs need this declaration. It changes nothing here.
    ("discontiguous", 1, |goal| goal.indicators().map(|_| Flow::Proceed)),
    ("$predicates", 2, predicates),
];

/// The predicates in `a/1, b/2`, or in a list of such.
pub fn indicators(heap: &mut Heap, term: Term) -> Result<Vec<Functor>> {
    let (mut found, mut pending, mut budget) = (Vec::new(), vec![term], heap.budget());
    while let Some(term) = pending.pop() {
        budget.spend(1)?;
        match heap.resolve(term) {
            Term::NIL => {}
            Term::Compound(atoms::COMMA | atoms::DOT, 2, _) => {
                pending.extend(heap.args(term).iter().rev());
            }
            Term::Compound(mark @ (atoms::DIVIDE | atoms::QUOTIENT), 2, args) => {
                // `name//1` is a nonterminal, which has two more arguments.
                let hidden = if mark == atoms::QUOTIENT { 2 } else { 0 };
                found.push(functor(heap.get(args), heap.get(args + 1), hidden)?);
            }
            other => return Err(Error::expected("predicate_indicator", other)),
        }
    }
    heap.effort += found.len();
    Ok(found)
}

fn functor(name: Term, arity: Term, hidden: i64) -> Result<Functor> {
    match (name, arity) {
        (Term::Atom(_), Term::Int(..0)) => Error::Domain("not_less_than_zero", arity).into(),
        (Term::Atom(name), Term::Int(arity)) => {
            let arity = u16::try_from(arity.saturating_add(hidden));
            Ok(name.with(arity.map_err(|_| Error::Resource("arguments"))?))
        }
        (Term::Atom(_), _) => Err(Error::expected("integer", arity)),
        _ => Err(Error::expected("atom", name)),
    }
}

impl Goal<'_, '_> {
    fn indicators(&mut self) -> Result<Vec<Functor>> {
        let term = self.arg(0);
        indicators(self.heap(), term)
    }

    /// Makes a predicate the process's own, with the clauses that it has.
    fn adopt(&mut self, functor: Functor) -> Result<()> {
        let knowledge = &mut self.process.knowledge;
        if knowledge.predicate(functor).is_none() {
            knowledge.check_room()?;
        }
        knowledge.change(functor, |_| {})
    }

    /// Retracts each clause whose head unifies with a term, or else all of them.
    fn retract_each(&mut self, functor: Functor, head: Option<Term>) -> Result<()> {
        let mut from = ClauseId::MIN;
        while let Some(predicate) = self.process.knowledge.predicate(functor) {
            let (heap, range) = (&mut self.process.engine.heap, (from, predicate.ids.1));
            let Some((id, clause)) = predicate.candidate(heap, head.unwrap_or(Term::NIL), range)
            else {
                break;
            };
            heap.effort += 1;
            let fits = |head| {
                heap.test(|heap| {
                    let rule = heap.fetch(&clause.term);
                    heap.unify(head, heap.args(rule)[0])
                })
            };
            if head.map_or(Ok(true), fits)? {
                self.process.retract(functor, id)?;
            }
            from = id + 1;
        }
        Ok(())
    }
}

fn assert(goal: &mut Goal, add: fn(&mut Predicate, Arc<Clause>)) -> Result<Flow> {
    goal.process.knowledge.check_room()?;
    let (term, place) = (goal.arg(0), goal.process.engine.registers.place);
    let clause = Clause::compile(goal.heap(), term, Span::NOWHERE, |_| Some(place))?;
    let knowledge = &mut goal.process.knowledge;
    knowledge.change(clause.functor, |predicate| add(predicate, Arc::new(clause)))?;
    Ok(Flow::Proceed)
}

fn declare(goal: &mut Goal) -> Result<Vec<Functor>> {
    let functors = goal.indicators()?;
    functors
        .iter()
        .try_for_each(|&functor| goal.adopt(functor))?;
    Ok(functors)
}

fn abolish(goal: &mut Goal) -> Result<Flow> {
    for functor in declare(goal)? {
        goal.retract_each(functor, None)?;
    }
    Ok(Flow::Proceed)
}

fn retractall(goal: &mut Goal) -> Result<Flow> {
    let (head, functor) = (goal.arg(0), functor_of(goal.arg(0))?);
    if goal.process.knowledge.own.get(functor).is_none() {
        goal.adopt(functor)?;
    }
    goal.retract_each(functor, Some(head))?;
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
    let (head, functor) = (goal.arg(0), functor_of(goal.arg(0))?);
    let Some(predicate) = goal.process.knowledge.predicate(functor) else {
        // An interpreter without cuts asks for the clauses of `true` and `,` on backtracking.
        let is_control = matches!(functor.name, atoms::TRUE | atoms::COMMA);
        return match goal.process.knowledge.prelude.is_reserved(functor) && !is_control {
            true => Error::Private(functor).into(),
            false => Ok(Flow::Fail),
        };
    };
    let (engine, (from, to)) = (&mut goal.process.engine, predicate.range(goal.rest));
    let Some((id, clause)) = predicate.candidate(&mut engine.heap, head, (from, to)) else {
        return Ok(Flow::Fail);
    };
    if let Some((other, _)) = predicate.candidate(&mut engine.heap, head, (id + 1, to)) {
        engine.leave(other, to, goal.rest);
    }
    let rule = engine.heap.fetch(&clause.term);
    match engine.heap.parts(rule, atoms::NECK) {
        Some([head, body]) => goal.answers([(0, head), (1, body), (2, Term::Int(id))]),
        None => Ok(Flow::Fail),
    }
}

/// `'$erase'(Head, Id)`. It succeeds for a clause that has gone since its goal began, too.
fn erase(goal: &mut Goal) -> Result<Flow> {
    goal.process
        .retract(functor_of(goal.arg(0))?, goal.int(1)?)?;
    Ok(Flow::Proceed)
}

/// `'$predicates'(Pattern, Indicators)`: at least those that fit a pattern `Name/Arity`.
fn predicates(goal: &mut Goal) -> Result<Flow> {
    let pattern = goal.arg(0);
    let name = match goal.heap().parts(pattern, atoms::DIVIDE) {
        Some([Term::Atom(name), Term::Var(_) | Term::Int(_)]) => Some(name),
        Some([Term::Var(_), Term::Var(_) | Term::Int(_)]) => None,
        None if pattern.is_var() => None,
        _ => return Error::Type("predicate_indicator", pattern).into(),
    };
    let functors = goal.process.knowledge.functors(name);
    let all: Vec<Term> = functors
        .into_iter()
        .map(|functor| goal.heap().indicator(functor))
        .collect();
    goal.answer_list(1, &all)
}
