//! From the bytes that a terminal sends to keys, clicks and pastes.
//!
//! Esc is a key, and also the start of the sequences for other keys. What follows it decides:
//! bytes that are no known sequence, or that stop short of one, are the keys they look like.

use std::collections::VecDeque;
use std::time::Duration;

use basement_screen::event::{Event, KeyCode, KeyEvent, Modifiers, MouseEvent, MouseEventKind};

const ESC: u8 = 0x1b;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// How long the rest may take: of what a person could have typed as it is, of any other
/// sequence, and of a bracketed paste.
const REST_OF_KEY: Duration = Duration::from_millis(50);
const REST_OF_SEQUENCE: Duration = Duration::from_millis(500);
const REST_OF_PASTE: Duration = Duration::from_secs(2);

/// No key has more bytes of parameters than this.
const LONGEST_PARAMETERS: usize = 32;

/// Nobody types so many bytes of text between two reads, so they are a paste.
pub const BULK: usize = 256;

/// Something that the user has done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub event: Event,
    /// What a program reads: the bytes as they came, with a line feed for Enter.
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Decoder {
    /// The start of a sequence, a character or a paste.
    pending: Vec<u8>,
    /// How much of a pending paste is known not to hold its end.
    searched: usize,
    follows_return: bool,
}

/// What some bytes begin with.
enum Parsed {
    Event(Event, usize),
    /// So many bytes that mean nothing here.
    Skip(usize),
    Incomplete,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8], queue: &mut VecDeque<Input>) {
        let is_bulk = bytes.len() >= BULK && !bytes.contains(&ESC);
        self.pending.extend(bytes);
        self.decode(false, is_bulk, queue);
    }

    /// How long to wait for more bytes before calling [`Decoder::flush`], if any are pending.
    pub fn patience(&self) -> Option<Duration> {
        match &self.pending[..] {
            [] => None,
            [ESC] | [ESC, b'[' | b'O'] => Some(REST_OF_KEY),
            bytes if bytes.starts_with(PASTE_START) => Some(REST_OF_PASTE),
            _ => Some(REST_OF_SEQUENCE),
        }
    }

    /// Takes the pending bytes as all there are.
    pub fn flush(&mut self, queue: &mut VecDeque<Input>) {
        self.decode(true, false, queue);
    }

    fn decode(&mut self, is_all: bool, is_bulk: bool, queue: &mut VecDeque<Input>) {
        let pending = std::mem::take(&mut self.pending);
        let mut rest = &pending[..];
        while let Some(&first) = rest.first() {
            let parsed = match first {
                b'\n' if self.follows_return => Parsed::Skip(1),
                b'\t' if is_bulk => Parsed::Event(Event::Paste("\t".to_owned()), 1),
                _ if rest.starts_with(PASTE_START) => self.paste(rest, is_all),
                _ => parse(rest),
            };
            let (event, length) = match parsed {
                Parsed::Event(event, length) => (Some(event), length),
                Parsed::Skip(length) => (None, length),
                Parsed::Incomplete if is_all => ((first == ESC).then(escape), 1),
                Parsed::Incomplete => break,
            };
            if let Some(event) = event {
                let text = match &event {
                    Event::Paste(text) => text.clone(),
                    _ => String::from_utf8_lossy(&rest[..length]).replace('\r', "\n"),
                };
                queue.push_back(Input { event, text });
            }
            (self.follows_return, rest) = (first == b'\r', &rest[length..]);
        }
        let done = pending.len() - rest.len();
        self.pending = pending;
        self.pending.drain(..done);
    }

    fn paste(&mut self, bytes: &[u8], is_all: bool) -> Parsed {
        let from = std::mem::take(&mut self.searched);
        let mut windows = bytes[from..].windows(PASTE_END.len());
        let (end, length) = match windows.position(|window| window == PASTE_END) {
            Some(at) => (from + at, from + at + PASTE_END.len()),
            None if is_all => (bytes.len(), bytes.len()),
            None => {
                self.searched = bytes.len() - PASTE_END.len();
                return Parsed::Incomplete;
            }
        };
        let text = String::from_utf8_lossy(&bytes[PASTE_START.len()..end]);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Parsed::Event(Event::Paste(text), length)
    }
}

fn escape() -> Event {
    Event::Key(KeyCode::Esc.into())
}

fn key(code: KeyCode, modifiers: Modifiers, length: usize) -> Parsed {
    Parsed::Event(Event::Key(KeyEvent::new(code, modifiers)), length)
}

