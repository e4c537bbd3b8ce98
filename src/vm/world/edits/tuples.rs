//! Edits of the tuple spaces.

use super::Edit;
use crate::machine::{Access, Answer, Cell, Fault, Host, Pattern, Tick, Timeout, Tuple, footprint};
use crate::node::Position;
use crate::world::World;

/// Stores or removes tuples.
#[derive(Clone, Debug)]
pub enum TupleEdit {
    /// Stores a tuple, for so many ticks or for good.
    Out(Position, Tuple, Option<Tick>),
    /// Like `Out` for each, up to the first that fails.
    OutAll(Vec<(Position, Tuple, Option<Tick>)>),
    Remove(Position, Pattern),
    /// Makes `(key, value)` each node's only pair with that key. The values are in rows
    /// of `width`. A world of one node first grows to fit them.
    Grid {
        key: Cell,
        width: usize,
        values: Vec<Cell>,
    },
}

impl Edit for TupleEdit {
    type Output = Result<(), Fault>;

    fn apply(&self, world: &mut World) -> Result<(), Fault> {
        match self {
            TupleEdit::Out(node, tuple, lifetime) => {
                world.visit(*node, |port| port.out(tuple, *lifetime))
            }
            TupleEdit::OutAll(all) => all.iter().try_for_each(|(node, tuple, lifetime)| {
                world.visit(*node, |port| port.out(tuple, *lifetime))
            }),
            TupleEdit::Remove(node, pattern) => {
                world.visit(*node, |port| port.remove(pattern));
                Ok(())
            }
            TupleEdit::Grid { key, width, values } => load_grid(world, *key, *width, values),
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        match self {
            TupleEdit::Out(_, tuple, _) => footprint::tuple(tuple),
            TupleEdit::OutAll(all) => {
                let fields: usize = all.iter().map(|(_, it, _)| footprint::tuple(it)).sum();
                footprint::vec(all) + fields
            }
            TupleEdit::Remove(_, pattern) => pattern.heap_bytes(),
            TupleEdit::Grid { values, .. } => footprint::vec(values),
        }
    }
}

fn load_grid(world: &mut World, key: Cell, width: usize, values: &[Cell]) -> Result<(), Fault> {
    let old = Pattern::new([Some(key), None])?;
    if world.mesh.nodes.len() == 1 {
        let height = values.len().checked_div(width).unwrap_or(0);
        world.remesh(width as Cell, height as Cell)?;
    }
    values.iter().enumerate().try_for_each(|(index, &value)| {
        world.visit(world.mesh.nodes[index].position, |port| {
            port.remove(&old);
            port.out(&[key, value], None)
        })
    })
}

/// Reads or takes a node's oldest tuple that matches.
#[derive(Clone, Debug)]
pub enum Read {
    /// For the prompt, which may wait for one.
    Prompt(Position, Pattern, Access, Timeout),
    /// For anyone else, without waiting. An answer that lies ready on the node is the
    /// prompt's, and stays there.
    Aside(Position, Pattern, Access),
}

impl Edit for Read {
    type Output = Answer;

    fn apply(&self, world: &mut World) -> Answer {
        match self {
            Read::Prompt(node, pattern, access, timeout) => {
                world.visit(*node, |port| port.read(pattern, *access, *timeout))
            }
            Read::Aside(node, pattern, access) => world.read_aside(*node, pattern, *access),
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        let (Read::Prompt(_, pattern, ..) | Read::Aside(_, pattern, _)) = self;
        pattern.heap_bytes()
    }
}

/// Ends the prompt's wait for a tuple on a node.
#[derive(Clone, Copy, Debug)]
pub struct DismissPrompt(pub Position);

impl Edit for DismissPrompt {
    type Output = ();

    fn apply(&self, world: &mut World) {
        world.dismiss_prompt(self.0);
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}
