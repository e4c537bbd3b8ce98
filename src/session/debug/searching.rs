//! Searching history backwards for the last step at which something happened.
//!
//! The stretch since the newest snapshot is replayed a step at a time, then the one before it,
//! and so on. The last match in a stretch is the one sought.

use basement_forth::Done;
use basement_vm::machine::{Catalogue, Fault, Fuel, Pattern, Pid};
use basement_vm::node::{Position, Traffic};
use basement_vm::world::{Goal, Moment, Replay};

use super::interest::Interests;
use super::monitor::{Before, Monitor};
use super::watching::STEPS_PER_CHECK;
use super::{Breakpoint, Watch, monitor, points, stepping, travel, watching};
use crate::Shell;
use crate::drive::SLICE;

/// One step of a replay, which has just been taken.
struct ReplayedStep<'a> {
    monitor: Monitor<'a>,
    before: Option<&'a Before>,
    traffic: &'a [Traffic],
    from: Moment,
    to: Moment,
}

/// Where to go back to, and what to say there.
struct Match {
    at: Moment,
    pid: Option<Pid>,
    reason: String,
}

struct Search {
    /// What takes the place of the programmer's own breakpoints and watches.
    only: Option<(Catalogue<Breakpoint>, Catalogue<Watch>)>,
    replay: Option<Replay>,
    /// The steps at which the stretch begins and ends.
    stretch: (u64, u64),
    interests: Interests,
    find: Option<Match>,
}

/// `go-back`
pub(crate) fn go_back(shell: &mut Shell<'_>) -> Done {
    if !shell.prompt.debugger.has_points() {
        let cause = "there is nothing to go back to; `break` or `watch` says what to look for";
        return Err(Fault::argument(cause).into());
    }
    let present = shell.runtime.timeline.moment().steps;
    let spot = move |step: &ReplayedStep<'_>| {
        let reason = step.monitor.reason(step.before, step.traffic)?;
        (step.to.steps < present).then_some(Match {
            at: step.to,
            pid: step.before.map(|before| before.pid),
            reason,
        })
    };
    let nothing = "no breakpoint or watch has been met".to_owned();
    search(shell, None, nothing, spot, |shell, find| {
        watching::announce_stop(shell, find.reason.clone(), find.pid)
    })
}

/// `who-took (KEY, ?)`
pub(crate) fn who_took(shell: &mut Shell<'_>) -> Done {
    let (pattern, here) = (points::read_pattern(shell)?, shell.here());
    let shown = shell.world().library.show_pattern(&pattern, None);
    let watch = Watch::Tuples(pattern.clone());
    let spot = move |step: &ReplayedStep<'_>| taking(step, &pattern, here);
    let nothing = format!("no process here has taken {shown}");
    search(shell, Some(watch), nothing, spot, |shell, find| {
        shell.say(&find.reason);
        if let Some(pid) = find.pid {
            stepping::show_process(shell, pid, false);
        }
    })
}

fn search(
    shell: &mut Shell<'_>,
    only: Option<Watch>,
    nothing: String,
    spot: impl Fn(&ReplayedStep<'_>) -> Option<Match> + Send + 'static,
    tell: fn(&mut Shell<'_>, &Match),
) -> Done {
    let present = shell.runtime.timeline.moment().steps;
    let mut search = Search {
        only: only.map(|watch| (Catalogue::default(), Catalogue::from_iter([watch]))),
        replay: None,
        stretch: (present, present),
        interests: Interests::default(),
        find: None,
    };
    shell.prompt.start_task(move |shell| {
        if !search.scan(shell, &spot) {
            return Ok(false);
        }
        let Some(find) = search.find.take() else {
            let earliest = shell.runtime.timeline.earliest().tick;
            let cause = format!("{nothing} since tick {earliest}, where history begins");
            return Err(Fault::argument(cause).into());
        };
        travel::travel(shell, Goal::Moment(find.at), move |shell| {
            tell(shell, &find)
        })?;
        Ok(true)
    })
}

impl Search {
    /// Works for a slice. True once there is a match, or no more history.
    fn scan(
        &mut self,
        shell: &Shell<'_>,
        spot: impl Fn(&ReplayedStep<'_>) -> Option<Match>,
    ) -> bool {
        let (timeline, mut budget) = (&shell.runtime.timeline, Fuel::new(SLICE));
        let Some(replay) = &mut self.replay else {
            let (end, _) = self.stretch;
            self.replay = timeline.replay(|at, _| at.steps < end);
            let start = self.replay.as_ref().map(|replay| replay.moment().steps);
            self.stretch = (start.unwrap_or(0), end);
            return start.is_none();
        };
        let mut points = monitor::monitor(shell);
        if let Some((breakpoints, watches)) = &self.only {
            (points.breakpoints, points.watches) = (breakpoints, watches);
        }
        while budget.left() > 0 {
            // What the prompt did at this step comes first. It may change the library.
            let earlier = replay.moment();
            let has_caught_up = replay.run_to(timeline, Goal::Steps(earlier.steps), &mut budget);
            let from = replay.moment();
            if from.edits != earlier.edits {
                self.interests = Interests::default();
            }
            if !has_caught_up {
                break;
            }
            let (before, mut fuel) = self.interests.plan(points.of(&replay.world), |_| false);
            let traffic = replay.run_tapped(timeline, &mut fuel);
            budget.spend(STEPS_PER_CHECK + fuel.used());
            budget.add_effort(fuel.effort());
            let step = ReplayedStep {
                monitor: points.of(&replay.world),
                before: before.as_ref(),
                traffic: &traffic,
                from,
                to: replay.moment(),
            };
            let has_moved = step.to.steps > from.steps;
            if let Some(find) = has_moved.then(|| spot(&step)).flatten() {
                self.find = Some(find);
            }
            if !has_moved || step.to.steps >= self.stretch.1 {
                self.replay = None;
                return self.find.is_some();
            }
        }
        false
    }
}

/// A tuple is taken out of the space, or else handed to a waiter as it is written.
fn taking(step: &ReplayedStep<'_>, pattern: &Pattern, here: Position) -> Option<Match> {
    let (world, actor) = (
        step.monitor.world,
        step.before.filter(|it| it.node == here)?,
    );
    let events = step.traffic.iter().rev();
    let mut events = events.filter(|event| pattern.matches(&event.tuple.fields));
    let (taker, tuple) = events.find_map(|event| match event.stored {
        true => Some((event.taker.filter(|&pid| pid != Pid::PROMPT)?, &event.tuple)),
        false => Some((actor.pid, &event.tuple)),
    })?;
    let class = world.process(taker).map(|it| it.program().class());
    Some(Match {
        at: step.from,
        pid: Some(taker),
        reason: format!(
            "{} was last taken by {} {taker} at tick {}",
            world.library.show_tuple(&tuple.fields, tuple.class),
            class.unwrap_or_else(|| actor.class.clone()),
            step.to.tick
        ),
    })
}
