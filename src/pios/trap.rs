//! The errors that send an agent to mark 0.

use basement_notation::wording::counted;
use basement_vm::machine::Fault;

/// What kind of error it is. The number is what mark 0 finds on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Underflow = 1,
    Overflow = 2,
    Unreachable = 3,
    BadPath = 4,
    BadStack = 5,
    Arithmetic = 6,
    BadArgument = 7,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    pub cause: Cause,
    pub message: String,
}

impl Cause {
    pub fn trap(self, message: impl Into<String>) -> Trap {
        Trap {
            cause: self,
            message: message.into(),
        }
    }
}

impl Trap {
    pub fn underflow(needed: usize, held: usize) -> Trap {
        let needed = counted(needed, "byte");
        Cause::Underflow.trap(format!(
            "stack underflow: this needs {needed}, and finds {held}"
        ))
    }
}

impl From<Trap> for Fault {
    fn from(trap: Trap) -> Fault {
        let code = match trap.cause {
            Cause::Underflow => Fault::StackUnderflow.code() as i32,
            Cause::Overflow => Fault::NO_ROOM,
            Cause::Unreachable => Fault::NO_LINK,
            Cause::BadPath => Fault::UNDEFINED,
            Cause::Arithmetic => Fault::OutOfRange.code() as i32,
            Cause::BadStack | Cause::BadArgument => Fault::BAD_ARGUMENT,
        };
        Fault::new(code, trap.message)
    }
}

/// A fault of the node, such as a full tuple space, becomes a trap of the agent.
impl From<Fault> for Trap {
    fn from(fault: Fault) -> Trap {
        let is_full = fault.code() == i64::from(Fault::NO_ROOM);
        let cause = match is_full {
            true => Cause::Overflow,
            false => Cause::BadArgument,
        };
        cause.trap(fault.to_string())
    }
}
