//! Carrying processes and signals between nodes.
//!
//! Mail is exchanged at the end of a round, which lasts as long as a hop. What is
//! sent in one round arrives in a later one, so within a round no node can affect
//! another, and the order in which they run makes no difference.

use std::mem;

use super::{Message, World};
use crate::machine::{Heading, Pid, Signal, Tick};
use crate::node::{Cargo, Due, Mail};

impl World {
    /// When the mail that has been posted is due to be exchanged, if there is any.
    pub(super) fn next_exchange(&self) -> Option<Tick> {
        let first = self.outbox.mail.first()?;
        Some(self.round_end(first.posted).max(self.now))
    }

    /// The first tick of the round after the one that `tick` lies in.
    pub(super) fn round_end(&self, tick: Tick) -> Tick {
        let hop = self.settings.hop;
        tick + hop - tick.saturating_sub(self.census.since) % hop
    }

    pub(super) fn exchange_mail(&mut self) {
        let mut batch = mem::take(&mut self.outbox.mail);
        // Processes go first, so that messages are sent to where they are now.
        batch.sort_by_key(|mail| (rank(mail.cargo), mail.from));
        let moves = batch.partition_point(|mail| matches!(mail.cargo, Cargo::Process(_)));
        batch[..moves].iter().for_each(|mail| self.dispatch(mail));
        self.collect_emigrants();
        batch[moves..].iter().for_each(|mail| self.dispatch(mail));
        batch.clear();
        batch.append(&mut self.outbox.mail);
        self.outbox.mail = batch;
    }

    fn dispatch(&mut self, mail: &Mail) {
        let arrival = (mail.sent + self.settings.hop).max(self.now);
        match mail.cargo {
            Cargo::Process(heading) => self.carry(mail, heading, arrival),
            Cargo::Passage(host) => self.send_abroad(mail.pid, host),
            Cargo::Signal(signal) => self.forward(mail, Some(signal), arrival),
            Cargo::Kill => self.forward(mail, None, arrival),
        }
    }

    /// A process that has left always arrives, even if its link has failed since.
    fn carry(&mut self, mail: &Mail, heading: Heading, arrival: Tick) {
        let pid: Pid = mail.pid;
        let to = self.mesh.neighbour(mail.from, heading).unwrap_or(mail.from);
        let Some(process) = self.node_mut(mail.from).processes.remove(pid) else {
            return;
        };
        self.census.trails.insert(pid, to);
        self.node_mut(to).receive(pid, process, arrival);
        self.reschedule(to);
    }

    /// Sends a signal, or with `None` a kill, one hop nearer to its process. It is dropped
    /// if there is no way.
    fn forward(&mut self, mail: &Mail, signal: Option<Signal>, arrival: Tick) {
        let (pid, from) = (mail.pid, mail.from);
        let all_up =
            self.mesh.cut.is_empty() && self.failures.nodes_down == self.mesh.foreign_nodes();
        let hop = match self.locate(pid).map(|node| node.position) {
            Some(here) if here == from => Some(here),
            Some(there) => self.mesh.next_hop(from, there, all_up),
            None if self.pursue(Message {
                pid,
                signal,
                hops: 0,
            }) =>
            {
                return;
            }
            None => {
                if let Some(signal) = signal {
                    self.outbox.report_undelivered(from, pid, signal);
                }
                None
            }
        };
        match hop {
            Some(next) => {
                let due = signal.map_or(Due::Kill(pid), |signal| Due::Signal(pid, signal));
                self.node_mut(next).expect(arrival, due);
                self.reschedule(next);
            }
            None => self.node_mut(from).counters.signals_dropped += u64::from(signal.is_some()),
        }
    }
}

/// The order in which an exchange deals with mail.
fn rank(cargo: Cargo) -> u8 {
    match cargo {
        Cargo::Process(_) => 0,
        Cargo::Passage(_) => 1,
        Cargo::Signal(_) | Cargo::Kill => 2,
    }
}
