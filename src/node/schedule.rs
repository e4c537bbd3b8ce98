//! The scheduler: one token at a time, whole, earliest first.
//!
//! A token's instructions are charged to its VM's clock. So VMs overlap in
//! virtual time, yet an activity is atomic until it blocks.

use std::mem;

use super::port::Caller;
use super::{
    Colour, Due, Event, Happening, Hold, Level, Node, Outbox, Port, Program, Reply, Strand,
    Surroundings, Token, Turn,
};
use crate::machine::{Fault, Fuel, Host, Outcome, Pid, Signal, Tick};

/// What a node does next.
#[derive(Clone, Copy)]
enum Next {
    Turn,
    Agenda,
    Token(usize),
}

/// A turn, with its program taken out of the table so that it can run with the node in hand.
struct Job {
    turn: Turn,
    program: Box<dyn Program>,
    caller: Caller,
    /// The signal whose handler is to begin.
    signal: Option<Signal>,
}

impl Node {
    /// When the node next has something to do.
    pub fn next_time(&self) -> Option<Tick> {
        self.next().map(|(at, _)| at)
    }

    /// The process whose token is on a VM, or is the next thing to be taken.
    pub fn next_process(&self) -> Option<Pid> {
        match self.next()?.1 {
            Next::Turn => self.turn.map(|turn| turn.pid),
            Next::Token(vm) => self.vms[vm].queue.front().map(|token| token.pid),
            Next::Agenda => None,
        }
    }

    #[inline]
    fn next(&self) -> Option<(Tick, Next)> {
        if !self.up {
            return None;
        }
        if let Some(turn) = self.turn {
            return Some((turn.start, Next::Turn));
        }
        let (mut at, mut next) = (self.agenda.next_due().unwrap_or(Tick::MAX), Next::Agenda);
        for (index, vm) in self.vms.iter().enumerate() {
            if let Some(start) = vm.next_start().filter(|&start| start < at) {
                (at, next) = (start, Next::Token(index));
            }
        }
        (at < Tick::MAX).then_some((at.max(self.not_before), next))
    }

    /// Does what begins before `horizon`, for as long as there is fuel.
    ///
    /// It also returns when the world may want to draw the horizon nearer: after
    /// the first mail in an empty outbox, and when the prompt has been served.
    /// While the debugger listens, the slice ends with the first turn.
    pub fn run(&mut self, horizon: Tick, fuel: &mut Fuel, around: &mut Surroundings<'_>) {
        if around.outbox.tap.is_some() {
            self.step(horizon, fuel, around);
            return fuel.end_slice();
        }
        let news = |outbox: &Outbox| (outbox.mail.is_empty(), outbox.prompt_served);
        let known = news(around.outbox);
        while fuel.left() > 0 && news(around.outbox) == known && self.step(horizon, fuel, around) {}
    }

    /// Like [`Node::run`], for a caller to whom no news makes a difference.
    pub fn run_alone(&mut self, horizon: Tick, fuel: &mut Fuel, around: &mut Surroundings<'_>) {
        while fuel.left() > 0 && self.step(horizon, fuel, around) {}
    }

    /// Does the next thing. False if nothing begins before `horizon`.
    #[inline]
    fn step(&mut self, horizon: Tick, fuel: &mut Fuel, around: &mut Surroundings<'_>) -> bool {
        let Some((at, next)) = self.next().filter(|&(at, _)| at < horizon) else {
            return false;
        };
        around.outbox.clock = at;
        let job = match next {
            Next::Turn => self.resume_turn(),
            Next::Agenda => {
                count_step(fuel, around.outbox);
                self.attend(at, around);
                None
            }
            Next::Token(vm) => {
                count_step(fuel, around.outbox);
                self.take_token(vm, at, around.outbox)
            }
        };
        if let Some(job) = job {
            self.work(job, fuel, around);
        }
        true
    }

