//! One pass over the outline, which writes each item and learns what it needs.

use basement_forth::{Dictionary, Entry, Forth, NameToken, Space, Wordlist};
use basement_vm::machine::{Cell, Library, Op, Ref, Segment, Xt};
use basement_vm::source::{Name, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Store;
use super::decompile::inline_words;
use super::helpers::{Helper, Helpers};
use super::memory::{Field, Memory, Reference};
use super::outline::{Def, Outline, Part, What};
use super::rehearsal::Rehearsal;
use super::wordlists::Makers;

/// What a pass has found out about one item.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The items that it uses.
    pub uses: Vec<usize>,
    /// The data up to this address has to keep its place.
    pub pinned: Cell,
    pub has_text: bool,
}

/// The result of a pass.
#[derive(Debug, Default)]
pub struct Draft {
    /// The lines that undo the closing ones, so that the export can be loaded twice.
    pub preamble: String,
    pub paragraphs: Vec<String>,
    /// The words that set the base, which have to come after all else.
    pub radix: Option<String>,
    /// One for each item, and a last for the closing lines.
    pub needs: Vec<Needs>,
    /// The helpers that are missing, each with the item that it has to follow.
    pub wanted: Vec<(Helper, Option<usize>)>,
    /// The revisions whose own text could not be kept, by where their code starts.
    pub rewritten: FxHashSet<usize>,
    /// A sentence for each thing that the source does not keep.
    pub losses: Vec<String>,
}

/// What all passes share.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    pub session: &'a Forth,
    pub library: &'a Library,
    pub outline: &'a Outline,
    pub memory: &'a Memory<'a>,
    pub makers: &'a Makers,
    pub helpers: &'a Helpers,
}

#[derive(Debug)]
pub struct Writer<'a> {
    pub session: &'a Forth,
    pub library: &'a Library,
    pub outline: &'a Outline,
    pub memory: &'a Memory<'a>,
    pub makers: &'a Makers,
    helpers: &'a Helpers,
    pub inline: Vec<(Xt, &'a [Op])>,
    pub has_editor_words: bool,
    /// The item that defines each row, and the revisions of each.
    pub item_of: FxHashMap<Ref, usize>,
    pub revisions: FxHashMap<Ref, Vec<usize>>,
    /// The item of each class's newest version.
    pub class_items: FxHashMap<Symbol, usize>,

    pub draft: Draft,
    /// The item that is being written.
    pub at: usize,
    /// The source of the definition that was written last.
    pub previous: Span,

    // The state of a session that has loaded what is written so far.
    pub rehearsal: Rehearsal<'a>,
    /// The item that has made each of the rehearsal's entries.
    owners: Vec<usize>,
    pub order: Vec<Wordlist>,
    /// The rows that have their code, and the bodies that they have been given.
    pub placed: FxHashSet<Ref>,
    pub bodies: FxHashSet<usize>,
    pub names: FxHashMap<Xt, Vec<Name>>,
    /// The constants that classes and declarations have made.
    pub declared: FxHashSet<Xt>,
    /// The constant that holds each nameless word's token, and each block's address.
    pub holders: FxHashMap<Cell, Xt>,
    pub last_field: Option<Field>,
    pub classes: FxHashSet<Symbol>,
    /// The source that each word of the global dictionary has been given.
    pub globals: FxHashMap<Ref, &'a str>,
    /// The stores that wait for something later, and their places here by what they store.
    pub postponed: Vec<Option<Store>>,
    pub awaited: FxHashMap<Cell, Vec<usize>>,
}

impl<'a> Writer<'a> {
    /// `rewritten` is that of the draft before.
    pub fn draft(subject: Subject<'a>, rewritten: FxHashSet<usize>) -> Draft {
        let Subject {
            session, outline, ..
        } = subject;
        let mut entries = session.dictionary.user.entries().iter();
        let mut writer = Writer {
            session,
            library: subject.library,
            outline,
            memory: subject.memory,
            makers: subject.makers,
            helpers: subject.helpers,
            inline: inline_words(&session.dictionary),
            has_editor_words: entries.any(|entry| entry.wordlist == Wordlist::EDITOR),
            item_of: FxHashMap::default(),
            revisions: FxHashMap::default(),
            class_items: FxHashMap::default(),
            draft: Draft {
                needs: vec![Needs::default(); outline.items.len() + 1],
                rewritten,
                ..Draft::default()
            },
            at: 0,
            previous: Span::NOWHERE,
            rehearsal: Rehearsal::new(session, outline),
            owners: Vec::new(),
            order: Dictionary::FIRST_ORDER.to_vec(),
            placed: FxHashSet::default(),
            bodies: FxHashSet::default(),
            names: FxHashMap::default(),
            declared: FxHashSet::default(),
            holders: FxHashMap::default(),
            last_field: None,
            classes: FxHashSet::default(),
            globals: FxHashMap::default(),
            postponed: Vec::new(),
            awaited: FxHashMap::default(),
        };
        writer.rehearsal.forth.dictionary.order = writer.order.clone();
        writer.rehearsal.forth.dictionary.current = Wordlist::FORTH;
        writer.index_items();
        while writer.at < outline.items.len() {
            let first = writer.at;
            let next = first + writer.write_next();
            // What is written as one piece stays or goes as one.
            for other in first + 1..next {
                writer.draft.needs[first].uses.push(other);
                writer.draft.needs[other].uses.push(first);
            }
            writer.at = next;
        }
        writer.close();
        writer.draft
    }

