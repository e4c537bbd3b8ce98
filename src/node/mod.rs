//! A node: a process table, VMs with queues of tokens, and a tuple space.
//!
//! The node runs any process through [`Program`] and knows no notation. It knows
//! nothing of other nodes either: what is meant for them goes into an [`Outbox`].

mod agenda;
mod control;
mod dice;
mod lifecycle;
mod onlooker;
mod outbox;
mod port;
mod process;
mod program;
mod schedule;
mod settings;
mod signals;
mod tuples;
mod vm;
mod waiting;

use std::collections::VecDeque;
use std::fmt;

use rustc_hash::FxHashMap;

pub use agenda::{Agenda, Due};
pub use dice::Dice;
pub use onlooker::Onlooker;
pub use outbox::{Cargo, Event, Happening, Life, Mail, Outbox, Traffic};
pub use port::Port;
pub use process::{
    Awaited, Hold, Level, Process, ProcessTable, Rare, Reply, Row, Strand, Timer, Wait,
};
pub use program::{Panel, PanelRow, Program};
pub use settings::{CodeLimit, Policy, Settings, Spent};
pub use tuples::{Stored, TupleSpace};
pub use vm::{Colour, Token, Turn, Vm};
pub use waiting::{Waiter, Waiters};

use crate::machine::{Cell, Heading, Library, Pid, Tick};

/// Where a node lies in the mesh. North is towards smaller `y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub y: u32,
    pub x: u32,
}

impl Position {
    /// The neighbour in a direction in which there is one.
    pub fn towards(self, heading: Heading) -> Position {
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

/// The ids that a node hands out. No other node's series meets this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ids {
    pub next: Cell,
    pub stride: Cell,
}

/// What has happened on a node since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub tokens: u64,
    pub born: u64,
    pub departures: u64,
    pub signals_handled: u64,
    pub signals_dropped: u64,
}

/// What a node is lent for as long as it runs.
#[derive(Debug)]
pub struct Surroundings<'a> {
    pub library: &'a Library,
    pub settings: &'a Settings,
    pub outbox: &'a mut Outbox,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub position: Position,
    /// A node that is down keeps all it holds, and runs nothing.
    pub up: bool,
    /// When it last came up. Nothing begins earlier.
    pub not_before: Tick,
    /// Whether an agent can leave in each [`crate::machine::Heading`].
    pub links: [bool; 4],
    pub processes: ProcessTable,
    /// How many of them are parked with a fault.
    pub parked: usize,
    pub vms: Vec<Vm>,
    /// The token that is being run, if a slice ended in the middle of one.
    pub turn: Option<Turn>,
    pub agenda: Agenda,
    pub tuples: TupleSpace,
    pub waiters: Waiters,
    /// Who is to be woken when a process has had a turn, by that process.
    pub observers: FxHashMap<Pid, Vec<Waiter>>,
    /// The prompt's state, while it waits here for a tuple.
    pub visitor: Strand,
    /// Arrivals for which no VM has had room yet.
    pub doorstep: VecDeque<Pid>,
    pub ids: Ids,
    /// The next number for a tuple, a wait or an entry in the agenda. Tickets
    /// say which of two things came first.
    pub next_ticket: u64,
    /// The VM whose turn it is under [`Policy::RoundRobin`].
    pub next_vm: usize,
    pub dice: Dice,
    pub counters: Counters,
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
            turn: None,
            agenda: Agenda::default(),
            tuples: TupleSpace::default(),
            waiters: Waiters::default(),
            observers: FxHashMap::default(),
            visitor: Strand::Ready,
            doorstep: VecDeque::new(),
            ids,
            next_ticket: 0,
            next_vm: 0,
            dice: Dice::of_node(settings.seed, position),
            counters: Counters::default(),
        }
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
