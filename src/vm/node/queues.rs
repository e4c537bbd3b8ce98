//! The queues of coloured tokens, one for each VM.

use std::collections::VecDeque;

use super::Vm;
use crate::limits;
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

/// A queue of tokens for each VM, sorted by `ready`, and first come first served among equals.
///
/// A node often has just one token. That one is kept inline, and a bit mask tells which queues
/// have others, so that such a node never has to load its queues from the heap.
#[derive(Clone, Debug, Default)]
pub struct Queues {
    /// A token and its VM. All of `queues` are empty while this is set.
    only: Option<(Token, u8)>,
    /// A bit for each of `queues` that holds a token.
    occupied: u64,
    /// By VM. It grows when a VM first needs a queue.
    queues: Vec<VecDeque<Token>>,
}

const _: () = assert!(limits::VMS <= u64::BITS as usize);

impl Queues {
    /// The tokens of one VM, first to last.
    pub fn of(&self, vm: usize) -> impl DoubleEndedIterator<Item = &Token> {
        let only = self.only().filter(|_| self.length(vm) > 0);
        only.into_iter()
            .chain(self.queues.get(vm).into_iter().flatten())
    }

    pub fn all(&self) -> impl Iterator<Item = &Token> {
        self.only().into_iter().chain(self.queues.iter().flatten())
    }

    /// The inline token, if there is one.
    pub(super) fn only(&self) -> Option<&Token> {
        self.only.as_ref().map(|(token, _)| token)
    }

    /// How many tokens one VM has.
    pub fn length(&self, vm: usize) -> usize {
        match self.only {
            Some((_, own)) => usize::from(usize::from(own) == vm),
            None => self.queues.get(vm).map_or(0, VecDeque::len),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.only.is_none() && self.occupied == 0
    }

    pub fn add(&mut self, vm: u8, token: Token) {
        if self.is_empty() {
            self.only = Some((token, vm));
        } else {
            self.spill();
            self.enqueue(vm.into(), token);
        }
    }

    fn spill(&mut self) {
        if let Some((token, vm)) = self.only.take() {
            self.enqueue(vm.into(), token);
        }
    }

    fn enqueue(&mut self, vm: usize, token: Token) {
        if self.queues.len() <= vm {
            self.queues.resize_with(vm + 1, VecDeque::new);
        }
        self.occupied |= 1 << vm;
        let queue = &mut self.queues[vm];
        if queue.back().is_none_or(|last| last.ready <= token.ready) {
            queue.push_back(token);
        } else {
            let at = queue.partition_point(|queued| queued.ready <= token.ready);
            queue.insert(at, token);
        }
    }

    /// Takes the first token of a VM.
    pub(super) fn take(&mut self, vm: u8) -> Option<Token> {
        if let Some((token, _)) = self.only.take_if(|(_, own)| *own == vm) {
            return Some(token);
        }
        let queue = self.queues.get_mut(usize::from(vm))?;
        if queue.len() == 1 {
            self.occupied &= !(1 << vm);
        }
        queue.pop_front()
    }

    /// The earliest tick at which a VM can begin a token, and the lowest VM that can.
    #[inline(always)]
    pub(super) fn next_start(&self, vms: &[Vm]) -> Option<(Tick, u8)> {
        let start = |vm: u8, token: &Token| (token.ready.max(vms[usize::from(vm)].clock), vm);
        if let Some((token, vm)) = &self.only {
            return Some(start(*vm, token));
        }
        let (mut left, mut earliest) = (self.occupied, None);
        while left != 0 {
            let vm = left.trailing_zeros() as u8;
            let own = start(vm, self.queues[usize::from(vm)].front()?);
            earliest = earliest.filter(|&(at, _)| at <= own.0).or(Some(own));
            left &= left - 1;
        }
        earliest
    }
}
