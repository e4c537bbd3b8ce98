//! The sections of an image that belong to the other notations.
//!
//! Each section holds all of its notation: code that is shared, the state of its
//! processes by id, and its half of the prompt. The process table is not its concern.

mod adm;
mod eel;
mod pios;
mod scriptic;

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use basement_notation::Notation;
use basement_vm::machine::{Cell, Library, Pid, Shelf};
use basement_vm::node::Program;
use basement_vm::world::World;
use serde::{Deserialize, Serialize};

use super::flaw::{Checked, Within, require};
use super::frame::Frames;

/// What a notation picks its own from.
pub struct Saving<'a> {
    /// Every process that is not an Agent FORTH agent, in order.
    programs: Vec<(Pid, &'a dyn Program)>,
    notations: &'a BTreeMap<&'static str, Box<dyn Notation>>,
    library: &'a Library,
}

/// What the notations have read back, and checked.
#[derive(Default)]
pub struct Restored {
    pub programs: BTreeMap<Pid, Box<dyn Program>>,
    pub notations: BTreeMap<&'static str, Box<dyn Notation>>,
    pub shelves: BTreeMap<&'static str, Arc<dyn Shelf>>,
    /// The image's code frames, for the agents.
    pub frames: Frames,
}

impl<'a> Saving<'a> {
    pub(super) fn new(world: &'a World, notations: &'a super::Notations) -> Saving<'a> {
        let nodes = world.mesh.nodes.iter();
        let mut programs: Vec<_> = nodes
            .flat_map(|node| node.processes.unordered())
            .filter(|(_, process)| process.agent().is_none())
            .map(|(pid, process)| (pid, process.program()))
            .collect();
        programs.sort_unstable_by_key(|&(pid, _)| pid);
        Saving {
            programs,
            notations,
            library: &world.library,
        }
    }

    /// The processes that are `P`s, in order.
    fn programs<P: Program>(&self) -> impl Iterator<Item = (Pid, &'a P)> {
        let programs = self.programs.iter();
        programs.filter_map(|&(pid, program)| Some((pid, program.downcast()?)))
    }

    /// The prompt's half of a notation, if that has been used.
    fn prompt<N: Notation>(&self, family: &str) -> Option<&'a N> {
        (&**self.notations.get(family)? as &dyn Any).downcast_ref()
    }
}

impl Restored {
    fn admit(&mut self, pid: Cell, program: impl Program) -> Checked {
        let earlier = self.programs.insert(Pid(pid), Box::new(program));
        require!(earlier.is_none(), "there are two processes {pid}");
        Ok(())
    }
}

/// A notation that has not been used has no section.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Sections {
    #[serde(skip_serializing_if = "Option::is_none")]
    pios: Option<pios::Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    adm: Option<adm::Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scriptic: Option<scriptic::Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    eel: Option<eel::Section>,
}

impl Sections {
    pub fn save(saving: &Saving<'_>) -> Sections {
        Sections {
            pios: pios::save(saving),
            adm: adm::save(saving),
            scriptic: scriptic::save(saving),
            eel: eel::save(saving),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.pios.is_none() && self.adm.is_none() && self.scriptic.is_none() && self.eel.is_none()
    }

    pub fn load(self, restored: &mut Restored) -> Checked {
        if let Some(section) = self.pios {
            pios::load(section, restored).in_field("pios")?;
        }
        if let Some(section) = self.adm {
            adm::load(section, restored).in_field("adm")?;
        }
        if let Some(section) = self.scriptic {
            scriptic::load(section, restored).in_field("scriptic")?;
        }
        if let Some(section) = self.eel {
            eel::load(section, restored).in_field("eel")?;
        }
        Ok(())
    }
}
