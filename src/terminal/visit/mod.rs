//! The prompt and the screen inside another host.
//!
//! A guest's prompt and its screen run on the host. The guest sends what is typed, and
//! shows what comes back with all control characters taken out.

pub(super) mod events;
mod guest;
mod host;
mod messages;
mod output;
mod screen;

use std::io::{self, BufRead, IsTerminal};
use std::time::Duration;

use basement_session::{State, Want};

use super::evaluator::Evaluator;
use super::tty::Tty;
use super::{Front, alternate, repl, script};

pub use guest::Remote;
pub use host::guest_front_end;

/// Runs a visit at the terminal, and returns the exit status.
pub fn interact(remote: &mut Remote, front: Front) -> io::Result<u8> {
    alternate(Tty::open()?, front, &mut |front, tty| match front {
        Front::Prompt => repl::run(remote, tty),
        Front::Screen => screen::run(remote, tty),
    })
}

/// Types lines as a script would. Returns the exit status, if an error or `bye` ends it.
pub fn run_lines(remote: &mut Remote, lines: impl BufRead) -> io::Result<Option<u8>> {
    for line in lines.lines() {
        remote.type_in(&(line? + "\n"));
        loop {
            script::show(remote.work(Duration::ZERO)?)?;
            match remote.state() {
                State::Finished(status) => return Ok(Some(status)),
                _ if remote.has_failed() => return Ok(Some(1)),
                State::Busy => std::thread::sleep(remote.idle_time().unwrap_or_default()),
                _ => break,
            }
        }
    }
    if remote.state() != State::Wants(Want::Command) && !io::stdin().is_terminal() {
        return Err(io::Error::other(
            "the input ends in the middle of a definition or a word",
        ));
    }
    Ok(None)
}
