//! The prompt inside the screen: what is being typed, the lines that wait to run, and the output.

mod editor;
mod emulator;
mod keycodes;
mod transcript;

use std::collections::VecDeque;
use std::time::Duration;

use basement_session::views::editing::{highlight, situation};
use basement_session::{Output, Prompt, Shell, State, Want};
use basement_vm::source::Severity;
use ratatui::text::{Line, Span};

use super::theme::{self, FAINT, STRONG};
use crate::editing::{self, Feed, History, Item};
use crate::event::KeyEvent;

pub use editor::Editor;
pub use transcript::Transcript;

const GREETING: &str = "Type Forth, or `demo`. Esc gives the keys to the panes.";

const CHOICES_IN_A_ROW: usize = 6;

/// Text that waits until the prompt reads again.
#[derive(Debug)]
enum Entry {
    Typed(String),
    /// The words that a key stands for. They are Forth, whatever notation the prompt is in.
    Words(String),
}

pub struct Console {
    pub editor: Editor,
    pub transcript: Transcript,
    feed: Feed,
    waiting: VecDeque<Entry>,
    /// Whether a typed line is being run, and has had no error so far.
    is_ok_due: bool,
    /// Whether the last entry was the words of a key, whose answer the panes show better.
    was_key: bool,
    /// Whether the running line has asked `key?`.
    polls_keys: bool,
}

impl Console {
    pub fn new(history: History) -> Console {
        let mut transcript = Transcript::default();
        transcript.push(Line::styled(GREETING, FAINT));
        Console {
            editor: Editor::new(history),
            transcript,
            feed: Feed::default(),
            waiting: VecDeque::new(),
            is_ok_due: false,
            was_key: false,
            polls_keys: false,
        }
    }

    /// How many entries wait for a busy prompt.
    pub fn backlog(&self) -> usize {
        self.waiting.len()
    }

    /// Roughly the rows that the last line, its answer and the next line take.
    pub fn rows_wanted(&self) -> usize {
        let answer = if self.was_key {
            0
        } else {
            self.transcript.answer_rows()
        };
        answer + self.editor.rows() + self.editor.choices.len().div_ceil(CHOICES_IN_A_ROW)
    }

    pub fn type_words(&mut self, words: String) {
        self.waiting.push_back(Entry::Words(words));
    }

    /// Whether the keys go to a running word, and not to the line.
    pub fn feeds_program(&self, shell: &Shell<'_>) -> bool {
        match shell.state() {
            State::Busy => self.polls_keys,
            state => state == State::Wants(Want::Key),
        }
    }

    pub fn press(&mut self, shell: &mut Shell<'_>, key: KeyEvent) {
        self.transcript.scrolled = 0;
        if self.feeds_program(shell) {
            shell.type_in(&keycodes::text_of(key));
        } else if let Some(text) = self.editor.press(shell, key) {
            self.waiting.push_back(Entry::Typed(text));
        }
    }

    /// Ctrl-C: drops what has been typed, and stops what the prompt is doing.
    pub fn interrupt(&mut self, shell: &mut Shell<'_>) {
        self.waiting.clear();
        if shell.state() != State::Busy {
            self.editor.clear();
        }
        shell.interrupt();
    }

    pub fn has_next(&self, shell: &Shell<'_>) -> bool {
        !self.waiting.is_empty() && matches!(shell.state(), State::Wants(_))
    }

    /// Types the oldest entry into the prompt, and echoes it in the transcript.
    pub fn send_next(&mut self, shell: &mut Shell<'_>) {
        let Some(entry) = self.waiting.pop_front() else {
            return;
        };
        let (Entry::Typed(text) | Entry::Words(text)) = &entry;
        self.transcript.scrolled = 0;
        if shell.state() == State::Wants(Want::Command) {
            self.transcript.begin_answer();
        }
        if matches!(shell.state(), State::Wants(Want::Line | Want::Key)) {
            self.transcript.print(format!("{text}\n").as_bytes());
        } else {
            for line in highlighted(shell, text, None) {
                self.transcript.push(line);
            }
            self.editor.history.add_line(text);
            self.was_key = matches!(entry, Entry::Words(_));
            self.is_ok_due = !self.was_key;
        }
        send(shell, &entry);
    }

    /// Types all waiting entries into the prompt at once, because the screen is closing.
    pub fn submit_waiting(&mut self, shell: &mut Shell<'_>) {
        self.editor.history.close_entry();
        for entry in self.waiting.drain(..) {
            send(shell, &entry);
        }
    }

    /// Moves a slice's output to the transcript, and says whether that has added anything.
    pub fn collect(&mut self, shell: &mut Shell<'_>, is_answer: bool) -> bool {
        let now = shell.prompt.platform().monotonic_time();
        let outputs = shell.take_output();
        self.is_ok_due &= !outputs.iter().any(is_error);
        self.feed.add(outputs, is_answer, now);
        let is_over = is_answer && shell.state() == State::Wants(Want::Command);
        self.polls_keys |= std::mem::take(&mut shell.prompt.forth.polls_keys);
        if is_over {
            self.feed.end_lines(now);
            self.end_command(shell.prompt);
        }
        let mut items = self.feed.take(now);
        if is_over {
            self.editor.history.close_entry();
            let failure = self.editor.history.take_failure();
            items.extend(failure.map(Box::new).map(Item::Report));
        }
        let has_news = !items.is_empty();
        items.into_iter().for_each(|item| self.transcript.add(item));
        if is_over {
            let is_ok = std::mem::take(&mut self.is_ok_due) && situation(shell).notation.is_none();
            self.transcript.end_answer(is_ok);
        }
        has_news
    }

    fn end_command(&mut self, prompt: &mut Prompt) {
        editing::discard_unread(prompt);
        self.polls_keys = false;
        if let Some(draft) = prompt.draft.take() {
            self.editor.paste(&draft);
        }
    }

    pub fn idle_time(&self, now: Duration) -> Option<Duration> {
        self.feed.idle_time(now)
    }
}

fn is_error(output: &Output) -> bool {
    matches!(output, Output::Report(report) if report.severity == Severity::Error)
}

fn send(shell: &mut Shell<'_>, entry: &Entry) {
    match entry {
        Entry::Words(words) if situation(shell).notation.is_some() => {
            shell.load_code("(key)", words)
        }
        Entry::Typed(text) | Entry::Words(text) => shell.type_in(&format!("{text}\n")),
    }
}

/// Typed text in colour, each line after its prompt.
pub fn highlighted(shell: &Shell<'_>, text: &str, cursor: Option<usize>) -> Vec<Line<'static>> {
    let mut situation = situation(shell);
    let mut lines = vec![Line::from(Span::styled(
        editing::prompt(&situation),
        STRONG,
    ))];
    situation.continues = true;
    let mut add = |piece: &str, style| {
        for (index, part) in piece.split('\n').enumerate() {
            if index > 0 {
                lines.push(Span::styled(editing::prompt(&situation), FAINT).into());
            }
            if let Some(line) = lines.last_mut() {
                line.push_span(Span::styled(part.to_owned(), style));
            }
        }
    };
    let mut done = 0;
    for (range, kind) in highlight(shell, text, cursor) {
        add(&text[done..range.start], theme::PLAIN);
        add(&text[range.clone()], theme::syntax(kind));
        done = range.end;
    }
    add(&text[done..], theme::PLAIN);
    lines
}
