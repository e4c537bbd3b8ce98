//! Running the world under the debugger's eye, which looks between any two steps.

use basement_vm::machine::{Fuel, Pid, Tick};
use basement_vm::source::{Diagnostic, Severity, Span};
use basement_vm::world::Halt;

use super::interest::Interests;
use crate::Session;
use crate::drive::SLICE;

/// A look costs about as much as this many plain steps.
pub(super) const STEPS_PER_LOOK: u64 = 25;

/// What one step came to.
pub(super) struct Stepped {
    /// None if the debugger has stopped the world.
    pub halt: Option<Halt>,
    /// The process that has run an instruction, if one has.
    pub ran: Option<Pid>,
}

impl Session {
    pub(crate) fn run_world_watched(&mut self, horizon: Option<Tick>) -> Option<Halt> {
        let (mut budget, mut interests) = (Fuel::new(SLICE), Interests::default());
        while budget.left() > 0 {
            match self.watched_step(horizon, &mut interests, &mut budget).halt {
                Some(Halt::OutOfFuel) => {}
                other => return other,
            }
        }
        Some(Halt::OutOfFuel)
    }

    /// Runs one instruction, or the rest of a turn in which there is nothing to see.
    pub(super) fn watched_step(
        &mut self,
        horizon: Option<Tick>,
        interests: &mut Interests,
        budget: &mut Fuel,
    ) -> Stepped {
        let sentry = self.sentry();
        let (before, mut fuel) = interests.plan(sentry, |pid| self.trace_of(pid).is_some());
        if let Some(before) = before.as_ref().filter(|before| before.on_vm) {
            self.trace_instruction(before);
        }
        let steps = self.timeline.moment().steps;
        let (halt, traffic) = self.timeline.run_tapped(horizon, &mut fuel);
        budget.spend(STEPS_PER_LOOK + fuel.used());
        budget.add_effort(fuel.effort());
        self.collect_events();

        let before = before.filter(|_| self.timeline.moment().steps > steps);
        if let Some(before) = &before {
            self.trace_step(before, &traffic);
        }
        let reason = self.sentry().reason(before.as_ref(), &traffic);
        let is_stopped = reason.is_some();
        if let Some(reason) = reason {
            self.announce_stop(reason, before.as_ref().map(|before| before.pid));
        }
        Stepped {
            halt: (!is_stopped).then_some(halt),
            ran: before
                .filter(|before| before.on_vm)
                .map(|before| before.pid),
        }
    }

    pub(super) fn announce_stop(&mut self, reason: String, pid: Option<Pid>) {
        self.debugger.shown = pid;
        self.pace.paused |= self.pace.live && pid != Some(Pid::PROMPT);
        self.report_faults(false);
        let stop = Diagnostic::new(
            format!("stopped at tick {}: {reason}", self.now()),
            Span::NOWHERE,
        );
        let mut report = self.forth.sources.report(Severity::Notice, stop);
        if let Some((pid, view)) = pid.and_then(|pid| Some((pid, self.stacks(pid)?))) {
            let resume = if pid == Pid::PROMPT {
                "0 thaw"
            } else if self.pace.live {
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
        self.outlet.report(report);
    }
}
