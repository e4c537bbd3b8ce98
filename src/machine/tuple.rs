//! Tuples, and the patterns that pick them.

use smallvec::SmallVec;

use super::{Cell, Fault, Stack};
use crate::limits::TUPLE_ARITY;

pub type Tuple = SmallVec<[Cell; 4]>;

/// What happens to a tuple that matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It is removed, as by `in`.
    Take,
    /// It stays, as with `rd`.
    Read,
}

/// A tuple with holes. A field is a given value, or a formal that matches any.
#[derive(Debug, PartialEq, Eq)]
pub struct Pattern {
    /// A formal's place holds zero.
    values: Tuple,
    /// Bit n is set if field n is given.
    given: u32,
}

/// A `SmallVec` clones cell by cell, where this copies.
impl Clone for Pattern {
    #[inline]
    fn clone(&self) -> Pattern {
        Pattern {
            values: Tuple::from_slice(&self.values),
            given: self.given,
        }
    }
}

impl Pattern {
    pub fn new(fields: impl IntoIterator<Item = Option<Cell>>) -> Result<Pattern, Fault> {
        let fields: SmallVec<[Option<Cell>; 4]> = fields.into_iter().collect();
        arity(fields.len() as Cell)?;
        let bit = |given, field: &Option<Cell>| given << 1 | u32::from(field.is_some());
        Ok(Pattern {
            values: fields.iter().map(|field| field.unwrap_or(0)).collect(),
            given: fields.iter().rev().fold(0, bit),
        })
    }

    /// Pops `a1 ... mask d`. The leftmost of the mask's d digits is the first field.
    #[inline]
    pub fn pop(stack: &mut Stack) -> Result<Pattern, Fault> {
        let [mask, fields] = stack.take()?;
        let fields = arity(fields)?;
        if mask >> fields != 0 {
            let cause = format!("the mask {mask:#b} does not fit a tuple of {fields} fields");
            return Err(Fault::argument(cause));
        }
        let given = (mask as u32).reverse_bits() >> (32 - fields);
        let mut values = match fields {
            ..=4 => Tuple::from_buf_and_len([0; 4], fields),
            _ => Tuple::from_elem(0, fields),
        };
        for (index, value) in values.iter_mut().enumerate().rev() {
            if given >> index & 1 == 1 {
                *value = stack.pop()?;
            }
        }
        Ok(Pattern { values, given })
    }

    pub fn arity(&self) -> usize {
        self.values.len()
    }

    pub fn fields(&self) -> impl DoubleEndedIterator<Item = Option<Cell>> + ExactSizeIterator {
        let fields = self.values.iter().enumerate();
        fields.map(|(index, &value)| (self.given >> index & 1 == 1).then_some(value))
    }

    /// The leading field, if it is given.
    #[inline]
    pub fn key(&self) -> Option<Cell> {
        self.values.first().copied().filter(|_| self.given & 1 == 1)
    }

    #[inline]
    pub fn matches(&self, tuple: &[Cell]) -> bool {
        let fields = self.values.iter().zip(tuple).enumerate();
        let differing = fields.fold(0, |bits, (index, (a, b))| bits | u32::from(a != b) << index);
        tuple.len() == self.arity() && differing & self.given == 0
    }

    /// Pushes what the formals matched, so that the earliest ends up on top.
    #[inline]
    pub fn push_formals(&self, tuple: &[Cell], stack: &mut Stack) -> Result<(), Fault> {
        for (index, &value) in tuple.iter().enumerate().rev() {
            if self.given >> index & 1 == 0 {
                stack.push(value)?;
            }
        }
        Ok(())
    }
}

/// Checks the number of fields that a tuple is said to have.
pub fn arity(fields: Cell) -> Result<usize, Fault> {
    if (1..=TUPLE_ARITY as Cell).contains(&fields) {
        Ok(fields as usize)
    } else {
        let cause = format!("a tuple has 1 to {TUPLE_ARITY} fields, not {fields}");
        Err(Fault::argument(cause))
    }
}
