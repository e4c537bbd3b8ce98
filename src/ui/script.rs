//! Script mode: files, `-e` and pipes. Standard output carries only what programs print.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Instant;

use basement_session::{Output, Session, State, Want};
use basement_vm::source::LineDecoder;

/// Whether a stream may get colour.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    stream.is_terminal()
        && is_set("NO_COLOR").is_none()
        && is_set("TERM").is_none_or(|term| term != "dumb")
}

/// Runs what the session has been given. Returns its exit status if it finishes.
pub fn run_loaded(session: &mut Session) -> io::Result<Option<u8>> {
    loop {
        match work(session)? {
            State::Finished(status) => return Ok(Some(status)),
            State::Wants(Want::Command) => return Ok(None),
            _ => read_more(session)?,
        }
    }
}

/// Interprets standard input to its end, and returns the exit status.
pub fn run_piped(session: &mut Session) -> io::Result<u8> {
    loop {
        match work(session)? {
            State::Finished(status) => return Ok(status),
            _ => read_more(session)?,
        }
    }
}

fn work(session: &mut Session) -> io::Result<State> {
    let mut clock = Instant::now();
    session.forth.piped = !io::stdin().is_terminal();
    loop {
        match slice(session, &mut clock)? {
            State::Busy => rest(session),
            state => return Ok(state),
        }
    }
}

/// Tells the session how much time has passed since `clock`, runs it, and shows its output.
pub(super) fn slice(session: &mut Session, clock: &mut Instant) -> io::Result<State> {
    session.pass_time(std::mem::replace(clock, Instant::now()).elapsed());
    let state = session.advance();
    show(session.take_output()).map(|()| state)
}

/// Only a host waits in real time. News from the others ends its rest.
pub(super) fn rest(session: &Session) {
    if session.is_host() {
        thread::park_timeout(session.idle_time().unwrap_or_default());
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
pub(super) fn read_more(session: &mut Session) -> io::Result<()> {
    /// A process has one standard input, and that has one encoding.
    static DECODER: Mutex<LineDecoder> = Mutex::new(LineDecoder::new());

    let read = || {
        let mut decoder = DECODER.lock().unwrap_or_else(PoisonError::into_inner);
        decoder.next_line(&mut io::stdin().lock())
    };
    let line = match session.is_host() {
        true => serve_while(session, read)?,
        false => read(),
    };
    match line {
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

/// Keeps a host going while another thread waits for something.
fn serve_while<T: Send + 'static>(
    session: &mut Session,
    wait: impl FnOnce() -> T + Send + 'static,
) -> io::Result<T> {
    let (own, (sender, outcome)) = (thread::current(), mpsc::channel());
    thread::Builder::new().spawn(move || {
        let _ = sender.send(wait());
        own.unpark();
    })?;
    let mut clock = Instant::now();
    loop {
        rest(session);
        match outcome.try_recv() {
            Ok(outcome) => return Ok(outcome),
            Err(_) => slice(session, &mut clock)?,
        };
    }
}
