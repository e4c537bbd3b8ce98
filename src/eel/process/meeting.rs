//! Two processes on a node meet: steps 6 and 7 of evaluating an event.
//!
//! The one that comes second does the work for both. It unifies the messages, and
//! resumes its partner's disjuncts with the result.

use basement_vm::machine::{Host, Pid};
use basement_vm::node::{Listing, Port};

use super::{Event, Process, Requests, Suspended, Wait};
use crate::error::Result;
use crate::heap::Heap;
use crate::term::{Atom, Stored, Term};
use crate::{atoms, limits};

/// Where its node lists the process that has a name.
pub fn named(name: Atom) -> Listing {
    Listing(name.0)
}

/// Where it lists those that have waited for a partner.
pub fn waiting_for(partner: Atom) -> Listing {
    Listing(!partner.0)
}

/// The other processes on this node that wait for a partner, in the order of their ids.
pub fn waiters(partner: Atom, port: &Port<'_>) -> impl Iterator<Item = Pid> {
    let waits = move |&pid: &Pid| peer(pid, port).is_some_and(|other| other.waits_for(partner));
    port.listed(waiting_for(partner)).filter(waits)
}

/// Whether a list of processes is so long that most of them must have gone.
fn is_stale(length: usize, port: &Port<'_>) -> bool {
    length > 64 && length > 2 * port.process_count()
}

/// What comes of approaching a partner.
#[derive(Debug)]
pub enum Meeting {
    /// With this process, on this ground message.
    Agreed(Atom, Stored),
    /// The partner waits for this process, but with a message that does not unify.
    Refused,
    Absent,
    /// The partner has just met another process, and may withdraw its other requests in its
    /// next turn.
    Unsettled(Pid),
}

fn peer<'a>(pid: Pid, port: &'a Port<'_>) -> Option<&'a Process> {
    port.process(pid)?.program().downcast()
}

/// The process that approaches.
impl Process {
    /// The other process on this node that has a name.
    pub fn locate(&mut self, name: Atom, port: &mut Port<'_>) -> Option<Pid> {
        let known = self.partners.get(&name).copied();
        if known.is_some_and(|pid| peer(pid, port).is_some()) {
            return known;
        }
        let has_name = |&pid: &Pid| peer(pid, port).is_some_and(|other| other.name == name);
        let pid = port.listed(named(name)).find(has_name)?;
        if is_stale(self.partners.len(), port) {
            self.partners.retain(|_, pid| peer(*pid, port).is_some());
        }
        self.partners.insert(name, pid);
        Some(pid)
    }

    /// Starts a turn. A process that is new on its node finds those that were waiting for it
    /// before it came.
    pub(super) fn begin_turn(&mut self, port: &mut Port<'_>) {
        if !self.introduced {
            self.requests = waiters(self.name, port).collect();
            self.introduced = true;
            port.fuel().add_effort(self.requests.count());
        } else if is_stale(self.requests.count(), port) {
            port.fuel().add_effort(self.requests.count());
            self.requests = self
                .requests
                .iter()
                .filter(|&pid| peer(pid, port).is_some())
                .collect();
        }
    }

    /// Withdraws its requests from the node that it leaves, to make them again on the next.
    pub fn leave_node(&mut self) {
        let asking = self.extract(|suspended| matches!(suspended.wait, Wait::Partner(_)));
        self.ready.extend(asking);
        self.requests = Requests::default();
        self.partners.clear();
        self.introduced = false;
    }

    /// Offers a message to a partner, or to all who have asked for this process.
    pub fn approach(
        &mut self,
        partner: Option<Atom>,
        message: Term,
        port: &mut Port<'_>,
    ) -> Result<Meeting> {
        let offer = self.engine.heap.store(message)?;
        let Some(name) = partner else {
            return self.approach_any(&offer, port);
        };
        let (Some(pid), own) = (self.locate(name, port), port.pid()) else {
            return Ok(Meeting::Absent);
        };
        let meeting = self.meet(pid, &offer, true, port)?;
        if matches!(meeting, Meeting::Absent)
            && let Some(other) = port.program_mut::<Process>(pid)
        {
            other.requests.add(own);
        }
        Ok(meeting)
    }

