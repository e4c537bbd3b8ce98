//! Unifying, comparing, testing, taking apart and sorting terms.

use std::cmp::Ordering;

use super::{Goal, Table, saturated};
use crate::atoms;
use crate::engine::arithmetic::{self, Number};
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::term::{Address, Atom, Term};

macro_rules! is {
    ($pattern:pat) => {
        |goal| Ok(matches!(goal.arg(0), $pattern).into())
    };
}

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("=", 2, |goal| goal.answer(0, goal.arg(1))),
    ("\\=", 2, differs),
    ("!=", 2, differs),
    ("==", 2, |goal| Ok(goal.order(0)?.is_eq().into())),
    ("\\==", 2, |goal| Ok(goal.order(0)?.is_ne().into())),
    ("@<", 2, |goal| Ok(goal.order(0)?.is_lt().into())),
    ("@>", 2, |goal| Ok(goal.order(0)?.is_gt().into())),
    ("@=<", 2, |goal| Ok(goal.order(0)?.is_le().into())),
    ("@>=", 2, |goal| Ok(goal.order(0)?.is_ge().into())),
    ("compare", 3, compare),
    ("is", 2, |goal| goal.number(1).and_then(|value| goal.answer(0, value.into()))),
    ("<", 2, |goal| goal.holds(atoms::LESS)),
    (">", 2, |goal| goal.holds(atoms::GREATER)),
    ("=<", 2, |goal| goal.holds(atoms::AT_MOST)),
    ("<=", 2, |goal| goal.holds(atoms::AT_MOST)),
    (">=", 2, |goal| goal.holds(atoms::AT_LEAST)),
    ("=:=", 2, |goal| goal.holds(atoms::EQUAL)),
    ("=\\=", 2, |goal| goal.holds(atoms::UNEQUAL)),
    ("var", 1, is!(Term::Var(_))),
    ("nonvar", 1, |goal| Ok((!goal.arg(0).is_var()).into())),
    ("atom", 1, is!(Term::Atom(_))),
    ("number", 1, is!(Term::Int(_) | Term::Float(_))),
    ("integer", 1, is!(Term::Int(_))),
    ("float", 1, is!(Term::Float(_))),
    ("atomic", 1, is!(Term::Atom(_) | Term::Int(_) | Term::Float(_) | Term::Text(_))),
    ("compound", 1, is!(Term::Compound(..))),
    ("callable", 1, is!(Term::Atom(_) | Term::Compound(..))),
    ("functor", 3, functor),
    ("$arg", 3, arg),
    ("=..", 2, univ),
    ("copy_term", 2, copy_term),
    ("term_variables", 2, |goal| goal.variables(0).and_then(|all| goal.answer_list(1, &all))),
    ("$unroll", 3, unroll),
];

/// The built-ins that a program may redefine.
#[rustfmt::skip]
pub const LIBRARY: Table = &[
    ("string", 1, is!(Term::Text(_))),
    ("ground", 1, |goal| Ok(goal.variables(0)?.is_empty().into())),
    ("is_list", 1, |goal| Ok(goal.items(0).is_ok().into())),
    ("between", 3, between),
    ("sort", 4, sort),
];

impl Goal<'_, '_> {
    #[inline]
    pub(super) fn number(&mut self, index: Address) -> Result<Number> {
        let expression = self.arg(index);
        self.process.engine.heap.evaluate(expression, self.port)
    }

    #[inline]
    fn holds(&mut self, comparison: Atom) -> Result<Flow> {
        Ok(arithmetic::holds(comparison, self.number(0)?, self.number(1)?).into())
    }

    /// How an argument compares with the next.
    fn order(&mut self, index: Address) -> Result<Ordering> {
        self.compare(self.arg(index), self.arg(index + 1))
    }

    fn compare(&mut self, left: Term, right: Term) -> Result<Ordering> {
        self.process
            .engine
            .heap
            .compare(left, right, &self.process.knowledge)
    }

    pub(super) fn variables(&mut self, index: Address) -> Result<Vec<Term>> {
        let term = self.arg(index);
        self.heap().variables(term)
    }
}

fn differs(goal: &mut Goal) -> Result<Flow> {
    let (left, right) = (goal.arg(0), goal.arg(1));
    Ok((!goal.heap().test(|heap| heap.unify(left, right))?).into())
}

fn compare(goal: &mut Goal) -> Result<Flow> {
    let order = match goal.order(1)? {
        Ordering::Less => atoms::LESS,
        Ordering::Equal => atoms::UNIFY,
        Ordering::Greater => atoms::GREATER,
    };
    goal.answer(0, Term::Atom(order))
}

