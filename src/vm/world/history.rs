//! History: enough of the world's past to recompute any moment of it.
//!
//! The world runs by itself as a pure function, so its past is a few snapshots and
//! a log of what the prompt did to it. Snapshots are spaced so that they cost a
//! small share of the running time, and thin out with age. Moments between the
//! remaining ones are still there; they only take longer to reach.

mod future;

use std::collections::VecDeque;
use std::fmt;

use super::edits::{Defines, Edit};
use super::{Halt, Workers, World};
use crate::machine::{Fault, Fuel, Tick, footprint};
use crate::node::{Event, Traffic};
use future::Future;

/// What history may hold, unless the programmer sets another figure.
const BUDGET_BYTES: usize = 256 << 20;
/// The fewest steps between two snapshots: about a millisecond of running.
const LEAST_SPACING: u64 = 100_000;
/// Copying a byte costs less than a step, so this keeps snapshots to a few percent.
const STEPS_PER_BYTE: u64 = 4;
/// What an edit counts as, when snapshots are spaced.
const STEPS_PER_EDIT: u64 = 50;
const MOST_SNAPSHOTS: usize = 48;

/// A point in a run. Every point at which a run can stop has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    /// How many edits the prompt had made.
    pub edits: u64,
    pub steps: u64,
    pub tick: Tick,
}

impl Moment {
    /// Steps and edits in one measure, by which snapshots are spaced.
    fn work(self) -> u64 {
        self.steps + self.edits * STEPS_PER_EDIT
    }
}

/// Where a replay is to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Moment(Moment),
    /// The start of a tick, with the edits that were made there.
    Tick(Tick),
    /// After so many steps, with the edits that were made there.
    Steps(u64),
}

impl Goal {
    /// Whether a replay from `start` can reach this goal.
    pub fn is_after(self, start: Moment) -> bool {
        match self {
            Goal::Moment(moment) => start <= moment,
            // Within its tick, a snapshot may already be past the tick's start.
            Goal::Tick(tick) => start.tick < tick || (start.tick == tick && start.steps == 0),
            Goal::Steps(steps) => start.steps <= steps,
        }
    }
}

/// An [`Edit`] of any type, as the log holds it.
trait Logged: Send + Sync {
    fn redo(&self, world: &mut World);

    fn defines(&self) -> Defines;

    fn copy(&self) -> Box<dyn Logged>;
}

impl<E: Edit> Logged for E {
    fn redo(&self, world: &mut World) {
        self.apply(world);
    }

    fn defines(&self) -> Defines {
        Edit::defines(self)
    }

    fn copy(&self) -> Box<dyn Logged> {
        Box::new(self.clone())
    }
}

struct Entry {
    /// The moment just before the edit.
    at: Moment,
    edit: Box<dyn Logged>,
    /// What the edit alone keeps alive. It saturates far above any real figure.
    heap_bytes: u32,
    changes_library: bool,
}

impl Entry {
    fn bytes(&self) -> usize {
        size_of::<Entry>() + footprint::block(size_of_val(&*self.edit)) + self.heap_bytes as usize
    }
}

#[derive(Clone, Debug)]
struct Snapshot {
    at: Moment,
    world: World,
    /// How much work has to be done before the next snapshot is considered.
    next: u64,
    /// What it takes beside the next snapshot. The newest may come to share nothing with the
    /// present, so it has its whole size here, without its library.
    bytes: usize,
}

impl Snapshot {
    fn bytes_apart_from(&self, newer: &World) -> usize {
        let Snapshot { world, .. } = self;
        world.bytes_apart_from(Some(newer)) + world.library.bytes_apart_from(&newer.library)
    }
}

/// A world with its past. Every change to the world goes through here.
pub struct Timeline {
    world: World,
    edits: u64,
    snapshots: VecDeque<Snapshot>,
    /// The edits since the oldest snapshot.
    log: VecDeque<Entry>,
    log_bytes: usize,
    /// How much work has to be done before a snapshot is considered again.
    next_snapshot: u64,
    budget: usize,
    /// No snapshot is made that is larger than this, for the sake of the whole process.
    room: usize,
    /// Counts the times that history was dropped or rewound. A replay from an earlier era is void.
    era: u64,
    /// The last event that history cannot reach back beyond, with its tick.
    barrier: Option<(Tick, String)>,
    /// Present after going back, until the world runs or is edited.
    future: Option<Box<Future>>,
}

