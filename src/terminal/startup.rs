//! Runs the files and code of the command line, before an interactive session begins.
//!
//! They run as a script does. But they can ask for single keys, and Ctrl-C leads on to
//! the prompt with all that has been defined so far.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use basement_session::{Output, Shell, State, Want};

use super::script;
use super::tty::{Mode, Tty};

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
    pub tty: Tty,
    shown: VecDeque<u8>,
}

impl Startup {
    pub fn begin() -> io::Result<Startup> {
        let tty = Tty::open()?;
        // If the output goes elsewhere, Ctrl-C ends the program, as in any pipeline.
        if io::stdout().is_terminal() {
            tty.catch_interrupts();
        }
        let shown = VecDeque::new();
        Ok(Startup { tty, shown })
    }

    /// Runs what the shell has been given.
    pub fn run(&mut self, shell: &mut Shell<'_>) -> io::Result<Ending> {
        let mut then = Instant::now();
        while !self.tty.take_interrupt() {
            self.tty.take_redraw()?;
            let state = shell.advance();
            self.show(shell.take_output())?;
            shell.pass_time(std::mem::replace(&mut then, Instant::now()).elapsed());
            let polls_keys = std::mem::take(&mut shell.prompt.forth.polls_keys);
            match state {
                State::Finished(status) => return Ok(Ending::Exit(status)),
                State::Busy if polls_keys => self.pass_key(shell, Duration::ZERO)?,
                State::Busy => script::wait_for_work(shell),
                State::Wants(Want::Command) => return Ok(Ending::Read),
                _ if let Some(status) = self.tty.exit_status() => return Ok(Ending::Exit(status)),
                State::Wants(Want::Key) => self.pass_key(shell, TYPING_WAIT)?,
                State::Wants(_) => self.pass_line(shell)?,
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

    /// Passes on a key, if one is typed in time.
    fn pass_key(&mut self, shell: &mut Shell<'_>, time: Duration) -> io::Result<()> {
        self.tty.set_mode(Mode::Cbreak)?;
        if !self.tty.has_input() {
            self.tty.read(Some(time))?;
        }
        if let Some(key) = self.tty.take_key() {
            shell.type_in(&key);
        } else {
            // These keys are signals in this mode, unless the user's settings say otherwise.
            self.tty.take_urgent();
        }
        Ok(())
    }

    fn pass_line(&mut self, shell: &mut Shell<'_>) -> io::Result<()> {
        self.tty.set_mode(Mode::Cooked)?;
        match self.tty.next_line(Some(TYPING_WAIT))? {
            Some(line) if line.is_empty() => shell.close_input(),
            Some(line) => shell.type_in(&line),
            None => {}
        }
        Ok(())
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
