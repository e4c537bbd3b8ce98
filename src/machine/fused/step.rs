//! The fused form's instructions. They name registers, and move no stack pointer.
//!
//! A block sees the data stack through a window of registers. Register 0 is the
//! deepest cell that it uses, and its temporaries lie far above the top. A slot of
//! the return stack is counted from where its top is after the block, and an address
//! from the start of the process's main memory.

use crate::machine::arithmetic::{floored, shift_left, shift_right};
use crate::machine::{Address, Cell, Op};

pub const REGISTERS: usize = 256;
pub type Register = u8;

/// The index of a block's first step.
pub type Target = u16;
/// The index of the [`Snapshot`] to leave by if a step cannot be done.
pub type Exit = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Step {
    /// Holds the place of a block that does not exist, and is never run.
    Stub,

    Constant { to: Register, value: Cell },
    Offset { to: Register, a: Register, by: Cell },
    Scale { to: Register, a: Register, by: Cell },
    Mask { to: Register, a: Register, with: Cell },
    Add { to: Register, a: Register, b: Register },
    Sub { to: Register, a: Register, b: Register },
    Mul { to: Register, a: Register, b: Register },
    Binary { to: Register, a: Register, b: Register, operation: Binary, exit: Exit },

    Fetch { to: Register, at: Register, offset: Cell, exit: Exit },
    FetchFixed { to: Register, offset: Cell, exit: Exit },
    FetchByte { to: Register, at: Register, offset: Cell, exit: Exit },
    Store { a: Register, at: Register, offset: Cell, exit: Exit },
    StoreFixed { a: Register, offset: Cell, exit: Exit },
    StoreByte { a: Register, at: Register, offset: Cell, exit: Exit },
    SetByte { byte: u8, at: Register, offset: Cell, exit: Exit },

    /// Leaves the block unless a flag is zero.
    ExpectZero { a: Register, exit: Exit },

    FromReturns { to: Register, slot: i8 },
    ToReturns { slot: i8, a: Register, by: Cell },
    SetReturns { slot: i8, value: Cell },
    Local { to: Register, index: u32, floor: i8, exit: Exit },
    ToLocal { a: Register, index: u32, floor: i8, exit: Exit },

    // The steps that end a block.
    Jump(Target),
    IfLess { a: Register, b: Register, yes: Target, no: Target },
    IfEqual { a: Register, b: Register, yes: Target, no: Target },
    IfLessThan { a: Register, n: i32, yes: Target, no: Target },
    IfEqualTo { a: Register, n: i32, yes: Target, no: Target },
    /// Counts the loop on top of the return stack; `yes` is once more.
    Loop { by: i32, yes: Target, no: Target },
    LoopBy { a: Register, yes: Target, no: Target },
    /// Pops the return stack and goes there. `exit` is the `EXIT` itself.
    Return { exit: Address },
}

impl Step {
    /// Where a step that ends a block can jump to.
    pub fn targets_mut(&mut self) -> [Option<&mut Target>; 2] {
        match self {
            Step::Jump(target) => [Some(target), None],
            Step::IfLess { yes, no, .. }
            | Step::IfEqual { yes, no, .. }
            | Step::IfLessThan { yes, no, .. }
            | Step::IfEqualTo { yes, no, .. }
            | Step::Loop { yes, no, .. }
            | Step::LoopBy { yes, no, .. } => [Some(yes), Some(no)],
            _ => [None, None],
        }
    }
}

/// What a cell of a stack holds while a block runs. Shuffling the stack and adding
/// constants only change this description, and cost nothing when the block runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Constant(Cell),
    /// What a register holds, plus a constant.
    Sum(Register, Cell),
}

/// How to rebuild the stacks as they are before one instruction of a block.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub ip: Address,
    /// The instructions of the block before that one.
    pub done: u8,
    /// The block's first step.
    pub block: Target,
    /// From register 0 up.
    pub data: Vec<Value>,
    /// From slot 0 up; none for a slot that has not changed.
    pub returns: Vec<Option<Value>>,
}

/// The operations on two cells. A comparison carries its value for true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Equal(i8),
    Unequal(i8),
    Less(i8),
    Greater(i8),
    AtMost(i8),
    AtLeast(i8),
    Below(i8),
    Above(i8),
}

impl Binary {
    /// The operation of an instruction, with the second operand if that is implied.
    pub fn of(op: Op) -> Option<(Binary, Option<Cell>)> {
        let operation = match op {
            Op::Negate => return Some((Binary::Mul, Some(-1))),
            Op::Invert => return Some((Binary::Xor, Some(-1))),
            Op::Sign => return Some((Binary::Xor, Some(Cell::MIN))),
            Op::Halve => return Some((Binary::Div, Some(2))),
            Op::Not(truth) => return Some((Binary::Equal(truth), Some(0))),
            Op::Add => Binary::Add,
            Op::Sub => Binary::Sub,
            Op::Mul => Binary::Mul,
            Op::Div => Binary::Div,
            Op::Mod => Binary::Mod,
            Op::Min => Binary::Min,
            Op::Max => Binary::Max,
            Op::And => Binary::And,
            Op::Or => Binary::Or,
            Op::Xor => Binary::Xor,
            Op::ShiftLeft => Binary::ShiftLeft,
            Op::ShiftRight => Binary::ShiftRight,
            Op::Eq(truth) => Binary::Equal(truth),
            Op::Ne(truth) => Binary::Unequal(truth),
            Op::Lt(truth) => Binary::Less(truth),
            Op::Gt(truth) => Binary::Greater(truth),
            Op::Le(truth) => Binary::AtMost(truth),
            Op::Ge(truth) => Binary::AtLeast(truth),
            Op::Below(truth) => Binary::Below(truth),
            Op::Above(truth) => Binary::Above(truth),
            _ => return None,
        };
        Some((operation, None))
    }

    /// The result, or none where the instruction would fault.
    #[inline]
    pub fn apply(self, a: Cell, b: Cell) -> Option<Cell> {
        let flag = |holds: bool, truth: i8| Cell::from(holds) * Cell::from(truth);
        Some(match self {
            Binary::Add => a.wrapping_add(b),
            Binary::Sub => a.wrapping_sub(b),
            Binary::Mul => a.wrapping_mul(b),
            Binary::Div => floored(a, b).ok()?[1],
            Binary::Mod => floored(a, b).ok()?[0],
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            Binary::And => a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::ShiftLeft => shift_left(a, b),
            Binary::ShiftRight => shift_right(a, b),
            Binary::Equal(truth) => flag(a == b, truth),
            Binary::Unequal(truth) => flag(a != b, truth),
            Binary::Less(truth) => flag(a < b, truth),
            Binary::Greater(truth) => flag(a > b, truth),
            Binary::AtMost(truth) => flag(a <= b, truth),
            Binary::AtLeast(truth) => flag(a >= b, truth),
            Binary::Below(truth) => flag((a as u64) < b as u64, truth),
            Binary::Above(truth) => flag(a as u64 > b as u64, truth),
        })
    }
}
