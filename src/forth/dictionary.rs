//! The prompt's dictionary: names, and the code that they stand for.
//!
//! It has two layers. The built-in words are made once and shared; they are the
//! prompt's global segment. The programmer's words are its root frame.

use std::borrow::Cow;
use std::sync::Arc;

use basement_vm::limits;
use basement_vm::machine::{Body, Cell, Code, Fault, Op, Ref, Segment, Segments, Xt};
use basement_vm::source::{Name, Span};

use super::index::Index;

/// A set of names that is searched as one.
///
/// Programs keep these numbers in images, so they are fixed for good. The programmer's
/// wordlists run from 3 to [`limits::WORDLISTS`], and a further built-in one has to lie above.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wordlist(pub u32);

impl Wordlist {
    pub const FORTH: Wordlist = Wordlist(1);
    pub const EDITOR: Wordlist = Wordlist(2);

    pub const BUILT_IN: &[(Wordlist, &str)] =
        &[(Wordlist::FORTH, "forth"), (Wordlist::EDITOR, "editor")];

    const FIRST_OWN: usize = 3;

    /// The programmer's wordlist at a position, if there can be so many.
    pub fn own(index: usize) -> Option<Wordlist> {
        let number = Wordlist::FIRST_OWN + index;
        (number <= limits::WORDLISTS).then_some(Wordlist(number as u32))
    }

    /// Its position among the programmer's wordlists. A built-in one lies past their end.
    pub fn index(self) -> usize {
        (self.0 as usize).wrapping_sub(Wordlist::FIRST_OWN)
    }
}

impl From<Wordlist> for Cell {
    fn from(list: Wordlist) -> Cell {
        list.0.into()
    }
}

/// A name for a word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: Name,
    pub xt: Xt,
    pub wordlist: Wordlist,
    pub immediate: bool,
    pub compile_only: bool,
    /// Whether the name is case-sensitive, as a class's constants are.
    pub exact: bool,
}

/// What kind of word a row of the LUT holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Colon,
    /// Its instructions are copied into callers.
    Inline,
    Constant(Cell),
    /// These three have a data field at an address.
    Created(Cell),
    Value(Cell),
    Deferred(Cell),
}

impl Role {
    pub fn data_field(self) -> Option<Cell> {
        match self {
            Role::Created(address) | Role::Value(address) | Role::Deferred(address) => {
                Some(address)
            }
            Role::Colon | Role::Inline | Role::Constant(_) => None,
        }
    }
}

/// What a value or a local holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Cell,
    Double,
    Float,
}

