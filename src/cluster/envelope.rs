//! One NATS message: a line with the version, a line that anyone may read, and a sealed body.

use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, Nonce, UnboundKey};
use ring::rand::{SecureRandom, SystemRandom};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::capability::Secret;
use super::{Claim, Port, Trouble};

/// The first line. The number changes with anything that an older host would misread.
const GREETING: &str = "basement protocol ";
const VERSION: u32 = 1;

/// Room in a message for all but its piece.
const OVERHEAD: usize = 1024;
const LARGEST_PIECE: usize = 512 << 10;

/// A request or a reply, once its pieces have been put together.
pub const LARGEST_MESSAGE: usize = 48 << 20;

pub fn subject(port: Port) -> String {
    format!("basement.{port}")
}

/// How much of a message fits into one that the server will carry.
pub fn piece_bytes(client: &async_nats::Client) -> usize {
    let room = client.max_payload().saturating_sub(OVERHEAD);
    room.clamp(1, LARGEST_PIECE)
}

/// Bytes from the system's source of secure random numbers.
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    let filled = SystemRandom::new().fill(&mut bytes);
    filled.expect("the system gives random numbers");
    bytes
}

/// What stands openly on a request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Address {
    pub caller: Caller,
    /// Each request of a caller has a higher one, so that none is carried out twice.
    pub counter: u64,
}

/// One conversation with a host.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Caller {
    pub claim: Claim,
    /// The host's random number, and the caller's. Together they make the key a new one.
    pub challenge: u64,
    #[serde(with = "hex")]
    pub token: [u8; 16],
}

/// What stands openly on a reply.
#[derive(Debug, Serialize, Deserialize)]
pub enum Stamp {
    Sealed,
    /// A new conversation has to begin with this number.
    Challenge(u64),
    Refused(String),
}

/// The first byte of a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Last,
    More,
    /// Asks for the next piece of the reply.
    Pull,
}

#[derive(Clone, Copy, Debug)]
pub enum Way {
    Request,
    Reply,
}

pub fn wrap(open: &impl Serialize, sealed: &[u8]) -> Vec<u8> {
    let open = ron::to_string(open).unwrap_or_default();
    [format!("{GREETING}{VERSION}\n{open}\n").as_bytes(), sealed].concat()
}

pub fn unwrap<T: DeserializeOwned>(message: &[u8]) -> Result<(T, &[u8]), Trouble> {
    let garbled = || Trouble::refused("the other side does not speak basement's protocol");
    let mut lines = message.splitn(3, |&byte| byte == b'\n');
    let mut text = || lines.next().and_then(|line| str::from_utf8(line).ok());
    let version = text().and_then(|line| line.strip_prefix(GREETING)?.parse::<u32>().ok());
    match version.ok_or_else(garbled)? {
        VERSION => {}
        other => {
            return Err(Trouble::Refused(format!(
                "one side speaks version {other} of the protocol and the other version {VERSION}; \
                 install the same basement on both"
            )));
        }
    }
    let open = text().filter(|line| line.len() < OVERHEAD);
    let open = open.and_then(|line| ron::from_str(line).ok());
    open.zip(lines.next()).ok_or_else(garbled)
}

/// ChaCha20-Poly1305 under one key.
#[derive(Clone, Debug)]
pub struct Seal(LessSafeKey);

impl Seal {
    pub fn new(secret: Secret) -> Seal {
        let key = UnboundKey::new(&CHACHA20_POLY1305, &secret.0);
        Seal(LessSafeKey::new(key.expect("a secret is as long as a key")))
    }

    /// Only the host and those who hold the caller's capability can make this one.
    pub fn of(caller: &Caller, check: Secret) -> Seal {
        let numbers = [&caller.challenge.to_le_bytes()[..], &caller.token].concat();
        Seal::new(check.derive(&numbers))
    }

    /// No two texts may ever be sealed with the same `nonce`.
    pub fn close(&self, nonce: [u8; 12], mut text: Vec<u8>) -> Vec<u8> {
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

    pub fn close_piece(&self, way: Way, counter: u64, piece: Piece, bytes: &[u8]) -> Vec<u8> {
        self.close(nonce(way, counter), [&[piece as u8], bytes].concat())
    }

    pub fn open_piece(&self, way: Way, counter: u64, sealed: &[u8]) -> Option<(Piece, Vec<u8>)> {
        let text = self.open(nonce(way, counter), sealed)?;
        let (&first, bytes) = text.split_first()?;
        let piece = [Piece::Last, Piece::More, Piece::Pull].get(usize::from(first))?;
        Some((*piece, bytes.to_vec()))
    }
}

fn nonce(way: Way, counter: u64) -> [u8; 12] {
    let mut nonce = [way as u8; 12];
    nonce[..8].copy_from_slice(&counter.to_le_bytes());
    nonce
}
