//! Transition tables: rows of the form `|A condition ?B condition ?C .`

use basement_vm::machine::{Kind, Op, Ref};
use basement_vm::source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::words::{Within, check_blocks_closed};
use super::{Compiled, Compiler, Lexeme};
use crate::Assembler;

impl Compiler<'_> {
    pub(super) fn compile_table(
        &mut self,
        words: &[Lexeme<'_>],
        end: Span,
        code: &mut Assembler,
    ) -> Compiled {
        let mut rows = FxHashSet::default();
        let mut open_row: Option<Span> = None;
        let mut blocks = Vec::new();
        let mut rest = words.iter();
        while let Some(word) = rest.next() {
            let span = word.span;
            let mut named = |attached| match attached {
                "" => rest.next().map_or(("", end), |name| (name.text, name.span)),
                name => (name, span),
            };
            if let Some(attached) = word.text.strip_prefix('|') {
                check_row_ended(open_row)?;
                let (name, span) = named(attached);
                let activity = self.activity(name, span)?;
                if !rows.insert(activity) {
                    return Err(Diagnostic::new(
                        format!("this table has a row for `{name}` already"),
                        span,
                    ));
                }
                open_row = Some(span);
                code.body.push(Op::TCall(activity), span);
            } else if open_row.is_none() {
                let help = "a row is `|ACTIVITY condition ?NEXT .`".to_owned();
                return Err(Diagnostic::new("this lies outside any row", span).help(help));
            } else if word.text == "." {
                check_blocks_closed(&blocks)?;
                code.check_closed(0)?;
                open_row = None;
                code.body.push(Op::End, span);
            } else if let Some(attached) = self.transition_in(word) {
                let (name, span) = named(attached);
                code.body
                    .push(Op::TBranch(self.activity(name, span)?), span);
            } else {
                self.compile_word(
                    word,
                    rest.as_slice().first(),
                    Within::Table,
                    &mut blocks,
                    code,
                )?;
            }
        }
        check_row_ended(open_row)
    }

    /// The name in `?NAME`, unless the whole is a word such as `?exist`.
    fn transition_in<'w>(&self, word: &Lexeme<'w>) -> Option<&'w str> {
        let name = word.text.strip_prefix('?')?;
        let is_own = self
            .object(name)
            .is_some_and(|row| self.kind(row).is_word());
        (name.is_empty() || is_own || self.meaning(word.text).is_none()).then_some(name)
    }

    /// A plain word that a row names is an activity.
    fn activity(&mut self, name: &str, span: Span) -> Compiled<Ref> {
        let row = self.reference(name, span)?;
        let kind = &mut self.blueprint.objects[row.index()].kind;
        if !matches!(kind, Kind::Activity | Kind::Function) {
            return Err(Diagnostic::new(
                format!("`{name}` is a {}, not an activity", kind.noun()),
                span,
            ));
        }
        *kind = Kind::Activity;
        Ok(row)
    }
}

fn check_row_ended(open_row: Option<Span>) -> Compiled {
    match open_row {
        Some(start) => Err(Diagnostic::new("this row has no closing `.`", start)),
        None => Ok(()),
    }
}
