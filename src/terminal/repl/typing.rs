//! The prompt while a line is being typed: its keys, and what is drawn of it.

use std::io::{self, Write};
use std::time::Duration;

use basement_screen::editing::{Editor, Item};
use basement_screen::event::{Event, KeyCode, KeyEvent};
use basement_session::{State, Want};

use super::line::{self, Layout};
use super::{Repl, Status, now};
use crate::terminal::evaluator::{Query, Words};
use crate::terminal::tty::{self, Writer};
use crate::terminal::{Leave, external_editor};

const CLEAR_SCREEN: &[u8] = b"\x1b[H\x1b[2J";

/// A hint is set off as a comment, so that even without colour it is not taken for input.
const BEFORE_HINT: &str = "  \\ ";

impl Repl<'_> {
    /// Takes the keys that come in time, up to one that ends the line.
    pub(super) fn listen(&mut self, mut time: Option<Duration>) -> io::Result<Option<Leave>> {
        if !self.can_edit {
            return Ok(match self.tty.next_line(time)? {
                Some(line) if line.is_empty() => self.end_input(),
                Some(line) => {
                    self.submit(line.trim_end_matches('\n'));
                    None
                }
                None => None,
            });
        }
        while let Some(input) = self.tty.next(time)? {
            (self.is_stale, time) = (true, Some(Duration::ZERO));
            match input.event {
                Event::Key(key) if key.is_control('d') && self.editor.text().is_empty() => {
                    self.leave_line()?;
                    return Ok(self.end_input());
                }
                Event::Key(key) => self.press(key)?,
                Event::Paste(text) => self.editor.paste(&text),
                Event::Mouse(_) | Event::Redraw => {}
            }
            if self.reading.is_none() || !self.tty.has_input() || self.tty.exit_status().is_some() {
                break;
            }
        }
        Ok(None)
    }

    fn press(&mut self, key: KeyEvent) -> io::Result<()> {
        if let Some(second) = key.after_escape().filter(|_| !Editor::binds(key)) {
            self.tty.put_back(Event::Key(second));
            return self.press(KeyCode::Esc.into());
        }
        if key.is_control('c') {
            return self.interrupt();
        }
        if key.is_control('z') {
            self.leave_line()?;
            return self.suspend();
        }
        if key.is_control('l') {
            self.view.erase(tty::size().0)?;
            return Writer.write_all(CLEAR_SCREEN);
        }
        if let Some(text) = self.editor.press(&mut Words(self.evaluator), key) {
            return self.enter(&text);
        }
        if !self.editor.choices.is_empty() {
            self.leave_line()?;
            Writer.write_all(line::table(&self.editor.choices, tty::size().0).as_bytes())?;
        }
        self.run_editor()
    }

    /// Runs the user's own editor, if a text waits for that, and then what it has saved.
    pub(super) fn run_editor(&mut self) -> io::Result<()> {
        let Some(text) = self.editor.take_outgoing() else {
            return Ok(());
        };
        if self.can_edit {
            self.view.erase(tty::size().0)?;
        }
        let (intake, mut failure) = (&mut self.intake, None);
        let edited = external_editor::edit(self.tty, text, &mut || {
            if failure.is_none() {
                failure = intake.work(self.evaluator, &mut self.console, false).err();
            }
        })?;
        match self.editor.take_back(edited) {
            Ok(text) => {
                self.console.end_line();
                self.console.flush()?;
                self.enter(&text)?;
            }
            Err(report) => self.console.add([Item::Report(report)]),
        }
        failure.map_or(Ok(()), Err)
    }

    /// Ctrl-D: leaves, or else acts like Ctrl-C.
    fn end_input(&mut self) -> Option<Leave> {
        self.reading = None;
        if self.evaluator.state() == State::Wants(Want::Command) {
            return Some(Leave::Exit(0));
        }
        self.evaluator.interrupt();
        None
    }

    fn enter(&mut self, text: &str) -> io::Result<()> {
        match self.can_edit {
            true => {
                let layout = self.lay_out(text, text.len());
                self.view.finish(&layout)?;
            }
            false => self.console.write(format!("{text}\n"))?,
        }
        self.submit(text);
        Ok(())
    }

    fn submit(&mut self, text: &str) {
        self.reading = None;
        if self.evaluator.state() != State::Wants(Want::Line) {
            self.editor.history.add_line(text);
            self.pending = Status::OkAndStack;
        }
        self.evaluator.type_in(&format!("{text}\n"));
    }

    /// Leaves the line on the terminal as it is, and goes below it.
    pub(super) fn leave_line(&mut self) -> io::Result<()> {
        if !self.can_edit {
            return self.console.write("\n");
        }
        let text = self.editor.text().to_owned();
        let layout = self.lay_out(&text, text.len());
        self.view.finish(&layout)
    }

    /// Puts output above the line, and draws the line if that has changed.
    pub(super) fn show_line(&mut self) -> io::Result<()> {
        let Some(reading) = &mut self.reading else {
            return Ok(());
        };
        let is_due = now() >= reading.next_output;
        let lines = is_due.then(|| self.console.take_lines()).flatten();
        if lines.is_some() {
            reading.next_output = now() + super::OUTPUT_DELAY;
        }
        if reading.want == Want::Command && self.evaluator.state() == State::Wants(Want::Command) {
            let prompt = self.evaluator.prompt();
            self.is_stale |= prompt != reading.prompt;
            reading.prompt = prompt;
        }
        match lines {
            Some(lines) if self.can_edit => {
                self.view.erase(tty::size().0)?;
                self.console.write(lines)?;
            }
            Some(lines) => self.console.write(format!("\n{lines}{}", reading.prompt))?,
            None => {}
        }
        let is_due = std::mem::take(&mut self.is_stale) || !self.view.is_shown();
        match self.can_edit && is_due && !self.tty.has_input() {
            true => self.draw_line(),
            false => Ok(()),
        }
    }

    fn draw_line(&mut self) -> io::Result<()> {
        let (line, cursor) = (
            self.editor.text().to_owned(),
            self.editor.before_cursor().len(),
        );
        let (mut layout, (columns, rows)) = (self.lay_out(&line, cursor), tty::size());
        if cursor == line.len() && !line.is_empty() && !self.is_answering() {
            let room = columns.saturating_sub(layout.used() + BEFORE_HINT.len() + 1);
            if let Some(hint) = self.evaluator.answer(Query::Hint { line, room }).hint {
                let aside = |part: &str| self.console.paint.aside(part).into_owned();
                layout.add(&format!("{BEFORE_HINT}{hint}"), &aside);
            }
        }
        self.view.draw(layout, rows)
    }

    /// Whether the line is for `accept`, and so is not code.
    fn is_answering(&self) -> bool {
        let reading = self.reading.as_ref();
        reading.is_some_and(|reading| reading.want == Want::Line)
    }

    fn lay_out(&mut self, text: &str, cursor: usize) -> Layout {
        let (mut layout, paint) = (Layout::new(tty::size().0), self.console.paint);
        let prompt = self.reading.as_ref().map_or("", |reading| &reading.prompt);
        match self.editor.sought() {
            Some(sought) => {
                let failed = if text.contains(sought) { "" } else { "failed " };
                let prompt = format!("({failed}reverse-i-search)`{sought}': ");
                layout.add(&prompt, &str::to_owned);
            }
            None if self.is_answering() => layout.add(prompt, &str::to_owned),
            None => layout.add(prompt, &|part| paint.prompt(part).into_owned()),
        }
        let pieces = match text.is_empty() || self.is_answering() {
            true => Vec::new(),
            false => {
                let line = text.to_owned();
                self.evaluator
                    .answer(Query::Highlight { line, cursor })
                    .pieces
            }
        };
        layout.add_entry((text, cursor), pieces, paint);
        layout
    }
}
