//! The prompt's colours. They are the terminal's own eight, which suit its background.

use std::borrow::Cow;

use basement_screen::editing::Ink;
use nu_ansi_term::{Color, Style};

const TAGS: [Color; 4] = [Color::Cyan, Color::Magenta, Color::Green, Color::Yellow];

/// Colours text, if the terminal is to have colour.
#[derive(Clone, Copy, Debug)]
pub struct Paint {
    pub colour: bool,
}

impl Paint {
    fn with(self, style: Style, text: &str) -> Cow<'_, str> {
        match self.colour && !style.is_plain() {
            true => style.paint(text).to_string().into(),
            false => text.into(),
        }
    }

    pub fn ink(self, ink: Ink, text: &str) -> Cow<'_, str> {
        let style = match ink {
            Ink::Word => Style::new(),
            Ink::Own => Color::Cyan.normal(),
            Ink::Number => Color::Yellow.normal(),
            Ink::Structure => Color::Magenta.normal(),
            Ink::Definition => Color::Cyan.bold(),
            Ink::Text => Color::Green.normal(),
            Ink::Comment => Style::new().dimmed(),
            Ink::Unknown => Color::Red.underline(),
        };
        self.with(style, text)
    }

    pub fn prompt(self, text: &str) -> Cow<'_, str> {
        self.with(Style::new().bold(), text)
    }

    /// For what is neither typed nor printed by a program.
    pub fn aside(self, text: &str) -> Cow<'_, str> {
        self.with(Style::new().dimmed(), text)
    }

    /// An agent keeps its colour, and its neighbours in the process table have others.
    pub fn tag(self, pid: i64, text: &str) -> Cow<'_, str> {
        let colour = TAGS[pid.unsigned_abs() as usize % TAGS.len()];
        self.with(colour.normal(), text)
    }
}
