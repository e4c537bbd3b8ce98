//! The Agent FORTH machine: instructions, code frames and their interpreter.
//!
//! The prompt and the agents both run here. The machine knows nothing of
//! tokens, queues or time; it reaches its node through [`Host`] alone.

mod address;
mod agent;
mod arithmetic;
mod blueprint;
mod code;
mod core;
mod fault;
mod frame;
mod fuel;
mod fused;
mod host;
mod interpreter;
mod library;
mod listing;
mod memory;
mod op;
mod services;
mod stack;
mod tuple;

pub use address::{Address, Ref, Segment, Xt};
pub use agent::{Agent, Draft, Extra, Handling, Resume, Stage};
pub use blueprint::{Blueprint, Object};
pub use code::{Body, Code, Kind, LutRow, Segments};
pub use core::{Checkpoint, Context, Core};
pub use fault::Fault;
pub use frame::{BOOT_WORDS, Block, Constant, Frame, Label, Origin};
pub use fuel::Fuel;
pub use host::{
    Answer, Call, Cluster, Heading, Host, Outcome, Patience, Pid, Placement, Signal, TICKS_PER_MS,
    Tick, milliseconds,
};
pub use interpreter::{Machine, Stop};
pub use library::{Library, Shelf};
pub use listing::Line;
pub use memory::{AGENT_BASE, CELL_BYTES, Memory, PARENT_ADDRESS, Region, SELF_ADDRESS};
pub use op::{INSTRUCTIONS, Op};
pub use stack::Stack;
pub use tuple::{Access, Pattern, Tuple, arity, copy_of};

/// The machine's word: a number, an address or a code word.
pub type Cell = i64;
