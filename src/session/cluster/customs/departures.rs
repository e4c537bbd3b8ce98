//! What leaves: it is sent until it is acknowledged, or else taken back.

use std::ops::Range;
use std::time::{Duration, Instant};

use basement_cluster::{Delivery, Member, Receipt, Trouble};
use basement_image::Consignment;
use basement_vm::limits;
use basement_vm::machine::Fault;
use basement_vm::source::Symbol;

use super::{Customs, older_image};
use crate::Session;
use crate::cluster::peers::Contact;

/// The pause before a host is tried again that has failed, or had no room.
const RETRY_AFTER: Duration = Duration::from_millis(200);

impl Customs {
    /// Sends what is on disk, or at first nothing, to hear what the host expects.
    pub(super) fn send(
        &self,
        host: Symbol,
        contact: &mut Contact,
        member: &Member,
        session: &Session,
    ) {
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

    /// Acts on what has become of a delivery.
    pub(super) fn conclude(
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
        contact.acknowledged = Some((lane.stream, next));
        if next > end {
            session.notice(older_image(&contact.name, "doubled"));
            self.seal("this host caught up with another".to_owned(), session);
        }
        contact.let_go(host, session);
        if next <= first && was_in_step && refusal.is_none() {
            contact.rests_until = Instant::now() + RETRY_AFTER;
        }
        if let Some(cause) = refusal {
            let cause = format!("{} will not have it, as {cause}", contact.name);
            if self.recall(host, next..next + 1, &cause, session) == 0 {
                contact.rests_until = Instant::now() + RETRY_AFTER;
            }
        }
    }

    fn recall_all(&mut self, host: Symbol, session: &mut Session) -> usize {
        let lane = session.world().lane(host);
        let Some(held) = lane
            .filter(|lane| lane.agents() > 0)
            .map(|lane| lane.first..lane.end())
        else {
            return 0;
        };
        self.recall(host, held, "it was recalled from the prompt", session)
    }

    /// Takes back the agents that are held with these numbers, and says how many there were.
    fn recall(
        &mut self,
        host: Symbol,
        numbers: Range<u64>,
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
            // Of an agent that has been there and back and has left again, the later copy counts.
            let numbers = numbers.clone().rev();
            numbers
                .filter(|&number| world.recall(host, number, &cause))
                .count()
        })
    }
}

impl Session {
    /// `recall-agents`
    pub(crate) fn recall_agents(&mut self, host: Symbol) -> Result<usize, Fault> {
        let contact = self
            .cluster
            .as_ref()
            .and_then(|cluster| cluster.peers.0.get(&host));
        let is_in_touch = contact.is_some_and(|it| it.peer.is_ok() || it.delivery.is_some());
        if self.pass.is_some() || is_in_touch {
            return Err(Fault::unsupported(
                "only the host's own prompt can recall agents, and only from a host that is away",
            ));
        }
        let Some(mut cluster) = self.cluster.take() else {
            let count = Customs::new(self).recall_all(host, self);
            self.timeline.reopen();
            return Ok(count);
        };
        cluster.peers.update_border(self);
        let count = cluster.customs.recall_all(host, self);
        self.cluster = Some(cluster);
        Ok(count)
    }
}
