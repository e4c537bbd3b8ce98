//! Capabilities (definition 7.1): a port, an object, rights, and a check.
//!
//! The check is a chain of HMAC-SHA256 that begins with the owner's secret and takes in
//! each set of rights in turn. A holder can add a link, which can only take rights away,
//! and cannot undo one. The check never crosses the network bare: it is the key with which
//! requests are encrypted.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use basement_native::Native;
use basement_vm::platform::Access;
use basement_vm::source::read_text;
use ring::hmac;
use serde::{Deserialize, Serialize};

use super::{ClusterError, Rights};

/// The grant that the owner uses. It is never handed out, and cannot be revoked.
pub(super) const OWNER: u32 = 0;

/// The address of a host. It follows from the host's secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Port(pub(super) [u8; 6]);

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// One of the things that a host serves: its node, a directory or a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Object(pub u64);

impl Object {
    pub const NODE: Object = Object(0);
    /// The host's own directory, which is also its domain.
    pub const ROOT: Object = Object(1);

    /// A random number for a new object. It is odd for a directory and even for a file.
    pub(super) fn new(kind: Kind) -> Object {
        let number = u64::from_le_bytes(super::random()) >> 16 | 2;
        Object(number & !1 | u64::from(kind == Kind::Directory))
    }

    pub fn kind(self) -> Kind {
        match self {
            Object::NODE => Kind::Host,
            Object(number) if number % 2 == 1 => Kind::Directory,
            _ => Kind::File,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Host,
    Directory,
    File,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        ["host", "directory", "file"][self as usize]
    }
}

/// A key that no message or log shows.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Secret(#[serde(with = "hex")] pub(super) [u8; 32]);

impl Secret {
    /// Another secret, from which this one cannot be found.
    pub(super) fn derive(&self, purpose: &[u8]) -> Secret {
        let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &self.0), purpose);
        Secret(std::array::from_fn(|index| tag.as_ref()[index]))
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(secret)")
    }
}

/// All of a capability but its check.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Claim {
    pub port: Port,
    pub object: Object,
    /// The number by which the owner revokes it, and every capability derived from it.
    pub grant: u32,
    /// The rights that it was made with, and those of each weakening.
    pub(super) chain: Vec<Rights>,
}

impl Claim {
    pub fn rights(&self) -> Rights {
        let links = self.chain.iter();
        links.fold(Rights::ALL, |rights, &link| rights & link)
    }

    pub fn is_owners(&self) -> bool {
        self.grant == OWNER
    }

