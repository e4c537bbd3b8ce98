//! The mesh, patch by patch: who is there, what is broken, and how hot it is.

use std::collections::BTreeMap;
use std::fmt;

use basement_vm::machine::{Cell, Heading, Pattern};
use basement_vm::node::{Node, Position};
use basement_vm::source::Name;
use basement_vm::world::Link;

use super::View;

/// The processes of a patch whose classes are looked up.
const CLASSES_SAMPLED: usize = 32;

/// The tuples that are looked at to find the keys in use, shared among the nodes.
const KEYS_SAMPLED: usize = 20_000;

/// A kind of tuple: its arity and leading field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub arity: usize,
    pub value: Cell,
    pub name: Option<Name>,
}

impl Key {
    /// The pattern `(KEY, ?)` that matches all such tuples.
    pub fn pattern(&self, leading: &str) -> String {
        format!("({leading}{})", ", ?".repeat(self.arity - 1))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.value.to_string();
        f.write_str(&self.pattern(self.name.as_deref().unwrap_or(&number)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The sum of the tuples' last fields. A lone key counts as 1.
    Sum,
    Count,
}

/// What the heat map shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heat {
    pub key: Key,
    pub measure: Measure,
}

impl Heat {
    fn of(&self, node: &Node) -> Option<Cell> {
        let fields = (0..self.key.arity).map(|field| (field == 0).then_some(self.key.value));
        let tuples = node.tuples.candidates(&Pattern::new(fields).ok()?);
        let worth = tuples.map(|tuple| match (self.measure, &tuple.fields[..]) {
            (Measure::Sum, [_, .., last]) => *last,
            _ => 1,
        });
        worth.reduce(Cell::saturating_add)
    }
}

/// A square of nodes, which on a small mesh is a single one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    pub agents: usize,
    /// In alphabetical order.
    pub classes: Vec<Name>,
    pub has_fault: bool,
    pub is_down: bool,
    /// Whether all of it lies on other hosts.
    pub is_remote: bool,
    pub east_is_cut: bool,
    pub south_is_cut: bool,
    /// The heat of its hottest node, if any has such a tuple.
    pub heat: Option<Cell>,
}

impl View<'_> {
    pub fn mesh_size(&self) -> (u32, u32) {
        (self.world.mesh.width, self.world.mesh.height)
    }

    pub fn patch(&self, corner: Position, side: u32, heat: Option<&Heat>) -> Patch {
        let mesh = &self.world.mesh;
        let row = |y| (corner.x..corner.x + side).map(move |x| Position { y, x });
        let positions = (corner.y..corner.y + side).flat_map(row);
        let mut patch = Patch {
            is_remote: true,
            ..Patch::default()
        };
        for node in positions.filter_map(|position| mesh.node(position)) {
            let is_cut = |heading: Heading| {
                let far = mesh.neighbour(node.position, heading);
                far.is_some_and(|far| mesh.cut.contains(&Link::between(node.position, far)))
            };
            let wanted = CLASSES_SAMPLED.saturating_sub(patch.classes.len());
            let sampled = node.processes.unordered().take(wanted);
            let classes = sampled.map(|(_, process)| process.program().class());
            patch.classes.extend(classes);
            patch.agents += node.processes.len();
            patch.has_fault |= node.parked > 0;
            patch.is_remote &= !mesh.owns(node.position);
            patch.is_down |= !node.up && mesh.owns(node.position);
            patch.east_is_cut |= is_cut(Heading::East);
            patch.south_is_cut |= is_cut(Heading::South);
            patch.heat = patch.heat.max(heat.and_then(|heat| heat.of(node)));
        }
        patch.classes.sort();
        patch.classes.dedup();
        patch
    }

    /// The keys in use, those on the most nodes first. Those without a value to show come
    /// last, and so do those that a notation keeps for itself.
    pub fn keys(&self) -> Vec<Key> {
        let nodes = self.world.mesh.nodes.iter();
        let stocked: Vec<_> = nodes.filter(|node| !node.tuples.is_empty()).collect();
        let share = (KEYS_SAMPLED / stocked.len().max(1)).max(8);
        let mut spread = BTreeMap::new();
        for node in stocked.iter().step_by(1 + stocked.len() * 8 / KEYS_SAMPLED) {
            let tuples = node.tuples.iter().take(share);
            let kinds: BTreeMap<_, _> = tuples
                .map(|tuple| ((tuple.fields[0], tuple.fields.len()), tuple))
                .collect();
            for (kind, tuple) in kinds {
                spread.entry(kind).or_insert((0, tuple)).0 += 1;
            }
        }
        let mut kinds: Vec<_> = spread.into_values().collect();
        let internal = crate::notations::kinds().flat_map(|kind| kind.internal_keys);
        let internal: Vec<_> = internal
            .map(|key| basement_vm::source::Symbol::of(key).0)
            .collect();
        let is_dull = |fields: &[_]| fields.len() == 1 || internal.contains(&fields[0]);
        kinds.sort_by_key(|&(nodes, tuple)| (is_dull(&tuple.fields), std::cmp::Reverse(nodes)));
        kinds.iter().map(|(_, tuple)| self.key_of(tuple)).collect()
    }
}
