//! RON to and from any serde type, with little machine code for each type.
//!
//! Used directly, ron is compiled again for every struct and every field, several times
//! over. Here it is compiled once, behind trait objects, and a type adds only its own
//! derived code. `erased_serde` does that for writing. Reading has [`Reader`] instead,
//! since `erased_serde` turns an error into text before ron has added which struct or
//! enum an unknown name was found in.

mod reader;
mod relay;

use ron::Options;
use ron::error::SpannedResult;
use ron::ser::PrettyConfig;
use serde::de::DeserializeOwned;

pub(crate) use reader::{Error, Reader};

/// Appends a value to a text. Without a layout, it takes one line.
pub(crate) fn write(
    text: &mut String,
    value: &dyn erased_serde::Serialize,
    options: &Options,
    layout: Option<PrettyConfig>,
) -> ron::Result<()> {
    let mut serializer = ron::Serializer::with_options(text, layout, options)?;
    erased_serde::serialize(value, &mut serializer)
}

/// A value on one line. The text is empty if RON cannot express the value.
pub fn to_text(value: &dyn erased_serde::Serialize, options: &Options) -> String {
    let mut text = String::new();
    let written = write(&mut text, value, options, None);
    written.map(|()| text).unwrap_or_default()
}

pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8], options: &Options) -> SpannedResult<T> {
    read(bytes, options, |reader| T::deserialize(reader))
}

/// Has `whole` read the one value that a text holds.
pub(crate) fn read<'de, T>(
    bytes: &'de [u8],
    options: &Options,
    whole: impl FnOnce(Reader<'_, 'de>) -> Result<T, Error>,
) -> SpannedResult<T> {
    let value = reader::capture(whole, |then| relay::parse(bytes, options, then))?;
    Ok(value.expect("a parse that succeeds has read a value"))
}
