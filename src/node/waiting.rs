//! Waiting: who waits for which tuple, and how a wait begins and ends.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::mem;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Awaited, Colour, Due, Level, Node, Outbox, Reply, Stored, Strand, Wait};
use crate::machine::{Access, Cell, Fuel, Pattern, Pid, Tick};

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

/// The waits for tuples by arity and leading field, longest first.
#[derive(Clone, Debug, Default)]
pub struct Waiters {
    queues: FxHashMap<(usize, Option<Cell>), VecDeque<Claim>>,
    /// How many claims are for a change. Only they care about removals.
    watching: usize,
    /// How many claims have no leading field.
    keyless: usize,
    /// How many of the queues are empty. A few are kept, as their keys tend to return.
    empty: usize,
    /// The boxes of the last wait and the last reply, to be used again.
    spare_wait: Option<Box<Wait>>,
    pub(super) spare_reply: Option<Box<Reply>>,
}

/// Puts a value in a spare box, or else in a new one.
#[inline]
fn boxed<T>(value: T, spare: &mut Option<Box<T>>) -> Box<T> {
    match spare.take() {
        Some(mut used) => {
            *used = value;
            used
        }
        None => Box::new(value),
    }
}

impl Waiters {
    /// Every waiter with its pattern, longest first.
    pub fn all(&self) -> Vec<(Waiter, &Pattern)> {
        let claims = self.queues.values().flatten();
        let mut all: Vec<_> = claims.map(|claim| (claim.waiter, &claim.pattern)).collect();
        all.sort_by_key(|(waiter, pattern)| (waiter.ticket, pattern.arity(), pattern.key()));
        all
    }

    #[inline]
    fn add(&mut self, waiter: Waiter, pattern: &Pattern, access: Option<Access>) {
        self.watching += usize::from(access.is_none());
        self.keyless += usize::from(pattern.key().is_none());
        let queue = self.queues.entry((pattern.arity(), pattern.key()));
        let queue = queue.and_modify(|queue| self.empty -= usize::from(queue.is_empty()));
        let queue = queue.or_insert_with(|| VecDeque::with_capacity(1));
        let claim = Claim {
            waiter,
            pattern: pattern.clone(),
            access,
        };
        if queue
            .back()
            .is_none_or(|last| last.waiter.ticket <= waiter.ticket)
        {
            queue.push_back(claim);
        } else {
            queue.insert(
                queue.partition_point(|claim| claim.waiter.ticket <= waiter.ticket),
                claim,
            );
        }
    }

    #[inline]
    fn remove(&mut self, ticket: u64, pattern: &Pattern) {
        let key = (pattern.arity(), pattern.key());
        let Some(queue) = self.queues.get_mut(&key) else {
            return;
        };
        let claim = queue
            .pop_front_if(|first| first.waiter.ticket == ticket)
            .or_else(|| {
                queue.remove(
                    queue
                        .binary_search_by_key(&ticket, |claim| claim.waiter.ticket)
                        .ok()?,
                )
            });
        let Some(claim) = claim else { return };
        self.watching -= usize::from(claim.access.is_none());
        self.keyless -= usize::from(key.1.is_none());
        match queue.is_empty() {
            true if self.empty < EMPTY_QUEUES_KEPT => self.empty += 1,
            true => drop(self.queues.remove(&key)),
            false => {}
        }
    }

    /// The usual case, found without a search: the longest waiter for this key takes it.
    #[inline]
    fn first_taker(&self, tuple: &[Cell]) -> Option<Waiter> {
        let first = self.queues.get(&(tuple.len(), Some(tuple[0])))?.front()?;
        let takes =
            self.keyless == 0 && first.access == Some(Access::Take) && first.pattern.matches(tuple);
        takes.then_some(first.waiter)
    }

