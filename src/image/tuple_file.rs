//! A file that holds only a host's tuples, to be published in a domain.

use basement_vm::limits;
use basement_vm::machine::{Tick, Tuple, arity};
use basement_vm::node::Position;
use basement_vm::world::{Mesh, World};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::codec;
use super::flaw::{Checked, require};
use super::text::options;
use super::values::{Bounded, Delay, Point, point, position};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    symbols: Vec<String>,
    /// The node, the fields, and for a mark the ticks that it has left. Oldest first.
    tuples: Vec<(Point, String, Option<Delay>)>,
}

#[derive(Debug)]
pub struct TupleFile {
    pub symbols: Vec<String>,
    pub tuples: Vec<(Position, Tuple, Option<Tick>)>,
}

pub fn save(world: &World) -> String {
    let own = world
        .mesh
        .nodes
        .iter()
        .filter(|node| world.mesh.owns(node.position));
    let tuples = own.flat_map(|node| {
        node.tuples.iter().map(|tuple| {
            let left =
                |end: Tick| Bounded(end.saturating_sub(world.now).clamp(1, limits::DELAY_TICKS));
            let fields = Spelling::PLAIN.cells(&tuple.fields);
            (point(node.position), fields, tuple.expires.map(left))
        })
    });
    let names = world.library.symbols.names.values();
    let saved = Saved {
        symbols: names.map(|name| name.to_string()).collect(),
        tuples: tuples.collect(),
    };
    codec::to_text(&saved, &options())
}

/// Reads tuples, if all belong on nodes of this host.
pub fn load(bytes: &[u8], mesh: &Mesh) -> Result<TupleFile, String> {
    let text = str::from_utf8(bytes).ok();
    let saved = text.and_then(|text| codec::from_text(text, &options()).ok());
    let Saved { symbols, tuples } = saved.ok_or("that file is not a copy of tuples")?;
    let load = |(at, fields, left): (Point, String, Option<Delay>)| -> Checked<_> {
        let node = position(at, mesh)?;
        require!(mesh.owns(node), "node {node} lies on another host");
        let fields = Spelling::PLAIN.read_cells(&fields, limits::TUPLE_ARITY)?;
        arity(fields.len() as i64)?;
        Ok((node, Tuple::from_slice(&fields), left.map(|ticks| ticks.0)))
    };
    let tuples = tuples.into_iter().map(load).collect::<Checked<_>>()?;
    Ok(TupleFile { symbols, tuples })
}
