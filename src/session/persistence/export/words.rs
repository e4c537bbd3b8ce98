//! Source for the prompt's words: as written if that still makes the same word, and else
//! made from the word itself.

use basement_forth::{Entry, Role, Space, Wordlist};
use basement_vm::machine::{Cell, Op, Segment, Xt};
use basement_vm::source::Span;

use super::memory::Reference;
use super::outline::{Def, What};
use super::rehearsal::{Made, Setting};
use super::writer::Writer;
use super::written::{Written, split_word};

/// The bases that a word's text is tried in.
const RADIXES: [u32; 2] = [10, 16];

/// The most definitions that are kept as one piece of text, such as a structure's fields.
const LONGEST_RUN: usize = 512;

/// The words that one text defines, with their entries.
type Words<'a> = Vec<(Def, Option<&'a Entry>)>;

/// Text that a trial has shown to make some words.
struct Proved {
    text: String,
    setting: Setting,
    made: Made,
}

impl<'a> Writer<'a> {
    pub fn written(&self, span: Span) -> Option<Written<'a>> {
        Written::at(span, self.previous, &self.session.sources)
    }

    /// Writes a definition between the comments that it had, and then what fills its data.
    pub fn write_commented(&mut self, written: Option<Written<'_>>, text: &str, sequel: &str) {
        let (above, after) = written.map_or((String::new(), ""), |written| {
            self.previous = written.span;
            (written.comment_above(), written.comment_after())
        });
        self.write(match after.is_empty() || sequel.is_empty() {
            true => format!("{above}{text}{sequel}{after}"),
            false => format!("{above}{text}{after}\n  {}", sequel.trim_start()),
        });
    }

    /// Sets the search order for a text, and returns the text with the words that set its base.
    pub fn in_setting(&mut self, text: &str, setting: &Setting, defined: &str) -> String {
        self.search(&setting.order);
        self.use_words(text, defined);
        if setting.radix == 10 {
            return text.to_owned();
        }
        let radix = self.radix_words(setting.radix.into());
        format!("{radix} {text} {}", self.builtins("decimal"))
    }

    /// The words that give an entry the flags which its definition has not given it.
    fn flags(&mut self, entry: &Entry, made: Option<&Entry>) -> String {
        let has = made.map_or((false, false), |made| (made.immediate, made.compile_only));
        let flags = [
            (entry.immediate && !has.0, "immediate"),
            (entry.compile_only && !has.1, "compile-only"),
        ];
        let missing = flags.into_iter().filter(|&(is_missing, _)| is_missing);
        missing
            .map(|(_, word)| format!(" {}", self.builtins(word)))
            .collect()
    }

    /// Writes a named word, and says how many items that has taken.
    pub fn write_word(&mut self, def: Def, entry: &'a Entry) -> usize {
        if self.outline.items[self.at].is_model_id() {
            self.lose("stays the old id in the words that use it, though the model gets a new one");
        }
        self.define_in(entry);
        let written = self.written(def.span);
        if let Some(text) = self.by_its_kind(def, entry) {
            let flags = self.flags(entry, None);
            self.place_code(def, None);
            self.reveal(entry);
            let contents = self.fill_block(def);
            self.write_commented(written, &(text + &flags), &contents);
            return 1;
        }
        if self.write_revised(def, entry) {
            return 1;
        }
        if let Some(count) = written.and_then(|written| self.write_as_written(def, written)) {
            return count;
        }
        let (text, made) = match self.outline.role(def) {
            Role::Colon | Role::Inline => {
                let (text, made) = self.colon(def, Some(entry));
                (text, made.map(|made| made.addresses))
            }
            _ => {
                self.search(&self.order_with(&self.lists_used_by(def)));
                return self.write_data_word(def, entry, written);
            }
        };
        let flags = self.flags(entry, None);
        self.place_code(def, made.as_deref());
        self.reveal(entry);
        self.write_commented(written, &(text + &flags), "");
        1
    }

    /// Writes a constant or a word with data, with what it holds now.
    fn write_data_word(&mut self, def: Def, entry: &Entry, written: Option<Written<'_>>) -> usize {
        let (text, initial) = self.data_definition(def, entry);
        let flags = self.flags(entry, None);
        self.place_code(def, None);
        self.reveal(entry);
        let contents = self.fill_fields(&[def], &initial);
        self.write_commented(written, &(text + &flags), &contents);
        1
    }

    /// The definition of a word that is made in only one way, which a trial cannot take back.
    fn by_its_kind(&mut self, def: Def, entry: &Entry) -> Option<String> {
        let (role, ops) = (self.outline.role(def), self.outline.ops(def));
        let first = match ops.first() {
            Some(&Op::Val(first)) => first,
            _ => return self.import(def),
        };
        let maker = u32::try_from(first)
            .ok()
            .and_then(|it| self.makers.get(&it));
        let opening = match role {
            _ if self.outline.is_marker(def) => {
                self.restore_order_of(ops);
                self.builtins("marker")
            }
            Role::Constant(_) if maker == Some(&def.xt()) => self.builtins("wordlist constant"),
            _ if maker == Some(&def.xt()) => self.builtins("vocabulary"),
            Role::Constant(start) if self.is_new_block(start) => {
                self.holders.insert(start, def.xt());
                format!("{} {}", self.allocation(start), self.builtins("constant"))
            }
            _ => return self.import(def),
        };
        Some(format!("{opening} {}", entry.name))
    }

    /// Sets the search order that a marker puts back. Its code begins by pushing that.
    fn restore_order_of(&mut self, marker: &[Op]) {
        const AFTER_THE_ORDER: usize = 9;
        let lists = marker[..marker.len().saturating_sub(AFTER_THE_ORDER)].iter();
        let lists = lists.filter_map(|op| match *op {
            Op::Val(number) => u32::try_from(number).ok().map(Wordlist),
            _ => None,
        });
        self.search(&lists.collect::<Vec<_>>());
    }

    fn is_new_block(&self, start: Cell) -> bool {
        self.memory.reference(start) == Some(Reference::Block(start))
            && !self.holders.contains_key(&start)
            && (!self.memory.blocks[&start].is_string
                || self.outline.items[self.at].span.is_nowhere())
    }

    /// Writes a word's own text with as few of the words before it as make the same word.
    fn write_as_written(&mut self, def: Def, written: Written<'a>) -> Option<usize> {
        let lists = self.lists_used_by(def);
        let is_colon = split_word(written.text()).0 == ":";
        let candidates = written
            .with_arguments()
            .take(if is_colon { 1 } else { usize::MAX });
        let mut found = None;
        'search: for candidate in candidates {
            for setting in self.settings(&lists, candidate.text(), &RADIXES) {
                if let Some((whole, words, made)) = self.try_run(candidate, &setting) {
                    found = Some((whole, words, made, setting));
                    break 'search;
                }
            }
        }
        let (whole, words, made, setting) = found?;
        let (first, last) = (words.first()?.1?, words.last()?.1?);
        let text = self.in_setting(whole.text(), &setting, &first.name);
        let flags = self.flags(last, made.last.as_ref());
        for &(def, entry) in &words {
            self.place_code(def, Some(&made.addresses));
            self.reveal(entry?);
        }
        let defs: Vec<Def> = words.iter().map(|&(def, _)| def).collect();
        let contents = self.fill_fields(&defs, &made.data);
        self.write_commented(Some(whole), &(text + &flags), &contents);
        Some(words.len())
    }

    /// Tries a text, and what follows it for as long as something is left on the stack.
    fn try_run(
        &mut self,
        mut written: Written<'a>,
        setting: &Setting,
    ) -> Option<(Written<'a>, Words<'a>, Made)> {
        let items = &self.outline.items[self.at..];
        let field = self.memory.field(items[0].def()?.row);
        let after_last = self.last_field.map_or(Space::USER_DATA, |last| last.end);
        let here = field.map_or(after_last, |field| field.start);
        let mut trial = self.rehearsal.trial(setting, here);
        trial.run(written.text())?;
        while !trial.is_balanced() {
            let made =
                Some(trial.entries().len()).filter(|made| (1..LONGEST_RUN).contains(made))?;
            let next = || Some(items.get(made)?.span);
            let longer = written.through(written.next_is("end-structure").or_else(next)?)?;
            trial.run(
                longer
                    .text()
                    .get(written.text().len()..)
                    .filter(|it| !it.is_empty())?,
            )?;
            written = longer;
        }
        let words = items.get(..trial.entries().len())?.iter();
        let words = words.map(|item| match &item.what {
            What::Word(def, entry) => Some((*def, Some(entry))),
            _ => None,
        });
        let words = words
            .collect::<Option<Vec<_>>>()
            .filter(|it| !it.is_empty())?;
        let made = trial.made(&words)?;
        drop(trial);
        let defs: Vec<Def> = words.iter().map(|&(def, _)| def).collect();
        self.suits(&defs, here, &made.data)
            .then_some((written, words, made))
    }

    /// Tries the text of a colon definition, which is nameless if it has no entry.
    fn try_colon(&mut self, text: String, def: Def, entry: Option<&Entry>) -> Option<Proved> {
        let run = format!("{text}\n{}", if entry.is_none() { "drop" } else { "" });
        let settings = self.settings(&self.lists_used_by(def), &text, &RADIXES);
        let (made, setting) = settings.into_iter().find_map(|setting| {
            let mut trial = self.rehearsal.trial(&setting, 0);
            let made = trial.run(&run).and_then(|()| trial.made(&[(def, entry)]));
            drop(trial);
            Some((made.filter(|made| made.data.is_empty())?, setting))
        })?;
        Some(Proved {
            text,
            setting,
            made,
        })
    }

    /// A body's own text after an opening like `: name`, if that makes the same code. It may
    /// need the results of what it has computed while it was compiled.
    fn prove(&mut self, opening: &str, def: Def, entry: Option<&Entry>) -> Option<Proved> {
        let written = Written::at(def.span, Span::NOWHERE, &self.session.sources)?;
        let reopened = |text: &str| {
            let (opener, rest) = split_word(text);
            let rest = match opener.to_lowercase().as_str() {
                ":noname" => rest,
                ":" | "redefine" => split_word(rest).1,
                _ => return None,
            };
            Some(format!("{opening}{rest}"))
        };
        let text = reopened(written.text())?;
        self.try_colon(text, def, entry).or_else(|| {
            self.search(&self.order_with(&self.lists_used_by(def)));
            let text = reopened(&self.with_literals(def, written)?)?;
            self.try_colon(text, def, entry)
        })
    }

    fn opening(&mut self, entry: Option<&Entry>) -> String {
        self.search(&self.order.clone());
        match entry {
            Some(entry) => format!("{} {}", self.builtins(":"), entry.name),
            None => self.builtins(":noname"),
        }
    }

    /// A colon definition, and what a trial has shown of it if it has kept its text.
    fn colon(&mut self, def: Def, entry: Option<&Entry>) -> (String, Option<Made>) {
        let opening = self.opening(entry);
        if let Some(proved) = self.prove(&opening, def, entry) {
            let name = entry.map_or("", |entry| &entry.name);
            let text = self.in_setting(&proved.text, &proved.setting, name);
            return (text, Some(proved.made));
        }
        self.search(&self.order_with(&self.lists_used_by(def)));
        (self.opening(entry) + &self.decompiled(def), None)
    }

    /// Writes a word with the code that `redefine` has given it, if that needs nothing newer.
    fn write_revised(&mut self, original: Def, entry: &Entry) -> bool {
        let items = &self.outline.items;
        let first = self.revisions.get(&original.row).map(|all| &items[all[0]]);
        let Some(def) = first
            .filter(|it| it.era == items[self.at].era)
            .and_then(|it| it.def())
        else {
            return false;
        };
        let opening = self.opening(Some(entry));
        let fits = match self.draft.rewritten.contains(&def.start) {
            true => self.is_all_placed(def),
            false => self.prove(&opening, def, Some(entry)).is_some(),
        };
        if fits {
            let (text, made) = self.colon(def, Some(entry));
            let flags = self.flags(entry, None);
            self.place_code(def, made.as_ref().map(|made| &*made.addresses));
            self.reveal(entry);
            let commented = |it: &Written<'_>| !it.comment_above().is_empty();
            let written = self.written(def.span).filter(commented);
            self.write_commented(
                written.or(self.written(original.span)),
                &(text + &flags),
                "",
            );
            self.previous = original.span;
        }
        fits
    }

    fn is_all_placed(&self, def: Def) -> bool {
        self.outline.with_parts(def).into_iter().all(|part| {
            self.outline.ops(part).iter().all(|op| match *op {
                Op::Call(row) | Op::Xt(row) => {
                    let is_own = row == def.row || self.outline.parts.contains_key(&row);
                    is_own || self.is_ready(Xt::root(row).to_cell())
                }
                Op::Val(cell) => self.is_ready(cell),
                _ => true,
            })
        })
    }

    pub fn write_revision(&mut self, def: Def) {
        if self.bodies.contains(&def.start) {
            return;
        }
        let mut lists = self.lists_used_by(def);
        lists.extend(self.wordlist_of(def.xt()));
        self.search(&self.order_with(&lists));
        let (text, made) = self.colon(def, None);
        let (radix, body) = text
            .split_once(&self.builtins(":noname"))
            .unwrap_or_default();
        let (word, name) = (self.builtins("redefine"), self.name(def.xt()));
        if made.is_none() {
            self.draft.rewritten.insert(def.start);
        }
        self.place_code(def, made.as_ref().map(|made| &*made.addresses));
        let text = format!("{radix}{word} {name}{body}");
        self.write_commented(self.written(def.span), &text, "");
    }

    /// Writes a nameless word with what takes its token, and says how many items that was.
    pub fn write_nameless(&mut self, def: Def) -> usize {
        let (token, next) = (def.xt().to_cell(), self.outline.items.get(self.at + 1));
        let taker = next.and_then(|next| match &next.what {
            What::Word(own, entry) if self.outline.role(*own) == Role::Constant(token) => {
                Some((entry, Some(*own)))
            }
            What::Alias(entry) if entry.xt == def.xt() => Some((entry, None)),
            _ => None,
        });
        if let Some((entry, _)) = taker {
            self.define_in(entry);
        }
        let written = self.written(def.span);
        let (text, made) = self.colon(def, None);
        self.place_code(def, made.as_ref().map(|made| &*made.addresses));
        let sequel = match taker {
            Some((entry, constant)) => {
                let word = self.builtins(if constant.is_some() {
                    "constant"
                } else {
                    "alias"
                });
                let flags = self.flags(entry, None);
                if let Some(constant) = constant {
                    self.holders.insert(token, constant.xt());
                    self.place_code(constant, Some(&[]));
                }
                self.reveal(entry);
                format!("{word} {}{flags}", entry.name)
            }
            None => self
                .store_awaited(token)
                .unwrap_or_else(|| self.builtins("drop")),
        };
        let above = written.map(Written::comment_above).unwrap_or_default();
        self.write(format!("{above}{text} {sequel}"));
        self.previous = def.span;
        1 + usize::from(taker.is_some())
    }

    pub fn write_alias(&mut self, entry: &Entry) {
        self.define_in(entry);
        let home = self.wordlist_of(entry.xt);
        self.search(&self.order_with(home.as_slice()));
        if entry.xt.segment == Segment::ROOT {
            self.use_row(entry.xt.row);
        }
        let flags = |entry: &Entry| (entry.immediate, entry.compile_only);
        let original = self.has_name(entry.xt).then(|| self.entry_for(entry.xt));
        let text = match original.flatten().filter(|it| flags(it) == flags(entry)) {
            Some(original) => {
                let word = self.builtins("synonym");
                format!("{word} {} {}", entry.name, original.name)
            }
            None => {
                let (token, word) = (self.token(entry.xt), self.builtins("alias"));
                format!("{token} {word} {}{}", entry.name, self.flags(entry, None))
            }
        };
        self.reveal(entry);
        self.write(text);
    }
}
