//! Completion, highlighting and hints for rustyline, by asking the runtime's thread.

use std::borrow::Cow;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use basement_screen::editing::Choice;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Cmd, ConditionalEventHandler, Context, EventContext, RepeatCount};
use unicode_width::UnicodeWidthStr;

use super::Event;
use super::paint::Paint;
use crate::terminal::columns;
use crate::terminal::evaluator::{Answer, Query};

/// What Tab inserts at the start of a line.
const INDENT: &str = "  ";
/// A hint is set off as a comment, so that even without colour it is not taken for input.
const BEFORE_HINT: &str = "  \\ ";

/// The line being typed, as far as both threads need to know it.
#[derive(Debug, Default)]
pub struct Draft {
    pub text: String,
    pub interrupt: Interrupt,
}

/// Why the editor is interrupted, if it is. An interrupt is the only way to stop rustyline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interrupt {
    #[default]
    Cancel,
    NewPrompt,
    Suspend,
}

#[derive(Clone, Debug, Default)]
pub struct SharedDraft(Arc<Mutex<Draft>>);

impl SharedDraft {
    pub fn lock(&self) -> MutexGuard<'_, Draft> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Ctrl-Z. rustyline's own would take the terminal again before the program has stopped,
/// since it does not expect to run on a second thread.
pub struct SuspendKey(pub SharedDraft);

impl ConditionalEventHandler for SuspendKey {
    fn handle(
        &self,
        _: &rustyline::Event,
        _: RepeatCount,
        _: bool,
        _: &EventContext<'_>,
    ) -> Option<Cmd> {
        self.0.lock().interrupt = Interrupt::Suspend;
        Some(Cmd::Interrupt)
    }
}

pub struct Helper {
    pub events: Sender<Event>,
    pub paint: Paint,
    pub draft: SharedDraft,
    pub prompt_width: usize,
}

impl rustyline::Helper for Helper {}

impl Helper {
    fn ask(&self, query: Query) -> Answer {
        let (reply, answer) = mpsc::channel();
        // If the REPL has ended, there is no answer, and none is needed.
        let _ = self.events.send(Event::Question((query, reply)));
        answer.recv().unwrap_or_default()
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |Choice { label, text }| Pair {
            display: label,
            replacement: text,
        };
        let before = &line[..cursor];
        if last_row(before).trim().is_empty() {
            let (label, text) = (String::new(), INDENT.to_owned());
            return Ok((cursor, vec![pair(Choice { label, text })]));
        }
        let completion = self
            .ask(Query::Complete {
                before: before.to_owned(),
            })
            .completion;
        let pairs = completion.choices.into_iter().map(pair);
        Ok((completion.start, pairs.collect()))
    }
}

fn last_row(text: &str) -> &str {
    text.rsplit('\n').next().unwrap_or_default()
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let pieces = self
            .ask(Query::Highlight {
                line: line.to_owned(),
                cursor,
            })
            .pieces;
        let (mut painted, mut done) = (String::new(), 0);
        for (piece, kind) in pieces {
            painted += &line[done..piece.start];
            done = piece.end;
            painted += &self.paint.syntax(kind, &line[piece]);
        }
        (painted + &line[done..]).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        self.paint.aside(hint)
    }

    /// Any key can change the colour of a word, and a move has to take the hint away.
    fn highlight_char(&self, _: &str, _: usize, _: CmdKind) -> bool {
        true
    }
}

/// A hint that the right arrow does not insert.
pub struct Remark(String);

impl Hint for Remark {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Helper {
    type Hint = Remark;

    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<Remark> {
        line.clone_into(&mut self.draft.lock().text);
        let start = if line.contains('\n') {
            0
        } else {
            self.prompt_width
        };
        let columns = columns();
        let used = (start + last_row(line).width()) % columns + BEFORE_HINT.len();
        let room = columns.saturating_sub(used + 1);
        let hint = self
            .ask(Query::Hint {
                line: line.to_owned(),
                room,
            })
            .hint;
        let hint = hint.filter(|_| cursor == line.len());
        Some(Remark(format!("{BEFORE_HINT}{}", hint?)))
    }
}

impl Validator for Helper {
    /// Every line is passed on. Only the interpreter can tell whether more has to follow.
    fn validate(&self, _: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let _ = self.events.send(Event::Closing);
        Ok(ValidationResult::Valid(None))
    }
}
