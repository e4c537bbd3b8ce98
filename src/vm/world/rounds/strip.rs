//! One strip of the mesh in one round: running its nodes, and taking in its travellers.
//!
//! A large mesh does not fit the processor's cache. So the memory of the next few nodes is
//! asked for while one runs.

use crate::machine::{Fuel, Heading, Library, Pid, Tick};
use crate::node::{
    Cargo, Depth, Environment, Mail, Node, Outbox, Position, Row, Settings, SharedNode,
};
use crate::world::run_queue::NEVER;

/// A strip gives up on a round after this much work, so that no slice is long.
const MOST_EFFORT: u64 = 5_000_000;
/// How early a traveller and its node are asked for. Taking one in is little work.
const PARCELS_AHEAD: usize = 8;

/// How a round is laid out.
#[derive(Clone, Copy)]
pub struct Round {
    pub horizon: Tick,
    /// Whether its mail is to be exchanged at once.
    pub delivers: bool,
    pub strip_nodes: usize,
    pub width: u32,
    pub strips: usize,
}

impl Round {
    /// A node's strip, and its place in that.
    #[inline]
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
pub struct Parcel {
    /// The neighbour's place in its strip.
    to: usize,
    pub process: Row,
    // The parts of its mail.
    pid: Pid,
    from: Position,
    heading: Heading,
    posted: Tick,
    sent: Tick,
}

impl Parcel {
    /// The mail that it was made from.
    pub fn mail(&self) -> Mail {
        let Parcel {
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
    /// By the strip that they go to.
    pub parcels: Vec<Vec<Parcel>>,
    pub moves: Vec<(Pid, Position)>,
    pub nodes_run: usize,
    pub latest: Tick,
    pub is_unfinished: bool,
}

impl Strip<'_> {
    pub fn run(self, round: Round, library: &Library, settings: &Settings) -> Report {
        let places = self.due_before(round.horizon);
        let mut report = Report {
            nodes_run: places.len(),
            ..Report::default()
        };
        report.parcels.resize_with(round.strips, Vec::new);
        // Most nodes send a traveller or two, and most of those stay in the strip.
        report.moves.reserve(2 * places.len());
        report.parcels[round.locate(self.nodes[0].position).0].reserve(2 * places.len());
        let mut stamina = Fuel::unsliced(MOST_EFFORT);
        for (turn, &place) in places.iter().enumerate() {
            // A node runs for longer than memory takes to answer.
            if let [_, next, second, third, _, fifth, ..] = places[turn..] {
                self.nodes[fifth].prefetch(Depth::Node, round.horizon);
                self.nodes[third].prefetch(Depth::Row, round.horizon);
                self.nodes[second].prefetch(Depth::Program, round.horizon);
                self.nodes[next].prefetch(Depth::Stacks, round.horizon);
            }
            let (node, earlier) = (
                SharedNode::make_mut(&mut self.nodes[place]),
                report.outbox.mail.len(),
            );
            let outbox = &mut report.outbox;
            let next = node.run_alone(
                round.horizon,
                &mut stamina,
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
                report.pack(node, earlier, round);
            }
        }
        report
    }

    /// The places of the nodes that have something to do.
    fn due_before(&self, horizon: Tick) -> Vec<usize> {
        let (mut places, mut count) = (vec![0; self.due.len()], 0);
        for (place, &at) in self.due.iter().enumerate() {
            // A branch here could not be predicted.
            places[count] = place;
            count += usize::from(at < horizon);
        }
        places.truncate(count);
        places
    }

    pub fn receive(self, inbound: Vec<Vec<Parcel>>, hop: Tick) {
        for mut parcels in inbound.into_iter().map(Vec::into_iter) {
            while let Some(Parcel {
                to,
                process,
                pid,
                sent,
                ..
            }) = parcels.next()
            {
                if let Some(later) = parcels.as_slice().get(PARCELS_AHEAD) {
                    self.nodes[later.to].prefetch_for(&later.process);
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
    /// Takes the processes that have left a node since there was so much mail.
    #[inline]
    fn pack(&mut self, node: &mut Node, earlier: usize, round: Round) {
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
                self.parcels[strip].push(Parcel {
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
