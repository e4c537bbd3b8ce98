//! The Agent FORTH machine: instructions, code frames and their interpreter.
//!
//! The prompt and the agents both run here. The machine knows nothing of
//! tokens, queues or time; it reaches its node through [`Host`] alone.

mod address;
mod agent;
mod arithmetic;
mod blueprint;
mod catalogue;
mod code;
mod core;
mod fault;
pub mod footprint;
mod frame;
mod fuel;
mod fused;
mod host;
mod instruction;
mod interpreter;
mod library;
mod listing;
mod memory;
mod op;
mod services;
mod stack;
mod tuple;

pub use address::{Address, Ref, Segment, Xt};
pub use agent::{Agent, ControlState, Draft, Extra, Handling, Resume, Stage};
pub use blueprint::{Blueprint, Object};
pub use catalogue::{Catalogue, Catalogued};
pub use code::{Body, Code, Kind, LutRow, Segments};
pub use core::{Checkpoint, Context, Core};
pub use fault::Fault;
pub use frame::{BOOT_WORDS, Block, Constant, Frame, Label, Origin, Scope};
pub use fuel::Fuel;
pub use host::{
    AgentHost, Answer, Call, Cluster, Heading, Host, Outcome, Pid, Placement, Signal, TICKS_PER_MS,
    Tick, Timeout, milliseconds,
};
pub use instruction::{Operand, Property};
pub use interpreter::{Stop, interpret};
pub use library::{Library, LibraryChange, NotationData, Overlay};
pub use listing::Line;
pub use memory::{AGENT_BASE, CELL_BYTES, Memory, Region, SELF_ADDRESS};
pub use op::{INSTRUCTIONS, Op, group, op_group};
pub use stack::Stack;
pub use tuple::{Access, Pattern, Shape, Tuple, arity};

pub(crate) use tuple::copy_of;

use interpreter::Machine;
use memory::PARENT_ADDRESS;

/// The machine's word: a number, an address or a code word.
pub type Cell = i64;

/// A cell as an unsigned length or index. One that a `usize` cannot hold becomes the largest,
/// which is out of every range, so a 32-bit host gives the same fault as a 64-bit one.
#[inline]
pub fn to_usize(cell: Cell) -> usize {
    usize::try_from(cell as u64).unwrap_or(usize::MAX)
}
