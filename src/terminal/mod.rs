//! The front ends at a terminal or pipe. They pass input to a `Shell` and show its
//! output, and hold no rule of the machine.

mod evaluator;
mod external_editor;
pub mod headless;
mod history;
mod repl;
pub mod script;
pub mod startup;
pub mod streams;
pub mod tty;
mod tui;
pub mod visit;

use std::io::{self, IsTerminal};

use basement_screen::{Replay, Screen};
use basement_session::recording::Player;
use basement_session::{Shell, lessons};

use tty::Tty;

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
    tty::size().0
}

/// What the screen needs and lacks here, if anything.
pub fn screen_refusal() -> Option<&'static str> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Some("needs a terminal for both its input and its output");
    }
    tty::is_dumb().then_some("needs a terminal that can move its cursor; see $TERM")
}

/// Runs a session at the terminal, and returns the exit status.
pub fn interact(shell: &mut Shell<'_>, tty: Tty, front: Front) -> io::Result<u8> {
    go_live(shell, tty, front, None)
}

/// Plays a recording on the screen, and returns the exit status. If the viewer takes over, it
/// runs that session too, and returns it.
pub fn watch(mut replay: Replay, mut tty: Tty) -> (io::Result<u8>, Option<Player>) {
    tty.catch_endings();
    match tui::replay::play(&mut replay, &mut tty) {
        Ok(None) => {
            let (mut player, screen) = replay.take_over(history::open());
            let status = go_live(&mut player.shell(), tty, Front::Screen, Some(screen));
            (status, Some(player))
        }
        Ok(Some(status)) => (Ok(status), None),
        Err(error) => (tty.exit_status().ok_or(error), None),
    }
}

fn go_live(
    shell: &mut Shell<'_>,
    tty: Tty,
    front: Front,
    mut screen: Option<Screen>,
) -> io::Result<u8> {
    shell.prompt.is_live = true;
    lessons::remember_progress(shell.prompt);
    if front == Front::Prompt && io::stdout().is_terminal() {
        shell.say(BANNER);
    }
    alternate(tty, front, &mut |front, tty| match front {
        Front::Prompt => repl::run(shell, tty),
        Front::Screen => tui::run(shell, tty, screen.take()),
    })
}

/// Runs one front end after the other, until one exits.
fn alternate(
    mut tty: Tty,
    mut front: Front,
    run: &mut dyn FnMut(Front, &mut Tty) -> io::Result<Leave>,
) -> io::Result<u8> {
    tty.catch_endings();
    loop {
        match run(front, &mut tty) {
            Ok(Leave::For(other)) => front = other,
            Ok(Leave::Exit(status)) => return Ok(status),
            // Writing to a terminal that has hung up fails.
            Err(error) => return tty.exit_status().ok_or(error),
        }
    }
}
