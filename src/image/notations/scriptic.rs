//! What an image holds of the `scriptic` notation.

use serde::{Deserialize, Serialize};

use super::{Restored, Saving};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {}

pub fn save(_saving: &Saving<'_>) -> Option<Section> {
    None
}

pub fn load(_section: Section, _restored: &mut Restored) -> Result<(), String> {
    Ok(())
}