fn between(goal: &mut Goal) -> Result<Flow> {
    let (low, high) = match (goal.rest, goal.name(1).ok()) {
        (Some(rest), _) => (rest.from, rest.to),
        (None, Some("inf" | "infinite")) => (goal.int(0)?, i64::MAX),
        (None, _) => (goal.int(0)?, goal.int(1)?),
    };
    if !goal.arg(2).is_var() || low > high {
        return Ok((low <= high && (low..=high).contains(&goal.int(2)?)).into());
    }
    if low < high {
        goal.process.engine.leave(low + 1, high, goal.rest);
    }
    goal.answer(2, Term::Int(low))
}

fn functor(goal: &mut Goal) -> Result<Flow> {
    let (name, arity) = match goal.arg(0) {
        Term::Compound(name, arity, _) => (Term::Atom(name), arity),
        Term::Var(_) => {
            let arity =
                u16::try_from(goal.int(2)?).map_err(|_| Error::Domain("arity", goal.arg(2)))?;
            let args: Vec<Term> = (0..arity).map(|_| goal.heap().var()).collect();
            return assemble(goal, goal.arg(1), &args);
        }
        atomic => (atomic, 0),
    };
    goal.answers([(1, name), (2, Term::Int(arity.into()))])
}

fn univ(goal: &mut Goal) -> Result<Flow> {
    match goal.arg(0) {
        Term::Var(_) => match goal.items(1)?.split_first() {
            Some((&name, args)) => assemble(goal, name, args),
            None => Error::Domain("non_empty_list", Term::NIL).into(),
        },
        compound @ Term::Compound(name, ..) => {
            let items = [&[Term::Atom(name)], goal.heap().args(compound)].concat();
            goal.answer_list(1, &items)
        }
        atomic => goal.answer_list(1, &[atomic]),
    }
}

/// Answers the first argument with the term that has this name and these arguments.
fn assemble(goal: &mut Goal, name: Term, args: &[Term]) -> Result<Flow> {
    goal.heap().effort += args.len();
    let term = match name {
        _ if args.len() > usize::from(u16::MAX) => return Error::Resource("arguments").into(),
        Term::Atom(name) => goal.heap().compound(name, args),
        Term::Int(_) | Term::Float(_) | Term::Text(_) if args.is_empty() => name,
        _ => return Err(Error::expected("atom", name)),
    };
    goal.answer(0, term)
}

fn arg(goal: &mut Goal) -> Result<Flow> {
    match (goal.int(0)?, goal.arg(1)) {
        (n, Term::Compound(_, arity, args)) if (1..=arity.into()).contains(&n) => {
            let arg = goal.heap()[args + n as Address - 1];
            goal.answer(2, arg)
        }
        (_, Term::Compound(..)) => Ok(Flow::Fail),
        (_, other) => Err(Error::expected("compound", other)),
    }
}

fn copy_term(goal: &mut Goal) -> Result<Flow> {
    let term = goal.arg(0);
    let stored = goal.heap().store(term)?;
    let copy = goal.heap().fetch(&stored);
    goal.answer(1, copy)
}

/// `'$unroll'(List, Length, Tail)`.
fn unroll(goal: &mut Goal) -> Result<Flow> {
    let list = goal.arg(0);
    let (items, tail) = goal.heap().unroll(list)?;
    goal.answers([(1, Term::Int(items.len() as i64)), (2, tail)])
}

/// `sort(Key, Order, List, Sorted)`. It is stable.
fn sort(goal: &mut Goal) -> Result<Flow> {
    let (descends, keeps_equals) = match goal.name(1)? {
        "@<" => (false, false),
        "@=<" => (false, true),
        "@>" => (true, false),
        "@>=" => (true, true),
        _ => return Error::Domain("order", goal.arg(1)).into(),
    };
    let position = u64::try_from(goal.int(0)?).map_err(|_| Error::Domain("key", goal.arg(0)))?;
    let position = saturated(position);
    let mut keyed = Vec::new();
    for item in goal.items(2)? {
        let key = match position {
            0 => Some(item),
            _ => goal.heap().args(item).get(position - 1).copied(),
        };
        keyed.push((key.ok_or_else(|| Error::expected("compound", item))?, item));
    }
    // If the whole list can be walked, then so can any two items: no comparison fails.
    goal.variables(2)?;
    let mut order = |a: &(Term, Term), b: &(Term, Term)| {
        let order = goal.compare(a.0, b.0).unwrap_or(Ordering::Equal);
        if descends { order.reverse() } else { order }
    };
    keyed.sort_by(&mut order);
    if !keeps_equals {
        keyed.dedup_by(|a, b| order(a, b).is_eq());
    }
    let sorted: Vec<Term> = keyed.into_iter().map(|(_, item)| item).collect();
    goal.answer_list(3, &sorted)
}
