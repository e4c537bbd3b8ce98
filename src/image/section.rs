//! The sections of an image that belong to the notations.
//!
//! A section holds all of its notation: shared code, the state of its processes by id,
//! and its half of the prompt. The rows of the process table are stored with the nodes.
//! This crate knows no notation: each defines a [`Section`] in its own crate, from the
//! parts that are exported here, and the session lists them in a [`Registry`].

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::sync::Arc;

use basement_notation::{Kind, Notation};
use basement_vm::machine::{Cell, Library, NotationData, Pid};
use basement_vm::node::Program;
use basement_vm::world::World;
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize};

use crate::Notations;
use crate::codec::{self, Erased, FieldNames, Reader};
use crate::frame::Frames;

pub use crate::agent::Context;
pub use crate::cells::Spelling;
pub use crate::code::Code;
pub use crate::flaw::{Checked, Flaw, Within};
pub use crate::span::At;
pub use crate::values::{
    Bounded, Count, Heading, Point, Signal, Time, anywhere, is_default, point,
};
pub use crate::{mirror, require};

/// The stored form of one notation.
pub trait Section: Serialize + DeserializeOwned + Debug + Send + 'static {
    /// `None` if the notation has not been used.
    fn save(saving: &Saving<'_>) -> Option<Self>;

    /// Checks the section, and hands over what it holds.
    fn load(self, restored: &mut Restored) -> Checked;
}

/// A [`Section`] of any notation.
trait AnySection: erased_serde::Serialize + Debug + Send {
    fn load(self: Box<Self>, restored: &mut Restored) -> Checked;
}

impl<S: Section> AnySection for S {
    fn load(self: Box<Self>, restored: &mut Restored) -> Checked {
        Section::load(*self, restored)
    }
}

type MaybeSection = Option<Box<dyn AnySection>>;

/// All that a session needs of a notation: its dialects, and how it is stored.
///
/// Keep it in a `static`. A `const` would be compiled in each crate that uses it.
#[derive(Debug)]
pub struct Registration {
    kinds: &'static [Kind],
    save: fn(&Saving<'_>) -> MaybeSection,
    read: fn(Reader<'_, '_>) -> Result<MaybeSection, codec::Error>,
}

impl Registration {
    /// The dialects are of one family, whose name the section gets.
    pub const fn new<S: Section>(kinds: &'static [Kind]) -> Registration {
        assert!(!kinds.is_empty());
        Registration {
            kinds,
            save: |saving| S::save(saving).map(boxed),
            read: |reader| Ok(Option::<S>::deserialize(reader)?.map(boxed)),
        }
    }
}

fn boxed(section: impl Section) -> Box<dyn AnySection> {
    Box::new(section)
}

/// The notations that exist, in the order of their sections.
#[derive(Debug)]
pub struct Registry {
    notations: Vec<&'static Registration>,
    names: Vec<&'static str>,
}

impl Registry {
    pub fn new(notations: Vec<&'static Registration>) -> Registry {
        let names = notations.iter().map(|it| it.kinds[0].family).collect();
        Registry { notations, names }
    }

    pub fn kinds(&self) -> impl Iterator<Item = &'static Kind> {
        self.notations.iter().flat_map(|notation| notation.kinds)
    }
}

/// The session that is being saved, from which each notation picks what is its own.
pub struct Saving<'a> {
    /// Every process that is not an Agent FORTH agent, in the order of ids.
    pub programs: Vec<(Pid, &'a dyn Program)>,
    pub library: &'a Library,
    notations: &'a Notations,
}

impl<'a> Saving<'a> {
    pub(crate) fn new(world: &'a World, notations: &'a Notations) -> Saving<'a> {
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
    pub fn programs<P: Program>(&self) -> impl Iterator<Item = (Pid, &'a P)> {
        let programs = self.programs.iter();
        programs.filter_map(|&(pid, program)| Some((pid, program.downcast()?)))
    }

    /// The prompt's half of a notation, if that has been used.
    pub fn prompt<N: Notation>(&self, family: &str) -> Option<&'a N> {
        (&**self.notations.get(family)? as &dyn Any).downcast_ref()
    }
}

/// What the sections have handed over, for the rest of the image to use.
#[derive(Default)]
pub struct Restored {
    pub(crate) programs: BTreeMap<Pid, Box<dyn Program>>,
    pub(crate) notations: Notations,
    pub(crate) notation_data: BTreeMap<&'static str, Arc<dyn NotationData>>,
    /// The image's code frames, for the agents.
    pub(crate) frames: Frames,
}

impl Restored {
    pub fn add_program(&mut self, pid: Cell, program: Box<dyn Program>) -> Checked {
        let earlier = self.programs.insert(Pid(pid), program);
        require!(earlier.is_none(), "there are two processes {pid}");
        Ok(())
    }

    pub fn set_prompt(&mut self, family: &'static str, prompt: Box<dyn Notation>) {
        self.notations.insert(family, prompt);
    }

    /// Sets what a notation keeps in the world's library.
    pub fn set_data(&mut self, family: &'static str, data: Arc<dyn NotationData>) {
        self.notation_data.insert(family, data);
    }
}

/// The sections of the notations that have been used, by name and in the registry's order.
#[derive(Debug, Default)]
pub(crate) struct Sections(Vec<(&'static str, Box<dyn AnySection>)>);

impl Sections {
    const NAME: &str = "Sections";

    fn named(registry: &Registry, sections: Vec<MaybeSection>) -> Sections {
        let named = registry.names.iter().zip(sections);
        Sections(
            named
                .filter_map(|(&name, section)| Some((name, section?)))
                .collect(),
        )
    }

    pub fn save(saving: &Saving<'_>, registry: &Registry) -> Sections {
        let sections = registry.notations.iter().map(|it| (it.save)(saving));
        Sections::named(registry, sections.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn load(self, restored: &mut Restored) -> Checked {
        let mut sections = self.0.into_iter();
        sections.try_for_each(|(name, section)| section.load(restored).in_field(name))
    }
}

/// Reads [`Sections`], each with the code that its notation has registered.
pub(crate) struct SectionsSeed(pub &'static Registry);

impl<'de> DeserializeSeed<'de> for SectionsSeed {
    type Value = Sections;

    fn deserialize<D: Deserializer<'de>>(self, ron: D) -> Result<Sections, D::Error> {
        ron.deserialize_struct(Sections::NAME, &self.0.names, self)
    }
}

impl<'de> Visitor<'de> for SectionsSeed {
    type Value = Sections;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {}", Sections::NAME)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Sections, A::Error> {
        let (SectionsSeed(registry), mut names) = (&self, FieldNames::new(&self.0.names));
        let mut sections: Vec<_> = registry.names.iter().map(|_| None).collect();
        while let Some(index) = names.next(&mut map)? {
            sections[index] = map.next_value_seed(Erased(registry.notations[index].read))?;
        }
        Ok(Sections::named(registry, sections))
    }
}

impl Serialize for Sections {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct(Sections::NAME, self.0.len())?;
        for (name, section) in &self.0 {
            fields.serialize_field(name, &**section as &dyn erased_serde::Serialize)?;
        }
        fields.end()
    }
}
