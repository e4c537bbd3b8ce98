//! The requests of a process: which is tried next, which wait, and for which time passes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use basement_vm::machine::{Cell, Pattern, Pid, Tick};
use basement_vm::source::Symbol;

use super::NodeId;
use super::waits::WaitIndex;

#[derive(Clone, Debug)]
pub struct Request {
    pub priority: Cell,
    pub duration: Tick,
    /// Requests that are made during a round wait for the next, so none starves.
    pub round: u64,
    pub status: Status,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Ready,
    /// The request is being tried out.
    Trying,
    Stalled(Wait),
    /// The request succeeds when the clock of its priority reaches this tick.
    Timed(Tick),
}

/// What a request waits for, besides the deadline of its job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wait {
    Tuple(Pattern),
    Signal(Symbol),
    /// The end of a process, or a fault in it.
    Stop(Pid),
    Time,
    /// Any action or signal, or a change in the tuples that a test has looked at.
    Change(Vec<Pattern>),
}

type Order = (Reverse<Cell>, u64, Tick, Reverse<NodeId>);

#[derive(Clone, Debug, Default)]
pub struct Agenda {
    pub(crate) requests: BTreeMap<NodeId, Request>,
    pub(crate) ready: BTreeSet<Order>,
    pub(crate) stalled: BTreeSet<NodeId>,
    pub(crate) index: Option<Box<WaitIndex>>,
    /// The fragments whose duration is passing, by priority.
    pub(crate) clocks: BTreeMap<Cell, PriorityClock>,
    pub round: u64,
    /// The tick up to which the priorities' clocks have been advanced. It may lag a little,
    /// so that the ticks spent between two durations do not add up.
    pub clock: Tick,
}

/// Time passes only for the highest priority, so each has a clock of its own.
#[derive(Clone, Debug, Default)]
pub struct PriorityClock {
    clock: Tick,
    due: BTreeSet<(Tick, NodeId)>,
}

impl Request {
    /// The order of try-outs. Ties go to the node that was activated last.
    fn order(&self, id: NodeId) -> Order {
        (
            Reverse(self.priority),
            self.round,
            self.duration,
            Reverse(id),
        )
    }
}

impl Agenda {
    pub fn get(&self, id: NodeId) -> Option<&Request> {
        self.requests.get(&id)
    }

    pub fn newest(&self) -> Option<NodeId> {
        self.requests.keys().next_back().copied()
    }

    pub fn wait_of(&self, id: NodeId) -> Option<&Wait> {
        match &self.get(id)?.status {
            Status::Stalled(wait) => Some(wait),
            _ => None,
        }
    }

    fn touch(&mut self, id: NodeId) {
        if let Some(index) = &mut self.index {
            index.touched.push(id);
        }
    }

    /// Enters a request for the next round, in place of any that the node has.
    pub fn request(&mut self, id: NodeId, priority: Cell, duration: Tick) {
        let request = Request {
            priority,
            duration,
            round: self.round + 1,
            status: Status::Ready,
        };
        self.insert(id, request);
    }

    /// Repeats a request in the next round.
    pub fn renew(&mut self, id: NodeId) {
        if let Some(request) = self.get(id) {
            self.request(id, request.priority, request.duration);
        }
    }

    pub fn insert(&mut self, id: NodeId, request: Request) {
        self.remove(id);
        match request.status {
            Status::Ready => self.ready.extend([request.order(id)]),
            Status::Trying => {}
            Status::Stalled(_) => {
                self.stalled.insert(id);
                self.touch(id);
            }
            Status::Timed(due) => {
                let timed = self.clocks.entry(request.priority).or_default();
                timed.due.insert((due, id));
            }
        }
        self.requests.insert(id, request);
    }

    pub fn remove(&mut self, id: NodeId) -> Option<Request> {
        let request = self.requests.remove(&id)?;
        self.ready.remove(&request.order(id));
        if self.stalled.remove(&id) {
            self.touch(id);
        }
        if let Status::Timed(due) = request.status
            && let Some(timed) = self.clocks.get_mut(&request.priority)
        {
            timed.due.remove(&(due, id));
            if timed.due.is_empty() {
                self.clocks.remove(&request.priority);
            }
        }
        Some(request)
    }

    pub fn set_status(&mut self, id: NodeId, status: Status) {
        if let Some(request) = self.remove(id) {
            self.insert(id, Request { status, ..request });
        }
    }

    /// The request to try next.
    pub fn first(&self) -> Option<NodeId> {
        let &(.., Reverse(id)) = self.ready.first()?;
        (!self.is_held(self.get(id)?)).then_some(id)
    }

    /// Whether time is passing for a higher priority than a request's.
    pub fn is_held(&self, request: &Request) -> bool {
        let highest = self.clocks.keys().next_back();
        highest.is_some_and(|&highest| highest > request.priority)
    }

    /// Lets a request's duration begin. False if it has none.
    pub fn start_clock(&mut self, id: NodeId) -> bool {
        let Some(request) = self.get(id).filter(|request| request.duration > 0) else {
            return false;
        };
        let due = self.clock_of(request.priority) + request.duration;
        self.set_status(id, Status::Timed(due));
        true
    }

    /// What is left of a duration that is passing.
    pub fn remaining(&self, request: &Request) -> Option<Tick> {
        let Status::Timed(due) = request.status else {
            return None;
        };
        Some(due.saturating_sub(self.clock_of(request.priority)))
    }

    fn clock_of(&self, priority: Cell) -> Tick {
        self.clocks.get(&priority).map_or(0, |timed| timed.clock)
    }

    /// The tick at which the next duration runs out.
    pub fn next_due(&self) -> Option<Tick> {
        let timed = self.clocks.values().next_back()?;
        Some(self.clock + (timed.due.first()?.0 - timed.clock))
    }

    /// Advances the clock of the highest priority, up to `now` or until a duration runs out.
    pub fn catch_up(&mut self, now: Tick) {
        let until = self.next_due().map_or(now, |due| due.min(now));
        let elapsed = until.saturating_sub(self.clock);
        self.clock += elapsed;
        let Some(timed) = self.clocks.values_mut().next_back() else {
            return;
        };
        timed.clock += elapsed;
        let over = timed.due.iter().take_while(|&&(due, _)| due <= timed.clock);
        for id in over.map(|&(_, id)| id).collect::<Vec<_>>() {
            if let Some(request) = self.get(id) {
                self.request(id, request.priority, 0);
            }
        }
    }
}
