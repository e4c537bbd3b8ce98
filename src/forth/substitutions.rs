//! What `substitute` puts in place of each name.

use std::collections::BTreeMap;
use std::ops::Deref;

#[derive(Clone, Debug, Default)]
pub struct Substitutions {
    texts: BTreeMap<String, Vec<u8>>,
    /// The size of all names and texts.
    bytes: usize,
}

impl Substitutions {
    pub fn insert(&mut self, name: String, text: Vec<u8>) {
        self.bytes = self.bytes_with(&name, &text);
        self.texts.insert(name, text);
    }

    /// How large they would be with this text for this name.
    pub(super) fn bytes_with(&self, name: &str, text: &[u8]) -> usize {
        let replaced = self.texts.get(name).map_or(0, |old| name.len() + old.len());
        self.bytes - replaced + name.len() + text.len()
    }
}

impl Deref for Substitutions {
    type Target = BTreeMap<String, Vec<u8>>;

    fn deref(&self) -> &Self::Target {
        &self.texts
    }
}
