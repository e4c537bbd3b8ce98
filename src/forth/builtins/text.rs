//! String literals, and digits in strings.

use basement_vm::machine::{Fault, Op, to_usize};

use super::{Builtin, word};
use crate::{Done, Forth, Literal, Number, Space};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("s\"", "( \"text\" -- addr u )", "A string that ends at the next double quote", string).immediate(),
    word("s\\\"", "( \"text\" -- addr u )", "A string with backslash escapes", escaped_string).immediate(),
    word("c\"", "( \"text\" -- c-addr )", "A counted string", counted_string).compiler(),
    word(".\"", "( \"text\" -- )", "Print the text up to the next double quote", print_string).immediate(),
    word(".\\\"", "( \"text\" -- )", "Print a text with backslash escapes", print_escaped).immediate(),
    word("abort\"", "( flag \"text\" -- )", "Throw -2 with this message if the flag is not zero", abort).compiler(),
    word("sliteral", "( addr u -- )", "Compile code that pushes a copy of a string", string_literal).compiler(),
    word(">number", "( ud addr u -- ud' addr' u' )", "Add a string's leading digits to a number", to_number),
    word("s>number?", "( addr u -- d flag )", "Read a string as the interpreter would read a whole number", whole_number),
];

/// Compiles a string, or while interpreting pushes a lasting copy of it.
fn give_string(forth: &mut Forth, text: &[u8]) -> Done {
    if forth.is_compiling() {
        return forth.compile_text(text);
    }
    forth.give_string(text)
}

fn string(forth: &mut Forth) -> Done {
    let text = forth.parse_bytes(b'"');
    give_string(forth, &text)
}

fn escaped_string(forth: &mut Forth) -> Done {
    let text = parse_escaped(forth)?;
    give_string(forth, &text)
}

fn parse_escaped(forth: &mut Forth) -> Done<Vec<u8>> {
    let start = forth.position();
    let (text, length) = unescape(&forth.input().line[start..])?;
    forth.set_position(start + length);
    Ok(text)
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
            [b'\\', digits @ ..] if matches!(digits, [b'0'..=b'7', ..]) => {
                let octal = digits
                    .iter()
                    .take(3)
                    .take_while(|digit| matches!(digit, b'0'..=b'7'));
                let shift_in = |byte: u8, digit: &u8| (byte << 3) | (digit - b'0');
                text.push(octal.clone().fold(0, shift_in));
                &digits[octal.count()..]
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
    print(forth, text)
}

fn print_escaped(forth: &mut Forth) -> Done {
    let text = parse_escaped(forth)?;
    print(forth, text)
}

fn print(forth: &mut Forth, text: Vec<u8>) -> Done {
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

fn to_number(forth: &mut Forth) -> Done {
    let [address, length] = forth.take()?;
    let mut number = forth.core.data.pop_double()?;
    let radix = forth.space.radix();
    if !(2..=36).contains(&radix) {
        let held = forth.space.get(Space::RADIX);
        return Err(Fault::argument(format!("`base` holds {held}, but must be 2 to 36")).into());
    }
    let mut taken = 0;
    // The string may be all the rest of a large text, so only its digits are read.
    while to_usize(taken) < to_usize(length) {
        let byte = forth.bytes(address.wrapping_add(taken), 1)?[0];
        let Some(digit) = char::from(byte).to_digit(radix) else {
            break;
        };
        number = number.wrapping_mul(radix.into()).wrapping_add(digit.into());
        taken += 1;
    }
    forth.core.data.push_double(number)?;
    forth.give([address.wrapping_add(taken), length.wrapping_sub(taken)])
}

fn whole_number(forth: &mut Forth) -> Done {
    let number = match Literal::parse(&forth.pop_string()?, forth.space.radix()) {
        Some(Literal::Whole(Number::Single(single))) => Some(single.into()),
        Some(Literal::Whole(Number::Double(double))) => Some(double),
        _ => None,
    };
    forth.core.data.push_double(number.unwrap_or(0))?;
    forth.push_flag(number.is_some())
}
