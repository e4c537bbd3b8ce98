//! Running the session between two looks at the keyboard.

use std::time::{Duration, Instant};

use basement_session::views::screen::{Before, Status, Trend};
use basement_session::{Session, State, Want};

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
    pub fn new(session: &Session) -> Drive {
        Drive {
            trend: Trend::of(session),
            before: None,
            doings: 0,
            debt: Duration::ZERO,
            seen: None,
        }
    }

    /// Whether there is time and cause to complete the plots.
    fn can_fill(&self, session: &Session) -> bool {
        session.state() != State::Busy && self.trend.can_fill(session)
    }

    /// The real time until the plots need their next sample.
    fn stride(&self, session: &Session) -> Duration {
        let status = Status::of(session);
        let seconds = self.trend.spacing() as f64 / status.pace as f64;
        let stride = Duration::try_from_secs_f64(seconds).ok();
        let stride = stride.filter(|_| !status.at_rest && self.debt < LONGEST_DEBT);
        let stride = stride.zip(session.idle_time());
        stride.map_or(Duration::MAX, |(stride, idle)| stride.max(idle))
    }
}

impl Screen {
    /// Lets real time pass, and then has the prompt read what waits for it.
    pub fn drive(&mut self, session: &mut Session, elapsed: Duration) {
        let end = Instant::now() + STINT;
        self.drive.debt += elapsed;
        loop {
            let stride = self.drive.debt.min(self.drive.stride(session));
            self.drive.debt -= stride;
            session.pass_time(stride);
            self.advance(session);
            let is_last = Instant::now() >= end;
            if (is_last || self.drive.debt.is_zero()) && self.console.has_next(session) {
                if session.state() == State::Wants(Want::Command) {
                    self.drive.before = Before::of(session);
                }
                self.console.send_next(session);
                self.advance(session);
            }
            let has_work =
                !self.drive.debt.is_zero() || session.idle_time() == Some(Duration::ZERO);
            if is_last || !has_work || matches!(session.state(), State::Finished(_)) {
                break;
            }
        }
        session.wants_screen = false;
        if self.is_scanning() {
            self.refresh(session);
        }
        while Instant::now() < end && self.drive.can_fill(session) {
            self.drive.trend.fill(session);
            self.is_stale = true;
        }

        // The clock of a world at rest goes on, but that is not worth a frame.
        let status = Status::of(session);
        let seen = self.drive.seen.replace(status).map(|mut seen| {
            if status.at_rest {
                seen.moment.tick = status.moment.tick;
            }
            seen
        });
        self.is_stale |= seen != Some(status);
    }

    fn advance(&mut self, session: &mut Session) {
        let was_busy = session.state() == State::Busy;
        let steps = Status::of(session).moment.steps;
        if let State::Finished(_) = session.advance() {
            // Its last words are left for the terminal.
            return;
        }
        if was_busy {
            self.drive.doings += 1;
        } else if Status::of(session).moment.steps != steps {
            self.drive.before = None;
        }
        if let Some(pid) = session.debugger.shown.take() {
            self.selection.select(pid);
        }
        if !std::mem::replace(&mut session.debugger.is_familiar, true) {
            self.drive.trend = Trend::of(session);
        }
        self.drive.trend.observe(session);
        self.is_stale |= self.console.collect(session, was_busy) || was_busy;
    }

    /// How long [`Screen::drive`] has nothing to do. `None` is for ever.
    pub fn idle_time(&self, session: &Session) -> Option<Duration> {
        let has_chores = self.is_scanning() || self.drive.can_fill(session);
        if has_chores || !self.drive.debt.is_zero() || self.console.has_next(session) {
            return Some(Duration::ZERO);
        }
        let world = session.idle_time().map(|time| match time.is_zero() {
            true => time,
            false => time.max(SHORTEST_NAP),
        });
        world.into_iter().chain(self.console.idle_time()).min()
    }
}
