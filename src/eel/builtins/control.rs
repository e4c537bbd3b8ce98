//! Choice, cut, calling, exceptions and all solutions.

use std::mem;

use basement_vm::machine::Outcome;
use basement_vm::source::Span;

use super::{Goal, Table};
use crate::atoms;
use crate::engine::Alternative;
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::syntax::{Grammar, Sentence};
use crate::term::Term;

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("true", 0, |_| Ok(Flow::Proceed)),
    ("fail", 0, |_| Ok(Flow::Fail)),
    ("false", 0, |_| Ok(Flow::Fail)),
    ("halt", 0, |_| Ok(Flow::Stop(Outcome::Ended))),
    (",", 2, construct), (";", 2, construct), ("->", 2, construct), ("!", 0, construct),
    ("call", 1, call), ("call", 2, call), ("call", 3, call), ("call", 4, call),
    ("call", 5, call), ("call", 6, call), ("call", 7, call), ("call", 8, call),
    ("\\+", 1, not),
    ("catch", 3, catch),
    ("throw", 1, throw),
    ("findall", 3, findall),
    ("$or", 2, or),
    ("$if", 3, conditional),
    ("$cut", 1, |goal| cut(goal, 0)),
    ("$cut_inside", 1, |goal| cut(goal, 1)),
    ("$caught", 1, caught),
    ("$keep", 2, keep),
    ("$collect", 2, collect),
    ("$question", 2, question),
    ("$answer", 1, |goal| goal.process.solved(goal.arg(0), goal.port)),
];

/// What a program may redefine.
pub const LIBRARY: Table = &[("phrase", 3, phrase)];

impl Goal<'_, '_> {
    /// Proves `body`, and then `next`. A cut in the body is local to it.
    fn enter(&mut self, body: Term, place: Option<Span>, next: Term) -> Result<Flow> {
        let barrier = Term::Int(self.process.engine.serial);
        let heap = self.heap();
        let goals = match body {
            Term::Compound(atoms::COMMA | atoms::SEMICOLON | atoms::ARROW, 2, _)
            | Term::Atom(atoms::CUT) => {
                heap.cells.push(body);
                heap.chain(heap.top() - 1, (barrier, next), |_| place)?
            }
            Term::Atom(_) | Term::Compound(..) => heap.put_frame(body, place, next),
            _ => return Err(Error::expected("callable", body)),
        };
        self.jump(goals)
    }

    /// Runs a body only for its answers: it makes no event happen. After each answer it
    /// proves `each` and fails, and after the last it proves `otherwise`.
    fn ask(&mut self, body: Term, each: Term, otherwise: Term) -> Result<Flow> {
        let failure = self.heap().before(atoms::FAIL, &[], otherwise);
        let next = self.heap().put_frame(each, None, failure);
        self.process
            .engine
            .choose(Alternative::Otherwise, otherwise);
        self.process.engine.registers.asking = true;
        self.enter(body, self.frame.place, next)
    }
}

fn construct(goal: &mut Goal) -> Result<Flow> {
    goal.enter(goal.frame.goal, goal.frame.place, goal.frame.next)
}

fn call(goal: &mut Goal) -> Result<Flow> {
    let (mut body, extra) = (goal.arg(0), goal.frame.goal.cells().skip(1));
    if extra.len() > 0 {
        let (functor, _) = body
            .callable()
            .ok_or_else(|| Error::expected("callable", body))?;
        let arity = functor.arity.checked_add(extra.len() as u16);
        let arity = arity.ok_or(Error::Resource("arguments"))?;
        let heap = goal.heap();
        let args = heap.top();
        for cell in body.cells().chain(extra) {
            heap.cells.push(heap.cells[cell]);
        }
        body = functor.name.with(arity).at(args);
    }
    let place = goal.process.engine.registers.place;
    goal.enter(body, Some(place), goal.frame.next)
}

