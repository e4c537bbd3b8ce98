//! Waiting: how a wait begins and ends, and how a tuple finds its waiter.

use std::collections::hash_map::Entry;
use std::mem;

use super::{
    Awaited, Colour, Due, Level, Node, Outbox, Process, Reply, Stored, Strand, Token, Wait,
    WaitQueue, Waiter,
};
use crate::machine::{Access, Cell, Fuel, Pattern, Pid, Tick};

/// What has happened to a process that others may observe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum News {
    /// It has had a turn.
    Turn,
    /// It has ended, left, faulted, or been altered from the prompt.
    Change,
}

impl Node {
    #[inline(always)]
    pub(super) fn strand_mut(&mut self, pid: Pid, level: Level) -> Option<&mut Strand> {
        match pid {
            Pid::PROMPT => Some(&mut self.visitor),
            _ => Some(self.processes.get_mut(pid)?.strand_mut(level)),
        }
    }

    /// Makes a process wait, and returns the state that it was in. Enters the wait in every index.
    pub fn enter_wait(&mut self, pid: Pid, level: Level, wait: Wait) -> Option<Strand> {
        let waiter = |access| Waiter {
            ticket: wait.ticket,
            pid,
            level,
            access,
        };
        match &wait.what {
            Awaited::Tuple(pattern, access) => self.waiters.add(waiter(Some(*access)), pattern),
            Awaited::Time => {}
            Awaited::Change {
                patterns,
                processes,
            } => self.watch(waiter(None), patterns, processes),
        }
        self.suspend(pid, level, wait)
    }

    /// [`Node::enter_wait`] for `in` and `rd`. It spares them a copy of the pattern.
    #[inline(always)]
    pub(super) fn await_tuple(
        &mut self,
        (pid, level): (Pid, Level),
        pattern: &Pattern,
        access: Access,
        until: Option<Tick>,
    ) -> Option<Strand> {
        let ticket = self.ticket();
        let waiter = Waiter {
            ticket,
            pid,
            level,
            access: Some(access),
        };
        self.waiters.add(waiter, pattern);
        let what = Awaited::Tuple(pattern.clone(), access);
        self.suspend(
            pid,
            level,
            Wait {
                ticket,
                until,
                what,
            },
        )
    }

    #[inline(always)]
    fn suspend(&mut self, pid: Pid, level: Level, wait: Wait) -> Option<Strand> {
        if let Some(until) = wait.until {
            self.agenda
                .add(until, wait.ticket, Due::Timeout(pid, level));
        }
        let wait = self.waiters.spare_wait.boxed(wait);
        Some(mem::replace(
            self.strand_mut(pid, level)?,
            Strand::Waiting(wait),
        ))
    }

    fn watch(&mut self, waiter: Waiter, patterns: &[Pattern], processes: &[Pid]) {
        for pattern in patterns {
            self.waiters.add(waiter, pattern);
        }
        for &observed in processes {
            let observers = self.observers.entry(observed);
            observers.or_insert(WaitQueue::new(waiter)).add(waiter);
        }
    }

