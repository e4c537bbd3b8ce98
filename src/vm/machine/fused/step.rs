//! The fused form's instructions. They name registers, and move no stack pointer.
//!
//! A block sees the data stack through a window of registers. Register 0 is the deepest cell
//! that the block uses, and its temporaries lie far above the top. The slots of the return
//! stack are numbered in the same way. A memory address is counted from the base of the
//! process's main memory.

use super::budget::Budget;
use crate::machine::arithmetic::{floored, shift_left, shift_right};
use crate::machine::{Address, Cell, Segment};

pub const REGISTERS: usize = 256;
pub type Register = u8;
pub type Slot = u8;

/// The register for the cell that is on top of the return stack when a block begins: usually
/// a loop's index. A block that reads it copies it in its first step. A loop step sets it
/// directly, and jumps past that first step.
pub const INDEX: Register = 71;

/// The index of the step at which a block is entered.
pub type Target = u32;
/// The index of the [`Snapshot`] from which the stacks are rebuilt if a step cannot be done.
pub type Exit = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum FusedStep {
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

    FromReturns { to: Register, slot: Slot },
    ToReturns { slot: Slot, a: Register, by: Cell },
    SetReturns { slot: Slot, value: Cell },
    // These two fail unless the local lies below slot 0, where the block changes nothing
    // else.
    Local { to: Register, index: u32, exit: Exit },
    ToLocal { a: Register, index: u32, exit: Exit },

    // Host calls that never block and do not read the clock, which is not kept up inside a
    // block.
    Own { to: Register },
    Parent { to: Register },
    Link { to: Register, a: Register, b: Register },
    Random { to: Register, a: Register, b: Register, exit: Exit },

    /// Leaves the block unless a flag is zero.
    ExpectZero { a: Register, exit: Exit },
    // The forks. If the condition holds, the path goes on `skip` steps further.
    IfLess { a: Register, b: Register, skip: u16 },
    IfEqual { a: Register, b: Register, skip: u16 },
    IfLessThan { a: Register, n: Cell, skip: u16 },
    IfEqualTo { a: Register, n: Cell, skip: u16 },

    // The steps that end a path. `leaves` is what the path leaves of both stacks and of the
    // block's fuel. `change` is `leaves` minus what the next block needs.
    Jump { to: Target, change: Budget },
    /// Counts the loop whose limit is in `slot`, and jumps unless it is over.
    Loop { slot: Slot, by: i16, to: Target, change: Budget },
    LoopBy { slot: Slot, a: Register, to: Target, change: Budget },
    /// Pops the return stack and goes there. The address is that of the `EXIT`.
    Return { segment: Segment, offset: u32, leaves: Budget },
    /// Hands over to the plain interpreter.
    Leave { segment: Segment, offset: u32, leaves: Budget },
    /// Becomes a `Jump` or a `Leave` when it is first reached.
    Stub { segment: Segment, offset: u32, leaves: Budget },
    /// Follows the last path, so that every step that is run has another after it.
    End,
}

impl FusedStep {
    pub fn stub(Address { segment, offset }: Address, leaves: Budget) -> FusedStep {
        FusedStep::Stub {
            segment,
            offset,
            leaves,
        }
    }

    pub fn leave(Address { segment, offset }: Address, leaves: Budget) -> FusedStep {
        FusedStep::Leave {
            segment,
            offset,
            leaves,
        }
    }

    /// How far a fork skips.
    pub fn skip_mut(&mut self) -> Option<&mut u16> {
        match self {
            FusedStep::IfLess { skip, .. }
            | FusedStep::IfEqual { skip, .. }
            | FusedStep::IfLessThan { skip, .. }
            | FusedStep::IfEqualTo { skip, .. } => Some(skip),
            _ => None,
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
    /// The depths of both stacks there, and the block's fuel that is not yet spent.
    pub leaves: Budget,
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
    /// Whether [`Binary::apply`] can fail, so that its step needs a snapshot.
    pub fn can_fail(self) -> bool {
        use Binary::*;
        match self {
            Div | Mod => true,
            Add | Sub | Mul | Min | Max | And | Or | Xor | ShiftLeft | ShiftRight => false,
            Equal(_) | Unequal(_) | Less(_) | Greater(_) | AtMost(_) | AtLeast(_) => false,
            Below(_) | Above(_) => false,
        }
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
