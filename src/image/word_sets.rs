//! What an image holds of Forth's optional word sets.

use serde::{Deserialize, Serialize};

use crate::forth::Forth;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {}

pub fn save(_forth: &Forth) -> Section {
    Section {}
}

/// Completes a prompt whose dictionary and data space have been restored.
pub fn load(_section: Section, _forth: &mut Forth) -> Result<(), String> {
    Ok(())
}
