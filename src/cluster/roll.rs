//! Who else is there: the hosts that the domains list (7.8.5), and whether each answers.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use async_nats::Client;
use tokio::sync::Mutex;
use tokio::task::JoinSet;

use super::desk::Herald;
use super::doorbell::Doorbell;
use super::protocol::Row;
use super::{
    Capability, Delivery, Keyring, Line, Linking, Names, News, Profile, Receipt, Reply, Request,
    Rights, Trouble, check_name,
};

const READ_DOMAINS_EVERY: Duration = Duration::from_secs(2);
const GREET_EVERY: Duration = Duration::from_millis(500);

/// A host that answers, and the way to hand it shipments.
#[derive(Clone, Debug)]
pub struct Peer {
    pub profile: Profile,
    line: Arc<Mutex<Line>>,
}

impl Peer {
    pub async fn deliver(self, delivery: Delivery) -> Result<Receipt, Trouble> {
        match self
            .line
            .lock()
            .await
            .call(&Request::Deliver(delivery))
            .await?
        {
            Reply::Receipt(receipt) => Ok(receipt),
            other => other.unexpected(),
        }
    }
}

pub struct Domain {
    pub names: Names,
    /// What it listed when it last answered.
    pub rows: Vec<Row>,
    /// The capability under which this host has entered itself there.
    pub entered: Option<Capability>,
}

pub struct Roll {
    pub client: Client,
    pub keyring: Keyring,
    pub offer: Rights,
    pub domains: Vec<Domain>,
    pub doorbell: Arc<Doorbell>,
    pub herald: Herald,
}

impl Domain {
    /// Reads the directory, and enters the host in it unless it is there as it should be.
    pub async fn refresh(&mut self, keyring: &Keyring, offer: Rights) -> Result<(), Trouble> {
        self.rows = self.names.list("").await?;
        let own = keyring.offer(offer)?;
        let is_listed = self.rows.iter().any(|row| row.name == keyring.name);
        if !is_listed || self.entered.as_ref() != Some(&own) {
            self.names
                .link(&keyring.name, own.clone(), Linking::Claim)
                .await?;
            self.entered = Some(own);
        }
        Ok(())
    }
}

impl Roll {
    /// Keeps a watch on each host that is listed. A domain that is away is taken as unchanged.
    pub async fn run(mut self) {
        let mut watches = BTreeMap::<String, (Capability, JoinSet<()>)>::new();
        loop {
            let listed = self.listed();
            for (name, _) in watches.extract_if(.., |name, _| !listed.contains_key(name)) {
                let gone = Trouble::refused("no domain lists it any more");
                self.doorbell.note(&name, false);
                self.herald.tell(News::Presence(name, Err(gone)));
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
            self.doorbell.wait(READ_DOMAINS_EVERY).await;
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
        let node = |row: &Row| {
            let is_other = |one: &&Capability| one.is_node() && one.claim.port != self.keyring.port;
            Some((row.name.clone(), row.set.iter().find(is_other)?.clone()))
        };
        others.filter_map(node).collect()
    }

    fn watch(&self, name: String, capability: Capability) -> impl Future<Output = ()> + use<> {
        let new_line = || Line::new(self.client.clone(), capability.clone());
        let (mut line, deliveries) = (new_line(), Arc::new(Mutex::new(new_line())));
        let greeting = Request::Greet(self.keyring.name.clone());
        let (doorbell, herald) = (self.doorbell.clone(), self.herald.clone());
        async move {
            let mut known = None;
            loop {
                let profile = line.call(&greeting).await.and_then(|reply| match reply {
                    Reply::Profile(profile) => Ok(profile),
                    other => other.unexpected(),
                });
                if known.replace(profile.clone()).as_ref() != Some(&profile) {
                    doorbell.note(&name, profile.is_ok());
                    let line = deliveries.clone();
                    let peer = profile.map(|profile| Peer { profile, line });
                    herald.tell(News::Presence(name.clone(), peer));
                }
                doorbell.wait(GREET_EVERY).await;
            }
        }
    }
}
