//! The file service and the name service (7.8.2 and 7.8.3), for the objects of one host.
//!
//! A file never changes. A directory maps names to sets of capabilities, and hands out
//! none with more rights than the reader has on the directory. What no name leads to is
//! removed once it has been aged often enough without being touched.

use std::collections::BTreeSet;
use std::time::Duration;

use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::{Instant, interval_at, timeout};

use super::protocol::{Chore, Row};
use super::vault::{Record, Vault};
use super::{
    Capability, Claim, Keyring, Kind, Linking, Object, Reply, Responder, Rights, Trouble,
    check_name, random,
};

const LIVES: u8 = 24;
const AGE_EVERY: Duration = Duration::from_secs(60 * 60);

const FILE_BYTES: usize = 16 << 20;
/// Capabilities in one directory, which has to fit in one message.
const CAPABILITIES: usize = 2000;
/// A chore that takes longer has lost its server, and must not hold up those behind it.
const LONGEST_CHORE: Duration = Duration::from_secs(60);

pub struct Store {
    pub keyring: Keyring,
    pub vault: Vault,
}

impl Store {
    /// Does one chore after another, so that no two change a directory at once.
    pub async fn run(mut self, mut chores: UnboundedReceiver<(Claim, Chore, Responder)>) {
        let mut ageing = interval_at(Instant::now() + AGE_EVERY, AGE_EVERY);
        loop {
            tokio::select! {
                Some((claim, chore, responder)) = chores.recv() => {
                    let done = timeout(LONGEST_CHORE, self.perform(&claim, chore)).await;
                    let done = done.unwrap_or(Err(Trouble::NoServer));
                    if done.is_err() {
                        self.vault.close();
                    }
                    responder.send(done.unwrap_or_else(Reply::from));
                }
                // What fails now is collected an hour later.
                _ = ageing.tick() => drop(timeout(LONGEST_CHORE, self.age()).await),
            }
        }
    }

    async fn perform(&mut self, claim: &Claim, chore: Chore) -> Result<Reply, Trouble> {
        claim.rights().require(match chore {
            Chore::Read | Chore::List | Chore::LookUp(_) | Chore::Touch => Rights::READ,
            _ => Rights::WRITE,
        })?;
        let (object, mut record) = (claim.object, self.record(claim.object).await?);
        let Some(rows) = &mut record.rows else {
            return match chore {
                Chore::Read => self.vault.bytes(object).await.map(Reply::Bytes),
                Chore::Touch => self.touch(object, record).await,
                _ => Err(Trouble::refused("it is a file, and no directory")),
            };
        };
        match chore {
            Chore::Read => return Err(Trouble::refused("it is a directory, and no file")),
            Chore::List => return Ok(self.hand_out(rows.iter(), claim)),
            Chore::LookUp(name) => {
                return Ok(self.hand_out(rows.iter().filter(|row| row.name == name), claim));
            }
            Chore::Commit(bytes) => return self.make(Some(bytes), claim).await,
            Chore::MakeDirectory => return self.make(None, claim).await,
            Chore::Age if object == Object::ROOT => return self.age().await.map(Reply::Removed),
            Chore::Age => return Err(Trouble::refused("only a host's own directory is aged")),
            Chore::Link(name, capability, linking) => self.link(rows, name, capability, linking)?,
            Chore::Unlink(name) => {
                let at = rows.iter().position(|row| row.name == name);
                rows.remove(at.ok_or_else(|| Trouble::Refused(format!("there is no `{name}`")))?);
            }
            Chore::Touch => {}
        }
        self.touch(object, record).await
    }

    async fn record(&mut self, object: Object) -> Result<Record, Trouble> {
        if object == Object::NODE {
            return Err(Trouble::refused("it is a host, and no file or directory"));
        }
        let empty = (object == Object::ROOT).then(|| fresh(Some(Vec::new())));
        let gone = || Trouble::refused("it has been removed, as nothing had touched it");
        self.vault.record(object).await?.or(empty).ok_or_else(gone)
    }

    async fn touch(&mut self, object: Object, record: Record) -> Result<Reply, Trouble> {
        self.vault.set_record(object, &fresh(record.rows)).await?;
        Ok(Reply::Done)
    }

