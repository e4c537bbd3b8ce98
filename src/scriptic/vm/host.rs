//! The node as a piece of Forth in a script sees it.
//!
//! Where an agent would wait, a fragment only notes what for. So the rest of the
//! process goes on, and no tuple is set aside for a branch that may not be chosen.

use std::collections::VecDeque;

use basement_notation::shapes::{FEW, any_tuple};
use basement_vm::machine::{
    Access, Agent, Answer, Cell, Cluster, Fault, Fuel, Heading, Host, Pattern, Pid, Placement,
    Signal, Tick, Timeout,
};
use basement_vm::node::{Hold, Port};
use basement_vm::source::Symbol;

use super::{Data, Job, Wait};

pub struct FragmentHost<'a, 'p> {
    pub port: &'a mut Port<'p>,
    pub data: &'a mut Data,
    pub inbox: &'a mut VecDeque<Signal>,
    pub job: &'a mut Job,
    /// What the last instruction has to wait for.
    pub wait: Option<Wait>,
    /// Fuel for one instruction that the port has been paid for already.
    pub single_step: Option<Fuel>,
}

/// 1 once a process has a fault, or 0 once it has ended or left this node.
pub fn how_stopped(pid: Pid, port: &Port<'_>) -> Option<Cell> {
    match port.process(pid).map(|process| &process.hold) {
        Some(Some(Hold::Faulted(_))) => Some(1),
        Some(Some(Hold::Leaving(_))) | None => Some(0),
        Some(Some(Hold::Arriving) | None) => None,
    }
}

impl FragmentHost<'_, '_> {
    /// Takes the oldest signal of a name, and gives its argument.
    pub fn signalled(&mut self, name: Symbol) -> Option<Cell> {
        let oldest = self.inbox.iter().position(|signal| signal.name == name);
        let signal = oldest.and_then(|at| self.inbox.remove(at));
        self.event(signal.map(|signal| signal.argument), || Wait::Signal(name))
    }

    pub fn stopped(&mut self, pid: Pid) -> Option<Cell> {
        self.event(how_stopped(pid, self.port), || Wait::Stop(pid))
    }

    /// Notes that what the job waits for has come, or else that it has not.
    fn event<T>(&mut self, arrival: Option<T>, wait: impl FnOnce() -> Wait) -> Option<T> {
        match arrival {
            Some(_) => (self.job.has_event, self.job.deadline) = (true, None),
            None => self.wait = Some(wait()),
        }
        arrival
    }

    /// Whether a wait of so many ticks, which may have begun earlier, is over.
    fn is_over(&mut self, ticks: Tick) -> bool {
        let now = self.port.now();
        *self.job.deadline.get_or_insert(now + ticks) <= now
    }
}

impl Host for FragmentHost<'_, '_> {
    #[inline]
    fn fuel(&mut self) -> &mut Fuel {
        match &mut self.single_step {
            Some(fuel) => fuel,
            None => self.port.fuel(),
        }
    }

    fn read(&mut self, pattern: &Pattern, access: Access, timeout: Timeout) -> Answer {
        let answer = self.port.read(pattern, access, Timeout::Immediate);
        let is_found = answer != Answer::Missing;
        let is_over = match timeout {
            Timeout::Immediate => {
                let seen = &mut self.job.seen;
                // A test that looks for many patterns is watched for whole arities.
                let watched = match seen.len() < FEW {
                    true => Some(pattern.clone()),
                    false => any_tuple(pattern.arity()),
                };
                seen.extend(watched.filter(|watched| !seen.contains(watched)));
                self.job.has_event |= is_found && access == Access::Take;
                return answer;
            }
            Timeout::After(ticks) => is_found || self.is_over(ticks),
            Timeout::Never => is_found,
        };
        self.event(is_over.then_some(answer), || Wait::Tuple(pattern.clone()))
            .unwrap_or(Answer::Wait)
    }

    fn stand_by(&mut self, pattern: Option<Pattern>) {
        self.wait = Some(pattern.map_or(Wait::Change(Vec::new()), Wait::Tuple));
    }

    fn sleep(&mut self, ticks: Tick) -> bool {
        let is_over = self.is_over(ticks);
        self.event(is_over.then_some(()), || Wait::Time).is_some()
    }

    fn peek(&mut self, address: Cell, length: usize) -> Option<Vec<u8>> {
        self.data.bytes(address, length).map(|bytes| bytes.to_vec())
    }

    fn poke(&mut self, address: Cell, bytes: &[u8]) -> bool {
        let place = self.data.bytes(address, bytes.len());
        place.map(|place| place.copy_from_slice(bytes)).is_some()
    }

    fn pid(&self) -> Pid {
        self.port.pid()
    }

    fn parent(&self) -> Pid {
        self.port.parent()
    }

    fn now(&self) -> Tick {
        self.port.now()
    }

    fn position(&self) -> (Cell, Cell) {
        self.port.position()
    }

    fn linked(&self, heading: Heading) -> bool {
        self.port.linked_on_host(heading)
    }

    fn cluster(&self) -> &Cluster {
        self.port.cluster()
    }

    fn random(&mut self, min: Cell, max: Cell) -> Cell {
        self.port.random(min, max)
    }

    fn print(&mut self, text: &[u8]) {
        self.port.print(text);
    }

    fn out(&mut self, tuple: &[Cell], lifetime: Option<Tick>) -> Result<(), Fault> {
        self.port.out(tuple, lifetime)
    }

    fn remove(&mut self, pattern: &Pattern) {
        self.port.remove(pattern);
    }

    fn raise(&mut self, to: Pid, signal: Signal) -> Result<(), Fault> {
        self.port.raise(to, signal)
    }

    fn timer(&mut self, signal: Symbol, delay: Option<Tick>) -> Result<(), Fault> {
        self.port.timer(signal, delay)
    }

    fn create(&mut self, class: Symbol, arguments: &[Cell]) -> Result<Pid, Fault> {
        self.port.create(class, arguments)
    }

    fn start(&mut self, agent: Agent, placement: Placement) -> Result<Pid, Fault> {
        self.port.start(agent, placement)
    }

    fn kill(&mut self, pid: Pid) -> Result<(), Fault> {
        self.port.kill(pid)
    }
}
