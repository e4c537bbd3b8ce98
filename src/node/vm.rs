//! A VM as the scheduler sees it: a clock and a queue of coloured tokens.

use std::collections::VecDeque;

use super::Level;
use crate::machine::{Pid, Signal, Tick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// The process's next activity, or its first.
    Process,
    /// Something that the process waited for has happened.
    Wake,
    /// A handler is to run; the argument travels with the token.
    Signal(Signal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub pid: Pid,
    pub colour: Colour,
    /// The earliest tick at which it can run.
    pub ready: Tick,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Vm {
    /// When it finished its last token.
    pub clock: Tick,
    /// In order of readiness, and first come first served among equals.
    pub queue: VecDeque<Token>,
    /// The ticks that it has spent running.
    pub busy: Tick,
    /// What its code segment holds.
    pub processes: usize,
    pub words: usize,
    pub partitions: usize,
}

/// A token on its VM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub pid: Pid,
    pub vm: u8,
    pub level: Level,
    pub start: Tick,
    /// The instructions run so far.
    pub used: Tick,
}

impl Vm {
    #[inline]
    pub fn enqueue(&mut self, token: Token) {
        if self
            .queue
            .back()
            .is_none_or(|last| last.ready <= token.ready)
        {
            self.queue.push_back(token);
        } else {
            let at = self
                .queue
                .partition_point(|queued| queued.ready <= token.ready);
            self.queue.insert(at, token);
        }
    }

    /// When it could begin its next token.
    #[inline]
    pub fn next_start(&self) -> Option<Tick> {
        Some(self.queue.front()?.ready.max(self.clock))
    }
}