fn parse(bytes: &[u8]) -> Parsed {
    let sequence = match bytes {
        [ESC] | [ESC, b'O'] => return Parsed::Incomplete,
        [ESC, b'[', rest @ ..] => control_sequence(rest),
        [ESC, b'O', b'M', ..] => Some(key(KeyCode::Enter, Modifiers::NONE, 3)),
        [ESC, b'O', last, ..] => lettered(*last).map(|code| key(code, Modifiers::NONE, 3)),
        // Ctrl-C and Ctrl-Z have to be seen for what they are.
        [ESC, ESC | 0x03 | 0x1a, ..] => None,
        [ESC, rest @ ..] => match plain(rest) {
            Parsed::Event(Event::Key(KeyEvent { code, modifiers }), length) => {
                let alt = true;
                Some(key(code, Modifiers { alt, ..modifiers }, length + 1))
            }
            Parsed::Incomplete => Some(Parsed::Incomplete),
            Parsed::Event(..) | Parsed::Skip(_) => None,
        },
        _ => return plain(bytes),
    };
    sequence.unwrap_or(Parsed::Event(escape(), 1))
}

/// A key that sends one character. Bytes that are not UTF-8 are dropped.
fn plain(bytes: &[u8]) -> Parsed {
    let (code, modifiers) = match bytes {
        [b'\r' | b'\n', ..] => (KeyCode::Enter, Modifiers::NONE),
        [b'\t'] | [b'\t', ESC, ..] => (KeyCode::Tab, Modifiers::NONE),
        [b'\t', ..] => (KeyCode::Char('\t'), Modifiers::NONE),
        [0x08 | 0x7f, ..] => (KeyCode::Backspace, Modifiers::NONE),
        [byte @ ..0x20, ..] => {
            let letter = char::from(byte + b'@').to_ascii_lowercase();
            (KeyCode::Char(letter), Modifiers::CONTROL)
        }
        _ => {
            let head = &bytes[..bytes.len().min(4)];
            let chunk = head.utf8_chunks().next();
            return match chunk.and_then(|chunk| chunk.valid().chars().next()) {
                Some(first) => key(KeyCode::Char(first), Modifiers::NONE, first.len_utf8()),
                None if str::from_utf8(head).is_err_and(|it| it.error_len().is_none()) => {
                    Parsed::Incomplete
                }
                None => Parsed::Skip(1),
            };
        }
    };
    key(code, modifiers, 1)
}

/// What follows `Esc [`, if it is a sequence that terminals send.
fn control_sequence(bytes: &[u8]) -> Option<Parsed> {
    match *bytes {
        // The Linux console's first function keys, and the mouse of old terminals.
        [b'[', letter @ b'A'..=b'E', ..] => {
            return Some(key(KeyCode::F(letter - b'@'), Modifiers::NONE, 4));
        }
        [b'M', button, column, row, ..] => {
            let numbers = [button, column, row].map(|byte| byte.saturating_sub(b' ').into());
            return Some(mouse(numbers, 6));
        }
        [b'['] | [b'M', ..] => return Some(Parsed::Incomplete),
        _ => {}
    }
    let is_parameter = |byte: &&u8| (b'0'..=b'?').contains(byte);
    let count = bytes.iter().take_while(is_parameter).count();
    if count > LONGEST_PARAMETERS {
        return None;
    }
    let Some(&last) = bytes.get(count) else {
        return Some(Parsed::Incomplete);
    };
    let (parameters, length) = (str::from_utf8(&bytes[..count]).ok()?, count + 3);
    let mut numbers = parameters.trim_start_matches('<').split(';');
    let numbers: [u16; 3] =
        [(); 3].map(|()| numbers.next().map_or(0, |it| it.parse().unwrap_or(0)));
    let code = match (last, numbers[0]) {
        (b'M', _) if parameters.starts_with('<') => return Some(mouse(numbers, length)),
        (b'Z', _) => KeyCode::BackTab,
        (b'~' | b'^' | b'$' | b'@', number @ 1..) => numbered(number),
        // The release of a button, and reports that another program has asked for.
        (b'm' | b'c' | b'n' | b't' | b'u', _) if count > 0 => return Some(Parsed::Skip(length)),
        (b'I' | b'O', _) => return Some(Parsed::Skip(length)),
        _ => lettered(last)?,
    };
    let held = numbers[1].saturating_sub(1);
    Some(key(code, modifiers(held), length))
}

fn modifiers(bits: u16) -> Modifiers {
    Modifiers {
        shift: bits & 1 != 0,
        alt: bits & 2 != 0,
        control: bits & 4 != 0,
    }
}

