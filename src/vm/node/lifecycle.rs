//! How a process comes to a node, gets a VM, and leaves or ends.

use std::mem;

use super::waiting::News;
use super::{
    Cargo, CodeLimit, Colour, Due, Environment, EventKind, Hold, Level, Node, Outbox, Policy,
    Process, Program, Row, Settings, Strand, Token,
};
use crate::limits;
use crate::machine::{Fault, Heading, Pid, Tick};
use crate::source::Symbol;

impl Node {
    /// Starts a new process, on the given VM or on the one that the policy selects.
    pub(super) fn admit(
        &mut self,
        program: Box<dyn Program>,
        class: Symbol,
        parent: Pid,
        vm: Option<u8>,
        now: Tick,
        env: &mut Environment<'_>,
    ) -> Result<Pid, Fault> {
        if self.processes.len() >= limits::PROCESSES {
            let most = limits::PROCESSES;
            return Err(Fault::no_room(format!(
                "this node has {most} processes already"
            )));
        }
        if env.settings.spent.agents {
            return Err(Fault::no_room("this host has used up its quota of agents"));
        }
        let words = program.words();
        self.check_words(words)?;
        let vm = vm.unwrap_or_else(|| self.select_vm(env.settings.policy));
        if !self.has_room(vm, env.settings.partitions(words), env.settings) {
            return Err(Fault::no_room(format!(
                "the code segment of VM {vm} has no room for a frame of {words} words"
            )));
        }
        let pid = Pid(self.ids.next);
        self.ids.next = self.ids.next.wrapping_add(self.ids.stride);
        let mut process = Process {
            class,
            program: Some(program),
            parent,
            home: self.position,
            vm,
            words: words as u32,
            queued: false,
            frozen: false,
            hold: None,
            main: Strand::Ready,
            signals: None,
        };
        self.vms[usize::from(vm)].charge(process.words, env.settings);
        process.schedule(first_token(pid, now), &None, &mut self.queues);
        self.processes.insert(pid, process);
        self.counters.born += 1;
        env.outbox.record_life_event(self.position, pid, true);
        Ok(pid)
    }

    /// Checks that the frames on this node can grow by so many code words.
    pub(super) fn check_words(&self, more: usize) -> Result<(), Fault> {
        let most = limits::NODE_WORDS;
        if self.vms.iter().map(|vm| vm.words).sum::<u64>() + more as u64 > most as u64 {
            return Err(Fault::no_room(format!(
                "the frames on this node would pass {most} code words"
            )));
        }
        Ok(())
    }

    #[inline(always)]
    fn select_vm(&mut self, policy: Policy) -> u8 {
        let chosen = match policy {
            Policy::RoundRobin => {
                let chosen = self.next_vm % self.vms.len();
                self.next_vm = chosen + 1;
                chosen
            }
            Policy::Load => self.least_loaded_vm(),
            Policy::Memory => self.emptiest_vm(),
            Policy::Random => self.rng.below(self.vms.len() as u64) as usize,
        };
        chosen as u8
    }

    #[inline(never)]
    fn least_loaded_vm(&self) -> usize {
        let load = |&vm: &usize| (self.queues.length(vm), self.vms[vm].processes);
        (0..self.vms.len()).min_by_key(load).unwrap_or(0)
    }

    #[inline(never)]
    fn emptiest_vm(&self) -> usize {
        let size = |&vm: &usize| (self.vms[vm].partitions, self.vms[vm].words);
        (0..self.vms.len()).min_by_key(size).unwrap_or(0)
    }

    pub(super) fn has_room(&self, vm: u8, partitions: usize, settings: &Settings) -> bool {
        let fits = |limit: CodeLimit| {
            self.vms[usize::from(vm)].partitions + partitions as u64 <= limit.partitions as u64
        };
        settings.code_limit.is_none_or(fits)
    }

    /// Charges a process's VM for the size that its code has now.
    pub(super) fn recharge(&mut self, pid: Pid, settings: &Settings) {
        if let Some(process) = self.processes.get(pid) {
            self.charge_for(pid, process.program().words(), settings);
        }
    }

