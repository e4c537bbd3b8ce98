//! Front ends. They show what a session hands them, and hold no rule of the machine.

mod editing;
pub mod opening;
mod repl;
pub mod script;
mod tui;

use std::io;

use crate::session::Session;

/// The two faces of a live session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Front {
    Prompt,
    Screen,
}

/// How a front end has been left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Leave {
    For(Front),
    Exit(u8),
}

/// Runs a session at the terminal, and returns the exit status.
pub fn interact(session: &mut Session, mut front: Front) -> io::Result<u8> {
    session.go_live();
    session.remember_progress();
    let mut is_first = true;
    loop {
        let leave = match front {
            Front::Prompt => repl::run(session, is_first)?,
            Front::Screen => tui::run(session)?,
        };
        match leave {
            Leave::For(other) => (front, is_first) = (other, false),
            Leave::Exit(status) => return Ok(status),
        }
    }
}