fn lettered(last: u8) -> Option<KeyCode> {
    Some(match last {
        b'A' => KeyCode::Up,
        b'B' => KeyCode::Down,
        b'C' => KeyCode::Right,
        b'D' => KeyCode::Left,
        b'E' => KeyCode::Other,
        b'F' => KeyCode::End,
        b'H' => KeyCode::Home,
        b'P'..=b'S' => KeyCode::F(last - b'O'),
        _ => return None,
    })
}

fn numbered(number: u16) -> KeyCode {
    match u8::try_from(number).unwrap_or(0) {
        1 | 7 => KeyCode::Home,
        2 => KeyCode::Insert,
        3 => KeyCode::Delete,
        4 | 8 => KeyCode::End,
        5 => KeyCode::PageUp,
        6 => KeyCode::PageDown,
        number @ 11..=15 => KeyCode::F(number - 10),
        number @ 17..=21 => KeyCode::F(number - 11),
        number @ 23..=24 => KeyCode::F(number - 12),
        _ => KeyCode::Other,
    }
}

/// xterm counts cells from 1, and adds the modifiers to the button's number, from bit 2 on.
fn mouse([button, column, row]: [u16; 3], length: usize) -> Parsed {
    let kind = match button & !0b11100 {
        0 => MouseEventKind::Click,
        64 => MouseEventKind::ScrollUp,
        65 => MouseEventKind::ScrollDown,
        66 => MouseEventKind::ScrollLeft,
        67 => MouseEventKind::ScrollRight,
        _ => return Parsed::Skip(length),
    };
    let event = MouseEvent {
        kind,
        column: column.saturating_sub(1),
        row: row.saturating_sub(1),
        modifiers: modifiers(button >> 2),
    };
    Parsed::Event(Event::Mouse(event), length)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn decode(pieces: std::slice::Chunks<'_, u8>) -> Vec<Input> {
        let (mut decoder, mut queue) = (Decoder::default(), VecDeque::new());
        pieces.for_each(|piece| decoder.feed(piece, &mut queue));
        decoder.flush(&mut queue);
        assert_eq!(decoder.patience(), None);
        queue.into()
    }

    fn name(input: Input) -> String {
        match input.event {
            Event::Key(KeyEvent { code, modifiers }) => {
                let held = [(modifiers.control, "C-"), (modifiers.alt, "M-")];
                let held = held.map(|(is_held, name)| if is_held { name } else { "" });
                match code {
                    KeyCode::Char(character) => format!("{}{character}", held.concat()),
                    code => format!("{}{code:?}", held.concat()),
                }
            }
            Event::Mouse(it) => format!("{:?}@{},{}", it.kind, it.column, it.row),
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn bytes_mean_the_same_together_and_apart() {
        for (bytes, expected) in [
            (
                &b"a\r\n\n\x7f\x01\x1f"[..],
                "a Enter Enter Backspace C-a C-_",
            ),
            (b"\xc3\xa9\xff\xe2\x82x\xe2", "é x"),
            (b"\x1b", "Esc"),
            (b"\x1b3\x1b\r", "M-3 M-Enter"),
            (b"\x1b\x1b\x1b\x03", "Esc Esc Esc C-c"),
            (b"\x1b[", "Esc ["),
            (b"\x1b[[s\x1b[]\x1bOo", "Esc [ [ s Esc [ ] Esc O o"),
            (b"\x1b[1;", "Esc [ 1 ;"),
            (b"\x1b[A\x1bOH\x1b[1;5D\x1b[3~", "Up Home C-Left Delete"),
            (b"\x1bOP\x1b[[B\x1b[20~\x1b[Z", "F(1) F(2) F(9) BackTab"),
            (b"\x1b[<0;5;4M\x1b[<0;5;4m", "Click@4,3"),
            (b"\x1b[<65;0;0M\x1b[M !\"", "ScrollDown@0,0 Click@0,1"),
            (b"\x1b[?62;4cq", "q"),
            (b"\x1b[200~a\t\r\nb\x1b[201~c", r#"Paste("a\t\nb") c"#),
            (b"\x1b[200~cut off", r#"Paste("cut off")"#),
        ] {
            for size in [1, 2, bytes.len()] {
                let names: Vec<_> = decode(bytes.chunks(size)).into_iter().map(name).collect();
                assert_eq!(names.join(" "), expected, "{bytes:?} by {size}");
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(2000)
        })]

        #[test]
        fn no_cut_changes_a_key(
            text in "(\x1b|\x1b\\[|\x1b\\[20[01]~|[\\[O<;0-9~AMmx€\r\n]){1,20}",
            size in 1..5_usize,
        ) {
            let bytes = text.as_bytes();
            prop_assert_eq!(decode(bytes.chunks(size)), decode(bytes.chunks(bytes.len())));
        }
    }
}
