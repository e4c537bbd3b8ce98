//! Links and nodes that go down and come up again, by hand or at random.
//!
//! A node that is down keeps its agents and tuples and runs nothing, and whatever
//! is on a link when it fails still arrives. So a failure never loses an agent.

use super::{Link, World};
use crate::machine::{Heading, Tick};
use crate::node::{Position, Rng};

/// Something that can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Link(Link),
    Node(Position),
}

/// Random failures of one kind of part, anywhere in the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    /// The mean number of ticks from one failure to the next.
    pub every: Tick,
    /// The ticks until a failure is repaired.
    pub lasting: Tick,
    /// When the next failure is due.
    pub next: Tick,
}

/// A random failure that has yet to be repaired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outage {
    pub part: Part,
    pub until: Tick,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Failures {
    pub links: Option<Rate>,
    pub nodes: Option<Rate>,
    /// In order of repair.
    pub outages: Vec<Outage>,
    /// How many random numbers failures have used. They have a stream of their own.
    pub drawn: u64,
    /// How many random failures there have been.
    pub count: u64,
    pub nodes_down: usize,
}

impl Failures {
    /// When the next failure or repair is due.
    pub(super) fn next_change(&self) -> Option<Tick> {
        let failures = [self.links, self.nodes].into_iter().flatten();
        let repair = self.outages.first().map(|outage| outage.until);
        failures.map(|rate| rate.next).chain(repair).min()
    }

    pub(super) fn keep_within(&mut self, stays: impl Fn(Position) -> bool) {
        self.outages.retain(|outage| match outage.part {
            Part::Link(Link(_, far)) | Part::Node(far) => stays(far),
        });
    }
}

impl World {
    /// Takes a part down or brings it up, and cancels any repair that is planned for it.
    pub fn set_working(&mut self, part: Part, up: bool) {
        self.failures.outages.retain(|outage| outage.part != part);
        match part {
            Part::Link(link) => {
                if up {
                    self.mesh.cut.remove(&link);
                } else {
                    self.mesh.cut.insert(link);
                }
                self.mesh.relink(link.0);
                self.mesh.relink(link.1);
            }
            Part::Node(position) if !self.mesh.owns(position) => {}
            Part::Node(position) => {
                if self.is_working(part) != up {
                    let down = &mut self.failures.nodes_down;
                    *down = if up {
                        down.saturating_sub(1)
                    } else {
                        *down + 1
                    };
                }
                self.on_node(position, |node, now, env| node.set_up(up, now, env.outbox));
                let neighbours = Heading::ALL.map(|way| self.mesh.neighbour(position, way));
                for end in neighbours.into_iter().flatten().chain([position]) {
                    self.mesh.relink(end);
                }
            }
        }
    }

    fn is_working(&self, part: Part) -> bool {
        match part {
            Part::Link(link) => !self.mesh.cut.contains(&link),
            Part::Node(position) => self.mesh.node(position).is_some_and(|node| node.up),
        }
    }

    /// A rate of failures that begins now; none if `every` is zero.
    pub fn failure_rate(&mut self, every: Tick, lasting: Tick) -> Option<Rate> {
        (every > 0).then(|| Rate {
            every,
            lasting,
            next: self.now + 1 + self.draw(2 * every - 1),
        })
    }

    /// A random number below `bound`.
    fn draw(&mut self, bound: u64) -> u64 {
        let mut rng = Rng::new(self.settings.seed, 0);
        rng.skip(self.failures.drawn);
        self.failures.drawn += 1;
        rng.below(bound)
    }

    /// Carries out the repair or failure that is due.
    pub(super) fn apply_failure(&mut self) {
        let (now, failures) = (self.now, &self.failures);
        let is_due = |rate: &Rate| rate.next <= now;
        if let Some(&Outage { part, .. }) =
            failures.outages.first().filter(|first| first.until <= now)
        {
            self.set_working(part, true);
        } else if let Some(rate) = failures.links.filter(is_due) {
            self.failures.links = self.failure_rate(rate.every, rate.lasting);
            if let Some(link) = self.random_link() {
                self.fail(Part::Link(link), rate.lasting);
            }
        } else if let Some(rate) = failures.nodes.filter(is_due) {
            self.failures.nodes = self.failure_rate(rate.every, rate.lasting);
            let index = self.draw(self.mesh.nodes.len() as u64) as usize;
            self.fail(Part::Node(self.mesh.nodes[index].position), rate.lasting);
        }
    }

    fn random_link(&mut self) -> Option<Link> {
        let (width, height) = (self.mesh.width, self.mesh.height);
        let (across, down) = ((width - 1) * height, width * (height - 1));
        if across + down == 0 {
            return None;
        }
        let (x, y, heading) = match self.draw((across + down).into()) as u32 {
            n if n < across => (n % (width - 1), n / (width - 1), Heading::East),
            n => ((n - across) % width, (n - across) / width, Heading::South),
        };
        let near = Position { y, x };
        Some(Link(near, self.mesh.neighbour(near, heading)?))
    }

    fn fail(&mut self, part: Part, lasting: Tick) {
        if !self.is_working(part) {
            return;
        }
        self.set_working(part, false);
        let (until, failures) = (self.now + lasting, &mut self.failures);
        let at = failures
            .outages
            .partition_point(|earlier| earlier.until <= until);
        failures.outages.insert(at, Outage { part, until });
        failures.count += 1;
    }

    /// Whether a node that is down has work to do, and is going to be repaired.
    pub(super) fn awaits_repair(&self) -> bool {
        self.failures
            .outages
            .iter()
            .any(|outage| match outage.part {
                Part::Link(_) => false,
                Part::Node(position) => self.mesh.node(position).is_some_and(|node| {
                    node.agenda.next_due().is_some() || !node.queues.is_empty()
                }),
            })
    }
}
