//! Script mode: files, `-e` and pipes. Standard output carries only what programs print.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::repl::Keyboard;
use crate::session::{Output, Session, State, Want};
use crate::source::LineDecoder;

/// How long a key is waited for before the session gets another slice.
const KEY_WAIT: Duration = Duration::from_secs(1);

/// Whether a stream may get colour.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    stream.is_terminal()
        && is_set("NO_COLOR").is_none()
        && is_set("TERM").is_none_or(|term| term != "dumb")
}

/// Runs what the session has been given. Returns its exit status if it finishes.
pub fn run_loaded(session: &mut Session) -> io::Result<Option<u8>> {
    let mut keys = Keys::default();
    loop {
        match work(session, &mut keys)? {
            State::Finished(status) => return Ok(Some(status)),
            State::Wants(Want::Command) => return Ok(None),
            State::Wants(Want::Key) if io::stdin().is_terminal() => keys.pass(session, KEY_WAIT)?,
            _ => {
                keys = Keys::default();
                read_more(session)?;
            }
        }
    }
}

/// Interprets standard input to its end, and returns the exit status.
pub fn run_piped(session: &mut Session) -> io::Result<u8> {
    loop {
        match work(session, &mut Keys::default())? {
            State::Finished(status) => return Ok(status),
            _ => read_more(session)?,
        }
    }
}

fn work(session: &mut Session, keys: &mut Keys) -> io::Result<State> {
    let is_piped = !io::stdin().is_terminal();
    let mut then = Instant::now();
    loop {
        session.forth.piped = is_piped;
        let state = session.advance();
        show(session.take_output())?;
        session.pass_time(std::mem::replace(&mut then, Instant::now()).elapsed());
        let polls_keys = std::mem::take(&mut session.forth.polls_keys);
        if state != State::Busy {
            return Ok(state);
        }
        if polls_keys && !is_piped {
            keys.pass(session, Duration::ZERO)?;
        }
    }
}

/// The terminal, once a script has asked for single keys. Dropping it brings back lines.
#[derive(Default)]
struct Keys(Option<Keyboard>);

impl Keys {
    /// Passes on a key, if one is typed in time.
    fn pass(&mut self, session: &mut Session, time: Duration) -> io::Result<()> {
        let keyboard = self.0.take().map_or_else(|| Keyboard::take(true), Ok)?;
        if let Some(key) = self.0.insert(keyboard).read_key(time)? {
            session.type_in(&key);
        }
        Ok(())
    }
}

/// Writes output to standard output, and reports to standard error.
pub fn show(outputs: Vec<Output>) -> io::Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    for output in outputs {
        match output {
            Output::Text(bytes) => stdout.write_all(&bytes)?,
            Output::Agent { text, .. } => stdout.write_all(text.as_bytes())?,
            Output::Report(report) => {
                stdout.flush()?;
                writeln!(
                    io::stderr(),
                    "{}",
                    report.render(wants_colour(&io::stderr()))
                )?;
            }
        }
    }
    stdout.flush()
}

/// Passes on the next line of standard input.
fn read_more(session: &mut Session) -> io::Result<()> {
    /// A process has one standard input, and that has one encoding.
    static DECODER: Mutex<LineDecoder> = Mutex::new(LineDecoder::new());

    let mut decoder = DECODER.lock().unwrap_or_else(PoisonError::into_inner);
    match decoder.next_line(&mut io::stdin().lock()) {
        Ok(Some(line)) => session.type_in(&line),
        Ok(None) => session.close_input(),
        Err(error) => {
            return Err(io::Error::other(format!(
                "cannot read standard input: {error}"
            )));
        }
    }
    Ok(())
}
