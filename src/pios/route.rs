//! Finding a way through the mesh, for a traveller who sees only one node's links.
//!
//! It is a depth-first search that prefers the hop which leads nearer to its aim.
//! So it goes straight where it can, round a failure where it must, and if there is
//! no way it ends where it began.

use std::collections::BTreeSet;

use basement_vm::machine::Heading;
use basement_vm::node::{Port, Position};

use super::limits;

/// Of hops that are equally good, the earlier is taken.
const PREFERENCE: [Heading; 4] = [Heading::East, Heading::West, Heading::South, Heading::North];

#[derive(Clone, Debug, Default)]
pub struct Route {
    /// Without an aim, any node that has not been seen will do.
    pub aim: Option<Position>,
    /// The hops that lead here from the start.
    pub trail: Vec<Heading>,
    pub seen: BTreeSet<Position>,
    pub detours: u32,
}

pub(super) fn neighbour(of: Position, heading: Heading) -> Option<Position> {
    let (dx, dy) = heading.delta();
    Some(Position {
        x: of.x.checked_add_signed(dx as i32)?,
        y: of.y.checked_add_signed(dy as i32)?,
    })
}

impl Route {
    pub fn to(aim: Option<Position>) -> Route {
        Route {
            aim,
            ..Route::default()
        }
    }

    /// Ends the search: every further hop leads back towards the start.
    pub fn give_up(&mut self) {
        self.detours = limits::DETOURS;
    }

    /// The next hop, to a node that is `allowed`. None if there is nowhere left to go.
    pub fn hop(&mut self, port: &Port<'_>, allowed: impl Fn(Position) -> bool) -> Option<Heading> {
        let here = port.place();
        self.seen.insert(here);
        let open = PREFERENCE
            .into_iter()
            .filter(|&way| port.linked_on_host(way));
        let onward = open
            .filter_map(|way| Some((way, neighbour(here, way)?)))
            .filter(|(_, next)| !self.seen.contains(next) && allowed(*next))
            .min_by_key(|&(_, next)| self.distance(next));
        match onward.filter(|_| self.detours < limits::DETOURS) {
            Some((way, next)) => {
                self.detours += u32::from(self.distance(next) >= self.distance(here));
                self.trail.push(way);
                Some(way)
            }
            None => Some(self.trail.pop()?.opposite()).filter(|&back| port.linked_on_host(back)),
        }
    }

    fn distance(&self, from: Position) -> u64 {
        let steps = |aim: Position| [aim.x.abs_diff(from.x), aim.y.abs_diff(from.y)];
        self.aim.into_iter().flat_map(steps).map(u64::from).sum()
    }
}
