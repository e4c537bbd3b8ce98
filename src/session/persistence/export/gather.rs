//! Finding the source of each definition in the dictionary.

use std::collections::BTreeMap;

use basement_forth::{Entry, Forth, Role};
use basement_vm::machine::{CELL_BYTES, Cell, Code, Library, Op, Ref, Segment, Xt};
use basement_vm::source::{Span, Symbol};
use rustc_hash::FxHashMap;

use super::data::{Data, is_plainly_created};
use super::outline::{Item, Outline};
use super::written::{Written, covers, is_in_hex};

/// The words whose definitions are whole as they were written.
const DECLARATIONS: [&str; 4] = ["enum", "const", "signal", "symbol"];

struct Gatherer<'a> {
    forth: &'a Forth,
    library: &'a Library,
    data: Data<'a>,
    outline: Outline,
    /// The source of the definition that was added last.
    previous: Span,
    /// The words exported with `::` at the prompt that have not been added yet.
    exports: BTreeMap<&'a str, Ref>,
}

/// One use of a defining word with the names that it has made, or one `redefine`.
struct Definition<'a> {
    /// Where its code begins, which says when it happened.
    offset: usize,
    span: Span,
    entries: Vec<&'a Entry>,
    is_revision: bool,
}

pub fn definitions(forth: &Forth, library: &Library) -> Outline {
    let in_no_class = |&(_, &row): &(_, &Ref)| {
        let (span, mut classes) = (span_of(&library.global, row), library.classes.iter());
        !classes.any(|frame| covers(frame.origin.span, span))
    };
    let exports = library.exports.iter().filter(in_no_class);
    let mut gatherer = Gatherer {
        forth,
        library,
        data: Data::of(forth, library),
        outline: Outline::default(),
        previous: Span::NOWHERE,
        exports: exports.map(|(name, &row)| (&**name, row)).collect(),
    };
    for made in in_order(forth).chunk_by(|a, b| is_one_library(forth, a.span, b.span)) {
        gatherer.add_definitions(made);
    }
    let unused = gatherer
        .exports
        .keys()
        .map(|&name| name.to_owned())
        .collect();
    gatherer.add_exports(unused);
    for store in std::mem::take(&mut gatherer.data.afterwards) {
        gatherer.outline.add(store);
    }
    gatherer.outline
}

fn span_of(code: &Code, row: Ref) -> Span {
    code.row(row).map_or(Span::NOWHERE, |row| row.span)
}

fn is_one_library(forth: &Forth, a: Span, b: Span) -> bool {
    a.source == b.source && forth.sources.library_file(a).is_some()
}

/// All definitions, in the order in which they were made.
fn in_order(forth: &Forth) -> Vec<Definition<'_>> {
    let (user, mut first) = (&forth.dictionary.user, FxHashMap::default());
    for (at, (op, &span)) in user
        .code
        .body
        .ops
        .iter()
        .zip(&user.code.body.spans)
        .enumerate()
    {
        if let Op::Def(row, _) = op {
            first.entry(Xt::root(*row)).or_insert((at + 1, span));
        }
    }
    let (mut all, mut revisions) = (Vec::<Definition<'_>>::new(), Vec::new());
    for entry in user.entries() {
        // A word's later names are synonyms, and have no source of their own.
        let own = first.remove(&entry.xt);
        let last = all.last().map_or(0, |last| last.offset);
        let (offset, span) = own.unwrap_or((last, Span::NOWHERE));
        let definition = |offset, span, is_revision| Definition {
            offset,
            span,
            entries: vec![entry],
            is_revision,
        };
        match all.last_mut() {
            Some(last) if own.is_some() && last.span == span => last.entries.push(entry),
            _ => all.push(definition(offset, span, false)),
        }
        let row = user.code.row(entry.xt.row).ok().filter(|_| own.is_some());
        let revised = row.filter(|row| row.offset as usize > offset);
        revisions.extend(revised.map(|row| definition(row.offset as usize, row.span, true)));
    }
    all.append(&mut revisions);
    all.sort_by_key(|definition| definition.offset);
    all
}

