//! Words that read what is typed: lines, characters and special keys.

use basement_vm::machine::{Cell, Fault, to_usize};

use super::{Builtin, word};
use crate::{Done, Forth, Want};

/// The keys that are no character. Programs keep their numbers in images.
#[derive(Clone, Copy)]
enum Key {
    Left = 0x4000_0000,
    Right,
    Up,
    Down,
    Home,
    End,
    Prior,
    Next,
    Insert,
    Delete,
    /// The other function keys follow.
    F1,
}

/// A terminal reports the modifiers as three bits, in this order.
const SHIFT: Cell = 1 << 24;
const ALT: Cell = SHIFT << 1;
const CONTROL: Cell = SHIFT << 2;

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("accept", "( addr n -- u )", "Read a line of at most n characters", accept),
    word("key", "( -- char )", "Read one character", key),
    word("key?", "( -- flag )", "Is there a character to read?", has_key),
    word("ekey", "( -- event )", "Read one character or special key", event),
    word("k-left", "( -- key )", "The left arrow key", |forth| forth.push(Key::Left as Cell)),
    word("k-right", "( -- key )", "The right arrow key", |forth| forth.push(Key::Right as Cell)),
    word("k-up", "( -- key )", "The up arrow key", |forth| forth.push(Key::Up as Cell)),
    word("k-down", "( -- key )", "The down arrow key", |forth| forth.push(Key::Down as Cell)),
    word("k-home", "( -- key )", "The Home key", |forth| forth.push(Key::Home as Cell)),
    word("k-end", "( -- key )", "The End key", |forth| forth.push(Key::End as Cell)),
    word("k-prior", "( -- key )", "The Page Up key", |forth| forth.push(Key::Prior as Cell)),
    word("k-next", "( -- key )", "The Page Down key", |forth| forth.push(Key::Next as Cell)),
    word("k-insert", "( -- key )", "The Insert key", |forth| forth.push(Key::Insert as Cell)),
    word("k-delete", "( -- key )", "The Delete key", |forth| forth.push(Key::Delete as Cell)),
    word("k-f1", "( -- key )", "The F1 key", |forth| forth.push(function_key(1))),
    word("k-f2", "( -- key )", "The F2 key", |forth| forth.push(function_key(2))),
    word("k-f3", "( -- key )", "The F3 key", |forth| forth.push(function_key(3))),
    word("k-f4", "( -- key )", "The F4 key", |forth| forth.push(function_key(4))),
    word("k-f5", "( -- key )", "The F5 key", |forth| forth.push(function_key(5))),
    word("k-f6", "( -- key )", "The F6 key", |forth| forth.push(function_key(6))),
    word("k-f7", "( -- key )", "The F7 key", |forth| forth.push(function_key(7))),
    word("k-f8", "( -- key )", "The F8 key", |forth| forth.push(function_key(8))),
    word("k-f9", "( -- key )", "The F9 key", |forth| forth.push(function_key(9))),
    word("k-f10", "( -- key )", "The F10 key", |forth| forth.push(function_key(10))),
    word("k-f11", "( -- key )", "The F11 key", |forth| forth.push(function_key(11))),
    word("k-f12", "( -- key )", "The F12 key", |forth| forth.push(function_key(12))),
    word("k-shift-mask", "( -- mask )", "The bit of a key that says Shift was held", |forth| forth.push(SHIFT)),
    word("k-alt-mask", "( -- mask )", "The bit of a key that says Alt was held", |forth| forth.push(ALT)),
    word("k-ctrl-mask", "( -- mask )", "The bit of a key that says Ctrl was held", |forth| forth.push(CONTROL)),
];

fn function_key(number: u8) -> Cell {
    Key::F1 as Cell + Cell::from(number) - 1
}

fn accept(forth: &mut Forth) -> Done {
    let [address, room] = forth.take()?;
    let unread = forth.await_typed(Want::Line, |typed| typed.contains(&b'\n'))?;
    let whole = unread.split_inclusive(|&byte| byte == b'\n').next();
    let whole = whole.unwrap_or_default();
    let line = whole.strip_suffix(b"\n").unwrap_or(whole);
    let (taken, line) = (
        whole.len(),
        line[..line.len().min(to_usize(room.max(0)))].to_vec(),
    );
    forth.space.write(address, &line)?;
    forth.consume(taken);
    forth.push(line.len() as Cell)
}

fn key(forth: &mut Forth) -> Done {
    let unread = forth.await_typed(Want::Key, |typed| !typed.is_empty())?;
    let ended = || {
        Fault::new(
            Fault::END_OF_FILE,
            "there is no more input to read a key from",
        )
    };
    let byte = *unread.first().ok_or_else(ended)?;
    forth.consume(1);
    forth.push(byte.into())
}

/// The answer about a pipe must not depend on how fast it is filled, so this waits.
fn has_key(forth: &mut Forth) -> Done {
    let is_live = !forth.piped;
    let unread = forth.await_typed(Want::Key, |typed| is_live || !typed.is_empty())?;
    let has_key = !unread.is_empty();
    forth.polls_keys = !has_key;
    forth.push_flag(has_key)
}

fn event(forth: &mut Forth) -> Done {
    let Some((special, length)) = special_key(forth.unread()) else {
        return key(forth);
    };
    forth.consume(length);
    forth.push(special)
}

/// The special key whose escape sequence comes next, and the length of the sequence.
fn special_key(typed: &[u8]) -> Option<(Cell, usize)> {
    let [0x1b, b'[' | b'O', rest @ ..] = typed else {
        return None;
    };
    let last = rest
        .iter()
        .position(|byte| !matches!(byte, b'0'..=b'9' | b';'))?;
    let mut numbers = str::from_utf8(&rest[..last]).ok()?.split(';');
    let mut number = || numbers.next().and_then(|digits| digits.parse::<u8>().ok());
    let key = match (rest[last], number()) {
        (b'A', _) => Key::Up as Cell,
        (b'B', _) => Key::Down as Cell,
        (b'C', _) => Key::Right as Cell,
        (b'D', _) => Key::Left as Cell,
        (b'H', _) | (b'~', Some(1 | 7)) => Key::Home as Cell,
        (b'F', _) | (b'~', Some(4 | 8)) => Key::End as Cell,
        (b'~', Some(2)) => Key::Insert as Cell,
        (b'~', Some(3)) => Key::Delete as Cell,
        (b'~', Some(5)) => Key::Prior as Cell,
        (b'~', Some(6)) => Key::Next as Cell,
        (letter @ b'P'..=b'S', _) => function_key(letter - b'O'),
        (b'~', Some(code @ 11..=15)) => function_key(code - 10),
        (b'~', Some(code @ 17..=21)) => function_key(code - 11),
        (b'~', Some(code @ 23..=24)) => function_key(code - 12),
        _ => return None,
    };
    let modifiers = number().map_or(0, |code| code.saturating_sub(1) & 0b111);
    Some((key + Cell::from(modifiers) * SHIFT, last + 3))
}
