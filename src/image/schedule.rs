//! What a node is to do next: its VMs' clocks and tokens, and what is arriving on its links.

use basement_vm::machine::{Cell, Pid};
use basement_vm::node::{self, Agenda, Due, Node, Queues};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::flaw::{Checked, require};
use super::values::{Bounded, Count, Signal, Time, is_default, mirror};

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vm {
    clock: Time,
    busy: Count,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Token {
    pub pid: Cell,
    vm: u8,
    ready: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    colour: Colour,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
enum Colour {
    #[default]
    Process,
    Wake,
    Signal(Signal),
    Inbox,
}

/// The token that is on a VM.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turn {
    pid: Cell,
    level: Level,
    start: Time,
    used: Count,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Level {
    Main,
    Handler,
}

mirror!(Level, node::Level, Main, Handler);

/// Something on a link to the node. The rest of its agenda is derived.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inbound {
    pub pid: Cell,
    what: Cargo,
    due: Time,
    pub ticket: Count,
}

#[derive(Debug, Serialize, Deserialize)]
enum Cargo {
    Process,
    Signal(Signal),
    Kill,
}

impl Vm {
    /// VMs that have never run are left off the end.
    pub fn save_all(vms: &[node::Vm]) -> Vec<Vm> {
        let save = |vm: &node::Vm| {
            let node::Vm {
                clock,
                busy,
                // These are counted again from the processes.
                processes: _,
                words: _,
                partitions: _,
            } = *vm;
            Vm {
                clock: Bounded(clock),
                busy: Bounded(busy),
            }
        };
        let mut vms: Vec<Vm> = vms.iter().map(save).collect();
        while vms.pop_if(|vm| is_default(vm)).is_some() {}
        vms
    }

    pub fn load_all(saved: &[Vm], vms: &mut [node::Vm]) -> Checked {
        let count = vms.len();
        require!(
            saved.len() <= count,
            "the settings give a node only {count} VMs"
        );
        for (vm, Vm { clock, busy }) in vms.iter_mut().zip(saved) {
            (vm.clock, vm.busy) = (clock.0, busy.0);
        }
        Ok(())
    }
}

pub fn check_vm(vm: u8, node: &Node) -> Checked {
    let last = node.vms.len() - 1;
    require!(
        usize::from(vm) <= last,
        "there is no VM {vm}, only 0 to {last}"
    );
    Ok(())
}

impl Token {
    pub fn save_all(queues: &Queues, vms: usize, spelling: Spelling<'_>) -> Vec<Token> {
        let tokens = (0..vms).flat_map(|vm| queues.of(vm).map(move |token| (token, vm as u8)));
        let save = |(&node::Token { pid, colour, ready }, vm)| Token {
            pid: pid.0,
            vm,
            ready: Bounded(ready),
            colour: match colour {
                node::Colour::Process => Colour::Process,
                node::Colour::Wake => Colour::Wake,
                node::Colour::Inbox => Colour::Inbox,
                node::Colour::Signal(signal) => Colour::Signal(Signal::save(signal, spelling)),
            },
        };
        tokens.map(save).collect()
    }

    /// A token may outlive its process, or stay behind when that moves.
    pub fn load(&self, node: &mut Node) -> Checked {
        check_vm(self.vm, node)?;
        let (last, ready) = (node.queues.of(self.vm.into()).next_back(), self.ready.0);
        require!(
            last.is_none_or(|last| last.ready <= ready),
            "it is ready before the token ahead of it"
        );
        let token = node::Token {
            pid: Pid(self.pid),
            ready,
            colour: match &self.colour {
                Colour::Process => node::Colour::Process,
                Colour::Wake => node::Colour::Wake,
                Colour::Inbox => node::Colour::Inbox,
                Colour::Signal(signal) => node::Colour::Signal(signal.load()?),
            },
        };
        node.queues.add(self.vm, token);
        Ok(())
    }
}

impl Turn {
    pub fn save(turn: node::Turn) -> Turn {
        let node::Turn {
            pid,
            level,
            start,
            used,
            // It is the process's VM.
            vm: _,
        } = turn;
        Turn {
            pid: pid.0,
            level: level.into(),
            start: Bounded(start),
            used: Bounded(used),
        }
    }

    pub fn load(&self, node: &Node) -> Checked<node::Turn> {
        let pid = Pid(self.pid);
        let process = node.processes.get(pid);
        let process = process.ok_or_else(|| format!("the turn is for {pid}, which is not here"))?;
        require!(
            process.hold.is_none() && !process.frozen && node.up,
            "the turn is for {pid}, which cannot run"
        );
        Ok(node::Turn {
            pid,
            vm: process.vm,
            level: self.level.into(),
            start: self.start.0,
            used: self.used.0,
        })
    }
}

impl Inbound {
    pub fn save_all(agenda: &Agenda, spelling: Spelling<'_>) -> Vec<Inbound> {
        let agenda = agenda.entries();
        let entries = agenda.iter();
        let inbound = entries.filter_map(|(&(at, ticket), due)| {
            let (pid, what) = match *due {
                Due::Arrival(pid) => (pid, Cargo::Process),
                Due::Signal(pid, signal) => (pid, Cargo::Signal(Signal::save(signal, spelling))),
                Due::Kill(pid) => (pid, Cargo::Kill),
                Due::Timer(..) | Due::Timeout(..) | Due::Expiry { .. } => return None,
            };
            Some(Inbound {
                pid: pid.0,
                what,
                due: Bounded(at),
                ticket: Bounded(ticket),
            })
        });
        inbound.collect()
    }

    pub fn load(&self, node: &mut Node) -> Checked {
        let pid = Pid(self.pid);
        let due = match &self.what {
            Cargo::Process => Due::Arrival(pid),
            Cargo::Signal(signal) => Due::Signal(pid, signal.load()?),
            Cargo::Kill => Due::Kill(pid),
        };
        node.agenda.add(self.due.0, self.ticket.0, due);
        Ok(())
    }
}
