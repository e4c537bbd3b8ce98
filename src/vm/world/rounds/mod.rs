//! Running a crowded world a round at a time, on as many threads as there are.
//!
//! No node can affect another within a round. So strips of the mesh run side by side,
//! each node as far as it can go, and what they report is then put into the order that
//! taking turns would have given. The result is the same; only the work is less.

#[cfg(feature = "threads")]
mod pool;
mod strip;
mod workers;

pub use workers::Workers;

use super::World;
use super::run_queue::NEVER;
use crate::machine::{Fuel, Tick};
use crate::node::{Event, LifeEvent, Strand};
use strip::{Parcel, Report, Round, Strip};

/// With fewer nodes active than this, or than one in so many, they take turns.
const SMALLEST_CROWD: usize = 64;
const SPARSEST_CROWD: usize = 32;
/// A round may take far more steps than were asked for, so a small slice gets none.
const LEAST_FUEL: u64 = 50_000;
/// More strips than threads even out the load.
const STRIPS_PER_THREAD: usize = 4;

/// What nodes have reported out of turn. It is held until those before them are done.
#[derive(Clone, Debug)]
pub(super) struct Ahead {
    /// The tick that some nodes have reached.
    until: Tick,
    /// When the latest step of any node began.
    latest: Tick,
    pub events: Vec<Event>,
    pub life_events: Vec<LifeEvent>,
    /// How many processes were alive before those life_events.
    alive: u64,
}

impl World {
    /// Whether some nodes have run further than taking turns would have let them.
    pub fn is_out_of_turn(&self) -> bool {
        self.run_queue.ahead.is_some()
    }

    pub(super) fn is_crowded(&self, fuel: &Fuel) -> bool {
        // The world stops in the very tick in which a waiting prompt is served.
        let prompt_waits = || {
            self.mesh
                .node(self.run_queue.visited)
                .is_some_and(|node| node.visitor != Strand::Ready)
        };
        let nodes = self.mesh.nodes.len();
        self.run_queue.crowd.1.min(nodes) >= SMALLEST_CROWD.max(nodes / SPARSEST_CROWD)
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
        };
        let steps = self.outbox.steps;
        self.run_queue.due.resize(nodes, NEVER);
        self.play(round, workers);
        // A slice is to last as long with many threads as with one.
        fuel.spend((self.outbox.steps - steps).div_ceil(threads as u64));
        if fuel.left() < LEAST_FUEL {
            // The next slice can do better than to take turns for the rest of this one.
            fuel.end_slice();
        }
    }

    fn play(&mut self, round: Round, workers: &Workers) {
        let (library, settings) = (&*self.library, &self.settings);
        let run = |(nodes, due)| Strip { nodes, due }.run(round, library, settings);
        let (nodes, due, size) = (
            &mut self.mesh.nodes,
            &mut self.run_queue.due,
            round.strip_nodes,
        );
        let strips = nodes.chunks_mut(size).zip(due.chunks_mut(size));
        let mut reports = workers.map(|| {}, strips, run);

        let is_unfinished = reports.iter().any(|report| report.is_unfinished);
        let has_parcels = reports.iter().any(|report| !report.moves.is_empty());
        self.gather(&mut reports, round);
        let exchanges = has_parcels && !is_unfinished;
        if exchanges {
            self.deliver(&mut reports, round, workers);
        }
        // An unfinished round's travellers wait where they are, as they would have.
        for parcel in reports
            .into_iter()
            .flat_map(|report| report.parcels)
            .flatten()
        {
            let mail = parcel.mail();
            self.node_mut(mail.from)
                .processes
                .insert(mail.pid, parcel.process);
            self.outbox.mail.push(mail);
        }
        self.run_queue.reorder();
        self.catch_up();
        if exchanges {
            self.now = round.horizon;
            self.outbox.steps += 1;
            self.exchange_mail();
        }
    }

    fn gather(&mut self, reports: &mut [Report], round: Round) {
        let ahead = self.run_queue.ahead.get_or_insert_with(|| Ahead {
            until: 0,
            latest: 0,
            events: Vec::new(),
            life_events: Vec::new(),
            alive: self.census.alive,
        });
        ahead.until = ahead.until.max(round.horizon);
        self.run_queue.crowd = (round.horizon, 0);
        for Report {
            outbox,
            nodes_run,
            latest,
            ..
        } in reports
        {
            self.run_queue.crowd.1 += *nodes_run;
            ahead.events.append(&mut outbox.events);
            self.outbox.life_events.append(&mut outbox.life_events);
            self.outbox.mail.append(&mut outbox.mail);
            self.outbox.steps += outbox.steps;
            self.outbox.busy_until = self.outbox.busy_until.max(outbox.busy_until);
            ahead.latest = ahead.latest.max(*latest);
        }
        self.take_census();
    }

    /// Hands each strip the processes that come to it, and moves the ends of their trails.
    fn deliver(&mut self, reports: &mut [Report], round: Round, workers: &Workers) {
        let strips = reports.len();
        let column = |strip: usize| {
            reports
                .iter_mut()
                .map(|report| std::mem::take(&mut report.parcels[strip]))
                .collect()
        };
        let inbound: Vec<Vec<Vec<Parcel>>> = (0..strips).map(column).collect();
        let (hop, size) = (self.settings.hop, round.strip_nodes);
        let receive = |((nodes, due), inbound)| Strip { nodes, due }.receive(inbound, hop);
        let (nodes, due, trails) = (
            &mut self.mesh.nodes,
            &mut self.run_queue.due,
            &mut self.census.trails,
        );
        let follow = || trails.extend(reports.iter().flat_map(|report| &report.moves).copied());
        let strips = nodes.chunks_mut(size).zip(due.chunks_mut(size));
        workers.map(follow, strips.zip(inbound), receive);
    }

    /// Lets out what was reported out of turn, as far as its turn has come.
    pub(super) fn catch_up(&mut self) {
        let first = self.run_queue.first();
        let Some(ahead) = &mut self.run_queue.ahead else {
            return;
        };
        let straggler = first.filter(|&(at, _)| at < ahead.until);
        let frontier = straggler.map(|(at, node)| (at, self.mesh.nodes[node].position));
        let has_come = |key| frontier.is_none_or(|frontier| key <= frontier);

        ahead.events.sort_by_key(|event| (event.at, event.node));
        let events = ahead
            .events
            .partition_point(|event| has_come((event.at, event.node)));
        self.outbox.events.extend(ahead.events.drain(..events));
        ahead.life_events.sort_by_key(|life| (life.at, life.node));
        let life_events = ahead
            .life_events
            .partition_point(|life| has_come((life.at, life.node)));
        for life in ahead.life_events.drain(..life_events) {
            ahead.alive = ahead
                .alive
                .saturating_add_signed(if life.begins { 1 } else { -1 });
            self.census.peak = self.census.peak.max(ahead.alive);
        }
        match frontier {
            Some((at, _)) => self.now = self.now.max(at),
            None => {
                self.now = self.now.max(ahead.latest);
                self.run_queue.ahead = None;
            }
        }
    }
}
