//! The screen: the whole machine at a glance, with the prompt inside it.
//!
//! A [`Screen`] holds all that the user has chosen: page, focus, selection, scrolling.
//! Its owner has the loop, and a ratatui terminal with any back end:
//!
//! 1. [`Screen::drive`] runs the world and the prompt for a few milliseconds.
//! 2. [`Screen::draw`] draws a frame, if [`Screen::is_stale`].
//! 3. The owner waits for input, for at most [`Screen::idle_time`], and gives each
//!    [`event::Event`] to [`Screen::handle`].
//!
//! Clocks and files come from the prompt's `Platform`. Its monotonic clock has to run,
//! since it is what ends a call of `drive`.

mod commands;
mod console;
mod diagram;
mod drive;
pub mod editing;
pub mod event;
mod hints;
mod input;
mod keys;
mod layout;
mod listing;
mod mouse;
mod panes;
mod replay;
mod screen;
mod selection;
#[cfg(test)]
mod tests;
mod theme;

pub use replay::{Choice, Replay};
pub use screen::{Request, Screen};
