//! A terminal emulator within the prompt's pane, for a word that draws with `page` and `at-xy`.

use std::fmt;
use std::num::NonZeroU16;

use ratatui::layout::Size;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};

/// The size that an emulator has at least. What does not fit the pane is cut off.
const SMALLEST: Size = Size::new(20, 4);

pub struct Emulator(Box<vt100::Parser>);

impl fmt::Debug for Emulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Emulator({:?})", self.0.screen().contents())
    }
}

/// Where the sequence begins that a text ends with, if it clears the screen or places the cursor.
pub fn opening_sequence(text: &[u8]) -> Option<usize> {
    let (b'H' | b'J', rest) = text.split_last()? else {
        return None;
    };
    let is_argument = |byte: &&u8| byte.is_ascii_digit() || **byte == b';';
    let rest = &rest[..rest.len() - rest.iter().rev().take_while(is_argument).count()];
    rest.strip_suffix(b"\x1b[").map(<[u8]>::len)
}

impl Emulator {
    pub fn new(size: Size) -> Emulator {
        let side =
            |length: u16, least| NonZeroU16::new(length.max(least)).unwrap_or(NonZeroU16::MIN);
        let rows = side(size.height, SMALLEST.height);
        let columns = side(size.width, SMALLEST.width);
        Emulator(Box::new(vt100::Parser::new(rows, columns, 0)))
    }

    /// A line feed also returns the carriage, as at a terminal.
    pub fn print(&mut self, text: &[u8]) {
        for piece in text.split_inclusive(|&byte| byte == b'\n') {
            self.0.process(piece);
            if piece.ends_with(b"\n") {
                self.0.process(b"\r");
            }
        }
    }

    /// The rows down to the last that has something on it.
    pub fn lines(&self) -> Vec<Line<'static>> {
        let (rows, _) = self.0.screen().size();
        let mut lines: Vec<_> = (0..rows.get()).map(|row| self.line(row)).collect();
        while lines.pop_if(|line| line.spans.is_empty()).is_some() {}
        lines
    }

    fn line(&self, row: u16) -> Line<'static> {
        let screen = self.0.screen();
        let cells = (0..screen.size().1.get()).filter_map(|column| screen.cell(row, column));
        let span = |cell: &vt100::Cell| {
            let text = if cell.has_contents() {
                cell.contents()
            } else {
                " "
            };
            Span::styled(text.to_owned(), style_of(cell))
        };
        let cells = cells.filter(|cell| !cell.is_wide_continuation());
        let mut spans: Vec<_> = cells.map(span).collect();
        let is_blank = |span: &mut Span<'_>| span.content == " " && span.style == Style::new();
        while spans.pop_if(is_blank).is_some() {}
        spans.into()
    }
}

fn style_of(cell: &vt100::Cell) -> Style {
    let colour = |colour| match colour {
        vt100::Color::Default => None,
        vt100::Color::Idx(index) => Some(Color::Indexed(index)),
        vt100::Color::Rgb(red, green, blue) => Some(Color::Rgb(red, green, blue)),
    };
    let mut style = Style::new();
    (style.fg, style.bg) = (colour(cell.fgcolor()), colour(cell.bgcolor()));
    style.add_modifier.set(Modifier::BOLD, cell.bold());
    style
        .add_modifier
        .set(Modifier::UNDERLINED, cell.underline());
    style.add_modifier.set(Modifier::REVERSED, cell.inverse());
    style
}
