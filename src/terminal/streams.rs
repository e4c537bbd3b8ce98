//! Standard output and standard error, whose reader may leave early as `head` does.
//!
//! A script then goes on unheard, so that it still saves its files and ends with its own
//! status. One that keeps printing is cut short.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// How long a script may still print once its reader has left.
const GRACE: Duration = Duration::from_secs(1);

/// The exit status of a run that was cut short. A shell gives it to a program that SIGPIPE ends.
pub const CUT_SHORT: u8 = 141;

struct Stream<W> {
    inner: W,
    closed_since: &'static OnceLock<Instant>,
}

pub fn stdout() -> impl Write {
    static CLOSED_SINCE: OnceLock<Instant> = OnceLock::new();
    Stream {
        inner: io::stdout().lock(),
        closed_since: &CLOSED_SINCE,
    }
}

pub fn stderr() -> impl Write {
    static CLOSED_SINCE: OnceLock<Instant> = OnceLock::new();
    Stream {
        inner: io::stderr().lock(),
        closed_since: &CLOSED_SINCE,
    }
}

impl<W> Stream<W> {
    fn unless_closed(&mut self, work: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        if self.closed_since.get().is_none() {
            match work(&mut self.inner) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                    self.closed_since.get_or_init(Instant::now);
                }
                done => return done,
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for Stream<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self
            .closed_since
            .get()
            .is_some_and(|it| it.elapsed() > GRACE)
        {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.unless_closed(|inner| inner.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(Write::flush)
    }
}
