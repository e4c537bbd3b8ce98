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

/// Each queue is in order of readiness, and first come first served among equals.
#[derive(Clone, Debug, Default)]
pub struct Queues {
    /// Often a node has one token in all. That lies here, and in no queue.
    lone: Option<Token>,
    lone_vm: u8,
    /// A bit for each of `queues` that holds a token.
    occupied: u64,
    /// As many as have been needed.
    queues: Vec<VecDeque<Token>>,
}

const _: () = assert!(limits::VMS <= u64::BITS as usize);

impl Queues {
    /// The tokens of one VM, first to last.
    pub fn of(&self, vm: usize) -> impl DoubleEndedIterator<Item = &Token> {
        let lone = self
            .lone
            .as_ref()
            .filter(|_| usize::from(self.lone_vm) == vm);
        lone.into_iter()
            .chain(self.queues.get(vm).into_iter().flatten())
    }

    pub fn all(&self) -> impl Iterator<Item = &Token> {
        self.lone.iter().chain(self.queues.iter().flatten())
    }

    #[inline]
    pub(super) fn lone(&self) -> Option<&Token> {
        self.lone.as_ref()
    }

    /// How many tokens one VM has.
    #[inline]
    pub fn length(&self, vm: usize) -> usize {
        match self.lone {
            Some(_) => usize::from(usize::from(self.lone_vm) == vm),
            None => self.queues.get(vm).map_or(0, VecDeque::len),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.lone.is_none() && self.occupied == 0
    }

    #[inline(always)]
    pub fn add(&mut self, vm: u8, token: Token) {
        if self.lone.is_some() {
            self.enqueue_lone();
        }
        (self.lone, self.lone_vm) = (Some(token), vm);
        if self.occupied != 0 {
            self.enqueue_lone();
        }
    }

    fn enqueue_lone(&mut self) {
        let (Some(token), vm) = (self.lone.take(), usize::from(self.lone_vm)) else {
            return;
        };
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
    #[inline(always)]
    pub(super) fn take(&mut self, vm: u8) -> Option<Token> {
        if let Some(token) = self.lone.take_if(|_| self.lone_vm == vm) {
            return Some(token);
        }
        let queue = self.queues.get_mut(usize::from(vm))?;
        if queue.len() == 1 {
            self.occupied &= !(1 << vm);
        }
        queue.pop_front()
    }

    /// The earliest tick at which a VM can begin a token, and the first VM that can then.
    #[inline(always)]
    pub(super) fn next_start(&self, vms: &[Vm]) -> Option<(Tick, u8)> {
        let start = |vm: u8, token: &Token| (token.ready.max(vms[usize::from(vm)].clock), vm);
        if let Some(token) = &self.lone {
            return Some(start(self.lone_vm, token));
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
