//! Hints about names that are legal, but do not mean what they seem to.
//!
//! Unlike the linter's, these need the source, and are given as soon as it is compiled.

use std::cell::LazyCell;

use basement_vm::machine::{Kind, Segment};
use basement_vm::source::{Diagnostic, Name, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::is_syntax;
use super::names::{Meaning, takes_class};
use super::{Compiler, Lexeme};
use crate::{Dialect, Primitive};

impl Compiler<'_> {
    /// Gives a hint, unless the same has been given at another place.
    pub(super) fn hint(&mut self, message: String, help: String, span: Span) {
        if self.said.insert(message.clone()) {
            self.hints.push(Diagnostic::new(message, span).help(help));
        }
    }

    /// Looks for definitions that will never be used, though they look as if they would.
    pub(super) fn check_new_names(&mut self, lexemes: &[Lexeme<'_>]) {
        let mentions = LazyCell::new(|| count_mentions(lexemes));
        let mut told = FxHashSet::default();
        for (name, span) in std::mem::take(&mut self.declared).into_iter().rev() {
            let kind = self.object(&name).map(|row| self.kind(row));
            let plain = match kind {
                Some(Kind::Handler(_)) => &name[1..],
                _ => &*name,
            };
            if let Some(Kind::Handler(signal)) = kind {
                self.check_handled_signal(plain, signal, span);
            } else if is_syntax(&name) {
                let message = format!("`{name}` is syntax of Agent FORTH, so no code can use this");
                self.hint(message, "give it another name".to_owned(), span);
            }
            let Some(twin) = self.twin_of(&name, kind) else {
                continue;
            };
            if mentions.get(plain).is_none_or(|&count| count < 2)
                && told.insert(name.to_ascii_lowercase())
            {
                let (message, help) = match kind {
                    Some(Kind::Handler(_)) => (
                        format!(
                            "`:${plain}` will not run for `{twin}`, which differs in case and is another signal"
                        ),
                        format!(
                            "write `:${twin}`, or declare `signal {plain}` if you mean two signals"
                        ),
                    ),
                    _ => (
                        format!(
                            "nothing uses `{plain}`: it differs in case from `{twin}`, and does not replace it"
                        ),
                        format!("write `{twin}` if you mean that one"),
                    ),
                };
                self.hint(message, help, span);
            }
        }
        self.hints.sort_by_key(|hint| hint.span);
    }

    /// A name of the same sort that differs only in case. For a handler, it is a signal.
    fn twin_of(&self, name: &str, kind: Option<Kind>) -> Option<Name> {
        if let Some(Kind::Handler(signal)) = kind {
            return self.twin_of_signal(&name[1..], signal);
        }
        let sort = |kind: Option<Kind>| kind.map(|kind| (kind.is_data(), kind == Kind::Table));
        let sort_of = |other: &str| sort(self.object(other).map(|row| self.kind(row)));
        let mut others = self.scope.spellings(name).iter();
        others
            .find(|other| ***other != *name && sort_of(other) == sort(kind))
            .cloned()
    }

    fn twin_of_signal(&self, name: &str, signal: Symbol) -> Option<Name> {
        let library = self.library.base();
        if library.constants.get(&name.into()).is_some() {
            return None;
        }
        let is_symbol = |other: &&Name| self.constant(other) == Some(Symbol::of(other).0);
        let mut own = self.scope.spellings(name).iter().filter(is_symbol);
        let from_elsewhere = || {
            let lower = name.to_ascii_lowercase();
            let (first, rest) = lower.split_at_checked(1)?;
            let usual = [
                name.to_ascii_uppercase(),
                first.to_ascii_uppercase() + rest,
                lower.clone(),
            ];
            let symbols = usual.into_iter().map(|other| Symbol::of(&other));
            let mut others = symbols.filter(|other| library.classes.get(other).is_none());
            let is_new = library.symbols.name(signal.0).is_none();
            others
                .find_map(|other| library.symbols.name(other.0))
                .filter(|_| is_new)
        };
        own.find(|other| ***other != *name)
            .or_else(from_elsewhere)
            .cloned()
    }

    /// A handler is for the symbol of its name, whatever value a constant of that name has.
    fn check_handled_signal(&mut self, name: &str, signal: Symbol, span: Span) {
        let values = [self.constant(name), self.declared_at_prompt(name)];
        if let Some(value) = values
            .into_iter()
            .flatten()
            .find(|&value| value != signal.0)
        {
            let message = format!(
                "`:${name}` will not run for the constant `{name}`, which is {value} and no signal"
            );
            self.hint(message, format!("declare it with `signal {name}`"), span);
        }
    }

    /// A class's name matches in any case at the prompt, so it can hide another class there.
    pub(super) fn check_class_name(&mut self) {
        let class = self.blueprint.class.clone();
        let hidden = self
            .forth
            .dictionary
            .find(&class)
            .map(|entry| entry.name.clone());
        if let Some(other) = hidden.filter(|other| *other != class && self.is_class(other)) {
            let message = format!(
                "`{class}` differs in case from the class `{other}`, which it hides and does not replace"
            );
            let help = format!("write `{other}` if you mean that one");
            self.hint(message, help, self.blueprint.span.part(0, 0));
        }
    }

    /// Looks at a word of the code that could have meant something else.
    pub(super) fn check_use(
        &mut self,
        word: &Lexeme<'_>,
        meaning: Meaning,
        is_index: bool,
        next: Option<&Lexeme<'_>>,
    ) {
        let name = word.text;
        match meaning {
            Meaning::Primitive(_) if !is_index && self.has_usable_namesake(name) => {
                let message =
                    format!("`{name}` is the built-in word here, and not your own `{name}`");
                let help = match self.library.exported(name) {
                    Some(_) => format!("`import {name}` gives this class your own"),
                    None => "give yours another name, or write this in another case if you mean the built-in word".to_owned(),
                };
                self.hint(message, help, word.span);
            }
            Meaning::Constant(_)
                if *self.blueprint.class == *name
                    && !takes_class(next)
                    && Primitive::find(name, Dialect::Agent).is_some() =>
            {
                let message = format!("`{name}` is this class here, and not the built-in word");
                let help =
                    "give the class another name, or write the built-in word in another case";
                self.hint(message, help.to_owned(), word.span);
            }
            Meaning::Object(row) if is_index && self.kind(row).is_data() => {
                let accesses = |next: &Lexeme<'_>| ["@", "!", "+!", "?"].contains(&next.text);
                if !next.is_some_and(accesses) {
                    let message = format!(
                        "`{name}` is the address of your variable here, and not the loop's index"
                    );
                    let help = "give the variable another name, or write the index in another case";
                    self.hint(message, help.to_owned(), word.span);
                }
            }
            _ => {}
        }
    }

    /// Whether the programmer has a word spelt like this outside the class, which a class could
    /// use if it were not for the built-in one. A constant of another class is that class's.
    fn has_usable_namesake(&self, name: &str) -> bool {
        let dictionary = &self.forth.dictionary;
        let own = dictionary
            .find(name)
            .filter(|entry| entry.xt.segment == Segment::ROOT);
        let is_usable = own.is_some_and(|entry| {
            *entry.name == *name && !entry.exact && dictionary.role(entry.xt).data_field().is_none()
        });
        is_usable || self.is_ambiguous(name) || self.library.exported(name).is_some()
    }
}

/// How often each name stands in a source, with or without a sigil. Its definition counts.
fn count_mentions<'a>(lexemes: &[Lexeme<'a>]) -> FxHashMap<&'a str, usize> {
    let mut counts = FxHashMap::default();
    for word in lexemes {
        let bare = word
            .text
            .trim_start_matches([':', '*', '$', '%', '|', '?', '{']);
        let whole = Some(word.text).filter(|&text| text != bare);
        let parts = bare
            .split(['[', ']'])
            .chain(word.argument.split(',').map(str::trim));
        for name in parts.chain(whole) {
            *counts.entry(name).or_default() += 1;
        }
    }
    counts
}
