//! The session's own settings, to an image and back.

use basement_image::settings::{self, Bookmark, Bounded, Settings, Trace};
use basement_vm::machine::{Pattern, Pid};
use basement_vm::node::Position;

use crate::debug::{Breakpoint, Debugger, Detail, Watch};
use crate::{Prompt, Shell, attach};

pub(super) fn settings(shell: &Shell<'_>, bookmark: Option<Bookmark>) -> Settings {
    let Prompt {
        debugger,
        visiting,
        attached,
        // These have parts of the image to themselves.
        forth: _,
        notations: _,
        // The rest belongs to this run of the program, or to the line in progress.
        role: _,
        is_live: _,
        drives_world: _,
        output: _,
        broadcast: _,
        wants_screen: _,
        draft: _,
        has_failed: _,
        labels: _,
        switches: _,
        state: _,
        task: _,
        wait: _,
        faults: _,
        hints: _,
        notices: _,
        lessons: _,
        saved: _,
        recorder: _,
    } = &*shell.prompt;
    let breakpoints = debugger.breakpoints.iter().cloned();
    let breakpoints = breakpoints.map(
        |Breakpoint {
             name,
             condition,
             in_prompt,
         }| settings::Breakpoint {
            name,
            condition: condition.map(Into::into),
            in_prompt,
        },
    );
    let watches = debugger.watches.iter().map(|watch| match watch {
        Watch::Variable(name) => settings::Watch::Variable(name.clone()),
        Watch::Cell { name, address } => settings::Watch::Cell(name.clone(), *address),
        Watch::Tuples(pattern) => settings::Watch::Tuples(pattern.fields().collect()),
    });
    let traces = debugger.traces.iter().map(|(who, &detail)| Trace {
        pid: who.map(|pid| pid.0),
        instructions: detail == Detail::Instructions,
    });
    let attached = attached.filter(|&pid| attach::agent_of(shell.world(), pid).is_ok());
    Settings {
        visiting: (visiting.x, visiting.y),
        attached: attached.map(|pid| pid.0),
        paused: shell.runtime.pace.paused,
        pace: Bounded(shell.runtime.pace.ticks_per_second),
        history_budget: Bounded(shell.runtime.timeline.budget() as u64),
        breakpoints: breakpoints.collect(),
        watches: watches.collect(),
        traces: traces.collect(),
        bookmark,
    }
}

pub(super) fn apply_settings(shell: &mut Shell<'_>, settings: Settings) {
    let (x, y) = settings.visiting;
    shell.prompt.visiting = Position { y, x };
    shell.prompt.set_attached(settings.attached.map(Pid));
    shell.runtime.pace.paused = settings.paused;
    shell.runtime.pace.ticks_per_second = settings.pace.0;
    shell.runtime.pace.restart(shell.now());
    let budget = usize::try_from(settings.history_budget.0).unwrap_or(usize::MAX);
    shell.runtime.timeline.set_budget(budget);

    let breakpoints = settings.breakpoints.into_iter().map(|point| Breakpoint {
        name: point.name,
        condition: point.condition.map(Into::into),
        in_prompt: point.in_prompt,
    });
    let watches = settings
        .watches
        .into_iter()
        .filter_map(|watch| match watch {
            settings::Watch::Variable(name) => Some(Watch::Variable(name)),
            settings::Watch::Cell(name, address) => Some(Watch::Cell { name, address }),
            settings::Watch::Tuples(fields) => Pattern::new(fields).ok().map(Watch::Tuples),
        });
    let traces = settings.traces.into_iter().map(|trace| {
        let detail = match trace.instructions {
            true => Detail::Instructions,
            false => Detail::Activities,
        };
        (trace.pid.map(Pid), detail)
    });
    shell.prompt.debugger = Debugger::default();
    shell.prompt.debugger.breakpoints = breakpoints.collect();
    shell.prompt.debugger.watches = watches.into_iter().collect();
    shell.prompt.debugger.traces.extend(traces);
}
