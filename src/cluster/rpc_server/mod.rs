//! The server's side of a remote procedure call: the chapter's GETREQ and PUTREP.
//!
//! It accepts a request only if that is encrypted with a valid capability of this host,
//! and never twice. It keeps no state for a caller who has not shown such a capability.

mod conversations;
#[cfg(test)]
mod tests;

use std::mem;
use std::time::Instant;

use async_nats::{Client, Message, Subject, Subscriber};
use basement_image::codec::{from_ron, to_ron};
use futures_util::StreamExt;
use tokio::sync::mpsc::{self, UnboundedSender};

use super::envelope::{
    self, Cipher, Direction, Fragment, LARGEST_MESSAGE, ReplyHeader, RequestHeader,
};
use super::{Claim, ClusterError, Keyring, Reply, Request};
use conversations::{Conversation, Conversations, IDLE_TIMEOUT, Limits};

/// How many requests may be worked on at a time.
const OPEN_REQUESTS: usize = 256;

/// A request that is being worked on.
#[derive(Debug)]
struct OpenRequest {
    header: RequestHeader,
    bytes: usize,
}

/// Takes the reply to one request. Dropping it refuses the request.
#[derive(Debug)]
pub struct Responder {
    open_request: Option<OpenRequest>,
    replies: UnboundedSender<(OpenRequest, Reply)>,
}

impl Responder {
    /// A responder whose reply goes nowhere, for tests.
    pub fn detached() -> Responder {
        Responder {
            open_request: None,
            replies: mpsc::unbounded_channel().0,
        }
    }

    pub fn send(mut self, reply: impl Into<Reply>) {
        self.finish(reply.into());
    }

    fn finish(&mut self, reply: Reply) {
        if let Some(open_request) = self.open_request.take() {
            let _ = self.replies.send((open_request, reply));
        }
    }
}

impl Drop for Responder {
    fn drop(&mut self) {
        self.finish(ClusterError::NoAnswer.into());
    }
}

struct RpcServer<F> {
    keyring: Keyring,
    conversations: Conversations,
    open_requests: usize,
    open_bytes: usize,
    replies: UnboundedSender<(OpenRequest, Reply)>,
    serve: F,
}

/// Hands each genuine request to `serve`, for as long as the subscription lasts.
pub async fn run(
    client: Client,
    mut messages: Subscriber,
    keyring: Keyring,
    serve: impl FnMut(Claim, Request, Responder),
) {
    let (replies, mut finished) = mpsc::unbounded_channel();
    let mut server = RpcServer::new(keyring, Limits::default(), replies, serve);
    let mut sweep = tokio::time::interval(IDLE_TIMEOUT / 4);
    loop {
        let answer = tokio::select! {
            message = messages.next() => match message {
                Some(message) => server.receive(message),
                None => return,
            },
            Some((open_request, reply)) = finished.recv() => {
                server.finish(open_request, &reply, envelope::fragment_bytes(&client))
            }
            _ = sweep.tick() => {
                server.conversations.forget_idle();
                None
            }
        };
        if let Some((inbox, answer)) = answer {
            // A caller that hears nothing asks again.
            let _ = client.publish(inbox, answer.into()).await;
        }
    }
}

fn overloaded() -> ClusterError {
    ClusterError::refused("its host has too many requests")
}

impl<F: FnMut(Claim, Request, Responder)> RpcServer<F> {
    fn new(
        keyring: Keyring,
        limits: Limits,
        replies: UnboundedSender<(OpenRequest, Reply)>,
        serve: F,
    ) -> RpcServer<F> {
        RpcServer {
            keyring,
            conversations: Conversations::new(limits),
            open_requests: 0,
            open_bytes: 0,
            replies,
            serve,
        }
    }

    fn receive(&mut self, message: Message) -> Option<(Subject, Vec<u8>)> {
        // Replies go only to inboxes, or a caller could use this host's NATS rights to
        // publish on any subject.
        let inbox = message
            .reply
            .filter(|inbox| inbox.starts_with("_INBOX.") || inbox.starts_with("_R_."))?;
        let answer = self
            .admit(&message.payload, &inbox)
            .unwrap_or_else(|refusal| {
                Some(envelope::wrap(
                    &ReplyHeader::Refused(refusal.to_string()),
                    &[],
                ))
            });
        Some((inbox, answer?))
    }

