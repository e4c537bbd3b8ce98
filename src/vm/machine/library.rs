//! What all agents share: classes, the global dictionary and the names of things.
//!
//! Only the prompt changes the library, so nodes can read it side by side.

mod overlay;

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Arc;

pub use overlay::{LibraryChange, Overlay};

use super::{Catalogue, Catalogued, Cell, Code, Constant, Fault, Frame, Pattern, Ref, footprint};
use crate::source::{Name, Symbol, Symbols};

#[derive(Clone, Debug, Default)]
pub struct Library {
    /// The newest definition of each class, in the order of definition.
    pub classes: Catalogue<Arc<Frame>>,
    /// The chapter's common code segment.
    pub global: Code,
    /// The words exported with `::`, by name.
    pub exports: BTreeMap<Name, Ref>,
    /// The copies of the prompt's words, by name and by their row at the prompt.
    /// A built-in word has no row here, since that may differ between releases.
    pub copies: BTreeMap<(Name, Option<Ref>), Ref>,
    /// The constants, signals and symbols declared at the prompt.
    pub constants: Catalogue<Constant>,
    pub symbols: Symbols,
    /// What other notations keep for all their processes to read, by notation.
    pub notation_data: BTreeMap<&'static str, Arc<dyn NotationData>>,
    /// Counts the edits of the library. In one history, the same count is the same library.
    pub revision: u64,
}

/// What a notation keeps in the library, such as its scripts or clauses, in a type of its own.
pub trait NotationData: Any + Debug + Send + Sync {
    /// The memory that its tables take, without those that it shares with `other`.
    /// The definitions in them are counted by the edits that replace them.
    fn bytes_apart_from(&self, other: &Library) -> usize;
}

/// A class is tagged with the values in its enums.
impl Catalogued for Arc<Frame> {
    type Key = Symbol;

    fn key(&self) -> Symbol {
        Symbol::of(self.class())
    }

    fn tags(&self) -> Vec<Cell> {
        let constants = self.origin.constants.iter();
        constants.flat_map(Constant::tags).collect()
    }
}

/// A member of an enum is tagged with its value.
impl Catalogued for Constant {
    type Key = Name;

    fn key(&self) -> Name {
        self.name.clone()
    }

    fn tags(&self) -> Vec<Cell> {
        self.set.iter().map(|_| self.value).collect()
    }
}

impl Library {
    pub fn data_of<T: NotationData>(&self, notation: &str) -> Option<&T> {
        (&**self.notation_data.get(notation)? as &dyn Any).downcast_ref()
    }

    /// A notation's data, which is first made, or copied if it is shared.
    pub fn data_of_mut<T: NotationData + Clone + Default>(
        &mut self,
        notation: &'static str,
    ) -> &mut T {
        if self.notation_data.get(notation).map(Arc::strong_count) != Some(1) {
            let own: T = self.data_of(notation).cloned().unwrap_or_default();
            self.notation_data.insert(notation, Arc::new(own));
        }
        let data = self.notation_data.get_mut(notation).and_then(Arc::get_mut);
        let data = data.and_then(|data| (data as &mut dyn Any).downcast_mut());
        data.expect("the data is not shared, and a notation has one type of data")
    }

    /// The memory that keeping this version costs beside `other`. Frames are shared
    /// between versions, and are counted by the edits that replace them.
    pub(crate) fn bytes_apart_from(&self, other: &Library) -> usize {
        if std::ptr::eq(self, other) {
            return 0;
        }
        let changed = self.notation_data.iter().filter(|&(notation, own)| {
            let theirs = other.notation_data.get(notation);
            theirs.is_none_or(|theirs| !Arc::ptr_eq(own, theirs))
        });
        let changed = changed.map(|(_, data)| data.bytes_apart_from(other));
        footprint::arc::<Library>()
            + self.classes.heap_bytes()
            + self.global.heap_bytes()
            + footprint::tree_map(&self.exports)
            + footprint::tree_map(&self.copies)
            + self.constants.heap_bytes()
            + footprint::tree_map(&self.symbols.names)
            + changed.sum::<usize>()
    }

    pub fn class(&self, class: Symbol) -> Result<&Arc<Frame>, Fault> {
        let found = self.classes.get(&class);
        let missing = || format!("{} is not a class", self.symbols.show(class.0));
        found.ok_or_else(|| Fault::argument(missing()))
    }

    /// The name of a tuple's leading field, as far as one can be told.
    ///
    /// A symbol has one name. A small number may be in several enums, so the
    /// writer's own class is asked first, and an enum of "keys" before others.
    pub fn key_name<'a>(&'a self, key: Cell, writer: Option<Symbol>) -> Option<&'a Name> {
        if let Some(name) = self.symbols.name(key) {
            return Some(name);
        }
        let in_class = |frame: &'a Arc<Frame>| member_name(key, &mut frame.origin.constants.iter());
        let own = writer.and_then(|class| self.classes.get(&class));
        own.and_then(in_class)
            .or_else(|| member_name(key, &mut self.constants.tagged(key)))
            .or_else(|| in_class(self.classes.tagged(key).next_back()?))
    }

    /// A tuple as `(SENSOR, 42)`.
    pub fn show_tuple(&self, tuple: &[Cell], writer: Option<Symbol>) -> String {
        self.show_fields(tuple.iter().copied().map(Some), writer)
    }

    /// A pattern as `(SENSOR, ?)`.
    pub fn show_pattern(&self, pattern: &Pattern, reader: Option<Symbol>) -> String {
        self.show_fields(pattern.fields(), reader)
    }

    fn show_fields(
        &self,
        fields: impl Iterator<Item = Option<Cell>>,
        by: Option<Symbol>,
    ) -> String {
        let show = |(index, field)| match field {
            None => "?".to_owned(),
            Some(key) if index == 0 => self
                .key_name(key, by)
                .map_or_else(|| key.to_string(), Name::to_string),
            Some(value) => self.symbols.show(value),
        };
        let fields: Vec<String> = fields.enumerate().map(show).collect();
        format!("({})", fields.join(", "))
    }
}

/// The name of an enum's member with a value, from an enum of "keys" if there is one.
fn member_name<'a>(
    value: Cell,
    constants: &mut dyn Iterator<Item = &'a Constant>,
) -> Option<&'a Name> {
    let members = constants.filter(|member| member.value == value);
    let members = members.filter_map(|member| Some((member.set.as_ref()?, &member.name)));
    let best = members.min_by_key(|(set, _)| !set.to_lowercase().contains("key"));
    best.map(|(_, name)| name)
}
