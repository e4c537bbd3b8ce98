//! The index of who waits for which tuple.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Level, Reply, Wait};
use crate::machine::{Access, Cell, Fuel, Pattern, Pid};

const EMPTY_QUEUES_KEPT: usize = 64;

/// One level of one process, in one wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waiter {
    pub ticket: u64,
    pub pid: Pid,
    pub level: Level,
}

#[derive(Clone, Debug)]
struct Claim {
    waiter: Waiter,
    pattern: Pattern,
    /// None for a process that only wants to hear of a change.
    access: Option<Access>,
}

/// An arity, and a leading field unless that is a formal.
type Key = (usize, Option<Cell>);

/// The waits for tuples by arity and leading field, longest first.
#[derive(Clone, Debug, Default)]
pub struct Waiters {
    /// Often a node has one claim in all, to take a tuple. That lies here, and in no queue.
    lone: Option<Claim>,
    queues: FxHashMap<Key, VecDeque<Claim>>,
    /// How many claims are for a change. Only they care about removals.
    pub(super) watching: usize,
    /// How many queued claims have no leading field.
    keyless: usize,
    /// How many of the queues are empty. A few are kept, as their keys tend to return.
    empty: usize,
    /// The boxes of the last wait and the last reply, to be used again.
    pub(super) spare_wait: Option<Box<Wait>>,
    pub(super) spare_reply: Option<Box<Reply>>,
}

impl Waiters {
    /// Every waiter with its pattern, longest first.
    pub fn all(&self) -> Vec<(Waiter, &Pattern)> {
        let claims = self.queues.values().flatten().chain(&self.lone);
        let mut all: Vec<_> = claims.map(|claim| (claim.waiter, &claim.pattern)).collect();
        all.sort_by_key(|(waiter, pattern)| (waiter.ticket, pattern.arity(), pattern.key()));
        all
    }

    #[inline(always)]
    pub(super) fn add(&mut self, waiter: Waiter, pattern: &Pattern, access: Option<Access>) {
        if self.lone.is_some() {
            self.enqueue_lone();
        }
        let pattern = pattern.clone();
        self.lone = Some(Claim {
            waiter,
            pattern,
            access,
        });
        if self.queues.len() > self.empty || access != Some(Access::Take) {
            self.enqueue_lone();
        }
    }

    fn enqueue_lone(&mut self) {
        let Some(claim) = self.lone.take() else {
            return;
        };
        let (key, waiter) = ((claim.pattern.arity(), claim.pattern.key()), claim.waiter);
        self.watching += usize::from(claim.access.is_none());
        self.keyless += usize::from(key.1.is_none());
        match self.queues.get_mut(&key) {
            Some(queue) if queue.is_empty() => {
                self.empty -= 1;
                queue.push_back(claim);
            }
            Some(queue)
                if queue
                    .back()
                    .is_some_and(|last| last.waiter.ticket <= waiter.ticket) =>
            {
                queue.push_back(claim)
            }
            Some(queue) => queue.insert(
                queue.partition_point(|earlier| earlier.waiter.ticket <= waiter.ticket),
                claim,
            ),
            None => drop(self.queues.insert(key, VecDeque::from([claim]))),
        }
    }

    pub(super) fn remove(&mut self, ticket: u64, pattern: &Pattern) {
        if self
            .lone
            .take_if(|claim| claim.waiter.ticket == ticket)
            .is_some()
        {
            return;
        }
        let key = (pattern.arity(), pattern.key());
        let Some(queue) = self.queues.get_mut(&key) else {
            return;
        };
        let found = queue.binary_search_by_key(&ticket, |claim| claim.waiter.ticket);
        let Some(claim) = found.ok().and_then(|at| queue.remove(at)) else {
            return;
        };
        self.watching -= usize::from(claim.access.is_none());
        self.keyless -= usize::from(key.1.is_none());
        if queue.is_empty() {
            self.retire(key);
        }
    }

    /// Notes that a queue has become empty.
    #[inline(always)]
    fn retire(&mut self, key: Key) {
        match self.empty {
            EMPTY_QUEUES_KEPT => drop(self.queues.remove(&key)),
            _ => self.empty += 1,
        }
    }

    /// The usual case, found without a search: the longest waiter for this key takes the
    /// tuple. Its claim is removed.
    #[inline(always)]
    pub(super) fn pop_taker(&mut self, tuple: &[Cell]) -> Option<Waiter> {
        if let Some(Claim {
            waiter, pattern, ..
        }) = &self.lone
        {
            let taker = pattern.matches(tuple).then_some(*waiter)?;
            self.lone = None;
            return Some(taker);
        }
        self.pop_queued_taker(tuple)
    }

    fn pop_queued_taker(&mut self, tuple: &[Cell]) -> Option<Waiter> {
        let key = (tuple.len(), Some(*tuple.first()?));
        let queue = self.queues.get_mut(&key).filter(|_| self.keyless == 0)?;
        let takes =
            |first: &mut Claim| first.access == Some(Access::Take) && first.pattern.matches(tuple);
        let taker = queue.pop_front_if(takes)?.waiter;
        if queue.is_empty() {
            self.retire(key);
        }
        Some(taker)
    }

    /// Those whom a tuple concerns, longest first, up to the one that takes it.
    pub(super) fn concerned(
        &self,
        tuple: &[Cell],
        fuel: &mut Fuel,
    ) -> SmallVec<[(Waiter, Option<Access>); 2]> {
        let mut found = SmallVec::<[(Waiter, Option<Access>); 2]>::new();
        let lone = self
            .lone
            .iter()
            .filter(|claim| claim.pattern.matches(tuple));
        found.extend(lone.map(|claim| (claim.waiter, claim.access)));
        for key in [Some(tuple[0]), None]
            .into_iter()
            .take(1 + usize::from(self.keyless > 0))
        {
            for claim in self.queues.get(&(tuple.len(), key)).into_iter().flatten() {
                fuel.add_effort(1);
                if claim.pattern.matches(tuple) {
                    found.push((claim.waiter, claim.access));
                    if claim.access == Some(Access::Take) {
                        break;
                    }
                }
            }
        }
        if self.keyless > 0 {
            found.sort_by_key(|(waiter, _)| waiter.ticket);
        }
        found
    }
}
