//! What a name means inside a class.

use basement_vm::machine::{Cell, Overlay, Ref, Segment, Xt};
use basement_vm::source::{Diagnostic, Span, Symbol, did_you_mean};

use super::copying::copy_unless_seen;
use super::scope::Own;
use super::words::SYNTAX;
use super::{Compiled, Compiler, Lexeme, at, copy_for_agents};
use crate::{Assembler, Control, Dialect, Primitive, Role};

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Constant(Cell),
    Object(Ref),
    Primitive(&'static Primitive),
    Control(Control),
    /// A word of the prompt's, which has to be copied to where agents can call it.
    Prompt(Xt),
}

/// The words that give the index of a counted loop, from the innermost outwards.
const INDEXES: [&str; 3] = ["i", "j", "k"];

impl Compiler<'_> {
    /// What a word means where it stands in the code. A built-in word gives way to any of the
    /// programmer's where it could not be meant.
    pub(super) fn meaning_in_code(
        &mut self,
        word: &Lexeme<'_>,
        next: Option<&Lexeme<'_>>,
        code: &Assembler,
    ) -> Option<Meaning> {
        let name = word.text;
        let loops = INDEXES.iter().position(|index| word.is(index));
        let is_index = loops.map(|outer| code.has_loops(outer + 1));
        let meaning = self.meaning(name)?;
        let is_ours = self.object(name).is_some() || self.constant(name).is_some();
        let own_entry = || {
            self.forth
                .dictionary
                .find(name)
                .filter(|entry| entry.xt.segment == Segment::ROOT)
        };
        let meaning = match (meaning, is_index) {
            (Meaning::Constant(_), Some(true)) if !is_ours && name == name.to_lowercase() => {
                Meaning::Primitive(Primitive::find(name, Dialect::Agent)?)
            }
            _ if !is_ours && takes_class(next) && self.is_class(name) => {
                Meaning::Constant(Symbol::of(name).0)
            }
            (Meaning::Primitive(_), Some(false)) => match (self.own(name, false), own_entry()) {
                (Some(own), _) => own,
                (None, Some(entry)) => self.of_prompt(entry.xt),
                (None, None) if takes_class(next) => return None,
                (None, None) => meaning,
            },
            // A built-in word that no agent can use leaves its name to a class that is yet to come.
            (Meaning::Prompt(xt), _) if xt.segment == Segment::GLOBAL && takes_class(next) => {
                let trial = &mut Overlay::new(self.library.base());
                copy_for_agents(xt, self.forth, trial)
                    .ok()
                    .map(|_| meaning)?
            }
            _ => meaning,
        };
        self.check_use(word, meaning, is_index == Some(true), next);
        Some(meaning)
    }

    /// Exact case comes first, so that `MARK` and `mark` can both be used.
    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        let entry = self.forth.dictionary.find(name);
        let is_taken = || {
            entry.is_some_and(|entry| entry.xt.segment == Segment::ROOT)
                || self.own(name, false).is_some()
        };
        let builtin = || {
            let primitive = Primitive::find(name, Dialect::Agent);
            let primitive = primitive.filter(|primitive| !(primitive.gives_way && is_taken()));
            let control = Control::find(name).map(Meaning::Control);
            primitive.map(Meaning::Primitive).or(control)
        };
        let is_lower_case = !name.contains(char::is_uppercase);
        let declared = || self.declared_at_prompt(name).map(Meaning::Constant);
        self.own(name, true)
            .or_else(|| declared().filter(|_| self.prefers_declared))
            .or_else(|| builtin().filter(|_| is_lower_case))
            .or_else(|| {
                entry
                    .filter(|entry| entry.exact)
                    .map(|entry| self.of_prompt(entry.xt))
            })
            .or_else(builtin)
            .or_else(|| self.own(name, false))
            .or_else(|| entry.map(|entry| self.of_prompt(entry.xt)))
    }

    fn own(&self, name: &str, exactly: bool) -> Option<Meaning> {
        let class = &self.blueprint.class;
        let (
            Own {
                object, constant, ..
            },
            is_itself,
        ) = match exactly {
            true => (self.scope.get(name), **class == *name),
            false => (
                self.scope.get_loosely(name),
                class.eq_ignore_ascii_case(name),
            ),
        };
        let constant = constant.map(|index| self.blueprint.constants[index].value);
        let value = constant.or_else(|| is_itself.then(|| Symbol::of(class).0));
        object.map(Meaning::Object).or(value.map(Meaning::Constant))
    }

    fn of_prompt(&self, xt: Xt) -> Meaning {
        match self.forth.dictionary.role(xt) {
            Role::Constant(value) => Meaning::Constant(value),
            _ => Meaning::Prompt(xt),
        }
    }

    /// The value of a name that `const`, `enum`, `signal` or `symbol` has declared for all classes.
    pub(super) fn declared_at_prompt(&self, name: &str) -> Option<Cell> {
        let entry = self
            .forth
            .dictionary
            .find(name)
            .filter(|entry| entry.exact)?;
        self.library.base().constants.get(&entry.name)?;
        self.prompt_constant(name)
    }

    /// Whether a name is both declared for all classes, and that of a built-in word.
    pub(super) fn is_ambiguous(&self, name: &str) -> bool {
        !name.contains(char::is_uppercase)
            && self.declared_at_prompt(name).is_some()
            && (Primitive::find(name, Dialect::Agent).is_some() || Control::find(name).is_some())
    }

    /// Whether the prompt has this name for a class, and a class is spelt just so.
    pub(super) fn is_class(&self, name: &str) -> bool {
        let exists = |class| self.library.base().classes.get(&class).is_some();
        exists(Symbol::of(name)) && self.prompt_constant(name).map(Symbol).is_some_and(exists)
    }

    /// The global row by which agents can call one of the prompt's words.
    pub(super) fn global_copy(&mut self, word: Xt, span: Span) -> Compiled<Ref> {
        let name = self.forth.dictionary.name(word);
        let carried = self.blueprint.dictionary.as_ref();
        if let Some(row) = carried.and_then(|dictionary| dictionary.find(&name)) {
            return Ok(row);
        }
        self.check_is_native(span)?;
        copy_unless_seen(word, self.forth, &mut self.library, &mut self.copied).map_err(at(span))
    }

    /// Refuses to use this host's global words in a frame that has brought another host's
    /// dictionary.
    pub(super) fn check_is_native(&self, span: Span) -> Compiled {
        if self.blueprint.dictionary.is_none() {
            return Ok(());
        }
        let message = "this agent comes from another host, and has only the global words of that";
        let help = "define the word inside the agent, or `upgrade` it to a class of this host";
        Err(Diagnostic::new(message, span).help(help.to_owned()))
    }

    pub(super) fn object(&self, name: &str) -> Option<Ref> {
        self.scope.get(name).object
    }

    pub(super) fn constant(&self, name: &str) -> Option<Cell> {
        Some(self.blueprint.constants[self.scope.get(name).constant?].value)
    }

    pub(super) fn prompt_constant(&self, name: &str) -> Option<Cell> {
        match self
            .forth
            .dictionary
            .role(self.forth.dictionary.find(name)?.xt)
        {
            Role::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The row that `ref(NAME)`, `|NAME` or `?NAME` stands for.
    pub(super) fn reference(&self, name: &str, span: Span) -> Compiled<Ref> {
        let objects = || self.blueprint.objects.iter().map(|object| &*object.name);
        let found = self
            .object(name)
            .or_else(|| self.scope.get_loosely(name).object)
            .or_else(|| self.object(&format!("${name}")));
        found.ok_or_else(|| {
            let message = format!("`{}` defines no `{name}`", self.blueprint.class);
            Diagnostic::new(message, span).help(did_you_mean(name, objects()))
        })
    }

    pub(super) fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let class = &self.blueprint;
        let objects = class.objects.iter().map(|object| &*object.name);
        let constants = class.constants.iter().map(|constant| &*constant.name);
        let primitives = Primitive::all(Dialect::Agent).map(|primitive| primitive.declaration.name);
        let controls = Control::WORDS
            .iter()
            .map(|(declaration, _)| declaration.name);
        let syntax = SYNTAX.iter().map(|declaration| declaration.name);
        let prompt = self.forth.dictionary.user.names();
        let known = objects
            .chain(constants)
            .chain(primitives)
            .chain(controls)
            .chain(syntax)
            .chain(prompt);
        let help = match self.library.exported(name).is_some() {
            true => Some(format!(
                "it is in the global dictionary: add `import {name}`"
            )),
            false if self.forth.is_rehearsal => None,
            false => did_you_mean(name, known),
        };
        Diagnostic::new(format!("unknown word `{name}`"), span).help(help)
    }
}

/// Whether the word before this one has to leave a class.
pub(super) fn takes_class(word: Option<&Lexeme<'_>>) -> bool {
    word.is_some_and(|word| word.is("create") || word.is("spawn"))
}
