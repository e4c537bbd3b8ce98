//! What callers with a genuine capability can make the porter hold.

use std::sync::mpsc::{Receiver, channel};

use tokio::sync::mpsc::UnboundedReceiver;

use super::*;
use crate::envelope::Caller;
use crate::{Object, random};

const ROOM: Room = Room {
    conversations: 16,
    bytes: 10_000,
};
const PIECE: usize = 1000;

type Serve = Box<dyn FnMut(Claim, Request, Responder)>;

struct Lodge {
    porter: Porter<Serve>,
    requests: Receiver<Responder>,
    replies: UnboundedReceiver<(Ticket, Reply)>,
    _keys: tempfile::TempDir,
}

impl Lodge {
    fn new() -> Lodge {
        let keys = tempfile::tempdir().unwrap();
        let keyring = Keyring::open(keys.path(), "host").unwrap();
        let ((served, requests), (finished, replies)) = (channel(), mpsc::unbounded_channel());
        let serve: Serve = Box::new(move |_, _, responder| drop(served.send(responder)));
        Lodge {
            porter: Porter::new(keyring, ROOM, finished, serve),
            requests,
            replies,
            _keys: keys,
        }
    }

    fn caller(&mut self) -> Address {
        self.porter.conversations.make_room();
        let caller = Caller {
            claim: self.porter.keyring.own(Object::NODE).claim,
            challenge: self.porter.conversations.challenge,
            token: random(),
        };
        Address { caller, counter: 0 }
    }

    fn send(&mut self, from: &mut Address, piece: Piece, bytes: &[u8]) -> Result<(), Trouble> {
        from.counter += 1;
        let seal = Seal::of(&from.caller, self.porter.keyring.own(Object::NODE).check);
        let sealed = seal.close_piece(Way::Request, from.counter, piece, bytes);
        let message = envelope::wrap(from, &sealed);
        self.porter.admit(&message, &"_INBOX.x".into()).map(drop)
    }

    /// Asks, and is given a reply of so many bytes. False if the request is not let by.
    fn call(&mut self, from: &mut Address, bytes: usize) -> bool {
        self.send(from, Piece::Last, br#"Greet("x")"#).unwrap();
        let Ok(responder) = self.requests.try_recv() else {
            return false;
        };
        responder.send(Reply::Visit("x".repeat(bytes)));
        let (ticket, reply) = self.replies.try_recv().unwrap();
        self.porter.finish(ticket, &reply, PIECE).is_some()
    }

    #[track_caller]
    fn assert_within_room(&self) {
        let talks = &self.porter.conversations;
        let answers = talks.all.values().flat_map(|talk| &talk.answer);
        assert!(answers.map(Vec::len).sum::<usize>() <= ROOM.bytes + 2 * PIECE);
        assert!(talks.unfinished_bytes() <= ROOM.bytes);
        assert!(talks.all.len() <= ROOM.conversations + 1);
    }
}

#[test]
fn any_number_of_callers_is_served_one_after_another() {
    for reply in [1, PIECE - 100] {
        let mut lodge = Lodge::new();
        for _ in 0..10 * ROOM.conversations {
            let mut caller = lodge.caller();
            assert!(lodge.call(&mut caller, reply));
            lodge.assert_within_room();
        }
    }
}

#[test]
fn the_request_of_a_forgotten_caller_cannot_be_played_again() {
    let mut lodge = Lodge::new();
    let mut first = lodge.caller();
    assert!(lodge.call(&mut first.clone(), 1));
    for _ in 0..2 * ROOM.conversations {
        let mut caller = lodge.caller();
        lodge.call(&mut caller, 1);
    }
    assert!(!lodge.porter.conversations.all.contains_key(&first.caller));
    assert!(!lodge.call(&mut first, 1));
}

#[test]
fn replies_that_nobody_pulls_do_not_pile_up() {
    let mut lodge = Lodge::new();
    let mut callers = [(); 8].map(|()| lodge.caller());
    for bytes in [1, ROOM.bytes / 2] {
        for caller in &mut callers {
            assert!(lodge.call(caller, bytes));
            lodge.assert_within_room();
        }
    }
}

#[test]
fn no_kind_of_piece_piles_up() {
    for piece in [Piece::More, Piece::Pull] {
        let mut lodge = Lodge::new();
        let mut caller = lodge.caller();
        for _ in 0..100 {
            let _ = lodge.send(&mut caller, piece, &[b' '; PIECE]);
            lodge.assert_within_room();
        }
    }
}

#[test]
fn long_requests_take_up_room_until_they_are_answered_and_short_ones_pass_them() {
    let mut lodge = Lodge::new();
    let mut long = || {
        let mut caller = lodge.caller();
        (0..4).try_for_each(|_| lodge.send(&mut caller, Piece::More, &[b' '; PIECE]))?;
        lodge.send(&mut caller, Piece::Last, br#"Greet("x")"#)
    };
    assert_eq!(
        [long(), long(), long()],
        [Ok(()), Ok(()), Err(overloaded())]
    );
    let mut caller = lodge.caller();
    let short = lodge.send(&mut caller, Piece::Last, br#"Greet("x")"#);
    assert_eq!((short, lodge.requests.try_iter().count()), (Ok(()), 3));
}
