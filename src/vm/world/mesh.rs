//! The mesh: a rectangle of nodes, each linked to its four neighbours.

use std::collections::BTreeSet;

use super::routes::Routes;
use super::{Rectangle, World};
use crate::limits;
use crate::machine::{Cell, Fault, Heading};
use crate::node::{Cargo, Due, Ids, Node, Position, Settings, SharedNode};

const FIRST_IDS: Ids = Ids { next: 1, stride: 1 };

/// The link between two neighbours, the northern or western one first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link(pub Position, pub Position);

impl Link {
    pub fn between(a: Position, b: Position) -> Link {
        Link(a.min(b), a.max(b))
    }
}

#[derive(Clone, Debug)]
pub struct Mesh {
    pub width: u32,
    pub height: u32,
    /// Row by row. A copy of the mesh shares each node until it changes.
    pub nodes: Vec<SharedNode>,
    /// The links that are down.
    pub cut: BTreeSet<Link>,
    /// The nodes that lie on this host, if the mesh is shared with other hosts.
    pub part: Option<Rectangle>,
    /// The parts of the other hosts that accept agents at present.
    pub open_parts: Vec<Rectangle>,
    pub routes: Routes,
}

impl Mesh {
    pub fn single(settings: &Settings) -> Mesh {
        Mesh {
            width: 1,
            height: 1,
            nodes: vec![SharedNode::new(Node::new(
                Position::default(),
                FIRST_IDS,
                settings,
            ))],
            cut: BTreeSet::new(),
            part: None,
            open_parts: Vec::new(),
            routes: Routes::default(),
        }
    }

    /// The position with these coordinates, or a fault if it is outside the mesh.
    pub fn position(&self, x: Cell, y: Cell) -> Result<Position, Fault> {
        let (width, height) = (self.width, self.height);
        let outside = || format!("there is no node {x},{y} in a mesh of {width} by {height}");
        self.inside(x, y).ok_or_else(|| Fault::argument(outside()))
    }

    fn inside(&self, x: Cell, y: Cell) -> Option<Position> {
        let (x, y) = (u32::try_from(x).ok()?, u32::try_from(y).ok()?);
        (x < self.width && y < self.height).then_some(Position { y, x })
    }

    /// Whether there is such a node on this host.
    pub fn owns(&self, position: Position) -> bool {
        self.node(position).is_some() && self.part.is_none_or(|part| part.contains(position))
    }

    /// The node that the prompt begins on, and that `travel` leads to.
    pub fn first(&self) -> Position {
        self.part.map(|part| part.first).unwrap_or_default()
    }

    /// How many nodes lie on other hosts.
    pub fn foreign_nodes(&self) -> usize {
        self.part.map_or(0, |part| self.nodes.len() - part.nodes())
    }

    /// The place in `nodes` of a position inside the mesh.
    pub fn index(&self, position: Position) -> usize {
        position.y as usize * self.width as usize + position.x as usize
    }

    pub fn node(&self, position: Position) -> Option<&Node> {
        let position = self.inside(position.x.into(), position.y.into())?;
        Some(&self.nodes[self.index(position)])
    }

    pub fn neighbour(&self, position: Position, heading: Heading) -> Option<Position> {
        let (dx, dy) = heading.delta();
        self.inside(Cell::from(position.x) + dx, Cell::from(position.y) + dy)
    }

    /// The neighbour that a working link leads to.
    pub(super) fn reachable(&self, from: Position, heading: Heading) -> Option<Position> {
        let to = self.neighbour(from, heading)?;
        let is_up = |end| self.nodes[self.index(end)].up;
        let is_open = is_up(to) || self.open_parts.iter().any(|part| part.contains(to));
        (is_up(from) && is_open && !self.cut.contains(&Link::between(from, to))).then_some(to)
    }

    /// Recomputes which of a node's links work.
    pub fn relink(&mut self, position: Position) {
        self.routes = Routes::default();
        let links = Heading::ALL.map(|heading| self.reachable(position, heading).is_some());
        let index = self.index(position);
        if self.nodes[index].links != links {
            SharedNode::make_mut(&mut self.nodes[index]).links = links;
        }
    }
}

impl World {
    /// Gives the mesh a new size. The nodes that remain keep all they hold.
    pub fn remesh(&mut self, width: Cell, height: Cell) -> Result<(), Fault> {
        let count = width
            .checked_mul(height)
            .filter(|_| width > 0 && height > 0);
        if count.is_none_or(|count| count > limits::NODES as Cell) {
            let most = limits::NODES;
            let cause =
                format!("a mesh has 1 to {most} nodes, so it cannot be {width} by {height}");
            return Err(Fault::argument(cause));
        }
        let (width, height) = (width as u32, height as u32);
        if self.mesh.part.is_some() && (width, height) != (self.mesh.width, self.mesh.height) {
            return Err(Fault::argument(
                "this mesh is shared with other hosts, so it keeps the size that `--mesh` gave it",
            ));
        }
        let stays = |position: Position| position.x < width && position.y < height;
        if let Some(position) = self.occupied().find(|&position| !stays(position)) {
            let cause = format!("node {position} would go, and it still holds agents or tuples");
            return Err(Fault::argument(cause));
        }

        // New ids begin above all the old ones, which then no longer tell a process's node. So
        // every living process needs a trail.
        let last_id = |node: &SharedNode| node.ids.next - node.ids.stride;
        let floor = self.mesh.nodes.iter().map(last_id).max().unwrap_or(0);
        self.census.id_floor = self.census.id_floor.max(floor);
        for node in &self.mesh.nodes {
            let living = node.processes.unordered();
            self.census
                .trails
                .extend(living.map(|(pid, _)| (pid, node.position)));
        }

        let positions = (0..height).flat_map(|y| (0..width).map(move |x| Position { y, x }));
        let nodes = positions
            .clone()
            .map(|position| match self.mesh.node(position) {
                Some(_) => self.mesh.nodes[self.mesh.index(position)].clone(),
                None => SharedNode::new(Node::new(position, FIRST_IDS, &self.settings)),
            });
        self.mesh.nodes = nodes.collect();
        (self.mesh.width, self.mesh.height) = (width, height);
        self.renumber();
        self.mesh.cut.retain(|link| stays(link.1));
        self.failures.keep_within(stays);
        positions.for_each(|position| self.mesh.relink(position));
        self.rebuild_run_queue();
        Ok(())
    }

    /// Gives each node a new series of ids, above the floor.
    pub(super) fn renumber(&mut self) {
        let stride = self.mesh.nodes.len() as Cell * self.id_step();
        for (next, node) in self.first_ids().zip(&mut self.mesh.nodes) {
            if node.ids != (Ids { next, stride }) {
                SharedNode::make_mut(node).ids = Ids { next, stride };
            }
        }
    }

    /// The nodes that hold something, or that something is on its way from or to.
    fn occupied(&self) -> impl Iterator<Item = Position> {
        let holds = |node: &&SharedNode| {
            let expects = |due: &Due| matches!(due, Due::Signal(..) | Due::Kill(_));
            !node.processes.is_empty()
                || !node.tuples.is_empty()
                || node.agenda.entries().values().any(expects)
        };
        let ends = self.outbox.mail.iter().flat_map(|mail| match mail.cargo {
            Cargo::Process(heading) => [Some(mail.from), self.mesh.neighbour(mail.from, heading)],
            Cargo::Signal(_) | Cargo::Kill | Cargo::Passage(_) => [Some(mail.from), None],
        });
        let nodes = self.mesh.nodes.iter().filter(holds);
        nodes.map(|node| node.position).chain(ends.flatten())
    }
}
