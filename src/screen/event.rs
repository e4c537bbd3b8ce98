//! Input to the screen, in terms that belong to no terminal library.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A key has been pressed, or repeats.
    Key(KeyEvent),
    Mouse(MouseEvent),
    Paste(String),
    /// Something that calls only for a new frame, such as a change of size.
    Redraw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyEvent {
    pub code: KeyCode,
    pub modifiers: Modifiers,
}

impl KeyEvent {
    pub const fn new(code: KeyCode, modifiers: Modifiers) -> KeyEvent {
        KeyEvent { code, modifiers }
    }

    /// A terminal sends Alt and a key as Esc and that key, so the two cannot be told apart.
    /// Returns the key after the Esc, if this is such a one.
    pub fn after_escape(self) -> Option<KeyEvent> {
        use KeyCode::{Backspace, Char, Enter, Tab};

        let is_prefixed = matches!(self.code, Char(_) | Enter | Backspace | Tab);
        let modifiers = Modifiers {
            alt: false,
            ..self.modifiers
        };
        (self.modifiers.alt && is_prefixed).then_some(KeyEvent::new(self.code, modifiers))
    }

    /// Whether it is Ctrl and this letter.
    pub fn is_control(self, letter: char) -> bool {
        self.modifiers.control && self.code == KeyCode::Char(letter)
    }
}

impl From<KeyCode> for KeyEvent {
    fn from(code: KeyCode) -> KeyEvent {
        KeyEvent::new(code, Modifiers::NONE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyCode {
    /// The character that the key types, with Shift applied. A tab is a character only when
    /// more text came right behind it, so that it may have been pasted.
    Char(char),
    F(u8),
    Enter,
    Esc,
    Tab,
    /// Shift-Tab.
    BackTab,
    Backspace,
    Delete,
    Insert,
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    /// A key without a use of its own. Like any other, it closes the list of keys.
    Other,
}

/// The modifier keys that are held down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modifiers {
    pub shift: bool,
    pub alt: bool,
    pub control: bool,
}

impl Modifiers {
    pub const NONE: Modifiers = Modifiers {
        shift: false,
        alt: false,
        control: false,
    };
    pub const ALT: Modifiers = Modifiers {
        alt: true,
        ..Modifiers::NONE
    };
    pub const CONTROL: Modifiers = Modifiers {
        control: true,
        ..Modifiers::NONE
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MouseEvent {
    pub kind: MouseEventKind,
    /// The cell under the pointer, counted from 0 at the top left.
    pub column: u16,
    pub row: u16,
    pub modifiers: Modifiers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MouseEventKind {
    /// The left button has gone down.
    Click,
    ScrollUp,
    ScrollDown,
    ScrollLeft,
    ScrollRight,
}