    /// Charges a process's VM for so many code words, in place of the earlier number.
    pub(super) fn charge_for(&mut self, pid: Pid, words: usize, settings: &Settings) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let (vm, words) = (process.vm, words as u32);
        let before = mem::replace(&mut process.words, words);
        if !process.is_travelling() {
            self.vms[usize::from(vm)].refund(before, settings);
            self.vms[usize::from(vm)].charge(words, settings);
        }
    }

    /// Recomputes what the code segments hold, and how many processes are parked.
    pub fn recount(&mut self, settings: &Settings) {
        for vm in &mut self.vms {
            (vm.processes, vm.words, vm.partitions) = (0, 0, 0);
        }
        let processes = || self.processes.unordered().map(|(_, process)| process);
        self.parked = processes().filter_map(Process::fault).count();
        let settled = processes().filter(|process| !process.is_travelling());
        let loads: Vec<(u8, u32)> = settled.map(|process| (process.vm, process.words)).collect();
        for (vm, words) in loads {
            self.vms[usize::from(vm)].charge(words, settings);
        }
    }

    /// Ends a process that is on this node. False if it is not.
    pub fn end(&mut self, pid: Pid, now: Tick, env: &mut Environment<'_>) -> bool {
        self.cut_turn_short(pid, env.outbox);
        let Some(process) = self.processes.remove(pid) else {
            return false;
        };
        let process = Row::unwrap_or_clone(process);
        self.parked -= usize::from(process.fault().is_some());
        if !process.is_travelling() {
            self.vms[usize::from(process.vm)].refund(process.words, env.settings);
            for timer in process.timers() {
                self.agenda.cancel(timer.due, timer.ticket);
            }
        }
        for signal in process.program.iter().flat_map(|it| it.unread_signals()) {
            env.outbox.report_undelivered(self.position, pid, signal);
        }
        self.release(process.main, now, env.outbox);
        if let Some(signals) = process.signals {
            self.counters.signals_dropped += signals.inbox.len() as u64;
            for signal in signals.inbox {
                env.outbox.report_undelivered(self.position, pid, signal);
            }
            self.release(signals.handler.unwrap_or(Strand::Ready), now, env.outbox);
        }
        env.outbox.record_life_event(self.position, pid, false);
        self.notify(pid, News::Change, now, env.outbox);
        self.admit_waiting(now, env);
        true
    }

    /// Starts a move to a neighbour. The process stays in the table until the mail is exchanged.
    #[inline(always)]
    pub(super) fn leave(
        &mut self,
        pid: Pid,
        heading: Heading,
        now: Tick,
        env: &mut Environment<'_>,
    ) {
        self.take_off_vm(pid, Hold::Leaving(heading), now, env);
        self.post(pid, Cargo::Process(heading), now, env.outbox);
    }

    /// Removes a process that is to go to another host, unless it is on a link or parked.
    pub(crate) fn surrender(
        &mut self,
        pid: Pid,
        now: Tick,
        env: &mut Environment<'_>,
    ) -> Option<Row> {
        self.processes
            .get(pid)
            .filter(|process| process.hold.is_none())?;
        self.cut_turn_short(pid, env.outbox);
        self.take_off_vm(pid, Hold::Arriving, now, env);
        self.notify(pid, News::Change, now, env.outbox);
        self.processes.remove(pid)
    }

    #[inline(always)]
    fn take_off_vm(&mut self, pid: Pid, hold: Hold, now: Tick, env: &mut Environment<'_>) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        process.hold = Some(hold);
        process.queued = false;
        self.vms[usize::from(process.vm)].refund(process.words, env.settings);
        if process.signals.is_some() || matches!(process.main, Strand::Waiting(_)) {
            self.stop_waiting(pid, now, env.outbox);
        }
        self.counters.departures += 1;
        if !self.awaiting_room.is_empty() {
            self.admit_waiting(now, env);
        }
    }

    /// Cancels the timers and waits of a process that leaves. They start again where it arrives.
    fn stop_waiting(&mut self, pid: Pid, now: Tick, outbox: &mut Outbox) {
        let Some(process) = self.processes.get(pid) else {
            return;
        };
        for timer in process.timers() {
            self.agenda.cancel(timer.due, timer.ticket);
        }
        let levels: &[Level] = match process.level() {
            Level::Main => &[Level::Main],
            Level::Handler => &[Level::Main, Level::Handler],
        };
        for &level in levels {
            if let Some(strand @ Strand::Waiting(_)) = self.strand_mut(pid, level) {
                let wait = mem::replace(strand, Strand::Ready);
                self.release(wait, now, outbox);
            }
        }
    }

    /// Takes back a process that another host has refused, and parks it.
    pub(crate) fn take_back(
        &mut self,
        pid: Pid,
        process: Row,
        fault: Fault,
        env: &mut Environment<'_>,
    ) {
        let now = env.outbox.clock;
        self.receive(pid, process, now);
        // It gets a VM even on a full node. If it queued for room, it would later run on as if
        // its move had succeeded.
        let mut unlimited = env.settings.clone();
        if let Some(limit) = &mut unlimited.code_limit {
            limit.partitions = usize::MAX;
        }
        self.assign_vm(pid, now, &unlimited);
        self.park(pid, fault, env);
    }

    /// Takes over a process from a neighbour. It gets a VM at tick `at`.
    #[inline(always)]
    pub(crate) fn receive(&mut self, pid: Pid, mut process: Row, at: Tick) {
        let row = Row::make_mut(&mut process);
        (row.hold, row.vm) = (Some(Hold::Arriving), 0);
        self.processes.insert(pid, process);
        self.expect(at, Due::Arrival(pid));
    }

    /// Puts something that will arrive over a link in the agenda.
    pub(crate) fn expect(&mut self, at: Tick, due: Due) {
        let ticket = self.ticket();
        self.agenda.add(at, ticket, due);
    }

    pub(super) fn arrive(&mut self, pid: Pid, now: Tick, env: &mut Environment<'_>) {
        if !(self.awaiting_room.is_empty() && self.assign_vm(pid, now, env.settings)) {
            self.queue_for_room(pid, env);
        }
    }

    #[cold]
    fn queue_for_room(&mut self, pid: Pid, env: &mut Environment<'_>) {
        self.awaiting_room.push_back(pid);
        if let Some(process) = self.processes.get(pid) {
            env.outbox
                .report(self.position, pid, process.program(), EventKind::NoRoom);
        }
    }

    /// Gives VMs to the arrivals that wait for room, in order, for as long as there is some.
    pub(crate) fn admit_waiting(&mut self, now: Tick, env: &mut Environment<'_>) {
        while let Some(&pid) = self.awaiting_room.front() {
            if !self.assign_vm(pid, now, env.settings) {
                return;
            }
            self.awaiting_room.pop_front();
        }
    }

    /// Gives an arrival a VM. False if none has room, so that it has to wait.
    #[inline(always)]
    fn assign_vm(&mut self, pid: Pid, now: Tick, settings: &Settings) -> bool {
        let arriving = |process: &&Process| process.hold == Some(Hold::Arriving);
        let Some(words) = self
            .processes
            .get(pid)
            .filter(arriving)
            .map(|process| process.words)
        else {
            return true;
        };
        let (chosen, partitions) = (
            self.select_vm(settings.policy),
            settings.partitions(words as usize),
        );
        let has_room = |&vm: &u8| self.has_room(vm, partitions, settings);
        let Some(vm) = Some(chosen)
            .filter(has_room)
            .or_else(|| (0..self.vms.len() as u8).find(has_room))
        else {
            return false;
        };
        self.vms[usize::from(vm)].charge(words, settings);
        if let Some(process) = self.processes.get_mut(pid) {
            (process.hold, process.vm) = (None, vm);
            process.schedule(first_token(pid, now), &self.turn, &mut self.queues);
            if process.signals.is_some() {
                self.restart_timers(pid, now);
                self.drain_inbox(pid, now);
            }
        }
        true
    }

    fn restart_timers(&mut self, pid: Pid, now: Tick) {
        let signals = self
            .processes
            .get_mut(pid)
            .and_then(|process| process.signals.as_mut());
        for timer in signals.into_iter().flat_map(|signals| &mut signals.timers) {
            (timer.due, timer.ticket) = (timer.due.max(now), self.next_ticket);
            self.next_ticket += 1;
            self.agenda
                .add(timer.due, timer.ticket, Due::Timer(pid, timer.signal));
        }
    }
}

fn first_token(pid: Pid, ready: Tick) -> Token {
    let colour = Colour::Process;
    Token { pid, colour, ready }
}
