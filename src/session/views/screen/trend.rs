//! Population and VM load over time.
//!
//! Samples are taken as the world runs. Where it has leapt ahead, as under `settle`
//! or before the screen was opened, the gap is filled in later from history.

use std::ops::RangeInclusive;

use basement_vm::machine::{Fuel, Tick};
use basement_vm::world::{Goal, Replay, Timeline, World};

use crate::Runtime;
use crate::drive::SLICE;

/// Roughly how many samples are kept of a run, however long it is.
const RESOLUTION: u64 = 200;

/// The fewest ticks between two samples.
const LEAST_SPACING: Tick = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample {
    pub tick: Tick,
    pub agents: u64,
    /// The ticks that all VMs have spent running so far.
    pub busy: Tick,
    steps: u64,
}

impl Sample {
    fn of(world: &World) -> Sample {
        Sample {
            tick: world.now,
            agents: world.census.alive,
            busy: world.totals().busy,
            steps: world.outbox.steps,
        }
    }
}

/// The latest run: what has happened since the world last woke from a long rest.
#[derive(Debug, Default)]
pub struct Trend {
    /// In order, and no two at one tick.
    samples: Vec<Sample>,
    /// The furthest that the run has got, which after a rewind lies ahead.
    reach: Tick,
    /// When the world was last looked at, if it was at rest then.
    rested_at: Option<Tick>,
    /// The replay that is filling a gap, and the edits and steps of the world's present.
    filling: Option<(Replay, (u64, u64))>,
}

impl Trend {
    /// Begins where the world first ran, as far as history knows.
    pub fn of(timeline: &Timeline) -> Trend {
        let mut trend = Trend::default();
        let earliest = timeline.earliest();
        if let Some(mut replay) = timeline.replay(|at, _| at == earliest) {
            replay.run_to(timeline, Goal::Steps(earliest.steps), &mut Fuel::new(SLICE));
            trend.add(Sample::of(&replay.world));
        }
        trend.observe(timeline.world());
        trend
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub fn span(&self) -> RangeInclusive<Tick> {
        self.samples.first().map_or(0, |first| first.tick)..=self.reach
    }

    /// The ticks between two samples, as the run stands.
    pub fn spacing(&self) -> Tick {
        let (start, end) = self.span().into_inner();
        ((end - start) / RESOLUTION).max(LEAST_SPACING)
    }

    /// Takes a sample, if one is due.
    pub fn observe(&mut self, world: &World) {
        let (now, at_rest) = (world.now, world.next_time(true).is_none());
        let rested_at = std::mem::replace(&mut self.rested_at, at_rest.then_some(now));
        let is_past = |sample: &Sample| sample.tick <= now && sample.steps <= world.outbox.steps;
        self.samples.truncate(self.samples.partition_point(is_past));
        let Some(&last) = self.samples.last() else {
            return self.add(Sample::of(world));
        };

        let has_run = last.steps != world.outbox.steps;
        if at_rest && !has_run && last.agents == world.census.alive {
            return;
        }
        if let Some(tick) = rested_at.filter(|tick| (last.tick..=now).contains(tick)) {
            if tick - last.tick > self.spacing() * RESOLUTION {
                (self.samples, self.reach) = (Vec::new(), tick);
            }
            self.add(Sample { tick, ..last });
        }
        if at_rest && has_run {
            let since = self.samples.last().map_or(0, |last| last.tick);
            let tick = world.outbox.busy_until.clamp(since, now);
            self.add(Sample {
                tick,
                ..Sample::of(world)
            });
        } else if at_rest || rested_at.is_some() || now >= last.tick + self.spacing() {
            self.add(Sample::of(world));
        } else {
            self.reach = self.reach.max(now);
        }
    }

    fn add(&mut self, sample: Sample) {
        match self
            .samples
            .binary_search_by_key(&sample.tick, |it| it.tick)
        {
            Ok(at) => self.samples[at] = sample,
            Err(at) => self.samples.insert(at, sample),
        }
        self.reach = self.reach.max(sample.tick);
        if self.samples.len() as u64 > 2 * RESOLUTION {
            let (spacing, newest) = (self.spacing(), self.samples.pop());
            self.samples
                .dedup_by(|later, earlier| later.tick < earlier.tick + spacing);
            self.samples.extend(newest);
        }
    }

    /// The first tick that lacks a sample, and that history can reach.
    fn gap(&self, timeline: &Timeline) -> Option<Tick> {
        let (spacing, earliest) = (self.spacing(), timeline.earliest());
        self.samples.array_windows().find_map(|[earlier, later]| {
            let tick = earlier.tick + spacing;
            let is_gap = later.tick >= tick + spacing && later.steps > earlier.steps;
            (is_gap && Goal::Tick(tick).is_after(earliest)).then_some(tick)
        })
    }

    /// Whether [`Trend::fill`] has work. It has none while the world runs, so as not to slow that.
    pub fn can_fill(&self, runtime: &Runtime) -> bool {
        let stands_still = runtime.pace.paused || self.rested_at.is_some();
        stands_still && self.gap(&runtime.timeline).is_some()
    }

    /// Works for a slice on the first gap.
    pub fn fill(&mut self, timeline: &Timeline) {
        let present = (timeline.moment().edits, timeline.moment().steps);
        let Some(tick) = self.gap(timeline) else {
            return;
        };
        let goal = Goal::Tick(tick);
        let begun = self.filling.take();
        let begun = begun.filter(|(replay, of)| *of == present && replay.moment().tick <= tick);
        let replay = begun.map(|(replay, _)| replay);
        let Some(mut replay) = replay.or_else(|| timeline.replay(|at, _| goal.is_after(at))) else {
            return;
        };
        if replay.run_to(timeline, goal, &mut Fuel::new(SLICE)) {
            self.add(Sample {
                tick,
                ..Sample::of(&replay.world)
            });
        }
        self.filling = self.gap(timeline).map(|_| (replay, present));
    }
}
