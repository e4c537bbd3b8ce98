//! The queues of coloured tokens, one for each VM.

use std::collections::VecDeque;

use super::Vm;
use crate::limits;
use crate::machine::{Pid, Signal, Tick, footprint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// The process's next activity, or its first.
    Process,
    /// Something that the process waited for has happened.
    Wake,
    /// A handler is to run; the argument travels with the token.
    Signal(Signal),
    /// A handler is to run for the oldest signal of a long inbox.
    Inbox,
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
    queues: Vec<Queue>,
}

const _: () = assert!(limits::VMS <= u64::BITS as usize);

/// The tokens of one VM: those of `head`, and then those of `tail`.
///
/// Most tokens are appended. But an activity is run whole, so it can queue many for later ticks,
/// and the next turns then insert theirs among those. As in a gap buffer, the queue is kept split
/// at the last insertion, which is near the next.
#[derive(Clone, Debug, Default)]
struct Queue {
    head: VecDeque<Token>,
    tail: VecDeque<Token>,
}

impl Queue {
    fn len(&self) -> usize {
        self.head.len() + self.tail.len()
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = &Token> {
        self.head.iter().chain(&self.tail)
    }

    #[inline(always)]
    fn first(&self) -> Option<&Token> {
        self.head.front().or_else(|| self.tail.front())
    }

    fn take(&mut self) -> Option<Token> {
        self.head.pop_front().or_else(|| self.tail.pop_front())
    }

    fn add(&mut self, token: Token) {
        let last = self.tail.back().or_else(|| self.head.back());
        if last.is_none_or(|last| last.ready <= token.ready) {
            return self.tail.push_back(token);
        }
        while let Some(earlier) = self.tail.pop_front_if(|it| it.ready <= token.ready) {
            self.head.push_back(earlier);
        }
        while let Some(later) = self.head.pop_back_if(|it| it.ready > token.ready) {
            self.tail.push_front(later);
        }
        self.head.push_back(token);
    }
}

impl Queues {
    /// The tokens of one VM, first to last.
    pub fn of(&self, vm: usize) -> impl DoubleEndedIterator<Item = &Token> {
        let only = self.only().filter(|_| self.length(vm) > 0);
        only.into_iter()
            .chain(self.queues.get(vm).into_iter().flat_map(Queue::iter))
    }

    pub fn all(&self) -> impl Iterator<Item = &Token> {
        self.only()
            .into_iter()
            .chain(self.queues.iter().flat_map(Queue::iter))
    }

    /// The inline token, if there is one.
    pub(super) fn only(&self) -> Option<&Token> {
        self.only.as_ref().map(|(token, _)| token)
    }

    /// How many tokens one VM has.
    pub fn length(&self, vm: usize) -> usize {
        match self.only {
            Some((_, own)) => usize::from(usize::from(own) == vm),
            None => self.queues.get(vm).map_or(0, Queue::len),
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
            self.queues.resize_with(vm + 1, Queue::default);
        }
        self.occupied |= 1 << vm;
        self.queues[vm].add(token);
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
        queue.take()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let bytes = |queue: &Queue| footprint::deque(&queue.head) + footprint::deque(&queue.tail);
        footprint::vec(&self.queues) + self.queues.iter().map(bytes).sum::<usize>()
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
            let own = start(vm, self.queues[usize::from(vm)].first()?);
            earliest = earliest.filter(|&(at, _)| at <= own.0).or(Some(own));
            left &= left - 1;
        }
        earliest
    }
}
