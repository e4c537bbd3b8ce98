//! Filling in the `%names%` of a text.

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, to_usize};

use super::{Builtin, word};
use crate::{Done, Forth};

const SUBSTITUTE_FAILED: Cell = -78;
const REPLACES_FAILED: i32 = -79;

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("replaces", "( text u name u' -- )", "Say what `substitute` puts in place of %name%", replaces),
    word("substitute", "( addr u buffer size -- buffer u' n )",
        "Copy a string with its n %names% filled in; n is negative if it does not fit", substitute),
    word("unescape", "( addr u buffer -- buffer u' )",
        "Copy a string with each % doubled, so that `substitute` gives it back", unescape),
];

fn key(name: &[u8]) -> String {
    String::from_utf8_lossy(name).to_lowercase()
}

fn replaces(forth: &mut Forth) -> Done {
    let (name, text) = (key(&forth.pop_bytes()?), forth.pop_bytes()?);
    if forth.substitutions.bytes_with(&name, &text) > limits::STRING_BYTES {
        let mebibytes = limits::STRING_BYTES >> 20;
        let cause = format!("all substitutions together hold at most {mebibytes} MiB");
        return Err(Fault::new(REPLACES_FAILED, cause).into());
    }
    forth.substitutions.insert(name, text);
    Ok(())
}

fn substitute(forth: &mut Forth) -> Done {
    let ([buffer, room], template) = (forth.take()?, forth.pop_bytes()?);
    let room = forth.space.bytes_mut(buffer, to_usize(room))?.len();
    let Some((text, count)) = fill_in(forth, &template, room) else {
        return forth.give([buffer, 0, SUBSTITUTE_FAILED]);
    };
    forth.space.write(buffer, &text)?;
    forth.give([buffer, text.len() as Cell, count])
}

/// The text and the number of names that were known, if it fits.
fn fill_in(forth: &Forth, template: &[u8], room: usize) -> Option<(Vec<u8>, Cell)> {
    let (mut text, mut count) = (Vec::new(), 0);
    let mut pieces = template.split(|&byte| byte == b'%').peekable();
    while let Some(plain) = pieces.next() {
        text.extend(plain);
        match (pieces.next(), pieces.peek().is_some()) {
            (None, _) => {}
            (Some(rest), false) => text.extend([b"%", rest].concat()),
            (Some([]), true) => text.push(b'%'),
            (Some(name), true) => match forth.substitutions.get(&key(name)) {
                Some(replacement) => {
                    text.extend(replacement);
                    count += 1;
                }
                None => text.extend([b"%", name, b"%"].concat()),
            },
        }
        if text.len() > room {
            return None;
        }
    }
    Some((text, count))
}

fn unescape(forth: &mut Forth) -> Done {
    let (buffer, text) = (forth.pop()?, forth.pop_bytes()?);
    let doubled = |&byte: &u8| std::iter::repeat_n(byte, 1 + usize::from(byte == b'%'));
    let text: Vec<u8> = text.iter().flat_map(doubled).collect();
    forth.space.write(buffer, &text)?;
    forth.give([buffer, text.len() as Cell])
}
