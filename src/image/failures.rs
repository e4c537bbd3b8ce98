//! Links that are down, and the failures and repairs that are to come.

use std::collections::BTreeSet;

use basement_vm::world::{self, Link, Mesh, World};
use serde::{Deserialize, Serialize};

use super::flaw::{Checked, Within, require};
use super::values::{Bounded, Count, Delay, Point, Time, is_default, point, position};

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Failures {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    links_down: Vec<(Point, Point)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    of_links: Option<Rate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    of_nodes: Option<Rate>,
    /// The repairs to come, each with its tick, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    repairs: Vec<(Time, Part)>,
    /// How many random numbers failures have used.
    #[serde(skip_serializing_if = "is_default")]
    random: Count,
    #[serde(skip_serializing_if = "is_default")]
    so_far: Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rate {
    every: Delay,
    lasting: Delay,
    next: Time,
    /// Whether `next` is the tick of a new seed, and the first failure has yet to be drawn.
    #[serde(default, skip_serializing_if = "is_default")]
    reseeded: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Part {
    Link(Point, Point),
    Node(u32, u32),
}

impl Failures {
    pub fn save(failures: &world::Failures, cut: &BTreeSet<Link>) -> Failures {
        let world::Failures {
            links,
            nodes,
            outages,
            drawn,
            count,
            // It is counted again when the nodes are loaded.
            nodes_down: _,
        } = failures;
        let rate = |world::Rate {
                        every,
                        lasting,
                        next,
                        is_reseeded,
                    }| Rate {
            every: Bounded(every),
            lasting: Bounded(lasting),
            next: Bounded(next),
            reseeded: is_reseeded,
        };
        let repairs = outages.iter().map(|world::Outage { part, until }| {
            let part = match part {
                world::Part::Link(Link(near, far)) => Part::Link(point(near), point(far)),
                world::Part::Node(position) => Part::Node(position.x, position.y),
            };
            (Bounded(until), part)
        });
        Failures {
            links_down: cut.iter().map(|it| (point(it.0), point(it.1))).collect(),
            of_links: links.map(rate),
            of_nodes: nodes.map(rate),
            repairs: repairs.collect(),
            random: Bounded(*drawn),
            so_far: Bounded(*count),
        }
    }

    pub fn load(self, world: &mut World) -> Checked {
        for (near, far) in self.links_down {
            let link = link(near, far, &world.mesh).in_field("links_down")?;
            world.mesh.cut.insert(link);
        }
        let rate = |rate: Rate| world::Rate {
            every: rate.every.0,
            lasting: rate.lasting.0,
            next: rate.next.0,
            is_reseeded: rate.reseeded,
        };
        let mut outages = world::Outages::default();
        for (Bounded(until), part) in self.repairs {
            let part = match part {
                Part::Link(near, far) => link(near, far, &world.mesh).map(world::Part::Link),
                Part::Node(x, y) => position((x, y), &world.mesh).map(world::Part::Node),
            };
            let part = part.in_field("repairs")?;
            outages.add(world::Outage { part, until });
        }
        world.failures = world::Failures {
            links: self.of_links.map(rate),
            nodes: self.of_nodes.map(rate),
            outages,
            drawn: self.random.0,
            count: self.so_far.0,
            nodes_down: 0,
        };
        Ok(())
    }
}

fn link(near: Point, far: Point, mesh: &Mesh) -> Checked<Link> {
    let (near, far) = (position(near, mesh)?, position(far, mesh)?);
    require!(
        near.x.abs_diff(far.x) + near.y.abs_diff(far.y) == 1,
        "nodes {near} and {far} are not neighbours"
    );
    Ok(Link::between(near, far))
}