    /// Takes a wait out of every index.
    pub(super) fn unindex_wait(&mut self, wait: &Wait) {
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
                    if let Entry::Occupied(mut observers) = self.observers.entry(*observed)
                        && observers.get_mut().remove(wait.ticket)
                    {
                        observers.remove();
                    }
                }
            }
        }
    }

    /// Ends a wait. A wait for [`Awaited::Change`] ends without a reply.
    pub(super) fn end_wait(
        &mut self,
        pid: Pid,
        level: Level,
        reply: Option<Reply>,
        now: Tick,
        outbox: &mut Outbox,
    ) {
        let reply = reply.map(|reply| self.waiters.spare_reply.boxed(reply));
        if let Some(wait) = self.wake(pid, level, reply, now, outbox) {
            self.unindex_wait(&wait);
            self.waiters.spare_wait.recycle(wait);
        }
    }

    /// Makes a waiter runnable. Returns its wait, which is still in the indexes.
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

    /// Cancels the wait of a strand that is being dropped. A tuple that it had taken but not
    /// yet read is put back.
    pub(super) fn release(&mut self, strand: Strand, now: Tick, outbox: &mut Outbox) {
        match strand {
            Strand::Waiting(wait) => self.unindex_wait(&wait),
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

    /// Gives a new tuple to the waiter that [`super::Waiters::pop_taker`] has found for it.
    #[inline(always)]
    pub(super) fn hand_over(
        &mut self,
        tuple: Stored,
        taker: Waiter,
        now: Tick,
        outbox: &mut Outbox,
    ) {
        let reply = self
            .waiters
            .spare_reply
            .boxed(Reply::Found(tuple, Access::Take));
        if let Reply::Found(tuple, _) = &*reply {
            outbox.record_traffic(tuple, true);
            outbox.record_taker(taker.pid);
        }
        if let Some(wait) = self.wake(taker.pid, taker.level, Some(reply), now, outbox) {
            if let Some(until) = wait.until {
                self.agenda.cancel(until, taker.ticket);
            }
            self.waiters.spare_wait.recycle(wait);
        }
    }

    /// Shows a new tuple to the waiters, oldest first, and stores it unless one takes it.
    pub(super) fn offer(&mut self, tuple: Stored, now: Tick, fuel: &mut Fuel, outbox: &mut Outbox) {
        outbox.record_traffic(&tuple, true);
        for waiter in self.waiters.concerned(&tuple.fields, fuel) {
            let (pid, level, access) = (waiter.pid, waiter.level, waiter.access);
            if access == Some(Access::Take) {
                outbox.record_taker(pid);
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

    /// Puts a tuple in the space, and a mark's expiry in the agenda.
    pub fn store(&mut self, tuple: Stored) {
        if let Some(expires) = tuple.expires {
            let (arity, key) = (tuple.fields.len(), tuple.fields[0]);
            self.agenda
                .add(expires, tuple.ticket, Due::Expiry { arity, key });
        }
        self.tuples.insert(tuple);
    }

    /// Takes a tuple out of the space, and wakes those who watch for that.
    pub(super) fn withdraw(
        &mut self,
        (arity, key, ticket): (usize, Cell, u64),
        now: Tick,
        outbox: &mut Outbox,
    ) -> Option<Stored> {
        let tuple = self.tuples.remove(arity, key, ticket)?;
        outbox.record_traffic(&tuple, false);
        if let Some(expires) = tuple.expires {
            self.agenda.cancel(expires, ticket);
        }
        if self.waiters.may_have_watchers() {
            // These are all watchers: an `in` or `rd` that matched would not have had to wait.
            for waiter in self.waiters.concerned(&tuple.fields, &mut Fuel::new(0)) {
                self.end_wait(waiter.pid, waiter.level, None, now, outbox);
            }
        }
        Some(tuple)
    }

    /// Wakes those who observe a process. Most nodes have none, and pay only for this test.
    #[inline]
    pub(super) fn notify(&mut self, pid: Pid, news: News, now: Tick, outbox: &mut Outbox) {
        if !self.observers.is_empty() || self.stops.is_some() {
            self.wake_observers(pid, news, now, outbox);
        }
    }

    #[cold]
    fn wake_observers(&mut self, pid: Pid, news: News, now: Tick, outbox: &mut Outbox) {
        if let (News::Change, Some(log)) = (news, &mut self.stops) {
            log.record(pid);
        }
        let wants_turns = |observer: &Process| observer.program().observes_turns();
        let is_woken = |observer: &Waiter| {
            news == News::Change || self.processes.get(observer.pid).is_none_or(wants_turns)
        };
        let observers = [pid, Pid::ANY].map(|pid| self.observers.get(&pid));
        let woken: Vec<Waiter> = observers
            .into_iter()
            .flatten()
            .flat_map(WaitQueue::iter)
            .filter(is_woken)
            .collect();
        for Waiter { pid, level, .. } in woken {
            self.end_wait(pid, level, None, now, outbox);
        }
    }

    /// Has a process try its conditions again, if it is idle or waits for a change.
    pub(super) fn recheck(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let level = process.level();
        match process.strand_mut(level) {
            strand @ Strand::Idle => *strand = Strand::Ready,
            Strand::Waiting(wait) if matches!(wait.what, Awaited::Change { .. }) => {
                self.end_wait(pid, level, None, now, outbox);
            }
            Strand::Ready | Strand::Waiting(_) | Strand::Answered(_) => {}
        }
        self.schedule(pid, Colour::Wake, now);
    }
}
