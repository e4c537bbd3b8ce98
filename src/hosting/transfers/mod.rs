//! Handing agents over so that none is lost or doubled.
//!
//! A shipment is sent again until it is acknowledged, and the receiver knows a duplicate by
//! its number. Under `--session`, nothing is sent and nothing is acknowledged before an
//! image that records it is on disk. So a host that is killed comes back knowing of every
//! transfer that another host has heard of.

mod arrivals;
mod departures;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::mem;
use std::time::{Duration, Instant};

use basement_cluster::{Member, Receipt, Reply, Responder};
use basement_session::cluster::FrameCache;
use basement_session::persistence::SaveNumber;
use basement_session::{Shell, persistence};
use basement_vm::source::Symbol;
use basement_vm::world::Stream;

use super::peers::Peers;
use arrivals::NewPeers;

/// History begins again when the border has been quiet for so long.
const QUIET: Duration = Duration::from_millis(50);

/// How far the transfers had come when an image was made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Watermarks {
    /// How many shipments have come.
    received: u64,
    /// The number after the last shipment to each host.
    ends: BTreeMap<Symbol, u64>,
}

/// A receipt that is held back until the image on disk records `received` shipments.
#[derive(Debug)]
struct PendingReceipt {
    received: u64,
    receipt: Receipt,
    responder: Responder,
}

#[derive(Debug)]
pub(super) struct Transfers {
    frame_cache: FrameCache,
    new_peers: NewPeers,
    on_disk: Watermarks,
    being_written: Option<(SaveNumber, Watermarks)>,
    pending: BTreeMap<Stream, PendingReceipt>,
    /// When history was last sealed, and how many shipments had left by then.
    sealed_at: Instant,
    sent_when_sealed: u64,
}

impl Watermarks {
    fn of(shell: &Shell<'_>) -> Watermarks {
        let border = shell.world().border.as_deref();
        let lanes = border.into_iter().flat_map(|border| &border.lanes);
        Watermarks {
            received: border.map_or(0, |border| border.received),
            ends: lanes.map(|(&host, lane)| (host, lane.end())).collect(),
        }
    }
}

impl Transfers {
    pub fn new(shell: &Shell<'_>) -> Transfers {
        let sent = shell
            .world()
            .border
            .as_ref()
            .map_or(0, |border| border.sent);
        Transfers {
            frame_cache: FrameCache::default(),
            new_peers: NewPeers::new(),
            on_disk: Watermarks::default(),
            being_written: None,
            pending: BTreeMap::new(),
            sealed_at: Instant::now(),
            sent_when_sealed: sent,
        }
    }

    pub fn awaits_disk(&self) -> bool {
        self.being_written.is_some()
    }

    fn seal(&mut self, what: String, shell: &mut Shell<'_>) {
        shell.runtime.timeline.seal(what);
        self.sealed_at = Instant::now();
    }

    /// Saves an image if transfers need one, and sends the receipts and shipments that the
    /// image on disk covers.
    pub fn advance(&mut self, peers: &mut Peers, member: &Member, shell: &mut Shell<'_>) {
        for (&host, contact) in &mut peers.0 {
            if let Some(outcome) = contact.delivery.as_ref().and_then(|task| task.poll()) {
                contact.delivery = None;
                self.finish_delivery(host, contact, outcome, shell);
            }
        }
        self.seal_or_reopen_history(shell);
        self.persist(shell);
        let is_safe =
            |_: &Stream, pending: &mut PendingReceipt| pending.received <= self.on_disk.received;
        for (_, pending) in self.pending.extract_if(.., is_safe) {
            pending.responder.send(Reply::Receipt(pending.receipt));
        }
        for (&host, contact) in &mut peers.0 {
            self.send(host, contact, member, shell);
        }
    }

    /// Drops history after a departure, and lets it begin again when the border is quiet.
    fn seal_or_reopen_history(&mut self, shell: &mut Shell<'_>) {
        let Some(border) = &shell.world().border else {
            return;
        };
        if mem::replace(&mut self.sent_when_sealed, border.sent) != border.sent {
            let now = Watermarks::of(shell).ends.into_iter();
            let mut grown = now.filter(|(host, end)| self.on_disk.ends.get(host) < Some(end));
            let symbols = &shell.world().library.symbols;
            let host = grown
                .next()
                .map_or("another host".into(), |(host, _)| symbols.show(host.0));
            self.seal(format!("something left for {host}"), shell);
        } else if self.sealed_at.elapsed() >= QUIET {
            shell.runtime.timeline.reopen();
        }
    }

    /// Notes an image that has been written, and asks for another if transfers have moved on.
    fn persist(&mut self, shell: &mut Shell<'_>) {
        if let Some((number, marks)) = &self.being_written {
            match persistence::is_on_disk(shell.runtime, *number) {
                None => return,
                Some(true) => self.on_disk = marks.clone(),
                Some(false) => {}
            }
            self.being_written = None;
        }
        let marks = Watermarks::of(shell);
        if !persistence::is_kept(shell.runtime) {
            self.on_disk = marks;
        } else if marks != self.on_disk
            && let Some(number) = persistence::put_on_disk(shell)
        {
            self.being_written = Some((number, marks));
        }
    }
}

fn older_image(other: &str, fate: &str) -> String {
    format!(
        "this host has resumed an older image than {other} has known, so agents may have been {fate}"
    )
}
