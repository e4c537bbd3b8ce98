//! Waiting: how a wait begins and ends, and how a tuple finds its waiter.

use std::collections::hash_map::Entry;
use std::mem;

use super::{
    Awaited, Colour, Due, Level, Node, Outbox, Reply, Stored, Strand, Token, Wait, Waiter,
};
use crate::machine::{Access, Cell, Fuel, Pattern, Pid, Tick};

/// Puts a value in a spare box, or else in a new one.
#[inline(always)]
fn boxed<T>(value: T, spare: &mut Option<Box<T>>) -> Box<T> {
    match spare.take() {
        Some(mut used) => {
            *used = value;
            used
        }
        None => Box::new(value),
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

    /// [`Node::enter_wait`] for the commonest wait, which is made where it is to stay.
    #[inline(always)]
    pub(super) fn await_tuple(
        &mut self,
        (pid, level): (Pid, Level),
        pattern: &Pattern,
        access: Access,
        until: Option<Tick>,
    ) -> Option<Strand> {
        let ticket = self.ticket();
        if let Some(until) = until {
            self.agenda.add(until, ticket, Due::Timeout(pid, level));
        }
        self.waiters
            .add(Waiter { ticket, pid, level }, pattern, Some(access));
        let what = Awaited::Tuple(pattern.clone(), access);
        let wait = boxed(
            Wait {
                ticket,
                until,
                what,
            },
            &mut self.waiters.spare_wait,
        );
        Some(mem::replace(
            self.strand_mut(pid, level)?,
            Strand::Waiting(wait),
        ))
    }

    /// Makes a process wait, and returns the state that it was in. Enters the wait in every index.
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
            } => self.watch(waiter, patterns, processes),
        }
        let wait = boxed(wait, &mut self.waiters.spare_wait);
        Some(mem::replace(
            self.strand_mut(pid, level)?,
            Strand::Waiting(wait),
        ))
    }

    fn watch(&mut self, waiter: Waiter, patterns: &[Pattern], processes: &[Pid]) {
        for pattern in patterns {
            self.waiters.add(waiter, pattern, None);
        }
        for &observed in processes {
            let observers = self.observers.entry(observed).or_default();
            let at = observers.partition_point(|earlier| earlier.ticket <= waiter.ticket);
            observers.insert(at, waiter);
        }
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
        if let Some(wait) = self.wake(pid, level, reply, now, outbox) {
            self.forget_wait(&wait);
            self.waiters.spare_wait = Some(wait);
        }
    }

    /// Lets a waiter go on. Its wait is returned, and is still in the indexes.
    #[inline(always)]
    fn wake(
        &mut self,
        pid: Pid,
        level: Level,
        reply: Option<Box<Reply>>,
        ready: Tick,
        outbox: &mut Outbox,
    ) -> Option<Box<Wait>> {
        if pid == Pid::PROMPT {
            let wait = self.visitor.answer(reply)?;
            outbox.prompt_served = true;
            return Some(wait);
        }
        let (process, colour) = (self.processes.get_mut(pid)?, Colour::Wake);
        let wait = process.strand_mut(level).answer(reply)?;
        process.schedule(Token { pid, colour, ready }, &self.turn, &mut self.queues);
        Some(wait)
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

    /// Gives a new tuple to the waiter whose claim it has met.
    #[inline(always)]
    pub(super) fn hand_over(
        &mut self,
        tuple: Stored,
        taker: Waiter,
        now: Tick,
        outbox: &mut Outbox,
    ) {
        let reply = boxed(
            Reply::Found(tuple, Access::Take),
            &mut self.waiters.spare_reply,
        );
        if let Reply::Found(tuple, _) = &*reply {
            outbox.overhear(tuple, true);
        }
        if let Some(wait) = self.wake(taker.pid, taker.level, Some(reply), now, outbox) {
            if let Some(until) = wait.until {
                self.agenda.cancel(until, taker.ticket);
            }
            self.waiters.spare_wait = Some(wait);
        }
    }

    /// Shows a new tuple to the waiters, and stores it unless one takes it.
    pub(super) fn offer(&mut self, tuple: Stored, now: Tick, fuel: &mut Fuel, outbox: &mut Outbox) {
        outbox.overhear(&tuple, true);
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
        if !self.observers.is_empty() {
            self.wake_observers(pid, now, outbox);
        }
    }

    #[inline(never)]
    fn wake_observers(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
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
            if process.is_none_or(|process| process.program().observes_turns()) {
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
