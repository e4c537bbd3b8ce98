//! The outermost struct of an image: its parts, in the order in which they are written.

use std::fmt;

use serde::Serialize;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

use super::border::Border;
use super::codec::{Erased, FieldNames, erased, read};
use super::frame::Frame;
use super::library::Library;
use super::node::Node;
use super::prompt::Prompt;
use super::section::{Registry, Sections, SectionsSeed};
use super::settings::Settings;
use super::sources::Source;
use super::text::MARK;
use super::values::is_default;
use super::world::World;

#[derive(Debug, Serialize)]
pub struct Image {
    pub format: u32,
    #[serde(rename = "seat", serialize_with = "erased")]
    pub settings: Settings,
    #[serde(serialize_with = "erased")]
    pub prompt: Prompt,
    #[serde(serialize_with = "erased")]
    pub world: World,
    #[serde(serialize_with = "erased", skip_serializing_if = "Option::is_none")]
    pub border: Option<Border>,
    pub nodes: Vec<Node>,
    #[serde(skip_serializing_if = "Sections::is_empty")]
    pub notations: Sections,
    #[serde(serialize_with = "erased", skip_serializing_if = "is_default")]
    pub library: Library,
    #[serde(serialize_with = "erased", skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<Frame>,
    #[serde(serialize_with = "erased")]
    pub sources: Vec<Source>,
}

#[rustfmt::skip]
const FIELDS: &[&str] = &[
    "format", "seat", "prompt", "world", "border", "nodes", "notations", "library", "frames",
    "sources",
];

/// Reads an [`Image`]. That cannot be derived, since the sections need the registry.
pub struct ImageSeed(pub &'static Registry);

impl<'de> DeserializeSeed<'de> for ImageSeed {
    type Value = Image;

    fn deserialize<D: Deserializer<'de>>(self, ron: D) -> Result<Image, D::Error> {
        ron.deserialize_struct(MARK, FIELDS, self)
    }
}

impl<'de> Visitor<'de> for ImageSeed {
    type Value = Image;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {MARK}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Image, A::Error> {
        let (mut format, mut settings, mut prompt) = (None, None, None);
        let (mut world, mut nodes, mut sources) = (None, None, None);
        let (mut border, mut notations, mut library, mut frames) = Default::default();
        let mut names = FieldNames::new(FIELDS);
        while let Some(index) = names.next(&mut map)? {
            match FIELDS[index] {
                "format" => format = Some(map.next_value()?),
                "seat" => settings = Some(map.next_value_seed(Erased(read))?),
                "prompt" => prompt = Some(map.next_value_seed(Erased(read))?),
                "world" => world = Some(map.next_value_seed(Erased(read))?),
                "border" => border = map.next_value_seed(Erased(read))?,
                "nodes" => nodes = Some(map.next_value()?),
                "notations" => notations = map.next_value_seed(SectionsSeed(self.0))?,
                "library" => library = map.next_value_seed(Erased(read))?,
                "frames" => frames = map.next_value_seed(Erased(read))?,
                "sources" => sources = Some(map.next_value_seed(Erased(read))?),
                other => return Err(A::Error::unknown_field(other, FIELDS)),
            }
        }
        let missing = A::Error::missing_field;
        Ok(Image {
            format: format.ok_or_else(|| missing("format"))?,
            settings: settings.ok_or_else(|| missing("seat"))?,
            prompt: prompt.ok_or_else(|| missing("prompt"))?,
            world: world.ok_or_else(|| missing("world"))?,
            border,
            nodes: nodes.ok_or_else(|| missing("nodes"))?,
            notations,
            library,
            frames,
            sources: sources.ok_or_else(|| missing("sources"))?,
        })
    }
}
