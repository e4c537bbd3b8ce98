//! The RPC server's state for each caller, and the limits on it.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use async_nats::Subject;

use crate::envelope::{self, Caller, Cipher, Direction, Fragment, LARGEST_MESSAGE, ReplyHeader};
use crate::random_u64;

/// A conversation is forgotten after so much silence.
pub const IDLE_TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub conversations: usize,
    /// The limit for the answers that are kept to be sent again, and separately for the
    /// messages that take several fragments.
    pub bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            conversations: 4096,
            bytes: 4 * LARGEST_MESSAGE,
        }
    }
}

#[derive(Debug)]
pub struct Conversation {
    cipher: Cipher,
    /// That of the latest message.
    pub counter: u64,
    /// Where the answer to the latest message goes, and that answer once there is one.
    pub inbox: Subject,
    pub answer: Option<Vec<u8>>,
    /// The fragments of the request that have come so far.
    pub request: Vec<u8>,
    /// The fragments of the reply that have not been pulled, last first.
    pub reply: Vec<Vec<u8>>,
    pub last_heard: Instant,
}

impl Conversation {
    pub fn new(cipher: Cipher, inbox: Subject) -> Conversation {
        Conversation {
            cipher,
            counter: 0,
            inbox,
            answer: None,
            request: Vec::new(),
            reply: Vec::new(),
            last_heard: Instant::now(),
        }
    }

    /// Answers the latest message with the next fragment of the reply, or an empty one.
    pub fn next_answer(&mut self) -> Vec<u8> {
        let bytes = self.reply.pop().unwrap_or_default();
        let fragment = match self.reply.is_empty() {
            true => Fragment::Last,
            false => Fragment::More,
        };
        let sealed = self
            .cipher
            .seal_fragment(Direction::Reply, self.counter, fragment, &bytes);
        let answer = envelope::wrap(&ReplyHeader::Sealed, &sealed);
        self.answer.insert(answer).clone()
    }
}

#[derive(Debug)]
pub struct Conversations {
    pub all: HashMap<Caller, Conversation>,
    /// The number that a caller has to quote to begin a conversation. It changes whenever
    /// a conversation is forgotten, so that its requests cannot be replayed.
    pub challenge: u64,
    pub limits: Limits,
}

impl Conversations {
    pub fn new(limits: Limits) -> Conversations {
        Conversations {
            all: HashMap::new(),
            challenge: random_u64(),
            limits,
        }
    }

    /// The bytes of the requests and replies that have been transferred in part.
    pub fn unfinished_bytes(&self) -> usize {
        let fragments = self.all.values();
        let fragments = fragments
            .flat_map(|conversation| conversation.reply.iter().chain([&conversation.request]));
        fragments.map(Vec::len).sum()
    }

    /// Forgets the older half if there are too many. Most of those have ended, and the
    /// other callers begin again.
    pub fn make_room(&mut self) {
        let answers = self
            .all
            .values()
            .flat_map(|conversation| &conversation.answer);
        let bytes: usize = answers.map(Vec::len).sum();
        if self.all.len() > self.limits.conversations || bytes > self.limits.bytes {
            let mut times: Vec<Instant> = self
                .all
                .values()
                .map(|conversation| conversation.last_heard)
                .collect();
            let middle = times.len() / 2;
            let median = *times.select_nth_unstable(middle).1;
            self.keep_only(|conversation| conversation.last_heard >= median);
        }
    }

    pub fn forget_idle(&mut self) {
        self.keep_only(|conversation| conversation.last_heard.elapsed() < IDLE_TIMEOUT);
    }

    fn keep_only(&mut self, is_kept: impl Fn(&Conversation) -> bool) {
        let known = self.all.len();
        self.all.retain(|_, conversation| is_kept(conversation));
        if self.all.len() < known {
            self.challenge = random_u64();
        }
    }
}
