//! The scheduler: one token at a time, whole, earliest first.
//!
//! A token's instructions are charged to its VM's clock. So VMs overlap in
//! virtual time, yet an activity is atomic until it blocks.

use std::mem;

use super::port::Caller;
use super::{
    Colour, Due, Environment, Event, Happening, Hold, Level, Node, Outbox, Port, Process, Program,
    Queues, Reply, Strand, Token, Turn,
};
use crate::machine::{Fault, Fuel, Host, Outcome, Pid, Signal, Tick};

/// What a node does next.
#[derive(Clone, Copy)]
enum Next {
    Turn,
    Agenda,
    Token(u8),
}

/// A turn, with its program taken out of the table so that it can run with the node in hand.
struct Job {
    turn: Turn,
    program: Box<dyn Program>,
    caller: Caller,
    /// The signal whose handler is to begin.
    signal: Option<Signal>,
}

impl Process {
    /// Queues a token for a process that can run and has none, unless `turn` is its own.
    #[inline(always)]
    pub(super) fn schedule(&mut self, token: Token, turn: &Option<Turn>, queues: &mut Queues) {
        if !self.queued && self.is_runnable() && turn.is_none_or(|turn| turn.pid != token.pid) {
            self.queued = true;
            queues.add(self.vm, token);
        }
    }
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
            Next::Token(vm) => self.queues.of(vm.into()).next().map(|token| token.pid),
            Next::Agenda => None,
        }
    }

    #[inline(always)]
    fn next(&self) -> Option<(Tick, Next)> {
        if !self.up {
            return None;
        }
        if let Some(turn) = self.turn {
            return Some((turn.start, Next::Turn));
        }
        let due = self.agenda.next_due().unwrap_or(Tick::MAX);
        let (at, next) = match self.queues.next_start(&self.vms) {
            Some((start, vm)) if start < due => (start, Next::Token(vm)),
            _ => (due, Next::Agenda),
        };
        (at < Tick::MAX).then_some((at.max(self.not_before), next))
    }

    /// Does what begins before `horizon`, for as long as there is fuel, and says
    /// when the node next has something to do.
    ///
    /// It also returns when the world may want to draw the horizon nearer: after
    /// the first mail in an empty outbox, and when the prompt has been served.
    /// While the debugger listens, the slice ends with the first token or entry of the agenda.
    pub fn run(
        &mut self,
        horizon: Tick,
        fuel: &mut Fuel,
        env: &mut Environment<'_>,
    ) -> Option<Tick> {
        let news = |outbox: &Outbox| (outbox.mail.is_empty(), outbox.prompt_served);
        let (known, mut is_first) = (news(env.outbox), true);
        let may_go_on = |outbox: &Outbox| {
            mem::take(&mut is_first) || (outbox.tap.is_none() && news(outbox) == known)
        };
        let next = self.run_while(may_go_on, horizon, fuel, env);
        if env.outbox.tap.is_some() {
            fuel.end_slice();
        }
        next
    }

    /// Like [`Node::run`], for a caller to whom no news makes a difference.
    pub fn run_alone(
        &mut self,
        horizon: Tick,
        fuel: &mut Fuel,
        env: &mut Environment<'_>,
    ) -> Option<Tick> {
        self.run_while(|_| true, horizon, fuel, env)
    }

    #[inline(always)]
    fn run_while(
        &mut self,
        mut may_go_on: impl FnMut(&Outbox) -> bool,
        horizon: Tick,
        fuel: &mut Fuel,
        env: &mut Environment<'_>,
    ) -> Option<Tick> {
        loop {
            let (at, next) = self.next()?;
            if at >= horizon || fuel.left() == 0 || !may_go_on(env.outbox) {
                return Some(at);
            }
            self.step(at, next, fuel, env);
        }
    }

    #[inline(always)]
    fn step(&mut self, at: Tick, next: Next, fuel: &mut Fuel, env: &mut Environment<'_>) {
        env.outbox.clock = at;
        match next {
            Next::Turn => self.resume_turn(fuel, env),
            Next::Agenda => {
                count_step(fuel, env.outbox);
                self.attend(at, env);
            }
            Next::Token(vm) => {
                count_step(fuel, env.outbox);
                if let Some(job) = self.take_token(vm, at, env.outbox) {
                    self.work(job, fuel, env);
                }
            }
        }
    }

    #[inline]
    pub(super) fn schedule(&mut self, pid: Pid, colour: Colour, ready: Tick) {
        if let Some(process) = self.processes.get_mut(pid) {
            process.schedule(Token { pid, colour, ready }, &self.turn, &mut self.queues);
        }
    }

    #[inline(always)]
    fn attend(&mut self, now: Tick, env: &mut Environment<'_>) {
        let Some((ticket, due)) = self.agenda.pop() else {
            return;
        };
        match due {
            Due::Timer(pid, name) => {
                self.set_timer(pid, name, None);
                self.deliver(pid, Signal { name, argument: 0 }, now, env.outbox);
            }
            Due::Timeout(pid, level) => {
                self.end_wait(pid, level, Some(Reply::TimedOut), now, env.outbox);
            }
            Due::Expiry { arity, key } => {
                self.withdraw((arity, key, ticket), now, env.outbox);
            }
            Due::Arrival(pid) => self.arrive(pid, now, env),
            Due::Signal(pid, signal) => self.deliver(pid, signal, now, env.outbox),
            Due::Kill(pid) => self.kill(pid, now, env),
        }
    }

    /// Takes a VM's first token, and begins a turn unless there is nothing in it to do.
    #[inline(always)]
    fn take_token(&mut self, vm: u8, start: Tick, outbox: &mut Outbox) -> Option<Job> {
        let Token { pid, colour, .. } = self.queues.take(vm)?;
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
                process.signals_mut().inbox.push_back(signal);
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
            vm,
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

    /// Goes on with the turn that the last slice has ended in.
    #[inline(never)]
    fn resume_turn(&mut self, fuel: &mut Fuel, env: &mut Environment<'_>) {
        if let Some(turn) = self.turn.take()
            && let Some(process) = self.processes.get_mut(turn.pid)
            && let Some((program, caller)) = Caller::borrow(turn.pid, process, Some(turn.level))
        {
            self.turn = Some(turn);
            self.work(
                Job {
                    turn,
                    program,
                    caller,
                    signal: None,
                },
                fuel,
                env,
            );
        }
    }

    /// Runs a program until its turn ends or the fuel does.
    #[inline(always)]
    fn work(&mut self, job: Job, fuel: &mut Fuel, env: &mut Environment<'_>) {
        let Job {
            mut turn,
            mut program,
            caller,
            signal,
        } = job;
        let allowed = env.settings.activity_limit.saturating_sub(turn.used);
        let slice = Fuel::new(fuel.left().min(allowed));
        let mut port = Port::new(self, env, caller, turn.start + turn.used, slice);
        let mut outcome = program.run(signal, &mut port);
        let (used, effort) = (port.fuel().used(), port.fuel().effort());
        port.close(&*program);

        turn.used += used;
        env.outbox.steps += used;
        fuel.spend(used);
        fuel.add_effort(effort);
        if matches!(outcome, Outcome::Paused) {
            if used < allowed {
                self.turn = Some(turn);
                return self.return_program(turn.pid, program);
            }
            outcome = Outcome::Faulted(runaway(env.settings.activity_limit));
        }
        count_step(fuel, env.outbox);
        let now = self.close_turn(turn, env.outbox);
        self.conclude(turn, program, outcome, now, env);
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

    #[inline(always)]
    fn conclude(
        &mut self,
        turn: Turn,
        program: Box<dyn Program>,
        outcome: Outcome,
        now: Tick,
        env: &mut Environment<'_>,
    ) {
        let Turn { pid, level, .. } = turn;
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let is_handled = matches!(outcome, Outcome::Handled);
        let stays_idle =
            is_handled && matches!(process.main, Strand::Idle) && !program.has_conditions();
        let has_more = is_handled && process.signals.is_some();
        process.program = Some(program);
        let left = match (&outcome, level) {
            (Outcome::Handled, Level::Handler) => process
                .signals
                .as_mut()
                .and_then(|signals| signals.handler.take()),
            (Outcome::Blocked, _)
                if matches!(process.strand(), Strand::Waiting(_)) && level == process.level() =>
            {
                return self.after_turn(pid, now, env);
            }
            (Outcome::Blocked, _) => None,
            (Outcome::Idle, _) => Some(mem::replace(process.strand_mut(level), Strand::Idle)),
            _ => Some(mem::replace(process.strand_mut(level), Strand::Ready)),
        };
        if let Some(strand @ (Strand::Waiting(_) | Strand::Answered(_))) = left {
            self.release(strand, now, env.outbox);
        }
        match outcome {
            Outcome::Idle => {}
            Outcome::Handled => {
                if !stays_idle {
                    self.nudge(pid, now, env.outbox);
                }
                if has_more {
                    self.open_inbox(pid, now);
                }
            }
            Outcome::Paused | Outcome::Yielded | Outcome::Blocked => {
                self.schedule(pid, Colour::Process, now)
            }
            Outcome::Ended => {
                self.end(pid, now, env);
            }
            Outcome::Moving(heading) => {
                self.leave(pid, heading, now, env);
                self.tell_observers(pid, now, env.outbox);
            }
            Outcome::Faulted(fault) => {
                self.park(pid, fault, env);
                self.tell_observers(pid, now, env.outbox);
            }
        }
        self.after_turn(pid, now, env);
    }

    #[inline]
    fn after_turn(&mut self, pid: Pid, now: Tick, env: &mut Environment<'_>) {
        if env.settings.code_limit.is_some() {
            self.reweigh(pid, env.settings);
        }
        self.tell_of_turn(pid, now, env.outbox);
    }

    pub(super) fn park(&mut self, pid: Pid, fault: Fault, env: &mut Environment<'_>) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        process.hold = Some(Hold::Faulted(Box::new(fault.clone())));
        self.parked += 1;
        let callers = process.program().callers(env.library);
        env.outbox.events.push(Event {
            at: env.outbox.clock,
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
