//! The mesh as text.

use std::fmt::Write;

use basement_vm::machine::Heading;
use basement_vm::node::Position;
use basement_vm::world::{Link, World};

/// The most columns and rows that are drawn. A larger mesh is shown around the prompt.
const MOST_SHOWN: u32 = 30;

/// Each node with the number of agents on it, and the links that are down.
pub fn map(world: &World, here: Position) -> String {
    let mesh = &world.mesh;
    let window = |centre: u32, size: u32| {
        let start = centre
            .saturating_sub(MOST_SHOWN / 2)
            .min(size.saturating_sub(MOST_SHOWN));
        start..size.min(start + MOST_SHOWN)
    };
    let (xs, ys) = (window(here.x, mesh.width), window(here.y, mesh.height));
    let is_cut = |near: Position, heading| {
        let far = mesh.neighbour(near, heading);
        far.is_some_and(|far| mesh.cut.contains(&Link::between(near, far)))
    };

    let mut text = format!(
        "   {}\n",
        xs.clone()
            .map(|x| format!("{x:>4} "))
            .collect::<String>()
            .trim_end()
    );
    for y in ys.clone() {
        let (mut nodes, mut below) = (format!("{y:>3}"), "   ".to_owned());
        for position in xs.clone().map(|x| Position { y, x }) {
            let node = &mesh.nodes[mesh.index(position)];
            let count = match node.processes.len() {
                _ if !mesh.owns(position) => "~".to_owned(),
                _ if !node.up => "#".to_owned(),
                0 => ".".to_owned(),
                count @ ..1000 => count.to_string(),
                count => format!("{}k", (count / 1000).min(99)),
            };
            let cell = if position == here {
                format!("@{count}")
            } else {
                count
            };
            let _ = write!(
                nodes,
                "{cell:>4}{}",
                if is_cut(position, Heading::East) {
                    '|'
                } else {
                    ' '
                }
            );
            below += if is_cut(position, Heading::South) {
                "  ---"
            } else {
                "     "
            };
        }
        for line in [nodes.trim_end(), below.trim_end()]
            .into_iter()
            .filter(|line| !line.is_empty())
        {
            let _ = writeln!(text, "{line}");
        }
    }
    text += "agents on each node; @ the prompt, # a node that is down, | and --- dead links";
    if mesh.part.is_some() {
        text += "\n~ lies on another host; `.hosts` says which";
    }
    if xs.len() * ys.len() < mesh.nodes.len() {
        let _ = write!(
            text,
            "\nthe mesh is {} by {}; `visit` shows another part",
            mesh.width, mesh.height
        );
    }
    text
}
