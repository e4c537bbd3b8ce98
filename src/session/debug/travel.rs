//! Going back in time. The world goes back; the prompt keeps what it has.

use basement_forth::Done;
use basement_vm::limits;
use basement_vm::machine::{Fault, Fuel, Pid, Tick};
use basement_vm::world::{Goal, Moment, Replay, World};

use super::{points, prompt, stepping};
use crate::drive::SLICE;
use crate::{Runtime, Shell, attach, classes};

/// `rewind ( tick -- )`
pub(crate) fn rewind(shell: &mut Shell<'_>) -> Done {
    let tick = shell.pop_within(0..=shell.now(), "the tick to go back to")?;
    travel(shell, Goal::Tick(tick), |_| {})
}

/// `fast-forward ( tick -- )`
pub(crate) fn fast_forward(shell: &mut Shell<'_>) -> Done {
    let nothing =
        "nothing lies ahead: the world has not gone back since it last ran or was changed";
    let furthest = shell.runtime.timeline.furthest();
    let furthest = furthest.ok_or_else(|| Fault::argument(nothing))?;
    let tick = shell.pop_within(shell.now()..=limits::LAST_TICK, "the tick to go on to")?;
    if tick == shell.now() && tick < furthest.tick {
        return Ok(());
    }
    shell.runtime.timeline.rejoin();
    if tick >= furthest.tick {
        take_up_world(shell);
        return Ok(());
    }
    let goal = Goal::Tick(tick);
    let mut replay = replay_towards(shell.runtime, goal)?;
    shell.prompt.start_task(move |shell| {
        let is_there = replay.run_to(&shell.runtime.timeline, goal, &mut Fuel::new(SLICE));
        if is_there {
            // What this undoes was undone before, and has been told then.
            shell.runtime.timeline.go_back(replay.clone())?;
            take_up_world(shell);
        }
        Ok(is_there)
    })
}

/// Undoes the last step, or with none to undo the world's last instruction.
pub(crate) fn back(shell: &mut Shell<'_>) -> Done {
    let now = shell.runtime.timeline.moment();
    if let Some(moment) = prompt::undo_word_step(shell.prompt) {
        let show = |shell: &mut Shell<'_>| stepping::show_process(shell, Pid::PROMPT, false);
        if moment == now {
            show(shell);
            return Ok(());
        }
        return travel(shell, Goal::Moment(moment), show);
    }
    let debugger = &mut shell.prompt.debugger;
    if let Some(step) = debugger.steps.pop_if(|step| step.after.steps == now.steps) {
        return travel(shell, Goal::Moment(step.before), move |shell| {
            stepping::show_process(shell, step.pid, false)
        });
    }
    back_by(shell, 1)
}

/// Goes back by `distance` steps. A replay cannot stop at every step, so this goes further if
/// it lands in the present.
fn back_by(shell: &mut Shell<'_>, mut distance: u64) -> Done {
    let present = shell.runtime.timeline.moment().steps;
    let goal = move |distance| {
        let steps = present.checked_sub(distance).map(Goal::Steps);
        steps.ok_or_else(|| Fault::argument("nothing has happened that could be undone"))
    };
    let mut replay = replay_towards(shell.runtime, goal(distance)?)?;
    shell.prompt.start_task(move |shell| {
        if !replay.run_to(
            &shell.runtime.timeline,
            goal(distance)?,
            &mut Fuel::new(SLICE),
        ) {
            return Ok(false);
        }
        if replay.moment().steps >= present {
            distance += 1;
            replay = replay_towards(shell.runtime, goal(distance)?)?;
            return Ok(false);
        }
        arrive(shell, replay.clone())?;
        match shell.world().next_process() {
            Some(pid) => stepping::show_process(shell, pid, false),
            None => shell.say(format!("back at tick {}", shell.now())),
        }
        Ok(true)
    })
}

/// Goes back to just before the oldest tuple that matches was written.
pub(crate) fn who_wrote(shell: &mut Shell<'_>) -> Done {
    let pattern = points::read_pattern(shell)?;
    let (node, library) = (shell.node_here(), &shell.world().library);
    let missing = || {
        Fault::argument(format!(
            "no tuple here matches {}",
            library.show_pattern(&pattern, None)
        ))
    };
    let tuple = node
        .tuples
        .matching(&pattern)
        .next()
        .ok_or_else(missing)?
        .clone();
    let (shown, position) = (
        library.show_tuple(&tuple.fields, tuple.class),
        node.position,
    );
    if tuple.writer == Pid::PROMPT {
        shell.say(format!(
            "{shown} was written from the prompt, at tick {}",
            tuple.written
        ));
        return Ok(());
    }
    let writer = tuple
        .class
        .map(|class| library.symbols.show(class.0))
        .unwrap_or_default();
    shell.say(format!(
        "{shown} was written by {writer} {} at tick {}",
        tuple.writer, tuple.written
    ));

    let exists = move |world: &World| {
        world
            .mesh
            .node(position)
            .is_some_and(|node| node.next_ticket > tuple.ticket)
    };
    let mut search = Search {
        before: shell
            .runtime
            .timeline
            .replay(|_, world| !exists(world))
            .ok_or_else(|| shell.runtime.timeline.out_of_reach())?,
        probe: None,
        stride: 1,
        widening: true,
    };
    shell.prompt.start_task(move |shell| {
        if !search.narrow(shell, exists) {
            return Ok(false);
        }
        arrive(shell, search.before.clone())?;
        stepping::show_process(shell, tuple.writer, false);
        Ok(true)
    })
}

