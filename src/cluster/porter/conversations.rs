//! What the porter remembers of its callers, and how much of that it may hold.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use async_nats::Subject;

use crate::envelope::{self, Caller, LARGEST_MESSAGE, Piece, Seal, Stamp, Way};
use crate::random;

/// A conversation is forgotten after so much silence.
pub const MEMORY: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub conversations: usize,
    /// For the answers that are kept to be repeated, and as much again for the messages
    /// that take several pieces.
    pub bytes: usize,
}

impl Default for Room {
    fn default() -> Room {
        Room {
            conversations: 4096,
            bytes: 4 * LARGEST_MESSAGE,
        }
    }
}

#[derive(Debug)]
pub struct Conversation {
    seal: Seal,
    pub counter: u64,
    /// Where the answer to the latest message goes, and that answer once there is one.
    pub inbox: Subject,
    pub answer: Option<Vec<u8>>,
    /// The pieces of the request that have come so far.
    pub request: Vec<u8>,
    /// The pieces of the reply that have not been pulled, last first.
    pub reply: Vec<Vec<u8>>,
    pub heard: Instant,
}

impl Conversation {
    pub fn new(seal: Seal, inbox: Subject) -> Conversation {
        Conversation {
            seal,
            counter: 0,
            inbox,
            answer: None,
            request: Vec::new(),
            reply: Vec::new(),
            heard: Instant::now(),
        }
    }

    /// Answers the latest message with the next piece of the reply, or an empty one.
    pub fn next_answer(&mut self) -> Vec<u8> {
        let bytes = self.reply.pop().unwrap_or_default();
        let piece = match self.reply.is_empty() {
            true => Piece::Last,
            false => Piece::More,
        };
        let sealed = self
            .seal
            .close_piece(Way::Reply, self.counter, piece, &bytes);
        let answer = envelope::wrap(&Stamp::Sealed, &sealed);
        self.answer.insert(answer).clone()
    }
}

#[derive(Debug)]
pub struct Conversations {
    pub all: HashMap<Caller, Conversation>,
    /// What a caller has to quote to be new. It changes whenever one is forgotten, so
    /// that the requests of that one cannot be played again.
    pub challenge: u64,
    pub room: Room,
}

impl Conversations {
    pub fn new(room: Room) -> Conversations {
        Conversations {
            all: HashMap::new(),
            challenge: u64::from_le_bytes(random()),
            room,
        }
    }

    /// The bytes of the requests and replies that are half way across.
    pub fn unfinished_bytes(&self) -> usize {
        let pieces = self.all.values();
        let pieces = pieces.flat_map(|talk| talk.reply.iter().chain([&talk.request]));
        pieces.map(Vec::len).sum()
    }

    /// Forgets the older half if there are too many. Most are over, and the others begin again.
    pub fn make_room(&mut self) {
        let answers = self.all.values().flat_map(|talk| &talk.answer);
        let bytes: usize = answers.map(Vec::len).sum();
        if self.all.len() > self.room.conversations || bytes > self.room.bytes {
            let mut times: Vec<Instant> = self.all.values().map(|talk| talk.heard).collect();
            let middle = times.len() / 2;
            let median = *times.select_nth_unstable(middle).1;
            self.keep_only(|talk| talk.heard >= median);
        }
    }

    pub fn forget_the_silent(&mut self) {
        self.keep_only(|talk| talk.heard.elapsed() < MEMORY);
    }

    fn keep_only(&mut self, is_kept: impl Fn(&Conversation) -> bool) {
        let known = self.all.len();
        self.all.retain(|_, talk| is_kept(talk));
        if self.all.len() < known {
            self.challenge = u64::from_le_bytes(random());
        }
    }
}
