//! A VM as the scheduler sees it: a clock, a code segment, and the token that is on it.

use super::{Level, Settings};
use crate::machine::{Pid, Tick};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Vm {
    /// When it finished its last token.
    pub clock: Tick,
    /// The ticks that it has spent running.
    pub busy: Tick,
    /// How many processes, code words and partitions its code segment holds. Agents
    /// share their frames, so the last two can exceed the size of memory.
    pub processes: usize,
    pub words: u64,
    pub partitions: u64,
}

impl Vm {
    /// Puts a frame of so many words into the code segment.
    pub(super) fn charge(&mut self, words: u32, settings: &Settings) {
        self.processes += 1;
        self.words += u64::from(words);
        self.partitions += settings.partitions(words as usize) as u64;
    }

    /// Takes such a frame out again.
    pub(super) fn refund(&mut self, words: u32, settings: &Settings) {
        self.processes -= 1;
        self.words -= u64::from(words);
        self.partitions -= settings.partitions(words as usize) as u64;
    }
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
