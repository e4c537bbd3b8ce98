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
        let node::Node {
            position,
            up,
            not_before,
            next_ticket,
            processes,
            agenda,
            vms,
            next_vm,
            queues,
            turn,
            rng,
            counters,
            awaiting_room,
            ids: node::Ids { next, stride },
            tuples,
            // The links follow from the mesh and its failures.
            links: _,
            // These are rebuilt from the processes and their waits.
            observers: _,
            parked: _,
            waiters: _,
            // A log only saves work.
            stops: _,
            // The prompt's wait has been ended, by `dismiss_prompt`.
            visitor: _,
        } = node;
        let node::Counters {
            tokens,
            born,
            departures,
            signals_handled,
            signals_dropped,
        } = *counters;
        let process = |pid| Some(Process::save(pid, processes.get(pid)?, frames, spelling));
        Node {
            at: point(*position),
            down: !up,
            up_since: Bounded(*not_before),
            given: Given {
                ids: Bounded(((next - first_id) / stride) as u64),
                tickets: Bounded(*next_ticket),
                random: rng.drawn(),
                vms: *next_vm as u8,
            },
            counters: Counters {
                tokens: Bounded(tokens),
                born: Bounded(born),
                departures: Bounded(departures),
                signals_handled: Bounded(signals_handled),
                signals_dropped: Bounded(signals_dropped),
            },
            vms: Vm::save_all(vms),
            turn: turn.map(Turn::save),
            processes: processes.pids().into_iter().filter_map(process).collect(),
            tuples: tuples.iter().map(|it| Tuple::save(it, spelling)).collect(),
            queues: Token::save_all(queues, vms.len(), spelling),
            inbound: Inbound::save_all(agenda, spelling),
            doorstep: awaiting_room.iter().map(|pid| pid.0).collect(),
        }
    }

    /// Whether nothing has ever happened here. Tuples and messages need no check, since each
    /// has taken a ticket, which `given` counts.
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
        let node::Node {
            up,
            not_before,
            next_ticket,
            next_vm,
            rng,
            ids,
            counters,
            vms,
            awaiting_room,
            // The mesh sets these, and the prompt does not wait.
            position: _,
            links: _,
            visitor: _,
            // These are filled below, by entering each process, tuple and token.
            processes: _,
            agenda: _,
            queues: _,
            turn: _,
            tuples: _,
            observers: _,
            stops: _,
            waiters: _,
            parked: _,
        } = node;
        (*up, *not_before) = (!self.down, self.up_since.0);
        self.given.load_ids(ids).in_field("given")?;
        (*next_ticket, *next_vm) = (self.given.tickets.0, self.given.vms.into());
        rng.skip(self.given.random);
        *counters = self.counters.load();
        *awaiting_room = self.doorstep.into_iter().map(Pid).collect();
        Vm::load_all(&self.vms, vms)?;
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

        let turn = self.turn.map(|turn| turn.load(node));
        node.turn = turn.transpose().in_field("turn")?;
        Ok(())
    }
}

impl Given {
    fn load_ids(&self, ids: &mut node::Ids) -> Checked {
        let distance = self.ids.0.saturating_mul(ids.stride as u64);
        require!(
            distance <= MOST_COUNTED,
            "it cannot have given out so many ids"
        );
        ids.next += distance as Cell;
        Ok(())
    }
}

impl Counters {
    fn load(&self) -> node::Counters {
        node::Counters {
            tokens: self.tokens.0,
            born: self.born.0,
            departures: self.departures.0,
            signals_handled: self.signals_handled.0,
            signals_dropped: self.signals_dropped.0,
        }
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
