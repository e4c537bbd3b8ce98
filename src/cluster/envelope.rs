//! One NATS message: a line with the version, a plain header, and an encrypted body.

use basement_image::codec::{from_ron, to_ron};
use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, Nonce, UnboundKey};
use ring::rand::{SecureRandom, SystemRandom};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::capability::Secret;
use super::{Claim, ClusterError, Port};

/// The first line. The version changes with anything that an older host would misread.
const PREAMBLE: &str = "basement protocol ";
const VERSION: u32 = 1;

/// The bytes of a NATS message that are kept for all but its fragment.
const OVERHEAD: usize = 1024;
const LARGEST_FRAGMENT: usize = 512 << 10;

/// A request or a reply, once its fragments have been put together.
pub const LARGEST_MESSAGE: usize = 48 << 20;

pub fn subject(port: Port) -> String {
    format!("basement.{port}")
}

/// How much of a message fits into one that the server will carry.
pub fn fragment_bytes(client: &async_nats::Client) -> usize {
    let room = client.max_payload().saturating_sub(OVERHEAD);
    room.clamp(1, LARGEST_FRAGMENT)
}

/// Bytes from the system's source of secure random numbers.
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    let filled = SystemRandom::new().fill(&mut bytes);
    filled.expect("the system gives random numbers");
    bytes
}

/// A secure random number.
pub fn random_u64() -> u64 {
    u64::from_le_bytes(random())
}

/// The unencrypted part of a request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RequestHeader {
    pub caller: Caller,
    /// Each request of a caller has a higher one, so that none is carried out twice.
    pub counter: u64,
}

/// What identifies one conversation with a host.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Caller {
    pub claim: Claim,
    /// The host's random number, and the caller's. With them each conversation has its own key.
    pub challenge: u64,
    #[serde(with = "hex")]
    pub token: [u8; 16],
}

/// The unencrypted part of a reply.
#[derive(Debug, Serialize, Deserialize)]
pub enum ReplyHeader {
    Sealed,
    /// The conversation is unknown. The caller has to quote this number to begin it.
    Challenge(u64),
    Refused(String),
}

/// The first byte of a body: where this fragment stands in its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment {
    Last,
    More,
    /// Asks for the next fragment of the reply.
    Pull,
}

#[derive(Clone, Copy, Debug)]
pub enum Direction {
    Request,
    Reply,
}

pub fn wrap(header: &impl Serialize, sealed: &[u8]) -> Vec<u8> {
    let header = to_ron(header);
    [
        format!("{PREAMBLE}{VERSION}\n{header}\n").as_bytes(),
        sealed,
    ]
    .concat()
}

pub fn unwrap<T: DeserializeOwned>(message: &[u8]) -> Result<(T, &[u8]), ClusterError> {
    let garbled = || ClusterError::refused("the other side does not speak basement's protocol");
    let mut lines = message.splitn(3, |&byte| byte == b'\n');
    let mut text = || lines.next().and_then(|line| str::from_utf8(line).ok());
    let version = text().and_then(|line| line.strip_prefix(PREAMBLE)?.parse::<u32>().ok());
    match version.ok_or_else(garbled)? {
        VERSION => {}
        other => {
            return Err(ClusterError::Refused(format!(
                "one side speaks version {other} of the protocol and the other version {VERSION}; \
                 install the same basement on both"
            )));
        }
    }
    let header = text().filter(|line| line.len() < OVERHEAD);
    let header = header.and_then(|line| from_ron(line.as_bytes()));
    header.zip(lines.next()).ok_or_else(garbled)
}

/// ChaCha20-Poly1305 under one key.
#[derive(Clone, Debug)]
pub struct Cipher(LessSafeKey);

impl Cipher {
    pub fn new(secret: Secret) -> Cipher {
        let key = UnboundKey::new(&CHACHA20_POLY1305, &secret.0);
        Cipher(LessSafeKey::new(key.expect("a secret is as long as a key")))
    }

    /// The cipher of a conversation. Only the host and the capability's holders can derive it.
    pub fn of(caller: &Caller, check: Secret) -> Cipher {
        let numbers = [&caller.challenge.to_le_bytes()[..], &caller.token].concat();
        Cipher::new(check.derive(&numbers))
    }

    /// No two texts may ever be sealed with the same `nonce`.
    pub fn seal(&self, nonce: [u8; 12], mut text: Vec<u8>) -> Vec<u8> {
        let nonce = Nonce::assume_unique_for_key(nonce);
        let sealed = self
            .0
            .seal_in_place_append_tag(nonce, Aad::empty(), &mut text);
        sealed.expect("no message is too long to be sealed");
        text
    }

    pub fn open(&self, nonce: [u8; 12], sealed: &[u8]) -> Option<Vec<u8>> {
        let (nonce, mut text) = (Nonce::assume_unique_for_key(nonce), sealed.to_vec());
        let length = self
            .0
            .open_in_place(nonce, Aad::empty(), &mut text)
            .ok()?
            .len();
        text.truncate(length);
        Some(text)
    }

    pub fn seal_fragment(
        &self,
        direction: Direction,
        counter: u64,
        fragment: Fragment,
        bytes: &[u8],
    ) -> Vec<u8> {
        self.seal(
            nonce(direction, counter),
            [&[fragment as u8], bytes].concat(),
        )
    }

    pub fn open_fragment(
        &self,
        direction: Direction,
        counter: u64,
        sealed: &[u8],
    ) -> Option<(Fragment, Vec<u8>)> {
        let text = self.open(nonce(direction, counter), sealed)?;
        let (&first, bytes) = text.split_first()?;
        let fragment = [Fragment::Last, Fragment::More, Fragment::Pull].get(usize::from(first))?;
        Some((*fragment, bytes.to_vec()))
    }
}

fn nonce(direction: Direction, counter: u64) -> [u8; 12] {
    let mut nonce = [direction as u8; 12];
    nonce[..8].copy_from_slice(&counter.to_le_bytes());
    nonce
}