    /// The check that goes with this claim. There is none unless each link of the chain
    /// is weaker than the one before.
    pub(super) fn check(&self, secret: &Secret) -> Option<Secret> {
        let is_weaker =
            |stronger: &Rights, weaker: &Rights| stronger.allow(*weaker) && stronger != weaker;
        let Claim { object, grant, .. } = self;
        let start = secret.derive(format!("object {} grant {grant}", object.0).as_bytes());
        let links = self.chain.iter();
        (!self.chain.is_empty() && self.chain.is_sorted_by(is_weaker))
            .then(|| links.fold(start, |check, link| check.derive(&[link.0])))
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chain: Vec<String> = self.chain.iter().map(Rights::to_string).collect();
        let (port, object, grant) = (self.port, self.object.0, self.grant);
        write!(f, "[{port}]{object}.{grant}({})", chain.join(">"))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Capability {
    pub claim: Claim,
    pub(super) check: Secret,
}

impl Capability {
    pub fn is_node(&self) -> bool {
        self.claim.object == Object::NODE
    }

    /// A copy with at most these rights.
    pub fn weaken(&self, most: Rights) -> Capability {
        let (mut weaker, rights) = (self.clone(), self.claim.rights() & most);
        if rights != self.claim.rights() {
            weaker.claim.chain.push(rights);
            weaker.check = self.check.derive(&[rights.0]);
        }
        weaker
    }

    pub fn read(path: &Path) -> Result<Capability, ClusterError> {
        let text = read_text(&Native, path).map_err(|error| error.to_string());
        let capability = text.and_then(|text| Ok(text.trim().parse::<Capability>()?));
        capability.map_err(|cause| ClusterError::Refused(cause).while_trying(reading(path)))
    }

    /// Refuses to overwrite a file that holds anything but a capability.
    pub fn check_may_write(path: &Path) -> Result<(), ClusterError> {
        let has_contents = path.metadata().is_ok_and(|facts| facts.len() > 0);
        match has_contents && path.is_file() && Capability::read(path).is_err() {
            true => Err(ClusterError::Refused(format!(
                "cannot write {}: it exists, and is no capability",
                path.display()
            ))),
            false => Ok(()),
        }
    }

    pub fn write(&self, path: &Path) -> Result<(), ClusterError> {
        Capability::check_may_write(path)?;
        let text = format!("{}[{}]\n", self.claim, hex::encode(self.check.0));
        write_privately(path, &text)
    }
}

fn reading(path: &Path) -> String {
    format!("read the capability in {}", path.display())
}

impl FromStr for Capability {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Capability, &'static str> {
        let parse = || {
            let (port, rest) = text.strip_prefix('[')?.split_once(']')?;
            let (object, rest) = rest.split_once('.')?;
            let (grant, rest) = rest.split_once('(')?;
            let (chain, check) = rest.strip_suffix(']')?.split_once(")[")?;
            let chain = chain.split('>').map(|link| link.parse().ok());
            let claim = Claim {
                port: Port(hex::FromHex::from_hex(port).ok()?),
                object: Object(object.parse().ok()?),
                grant: grant.parse().ok()?,
                chain: chain.collect::<Option<_>>()?,
            };
            let check = Secret(hex::FromHex::from_hex(check).ok()?);
            Some(Capability { claim, check })
        };
        parse().ok_or("it does not read like `[port]object.grant(rights)[check]`")
    }
}

/// Writes a file that only its owner can read, whole or not at all.
pub(super) fn write_privately(path: &Path, text: &str) -> Result<(), ClusterError> {
    let write = || -> io::Result<()> {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it is not a plain file"));
        }
        let write = Box::new(|file: &mut dyn Write| file.write_all(text.as_bytes()));
        basement_native::replace(path, Access::Private, write)
    };
    write()
        .map_err(|error| ClusterError::Refused(format!("cannot write {}: {error}", path.display())))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECRET: Secret = Secret([7; 32]);

    fn minted(rights: Rights) -> Capability {
        let claim = Claim {
            port: Port([1; 6]),
            object: Object::ROOT,
            grant: 3,
            chain: vec![rights],
        };
        let check = claim.check(&SECRET).unwrap();
        Capability { claim, check }
    }

    fn is_genuine(capability: &Capability) -> bool {
        capability.claim.check(&SECRET) == Some(capability.check)
    }

    #[test]
    fn every_weakening_is_genuine_and_no_stronger() {
        for [first, second] in (0..256).map(|n| [n >> 4, n & 15].map(|bits| Rights(bits as u8))) {
            let weaker = minted(first).weaken(second);
            assert!(is_genuine(&weaker));
            assert_eq!(weaker.claim.rights(), first & second);
        }
    }

    #[test]
    fn no_part_of_a_claim_can_be_changed() {
        let changes: [fn(&mut Claim); 6] = [
            |claim| claim.object = Object::NODE,
            |claim| claim.grant += 1,
            |claim| claim.chain.truncate(1),
            |claim| claim.chain.clear(),
            |claim| claim.chain[1] = Rights::WRITE,
            |claim| claim.chain.push(Rights::ALL),
        ];
        for change in changes {
            let mut forged = minted(Rights::ALL).weaken(Rights::READ);
            change(&mut forged.claim);
            assert!(!is_genuine(&forged), "{}", forged.claim);
        }
    }

    #[test]
    fn debug_output_hides_the_check() {
        let capability = minted(Rights::ALL);
        assert!(format!("{capability:?}").ends_with("check: (secret) }"));
    }
}
