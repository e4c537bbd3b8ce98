//! The prompt inside the screen: what is being typed, the lines that wait to run, and the output.

mod emulator;
mod replay;
mod transcript;

use std::collections::VecDeque;
use std::time::Duration;

use basement_session::views::editing::{highlight, situation};
use basement_session::{Output, Prompt, Shell, State, Want};
use basement_vm::source::Severity;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::theme::{self, FAINT, STRONG};
use crate::editing::{self, Arrows, Edited, Editor, Feed, History, INDENT, Item};
use crate::event::KeyEvent;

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

impl Entry {
    fn is_typed(&self) -> bool {
        matches!(self, Entry::Typed(_))
    }
}

pub struct Console {
    pub editor: Editor,
    pub transcript: Transcript,
    /// In a replay, the clock by which output is gathered into lines.
    pub recorded_time: Option<Duration>,
    feed: Feed,
    waiting: VecDeque<Entry>,
    /// Keys for a word that reads them. Those that it does not ask for go to the line.
    keys: VecDeque<KeyEvent>,
    /// Whether a typed line is being run, and has had no error so far.
    is_ok_due: bool,
    /// Whether the last entry was the words of a key, whose answer the panes show better.
    was_key: bool,
    /// Whether the running line has asked `key?`.
    polls_keys: bool,
    /// Whether it has been given no key since it last asked.
    lacks_key: bool,
}

impl Console {
    pub fn new(history: History) -> Console {
        let mut transcript = Transcript::default();
        transcript.push(Line::styled(GREETING, FAINT));
        Console {
            editor: Editor::new(history, Arrows::Matching),
            transcript,
            recorded_time: None,
            feed: Feed::default(),
            waiting: VecDeque::new(),
            keys: VecDeque::new(),
            is_ok_due: false,
            was_key: false,
            polls_keys: false,
            lacks_key: false,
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
        match self.feeds_program(shell) {
            true => self.keys.push_back(key),
            false => self.edit(shell, key),
        }
    }

    fn edit(&mut self, shell: &mut Shell<'_>, key: KeyEvent) {
        let text = self.editor.press(shell, key);
        self.waiting.extend(text.map(Entry::Typed));
    }

    /// Runs what comes back from the user's own editor, before anything typed ahead.
    pub fn take_edited(&mut self, edited: Edited) {
        match self.editor.take_back(edited) {
            Ok(text) => self.waiting.push_front(Entry::Typed(text)),
            Err(report) => self.transcript.add(Item::Report(report)),
        }
    }

    /// Ctrl-C: drops what has been typed, and stops what the prompt is doing.
    pub fn interrupt(&mut self, shell: &mut Shell<'_>) {
        self.waiting.clear();
        self.keys.clear();
        if shell.state() != State::Busy {
            self.editor.take();
        }
        shell.interrupt();
    }

    pub fn has_next(&self, shell: &Shell<'_>) -> bool {
        if self.wants_key(shell) {
            let has_line = self.waiting.iter().any(Entry::is_typed);
            return has_line || !self.editor.text().is_empty() || !self.keys.is_empty();
        }
        let is_ready = matches!(shell.state(), State::Wants(_)) && !self.editor.has_lent();
        is_ready && !self.waiting.is_empty()
    }

    fn wants_key(&self, shell: &Shell<'_>) -> bool {
        match shell.state() {
            State::Busy => self.lacks_key,
            state => state == State::Wants(Want::Key),
        }
    }

    /// Takes the oldest key that has been typed, even if it has become part of a line.
    fn take_key(&mut self) -> Option<String> {
        let index = self.waiting.iter().position(Entry::is_typed);
        if let Some(index) = index
            && let Entry::Typed(line) = &mut self.waiting[index]
        {
            if line.is_empty() {
                self.waiting.remove(index);
                return Some("\n".to_owned());
            }
            return Some(line.remove(0).into());
        }
        if self.editor.text().is_empty() {
            return self.keys.pop_front().map(editing::text_of);
        }
        let mut begun = self.editor.take();
        let key = begun.remove(0);
        self.editor.paste(&begun);
        Some(key.into())
    }

    /// Gives a word the key that it waits for. Or else types the oldest entry into the
    /// prompt, and echoes it in the transcript.
    pub fn send_next(&mut self, shell: &mut Shell<'_>) {
        if self.wants_key(shell) {
            self.lacks_key = false;
            return shell.type_in(&self.take_key().unwrap_or_default());
        }
        let Some(entry) = self.waiting.pop_front() else {
            return;
        };
        self.echo(shell, &entry);
        send(shell, &entry);
    }

    fn echo(&mut self, shell: &Shell<'_>, entry: &Entry) {
        let (Entry::Typed(text) | Entry::Words(text)) = entry;
        self.transcript.scrolled = 0;
        if shell.state() == State::Wants(Want::Command) {
            self.transcript.begin_answer();
        }
        if shell.state() == State::Wants(Want::Line) {
            self.transcript.print(format!("{text}\n").as_bytes());
        } else {
            for line in highlighted(shell, text, None) {
                self.transcript.push(line);
            }
            self.editor.history.add_line(text);
            self.was_key = matches!(entry, Entry::Words(_));
            self.is_ok_due = !self.was_key;
        }
    }

    /// Types all waiting entries into the prompt at once, because the screen is closing.
    /// An unfinished line becomes the start of the next one.
    pub fn submit_waiting(&mut self, shell: &mut Shell<'_>) {
        self.editor.history.close_entry();
        for entry in self.waiting.drain(..) {
            let (Entry::Typed(text) | Entry::Words(text)) = &entry;
            self.editor.history.add_line(text);
            self.editor.history.close_entry();
            send(shell, &entry);
        }
        shell.prompt.draft = Some(self.editor.take()).filter(|text| !text.is_empty());
    }

    /// Moves a slice's output to the transcript, and says whether that has added anything.
    pub fn collect(&mut self, shell: &mut Shell<'_>, is_answer: bool, whole: Rect) -> bool {
        let now = self
            .recorded_time
            .unwrap_or_else(|| shell.prompt.platform().monotonic_time());
        let outputs = shell.take_output();
        self.is_ok_due &= !outputs.iter().any(is_error);
        self.feed.add(outputs, is_answer, now);
        let is_over = is_answer && shell.state() == State::Wants(Want::Command);
        self.lacks_key |= std::mem::take(&mut shell.prompt.forth.polls_keys);
        self.polls_keys |= self.lacks_key;
        if is_over {
            self.feed.end_lines(now);
            self.end_command(shell.prompt, whole);
        }
        while !self.feeds_program(shell)
            && let Some(key) = self.keys.pop_front()
        {
            self.edit(shell, key);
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

    fn end_command(&mut self, prompt: &mut Prompt, whole: Rect) {
        editing::discard_unread(prompt);
        (self.polls_keys, self.lacks_key) = (false, false);
        if let Some(draft) = prompt.draft.take() {
            let size = (whole.width.into(), whole.height.into());
            self.editor.offer(draft, size);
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
            shell.load_code(Shell::KEY_SOURCE, words)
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
                line.push_span(Span::styled(part.replace('\t', INDENT), style));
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