/// A copy of the world as it once was, which can be run towards the present.
#[derive(Clone, Debug)]
pub struct Replay {
    pub world: World,
    edits: u64,
    era: u64,
}

impl fmt::Debug for Timeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Timeline from {:?} to {:?}",
            self.earliest(),
            self.moment()
        )
    }
}

fn moment_of(world: &World, edits: u64) -> Moment {
    Moment {
        edits,
        steps: world.outbox.steps,
        tick: world.now,
    }
}

impl Timeline {
    pub fn new(world: World) -> Timeline {
        let mut timeline = Timeline {
            world,
            edits: 0,
            snapshots: VecDeque::new(),
            log: VecDeque::new(),
            log_bytes: 0,
            next_snapshot: 0,
            budget: BUDGET_BYTES,
            room: usize::MAX,
            era: 0,
            barrier: None,
            future: None,
        };
        timeline.snapshot_if_due();
        timeline
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    pub fn moment(&self) -> Moment {
        moment_of(&self.world, self.edits)
    }

    /// The oldest moment that can still be reached.
    pub fn earliest(&self) -> Moment {
        self.snapshots
            .front()
            .map_or(self.moment(), |oldest| oldest.at)
    }

    /// The bytes that history holds beside the present world, as estimated. This
    /// looks at every node and process that has changed since the newest snapshot.
    pub fn usage(&self) -> usize {
        let older: usize = self.snapshots.iter().rev().skip(1).map(|it| it.bytes).sum();
        let newest = self.snapshots.back();
        let newest = newest.map_or(0, |newest| newest.bytes_apart_from(&self.world));
        older + newest + self.log_bytes
    }

    pub fn budget(&self) -> usize {
        self.budget
    }

    /// What history will hold once the world shares no node with the newest snapshot.
    fn most_bytes(&self) -> usize {
        let snapshots: usize = self.snapshots.iter().map(|it| it.bytes).sum();
        let newest = self.snapshots.back().map(|newest| &newest.world.library);
        let library = newest.map_or(0, |library| library.bytes_apart_from(&self.world.library));
        snapshots + library + self.log_bytes
    }

    /// Weighs the snapshot before `next`, which has a new successor or none.
    fn weigh_before(&mut self, next: usize) {
        let Some(index) = next.checked_sub(1) else {
            return;
        };
        let snapshot = &self.snapshots[index];
        self.snapshots[index].bytes = match self.snapshots.get(next) {
            Some(next) => snapshot.bytes_apart_from(&next.world),
            None => snapshot.world.bytes_apart_from(None),
        };
    }

    /// Limits the size of the snapshots to come.
    pub fn set_room(&mut self, bytes: usize) {
        self.room = bytes;
    }

    pub fn set_budget(&mut self, bytes: usize) {
        self.budget = bytes;
        self.thin_out();
        self.next_snapshot = 0;
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.world.outbox.events)
    }

    pub fn run(&mut self, horizon: Option<Tick>, workers: &Workers, fuel: &mut Fuel) -> Halt {
        let halt = self.world.run(horizon, Some(workers), fuel);
        self.snapshot_if_due();
        halt
    }

    /// Like [`Timeline::run`], but for one turn at most. It also returns every tuple that
    /// was stored or removed.
    pub fn run_tapped(&mut self, horizon: Option<Tick>, fuel: &mut Fuel) -> (Halt, Vec<Traffic>) {
        self.world.outbox.tap = Some(Vec::new());
        let halt = self.world.run(horizon, None, fuel);
        let traffic = self.world.outbox.tap.take();
        self.snapshot_if_due();
        (halt, traffic.unwrap_or_default())
    }

    /// Changes the world, and logs the edit so that a replay can make it again.
    // Being generic, this is compiled in the caller's crate. So it does no work of its own.
    pub fn edit<E: Edit>(&mut self, edit: E) -> E::Output {
        let before = self.begin_edit();
        let heap_bytes = edit.heap_bytes(&self.world);
        let output = edit.apply(&mut self.world);
        self.end_edit(before, Box::new(edit), heap_bytes);
        output
    }

    /// Returns the moment, and the revision of the library.
    fn begin_edit(&mut self) -> (Moment, u64) {
        if self.world.is_out_of_turn() {
            // No replay passes through this state, so history has to begin again.
            self.forget();
            self.next_snapshot = 0;
        }
        (self.moment(), self.world.library.revision)
    }

