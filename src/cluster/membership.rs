//! Membership: the hosts that the domains list (7.8.5), and whether each answers.

use basement_vm::IntoTree;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use async_nats::Client;
use tokio::sync::Mutex;
use tokio::task::JoinSet;

use super::dispatcher::EventSender;
use super::heartbeat::HeartbeatTimer;
use super::protocol::DirectoryEntry;
use super::{
    Capability, ClusterError, Delivery, Event, Keyring, LinkMode, NameService, Network, Profile,
    Receipt, Reply, Request, Rights, RpcClient, Task, check_name,
};

const READ_DOMAINS_EVERY: Duration = Duration::from_secs(2);
const HEARTBEAT_EVERY: Duration = Duration::from_millis(500);

/// A host that answers, and the way to hand it shipments.
#[derive(Clone, Debug)]
pub struct Peer {
    pub profile: Profile,
    client: Arc<Mutex<RpcClient>>,
}

impl Peer {
    pub fn deliver(&self, delivery: Delivery, network: &Network) -> Task<Receipt> {
        let (client, request) = (self.client.clone(), Request::Deliver(delivery));
        Task::spawn(&network.runtime, async move {
            match client.lock().await.call(&request).await? {
                Reply::Receipt(receipt) => Ok(receipt),
                other => other.unexpected(),
            }
        })
    }
}

/// A directory in which hosts register.
pub struct Domain {
    pub names: NameService,
    /// What it listed when it last answered.
    pub rows: Vec<DirectoryEntry>,
    /// The capability under which this host has registered there.
    pub registered: Option<Capability>,
}

pub struct Membership {
    pub client: Client,
    pub keyring: Keyring,
    pub offer: Rights,
    pub domains: Vec<Domain>,
    pub timer: Arc<HeartbeatTimer>,
    pub events: EventSender,
}

impl Domain {
    /// Reads the directory, and registers the host in it unless its entry is up to date.
    pub async fn refresh(&mut self, keyring: &Keyring, offer: Rights) -> Result<(), ClusterError> {
        self.rows = self.names.resolver.list("").await?;
        let own = keyring.offer(offer)?;
        let is_listed = self.rows.iter().any(|row| row.name == keyring.name);
        if !is_listed || self.registered.as_ref() != Some(&own) {
            self.names
                .resolver
                .link(&keyring.name, own.clone(), LinkMode::Claim)
                .await?;
            self.registered = Some(own);
        }
        Ok(())
    }
}

impl Membership {
    /// Sends heartbeats to each host that is listed. A domain that is away counts as unchanged.
    pub async fn run(mut self) {
        let mut watches = BTreeMap::<String, (Capability, JoinSet<()>)>::new();
        loop {
            let listed = self.listed();
            for (name, _) in watches.extract_if(.., |name, _| !listed.contains_key(name)) {
                let gone = ClusterError::refused("no domain lists it any more");
                self.timer.set_present(&name, false);
                self.events.send(Event::Presence(name, Err(gone)));
            }
            for (name, capability) in listed {
                if watches
                    .get(&name)
                    .is_none_or(|(known, _)| *known != capability)
                {
                    // The set ends its task when it is dropped.
                    let mut task = JoinSet::new();
                    task.spawn(self.watch(name.clone(), capability.clone()));
                    watches.insert(name, (capability, task));
                }
            }
            self.timer.wait(READ_DOMAINS_EVERY).await;
            for domain in &mut self.domains {
                let _ = domain.refresh(&self.keyring, self.offer).await;
            }
        }
    }

    /// The other hosts. Where two domains have one name, the first counts.
    fn listed(&self) -> BTreeMap<String, Capability> {
        let rows = self.domains.iter().rev().flat_map(|domain| &domain.rows);
        let others =
            rows.filter(|row| row.name != self.keyring.name && check_name(&row.name).is_ok());
        let node = |row: &DirectoryEntry| {
            let is_other = |one: &&Capability| one.is_node() && one.claim.port != self.keyring.port;
            Some((row.name.clone(), row.set.iter().find(is_other)?.clone()))
        };
        others.filter_map(node).into_tree()
    }

    /// Greets one host for ever, and tells the session whenever its answer changes.
    fn watch(&self, name: String, capability: Capability) -> impl Future<Output = ()> + use<> {
        let new_client = || RpcClient::new(self.client.clone(), capability.clone());
        let (mut client, deliveries) = (new_client(), Arc::new(Mutex::new(new_client())));
        let greeting = Request::Greet(self.keyring.name.clone());
        let (timer, events) = (self.timer.clone(), self.events.clone());
        async move {
            let mut known = None;
            loop {
                let profile = client.call(&greeting).await.and_then(|reply| match reply {
                    Reply::Profile(profile) => Ok(profile),
                    other => other.unexpected(),
                });
                if known.replace(profile.clone()).as_ref() != Some(&profile) {
                    timer.set_present(&name, profile.is_ok());
                    let client = deliveries.clone();
                    let peer = profile.map(|profile| Peer { profile, client });
                    events.send(Event::Presence(name.clone(), peer));
                }
                timer.wait(HEARTBEAT_EVERY).await;
            }
        }
    }
}
