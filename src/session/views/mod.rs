//! The state of a world and a prompt as plain data, for the prompt's words and the screen.
//!
//! Looking changes nothing: every function here takes a shared reference.

pub mod editing;
mod graph;
mod map;
mod processes;
pub mod screen;
mod stacks;
mod table;
mod vocabulary;
mod why;

pub use graph::{Edge, Graph};
pub use map::map;
pub use processes::{Condition, LUT_HEADINGS, ProcessRow, lut, next_offset, show_token, tokens};
pub use stacks::show_cell;
pub(crate) use stacks::stacks;
pub use table::{columns, filled, glossary};
pub(crate) use vocabulary::{all_words, meanings, names};
pub use why::why;