    fn end_edit(
        &mut self,
        (at, revision): (Moment, u64),
        edit: Box<dyn Logged>,
        heap_bytes: usize,
    ) {
        self.edits += 1;
        if !self.snapshots.is_empty() {
            let entry = Entry {
                at,
                edit,
                heap_bytes: heap_bytes.try_into().unwrap_or(u32::MAX),
                changes_library: self.world.library.revision != revision,
            };
            self.log_bytes += entry.bytes();
            self.log.push_back(entry);
        }
        if self.log_bytes > self.budget {
            self.thin_out();
        }
        self.snapshot_if_due();
    }

    fn forget(&mut self) {
        self.snapshots.clear();
        self.log.clear();
        self.log_bytes = 0;
        self.future = None;
        self.era += 1;
    }

    /// Drops all history, because of an event that another host will not undo. None is kept
    /// until [`Timeline::reopen`], so that a host with many transfers takes no snapshots.
    pub fn seal(&mut self, what: String) {
        self.forget();
        self.next_snapshot = u64::MAX;
        self.barrier = Some((self.world.now, what));
    }

    pub fn reopen(&mut self) {
        if self.next_snapshot == u64::MAX {
            self.next_snapshot = 0;
            self.snapshot_if_due();
        }
    }

    /// Says why a moment of the past cannot be reached.
    pub fn out_of_reach(&self) -> Fault {
        let earliest = self.earliest().tick;
        Fault::argument(match &self.barrier {
            Some((tick, what)) => format!(
                "history reaches back only to tick {earliest}: at tick {tick} {what}, \
                 and one host cannot undo that alone"
            ),
            None => format!(
                "history reaches back only to tick {earliest}; `history-budget` gives it more memory"
            ),
        })
    }

    /// Takes a snapshot, if enough has happened since the last to pay for it. It is called after
    /// every change, and so also drops a future that no longer follows from the present.
    fn snapshot_if_due(&mut self) {
        let at = self.moment();
        self.future.take_if(|future| future.valid_at != at);
        if at.work() < self.next_snapshot || self.world.is_out_of_turn() {
            return;
        }
        let bytes = self.world.bytes_apart_from(None);
        // A library that has changed since the last snapshot will likely be copied again.
        let newest = self.snapshots.back().map(|newest| &newest.world.library);
        let library = newest.map_or(0, |older| self.world.library.bytes_apart_from(older));
        let cost = (bytes + library) as u64 * STEPS_PER_BYTE;
        self.next_snapshot = at.work() + LEAST_SPACING.max(cost);
        if bytes <= self.room.min(self.budget / 2) {
            let mut world = self.world.clone();
            world.outbox.events.clear();
            self.snapshots.push_back(Snapshot {
                at,
                world,
                next: self.next_snapshot,
                bytes,
            });
            self.weigh_before(self.snapshots.len() - 1);
        }
        self.thin_out();
    }

    /// Drops snapshots, and the edits before the oldest, until history is within its limits.
    fn thin_out(&mut self) {
        let over_budget = |timeline: &Timeline| timeline.most_bytes() > timeline.budget;
        while !self.snapshots.is_empty()
            && (self.snapshots.len() > MOST_SNAPSHOTS || over_budget(self))
        {
            // The snapshot to go is the one that leaves the smallest gap for its age.
            let (work, now) = (
                |index: usize| self.snapshots[index].at.work(),
                self.moment().work(),
            );
            let gap_for_age = |&index: &usize| {
                (u128::from(work(index + 1) - work(index - 1)) << 32)
                    / u128::from(now - work(index) + 1)
            };
            let inner = (1..self.snapshots.len() - 1).min_by_key(gap_for_age);
            let log_dominates = self.log_bytes > self.budget / 2;
            let dropped = inner.filter(|_| !log_dominates).unwrap_or(0);
            self.snapshots.remove(dropped);
            self.weigh_before(dropped);

            let needed = self.earliest().edits;
            while let Some(edit) = self.log.pop_front_if(|edit| edit.at.edits < needed) {
                self.log_bytes -= edit.bytes();
            }
        }
    }

    /// A replay from the latest snapshot that `is_early_enough`.
    pub fn replay(&self, is_early_enough: impl Fn(Moment, &World) -> bool) -> Option<Replay> {
        let mut snapshots = self.snapshots.iter();
        let start = snapshots.rfind(|snapshot| is_early_enough(snapshot.at, &snapshot.world))?;
        Some(Replay {
            world: start.world.clone(),
            edits: start.at.edits,
            era: self.era,
        })
    }

