//! Finding mistakes without running: in stack effects, masks, blocks, signals and tables.
//!
//! The checks read compiled code, so they serve both dialects. Where they cannot tell,
//! they say nothing: a hint that is often wrong teaches people to ignore hints.

mod effect;
mod graph;
mod paths;

use std::cell::OnceCell;
use std::rc::Rc;

use basement_vm::machine::{Frame, Kind, Library, Op, Segment, Segments, Xt};
use basement_vm::source::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Forth;
use crate::declaration::stack_comment;

pub use effect::{Comment, Effect};

/// How deep calls are followed.
const DEEPEST: usize = 64;

pub struct Linter<'a> {
    forth: &'a Forth,
    library: &'a Library,
    code: Segments<'a>,
    /// The frame being checked; none for the prompt's words.
    frame: Option<&'a Frame>,
    /// The effect of each word that has been looked at, where it has one.
    effects: FxHashMap<Xt, Option<Effect>>,
    /// Those among them that use floats, or parse.
    with_other_operands: FxHashSet<Xt>,
    /// The signals that some class handles.
    handled: Rc<OnceCell<FxHashSet<Symbol>>>,
    depth: usize,
    /// Whether a process in another notation might handle any signal.
    has_other_notations: bool,
}

impl<'a> Linter<'a> {
    pub fn of_prompt(
        forth: &'a Forth,
        library: &'a Library,
        has_other_notations: bool,
    ) -> Linter<'a> {
        Linter {
            forth,
            library,
            code: forth.dictionary.segments(),
            frame: None,
            effects: FxHashMap::default(),
            with_other_operands: FxHashSet::default(),
            handled: Rc::default(),
            depth: 0,
            has_other_notations,
        }
    }

    pub fn of_frame(&self, frame: &'a Frame) -> Linter<'a> {
        Linter {
            code: Segments {
                global: &self.library.global,
                root: &frame.code,
                side: &[],
            },
            frame: Some(frame),
            effects: FxHashMap::default(),
            with_other_operands: FxHashSet::default(),
            handled: self.handled.clone(),
            ..*self
        }
    }

    /// The hints about all of the frame, in the order of its source.
    pub fn frame(&mut self) -> Vec<Diagnostic> {
        let Some(frame) = self.frame else {
            return Vec::new();
        };
        let mut hints = graph::check(frame);
        for (row, entry) in frame.code.rows() {
            match entry.kind {
                Kind::Import(global) if self.is_exported_by(frame, global) => {
                    hints.extend(self.word(Xt::global(global)))
                }
                kind if kind.is_word() || kind == Kind::Table => {
                    hints.extend(self.word(Xt::root(row)))
                }
                _ => {}
            }
        }
        hints.sort_by_key(|hint| hint.span);
        hints
    }

    fn is_exported_by(&self, frame: &Frame, global: basement_vm::machine::Ref) -> bool {
        let (class, word) = (frame.origin.span, self.library.global.row(global));
        word.is_ok_and(|word| {
            word.span.source == class.source && (class.start..class.end).contains(&word.span.start)
        })
    }

    /// The hints about one word or table.
    pub fn word(&mut self, xt: Xt) -> Vec<Diagnostic> {
        let Some(row) = self.code.row(xt).ok().filter(|row| row.is_defined()) else {
            return Vec::new();
        };
        let comment = self.comment(xt);
        self.effects.insert(xt, comment.effect());
        let walk = self.walk(xt);
        self.remember(xt, &walk);
        let (name, mut hints) = (&row.name, walk.hints.clone());
        let heading = self.heading(row.span);

        let given = match row.kind {
            Kind::Activity | Kind::Table => Some(0),
            Kind::Handler(_) => Some(1),
            Kind::Function | Kind::Import(_) => None,
            Kind::Free | Kind::Variable | Kind::Parameter => None,
        };
        if let Some(span) = given.and_then(|given| walk.first_below(given)) {
            hints.push(Diagnostic::new(
                format!("this takes more than the stack holds in `{name}`"),
                span,
            ));
        } else if let Some((span, difference)) = walk
            .disagreement()
            .filter(|_| comment != Comment::Varies && row.kind != Kind::Table)
        {
            let cells = if difference == 1 { "cell" } else { "cells" };
            let message = format!(
                "the branches of `{name}` leave stacks that differ by {difference} {cells}"
            );
            hints.push(Diagnostic::new(message, span));
        } else if let Some(effect) = walk.effect().filter(|&effect| {
            comment.denies(effect, walk.has_other_operands) && !self.is_about_others(xt)
        }) {
            let message = format!(
                "`{name}` takes {} and leaves {}, which is not what its stack comment says",
                effect.takes, effect.leaves
            );
            hints.push(Diagnostic::new(message, heading));
        }
        hints
    }

    /// A definition's first line, up to the end of its stack comment.
    fn heading(&self, definition: Span) -> Span {
        let text = self.forth.sources.text(definition).unwrap_or_default();
        definition.part(0, text.find(')').map_or(text.len(), |at| at + 1))
    }

    fn comment(&self, xt: Xt) -> Comment {
        let Ok(row) = self.code.row(xt) else {
            return Comment::Absent;
        };
        let name = row.name.trim_start_matches('$');
        Comment::parse(stack_comment(name, row.span, &self.forth.sources))
    }

    /// Whether this is a compiling or defining word, whose stack comment describes the code
    /// that it makes.
    fn is_about_others(&self, xt: Xt) -> bool {
        let dictionary = &self.forth.dictionary;
        let is_immediate = || match dictionary.find(&dictionary.name(xt)) {
            Some(entry) if entry.xt == xt => entry.immediate,
            _ => dictionary
                .user
                .entries()
                .iter()
                .any(|entry| entry.xt == xt && entry.immediate),
        };
        let makes = |op: &Op| self.forth.system.instruction("(does>)").ok() == Some(*op);
        self.frame.is_none()
            && xt.segment == Segment::ROOT
            && (is_immediate() || dictionary.code(xt).iter().any(makes))
    }

    /// What calling a word does to the stack, if that is always the same.
    pub fn effect(&mut self, mut xt: Xt) -> Option<Effect> {
        if let Kind::Import(global) = self.code.row(xt).ok()?.kind {
            xt = Xt::global(global);
        }
        if let Some(&known) = self.effects.get(&xt) {
            return known;
        }
        if self.depth >= DEEPEST {
            return None;
        }
        // While a word is being checked, a recursive call is assumed to do what its stack
        // comment says.
        self.effects.insert(xt, self.comment(xt).effect());
        self.depth += 1;
        let walk = self.walk(xt);
        self.depth -= 1;
        self.remember(xt, &walk)
    }

    fn remember(&mut self, xt: Xt, walk: &paths::Walk) -> Option<Effect> {
        if walk.has_other_operands {
            self.with_other_operands.insert(xt);
        }
        self.effects.insert(xt, walk.effect());
        walk.effect()
    }
}
