//! The file service and the name service (7.8.2 and 7.8.3), for the objects of one host.
//!
//! A file never changes. A directory maps names to sets of capabilities, and hands out
//! none with more rights than the reader has on the directory. An object that no name
//! leads to is garbage: each round of ageing takes one of its lives, and touching it gives
//! them back.

use std::collections::BTreeSet;
use std::time::Duration;

use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::{Instant, interval_at, timeout};

use super::buckets::{Buckets, Record};
use super::protocol::{DirectoryEntry, StoreRequest};
use super::{
    Capability, Claim, ClusterError, Keyring, Kind, LinkMode, Object, Reply, Responder, Rights,
    check_name, random,
};

const LIVES: u8 = 24;
const AGE_EVERY: Duration = Duration::from_secs(60 * 60);

const FILE_BYTES: usize = 16 << 20;
/// Capabilities in one directory, which has to fit in one message.
const CAPABILITIES: usize = 2000;
/// A request that takes longer has lost its NATS server, and must not hold up those behind it.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(60);

pub struct Store {
    pub keyring: Keyring,
    pub buckets: Buckets,
}

impl Store {
    /// Serves one request after another, so that no two change a directory at once.
    pub async fn run(mut self, mut requests: UnboundedReceiver<(Claim, StoreRequest, Responder)>) {
        let mut ageing = interval_at(Instant::now() + AGE_EVERY, AGE_EVERY);
        loop {
            tokio::select! {
                Some((claim, request, responder)) = requests.recv() => {
                    let done = timeout(REQUEST_TIMEOUT, self.perform(&claim, request)).await;
                    let done = done.unwrap_or(Err(ClusterError::NoServer));
                    if done.is_err() {
                        self.buckets.close();
                    }
                    responder.send(done.unwrap_or_else(Reply::from));
                }
                // What fails now is collected an hour later.
                _ = ageing.tick() => drop(timeout(REQUEST_TIMEOUT, self.age()).await),
            }
        }
    }

    async fn perform(
        &mut self,
        claim: &Claim,
        request: StoreRequest,
    ) -> Result<Reply, ClusterError> {
        claim.rights().require(match request {
            StoreRequest::Read
            | StoreRequest::List
            | StoreRequest::LookUp(_)
            | StoreRequest::Touch => Rights::READ,
            _ => Rights::WRITE,
        })?;
        let (object, mut record) = (claim.object, self.record(claim.object).await?);
        let Some(rows) = &mut record.rows else {
            return match request {
                StoreRequest::Read => self.buckets.bytes(object).await.map(Reply::Bytes),
                StoreRequest::Touch => self.touch(object, record).await,
                _ => Err(ClusterError::refused("it is a file, and no directory")),
            };
        };
        match request {
            StoreRequest::Read => {
                return Err(ClusterError::refused("it is a directory, and no file"));
            }
            StoreRequest::List => return Ok(self.hand_out(rows.iter(), claim)),
            StoreRequest::LookUp(name) => {
                return Ok(self.hand_out(rows.iter().filter(|row| row.name == name), claim));
            }
            StoreRequest::Commit(bytes) => return self.make(Some(bytes), claim).await,
            StoreRequest::MakeDirectory => return self.make(None, claim).await,
            StoreRequest::Age if object == Object::ROOT => {
                return self.age().await.map(Reply::Removed);
            }
            StoreRequest::Age => {
                return Err(ClusterError::refused("only a host's own directory is aged"));
            }
            StoreRequest::Link(name, capability, mode) => {
                self.link(rows, name, capability, mode)?
            }
            StoreRequest::Unlink(name) => {
                let at = rows.iter().position(|row| row.name == name);
                rows.remove(
                    at.ok_or_else(|| ClusterError::Refused(format!("there is no `{name}`")))?,
                );
            }
            StoreRequest::Touch => {}
        }
        self.touch(object, record).await
    }

    async fn record(&mut self, object: Object) -> Result<Record, ClusterError> {
        if object == Object::NODE {
            return Err(ClusterError::refused(
                "it is a host, and no file or directory",
            ));
        }
        let empty = (object == Object::ROOT).then(|| fresh(Some(Vec::new())));
        let gone = || ClusterError::refused("it has been removed, as nothing had touched it");
        self.buckets
            .record(object)
            .await?
            .or(empty)
            .ok_or_else(gone)
    }

    async fn touch(&mut self, object: Object, record: Record) -> Result<Reply, ClusterError> {
        self.buckets.set_record(object, &fresh(record.rows)).await?;
        Ok(Reply::Done)
    }

