//! Scriptic: process algebra as a way to script agents, after André van Delft's
//! language and its virtual machine, with Forth where that has Java.
//!
//! `syntax` reads a script into a tree of templates, `compile` gives its pieces of
//! Forth their code, and `vm` runs it as a graph that grows and shrinks.

mod compile;
pub mod limits;
mod prompt;
mod scripts;
mod syntax;
pub mod template;
pub mod vm;

pub use scripts::Scripts;

use super::Kind;

pub const FAMILY: &str = "scriptic";

pub const KINDS: &[Kind] = &[Kind {
    name: FAMILY,
    switch: "%scriptic",
    help: "Switch to Scriptic, a process algebra with Forth in its code fragments",
    family: FAMILY,
    words: template::Word::DECLARATIONS,
    new: || Box::new(prompt::Prompt::default()),
}];
