//! Classes and their constants at the prompt.

mod amend;
mod ask;

use std::sync::Arc;

use basement_forth::class::{Compiler, Lexeme, Lexer, lend};
use basement_forth::{Break, Done, Pause, Role, Token, Want};
use basement_vm::machine::{Constant, Fault, Library, Pid, Segment};
use basement_vm::source::{Diagnostic, Name, Span, Symbol};

use super::Session;

pub(super) use amend::{body_of, is_amended};

/// A class as it stands in the input.
struct ClassText {
    pub name: Token,
    pub whole: Span,
    /// What lies between its name and `end-agent`.
    pub body: Span,
}

impl Session {
    /// Reads ahead as Agent FORTH from `start` up to a word that `is_last` accepts,
    /// waiting for more to be typed if need be. Returns the place of that word.
    pub(super) fn gather(
        &mut self,
        start: Span,
        closer: &str,
        mut is_last: impl FnMut(&Lexeme<'_>) -> bool,
    ) -> Done<Span> {
        let text = self.forth.sources.text(start).unwrap_or_default();
        let found = Lexer::new(text, start).flatten().find(&mut is_last);
        let is_whole =
            |last: &Lexeme<'_>| text[(last.span.end - start.start) as usize..].contains('\n');
        match (found, self.forth.may_grow()) {
            (Some(last), typed) if !typed || is_whole(&last) => Ok(last.span),
            (_, true) => Err(Break::Pause(Pause::Wants(Want::More))),
            (_, false) => {
                let error = Diagnostic::new(
                    format!("the input ends before this has its {closer}"),
                    self.forth.span(),
                );
                Err(Break::Error(Fault::END_OF_FILE, Box::new(error)))
            }
        }
    }

    /// The place of the code that follows, up to a `;`.
    pub(super) fn gather_code(&mut self) -> Done<Span> {
        let rest = self.forth.rest();
        let end = self.gather(rest, "`;`", |word| word.text == ";")?;
        self.forth.skip_past(rest.to_end_of(end));
        Ok(Span {
            end: end.start,
            ..rest
        })
    }

    /// `agent NAME ... end-agent`
    pub(super) fn agent(&mut self) -> Done {
        let ClassText { name, whole, body } = self.read_class("agent")?;
        self.define_class(name.text.into(), whole, body)
    }

    /// Reads what follows the word `opener`, up to `end-agent`.
    fn read_class(&mut self, opener: &str) -> Done<ClassText> {
        let (opening, rest) = (self.forth.span(), self.forth.rest());
        let end = self.gather(rest, "`end-agent`", |word| word.is("end-agent"))?;
        let name = self.forth.expect_token("the class's name")?;
        let after_name = self
            .forth
            .sources
            .text(rest)
            .and_then(|text| text.find(&name.text));
        let start = rest.start + (after_name.unwrap_or(0) + name.text.len()) as u32;
        if start > end.start {
            let cause = format!("the class's name has to follow `{opener}`");
            return Err(Fault::new(Fault::NO_NAME, cause).into());
        }
        self.forth.skip_past(rest.to_end_of(end));
        let body = Span {
            start,
            end: end.start,
            ..rest
        };
        let whole = if opening.source == rest.source {
            opening
        } else {
            body
        };
        let whole = whole.to(end);
        Ok(ClassText { name, whole, body })
    }

    pub(super) fn define_class(&mut self, class: Name, whole: Span, body: Span) -> Done {
        let symbol = Symbol::of(&class);
        let is_revision = self.world().library.class(symbol).is_ok();
        self.install_class(class.clone(), whole, body)?;
        if is_revision && self.pace.live && !self.agents_of(symbol).is_empty() {
            self.notice(format!(
                "running agents keep their code; `{class} upgrade` moves them to this"
            ));
        }
        Ok(())
    }

    fn install_class(&mut self, class: Name, whole: Span, body: Span) -> Done {
        let mut compiler = Compiler::new(class.clone(), whole, &self.forth, &self.world().library);
        compiler.read(body)?;
        let frame = compiler.link()?;
        let mut library = compiler.library;
        let symbol = Symbol::of(&class);
        library.install(frame.clone());
        self.hints.frames.push(frame.clone());
        self.set_library(library);

        if self
            .forth
            .dictionary
            .find(&class)
            .is_some_and(|entry| entry.xt.segment == Segment::GLOBAL)
        {
            self.notice(format!(
                "the class `{class}` now hides the built-in word of that name"
            ));
        }
        self.forth
            .dictionary
            .add_constant(class.clone(), symbol.0, whole)?;
        for constant in &frame.origin.constants {
            let qualified = format!("{class}.{}", constant.name);
            self.forth
                .dictionary
                .add_constant(qualified.into(), constant.value, whole)?
                .exact = true;
            self.show_constant(constant, Some(&class), whole)?;
        }
        Ok(())
    }

    /// `upgrade`
    pub(super) fn upgrade(&mut self, class: Symbol) -> Done {
        let count = self.timeline.edit(move |world| world.upgrade(class))?;
        self.faults.start_afresh();
        if self.pace.live {
            let noun = if count == 1 {
                "agent takes"
            } else {
                "agents take"
            };
            self.notice(format!("{count} {noun} the new code"));
        }
        Ok(())
    }

    /// The living agents of a class, in the order of their ids.
    fn agents_of(&self, class: Symbol) -> Vec<Pid> {
        let nodes = self.world().mesh.nodes.iter();
        let mut pids: Vec<Pid> = nodes
            .flat_map(|node| node.processes.unordered())
            .filter(|(_, process)| process.class == class && process.agent().is_some())
            .map(|(pid, _)| pid)
            .collect();
        pids.sort_unstable();
        pids
    }

    /// A class is easily given where one of its agents is wanted.
    pub(super) fn refuse_class(&self, pid: Pid) -> Result<(), Fault> {
        let Ok(frame) = self.world().library.class(Symbol(pid.0)) else {
            return Ok(());
        };
        let instead = match self.agents_of(Symbol(pid.0)).first() {
            Some(first) => format!("such as {first}"),
            None => "which `spawn` leaves".to_owned(),
        };
        Err(Fault::argument(format!(
            "`{}` is a class, and this needs the id of an agent, {instead}",
            frame.class()
        )))
    }

    /// Makes a constant visible at the prompt, by its exact spelling.
    fn show_constant(&mut self, constant: &Constant, class: Option<&str>, span: Span) -> Done {
        let Constant { name, value, .. } = constant;
        let dictionary = &self.forth.dictionary;
        let hidden = dictionary.find(name).filter(|entry| entry.name == *name);
        match hidden.map(|entry| (entry.xt.segment, dictionary.role(entry.xt))) {
            Some((_, Role::Constant(old))) if old == *value => return Ok(()),
            Some((Segment::GLOBAL, _)) if self.pace.live => {
                self.notice(format!(
                    "`{name}` now hides a built-in word, which another case still reaches"
                ));
            }
            Some((Segment::ROOT, Role::Constant(_))) if let Some(class) = class => {
                self.note_disagreement(constant, class)
            }
            _ => {}
        }
        self.forth
            .dictionary
            .add_constant(name.clone(), *value, span)?
            .exact = true;
        Ok(())
    }

    fn note_disagreement(&mut self, Constant { name, value, .. }: &Constant, class: &str) {
        let library = self.world().library.clone();
        let differs = |other: &Constant| other.name == *name && other.value != *value;
        let mut classes = library.classes.iter().rev();
        let older = classes.find(|frame| frame.origin.constants.iter().any(differs));
        let now = format!(
            "`{name}` is now {}, as in `{class}`",
            library.symbols.show(*value)
        );
        match older.map(|frame| frame.class()) {
            Some(older) => self.notice(format!("{now}; `{older}.{name}` is the older value")),
            None if library.constants.iter().any(differs) => self.notice(now),
            None => {}
        }
    }

    /// The place of a declaration that begins with the word being interpreted and
    /// has `words` more words, or else ends with `;`.
    pub(super) fn gather_declaration(&mut self, words: Option<usize>) -> Done<Span> {
        let rest = self.forth.rest_from_last_token();
        let mut count = 0;
        let end = match words {
            None => self.gather(rest, "`;`", |word| word.text == ";")?,
            Some(words) => self.gather(rest, "name and value", |_| {
                count += 1;
                count > words
            })?,
        };
        let whole = rest.to_end_of(end);
        self.forth.skip_past(whole);
        Ok(whole)
    }

    /// `enum`, `const`, `signal`, `symbol` and `::` at the prompt.
    pub(super) fn declare(&mut self, words: Option<usize>) -> Done {
        let whole = self.gather_declaration(words)?;
        let mut compiler = Compiler::new(
            "the prompt".into(),
            whole,
            &self.forth,
            &self.world().library,
        );
        compiler.read(whole)?;
        let constants = compiler.constants().to_vec();
        let mut library = compiler.library;
        library
            .constants
            .retain(|old| constants.iter().all(|new| new.name != old.name));
        library.constants.extend(constants.iter().cloned());
        self.set_library(library);
        constants
            .iter()
            .try_for_each(|constant| self.show_constant(constant, None, whole))
    }

    pub fn set_library(&mut self, library: impl Into<Arc<Library>>) {
        let library = library.into();
        self.timeline
            .edit(move |world| world.library = library.clone());
    }

    /// Gives agents the new code of the prompt's words that they have borrowed.
    pub(super) fn pass_on_redefinitions(&mut self) {
        for xt in std::mem::take(&mut self.forth.redefined) {
            let loan = (self.forth.dictionary.name(xt), Some(xt.row));
            if self.world().library.loans.contains_key(&loan) {
                let mut library = Library::clone(&self.world().library);
                match lend(xt, &self.forth, &mut library) {
                    Ok(_) => self.set_library(library),
                    Err(refusal) => {
                        self.notice(format!("agents keep the old `{}`, as {refusal}", loan.0))
                    }
                }
            }
        }
    }
}
