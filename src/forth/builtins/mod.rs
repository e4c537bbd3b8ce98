//! The words of standard Forth that are written in Rust.

mod blocks;
mod compiling;
mod defining;
mod files;
mod floats;
mod forgetting;
mod host;
mod interpreting;
mod keyboard;
mod memory;
mod substitution;
mod text;
mod values;
mod wordlists;

use super::{Control, Declaration, Done, Forth};

/// The words by subject. The very first is the text interpreter's instruction.
///
/// As a `const`, it would have each crate that uses it compile the words' closures again.
pub static GROUPS: &[(&str, &[Builtin])] = &[
    ("The text interpreter", interpreting::WORDS),
    ("Defining words", defining::WORDS),
    ("Values and locals", values::WORDS),
    ("Forgetting", forgetting::WORDS),
    ("Compiling words", compiling::WORDS),
    ("Wordlists", wordlists::WORDS),
    ("Strings", text::WORDS),
    ("Substitution", substitution::WORDS),
    ("The keyboard", keyboard::WORDS),
    ("Floating point", floats::WORDS),
    ("The heap", memory::WORDS),
    ("Files", files::WORDS),
    ("Blocks", blocks::WORDS),
    ("The system and its host", host::WORDS),
];

#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub declaration: Declaration,
    pub timing: Timing,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Normal,
    /// It runs even while a word is being compiled.
    Immediate,
    /// It runs while a word is being compiled, and only then.
    Compiler,
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Run(fn(&mut Forth) -> Done),
    Control(Control),
    /// A word that the session declares and runs, by its number there.
    Foreign(usize),
}

const fn word(
    name: &'static str,
    effect: &'static str,
    help: &'static str,
    run: fn(&mut Forth) -> Done,
) -> Builtin {
    Builtin {
        declaration: Declaration { name, effect, help },
        timing: Timing::Normal,
        action: Action::Run(run),
    }
}

impl Builtin {
    const fn immediate(self) -> Builtin {
        Builtin {
            timing: Timing::Immediate,
            ..self
        }
    }

    const fn compiler(self) -> Builtin {
        Builtin {
            timing: Timing::Compiler,
            ..self
        }
    }
}
