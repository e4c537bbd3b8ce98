//! Arithmetic on 64-bit integers and floats. A result that does not fit is an error.

use std::cmp::Ordering;
use std::f64::consts;

use basement_vm::machine::Host;
use basement_vm::node::Port;
use smallvec::{SmallVec, smallvec};

use crate::atoms::*;
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::term::{Atom, Functor, Term};

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Int(i64),
    Float(f64),
}

use Number::{Float, Int};

impl From<Number> for Term {
    #[inline]
    fn from(number: Number) -> Term {
        match number {
            Int(value) => Term::Int(value),
            Float(value) => Term::Float(value),
        }
    }
}

impl Number {
    pub fn float(self) -> f64 {
        match self {
            Int(value) => value as f64,
            Float(value) => value,
        }
    }

    pub fn int(self) -> Result<i64> {
        match self {
            Int(value) => Ok(value),
            Float(_) => Error::Type("integer", self.into()).into(),
        }
    }

    #[inline]
    fn compare(self, other: Number) -> Ordering {
        match (self, other) {
            (Int(a), Int(b)) => a.cmp(&b),
            _ => self
                .float()
                .partial_cmp(&other.float())
                .unwrap_or(Ordering::Equal),
        }
    }
}

enum Task {
    Evaluate(Term),
    Apply(Functor),
}

impl Heap {
    /// Evaluates an expression. The port supplies the node's random numbers.
    #[inline(always)]
    pub fn evaluate(&mut self, term: Term, port: &mut Port<'_>) -> Result<Number> {
        match self.resolve(term) {
            Term::Int(value) => Ok(Int(value)),
            Term::Compound(name, 2, args)
                if let (Term::Int(a), Term::Int(b)) = (self.get(args), self.get(args + 1)) =>
            {
                binary(name, Int(a), Int(b))
            }
            expression => self.evaluate_deep(expression, port),
        }
    }

    fn evaluate_deep(&mut self, term: Term, port: &mut Port<'_>) -> Result<Number> {
        let mut tasks: SmallVec<[Task; 8]> = smallvec![Task::Evaluate(term)];
        let (mut values, mut budget) = (SmallVec::<[Number; 8]>::new(), self.budget());
        while let Some(task) = tasks.pop() {
            let mut pop = || values.pop().unwrap_or(Int(0));
            let value = match task {
                Task::Evaluate(term) => match self.resolve(term) {
                    Term::Int(value) => Int(value),
                    Term::Float(value) => Float(value),
                    Term::Atom(name) => constant(name, port)?,
                    compound @ Term::Compound(name, arity @ 1..=2, _) => {
                        budget.spend(arity.into())?;
                        self.effort += 1;
                        tasks.push(Task::Apply(name.with(arity)));
                        tasks.extend(
                            self.args(compound)
                                .iter()
                                .rev()
                                .map(|&arg| Task::Evaluate(arg)),
                        );
                        continue;
                    }
                    Term::Compound(name, arity, _) => {
                        return Error::NoFunction(name.with(arity)).into();
                    }
                    other => return Err(Error::expected("number", other)),
                },
                Task::Apply(Functor { name, arity: 1 }) => unary(name, pop(), port)?,
                Task::Apply(Functor { name, .. }) => {
                    let right = pop();
                    binary(name, pop(), right)?
                }
            };
            values.push(value);
        }
        Ok(values[0])
    }
}

pub fn is_comparison(name: Atom) -> bool {
    matches!(name, LESS | GREATER | AT_MOST | AT_LEAST | EQUAL | UNEQUAL)
}

#[inline]
pub fn holds(comparison: Atom, left: Number, right: Number) -> bool {
    match left.compare(right) {
        Ordering::Less => matches!(comparison, LESS | AT_MOST | UNEQUAL),
        Ordering::Equal => matches!(comparison, EQUAL | AT_MOST | AT_LEAST),
        Ordering::Greater => matches!(comparison, GREATER | AT_LEAST | UNEQUAL),
    }
}

fn constant(name: Atom, port: &mut Port<'_>) -> Result<Number> {
    const STEPS: i64 = 1 << f64::MANTISSA_DIGITS;
    Ok(match name {
        PI => Float(consts::PI),
        E => Float(consts::E),
        EPSILON => Float(f64::EPSILON),
        MAX_INTEGER => Int(i64::MAX),
        MIN_INTEGER => Int(i64::MIN),
        RANDOM_FLOAT => Float(port.random(1, STEPS - 1) as f64 / STEPS as f64),
        _ => return Error::NoFunction(name.with(0)).into(),
    })
}

