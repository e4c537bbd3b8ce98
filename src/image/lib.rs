//! Images: a whole session as RON text.
//!
//! The image has types of its own, so that the runtime can change while every image that a
//! release has saved still opens. It holds nothing that can be derived, and nothing of the
//! built-in words but their names. Loading derives the rest, and refuses whatever the
//! runtime could not rely on.
//!
//! Every `save` takes its runtime type apart without `..`, so a new field does not compile
//! until it is saved, or is listed with the reason why not. A field that is added to a
//! stored type needs a default that keeps the meaning of older images.

mod agent;
mod batch;
mod border;
mod builtins;
mod cells;
mod code;
pub mod codec;
mod consistency;
mod dictionary;
mod failures;
mod flaw;
mod frame;
mod layout;
mod library;
mod node;
mod process;
mod prompt;
pub mod recording;
mod schedule;
pub mod section;
pub mod settings;
mod sources;
mod space;
mod span;
mod text;
mod tuple;
pub mod tuple_file;
mod values;
mod word_sets;
mod world;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use basement_forth::{Forth, System};
use basement_notation::Notation;
use basement_vm::platform::Platform;
use basement_vm::world::World;

use cells::Spelling;
use flaw::{Checked, Within};
use frame::Frames;
use layout::Image;
use section::{Registry, Restored, Saving, Sections};
use settings::Settings;

pub use batch::{ForeignFrame, ShipmentBatch};
pub use border::Corners;
pub use text::Refusal;

/// The version of the format that is written.
const FORMAT: u32 = 1;

/// The prompt's half of each notation that has been used.
type Notations = BTreeMap<&'static str, Box<dyn Notation>>;

/// A session at one moment. It is quick to take, and another thread can write it.
#[derive(Debug)]
pub struct Snapshot {
    forth: Forth,
    world: World,
    settings: Settings,
    notations: Sections,
    frames: Frames,
}

/// A session that has been read and checked.
#[derive(Debug)]
pub struct Loaded {
    /// A prompt that is in the middle of nothing, and has no input of its own yet.
    pub forth: Forth,
    pub world: World,
    pub settings: Settings,
    pub notations: Notations,
}

impl Snapshot {
    pub fn take(
        forth: &Forth,
        world: &World,
        notations: &Notations,
        registry: &Registry,
        settings: Settings,
    ) -> Snapshot {
        let mut world = world.clone();
        world::dismiss_prompt(&mut world);
        let frames = Frames::of_classes(&world.library);
        Snapshot {
            notations: Sections::save(&Saving::new(&world, notations), registry),
            forth: forth.clone(),
            world,
            settings,
            frames,
        }
    }

    pub fn write(self, file: &mut dyn Write) -> io::Result<()> {
        let (world, frames) = (&self.world, &self.frames);
        let spelling = Spelling::of_agents(&world.library.symbols);
        let image = Image {
            format: FORMAT,
            settings: self.settings,
            prompt: prompt::Prompt::save(&self.forth, &world.library.symbols),
            world: world::World::save(world, spelling),
            border: border::Border::save(world, frames, spelling),
            nodes: node::save_all(world, frames, spelling),
            notations: self.notations,
            library: library::Library::save(&world.library, frames, spelling),
            frames: frames.save(spelling),
            sources: sources::save(&self.forth.sources),
        };
        text::write(&image, file)
    }
}

/// Reads an image. It runs nothing, and touches nothing but that file.
pub fn load(
    path: &Path,
    system: Arc<System>,
    platform: Arc<dyn Platform>,
    registry: &'static Registry,
) -> Result<Loaded, Refusal> {
    let text = text::read(&*platform, path, &text::IMAGE)?;
    load_text(&text, system, platform, registry)
}

/// Like [`load`], for an image that is part of a recording.
pub fn load_text(
    text: &str,
    system: Arc<System>,
    platform: Arc<dyn Platform>,
    registry: &'static Registry,
) -> Result<Loaded, Refusal> {
    let loaded = text::parse(text, registry)?.load(system, platform);
    loaded.map_err(|flaw| Refusal::of_flaw(&flaw, text))
}

impl Image {
    fn load(self, system: Arc<System>, platform: Arc<dyn Platform>) -> Checked<Loaded> {
        let mut forth = Forth::new(system, platform, "");
        sources::load(self.sources, &mut forth.sources).in_field("sources")?;
        self.prompt.load(&mut forth).in_field("prompt")?;

        let mut restored = Restored {
            frames: Frames::load(self.frames).in_field("frames")?,
            ..Restored::default()
        };
        let mut library = self.library.load(&restored.frames).in_field("library")?;
        self.notations.load(&mut restored).in_field("notations")?;
        library.notation_data = std::mem::take(&mut restored.notation_data);

        let mut world = self.world.load(library).in_field("world")?;
        if let Some(border) = self.border {
            border.load(&mut world, &mut restored).in_field("border")?;
        }
        node::load_all(self.nodes, &mut world, &mut restored).in_field("nodes")?;
        consistency::check(&mut world).in_field("nodes")?;
        self.settings.check(&world).in_field("seat")?;
        Ok(Loaded {
            forth,
            world,
            settings: self.settings,
            notations: restored.notations,
        })
    }
}
