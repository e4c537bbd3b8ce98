//! A row of any table: its text, what each piece means, and what it is about.

use basement_vm::machine::Pid;
use basement_vm::source::Name;

use super::Key;
use crate::views::Condition;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// Identifies the row within its table, and stays the same from one frame to the next.
    pub id: i64,
    pub fields: Vec<Field>,
    /// Whether the row is where the process now is: its next instruction, activity or line.
    pub lit: bool,
    pub has_breakpoint: bool,
    pub subject: Option<Subject>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Field {
    pub pieces: Vec<(String, Tone)>,
    /// Whether the last line that was typed has changed it.
    pub changed: bool,
}

/// What a piece of text is. The screen decides how that looks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Faint,
    Heading,
    /// The word of the source that runs next.
    Next,
    Class(Name),
    Condition(Condition),
    Token(TokenKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::VariantArray)]
pub enum TokenKind {
    Running,
    Process,
    Wake,
    Signal,
}

impl TokenKind {
    pub fn name(self) -> &'static str {
        match self {
            TokenKind::Running => "running",
            TokenKind::Process => "process",
            TokenKind::Wake => "wake",
            TokenKind::Signal => "signal",
        }
    }

    /// Each kind has a shape as well as a colour.
    pub fn shape(self) -> char {
        match self {
            TokenKind::Running => '▸',
            TokenKind::Process => '●',
            TokenKind::Wake => '◆',
            TokenKind::Signal => '!',
        }
    }
}

/// What a key acts on while the cursor is on a row. Names are as the prompt takes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Process(Pid),
    Word(String),
    Variable(String),
    Tuple(Key),
    Transition(Transition),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    /// What `break` calls it.
    pub name: String,
    pub from: Name,
    pub to: Name,
    /// The number of its dynamic block, and whether that is on.
    pub block: Option<(u32, bool)>,
}

impl Row {
    pub fn new(id: i64, fields: impl IntoIterator<Item = Field>) -> Row {
        Row {
            id,
            fields: fields.into_iter().collect(),
            ..Row::default()
        }
    }

    /// Marks the fields that were different, or all if the row is new.
    pub(super) fn compare(&mut self, earlier: Option<&Row>) {
        for (index, field) in self.fields.iter_mut().enumerate() {
            let earlier = earlier.and_then(|row| row.fields.get(index));
            field.changed = earlier.is_none_or(|earlier| earlier.text() != field.text());
        }
    }
}

impl Field {
    pub fn new(text: impl ToString, tone: Tone) -> Field {
        Field {
            pieces: vec![(text.to_string(), tone)],
            changed: false,
        }
    }

    pub fn plain(text: impl ToString) -> Field {
        Field::new(text, Tone::Plain)
    }

    pub fn faint(text: impl ToString) -> Field {
        Field::new(text, Tone::Faint)
    }

    pub fn text(&self) -> String {
        self.pieces.iter().map(|(text, _)| text.as_str()).collect()
    }
}
