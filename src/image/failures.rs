//! Links that are down, and the failures and repairs that are to come.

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
    /// Each with its tick, in order.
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
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Part {
    Link(Point, Point),
    Node(u32, u32),
}

impl Failures {
    pub fn save(world: &World) -> Failures {
        let failures = &world.failures;
        let rate = |rate: world::Rate| Rate {
            every: Bounded(rate.every),
            lasting: Bounded(rate.lasting),
            next: Bounded(rate.next),
        };
        let repairs = failures.outages.iter().map(|outage| {
            let part = match outage.part {
                world::Part::Link(Link(near, far)) => Part::Link(point(near), point(far)),
                world::Part::Node(position) => Part::Node(position.x, position.y),
            };
            (Bounded(outage.until), part)
        });
        let cut = world.mesh.cut.iter();
        Failures {
            links_down: cut.map(|link| (point(link.0), point(link.1))).collect(),
            of_links: failures.links.map(rate),
            of_nodes: failures.nodes.map(rate),
            repairs: repairs.collect(),
            random: Bounded(failures.drawn),
            so_far: Bounded(failures.count),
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
        };
        let failures = &mut world.failures;
        (failures.links, failures.nodes) = (self.of_links.map(rate), self.of_nodes.map(rate));
        (failures.drawn, failures.count) = (self.random.0, self.so_far.0);
        for (Bounded(until), part) in self.repairs {
            let part = match part {
                Part::Link(near, far) => link(near, far, &world.mesh).map(world::Part::Link),
                Part::Node(x, y) => position((x, y), &world.mesh).map(world::Part::Node),
            };
            let part = part.in_field("repairs")?;
            failures.outages.push(world::Outage { part, until });
        }
        failures.outages.sort_by_key(|outage| outage.until);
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
