//! The algebra: what the operators and functions make of values.

use std::cmp::Ordering;

use super::Value;
use super::list::List;
use super::value::{Evaluated, NoValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    /// Each operator with its symbol and its precedence. `<=` comes before `<`, so that the
    /// parser finds the longer one first.
    pub const ALL: [(Operator, &str, u8); 13] = [
        (Operator::Or, "||", 1),
        (Operator::And, "&&", 2),
        (Operator::Equal, "==", 3),
        (Operator::Unequal, "!=", 3),
        (Operator::AtMost, "<=", 4),
        (Operator::AtLeast, ">=", 4),
        (Operator::Less, "<", 4),
        (Operator::Greater, ">", 4),
        (Operator::Add, "+", 5),
        (Operator::Subtract, "-", 5),
        (Operator::Multiply, "*", 6),
        (Operator::Divide, "/", 6),
        (Operator::Remainder, "%", 6),
    ];

    pub fn mark(self) -> &'static str {
        Operator::ALL[self as usize].1
    }

    pub fn binding(self) -> u8 {
        Operator::ALL[self as usize].2
    }

    pub fn apply(self, left: &Value, right: &Value) -> Evaluated {
        let truth = match self {
            Operator::Or => left.to_truth()? || right.to_truth()?,
            Operator::And => left.to_truth()? && right.to_truth()?,
            Operator::Equal => are_equal(left, right),
            Operator::Unequal => !are_equal(left, right),
            Operator::AtMost => compare(left, right)?.is_le(),
            Operator::AtLeast => compare(left, right)?.is_ge(),
            Operator::Less => compare(left, right)?.is_lt(),
            Operator::Greater => compare(left, right)?.is_gt(),
            Operator::Add => return add(left, right),
            Operator::Subtract => return calculate(left, right, i64::checked_sub, |a, b| a - b),
            Operator::Multiply => return calculate(left, right, i64::checked_mul, |a, b| a * b),
            Operator::Divide | Operator::Remainder if right.to_float()? == 0.0 => {
                return Err(NoValue::failed("division by zero"));
            }
            Operator::Divide => return calculate(left, right, i64::checked_div, |a, b| a / b),
            Operator::Remainder => {
                return calculate(left, right, |a, b| Some(a.wrapping_rem(b)), |a, b| a % b);
            }
        };
        Ok(Value::Truth(truth))
    }
}

fn overflow() -> NoValue {
    NoValue::failed("the result does not fit in 64 bits")
}

/// Integers stay integers, unless they meet a float.
fn calculate(
    left: &Value,
    right: &Value,
    whole: fn(i64, i64) -> Option<i64>,
    float: fn(f64, f64) -> f64,
) -> Evaluated {
    if matches!(left, Value::Float(_)) || matches!(right, Value::Float(_)) {
        return Value::float(float(left.to_float()?, right.to_float()?));
    }
    let result = whole(left.to_integer()?, right.to_integer()?);
    result.map(Value::Integer).ok_or_else(overflow)
}

fn add(left: &Value, right: &Value) -> Evaluated {
    match (left, right) {
        (Value::Text(left), Value::Text(right)) => Value::text(&[&**left, right].concat()),
        (Value::List(left), Value::List(right)) => Value::list(List::joined(left, right)),
        _ => calculate(left, right, i64::checked_add, |a, b| a + b),
    }
}

fn compare(left: &Value, right: &Value) -> Evaluated<Ordering> {
    match (left, right) {
        (Value::Text(left), Value::Text(right)) => Ok(left.cmp(right)),
        (Value::Integer(left), Value::Integer(right)) => Ok(left.cmp(right)),
        _ => Ok(left.to_float()?.total_cmp(&right.to_float()?)),
    }
}

fn are_equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::List(left), Value::List(right)) => {
            let mut pairs = left.items().zip(right.items());
            left.len() == right.len() && pairs.all(|(a, b)| are_equal(a, b))
        }
        _ => compare(left, right).is_ok_and(Ordering::is_eq),
    }
}

pub fn negate(value: &Value) -> Evaluated {
    Operator::Subtract.apply(&Value::Integer(0), value)
}

pub fn length(value: &Value) -> Evaluated {
    match value {
        Value::Text(text) => Ok(Value::Integer(text.chars().count() as i64)),
        Value::List(list) => Ok(Value::Integer(list.len() as i64)),
        _ => Err(value.is_not("a list or a string")),
    }
}

/// The item of a list or the character of a string, counted from 1.
pub fn item(whole: &Value, index: &Value) -> Evaluated {
    let (index, length) = (index.to_integer()?, length(whole)?);
    let at = usize::try_from(index.saturating_sub(1)).ok();
    let found = at.and_then(|at| match whole {
        Value::Text(text) => Some(Value::Text(text.chars().nth(at)?.to_string().into())),
        Value::List(list) => list.get(at).cloned(),
        _ => None,
    });
    found.ok_or_else(|| NoValue::failed(format!("there is no item {index} among {length}")))
}

/// A function whose result depends on its arguments alone.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub arity: usize,
    pub apply: fn(&[Value]) -> Evaluated,
}

const fn function(name: &'static str, arity: usize, apply: fn(&[Value]) -> Evaluated) -> Function {
    Function { name, arity, apply }
}

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function("abs", 1, |x| if x[0].to_float()? < 0.0 { negate(&x[0]) } else { Ok(x[0].clone()) }),
    function("min", 2, |x| Ok(x[usize::from(compare(&x[0], &x[1])?.is_gt())].clone())),
    function("max", 2, |x| Ok(x[usize::from(compare(&x[0], &x[1])?.is_lt())].clone())),
    function("int", 1, |x| truncate(&x[0])),
    function("float", 1, |x| Value::float(x[0].to_float()?)),
    function("str", 1, |x| Value::text(&x[0].plain())),
    function("sqrt", 1, |x| Value::float(libm::sqrt(x[0].to_float()?))),
    function("sin", 1, |x| Value::float(libm::sin(x[0].to_float()?))),
    function("cos", 1, |x| Value::float(libm::cos(x[0].to_float()?))),
    function("atan2", 2, |x| Value::float(libm::atan2(x[0].to_float()?, x[1].to_float()?))),
    function("exp", 1, |x| Value::float(libm::exp(x[0].to_float()?))),
    function("log", 1, |x| Value::float(libm::log(x[0].to_float()?))),
    function("pow", 2, |x| Value::float(libm::pow(x[0].to_float()?, x[1].to_float()?))),
];

fn truncate(value: &Value) -> Evaluated {
    match *value {
        Value::Float(float) => i64::try_from(float as i128).map_err(|_| overflow()),
        _ => value.to_integer(),
    }
    .map(Value::Integer)
}
