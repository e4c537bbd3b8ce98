//! A node: a process table, VMs with queues of tokens, and a tuple space.
//!
//! The node runs any process through [`Program`] and knows no notation. It knows
//! nothing of other nodes either: what is meant for them goes into an [`Outbox`].
//!
//! Start with `schedule.rs` for tokens and turns, and `tuples/` for the tuple space. The
//! shortcuts that make a node fast are inside its containers: [`ProcessTable`], [`Agenda`],
//! [`Queues`] and [`Waiters`]. Each behaves like a plain map or list.
//!
//! `inline(always)` marks the paths on which calls and copies cost a measurable share: finding
//! a row, beginning and ending a turn, passing a tuple to a waiter, and leaving and arriving.

mod agenda;

mod changes;
mod control;
mod directory;
mod footprint;
mod lifecycle;
mod outbox;
mod port;
mod prefetch;
mod process;
mod program;
mod queues;
mod read_only;
mod rng;
mod schedule;
mod settings;
mod signals;
mod spare;
mod table;
#[cfg(test)]
mod tests;
mod tuples;
mod vm;
mod wait_queue;
mod waiters;
mod waiting;

use std::collections::VecDeque;
use std::fmt;

use rustc_hash::FxHashMap;

pub use agenda::{Agenda, Due};

pub use changes::{Bookmark, ChangeLog, TupleChange};
pub use directory::Listing;
pub use outbox::{Cargo, Event, EventKind, LifeEvent, Mail, Outbox, Traffic};
pub use port::Port;
pub use process::{Awaited, Hold, Level, Process, Reply, SignalState, Strand, Timer, Wait};
pub use program::{Panel, PanelRow, Program};
pub use queues::{Colour, Queues, Token};
pub use read_only::ReadOnlyHost;
pub use rng::Rng;
pub use settings::{CodeLimit, Policy, Settings, Spent};
pub use table::{ProcessTable, Row};
pub use tuples::{Stored, TupleSpace};
pub use vm::{Turn, Vm};
pub use wait_queue::{WaitQueue, Waiter};
pub use waiters::Waiters;

pub(crate) use prefetch::{prefetch_arrival, prefetch_upcoming};
pub(crate) use schedule::Interrupts;

use crate::machine::{Cell, Heading, Library, Pid, Tick};

/// Where a node lies in the mesh. North is towards smaller `y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub y: u32,
    pub x: u32,
}

impl Position {
    /// The neighbouring position. The caller has to know that the mesh goes on that way.
    pub(crate) fn towards(self, heading: Heading) -> Position {
        let (dx, dy) = heading.delta();
        Position {
            y: self.y.wrapping_add_signed(dy as i32),
            x: self.x.wrapping_add_signed(dx as i32),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.x, self.y)
    }
}

/// The process ids that a node hands out: `next`, `next + stride` and so on. No two nodes
/// hand out the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ids {
    pub next: Cell,
    pub stride: Cell,
}

/// What has happened on a node since it was made, or the world was cleared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub tokens: u64,
    pub born: u64,
    pub departures: u64,
    pub signals_handled: u64,
    pub signals_dropped: u64,
}

/// The parts of the world that a node borrows while it runs.
#[derive(Debug)]
pub struct Environment<'a> {
    pub library: &'a Library,
    pub settings: &'a Settings,
    pub outbox: &'a mut Outbox,
}

/// A node that copies of a mesh share until it changes. [`Row`] explains the choice of `Arc`.
pub type SharedNode = triomphe::Arc<Node>;

/// The order of the fields is fixed for `prefetch.rs`: everything that a passing agent touches
/// comes before `parked`.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Node {
    pub position: Position,
    /// A node that is down keeps all it holds, and runs nothing.
    pub up: bool,
    /// Whether an agent can leave in each [`crate::machine::Heading`].
    pub links: [bool; 4],
    /// When it last came up. Nothing begins earlier.
    pub not_before: Tick,
    /// The next number for a tuple, a wait or an entry in the agenda. Tickets
    /// say which of two things came first.
    pub next_ticket: u64,
    pub processes: ProcessTable,
    pub agenda: Agenda,
    pub vms: Vec<Vm>,
    /// The VM that gets the next process under [`Policy::RoundRobin`].
    pub next_vm: usize,
    pub queues: Queues,
    /// The token that is being run, if a slice ended in the middle of one.
    pub turn: Option<Turn>,
    pub rng: Rng,
    pub counters: Counters,
    /// For each process that is observed, those who wait for it to have a turn or to end.
    pub observers: FxHashMap<Pid, WaitQueue>,
    /// The processes that have lately stopped or left, once a program observes [`Pid::ANY`].
    pub stops: Option<Box<ChangeLog<Pid>>>,
    /// Arrived processes that wait for room on a VM, oldest first.
    pub awaiting_room: VecDeque<Pid>,
    /// How many processes are parked with a fault.
    pub parked: usize,
    pub ids: Ids,
    pub tuples: TupleSpace,
    pub waiters: Waiters,
    /// The state of the prompt on this node, where it may wait like a process.
    pub visitor: Strand,
}

impl Node {
    pub fn new(position: Position, ids: Ids, settings: &Settings) -> Node {
        Node {
            position,
            up: true,
            not_before: 0,
            links: [false; 4],
            processes: ProcessTable::default(),
            parked: 0,
            vms: vec![Vm::default(); settings.vms],
            queues: Queues::default(),
            turn: None,
            agenda: Agenda::default(),
            tuples: TupleSpace::default(),
            waiters: Waiters::default(),
            observers: FxHashMap::default(),
            stops: None,
            visitor: Strand::Ready,
            awaiting_room: VecDeque::new(),
            ids,
            next_ticket: 0,
            next_vm: 0,
            rng: Rng::of_node(settings.seed, position),
            counters: Counters::default(),
        }
    }

    /// The node as `clear-world` leaves it. It is as good as new, but for its place in the mesh,
    /// its random numbers and the prompt's wait. Its ids are for the world to reset.
    pub(crate) fn emptied(&self, settings: &Settings) -> Node {
        let mut node = Node {
            up: self.up,
            links: self.links,
            rng: self.rng.clone(),
            // Only the order of tickets matters to a run, and history relies on their growing.
            next_ticket: self.next_ticket,
            ..Node::new(self.position, self.ids, settings)
        };
        match self.visitor.clone() {
            Strand::Waiting(wait) => drop(node.enter_wait(Pid::PROMPT, Level::Main, *wait)),
            other => node.visitor = other,
        }
        node
    }

    /// Whether nothing has happened here that [`Node::emptied`] would undo.
    pub(crate) fn is_unused(&self) -> bool {
        self.next_ticket == 0 && self.counters == Counters::default() && self.processes.is_empty()
    }

    /// The instructions that have run here.
    pub fn instructions(&self) -> Tick {
        let running = self.turn.map_or(0, |turn| turn.used);
        self.vms.iter().map(|vm| vm.busy).sum::<Tick>() + running
    }

    fn ticket(&mut self) -> u64 {
        self.next_ticket += 1;
        self.next_ticket - 1
    }
}
