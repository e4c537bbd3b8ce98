//! A key as a terminal would send it, for a word that reads `key` or `ekey`.

use crate::event::{KeyCode, KeyEvent, Modifiers};

/// Empty for a key that sends nothing.
pub fn text_of(key: KeyEvent) -> String {
    let Modifiers {
        shift,
        alt,
        control,
    } = key.modifiers;
    // The parameter by which xterm reports modifier keys.
    let modifiers = 1 + u8::from(shift) + 2 * u8::from(alt) + 4 * u8::from(control);
    let sequence = |number: u8, last: char| match (number, modifiers) {
        (1, 1) => format!("\x1b[{last}"),
        (_, 1) => format!("\x1b[{number}{last}"),
        _ => format!("\x1b[{number};{modifiers}{last}"),
    };
    match key.code {
        KeyCode::Up => sequence(1, 'A'),
        KeyCode::Down => sequence(1, 'B'),
        KeyCode::Right => sequence(1, 'C'),
        KeyCode::Left => sequence(1, 'D'),
        KeyCode::Home => sequence(1, 'H'),
        KeyCode::End => sequence(1, 'F'),
        KeyCode::Insert => sequence(2, '~'),
        KeyCode::Delete => sequence(3, '~'),
        KeyCode::PageUp => sequence(5, '~'),
        KeyCode::PageDown => sequence(6, '~'),
        KeyCode::Enter => "\n".to_owned(),
        KeyCode::Tab => "\t".to_owned(),
        KeyCode::Backspace => "\x08".to_owned(),
        KeyCode::Esc => "\x1b".to_owned(),
        KeyCode::Char(letter @ 'a'..='z') if key.modifiers == Modifiers::CONTROL => {
            char::from(letter as u8 - b'a' + 1).into()
        }
        KeyCode::Char(character) => character.into(),
        KeyCode::BackTab => "\x1b[Z".to_owned(),
        KeyCode::F(number @ 1..=5) => sequence(number + 10, '~'),
        KeyCode::F(number @ 6..=10) => sequence(number + 11, '~'),
        KeyCode::F(number @ 11..=12) => sequence(number + 12, '~'),
        KeyCode::F(_) | KeyCode::Other => String::new(),
    }
}
