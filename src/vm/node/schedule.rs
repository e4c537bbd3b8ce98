//! The scheduler (7.2.3): it runs one token at a time, the earliest first.
//!
//! A VM takes a token from its queue and gives the token's process a turn, which lasts until
//! an activity ends or blocks. The turn's instructions are charged to that VM's clock. So VMs
//! overlap in virtual time, yet an activity is atomic until it blocks.

use std::mem;

use super::port::Caller;
use super::waiting::News;
use super::{
    Colour, Due, Environment, EventKind, Hold, Level, Node, Outbox, Port, Process, Program, Queues,
    Reply, Strand, Token, Turn,
};
use crate::machine::{Fault, Fuel, Host, Outcome, Pid, Signal, Tick};

/// What a node does next.
#[derive(Clone, Copy)]
enum Next {
    /// Goes on with the turn that the last slice ended in.
    Turn,
    /// Carries out the first entry of the agenda.
    Agenda,
    /// Takes the first token of this VM.
    Token(u8),
}

/// Whether [`Node::run`] returns early for the sake of the rest of the world.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interrupts {
    /// It returns after a step that may bring the horizon nearer: one that posts the first
    /// mail, or ends the prompt's wait. While tuples are tapped, it returns after every step.
    On,
    /// It does not, as in a round, whose horizon is fixed.
    Off,
}

impl Process {
    /// Queues a token if the process can run, has no token yet, and is not in the current `turn`.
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

