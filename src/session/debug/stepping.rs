//! Stepping one process. The rest of the world runs as far as it would have anyway.

use basement_forth::Done;
use basement_vm::machine::{Fault, Fuel, Pid};
use basement_vm::node::{Awaited, Strand};
use basement_vm::source::Span;
use basement_vm::world::edits::Control;
use basement_vm::world::{Halt, World};

use super::interest::Interests;
use super::monitor::is_on_vm;
use super::{StepRecord, prompt, watching};
use crate::drive::SLICE;
use crate::notices::Lapse;
use crate::views::{Condition, why};
use crate::{Prompt, Runtime, Shell, faults, views};

/// A step of a waiting process is abandoned after the other processes have taken so many
/// steps.
const LONGEST_WAIT: u64 = 5_000_000;

/// How many steps `back` can undo one by one; beyond them it goes by instruction.
const STEPS_KEPT: usize = 10_000;

/// How far one step goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Instruction,
    /// One word of the source, with all that it calls.
    Word,
    /// To the end of the turn: the activity ends, blocks or moves.
    Activity,
}

/// How deep in calls a process is, and at which word.
type Spot = (usize, Span);

/// Whether a process that has run an instruction has finished the word at `start`.
pub(super) fn has_passed(start: Spot, now: Spot) -> bool {
    now.0 < start.0 || (now.0 == start.0 && (now.1 != start.1 || now.1.is_nowhere()))
}

pub(crate) fn step(shell: &mut Shell<'_>, stride: Stride) -> Done {
    if shell.prompt.stack().last() == Some(&Pid::PROMPT.0) {
        shell.prompt.forth.pop()?;
        return prompt::resume_word(shell, Some(stride));
    }
    let pid = shell.pop_pid()?;
    shell.runtime.pace.paused |= shell.prompt.is_live;
    let process = shell.world().process(pid);
    if process.is_some_and(|process| process.fault().is_some()) {
        show_process(shell, pid, true);
        return Ok(());
    }
    let was_frozen = process.is_some_and(|process| process.frozen);
    let (before, start) = (shell.runtime.timeline.moment(), spot(shell.world(), pid));
    if was_frozen {
        set_frozen(shell.runtime, pid, false)?;
    }
    let (mut has_run, mut last_ran) = (false, before.steps);
    shell.prompt.start_task(move |shell| {
        let (mut budget, mut interests) = (Fuel::new(SLICE), Interests::including(pid));
        loop {
            if budget.left() == 0 {
                return Ok(false);
            }
            let stepped = watching::watched_step(shell, None, &mut interests, &mut budget);
            let (ran, steps) = (
                stepped.ran == Some(pid),
                shell.runtime.timeline.moment().steps,
            );
            if ran {
                (has_run, last_ran) = (true, steps);
            }
            let goes_on = stepped.halt == Some(Halt::OutOfFuel) && steps - last_ran < LONGEST_WAIT;
            if !goes_on
                || shell.world().process(pid).is_none()
                || (ran && is_there(shell.world(), pid, stride, start))
            {
                break;
            }
        }
        if was_frozen && shell.world().process(pid).is_some() {
            set_frozen(shell.runtime, pid, true)?;
        }
        remember_step(
            shell.prompt,
            StepRecord {
                pid,
                before,
                after: shell.runtime.timeline.moment(),
            },
        );
        faults::report_faults(shell, false);
        show_process(shell, pid, !has_run);
        Ok(true)
    })
}

fn spot(world: &World, pid: Pid) -> Spot {
    let process = world.process(pid);
    let callers = process.map(|process| process.program().callers(&world.library));
    let callers = callers.unwrap_or_default();
    (
        callers.len(),
        callers.first().map_or(Span::NOWHERE, |call| call.span),
    )
}

fn is_there(world: &World, pid: Pid, stride: Stride, start: Spot) -> bool {
    match stride {
        _ if !is_on_vm(world, pid) => true,
        Stride::Instruction => true,
        Stride::Word => has_passed(start, spot(world, pid)),
        Stride::Activity => false,
    }
}

fn remember_step(prompt: &mut Prompt, step: StepRecord) {
    let steps = &mut prompt.debugger.steps;
    if steps.len() >= STEPS_KEPT {
        steps.drain(..STEPS_KEPT / 2);
    }
    steps.extend(Some(step).filter(|step| step.before != step.after));
}

/// Prints where a process stands, and if asked why it does not go on.
pub(crate) fn show_process(shell: &mut Shell<'_>, pid: Pid, says_why: bool) {
    shell.prompt.debugger.shown = Some(pid);
    let view = views::stacks(shell, pid).map(|view| view.to_string());
    shell.say(view.unwrap_or_else(|| format!("process {pid} has ended")));
    if says_why {
        explain(shell, pid);
    }
}

pub(crate) fn explain(shell: &mut Shell<'_>, pid: Pid) {
    let lines = why(shell.world(), &shell.prompt.forth.sources, pid).unwrap_or_default();
    shell.say(lines.join("\n  "));
}

/// The tuple that a stuck process on the prompt's node waits for.
pub(crate) fn tuple_that_never_comes(shell: &Shell<'_>, pid: Pid) -> Option<String> {
    let (world, node) = (shell.world(), shell.node_here());
    let process = node.processes.get(pid)?;
    let is_stuck = Condition::of(world, node, pid, process) == Condition::Stuck;
    match process.strand() {
        Strand::Waiting(wait) if is_stuck && let Awaited::Tuple(pattern, _) = &wait.what => {
            Some(world.library.show_pattern(pattern, Some(process.class)))
        }
        _ => None,
    }
}

pub(crate) fn set_frozen(runtime: &mut Runtime, pid: Pid, frozen: bool) -> Result<(), Fault> {
    runtime.timeline.edit(Control::SetFrozen(pid, frozen))
}

pub(crate) fn retry(shell: &mut Shell<'_>) -> Done {
    let pid = shell.pop_pid()?;
    if shell
        .world()
        .process(pid)
        .is_none_or(|process| process.fault().is_none())
    {
        return Err(Fault::argument(format!("process {pid} has no fault to recover from")).into());
    }
    shell.prompt.faults.start_afresh();
    shell.edit(Control::Retry(pid))?;
    if shell.world().process(pid).is_some_and(|it| it.frozen) {
        let message = format!("process {pid} is still frozen; `{pid} thaw` lets it go on");
        shell.prompt.note_lapse(Lapse::Held, message);
    }
    Ok(())
}