/// The name under which the outline knows an entry.
fn key(entry: &Entry) -> String {
    match entry.exact {
        true => entry.name.to_string(),
        false => entry.name.to_lowercase(),
    }
}

impl Gatherer<'_> {
    /// Adds one definition, or all those of one library file.
    fn add_definitions(&mut self, made: &[Definition<'_>]) {
        let entries = made.iter().flat_map(|definition| &definition.entries);
        let names: Vec<String> = entries.map(|entry| key(entry)).collect();
        let definition = &made[0];
        let item = match self.forth.sources.library_file(definition.span) {
            Some(file) => Some(Item::new(names, format!("include {file}"))),
            None => self.item(definition, names),
        };
        if let Some(item) = item {
            self.add_exports(item.mentions.clone());
            self.outline.add(item);
        }
    }

    /// Adds the exported words that are mentioned, and those that they mention.
    fn add_exports(&mut self, mut mentions: Vec<String>) {
        let mut found = BTreeMap::new();
        while let Some(word) = mentions.pop() {
            let Some(row) = self.exports.remove(word.as_str()) else {
                continue;
            };
            let span = span_of(&self.library.global, row);
            if let Some(written) = Written::at(span, Span::NOWHERE, &self.forth.sources) {
                let item = Item::new(Vec::new(), written.comment_above() + written.text);
                mentions.extend(item.mentions.iter().cloned());
                found.insert(row, item);
            }
        }
        found.into_values().for_each(|item| self.outline.add(item));
    }

    fn item(&mut self, definition: &Definition<'_>, names: Vec<String>) -> Option<Item> {
        let (entry, span) = (definition.entries[0], definition.span);
        let original = self.forth.dictionary.name(entry.xt);
        if span.is_nowhere() {
            let is_synonym = entry.xt.segment == Segment::GLOBAL || original != entry.name;
            let text = format!("synonym {} {original}", entry.name);
            return is_synonym.then(|| Item::new(names, text));
        }
        if covers(self.previous, span) {
            return None;
        }
        let written = Written::at(span, self.previous, &self.forth.sources)?;
        self.previous = span;
        let item = match written.opener().as_str() {
            _ if self.is_class(entry) => self.class(definition, written, names),
            ":" | "redefine" => self.colon(definition, written, names),
            "::" => Item {
                mentions: vec![original.to_string()],
                ..Item::new(names, format!("import {original}"))
            },
            opener if DECLARATIONS.contains(&opener) => Item::new(names, written.text.to_owned()),
            _ => Item::new(names, self.other(entry, written)),
        };
        let (above, after) = (written.comment_above(), written.comment_after());
        let commented = |text: String| format!("{above}{text}{after}");
        Some(Item {
            text: commented(item.text),
            in_place: item.in_place.map(commented),
            ..item
        })
    }

    fn is_class(&self, entry: &Entry) -> bool {
        let class = Symbol::of(&entry.name);
        !entry.exact
            && self.forth.dictionary.role(entry.xt) == Role::Constant(class.0)
            && self.library.class(class).is_ok()
    }

    fn class(
        &self,
        definition: &Definition<'_>,
        written: Written<'_>,
        mut names: Vec<String>,
    ) -> Item {
        let (class, source) = (&definition.entries[0].name, written.text.trim_end());
        let last = source.split_whitespace().next_back().unwrap_or_default();
        let mut text = match (
            written.opener() == "agent",
            last.eq_ignore_ascii_case("end-agent"),
        ) {
            (true, _) => source.to_owned(),
            (false, true) => format!("agent {class} {source}"),
            (false, false) => format!("agent {class}\n{source}\nend-agent"),
        };
        let frame = self.library.class(Symbol::of(class)).ok();
        if let Some(frame) = frame.filter(|frame| frame.origin.span == definition.span) {
            text = self.in_its_base(text, &frame.code, 0..frame.words());
        }
        // A constant that an earlier version has made visible has only its qualified name.
        let prefix = format!("{class}.");
        let plain = names.iter().filter_map(|name| name.strip_prefix(&prefix));
        names.extend(plain.map(str::to_owned).collect::<Vec<_>>());
        Item {
            in_place: Some(text.clone()),
            ..Item::new(names, text)
        }
    }

    fn colon(&self, definition: &Definition<'_>, written: Written<'_>, names: Vec<String>) -> Item {
        let (entry, code) = (definition.entries[0], &self.forth.dictionary.user.code);
        let size = match code.body.ops.get(definition.offset.wrapping_sub(1)) {
            Some(&Op::Def(_, words)) => words as usize,
            _ => 0,
        };
        let extent = definition.offset..definition.offset + size;
        let in_its_base = |text| self.in_its_base(text, code, extent.clone());
        let flags = [
            (entry.immediate, " immediate"),
            (entry.compile_only, " compile-only"),
        ];
        let flags: String = flags
            .iter()
            .filter(|(is_set, _)| *is_set)
            .map(|(_, word)| *word)
            .collect();
        let rest = written
            .text
            .trim_start_matches(|c: char| !c.is_whitespace());
        let plain = in_its_base(format!(":{rest}{flags}"));
        let (text, in_place) = match definition.is_revision {
            true => (in_its_base(written.text.to_owned()), Some(plain)),
            false => (plain, None),
        };
        Item {
            mentions: rest.split_whitespace().skip(1).map(str::to_owned).collect(),
            names,
            text,
            in_place,
        }
    }

    fn in_its_base(&self, text: String, code: &Code, extent: std::ops::Range<usize>) -> String {
        let words = code
            .body
            .ops
            .get(extent.clone())
            .zip(code.body.spans.get(extent));
        let (ops, spans) = words.unwrap_or_default();
        match is_in_hex(ops, spans, &self.forth.sources, &self.forth.dictionary) {
            true => format!("hex {text} decimal"),
            false => text,
        }
    }

    /// A word that some other defining word has made.
    fn other(&mut self, entry: &Entry, written: Written<'_>) -> String {
        let (dictionary, name, row) = (&self.forth.dictionary, &entry.name, entry.xt.row);
        let held = |address| self.forth.space.cell(address).unwrap_or(0);
        let sequel = written.sequel(dictionary);
        self.previous.end += sequel.len() as u32;
        match (written.opener().as_str(), dictionary.role(entry.xt)) {
            ("constant" | "value", _) if written.follows("wordlist") => {
                format!("wordlist {}", written.text)
            }
            ("constant", Role::Constant(value)) => {
                let expression = written.expression(value, dictionary);
                let value = expression.unwrap_or_else(|| self.data.constant(row, value));
                format!("{value} constant {name}")
            }
            ("value", Role::Value(address)) => {
                format!("{} value {name}", self.data.cell(row, 0, held(address)))
            }
            ("defer", Role::Deferred(address)) => match self.data.cell(row, 0, held(address)) {
                nothing if nothing == "0" => format!("defer {name}"),
                action => format!("defer {name}  {action} is {name}"),
            },
            (opener @ ("variable" | "create" | "buffer:"), Role::Created(address))
                if is_plainly_created(self.forth, entry.xt) =>
            {
                self.created(entry, address, opener == "variable")
            }
            _ => format!("{}{}{sequel}", written.arguments(), written.text),
        }
    }

    fn created(&mut self, entry: &Entry, address: Cell, is_variable: bool) -> String {
        let (name, row, contents) = (&entry.name, entry.xt.row, self.data.contents(address));
        match <[u8; CELL_BYTES]>::try_from(contents) {
            Ok(cell) if is_variable => match self.data.cell(row, 0, Cell::from_le_bytes(cell)) {
                zero if zero == "0" => format!("variable {name}"),
                value => format!("variable {name}  {value} {name} !"),
            },
            _ => format!("create {name}{}", self.data.table(row, contents)),
        }
    }
}
