//! One strip of the mesh in one round: running its nodes, and taking in its travellers.

use crate::machine::{Fuel, Heading, Library, Pid, Tick};
use crate::node::{
    Cargo, Environment, Interrupts, Mail, Node, Outbox, Position, Row, Settings, SharedNode,
    prefetch_arrival, prefetch_upcoming,
};
use crate::world::run_queue::NEVER;

/// How many migrants ahead memory is prefetched. Receiving one takes less time than a fetch.
const PREFETCH_DISTANCE: usize = 8;

/// How a round is laid out.
#[derive(Clone, Copy)]
pub struct Round {
    pub horizon: Tick,
    /// Whether its mail is to be exchanged as soon as it ends.
    pub delivers: bool,
    pub strip_nodes: usize,
    pub width: u32,
    pub strips: usize,
    /// A strip gives up on the round after this much work.
    pub most_work: u64,
}

impl Round {
    /// A node's strip, and its index in that strip.
    fn locate(self, position: Position) -> (usize, usize) {
        let (index, size) = (
            position.y * self.width + position.x,
            self.strip_nodes as u32,
        );
        ((index / size) as usize, (index % size) as usize)
    }
}

/// Consecutive nodes, and when each next has something to do.
pub struct Strip<'a> {
    pub nodes: &'a mut [SharedNode],
    pub due: &'a mut [Tick],
}

/// A process on its way to a neighbour.
pub struct Migrant {
    /// The neighbour's place in its strip.
    to: usize,
    pub process: Row,
    // The rest is from its `Mail`.
    pid: Pid,
    from: Position,
    heading: Heading,
    posted: Tick,
    sent: Tick,
}

impl Migrant {
    /// The mail that it was made from.
    pub fn mail(&self) -> Mail {
        let Migrant {
            pid,
            from,
            heading,
            posted,
            sent,
            ..
        } = *self;
        Mail {
            from,
            posted,
            sent,
            pid,
            cargo: Cargo::Process(heading),
        }
    }
}

/// What one strip has done in a round.
#[derive(Default)]
pub struct Report {
    pub outbox: Outbox,
    /// The processes that have left their nodes, by the strip that they go to.
    pub migrants: Vec<Vec<Migrant>>,
    /// Where each of them goes, for the census.
    pub moves: Vec<(Pid, Position)>,
    pub nodes_run: usize,
    /// Its steps, and the effort that went with them.
    pub work: u64,
    /// When the latest step of any node began.
    pub latest: Tick,
    /// Whether [`Round::most_work`] has stopped a node before the horizon.
    pub is_unfinished: bool,
}

impl Strip<'_> {
    pub fn run(self, round: Round, library: &Library, settings: &Settings) -> Report {
        let is_due = |&place: &usize| self.due[place] < round.horizon;
        let places: Vec<usize> = (0..self.due.len()).filter(is_due).collect();
        let mut report = Report {
            nodes_run: places.len(),
            ..Report::default()
        };
        report.migrants.resize_with(round.strips, Vec::new);
        // Most nodes send a traveller or two, and most of those stay in the strip.
        report.moves.reserve(2 * places.len());
        report.migrants[round.locate(self.nodes[0].position).0].reserve(2 * places.len());
        let mut fuel = Fuel::unsliced(round.most_work);
        for (turn, &place) in places.iter().enumerate() {
            prefetch_upcoming(self.nodes, &places[turn..], round.horizon);
            let (node, earlier) = (
                SharedNode::make_mut(&mut self.nodes[place]),
                report.outbox.mail.len(),
            );
            let outbox = &mut report.outbox;
            let next = node.run(
                round.horizon,
                Interrupts::Off,
                &mut fuel,
                &mut Environment {
                    library,
                    settings,
                    outbox,
                },
            );
            self.due[place] = next.unwrap_or(NEVER);
            report.is_unfinished |= self.due[place] < round.horizon;
            report.latest = report.latest.max(report.outbox.clock);
            if round.delivers {
                report.take_migrants(node, earlier, round);
            }
        }
        report.work = fuel.used();
        report
    }

    /// Enters the migrants from every strip in the nodes that they go to.
    pub fn receive(self, inbound: Vec<Vec<Migrant>>, hop: Tick) {
        for mut migrants in inbound.into_iter().map(Vec::into_iter) {
            while let Some(Migrant {
                to,
                process,
                pid,
                sent,
                ..
            }) = migrants.next()
            {
                if let Some(later) = migrants.as_slice().get(PREFETCH_DISTANCE) {
                    prefetch_arrival(&self.nodes[later.to], &later.process);
                }
                let (node, arrival) = (SharedNode::make_mut(&mut self.nodes[to]), sent + hop);
                node.receive(pid, process, arrival);
                if node.up {
                    self.due[to] = self.due[to].min(arrival);
                }
            }
        }
    }
}

impl Report {
    /// Turns the moves among the mail, from index `earlier` on, into migrants.
    fn take_migrants(&mut self, node: &mut Node, earlier: usize, round: Round) {
        let (mail, mut kept) = (&mut self.outbox.mail, earlier);
        for at in earlier..mail.len() {
            if let Mail {
                from,
                posted,
                sent,
                pid,
                cargo: Cargo::Process(heading),
            } = mail[at]
                && let Some(process) = node.processes.remove(pid)
            {
                let neighbour = from.towards(heading);
                let (strip, to) = round.locate(neighbour);
                self.moves.push((pid, neighbour));
                self.migrants[strip].push(Migrant {
                    to,
                    process,
                    pid,
                    from,
                    heading,
                    posted,
                    sent,
                });
            } else {
                mail[kept] = mail[at];
                kept += 1;
            }
        }
        mail.truncate(kept);
    }
}
