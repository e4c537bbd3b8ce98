//! A host with nobody at its prompt. What agents print goes to standard output.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use basement_session::{Shell, State};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::script;

/// Runs the world in real time, until the process is asked to end.
pub fn run(shell: &mut Shell<'_>) -> io::Result<u8> {
    let is_over = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_over.clone())?;
    }
    shell.prompt.is_live = true;
    let mut clock = Instant::now();
    while !is_over.load(Ordering::Relaxed) {
        if let State::Finished(status) = script::slice(shell, &mut clock)? {
            return Ok(status);
        }
        script::wait_for_work(shell);
    }
    Ok(0)
}
