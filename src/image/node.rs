//! A node. One that nothing has happened on is left out.

use basement_vm::limits;
use basement_vm::machine::{Cell, Pid};
use basement_vm::node::{self, Due, Level, SharedNode, Strand};
use basement_vm::world::World;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::flaw::{Checked, Within, require};
use super::frame::Frames;
use super::process::Process;
use super::schedule::{Inbound, Token, Turn, Vm, check_vm};
use super::section::Restored;
use super::tuple::Tuple;
use super::values::{Bounded, Count, MOST_COUNTED, Point, Time, is_default, point, position};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    at: Point,
    #[serde(default, skip_serializing_if = "is_default")]
    down: bool,
    /// When it last came up.
    #[serde(default, skip_serializing_if = "is_default")]
    up_since: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    given: Given,
    #[serde(default, skip_serializing_if = "is_default")]
    counters: Counters,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    vms: Vec<Vm>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    turn: Option<Turn>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    processes: Vec<Process>,
    /// Oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tuples: Vec<Tuple>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    queues: Vec<Token>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    inbound: Vec<Inbound>,
    /// Arrivals that wait for room.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    doorstep: Vec<Cell>,
}

/// How many of each thing the node has given out: ids since the mesh was last sized,
/// tickets, random numbers, and VMs in this round.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Given {
    #[serde(skip_serializing_if = "is_default")]
    ids: Count,
    #[serde(skip_serializing_if = "is_default")]
    tickets: Count,
    #[serde(skip_serializing_if = "is_default")]
    random: u64,
    #[serde(skip_serializing_if = "is_default")]
    vms: u8,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Counters {
    #[serde(skip_serializing_if = "is_default")]
    tokens: Count,
    #[serde(skip_serializing_if = "is_default")]
    born: Count,
    #[serde(skip_serializing_if = "is_default")]
    departures: Count,
    #[serde(skip_serializing_if = "is_default")]
    signals_handled: Count,
    #[serde(skip_serializing_if = "is_default")]
    signals_dropped: Count,
}

pub fn save_all(world: &World, frames: &Frames, spelling: Spelling<'_>) -> Vec<Node> {
    let nodes = world.mesh.nodes.iter().zip(world.first_ids());
    nodes
        .map(|(node, first_id)| Node {
            down: !node.up && world.mesh.owns(node.position),
            ..Node::save(node, first_id, frames, spelling)
        })
        .filter(|node| !node.is_untouched())
        .collect()
}

/// Fills the nodes of a world that has none but fresh ones.
pub fn load_all(nodes: Vec<Node>, world: &mut World, restored: &mut Restored) -> Checked {
    let mut seen = FxHashSet::default();
    for saved in nodes {
        let at = saved.at;
        let load = || -> Checked {
            require!(seen.insert(at), "it is in the image twice");
            let index = world.mesh.index(position(at, &world.mesh)?);
            let is_own = world.mesh.owns(world.mesh.nodes[index].position);
            require!(
                is_own || saved.processes.is_empty(),
                "it lies on another host"
            );
            let node = SharedNode::make_mut(&mut world.mesh.nodes[index]);
            saved.load(node, restored)?;
            node.up &= is_own;
            node.recount(&world.settings);
            Ok(())
        };
        load().in_entry("node", "at", at)?;
    }
    match restored.programs.keys().next() {
        Some(pid) => Err(format!("a notation has process {pid}, which is on no node").into()),
        None => Ok(()),
    }
}

impl Node {
    fn save(node: &node::Node, first_id: Cell, frames: &Frames, spelling: Spelling<'_>) -> Node {
        let processes = node.processes.pids().into_iter().filter_map(|pid| {
            Some(Process::save(
                pid,
                node.processes.get(pid)?,
                frames,
                spelling,
            ))
        });
        let counters = &node.counters;
        Node {
            at: point(node.position),
            down: !node.up,
            up_since: Bounded(node.not_before),
            given: Given {
                ids: Bounded(((node.ids.next - first_id) / node.ids.stride) as u64),
                tickets: Bounded(node.next_ticket),
                random: node.rng.drawn(),
                vms: node.next_vm as u8,
            },
            counters: Counters {
                tokens: Bounded(counters.tokens),
                born: Bounded(counters.born),
                departures: Bounded(counters.departures),
                signals_handled: Bounded(counters.signals_handled),
                signals_dropped: Bounded(counters.signals_dropped),
            },
            vms: Vm::save_all(node),
            turn: node.turn.map(Turn::save),
            processes: processes.collect(),
            tuples: node
                .tuples
                .iter()
                .map(|tuple| Tuple::save(tuple, spelling))
                .collect(),
            queues: Token::save_all(node, spelling),
            inbound: Inbound::save_all(node, spelling),
            doorstep: node.awaiting_room.iter().map(|pid| pid.0).collect(),
        }
    }

    /// Tuples and messages have taken tickets, and tokens stem from processes.
    fn is_untouched(&self) -> bool {
        !self.down
            && is_default(&self.up_since)
            && is_default(&self.given)
            && is_default(&self.counters)
            && self.vms.is_empty()
            && self.processes.is_empty()
            && self.queues.is_empty()
    }

