//! Carrying processes and signals between nodes.
//!
//! Mail is exchanged at the end of a round, which lasts as long as a hop. What is
//! sent in one round arrives in a later one, so within a round no node can affect
//! another, and the order in which they run makes no difference.

use std::mem;

use super::World;
use crate::machine::{Heading, Pid, Tick};
use crate::node::{Cargo, Due, Mail};

impl World {
    /// When the mail that has been posted is due to be exchanged.
    pub(super) fn next_exchange(&self) -> Option<Tick> {
        let first = self.outbox.mail.first()?;
        Some(self.round_end(first.posted).max(self.now))
    }

    /// The first tick of the round after the one that `tick` lies in.
    pub(super) fn round_end(&self, tick: Tick) -> Tick {
        (tick / self.settings.hop + 1) * self.settings.hop
    }

    pub(super) fn exchange_mail(&mut self) {
        let mut post = mem::take(&mut self.outbox.mail);
        // Processes go first, so that messages are sent to where they are now.
        post.sort_by_key(|mail| (!matches!(mail.cargo, Cargo::Process(_)), mail.from));
        for mail in post.drain(..) {
            let arrival = (mail.sent + self.settings.hop).max(self.now);
            match mail.cargo {
                Cargo::Process(heading) => self.carry(&mail, heading, arrival),
                Cargo::Signal(signal) => {
                    self.forward(&mail, Due::Signal(mail.pid, signal), arrival)
                }
                Cargo::Kill => self.forward(&mail, Due::Kill(mail.pid), arrival),
            }
        }
        self.outbox.mail = post;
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

    /// Sends a message one hop nearer to its process, or drops it if there is no way.
    fn forward(&mut self, mail: &Mail, due: Due, arrival: Tick) {
        let all_up = self.mesh.cut.is_empty() && self.failures.nodes_down == 0;
        let hop = self.locate(mail.pid).and_then(|node| match node.position {
            here if here == mail.from => Some(here),
            there => self.mesh.next_hop(mail.from, there, all_up),
        });
        match hop {
            Some(next) => {
                self.node_mut(next).expect(arrival, due);
                self.reschedule(next);
            }
            None if mail.cargo == Cargo::Kill => {}
            None => self.node_mut(mail.from).counters.signals_dropped += 1,
        }
    }
}
