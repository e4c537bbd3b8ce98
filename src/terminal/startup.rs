//! Runs the files and code of the command line, before an interactive session begins.
//!
//! They run as a script does. But they can ask for single keys, and Ctrl-C leads on to
//! the prompt with all that has been defined so far.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use basement_session::{Output, Shell, State, Want};
use signal_hook::consts::SIGINT;
use signal_hook::{SigId, flag, low_level};

use super::repl::Keyboard;
use super::script;

/// How long a key or a line is waited for before the shell gets another slice.
const TYPING_WAIT: Duration = Duration::from_millis(100);

/// How much of the output is repeated inside the screen. It is too little to count as a flood.
const BYTES_RECALLED: usize = 1 << 16;
const LINES_RECALLED: usize = 400;

/// How one file or piece of code has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Read,
    Interrupted,
    Exit(u8),
}

pub struct Startup {
    is_interrupted: Arc<AtomicBool>,
    /// None if the output goes elsewhere. Ctrl-C then ends the program, as in any pipeline.
    handler: Option<SigId>,
    shown: VecDeque<u8>,
}

impl Startup {
    pub fn begin() -> io::Result<Startup> {
        let is_interrupted = Arc::<AtomicBool>::default();
        let watch = || flag::register(SIGINT, is_interrupted.clone());
        Ok(Startup {
            handler: io::stdout().is_terminal().then(watch).transpose()?,
            is_interrupted,
            shown: VecDeque::new(),
        })
    }

    /// Runs what the shell has been given.
    pub fn run(&mut self, shell: &mut Shell<'_>) -> io::Result<Ending> {
        let (mut keys, mut then) = (Keys::default(), Instant::now());
        while !self.is_interrupted.swap(false, Ordering::SeqCst) {
            let state = shell.advance();
            self.show(shell.take_output())?;
            shell.pass_time(std::mem::replace(&mut then, Instant::now()).elapsed());
            let polls_keys = std::mem::take(&mut shell.prompt.forth.polls_keys);
            match state {
                State::Finished(status) => return Ok(Ending::Exit(status)),
                State::Busy if polls_keys => keys.pass(shell, Duration::ZERO)?,
                State::Busy => script::wait_for_work(shell),
                State::Wants(Want::Command) => return Ok(Ending::Read),
                State::Wants(Want::Key) => keys.pass(shell, TYPING_WAIT)?,
                State::Wants(_) => {
                    keys = Keys::default();
                    if has_line(TYPING_WAIT) {
                        script::read_more(shell)?;
                    }
                }
            }
        }
        // The world is paused, so that the user can inspect it.
        shell.prompt.is_live = true;
        shell.runtime.pace.paused = true;
        shell.interrupt();
        self.show(vec![Output::Text(b"\n".to_vec())])?;
        self.show(shell.take_output())?;
        Ok(Ending::Interrupted)
    }

    /// Prints the latest output again through the prompt, since the screen is about to hide it.
    pub fn repeat(&mut self, shell: &mut Shell<'_>) {
        let text = String::from_utf8_lossy(self.shown.make_contiguous());
        let lines: Vec<&str> = text.lines().collect();
        shell.say(lines[lines.len().saturating_sub(LINES_RECALLED)..].join("\n"));
    }

    fn show(&mut self, outputs: Vec<Output>) -> io::Result<()> {
        for output in &outputs {
            match output {
                Output::Text(bytes) => self.shown.extend(bytes),
                Output::Agent { text, .. } => self.shown.extend(text.as_bytes()),
                Output::Report(report) => {
                    let is_mid_line = self.shown.back().is_some_and(|&last| last != b'\n');
                    self.shown.extend(is_mid_line.then_some(b'\n'));
                    self.shown.extend(format!("{report}\n").as_bytes());
                }
            }
        }
        self.shown
            .drain(..self.shown.len().saturating_sub(BYTES_RECALLED));
        script::show(outputs)
    }
}

impl Drop for Startup {
    fn drop(&mut self) {
        self.handler.map(low_level::unregister);
    }
}

/// The terminal, once a program has asked for single keys. Dropping it restores line input.
#[derive(Default)]
struct Keys(Option<Keyboard>);

impl Keys {
    /// Passes on a key, if one is typed in time.
    fn pass(&mut self, shell: &mut Shell<'_>, time: Duration) -> io::Result<()> {
        let keyboard = self.0.take().map_or_else(|| Keyboard::take(true), Ok)?;
        if let Some(key) = self.0.insert(keyboard).read_key(time)? {
            shell.type_in(&key);
        }
        Ok(())
    }
}

/// Whether a line is typed in time. A blocking read would not notice Ctrl-C.
#[cfg(unix)]
pub(super) fn has_line(time: Duration) -> bool {
    use std::os::fd::AsFd;

    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    let stdin = io::stdin();
    let mut watched = [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
    let timeout = PollTimeout::try_from(time).unwrap_or(PollTimeout::MAX);
    !matches!(
        poll(&mut watched, timeout),
        Ok(0) | Err(nix::errno::Errno::EINTR)
    )
}

#[cfg(not(unix))]
pub(super) fn has_line(_time: Duration) -> bool {
    true
}
