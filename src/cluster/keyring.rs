//! A host's secret, and the grants that have been made with it.
//!
//! Both lie in one file on the host's machine. It is read for every request, so a grant
//! that is revoked is refused from that moment on.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use basement_image::codec::{from_ron, to_pretty_ron};
use serde::{Deserialize, Serialize};

use super::capability::{OWNER, Secret, write_privately};
use super::{Capability, Claim, ClusterError, Object, Port, Rights, check_name, random};

const OFFER_NOTE: &str = "what this host offers to its domains";

#[derive(Clone, Debug)]
pub struct Keyring {
    pub name: String,
    pub port: Port,
    path: PathBuf,
    secret: Secret,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KeyFile {
    secret: Secret,
    /// The grant under which the host registers in its domains.
    offer: u32,
    /// Numbered from 1.
    grants: Vec<Grant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grant {
    pub note: String,
    /// Whether it was granted for the node itself and not through a directory. Then
    /// `--offer` does not limit it.
    direct: bool,
    pub revoked: bool,
}

impl KeyFile {
    fn add(&mut self, note: &str, direct: bool) -> u32 {
        self.grants.push(Grant {
            note: note.to_owned(),
            direct,
            revoked: false,
        });
        self.grants.len() as u32
    }

    fn read(path: &Path) -> Result<KeyFile, ClusterError> {
        let text = fs::read_to_string(path).map_err(|error| error.to_string());
        // The parser's own message could quote the secret.
        let file = text
            .and_then(|text| from_ron(text.as_bytes()).ok_or_else(|| "it is damaged".to_owned()));
        file.map_err(|cause| {
            ClusterError::Refused(format!("cannot read {}: {cause}", path.display()))
        })
    }

    fn write(&self, path: &Path) -> Result<(), ClusterError> {
        let text = to_pretty_ron(self);
        write_privately(path, &text.unwrap_or_default())
    }
}

impl Keyring {
    /// The keyring of a host, if its key file is in this folder.
    pub fn find(folder: &Path, name: &str) -> Result<Option<Keyring>, ClusterError> {
        check_name(name)?;
        let path = folder.join(format!("{name}.key"));
        if !path.exists() {
            return Ok(None);
        }
        let secret = KeyFile::read(&path)?.secret;
        let address = secret.derive(b"port").0;
        Ok(Some(Keyring {
            name: name.to_owned(),
            port: Port(std::array::from_fn(|index| address[index])),
            path,
            secret,
        }))
    }

    /// The keyring of a host, with a new secret if it has none.
    pub fn open(folder: &Path, name: &str) -> Result<Keyring, ClusterError> {
        check_name(name)?;
        let path = folder.join(format!("{name}.key"));
        let _lock = lock(&path)?;
        loop {
            if let Some(keyring) = Keyring::find(folder, name)? {
                return Ok(keyring);
            }
            let mut file = KeyFile {
                secret: Secret(random()),
                offer: OWNER,
                grants: Vec::new(),
            };
            file.offer = file.add(OFFER_NOTE, false);
            file.write(&path)?;
        }
    }

    /// The owner's own capability for an object.
    pub fn own(&self, object: Object) -> Capability {
        self.mint(object, OWNER, Rights::ALL)
    }

    /// The capability for the node that goes into the host's domains.
    pub(super) fn offer(&self, rights: Rights) -> Result<Capability, ClusterError> {
        Ok(self.mint(Object::NODE, KeyFile::read(&self.path)?.offer, rights))
    }

    pub(super) fn mint(&self, object: Object, grant: u32, rights: Rights) -> Capability {
        let claim = Claim {
            port: self.port,
            object,
            grant,
            chain: vec![rights],
        };
        let check = claim.check(&self.secret).expect("one link is a chain");
        Capability { claim, check }
    }

    /// Makes a capability that can be revoked by itself.
    pub fn grant(
        &self,
        object: Object,
        rights: Rights,
        note: &str,
    ) -> Result<Capability, ClusterError> {
        let grant = self.change(|file| Ok(file.add(note, object == Object::NODE)))?;
        Ok(self.mint(object, grant, rights))
    }

    pub fn revoke(&self, grant: u32) -> Result<(), ClusterError> {
        self.change(|file| {
            let unknown =
                || ClusterError::Refused(format!("{} has made no grant {grant}", self.name));
            let entry = file.grants.get_mut((grant as usize).wrapping_sub(1));
            entry.ok_or_else(unknown)?.revoked = true;
            if file.offer == grant {
                file.offer = file.add(OFFER_NOTE, false);
            }
            Ok(())
        })
    }

    pub fn grants(&self) -> Result<impl Iterator<Item = (u32, Grant)>, ClusterError> {
        Ok((1..).zip(KeyFile::read(&self.path)?.grants))
    }

    fn change<T>(
        &self,
        change: impl FnOnce(&mut KeyFile) -> Result<T, ClusterError>,
    ) -> Result<T, ClusterError> {
        let _lock = lock(&self.path)?;
        let mut file = KeyFile::read(&self.path)?;
        let result = change(&mut file)?;
        file.write(&self.path).map(|()| result)
    }

    /// The check that a holder of this claim has to know.
    pub(super) fn check(&self, claim: &Claim) -> Option<Secret> {
        claim
            .check(&self.secret)
            .filter(|_| claim.port == self.port)
    }

    /// Refuses a grant that is no longer in force. The owner's grant has no entry.
    pub(super) fn require_in_force(&self, grant: u32) -> Result<Option<Grant>, ClusterError> {
        let Some(index) = (grant as usize).checked_sub(1) else {
            return Ok(None);
        };
        let unreadable = |_| ClusterError::refused("its host cannot read its own keys");
        let file = KeyFile::read(&self.path).map_err(unreadable)?;
        let in_force = file.grants.into_iter().nth(index);
        let revoked = || ClusterError::refused("the capability has been revoked");
        let in_force = in_force.filter(|grant| !grant.revoked);
        in_force.map(Some).ok_or_else(revoked)
    }

    /// Cuts the rights of a capability from a domain down to the host's present offer,
    /// which may be less than it was when the capability was looked up.
    pub(super) fn limit_to_offer(
        &self,
        claim: &mut Claim,
        offer: Rights,
    ) -> Result<(), ClusterError> {
        let is_above = claim.object == Object::NODE && !offer.allow(claim.rights());
        if is_above
            && self
                .require_in_force(claim.grant)?
                .is_some_and(|grant| !grant.direct)
        {
            claim.chain.push(claim.rights() & offer);
        }
        Ok(())
    }

    /// The key with which the host encrypts what it keeps in JetStream.
    pub(super) fn store_key(&self) -> Secret {
        self.secret.derive(b"store")
    }

    /// Keeps any other process on this machine from being this host, while the file is open.
    pub(super) fn lock_as_running(&self) -> Result<File, ClusterError> {
        let file = open_beside(&self.path, "running")?;
        let running = || ClusterError::Refused(format!("{} is running already", self.name));
        file.try_lock().map(|()| file).map_err(|_| running())
    }
}

/// Waits until no other process is changing a key file.
fn lock(path: &Path) -> Result<File, ClusterError> {
    let file = open_beside(path, "lock")?;
    let failed = |error| ClusterError::Refused(format!("cannot lock {}: {error}", path.display()));
    file.lock().map(|()| file).map_err(failed)
}

fn open_beside(path: &Path, extension: &str) -> Result<File, ClusterError> {
    let path = path.with_extension(extension);
    let folder = path.parent().map(fs::create_dir_all).transpose();
    let file = folder.and_then(|_| File::create(&path));
    file.map_err(|error| ClusterError::Refused(format!("cannot write {}: {error}", path.display())))
}
