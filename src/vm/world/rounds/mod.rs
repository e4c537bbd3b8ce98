//! Running a busy mesh a round at a time, on one thread or several.
//!
//! A round lasts as long as a hop, so no node can affect another within it (see `mail.rs`).
//! The mesh is cut into strips, which run side by side, and each node runs to the end of the
//! round in one go. What the nodes report is then sorted into the order that taking turns
//! would have given. So the result is the same, and even one thread reaches it sooner.

#[cfg(feature = "threads")]
mod pool;
mod strip;
mod workers;

pub use workers::Workers;

use super::World;
use super::run_queue::{Load, NEVER};
use crate::machine::{Fuel, Tick};
use crate::node::{Event, LifeEvent, Strand};
use strip::{Migrant, Report, Round, Strip};

/// A round pays only if at least this many nodes are active.
const LEAST_ACTIVE: usize = 64;
/// A round looks at every node's due time, so at least one node in this many has to be active.
const MOST_NODES_PER_ACTIVE: usize = 32;
/// A round may take far more steps than were asked for, so a small slice gets none.
const LEAST_FUEL: u64 = 50_000;
/// The most work of one strip in one round, so that no slice is long.
const MOST_WORK: u64 = 5_000_000;
/// The most memory that a step takes, on average: a process in every five.
const BYTES_PER_STEP: usize = 80;
/// More strips than threads even out the load.
const STRIPS_PER_THREAD: usize = 4;

/// What nodes have reported ahead of their turn. It is held back until every node that
/// would have come before them has run.
#[derive(Clone, Debug)]
pub(super) struct EarlyReports {
    /// The tick that some nodes have reached.
    until: Tick,
    /// When the latest step of any node began.
    latest: Tick,
    pub events: Vec<Event>,
    pub life_events: Vec<LifeEvent>,
    /// How many processes were alive before those births and ends.
    alive: u64,
}

impl World {
    /// Whether some nodes have run further than taking turns would have let them.
    pub fn is_out_of_turn(&self) -> bool {
        self.run_queue.early.is_some()
    }

    /// Whether to run a whole round next, and not one node.
    pub(super) fn suits_rounds(&self, fuel: &Fuel) -> bool {
        // The world has to stop in the tick in which the prompt's wait ends, and a round cannot.
        let prompt_waits = || {
            self.mesh
                .node(self.run_queue.visited)
                .is_some_and(|node| node.visitor != Strand::Ready)
        };
        let nodes = self.mesh.nodes.len();
        self.run_queue.load.runs.min(nodes) >= LEAST_ACTIVE.max(nodes / MOST_NODES_PER_ACTIVE)
            && fuel.left() >= LEAST_FUEL
            && !prompt_waits()
    }

    /// Runs to the end of the round that `start` lies in, or to `limit` or `global`.
    pub(super) fn run_round(
        &mut self,
        start: Tick,
        (limit, global): (Tick, Tick),
        workers: &Workers,
        fuel: &mut Fuel,
    ) {
        let (end, nodes) = (self.round_end(start), self.mesh.nodes.len());
        let threads = workers.threads();
        let strips = if threads == 1 {
            1
        } else {
            threads * STRIPS_PER_THREAD
        };
        let round = Round {
            horizon: end.min(limit).min(global),
            delivers: end < limit && end <= global && self.outbox.mail.is_empty(),
            strip_nodes: nodes.div_ceil(strips),
            width: self.mesh.width,
            strips: nodes.div_ceil(nodes.div_ceil(strips)),
            most_work: ((workers.room / BYTES_PER_STEP / strips) as u64).clamp(1000, MOST_WORK),
        };
        self.run_queue.due.resize(nodes, NEVER);
        let work = self.run_strips(round, workers);
        // A slice is to last as long with many threads as with one.
        fuel.spend(work.div_ceil(threads as u64));
        if fuel.left() < LEAST_FUEL {
            // Too little is left for a round, and taking turns would be slower than a new slice.
            fuel.end_slice();
        }
    }

