//! Running the session between two looks at the keyboard.

use std::time::Duration;

use basement_session::views::screen::{Before, Status, Trend};
use basement_session::{Shell, State, Want};

use super::screen::Screen;

/// How long the session may work before the keyboard has its turn.
const STINT: Duration = Duration::from_millis(10);

/// How far the world may be held behind real time so that the plots get their samples.
const LONGEST_DEBT: Duration = Duration::from_millis(100);

/// A world with timers is run in strides of at least this, to spare the processor.
const SHORTEST_NAP: Duration = Duration::from_millis(8);

#[derive(Debug)]
pub struct Drive {
    pub trend: Trend,
    /// The session before the last line, until the world goes on by itself.
    pub before: Option<Before>,
    /// Counts the slices in which the prompt was at work.
    pub doings: u64,
    /// Real time that the session has not been told of.
    debt: Duration,
    seen: Option<Status>,
}

impl Drive {
    pub fn new(shell: &Shell<'_>) -> Drive {
        Drive {
            trend: Trend::of(shell),
            before: None,
            doings: 0,
            debt: Duration::ZERO,
            seen: None,
        }
    }

    /// Whether there is time and cause to complete the plots.
    fn can_fill(&self, shell: &Shell<'_>) -> bool {
        shell.state() != State::Busy && self.trend.can_fill(shell)
    }

    /// The real time until the plots need their next sample.
    fn stride(&self, shell: &Shell<'_>) -> Duration {
        let status = Status::of(shell);
        let seconds = self.trend.spacing() as f64 / status.pace as f64;
        let stride = Duration::try_from_secs_f64(seconds).ok();
        let stride = stride.filter(|_| !status.at_rest && self.debt < LONGEST_DEBT);
        let stride = stride.zip(shell.idle_time());
        stride.map_or(Duration::MAX, |(stride, idle)| stride.max(idle))
    }
}

fn now(shell: &Shell<'_>) -> Duration {
    shell.prompt.platform().monotonic_time()
}

impl Screen {
    /// Lets real time pass, and then has the prompt read what waits for it.
    pub fn drive(&mut self, shell: &mut Shell<'_>, elapsed: Duration) {
        let end = now(shell) + STINT;
        self.drive.debt += elapsed;
        loop {
            let stride = self.drive.debt.min(self.drive.stride(shell));
            self.drive.debt -= stride;
            shell.pass_time(stride);
            self.advance(shell);
            let is_last = now(shell) >= end;
            if (is_last || self.drive.debt.is_zero()) && self.console.has_next(shell) {
                if shell.state() == State::Wants(Want::Command) {
                    self.drive.before = Before::of(shell);
                }
                self.console.send_next(shell);
                self.advance(shell);
            }
            let has_work = !self.drive.debt.is_zero() || shell.idle_time() == Some(Duration::ZERO);
            if is_last || !has_work || matches!(shell.state(), State::Finished(_)) {
                break;
            }
        }
        shell.prompt.wants_screen = false;
        if self.is_scanning() {
            self.refresh(shell);
        }
        while now(shell) < end && self.drive.can_fill(shell) {
            self.drive.trend.fill(shell);
            self.is_stale = true;
        }

        // The clock of a world at rest goes on, but that is not worth a frame.
        let status = Status::of(shell);
        let seen = self.drive.seen.replace(status).map(|mut seen| {
            if status.at_rest {
                seen.moment.tick = status.moment.tick;
            }
            seen
        });
        self.is_stale |= seen != Some(status);
    }

    fn advance(&mut self, shell: &mut Shell<'_>) {
        let was_busy = shell.state() == State::Busy;
        let steps = Status::of(shell).moment.steps;
        if let State::Finished(_) = shell.advance() {
            // Its last words are left for the terminal.
            return;
        }
        if was_busy {
            self.drive.doings += 1;
        } else if Status::of(shell).moment.steps != steps {
            self.drive.before = None;
        }
        if let Some(pid) = shell.prompt.debugger.shown.take() {
            self.selection.select(pid);
        }
        if !std::mem::replace(&mut shell.prompt.debugger.is_on_screen, true) {
            self.drive.trend = Trend::of(shell);
        }
        self.drive.trend.observe(shell);
        self.is_stale |= self.console.collect(shell, was_busy) || was_busy;
    }

    /// Whether a line waits for [`Screen::drive`]. Further events should wait for that too,
    /// so that each key sees the effect of the one before.
    pub fn has_line_to_run(&self, shell: &Shell<'_>) -> bool {
        self.console.has_next(shell)
    }

    /// How long [`Screen::drive`] has nothing to do. `None` is for ever.
    pub fn idle_time(&self, shell: &Shell<'_>) -> Option<Duration> {
        let has_chores = self.is_scanning() || self.drive.can_fill(shell);
        if has_chores || !self.drive.debt.is_zero() || self.console.has_next(shell) {
            return Some(Duration::ZERO);
        }
        let world = shell.idle_time().map(|time| match time.is_zero() {
            true => time,
            false => time.max(SHORTEST_NAP),
        });
        world
            .into_iter()
            .chain(self.console.idle_time(now(shell)))
            .min()
    }
}
