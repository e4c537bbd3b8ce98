//! What the system has answered: written down in a live session, and read out in a replay.
//!
//! Each question has a queue of its own, and what is read from a file is a stream. So a release
//! that asks in another order, or reads with another buffer, still gets the right replies.

use std::collections::VecDeque;
use std::sync::Arc;

use basement_image::recording::{Answer, Ask, Bytes, Recording, Reply};
use rustc_hash::FxHashMap;

type Question = (Ask, String);

/// Tells apart the files that have been opened.
pub type Handle = u64;

/// The answers so far.
#[derive(Debug, Default)]
pub struct Log {
    answers: Vec<Answer>,
    /// Where each question's latest answer is.
    latest: FxHashMap<Question, usize>,
    /// For each path, the stretch that is being read.
    reading: FxHashMap<String, (Handle, Vec<u8>)>,
    pub bytes: usize,
}

impl Log {
    pub fn add(&mut self, ask: Ask, about: &str, reply: Reply) {
        self.end_stretch(about);
        self.push(ask, about, reply);
    }

    /// Adds the result of one read. No bytes are the end of the file.
    pub fn add_read(&mut self, handle: Handle, path: &str, bytes: &[u8]) {
        if self.reading.get(path).is_some_and(|it| it.0 != handle) {
            self.end_stretch(path);
        }
        let (_, mut stretch) = self.reading.remove(path).unwrap_or_default();
        if bytes.is_empty() {
            self.bytes -= stretch.len();
            return self.push(Ask::Read, path, Reply::Rest(Bytes(stretch)));
        }
        self.bytes += bytes.len();
        stretch.extend(bytes);
        self.reading.insert(path.to_owned(), (handle, stretch));
    }

    fn end_stretch(&mut self, path: &str) {
        if let Some((_, stretch)) = self.reading.remove(path) {
            self.bytes -= stretch.len();
            self.push(Ask::Read, path, Reply::Part(Bytes(stretch)));
        }
    }

    fn push(&mut self, ask: Ask, about: &str, reply: Reply) {
        let question = (ask, about.to_owned());
        let latest = self.latest.get(&question);
        if let Some(latest) = latest.map(|&index| &mut self.answers[index])
            && latest.reply == reply
            && may_repeat(&reply)
        {
            latest.repeats += 1;
            return;
        }
        self.bytes += size_of::<Answer>() + 2 * about.len() + heap_bytes(&reply);
        self.latest.insert(question, self.answers.len());
        self.answers.push(Answer {
            ask,
            about: about.to_owned(),
            reply,
            repeats: 0,
        });
    }

    /// All answers, with the stretches that are still being read.
    pub fn answers(&self) -> Vec<Answer> {
        let mut paths: Vec<&String> = self.reading.keys().collect();
        paths.sort();
        let unfinished = paths.into_iter().map(|path| Answer {
            ask: Ask::Read,
            about: path.clone(),
            reply: Reply::Part(Bytes(self.reading[path].1.clone())),
            repeats: 0,
        });
        self.answers.iter().cloned().chain(unfinished).collect()
    }
}

/// Repeats of a part would let a small recording stand for an endless file.
fn may_repeat(reply: &Reply) -> bool {
    !matches!(reply, Reply::Part(_))
}

fn heap_bytes(reply: &Reply) -> usize {
    match reply {
        Reply::Nothing | Reply::Number(_) | Reply::Metadata { .. } => 0,
        Reply::Text(text) | Reply::Error(_, text) => text.len(),
        Reply::List(names) => names.iter().map(|it| size_of_val(it) + it.len()).sum(),
        Reply::Part(bytes) | Reply::Rest(bytes) => bytes.0.len(),
    }
}

/// The answers that a replay has yet to be given.
#[derive(Debug)]
pub struct Queues {
    recording: Arc<Recording>,
    queues: FxHashMap<Question, Queue>,
}

#[derive(Debug, Default)]
struct Queue {
    /// Places among the recording's answers.
    answers: VecDeque<usize>,
    /// How often the first of them has been given, and how many of its bytes since.
    given: u64,
    read: usize,
}

impl Queue {
    fn move_on(&mut self, answer: &Answer) {
        (self.given, self.read) = (self.given + 1, 0);
        if self.given > answer.repeats || !may_repeat(&answer.reply) {
            self.answers.pop_front();
            self.given = 0;
        }
    }
}

impl Queues {
    pub fn of(recording: Arc<Recording>) -> Queues {
        let mut queues: FxHashMap<Question, Queue> = FxHashMap::default();
        for (index, answer) in recording.answers.iter().enumerate() {
            let queue = queues.entry((answer.ask, answer.about.clone()));
            queue.or_default().answers.push_back(index);
        }
        Queues { recording, queues }
    }

    /// The next reply. The last one stands for good. `None` if this was never asked.
    pub fn reply(&mut self, ask: Ask, about: &str) -> Option<Reply> {
        let mut question = (Ask::Read, about.to_owned());
        if let Some(reads) = self.queues.get_mut(&question).filter(|it| it.read > 0) {
            reads.move_on(&self.recording.answers[reads.answers[0]]);
        }
        question.0 = ask;
        let queue = self.queues.get_mut(&question)?;
        let answer = &self.recording.answers[*queue.answers.front()?];
        if queue.answers.len() > 1 {
            queue.move_on(answer);
        }
        Some(answer.reply.clone())
    }

    /// Reads on in a file, or gives the reply that stands in the way.
    pub fn read(&mut self, path: &str, buffer: &mut [u8]) -> Result<usize, Reply> {
        let queue = self.queues.get_mut(&(Ask::Read, path.to_owned()));
        let Some(queue) = queue.filter(|queue| !queue.answers.is_empty()) else {
            return Ok(0);
        };
        let answer = &self.recording.answers[queue.answers[0]];
        let (Reply::Part(Bytes(bytes)) | Reply::Rest(Bytes(bytes))) = &answer.reply else {
            queue.move_on(answer);
            return Err(answer.reply.clone());
        };
        let count = buffer.len().min(bytes.len() - queue.read);
        buffer[..count].copy_from_slice(&bytes[queue.read..][..count]);
        queue.read += count;
        let meets_end = matches!(answer.reply, Reply::Rest(_));
        if queue.read == bytes.len() && (count == 0 || !meets_end) {
            queue.move_on(answer);
        }
        Ok(count)
    }
}
