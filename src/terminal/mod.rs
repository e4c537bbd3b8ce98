//! The front ends at a terminal or pipe. They pass input to a `Shell` and show its
//! output, and hold no rule of the machine.

mod evaluator;
pub mod headless;
mod history;
mod repl;
pub mod script;
pub mod startup;
pub mod streams;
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

/// The two interactive front ends: the plain prompt and the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Front {
    Prompt,
    Screen,
}

/// Why a front end has returned: to switch to the other, or to exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Leave {
    For(Front),
    Exit(u8),
}

/// The terminal's width.
pub fn columns() -> usize {
    match crossterm::terminal::window_size() {
        Ok(size) if size.columns > 0 => size.columns.into(),
        _ => 80,
    }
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
