//! Being called: the chapter's GETREQ and PUTREP.
//!
//! The porter lets no request by unless it is sealed with a capability of this host that
//! is still in force, and none twice. It keeps nothing of a caller before that is shown.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use async_nats::{Client, Message, Subject, Subscriber};
use futures_util::StreamExt;
use tokio::sync::mpsc::{self, UnboundedSender};

use super::envelope::{self, Address, Caller, LARGEST_MESSAGE, Piece, Seal, Stamp, Way};
use super::{Claim, Keyring, Reply, Request, Trouble, random};

/// Conversations at once, and the bytes of unfinished messages in all of them.
const CALLERS: usize = 4096;
const BUFFERED_BYTES: usize = 4 * LARGEST_MESSAGE;
/// Requests that are being worked on.
const OPEN_REQUESTS: usize = 256;
/// A conversation is forgotten after so much silence.
const MEMORY: Duration = Duration::from_secs(20);

/// Takes the reply to one request. Dropping it refuses the request.
#[derive(Debug)]
pub struct Responder {
    to: Option<Address>,
    replies: UnboundedSender<(Address, Reply)>,
}

impl Responder {
    pub fn send(mut self, reply: impl Into<Reply>) {
        self.finish(reply.into());
    }

    fn finish(&mut self, reply: Reply) {
        if let Some(to) = self.to.take() {
            let _ = self.replies.send((to, reply));
        }
    }
}

impl Drop for Responder {
    fn drop(&mut self) {
        self.finish(Trouble::Silent.into());
    }
}

#[derive(Debug)]
struct Conversation {
    seal: Seal,
    counter: u64,
    /// Where the answer to the latest request goes, and that answer once there is one.
    inbox: Subject,
    answer: Option<Vec<u8>>,
    request: Vec<u8>,
    /// The pieces of the reply that have not been pulled, last first.
    reply: Vec<Vec<u8>>,
    heard: Instant,
}

impl Conversation {
    fn bytes(&self) -> usize {
        self.request.len() + self.reply.iter().map(Vec::len).sum::<usize>()
    }

    /// Answers the latest request with the next piece of the reply, or an empty one.
    fn answer(&mut self) -> Vec<u8> {
        let bytes = self.reply.pop().unwrap_or_default();
        let piece = if self.reply.is_empty() {
            Piece::Last
        } else {
            Piece::More
        };
        let sealed = self
            .seal
            .close_piece(Way::Reply, self.counter, piece, &bytes);
        self.answer
            .insert(envelope::wrap(&Stamp::Sealed, &sealed))
            .clone()
    }
}

struct Porter<F> {
    keyring: Keyring,
    /// What a caller has to quote to be new. It changes whenever one is forgotten, so
    /// that the requests of that one cannot be played again.
    challenge: u64,
    conversations: HashMap<Caller, Conversation>,
    open_requests: usize,
    replies: UnboundedSender<(Address, Reply)>,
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
    let mut porter = Porter {
        keyring,
        challenge: u64::from_le_bytes(random()),
        conversations: HashMap::new(),
        open_requests: 0,
        replies,
        serve,
    };
    let mut sweep = tokio::time::interval(MEMORY / 4);
    loop {
        let answer = tokio::select! {
            message = messages.next() => match message {
                Some(message) => porter.hear(message),
                None => return,
            },
            Some((to, reply)) = finished.recv() => {
                porter.finish(&to, &reply, envelope::piece_bytes(&client))
            }
            _ = sweep.tick() => {
                porter.forget_the_silent();
                None
            }
        };
        if let Some((inbox, answer)) = answer {
            // A caller that hears nothing asks again.
            let _ = client.publish(inbox, answer.into()).await;
        }
    }
}

impl<F: FnMut(Claim, Request, Responder)> Porter<F> {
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
        let seal = Seal::of(
            caller,
            self.keyring.check(&caller.claim).ok_or_else(forged)?,
        );
        let (piece, bytes) = seal
            .open_piece(Way::Request, *counter, sealed)
            .ok_or_else(forged)?;
        self.keyring.honour(caller.claim.grant)?;

        let is_new = !self.conversations.contains_key(caller);
        if is_new && caller.challenge != self.challenge {
            return Ok(Some(envelope::wrap(&Stamp::Challenge(self.challenge), &[])));
        }
        self.check_room(is_new, piece)?;
        let talk = self
            .conversations
            .entry(caller.clone())
            .or_insert(Conversation {
                seal,
                counter: 0,
                inbox: inbox.clone(),
                answer: None,
                request: Vec::new(),
                reply: Vec::new(),
                heard: Instant::now(),
            });
        if *counter < talk.counter {
            return Ok(None);
        }
        (talk.inbox, talk.heard) = (inbox.clone(), Instant::now());
        if std::mem::replace(&mut talk.counter, *counter) == *counter {
            return Ok(talk.answer.clone());
        }
        talk.answer = None;
        if talk.request.len() + bytes.len() > LARGEST_MESSAGE {
            return Err(Trouble::refused("the request is too large"));
        }
        talk.request.extend(bytes);
        if piece != Piece::Last {
            return Ok(Some(talk.answer()));
        }
        let request = ron::de::from_bytes(&std::mem::take(&mut talk.request));
        let request = request.map_err(|_| Trouble::refused("the request cannot be read"))?;
        self.open_requests += 1;
        let (claim, replies) = (caller.claim.clone(), self.replies.clone());
        let to = Some(address);
        (self.serve)(claim, request, Responder { to, replies });
        Ok(None)
    }

    fn check_room(&self, is_new: bool, piece: Piece) -> Result<(), Trouble> {
        let buffered = || {
            self.conversations
                .values()
                .map(Conversation::bytes)
                .sum::<usize>()
        };
        let is_full = (is_new && self.conversations.len() >= CALLERS)
            || (piece == Piece::Last && self.open_requests >= OPEN_REQUESTS)
            || ((is_new || piece == Piece::More) && buffered() > BUFFERED_BYTES);
        match is_full {
            true => Err(Trouble::refused("its host has too many requests")),
            false => Ok(()),
        }
    }

    fn finish(&mut self, to: &Address, reply: &Reply, size: usize) -> Option<(Subject, Vec<u8>)> {
        self.open_requests -= 1;
        let talk = self.conversations.get_mut(&to.caller);
        let talk = talk.filter(|talk| talk.counter == to.counter)?;
        let text = ron::to_string(reply).unwrap_or_default();
        talk.reply = text
            .as_bytes()
            .chunks(size)
            .rev()
            .map(<[u8]>::to_vec)
            .collect();
        Some((talk.inbox.clone(), talk.answer()))
    }

    fn forget_the_silent(&mut self) {
        let known = self.conversations.len();
        self.conversations
            .retain(|_, talk| talk.heard.elapsed() < MEMORY);
        if self.conversations.len() < known {
            self.challenge = u64::from_le_bytes(random());
        }
    }
}