fn phrase(goal: &mut Goal) -> Result<Flow> {
    if goal.arg(0).is_var() {
        return Error::Unbound.into();
    }
    let ends = [goal.list_or_unbound(1)?, goal.list_or_unbound(2)?];
    let mut sentence = Sentence {
        heap: mem::take(goal.heap()),
        ..Sentence::default()
    };
    let mut grammar = Grammar {
        sentence: &mut sentence,
        text_of: &|text| goal.process.knowledge.name(text).to_owned(),
        place: Span::NOWHERE,
    };
    let body = grammar.goal(goal.args, ends.map(|end| (end, Span::NOWHERE)));
    *goal.heap() = sentence.heap;
    let place = goal.process.engine.registers.place;
    goal.enter(body?.0, Some(place), goal.frame.next)
}

fn or(goal: &mut Goal) -> Result<Flow> {
    let second = goal.arg(1);
    goal.process.engine.choose(Alternative::Branch, second);
    goal.jump(goal.arg(0))
}

fn conditional(goal: &mut Goal) -> Result<Flow> {
    let (barrier, otherwise) = (Term::Int(goal.process.engine.serial), goal.arg(2));
    if let Term::Var(cell) = goal.arg(0) {
        goal.heap().bind(cell, barrier);
    }
    goal.process
        .engine
        .choose(Alternative::Otherwise, otherwise);
    goal.jump(goal.arg(1))
}

/// Cuts back to a barrier. `spared` is 1 inside a condition, whose else must stay open.
fn cut(goal: &mut Goal, spared: i64) -> Result<Flow> {
    let barrier = goal.int(0)?.saturating_add(spared);
    goal.process.engine.cut(barrier);
    Ok(Flow::Proceed)
}

fn not(goal: &mut Goal) -> Result<Flow> {
    let barrier = Term::Int(goal.process.engine.serial);
    let commit = goal.heap().compound(atoms::CUT_TO, &[barrier]);
    goal.ask(goal.arg(0), commit, goal.frame.next)
}

fn findall(goal: &mut Goal) -> Result<Flow> {
    let bag = Term::Int(goal.process.engine.serial);
    let (template, list, next) = (goal.arg(0), goal.arg(2), goal.frame.next);
    let each = goal.heap().compound(atoms::KEEP, &[bag, template]);
    let at_last = goal.heap().before(atoms::COLLECT, &[bag, list], next);
    goal.ask(goal.arg(1), each, at_last)
}

fn keep(goal: &mut Goal) -> Result<Flow> {
    let (bag, template) = (goal.int(0)?, goal.arg(1));
    let solution = goal.heap().store(template)?;
    goal.process.bags.add(bag, solution)?;
    Ok(Flow::Fail)
}

fn collect(goal: &mut Goal) -> Result<Flow> {
    let bag = goal.int(0)?;
    let solutions = goal.process.bags.take(bag);
    let items: Vec<Term> = solutions
        .iter()
        .map(|solution| goal.heap().fetch(solution))
        .collect();
    goal.answer_list(1, &items)
}

/// `'$question'(Old, New)` reads and sets the flag that says that events are only looked up
/// in the history.
fn question(goal: &mut Goal) -> Result<Flow> {
    let was = goal.process.engine.registers.asking;
    let flow = goal.answer(0, Term::Atom(if was { atoms::TRUE } else { atoms::FALSE }))?;
    goal.process.engine.registers.asking = goal.arg(1) == Term::Atom(atoms::TRUE);
    Ok(flow)
}

/// A catch is in force for as long as its `'$caught'` is among the goals to come.
fn catch(goal: &mut Goal) -> Result<Flow> {
    let engine = &mut goal.process.engine;
    let serial = engine.choose(Alternative::Catch, engine.registers.goals);
    let next = engine
        .heap
        .before(atoms::CAUGHT, &[Term::Int(serial)], goal.frame.next);
    // A body that is no goal is an error inside the catch.
    engine.registers.goals = next;
    goal.enter(goal.arg(0), goal.frame.place, next)
}

fn caught(goal: &mut Goal) -> Result<Flow> {
    let serial = goal.int(0)?;
    let engine = &mut goal.process.engine;
    engine.choices.pop_if(|choice| choice.serial == serial);
    engine.reset_boundary();
    Ok(Flow::Proceed)
}

fn throw(goal: &mut Goal) -> Result<Flow> {
    match goal.arg(0) {
        Term::Var(_) => Error::Unbound.into(),
        ball => Error::Thrown(ball).into(),
    }
}
