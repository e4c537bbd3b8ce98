//! What all agents share: classes, the global dictionary and the names of things.
//!
//! Only the prompt changes the library, so nodes can read it side by side.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Arc;

use super::{Body, Cell, Code, Constant, Fault, Frame, Pattern, Ref};
use crate::source::{Name, Span, Symbol, Symbols};

#[derive(Clone, Debug, Default)]
pub struct Library {
    /// The newest definition of each class, in the order of definition.
    pub classes: Vec<Arc<Frame>>,
    /// The chapter's common code segment.
    pub global: Code,
    /// The words exported with `::`, by name.
    pub exports: BTreeMap<Name, Ref>,
    /// The copies of the prompt's words, by name and by their row at the prompt.
    /// A built-in word has no row here, since that may differ between releases.
    pub loans: BTreeMap<(Name, Option<Ref>), Ref>,
    /// The constants, signals and symbols declared at the prompt.
    pub constants: Vec<Constant>,
    pub symbols: Symbols,
    /// What other notations keep for all their processes to read, by notation.
    pub shelves: BTreeMap<&'static str, Arc<dyn Shelf>>,
    /// Each class's place in `classes`.
    index: BTreeMap<Symbol, usize>,
}

/// Data of another notation's own type.
pub trait Shelf: Any + Debug + Send + Sync {}

impl Library {
    pub fn shelf<T: Shelf>(&self, notation: &str) -> Option<&T> {
        (&**self.shelves.get(notation)? as &dyn Any).downcast_ref()
    }

    pub fn class(&self, class: Symbol) -> Result<&Arc<Frame>, Fault> {
        let found = self.index.get(&class).map(|&at| &self.classes[at]);
        let missing = || format!("{} is not a class", self.symbols.show(class.0));
        found.ok_or_else(|| Fault::argument(missing()))
    }

    /// Adds a class, in place of any older one with its name.
    pub fn install(&mut self, frame: Arc<Frame>) {
        self.classes.retain(|older| older.class() != frame.class());
        self.classes.push(frame);
        let classes = self.classes.iter().enumerate();
        self.index = classes
            .map(|(at, frame)| (Symbol::of(frame.class()), at))
            .collect();
    }

    /// The row of the global dictionary for the copy of one of the prompt's words.
    pub fn loan(&mut self, row_at_prompt: Option<Ref>, name: Name) -> Ref {
        let row = self.loans.entry((name.clone(), row_at_prompt));
        *row.or_insert_with(|| self.global.declare(name))
    }

    /// Gives a global word this code, unless it has it already.
    pub fn renew(&mut self, row: Ref, body: &Body, span: Span) -> Result<(), Fault> {
        if self.global.body.ops[self.global.row(row)?.extent()] == body.ops {
            return Ok(());
        }
        self.global.define(row, body, span)
    }

    /// The name of a tuple's leading field, as far as one can be told.
    ///
    /// A symbol has one name. A small number may be in several enums, so the
    /// writer's own class is asked first, and an enum of "keys" before others.
    pub fn key_name(&self, key: Cell, writer: Option<Symbol>) -> Option<&Name> {
        if let Some(name) = self.symbols.name(key) {
            return Some(name);
        }
        let classes = self.classes.iter().rev();
        let own = writer.and_then(|class| self.index.get(&class));
        let mut scopes = own
            .map(|&at| &self.classes[at])
            .into_iter()
            .map(|frame| &frame.origin.constants)
            .chain([&self.constants])
            .chain(classes.map(|frame| &frame.origin.constants));
        scopes.find_map(|constants| {
            let members = constants.iter().filter(|member| member.value == key);
            let members = members.filter_map(|member| Some((member.set.as_ref()?, &member.name)));
            let best = members.min_by_key(|(set, _)| !set.to_lowercase().contains("key"));
            best.map(|(_, name)| name)
        })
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
