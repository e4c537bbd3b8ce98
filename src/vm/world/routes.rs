//! The way that a signal takes through the mesh.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Mesh;
use crate::machine::Heading;
use crate::node::Position;

/// The routes are forgotten when they have more entries than this for each node of the mesh.
const ENTRIES_PER_NODE: usize = 4;

/// The ways that have been found since a link or a node last went down or came up.
#[derive(Debug, Default)]
pub struct Routes {
    by_destination: FxHashMap<Position, Search>,
    entries: usize,
}

/// This is a cache, so a copy of the mesh begins without it.
impl Clone for Routes {
    fn clone(&self) -> Routes {
        Routes::default()
    }
}

/// A breadth-first search from a destination, which goes on only as far as it is asked to.
#[derive(Debug)]
struct Search {
    /// The next hop from each node that has been reached.
    hops: FxHashMap<Position, Position>,
    frontier: VecDeque<Position>,
}

impl Mesh {
    /// The first hop of a shortest way over working links, between two different nodes.
    pub(super) fn next_hop(
        &mut self,
        from: Position,
        to: Position,
        all_up: bool,
    ) -> Option<Position> {
        if all_up {
            return Some(straight_hop(from, to));
        }
        let mut routes = std::mem::take(&mut self.routes);
        if routes.entries > ENTRIES_PER_NODE * self.nodes.len() {
            routes = Routes::default();
        }
        let search = routes.by_destination.entry(to).or_insert_with(|| Search {
            hops: FxHashMap::default(),
            frontier: VecDeque::from([to]),
        });
        while !search.hops.contains_key(&from)
            && let Some(reached) = search.frontier.pop_front()
        {
            let neighbours = Heading::ALL.map(|way| self.reachable(reached, way));
            for next in neighbours.into_iter().flatten() {
                if let Entry::Vacant(hop) = search.hops.entry(next) {
                    hop.insert(reached);
                    search.frontier.push_back(next);
                    routes.entries += 1;
                }
            }
        }
        let hop = search.hops.get(&from).copied();
        self.routes = routes;
        hop
    }
}

/// East or west as far as is needed, and then north or south.
fn straight_hop(from: Position, to: Position) -> Position {
    let towards = |here: u32, there: u32| if there > here { here + 1 } else { here - 1 };
    match from.x == to.x {
        false => Position {
            x: towards(from.x, to.x),
            ..from
        },
        true => Position {
            y: towards(from.y, to.y),
            ..from
        },
    }
}
