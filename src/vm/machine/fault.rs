//! What can go wrong in a running process, in plain words.

use thiserror::Error;

use super::Cell;
use crate::limits;

/// Why an instruction failed. `catch` sees it as [`Fault::code`].
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum Fault {
    #[error("stack underflow: this needs more than the stack holds")]
    StackUnderflow,
    #[error("stack overflow: more than {} cells", limits::STACK_CELLS)]
    StackOverflow,
    #[error("return stack underflow: nothing was put there")]
    ReturnUnderflow,
    #[error("return stack overflow: a recursion that never ends?")]
    ReturnOverflow,
    #[error("invalid memory address {0}")]
    BadAddress(Cell),
    #[error("the memory at address {0} can only be read")]
    ReadOnly(Cell),
    #[error("division by zero")]
    DivisionByZero,
    #[error("the result does not fit in a cell")]
    OutOfRange,
    #[error("{0} is not a return address: `>r` without `r>`, or `exit` without `unloop`?")]
    BadReturn(Cell),
    #[error("{0} is not an execution token")]
    BadXt(Cell),
    #[error("the code word {0:#x} is not an instruction")]
    BadInstruction(Cell),
    #[error("a jump left the code frame")]
    BadJump,
    #[error("{}", meaning(*.0))]
    Thrown(Cell),
    /// Any other cause, with its throw code.
    #[error("{1}")]
    Other(i32, Box<str>),
}

/// Throw codes. Those above -256 are the standard's, and the rest are ours.
impl Fault {
    pub const ABORT: i32 = -1;
    pub const ABORT_MESSAGE: i32 = -2;
    pub const DICTIONARY_FULL: i32 = -8;
    pub const UNDEFINED: i32 = -13;
    pub const COMPILE_ONLY: i32 = -14;
    pub const NO_NAME: i32 = -16;
    pub const STRING_OVERFLOW: i32 = -18;
    pub const UNSUPPORTED: i32 = -21;
    pub const CONTROL_MISMATCH: i32 = -22;
    pub const BAD_ARGUMENT: i32 = -24;
    pub const INTERRUPT: i32 = -28;
    pub const COMPILER_NESTING: i32 = -29;
    pub const NOT_CREATED: i32 = -31;
    pub const BAD_NAME: i32 = -32;
    pub const FILE: i32 = -37;
    pub const NO_FILE: i32 = -38;
    pub const END_OF_FILE: i32 = -39;
    pub const NO_LINK: i32 = -300;
    pub const NO_ROOM: i32 = -301;
    pub const BAD_FRAME: i32 = -302;
    pub const RUNAWAY: i32 = -303;
    pub const DEADLOCK: i32 = -304;
    pub const NESTED_TOO_DEEP: i32 = -305;

    pub fn new(code: i32, message: impl Into<Box<str>>) -> Fault {
        Fault::Other(code, message.into())
    }

    /// An argument that makes no sense.
    pub fn argument(message: impl Into<Box<str>>) -> Fault {
        Fault::new(Fault::BAD_ARGUMENT, message)
    }

    /// A limit on processes, tuples, signals or code has been reached.
    pub fn no_room(message: impl Into<Box<str>>) -> Fault {
        Fault::new(Fault::NO_ROOM, message)
    }

    /// A frame that is malformed, or lacks something.
    pub fn frame(message: impl Into<Box<str>>) -> Fault {
        Fault::new(Fault::BAD_FRAME, message)
    }

    pub fn unsupported(message: impl Into<Box<str>>) -> Fault {
        Fault::new(Fault::UNSUPPORTED, message)
    }

    pub fn code(&self) -> Cell {
        match *self {
            Fault::StackOverflow => -3,
            Fault::StackUnderflow => -4,
            Fault::ReturnOverflow => -5,
            Fault::ReturnUnderflow => -6,
            Fault::BadAddress(_) | Fault::BadXt(_) | Fault::BadJump => -9,
            Fault::DivisionByZero => -10,
            Fault::OutOfRange => -11,
            Fault::ReadOnly(_) => -20,
            Fault::BadReturn(_) => -25,
            Fault::BadInstruction(_) => Fault::BAD_FRAME.into(),
            Fault::Thrown(code) => code,
            Fault::Other(code, _) => code.into(),
        }
    }
}

/// What a code means when a program throws it itself.
fn meaning(code: Cell) -> String {
    let known = match code {
        -1 | -2 => "aborted",
        -3 => "stack overflow",
        -4 => "stack underflow",
        -5 => "return stack overflow",
        -6 => "return stack underflow",
        -8 => "the dictionary is full",
        -9 => "invalid memory address",
        -10 => "division by zero",
        -11 => "the result does not fit in a cell",
        -13 => "unknown word",
        -17 => "the picture of a number is longer than 256 characters",
        -18 => "a counted string holds at most 255 bytes",
        -21 => "unsupported operation",
        -24 => "invalid argument",
        -28 => "interrupted",
        -37 => "a file could not be read or written",
        -38 => "no such file",
        -39 => "unexpected end of file",
        -59 => "out of memory",
        -300 => "no link in that direction",
        -301 => "no room on this node",
        _ => return format!("exception {code} was thrown, and nothing caught it"),
    };
    format!("{known} (exception {code})")
}
