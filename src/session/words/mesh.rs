//! Shaping the mesh, getting about in it, and breaking it.

use basement_forth::Done;
use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, Heading, Pid, Tick};
use basement_vm::node::Position;
use basement_vm::world::edits::{Configure, Resize, Setting};
use basement_vm::world::{Link, Part};

use super::time::configure;
use super::{Word, word};
use crate::Shell;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("mesh", "( w h -- )", "Make the mesh w nodes wide and h high", mesh),
    word("mesh-size", "( -- w h )", "The width and height of the mesh", mesh_size),
    word("visit", "( x y -- )", "Move the prompt to a node", visit),
    word("where", "( pid -- x y )", "The node that an agent is on", where_is),
    word("link-delay", "( ticks -- )", "Set how long a hop takes", link_delay),
    word("link-down", "( x y dx dy -- )", "Break a link, in both directions", |shell| set_link(shell, false)),
    word("link-up", "( x y dx dy -- )", "Repair a link", |shell| set_link(shell, true)),
    word("node-down", "( x y -- )", "Stop a node; it keeps its agents and tuples", |shell| set_node(shell, false)),
    word("node-up", "( x y -- )", "Start a node again", |shell| set_node(shell, true)),
    word("link-failures", "( every lasting -- )",
        "Break a random link every so many ticks on average, for so many; 0 0 stops",
        |shell| failures(shell, Configure::LinkFailures)),
    word("node-failures", "( every lasting -- )",
        "Stop a random node every so many ticks on average, for so many; 0 0 stops",
        |shell| failures(shell, Configure::NodeFailures)),
];

fn mesh(shell: &mut Shell<'_>) -> Done {
    let [width, height] = shell.prompt.forth.take()?;
    shell.edit(Resize { width, height })?;
    shell.prompt.check_visit(shell.runtime.world());
    Ok(())
}

fn mesh_size(shell: &mut Shell<'_>) -> Done {
    let mesh = &shell.world().mesh;
    let size = [mesh.width, mesh.height].map(Cell::from);
    shell.prompt.forth.give(size)
}

fn visit(shell: &mut Shell<'_>) -> Done {
    shell.prompt.visiting = shell.pop_own_position()?;
    shell.prompt.set_attached(None);
    Ok(())
}

fn where_is(shell: &mut Shell<'_>) -> Done {
    let Position { x, y } = match Pid(shell.prompt.forth.pop()?) {
        Pid::PROMPT => shell.here(),
        pid => shell.world().find(pid)?,
    };
    shell.prompt.forth.give([x, y].map(Cell::from))
}

fn link_delay(shell: &mut Shell<'_>) -> Done {
    let ticks = shell.pop_within(1..=limits::DELAY_TICKS, "a link's delay")?;
    configure(shell, Setting::Hop(ticks))
}

fn set_link(shell: &mut Shell<'_>, up: bool) -> Done {
    let [dx, dy] = shell.prompt.forth.take()?;
    let near = shell.pop_position()?;
    let far =
        Heading::from_delta(dx, dy).and_then(|heading| shell.world().mesh.neighbour(near, heading));
    let far = far.ok_or_else(|| {
        Fault::argument(format!("node {near} has no link in direction {dx} {dy}"))
    })?;
    let link = Part::Link(Link::between(near, far));
    shell.edit(Configure::SetWorking(link, up));
    Ok(())
}

fn set_node(shell: &mut Shell<'_>, up: bool) -> Done {
    let node = Part::Node(shell.pop_own_position()?);
    shell.edit(Configure::SetWorking(node, up));
    Ok(())
}

fn failures(shell: &mut Shell<'_>, kind: fn(Tick, Tick) -> Configure) -> Done {
    let lasting = shell.pop_within(0..=limits::DELAY_TICKS, "a failure's duration")?;
    let every = shell.pop_within(0..=limits::DELAY_TICKS, "the time between failures")?;
    shell.edit(kind(every, lasting.max(1)));
    Ok(())
}
