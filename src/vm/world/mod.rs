//! The world: a mesh of nodes under one virtual clock.
//!
//! A [`World`] is plain data, and running it is a pure function of that data.
//! The [`Timeline`] keeps enough of its past to recompute any moment of it.

mod border;
mod clearing;
mod control;
mod crossing;
pub mod edits;
mod failures;
mod history;
mod mail;
mod measure;
mod mesh;
mod outages;
mod rectangle;
mod rounds;
mod routes;
mod run;
mod run_queue;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use border::{Border, Lane, Latest, Message, Series, Shipment, Stream, Traveller};
pub use failures::{Failures, Part, Rate};
pub use history::{Goal, Moment, Replay, Timeline};
pub use measure::Totals;
pub use mesh::{Link, Mesh};
pub use outages::{Outage, Outages};
pub use rectangle::Rectangle;
pub use rounds::Workers;
pub use run::Halt;

use run_queue::RunQueue;

use crate::machine::{Cell, Library, Pid, Tick};
use crate::node::{Node, Outbox, Position, Process, ReadOnlyHost, Settings};

#[derive(Clone, Debug)]
pub struct World {
    pub settings: Settings,
    pub library: Arc<Library>,
    pub mesh: Mesh,
    /// Everything that began before this tick has been run.
    pub now: Tick,
    /// Mail that waits for the next exchange, and events for the front end.
    pub outbox: Outbox,
    pub census: Census,
    pub failures: Failures,
    /// None until the world joins a cluster.
    pub border: Option<Box<Border>>,
    /// Which node runs next. It is derived from the nodes.
    pub run_queue: RunQueue,
    /// The stack that the last [`edits::Evaluate`] began with. No run depends on it.
    pub prompt_stack: Vec<Cell>,
}

/// Who is alive, and where.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// The tick at which the world was last cleared. Counts and rounds begin there.
    pub since: Tick,
    pub alive: u64,
    pub born: u64,
    pub peak: u64,
    /// Ids above this one were handed out since the mesh was last sized, so the node that
    /// made each can be computed from it.
    pub id_floor: Cell,
    /// Where each process is that [`World::birthplace`] would not find. This stands in for the
    /// chapter's trail of forwarding entries on every node that a process has passed.
    pub trails: FxHashMap<Pid, Position>,
}

impl World {
    /// A world of one node.
    pub fn new(settings: Settings) -> World {
        World {
            mesh: Mesh::single(&settings),
            settings,
            library: Arc::default(),
            now: 0,
            outbox: Outbox::default(),
            census: Census::default(),
            failures: Failures::default(),
            border: None,
            run_queue: RunQueue::default(),
            prompt_stack: Vec::new(),
        }
    }

    /// The node that holds a process. A process on a link is held by one of the link's ends.
    pub fn locate(&self, pid: Pid) -> Option<&Node> {
        let node = match self.census.trails.get(&pid) {
            Some(&position) => self.mesh.node(position)?,
            None => self.birthplace(pid)?,
        };
        node.processes.get(pid).map(|_| node)
    }

    /// The node that hands out an id. None for an id from another host, or from before the
    /// mesh was last sized.
    pub fn birthplace(&self, pid: Pid) -> Option<&Node> {
        let (distance, step) = (pid.0.checked_sub(self.census.id_floor)?, self.id_step());
        let is_own = |border: &Border| border.series == Series::of(pid);
        if distance <= 0 || !self.border.as_deref().is_none_or(is_own) {
            return None;
        }
        let serial = u64::try_from(distance / step - 1).ok()?;
        Some(&self.mesh.nodes[(serial % self.mesh.nodes.len() as u64) as usize])
    }

    /// The first id of each node, since the mesh was last sized.
    pub fn first_ids(&self) -> impl Iterator<Item = Cell> + use<> {
        let (floor, step) = (self.census.id_floor, self.id_step());
        (1..).map(move |serial| floor + serial * step)
    }

    /// The distance between two ids of this world. In a cluster, other hosts have those between.
    fn id_step(&self) -> Cell {
        self.border.as_ref().map_or(1, |_| Series::STEP)
    }

    /// A host for code that runs as a process on a node, and may only look.
    pub fn read_only<'a>(&'a self, pid: Pid, node: Option<&'a Node>) -> ReadOnlyHost<'a> {
        ReadOnlyHost::at(pid, node, self.now, &self.settings.cluster)
    }

    pub fn process(&self, pid: Pid) -> Option<&Process> {
        self.locate(pid)?.processes.get(pid)
    }

    /// The id of every process, in order.
    pub fn pids(&self) -> Vec<Pid> {
        let tables = self.mesh.nodes.iter().map(|node| &node.processes);
        let mut pids: Vec<Pid> = tables
            .flat_map(|table| table.unordered())
            .map(|(pid, _)| pid)
            .collect();
        pids.sort_unstable();
        pids
    }

    /// How many processes are parked with a fault.
    pub fn faults(&self) -> usize {
        self.mesh.nodes.iter().map(|node| node.parked).sum()
    }

    /// Counts the births and ends that nodes have reported.
    fn take_census(&mut self) {
        let census = &mut self.census;
        for event in self.outbox.life_events.drain(..) {
            if event.is_birth {
                census.born += 1;
                census.alive += 1;
            } else {
                census.alive -= 1;
                census.trails.remove(&event.pid);
            }
            match &mut self.run_queue.early {
                Some(early) => early.life_events.push(event),
                None => census.peak = census.peak.max(census.alive),
            }
        }
    }
}
