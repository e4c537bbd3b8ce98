//! Changes to a library, and the overlay in which a compiler collects them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::Library;
use crate::machine::{Body, Code, Constant, Fault, Frame, Ref, footprint};
use crate::source::{Name, Span, Symbol, Symbols};

/// One addition to a library.
#[derive(Clone, Debug)]
pub enum LibraryChange {
    Symbol(Name),
    Constant(Constant),
    Class(Arc<Frame>),
    /// The next row of the global dictionary, for a word that is exported with `::`.
    Export(Name),
    /// The next row, for the copy of a word that has this name and row at the prompt.
    Copy(Name, Option<Ref>),
    /// New code for a row.
    Word(Ref, Box<Body>, Span),
}

impl LibraryChange {
    /// Makes the change in the library whose [`Overlay`] has checked it.
    pub(crate) fn apply(&self, library: &mut Library) {
        match self {
            LibraryChange::Symbol(name) => {
                let names = &mut library.symbols.names;
                names.entry(Symbol::of(name)).or_insert(name.clone());
            }
            LibraryChange::Constant(constant) => library.constants.add(constant.clone()),
            LibraryChange::Class(frame) => library.classes.add(frame.clone()),
            LibraryChange::Export(name) => {
                let row = library.global.declare(name.clone());
                library.exports.insert(name.clone(), row);
            }
            LibraryChange::Copy(name, original) => {
                let row = library.global.declare(name.clone());
                library.copies.insert((name.clone(), *original), row);
            }
            LibraryChange::Word(row, body, span) => {
                let defined = library.global.define(*row, body, *span);
                debug_assert!(defined.is_ok(), "the overlay has checked row and room");
            }
        }
    }

    /// What it holds apart from the library, and what it displaces from there.
    pub(crate) fn heap_bytes(&self, library: &Library) -> usize {
        match self {
            LibraryChange::Class(frame) => {
                let older = library.classes.get(&Symbol::of(frame.class()));
                older.map_or(0, |older| footprint::arc::<Frame>() + older.heap_bytes())
            }
            LibraryChange::Word(_, body, _) => {
                footprint::block(size_of::<Body>()) + body.heap_bytes()
            }
            LibraryChange::Symbol(_)
            | LibraryChange::Constant(_)
            | LibraryChange::Export(_)
            | LibraryChange::Copy(..) => 0,
        }
    }
}

/// A library as it would be after some changes, without a copy of it.
///
/// A compilation that fails drops its overlay, and so leaves nothing behind.
#[derive(Debug)]
pub struct Overlay<'a> {
    library: &'a Library,
    changes: Vec<LibraryChange>,
    symbols: Symbols,
    exports: BTreeMap<Name, Ref>,
    copies: BTreeMap<(Name, Option<Ref>), Ref>,
    /// For each row that has new code, the place of that in `changes`.
    words: BTreeMap<Ref, usize>,
    /// How many code words the global dictionary would have.
    code_words: usize,
}

impl<'a> Overlay<'a> {
    pub fn new(library: &'a Library) -> Overlay<'a> {
        Overlay {
            library,
            changes: Vec::new(),
            symbols: Symbols::default(),
            exports: BTreeMap::new(),
            copies: BTreeMap::new(),
            words: BTreeMap::new(),
            code_words: library.global.body.len(),
        }
    }

    /// The library without the changes.
    pub fn base(&self) -> &'a Library {
        self.library
    }

    /// The library with the changes, for code that is run without an edit of the world.
    pub fn to_library(&self) -> Cow<'a, Library> {
        let mut library = Cow::Borrowed(self.library);
        for change in &self.changes {
            change.apply(library.to_mut());
        }
        library
    }

    pub(crate) fn into_changes(self) -> Box<[LibraryChange]> {
        self.changes.into()
    }

    /// Records a name. Fails with a sentence if another name has the same number.
    pub fn declare_symbol(&mut self, name: &str) -> Result<Symbol, String> {
        let symbol = Symbol::of(name);
        let known = self.library.symbols.name(symbol.0);
        if let Some(known) = known.or(self.symbols.name(symbol.0)) {
            return Symbols::check_same(name, known).map(|()| symbol);
        }
        let name: Name = name.into();
        self.symbols.names.insert(symbol, name.clone());
        self.changes.push(LibraryChange::Symbol(name));
        Ok(symbol)
    }

    pub fn add_constant(&mut self, constant: Constant) {
        self.changes.push(LibraryChange::Constant(constant));
    }

    pub fn install(&mut self, class: Arc<Frame>) {
        self.changes.push(LibraryChange::Class(class));
    }

    /// The row of the global dictionary for a word that has been exported.
    pub fn exported(&self, name: &str) -> Option<Ref> {
        let known = self.library.exports.get(name);
        known.or(self.exports.get(name)).copied()
    }

    /// The names of all exported words, in order.
    pub fn exports(&self) -> Vec<&str> {
        let names = self.library.exports.keys().chain(self.exports.keys());
        let mut names: Vec<&str> = names.map(|name| &**name).collect();
        names.sort_unstable();
        names
    }

    /// The row for an exported name. A new definition reuses the old one's row, so its
    /// importers call the new code.
    pub fn export(&mut self, name: &str) -> Ref {
        self.exported(name).unwrap_or_else(|| {
            let (name, row): (Name, Ref) = (name.into(), self.next_row());
            self.exports.insert(name.clone(), row);
            self.changes.push(LibraryChange::Export(name));
            row
        })
    }

    /// The row for the copy of one of the prompt's words.
    pub fn row_for_copy(&mut self, row_at_prompt: Option<Ref>, name: Name) -> Ref {
        let key = (name.clone(), row_at_prompt);
        let known = self.library.copies.get(&key).or(self.copies.get(&key));
        known.copied().unwrap_or_else(|| {
            let row = self.next_row();
            self.copies.insert(key, row);
            self.changes.push(LibraryChange::Copy(name, row_at_prompt));
            row
        })
    }

    fn next_row(&self) -> Ref {
        Ref::at(self.library.global.lut.len() + self.exports.len() + self.copies.len())
    }

    /// The newest code that this overlay has given a row.
    pub fn new_code(&self, row: Ref) -> Option<&Body> {
        match &self.changes[*self.words.get(&row)?] {
            LibraryChange::Word(_, body, _) => Some(body),
            _ => None,
        }
    }

    /// Gives new code to a row that [`Overlay::export`] or [`Overlay::row_for_copy`] has returned.
    pub fn define(&mut self, row: Ref, body: &Body, span: Span) -> Result<(), Fault> {
        Code::check_room(self.code_words + body.len())?;
        self.code_words += 1 + body.len();
        self.words.insert(row, self.changes.len());
        let body = Box::new(body.clone());
        self.changes.push(LibraryChange::Word(row, body, span));
        Ok(())
    }

    /// Like [`Overlay::define`], unless the row has this code already.
    pub fn renew(&mut self, row: Ref, body: &Body, span: Span) -> Result<(), Fault> {
        let global = &self.library.global;
        let present = match self.new_code(row) {
            Some(newest) => &newest.ops[..],
            None => &global.body.ops[global.row(row).map_or(0..0, |row| row.extent())],
        };
        if *present == body.ops {
            return Ok(());
        }
        self.define(row, body, span)
    }
}
