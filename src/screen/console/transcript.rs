//! What has been typed and printed, as lines to scroll back through.

use std::collections::VecDeque;

use basement_vm::source::{Severity, printable};
use ratatui::layout::Size;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::emulator::{Emulator, opening_sequence};
use crate::editing::Item;
use crate::theme::{self, ACCENT, FAINT, PLAIN};

const LINES_KEPT: usize = 10_000;

/// A line is broken after this many bytes, so that drawing one has a bounded cost.
const LONGEST_LINE: usize = 8192;

const TAB_STOP: usize = 8;

#[derive(Debug, Default)]
pub struct Transcript {
    /// How many rows the view is above the end.
    pub scrolled: usize,
    /// The size that an emulator gets.
    pub room: Size,
    lines: VecDeque<Line<'static>>,
    /// The line that the prompt's words have not ended yet.
    open: Vec<u8>,
    /// The lines since the last command began, not counting those of agents.
    answer: usize,
    /// What the running word draws on, once it has used `page` or `at-xy`.
    emulator: Option<Emulator>,
    /// The lines since the last emulator began. Older ones show only by scrolling.
    since_emulator: Option<usize>,
}

impl Transcript {
    pub fn newest_first(&self) -> impl Iterator<Item = &Line<'static>> {
        let in_view = self.since_emulator.filter(|_| self.scrolled == 0);
        self.lines.iter().rev().take(in_view.unwrap_or(LINES_KEPT))
    }

    pub fn emulator(&self) -> Option<&Emulator> {
        self.emulator.as_ref()
    }

    pub fn open_line(&self) -> Option<Line<'static>> {
        (!self.open.is_empty()).then(|| readable(&self.open).into())
    }

    pub fn answer_rows(&self) -> usize {
        self.answer
    }

    pub fn begin_answer(&mut self) {
        self.answer = 0;
    }

    pub fn push(&mut self, line: Line<'static>) {
        if !self.open.is_empty() {
            self.end_line();
        }
        self.keep(line);
    }

    pub fn add(&mut self, item: Item) {
        let kept_count =
            matches!(item, Item::Agent { .. } | Item::Skipped(_)).then_some(self.answer);
        match item {
            Item::Text(text) => self.print(&text),
            Item::Agent { tag, line, .. } => {
                let line = format!(" {}", readable(line.as_bytes()));
                self.push(Span::styled(tag, ACCENT.not_bold()) + Span::raw(line));
            }
            Item::Skipped(remark) => self.push(Line::styled(remark, FAINT)),
            Item::Report(report) => {
                if report.severity == Severity::Error {
                    self.close_emulator();
                }
                let mut style = theme::severity(report.severity);
                for line in report.render(false).lines() {
                    self.push(Span::styled(readable(line.as_bytes()), style).into());
                    style = PLAIN;
                }
            }
        }
        self.answer = kept_count.unwrap_or(self.answer);
    }

    pub fn print(&mut self, text: &[u8]) {
        for (index, &byte) in text.iter().enumerate() {
            if let Some(emulator) = &mut self.emulator {
                return emulator.print(&text[index..]);
            }
            let continues_character = byte & 0xc0 == 0x80;
            let room = LONGEST_LINE + if continues_character { 3 } else { 0 };
            if byte == b'\n' || self.open.len() >= room {
                self.end_line();
            }
            self.open.extend(Some(byte).filter(|&byte| byte != b'\n'));
            if let Some(start) = opening_sequence(&self.open) {
                self.open_emulator(start);
            }
        }
    }

    /// Begins an emulator with the open line from `start` on.
    fn open_emulator(&mut self, start: usize) {
        let sequence = self.open.split_off(start);
        if !self.open.is_empty() {
            self.end_line();
        }
        self.emulator
            .insert(Emulator::new(self.room))
            .print(&sequence);
    }

    fn close_emulator(&mut self) {
        if let Some(emulator) = self.emulator.take() {
            (self.since_emulator, self.answer) = (Some(0), 0);
            emulator
                .lines()
                .into_iter()
                .for_each(|line| self.keep(line));
        }
    }

    /// Ends the line that a command has left open, with `ok` if that is due.
    pub fn end_answer(&mut self, is_ok: bool) {
        self.close_emulator();
        let mut line = self.open_line().unwrap_or_default();
        if is_ok {
            line.push_span(Span::styled(
                if self.open.is_empty() { "ok" } else { " ok" },
                FAINT,
            ));
        }
        self.open.clear();
        if !line.spans.is_empty() {
            self.keep(line);
        }
    }

    fn end_line(&mut self) {
        let line = readable(&std::mem::take(&mut self.open));
        self.keep(line.into());
    }

    fn keep(&mut self, line: Line<'static>) {
        if self.lines.len() == LINES_KEPT {
            self.lines.pop_front();
        }
        // A view that is scrolled up stays on the same lines.
        self.scrolled += usize::from(self.scrolled > 0);
        self.answer += 1;
        self.since_emulator = self.since_emulator.map(|lines| lines + 1);
        self.lines.push_back(line);
    }
}

/// Applies tabs, carriage returns and backspaces as a terminal would, and drops escape sequences.
fn readable(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let (mut characters, mut line) = (text.trim_end_matches('\r').chars(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '\t' => line += &" ".repeat(TAB_STOP - line.width() % TAB_STOP),
            '\r' => line.clear(),
            '\x08' => drop(line.pop()),
            '\x07' => {}
            '\x1b' if characters.as_str().starts_with('[') => {
                characters
                    .by_ref()
                    .skip(1)
                    .find(|last| ('@'..='~').contains(last));
            }
            _ => line.push(character),
        }
    }
    printable(&line).into_owned()
}