    /// Queues a token for a process that can run and has none.
    #[inline]
    pub(super) fn schedule(&mut self, pid: Pid, colour: Colour, ready: Tick) {
        let is_running = self.turn.is_some_and(|turn| turn.pid == pid);
        if let Some(process) = self.processes.get_mut(pid)
            && !process.queued
            && !is_running
            && process.is_runnable()
        {
            process.queued = true;
            self.vms[usize::from(process.vm)].enqueue(Token { pid, colour, ready });
        }
    }

    fn attend(&mut self, now: Tick, around: &mut Surroundings<'_>) {
        let Some((ticket, due)) = self.agenda.pop() else {
            return;
        };
        match due {
            Due::Timer(pid, name) => {
                self.set_timer(pid, name, None);
                self.deliver(pid, Signal { name, argument: 0 }, now, around.outbox);
            }
            Due::Timeout(pid, level) => {
                self.end_wait(pid, level, Some(Reply::TimedOut), now, around.outbox);
            }
            Due::Expiry { arity, key } => {
                self.withdraw((arity, key, ticket), now, around.outbox);
            }
            Due::Arrival(pid) => self.arrive(pid, now, around),
            Due::Signal(pid, signal) => self.deliver(pid, signal, now, around.outbox),
            Due::Kill(pid) => self.kill(pid, now, around),
        }
    }

    /// Takes a VM's first token, and begins a turn unless there is nothing in it to do.
    #[inline]
    fn take_token(&mut self, vm: usize, start: Tick, outbox: &mut Outbox) -> Option<Job> {
        let Token { pid, colour, .. } = self.vms[vm].queue.pop_front()?;
        let signal = match colour {
            Colour::Signal(signal) => Some(signal),
            Colour::Process | Colour::Wake => None,
        };
        let Some(process) = self.processes.get_mut(pid) else {
            self.deliver(pid, signal?, start, outbox);
            return None;
        };
        let level = match signal {
            None if mem::take(&mut process.queued) && process.is_runnable() => process.level(),
            None => return None,
            Some(signal) if process.is_held() || process.handler().is_some() => {
                process.rare().inbox.push_back(signal);
                return None;
            }
            Some(signal) if process.program().handles(signal.name) => {
                self.counters.signals_handled += 1;
                Level::Handler
            }
            Some(_) => {
                self.counters.signals_dropped += 1;
                return None;
            }
        };
        self.counters.tokens += 1;
        let turn = Turn {
            pid,
            vm: vm as u8,
            level,
            start,
            used: 0,
        };
        self.turn = Some(turn);
        let (program, caller) = Caller::borrow(pid, process, Some(level))?;
        Some(Job {
            turn,
            program,
            caller,
            signal,
        })
    }

    fn resume_turn(&mut self) -> Option<Job> {
        let turn = self.turn.take()?;
        let (program, caller) = Caller::borrow(
            turn.pid,
            self.processes.get_mut(turn.pid)?,
            Some(turn.level),
        )?;
        self.turn = Some(turn);
        Some(Job {
            turn,
            program,
            caller,
            signal: None,
        })
    }

    /// Runs a program until its turn ends or the fuel does.
    #[inline]
    fn work(&mut self, job: Job, fuel: &mut Fuel, around: &mut Surroundings<'_>) {
        let Job {
            mut turn,
            mut program,
            caller,
            signal,
        } = job;
        let allowed = around.settings.activity_limit.saturating_sub(turn.used);
        let slice = Fuel::new(fuel.left().min(allowed));
        let mut port = Port::new(self, around, caller, turn.start + turn.used, slice);
        let mut outcome = program.run(signal, &mut port);
        let (used, effort) = (port.fuel().used(), port.fuel().effort());
        port.close(&*program);

        turn.used += used;
        around.outbox.steps += used;
        fuel.spend(used);
        fuel.tire(effort);
        if matches!(outcome, Outcome::Paused) {
            if used < allowed {
                self.turn = Some(turn);
                return self.return_program(turn.pid, program);
            }
            outcome = Outcome::Faulted(runaway(around.settings.activity_limit));
        }
        count_step(fuel, around.outbox);
        let now = self.close_turn(turn, around.outbox);
        self.conclude(turn, program, outcome, now, around);
    }

