//! String literals, reading from the terminal, and digits in strings.

use super::{Builtin, word};
use crate::forth::{Break, Done, Forth, Pause, Want};
use crate::limits;
use crate::machine::{Cell, Fault, Op};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("s\"", "( \"text\" -- addr u )", "A string that ends at the next double quote", string).immediate(),
    word("s\\\"", "( \"text\" -- addr u )", "A string with backslash escapes", escaped_string).immediate(),
    word("c\"", "( \"text\" -- c-addr )", "A counted string", counted_string).compiler(),
    word(".\"", "( \"text\" -- )", "Print the text up to the next double quote", print_string).immediate(),
    word("abort\"", "( flag \"text\" -- )", "Throw -2 with this message if the flag is not zero", abort).compiler(),
    word("sliteral", "( addr u -- )", "Compile code that pushes a copy of a string", string_literal).compiler(),
    word("accept", "( addr n -- u )", "Read a line of at most n characters", accept),
    word("key", "( -- char )", "Read one character", key),
    word(">number", "( ud addr u -- ud' addr' u' )", "Add a string's leading digits to a number", to_number),
    word("environment?", "( addr u -- false | ... true )", "Ask about the system's limits", environment),
];

/// Compiles a string, or while interpreting puts it where it lasts for a while.
fn give_string(forth: &mut Forth, text: &[u8]) -> Done {
    if forth.is_compiling() {
        return forth.compile_text(text);
    }
    let address = forth.space.keep_briefly(text);
    forth.give([address, text.len() as Cell])
}

fn string(forth: &mut Forth) -> Done {
    let text = forth.parse_bytes(b'"');
    give_string(forth, &text)
}

fn escaped_string(forth: &mut Forth) -> Done {
    let start = forth.position();
    let (text, length) = unescape(&forth.input().line[start..])?;
    forth.set_position(start + length);
    give_string(forth, &text)
}

/// The text up to an unescaped double quote, and how many bytes it took up.
fn unescape(source: &[u8]) -> Result<(Vec<u8>, usize), Fault> {
    let (mut text, mut rest) = (Vec::new(), source);
    loop {
        rest = match rest {
            [] => return Ok((text, source.len())),
            [b'"', rest @ ..] => return Ok((text, source.len() - rest.len())),
            [b'\\', b'x', rest @ ..] => {
                let digit = |at: usize| char::from(*rest.get(at)?).to_digit(16);
                let byte = digit(0)
                    .zip(digit(1))
                    .map(|(high, low)| (high * 16 + low) as u8);
                text.push(
                    byte.ok_or_else(|| Fault::argument("two hex digits have to follow `\\x`"))?,
                );
                &rest[2..]
            }
            [b'\\', b'm', rest @ ..] => {
                text.extend(b"\r\n");
                rest
            }
            [b'\\', letter, rest @ ..] => {
                text.push(escaped(*letter));
                rest
            }
            [byte, rest @ ..] => {
                text.push(*byte);
                rest
            }
        }
    }
}

fn escaped(letter: u8) -> u8 {
    match letter {
        b'a' => 7,
        b'b' => 8,
        b'e' => 27,
        b'f' => 12,
        b'l' | b'n' => b'\n',
        b'q' => b'"',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 11,
        b'z' => 0,
        other => other,
    }
}

fn counted_string(forth: &mut Forth) -> Done {
    let mut text = forth.parse_bytes(b'"');
    let too_long = |_| {
        Fault::new(
            Fault::STRING_OVERFLOW,
            "a counted string holds at most 255 bytes",
        )
    };
    text.insert(0, u8::try_from(text.len()).map_err(too_long)?);
    forth.compile_text(&text)?;
    forth.compile([Op::Drop])
}

fn print_string(forth: &mut Forth) -> Done {
    let text = forth.parse_bytes(b'"');
    if !forth.is_compiling() {
        forth.print(text);
        return Ok(());
    }
    forth.compile_text(&text)?;
    forth.compile([Op::Type])
}

fn abort(forth: &mut Forth) -> Done {
    let message = forth.parse_bytes(b'"');
    forth.compile_text(&message)?;
    forth.compile([Op::Abort])
}

fn string_literal(forth: &mut Forth) -> Done {
    let text = forth.pop_bytes()?;
    forth.compile_text(&text)
}

fn accept(forth: &mut Forth) -> Done {
    let [address, room] = forth.take()?;
    let unread = forth.unread();
    let (length, ending) = match unread.iter().position(|&byte| byte == b'\n') {
        Some(length) => (length, 1),
        None if forth.typing => return Err(Break::Pause(Pause::Wants(Want::Line))),
        None => (unread.len(), 0),
    };
    let line = unread[..length.min(room.max(0) as usize)].to_vec();
    forth.space.write(address, &line)?;
    forth.consume(length + ending);
    forth.push(line.len() as Cell)
}

fn key(forth: &mut Forth) -> Done {
    match forth.unread().first() {
        Some(&byte) => {
            forth.consume(1);
            forth.push(byte.into())
        }
        None if forth.typing => Err(Break::Pause(Pause::Wants(Want::Key))),
        None => Err(Fault::new(
            Fault::END_OF_FILE,
            "there is no more input to read a key from",
        )
        .into()),
    }
}

fn to_number(forth: &mut Forth) -> Done {
    let [address, length] = forth.take()?;
    let mut number = forth.core.data.pop_double()?;
    let radix = forth.space.radix().clamp(2, 36);
    let mut taken = 0;
    for byte in forth.bytes(address, length as usize)? {
        let Some(digit) = char::from(byte).to_digit(radix) else {
            break;
        };
        number = number.wrapping_mul(radix.into()).wrapping_add(digit.into());
        taken += 1;
    }
    forth.core.data.push_double(number)?;
    forth.give([address + taken, length - taken])
}

fn environment(forth: &mut Forth) -> Done {
    const STACK_CELLS: Cell = limits::STACK_CELLS as Cell;
    let answer: &[Cell] = match forth.pop_string()?.to_lowercase().as_str() {
        "/counted-string" | "max-char" => &[255],
        "/hold" => &[256],
        "/pad" => &[4096],
        "address-unit-bits" => &[8],
        "floored" => &[-1],
        "max-d" => &[-1, Cell::MAX],
        "max-n" => &[Cell::MAX],
        "max-u" => &[-1],
        "max-ud" => &[-1, -1],
        "return-stack-cells" | "stack-cells" => &[STACK_CELLS],
        _ => return forth.push_flag(false),
    };
    forth.give(answer)?;
    forth.push_flag(true)
}
