//! The sections of an image that belong to the other notations.
//!
//! Each section holds all of its notation: code that is shared, the state of its
//! processes by id, and its half of the prompt. The process table is not its concern.

pub mod adm;
pub mod eel;
pub mod pios;
pub mod scriptic;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::machine::{Library, Pid, Shelf};
use crate::node::Program;
use crate::notations::Notation;

/// What a notation picks its own from.
pub struct Saving<'a> {
    /// Every process that is not an Agent FORTH agent, in order.
    pub programs: Vec<(Pid, &'a dyn Program)>,
    pub notations: &'a BTreeMap<&'static str, Box<dyn Notation>>,
    pub library: &'a Library,
}

/// What the notations have read back, and checked.
#[derive(Default)]
pub struct Restored {
    pub programs: BTreeMap<Pid, Box<dyn Program>>,
    pub notations: BTreeMap<&'static str, Box<dyn Notation>>,
    pub shelves: BTreeMap<&'static str, Arc<dyn Shelf>>,
}
