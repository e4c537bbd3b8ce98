//! How things look.
//!
//! Text keeps the terminal's own colours, or takes one that reads on white and on
//! black alike; a background always comes with its foreground. Nothing is told by
//! colour alone.

use basement_session::views::Condition;
use basement_session::views::screen::{TokenKind, Tone};
use basement_vm::source::{Name, Severity};
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use crate::editing::SyntaxKind;

const BLUE: Color = Color::Indexed(33);
const GREEN: Color = Color::Indexed(34);
const ORANGE: Color = Color::Indexed(166);
const PURPLE: Color = Color::Indexed(135);
const RED: Color = Color::Indexed(197);
const TEAL: Color = Color::Indexed(31);
const BLACK: Color = Color::Indexed(16);
const WHITE: Color = Color::Indexed(231);

const CLASS_COLOURS: [Color; 6] = [TEAL, ORANGE, PURPLE, GREEN, RED, BLUE];
const HEAT_COLOURS: [u8; 4] = [223, 221, 214, 209];
const HEAT_SHADES: [char; 4] = ['░', '▒', '▓', '█'];

/// The shades of the heat map. The coldest nodes have none.
pub const HEAT_LEVELS: usize = HEAT_COLOURS.len();

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dim();
pub const STRONG: Style = Style::new().bold();
pub const CURSOR: Style = Style::new().reversed();
/// The pane that has the focus, and the names of keys.
pub const ACCENT: Style = Style::new().fg(BLUE).bold();
/// Where the process is now.
pub const LIT: Style = Style::new().fg(GREEN).bold();
pub const ALARM: Style = Style::new().fg(RED).bold();
pub const CAUTION: Style = Style::new().fg(ORANGE).bold();
pub const POPULATION: Style = Style::new().fg(TEAL);
pub const LOAD: Style = Style::new().fg(ORANGE);

#[derive(Debug)]
pub struct Theme {
    has_colour: bool,
    /// The classes seen so far, each with the letter that stands for it on the map.
    classes: Vec<(Name, char)>,
}

impl Theme {
    pub fn new(has_colour: bool) -> Theme {
        Theme {
            has_colour,
            classes: Vec::new(),
        }
    }

    /// Takes the colours out of a finished picture, if there are to be none.
    pub fn finish(&self, buffer: &mut Buffer) {
        if !self.has_colour {
            for cell in &mut buffer.content {
                cell.set_fg(Color::Reset).set_bg(Color::Reset);
            }
        }
    }

    /// What the last step has changed.
    pub fn changed(&self) -> Style {
        match self.has_colour {
            true => PLAIN.fg(BLACK).bg(Color::Indexed(222)).not_dim(),
            false => STRONG.underlined().not_dim(),
        }
    }

    /// The next word, or the current activity.
    pub fn next(&self) -> Style {
        match self.has_colour {
            true => STRONG.fg(WHITE).bg(Color::Indexed(28)),
            false => STRONG.reversed(),
        }
    }

    /// The selected node, the page that is shown, and the keys in the hints.
    pub fn spot(&self) -> Style {
        match self.has_colour {
            true => STRONG.fg(WHITE).bg(Color::Indexed(26)).not_dim(),
            false => STRONG.reversed().not_dim(),
        }
    }

    /// The style and the filling of a node at one of the [`HEAT_LEVELS`].
    pub fn heat(&self, level: usize) -> (Style, char) {
        match self.has_colour {
            true => {
                let background = Color::Indexed(HEAT_COLOURS[level]);
                (PLAIN.fg(BLACK).bg(background).not_dim(), ' ')
            }
            false => (PLAIN.not_dim(), HEAT_SHADES[level]),
        }
    }

    /// The letter and colour of a class. It keeps both while the screen is open. One
    /// that is named after a colour gets that.
    pub fn class(&mut self, class: &Name) -> (char, Style) {
        let known = self.classes.iter().position(|(name, _)| name == class);
        let index = known.unwrap_or_else(|| {
            let own = class.chars().filter(char::is_ascii_alphabetic);
            let mut letters = own.chain('a'..='z').chain('A'..='Z');
            let is_free = |letter: &char| self.classes.iter().all(|(_, taken)| taken != letter);
            let letter = letters.find(is_free).unwrap_or('*');
            self.classes.push((class.clone(), letter));
            self.classes.len() - 1
        });
        let colour = match &**class {
            "red" => RED,
            "blue" => BLUE,
            "green" => GREEN,
            _ => CLASS_COLOURS[index % CLASS_COLOURS.len()],
        };
        (self.classes[index].1, PLAIN.fg(colour))
    }

    pub fn tone(&mut self, tone: &Tone) -> Style {
        match tone {
            Tone::Plain => PLAIN,
            Tone::Faint => FAINT,
            Tone::Heading => STRONG,
            Tone::Next => self.next(),
            Tone::Class(class) => self.class(class).1,
            Tone::Token(kind) => token(*kind),
            Tone::Condition(condition) => match condition {
                Condition::Faulted => ALARM,
                Condition::Stuck => CAUTION,
                Condition::Running => LIT,
                Condition::Ready => PLAIN.fg(BLUE),
                Condition::Frozen => PLAIN.fg(TEAL),
                Condition::Moving => PLAIN.fg(PURPLE),
                Condition::Blocked | Condition::Waiting => PLAIN,
            },
        }
    }
}

pub fn token(kind: TokenKind) -> Style {
    match kind {
        TokenKind::Running => LIT,
        TokenKind::Process => PLAIN.fg(BLUE),
        TokenKind::Wake => PLAIN.fg(ORANGE),
        TokenKind::Signal => STRONG.fg(PURPLE),
    }
}

pub fn syntax(kind: SyntaxKind) -> Style {
    match kind {
        SyntaxKind::Word => PLAIN,
        SyntaxKind::Own => PLAIN.fg(TEAL),
        SyntaxKind::Number => PLAIN.fg(ORANGE),
        SyntaxKind::Structure => PLAIN.fg(PURPLE),
        SyntaxKind::Definition => STRONG,
        SyntaxKind::Text => PLAIN.fg(GREEN),
        SyntaxKind::Comment => FAINT,
        SyntaxKind::Unknown => PLAIN.fg(RED).underlined(),
    }
}

pub fn severity(severity: Severity) -> Style {
    match severity {
        Severity::Error => ALARM,
        Severity::Hint => CAUTION,
        Severity::Notice => ACCENT,
    }
}
