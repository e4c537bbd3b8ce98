//! The programmer's side of a world: one runtime, and any number of prompts.
//!
//! A [`Runtime`] owns the world and keeps it running. A [`Prompt`] is one programmer's
//! process in it. A [`Shell`] borrows one of each: it takes typed text and the passing of
//! real time, works in short slices, and hands back [`Output`]. Nothing here touches a
//! terminal, and the system is reached only through the prompt's `Platform`.

mod attach;
pub mod check;
mod classes;
pub mod cluster;
mod debug;
mod demos;
mod drive;
mod faults;
mod hints;
mod host;
pub mod lessons;
mod loading;
pub mod measure;
mod memory;
pub mod notations;
mod notices;
mod output;
mod pace;
pub mod persistence;
mod prompt;
pub mod recording;
mod runtime;
mod shell;
pub mod views;
mod words;

pub use basement_forth::Want;
pub use output::{Output, collect_events};
pub use prompt::{Prompt, Role, State};
pub use runtime::Runtime;
pub use shell::Shell;