    fn logged(&self, number: u64) -> Option<&Entry> {
        let first = self.log.front()?.at.edits;
        self.log.get(number.checked_sub(first)? as usize)
    }
}

impl Replay {
    pub fn moment(&self) -> Moment {
        moment_of(&self.world, self.edits)
    }

    /// Runs towards a goal. True once it is there, has reached the present, or
    /// belongs to a past that has gone.
    pub fn run_to(&mut self, timeline: &Timeline, goal: Goal, fuel: &mut Fuel) -> bool {
        while fuel.left() > 0 {
            if self.era != timeline.era {
                return true;
            }
            let edit = timeline.logged(self.edits);
            // The world runs by itself up to the next edit, or else the present.
            let next_stop = edit.map_or(timeline.moment(), |edit| edit.at);
            let (steps, tick) = match goal {
                Goal::Moment(moment) if self.edits >= moment.edits => (moment.steps, moment.tick),
                Goal::Steps(steps) if steps < next_stop.steps => (steps, 0),
                Goal::Tick(tick) => (next_stop.steps, next_stop.tick.min(tick)),
                Goal::Moment(_) | Goal::Steps(_) => (next_stop.steps, next_stop.tick),
            };
            let horizon = match goal {
                Goal::Tick(tick) => tick.min(next_stop.tick + 1),
                _ => next_stop.tick + 1,
            };
            if !self.catch_up(steps, horizon, fuel) {
                return false;
            }
            self.world.now = self.world.now.max(tick);
            match edit.filter(|_| self.moment() == next_stop && goal != Goal::Moment(next_stop)) {
                Some(edit) => self.redo(edit, fuel),
                None => return true,
            }
        }
        false
    }

    /// Like [`Timeline::run_tapped`]. It goes no further than the next edit, or the present.
    pub fn run_tapped(&mut self, timeline: &Timeline, fuel: &mut Fuel) -> Vec<Traffic> {
        let edit = timeline.logged(self.edits);
        let next_stop = edit.map_or(timeline.moment(), |edit| edit.at);
        let behind = next_stop.steps.saturating_sub(self.world.outbox.steps);
        *fuel = Fuel::new(behind.min(fuel.left()));
        self.world.outbox.tap = Some(Vec::new());
        self.world.retrace(next_stop.tick + 1, fuel);
        self.world.outbox.events.clear();
        self.world.outbox.tap.take().unwrap_or_default()
    }

    /// Lets the world run by itself until it has taken `steps`, or up to `horizon`.
    fn catch_up(&mut self, steps: u64, horizon: Tick, fuel: &mut Fuel) -> bool {
        while let behind @ 1.. = steps.saturating_sub(self.world.outbox.steps) {
            if fuel.left() == 0 {
                return false;
            }
            if self
                .world
                .next_time(true)
                .is_none_or(|next| next >= horizon)
            {
                break;
            }
            let mut slice = Fuel::new(behind.min(fuel.left()));
            self.world.retrace(horizon, &mut slice);
            fuel.spend(slice.used());
            fuel.add_effort(slice.effort());
            self.world.outbox.events.clear();
        }
        true
    }

    fn redo(&mut self, entry: &Entry, fuel: &mut Fuel) {
        entry.edit.redo(&mut self.world);
        self.world.outbox.events.clear();
        self.edits += 1;
        fuel.spend(STEPS_PER_EDIT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Overlay;
    use crate::node::{Position, Settings};
    use crate::world::edits::{Define, Random};

    fn declare(timeline: &mut Timeline, numbers: std::ops::Range<usize>) {
        let mut library = Overlay::new(&timeline.world().library);
        for number in numbers {
            library.declare_symbol(&format!("s{number}")).unwrap();
        }
        timeline.edit(Define::from(library));
    }

    #[test]
    fn a_snapshot_counts_its_library_once_the_world_has_another() {
        const SYMBOLS: usize = 5000;
        let mut timeline = Timeline::new(World::new(Settings::default()));
        declare(&mut timeline, 0..SYMBOLS);
        let (node, min, max) = (Position::default(), 1, 6);
        while timeline.snapshots.len() < 3 {
            timeline.edit(Random { node, min, max });
        }
        let shared = timeline.usage();
        declare(&mut timeline, SYMBOLS..SYMBOLS + 1);
        // Two snapshots have the same old library, with 24 bytes a symbol and room to spare.
        let per_symbol = (timeline.usage() - shared) / SYMBOLS;
        assert!((24..60).contains(&per_symbol), "{per_symbol}");
    }
}