    /// The host's own objects go out under the reader's grant, and are revoked with that.
    fn hand_out<'a>(&self, rows: impl Iterator<Item = &'a Row>, reader: &Claim) -> Reply {
        let weakened = |capability: &Capability| {
            let (claim, most) = (&capability.claim, reader.rights());
            match claim.port == self.keyring.port {
                true => self
                    .keyring
                    .mint(claim.object, reader.grant, claim.rights() & most),
                false => capability.weaken(most),
            }
        };
        let row = |row: &Row| Row {
            name: row.name.clone(),
            set: row.set.iter().map(weakened).collect(),
        };
        Reply::Rows(rows.map(row).collect())
    }

    /// Makes a file of some bytes, or else a directory.
    async fn make(&mut self, bytes: Option<Vec<u8>>, maker: &Claim) -> Result<Reply, Trouble> {
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > FILE_BYTES) {
            return Err(Trouble::Refused(format!(
                "a file has at most {} MiB",
                FILE_BYTES >> 20
            )));
        }
        let object = Object::new(bytes.as_ref().map_or(Kind::Directory, |_| Kind::File));
        // The record comes first: what a crash leaves half made has no name, and ages away.
        let record = fresh(bytes.is_none().then(Vec::new));
        self.vault.set_record(object, &record).await?;
        if let Some(bytes) = bytes {
            self.vault.set_bytes(object, bytes).await?;
        }
        Ok(Reply::Made(self.keyring.mint(
            object,
            maker.grant,
            maker.rights(),
        )))
    }

    fn link(
        &self,
        rows: &mut Vec<Row>,
        name: String,
        capability: Capability,
        linking: Linking,
    ) -> Result<(), Trouble> {
        check_name(&name)?;
        let Claim {
            port,
            object,
            grant,
            ..
        } = capability.claim;
        if port == self.keyring.port {
            // It would come out again with a check of the host's own making.
            let is_genuine = self.keyring.check(&capability.claim).is_some_and(|check| {
                let blind = random::<16>();
                check.derive(&blind) == capability.check.derive(&blind)
            });
            is_genuine
                .then_some(())
                .ok_or(Trouble::refused("the capability is not genuine"))?;
            self.keyring.honour(grant)?;
        }
        let at = rows.binary_search_by(|row| row.name.cmp(&name));
        let mut set = at.map_or(Vec::new(), |at| rows.remove(at).set);
        set.retain(|old| (old.claim.port, old.claim.object) != (port, object));
        if linking == Linking::Replace {
            set.retain(|old| old.claim.object.kind() != Kind::File);
        }
        if linking != Linking::Add && !set.is_empty() {
            return Err(Trouble::Refused(format!(
                "the name `{name}` is taken; `remove-name` frees it"
            )));
        }
        set.push(capability);
        rows.insert(at.unwrap_or_else(|at| at), Row { name, set });
        match rows.iter().map(|row| row.set.len()).sum::<usize>() > CAPABILITIES {
            true => Err(Trouble::Refused(format!(
                "a directory holds {CAPABILITIES} capabilities"
            ))),
            false => Ok(()),
        }
    }

    /// Touches all that a name leads to, and takes a life from the rest. Says how many go.
    async fn age(&mut self) -> Result<usize, Trouble> {
        let (mut named, mut to_visit) = (BTreeSet::new(), vec![Object::ROOT]);
        while let Some(object) = to_visit.pop() {
            if object != Object::NODE && named.insert(object) {
                let rows = self
                    .vault
                    .record(object)
                    .await?
                    .and_then(|record| record.rows);
                let claims = rows.into_iter().flatten().flat_map(|row| row.set);
                let own = claims.filter(|capability| capability.claim.port == self.keyring.port);
                to_visit.extend(own.map(|capability| capability.claim.object));
            }
        }
        let mut removed = 0;
        for object in self.vault.objects().await? {
            let Some(record) = self.vault.record(object).await? else {
                continue;
            };
            let lives = match named.contains(&object) {
                true => LIVES,
                false => record.lives.saturating_sub(1),
            };
            if lives == 0 {
                self.vault.remove(object).await?;
                removed += 1;
            } else if lives != record.lives {
                self.vault
                    .set_record(object, &Record { lives, ..record })
                    .await?;
            }
        }
        Ok(removed)
    }
}

fn fresh(rows: Option<Vec<Row>>) -> Record {
    Record { lives: LIVES, rows }
}