    pub(super) fn return_program(&mut self, pid: Pid, program: Box<dyn Program>) {
        if let Some(process) = self.processes.get_mut(pid) {
            process.program = Some(program);
        }
    }

    /// Charges a turn to its VM, and returns the tick at which it ended.
    fn close_turn(&mut self, turn: Turn, outbox: &mut Outbox) -> Tick {
        self.turn = None;
        let vm = &mut self.vms[usize::from(turn.vm)];
        // Even a turn without instructions takes a tick, so that time always passes.
        vm.clock = turn.start + turn.used.max(1);
        vm.busy += turn.used;
        outbox.busy_until = outbox.busy_until.max(vm.clock);
        vm.clock
    }

    /// Takes a process off its VM in the middle of a turn, if it is on one.
    pub(super) fn cut_turn_short(&mut self, pid: Pid, outbox: &mut Outbox) {
        if let Some(turn) = self.turn.filter(|turn| turn.pid == pid) {
            self.close_turn(turn, outbox);
            self.strand_mut(pid, turn.level);
        }
    }

    #[inline]
    fn conclude(
        &mut self,
        turn: Turn,
        program: Box<dyn Program>,
        outcome: Outcome,
        now: Tick,
        around: &mut Surroundings<'_>,
    ) {
        let Turn { pid, level, .. } = turn;
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let is_handled = matches!(outcome, Outcome::Handled);
        let stays_idle =
            is_handled && matches!(process.main, Strand::Idle) && !program.has_conditions();
        let has_more = is_handled && process.rare.is_some();
        process.program = Some(program);
        let left = match (&outcome, level) {
            (Outcome::Handled, Level::Handler) => {
                process.rare.as_mut().and_then(|rare| rare.handler.take())
            }
            (Outcome::Blocked, _)
                if matches!(process.strand(), Strand::Waiting(_)) && level == process.level() =>
            {
                return self.after_turn(pid, now, around);
            }
            (Outcome::Blocked, _) => None,
            (Outcome::Idle, _) => Some(mem::replace(process.strand_mut(level), Strand::Idle)),
            _ => Some(mem::replace(process.strand_mut(level), Strand::Ready)),
        };
        if let Some(strand @ (Strand::Waiting(_) | Strand::Answered(_))) = left {
            self.release(strand, now, around.outbox);
        }
        match outcome {
            Outcome::Idle => {}
            Outcome::Handled => {
                if !stays_idle {
                    self.nudge(pid, now, around.outbox);
                }
                if has_more {
                    self.open_inbox(pid, now);
                }
            }
            Outcome::Paused | Outcome::Yielded | Outcome::Blocked => {
                self.schedule(pid, Colour::Process, now)
            }
            Outcome::Ended => {
                self.end(pid, now, around);
            }
            Outcome::Moving(heading) => {
                self.leave(pid, heading, now, around);
                self.tell_observers(pid, now, around.outbox);
            }
            Outcome::Faulted(fault) => {
                self.park(pid, fault, around);
                self.tell_observers(pid, now, around.outbox);
            }
        }
        self.after_turn(pid, now, around);
    }

    #[inline]
    fn after_turn(&mut self, pid: Pid, now: Tick, around: &mut Surroundings<'_>) {
        if around.settings.code_limit.is_some() {
            self.reweigh(pid, around.settings);
        }
        self.tell_of_turn(pid, now, around.outbox);
    }

    pub(super) fn park(&mut self, pid: Pid, fault: Fault, around: &mut Surroundings<'_>) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        process.hold = Some(Hold::Faulted(Box::new(fault.clone())));
        self.parked += 1;
        let callers = process.program().callers(around.library);
        around.outbox.events.push(Event {
            at: around.outbox.clock,
            node: self.position,
            pid,
            class: process.program().class(),
            what: Happening::Faulted { fault, callers },
        });
    }
}

#[inline]
fn count_step(fuel: &mut Fuel, outbox: &mut Outbox) {
    fuel.spend(1);
    outbox.steps += 1;
}

#[cold]
fn runaway(limit: u64) -> Fault {
    let cause = format!("this activity has run for {limit} instructions without ending");
    Fault::new(Fault::RUNAWAY, cause)
}
