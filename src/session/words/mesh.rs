//! Shaping the mesh, getting about in it, and breaking it.

use basement_forth::Done;
use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, Heading, Pid};
use basement_vm::node::Position;
use basement_vm::world::{Failures, Link, Part, Rate};

use super::time::configure;
use super::{Word, word};
use crate::Session;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("mesh", "( w h -- )", "Make the mesh w nodes wide and h high", mesh),
    word("mesh-size", "( -- w h )", "The width and height of the mesh", mesh_size),
    word("visit", "( x y -- )", "Move the prompt to a node", visit),
    word("where", "( pid -- x y )", "The node that an agent is on", where_is),
    word("link-delay", "( ticks -- )", "Set how long a hop takes", link_delay),
    word("link-down", "( x y dx dy -- )", "Break a link, in both directions", |session| set_link(session, false)),
    word("link-up", "( x y dx dy -- )", "Repair a link", |session| set_link(session, true)),
    word("node-down", "( x y -- )", "Stop a node; it keeps its agents and tuples", |session| set_node(session, false)),
    word("node-up", "( x y -- )", "Start a node again", |session| set_node(session, true)),
    word("link-failures", "( every lasting -- )",
        "Break a random link every so many ticks on average, for so many; 0 0 stops",
        |session| failures(session, |all| &mut all.links)),
    word("node-failures", "( every lasting -- )",
        "Stop a random node every so many ticks on average, for so many; 0 0 stops",
        |session| failures(session, |all| &mut all.nodes)),
];

fn mesh(session: &mut Session) -> Done {
    let [width, height] = session.forth.take()?;
    session
        .timeline
        .edit(move |world| world.remesh(width, height))?;
    session.check_visit();
    Ok(())
}

impl Session {
    /// Brings the prompt back to the first node if its own has gone.
    pub fn check_visit(&mut self) {
        if !self.world().mesh.owns(self.visiting) {
            self.visiting = self.world().mesh.first();
        }
    }
}

fn mesh_size(session: &mut Session) -> Done {
    let mesh = &session.world().mesh;
    session
        .forth
        .give([mesh.width, mesh.height].map(Cell::from))
}

fn visit(session: &mut Session) -> Done {
    session.visiting = session.pop_own_position()?;
    session.set_attached(None);
    Ok(())
}

fn where_is(session: &mut Session) -> Done {
    let Position { x, y } = match Pid(session.forth.pop()?) {
        Pid::PROMPT => session.here(),
        pid => session.world().find(pid)?,
    };
    session.forth.give([x, y].map(Cell::from))
}

fn link_delay(session: &mut Session) -> Done {
    let ticks = session.pop_within(1..=limits::DELAY_TICKS, "a link's delay")?;
    configure(session, |settings| settings.hop = ticks)
}

fn set_link(session: &mut Session, up: bool) -> Done {
    let [dx, dy] = session.forth.take()?;
    let near = session.pop_position()?;
    let far = Heading::from_delta(dx, dy)
        .and_then(|heading| session.world().mesh.neighbour(near, heading));
    let far = far.ok_or_else(|| {
        Fault::argument(format!("node {near} has no link in direction {dx} {dy}"))
    })?;
    let link = Part::Link(Link::between(near, far));
    session
        .timeline
        .edit(move |world| world.set_working(link, up));
    Ok(())
}

fn set_node(session: &mut Session, up: bool) -> Done {
    let node = Part::Node(session.pop_own_position()?);
    session
        .timeline
        .edit(move |world| world.set_working(node, up));
    Ok(())
}

fn failures(session: &mut Session, kind: fn(&mut Failures) -> &mut Option<Rate>) -> Done {
    let lasting = session.pop_within(0..=limits::DELAY_TICKS, "a failure's duration")?;
    let every = session.pop_within(0..=limits::DELAY_TICKS, "the time between failures")?;
    session.timeline.edit(move |world| {
        let rate = world.failure_rate(every, lasting.max(1));
        *kind(&mut world.failures) = rate;
    });
    Ok(())
}
