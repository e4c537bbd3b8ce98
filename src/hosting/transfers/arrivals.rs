//! What arrives: each number of a stream is taken in once, as far as there is room.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use basement_cluster::{ClusterError, Delivery, Receipt, Responder};
use basement_image::ShipmentBatch;
use basement_session::Shell;
use basement_vm::limits;
use basement_vm::source::{Symbol, printable};
use basement_vm::world::edits::BorderEdit;
use basement_vm::world::{Shipment, Stream};

use super::{PendingReceipt, Transfers, Watermarks, older_image};
use crate::Quota;

/// The code words that one delivery may bring before the quotas are checked again.
const WORDS_AT_ONCE: usize = limits::HOST_WORDS / 16;

/// How long arriving agents wait for the return link to open, which it may never do.
const RETURN_LINK_WAIT: Duration = Duration::from_secs(2);

/// The hosts that have only just got in touch. Each link opens in one direction first,
/// and an agent that has crossed should not find it dead when it turns round.
#[derive(Debug)]
pub(super) struct NewPeers {
    /// Just after this, every host counts as new.
    started: Instant,
    since: BTreeMap<Symbol, Instant>,
}

impl NewPeers {
    pub fn new() -> NewPeers {
        NewPeers {
            started: Instant::now(),
            since: BTreeMap::new(),
        }
    }

    /// Whether a delivery has to wait. A host's first delivery is empty, and marks it as new.
    fn hold_back(&mut self, delivery: &Delivery, shell: &Shell<'_>) -> bool {
        let from = Symbol::of(&delivery.from);
        self.since
            .retain(|_, since| since.elapsed() < RETURN_LINK_WAIT);
        if delivery.batch.is_empty() {
            self.since.insert(from, Instant::now());
        }
        let is_new = self.since.contains_key(&from) || self.started.elapsed() < RETURN_LINK_WAIT;
        is_new && !shell.world().settings.cluster.reaches(from)
    }
}

impl Transfers {
    /// Takes in what is new in a delivery. The receipt follows when that is on disk.
    pub fn receive(
        &mut self,
        mut delivery: Delivery,
        responder: Responder,
        quota: Quota,
        shell: &mut Shell<'_>,
    ) {
        if delivery.first >= limits::SHIPMENTS {
            return responder.send(ClusterError::refused("no stream has such a number"));
        }
        if self.new_peers.hold_back(&delivery, shell) {
            delivery.batch = ShipmentBatch::default();
        }
        let receipt = self.take_in(&delivery, quota, shell);
        let pending = PendingReceipt {
            received: Watermarks::of(shell).received,
            receipt,
            responder,
        };
        // A sender that asks again has given up waiting for the last receipt.
        self.pending.insert(Stream(delivery.stream), pending);
    }

    pub(super) fn take_in(
        &mut self,
        delivery: &Delivery,
        quota: Quota,
        shell: &mut Shell<'_>,
    ) -> Receipt {
        let (batch, stream) = (&delivery.batch, Stream(delivery.stream));
        let border = shell.world().border.as_ref();
        let expected = border.and_then(|border| Some(border.expected.get(&stream)?.value));
        let start = expected.unwrap_or(0).max(delivery.first);
        let mut receipt = Receipt {
            next: start,
            refusal: None,
        };
        if start - delivery.first >= batch.len() as u64 {
            return receipt;
        }

        let frames = self.frame_cache.frames(batch, quota.frame, shell);
        let (duplicates, mut words) = ((start - delivery.first) as usize, 0);
        for shipment in batch.shipments(duplicates, frames, quota.frame) {
            if let Ok(Shipment::Agent(traveller)) = &shipment {
                if quota.is_full(shell) || words > WORDS_AT_ONCE {
                    break;
                }
                words += traveller.process.words as usize;
            }
            match shipment.and_then(|shipment| shell.world().admissible(shipment)) {
                Ok(shipment) => {
                    let arrival = BorderEdit::Receive(stream, receipt.next, shipment);
                    shell.edit(arrival);
                    receipt.next += 1;
                }
                Err(cause) => {
                    receipt.refusal = Some(cause);
                    break;
                }
            }
        }

        if receipt.next > start {
            let from: String = printable(&delivery.from).chars().take(64).collect();
            if expected.is_some_and(|expected| expected < start) {
                shell.notice(older_image(&from, "lost"));
            }
            self.seal(format!("something came from {from}"), shell);
        }
        receipt
    }
}
