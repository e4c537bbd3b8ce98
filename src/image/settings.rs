//! The session's own settings: the visited node, the pace and what the debugger watches.
//!
//! The session converts to and from these types, since this crate does not know its types.

use basement_vm::machine::{Cell, Pattern, Pid};
use basement_vm::world::World;
use serde::{Deserialize, Serialize};

use super::flaw::{Checked, Within, require};
use super::values::{Point, is_default, position};

pub use super::span::At;
pub use super::values::Bounded;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(rename = "Seat")]
pub struct Settings {
    pub visiting: Point,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attached: Option<Cell>,
    pub paused: bool,
    /// Ticks a second.
    pub pace: Bounded<0, 1_000_000_000_000>,
    /// Bytes.
    pub history_budget: Bounded<0, { 1 << 40 }>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breakpoints: Vec<Breakpoint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub watches: Vec<Watch>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub traces: Vec<Trace>,
    /// Only an image that `--session` keeps has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bookmark: Option<Bookmark>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breakpoint {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<At>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub in_prompt: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Watch {
    Variable(String),
    /// A variable of the prompt, with its address.
    Cell(String, Cell),
    Tuples(Vec<Option<Cell>>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trace {
    /// `None` traces every process.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pid: Option<Cell>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub instructions: bool,
}

/// How much of a journal of typed lines has had its effect on the image.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bookmark {
    /// Each run of basement that keeps the file starts a journal with the next number.
    pub journal: u32,
    pub bytes: usize,
    /// The notation of the journal's remaining lines, unless it is Forth.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notation: Option<String>,
}

impl Settings {
    pub(super) fn check(&self, world: &World) -> Checked {
        let node = position(self.visiting, &world.mesh).in_field("visiting")?;
        require!(
            world.mesh.owns(node),
            "the prompt is on another host's node"
        );
        if let Some(pid) = self.attached.map(Pid) {
            require!(
                world
                    .process(pid)
                    .is_some_and(|process| process.agent().is_some()),
                "the prompt is attached to {pid}, and there is no such agent"
            );
        }
        for watch in &self.watches {
            if let Watch::Tuples(fields) = watch {
                Pattern::new(fields.iter().copied()).in_field("watches")?;
            }
        }
        Ok(())
    }
}
