//! Drawing the line that is being typed, below all that has been printed.
//!
//! An entry that is taller than the terminal shows the rows around its cursor.

use std::io::{self, Write};
use std::ops::Range;

use basement_screen::editing::{INDENT, SyntaxKind};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::paint::Paint;
use crate::terminal::tty::Writer;

const ERASE_ROW: &str = "\r\x1b[K";
const UP: &str = "\x1b[A";

/// The rows that a tall entry leaves for what was printed last.
const ROWS_ABOVE: usize = 3;

/// How many choices of a completion are listed.
const CHOICES_SHOWN: usize = 100;

/// An entry broken into the rows of a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    rows: Vec<Row>,
    columns: usize,
    /// The cursor's row and column.
    cursor: (usize, usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Row {
    /// With the escape sequences of its colours.
    text: String,
    width: usize,
    /// Whether it goes on from the row above. The terminal is left to break such a line, so
    /// that it is copied as one.
    is_continued: bool,
}

impl Layout {
    pub fn new(columns: usize) -> Layout {
        Layout {
            rows: vec![Row::default()],
            columns,
            cursor: (0, 0),
        }
    }

    /// The columns that are taken in the last row.
    pub fn used(&self) -> usize {
        self.rows.last().map_or(0, |row| row.width)
    }

    /// Adds text, and has `paint` colour its part of each row.
    pub fn add(&mut self, text: &str, paint: &dyn Fn(&str) -> String) {
        let (mut part, mut used) = (String::new(), self.used());
        for grapheme in text.replace('\t', INDENT).graphemes(true) {
            let is_continued = grapheme != "\n";
            if !is_continued || used + grapheme.width() > self.columns {
                self.extend_row(&std::mem::take(&mut part), used, paint);
                self.rows.push(Row {
                    is_continued,
                    ..Row::default()
                });
                used = 0;
            }
            if is_continued {
                part += grapheme;
                used += grapheme.width();
            }
        }
        self.extend_row(&part, used, paint);
    }

    fn extend_row(&mut self, part: &str, width: usize, paint: &dyn Fn(&str) -> String) {
        if let Some(row) = self.rows.last_mut().filter(|_| !part.is_empty()) {
            row.text += &paint(part);
            row.width = width;
        }
    }

    /// Adds what is typed in the colours of its pieces, and puts the cursor at a byte of it.
    pub fn add_entry(
        &mut self,
        (text, cursor): (&str, usize),
        pieces: Vec<(Range<usize>, SyntaxKind)>,
        paint: Paint,
    ) {
        let (mut done, end) = (0, (text.len()..text.len(), SyntaxKind::Word));
        for (piece, kind) in pieces.into_iter().chain([end]) {
            let gap = (done..piece.start, SyntaxKind::Word);
            done = piece.end;
            for (Range { start, end }, kind) in [gap, (piece, kind)] {
                let colour = |part: &str| paint.syntax(kind, part).into_owned();
                let middle = cursor.clamp(start, end);
                self.add(&text[start..middle], &colour);
                if middle == cursor {
                    self.cursor = (self.rows.len() - 1, self.used());
                }
                self.add(&text[middle..end], &colour);
            }
        }
    }

    /// Gives the cursor a cell, if it stands beyond a full row.
    fn settle_cursor(&mut self) {
        let (row, column) = self.cursor;
        if column >= self.columns {
            if !self.rows.get(row + 1).is_some_and(|next| next.is_continued) {
                self.rows.insert(row + 1, Row::default());
            }
            self.cursor = (row + 1, 0);
        }
    }
}

fn joined(rows: &[Row]) -> String {
    let mut text = String::new();
    for (index, row) in rows.iter().enumerate() {
        if index > 0 && !row.is_continued {
            text.push('\n');
        }
        text += &row.text;
    }
    text
}

/// What the terminal shows of an entry.
#[derive(Default)]
pub struct LineView {
    shown: Option<Layout>,
    /// How many rows of the entry are hidden above.
    top: usize,
}

impl LineView {
    pub fn is_shown(&self) -> bool {
        self.shown.is_some()
    }

    pub fn draw(&mut self, mut layout: Layout, height: usize) -> io::Result<()> {
        layout.settle_cursor();
        let (row, column) = layout.cursor;
        let room = height.saturating_sub(ROWS_ABOVE).max(1);
        let top = self.top.min(layout.rows.len().saturating_sub(room));
        self.top = top.clamp((row + 1).saturating_sub(room), row);
        layout.rows.truncate(self.top + room);
        layout.rows.drain(..self.top);
        layout.cursor.0 -= self.top;
        if self.shown.as_ref() == Some(&layout) {
            return Ok(());
        }
        let mut text = self.erasure(layout.columns) + &joined(&layout.rows) + "\r";
        text += &UP.repeat(layout.rows.len() - 1 - layout.cursor.0);
        if column > 0 {
            text += &format!("\x1b[{column}C");
        }
        self.shown = Some(layout);
        Writer.write_all(text.as_bytes())
    }

    /// Leaves the whole entry on the terminal, and goes below it.
    pub fn finish(&mut self, layout: &Layout) -> io::Result<()> {
        let text = self.erasure(layout.columns) + &joined(&layout.rows) + "\n";
        Writer.write_all(text.as_bytes())
    }

    pub fn erase(&mut self, columns: usize) -> io::Result<()> {
        Writer.write_all(self.erasure(columns).as_bytes())
    }

    /// What takes the entry away, on a terminal that may have broken its lines anew for
    /// another width.
    fn erasure(&mut self, columns: usize) -> String {
        let Some(shown) = self.shown.take() else {
            return ERASE_ROW.to_owned();
        };
        let (mut rows, mut used, mut cursor_row) = (0, 0, 0);
        let is_resized = columns != shown.columns;
        for (index, row) in shown.rows.iter().enumerate() {
            if index > 0 && !(is_resized && row.is_continued) {
                rows += usize::div_ceil(used, columns).max(1);
                used = 0;
            }
            if index == shown.cursor.0 {
                cursor_row = rows + (used + shown.cursor.1) / columns;
            }
            used += row.width;
        }
        let last_row = cursor_row.max(rows + used.saturating_sub(1) / columns);
        let down = "\x1b[B".repeat(last_row - cursor_row);
        down + &format!("{ERASE_ROW}{UP}").repeat(last_row) + ERASE_ROW
    }
}

/// The choices of a completion in columns, to be read downwards.
pub fn table(choices: &[String], columns: usize) -> String {
    let (shown, rest) = choices.split_at(choices.len().min(CHOICES_SHOWN));
    let width = shown.iter().map(|it| it.width() + 2).max().unwrap_or(1);
    let height = shown.len().div_ceil((columns / width).max(1));
    let mut text = String::new();
    for row in 0..height {
        let cells = shown[row..].iter().step_by(height);
        let padded = cells.map(|cell| cell.to_owned() + &" ".repeat(width - cell.width()));
        text = text + padded.collect::<String>().trim_end() + "\n";
    }
    match rest.len() {
        0 => text,
        more => format!("{text}... and {more} more\n"),
    }
}
