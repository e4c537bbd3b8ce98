//! A sweep's progress bar, on standard error if that is a terminal.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::terminal::columns;

const REDRAW_EVERY: Duration = Duration::from_millis(50);
const ERASE_LINE: &str = "\r\x1b[2K";

/// Dropping it erases the bar.
pub struct Progress {
    total: usize,
    done: usize,
    started: Instant,
    is_wanted: bool,
    /// When the bar that is on the terminal now was drawn.
    drawn: Option<Instant>,
}

impl Progress {
    pub fn new(total: usize) -> Progress {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        Progress {
            total,
            done: 0,
            started: Instant::now(),
            is_wanted: io::stderr().is_terminal() && !is_dumb,
            drawn: None,
        }
    }

    /// Counts a finished run.
    pub fn advance(&mut self) {
        self.done += 1;
        if self.is_wanted && self.drawn.is_none_or(|then| then.elapsed() >= REDRAW_EVERY) {
            let line = line(self.done, self.total, self.started.elapsed(), columns());
            let _ = io::stderr().write_all(format!("{ERASE_LINE}{line}").as_bytes());
            self.drawn = Some(Instant::now());
        }
    }

    /// Takes the bar off the terminal until the next run is counted.
    pub fn erase(&mut self) {
        if self.drawn.take().is_some() {
            let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.erase();
    }
}

/// The time to go assumes that the remaining runs are like the finished ones.
fn line(done: usize, total: usize, elapsed: Duration, columns: usize) -> String {
    let left = match elapsed.as_secs_f64() / done as f64 * (total - done) as f64 {
        seconds @ ..90.0 => format!("{seconds:.0}s"),
        seconds @ ..5400.0 => format!("{:.0}m", seconds / 60.0),
        seconds => format!("{:.0}h", seconds / 3600.0),
    };
    let text = format!(" {done}/{total} runs, {left} to go");
    let width = columns.saturating_sub(text.len());
    let full = width * done / total;
    let bar = "█".repeat(full) + &"░".repeat(width - full);
    bar.chars().chain(text.chars()).take(columns).collect()
}

#[test]
fn the_line_fills_the_terminal_and_never_wraps() {
    let minute = Duration::from_secs(60);
    assert_eq!(line(1, 4, minute, 27), "██░░░░░░ 1/4 runs, 3m to go");
    assert_eq!(line(3, 4, minute, 28), "██████░░ 3/4 runs, 20s to go");
    assert_eq!(line(1, 121, minute, 11), " 1/121 runs");
}
