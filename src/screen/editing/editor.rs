//! The line that is being typed, with history and completion. A front end draws it.

use std::collections::VecDeque;

use basement_vm::source::{Report, Severity, printable};
use serde::{Deserialize, Serialize};
use unicode_width::UnicodeWidthStr;

use super::buffer::{Buffer, Motion};
use super::keymap::{Command, Direction, Prefix, command_of};
use super::recall::{Filter, Recall};
use super::{History, INDENT, SyntaxKind, Vocabulary};
use crate::event::KeyEvent;

/// How many cuts Ctrl-Y and Alt-Y can bring back.
const CUTS_KEPT: usize = 60;

/// What the up and down arrows do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrows {
    /// They go through the lines of each entry, and through all entries.
    Plain,
    /// They go to the entries that begin with what is typed, as the page keys do otherwise.
    Matching,
}

/// What has come of a text in the user's own editor.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edited {
    Changed(String),
    Unchanged,
    /// The editor could not start, or ended with an error. `text` is what its file held.
    Failed {
        text: String,
        cause: String,
    },
}

/// What the last key has left for the next to build on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Last {
    Prefix(Prefix),
    Cut,
    /// It has inserted the newest cut, of so many bytes.
    Yank(usize),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lent {
    /// What `edit` has offered. It has never been on the line.
    Draft,
    Line,
}

pub struct Editor {
    pub history: History,
    /// What Tab has found, when that is more than one name.
    pub choices: Vec<String>,
    /// Whether the front end calls [`Editor::take_outgoing`].
    pub can_open_editor: bool,
    arrows: Arrows,
    buffer: Buffer,
    recall: Option<Recall>,
    /// The kill ring, newest first.
    cuts: VecDeque<String>,
    last: Last,
    /// A text that waits for the user's own editor.
    outgoing: Option<String>,
    /// Where that text is from, until it has come back.
    lent: Option<Lent>,
}

impl Editor {
    pub fn new(history: History, arrows: Arrows) -> Editor {
        Editor {
            history,
            choices: Vec::new(),
            can_open_editor: false,
            arrows,
            buffer: Buffer::default(),
            recall: None,
            cuts: VecDeque::new(),
            last: Last::Other,
            outgoing: None,
            lent: None,
        }
    }

    pub fn text(&self) -> &str {
        self.buffer.text()
    }

    pub fn rows(&self) -> usize {
        self.text().split('\n').count()
    }

    pub fn before_cursor(&self) -> &str {
        self.buffer.before()
    }

    /// What Ctrl-R is looking for.
    pub fn sought(&self) -> Option<&str> {
        match &self.recall.as_ref()?.filter {
            Filter::Containing(sought) => Some(sought),
            Filter::Any | Filter::BeginningWithDraft => None,
        }
    }

    pub fn binds(key: KeyEvent) -> bool {
        command_of(None, key).is_some()
    }

    /// Empties the line, and returns what it held.
    pub fn take(&mut self) -> String {
        (self.recall, self.last) = (None, Last::Other);
        self.choices.clear();
        std::mem::take(&mut self.buffer).text().to_owned()
    }

