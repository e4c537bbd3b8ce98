//! Running a crowded world a round at a time, on as many threads as there are.
//!
//! No node can affect another within a round. So strips of the mesh run side by side,
//! each node as far as it can go, and what they report is then put into the order that
//! taking turns would have given. The result is the same; only the work is less.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::World;
use crate::machine::{Fuel, Pid, Tick};
use crate::node::{Cargo, Event, Life, Mail, Node, Outbox, Position, Row, Strand, Surroundings};

/// With fewer nodes active than this, or than one in so many, they take turns.
const SMALLEST_CROWD: usize = 64;
const SPARSEST_CROWD: usize = 32;
/// A round may take far more steps than were asked for, so a small slice gets none.
const LEAST_FUEL: u64 = 50_000;
/// A strip gives up on a round after this much work, so that no slice is long.
const STRIP_STAMINA: u64 = 5_000_000;
/// More strips than threads even out the load.
const STRIPS_PER_THREAD: usize = 4;

/// The threads that run nodes. They are started when a world first needs them.
#[derive(Debug)]
pub struct Crew {
    /// Zero is one for each core.
    threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Crew {
    pub fn new(threads: usize) -> Crew {
        Crew {
            threads,
            pool: OnceLock::new(),
        }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            ThreadPoolBuilder::new()
                .num_threads(self.threads)
                .build()
                .ok()
        };
        self.pool
            .get_or_init(|| (self.threads != 1).then(start).flatten())
            .as_ref()
    }
}

/// What nodes have reported out of turn. It is held until those before them are done.
#[derive(Clone, Debug)]
pub(super) struct Ahead {
    /// The tick that some nodes have reached.
    until: Tick,
    /// When the latest step of any node began.
    latest: Tick,
    pub events: Vec<Event>,
    pub lives: Vec<Life>,
    /// How many processes were alive before those lives.
    alive: u64,
}

/// Consecutive nodes, and when each next has something to do.
type Strip<'a> = (&'a mut [Arc<Node>], &'a mut [Option<Tick>]);

/// A process on its way to a neighbour.
struct Parcel {
    to: Position,
    mail: Mail,
    process: Row,
}

/// What one strip has done in a round.
#[derive(Default)]
struct Report {
    outbox: Outbox,
    /// By the strip that they go to.
    parcels: Vec<Vec<Parcel>>,
    moves: Vec<(Pid, Position)>,
    nodes_run: usize,
    latest: Tick,
    is_unfinished: bool,
}

/// How a round is laid out.
#[derive(Clone, Copy)]
struct Round {
    horizon: Tick,
    /// Whether its mail is to be exchanged at once.
    delivers: bool,
    strip_nodes: usize,
    width: u32,
}

impl Round {
    fn index(self, position: Position) -> usize {
        position.y as usize * self.width as usize + position.x as usize
    }
}

impl World {
    /// Whether some nodes have run further than taking turns would have let them.
    pub fn is_out_of_turn(&self) -> bool {
        self.rota.ahead.is_some()
    }

    pub(super) fn is_crowded(&self, fuel: &Fuel) -> bool {
        // The world stops in the very tick in which a waiting prompt is served.
        let prompt_waits = || {
            self.mesh
                .node(self.rota.visited)
                .is_some_and(|node| node.visitor != Strand::Ready)
        };
        let nodes = self.mesh.nodes.len();
        self.rota.crowd.1.min(nodes) >= SMALLEST_CROWD.max(nodes / SPARSEST_CROWD)
            && fuel.left() >= LEAST_FUEL
            && !prompt_waits()
    }

    /// Runs to the end of the round that `start` lies in, or to `limit` or `global`.
    pub(super) fn run_round(
        &mut self,
        start: Tick,
        (limit, global): (Tick, Tick),
        crew: &Crew,
        fuel: &mut Fuel,
    ) {
        let (end, nodes) = (self.round_end(start), self.mesh.nodes.len());
        let strips = crew
            .pool()
            .map_or(1, |pool| pool.current_num_threads() * STRIPS_PER_THREAD);
        let round = Round {
            horizon: end.min(limit).min(global),
            delivers: end < limit && end <= global && self.outbox.mail.is_empty(),
            strip_nodes: nodes.div_ceil(strips),
            width: self.mesh.width,
        };
        let steps = self.outbox.steps;
        self.rota.due.resize(nodes, None);
        match crew.pool() {
            Some(pool) => pool.install(|| self.play(round, true)),
            None => self.play(round, false),
        }
        fuel.spend(self.outbox.steps - steps);
    }

    fn play(&mut self, round: Round, in_parallel: bool) {
        let (library, settings) = (&*self.library, &self.settings);
        let strips = self.mesh.nodes.len().div_ceil(round.strip_nodes);
        let run = |(nodes, due): Strip<'_>| {
            let mut report = Report::default();
            report.parcels.resize_with(strips, Vec::new);
            let mut stamina = Fuel::tireless(STRIP_STAMINA);
            for (node, due) in nodes
                .iter_mut()
                .zip(due)
                .filter(|(_, due)| due.is_some_and(|at| at < round.horizon))
            {
                let (node, posted) = (Arc::make_mut(node), report.outbox.mail.len());
                let outbox = &mut report.outbox;
                node.run_alone(
                    round.horizon,
                    &mut stamina,
                    &mut Surroundings {
                        library,
                        settings,
                        outbox,
                    },
                );
                *due = node.next_time();
                report.is_unfinished |= due.is_some_and(|at| at < round.horizon);
                report.note_run(node, posted, round);
            }
            report
        };
        let (nodes, due, size) = (&mut self.mesh.nodes, &mut self.rota.due, round.strip_nodes);
        let mut reports: Vec<Report> = match in_parallel {
            true => nodes
                .par_chunks_mut(size)
                .zip(due.par_chunks_mut(size))
                .with_max_len(1)
                .map(run)
                .collect(),
            false => nodes
                .chunks_mut(size)
                .zip(due.chunks_mut(size))
                .map(run)
                .collect(),
        };

