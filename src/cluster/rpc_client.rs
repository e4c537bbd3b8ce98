//! The client's side of a remote procedure call: the chapter's TRANS.

use std::time::Duration;

use async_nats::connection::State;
use async_nats::{Client, RequestErrorKind};
use basement_image::codec::{from_ron, to_ron};

use super::envelope::{
    self, Caller, Cipher, Direction, Fragment, LARGEST_MESSAGE, ReplyHeader, RequestHeader,
};
use super::{Capability, ClusterError, Reply, Request, random};

/// A message without an answer is sent again after this long. The host acts on it only once.
const RETRY_AFTER: Duration = Duration::from_secs(1);
const ATTEMPTS: u32 = 8;

/// A conversation with the host of one capability.
#[derive(Debug)]
pub struct RpcClient {
    client: Client,
    capability: Capability,
    header: RequestHeader,
}

impl RpcClient {
    pub(crate) fn new(client: Client, capability: Capability) -> RpcClient {
        let caller = Caller {
            claim: capability.claim.clone(),
            challenge: 0,
            token: random(),
        };
        RpcClient {
            client,
            capability,
            header: RequestHeader { caller, counter: 0 },
        }
    }

    pub(crate) async fn call(&mut self, request: &Request) -> Result<Reply, ClusterError> {
        let text = to_ron(request);
        let answer = self.converse(text.as_bytes()).await;
        if answer.is_err() {
            // The host may hold half a message of this conversation, so a new one begins.
            self.header.caller.token = random();
        }
        match from_ron(&answer?) {
            Some(Reply::Refused(cause)) => Err(ClusterError::Refused(cause)),
            Some(reply) => Ok(reply),
            None => Err(ClusterError::refused("the answer cannot be read")),
        }
    }

    /// Sends a request and fetches its reply, each in as many fragments as it needs.
    async fn converse(&mut self, mut rest: &[u8]) -> Result<Vec<u8>, ClusterError> {
        let too_large =
            || ClusterError::Refused(format!("it is over {} MiB", LARGEST_MESSAGE >> 20));
        if rest.len() > LARGEST_MESSAGE {
            return Err(too_large());
        }
        let (size, mut may_begin) = (envelope::fragment_bytes(&self.client), true);
        while rest.len() > size {
            self.exchange(Fragment::More, &rest[..size], may_begin)
                .await?;
            (rest, may_begin) = (&rest[size..], false);
        }
        let (mut fragment, mut answer) = self.exchange(Fragment::Last, rest, may_begin).await?;
        while fragment == Fragment::More {
            let next = self.exchange(Fragment::Pull, &[], false).await?;
            if next.1.is_empty() || answer.len() > LARGEST_MESSAGE {
                return Err(too_large());
            }
            fragment = next.0;
            answer.extend(next.1);
        }
        Ok(answer)
    }

    /// Sends one fragment. With `may_begin` the host has seen no part of this request, so
    /// it is safe to answer its challenge and start a new conversation.
    async fn exchange(
        &mut self,
        fragment: Fragment,
        bytes: &[u8],
        mut may_begin: bool,
    ) -> Result<(Fragment, Vec<u8>), ClusterError> {
        self.header.counter += 1;
        let counter = self.header.counter;
        for _ in 0..ATTEMPTS {
            let cipher = Cipher::of(&self.header.caller, self.capability.check);
            let sealed = cipher.seal_fragment(Direction::Request, counter, fragment, bytes);
            let Some(message) = self.send(envelope::wrap(&self.header, &sealed)).await? else {
                may_begin = false;
                continue;
            };
            match envelope::unwrap(&message)? {
                (ReplyHeader::Sealed, sealed) => {
                    let forged =
                        || ClusterError::refused("the answer is not from the capability's host");
                    return cipher
                        .open_fragment(Direction::Reply, counter, sealed)
                        .ok_or_else(forged);
                }
                (ReplyHeader::Challenge(number), _) if may_begin => {
                    self.header.caller.challenge = number
                }
                (ReplyHeader::Challenge(_), _) => break,
                (ReplyHeader::Refused(cause), _) => return Err(ClusterError::Refused(cause)),
            }
        }
        Err(ClusterError::NoAnswer)
    }

    /// The answer to a message, if one comes in time.
    async fn send(&self, message: Vec<u8>) -> Result<Option<Vec<u8>>, ClusterError> {
        if self.client.connection_state() != State::Connected {
            return Err(ClusterError::NoServer);
        }
        let subject = envelope::subject(self.capability.claim.port);
        let request = self.client.request(subject, message.into());
        match tokio::time::timeout(RETRY_AFTER, request).await {
            Ok(Ok(answer)) => Ok(Some(answer.payload.into())),
            Ok(Err(error)) if error.kind() == RequestErrorKind::NoResponders => {
                Err(ClusterError::HostAway)
            }
            Ok(Err(_)) => Err(ClusterError::NoServer),
            Err(_) => Ok(None),
        }
    }
}
