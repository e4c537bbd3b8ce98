//! The index of who waits for which tuple.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::spare::Spare;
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

/// One pattern that a waiter waits for.
#[derive(Clone, Debug)]
struct Claim {
    waiter: Waiter,
    pattern: Pattern,
    /// None for a watcher, which is only woken when a matching tuple comes or goes.
    access: Option<Access>,
}

/// An arity, and a leading field unless that is a formal.
type Key = (usize, Option<Cell>);

/// A queue of claims for each arity and leading field, in which the oldest comes first.
///
/// Agents that pass tuples to and fro make and meet the same few claims all the time. Three
/// shortcuts serve them: a node's only claim is kept inline, a queue that has become empty is
/// kept for the next claim, and [`Waiters::pop_taker`] skips the general search.
#[derive(Clone, Debug, Default)]
pub struct Waiters {
    /// A claim to take a tuple. All of `queues` are empty while this is set.
    only: Option<Claim>,
    queues: FxHashMap<Key, VecDeque<Claim>>,
    /// How many claims are watchers'.
    watching: usize,
    /// How many queued claims have no leading field.
    keyless: usize,
    /// How many of `queues` are empty.
    empty: usize,
    pub(super) spare_wait: Spare<Wait>,
    pub(super) spare_reply: Spare<Reply>,
}

impl Waiters {
    /// Every waiter with its pattern, oldest first.
    pub fn all(&self) -> Vec<(Waiter, &Pattern)> {
        let claims = self.queues.values().flatten().chain(&self.only);
        let mut all: Vec<_> = claims.map(|claim| (claim.waiter, &claim.pattern)).collect();
        all.sort_by_key(|(waiter, pattern)| (waiter.ticket, pattern.arity(), pattern.key()));
        all
    }

    /// Whether anyone has to be woken when a tuple is removed.
    pub(super) fn has_watchers(&self) -> bool {
        self.watching > 0
    }

    #[inline(always)]
    pub(super) fn add(&mut self, waiter: Waiter, pattern: &Pattern, access: Option<Access>) {
        let claim = || Claim {
            waiter,
            pattern: pattern.clone(),
            access,
        };
        if self.only.is_some() {
            self.spill();
        }
        if self.queues.len() == self.empty && access == Some(Access::Take) {
            self.only = Some(claim());
        } else {
            self.enqueue(claim());
        }
    }

    fn spill(&mut self) {
        if let Some(claim) = self.only.take() {
            self.enqueue(claim);
        }
    }

    fn enqueue(&mut self, claim: Claim) {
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
            .only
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
    fn retire(&mut self, key: Key) {
        match self.empty {
            EMPTY_QUEUES_KEPT => drop(self.queues.remove(&key)),
            _ => self.empty += 1,
        }
    }

    /// Removes and returns the oldest waiter for a tuple's key, if it takes the tuple and nobody
    /// can be ahead of it. Otherwise the caller has to ask [`Waiters::concerned`].
    #[inline(always)]
    pub(super) fn pop_taker(&mut self, tuple: &[Cell]) -> Option<Waiter> {
        if let Some(claim) = &self.only {
            let taker = claim.pattern.matches(tuple).then_some(claim.waiter)?;
            self.only = None;
            return Some(taker);
        }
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

    /// The waiters whose patterns match a tuple, oldest first, at least up to one that takes it.
    pub(super) fn concerned(
        &self,
        tuple: &[Cell],
        fuel: &mut Fuel,
    ) -> SmallVec<[(Waiter, Option<Access>); 2]> {
        let mut found = SmallVec::<[(Waiter, Option<Access>); 2]>::new();
        let only = self
            .only
            .iter()
            .filter(|claim| claim.pattern.matches(tuple));
        found.extend(only.map(|claim| (claim.waiter, claim.access)));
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