        let is_unfinished = reports.iter().any(|report| report.is_unfinished);
        let has_parcels = reports.iter().any(|report| !report.moves.is_empty());
        self.gather(&mut reports, round);
        let exchanges = has_parcels && !is_unfinished;
        if exchanges {
            self.deliver(&mut reports, round, in_parallel);
        }
        // An unfinished round's travellers wait where they are, as they would have.
        for Parcel { mail, process, .. } in reports
            .into_iter()
            .flat_map(|report| report.parcels)
            .flatten()
        {
            self.node_mut(mail.from).processes.insert(mail.pid, process);
            self.outbox.mail.push(mail);
        }
        self.rota.reorder();
        self.catch_up();
        if exchanges {
            self.now = round.horizon;
            self.outbox.steps += 1;
            self.exchange_mail();
        }
    }

    fn gather(&mut self, reports: &mut [Report], round: Round) {
        let ahead = self.rota.ahead.get_or_insert_with(|| Ahead {
            until: 0,
            latest: 0,
            events: Vec::new(),
            lives: Vec::new(),
            alive: self.census.alive,
        });
        ahead.until = ahead.until.max(round.horizon);
        self.rota.crowd = (round.horizon, 0);
        for Report {
            outbox,
            nodes_run,
            latest,
            ..
        } in reports
        {
            self.rota.crowd.1 += *nodes_run;
            ahead.events.append(&mut outbox.events);
            self.outbox.lives.append(&mut outbox.lives);
            self.outbox.mail.append(&mut outbox.mail);
            self.outbox.steps += outbox.steps;
            self.outbox.busy_until = self.outbox.busy_until.max(outbox.busy_until);
            ahead.latest = ahead.latest.max(*latest);
        }
        self.take_census();
    }

    /// Hands each strip the processes that come to it, and moves the ends of their trails.
    fn deliver(&mut self, reports: &mut [Report], round: Round, in_parallel: bool) {
        let strips = reports.len();
        let column = |strip: usize| {
            reports
                .iter_mut()
                .map(|report| std::mem::take(&mut report.parcels[strip]))
                .collect()
        };
        let inbound: Vec<Vec<Vec<Parcel>>> = (0..strips).map(column).collect();
        let (hop, size) = (self.settings.hop, round.strip_nodes);
        let receive = |((nodes, due), inbound): (Strip<'_>, Vec<Vec<Parcel>>)| {
            for Parcel { to, mail, process } in inbound.into_iter().flatten() {
                let index = round.index(to) % size;
                let (node, arrival) = (Arc::make_mut(&mut nodes[index]), mail.sent + hop);
                node.receive(mail.pid, process, arrival);
                if node.up {
                    due[index] = Some(due[index].map_or(arrival, |earlier| earlier.min(arrival)));
                }
            }
        };
        let (nodes, due, trails) = (
            &mut self.mesh.nodes,
            &mut self.rota.due,
            &mut self.census.trails,
        );
        let mut follow = || trails.extend(reports.iter().flat_map(|report| &report.moves).copied());
        if in_parallel {
            let strips = nodes
                .par_chunks_mut(size)
                .zip(due.par_chunks_mut(size))
                .zip(inbound);
            rayon::join(follow, || strips.with_max_len(1).for_each(receive));
        } else {
            follow();
            nodes
                .chunks_mut(size)
                .zip(due.chunks_mut(size))
                .zip(inbound)
                .for_each(receive);
        }
    }

    /// Lets out what was reported out of turn, as far as its turn has come.
    pub(super) fn catch_up(&mut self) {
        let first = self.rota.first();
        let Some(ahead) = &mut self.rota.ahead else {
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
        ahead.lives.sort_by_key(|life| (life.at, life.node));
        let lives = ahead
            .lives
            .partition_point(|life| has_come((life.at, life.node)));
        for life in ahead.lives.drain(..lives) {
            ahead.alive = ahead
                .alive
                .saturating_add_signed(if life.begins { 1 } else { -1 });
            self.census.peak = self.census.peak.max(ahead.alive);
        }
        match frontier {
            Some((at, _)) => self.now = self.now.max(at),
            None => {
                self.now = self.now.max(ahead.latest);
                self.rota.ahead = None;
            }
        }
    }
}

impl Report {
    /// Takes the processes that have left a node, if the round is to deliver them.
    fn note_run(&mut self, node: &mut Node, posted: usize, round: Round) {
        self.nodes_run += 1;
        self.latest = self.latest.max(self.outbox.clock);
        let is_traveller = |mail: &mut Mail| {
            round.delivers
                && matches!(mail.cargo, Cargo::Process(_))
                && node.processes.get(mail.pid).is_some()
        };
        let travellers: smallvec::SmallVec<[Mail; 2]> = self
            .outbox
            .mail
            .extract_if(posted.., is_traveller)
            .collect();
        for mail in travellers {
            if let (Cargo::Process(heading), Some(process)) =
                (mail.cargo, node.processes.remove(mail.pid))
            {
                let to = mail.from.towards(heading);
                self.moves.push((mail.pid, to));
                self.parcels[round.index(to) / round.strip_nodes].push(Parcel {
                    to,
                    mail,
                    process,
                });
            }
        }
    }
}
