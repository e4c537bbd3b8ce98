//! What a capability allows.

use std::fmt;
use std::ops::BitAnd;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A set of rights. Those on a directory also limit the capabilities looked up in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rights(pub(super) u8);

const NAMED: [(Rights, &str); 4] = [
    (Rights::SEND, "send"),
    (Rights::ATTACH, "attach"),
    (Rights::READ, "read"),
    (Rights::WRITE, "write"),
];

impl Rights {
    /// To send agents and signals to a node.
    pub const SEND: Rights = Rights(1);
    /// To have a prompt inside a node.
    pub const ATTACH: Rights = Rights(2);
    /// To read a file or a directory.
    pub const READ: Rights = Rights(4);
    /// To change a directory, or to change a node from an attached prompt.
    pub const WRITE: Rights = Rights(8);
    pub const ALL: Rights = Rights(15);

    pub fn allow(self, needed: Rights) -> bool {
        self & needed == needed
    }

    /// Fails unless these rights include the needed ones.
    pub fn require(self, needed: Rights) -> Result<(), super::ClusterError> {
        let lack = || format!("the capability lacks the right to {needed}");
        let allowed = self.allow(needed).then_some(());
        allowed.ok_or_else(|| super::ClusterError::Refused(lack()))
    }
}

impl BitAnd for Rights {
    type Output = Rights;

    fn bitand(self, other: Rights) -> Rights {
        Rights(self.0 & other.0)
    }
}

impl fmt::Display for Rights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held = NAMED.iter().filter(|&&(right, _)| self.allow(right));
        match held.map(|&(_, name)| name).collect::<Vec<_>>()[..] {
            [] => f.pad("none"),
            ref names => f.pad(&names.join(",")),
        }
    }
}

impl FromStr for Rights {
    type Err = String;

    fn from_str(text: &str) -> Result<Rights, String> {
        let names = text.split(',').map(str::trim);
        let mut names = names.filter(|&name| name != "none");
        names.try_fold(Rights(0), |rights, name| {
            let known = NAMED.iter().find(|&&(_, known)| known == name);
            let unknown = || format!("`{name}` is not one of the rights {}", Rights::ALL);
            Ok(Rights(rights.0 | known.ok_or_else(unknown)?.0.0))
        })
    }
}
