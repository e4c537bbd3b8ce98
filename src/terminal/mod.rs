//! Front ends. They show what a session hands them, and hold no rule of the machine.

pub mod headless;
mod history;
pub mod opening;
mod partner;
mod repl;
pub mod script;
mod tui;
pub mod visit;

use std::io::{self, IsTerminal};

use basement_session::{Shell, lessons};

const BANNER: &str = concat!(
    "basement ",
    env!("CARGO_PKG_VERSION"),
    ": Forth inside a running node of mobile agents\n",
    "Try `demo`, `lesson`, `help` or `tui`. Tab completes, and Ctrl-D leaves.",
);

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
pub fn interact(shell: &mut Shell<'_>, mut front: Front) -> io::Result<u8> {
    shell.prompt.is_live = true;
    lessons::remember_progress(shell.prompt);
    if front == Front::Prompt && io::stdout().is_terminal() {
        shell.say(BANNER);
    }
    loop {
        let leave = match front {
            Front::Prompt => repl::run(shell)?,
            Front::Screen => tui::run(shell)?,
        };
        match leave {
            Leave::For(other) => front = other,
            Leave::Exit(status) => return Ok(status),
        }
    }
}
