//! The arithmetic, comparison and conversion of values.

use std::cmp::Ordering;

use crate::vmcode::{Type, Value};
use crate::{Cause, Trap};

/// Applies the operation that suits the values' type. Integers wrap around.
pub fn calculate(
    (a, b): (Value, Value),
    integers: fn(i64, i64) -> i64,
    floats: fn(f64, f64) -> f64,
) -> Value {
    match a.ty() {
        Type::Float => Value::float(floats(a.as_float(), b.as_float())),
        _ => on_integers((a, b), integers),
    }
}

pub fn on_integers((a, b): (Value, Value), operation: fn(i64, i64) -> i64) -> Value {
    Value::number(a.ty(), operation(a.as_integer(), b.as_integer()))
}

pub fn add((a, b): (Value, Value)) -> Result<Value, Trap> {
    match a.ty() {
        Type::String | Type::Block => Value::sequence(a.ty(), &[a.data(), b.data()].concat()),
        _ => Ok(calculate((a, b), i64::wrapping_add, |a, b| a + b)),
    }
}

/// Returns the operands, or a trap if they would divide an integer by zero.
pub fn divisible((a, b): (Value, Value)) -> Result<(Value, Value), Trap> {
    match b.ty().is_integer() && b.as_integer() == 0 {
        true => Err(Cause::Arithmetic.trap("division by zero")),
        false => Ok((a, b)),
    }
}

/// `None` if either value is a NaN.
pub fn compare((a, b): (Value, Value)) -> Option<Ordering> {
    match a.ty() {
        Type::Float => a.as_float().partial_cmp(&b.as_float()),
        Type::String | Type::Block | Type::Path => Some(a.data().cmp(b.data())),
        _ => Some(a.as_integer().cmp(&b.as_integer())),
    }
}

/// An integer keeps its low bits. A float loses its fraction, and has to fit.
pub fn convert(value: Value, to: Type) -> Result<Value, Trap> {
    match (value.ty(), to) {
        (Type::Float, Type::Float) => Ok(value),
        (Type::Float, _) => {
            let whole = value.as_float().trunc();
            let bound = (1u64 << (8 * to.width() - 1)) as f64;
            if !(-bound..bound).contains(&whole) {
                let message = format!("{value} does not fit in {} bits", to.suffix());
                return Err(Cause::Arithmetic.trap(message));
            }
            Ok(Value::number(to, whole as i64))
        }
        (_, Type::Float) => Ok(Value::float(value.as_integer() as f64)),
        _ => Ok(Value::number(to, value.as_integer())),
    }
}

/// What `Print` writes.
pub fn printed(value: &Value) -> Vec<u8> {
    match value.ty() {
        Type::String | Type::Block => value.data().to_vec(),
        Type::Float => format!("{:?}", value.as_float()).into_bytes(),
        Type::Path => value.to_string().into_bytes(),
        _ => value.as_integer().to_string().into_bytes(),
    }
}