    /// Those whom a tuple concerns, longest first, up to the one that takes it.
    fn concerned(
        &self,
        tuple: &[Cell],
        fuel: &mut Fuel,
    ) -> SmallVec<[(Waiter, Option<Access>); 2]> {
        let mut found = SmallVec::<[(Waiter, Option<Access>); 2]>::new();
        for key in [Some(tuple[0]), None]
            .into_iter()
            .take(1 + usize::from(self.keyless > 0))
        {
            for claim in self.queues.get(&(tuple.len(), key)).into_iter().flatten() {
                fuel.tire(1);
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

impl Node {
    #[inline(always)]
    pub(super) fn strand_mut(&mut self, pid: Pid, level: Level) -> Option<&mut Strand> {
        match pid {
            Pid::PROMPT => Some(&mut self.visitor),
            _ => Some(self.processes.get_mut(pid)?.strand_mut(level)),
        }
    }

    /// Makes a process wait, and returns the state that it was in.
    pub(super) fn begin_wait(
        &mut self,
        pid: Pid,
        level: Level,
        what: Awaited,
        until: Option<Tick>,
    ) -> Option<Strand> {
        let ticket = self.ticket();
        self.enter_wait(
            pid,
            level,
            Wait {
                ticket,
                until,
                what,
            },
        )
    }

    /// Like [`Node::begin_wait`], for a wait that has its ticket. Enters it in every index.
    pub fn enter_wait(&mut self, pid: Pid, level: Level, wait: Wait) -> Option<Strand> {
        let ticket = wait.ticket;
        let waiter = Waiter { ticket, pid, level };
        if let Some(until) = wait.until {
            self.agenda.add(until, ticket, Due::Timeout(pid, level));
        }
        match &wait.what {
            Awaited::Tuple(pattern, access) => self.waiters.add(waiter, pattern, Some(*access)),
            Awaited::Time => {}
            Awaited::Change {
                patterns,
                processes,
            } => {
                for pattern in patterns {
                    self.waiters.add(waiter, pattern, None);
                }
                for &observed in processes {
                    let observers = self.observers.entry(observed).or_default();
                    let at = observers.partition_point(|earlier| earlier.ticket <= ticket);
                    observers.insert(at, waiter);
                }
            }
        }
        let wait = boxed(wait, &mut self.waiters.spare_wait);
        Some(mem::replace(
            self.strand_mut(pid, level)?,
            Strand::Waiting(wait),
        ))
    }

    /// Takes a wait out of every index.
    pub(super) fn forget_wait(&mut self, wait: &Wait) {
        if let Some(until) = wait.until {
            self.agenda.cancel(until, wait.ticket);
        }
        match &wait.what {
            Awaited::Tuple(pattern, _) => self.waiters.remove(wait.ticket, pattern),
            Awaited::Time => {}
            Awaited::Change {
                patterns,
                processes,
            } => {
                for pattern in patterns {
                    self.waiters.remove(wait.ticket, pattern);
                }
                for observed in processes {
                    if let Entry::Occupied(mut observers) = self.observers.entry(*observed) {
                        observers
                            .get_mut()
                            .retain(|waiter| waiter.ticket != wait.ticket);
                        if observers.get().is_empty() {
                            observers.remove();
                        }
                    }
                }
            }
        }
    }

    /// Ends a wait, with a reply or with none but that something has changed.
    pub(super) fn end_wait(
        &mut self,
        pid: Pid,
        level: Level,
        reply: Option<Reply>,
        now: Tick,
        outbox: &mut Outbox,
    ) {
        let reply = reply.map(|reply| boxed(reply, &mut self.waiters.spare_reply));
        let Some(strand @ Strand::Waiting(_)) = self.strand_mut(pid, level) else {
            return;
        };
        if let Strand::Waiting(wait) =
            mem::replace(strand, reply.map_or(Strand::Ready, Strand::Answered))
        {
            self.forget_wait(&wait);
            self.waiters.spare_wait = Some(wait);
        }
        match pid {
            Pid::PROMPT => outbox.prompt_served = true,
            _ => self.schedule(pid, Colour::Wake, now),
        }
    }

    /// Drops what a strand held. A tuple that it took and never saw goes back.
    pub(super) fn release(&mut self, strand: Strand, now: Tick, outbox: &mut Outbox) {
        match strand {
            Strand::Waiting(wait) => self.forget_wait(&wait),
            Strand::Answered(reply) => {
                if let Reply::Found(mut tuple, Access::Take) = *reply {
                    // Its ticket may be another node's, if the process has moved since.
                    tuple.ticket = self.ticket();
                    tuple.expires = tuple.expires.map(|at| at.max(now));
                    self.offer(tuple, now, &mut Fuel::new(0), outbox);
                }
            }
            Strand::Ready | Strand::Idle => {}
        }
    }

    /// Shows a new tuple to the waiters, and stores it unless one takes it.
    pub(super) fn offer(&mut self, tuple: Stored, now: Tick, fuel: &mut Fuel, outbox: &mut Outbox) {
        outbox.overhear(&tuple, true);
        if let Some(Waiter { pid, level, .. }) = self.waiters.first_taker(&tuple.fields) {
            return self.end_wait(
                pid,
                level,
                Some(Reply::Found(tuple, Access::Take)),
                now,
                outbox,
            );
        }
        for (Waiter { pid, level, .. }, access) in self.waiters.concerned(&tuple.fields, fuel) {
            if access == Some(Access::Take) {
                return self.end_wait(
                    pid,
                    level,
                    Some(Reply::Found(tuple, Access::Take)),
                    now,
                    outbox,
                );
            }
            let reply = access.map(|access| Reply::Found(tuple.clone(), access));
            self.end_wait(pid, level, reply, now, outbox);
        }
        self.store(tuple);
    }

    /// Puts a tuple in the space, and a mark's end in the agenda.
    pub fn store(&mut self, tuple: Stored) {
        if let Some(expires) = tuple.expires {
            let (arity, key) = (tuple.fields.len(), tuple.fields[0]);
            self.agenda
                .add(expires, tuple.ticket, Due::Expiry { arity, key });
        }
        self.tuples.insert(tuple);
    }

    pub(super) fn withdraw(
        &mut self,
        (arity, key, ticket): (usize, Cell, u64),
        now: Tick,
        outbox: &mut Outbox,
    ) -> Option<Stored> {
        let tuple = self.tuples.remove(arity, key, ticket)?;
        outbox.overhear(&tuple, false);
        if let Some(expires) = tuple.expires {
            self.agenda.cancel(expires, ticket);
        }
        if self.waiters.watching > 0 {
            // No `in` or `rd` can be waiting for a tuple that lay in the space.
            for (waiter, _) in self.waiters.concerned(&tuple.fields, &mut Fuel::new(0)) {
                self.end_wait(waiter.pid, waiter.level, None, now, outbox);
            }
        }
        Some(tuple)
    }

    /// Wakes those who observe a process.
    #[inline]
    pub(super) fn tell_observers(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
        if self.observers.is_empty() {
            return;
        }
        for observer in self.observers.remove(&pid).unwrap_or_default() {
            self.end_wait(observer.pid, observer.level, None, now, outbox);
        }
    }

    /// Wakes those who observe each turn of a process.
    #[inline]
    pub(super) fn tell_of_turn(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
        if !self.observers.is_empty() {
            self.wake_those_who_mind(pid, now, outbox);
        }
    }

    #[inline(never)]
    fn wake_those_who_mind(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
        for observer in self.observers.get(&pid).cloned().unwrap_or_default() {
            let process = self.processes.get(observer.pid);
            if process.is_none_or(|process| process.program().minds_turns()) {
                self.end_wait(observer.pid, observer.level, None, now, outbox);
            }
        }
    }

    /// Has a process try its conditions again, if that is what it waits for.
    pub fn nudge(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let level = process.level();
        match process.strand_mut(level) {
            strand @ Strand::Idle => *strand = Strand::Ready,
            Strand::Waiting(wait) if matches!(wait.what, Awaited::Change { .. }) => {
                self.end_wait(pid, level, None, now, outbox);
            }
            _ => {}
        }
        self.schedule(pid, Colour::Wake, now);
    }
}
