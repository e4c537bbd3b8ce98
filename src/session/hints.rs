//! Giving the linter's hints about what has just been defined.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use basement_forth::lint::Linter;
use basement_vm::machine::{Frame, Ref, Xt};
use basement_vm::source::{Diagnostic, Severity, Span};

use crate::Shell;

/// What the linter has yet to see. Hints wait until the prompt is idle, because a signal's
/// handler may be defined later in the same file.
#[derive(Debug, Default)]
pub(super) struct Hints {
    /// How many code words of the prompt's dictionary have been linted.
    words: usize,
    /// The frames that have been compiled, and not linted yet. One that nothing else holds any
    /// more needs no hints.
    frames: Vec<Weak<Frame>>,
    given: BTreeSet<(Span, String)>,
}

impl Hints {
    pub fn note(&mut self, frame: &Arc<Frame>) {
        self.frames.push(Arc::downgrade(frame));
    }
}

/// The hints about all that has been defined since the last call.
pub(crate) fn new_hints(shell: &mut Shell<'_>) -> Vec<Diagnostic> {
    let (frames, code) = (
        std::mem::take(&mut shell.prompt.hints.frames),
        &shell.prompt.forth.dictionary.user.code,
    );
    let seen = std::mem::replace(&mut shell.prompt.hints.words, code.body.len());
    let headers = code.body.ops.get(seen..).unwrap_or_default().iter();
    let rows: BTreeSet<Ref> = headers
        .filter(|op| matches!(op, basement_vm::machine::Op::Def(..)))
        .filter_map(|op| op.row())
        .collect();

    let mut linter = Linter::of_prompt(
        &shell.prompt.forth,
        &shell.runtime.timeline.world().library,
        !shell.prompt.notations.is_empty(),
    );
    let is_colon = |&xt: &Xt| shell.prompt.forth.dictionary.role(xt) == basement_forth::Role::Colon;
    let mut hints: Vec<Diagnostic> = rows
        .into_iter()
        .map(Xt::root)
        .filter(is_colon)
        .flat_map(|xt| linter.word(xt))
        .collect();
    let frames: Vec<Arc<Frame>> = frames.iter().filter_map(Weak::upgrade).collect();
    hints.extend(
        frames
            .iter()
            .flat_map(|frame| linter.of_frame(frame).frame()),
    );
    hints.sort_by_key(|hint| hint.span);
    hints.retain(|hint| {
        let hints = &mut shell.prompt.hints;
        hints.given.insert((hint.span, hint.message.clone()))
    });
    hints
}

/// Reports the new hints. A script gets only those about standard input, not about its files.
pub(crate) fn give_hints(shell: &mut Shell<'_>) {
    for hint in new_hints(shell) {
        if shell.prompt.is_live || hint.span.source == shell.prompt.forth.typed() {
            shell.prompt.tell(Severity::Hint, hint);
        }
    }
}

/// Reports the class compiler's hints. They are about code that does not do what it seems to,
/// so a script gets them too.
pub(crate) fn tell(shell: &mut Shell<'_>, hints: Vec<Diagnostic>) {
    for hint in hints {
        shell.prompt.tell(Severity::Hint, hint);
    }
}
