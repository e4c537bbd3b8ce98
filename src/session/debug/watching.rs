//! Running the world while there are breakpoints, watches or traces, which are checked between
//! steps.

use basement_vm::machine::{Fuel, Pid, Tick};
use basement_vm::source::{Diagnostic, Severity, Span};
use basement_vm::world::Halt;

use super::interest::Interests;
use super::{monitor, tracing};
use crate::drive::SLICE;
use crate::{Shell, faults, output, views};

/// One check costs about as much as this many plain steps.
pub(super) const STEPS_PER_CHECK: u64 = 25;

/// The result of one step.
pub(super) struct Stepped {
    /// None if the debugger has stopped the world.
    pub halt: Option<Halt>,
    /// The process that has run an instruction, if one has.
    pub ran: Option<Pid>,
}

pub(crate) fn run_world_watched(shell: &mut Shell<'_>, horizon: Option<Tick>) -> Option<Halt> {
    let (mut budget, mut interests) = (Fuel::new(SLICE), Interests::default());
    while budget.left() > 0 {
        match watched_step(shell, horizon, &mut interests, &mut budget).halt {
            Some(Halt::OutOfFuel) => {}
            other => return other,
        }
    }
    Some(Halt::OutOfFuel)
}

/// Runs one instruction, or the rest of a turn in which there is nothing to see.
pub(super) fn watched_step(
    shell: &mut Shell<'_>,
    horizon: Option<Tick>,
    interests: &mut Interests,
    budget: &mut Fuel,
) -> Stepped {
    let monitor = monitor::monitor(shell);
    let (before, mut fuel) = interests.plan(monitor, |pid| {
        tracing::trace_of(shell.prompt, pid).is_some()
    });
    if let Some(before) = before.as_ref().filter(|before| before.on_vm) {
        tracing::trace_instruction(shell, before);
    }
    let steps = shell.runtime.timeline.moment().steps;
    let (halt, traffic) = shell.runtime.timeline.run_tapped(horizon, &mut fuel);
    budget.spend(STEPS_PER_CHECK + fuel.used());
    budget.add_effort(fuel.effort());
    output::collect_events(shell);

    let before = before.filter(|_| shell.runtime.timeline.moment().steps > steps);
    if let Some(before) = &before {
        tracing::trace_step(shell, before, &traffic);
    }
    let reason = monitor::monitor(shell).reason(before.as_ref(), &traffic);
    let is_stopped = reason.is_some();
    if let Some(reason) = reason {
        announce_stop(shell, reason, before.as_ref().map(|before| before.pid));
    }
    Stepped {
        halt: (!is_stopped).then_some(halt),
        ran: before
            .filter(|before| before.on_vm)
            .map(|before| before.pid),
    }
}

pub(super) fn announce_stop(shell: &mut Shell<'_>, reason: String, pid: Option<Pid>) {
    shell.prompt.debugger.shown = pid;
    shell.runtime.pace.paused |= shell.prompt.is_live && pid != Some(Pid::PROMPT);
    faults::report_faults(shell, false);
    let stop = Diagnostic::new(
        format!("stopped at tick {}: {reason}", shell.now()),
        Span::NOWHERE,
    );
    let mut report = shell.prompt.forth.sources.report(Severity::Notice, stop);
    if let Some((pid, view)) = pid.and_then(|pid| Some((pid, views::stacks(shell, pid)?))) {
        let resume = if pid == Pid::PROMPT {
            "0 thaw"
        } else if shell.prompt.is_live {
            "go"
        } else {
            "settle"
        };
        report.place = view.place;
        let (heading, depth, cells) = (view.heading, view.data.len(), view.data.join(" "));
        report.notes.push(match view.panels.is_empty() {
            true => format!("{heading}; its stack is <{depth}> {cells}"),
            false => format!("{heading}; `{pid} .stacks` shows its state"),
        });
        report.help = Some(format!(
            "`{pid} step` goes on by one instruction, and `{resume}` to the end"
        ));
    }
    shell.prompt.output.report(report);
}