    /// The answer to a message, unless there is none yet.
    fn admit(&mut self, message: &[u8], inbox: &Subject) -> Result<Option<Vec<u8>>, ClusterError> {
        let (header, sealed): (RequestHeader, _) = envelope::unwrap(message)?;
        let RequestHeader { caller, counter } = &header;
        let forged = || ClusterError::refused("the capability is not genuine");
        let check = self.keyring.check(&caller.claim).ok_or_else(forged)?;
        let cipher = Cipher::of(caller, check);
        let opened = cipher.open_fragment(Direction::Request, *counter, sealed);
        let (fragment, bytes) = opened.ok_or_else(forged)?;
        self.keyring.require_in_force(caller.claim.grant)?;

        self.conversations.make_room();
        let is_full = match fragment {
            Fragment::More => !self.has_room_for(bytes.len()),
            Fragment::Last => self.open_requests >= OPEN_REQUESTS,
            Fragment::Pull => false,
        };
        let Conversations { all, challenge, .. } = &mut self.conversations;
        if !all.contains_key(caller) && caller.challenge != *challenge {
            return Ok(Some(envelope::wrap(
                &ReplyHeader::Challenge(*challenge),
                &[],
            )));
        }
        let conversation = all.entry(caller.clone());
        let conversation = conversation.or_insert_with(|| Conversation::new(cipher, inbox.clone()));
        if *counter < conversation.counter {
            return Ok(None);
        }
        (conversation.inbox, conversation.last_heard) = (inbox.clone(), Instant::now());
        if *counter == conversation.counter {
            return Ok(conversation.answer.clone());
        }

        // The counter moves on even for a refusal, so that no later copy is acted on.
        (conversation.counter, conversation.answer) = (*counter, None);
        let mut request = mem::take(&mut conversation.request);
        if is_full {
            return Err(overloaded());
        }
        if request.len() + bytes.len() > LARGEST_MESSAGE {
            return Err(ClusterError::refused("the request is too large"));
        }
        request.extend(bytes);
        match fragment {
            Fragment::More => conversation.request = request,
            Fragment::Last => return self.open(header, &request).map(|()| None),
            Fragment::Pull => {}
        }
        Ok(Some(conversation.next_answer()))
    }

    fn open(&mut self, header: RequestHeader, text: &[u8]) -> Result<(), ClusterError> {
        let unreadable = || ClusterError::refused("the request cannot be read");
        let request = from_ron(text).ok_or_else(unreadable)?;
        let (claim, bytes) = (header.caller.claim.clone(), text.len());
        self.open_requests += 1;
        self.open_bytes += bytes;
        let responder = Responder {
            open_request: Some(OpenRequest { header, bytes }),
            replies: self.replies.clone(),
        };
        (self.serve)(claim, request, responder);
        Ok(())
    }

    /// Whether more of a long message can be held. `OPEN_REQUESTS` bounds the short ones.
    fn has_room_for(&self, bytes: usize) -> bool {
        let held = self.open_bytes + self.conversations.unfinished_bytes();
        held + bytes <= self.conversations.limits.bytes
    }

    /// Cuts a reply into fragments of this size, and answers with the first.
    fn finish(
        &mut self,
        open_request: OpenRequest,
        reply: &Reply,
        size: usize,
    ) -> Option<(Subject, Vec<u8>)> {
        self.open_requests -= 1;
        self.open_bytes -= open_request.bytes;
        let mut text = to_ron(reply);
        if text.len() > size && !self.has_room_for(text.len()) {
            text = to_ron(&Reply::from(overloaded()));
        }
        let conversation = self.conversations.all.get_mut(&open_request.header.caller);
        let conversation = conversation
            .filter(|conversation| conversation.counter == open_request.header.counter)?;
        let fragments = text.as_bytes().chunks(size);
        conversation.reply = fragments.rev().map(<[u8]>::to_vec).collect();
        Some((conversation.inbox.clone(), conversation.next_answer()))
    }
}