    /// The host's own objects go out under the reader's grant, and are revoked with that.
    fn hand_out<'a>(
        &self,
        rows: impl Iterator<Item = &'a DirectoryEntry>,
        reader: &Claim,
    ) -> Reply {
        let weakened = |capability: &Capability| {
            let (claim, most) = (&capability.claim, reader.rights());
            match claim.port == self.keyring.port {
                true => self
                    .keyring
                    .mint(claim.object, reader.grant, claim.rights() & most),
                false => capability.weaken(most),
            }
        };
        let row = |row: &DirectoryEntry| DirectoryEntry {
            name: row.name.clone(),
            set: row.set.iter().map(weakened).collect(),
        };
        Reply::Rows(rows.map(row).collect())
    }

    /// Makes a file of some bytes, or else a directory.
    async fn make(&mut self, bytes: Option<Vec<u8>>, maker: &Claim) -> Result<Reply, ClusterError> {
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > FILE_BYTES) {
            return Err(ClusterError::Refused(format!(
                "a file has at most {} MiB",
                FILE_BYTES >> 20
            )));
        }
        let object = Object::new(bytes.as_ref().map_or(Kind::Directory, |_| Kind::File));
        // The record comes first: what a crash leaves half made has no name, and ages away.
        let record = fresh(bytes.is_none().then(Vec::new));
        self.buckets.set_record(object, &record).await?;
        if let Some(bytes) = bytes {
            self.buckets.set_bytes(object, bytes).await?;
        }
        Ok(Reply::Made(self.keyring.mint(
            object,
            maker.grant,
            maker.rights(),
        )))
    }

    fn link(
        &self,
        rows: &mut Vec<DirectoryEntry>,
        name: String,
        capability: Capability,
        mode: LinkMode,
    ) -> Result<(), ClusterError> {
        check_name(&name)?;
        let Claim {
            port,
            object,
            grant,
            ..
        } = capability.claim;
        if port == self.keyring.port {
            // `hand_out` would mint it afresh, and so make a forged one genuine.
            let is_genuine = self.keyring.check(&capability.claim).is_some_and(|check| {
                // Comparing keyed hashes keeps the time taken from revealing the check.
                let blind = random::<16>();
                check.derive(&blind) == capability.check.derive(&blind)
            });
            is_genuine
                .then_some(())
                .ok_or(ClusterError::refused("the capability is not genuine"))?;
            self.keyring.require_in_force(grant)?;
        }
        let at = rows.binary_search_by(|row| row.name.cmp(&name));
        let mut set = at.map_or(Vec::new(), |at| rows.remove(at).set);
        set.retain(|old| (old.claim.port, old.claim.object) != (port, object));
        if mode == LinkMode::Replace {
            set.retain(|old| old.claim.object.kind() != Kind::File);
        }
        if mode != LinkMode::Add && !set.is_empty() {
            return Err(ClusterError::Refused(format!(
                "the name `{name}` is taken; `remove-name` frees it"
            )));
        }
        set.push(capability);
        rows.insert(at.unwrap_or_else(|at| at), DirectoryEntry { name, set });
        match rows.iter().map(|row| row.set.len()).sum::<usize>() > CAPABILITIES {
            true => Err(ClusterError::Refused(format!(
                "a directory holds {CAPABILITIES} capabilities"
            ))),
            false => Ok(()),
        }
    }

    /// Touches every object that a name leads to, and takes a life from each of the rest.
    /// Returns how many it has removed.
    async fn age(&mut self) -> Result<usize, ClusterError> {
        let (mut named, mut to_visit) = (BTreeSet::new(), vec![Object::ROOT]);
        while let Some(object) = to_visit.pop() {
            if object != Object::NODE && named.insert(object) {
                let rows = self
                    .buckets
                    .record(object)
                    .await?
                    .and_then(|record| record.rows);
                let claims = rows.into_iter().flatten().flat_map(|row| row.set);
                let own = claims.filter(|capability| capability.claim.port == self.keyring.port);
                to_visit.extend(own.map(|capability| capability.claim.object));
            }
        }
        let mut removed = 0;
        for object in self.buckets.objects().await? {
            let Some(record) = self.buckets.record(object).await? else {
                continue;
            };
            let lives = match named.contains(&object) {
                true => LIVES,
                false => record.lives.saturating_sub(1),
            };
            if lives == 0 {
                self.buckets.remove(object).await?;
                removed += 1;
            } else if lives != record.lives {
                self.buckets
                    .set_record(object, &Record { lives, ..record })
                    .await?;
            }
        }
        Ok(removed)
    }
}

fn fresh(rows: Option<Vec<DirectoryEntry>>) -> Record {
    Record { lives: LIVES, rows }
}
