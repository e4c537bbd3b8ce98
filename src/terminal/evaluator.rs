//! What the REPL passes its lines to: a [`Shell`] in this process, or one on another host.

use std::io;
use std::ops::Range;
use std::time::Duration;

use basement_screen::editing::{self, Completion, SyntaxKind, Vocabulary};
use basement_session::views::editing::{highlight, situation, stack_in_short};
use basement_session::{Output, Shell, State, Want};
use serde::{Deserialize, Serialize};

pub trait Evaluator {
    /// Lets `elapsed` real time pass, runs one slice, and returns what has been printed.
    fn work(&mut self, elapsed: Duration) -> io::Result<Vec<Output>>;
    fn state(&self) -> State;
    /// How long [`Evaluator::work`] has nothing to do. `None` is for ever.
    fn idle_time(&self) -> Option<Duration>;
    fn type_in(&mut self, text: &str);
    fn interrupt(&mut self);
    /// Forgets the keys that a word has looked at and left.
    fn discard_unread(&mut self);
    fn prompt(&self) -> String;
    /// The stack to show after `ok`, or `Some(None)` if it is empty. `None` in another
    /// notation than Forth, where no `ok` is shown.
    fn status(&self) -> Option<Option<String>>;
    /// What the prompt has asked of its front end since the last call.
    fn take_requests(&mut self) -> PromptRequests;
    fn answer(&mut self, query: Query) -> Answer;
}

/// What words ask of the front end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PromptRequests {
    /// `key?` has found no key.
    pub key: bool,
    /// `tui` has been typed, and the line is over.
    pub screen: bool,
    /// What the next line is to begin as.
    pub draft: Option<String>,
}

/// What the line editor wants to know of the line that is being typed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Query {
    Complete { before: String },
    Highlight { line: String, cursor: usize },
    Hint { line: String, room: usize },
}

/// Only the part that was asked for is filled in.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub completion: Completion,
    pub pieces: Vec<(Range<usize>, SyntaxKind)>,
    pub hint: Option<String>,
}

impl Evaluator for Shell<'_> {
    fn work(&mut self, elapsed: Duration) -> io::Result<Vec<Output>> {
        self.pass_time(elapsed);
        self.advance();
        Ok(self.take_output())
    }

    fn state(&self) -> State {
        Shell::state(self)
    }

    fn idle_time(&self) -> Option<Duration> {
        Shell::idle_time(self)
    }

    fn type_in(&mut self, text: &str) {
        Shell::type_in(self, text);
    }

    fn interrupt(&mut self) {
        Shell::interrupt(self);
    }

    fn discard_unread(&mut self) {
        editing::discard_unread(self.prompt);
    }

    fn prompt(&self) -> String {
        editing::prompt(&situation(self))
    }

    fn status(&self) -> Option<Option<String>> {
        let is_forth = situation(self).notation.is_none();
        is_forth.then(|| stack_in_short(self))
    }

    fn take_requests(&mut self) -> PromptRequests {
        let is_done = Shell::state(self) == State::Wants(Want::Command);
        PromptRequests {
            key: std::mem::take(&mut self.prompt.forth.polls_keys),
            screen: is_done && std::mem::take(&mut self.prompt.wants_screen),
            draft: self.prompt.draft.take_if(|_| is_done),
        }
    }

    fn answer(&mut self, query: Query) -> Answer {
        let mut answer = Answer::default();
        match query {
            Query::Complete { before } => answer.completion = editing::complete(self, &before),
            Query::Highlight { line, cursor } => {
                answer.pieces = highlight(self, &line, Some(line.floor_char_boundary(cursor)));
            }
            Query::Hint { line, room } => answer.hint = editing::hint(self, &line, room),
        }
        answer
    }
}

/// An evaluator, as the line editor sees it.
pub struct Words<'a>(pub &'a mut dyn Evaluator);

impl Vocabulary for Words<'_> {
    fn complete(&mut self, before: &str) -> Completion {
        let before = before.to_owned();
        self.0.answer(Query::Complete { before }).completion
    }

    fn highlight(&mut self, text: &str) -> Vec<(Range<usize>, SyntaxKind)> {
        let (line, cursor) = (text.to_owned(), text.len());
        self.0.answer(Query::Highlight { line, cursor }).pieces
    }
}

impl PromptRequests {
    pub fn add(&mut self, more: PromptRequests) {
        self.key |= more.key;
        self.screen |= more.screen;
        self.draft = more.draft.or(self.draft.take());
    }
}
