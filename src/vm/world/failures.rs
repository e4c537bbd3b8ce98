//! Links and nodes that go down and come up again, by hand or at random.
//!
//! A node that is down keeps its agents and tuples and runs nothing, and whatever
//! is on a link when it fails still arrives. So a failure never loses an agent.

use super::{Link, Outage, Outages, World};
use crate::machine::{Heading, Tick};
use crate::node::{Node, Position, Rng};

/// Something that can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// Whether `next` is instead the tick of a new seed, from which the first failure has yet to
    /// be drawn. That waits until the world runs, in case the rate is set again before.
    pub is_reseeded: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Failures {
    pub links: Option<Rate>,
    pub nodes: Option<Rate>,
    pub outages: Outages,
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
        let repair = self.outages.iter().next().map(|outage| outage.until);
        failures.map(|rate| rate.next).chain(repair).min()
    }

    pub(super) fn keep_within(&mut self, stays: impl Fn(Position) -> bool) {
        for outage in std::mem::take(&mut self.outages).iter() {
            let (Part::Link(Link(_, far)) | Part::Node(far)) = outage.part;
            if stays(far) {
                self.outages.add(outage);
            }
        }
    }

    /// Has the failures to come follow from a new seed alone.
    pub(super) fn reseed(&mut self, now: Tick) {
        self.drawn = 0;
        for rate in [&mut self.links, &mut self.nodes].into_iter().flatten() {
            (rate.next, rate.is_reseeded) = (now, true);
        }
    }
}

impl World {
    /// Takes a part down or brings it up, and cancels any repair that is planned for it.
    pub fn set_working(&mut self, part: Part, up: bool) {
        self.failures.outages.cancel(part);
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

    pub fn is_working(&self, part: Part) -> bool {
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
            is_reseeded: false,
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
        let first = failures.outages.iter().next();
        if let Some(Outage { part, .. }) = first.filter(|first| first.until <= now) {
            self.set_working(part, true);
        } else if let Some(rate) = failures.links.filter(is_due) {
            self.failures.links = self.failure_rate(rate.every, rate.lasting);
            if !rate.is_reseeded
                && let Some(link) = self.random_link()
            {
                self.fail(Part::Link(link), rate.lasting);
            }
        } else if let Some(rate) = failures.nodes.filter(is_due) {
            self.failures.nodes = self.failure_rate(rate.every, rate.lasting);
            if !rate.is_reseeded {
                let index = self.draw(self.mesh.nodes.len() as u64) as usize;
                self.fail(Part::Node(self.mesh.nodes[index].position), rate.lasting);
            }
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
        let until = self.now + lasting;
        self.failures.outages.add(Outage { part, until });
        self.failures.count += 1;
    }

    /// A node that is down with work to do, and is going to be repaired.
    pub(super) fn awaiting_repair(&self) -> Option<Position> {
        let outages = &self.failures.outages;
        let awaits = |&position: &Position| {
            let has_work =
                |node: &Node| node.agenda.next_due().is_some() || !node.queues.is_empty();
            self.mesh.node(position).is_some_and(has_work) && outages.contains(Part::Node(position))
        };
        let down = outages.iter().filter_map(|outage| match outage.part {
            Part::Link(_) => None,
            Part::Node(position) => Some(position),
        });
        self.run_queue.stalled.into_iter().chain(down).find(awaits)
    }
}