    /// Returns the work that they have done.
    fn run_strips(&mut self, round: Round, workers: &Workers) -> u64 {
        let (library, settings) = (&*self.library, &self.settings);
        let run = |(nodes, due)| Strip { nodes, due }.run(round, library, settings);
        let (nodes, due, size) = (
            &mut self.mesh.nodes,
            &mut self.run_queue.due,
            round.strip_nodes,
        );
        let strips = nodes.chunks_mut(size).zip(due.chunks_mut(size));
        let mut reports = workers.map(|| {}, strips, run);

        let work = reports.iter().map(|report| report.work).sum();
        let is_unfinished = reports.iter().any(|report| report.is_unfinished);
        let has_migrants = reports.iter().any(|report| !report.moves.is_empty());
        self.gather(&mut reports, round);
        let exchanges = has_migrants && !is_unfinished;
        if exchanges {
            self.deliver(&mut reports, round, workers);
        }
        // Migrants that were not delivered go back to their nodes, and wait for the exchange.
        for migrant in reports
            .into_iter()
            .flat_map(|report| report.migrants)
            .flatten()
        {
            let mail = migrant.mail();
            self.node_mut(mail.from)
                .processes
                .insert(mail.pid, migrant.process);
            self.outbox.mail.push(mail);
        }
        self.run_queue.reorder();
        self.release_reports();
        if exchanges {
            self.now = round.horizon;
            self.outbox.steps += 1;
            self.exchange_mail();
        }
        work
    }

    /// Merges the strips' outboxes into the world's.
    fn gather(&mut self, reports: &mut [Report], round: Round) {
        let early = self.run_queue.early.get_or_insert_with(|| EarlyReports {
            until: 0,
            latest: 0,
            events: Vec::new(),
            life_events: Vec::new(),
            alive: self.census.alive,
        });
        early.until = early.until.max(round.horizon);
        self.run_queue.load = Load {
            until: round.horizon,
            runs: 0,
        };
        for Report {
            outbox,
            nodes_run,
            latest,
            ..
        } in reports
        {
            self.run_queue.load.runs += *nodes_run;
            early.events.append(&mut outbox.events);
            self.outbox.life_events.append(&mut outbox.life_events);
            self.outbox.mail.append(&mut outbox.mail);
            self.outbox.steps += outbox.steps;
            self.outbox.busy_until = self.outbox.busy_until.max(outbox.busy_until);
            early.latest = early.latest.max(*latest);
        }
        self.take_census();
    }

    /// Hands each strip the processes that come to it, and updates their trails in the census.
    fn deliver(&mut self, reports: &mut [Report], round: Round, workers: &Workers) {
        let strips = reports.len();
        let column = |strip: usize| {
            reports
                .iter_mut()
                .map(|report| std::mem::take(&mut report.migrants[strip]))
                .collect()
        };
        let inbound: Vec<Vec<Vec<Migrant>>> = (0..strips).map(column).collect();
        let (hop, size) = (self.settings.hop, round.strip_nodes);
        let receive = |((nodes, due), inbound)| Strip { nodes, due }.receive(inbound, hop);
        let (nodes, due, trails) = (
            &mut self.mesh.nodes,
            &mut self.run_queue.due,
            &mut self.census.trails,
        );
        let update_trails =
            || trails.extend(reports.iter().flat_map(|report| &report.moves).copied());
        let strips = nodes.chunks_mut(size).zip(due.chunks_mut(size));
        workers.map(update_trails, strips.zip(inbound), receive);
    }

    /// Passes on the early reports that no node can precede any more.
    pub(super) fn release_reports(&mut self) {
        let first = self.run_queue.first();
        let Some(early) = &mut self.run_queue.early else {
            return;
        };
        let straggler = first.filter(|&(at, _)| at < early.until);
        let frontier = straggler.map(|(at, node)| (at, self.mesh.nodes[node].position));
        let is_final = |key| frontier.is_none_or(|frontier| key <= frontier);

        early.events.sort_by_key(|event| (event.at, event.node));
        let events = early
            .events
            .partition_point(|event| is_final((event.at, event.node)));
        self.outbox.events.extend(early.events.drain(..events));
        early
            .life_events
            .sort_by_key(|event| (event.at, event.node));
        let life_events = early
            .life_events
            .partition_point(|event| is_final((event.at, event.node)));
        for event in early.life_events.drain(..life_events) {
            early.alive = early
                .alive
                .saturating_add_signed(if event.is_birth { 1 } else { -1 });
            self.census.peak = self.census.peak.max(early.alive);
        }
        match frontier {
            Some((at, _)) => self.now = self.now.max(at),
            None => {
                self.now = self.now.max(early.latest);
                self.run_queue.early = None;
            }
        }
    }
}