    fn index_items(&mut self) {
        for (at, item) in self.outline.items.iter().enumerate() {
            match &item.what {
                What::Revision(def) => {
                    self.revisions.entry(def.row).or_default().push(at);
                    if let Some(&original) = self.item_of.get(&def.row) {
                        self.draft.needs[original].uses.push(at);
                        self.draft.needs[at].uses.push(original);
                    }
                }
                What::Word(def, _) | What::Nameless(def) => drop(self.item_of.insert(def.row, at)),
                What::Declared(entry, _) => drop(self.item_of.insert(entry.xt.row, at)),
                What::Class(frame) => drop(self.class_items.insert(Symbol::of(frame.class()), at)),
                _ => {}
            }
            if let Some(def) = item.def() {
                for part in &self.outline.with_parts(def)[1..] {
                    self.item_of.entry(part.row).or_insert(at);
                }
            }
        }
    }

    /// Writes the next item, or several that belong together, and says how many.
    fn write_next(&mut self) -> usize {
        if let Some(count) = self.write_library() {
            return count;
        }
        let item = &self.outline.items[self.at];
        match &item.what {
            What::Word(def, entry) => return self.write_word(*def, entry),
            What::Nameless(def) => return self.write_nameless(*def),
            What::Revision(def) => self.write_revision(*def),
            What::Alias(entry) => self.write_alias(entry),
            What::Declared(entry, value) => self.write_declared(entry, *value),
            What::Declaration => self.write_declaration(item.span),
            What::Class(frame) => self.write_class(frame),
            What::FirstVersion(frame) => self.write_class_early(frame),
            What::Global(row) => self.write_global(*row),
        }
        1
    }

    /// Writes what has had to wait, and the settings that the session has now.
    fn close(&mut self) {
        self.write_remaining_globals();
        self.write_postponed();
        self.at = self.outline.items.len();
        let session = self.session;
        for (name, text) in session.substitutions.iter() {
            let (text, name) = (self.quoted('s', text), self.quoted('s', name.as_bytes()));
            let line = format!("{text} {name} {}", self.builtins("replaces"));
            self.write(line);
        }
        if session.floats.precision != self.rehearsal.forth.floats.precision {
            let digits = self.number(session.floats.precision as Cell);
            let line = format!("{digits} {}", self.builtins("set-precision"));
            self.write(line);
        }
        if session.blocks.file != self.rehearsal.forth.blocks.file {
            let file = session.blocks.file.display().to_string();
            self.lose_in(&file, "is not opened for blocks");
        }
        self.switch(&session.dictionary.order, session.dictionary.current);
        if session.space.radix() != 10 {
            self.draft.radix = Some(self.radix_words(session.space.get(Space::RADIX)));
            self.draft.preamble += "decimal\n";
        }
        let dictionary = &session.dictionary;
        if dictionary.order != Dictionary::FIRST_ORDER || dictionary.current != Wordlist::FORTH {
            self.draft.preamble += "only forth definitions\n";
        }
    }

    /// Source that sets the base, while that is ten.
    pub fn radix_words(&mut self, radix: Cell) -> String {
        match radix {
            16 => self.builtins("hex"),
            _ => format!("{} {}", self.number(radix), self.builtins("base !")),
        }
    }

    pub fn write(&mut self, paragraph: String) {
        self.draft.needs[self.at].has_text = true;
        self.draft.paragraphs.push(paragraph);
    }

    /// Records that the item which is being written does not behave as in the session.
    pub fn lose(&mut self, how: &str) {
        let item = self.outline.items.get(self.at);
        let name = match item.map(|item| (&item.what, item.entry(), item.def())) {
            Some((What::Class(frame), ..)) => frame.class().clone(),
            Some((_, Some(entry), _)) => entry.name.clone(),
            Some((_, _, Some(def))) => self.outline.dictionary.name(def.xt()),
            _ => "the search order".into(),
        };
        self.lose_in(&name, how);
    }

    pub fn lose_in(&mut self, name: &str, how: &str) {
        let loss = format!("`{name}` {how}");
        if self.draft.losses.last() != Some(&loss) {
            self.draft.losses.push(loss);
        }
    }