impl Shape {
    pub(super) fn cells(self) -> u32 {
        1 + u32::from(self == Shape::Double)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Layer {
    pub code: Code,
    /// One for each row of the LUT.
    pub roles: Vec<Role>,
    /// Oldest first.
    pub entries: Vec<Entry>,
    pub index: Index,
}

/// How large the programmer's layer was at some time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub entries: usize,
    pub rows: usize,
    pub words: usize,
}

impl Layer {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| &*entry.name)
    }

    pub fn add(&mut self, entry: Entry) {
        self.index.push(&entry);
        self.entries.push(entry);
    }

    fn find(&self, name: &str, lower: &str, list: Wordlist) -> Option<&Entry> {
        Some(&self.entries[self.index.find(name, lower, list)?])
    }

    /// Turns the words compiled so far into built-in ones.
    pub(super) fn seal(&mut self) {
        for entry in &mut self.entries {
            entry.xt = Xt::global(entry.xt.row);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Dictionary {
    pub system: Arc<Layer>,
    pub user: Layer,
    /// The search order; the last is searched first.
    pub order: Vec<Wordlist>,
    /// Where new names go.
    pub current: Wordlist,
    /// The name of each of the programmer's wordlists, which may be empty.
    pub own_wordlists: Vec<Name>,
}

impl Dictionary {
    /// The initial search order. Running a vocabulary's name replaces the first wordlist, so
    /// Forth is there twice.
    pub const FIRST_ORDER: [Wordlist; 2] = [Wordlist::FORTH; 2];

    pub fn new(system: Arc<Layer>) -> Dictionary {
        Dictionary {
            system,
            user: Layer::default(),
            order: Dictionary::FIRST_ORDER.to_vec(),
            current: Wordlist::FORTH,
            own_wordlists: Vec::new(),
        }
    }

    /// A wordlist's name, if there is such a wordlist.
    pub fn wordlist_name(&self, list: Wordlist) -> Option<&str> {
        match Wordlist::BUILT_IN.iter().find(|&&(other, _)| other == list) {
            Some((_, name)) => Some(name),
            None => self.own_wordlists.get(list.index()).map(|name| &**name),
        }
    }

    pub fn segments(&self) -> Segments<'_> {
        Segments {
            global: &self.system.code,
            root: &self.user.code,
            side: &[],
        }
    }

    pub fn layer(&self, segment: Segment) -> &Layer {
        match segment {
            Segment::GLOBAL => &self.system,
            _ => &self.user,
        }
    }

    pub fn find(&self, name: &str) -> Option<&Entry> {
        self.search(name, &self.order)
    }

    pub fn find_in(&self, name: &str, wordlist: Wordlist) -> Option<&Entry> {
        self.search(name, &[wordlist])
    }

    /// Looks a name up in some wordlists, from the last to the first.
    fn search(&self, name: &str, order: &[Wordlist]) -> Option<&Entry> {
        let lower = lower_case(name);
        order.chunk_by(PartialEq::eq).rev().find_map(|same| {
            let own = self.user.find(name, &lower, same[0]);
            own.or_else(|| self.system.find(name, &lower, same[0]))
        })
    }

    /// The entries that are not shadowed, newest first, without internal `(words)`.
    pub fn visible(&self) -> impl Iterator<Item = &Entry> {
        let all = self.system.entries.iter().chain(&self.user.entries).rev();
        all.filter(|&entry| {
            let is_internal = entry.xt.segment == Segment::GLOBAL && is_internal(&entry.name);
            !is_internal
                && self
                    .find(&entry.name)
                    .is_some_and(|found| std::ptr::eq(found, entry))
        })
    }

    pub fn role(&self, xt: Xt) -> Role {
        let role = self.layer(xt.segment).roles.get(xt.row.index());
        role.copied().unwrap_or(Role::Colon)
    }

    pub fn name(&self, xt: Xt) -> Name {
        self.layer(xt.segment).code.name(xt.row)
    }

    /// A word's code, without its header.
    pub fn code(&self, xt: Xt) -> &[Op] {
        let code = &self.layer(xt.segment).code;
        code.row(xt.row)
            .map_or(&[], |row| &code.body.ops[row.extent()])
    }

    /// Checks that there is room for one more word, and for its name.
    pub(super) fn check_room(&self, name: &str) -> Result<(), Fault> {
        if self.user.entries.len().max(self.user.roles.len()) >= limits::WORDS {
            let cause = format!("the dictionary is full: {} words", limits::WORDS);
            return Err(Fault::new(Fault::DICTIONARY_FULL, cause));
        }
        check_name(name)
    }

    /// Makes room for a word whose code is still to come.
    pub fn declare(&mut self, name: Name, role: Role) -> Ref {
        self.user.roles.push(role);
        self.user.code.declare(name)
    }

    /// Gives a word of the programmer's layer a name in the current wordlist.
    pub fn reveal(&mut self, name: Name, xt: Xt) -> &mut Entry {
        self.enter(name, xt, false)
    }

    fn enter(&mut self, name: Name, xt: Xt, exact: bool) -> &mut Entry {
        self.user.add(Entry {
            name,
            xt,
            wordlist: self.current,
            immediate: false,
            compile_only: false,
            exact,
        });
        let newest = self.user.entries.len() - 1;
        &mut self.user.entries[newest]
    }

    /// Adds a whole word.
    pub fn add(
        &mut self,
        name: Name,
        role: Role,
        body: &Body,
        span: Span,
    ) -> Result<&mut Entry, Fault> {
        let row = self.declare(name.clone(), role);
        self.user.code.define(row, body, span)?;
        Ok(self.reveal(name, Xt::root(row)))
    }

    /// Adds a constant, whose name is case-sensitive if `exact`.
    pub fn add_constant(
        &mut self,
        name: Name,
        value: Cell,
        span: Span,
        exact: bool,
    ) -> Result<(), Fault> {
        let mut body = Body::default();
        body.extend(Op::literal(value).into_iter().chain([Op::Exit]), span);
        let row = self.declare(name.clone(), Role::Constant(value));
        self.user.code.define(row, &body, span)?;
        self.enter(name, Xt::root(row), exact);
        Ok(())
    }

    /// The word from `:noname`, if one is newer than the newest name.
    pub(super) fn latest_nameless(&self) -> Option<Xt> {
        let is_alias = |entry: &Entry| self.name(entry.xt) != entry.name;
        if self.user.entries.last().is_some_and(is_alias) {
            return None;
        }
        let named = self.user.index.rows_needed(self.user.entries.len());
        let mut newer = self
            .user
            .code
            .rows()
            .rev()
            .take_while(|(row, _)| row.index() >= named);
        let (row, _) = newer.find(|(_, row)| &*row.name == NAMELESS)?;
        Some(Xt::root(row))
    }

    /// The programmer's newest word that has a name.
    pub fn latest(&mut self) -> Result<&mut Entry, Fault> {
        let latest = self.user.entries.last_mut();
        latest.ok_or_else(|| Fault::unsupported("no word has been defined yet"))
    }

    pub fn extent(&self) -> Extent {
        Extent {
            entries: self.user.entries.len(),
            rows: self.user.code.lut.len(),
            words: self.user.code.body.len(),
        }
    }

    /// Forgets what was added since. A word replaced since gets its old code back.
    pub fn cut_back(&mut self, extent: Extent) {
        let user = &mut self.user;
        for entry in user
            .entries
            .drain(extent.entries.min(user.entries.len())..)
            .rev()
        {
            user.index.pop(&entry);
        }
        user.roles.truncate(extent.rows);
        let untouched = user.index.cut(&user.code, extent.rows, extent.words);
        user.code.cut_back(untouched..extent.rows, extent.words);
    }
}

/// What the LUT calls a word that has no name.
pub(super) const NAMELESS: &str = ":noname";

fn lower_case(name: &str) -> Cow<'_, str> {
    match name
        .bytes()
        .all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase())
    {
        true => name.into(),
        false => name.to_lowercase().into(),
    }
}

pub(super) fn check_name(name: &str) -> Result<(), Fault> {
    const NAME_TOO_LONG: i32 = -19;
    if name.len() > limits::NAME_BYTES {
        let cause = format!("a name has at most {} bytes", limits::NAME_BYTES);
        return Err(Fault::new(NAME_TOO_LONG, cause));
    }
    Ok(())
}

fn is_internal(name: &str) -> bool {
    let is_standard = matches!(name, "(local)" | "(bye)");
    name.len() > 2 && name.starts_with('(') && name.ends_with(')') && !is_standard
}
