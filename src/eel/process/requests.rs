//! Who has asked for an event with a process: the paper's P.

use basement_vm::machine::Pid;

use crate::tree::Tree;

/// A request's place in the queue.
type Ticket = i64;

/// A queue from which any process can be taken quickly.
#[derive(Clone, Debug, Default)]
pub struct Requests {
    queue: Tree<Ticket, i64>,
    tickets: Tree<i64, Ticket>,
}

impl Requests {
    pub fn count(&self) -> usize {
        self.queue.len()
    }

    pub fn bytes_apart_from(&self, other: Option<&Requests>) -> usize {
        self.queue.bytes_apart_from(other.map(|other| &other.queue))
            + self
                .tickets
                .bytes_apart_from(other.map(|other| &other.tickets))
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = Pid> {
        self.queue.iter().map(|&(_, pid)| Pid(pid))
    }

    /// The oldest request from a ticket on.
    pub fn next(&self, from: Ticket) -> Option<(Ticket, Pid)> {
        self.queue
            .at_least(from)
            .map(|&(ticket, pid)| (ticket, Pid(pid)))
    }

    /// Adds a process at the end, unless it has asked already.
    pub fn add(&mut self, Pid(pid): Pid) {
        if self.tickets.get(pid).is_none() {
            let ticket = self.queue.at_most(Ticket::MAX).map_or(0, |last| last.0 + 1);
            self.queue.insert(ticket, pid);
            self.tickets.insert(pid, ticket);
        }
    }

    pub fn remove(&mut self, Pid(pid): Pid) {
        if let Some(ticket) = self.tickets.remove(pid) {
            self.queue.remove(ticket);
        }
    }
}

impl FromIterator<Pid> for Requests {
    fn from_iter<I: IntoIterator<Item = Pid>>(pids: I) -> Requests {
        let mut requests = Requests::default();
        pids.into_iter().for_each(|pid| requests.add(pid));
        requests
    }
}
