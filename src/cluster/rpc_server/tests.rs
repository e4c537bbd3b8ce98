//! What callers with a genuine capability can make the RPC server hold.

use std::sync::mpsc::{Receiver, channel};

use tokio::sync::mpsc::UnboundedReceiver;

use super::*;
use crate::envelope::Caller;
use crate::{Object, random};

const LIMITS: Limits = Limits {
    conversations: 16,
    bytes: 10_000,
};
const FRAGMENT: usize = 1000;

type Serve = Box<dyn FnMut(Claim, Request, Responder)>;

struct Fixture {
    server: RpcServer<Serve>,
    requests: Receiver<Responder>,
    replies: UnboundedReceiver<(OpenRequest, Reply)>,
    _keys: tempfile::TempDir,
}

impl Fixture {
    fn new() -> Fixture {
        let keys = tempfile::tempdir().unwrap();
        let keyring = Keyring::open(keys.path(), "host").unwrap();
        let ((served, requests), (finished, replies)) = (channel(), mpsc::unbounded_channel());
        let serve: Serve = Box::new(move |_, _, responder| drop(served.send(responder)));
        Fixture {
            server: RpcServer::new(keyring, LIMITS, finished, serve),
            requests,
            replies,
            _keys: keys,
        }
    }

    fn caller(&mut self) -> RequestHeader {
        self.server.conversations.make_room();
        let caller = Caller {
            claim: self.server.keyring.own(Object::NODE).claim,
            challenge: self.server.conversations.challenge,
            token: random(),
        };
        RequestHeader { caller, counter: 0 }
    }

    fn send(
        &mut self,
        from: &mut RequestHeader,
        fragment: Fragment,
        bytes: &[u8],
    ) -> Result<(), ClusterError> {
        from.counter += 1;
        let cipher = Cipher::of(&from.caller, self.server.keyring.own(Object::NODE).check);
        let sealed = cipher.seal_fragment(Direction::Request, from.counter, fragment, bytes);
        let message = envelope::wrap(from, &sealed);
        self.server.admit(&message, &"_INBOX.x".into()).map(drop)
    }

    /// Asks, and is given a reply of so many bytes. False if the request is not accepted.
    fn call(&mut self, from: &mut RequestHeader, bytes: usize) -> bool {
        self.send(from, Fragment::Last, br#"Greet("x")"#).unwrap();
        let Ok(responder) = self.requests.try_recv() else {
            return false;
        };
        responder.send(Reply::Visit("x".repeat(bytes)));
        let (open_request, reply) = self.replies.try_recv().unwrap();
        self.server.finish(open_request, &reply, FRAGMENT).is_some()
    }

    #[track_caller]
    fn assert_within_limits(&self) {
        let conversations = &self.server.conversations;
        let answers = conversations
            .all
            .values()
            .flat_map(|conversation| &conversation.answer);
        assert!(answers.map(Vec::len).sum::<usize>() <= LIMITS.bytes + 2 * FRAGMENT);
        assert!(conversations.unfinished_bytes() <= LIMITS.bytes);
        assert!(conversations.all.len() <= LIMITS.conversations + 1);
    }
}

#[test]
fn any_number_of_callers_is_served_one_after_another() {
    for reply in [1, FRAGMENT - 100] {
        let mut fixture = Fixture::new();
        for _ in 0..10 * LIMITS.conversations {
            let mut caller = fixture.caller();
            assert!(fixture.call(&mut caller, reply));
            fixture.assert_within_limits();
        }
    }
}

#[test]
fn the_request_of_a_forgotten_caller_cannot_be_played_again() {
    let mut fixture = Fixture::new();
    let mut first = fixture.caller();
    assert!(fixture.call(&mut first.clone(), 1));
    for _ in 0..2 * LIMITS.conversations {
        let mut caller = fixture.caller();
        fixture.call(&mut caller, 1);
    }
    assert!(!fixture.server.conversations.all.contains_key(&first.caller));
    assert!(!fixture.call(&mut first, 1));
}

#[test]
fn replies_that_nobody_pulls_do_not_pile_up() {
    let mut fixture = Fixture::new();
    let mut callers = [(); 8].map(|()| fixture.caller());
    for bytes in [1, LIMITS.bytes / 2] {
        for caller in &mut callers {
            assert!(fixture.call(caller, bytes));
            fixture.assert_within_limits();
        }
    }
}

#[test]
fn no_kind_of_fragment_piles_up() {
    for fragment in [Fragment::More, Fragment::Pull] {
        let mut fixture = Fixture::new();
        let mut caller = fixture.caller();
        for _ in 0..100 {
            let _ = fixture.send(&mut caller, fragment, &[b' '; FRAGMENT]);
            fixture.assert_within_limits();
        }
    }
}

#[test]
fn long_requests_take_up_room_until_they_are_answered_and_short_ones_pass_them() {
    let mut fixture = Fixture::new();
    let mut long = || {
        let mut caller = fixture.caller();
        (0..4).try_for_each(|_| fixture.send(&mut caller, Fragment::More, &[b' '; FRAGMENT]))?;
        fixture.send(&mut caller, Fragment::Last, br#"Greet("x")"#)
    };
    assert_eq!(
        [long(), long(), long()],
        [Ok(()), Ok(()), Err(overloaded())]
    );
    let mut caller = fixture.caller();
    let short = fixture.send(&mut caller, Fragment::Last, br#"Greet("x")"#);
    assert_eq!((short, fixture.requests.try_iter().count()), (Ok(()), 3));
}
