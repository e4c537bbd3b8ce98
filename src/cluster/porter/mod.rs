//! Being called: the chapter's GETREQ and PUTREP.
//!
//! The porter lets no request by unless it is sealed with a capability of this host that
//! is still in force, and none twice. It keeps nothing of a caller before that is shown.

mod conversations;
#[cfg(test)]
mod tests;

use std::mem;
use std::time::Instant;

use async_nats::{Client, Message, Subject, Subscriber};
use futures_util::StreamExt;
use tokio::sync::mpsc::{self, UnboundedSender};

use super::envelope::{self, Address, LARGEST_MESSAGE, Piece, Seal, Stamp, Way};
use super::{Claim, Keyring, Reply, Request, Trouble};
use conversations::{Conversation, Conversations, MEMORY, Room};

/// Requests that are being worked on.
const OPEN_REQUESTS: usize = 256;

/// A request that is being worked on.
#[derive(Debug)]
struct Ticket {
    address: Address,
    bytes: usize,
}

/// Takes the reply to one request. Dropping it refuses the request.
#[derive(Debug)]
pub struct Responder {
    ticket: Option<Ticket>,
    replies: UnboundedSender<(Ticket, Reply)>,
}

impl Responder {
    /// One whose reply goes nowhere.
    pub fn unheard() -> Responder {
        Responder {
            ticket: None,
            replies: mpsc::unbounded_channel().0,
        }
    }

    pub fn send(mut self, reply: impl Into<Reply>) {
        self.finish(reply.into());
    }

    fn finish(&mut self, reply: Reply) {
        if let Some(ticket) = self.ticket.take() {
            let _ = self.replies.send((ticket, reply));
        }
    }
}

impl Drop for Responder {
    fn drop(&mut self) {
        self.finish(Trouble::Silent.into());
    }
}

struct Porter<F> {
    keyring: Keyring,
    conversations: Conversations,
    open_requests: usize,
    open_bytes: usize,
    replies: UnboundedSender<(Ticket, Reply)>,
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
    let mut porter = Porter::new(keyring, Room::default(), replies, serve);
    let mut sweep = tokio::time::interval(MEMORY / 4);
    loop {
        let answer = tokio::select! {
            message = messages.next() => match message {
                Some(message) => porter.hear(message),
                None => return,
            },
            Some((ticket, reply)) = finished.recv() => {
                porter.finish(ticket, &reply, envelope::piece_bytes(&client))
            }
            _ = sweep.tick() => {
                porter.conversations.forget_the_silent();
                None
            }
        };
        if let Some((inbox, answer)) = answer {
            // A caller that hears nothing asks again.
            let _ = client.publish(inbox, answer.into()).await;
        }
    }
}

fn overloaded() -> Trouble {
    Trouble::refused("its host has too many requests")
}

impl<F: FnMut(Claim, Request, Responder)> Porter<F> {
    fn new(
        keyring: Keyring,
        room: Room,
        replies: UnboundedSender<(Ticket, Reply)>,
        serve: F,
    ) -> Porter<F> {
        Porter {
            keyring,
            conversations: Conversations::new(room),
            open_requests: 0,
            open_bytes: 0,
            replies,
            serve,
        }
    }

    fn hear(&mut self, message: Message) -> Option<(Subject, Vec<u8>)> {
        // Nobody is to have this host publish, with its rights, to a subject of their choice.
        let inbox = message
            .reply
            .filter(|inbox| inbox.starts_with("_INBOX.") || inbox.starts_with("_R_."))?;
        let answer = self
            .admit(&message.payload, &inbox)
            .unwrap_or_else(|refusal| {
                Some(envelope::wrap(&Stamp::Refused(refusal.to_string()), &[]))
            });
        Some((inbox, answer?))
    }

    /// The answer to a message, unless there is none yet.
    fn admit(&mut self, message: &[u8], inbox: &Subject) -> Result<Option<Vec<u8>>, Trouble> {
        let (address, sealed): (Address, _) = envelope::unwrap(message)?;
        let Address { caller, counter } = &address;
        let forged = || Trouble::refused("the capability is not genuine");
        let check = self.keyring.check(&caller.claim).ok_or_else(forged)?;
        let seal = Seal::of(caller, check);
        let opened = seal.open_piece(Way::Request, *counter, sealed);
        let (piece, bytes) = opened.ok_or_else(forged)?;
        self.keyring.honour(caller.claim.grant)?;

        self.conversations.make_room();
        let is_full = match piece {
            Piece::More => !self.has_room_for(bytes.len()),
            Piece::Last => self.open_requests >= OPEN_REQUESTS,
            Piece::Pull => false,
        };
        let Conversations { all, challenge, .. } = &mut self.conversations;
        if !all.contains_key(caller) && caller.challenge != *challenge {
            return Ok(Some(envelope::wrap(&Stamp::Challenge(*challenge), &[])));
        }
        let talk = all.entry(caller.clone());
        let talk = talk.or_insert_with(|| Conversation::new(seal, inbox.clone()));
        if *counter < talk.counter {
            return Ok(None);
        }
        (talk.inbox, talk.heard) = (inbox.clone(), Instant::now());
        if *counter == talk.counter {
            return Ok(talk.answer.clone());
        }

        // The counter moves on even for a refusal, so that no later copy is acted on.
        (talk.counter, talk.answer) = (*counter, None);
        let mut request = mem::take(&mut talk.request);
        if is_full {
            return Err(overloaded());
        }
        if request.len() + bytes.len() > LARGEST_MESSAGE {
            return Err(Trouble::refused("the request is too large"));
        }
        request.extend(bytes);
        match piece {
            Piece::More => talk.request = request,
            Piece::Last => return self.open(address, &request).map(|()| None),
            Piece::Pull => {}
        }
        Ok(Some(talk.next_answer()))
    }

    fn open(&mut self, address: Address, text: &[u8]) -> Result<(), Trouble> {
        let unreadable = |_| Trouble::refused("the request cannot be read");
        let request = ron::de::from_bytes(text).map_err(unreadable)?;
        let (claim, bytes) = (address.caller.claim.clone(), text.len());
        self.open_requests += 1;
        self.open_bytes += bytes;
        let responder = Responder {
            ticket: Some(Ticket { address, bytes }),
            replies: self.replies.clone(),
        };
        (self.serve)(claim, request, responder);
        Ok(())
    }

    /// Whether more of a long message can be held. Those of one piece are bounded by their number.
    fn has_room_for(&self, bytes: usize) -> bool {
        let held = self.open_bytes + self.conversations.unfinished_bytes();
        held + bytes <= self.conversations.room.bytes
    }

    /// Cuts a reply into pieces of this size, and answers with the first.
    fn finish(&mut self, ticket: Ticket, reply: &Reply, size: usize) -> Option<(Subject, Vec<u8>)> {
        self.open_requests -= 1;
        self.open_bytes -= ticket.bytes;
        let mut text = ron::to_string(reply).unwrap_or_default();
        if text.len() > size && !self.has_room_for(text.len()) {
            text = ron::to_string(&Reply::from(overloaded())).unwrap_or_default();
        }
        let talk = self.conversations.all.get_mut(&ticket.address.caller);
        let talk = talk.filter(|talk| talk.counter == ticket.address.counter)?;
        let pieces = text.as_bytes().chunks(size);
        talk.reply = pieces.rev().map(<[u8]>::to_vec).collect();
        Some((talk.inbox.clone(), talk.next_answer()))
    }
}
