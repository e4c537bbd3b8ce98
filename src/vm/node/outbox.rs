//! What a node has to tell the world. The core does no I/O; it leaves it here.

use super::{Position, Program, Stored};
use crate::machine::{Call, Fault, Heading, Pid, Signal, Tick};
use crate::source::{Name, Span, Symbol};

#[derive(Clone, Debug, Default)]
pub struct Outbox {
    pub events: Vec<Event>,
    pub mail: Vec<Mail>,
    pub life_events: Vec<LifeEvent>,
    /// The steps taken: instructions, the start and end of each token, and
    /// entries of the agenda. Their count names a moment of a run.
    pub steps: u64,
    /// When the latest step began.
    pub clock: Tick,
    /// When the last token to finish did so.
    pub busy_until: Tick,
    /// Whether the prompt's wait has ended.
    pub prompt_served: bool,
    /// Collects every tuple that is stored or removed. Only the debugger sets it.
    pub tap: Option<Vec<Traffic>>,
}

impl Outbox {
    /// Records an event of a process in the present step.
    pub(super) fn report(
        &mut self,
        node: Position,
        pid: Pid,
        program: &dyn Program,
        what: EventKind,
    ) {
        self.events.push(Event {
            at: self.clock,
            node,
            pid,
            class: program.class(),
            what,
        });
    }

    /// Records that a signal has found its process ended, and so has no class to name.
    pub(crate) fn report_undelivered(&mut self, node: Position, pid: Pid, signal: Signal) {
        self.events.push(Event {
            at: self.clock,
            node,
            pid,
            class: Name::default(),
            what: EventKind::Undelivered(signal),
        });
    }

    /// Records that a process is born or ends in the present step.
    pub(super) fn record_life_event(&mut self, node: Position, pid: Pid, is_birth: bool) {
        let at = self.clock;
        self.life_events.push(LifeEvent {
            at,
            node,
            pid,
            is_birth,
        });
    }

    #[inline(always)]
    pub(super) fn record_traffic(&mut self, tuple: &Stored, stored: bool) {
        if let Some(tap) = &mut self.tap {
            let tuple = tuple.clone();
            tap.push(Traffic {
                tuple,
                stored,
                taker: None,
            });
        }
    }

    /// Records that the tuple which has just been written goes straight to a waiter.
    #[inline(always)]
    pub(super) fn record_taker(&mut self, pid: Pid) {
        if let Some(written) = self.tap.as_mut().and_then(|tap| tap.last_mut()) {
            written.taker = Some(pid);
        }
    }
}

/// A tuple that has been written, or else removed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Traffic {
    pub tuple: Stored,
    pub stored: bool,
    /// The waiter that has taken it as it was written.
    pub taker: Option<Pid>,
}

/// Something for the programmer to see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// When the token that caused it began.
    pub at: Tick,
    pub node: Position,
    pub pid: Pid,
    pub class: Name,
    pub what: EventKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EventKind {
    Printed(Vec<u8>),
    /// A message that is no part of the program's output.
    Remarked(String),
    Faulted {
        fault: Fault,
        callers: Vec<Call>,
    },
    /// A word ended with cells still on the stack.
    Leftovers {
        word: Name,
        end: Span,
        cells: usize,
    },
    /// The process has arrived where no VM has room, and waits for some.
    NoRoom,
    /// A signal for the process has been dropped, since it has ended.
    Undelivered(Signal),
}

/// Something that has to cross a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mail {
    pub from: Position,
    /// When the token that sent it began.
    pub posted: Tick,
    /// When the instruction that sent it ran.
    pub sent: Tick,
    /// The process that moves, or that the signal or kill is for.
    pub pid: Pid,
    pub cargo: Cargo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cargo {
    Process(Heading),
    Signal(Signal),
    Kill,
    /// The process waits to be taken to another host.
    Passage(Symbol),
}

/// A birth or an end, for the world's census.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LifeEvent {
    pub at: Tick,
    pub node: Position,
    pub pid: Pid,
    pub is_birth: bool,
}
