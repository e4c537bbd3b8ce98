//! A host with nobody at its prompt. What agents print goes to standard output.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use basement_session::{Session, State};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::script;

/// Runs the world in real time, until the process is asked to end.
pub fn run(session: &mut Session) -> io::Result<u8> {
    let is_over = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_over.clone())?;
    }
    session.go_live();
    let mut clock = Instant::now();
    while !is_over.load(Ordering::Relaxed) {
        if let State::Finished(status) = script::slice(session, &mut clock)? {
            return Ok(status);
        }
        script::rest(session);
    }
    Ok(0)
}
