//! Giving the linter's hints about what has just been defined.

use std::collections::BTreeSet;

use basement_forth::lint::Linter;
use basement_vm::machine::{Frame, Ref, Xt};
use basement_vm::source::{Diagnostic, Severity, Span};

use super::Session;

/// What has been looked at. Hints wait until the prompt is idle, because a signal's
/// handler may be defined later in the same file.
#[derive(Debug, Default)]
pub(super) struct Hints {
    /// How much of the prompt's code.
    words: usize,
    /// The frames that are still to be.
    pub frames: Vec<std::sync::Arc<Frame>>,
    given: BTreeSet<(Span, String)>,
}

impl Session {
    /// The hints about all that has been defined since the last call.
    pub(super) fn new_hints(&mut self) -> Vec<Diagnostic> {
        let (frames, code) = (
            std::mem::take(&mut self.hints.frames),
            &self.forth.dictionary.user.code,
        );
        let seen = std::mem::replace(&mut self.hints.words, code.body.len());
        let headers = code.body.ops.get(seen..).unwrap_or_default().iter();
        let rows: BTreeSet<Ref> = headers
            .filter(|op| matches!(op, basement_vm::machine::Op::Def(..)))
            .filter_map(|op| op.row())
            .collect();

        let mut linter = Linter::of_prompt(
            &self.forth,
            &self.timeline.world().library,
            !self.notations.is_empty(),
        );
        let is_colon = |&xt: &Xt| self.forth.dictionary.role(xt) == basement_forth::Role::Colon;
        let mut hints: Vec<Diagnostic> = rows
            .into_iter()
            .map(Xt::root)
            .filter(is_colon)
            .flat_map(|xt| linter.word(xt))
            .collect();
        hints.extend(
            frames
                .iter()
                .flat_map(|frame| linter.of_frame(frame).frame()),
        );
        hints.sort_by_key(|hint| hint.span);
        hints.retain(|hint| self.hints.given.insert((hint.span, hint.message.clone())));
        hints
    }

    /// At a terminal, hints are about everything. A script gets those about its piped text.
    pub(super) fn give_hints(&mut self) {
        for hint in self.new_hints() {
            if self.pace.live || hint.span.source == self.forth.typed() {
                self.tell(Severity::Hint, hint);
            }
        }
    }
}
