//! What the prompt shows, gathered until it can be written without garbling the line being typed.

use std::io::{self, IsTerminal, Write};

use basement_screen::editing::Item;
use basement_session::Output;
use unicode_width::UnicodeWidthStr;

use super::paint::Paint;
use crate::terminal::{columns, script};

/// How many bytes of an unfinished output line are kept, to serve as a program's prompt.
const LONGEST_QUESTION: usize = 1000;

pub struct Console {
    pub paint: Paint,
    /// Whether standard output is the terminal. If not, it gets what programs print and
    /// nothing else, as from a script, and the rest goes to standard error.
    pub shows_programs: bool,
    waiting: Vec<u8>,
    /// The line that the cursor is on, once all that waits has been written.
    open_line: Vec<u8>,
}

impl Console {
    pub fn new() -> Console {
        let shows_programs = io::stdout().is_terminal();
        let colour = match shows_programs {
            true => script::wants_colour(&io::stdout()),
            false => script::wants_colour(&io::stderr()),
        };
        Console {
            paint: Paint { colour },
            shows_programs,
            waiting: Vec::new(),
            open_line: Vec::new(),
        }
    }

    /// Sends what programs print to a redirected standard output. Returns the rest.
    pub fn divert(&self, outputs: Vec<Output>) -> io::Result<Vec<Output>> {
        let is_shown = |output: &Output| self.shows_programs || matches!(output, Output::Report(_));
        let (shown, diverted) = outputs.into_iter().partition(is_shown);
        script::show(diverted)?;
        Ok(shown)
    }

    pub fn add(&mut self, items: impl IntoIterator<Item = Item>) {
        let paint = self.paint;
        for item in items {
            match item {
                Item::Text(text) => self.add_text(&text),
                Item::Agent { pid, tag, line } => {
                    self.add_line(&format!("{} {line}", paint.tag(pid, &tag)))
                }
                Item::Report(report) => self.add_line(&report.render(paint.colour)),
                Item::Skipped(remark) => self.add_line(&paint.aside(&remark)),
            }
        }
    }

    /// Adds `ok` and the stack to the end of what a line has printed.
    pub fn add_status(&mut self, is_ok: bool, stack: Option<String>) {
        let parts = [is_ok.then(|| "ok".to_owned()), stack];
        let status = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
        if !status.is_empty() {
            let gap = if self.open_line.is_empty() { "" } else { " " };
            self.add_text(format!("{gap}{}\n", self.paint.aside(&status)).as_bytes());
        }
    }

    fn add_text(&mut self, text: &[u8]) {
        self.waiting.extend(text);
        let last_end = text.iter().rposition(|&byte| byte == b'\n');
        if last_end.is_some() {
            self.open_line.clear();
        }
        self.open_line
            .extend(&text[last_end.map_or(0, |at| at + 1)..]);
        self.open_line.truncate(LONGEST_QUESTION);
    }

    fn add_line(&mut self, line: &str) {
        self.end_line();
        self.add_text(format!("{line}\n").as_bytes());
    }

    pub fn end_line(&mut self) {
        if !self.open_line.is_empty() {
            self.add_text(b"\n");
        }
    }

    /// What a program has printed before it reads a line. The line editor draws the
    /// whole row, so this has to be its prompt. It is empty if it would not do as one.
    pub fn take_question(&mut self) -> String {
        let question = String::from_utf8_lossy(&self.open_line).into_owned();
        if question.contains(char::is_control) || question.width() >= columns() {
            return String::new();
        }
        self.open_line.clear();
        self.waiting.push(b'\r');
        question
    }

    /// All that waits, as whole lines to put above the one being typed.
    pub fn take_lines(&mut self) -> Option<String> {
        self.end_line();
        let lines = std::mem::take(&mut self.waiting);
        (!lines.is_empty()).then(|| String::from_utf8_lossy(&lines).into_owned())
    }

    pub fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        self.write(waiting)
    }

    pub fn write(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        let stream: &mut dyn Write = match self.shows_programs {
            true => &mut io::stdout(),
            false => &mut io::stderr(),
        };
        stream.write_all(text.as_ref())?;
        stream.flush()
    }
}