    fn load(self, node: &mut node::Node, restored: &mut Restored) -> Checked {
        (node.up, node.not_before) = (!self.down, self.up_since.0);
        self.given.load(node).in_field("given")?;
        self.counters.load(&mut node.counters);
        Vm::load_all(&self.vms, node)?;
        require!(
            self.processes.len() <= limits::PROCESSES && self.tuples.len() <= limits::TUPLES,
            "it holds more than a node can"
        );

        let mut tickets = Tickets::below(node.next_ticket);
        load_processes(self.processes, node, &mut tickets, restored).in_field("processes")?;
        load_tuples(&self.tuples, node, &mut tickets).in_field("tuples")?;
        for token in &self.queues {
            let loaded = token.load(node).in_entry("the token of", "pid", token.pid);
            loaded.in_field("queues")?;
        }
        for inbound in &self.inbound {
            let loaded = tickets
                .claim(inbound.ticket.0)
                .and_then(|()| inbound.load(node));
            let loaded = loaded.in_entry("what is on its way to", "pid", inbound.pid);
            loaded.in_field("inbound")?;
        }
        node.awaiting_room = self.doorstep.into_iter().map(Pid).collect();
        let turn = self.turn.map(|turn| turn.load(node));
        node.turn = turn.transpose().in_field("turn")?;
        Ok(())
    }
}

impl Given {
    fn load(&self, node: &mut node::Node) -> Checked {
        let distance = self.ids.0.saturating_mul(node.ids.stride as u64);
        require!(
            distance <= MOST_COUNTED,
            "it cannot have given out so many ids"
        );
        node.ids.next += distance as Cell;
        node.next_ticket = self.tickets.0;
        node.next_vm = self.vms.into();
        node.rng.skip(self.random);
        Ok(())
    }
}

impl Counters {
    fn load(&self, counters: &mut node::Counters) {
        counters.tokens = self.tokens.0;
        counters.born = self.born.0;
        counters.departures = self.departures.0;
        counters.signals_handled = self.signals_handled.0;
        counters.signals_dropped = self.signals_dropped.0;
    }
}

/// A node's indexes are keyed by ticket, so no two things may have the same.
struct Tickets {
    given: u64,
    claimed: FxHashSet<u64>,
}

impl Tickets {
    fn below(given: u64) -> Tickets {
        Tickets {
            given,
            claimed: FxHashSet::default(),
        }
    }

    fn claim(&mut self, ticket: u64) -> Checked {
        let given = self.given;
        require!(
            ticket < given,
            "it has ticket {ticket}, but the node has given out only {given}"
        );
        require!(
            self.claimed.insert(ticket),
            "ticket {ticket} is in use twice"
        );
        Ok(())
    }
}

fn load_processes(
    processes: Vec<Process>,
    node: &mut node::Node,
    tickets: &mut Tickets,
    restored: &mut Restored,
) -> Checked {
    let mut waits = Vec::new();
    for saved in processes {
        let pid = Pid(saved.pid);
        let load = || -> Checked {
            require!(pid.0 > 0, "an id is a positive number");
            require!(
                node.processes.get(pid).is_none(),
                "it is in the image twice"
            );
            let process = saved.load(restored)?;
            check_vm(process.vm, node)?;
            let strands = [
                (Level::Main, Some(&process.main)),
                (Level::Handler, process.handler()),
            ];
            for (level, strand) in strands {
                if let Some(Strand::Waiting(wait)) = strand {
                    require!(!process.is_travelling(), "it cannot wait while it travels");
                    tickets.claim(wait.ticket)?;
                    waits.push((pid, level, (**wait).clone()));
                }
            }
            // A traveller's timers are set again where it arrives.
            for timer in process.timers().iter().filter(|_| !process.is_travelling()) {
                tickets.claim(timer.ticket)?;
                let due = Due::Timer(pid, timer.signal);
                node.agenda.add(timer.due, timer.ticket, due);
            }
            node.processes.insert(pid, process);
            Ok(())
        };
        load().in_entry("process", "pid", pid.0)?;
    }
    // In this order each wait goes to the end of its queue, which takes no time.
    waits.sort_unstable_by_key(|(.., wait)| wait.ticket);
    for (pid, level, wait) in waits {
        node.enter_wait(pid, level, wait);
    }
    Ok(())
}

fn load_tuples(tuples: &[Tuple], node: &mut node::Node, tickets: &mut Tickets) -> Checked {
    let mut loaded = Vec::with_capacity(tuples.len());
    for saved in tuples {
        let tuple = saved.load()?;
        let claimed = tickets.claim(tuple.ticket);
        claimed.in_entry("tuple", "fields", &saved.fields)?;
        loaded.push(tuple);
    }
    loaded.sort_unstable_by_key(|tuple| tuple.ticket);
    loaded.into_iter().for_each(|tuple| node.store(tuple));
    Ok(())
}
