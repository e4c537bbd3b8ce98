//! A process as its node sees it: one row of the process table.

use std::collections::VecDeque;
use std::mem;

use super::{Position, Program, Stored};
use crate::machine::{Access, Agent, Fault, Heading, Pattern, Pid, Signal, Tick};
use crate::source::Symbol;

#[derive(Clone, Debug)]
pub struct Process {
    /// Absent only during the call that runs it.
    pub program: Option<Box<dyn Program>>,
    pub parent: Pid,
    pub class: Symbol,
    /// Where it was made. The chapter's POS column is the distance from here.
    pub home: Position,
    pub vm: u8,
    /// The code words that its VM is charged with.
    pub words: u32,
    /// Whether a token for its next turn is in a queue.
    pub queued: bool,
    pub frozen: bool,
    pub hold: Option<Hold>,
    pub main: Strand,
    pub signals: Option<Box<SignalState>>,
}

/// A process's signals and timers. Most processes have none, and stay small because this is boxed.
#[derive(Clone, Debug, Default)]
pub struct SignalState {
    /// A signal handler that has begun and not ended.
    pub handler: Option<Strand>,
    /// Signals that came when no handler could start.
    pub inbox: VecDeque<Signal>,
    pub timers: Vec<Timer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timer {
    pub signal: Symbol,
    pub due: Tick,
    pub ticket: u64,
}

/// Why a process gets no turn even if it is ready.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hold {
    Faulted(Box<Fault>),
    /// It has left its VM, and the world has yet to carry it over the link.
    Leaving(Heading),
    /// It is on the link to this node, or waits here for room.
    Arriving,
}

/// Where a process runs: in its activities, or in the signal handler that has interrupted them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Main,
    Handler,
}

/// The scheduling state of one [`Level`] of a process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Strand {
    Ready,
    /// No transition holds. A signal or the programmer may change that.
    Idle,
    Waiting(Box<Wait>),
    /// The wait is over. The process gets this reply when it repeats the instruction that blocked.
    Answered(Box<Reply>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    pub ticket: u64,
    pub until: Option<Tick>,
    pub what: Awaited,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Awaited {
    Tuple(Pattern, Access),
    Time,
    /// Any of: a matching tuple stored or removed, a turn or the end of one of
    /// these processes, a signal, or a change made from the prompt.
    Change {
        patterns: Vec<Pattern>,
        processes: Vec<Pid>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Found(Stored, Access),
    TimedOut,
}

impl Strand {
    /// Ends the wait, if there is one, and returns it.
    pub(super) fn answer(&mut self, reply: Option<Box<Reply>>) -> Option<Box<Wait>> {
        match mem::replace(self, Strand::Ready) {
            Strand::Waiting(wait) => {
                *self = reply.map_or(Strand::Ready, Strand::Answered);
                Some(wait)
            }
            other => {
                *self = other;
                None
            }
        }
    }
}

impl Process {
    pub fn program(&self) -> &dyn Program {
        let program = self.program.as_deref();
        program.expect("a program is back in its row before anyone looks")
    }

    pub fn agent(&self) -> Option<&Agent> {
        self.program.as_deref()?.downcast()
    }

    pub fn fault(&self) -> Option<&Fault> {
        match &self.hold {
            Some(Hold::Faulted(fault)) => Some(fault),
            Some(Hold::Leaving(_) | Hold::Arriving) | None => None,
        }
    }

    pub fn is_travelling(&self) -> bool {
        matches!(self.hold, Some(Hold::Leaving(_) | Hold::Arriving))
    }

    pub fn timers(&self) -> &[Timer] {
        self.signals.as_ref().map_or(&[], |signals| &signals.timers)
    }

    pub fn handler(&self) -> Option<&Strand> {
        self.signals.as_ref()?.handler.as_ref()
    }

    /// The level that the next turn belongs to.
    pub fn level(&self) -> Level {
        self.handler().map_or(Level::Main, |_| Level::Handler)
    }

    /// The state of that level.
    pub fn strand(&self) -> &Strand {
        self.handler().unwrap_or(&self.main)
    }

    pub(super) fn is_held(&self) -> bool {
        self.frozen || self.hold.is_some()
    }

    /// Whether a signal that comes now has to go to the inbox.
    pub(super) fn defers_signals(&self) -> bool {
        let is_behind =
            |signals: &SignalState| signals.handler.is_some() || !signals.inbox.is_empty();
        self.is_held() || self.signals.as_deref().is_some_and(is_behind)
    }

    /// Takes the oldest signal from the inbox, if a handler can start.
    pub(super) fn take_signal(&mut self) -> Option<Signal> {
        let may_start = !self.is_held() && self.handler().is_none();
        let signals = self.signals.as_mut().filter(|_| may_start)?;
        signals.inbox.pop_front()
    }

    pub(super) fn is_runnable(&self) -> bool {
        !self.is_held() && matches!(self.strand(), Strand::Ready | Strand::Answered(_))
    }

    pub(super) fn signals_mut(&mut self) -> &mut SignalState {
        self.signals.get_or_insert_default()
    }

    pub(super) fn end_handler(&mut self) -> Option<Strand> {
        self.signals.as_mut()?.handler.take()
    }

    /// The state of a level. The handler's is made if there is none yet.
    #[inline]
    pub(super) fn strand_mut(&mut self, level: Level) -> &mut Strand {
        match level {
            Level::Main => &mut self.main,
            Level::Handler => self.signals_mut().handler.get_or_insert(Strand::Ready),
        }
    }
}