    /// Within a tick, the agenda comes before tokens.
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
            Some(_) | None => (due, Next::Agenda),
        };
        (at < Tick::MAX).then_some((at.max(self.not_before), next))
    }

    /// Does everything that begins before `horizon`, for as long as there is fuel. Returns
    /// when the node next has something to do.
    pub(crate) fn run(
        &mut self,
        horizon: Tick,
        interrupts: Interrupts,
        fuel: &mut Fuel,
        env: &mut Environment<'_>,
    ) -> Option<Tick> {
        let state = |outbox: &Outbox| (outbox.mail.is_empty(), outbox.prompt_served);
        let (before, mut is_interrupted) = (state(env.outbox), false);
        loop {
            let (at, next) = self.next()?;
            if at >= horizon || fuel.left() == 0 || is_interrupted {
                return Some(at);
            }
            self.step(at, next, fuel, env);
            is_interrupted = interrupts == Interrupts::On
                && (env.outbox.tap.is_some() || state(env.outbox) != before);
        }
    }

    fn step(&mut self, at: Tick, next: Next, fuel: &mut Fuel, env: &mut Environment<'_>) {
        env.outbox.clock = at;
        let signal = match next {
            Next::Turn => None,
            Next::Agenda => {
                count_step(fuel, env.outbox);
                return self.take_due(at, env);
            }
            Next::Token(vm) => {
                count_step(fuel, env.outbox);
                self.take_token(vm, at, env.outbox)
            }
        };
        self.run_turn(signal, fuel, env);
    }

    /// Queues a token for a process, if it needs one.
    pub(super) fn schedule(&mut self, pid: Pid, colour: Colour, ready: Tick) {
        if let Some(process) = self.processes.get_mut(pid) {
            process.schedule(Token { pid, colour, ready }, &self.turn, &mut self.queues);
        }
    }

    /// Carries out the first entry of the agenda.
    fn take_due(&mut self, now: Tick, env: &mut Environment<'_>) {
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

    /// Takes a VM's first token, and begins a turn if the token's process can use one.
    /// Returns the signal, if the turn starts a handler.
    fn take_token(&mut self, vm: u8, start: Tick, outbox: &mut Outbox) -> Option<Signal> {
        let Token { pid, colour, .. } = self.queues.take(vm)?;
        let signal = match colour {
            Colour::Signal(signal) => Some(signal),
            Colour::Inbox => Some(self.processes.get_mut(pid)?.take_signal()?),
            Colour::Process | Colour::Wake => None,
        };
        let Some(process) = self.processes.get_mut(pid) else {
            // The process has left or ended. Only a signal follows it.
            self.deliver(pid, signal?, start, outbox);
            return None;
        };
        let level = match signal {
            None if mem::take(&mut process.queued) && process.is_runnable() => process.level(),
            None => return None,
            Some(signal) if colour != Colour::Inbox && process.defers_signals() => {
                process.signals_mut().inbox.push_back(signal);
                return None;
            }
            Some(signal) if process.program().handles(signal.name) => {
                self.counters.signals_handled += 1;
                Level::Handler
            }
            Some(_) => {
                self.counters.signals_dropped += 1;
                if colour == Colour::Inbox {
                    self.drain_inbox(pid, start);
                }
                return None;
            }
        };
        self.counters.tokens += 1;
        self.turn = Some(Turn {
            pid,
            vm,
            level,
            start,
            used: 0,
        });
        signal
    }

    /// Runs the current turn, if there is one, until it ends or the fuel does.
    fn run_turn(&mut self, signal: Option<Signal>, fuel: &mut Fuel, env: &mut Environment<'_>) {
        let Some(mut turn) = self.turn else {
            return;
        };
        // The program is out of its row while it runs, so that it can be lent the whole node.
        let borrow = |process| Caller::borrow(turn.pid, process, Some(turn.level));
        let Some((mut program, caller)) = self.processes.get_mut(turn.pid).and_then(borrow) else {
            self.turn = None;
            return;
        };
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
        if env.settings.code_limit.is_some() {
            self.recharge(turn.pid, env.settings);
        }
        self.notify(turn.pid, News::Turn, now, env.outbox);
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
            // A handler that has begun gets its strand here, so that the next turn resumes it.
            self.strand_mut(pid, turn.level);
        }
    }

    /// Puts the program back in its row, and acts on the way in which its turn has ended.
    fn conclude(
        &mut self,
        Turn { pid, level, .. }: Turn,
        program: Box<dyn Program>,
        outcome: Outcome,
        now: Tick,
        env: &mut Environment<'_>,
    ) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        // A handler may have made a transition's condition true, if there is such a condition.
        let needs_recheck = matches!(outcome, Outcome::Handled)
            && (!matches!(process.main, Strand::Idle) || program.has_conditions());
        let has_signals = process.signals.is_some();
        process.program = Some(program);
        let earlier = match outcome {
            Outcome::Handled if level == Level::Handler => process.end_handler(),
            Outcome::Blocked => {
                // It needs a token only if it is not waiting after all.
                let (colour, ready) = (Colour::Process, now);
                return process.schedule(
                    Token { pid, colour, ready },
                    &self.turn,
                    &mut self.queues,
                );
            }
            Outcome::Idle => Some(mem::replace(process.strand_mut(level), Strand::Idle)),
            Outcome::Handled
            | Outcome::Paused
            | Outcome::Yielded
            | Outcome::Ended
            | Outcome::Moving(_)
            | Outcome::Faulted(_) => Some(mem::replace(process.strand_mut(level), Strand::Ready)),
        };
        if let Some(strand @ (Strand::Waiting(_) | Strand::Answered(_))) = earlier {
            self.release(strand, now, env.outbox);
        }
        match outcome {
            Outcome::Idle | Outcome::Blocked => {}
            Outcome::Handled => {
                if needs_recheck {
                    self.recheck(pid, now, env.outbox);
                }
                if has_signals {
                    self.drain_inbox(pid, now);
                }
            }
            Outcome::Paused | Outcome::Yielded => self.schedule(pid, Colour::Process, now),
            Outcome::Ended => {
                self.end(pid, now, env);
            }
            Outcome::Moving(heading) => {
                self.leave(pid, heading, now, env);
                self.notify(pid, News::Change, now, env.outbox);
            }
            Outcome::Faulted(fault) => {
                self.park(pid, fault, env);
                self.notify(pid, News::Change, now, env.outbox);
            }
        }
    }

    /// Holds a process that has a fault, and reports the fault.
    #[cold]
    pub(super) fn park(&mut self, pid: Pid, fault: Fault, env: &mut Environment<'_>) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        process.hold = Some(Hold::Faulted(Box::new(fault.clone())));
        self.parked += 1;
        let callers = process.program().callers(env.library);
        let what = EventKind::Faulted { fault, callers };
        env.outbox
            .report(self.position, pid, process.program(), what);
    }
}

fn count_step(fuel: &mut Fuel, outbox: &mut Outbox) {
    fuel.spend(1);
    outbox.steps += 1;
}

#[cold]
fn runaway(limit: u64) -> Fault {
    let cause = format!("this activity has run for {limit} instructions without ending");
    Fault::new(Fault::RUNAWAY, cause)
}
