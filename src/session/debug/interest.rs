//! Which instructions the debugger has to see one by one.
//!
//! The code of a frame shows whether a breakpoint or watch can be met in it, and where.
//! Everything else runs a whole turn at a time, at full speed.

use std::sync::Arc;

use basement_vm::machine::{Agent, Code, Frame, Fuel, Op, Pid, Property, Stage};
use basement_vm::node::Level;
use rustc_hash::FxHashMap;

use super::Watch;
use super::monitor::{Before, Monitor};
use super::point::{ON_TUPLES, ON_VARIABLE, tag_of};
use super::points::{names, unqualified};
use crate::drive::SLICE;

/// How much of the agents of one frame has to be seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Interest {
    Nothing,
    /// Each turn, until its activity or handler has begun.
    Beginnings,
    Everything,
}

/// The interest of each frame. It holds only while the breakpoints, watches and library stay
/// the same.
#[derive(Debug, Default)]
pub struct Interests {
    /// A process that is single-stepped whatever its frame has.
    focus: Option<Pid>,
    /// Keyed by the address of the frame, which is held so that no other frame gets that
    /// address.
    frames: FxHashMap<usize, (Arc<Frame>, Interest)>,
}

impl Interests {
    pub fn including(focus: Pid) -> Interests {
        Interests {
            focus: Some(focus),
            ..Interests::default()
        }
    }

    /// The process whose next step has to be seen, if any, and the fuel to run on.
    pub fn plan(
        &mut self,
        monitor: Monitor<'_>,
        is_traced: impl Fn(Pid) -> bool,
    ) -> (Option<Before>, Fuel) {
        match monitor.world.next_process() {
            Some(pid) if !is_traced(pid) && self.may_run_on(pid, monitor) => {
                (None, Fuel::new(SLICE))
            }
            next => (next.and_then(|pid| monitor.look_before(pid)), Fuel::new(1)),
        }
    }

    fn may_run_on(&mut self, pid: Pid, monitor: Monitor<'_>) -> bool {
        let node = monitor
            .world
            .locate(pid)
            .filter(|_| self.focus != Some(pid));
        let Some((node, process)) = node.and_then(|it| Some((it, it.processes.get(pid)?))) else {
            return false;
        };
        let Some(agent) = process.agent().filter(|agent| runs_in_its_frame(agent)) else {
            return monitor.breakpoints.is_empty() && monitor.watches.is_empty();
        };
        let known = self.frames.entry(Arc::as_ptr(&agent.frame).addr());
        let (_, interest) =
            known.or_insert_with(|| (agent.frame.clone(), interest_in(&agent.frame, monitor)));
        match (*interest, node.turn.filter(|turn| turn.pid == pid)) {
            (Interest::Nothing, _) => true,
            (Interest::Beginnings, Some(turn)) => {
                turn.level == Level::Handler || matches!(agent.control.stage, Stage::Inside(_))
            }
            (Interest::Beginnings | Interest::Everything, _) => false,
        }
    }
}

fn runs_in_its_frame(agent: &Agent) -> bool {
    let extra = agent.extra.as_ref();
    extra.is_none_or(|extra| extra.side.is_empty() && extra.upgrade.is_none())
}

fn has_any(code: &Code, is_sought: impl Fn(Op) -> bool) -> bool {
    code.body.ops.iter().copied().any(is_sought)
}

fn interest_in(frame: &Frame, monitor: Monitor<'_>) -> Interest {
    let (code, class) = (&frame.code, frame.class());
    let (global, uses_global) = (
        frame.origin.global(&monitor.world.library),
        frame.uses_dictionary(),
    );
    let does = |property| {
        let is_sought = |op: Op| op.has(property);
        has_any(code, is_sought) || (uses_global && has_any(global, is_sought))
    };
    let is_watched = |watch: &Watch| match watch {
        Watch::Variable(name) => code.find(unqualified(name, class)).is_some(),
        Watch::Tuples(_) => does(Property::MovesTuples),
        Watch::Cell { .. } => false,
    };
    let is_point = |name: &str| {
        monitor.breakpoints.tagged(tag_of(name)).any(|point| {
            let typed = unqualified(&point.name, class);
            names(typed, name)
                || typed
                    .split_once("->")
                    .is_some_and(|(_, to)| names(to, name))
        })
    };
    let is_called = |op| matches!(op, Op::Call(row) if is_point(&code.name(row)));
    let has_points = !(monitor.breakpoints.is_empty() && monitor.watches.is_empty());
    if (has_points && does(Property::Indirect))
        || monitor.watches.tagged(ON_TUPLES).take(1).any(is_watched)
        || monitor.watches.tagged(ON_VARIABLE).any(is_watched)
        || has_any(code, is_called)
        || (uses_global && global.lut.iter().any(|row| is_point(&row.name)))
    {
        Interest::Everything
    } else if code.lut.iter().any(|row| is_point(&row.name)) {
        Interest::Beginnings
    } else {
        Interest::Nothing
    }
}
