//! Calling a host: the chapter's TRANS.

use std::time::Duration;

use async_nats::connection::State;
use async_nats::{Client, RequestErrorKind};

use super::envelope::{self, Address, Caller, LARGEST_MESSAGE, Piece, Seal, Stamp, Way};
use super::{Capability, Reply, Request, Trouble, random};

/// A message is sent again after this long, so many times. The host acts on it once.
const PATIENCE: Duration = Duration::from_secs(1);
const ATTEMPTS: u32 = 8;

/// A conversation with the host of one capability.
#[derive(Debug)]
pub struct Line {
    client: Client,
    capability: Capability,
    address: Address,
}

impl Line {
    pub fn new(client: Client, capability: Capability) -> Line {
        let caller = Caller {
            claim: capability.claim.clone(),
            challenge: 0,
            token: random(),
        };
        Line {
            client,
            capability,
            address: Address { caller, counter: 0 },
        }
    }

    pub async fn call(&mut self, request: &Request) -> Result<Reply, Trouble> {
        let text = ron::to_string(request).unwrap_or_default();
        let answer = self.converse(text.as_bytes()).await;
        if answer.is_err() {
            // The host may hold half a message of this conversation.
            self.address.caller.token = random();
        }
        match ron::de::from_bytes(&answer?) {
            Ok(Reply::Refused(cause)) => Err(Trouble::Refused(cause)),
            Ok(reply) => Ok(reply),
            Err(_) => Err(Trouble::refused("the answer cannot be read")),
        }
    }

    async fn converse(&mut self, mut rest: &[u8]) -> Result<Vec<u8>, Trouble> {
        let too_large = || Trouble::Refused(format!("it is over {} MiB", LARGEST_MESSAGE >> 20));
        if rest.len() > LARGEST_MESSAGE {
            return Err(too_large());
        }
        let (size, mut may_begin) = (envelope::piece_bytes(&self.client), true);
        while rest.len() > size {
            self.exchange(Piece::More, &rest[..size], may_begin).await?;
            (rest, may_begin) = (&rest[size..], false);
        }
        let (mut piece, mut answer) = self.exchange(Piece::Last, rest, may_begin).await?;
        while piece == Piece::More {
            let next = self.exchange(Piece::Pull, &[], false).await?;
            if next.1.is_empty() || answer.len() > LARGEST_MESSAGE {
                return Err(too_large());
            }
            piece = next.0;
            answer.extend(next.1);
        }
        Ok(answer)
    }

    /// Sends one piece. `may_begin` says that a host who has forgotten us has missed nothing.
    async fn exchange(
        &mut self,
        piece: Piece,
        bytes: &[u8],
        mut may_begin: bool,
    ) -> Result<(Piece, Vec<u8>), Trouble> {
        self.address.counter += 1;
        let counter = self.address.counter;
        for _ in 0..ATTEMPTS {
            let seal = Seal::of(&self.address.caller, self.capability.check);
            let sealed = seal.close_piece(Way::Request, counter, piece, bytes);
            let Some(message) = self.send(envelope::wrap(&self.address, &sealed)).await? else {
                may_begin = false;
                continue;
            };
            match envelope::unwrap(&message)? {
                (Stamp::Sealed, sealed) => {
                    let forged =
                        || Trouble::refused("the answer is not from the capability's host");
                    return seal
                        .open_piece(Way::Reply, counter, sealed)
                        .ok_or_else(forged);
                }
                (Stamp::Challenge(number), _) if may_begin => {
                    self.address.caller.challenge = number
                }
                (Stamp::Challenge(_), _) => break,
                (Stamp::Refused(cause), _) => return Err(Trouble::Refused(cause)),
            }
        }
        Err(Trouble::Silent)
    }

    /// The answer to a message, if one comes in time.
    async fn send(&self, message: Vec<u8>) -> Result<Option<Vec<u8>>, Trouble> {
        if self.client.connection_state() != State::Connected {
            return Err(Trouble::NoServer);
        }
        let subject = envelope::subject(self.capability.claim.port);
        let request = self.client.request(subject, message.into());
        match tokio::time::timeout(PATIENCE, request).await {
            Ok(Ok(answer)) => Ok(Some(answer.payload.into())),
            Ok(Err(error)) if error.kind() == RequestErrorKind::NoResponders => Err(Trouble::Away),
            Ok(Err(_)) => Err(Trouble::NoServer),
            Err(_) => Ok(None),
        }
    }
}
