//! Tuples, and the patterns that pick them.
//!
//! Together, the `inline(always)` here save a round trip of tuples 5% of its machine instructions.

use smallvec::SmallVec;

use super::{Cell, Fault, Stack, footprint};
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

/// Copies cells. For a few, this is faster than the call of `memcpy` in `from_slice`.
#[inline(always)]
pub fn copy_of<const N: usize>(cells: &[Cell]) -> SmallVec<[Cell; N]> {
    if cells.len() > N {
        return SmallVec::from_slice(cells);
    }
    let padded = std::array::from_fn(|index| cells.get(index).copied().unwrap_or(0));
    SmallVec::from_buf_and_len(padded, cells.len())
}

/// A tuple with holes. A field is a given value, or a formal that matches any.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pattern {
    /// The first fields. Formals and places beyond the arity hold zero.
    head: [Cell; HEAD],
    /// The other fields. None if all of them are formals.
    tail: Option<Box<[Cell; TUPLE_ARITY - HEAD]>>,
    shape: Shape,
}

const HEAD: usize = 4;

/// A pattern without its values: how many fields it has, and which are given.
///
/// The two share one word. Written in halves, it would stall the copy of a new pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape(u64);

impl Shape {
    #[inline]
    fn new(arity: usize, given: u32) -> Shape {
        Shape((arity as u64) << 32 | u64::from(given))
    }

    #[inline]
    pub fn arity(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// Bit n is set if field n is given.
    #[inline]
    fn given(self) -> u32 {
        self.0 as u32
    }

    /// The places of the given fields.
    pub fn places(self) -> impl Iterator<Item = usize> {
        (0..self.arity()).filter(move |place| self.given() >> place & 1 == 1)
    }

    /// Whether a field other than the leading one is given.
    pub fn gives_more_than_a_key(self) -> bool {
        self.given() > 1
    }

    pub fn last_field_alone(self) -> Shape {
        let given = self.given().checked_ilog2().map_or(0, |last| 1 << last);
        Shape::new(self.arity(), given)
    }

    /// The one pattern of this shape that matches a tuple. None if the arities differ.
    #[inline]
    pub fn pattern(self, tuple: &[Cell]) -> Option<Pattern> {
        let fill = || Pattern::fill(self.arity(), self.given(), |index| Ok(tuple[index])).ok();
        (tuple.len() == self.arity()).then(fill)?
    }
}

impl Pattern {
    pub fn heap_bytes(&self) -> usize {
        let tail = self.tail.as_deref();
        tail.map_or(0, |tail| footprint::slice(tail))
    }

    pub fn new(fields: impl IntoIterator<Item = Option<Cell>>) -> Result<Pattern, Fault> {
        let fields: SmallVec<[Option<Cell>; HEAD]> = fields.into_iter().collect();
        let bit = |given, field: &Option<Cell>| given << 1 | u32::from(field.is_some());
        let (arity, given) = (
            arity(fields.len() as Cell)?,
            fields.iter().rev().fold(0, bit),
        );
        Pattern::fill(arity, given, |index| Ok(fields[index].unwrap_or(0)))
    }

    /// A field, if it is given.
    #[inline(always)]
    pub(crate) fn field(&self, index: usize) -> Option<Cell> {
        match index.checked_sub(HEAD) {
            _ if self.shape.given() >> index & 1 == 0 => None,
            None => Some(self.head[index]),
            Some(index) => Some(self.tail.as_ref()?[index]),
        }
    }

    /// Pops `a1 ... mask d`. The leftmost of the mask's d digits is the first field.
    #[inline(always)]
    pub fn pop(stack: &mut Stack) -> Result<Pattern, Fault> {
        let [mask, fields] = stack.take()?;
        let fields = arity(fields)?;
        if mask >> fields != 0 {
            return Err(bad_mask(mask, fields));
        }
        let given = (mask as u32).reverse_bits() >> (32 - fields);
        Pattern::fill(fields, given, |_| stack.pop())
    }

    /// Asks for the value of each given field, from the last to the first.
    #[inline(always)]
    fn fill(
        arity: usize,
        given: u32,
        mut value: impl FnMut(usize) -> Result<Cell, Fault>,
    ) -> Result<Pattern, Fault> {
        let mut field = |index: usize| {
            if given >> index & 1 == 1 {
                value(index)
            } else {
                Ok(0)
            }
        };
        let mut tail = None;
        if given >> HEAD != 0 {
            let rest = tail.insert(Box::new([0; TUPLE_ARITY - HEAD]));
            for index in (HEAD..arity).rev() {
                rest[index - HEAD] = field(index)?;
            }
        }
        let [d, c, b, a] = [field(3)?, field(2)?, field(1)?, field(0)?];
        Ok(Pattern {
            head: [a, b, c, d],
            tail,
            shape: Shape::new(arity, given),
        })
    }

    #[inline]
    pub fn arity(&self) -> usize {
        self.shape.arity()
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn fields(&self) -> impl DoubleEndedIterator<Item = Option<Cell>> + ExactSizeIterator {
        (0..self.arity()).map(|index| self.field(index))
    }

    /// The leading field, if it is given.
    #[inline]
    pub fn key(&self) -> Option<Cell> {
        self.field(0)
    }

    #[inline(always)]
    pub fn matches(&self, tuple: &[Cell]) -> bool {
        let agrees = |(index, &value)| self.field(index).is_none_or(|given| given == value);
        tuple.len() == self.arity() && tuple.iter().enumerate().all(agrees)
    }

    /// Pushes what the formals matched, so that the earliest ends up on top.
    #[inline(always)]
    pub fn push_formals(&self, tuple: &[Cell], stack: &mut Stack) -> Result<(), Fault> {
        for (index, &value) in tuple.iter().enumerate().rev() {
            if self.shape.given() >> index & 1 == 0 {
                stack.push(value)?;
            }
        }
        Ok(())
    }
}

/// Checks the number of fields that a tuple is said to have.
#[inline]
pub fn arity(fields: Cell) -> Result<usize, Fault> {
    if (1..=TUPLE_ARITY as Cell).contains(&fields) {
        Ok(fields as usize)
    } else {
        Err(bad_arity(fields))
    }
}

#[cold]
fn bad_arity(fields: Cell) -> Fault {
    Fault::argument(format!(
        "a tuple has 1 to {TUPLE_ARITY} fields, not {fields}"
    ))
}

#[cold]
fn bad_mask(mask: Cell, fields: usize) -> Fault {
    Fault::argument(format!(
        "the mask {mask:#b} does not fit a tuple of {fields} fields"
    ))
}
