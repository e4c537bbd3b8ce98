//! Running the world and the prompt between two reads of the keyboard.

use std::time::Duration;

use basement_session::views::screen::{Baseline, Status, Trend};
use basement_session::{Shell, State, Want};

use super::screen::Screen;

/// How long one call of [`Screen::drive`] may work.
const TIME_LIMIT: Duration = Duration::from_millis(10);

/// How far the world may be held behind real time so that the plots get their samples.
const LONGEST_LAG: Duration = Duration::from_millis(100);

/// The screen sleeps at least this long between timers of the world, to spare the processor.
const SHORTEST_SLEEP: Duration = Duration::from_millis(8);

#[derive(Debug)]
pub struct Drive {
    pub trend: Trend,
    /// What the panes compare with, to mark what the last line has changed. It is dropped
    /// once the world runs on by itself.
    pub baseline: Option<Baseline>,
    /// Counts the slices in which the prompt was busy. Those can change what the panes show
    /// without changing the world.
    pub busy_slices: u64,
    /// Real time that has passed, and has not been passed on to the world yet.
    lag: Duration,
    /// The status after the last call, to tell whether a new frame is due.
    seen: Option<Status>,
}

impl Drive {
    pub fn new(shell: &Shell<'_>) -> Drive {
        Drive {
            trend: Trend::of(&shell.runtime.timeline),
            baseline: None,
            busy_slices: 0,
            lag: Duration::ZERO,
            seen: None,
        }
    }

    /// Whether the plots have a gap, and the prompt is idle so that it can be filled.
    fn can_fill(&self, shell: &Shell<'_>) -> bool {
        shell.state() != State::Busy && self.trend.can_fill(shell.runtime)
    }

    /// The real time until the plots need their next sample.
    fn stride(&self, shell: &Shell<'_>) -> Duration {
        let status = Status::of(shell);
        let seconds = self.trend.spacing() as f64 / status.pace as f64;
        let stride = Duration::try_from_secs_f64(seconds).ok();
        let stride = stride.filter(|_| !status.at_rest && self.lag < LONGEST_LAG);
        let stride = stride.zip(shell.idle_time());
        stride.map_or(Duration::MAX, |(stride, idle)| stride.max(idle))
    }
}

/// How things stood before a slice.
#[derive(Clone, Copy, Debug)]
pub struct Before {
    is_busy: bool,
    steps: u64,
}

impl Before {
    pub fn of(shell: &Shell<'_>) -> Before {
        Before {
            is_busy: shell.state() == State::Busy,
            steps: shell.runtime.timeline.moment().steps,
        }
    }

    /// For a look between two slices.
    pub fn idle(shell: &Shell<'_>) -> Before {
        Before {
            is_busy: false,
            ..Before::of(shell)
        }
    }
}

fn now(shell: &Shell<'_>) -> Duration {
    shell.prompt.platform().monotonic_time()
}

impl Screen {
    /// Lets real time pass, and then has the prompt read what waits for it.
    pub fn drive(&mut self, shell: &mut Shell<'_>, elapsed: Duration) {
        let end = now(shell) + TIME_LIMIT;
        self.drive.lag += elapsed;
        loop {
            let stride = self.drive.lag.min(self.drive.stride(shell));
            self.drive.lag -= stride;
            shell.pass_time(stride);
            self.advance(shell);
            let is_last = now(shell) >= end;
            if (is_last || self.drive.lag.is_zero()) && self.console.has_next(shell) {
                if shell.state() == State::Wants(Want::Command) {
                    self.drive.baseline = Baseline::of(shell);
                }
                self.console.send_next(shell);
                self.is_stale = true;
                self.advance(shell);
            }
            let has_work = !self.drive.lag.is_zero() || shell.idle_time() == Some(Duration::ZERO);
            if is_last || !has_work || matches!(shell.state(), State::Finished(_)) {
                break;
            }
        }
        self.tidy_up(shell, end);
    }

    /// Works on the tables and plots until `end`, and sees whether a new frame is due.
    pub(crate) fn tidy_up(&mut self, shell: &mut Shell<'_>, end: Duration) {
        shell.prompt.wants_screen = false;
        if self.is_scanning() {
            self.refresh(shell);
        }
        while now(shell) < end && self.drive.can_fill(shell) {
            self.drive.trend.fill(&shell.runtime.timeline);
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
        let before = Before::of(shell);
        // The final output stays queued, to be printed once the screen has closed.
        if !matches!(shell.advance(), State::Finished(_)) {
            self.observe(shell, before);
        }
    }

    /// Takes in what a slice has done.
    pub(crate) fn observe(&mut self, shell: &mut Shell<'_>, before: Before) {
        let (was_busy, steps) = (before.is_busy, before.steps);
        if was_busy {
            self.drive.busy_slices += 1;
        } else if Status::of(shell).moment.steps != steps {
            self.drive.baseline = None;
        }
        if let Some(pid) = shell.prompt.debugger.shown.take() {
            self.selection.select(pid);
        }
        if !std::mem::replace(&mut shell.prompt.debugger.is_on_screen, true) {
            self.drive.trend = Trend::of(&shell.runtime.timeline);
        }
        self.drive.trend.observe(shell.world());
        self.is_stale |= self.console.collect(shell, was_busy, self.whole) || was_busy;
    }

    /// Whether a line waits for [`Screen::drive`]. Further events should wait for that too,
    /// so that each key sees the effect of the one before.
    pub fn has_line_to_run(&self, shell: &Shell<'_>) -> bool {
        self.console.has_next(shell)
    }

    pub(crate) fn has_background_work(&self, shell: &Shell<'_>) -> bool {
        self.is_scanning() || self.drive.can_fill(shell)
    }

    /// How long [`Screen::drive`] has nothing to do. `None` is for ever.
    pub fn idle_time(&self, shell: &Shell<'_>) -> Option<Duration> {
        if self.has_background_work(shell)
            || !self.drive.lag.is_zero()
            || self.console.has_next(shell)
        {
            return Some(Duration::ZERO);
        }
        let world = shell.idle_time().map(|time| match time.is_zero() {
            true => time,
            false => time.max(SHORTEST_SLEEP),
        });
        world
            .into_iter()
            .chain(self.console.idle_time(now(shell)))
            .min()
    }
}
