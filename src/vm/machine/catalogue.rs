//! A list in order of definition, in which a new entry replaces the older one with its key.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Cell, footprint};

/// An entry of a [`Catalogue`].
pub trait Catalogued {
    type Key: Clone + Debug + Eq + Hash;

    fn key(&self) -> Self::Key;

    /// The numbers by which [`Catalogue::tagged`] finds it.
    fn tags(&self) -> Vec<Cell>;
}

#[derive(Clone, Debug)]
pub struct Catalogue<T: Catalogued> {
    /// An entry that is removed leaves an empty place, until those are the majority.
    entries: Vec<Option<T>>,
    places: FxHashMap<T::Key, usize>,
    tags: BTreeSet<(Cell, usize)>,
}

impl<T: Catalogued> Default for Catalogue<T> {
    fn default() -> Catalogue<T> {
        Catalogue {
            entries: Vec::new(),
            places: FxHashMap::default(),
            tags: BTreeSet::new(),
        }
    }
}

impl<T: Catalogued> Catalogue<T> {
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.entries.iter().flatten()
    }

    pub fn get(&self, key: &T::Key) -> Option<&T> {
        self.entries[*self.places.get(key)?].as_ref()
    }

    /// The entries that have a tag, oldest first.
    pub fn tagged(&self, tag: Cell) -> impl DoubleEndedIterator<Item = &T> {
        let places = self.tags.range((tag, 0)..=(tag, usize::MAX));
        places.filter_map(|&(_, place)| self.entries[place].as_ref())
    }

    pub fn add(&mut self, entry: T) {
        let key = entry.key();
        self.remove(&key);
        let place = self.entries.len();
        for tag in entry.tags() {
            self.tags.insert((tag, place));
        }
        self.places.insert(key, place);
        self.entries.push(Some(entry));
    }

    pub fn remove(&mut self, key: &T::Key) -> Option<T> {
        let place = self.places.remove(key)?;
        let entry = self.entries[place].take()?;
        for tag in entry.tags() {
            self.tags.remove(&(tag, place));
        }
        if self.entries.len() > 2 * self.places.len() {
            let entries = std::mem::take(self).entries.into_iter();
            entries.flatten().for_each(|entry| self.add(entry));
        }
        Some(entry)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        footprint::slice(&self.entries)
            + footprint::hash_map(&self.places)
            + footprint::tree::<(Cell, usize)>(self.tags.len())
    }
}

impl<T: Catalogued> FromIterator<T> for Catalogue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Catalogue<T> {
        let mut catalogue = Catalogue::default();
        entries.into_iter().for_each(|entry| catalogue.add(entry));
        catalogue
    }
}
