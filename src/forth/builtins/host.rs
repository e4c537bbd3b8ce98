//! Words that ask about the system, and about its host.

use basement_vm::limits;
use basement_vm::machine::Cell;

use super::{Builtin, word};
use crate::{Done, Forth};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("environment?", "( addr u -- false | ... true )", "Ask about the system's limits and word sets", environment),
    word("utime", "( -- ud )", "The microseconds of real time since 1970", microseconds),
    word("getenv", "( addr u -- addr' u' )", "The value of an environment variable, or an empty string", variable),
];

/// The word sets that `environment?` reports, each with its extensions.
const WORD_SETS: [&str; 12] = [
    "block",
    "core",
    "double",
    "exception",
    "facility",
    "file",
    "floating",
    "locals",
    "memory-alloc",
    "search-order",
    "string",
    "tools",
];

fn environment(forth: &mut Forth) -> Done {
    let question = forth.pop_string()?.to_lowercase();
    let answer: &[Cell] = match question.as_str() {
        "/counted-string" | "max-char" => &[255],
        "/hold" => &[256],
        "/pad" => &[4096],
        "#locals" => &[limits::LOCAL_CELLS as Cell],
        "address-unit-bits" => &[8],
        "floored" => &[-1],
        "max-d" => &[-1, Cell::MAX],
        "max-n" => &[Cell::MAX],
        "max-u" => &[-1],
        "max-ud" => &[-1, -1],
        "max-float" => {
            forth.give_floats([f64::MAX])?;
            &[]
        }
        "floating-stack" | "return-stack-cells" | "stack-cells" => &[limits::STACK_CELLS as Cell],
        "wordlists" => &[limits::SEARCH_ORDER as Cell],
        set if WORD_SETS.contains(&set.strip_suffix("-ext").unwrap_or(set)) => &[-1],
        _ => return forth.push_flag(false),
    };
    forth.give(answer)?;
    forth.push_flag(true)
}

fn microseconds(forth: &mut Forth) -> Done {
    let microseconds = forth.platform.unix_time().as_micros();
    Ok(forth.core.data.push_double(microseconds as i128)?)
}

fn variable(forth: &mut Forth) -> Done {
    let name = forth.pop_string()?;
    let value = forth.platform.variable(&name).unwrap_or_default();
    forth.give_string(value.as_bytes())
}
