//! Population and VM load over time, sampled while the screen looks on.

use std::ops::RangeInclusive;

use crate::machine::Tick;
use crate::session::Session;

/// Samples lie about this many to a run, however long it is.
const RESOLUTION: u64 = 200;

/// The fewest ticks between two samples.
const LEAST_SPACING: Tick = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample {
    pub tick: Tick,
    pub agents: u64,
    /// The ticks that all VMs have spent running so far.
    pub busy: Tick,
}

/// The latest run: what has happened since the world last woke from a long rest.
#[derive(Debug, Default)]
pub struct Trend {
    samples: Vec<Sample>,
    /// The furthest that the run has got, which after a rewind lies ahead.
    reach: Tick,
    at_rest: bool,
}

impl Trend {
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub fn span(&self) -> RangeInclusive<Tick> {
        self.samples.first().map_or(0, |first| first.tick)..=self.reach
    }

    /// The ticks between two samples, as the run stands.
    pub fn spacing(&self) -> Tick {
        let length = self.reach.saturating_sub(*self.span().start());
        (length / RESOLUTION).max(LEAST_SPACING)
    }

    /// Takes a sample, if one is due.
    pub fn observe(&mut self, session: &Session) {
        let world = session.world();
        let (now, at_rest) = (world.now, world.next_time(true).is_none());
        let was_at_rest = std::mem::replace(&mut self.at_rest, at_rest);
        let kept = self.samples.partition_point(|sample| sample.tick <= now);
        self.samples.truncate(kept);

        if let Some(&last) = self.samples.last() {
            let is_news = last.agents != world.census.alive || at_rest != was_at_rest;
            let is_due = !at_rest && now >= last.tick + self.spacing();
            if was_at_rest && (is_news || is_due) && now - last.tick > self.spacing() * RESOLUTION {
                (self.samples, self.reach) = (Vec::new(), now);
            } else if !(is_due || (is_news && (at_rest || now == last.tick))) {
                self.reach = self.reach.max(if at_rest { 0 } else { now });
                return;
            }
        }
        self.samples.pop_if(|last| last.tick == now);
        self.samples.push(Sample {
            tick: now,
            agents: world.census.alive,
            busy: world.totals().busy,
        });
        self.reach = self.reach.max(now);
        self.thin_out();
    }

    fn thin_out(&mut self) {
        if self.samples.len() as u64 > 2 * RESOLUTION {
            let (spacing, newest) = (self.spacing(), self.samples.pop());
            self.samples
                .dedup_by(|later, earlier| later.tick < earlier.tick + spacing);
            self.samples.extend(newest);
        }
    }
}
