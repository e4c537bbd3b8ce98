//! PIOS: tool boxes, and agents that carry their stacks from one to another.
//!
//! After M. Prince, *PIOS Virtual Machine and Code* (1994). A [`ToolBox`] is a
//! process that holds code and global stacks, and only ever runs in order to move.
//! An [`Agent`] is a process that runs that code. The [`Basement`] is the
//! programmer's way in.

pub mod agent;
pub mod assembler;
mod basement;
pub mod limits;
mod panels;
mod route;
mod stack;
mod toolbox;
mod trap;
pub mod vmcode;
mod workspace;

pub use agent::Agent;
pub use basement::{Basement, Record, Recorded};
pub use route::Route;
pub use stack::{Stack, StackId, Stacks};
pub use toolbox::{Errand, Goal, ToolBox};
pub use trap::{Cause, Trap};
pub use workspace::{Address, Atlas, TOOLBOX};

use basement_notation::Kind;

/// The name under which the session keeps the [`Basement`], and the library the [`Atlas`].
pub const FAMILY: &str = "pios";

pub const KINDS: &[Kind] = &[Kind {
    name: "pios",
    switch: "%pios",
    help: "Switch to PIOS: build tool boxes, and type vmcode inside one",
    family: FAMILY,
    overview: None,
    words: &[],
    new: || Box::new(Basement::default()),
}];
