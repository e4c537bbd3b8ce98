//! Other hosts, reached through a NATS server (section 7.8 of the chapter).
//!
//! Every request goes to a host's [`Port`] and is sealed with a [`Capability`]: a
//! [`Line`] sends it and the host's porter checks it. The host serves its node, and the
//! files and directories that it keeps in JetStream. This folder moves what it is given;
//! what may be sent when is for the session to say.

mod capability;
mod desk;
mod doorbell;
mod envelope;
mod keyring;
mod line;
mod member;
mod names;
mod network;
mod porter;
mod protocol;
mod rights;
mod roll;
mod store;
mod vault;

pub use capability::{Capability, Claim, Kind, Object, Port};
pub use desk::News;
pub use envelope::random;
pub use keyring::Keyring;
pub use line::Line;
pub use member::{Member, Plan};
pub use names::{Names, check_name};
pub use network::{Errand, Network, Server};
pub use porter::Responder;
pub use protocol::{Delivery, Linking, Profile, Receipt, Reply, Request, Row};
pub use rights::Rights;
pub use roll::Peer;

/// Why something could not be done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    #[error("the NATS server is out of reach")]
    NoServer,
    #[error("its host is away")]
    Away,
    /// It may have been done all the same.
    #[error("its host does not answer")]
    Silent,
    #[error("{0}")]
    Refused(String),
}

impl Trouble {
    pub fn refused(cause: impl Into<String>) -> Trouble {
        Trouble::Refused(cause.into())
    }

    /// Says what it has kept from being done.
    pub fn while_trying(self, what: impl std::fmt::Display) -> Trouble {
        Trouble::Refused(format!("cannot {what}: {self}"))
    }
}

impl From<Trouble> for std::io::Error {
    fn from(trouble: Trouble) -> std::io::Error {
        let cause = trouble.to_string();
        std::io::Error::other(basement_vm::source::printable(&cause).into_owned())
    }
}