    fn approach_any(&mut self, offer: &Stored, port: &mut Port<'_>) -> Result<Meeting> {
        let mut from = 0;
        while let Some((ticket, pid)) = self.requests.next(from) {
            from = ticket + 1;
            port.fuel().add_effort(1);
            if !peer(pid, port).is_some_and(|other| other.waits_for(self.name)) {
                self.requests.remove(pid);
                continue;
            }
            match self.meet(pid, offer, false, port)? {
                Meeting::Absent | Meeting::Refused => {}
                decided => return Ok(decided),
            }
        }
        Ok(Meeting::Absent)
    }

    /// Tries to meet one process. If that waits for any partner, only a process that asks
    /// for it by name can meet it.
    fn meet(
        &mut self,
        pid: Pid,
        offer: &Stored,
        by_name: bool,
        port: &mut Port<'_>,
    ) -> Result<Meeting> {
        let Some(other) = port.program_mut::<Process>(pid) else {
            return Ok(Meeting::Absent);
        };
        let is_open = |wait: &Wait| {
            *wait == Wait::Partner(Some(self.name)) || (by_name && *wait == Wait::Partner(None))
        };
        if other.unsettled
            && other
                .waiting
                .iter()
                .any(|suspended| is_open(&suspended.wait))
        {
            return Ok(Meeting::Unsettled(pid));
        }
        self.engine.heap.effort += other.waiting.len() * offer.size().min(limits::EFFORT_FACTOR);
        let Some(agreed) = other.accept(self.name, offer, is_open)? else {
            return Ok(if other.waits_for(self.name) {
                Meeting::Refused
            } else {
                Meeting::Absent
            });
        };
        other.knowledge.atom(self.knowledge.name(self.name));
        other.knowledge.learn(&agreed, &self.knowledge);
        self.knowledge.learn(&agreed, &other.knowledge);
        let name = self.knowledge.atom(other.knowledge.name(other.name));
        self.requests.remove(pid);
        if other.waits_for(self.name) {
            self.requests.add(pid);
        }
        port.wake(pid);
        Ok(Meeting::Agreed(name, agreed))
    }
}

/// The process that is approached.
impl Process {
    pub fn waits_for(&self, partner: Atom) -> bool {
        let mut waits = self.waiting.iter().map(|suspended| &suspended.wait);
        waits.any(|wait| *wait == Wait::Partner(Some(partner)))
    }

    /// Takes a term as the user's input. The disjuncts that wanted another fail.
    pub fn type_in(&mut self, typed: &Stored) -> Result<()> {
        let reads = |wait: &Wait| *wait == Wait::Partner(Some(atoms::STDIN));
        self.accept(atoms::STDIN, typed, reads)?;
        self.waiting.retain(|suspended| !reads(&suspended.wait));
        Ok(())
    }

    /// The oldest disjunct whose message unifies with the offer to a ground term
    /// decides the event. All that wait for that same event are resumed.
    fn accept(
        &mut self,
        partner: Atom,
        offer: &Stored,
        is_open: impl Fn(&Wait) -> bool,
    ) -> Result<Option<Stored>> {
        let mut decided = None;
        for Suspended { engine, .. } in self
            .waiting
            .iter_mut()
            .filter(|suspended| is_open(&suspended.wait))
        {
            if let Some(event) = Event::awaited(engine)
                && let Some(agreed) = agree(event, partner, offer, &mut engine.heap)?
            {
                decided = Some((self.history.add(event, &mut engine.heap)?, agreed));
                break;
            }
        }
        let Some((fact, agreed)) = decided else {
            return Ok(None);
        };
        self.resume_if(|Suspended { engine, wait }| {
            let event = Event::awaited(engine).filter(|_| is_open(wait));
            let is_same =
                event.is_some_and(|event| event.recall(&fact, &mut engine.heap).unwrap_or(false));
            if is_same && let Some(frame) = engine.heap.frame(engine.registers.goals) {
                engine.registers.goals = frame.next;
            }
            is_same
        });
        self.release_constrained();
        self.unsettled = true;
        Ok(Some(agreed))
    }
}

/// Unifies an event's message with an offer, if the result is ground.
fn agree(event: Event, partner: Atom, offer: &Stored, heap: &mut Heap) -> Result<Option<Stored>> {
    let mut agreed = None;
    heap.attempt(|heap| {
        let offer = heap.fetch(offer);
        if heap.unify(event.partner(heap), Term::Atom(partner))?
            && heap.unify(event.message(heap), offer)?
        {
            // A cyclic result is no more a message than one with variables.
            agreed = heap.store(offer).ok().filter(Stored::is_ground);
        }
        Ok(agreed.is_some())
    })?;
    Ok(agreed)
}
