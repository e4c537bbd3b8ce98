//! The prompt's colours. They are the terminal's own eight, which suit its background.

use std::borrow::Cow;

use basement_screen::editing::SyntaxKind;

/// The parameters of the escape sequence "select graphic rendition".
#[derive(Clone, Copy)]
struct Style(&'static str);

const BOLD: Style = Style("1");
const DIM: Style = Style("2");
const GREEN: Style = Style("32");
const YELLOW: Style = Style("33");
const MAGENTA: Style = Style("35");
const CYAN: Style = Style("36");
const BOLD_CYAN: Style = Style("1;36");
const UNDERLINED_RED: Style = Style("4;31");

const TAGS: [Style; 4] = [CYAN, MAGENTA, GREEN, YELLOW];

/// Colours text, if the terminal is to have colour.
#[derive(Clone, Copy, Debug)]
pub struct Paint {
    pub colour: bool,
}

impl Paint {
    fn with(self, Style(parameters): Style, text: &str) -> Cow<'_, str> {
        match self.colour {
            true => format!("\x1b[{parameters}m{text}\x1b[0m").into(),
            false => text.into(),
        }
    }

    pub fn syntax(self, kind: SyntaxKind, text: &str) -> Cow<'_, str> {
        let style = match kind {
            SyntaxKind::Word => return text.into(),
            SyntaxKind::Own => CYAN,
            SyntaxKind::Number => YELLOW,
            SyntaxKind::Structure => MAGENTA,
            SyntaxKind::Definition => BOLD_CYAN,
            SyntaxKind::Text => GREEN,
            SyntaxKind::Comment => DIM,
            SyntaxKind::Unknown => UNDERLINED_RED,
        };
        self.with(style, text)
    }

    pub fn prompt(self, text: &str) -> Cow<'_, str> {
        self.with(BOLD, text)
    }

    /// For what is neither typed nor printed by a program.
    pub fn aside(self, text: &str) -> Cow<'_, str> {
        self.with(DIM, text)
    }

    /// An agent keeps its colour, and its neighbours in the process table have others.
    pub fn tag(self, pid: i64, text: &str) -> Cow<'_, str> {
        let index = pid.unsigned_abs() % TAGS.len() as u64;
        self.with(TAGS[index as usize], text)
    }
}
