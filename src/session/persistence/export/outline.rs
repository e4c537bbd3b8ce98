//! All that the dictionary and the library hold, as items in the order of definition.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use basement_forth::{Dictionary, Entry, Forth, Role};
use basement_vm::machine::{Cell, Frame, Library, Op, Ref, Segment, Xt};
use basement_vm::source::{Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::written;

/// The words whose constants classes can use too.
const DECLARATIONS: [&str; 4] = ["enum", "const", "signal", "symbol"];

/// One body of code in the dictionary. A word that has been redefined has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Def {
    pub row: Ref,
    pub start: usize,
    pub end: usize,
    pub span: Span,
}

impl Def {
    pub fn extent(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn xt(self) -> Xt {
        Xt::root(self.row)
    }
}

/// A quotation or the code after `does>`, which is written inside another definition.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub def: Def,
    pub parent: Def,
    /// Its number among the execution tokens in the parent's code, for `inner-xt`.
    pub number: usize,
}

#[derive(Clone, Debug)]
pub enum What {
    Word(Def, Entry),
    Nameless(Def),
    /// A `redefine`.
    Revision(Def),
    /// A further name for a word.
    Alias(Entry),
    /// A constant that a class or a declaration has made visible.
    Declared(Entry, Cell),
    /// An `enum`, `const`, `signal` or `symbol`.
    Declaration,
    /// The newest version of a class.
    Class(Arc<Frame>),
    /// The place of a class's first version, which the newest takes if it can.
    FirstVersion(Arc<Frame>),
    /// A word of the global dictionary, made by `::`.
    Global(Ref),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub what: What,
    pub span: Span,
    /// Whether it belongs in the export even if nothing uses it.
    pub is_root: bool,
    /// How many markers come before it. Nothing may be moved across one.
    pub era: usize,
}

impl Item {
    pub fn entry(&self) -> Option<&Entry> {
        match &self.what {
            What::Word(_, entry) | What::Alias(entry) | What::Declared(entry, _) => Some(entry),
            _ => None,
        }
    }

    /// Whether it is the constant that ADM defines for a model, and will define again.
    pub fn is_model_id(&self) -> bool {
        matches!(&self.what, What::Word(_, entry)
            if self.span.is_nowhere() && entry.name.ends_with(".pid"))
    }