fn replay_towards(runtime: &Runtime, goal: Goal) -> Result<Replay, Fault> {
    runtime
        .timeline
        .replay(|at, _| goal.is_after(at))
        .ok_or_else(|| runtime.timeline.out_of_reach())
}

pub(super) fn travel(
    shell: &mut Shell<'_>,
    goal: Goal,
    then: impl Fn(&mut Shell<'_>) + Send + 'static,
) -> Done {
    let mut replay = replay_towards(shell.runtime, goal)?;
    shell.prompt.start_task(move |shell| {
        let is_there = replay.run_to(&shell.runtime.timeline, goal, &mut Fuel::new(SLICE));
        if is_there {
            arrive(shell, replay.clone())?;
            then(shell);
        }
        Ok(is_there)
    })
}

/// Makes a moment of the past the present, with the classes as they are now.
fn arrive(shell: &mut Shell<'_>, replay: Replay) -> Result<(), Fault> {
    let passes_a_definition = replay.world.library.revision != shell.world().library.revision;
    let outdated = classes::outdated(shell.world());
    let then: Moment = replay.moment();
    match shell.runtime.timeline.go_back(replay)? {
        0 => {}
        1 => shell.notice("a definition that was made inside a process has been undone too"),
        lost => shell.notice(format!(
            "{lost} definitions that were made inside processes have been undone too"
        )),
    }
    for (class, count) in classes::outdated(shell.world()) {
        if passes_a_definition || outdated.get(&class).is_none_or(|&before| before < count) {
            let (who, whom) = match count {
                1 => (format!("1 `{class}` agent runs"), "it"),
                _ => (format!("{count} `{class}` agents run"), "them"),
            };
            shell.notice(format!(
                "{who} older code than `see {class}` shows; `{class} upgrade` moves {whom} to that"
            ));
        }
    }
    let debugger = &mut shell.prompt.debugger;
    debugger.steps.retain(|step| step.after <= then);
    take_up_world(shell);
    Ok(())
}

/// Pauses a world that has jumped in time, and finds the prompt its place there.
fn take_up_world(shell: &mut Shell<'_>) {
    shell.runtime.pace.paused |= shell.prompt.is_live;
    shell.prompt.faults.start_afresh();
    shell.prompt.check_visit(shell.runtime.world());
    attach::check_attachment(shell);
}

pub(crate) fn describe_history(runtime: &Runtime) -> String {
    let (used, budget) = (runtime.timeline.usage(), runtime.timeline.budget());
    let (from, to): (Tick, Tick) = (runtime.timeline.earliest().tick, runtime.world().now);
    format!(
        "history reaches from tick {from} to {to}, in about {} of {} MiB",
        used.div_ceil(1 << 20),
        budget >> 20
    )
}

/// A search for the last step before something became true for good.
struct Search {
    before: Replay,
    probe: Option<Replay>,
    /// How far ahead of `before` the probe looks. It doubles, and then halves.
    stride: u64,
    widening: bool,
}

impl Search {
    /// Works for a slice. True once `before` is the moment sought.
    fn narrow(&mut self, shell: &Shell<'_>, holds: impl Fn(&World) -> bool) -> bool {
        let mut fuel = Fuel::new(SLICE);
        while fuel.left() > 0 {
            let start = self.before.moment().steps;
            let mut probe = self.probe.take().unwrap_or_else(|| self.before.clone());
            if !probe.run_to(
                &shell.runtime.timeline,
                Goal::Steps(start + self.stride),
                &mut fuel,
            ) {
                self.probe = Some(probe);
            } else if holds(&probe.world) || probe.moment().steps == start {
                if self.stride == 1 {
                    return true;
                }
                (self.stride, self.widening) = (self.stride / 2, false);
            } else {
                self.before = probe;
                self.stride <<= u32::from(self.widening);
            }
            fuel.spend(SLICE / 16);
        }
        false
    }
}