    pub fn want(&mut self, helper: Helper) {
        let after = match helper {
            Helper::Name(xt) | Helper::Token(xt) if xt.segment == Segment::ROOT => {
                let named = self.owner_of_name(xt);
                let at = named.or_else(|| self.item_of.get(&xt.row).copied());
                let at = at.filter(|_| self.placed.contains(&xt.row));
                at.map(|at| Some(self.end_of_library(at)))
            }
            _ => Some(None),
        };
        match after.filter(|_| !self.helpers.has(helper)) {
            Some(after) => self.draft.wanted.push((helper, after)),
            None => self.lose("refers to a word that cannot be named where it is needed"),
        }
    }

    /// The item that has given a word its first name.
    fn owner_of_name(&self, xt: Xt) -> Option<usize> {
        let own = self.item_of.get(&xt.row).copied();
        if own.is_some_and(|at| self.outline.items[at].entry().is_some()) {
            return own;
        }
        let user = &self.rehearsal.forth.dictionary.user;
        let places = user
            .index
            .named(&self.names.get(&xt)?.first()?.to_lowercase());
        let place = places.iter().find(|&&at| user.entries[at].xt == xt)?;
        Some(self.owners[*place])
    }

    /// Enters a name, as loading the export would.
    pub fn reveal(&mut self, entry: &Entry) {
        self.rehearsal.forth.dictionary.user.add(entry.clone());
        self.names
            .entry(entry.xt)
            .or_default()
            .push(entry.name.clone());
        self.note_new_entries();
    }

    pub fn note_new_entries(&mut self) {
        let entries = self.rehearsal.forth.dictionary.user.entries();
        self.owners.resize(entries.len(), self.at);
    }

    /// Records that a body has been written. `addresses` are the places of the literals in
    /// it that are addresses, if a trial has told.
    pub fn place_code(&mut self, def: Def, addresses: Option<&[usize]>) {
        let mut guessed = Vec::new();
        for part in self.outline.with_parts(def) {
            let is_orphan = |part: &Part| self.outline.is_orphan(*part);
            if part == def || !self.outline.parts.get(&part.row).is_some_and(is_orphan) {
                self.placed.insert(part.row);
            }
            for (&op, at) in self.outline.ops(part).iter().zip(part.start..) {
                match op {
                    Op::Call(row) | Op::Xt(row) if self.outline.part_of(part, row).is_none() => {
                        self.use_row(row);
                    }
                    Op::Val(_) if at == def.start && self.memory.field(def.row).is_some() => {
                        guessed.push(at);
                    }
                    Op::Val(cell) if self.is_reference_at(at) && !self.outline.is_marker(def) => {
                        let is_data =
                            matches!(self.memory.reference(cell), Some(Reference::Data(_)));
                        guessed.extend(is_data.then_some(at));
                        // A string that the word's own text makes needs no block.
                        if is_data || addresses.is_none() {
                            self.use_cell(cell);
                        }
                    }
                    _ => {}
                }
            }
        }
        self.bodies.insert(def.start);
        self.rehearsal.adopt(def, addresses.unwrap_or(&guessed));
    }

    /// The part that a token stands for, if it can be reached through its parent.
    pub fn inner_part(&self, xt: Xt) -> Option<Part> {
        let part = *self.outline.parts.get(&xt.row)?;
        (self.placed.contains(&xt.row) && !self.outline.is_orphan(part)).then_some(part)
    }

    pub fn use_item(&mut self, item: usize) {
        self.draft.needs[self.at].uses.push(item);
    }

    pub fn use_row(&mut self, row: Ref) {
        if let Some(&item) = self.item_of.get(&row) {
            self.use_item(item);
        }
    }

    /// Records the use of whatever a name finds here.
    pub fn use_name(&mut self, name: &str) {
        if let Some(NameToken::Own(at)) = self.rehearsal.forth.dictionary.find_token(name) {
            self.use_entry(at as usize);
        }
    }

    /// Records the use of one of the rehearsal's entries.
    pub fn use_entry(&mut self, place: usize) {
        self.use_item(self.owners[place]);
    }

    /// A text may use any of its words, if only while it is compiled. The name that it
    /// defines does not count where it is defined.
    pub fn use_words(&mut self, text: &str, defined: &str) {
        let mut defined = Some(defined);
        for word in text.split_whitespace() {
            if defined.take_if(|name| *name == word).is_none() {
                self.use_name(word);
            }
        }
    }

    /// Records the use of whatever a cell refers to.
    pub fn use_cell(&mut self, cell: Cell) {
        match self.memory.reference(cell) {
            Some(Reference::Token(xt)) if xt.segment == Segment::ROOT => self.use_row(xt.row),
            Some(Reference::Data(field)) if cell == field.start => self.use_row(field.row),
            Some(Reference::Data(_)) => self.pin(cell),
            _ => {}
        }
    }

    /// Keeps the address of all data up to a number that may or may not be an address. Both
    /// readings of the number then come to the same.
    pub fn pin(&mut self, address: Cell) {
        let pinned = &mut self.draft.needs[self.at].pinned;
        *pinned = address.max(*pinned);
    }
}
