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
use crate::machine::{Fault, Fuel, Outcome, Pid, Signal, Tick};

/// What a node does next.
#[derive(Clone, Copy)]
enum Next {
    Turn,
    Agenda,
    Token(usize),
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
        let mut earliest = self.agenda.next_due().map(|at| (at, Next::Agenda));
        for (index, vm) in self.vms.iter().enumerate() {
            if let Some(start) = vm.next_start()
                && earliest.is_none_or(|(at, _)| start < at)
            {
                earliest = Some((start, Next::Token(index)));
            }
        }
        earliest.map(|(at, next)| (at.max(self.not_before), next))
    }

    /// Does what begins before `horizon`, for as long as there is fuel.
    ///
    /// It also returns when the world may want to draw the horizon nearer: after
    /// the first mail in an empty outbox, and when the prompt has been served.
    pub fn run(&mut self, horizon: Tick, fuel: &mut Fuel, around: &mut Surroundings<'_>) {
        let news = |outbox: &Outbox| (outbox.mail.is_empty(), outbox.prompt_served);
        let known = news(around.outbox);
        while fuel.left() > 0 && news(around.outbox) == known {
            let Some((at, next)) = self.next().filter(|&(at, _)| at < horizon) else {
                return;
            };
            around.outbox.clock = at;
            match next {
                Next::Turn => self.go_on(None, fuel, around),
                Next::Agenda => {
                    count_step(fuel, around.outbox);
                    self.attend(at, around);
                }
                Next::Token(vm) => {
                    count_step(fuel, around.outbox);
                    self.take_token(vm, at, fuel, around);
                }
            }
        }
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
        let Some(((_, ticket), due)) = self.agenda.entries.pop_first() else {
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

    fn take_token(
        &mut self,
        vm: usize,
        start: Tick,
        fuel: &mut Fuel,
        around: &mut Surroundings<'_>,
    ) {
        let Some(Token { pid, colour, .. }) = self.vms[vm].queue.pop_front() else {
            return;
        };
        let signal = match colour {
            Colour::Signal(signal) => Some(signal),
            Colour::Process | Colour::Wake => None,
        };
        let level = match (self.processes.get_mut(pid), signal) {
            (None, None) => return,
            (None, Some(signal)) => return self.deliver(pid, signal, start, around.outbox),
            (Some(process), None) => {
                if !mem::take(&mut process.queued) || !process.is_runnable() {
                    return;
                }
                process.level()
            }
            (Some(process), Some(signal)) => {
                if process.is_held() || process.handler().is_some() {
                    return self.put_in_inbox(pid, signal);
                }
                if !process.program().handles(signal.name) {
                    self.counters.signals_dropped += 1;
                    return;
                }
                self.counters.signals_handled += 1;
                Level::Handler
            }
        };
        self.counters.tokens += 1;
        self.turn = Some(Turn {
            pid,
            vm: vm as u8,
            level,
            start,
            used: 0,
        });
        self.go_on(signal, fuel, around);
    }

    /// Runs the token that is on a VM until its turn ends or the fuel does.
    fn go_on(&mut self, signal: Option<Signal>, fuel: &mut Fuel, around: &mut Surroundings<'_>) {
        let Some(mut turn) = self.turn else { return };
        let Some((mut program, caller)) = self.borrow_program(turn.pid, Some(turn.level)) else {
            self.turn = None;
            return;
        };
        let allowed = around.settings.activity_limit.saturating_sub(turn.used);
        let slice = Fuel::new(fuel.left().min(allowed));
        let mut port = Port::new(self, around, caller, turn.start + turn.used, slice);
        let mut outcome = program.run(signal, &mut port);
        let spent = port.close(&*program);

        turn.used += spent.used();
        around.outbox.steps += spent.used();
        fuel.spend(spent.used());
        fuel.tire(spent.effort());
        self.turn = Some(turn);
        self.return_program(turn.pid, program);

        if outcome == Outcome::Paused {
            if spent.used() < allowed {
                return;
            }
            let limit = around.settings.activity_limit;
            let cause = format!("this activity has run for {limit} instructions without ending");
            outcome = Outcome::Faulted(Fault::new(Fault::RUNAWAY, cause));
        }
        count_step(fuel, around.outbox);
        let now = self.close_turn(turn, around.outbox);
        self.conclude(turn, outcome, now, around);
    }

    /// Takes a program out of its row, so that it can run with the node in hand.
    pub(super) fn borrow_program(
        &mut self,
        pid: Pid,
        level: Option<Level>,
    ) -> Option<(Box<dyn Program>, Caller)> {
        let process = self.processes.get_mut(pid)?;
        let strand = match level {
            Some(Level::Main) => Some(&process.main),
            Some(Level::Handler) => process.handler(),
            None => None,
        };
        let caller = Caller {
            pid,
            level,
            parent: process.parent,
            class: Some(process.class),
            vm: Some(process.vm),
            answered: matches!(strand, Some(Strand::Answered(_))),
        };
        Some((process.program.take()?, caller))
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

    fn conclude(
        &mut self,
        Turn { pid, level, .. }: Turn,
        outcome: Outcome,
        now: Tick,
        around: &mut Surroundings<'_>,
    ) {
        if around.settings.code_limit.is_some() {
            self.reweigh(pid, around.settings);
        }
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let mut has_mail = false;
        let left = match (&outcome, level) {
            (Outcome::Handled, Level::Handler) => {
                has_mail = process.rare.is_some();
                process.rare.as_mut().and_then(|rare| rare.handler.take())
            }
            (Outcome::Blocked, _) => None,
            (Outcome::Idle, _) => Some(mem::replace(process.strand_mut(level), Strand::Idle)),
            _ => Some(mem::replace(process.strand_mut(level), Strand::Ready)),
        };
        if let Some(strand) = left {
            self.release(strand, now, around.outbox);
        }
        let has_stopped = matches!(outcome, Outcome::Moving(_) | Outcome::Faulted(_));
        match outcome {
            Outcome::Idle => {}
            Outcome::Handled => {
                self.nudge(pid, now, around.outbox);
                if has_mail {
                    self.open_inbox(pid, now);
                }
            }
            Outcome::Paused | Outcome::Yielded | Outcome::Blocked => {
                self.schedule(pid, Colour::Process, now);
            }
            Outcome::Moving(heading) => self.leave(pid, heading, now, around),
            Outcome::Ended => drop(self.end(pid, now, around)),
            Outcome::Faulted(fault) => self.park(pid, fault, around),
        }
        if has_stopped {
            self.tell_observers(pid, now, around.outbox);
        } else {
            self.tell_of_turn(pid, now, around.outbox);
        }
    }

    fn park(&mut self, pid: Pid, fault: Fault, around: &mut Surroundings<'_>) {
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
