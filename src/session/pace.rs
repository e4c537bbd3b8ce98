//! How virtual time follows real time at a terminal.

use std::time::Duration;

use basement_vm::machine::{TICKS_PER_MS, Tick};

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// How far a world that cannot keep up may fall behind. It never races to catch up.
const LONGEST_LAG: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub struct Pace {
    /// Whether other hosts can reach the world, so that it runs by itself even in a script.
    pub is_shared: bool,
    pub paused: bool,
    /// Zero is flat out.
    pub ticks_per_second: u64,
    /// The tick that real time has reached.
    target: Tick,
    /// The part of a tick left over, in ticks times nanoseconds per second.
    remainder: u128,
}

impl Default for Pace {
    fn default() -> Pace {
        Pace {
            is_shared: false,
            paused: false,
            ticks_per_second: 1000 * TICKS_PER_MS,
            target: 0,
            remainder: 0,
        }
    }
}

impl Pace {
    pub fn pass(&mut self, elapsed: Duration, now: Tick) {
        let scaled = elapsed.as_nanos() * u128::from(self.ticks_per_second) + self.remainder;
        self.remainder = scaled % NANOS_PER_SECOND;
        let ticks = (scaled / NANOS_PER_SECOND).min(basement_vm::limits::DELAY_TICKS.into());
        self.target = (self.target.max(now) + ticks as Tick).min(basement_vm::limits::LAST_TICK);
    }

    /// How far the world may run; flat out, as far as it likes.
    pub fn horizon(&self) -> Option<Tick> {
        (self.ticks_per_second > 0).then_some(self.target)
    }

    /// Drops the real time that a slow world has fallen behind by, beyond the longest lag.
    pub fn limit_lag(&mut self, now: Tick) {
        let lag = LONGEST_LAG.as_nanos() * u128::from(self.ticks_per_second) / NANOS_PER_SECOND;
        self.target = self.target.min(now + 1 + lag as Tick);
    }

    /// Counts real time from `now`, after a pause or a jump.
    pub fn restart(&mut self, now: Tick) {
        (self.target, self.remainder) = (now, 0);
    }

    /// The tick that real time has reached, and the billionths of the next.
    pub(crate) fn progress(&self) -> (Tick, u32) {
        (self.target, self.remainder as u32)
    }

    pub(crate) fn set_progress(&mut self, (tick, billionths): (Tick, u32)) {
        self.target = tick.min(basement_vm::limits::LAST_TICK);
        self.remainder = billionths.into();
    }

    /// The real time until something that begins at `tick` may run.
    pub fn time_until(&self, tick: Tick) -> Duration {
        let ahead = u128::from((tick + 1).saturating_sub(self.target));
        let nanos = (ahead * NANOS_PER_SECOND).checked_div(self.ticks_per_second.into());
        Duration::from_nanos(nanos.unwrap_or(0).try_into().unwrap_or(u64::MAX))
    }
}
