//! The edge of a world that has joined a cluster: what has left it, and what has come.
//!
//! Whatever leaves is numbered and held in the [`Lane`] to its host until that host has
//! acknowledged it. All of this is part of the world, and so of its image.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::Rectangle;
use crate::limits;
use crate::machine::{Cell, Pid, Signal};
use crate::node::{Position, Row};
use crate::source::Symbol;

#[derive(Clone, Debug)]
pub struct Border {
    pub name: Symbol,
    pub series: Series,
    /// Whether the files that `basement serve` was given have been run.
    pub is_set_up: bool,
    /// The outgoing queue to each host that has ever answered.
    pub lanes: BTreeMap<Symbol, Lane>,
    /// The number of the next shipment from each incoming stream. Lower ones are duplicates.
    pub expected: BTreeMap<Stream, Latest<u64>>,
    /// The host that each process has left for, unless it has come back.
    pub trails: FxHashMap<Pid, Latest<Symbol>>,
    /// How many shipments have left and come.
    pub sent: u64,
    pub received: u64,
}

/// A value with a time stamp, so that the oldest entries of a table can be evicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Latest<T> {
    pub value: T,
    /// How many shipments had left, or come, when it was last set.
    pub since: u64,
}

/// A host's number in its cluster, which sets its process ids apart from other hosts'.
///
/// The last three digits of an id are those of this number. The higher digits of the number
/// select a range of ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Series(pub u64);

impl Series {
    pub const STEP: Cell = 1000;
    /// The size of the range of ids that a thousand series share.
    const RANGE: Cell = 1_000_000_000_000_000;
    /// The highest series whose ids an image can hold.
    pub const LAST: u64 = 1_000_000;

    pub fn of(pid: Pid) -> Series {
        Series((pid.0 / Series::RANGE * Series::STEP + pid.0 % Series::STEP) as u64)
    }

    /// The number just below its first id.
    pub fn floor(self) -> Cell {
        let number = self.0 as Cell;
        number / Series::STEP * Series::RANGE + number % Series::STEP
    }
}

/// The random id of a [`Lane`], by which the receiver tells its shipments from other lanes'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stream(pub u64);

/// The outgoing queue to one other host: numbered shipments that it has not yet acknowledged.
#[derive(Clone, Debug)]
pub struct Lane {
    pub stream: Stream,
    pub series: Series,
    /// The part of the mesh that lies on that host.
    pub part: Option<Rectangle>,
    /// The number of the first shipment that is held.
    pub first: u64,
    pub held: VecDeque<Shipment>,
}

impl Lane {
    pub fn new(stream: Stream, series: Series, part: Option<Rectangle>) -> Lane {
        Lane {
            stream,
            series,
            part,
            first: 0,
            held: VecDeque::new(),
        }
    }

    /// The number that the next shipment gets.
    pub fn end(&self) -> u64 {
        self.first + self.held.len() as u64
    }

    pub fn agents(&self) -> usize {
        let is_agent = |shipment: &&Shipment| matches!(shipment, Shipment::Agent(_));
        self.held.iter().filter(is_agent).count()
    }
}

#[derive(Clone, Debug)]
pub enum Shipment {
    Agent(Traveller),
    Message(Message),
    /// Stands for an agent that was taken back, so that its number is not used again.
    Void,
}

/// An agent between hosts. Its timers say how long they have yet to run.
#[derive(Clone, Debug)]
pub struct Traveller {
    pub pid: Pid,
    pub process: Row,
    pub from: Position,
    /// The node that it moves to, unless it travels by name.
    pub to: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    pub pid: Pid,
    /// None stands for a kill.
    pub signal: Option<Signal>,
    /// How many hosts have passed it on.
    pub hops: u32,
}

impl Border {
    pub fn new(name: Symbol, series: Series) -> Border {
        Border {
            name,
            series,
            is_set_up: false,
            lanes: BTreeMap::new(),
            expected: BTreeMap::new(),
            trails: FxHashMap::default(),
            sent: 0,
            received: 0,
        }
    }

    /// The other host that a node lies on.
    pub fn owner(&self, position: Position) -> Option<Symbol> {
        let has_it = |lane: &Lane| lane.part.is_some_and(|part| part.contains(position));
        let (&owner, _) = self.lanes.iter().find(|(_, lane)| has_it(lane))?;
        Some(owner)
    }

    /// The host to forward a message to: the one that the process has left for, or else the
    /// one that made it.
    ///
    /// Only a message that has made no hop yet goes to the host that made the process. Otherwise
    /// a message for a dead process would follow its trail in circles.
    pub fn lead(&self, pid: Pid, hops: u32) -> Option<Symbol> {
        let birthplace = || {
            let mut lanes = self.lanes.iter();
            let (&host, _) = lanes.find(|(_, lane)| lane.series == Series::of(pid))?;
            (hops == 0).then_some(host)
        };
        let trail = self.trails.get(&pid).map(|trail| trail.value);
        trail.or_else(birthplace)
    }

    /// Queues a message for the host that [`Border::lead`] names. False if it has to be dropped.
    pub(super) fn pursue(&mut self, message: Message) -> bool {
        let lead = self.lead(message.pid, message.hops);
        let Some(lane) = lead.and_then(|host| self.lanes.get_mut(&host)) else {
            return false;
        };
        if message.hops >= limits::MESSAGE_HOPS || lane.held.len() >= limits::HELD {
            return false;
        }
        let hops = message.hops + 1;
        lane.held
            .push_back(Shipment::Message(Message { hops, ..message }));
        self.sent += 1;
        true
    }

    /// Queues an agent for a host, or gives it back if there is no lane.
    pub(super) fn ship(&mut self, traveller: Traveller, host: Symbol) -> Result<(), Traveller> {
        let Some(lane) = self.lanes.get_mut(&host) else {
            return Err(traveller);
        };
        self.sent += 1;
        let (value, since) = (host, self.sent);
        self.trails.insert(traveller.pid, Latest { value, since });
        lane.held.push_back(Shipment::Agent(traveller));
        if self.trails.len() > limits::TRAILS {
            let recent = median_stamp(self.trails.values());
            self.trails.retain(|_, trail| trail.since >= recent);
        }
        Ok(())
    }

    /// Records that every shipment of a stream below number `next` has arrived.
    pub(super) fn expect(&mut self, stream: Stream, next: u64) {
        self.received += 1;
        let (value, since) = (next, self.received);
        self.expected.insert(stream, Latest { value, since });
        if self.expected.len() > limits::STREAMS {
            let recent = median_stamp(self.expected.values());
            self.expected.retain(|_, next| next.since >= recent);
        }
    }
}

fn median_stamp<'a, T: 'a>(entries: impl Iterator<Item = &'a Latest<T>>) -> u64 {
    let mut stamps: Vec<u64> = entries.map(|entry| entry.since).collect();
    let middle = stamps.len() / 2;
    *stamps.select_nth_unstable(middle).1
}
