//! RON to and from any serde type, with little machine code for each type.
//!
//! Used directly, ron is compiled again for every struct and every field, several times
//! over. Here it is compiled once, behind trait objects, and a type adds only its own
//! derived code. `erased_serde` does that for writing. Reading has its own `Reader`,
//! since `erased_serde` turns an error into text before ron has added the name of the
//! struct or enum in which an unknown name was found.
//!
//! The indirect calls take time. So nodes and agents, which are nearly all of a large
//! image, use ron directly, and everything else comes through here.

mod reader;
mod relay;

use ron::Options;
use ron::error::SpannedResult;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, MapAccess};

pub(crate) use reader::{Error, Reader};

/// A value on one line. The text is empty if RON cannot express the value.
pub(crate) fn to_text(value: &dyn erased_serde::Serialize, options: &Options) -> String {
    options.to_string(value).unwrap_or_default()
}

pub(crate) fn from_text<T: DeserializeOwned>(text: &str, options: &Options) -> SpannedResult<T> {
    let value = reader::capture(read, |then| relay::parse(text, options, then))?;
    Ok(value.expect(WAS_READ))
}

/// Writes plain RON, without the extensions that images use, on one line.
pub fn to_ron(value: &dyn erased_serde::Serialize) -> String {
    to_text(value, &Options::default())
}

/// Writes plain RON with a line for each field.
pub fn to_pretty_ron(value: &dyn erased_serde::Serialize) -> ron::Result<String> {
    ron::ser::to_string_pretty(value, Default::default())
}

/// Reads plain RON. `None` if the bytes are not UTF-8, or not the text of a `T`.
pub fn from_ron<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    from_text(str::from_utf8(bytes).ok()?, &Options::default()).ok()
}

const WAS_READ: &str = "the relay calls back before it succeeds";

pub(crate) fn read<T: DeserializeOwned>(reader: Reader<'_, '_>) -> Result<T, Error> {
    T::deserialize(reader)
}

/// For `serialize_with`: writes one field of a struct through a trait object.
pub(crate) fn erased<S: serde::Serializer>(
    value: &dyn erased_serde::Serialize,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    erased_serde::serialize(value, serializer)
}

/// A seed that reads one value with a function such as [`read`].
pub(crate) struct Erased<T>(pub fn(Reader<'_, '_>) -> Result<T, Error>);

impl<'de, T> DeserializeSeed<'de> for Erased<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, ron: D) -> Result<T, D::Error> {
        let value = reader::capture(self.0, |then| relay::Callback(then).deserialize(ron))?;
        Ok(value.expect(WAS_READ))
    }
}

/// Reads the names of a struct's fields, for a visitor that cannot be derived.
pub(crate) struct FieldNames {
    names: &'static [&'static str],
    seen: Vec<bool>,
}

impl FieldNames {
    pub fn new(names: &'static [&'static str]) -> FieldNames {
        let seen = vec![false; names.len()];
        FieldNames { names, seen }
    }

    /// The index of the next field's name. An unknown or repeated name is an error.
    pub fn next<'de, A: MapAccess<'de>>(&mut self, map: &mut A) -> Result<Option<usize>, A::Error> {
        let Some(name) = map.next_key::<&str>()? else {
            return Ok(None);
        };
        match self.names.iter().position(|&known| known == name) {
            None => Err(de::Error::unknown_field(name, self.names)),
            Some(index) if std::mem::replace(&mut self.seen[index], true) => {
                Err(de::Error::duplicate_field(self.names[index]))
            }
            index => Ok(index),
        }
    }
}
