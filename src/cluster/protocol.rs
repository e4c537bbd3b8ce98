//! What can be asked of a host, and what it answers.

use basement_image::{Consignment, Corners};
use serde::{Deserialize, Serialize};

use super::{Capability, Trouble};

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Asks for the node's [`Profile`], in the name of a host.
    Greet(String),
    Deliver(Delivery),
    /// A step in the visit with this number. The two front ends know what the text means.
    Visit(u64, String),
    Store(Chore),
}

/// What can be asked of a file or a directory.
#[derive(Debug, Serialize, Deserialize)]
pub enum Chore {
    Read,
    List,
    LookUp(String),
    /// Makes a file that never changes, beside the directory. It has no name yet.
    Commit(#[serde(with = "hex")] Vec<u8>),
    MakeDirectory,
    Link(String, Capability, Linking),
    Unlink(String),
    Touch,
    Age,
}

/// What becomes of the capabilities that a name has already.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Linking {
    /// They go, unless one is a host's or a directory's.
    Replace,
    /// They stay, and are tried first.
    Add,
    /// There may be none, but for an older one of the same object.
    Claim,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    Profile(Profile),
    Receipt(Receipt),
    Visit(String),
    Bytes(#[serde(with = "hex")] Vec<u8>),
    Rows(Vec<Row>),
    Made(Capability),
    /// How many objects have gone.
    Removed(usize),
    Done,
    Refused(String),
}

impl Reply {
    /// What to say of a reply that does not answer the request.
    pub fn unexpected<T>(self) -> Result<T, Trouble> {
        Err(Trouble::refused("the answer does not fit the question"))
    }
}

impl From<Trouble> for Reply {
    fn from(trouble: Trouble) -> Reply {
        Reply::Refused(trouble.to_string())
    }
}

/// A name in a directory, with the capabilities that it stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    pub name: String,
    pub set: Vec<Capability>,
}

/// What a host says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Profile {
    pub series: u64,
    pub mesh: (u32, u32),
    pub part: Option<Corners>,
}

/// Shipments that follow one another in a stream. All before them have been acknowledged.
#[derive(Debug, Serialize, Deserialize)]
pub struct Delivery {
    pub from: String,
    pub stream: u64,
    pub first: u64,
    pub consignment: Consignment,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    /// The host has all that is numbered below this, for good.
    pub next: u64,
    /// Why it will never take the shipment with that number.
    pub refusal: Option<String>,
}
