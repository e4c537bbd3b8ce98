//! Shaping the mesh, getting about in it, and breaking it.

use basement_forth::Done;
use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, Heading, Pid, Tick};
use basement_vm::node::{Node, Position};
use basement_vm::world::edits::{Configure, Resize, Setting};
use basement_vm::world::{Link, Part};

use super::time::configure;
use super::{Word, word};
use crate::notices::Lapse;
use crate::{Shell, classes, memory};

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
        link_failures),
    word("node-failures", "( every lasting -- )",
        "Stop a random node every so many ticks on average, for so many; 0 0 stops",
        |shell| failures(shell, Configure::NodeFailures)),
];

fn mesh(shell: &mut Shell<'_>) -> Done {
    let [width, height] = shell.prompt.forth.take()?;
    let (world, visiting) = (shell.world(), shell.prompt.visiting);
    let count = usize::try_from(width.saturating_mul(height)).ok();
    let count = count.filter(|&count| count <= limits::NODES).unwrap_or(0);
    let more = count.saturating_sub(world.mesh.nodes.len());
    memory::reserve(shell, more * Node::empty_bytes(world.settings.vms))?;
    shell.edit(Resize { width, height })?;
    shell.prompt.check_visit(shell.runtime.world());
    if shell.prompt.visiting != visiting && shell.prompt.is_live {
        let message = format!(
            "node {visiting} has gone, so the prompt is on {}",
            shell.here()
        );
        shell.prompt.note_lapse(Lapse::Adjusted, message);
    }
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
        pid => classes::find_process(shell.world(), pid)?,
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
    set_working(shell, Part::Link(Link::between(near, far)), up)
}

fn set_node(shell: &mut Shell<'_>, up: bool) -> Done {
    let node = Part::Node(shell.pop_own_position()?);
    set_working(shell, node, up)
}

fn set_working(shell: &mut Shell<'_>, part: Part, up: bool) -> Done {
    let world = shell.world();
    // Taking down what has failed at random cancels its repair, and so is a change.
    if world.is_working(part) == up && !world.failures.outages.contains(part) {
        let state = if up { "up" } else { "down" };
        let message = match part {
            Part::Link(Link(near, far)) => {
                format!("the link between {near} and {far} is {state} already")
            }
            Part::Node(position) => format!("node {position} is {state} already"),
        };
        shell.prompt.note_lapse(Lapse::NoChange, message);
    }
    shell.edit(Configure::SetWorking(part, up));
    Ok(())
}

fn link_failures(shell: &mut Shell<'_>) -> Done {
    failures(shell, Configure::LinkFailures)?;
    let world = shell.world();
    if world.failures.links.is_some() && world.mesh.nodes.len() == 1 {
        let message = "a mesh of one node has no link that could fail";
        shell.prompt.note_lapse(Lapse::NoChange, message);
    }
    Ok(())
}

fn failures(shell: &mut Shell<'_>, kind: fn(Tick, Tick) -> Configure) -> Done {
    let lasting = shell.pop_within(0..=limits::DELAY_TICKS, "a failure's duration")?;
    let every = shell.pop_within(0..=limits::DELAY_TICKS, "the time between failures")?;
    if every > 0 && lasting == 0 {
        let message = "a failure lasts at least 1 tick, and so will these";
        shell.prompt.note_lapse(Lapse::Adjusted, message);
    }
    shell.edit(kind(every, lasting.max(1)));
    Ok(())
}
