//! What a node of a run-time graph waits for, and the Forth that it is running.

use basement_image::section::{Bounded, Checked, Context, Count, Spelling, Time, is_default};
use basement_vm::limits::DELAY_TICKS;
use basement_vm::machine::{Cell, Pattern, Pid};
use serde::{Deserialize, Serialize};

use crate::vm::{self, Vm};

type Ticks = Bounded<0, DELAY_TICKS>;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    status: Status,
    round: Count,
    #[serde(default, skip_serializing_if = "is_default")]
    priority: Cell,
    #[serde(default, skip_serializing_if = "is_default")]
    duration: Ticks,
}

#[derive(Debug, Serialize, Deserialize)]
enum Status {
    Ready,
    Trying,
    /// With what is left of its duration.
    Lasting(Ticks),
    AwaitsTuple(String),
    AwaitsSignal(String),
    AwaitsStop(Cell),
    AwaitsTime,
    AwaitsChange(Vec<String>),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    piece: usize,
    context: Context,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    has_event: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    seen: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    used: u32,
}

impl Request {
    pub fn save(request: &vm::Request, vm: &Vm, spelling: Spelling<'_>) -> Request {
        let &vm::Request {
            priority,
            duration,
            round,
            ref status,
        } = request;
        let status = match status {
            vm::Status::Ready => Status::Ready,
            vm::Status::Trying => Status::Trying,
            vm::Status::Timed(_) => {
                Status::Lasting(Bounded(vm.agenda.remaining(request).unwrap_or(0)))
            }
            vm::Status::Stalled(wait) => match wait {
                vm::Wait::Tuple(pattern) => Status::AwaitsTuple(spelling.pattern(pattern)),
                vm::Wait::Signal(name) => Status::AwaitsSignal(spelling.cell(name.0)),
                vm::Wait::Stop(pid) => Status::AwaitsStop(pid.0),
                vm::Wait::Time => Status::AwaitsTime,
                vm::Wait::Change(seen) => Status::AwaitsChange(save_patterns(seen, spelling)),
            },
        };
        Request {
            status,
            round: Bounded(round),
            priority,
            duration: Bounded(duration),
        }
    }

    pub fn load(&self) -> Checked<vm::Request> {
        let (plain, stalled) = (Spelling::PLAIN, vm::Status::Stalled);
        let status = match &self.status {
            Status::Ready => vm::Status::Ready,
            Status::Trying => vm::Status::Trying,
            // The clock of each priority starts again from zero.
            Status::Lasting(left) => vm::Status::Timed(left.0),
            Status::AwaitsTuple(pattern) => stalled(vm::Wait::Tuple(plain.read_pattern(pattern)?)),
            Status::AwaitsSignal(name) => stalled(vm::Wait::Signal(plain.read_symbol(name)?)),
            Status::AwaitsStop(pid) => stalled(vm::Wait::Stop(Pid(*pid))),
            Status::AwaitsTime => stalled(vm::Wait::Time),
            Status::AwaitsChange(seen) => stalled(vm::Wait::Change(load_patterns(seen)?)),
        };
        Ok(vm::Request {
            priority: self.priority,
            duration: self.duration.0,
            round: self.round.0,
            status,
        })
    }
}

impl Job {
    pub fn save(job: &vm::Job, spelling: Spelling<'_>) -> Job {
        let &vm::Job {
            piece,
            ref context,
            deadline,
            has_event,
            ref seen,
            used,
        } = job;
        Job {
            piece,
            context: Context::save(context, spelling),
            deadline: deadline.map(Bounded),
            has_event,
            seen: save_patterns(seen, spelling),
            used,
        }
    }

    pub fn load(&self) -> Checked<vm::Job> {
        Ok(vm::Job {
            piece: self.piece,
            context: self.context.load()?,
            deadline: self.deadline.map(|tick| tick.0),
            has_event: self.has_event,
            seen: load_patterns(&self.seen)?,
            used: self.used,
        })
    }
}

fn save_patterns(patterns: &[Pattern], spelling: Spelling<'_>) -> Vec<String> {
    patterns.iter().map(|it| spelling.pattern(it)).collect()
}

fn load_patterns(patterns: &[String]) -> Checked<Vec<Pattern>> {
    let patterns = patterns.iter();
    patterns
        .map(|it| Spelling::PLAIN.read_pattern(it))
        .collect()
}
