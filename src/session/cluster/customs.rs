//! Handing agents over so that none is lost or doubled.
//!
//! What leaves is sent again and again until it is acknowledged, and its number tells a
//! duplicate. Under `--session`, nothing is sent and nothing is acknowledged before an
//! image that records it is on disk. So a host that is killed comes back knowing of every
//! transfer that another host has heard of.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::Quota;
use super::arrivals::Cloakroom;
use super::peers::{Contact, Peers};
use crate::cluster::{Delivery, Member, Receipt, Reply, Responder, Trouble};
use crate::image::Consignment;
use crate::limits;
use crate::session::Session;
use crate::session::persistence::Edition;
use crate::source::{Symbol, printable};
use crate::world::{Shipment, Stream};

/// The pause before a host is tried again that has failed, or had no room.
const RETRY_AFTER: Duration = Duration::from_millis(200);
/// History begins again when the border has been quiet for so long.
const QUIET: Duration = Duration::from_millis(50);

/// What an image records of the border.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Marks {
    /// How many shipments have come.
    received: u64,
    /// The number after the last shipment to each host.
    ends: BTreeMap<Symbol, u64>,
}

#[derive(Debug)]
pub(super) struct Customs {
    pub cloakroom: Cloakroom,
    on_disk: Marks,
    being_written: Option<(Edition, Marks)>,
    /// Each is sent once the image on disk has received so many shipments.
    receipts: Vec<(u64, Receipt, Responder)>,
    /// How many shipments had left when history was last sealed, and when that was.
    sealed: (u64, Instant),
}

impl Marks {
    fn of(session: &Session) -> Marks {
        let border = session.world().border.as_deref();
        let lanes = border.into_iter().flat_map(|border| &border.lanes);
        Marks {
            received: border.map_or(0, |border| border.received),
            ends: lanes.map(|(&host, lane)| (host, lane.end())).collect(),
        }
    }
}

impl Customs {
    pub fn new(session: &Session) -> Customs {
        let sent = session
            .world()
            .border
            .as_ref()
            .map_or(0, |border| border.sent);
        Customs {
            cloakroom: Cloakroom::default(),
            on_disk: Marks::default(),
            being_written: None,
            receipts: Vec::new(),
            sealed: (sent, Instant::now()),
        }
    }

    pub fn awaits_disk(&self) -> bool {
        self.being_written.is_some()
    }

    fn seal(&mut self, what: String, session: &mut Session) {
        session.timeline.seal(what);
        self.sealed.1 = Instant::now();
    }

    /// Takes in what is new in a delivery. The receipt follows when that is on disk.
    pub fn receive(
        &mut self,
        delivery: Delivery,
        responder: Responder,
        quota: Quota,
        session: &mut Session,
    ) {
        let Some(border) = session
            .world()
            .border
            .as_ref()
            .filter(|_| delivery.first < limits::SHIPMENTS)
        else {
            return responder.send(Trouble::refused("no stream has such a number"));
        };
        let known = border
            .expected
            .get(&Stream(delivery.stream))
            .map(|next| next.value);
        let mut receipt = Receipt {
            next: known.unwrap_or(0).max(delivery.first),
            refusal: None,
        };
        let from: String = printable(&delivery.from).chars().take(64).collect();
        if receipt.next - delivery.first < delivery.consignment.len() as u64 {
            if known.is_some_and(|known| known < delivery.first) {
                session.notice(older_image(&from, "lost"));
            }
            self.seal(format!("something came from {from}"), session);
            receipt = self.take_in(&delivery, receipt.next, quota, session);
        }
        self.receipts
            .push((Marks::of(session).received, receipt, responder));
    }

    pub fn take_in(
        &mut self,
        delivery: &Delivery,
        mut next: u64,
        quota: Quota,
        session: &mut Session,
    ) -> Receipt {
        let (consignment, stream) = (&delivery.consignment, Stream(delivery.stream));
        let frames = self.cloakroom.frames(consignment, quota.frame, session);
        let start = (next - delivery.first) as usize;
        let mut words = 0;
        for shipment in consignment.shipments(start, frames, quota.frame) {
            let world = session.world();
            let refusal = match &shipment {
                Ok(Shipment::Agent(traveller)) => {
                    let is_full = world.settings.spent.agents || world.census.alive >= quota.agents;
                    if is_full || words > limits::HOST_WORDS / 16 {
                        break;
                    }
                    words += traveller.process.words as usize;
                    world.objection(traveller)
                }
                other => other.as_ref().err().cloned(),
            };
            let (Ok(shipment), None) = (shipment, &refusal) else {
                return Receipt { next, refusal };
            };
            session
                .timeline
                .edit(move |world| world.take_in(stream, next, shipment.clone()));
            next += 1;
        }
        Receipt {
            next,
            refusal: None,
        }
    }

    /// Has the border put on disk, and lets go of all that is there.
    pub fn clear(&mut self, peers: &mut Peers, member: &Member, session: &mut Session) {
        for (&host, contact) in &mut peers.0 {
            if let Some(outcome) = contact.delivery.as_ref().and_then(|errand| errand.poll()) {
                contact.delivery = None;
                self.conclude(host, contact, outcome, session);
            }
        }
        self.mind_history(session);
        self.secure(session);
        let on_disk = self.on_disk.received;
        for (_, receipt, responder) in self
            .receipts
            .extract_if(.., |(needed, ..)| *needed <= on_disk)
        {
            responder.send(Reply::Receipt(receipt));
        }
        for (&host, contact) in &mut peers.0 {
            self.send(host, contact, member, session);
        }
    }