    pub fn def(&self) -> Option<Def> {
        match self.what {
            What::Word(def, _) | What::Nameless(def) | What::Revision(def) => Some(def),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Outline {
    /// The session's dictionary, and the helpers that the export adds to it.
    pub dictionary: Dictionary,
    pub items: Vec<Item>,
    pub parts: FxHashMap<Ref, Part>,
    /// The instruction that a marker's code ends with.
    cut_back: Option<Op>,
}

impl Outline {
    pub fn of(forth: &Forth, library: &Library) -> Outline {
        let mut outline = Outline {
            dictionary: forth.dictionary.clone(),
            items: Vec::new(),
            parts: FxHashMap::default(),
            cut_back: forth.system.instruction("(marker)").ok(),
        };
        let defs = defs_of(&forth.dictionary);
        outline.find_parts(&defs);
        outline.list_words(defs, forth, library);
        outline.add_classes(forth, library);
        outline.add_globals(forth, library);
        outline.number_eras();
        outline.find_roots();
        outline
    }

    pub fn ops(&self, def: Def) -> &[Op] {
        &self.dictionary.user.code.body.ops[def.extent()]
    }

    pub fn role(&self, def: Def) -> Role {
        self.dictionary.role(def.xt())
    }

    pub fn is_marker(&self, def: Def) -> bool {
        matches!(self.ops(def), [Op::Val(_), .., last, Op::Exit] if Some(*last) == self.cut_back)
    }

    /// Whether a word still has this code.
    fn is_current(&self, def: Def) -> bool {
        let row = self.dictionary.user.code.row(def.row);
        row.is_ok_and(|row| row.offset as usize == def.start)
    }

    /// The part in a row, if it is written directly inside `parent`.
    pub fn part_of(&self, parent: Def, row: Ref) -> Option<Def> {
        let part = self.parts.get(&row).filter(|part| part.parent == parent);
        part.map(|part| part.def)
    }

    /// A definition with all the parts inside it.
    pub fn with_parts(&self, def: Def) -> Vec<Def> {
        let (mut all, mut next) = (vec![def], 0);
        while let Some(&parent) = all.get(next) {
            let tokens = self.ops(parent).iter().filter_map(|op| match *op {
                Op::Xt(row) => self.part_of(parent, row),
                _ => None,
            });
            all.extend(tokens);
            next += 1;
        }
        all
    }

    /// A part has a row after its parent's, a name with a space, and its parent's source. The
    /// parent pushes its token once.
    fn find_parts(&mut self, defs: &[Def]) {
        let by_row: FxHashMap<Ref, Def> = defs.iter().map(|&def| (def.row, def)).collect();
        let dictionary = &self.dictionary;
        for &parent in defs {
            let ops = dictionary.user.code.body.ops[parent.extent()].iter();
            let tokens = ops.filter(|op| matches!(op, Op::Xt(_) | Op::XtGlobal(_)));
            let mut counts: FxHashMap<Ref, usize> = FxHashMap::default();
            for op in tokens.clone() {
                if let Op::Xt(row) = *op {
                    *counts.entry(row).or_default() += 1;
                }
            }
            for (&op, number) in tokens.zip(1..) {
                if let Op::Xt(row) = op
                    && counts[&row] == 1
                    && let Some(&def) = by_row.get(&row)
                    && row > parent.row
                    && def.span == parent.span
                    && dictionary.name(def.xt()).contains(' ')
                {
                    let part = Part {
                        def,
                        parent,
                        number,
                    };
                    self.parts.entry(row).or_insert(part);
                }
            }
        }
    }

    /// Whether a part lies in code that `redefine` has replaced. It is then written by itself.
    pub fn is_orphan(&self, part: Part) -> bool {
        let outermost = std::iter::successors(Some(&part), |part| self.parts.get(&part.parent.row));
        outermost
            .last()
            .is_some_and(|part| !self.is_current(part.parent))
    }

    fn push(&mut self, what: What, span: Span) {
        self.items.push(Item {
            what,
            span,
            is_root: false,
            era: 0,
        });
    }

    fn list_words(&mut self, defs: Vec<Def>, forth: &Forth, library: &Library) {
        let mut firsts = FxHashMap::default();
        for &def in &defs {
            firsts.entry(def.row).or_insert(def);
        }
        let (mut rest, mut listed) = (defs.into_iter().peekable(), FxHashSet::default());
        for entry in forth.dictionary.user.entries() {
            let first = firsts.get(&entry.xt.row).copied();
            let first = first.filter(|_| entry.xt.segment == Segment::ROOT);
            let mut own = None;
            while let Some(def) = rest.next_if(|def| first.is_some_and(|it| def.start <= it.start))
            {
                match Some(def) == first && forth.dictionary.name(entry.xt) == entry.name {
                    true => own = Some(def),
                    false => self.list_without_name(def, listed.contains(&def.row)),
                }
                listed.insert(def.row);
            }
            let Some(def) = own else {
                self.push(What::Alias(entry.clone()), Span::NOWHERE);
                continue;
            };
            let class = Symbol::of(&entry.name);
            let what = match self.role(def) {
                Role::Constant(value)
                    if entry.exact || (value == class.0 && library.class(class).is_ok()) =>
                {
                    What::Declared(entry.clone(), value)
                }
                _ => What::Word(def, entry.clone()),
            };
            self.push(what, def.span);
        }
        for def in rest {
            self.list_without_name(def, !listed.insert(def.row));
        }
    }

    fn list_without_name(&mut self, def: Def, is_revision: bool) {
        match self.parts.get(&def.row) {
            _ if is_revision => self.push(What::Revision(def), def.span),
            Some(&part) if !self.is_orphan(part) => {}
            _ => self.push(What::Nameless(def), def.span),
        }
    }

    /// Puts each class and declaration before the constants that it has made.
    fn add_classes(&mut self, forth: &Forth, library: &Library) {
        let (mut versions, mut newest) = (FxHashSet::default(), FxHashSet::default());
        let mut previous = Span::NOWHERE;
        for item in std::mem::take(&mut self.items) {
            if let What::Declared(entry, value) = &item.what {
                let opener = written::opener(&forth.sources, item.span);
                match library.class(Symbol(*value)).ok().filter(|_| !entry.exact) {
                    Some(frame) if frame.origin.span == item.span => {
                        newest.insert(*value);
                        self.push(What::Class(frame.clone()), item.span);
                    }
                    Some(frame) if !newest.contains(value) && versions.insert(*value) => {
                        self.push(What::FirstVersion(frame.clone()), item.span);
                    }
                    None if item.span != previous && DECLARATIONS.contains(&&*opener) => {
                        self.push(What::Declaration, item.span);
                    }
                    _ => {}
                }
            }
            previous = item.span;
            self.items.push(item);
        }
        for frame in library.classes.iter() {
            if !newest.contains(&Symbol::of(frame.class()).0) {
                self.push(What::Class(frame.clone()), frame.origin.span);
            }
        }
    }

    /// Global words make no entry at the prompt, so their place is told by their source.
    fn add_globals(&mut self, forth: &Forth, library: &Library) {
        let (mut places, mut ends) = (BTreeMap::new(), FxHashMap::default());
        for (at, item) in self.items.iter().enumerate() {
            // What `import` makes has the source of the global word.
            if !written::opener(&forth.sources, item.span).starts_with("::") {
                places.entry(item.span).or_insert(at);
                ends.insert(item.span, at + 1);
            }
        }
        let mut globals = BTreeMap::new();
        for &row in library.exports.values() {
            let span = library.global.row(row).map_or(Span::NOWHERE, |it| it.span);
            let next = places.range(span..).next();
            let previous = places.range(..span).next_back();
            let previous = previous.filter(|(span, _)| !span.is_nowhere());
            let place = match next.filter(|(next, _)| next.source == span.source) {
                Some((_, &at)) => at,
                None => previous.map_or(0, |(span, _)| ends[span]),
            };
            globals.insert((place, span), row);
        }
        let mut globals = globals.into_iter().peekable();
        let items = std::mem::take(&mut self.items).into_iter().map(Some);
        for (at, item) in items.chain([None]).enumerate() {
            // An alias has no source to tell its place by, and stays with what it follows.
            let is_alias = matches!(
                item,
                Some(Item {
                    what: What::Alias(_),
                    ..
                })
            );
            let is_due = |((place, _), _): &((usize, Span), Ref)| *place <= at && !is_alias;
            while let Some(((_, span), row)) = globals.next_if(is_due) {
                self.push(What::Global(row), span);
            }
            self.items.extend(item);
        }
    }

    /// Also drops each revision that another has replaced before the next marker.
    fn number_eras(&mut self) {
        let (mut era, mut last) = (0, FxHashMap::default());
        for at in 0..self.items.len() {
            match self.items[at].what {
                What::Word(def, _) if self.is_marker(def) => era += 1,
                What::Revision(def) => drop(last.insert((def.row, era), def)),
                _ => {}
            }
            self.items[at].era = era;
        }
        self.items.retain(|item| match item.what {
            What::Revision(def) => last[&(def.row, item.era)] == def,
            _ => true,
        });
    }

    /// The roots are classes, global words, and the names that can be found now or once a
    /// marker has run.
    fn find_roots(&mut self) {
        let mut provided = FxHashSet::default();
        let mut hiding = FxHashSet::default();
        for item in self.items.iter_mut().rev() {
            let Some(entry) = item.entry() else {
                item.is_root = matches!(
                    item.what,
                    What::Class(_) | What::FirstVersion(_) | What::Global(_)
                );
                if let What::Class(frame) = &item.what {
                    let constants = frame.origin.constants.iter();
                    provided.extend(constants.map(|it| (it.name.clone(), it.value, item.era)));
                }
                continue;
            };
            let key = |name: String, exact| (name, exact, entry.wordlist.0, item.era);
            let by_spelling = key(entry.name.to_string(), true);
            let by_any_case = key(entry.name.to_lowercase(), false);
            let is_hidden = match entry.exact {
                true => hiding.contains(&by_spelling),
                false => !hiding.insert(by_any_case),
            };
            hiding.insert(by_spelling);
            // A later version of the class declares it again.
            let is_outdated = matches!(&item.what, What::Declared(entry, value)
                if provided.contains(&(entry.name.clone(), *value, item.era)));
            item.is_root = !is_hidden && !is_outdated && !item.is_model_id();
        }
    }
}

/// Every body in the dictionary that a word has or has had, oldest first.
fn defs_of(dictionary: &Dictionary) -> Vec<Def> {
    let (code, mut defs) = (&dictionary.user.code, BTreeMap::new());
    let mut add = |row, start, end, span| {
        let def = Def {
            row,
            start,
            end,
            span,
        };
        defs.insert((start, row), def);
    };
    for (at, (op, &span)) in code.body.ops.iter().zip(&code.body.spans).enumerate() {
        if let Op::Def(row, words) = *op
            && let end = at + 1 + words as usize
            && code.row(row).is_ok_and(|now| end < now.offset as usize)
        {
            add(row, at + 1, end, span);
        }
    }
    for (row, now) in code.rows().filter(|(_, row)| row.is_defined()) {
        add(row, now.extent().start, now.extent().end, now.span);
    }
    defs.into_values().collect()
}
