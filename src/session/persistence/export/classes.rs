//! Source for classes, declarations, the global dictionary and the built-in libraries.
//!
//! Their text is compiled in the rehearsal against the session's own library, where it has
//! to give the same code again.

use basement_forth::class::{Compiler, is_current_import};
use basement_forth::{Entry, Role};
use basement_vm::machine::{CELL_BYTES, Cell, Constant, Frame, Kind, Op, Ref};
use basement_vm::source::{Name, Source, Span, Symbol};

use super::outline::{Def, Item, What};
use super::rehearsal::{Rehearsal, Setting};
use super::writer::Writer;
use super::written::{self, split_word};
use crate::classes::body_of;

/// How a text compiles at the point that the export has reached.
enum Verdict {
    Same(Setting),
    Otherwise,
    Fails,
}

fn is_same_code(new: &[Op], old: &[Op]) -> bool {
    let is_same = |pair: (&Op, &Op)| match pair {
        (&Op::Val(new), &Op::Val(old)) => Rehearsal::is_same(new, old),
        (new, old) => new == old,
    };
    new.len() == old.len() && new.iter().zip(old).all(is_same)
}

fn is_global_word(text: &str) -> bool {
    text.starts_with("::")
}

impl<'a> Writer<'a> {
    fn text(&self, span: Span) -> &'a str {
        self.session.sources.text(span).unwrap_or_default()
    }

    /// Compiles Agent FORTH in each base and search order, until `is_same` accepts the result.
    fn compile(
        &mut self,
        class: &Name,
        text: &str,
        is_same: &mut dyn FnMut(&mut Compiler<'_>) -> bool,
    ) -> Verdict {
        let radixes = [10, 16]
            .into_iter()
            .chain((2..=36).filter(|it| ![10, 16].contains(it)));
        let settings = self.settings(&[], text, &radixes.collect::<Vec<u32>>());
        let source = self.rehearsal.forth.sources.add(Source::new("", text));
        let (span, mut verdict) = (Span::new(source, 0, text.len()), Verdict::Fails);
        for setting in settings {
            self.rehearsal.set(&setting);
            let mut compiler =
                Compiler::new(class.clone(), span, &self.rehearsal.forth, self.library);
            if compiler.read(span).is_err() {
                continue;
            }
            if is_same(&mut compiler) {
                verdict = Verdict::Same(setting);
                break;
            }
            if setting.radix == 10 {
                verdict = Verdict::Otherwise;
            }
        }
        self.rehearsal.forth.sources.all.pop();
        self.search(&self.order.clone());
        verdict
    }

    /// Writes a text as its verdict allows, and names the loss if there is one.
    fn write_judged(&mut self, name: &str, text: &str, span: Span, verdict: Verdict) {
        let text = match verdict {
            Verdict::Same(setting) => self.in_setting(text, &setting, name),
            Verdict::Otherwise => {
                self.lose_in(
                    name,
                    "now compiles to other code, since a word that it uses has changed",
                );
                self.use_words(text, name);
                text.to_owned()
            }
            Verdict::Fails => {
                self.lose_in(
                    name,
                    "is only a comment, since its source no longer compiles",
                );
                let lines: Vec<String> = text.lines().map(|line| format!("\\ {line}")).collect();
                return self.write(lines.join("\n") + "\n");
            }
        };
        self.write_commented(self.written(span), &text, "");
    }

    fn class_text(&self, frame: &Frame) -> String {
        let text = self.text(frame.origin.span).trim_end();
        match split_word(text).0.eq_ignore_ascii_case("agent") {
            true => text.to_owned(),
            false => format!("agent {}{}end-agent", frame.class(), body_of(text)),
        }
    }

    fn judge_class(&mut self, frame: &Frame) -> Verdict {
        let body = body_of(&self.class_text(frame));
        self.compile(frame.class(), &body, &mut |compiler| {
            let is_same = |new: &Frame| {
                is_same_code(&new.code.body.ops, &frame.code.body.ops)
                    && is_same_constants(&new.origin.constants, &frame.origin.constants)
            };
            compiler.link().is_ok_and(|new| is_same(&new))
        })
    }

    /// The global words that a class names, each with its source if the class defines it.
    fn globals_of(&self, frame: &Frame) -> Vec<(Ref, Option<&'a str>)> {
        let globals = frame.code.lut.iter().filter_map(|row| match row.kind {
            Kind::Import(global) => Some((
                global,
                Some(self.text(row.span)).filter(|it| is_global_word(it)),
            )),
            _ => None,
        });
        globals.collect()
    }

    pub fn write_class(&mut self, frame: &Frame) {
        if self.classes.contains(&Symbol::of(frame.class())) {
            return;
        }
        for (global, _) in self
            .globals_of(frame)
            .into_iter()
            .filter(|it| it.1.is_none())
        {
            self.provide_global(global);
        }
        self.define_like_next();
        let verdict = self.judge_class(frame);
        self.write_class_as(frame, verdict);
    }

    /// Writes a class in the place of its first version, if it needs nothing newer.
    pub fn write_class_early(&mut self, frame: &Frame) {
        let (items, newest) = (&self.outline.items, Symbol::of(frame.class()));
        let Some(&newest) = self.class_items.get(&newest) else {
            return;
        };
        let home = |at: usize| Some((items[at].era, items.get(at + 1)?.entry()?.wordlist));
        let is_there = |(global, own): &(Ref, Option<&str>)| {
            own.is_some() || self.globals.contains_key(global)
        };
        if self.library_of(&items[newest]).is_some()
            || home(newest).is_none_or(|newest| Some(newest) != home(self.at))
            || !self.globals_of(frame).iter().all(is_there)
        {
            return;
        }
        if let Verdict::Same(_) = self.judge_class(frame) {
            let previous = self.previous;
            if let Some(entry) = items[newest + 1].entry() {
                self.define_in(entry);
            }
            // The search order may have changed with that.
            let verdict = self.judge_class(frame);
            self.write_class_as(frame, verdict);
            self.previous = previous;
        }
    }

    /// Has new words go where the constants went that the current item has made.
    fn define_like_next(&mut self) {
        let items = &self.outline.items;
        let next = items
            .get(self.at + 1)
            .filter(|it| it.span == items[self.at].span);
        if let Some(entry) = next.and_then(Item::entry) {
            self.define_in(entry);
        }
    }

    fn write_class_as(&mut self, frame: &Frame, verdict: Verdict) {
        let (text, compiles) = (self.class_text(frame), !matches!(verdict, Verdict::Fails));
        self.write_judged(frame.class(), &text, frame.origin.span, verdict);
        if compiles {
            self.enter_class(frame);
        }
    }

    /// Enters the names that defining a class gives at the prompt.
    fn enter_class(&mut self, frame: &Frame) {
        let class = frame.class();
        self.classes.insert(Symbol::of(class));
        self.enter_constant(class.clone(), Symbol::of(class).0, false);
        for constant in &frame.origin.constants {
            let qualified = format!("{class}.{}", constant.name);
            self.enter_constant(qualified.into(), constant.value, true);
            self.show_constant(constant);
        }
        for (global, text) in self.globals_of(frame) {
            self.globals.extend(text.map(|text| (global, text)));
        }
    }

    fn enter_constant(&mut self, name: Name, value: Cell, exact: bool) {
        let dictionary = &mut self.rehearsal.forth.dictionary;
        let _ = dictionary.add_constant(name, value, Span::NOWHERE, exact);
        self.note_new_entries();
    }

    /// A declaration makes no entry if its name has that value already.
    fn show_constant(&mut self, Constant { name, value, .. }: &Constant) {
        let dictionary = &self.rehearsal.forth.dictionary;
        let visible = dictionary.find(name).filter(|entry| entry.name == *name);
        if visible.is_none_or(|entry| dictionary.role(entry.xt) != Role::Constant(*value)) {
            self.enter_constant(name.clone(), *value, true);
        }
    }

    pub fn write_declaration(&mut self, span: Span) {
        let following = self.outline.items[self.at + 1..].iter();
        let made = following.map_while(|item| match &item.what {
            What::Declared(entry, value) if item.span == span => Some((&entry.name, *value)),
            _ => None,
        });
        let (made, text) = (made.collect::<Vec<_>>(), self.text(span));
        let mut constants = Vec::new();
        self.define_like_next();
        let verdict = self.compile(&"the prompt".into(), text, &mut |compiler| {
            constants = compiler.constants().to_vec();
            let mut all = constants.iter();
            made.iter()
                .all(|&(name, value)| all.any(|it| it.name == *name && it.value == value))
        });
        // Otherwise each of its constants is written by itself.
        if let Verdict::Same(_) = verdict {
            self.write_judged(split_word(split_word(text).1).0, text, span, verdict);
            constants
                .iter()
                .for_each(|constant| self.show_constant(constant));
        }
    }

    /// Declares a constant, unless the class or declaration that it came from has done so.
    pub fn write_declared(&mut self, entry: &Entry, value: Cell) {
        if !self.note_declared(entry, value) {
            self.define_in(entry);
            let dictionary = &self.rehearsal.forth.dictionary;
            let visible = dictionary.find(&entry.name);
            // A declaration would make no entry beside the one in another wordlist.
            if visible.is_some_and(|it| dictionary.role(it.xt) == Role::Constant(value)) {
                let (number, word) = (self.cell(value), self.builtins("constant"));
                self.write(format!("{number} {word} {}", entry.name));
                return self.enter_constant(entry.name.clone(), value, false);
            }
            let text = match value == Symbol::of(&entry.name).0 {
                true => format!("{} {}", self.builtins("symbol"), entry.name),
                false => format!(
                    "{} {} {}",
                    self.builtins("const"),
                    entry.name,
                    self.number(value)
                ),
            };
            self.write(text);
            self.enter_constant(entry.name.clone(), value, true);
        }
    }

    /// Records a constant as written, and says whether its name finds it already.
    fn note_declared(&mut self, entry: &Entry, value: Cell) -> bool {
        self.placed.insert(entry.xt.row);
        self.declared.insert(entry.xt);
        self.names.insert(entry.xt, Vec::new());
        let dictionary = &self.rehearsal.forth.dictionary;
        let found = dictionary.find_in(&entry.name, entry.wordlist);
        let found = found.filter(|found| dictionary.role(found.xt) == Role::Constant(value));
        let place = found.and_then(|found| dictionary.user.entries().element_offset(found));
        place.inspect(|&place| self.use_entry(place)).is_some()
    }

    /// The text that a global word has now.
    fn global_text(&self, row: Ref) -> (Span, &'a str) {
        let span = self
            .library
            .global
            .row(row)
            .map_or(Span::NOWHERE, |it| it.span);
        (span, self.text(span))
    }

    fn judge_global(&mut self, row: Ref, text: &str) -> Verdict {
        let global = &self.library.global;
        let old = global
            .row(row)
            .map_or(&[][..], |it| &global.body.ops[it.extent()]);
        let is_current = text == self.global_text(row).1;
        self.compile(&"the prompt".into(), text, &mut |compiler| {
            let new = compiler.library.new_code(row);
            new.is_some_and(|new| !is_current || is_same_code(&new.ops, old))
        })
    }

    /// Writes a global word if that is still to do, and can be done here.
    pub fn write_global(&mut self, row: Ref) {
        let (span, text) = self.global_text(row);
        self.try_global(row, span, text);
    }

    fn try_global(&mut self, row: Ref, span: Span, text: &'a str) -> bool {
        if self.globals.get(&row) != Some(&text)
            && let verdict @ Verdict::Same(_) = self.judge_global(row, text)
        {
            let previous = self.previous;
            self.write_judged(&self.library.global.name(row), text, span, verdict);
            self.globals.insert(row, text);
            if span != self.outline.items[self.at].span {
                self.previous = previous;
            }
        }
        self.globals.get(&row) == Some(&text)
    }

    /// Makes sure that a class can import a global word, which may get its code only later.
    fn provide_global(&mut self, row: Ref) {
        if !self.globals.contains_key(&row) {
            self.write_global(row);
        }
        if !self.globals.contains_key(&row) {
            let text = format!(
                "{} {} ;",
                self.builtins("::"),
                self.library.global.name(row)
            );
            self.write(text);
            self.globals.insert(row, "");
        }
    }

    pub fn write_remaining_globals(&mut self) {
        for &row in self.library.exports.values() {
            let (span, text) = self.global_text(row);
            if self.globals.get(&row) != Some(&text) {
                let verdict = self.judge_global(row, text);
                self.write_judged(&self.library.global.name(row), text, span, verdict);
            }
        }
    }

    /// The definition of a word that `import` has made, after that of the word it copies.
    pub fn import(&mut self, def: Def) -> Option<String> {
        let (name, text) = (self.outline.dictionary.name(def.xt()), self.text(def.span));
        let row = *self
            .library
            .exports
            .get(&name)
            .filter(|_| is_global_word(text))?;
        let is_there = self.try_global(row, def.span, text);
        // An older version of the word itself has just been written from its source.
        let is_newest = self
            .library
            .global
            .row(row)
            .is_ok_and(|it| it.span == def.span);
        if is_there
            && is_newest
            && !is_current_import(def.xt().row, row, self.library, &self.outline.dictionary)
        {
            self.lose_in(
                &name,
                "is imported with the present code, not with the one it has",
            );
        }
        is_there.then(|| format!("{} {name}", self.builtins("import")))
    }

    /// The built-in library that an item comes from.
    fn library_of(&self, item: &Item) -> Option<&'a Source> {
        let source = self.session.sources.get(item.span.source)?;
        let name = self.session.sources.library_file(item.span)?;
        let is_import = item.def().is_some() && is_global_word(self.text(item.span));
        let built_in = basement_words::file(name.as_ref()).filter(|_| !is_import)?;
        (built_in.text == *source.text).then_some(source)
    }

    /// The last item that the same `include` has made as the one at an index.
    pub fn end_of_library(&self, at: usize) -> usize {
        let items = &self.outline.items[at..];
        if self.library_of(&items[0]).is_none() {
            return at;
        }
        let is_member = |item: &&Item| item.span.source == items[0].span.source;
        at + items.iter().take_while(is_member).count() - 1
    }

    /// Writes the `include` for a built-in library, and says how many items that has made.
    pub fn write_library(&mut self) -> Option<usize> {
        let items = &self.outline.items;
        let library = self.library_of(&items[self.at])?;
        let members = &items[self.at..=self.end_of_library(self.at)];
        self.define_in(members.iter().find_map(Item::entry)?);
        self.search(&self.order.clone());
        let text = format!("{} {}", self.builtins("include"), library.name);
        let mut defs = Vec::new();
        for item in members {
            match &item.what {
                What::Class(frame) => self.enter_class(frame),
                What::Global(row) => drop(self.globals.insert(*row, self.text(item.span))),
                What::Declared(entry, value) if self.note_declared(entry, *value) => continue,
                _ => {}
            }
            if let Some(def) = item.def() {
                self.place_code(def, None);
                defs.push(def);
            }
            item.entry()
                .into_iter()
                .for_each(|entry| self.reveal(entry));
        }
        let initial = vec![0; self.allotted_by_library(&defs)];
        let contents = self.fill_fields(&defs, &initial);
        self.write(text + &contents);
        Some(members.len())
    }

    /// The data of a built-in library begins as zeros, and ends with a variable.
    fn allotted_by_library(&self, defs: &[Def]) -> usize {
        let mut fields = defs
            .iter()
            .filter_map(|def| Some((self.memory.field(def.row)?, def)));
        let Some((first, last)) = fields.clone().next().zip(fields.next_back()) else {
            return 0;
        };
        let is_double = written::opener(&self.session.sources, last.1.span) == "2variable";
        (last.0.start - first.0.start).max(0) as usize + CELL_BYTES * (1 + usize::from(is_double))
    }
}

fn is_same_constants(new: &[Constant], old: &[Constant]) -> bool {
    let is_same = |(new, old): (&Constant, &Constant)| Rehearsal::is_same(new.value, old.value);
    new.len() == old.len() && new.iter().zip(old).all(is_same)
}
