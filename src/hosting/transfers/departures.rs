//! What leaves: it is sent until it is acknowledged, or else taken back.

use std::ops::Range;
use std::time::{Duration, Instant};

use basement_cluster::{ClusterError, Delivery, Member, Receipt};
use basement_image::ShipmentBatch;
use basement_session::Shell;
use basement_session::cluster::{RECALLED, held_numbers, take_back};
use basement_vm::limits;
use basement_vm::source::Symbol;

use super::{Transfers, older_image};
use crate::peers::Contact;

/// The pause before a host is tried again that has failed, or had no room.
const RETRY_AFTER: Duration = Duration::from_millis(200);

impl Transfers {
    /// Sends the shipments that the image on disk records. The first delivery to a host is
    /// empty, and only asks which number it expects.
    pub(super) fn send(
        &self,
        host: Symbol,
        contact: &mut Contact,
        member: &Member,
        shell: &Shell<'_>,
    ) {
        let world = shell.world();
        let (Ok(peer), Some(lane), None) = (&contact.peer, world.lane(host), &contact.delivery)
        else {
            return;
        };
        let released = self
            .on_disk
            .ends
            .get(&host)
            .map_or(0, |end| end.saturating_sub(lane.first));
        let count = match contact.is_synchronised {
            true if released == 0 => return,
            true => released as usize,
            false => 0,
        };
        if Instant::now() < contact.retry_at {
            return;
        }
        let mut shipments = lane.held.iter().take(count);
        let delivery = Delivery {
            from: member.name.clone(),
            stream: lane.stream.0,
            first: lane.first,
            batch: ShipmentBatch::pack(&mut shipments, &world.library, &shell.prompt.forth.sources),
        };
        contact.delivery = Some(peer.deliver(delivery, &member.network));
    }

    /// Acts on the receipt for a delivery, or on its failure.
    pub(super) fn finish_delivery(
        &mut self,
        host: Symbol,
        contact: &mut Contact,
        outcome: Result<Receipt, ClusterError>,
        shell: &mut Shell<'_>,
    ) {
        let outcome = outcome
            .ok()
            .filter(|receipt| receipt.next <= limits::SHIPMENTS);
        let (Some(Receipt { next, refusal }), Some(lane)) = (outcome, shell.world().lane(host))
        else {
            contact.retry_at = Instant::now() + RETRY_AFTER;
            return;
        };
        let was_synchronised = std::mem::replace(&mut contact.is_synchronised, true);
        let (first, end) = (lane.first, lane.end());
        contact.acknowledged = Some((lane.stream, next));
        if next > end {
            shell.notice(older_image(&contact.name, "doubled"));
            self.seal("this host caught up with another".to_owned(), shell);
        }
        contact.drop_acknowledged(host, shell);
        if next <= first && was_synchronised && refusal.is_none() {
            contact.retry_at = Instant::now() + RETRY_AFTER;
        }
        if let Some(cause) = refusal {
            let cause = format!("{} will not have it, as {cause}", contact.name);
            if self.recall(host, next..next + 1, &cause, shell) == 0 {
                contact.retry_at = Instant::now() + RETRY_AFTER;
            }
        }
    }

    pub fn recall_all(&mut self, host: Symbol, shell: &mut Shell<'_>) -> usize {
        let held = held_numbers(shell.world(), host);
        held.map_or(0, |held| self.recall(host, held, RECALLED, shell))
    }

    /// Takes back the agents that are held with these numbers, and says how many there were.
    fn recall(
        &mut self,
        host: Symbol,
        numbers: Range<u64>,
        cause: &str,
        shell: &mut Shell<'_>,
    ) -> usize {
        self.sealed_at = Instant::now();
        // Nothing goes to this host until the next image. The one on disk still has these agents
        // in the lane, and they would be lost if it were resumed after their numbers were used.
        let written = self.being_written.iter_mut().map(|(_, marks)| marks);
        for marks in written.chain([&mut self.on_disk]) {
            marks.ends.remove(&host);
        }
        take_back(&mut shell.runtime.timeline, host, numbers, cause)
    }
}
