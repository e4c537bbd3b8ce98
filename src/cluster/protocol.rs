//! What can be asked of a host, and what it answers.

use basement_image::{Corners, ShipmentBatch};
use serde::{Deserialize, Serialize};

use super::{Capability, ClusterError};

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Asks for the node's [`Profile`], in the name of a host.
    Greet(String),
    Deliver(Delivery),
    /// A message in the guest's visit with this number. Only the front ends read the text.
    Visit(u64, String),
    Store(StoreRequest),
}

/// What can be asked of a file or a directory.
#[derive(Debug, Serialize, Deserialize)]
pub enum StoreRequest {
    Read,
    List,
    LookUp(String),
    /// Makes a file that never changes, on the directory's host. It has no name yet.
    Commit(#[serde(with = "hex")] Vec<u8>),
    MakeDirectory,
    Link(String, Capability, LinkMode),
    Unlink(String),
    /// Keeps the object from being collected for a while.
    Touch,
    /// Runs one round of garbage collection.
    Age,
}

/// What becomes of the capabilities that a name has already.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LinkMode {
    /// Files are replaced. If one is a host or a directory, the link is refused.
    Replace,
    /// They stay, and are tried first.
    Add,
    /// The link is refused unless the name is free, or stands for the same object.
    Claim,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    Profile(Profile),
    Receipt(Receipt),
    Visit(String),
    Bytes(#[serde(with = "hex")] Vec<u8>),
    Rows(Vec<DirectoryEntry>),
    Made(Capability),
    /// How many objects have gone.
    Removed(usize),
    Done,
    Refused(String),
}

impl Reply {
    /// The error for a reply that does not answer the request.
    pub fn unexpected<T>(self) -> Result<T, ClusterError> {
        Err(ClusterError::refused(
            "the answer does not fit the question",
        ))
    }
}

impl From<ClusterError> for Reply {
    fn from(error: ClusterError) -> Reply {
        Reply::Refused(error.to_string())
    }
}

/// A name in a directory, with the capabilities that it stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DirectoryEntry {
    pub name: String,
    pub set: Vec<Capability>,
}

/// What a host says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Profile {
    /// The series of the ids that it gives out.
    pub series: u64,
    pub mesh: (u32, u32),
    /// The nodes of the mesh that lie on it, unless all do.
    pub part: Option<Corners>,
}

/// Shipments that follow one another in a stream. All before them have been acknowledged.
#[derive(Debug, Serialize, Deserialize)]
pub struct Delivery {
    pub from: String,
    pub stream: u64,
    pub first: u64,
    #[serde(rename = "consignment")]
    pub batch: ShipmentBatch,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    /// The host has taken in every shipment below this number, and will not lose it.
    pub next: u64,
    /// Why it will never take the shipment with the number `next`.
    pub refusal: Option<String>,
}
