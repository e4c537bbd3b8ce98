//! Words that control the text interpreter and parse its input.

use std::ops::Range;

use basement_vm::machine::{Cell, Fault, to_usize};

use super::{Builtin, word};
use crate::{Blocks, Break, Done, Forth, InputKind, Pause, Space, Want};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("(interpret)", "( ... -- ... )", "Interpret the next name", Forth::interpret_or_divert),
    word("evaluate", "( ... addr u -- ... )", "Interpret a string", evaluate),
    word("base", "( -- addr )", "The cell that holds the radix of numbers", |forth| forth.push(Space::RADIX)),
    word("state", "( -- addr )", "The cell that is not zero while compiling", |forth| forth.push(Space::STATE)),
    word(">in", "( -- addr )", "The cell that holds how much of the line has been parsed", |forth| forth.push(Space::TO_IN)),
    word("source", "( -- addr u )", "The line being interpreted", source),
    word("source-id", "( -- n )", "0 for typed input, -1 for `evaluate`, and more for a file", source_id),
    word("refill", "( -- flag )", "Move to the next line of input", refill),
    word("save-input", "( -- ... n )", "Describe the place in the input", save_input),
    word("restore-input", "( ... n -- failed? )", "Go back to a place in the same input", restore_input),
    word("parse", "( char \"text\" -- addr u )", "Parse up to a delimiter", parse),
    word("parse-name", "( \"name\" -- addr u )", "Parse the next name", parse_name),
    word("(word)", "( char \"text\" -- addr u )", "Parse up to a delimiter, after any leading ones", parse_word),
    word("char", "( \"name\" -- char )", "The first character of the next name", first_char),
    word("(", "( \"text)\" -- )", "Begin a comment that ends with `)`", comment).immediate(),
    word("\\", "( \"text\" -- )", "Begin a comment that ends with the line", line_comment).immediate(),
    word("(fail)", "( code addr u -- )", "Throw a code with a message", fail),
    word("quit", "( -- )", "Stop what is running and go back to the prompt", quit),
    word("bye", "( -- )", "Leave basement", |_| Err(Break::Pause(Pause::Bye(0)))),
    word("(bye)", "( status -- )", "Leave basement with an exit status", bye_with_status),
];

fn evaluate(forth: &mut Forth) -> Done {
    let [address, length] = forth.take()?;
    let line = forth.bytes(address, to_usize(length))?;
    forth.evaluate(address, line)
}

fn source(forth: &mut Forth) -> Done {
    give_range(forth, 0..forth.input().line.len())
}

fn source_id(forth: &mut Forth) -> Done {
    forth.push(match forth.input().source() {
        Some(typed) if typed == forth.typed() => 0,
        Some(file) => file.0.into(),
        None => -1,
    })
}

fn refill(forth: &mut Forth) -> Done {
    let refilled = match (
        forth.input().block,
        Blocks::number(Cell::from(forth.input().block) + 1),
    ) {
        (1.., Ok(next)) => forth.turn_to_block(next).map(|()| true)?,
        _ => forth.refill(Want::More)?,
    };
    if !refilled {
        forth.drop_last_line();
    }
    forth.push_flag(refilled)
}

/// Which input this is, and where its line begins or which block it is at.
fn line_of(forth: &Forth) -> [Cell; 2] {
    match forth.input().kind {
        InputKind::Text {
            source, line_start, ..
        } => [source.0.into(), line_start as Cell],
        InputKind::Evaluated => [!forth.input().address, forth.input().block.into()],
    }
}

fn save_input(forth: &mut Forth) -> Done {
    let [input, line] = line_of(forth);
    forth.give([input, line, forth.position() as Cell, 3])
}

fn restore_input(forth: &mut Forth) -> Done {
    let saved = forth.core.data.pop_counted()?.to_vec();
    match saved[..] {
        [input, line, position] if input == line_of(forth)[0] => {
            match forth.input().block {
                0 => forth.seek(to_usize(line)),
                _ => forth.turn_to_block(Blocks::number(line)?)?,
            }
            forth.space.set(Space::TO_IN, position);
            forth.push_flag(false)
        }
        _ => forth.push_flag(true),
    }
}

fn give_range(forth: &mut Forth, range: Range<usize>) -> Done {
    forth.give([
        forth.input().address + range.start as Cell,
        range.len() as Cell,
    ])
}

fn parse(forth: &mut Forth) -> Done {
    let delimiter = forth.pop()? as u8;
    let range = forth.parse(delimiter);
    give_range(forth, range)
}

fn parse_name(forth: &mut Forth) -> Done {
    let range = forth.parse_word(b' ');
    give_range(forth, range)
}

fn parse_word(forth: &mut Forth) -> Done {
    let delimiter = forth.pop()? as u8;
    let range = forth.parse_word(delimiter);
    give_range(forth, range)
}

fn first_char(forth: &mut Forth) -> Done {
    let token = forth.expect_token("a character")?;
    forth.push(token.text.chars().next().map_or(0, u32::from).into())
}

/// A comment may go on over several lines of a file or of the typed text.
fn comment(forth: &mut Forth) -> Done {
    loop {
        let text = forth.parse(b')');
        if text.end < forth.input().line.len() || forth.input().kind == InputKind::Evaluated {
            return Ok(());
        }
        if !forth.refill(Want::More)? {
            return Err(Fault::new(Fault::END_OF_FILE, "this comment has no `)`").into());
        }
    }
}

fn line_comment(forth: &mut Forth) -> Done {
    match forth.input().block {
        0 => drop(forth.parse(b'\n')),
        _ => forth.set_position((forth.line_in_block() + 1) * Blocks::LINE_BYTES),
    }
    Ok(())
}

fn fail(forth: &mut Forth) -> Done {
    let message = forth.pop_string()?;
    Err(Fault::new(forth.pop()? as i32, message).into())
}

fn quit(forth: &mut Forth) -> Done {
    forth.abandon_definition();
    forth.quit();
    Ok(())
}

fn bye_with_status(forth: &mut Forth) -> Done {
    Err(Break::Pause(Pause::Bye(forth.pop()? as u8)))
}
