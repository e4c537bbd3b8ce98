//! The debugger. It runs the world in small steps and looks in between, so the
//! interpreter needs no hooks for it, and a run is the same with it as without.

mod interest;
mod monitor;
mod point;
mod points;
mod prompt;
mod searching;
mod stepping;
mod tracing;
mod travel;
mod watching;

use std::collections::BTreeMap;

use basement_vm::machine::{Address, Catalogue, Cell, Context, Pid, Segment};
use basement_vm::world::Moment;

pub use point::{Breakpoint, Watch};
pub(crate) use points::{
    list_points, remove_breakpoint, remove_watch, set_breakpoint, set_trace, set_watch,
};
pub(crate) use prompt::{after_prompt_step, before_prompt_step, debug_word, resume_word};
pub(crate) use searching::{go_back, who_took};
pub use stepping::Stride;
pub(crate) use stepping::{explain, retry, set_frozen, show_process, step, tuple_that_never_comes};
pub(crate) use travel::{back, describe_history, fast_forward, rewind, who_wrote};
pub(crate) use watching::run_world_watched;

#[derive(Debug, Default)]
pub struct Debugger {
    pub breakpoints: Catalogue<Breakpoint>,
    pub watches: Catalogue<Watch>,
    /// The processes being traced; `None` stands for all.
    pub traces: BTreeMap<Option<Pid>, Detail>,
    /// The process that was stopped or shown last, until the screen has turned to it.
    pub shown: Option<Pid>,
    /// Set by the screen once it has seen this world. Loading another world resets the
    /// debugger, and so tells the screen to begin its plots again.
    pub is_on_screen: bool,
    /// The steps that `back` can undo, newest last.
    steps: Vec<StepRecord>,
    /// A word of the prompt's own that has been stopped.
    suspended: Option<prompt::Suspended>,
}

/// How much a trace shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Activities,
    Instructions,
}

#[derive(Clone, Copy, Debug)]
struct StepRecord {
    pid: Pid,
    before: Moment,
    after: Moment,
}

impl Debugger {
    /// Whether there is a breakpoint or a watch.
    pub fn has_points(&self) -> bool {
        !(self.breakpoints.is_empty() && self.watches.is_empty())
    }

    pub fn watches_world(&self) -> bool {
        self.has_points() || !self.traces.is_empty()
    }

    pub fn watches_prompt(&self) -> bool {
        self.suspended
            .as_ref()
            .is_some_and(prompt::Suspended::is_running)
            || self
                .breakpoints
                .tagged(point::IN_PROMPT)
                .any(|point| point.in_prompt)
            || self
                .watches
                .tagged(point::IN_PROMPT)
                .any(|watch| matches!(watch, Watch::Cell { .. }))
    }

    /// The stopped word, without the text interpreter's own return addresses.
    pub fn suspended_word(&self) -> Option<Context> {
        let mut context = self.suspended.as_ref()?.context.clone();
        let is_system = |cell: &&Cell| {
            Address::from_cell(**cell).is_some_and(|at| at.segment == Segment::GLOBAL)
        };
        context
            .returns
            .drain(..context.returns.iter().take_while(is_system).count());
        Some(context)
    }

    /// Drops the word that is being stepped, since an error has ended it.
    pub fn forget_stepping(&mut self) {
        self.suspended.take_if(|word| word.is_running());
    }
}