    fn mind_history(&mut self, session: &mut Session) {
        let Some(border) = &session.world().border else {
            return;
        };
        if std::mem::replace(&mut self.sealed.0, border.sent) != border.sent {
            let now = Marks::of(session).ends.into_iter();
            let mut grown = now.filter(|(host, end)| self.on_disk.ends.get(host) < Some(end));
            let symbols = &session.world().library.symbols;
            let host = grown
                .next()
                .map_or("another host".into(), |(host, _)| symbols.show(host.0));
            self.seal(format!("something left for {host}"), session);
        } else if self.sealed.1.elapsed() >= QUIET {
            session.timeline.reopen();
        }
    }

    fn secure(&mut self, session: &mut Session) {
        if let Some((edition, marks)) = &self.being_written {
            match session.is_on_disk(*edition) {
                None => return,
                Some(true) => self.on_disk = marks.clone(),
                Some(false) => {}
            }
            self.being_written = None;
        }
        let marks = Marks::of(session);
        if marks == self.on_disk {
        } else if !session.is_kept() {
            self.on_disk = marks;
        } else if let Some(edition) = session.put_on_disk() {
            self.being_written = Some((edition, marks));
        }
    }

    fn send(&self, host: Symbol, contact: &mut Contact, member: &Member, session: &Session) {
        let world = session.world();
        let (Ok(peer), Some(lane), None) = (&contact.peer, world.lane(host), &contact.delivery)
        else {
            return;
        };
        let released = self
            .on_disk
            .ends
            .get(&host)
            .map_or(0, |end| end.saturating_sub(lane.first));
        let count = match contact.is_in_step {
            true if released == 0 => return,
            true => released as usize,
            false => 0,
        };
        if Instant::now() < contact.rests_until {
            return;
        }
        let shipments = lane.held.iter().take(count);
        let delivery = Delivery {
            from: member.name.clone(),
            stream: lane.stream.0,
            first: lane.first,
            consignment: Consignment::pack(shipments, &world.library, &session.forth.sources),
        };
        contact.delivery = Some(member.network.start(peer.clone().deliver(delivery)));
    }

    fn conclude(
        &mut self,
        host: Symbol,
        contact: &mut Contact,
        outcome: Result<Receipt, Trouble>,
        session: &mut Session,
    ) {
        let outcome = outcome
            .ok()
            .filter(|receipt| receipt.next <= limits::SHIPMENTS);
        let (Some(Receipt { next, refusal }), Some(lane)) = (outcome, session.world().lane(host))
        else {
            contact.rests_until = Instant::now() + RETRY_AFTER;
            return;
        };
        let was_in_step = std::mem::replace(&mut contact.is_in_step, true);
        let (first, end) = (lane.first, lane.end());
        if next > end {
            session.notice(older_image(&contact.name, "doubled"));
            self.seal("this host caught up with another".to_owned(), session);
        }
        if next > first {
            session
                .timeline
                .edit(move |world| world.acknowledge(host, next));
        } else if was_in_step && refusal.is_none() {
            contact.rests_until = Instant::now() + RETRY_AFTER;
        }
        if let Some(cause) = refusal {
            let cause = format!("{} will not have it, as {cause}", contact.name);
            if self.recall(host, next..next + 1, &cause, session) == 0 {
                contact.rests_until = Instant::now() + RETRY_AFTER;
            }
        }
    }

    /// Takes back the agents that are held with these numbers, and says how many there were.
    pub fn recall(
        &mut self,
        host: Symbol,
        numbers: std::ops::Range<u64>,
        cause: &str,
        session: &mut Session,
    ) -> usize {
        self.seal("agents were taken back".to_owned(), session);
        // The other host must not pass over these numbers while an image still has the agents there.
        let written = self.being_written.iter_mut().map(|(_, marks)| marks);
        for marks in written.chain([&mut self.on_disk]) {
            marks.ends.remove(&host);
        }
        let cause = cause.to_owned();
        session.timeline.edit(move |world| {
            let numbers = numbers.clone();
            numbers
                .filter(|&number| world.recall(host, number, &cause))
                .count()
        })
    }
}

fn older_image(other: &str, fate: &str) -> String {
    format!(
        "this host has resumed an older image than {other} has known, so agents may have been {fate}"
    )
}

impl Session {
    /// `recall-agents`
    pub(in crate::session) fn recall_agents(&mut self, host: Symbol) -> usize {
        let held = self
            .world()
            .lane(host)
            .map_or(0..0, |lane| lane.first..lane.end());
        let mut cluster = self.cluster.take();
        let mut alone = Customs::new(self);
        let customs = cluster
            .as_mut()
            .map_or(&mut alone, |cluster| &mut cluster.customs);
        let count = customs.recall(host, held, "it was recalled from the prompt", self);
        self.cluster = cluster;
        if !self.is_host() {
            self.timeline.reopen();
        }
        count
    }
}
