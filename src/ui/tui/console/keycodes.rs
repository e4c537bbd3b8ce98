//! A key as a terminal would send it, for a word that reads `key` or `ekey`.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Empty for a key that sends nothing.
pub fn text_of(key: KeyEvent) -> String {
    let held = [
        KeyModifiers::SHIFT,
        KeyModifiers::ALT,
        KeyModifiers::CONTROL,
    ];
    let bits = held.into_iter().zip([1, 2, 4]);
    let bits = bits.filter(|&(modifier, _)| key.modifiers.contains(modifier));
    let modifiers = 1 + bits.map(|(_, bit)| bit).sum::<u8>();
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
        KeyCode::Char(letter @ 'a'..='z') if key.modifiers == KeyModifiers::CONTROL => {
            char::from(letter as u8 - b'a' + 1).into()
        }
        other => other.as_char().map(String::from).unwrap_or_default(),
    }
}