fn unary(name: Atom, number: Number, port: &mut Port<'_>) -> Result<Number> {
    let x = number.float();
    match (name, number) {
        (PLUS, _) | (INTEGER | ROUND | TRUNCATE | FLOOR | CEILING | INTEGER_PART, Int(_)) => {
            Ok(number)
        }
        (FRACTIONAL_PART, Int(_)) => Ok(Int(0)),
        (MINUS, Int(value)) => checked(value.checked_neg()),
        (MINUS, _) => Ok(Float(-x)),
        (ABS, Int(value)) => checked(value.checked_abs()),
        (ABS, _) => Ok(Float(x.abs())),
        (SIGN, Int(value)) => Ok(Int(value.signum())),
        (SIGN, _) => Ok(Float(if x == 0.0 { x } else { x.signum() })),
        (BIT_NOT, _) => Ok(Int(!number.int()?)),
        (MSB | RANDOM, _) if number.int()? < 1 => {
            Error::Domain("not_less_than_one", number.into()).into()
        }
        (MSB, _) => Ok(Int(number.int()?.ilog2().into())),
        (RANDOM, _) => Ok(Int(port.random(0, number.int()? - 1))),
        (INTEGER | ROUND, _) => whole(x.round()),
        (TRUNCATE, _) => whole(x.trunc()),
        (FLOOR, _) => whole(x.floor()),
        (CEILING, _) => whole(x.ceil()),
        (FLOAT, _) => Ok(Float(x)),
        (INTEGER_PART, _) => Ok(Float(x.trunc())),
        (FRACTIONAL_PART, _) => Ok(Float(x.fract())),
        (SQRT, _) => finite(x.sqrt()),
        (SIN, _) => finite(libm::sin(x)),
        (COS, _) => finite(libm::cos(x)),
        (TAN, _) => finite(libm::tan(x)),
        (ASIN, _) => finite(libm::asin(x)),
        (ACOS, _) => finite(libm::acos(x)),
        (ATAN, _) => finite(libm::atan(x)),
        (EXP, _) => finite(libm::exp(x)),
        (LOG | LOG2, _) if x <= 0.0 => Error::Evaluation("undefined").into(),
        (LOG, _) => finite(libm::log(x)),
        (LOG2, _) => finite(libm::log2(x)),
        _ => Error::NoFunction(name.with(1)).into(),
    }
}

#[inline(always)]
pub fn binary(name: Atom, left: Number, right: Number) -> Result<Number> {
    match (name, left, right) {
        (PLUS, Int(a), Int(b)) => checked(a.checked_add(b)),
        (MINUS, Int(a), Int(b)) => checked(a.checked_sub(b)),
        (TIMES, Int(a), Int(b)) => checked(a.checked_mul(b)),
        _ => uncommon(name, left, right),
    }
}

fn uncommon(name: Atom, left: Number, right: Number) -> Result<Number> {
    let (x, y) = (left.float(), right.float());
    match (name, left, right) {
        (QUOTIENT | DIV | MOD | REM, Int(_), Int(0)) => Error::Evaluation("zero_divisor").into(),
        (DIVIDE, Float(0.0), _) | (DIVIDE, Int(0), Float(_)) if y == 0.0 => {
            Error::Evaluation("undefined").into()
        }
        (DIVIDE, ..) if y == 0.0 => Error::Evaluation("zero_divisor").into(),
        (POWER | CARET, ..) if x == 0.0 && y < 0.0 => Error::Evaluation("zero_divisor").into(),
        (QUOTIENT | DIV | MOD | REM | GCD | LEFT | RIGHT | BIT_AND | BIT_OR | XOR, ..) => {
            checked(integral(name, left.int()?, right.int()?))
        }
        (PLUS, ..) => finite(x + y),
        (MINUS, ..) => finite(x - y),
        (TIMES, ..) => finite(x * y),
        (DIVIDE, Int(a), Int(b)) if a.wrapping_rem(b) == 0 => checked(a.checked_div(b)),
        (DIVIDE, ..) => finite(x / y),
        // Of an integer and a float that are equal, both give the float.
        (MIN | MAX, Int(_), Float(_)) if x == y => Ok(right),
        (MIN, ..) => Ok(if left.compare(right).is_le() {
            left
        } else {
            right
        }),
        (MAX, ..) => Ok(if left.compare(right).is_ge() {
            left
        } else {
            right
        }),
        (POWER | CARET, Int(a @ (1 | -1)), Int(b)) => Ok(Int(if b % 2 == 0 { 1 } else { a })),
        (POWER | CARET, Int(a), Int(b @ 0..)) => checked(a.checked_pow(b.min(64) as u32)),
        (POWER | CARET, ..) => finite(libm::pow(x, y)),
        (ATAN | ATAN2, ..) => finite(libm::atan2(x, y)),
        (LOG, ..) if x <= 0.0 || y <= 0.0 => Error::Evaluation("undefined").into(),
        (LOG, ..) => finite(libm::log(y) / libm::log(x)),
        _ => Error::NoFunction(name.with(2)).into(),
    }
}

/// Applies an integer operation, or returns `None` on overflow. The caller has checked that
/// no divisor is zero.
fn integral(name: Atom, a: i64, b: i64) -> Option<i64> {
    let rounds_down = || a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
    let distance = b.unsigned_abs().min(64) as u32;
    match name {
        QUOTIENT => a.checked_div(b),
        DIV => Some(a.checked_div(b)? - i64::from(rounds_down())),
        REM => Some(a.wrapping_rem(b)),
        MOD => Some(a.wrapping_rem(b) + if rounds_down() { b } else { 0 }),
        GCD => {
            let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a.try_into().ok()
        }
        LEFT | RIGHT if (name == LEFT) == (b >= 0) => (i128::from(a) << distance).try_into().ok(),
        LEFT | RIGHT => Some(a >> distance.min(63)),
        BIT_AND => Some(a & b),
        BIT_OR => Some(a | b),
        _ => Some(a ^ b),
    }
}

#[inline]
fn checked(result: Option<i64>) -> Result<Number> {
    result.map_or_else(
        || Error::Evaluation("int_overflow").into(),
        |value| Ok(Int(value)),
    )
}

fn whole(value: f64) -> Result<Number> {
    checked(i64::try_from(value as i128).ok())
}

fn finite(value: f64) -> Result<Number> {
    match value {
        _ if value.is_nan() => Error::Evaluation("undefined").into(),
        _ if value.is_infinite() => Error::Evaluation("float_overflow").into(),
        _ => Ok(Float(value)),
    }
}
