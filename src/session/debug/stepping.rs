//! Stepping one process. The rest of the world runs as far as it would have anyway.

use basement_forth::Done;
use basement_vm::machine::{Fault, Fuel, Pid};
use basement_vm::node::{Awaited, Strand};
use basement_vm::source::Span;
use basement_vm::world::Halt;

use super::Step;
use super::interest::Interests;
use super::sentry::is_on_vm;
use crate::Session;
use crate::drive::SLICE;
use crate::views::{Condition, why};

/// How many steps the others may take before a process that waits is given up on.
const PATIENCE: u64 = 5_000_000;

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

impl Session {
    pub fn step(&mut self, stride: Stride) -> Done {
        if self.stack().last() == Some(&Pid::PROMPT.0) {
            self.forth.pop()?;
            return self.resume_word(Some(stride));
        }
        let pid = self.pop_pid()?;
        self.pace.paused |= self.pace.live;
        let process = self.world().process(pid);
        if process.is_some_and(|process| process.fault().is_some()) {
            self.show_process(pid, true);
            return Ok(());
        }
        let was_frozen = process.is_some_and(|process| process.frozen);
        let (before, start) = (self.timeline.moment(), self.spot(pid));
        if was_frozen {
            self.set_frozen(pid, false)?;
        }
        let (mut has_run, mut last_ran) = (false, before.steps);
        self.start_task(move |session| {
            let (mut budget, mut interests) = (Fuel::new(SLICE), Interests::including(pid));
            loop {
                if budget.left() == 0 {
                    return Ok(false);
                }
                let stepped = session.watched_step(None, &mut interests, &mut budget);
                let (ran, steps) = (stepped.ran == Some(pid), session.timeline.moment().steps);
                if ran {
                    (has_run, last_ran) = (true, steps);
                }
                let goes_on = stepped.halt == Some(Halt::OutOfFuel) && steps - last_ran < PATIENCE;
                if !goes_on
                    || session.world().process(pid).is_none()
                    || (ran && session.is_there(pid, stride, start))
                {
                    break;
                }
            }
            if was_frozen && session.world().process(pid).is_some() {
                session.set_frozen(pid, true)?;
            }
            session.remember_step(Step {
                pid,
                before,
                after: session.timeline.moment(),
            });
            session.report_faults(false);
            session.show_process(pid, !has_run);
            Ok(true)
        })
    }

    fn spot(&self, pid: Pid) -> Spot {
        let process = self.world().process(pid);
        let callers = process.map(|process| process.program().callers(&self.world().library));
        let callers = callers.unwrap_or_default();
        (
            callers.len(),
            callers.first().map_or(Span::NOWHERE, |call| call.span),
        )
    }

    fn is_there(&self, pid: Pid, stride: Stride, start: Spot) -> bool {
        match stride {
            _ if !is_on_vm(self.world(), pid) => true,
            Stride::Instruction => true,
            Stride::Word => has_passed(start, self.spot(pid)),
            Stride::Activity => false,
        }
    }

    fn remember_step(&mut self, step: Step) {
        let steps = &mut self.debugger.steps;
        if steps.len() >= STEPS_KEPT {
            steps.drain(..STEPS_KEPT / 2);
        }
        steps.extend(Some(step).filter(|step| step.before != step.after));
    }

    /// Prints where a process stands, and if asked why it does not go on.
    pub fn show_process(&mut self, pid: Pid, explain: bool) {
        self.debugger.shown = Some(pid);
        let view = self.stacks(pid).map(|view| view.to_string());
        self.say(view.unwrap_or_else(|| format!("process {pid} has ended")));
        if explain {
            self.explain(pid);
        }
    }

    pub fn explain(&mut self, pid: Pid) {
        let lines = why(self.world(), &self.forth.sources, pid).unwrap_or_default();
        self.say(lines.join("\n  "));
    }

    /// The tuple that a stuck process on the prompt's node waits for.
    pub fn lacks_for_good(&self, pid: Pid) -> Option<String> {
        let (world, node) = (self.world(), self.node_here());
        let process = node.processes.get(pid)?;
        let is_stuck = Condition::of(world, node, pid, process) == Condition::Stuck;
        match process.strand() {
            Strand::Waiting(wait) if is_stuck && let Awaited::Tuple(pattern, _) = &wait.what => {
                Some(world.library.show_pattern(pattern, Some(process.class)))
            }
            _ => None,
        }
    }

    pub fn set_frozen(&mut self, pid: Pid, frozen: bool) -> Result<(), Fault> {
        self.timeline.edit(move |world| {
            world.at_process(pid, |node, now, around| {
                node.set_frozen(pid, frozen, now, around.outbox)
            })
        })
    }

    pub fn retry(&mut self) -> Done {
        let pid = self.pop_pid()?;
        if self
            .world()
            .process(pid)
            .is_none_or(|process| process.fault().is_none())
        {
            return Err(
                Fault::argument(format!("process {pid} has no fault to recover from")).into(),
            );
        }
        self.faults.start_afresh();
        Ok(self
            .timeline
            .edit(move |world| world.at_process(pid, |node, now, _| node.retry(pid, now)))?)
    }
}
