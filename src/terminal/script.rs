//! Script mode: files, `-e` and pipes. Standard output carries only what programs print.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Instant;

use basement_session::{Output, Shell, State, Want};
use basement_vm::source::LineDecoder;

use super::{streams, tty};

/// Whether a stream may get colour.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    stream.is_terminal()
        && is_set("NO_COLOR").is_none()
        && is_set("TERM").is_none_or(|term| term != "dumb")
}

/// Runs what the shell has been given. Returns its exit status if it finishes.
pub fn run_loaded(shell: &mut Shell<'_>) -> io::Result<Option<u8>> {
    loop {
        match work(shell)? {
            State::Finished(status) => return Ok(Some(status)),
            State::Wants(Want::Command) => return Ok(None),
            _ => read_more(shell)?,
        }
    }
}

/// Interprets standard input to its end, and returns the exit status.
pub fn run_piped(shell: &mut Shell<'_>) -> io::Result<u8> {
    /// An unfinished statement is read again from its start whenever it grows. So past this many
    /// lines, it grows by half of them at a time, as far as they can be had without waiting.
    const SHORT_STATEMENT: usize = 200;

    let mut lines = 0_usize;
    loop {
        lines = match work(shell)? {
            State::Finished(status) => return Ok(status),
            State::Wants(Want::More) => lines + 1,
            _ => 0,
        };
        read_more(shell)?;
        for _ in 0..lines.saturating_sub(SHORT_STATEMENT) / 2 {
            if !(shell.prompt.forth.typing && tty::is_input_ready()) {
                break;
            }
            read_more(shell)?;
            lines += 1;
        }
    }
}

fn work(shell: &mut Shell<'_>) -> io::Result<State> {
    let mut clock = Instant::now();
    shell.prompt.forth.piped = !io::stdin().is_terminal();
    loop {
        match slice(shell, &mut clock)? {
            State::Busy => wait_for_work(shell),
            state => return Ok(state),
        }
    }
}

/// Passes on the real time since `clock`, runs one slice, and shows its output.
pub(super) fn slice(shell: &mut Shell<'_>, clock: &mut Instant) -> io::Result<State> {
    shell.pass_time(std::mem::replace(clock, Instant::now()).elapsed());
    let state = shell.advance();
    show(shell.take_output()).map(|()| state)
}

/// Sleeps while a host in a cluster is idle. A message from another host unparks the
/// thread. Outside a cluster, a script does not follow real time and never sleeps.
pub(super) fn wait_for_work(shell: &Shell<'_>) {
    if shell.runtime.cluster.is_some() {
        thread::park_timeout(shell.idle_time().unwrap_or_default());
    }
}

/// Writes output to standard output, and reports to standard error.
pub fn show(outputs: Vec<Output>) -> io::Result<()> {
    let mut stdout = BufWriter::new(streams::stdout());
    for output in outputs {
        match output {
            Output::Text(bytes) => stdout.write_all(&bytes)?,
            Output::Agent { text, .. } => stdout.write_all(text.as_bytes())?,
            Output::Report(report) => {
                stdout.flush()?;
                writeln!(
                    streams::stderr(),
                    "{}",
                    report.render(wants_colour(&io::stderr()))
                )?;
            }
        }
    }
    stdout.flush()
}

/// Passes on the next line of standard input.
fn read_more(shell: &mut Shell<'_>) -> io::Result<()> {
    /// A process has one standard input, and that has one encoding.
    static DECODER: Mutex<LineDecoder> = Mutex::new(LineDecoder::new());

    let read = || {
        let mut decoder = DECODER.lock().unwrap_or_else(PoisonError::into_inner);
        decoder.next_line(&mut io::stdin().lock())
    };
    let line = match shell.runtime.cluster.is_some() {
        true => serve_while(shell, read)?,
        false => read(),
    };
    match line {
        Ok(Some(line)) => shell.type_in(&line),
        Ok(None) => shell.close_input(),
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
    shell: &mut Shell<'_>,
    wait: impl FnOnce() -> T + Send + 'static,
) -> io::Result<T> {
    let (own, (sender, outcome)) = (thread::current(), mpsc::channel());
    thread::Builder::new().spawn(move || {
        let _ = sender.send(wait());
        own.unpark();
    })?;
    let mut clock = Instant::now();
    loop {
        wait_for_work(shell);
        match outcome.try_recv() {
            Ok(outcome) => return Ok(outcome),
            Err(_) => slice(shell, &mut clock)?,
        };
    }
}
