//! Other hosts, reached through a NATS server (section 7.8 of the chapter).
//!
//! Every request goes to a host's [`Port`] and is encrypted with a [`Capability`]: an
//! [`RpcClient`] sends it and the host's RPC server checks it. The host serves its node,
//! and the files and directories that it keeps in JetStream. This crate moves what it is
//! given; `basement-hosting` decides what may be sent when.
//!
//! No public function is async. A caller blocks or polls a [`Task`], so that all code for
//! futures is compiled here, once.

#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "it is outside the core"
)]

mod buckets;
mod capability;
mod dispatcher;
mod envelope;
mod heartbeat;
mod keyring;
mod member;
mod membership;
mod name_service;
mod network;
mod protocol;
mod rights;
mod rpc_client;
mod rpc_server;
mod store;

pub use capability::{Capability, Claim, Kind, Object, Port};
pub use dispatcher::Event;
pub use envelope::random_u64;
pub use keyring::Keyring;
pub use member::{HostConfig, Member};
pub use membership::Peer;
pub use name_service::{NameService, check_name};
pub use network::{NatsServer, Network, Task};
pub use protocol::{Delivery, DirectoryEntry, Profile, Receipt, Reply, Request};
pub use rights::Rights;
pub use rpc_client::RpcClient;
pub use rpc_server::Responder;

use envelope::random;
use protocol::LinkMode;

/// Why something could not be done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ClusterError {
    #[error("the NATS server is out of reach")]
    NoServer,
    #[error("its host is away")]
    HostAway,
    /// The host may have carried out the request all the same.
    #[error("its host does not answer")]
    NoAnswer,
    #[error("{0}")]
    Refused(String),
}

impl ClusterError {
    pub fn refused(cause: impl Into<String>) -> ClusterError {
        ClusterError::Refused(cause.into())
    }

    /// Adds what was being tried to the message.
    pub fn while_trying(self, what: impl std::fmt::Display) -> ClusterError {
        ClusterError::Refused(format!("cannot {what}: {self}"))
    }
}

impl From<ClusterError> for std::io::Error {
    fn from(error: ClusterError) -> std::io::Error {
        let cause = error.to_string();
        std::io::Error::other(basement_vm::source::printable(&cause).into_owned())
    }
}