    pub fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        self.buffer.insert(&printable(&text));
        (self.recall, self.last) = (None, Last::Other);
    }

    /// Puts what `edit` offers on the line. If it would take more than half of a terminal
    /// of this size, it goes to the user's own editor.
    pub fn offer(&mut self, draft: String, (columns, rows): (usize, usize)) {
        let rows_of = |line: &str| line.width() / columns.max(1) + 1;
        let is_tall = draft.lines().map(rows_of).sum::<usize>() > rows / 2;
        match is_tall && self.can_open_editor {
            true => (self.outgoing, self.lent) = (Some(draft), Some(Lent::Draft)),
            false => self.paste(&draft),
        }
    }

    /// The text that is to be opened in the user's own editor.
    pub fn take_outgoing(&mut self) -> Option<String> {
        self.outgoing.take()
    }

    /// Whether a text is due back from there. What is typed meanwhile has to wait for it.
    pub fn has_lent(&self) -> bool {
        self.lent.is_some()
    }

    /// Returns the text to run, or else says why there is none.
    pub fn take_back(&mut self, edited: Edited) -> Result<String, Box<Report>> {
        if self.lent.take() == Some(Lent::Line) && edited != Edited::Unchanged {
            self.take();
        }
        let message = match edited {
            Edited::Changed(text) => return Ok(printable(&text).into_owned()),
            Edited::Unchanged => "nothing was changed, so nothing is run".to_owned(),
            Edited::Failed { text, cause } => {
                self.paste(&text);
                format!("{cause}; the text is on the line")
            }
        };
        Err(Box::new(Report::new(Severity::Notice, message)))
    }

    /// Edits, and returns the text if the key has ended it.
    pub fn press(&mut self, words: &mut dyn Vocabulary, key: KeyEvent) -> Option<String> {
        self.choices.clear();
        let last = std::mem::replace(&mut self.last, Last::Other);
        let prefix = match last {
            Last::Prefix(prefix) => Some(prefix),
            Last::Cut | Last::Yank(_) | Last::Other => None,
        };
        let command = command_of(prefix, key)?;
        if self.walk_history(command) {
            return None;
        }
        self.recall = None;
        let buffer = &mut self.buffer;
        match command {
            Command::Accept => return Some(self.take().trim_end_matches('\n').to_owned()),
            Command::Insert(character) => buffer.insert(character.encode_utf8(&mut [0; 4])),
            Command::Move(motion) => buffer.go_to(buffer.reach(motion)),
            Command::Find(direction, sought) => self.find(direction, sought),
            Command::Delete(motion) => drop(buffer.remove_to(buffer.reach(motion))),
            Command::Cut(motion) => self.cut(motion, last == Last::Cut),
            Command::Yank => self.yank(0),
            Command::YankOlder => {
                if let Last::Yank(length) = last {
                    self.cuts.rotate_left(1);
                    self.yank(length);
                }
            }
            Command::Undo => buffer.undo(),
            Command::Transpose(left, right) => buffer.transpose(left, right),
            Command::ChangeWord(change) => buffer.change_word(change),
            Command::Complete => self.complete(words),
            Command::CompleteOrTab => self.complete_or_tab(words),
            Command::Await(prefix) => self.last = Last::Prefix(prefix),
            Command::OpenEditor if self.can_open_editor => {
                (self.outgoing, self.lent) = (Some(buffer.text().to_owned()), Some(Lent::Line))
            }
            Command::OpenEditor
            | Command::Line(_)
            | Command::Entry(_)
            | Command::MatchingEntry(_)
            | Command::LastEntry(_)
            | Command::Search(_)
            | Command::EndSearch => {}
        }
        None
    }

    /// Carries out a command that recalls or searches, and says whether it was one.
    fn walk_history(&mut self, command: Command) -> bool {
        let is_matching = self.arrows == Arrows::Matching;
        match (command, self.sought().map(str::to_owned)) {
            (Command::Search(_), None) => self.search(self.text().to_owned()),
            (Command::Search(direction), Some(sought)) => {
                self.step(direction, Filter::Containing(sought))
            }
            (Command::Insert(typed), Some(sought)) => self.search(format!("{sought}{typed}")),
            (Command::Delete(Motion::Left), Some(mut sought)) => {
                sought.pop();
                self.search(sought);
            }
            (Command::EndSearch, Some(_)) | (Command::LastEntry(Direction::Forward), _) => {
                if let Some(recall) = self.recall.take() {
                    self.buffer.replace_all(&recall.draft);
                }
            }
            (Command::LastEntry(Direction::Back), _) => {
                self.recall().age = self.history.entries().count().checked_sub(2);
                self.step(Direction::Back, Filter::Any);
            }
            (Command::Line(direction) | Command::Entry(direction), sought) if is_matching => {
                if self.recall.is_some() || !self.buffer.change_line(direction == Direction::Back) {
                    let filter = sought.map_or(Filter::BeginningWithDraft, Filter::Containing);
                    self.step(direction, filter);
                }
            }
            (Command::Line(direction), _) => {
                if !self.buffer.change_line(direction == Direction::Back) {
                    self.step(direction, Filter::Any);
                }
            }
            (Command::Entry(direction), _) => self.step(direction, Filter::Any),
            (Command::MatchingEntry(direction), _) => {
                self.step(direction, Filter::BeginningWithDraft)
            }
            _ => return false,
        }
        true
    }

    fn recall(&mut self) -> &mut Recall {
        self.recall.get_or_insert_with(|| Recall {
            draft: self.buffer.text().to_owned(),
            age: None,
            filter: Filter::Any,
        })
    }

    fn step(&mut self, direction: Direction, filter: Filter) {
        self.recall().filter = filter;
        let recall = self.recall.as_mut();
        if let Some(text) = recall.and_then(|recall| recall.step(&self.history, direction)) {
            self.buffer.replace_all(&printable(&text));
        }
    }

    fn search(&mut self, sought: String) {
        self.recall().age = None;
        self.step(Direction::Back, Filter::Containing(sought));
    }

    fn find(&mut self, direction: Direction, sought: char) {
        let next = self.buffer.reach(Motion::Right);
        let found = match direction {
            Direction::Back => self.buffer.before().rfind(sought),
            Direction::Forward => self.text()[next..].find(sought).map(|at| next + at),
        };
        self.buffer.go_to(found.unwrap_or(self.buffer.cursor()));
    }

    /// Cuts that follow one another come back as one.
    fn cut(&mut self, motion: Motion, joins: bool) {
        let (cursor, buffer) = (self.buffer.cursor(), &mut self.buffer);
        let place = match (motion, buffer.reach(motion)) {
            (Motion::LineStart, place) if place == cursor => buffer.reach(Motion::Left),
            (Motion::LineEnd, place) if place == cursor => buffer.reach(Motion::Right),
            (_, place) => place,
        };
        let removed = buffer.remove_to(place);
        match self.cuts.front_mut().filter(|_| joins) {
            Some(newest) if place < cursor => newest.insert_str(0, &removed),
            Some(newest) => newest.push_str(&removed),
            None if removed.is_empty() => return,
            None => self.cuts.push_front(removed),
        }
        self.cuts.truncate(CUTS_KEPT);
        self.last = Last::Cut;
    }

    /// Puts the newest cut in place of so many bytes before the cursor.
    fn yank(&mut self, length: usize) {
        if let Some(cut) = self.cuts.front() {
            let cursor = self.buffer.cursor();
            self.buffer.replace(cursor - length..cursor, cut);
            self.last = Last::Yank(cut.len());
        }
    }

    fn is_indenting(&self) -> bool {
        let line = &self.before_cursor()[self.buffer.reach(Motion::LineStart)..];
        line.trim().is_empty()
    }

    /// Types as much as all completions share, and lists them if they differ.
    fn complete(&mut self, words: &mut dyn Vocabulary) {
        if self.is_indenting() {
            return self.buffer.insert(INDENT);
        }
        let completion = words.complete(self.before_cursor());
        let typed = completion.start..self.buffer.cursor();
        if let Some(shared) = completion.shared().filter(|it| it.len() >= typed.len()) {
            self.buffer.replace(typed, shared);
        }
        if completion.choices.len() > 1 {
            let labels = completion.choices.into_iter().map(|choice| choice.label);
            self.choices = labels.collect();
        }
    }

    /// Keys that are typed ahead arrive together, as does a paste that the terminal does not
    /// bracket. So a tab among them completes only a name that could not stand as it is.
    fn complete_or_tab(&mut self, words: &mut dyn Vocabulary) {
        let before = self.buffer.before();
        let mut finish = || {
            before.chars().next_back().filter(|c| !c.is_whitespace())?;
            let completion = words.complete(before);
            let typed = &before[completion.start..];
            let is_typed = |text: &str| text.trim_end().eq_ignore_ascii_case(typed);
            let is_whole = completion.choices.iter().any(|it| is_typed(&it.text));
            let shared = completion.shared()?.to_owned();
            let last = words.highlight(before).pop();
            let kind = last.and_then(|(piece, kind)| (piece.end == before.len()).then_some(kind));
            let is_free = matches!(
                kind,
                Some(SyntaxKind::Definition | SyntaxKind::Number | SyntaxKind::Comment)
            );
            (!is_whole && !is_free && shared.len() > typed.len())
                .then_some((completion.start..before.len(), shared))
        };
        match finish() {
            Some((typed, shared)) => drop(self.buffer.replace(typed, &shared)),
            None => self.buffer.insert("\t"),
        }
    }
}
