//! Unifying, comparing, testing and taking apart terms.

use std::cmp::Ordering;

use super::{Goal, Table};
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
];

/// The built-ins that a program may redefine.
#[rustfmt::skip]
pub const LIBRARY: Table = &[
    ("string", 1, is!(Term::Text(_))),
    ("ground", 1, |goal| Ok(goal.variables(0)?.is_empty().into())),
    ("$variant", 2, variant),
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

    pub(super) fn compare(&mut self, left: Term, right: Term) -> Result<Ordering> {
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
    if !goal.arg(0).is_var()
        && !matches!(goal.atom(0)?, atoms::LESS | atoms::UNIFY | atoms::GREATER)
    {
        return Error::Domain("order", goal.arg(0)).into();
    }
    let order = match goal.order(1)? {
        Ordering::Less => atoms::LESS,
        Ordering::Equal => atoms::UNIFY,
        Ordering::Greater => atoms::GREATER,
    };
    goal.answer(0, Term::Atom(order))
}

/// Whether two terms are the same but for the names of their variables.
fn variant(goal: &mut Goal) -> Result<Flow> {
    let (left, right) = (goal.arg(0), goal.arg(1));
    Ok((goal.heap().store(left)? == goal.heap().store(right)?).into())
}

fn functor(goal: &mut Goal) -> Result<Flow> {
    let (name, arity) = match goal.arg(0) {
        Term::Compound(name, arity, _) => (Term::Atom(name), arity),
        Term::Var(_) => {
            let arity = match goal.int(2)? {
                ..0 => return Error::Domain("not_less_than_zero", goal.arg(2)).into(),
                arity => u16::try_from(arity).map_err(|_| Error::Resource("arguments"))?,
            };
            let args: Vec<Term> = (0..arity).map(|_| goal.heap().var()).collect();
            return assemble(goal, goal.arg(1), &args);
        }
        atomic => (atomic, 0),
    };
    goal.answers([(1, name), (2, Term::Int(arity.into()))])
}

fn univ(goal: &mut Goal) -> Result<Flow> {
    goal.list_or_unbound(1)?;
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
        Term::Compound(..) => return Error::Type("atomic", name).into(),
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
        (..0, Term::Compound(..)) => Error::Domain("not_less_than_zero", goal.arg(0)).into(),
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
