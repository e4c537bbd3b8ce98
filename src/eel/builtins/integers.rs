//! Relations between integers, which work in more than one direction.

use super::{Goal, Table};
use crate::atoms;
use crate::engine::arithmetic::{Number, binary};
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::term::{Address, Atom, Term};

pub const TABLE: Table = &[
    ("between", 3, between),
    ("succ", 2, succ),
    ("plus", 3, plus),
];

fn between(goal: &mut Goal) -> Result<Flow> {
    let (low, high) = match goal.rest {
        Some(rest) => (rest.from, rest.to),
        None if matches!(goal.name(1), Ok("inf" | "infinite")) => (goal.int(0)?, i64::MAX),
        None => (goal.int(0)?, goal.int(1)?),
    };
    match goal.optional_int(2)? {
        Some(given) => return Ok((low..=high).contains(&given).into()),
        None if low > high => return Ok(Flow::Fail),
        None if low < high => goal.process.engine.leave(low + 1, high, goal.rest),
        None => {}
    }
    goal.answer(2, Term::Int(low))
}

fn answer_with(
    goal: &mut Goal,
    index: Address,
    (a, operation, b): (i64, Atom, i64),
) -> Result<Flow> {
    goal.answer(
        index,
        binary(operation, Number::Int(a), Number::Int(b))?.into(),
    )
}

fn succ(goal: &mut Goal) -> Result<Flow> {
    match (goal.optional_int(0)?, goal.optional_int(1)?) {
        (Some(negative @ ..0), _) | (_, Some(negative @ ..0)) => {
            Error::Domain("not_less_than_zero", Term::Int(negative)).into()
        }
        (Some(before), _) => answer_with(goal, 1, (before, atoms::PLUS, 1)),
        (None, Some(0)) => Ok(Flow::Fail),
        (None, Some(after)) => goal.answer(0, Term::Int(after - 1)),
        (None, None) => Error::Unbound.into(),
    }
}

fn plus(goal: &mut Goal) -> Result<Flow> {
    match (
        goal.optional_int(0)?,
        goal.optional_int(1)?,
        goal.optional_int(2)?,
    ) {
        (Some(a), Some(b), _) => answer_with(goal, 2, (a, atoms::PLUS, b)),
        (Some(a), None, Some(sum)) => answer_with(goal, 1, (sum, atoms::MINUS, a)),
        (None, Some(b), Some(sum)) => answer_with(goal, 0, (sum, atoms::MINUS, b)),
        _ => Error::Unbound.into(),
    }
}
