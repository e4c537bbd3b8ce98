//! The session's own settings, to an image and back.

use basement_image::seat::{self, Bookmark, Bounded, Seat, Trace};
use basement_vm::machine::{Pattern, Pid};
use basement_vm::node::Position;

use crate::Session;
use crate::debug::{Breakpoint, Debugger, Detail, Watch};

impl Session {
    pub(super) fn seat(&self, bookmark: Option<Bookmark>) -> Seat {
        let debugger = &self.debugger;
        let breakpoints = debugger.breakpoints.iter().map(|point| seat::Breakpoint {
            name: point.name.clone(),
            condition: point.condition.map(Into::into),
            in_prompt: point.in_prompt,
        });
        let watches = debugger.watches.iter().map(|watch| match watch {
            Watch::Variable(name) => seat::Watch::Variable(name.clone()),
            Watch::Cell { name, address } => seat::Watch::Cell(name.clone(), *address),
            Watch::Tuples(pattern) => seat::Watch::Tuples(pattern.fields().collect()),
        });
        let traces = debugger.traces.iter().map(|(who, &detail)| Trace {
            pid: who.map(|pid| pid.0),
            instructions: detail == Detail::Instructions,
        });
        let attached = self.attached.filter(|&pid| self.agent_of(pid).is_ok());
        Seat {
            visiting: (self.visiting.x, self.visiting.y),
            attached: attached.map(|pid| pid.0),
            paused: self.pace.paused,
            pace: Bounded(self.pace.ticks_per_second),
            history_budget: Bounded(self.timeline.usage().1 as u64),
            breakpoints: breakpoints.collect(),
            watches: watches.collect(),
            traces: traces.collect(),
            bookmark,
        }
    }

    pub(super) fn take_seat(&mut self, seat: Seat) {
        let (x, y) = seat.visiting;
        self.visiting = Position { y, x };
        self.set_attached(seat.attached.map(Pid));
        (self.pace.paused, self.pace.ticks_per_second) = (seat.paused, seat.pace.0);
        self.pace.restart(self.now());
        let budget = usize::try_from(seat.history_budget.0).unwrap_or(usize::MAX);
        self.timeline.set_budget(budget);

        let breakpoints = seat.breakpoints.into_iter().map(|point| Breakpoint {
            name: point.name,
            condition: point.condition.map(Into::into),
            in_prompt: point.in_prompt,
        });
        let watches = seat.watches.into_iter().filter_map(|watch| match watch {
            seat::Watch::Variable(name) => Some(Watch::Variable(name)),
            seat::Watch::Cell(name, address) => Some(Watch::Cell { name, address }),
            seat::Watch::Tuples(fields) => Pattern::new(fields).ok().map(Watch::Tuples),
        });
        let traces = seat.traces.into_iter().map(|trace| {
            let detail = match trace.instructions {
                true => Detail::Instructions,
                false => Detail::Activities,
            };
            (trace.pid.map(Pid), detail)
        });
        self.debugger = Debugger::default();
        self.debugger.breakpoints.extend(breakpoints);
        self.debugger.watches.extend(watches);
        self.debugger.traces.extend(traces);
    }
}
