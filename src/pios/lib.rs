//! PIOS: tool boxes, and agents that carry their stacks from one to another.
//!
//! After M. Prince, *PIOS Virtual Machine and Code* (1994). A [`ToolBox`] is a
//! process that holds code and global stacks, and only ever runs in order to move.
//! An [`Agent`] is a process that runs that code. The [`Basement`] is the
//! programmer's way in.

mod agent;
mod assembler;
mod basement;
mod limits;
mod panels;
mod queues;
mod route;
mod stack;
mod stored;
mod tables;
mod toolbox;
mod trap;
mod vmcode;
mod workspace;

use agent::Agent;
use basement::{Basement, Record, Recorded};
use route::Route;
use stack::{Stack, StackId, Stacks};
use toolbox::{Goal, Relocation, ToolBox};
use trap::{Cause, Trap};
use workspace::{Address, Directory, TOOLBOX};

use basement_image::section::Registration;
use basement_notation::Kind;

pub static NOTATION: Registration = Registration::new::<stored::Section>(KINDS);

/// The name of the notation, under which the session keeps the [`Basement`] and the library
/// keeps the [`Directory`].
const FAMILY: &str = "pios";

const KINDS: &[Kind] = &[Kind {
    name: "pios",
    switch: "%pios",
    help: "Switch to PIOS: build tool boxes, and type vmcode inside one",
    family: FAMILY,
    overview: None,
    words: &[],
    internal_keys: &[TOOLBOX],
    constant_mark: Some("'"),
    new: || Box::new(Basement::default()),
}];
