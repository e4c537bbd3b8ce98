//! What can only be derived and checked once every node has been read.

use basement_vm::machine::Pid;
use basement_vm::node::{Cargo, Colour, Due, Hold, Node, Position, Process};
use basement_vm::world::World;
use rustc_hash::FxHashSet;

use super::flaw::{Checked, Within, require};
use super::values::{MOST_COUNTED, point};

/// Locates every process, and checks that whatever it waits for is under way: its mail, its
/// arrival or its token.
pub fn check(world: &mut World) -> Checked {
    let mut leaving = FxHashSet::default();
    for mail in &world.outbox.mail {
        if let Cargo::Process(_) = mail.cargo {
            let pid = mail.pid;
            require!(
                leaving.insert((mail.from, pid)),
                "process {pid} is in the mail twice"
            );
        }
    }
    let (mut living, mut trails) = (FxHashSet::default(), Vec::new());
    for node in &world.mesh.nodes {
        let expected = Expected::at(node, &leaving);
        for pid in node.processes.pids() {
            let mut enter = || -> Checked {
                require!(living.insert(pid), "it is on two nodes");
                if birthplace(pid, world)? != Some(node.position) {
                    trails.push((pid, node.position));
                }
                let process = node.processes.get(pid);
                process.map_or(Ok(()), |process| expected.check(pid, process))
            };
            let entered = enter()
                .in_entry("process", "pid", pid.0)
                .in_field("processes");
            entered.in_entry("node", "at", point(node.position))?;
        }
    }
    check_totals(world)?;

    world.census.alive = living.len() as u64;
    world.census.trails.extend(trails);
    for index in 0..world.mesh.nodes.len() {
        world.mesh.relink(world.mesh.nodes[index].position);
    }
    world.rebuild_run_queue();
    Ok(())
}

/// The node that gave out an id, or `None` if the mesh has been resized since.
fn birthplace(pid: Pid, world: &World) -> Checked<Option<Position>> {
    let Some(node) = world.birthplace(pid) else {
        return Ok(None);
    };
    let position = node.position;
    require!(
        pid.0 < node.ids.next,
        "node {position} has not given out this id yet"
    );
    Ok(Some(position))
}

/// The processes on one node for which something is under way.
struct Expected<'a> {
    position: Position,
    leaving: &'a FxHashSet<(Position, Pid)>,
    arriving: FxHashSet<Pid>,
    queued: FxHashSet<Pid>,
}

impl<'a> Expected<'a> {
    fn at(node: &Node, leaving: &'a FxHashSet<(Position, Pid)>) -> Expected<'a> {
        let agenda = node.agenda.entries();
        let arrivals = agenda.values().filter_map(|due| match due {
            Due::Arrival(pid) => Some(pid),
            _ => None,
        });
        let tokens = node.queues.all();
        let turns = tokens.filter(|token| matches!(token.colour, Colour::Process | Colour::Wake));
        Expected {
            position: node.position,
            leaving,
            arriving: arrivals.chain(&node.awaiting_room).copied().collect(),
            queued: turns.map(|token| token.pid).collect(),
        }
    }

    fn check(&self, pid: Pid, process: &Process) -> Checked {
        require!(
            matches!(process.hold, Some(Hold::Leaving(_)))
                == self.leaving.contains(&(self.position, pid)),
            "it has to be in the world's `mail` exactly when it is `Leaving`"
        );
        require!(
            process.hold != Some(Hold::Arriving) || self.arriving.contains(&pid),
            "it is `Arriving`, but neither `inbound` nor on the `doorstep`"
        );
        require!(
            !process.queued || self.queued.contains(&pid),
            "it is `queued`, but no queue has its token"
        );
        Ok(())
    }
}

/// Statistics add counters up over all nodes, which must not overflow.
fn check_totals(world: &World) -> Checked {
    let counts = world.mesh.nodes.iter().flat_map(|node| {
        let counters = &node.counters;
        let own = [
            counters.tokens,
            counters.born,
            counters.departures,
            counters.signals_handled,
            counters.signals_dropped,
            node.turn.map_or(0, |turn| turn.used),
        ];
        node.vms.iter().map(|vm| vm.busy).chain(own)
    });
    require!(
        counts.fold(0, u64::saturating_add) <= MOST_COUNTED,
        "the nodes' counters add up to more than any run could reach"
    );
    Ok(())
}
