//! What is done to a node from outside its own tokens, mostly by the prompt.

use std::mem;

use super::port::Caller;
use super::waiting::News;
use super::{
    Cargo, Colour, Environment, Hold, Level, Node, Outbox, Port, Program, Settings, Strand, Vm,
};
use crate::machine::{Fuel, Heading, Outcome, Pid, Tick};

impl Node {
    /// Lets the prompt use the node as a process would. It takes no virtual time.
    pub fn visit<T>(
        &mut self,
        now: Tick,
        env: &mut Environment<'_>,
        work: impl FnOnce(&mut Port<'_>) -> T,
    ) -> T {
        let caller = Caller {
            pid: Pid::PROMPT,
            level: Some(Level::Main),
            parent: Pid::PROMPT,
            class: None,
            vm: None,
            answered: matches!(self.visitor, Strand::Answered(_)),
        };
        work(&mut Port::new(self, env, caller, now, Fuel::new(0)))
    }

    /// Ends the prompt's wait. A tuple that it had taken but not yet read is put back.
    pub(crate) fn dismiss_visitor(&mut self, now: Tick, outbox: &mut Outbox) {
        let strand = mem::replace(&mut self.visitor, Strand::Ready);
        self.release(strand, now, outbox);
    }

    /// Changes a process from outside, and has it try its conditions again.
    ///
    /// `work` gets the process's own port, with `fuel` that takes no virtual time.
    /// It may ask for the process to move or end.
    pub fn alter<T>(
        &mut self,
        pid: Pid,
        (now, fuel): (Tick, Fuel),
        env: &mut Environment<'_>,
        work: impl FnOnce(&mut dyn Program, &mut Port<'_>) -> (T, Option<Outcome>),
    ) -> Option<T> {
        let (mut program, caller) = Caller::borrow(pid, self.processes.get_mut(pid)?, None)?;
        let mut port = Port::new(self, env, caller, now, fuel);
        let (result, outcome) = work(&mut *program, &mut port);
        port.close(&*program);
        self.return_program(pid, program);
        self.recharge(pid, env.settings);
        self.notify(pid, News::Change, now, env.outbox);
        match outcome {
            Some(Outcome::Ended) => drop(self.end(pid, now, env)),
            Some(Outcome::Moving(heading)) => self.send_away(pid, heading, now, env),
            Some(
                Outcome::Paused
                | Outcome::Yielded
                | Outcome::Idle
                | Outcome::Blocked
                | Outcome::Handled
                | Outcome::Faulted(_),
            )
            | None => self.recheck(pid, now, env.outbox),
        }
        Some(result)
    }

    fn send_away(&mut self, pid: Pid, heading: Heading, now: Tick, env: &mut Environment<'_>) {
        if self
            .processes
            .get(pid)
            .is_some_and(|process| process.hold.is_none())
        {
            self.cut_turn_short(pid, env.outbox);
            self.recheck(pid, now, env.outbox);
            self.leave(pid, heading, now, env);
        }
    }

    /// Ends a process here, or mails the kill to one that is elsewhere.
    pub(super) fn kill(&mut self, pid: Pid, now: Tick, env: &mut Environment<'_>) {
        if !self.end(pid, now, env) {
            self.post(pid, Cargo::Kill, now, env.outbox);
        }
    }

    /// Freezes a process, so that it gets no turns while the rest go on, or thaws it.
    pub fn set_frozen(&mut self, pid: Pid, frozen: bool, now: Tick, outbox: &mut Outbox) {
        if frozen {
            self.cut_turn_short(pid, outbox);
        }
        if let Some(process) = self.processes.get_mut(pid) {
            process.frozen = frozen;
        }
        self.schedule(pid, Colour::Process, now);
        self.drain_inbox(pid, now);
    }

    /// Lets a faulted process run again, from the start of what failed.
    pub fn retry(&mut self, pid: Pid, now: Tick) {
        if let Some(process) = self.processes.get_mut(pid)
            && process
                .hold
                .take_if(|hold| matches!(hold, Hold::Faulted(_)))
                .is_some()
        {
            self.parked -= 1;
            process
                .program
                .iter_mut()
                .for_each(|program| program.retry());
            self.schedule(pid, Colour::Process, now);
            self.drain_inbox(pid, now);
        }
    }

    /// Brings the node up or takes it down. What fell due while it was down happens at once.
    pub(crate) fn set_up(&mut self, up: bool, now: Tick, outbox: &mut Outbox) {
        if mem::replace(&mut self.up, up) == up {
            return;
        }
        if let Some(turn) = self.turn {
            self.cut_turn_short(turn.pid, outbox);
            self.schedule(turn.pid, Colour::Process, now);
        }
        if up {
            self.not_before = now;
        }
    }

    /// Adapts to changed settings. The processes of a VM that is gone move to another.
    pub(crate) fn apply_settings(&mut self, settings: &Settings, now: Tick, outbox: &mut Outbox) {
        let count = settings.vms;
        if count < self.vms.len() {
            if let Some(turn) = self.turn {
                self.cut_turn_short(turn.pid, outbox);
                self.schedule(turn.pid, Colour::Process, now);
            }
            for (index, gone) in self.vms.split_off(count).into_iter().enumerate() {
                let target = index % count;
                self.vms[target].busy += gone.busy;
                while let Some(token) = self.queues.take((count + index) as u8) {
                    self.queues.add(target as u8, token);
                }
            }
            for pid in self.processes.pids() {
                if let Some(process) = self.processes.get_mut(pid) {
                    process.vm %= count as u8;
                }
            }
        }
        self.vms.resize(count, Vm::default());
        self.recount(settings);
    }
}
