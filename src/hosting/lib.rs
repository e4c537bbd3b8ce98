//! A runtime that is a host in a cluster.
//!
//! After each slice of the owner's prompt, the host serves the cluster: `transfers` moves
//! agents and signals, and `guests` gives a turn to each prompt that someone has attached.

#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "it is outside the core"
)]

mod domain;
mod guest;
mod guests;
mod joining;
mod peers;
mod quota;
mod transfers;

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use basement_cluster::{ClusterError, Event, Member};
use basement_session::Shell;
use basement_session::cluster::{Cluster, Domain};
use basement_vm::source::Symbol;
use basement_vm::world::Moment;

pub use guest::GuestFrontEnd;
pub use joining::{Hosting, is_set_up, join};
pub use quota::Quota;

/// How often a front end that the network cannot wake has to poll for events.
const POLL_EVERY: Duration = Duration::from_millis(10);

/// The same while transfers wait for an image to be written.
const POLL_WHILE_WRITING: Duration = Duration::from_millis(1);

/// What a runtime has in addition while it is a host.
struct ClusterHost {
    member: Member,
    quota: Quota,
    peers: peers::Peers,
    transfers: transfers::Transfers,
    guests: guests::Guests,
    /// Whether the files that `basement serve` was given have been run.
    is_set_up: bool,
    /// The moment at which the quotas were last checked, with a tick of 0.
    quota_checked_at: Moment,
}

impl fmt::Debug for ClusterHost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ClusterHost {}", self.member.name)
    }
}

impl Cluster for ClusterHost {
    fn attend(&mut self, shell: &mut Shell<'_>) {
        self.apply_quota(shell);
        while let Ok(event) = self.member.events.try_recv() {
            match event {
                Event::Presence(name, peer) => self.peers.update_presence(&name, peer, shell),
                Event::Delivery(delivery, responder) => {
                    self.transfers
                        .receive(delivery, responder, self.quota, shell);
                    self.apply_quota(shell);
                }
                Event::Visit(claim, visit, text, responder) => {
                    responder.send(self.guests.serve(claim, visit, &text, shell));
                }
            }
        }
        self.guests.take_turns(shell);
        self.record_set_up(shell);
        self.peers.update_border(shell);
        self.transfers.advance(&mut self.peers, &self.member, shell);
        basement_session::collect_events(shell);
    }

    fn idle_time(&self) -> Duration {
        match (self.guests.have_work(), self.transfers.awaits_disk()) {
            (true, _) => Duration::ZERO,
            (false, true) => POLL_WHILE_WRITING,
            (false, false) => POLL_EVERY,
        }
    }

    fn leave(&mut self, shell: &mut Shell<'_>) {
        self.finish_transfers(shell);
    }

    fn mark_as_set_up(&mut self) {
        self.is_set_up = true;
    }

    fn hosts(&self) -> BTreeMap<Symbol, String> {
        let state = |contact: &peers::Contact| match &contact.peer {
            Ok(_) => "takes no agents just now".to_owned(),
            Err(ClusterError::HostAway) => "away".to_owned(),
            Err(error) => error.to_string(),
        };
        let contacts = self.peers.0.iter();
        contacts
            .map(|(&host, contact)| (host, state(contact)))
            .collect()
    }

    fn is_in_touch(&self, host: Symbol) -> bool {
        let contact = self.peers.0.get(&host);
        contact.is_some_and(|it| it.peer.is_ok() || it.delivery.is_some())
    }

    fn recall(&mut self, host: Symbol, shell: &mut Shell<'_>) -> usize {
        self.peers.update_border(shell);
        self.transfers.recall_all(host, shell)
    }

    fn frame_quota(&self) -> usize {
        self.quota.frame
    }

    fn domain(&self) -> &dyn Domain {
        self
    }
}
