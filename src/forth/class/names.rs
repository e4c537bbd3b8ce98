//! What a name means inside a class.

use basement_vm::machine::{Cell, Ref, Segment, Xt};
use basement_vm::source::{Diagnostic, Span, Symbol, did_you_mean};

use super::words::SYNTAX;
use super::{Compiled, Compiler, at, copy_for_agents};
use crate::{Control, Dialect, Primitive, Role};

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Constant(Cell),
    Object(Ref),
    Primitive(&'static Primitive),
    Control(Control),
    /// A word of the prompt's, which has to be copied to where agents can call it.
    Prompt(Xt),
}

impl Compiler<'_> {
    /// Exact case comes first, so that `MARK` and `mark` can both be used.
    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        let entry = self.forth.dictionary.find(name);
        let is_taken = || {
            entry.is_some_and(|entry| entry.xt.segment == Segment::ROOT)
                || self.own(|own| own.eq_ignore_ascii_case(name)).is_some()
        };
        let builtin = || {
            let primitive = Primitive::find(name, Dialect::Agent);
            let primitive = primitive.filter(|primitive| !(primitive.gives_way && is_taken()));
            let control = Control::find(name).map(Meaning::Control);
            primitive.map(Meaning::Primitive).or(control)
        };
        let is_lower_case = !name.contains(char::is_uppercase);
        let from_prompt = |xt| match self.forth.dictionary.role(xt) {
            Role::Constant(value) => Meaning::Constant(value),
            _ => Meaning::Prompt(xt),
        };
        self.own(|own| own == name)
            .or_else(|| builtin().filter(|_| is_lower_case))
            .or_else(|| {
                entry
                    .filter(|entry| entry.exact)
                    .map(|entry| from_prompt(entry.xt))
            })
            .or_else(builtin)
            .or_else(|| self.own(|own| own.eq_ignore_ascii_case(name)))
            .or_else(|| entry.map(|entry| from_prompt(entry.xt)))
    }

    fn own(&self, is_named: impl Fn(&str) -> bool) -> Option<Meaning> {
        let class = &self.blueprint;
        let object = class
            .objects
            .iter()
            .position(|object| is_named(&object.name));
        let constant = || {
            class
                .constants
                .iter()
                .rfind(|constant| is_named(&constant.name))
        };
        let itself = || is_named(&class.class).then(|| Symbol::of(&class.class).0);
        let value = || constant().map(|constant| constant.value).or_else(itself);
        object
            .map(|index| Meaning::Object(Ref::at(index)))
            .or_else(|| value().map(Meaning::Constant))
    }

    /// The global row by which agents can call one of the prompt's words.
    pub(super) fn global_copy(&mut self, word: Xt, span: Span) -> Compiled<Ref> {
        let name = self.forth.dictionary.name(word);
        let carried = self.blueprint.dictionary.as_ref();
        if let Some(row) = carried.and_then(|dictionary| dictionary.find(&name)) {
            return Ok(row);
        }
        self.check_is_native(span)?;
        copy_for_agents(word, self.forth, &mut self.library).map_err(at(span))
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
        let mut objects = self.blueprint.objects.iter();
        objects
            .position(|object| *object.name == *name)
            .map(Ref::at)
    }

    pub(super) fn constant(&self, name: &str) -> Option<Cell> {
        let mut constants = self.blueprint.constants.iter();
        constants
            .rfind(|constant| *constant.name == *name)
            .map(|constant| constant.value)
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
        let loosely = || {
            objects()
                .position(|own| own.eq_ignore_ascii_case(name))
                .map(Ref::at)
        };
        let found = self
            .object(name)
            .or_else(loosely)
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
