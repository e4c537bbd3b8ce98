//! Checks the rights of each request that the RPC server has accepted, and passes it to the
//! session or the store. The queues need no bound, as the server limits open requests.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::Thread;

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use super::buckets::Buckets;
use super::heartbeat::HeartbeatTimer;
use super::protocol::StoreRequest;
use super::store::Store;
use super::{
    Claim, ClusterError, Delivery, Keyring, Network, Object, Peer, Profile, Reply, Request,
    Responder, Rights, envelope, rpc_server,
};

/// What the network's thread tells the session's.
#[derive(Debug)]
pub enum Event {
    /// Another host has come, changed or gone.
    Presence(String, Result<Peer, ClusterError>),
    Delivery(Delivery, Responder),
    /// A message from a guest's front end, with the number of its visit.
    Visit(Claim, u64, String, Responder),
}

/// Passes events to the session, and unparks its thread.
#[derive(Clone, Debug)]
pub struct EventSender {
    pub channel: Sender<Event>,
    pub session: Thread,
}

impl EventSender {
    pub fn send(&self, event: Event) {
        let _ = self.channel.send(event);
        self.session.unpark();
    }
}

pub struct Dispatcher {
    pub keyring: Keyring,
    pub offer: Rights,
    pub profile: Profile,
    pub timer: Arc<HeartbeatTimer>,
    pub events: EventSender,
}

type StoreQueue = UnboundedSender<(Claim, StoreRequest, Responder)>;

impl Dispatcher {
    pub fn start(self, network: &Network) -> Result<(), ClusterError> {
        let (client, keyring) = (network.client.clone(), self.keyring.clone());
        let messages = network.wait_for(client.subscribe(envelope::subject(keyring.port)));
        let messages = messages.map_err(|_| ClusterError::NoServer)?;
        let queue = self.start_store(network);
        let serve = move |mut claim, request, responder: Responder| match self
            .check(&mut claim, &request)
        {
            Ok(()) => self.dispatch(claim, request, responder, &queue),
            Err(refusal) => responder.send(refusal),
        };
        network.keep_running(rpc_server::run(client, messages, keyring, serve));
        Ok(())
    }

    fn start_store(&self, network: &Network) -> StoreQueue {
        let store = Store {
            keyring: self.keyring.clone(),
            buckets: Buckets::new(network.jetstream.clone(), &self.keyring),
        };
        let (sender, requests) = unbounded_channel();
        network.keep_running(store.run(requests));
        sender
    }

    /// The store checks the rights for its own requests.
    fn check(&self, claim: &mut Claim, request: &Request) -> Result<(), ClusterError> {
        let needed = match request {
            Request::Greet(_) | Request::Deliver(_) => Rights::SEND,
            Request::Visit(..) => Rights::ATTACH,
            Request::Store(_) => return Ok(()),
        };
        if claim.object != Object::NODE {
            return Err(ClusterError::refused(
                "the capability is not one for a host",
            ));
        }
        self.keyring.limit_to_offer(claim, self.offer)?;
        claim.rights().require(needed)
    }

    fn dispatch(&self, claim: Claim, request: Request, responder: Responder, queue: &StoreQueue) {
        match request {
            Request::Greet(caller) => {
                self.timer.note_call(&caller);
                responder.send(Reply::Profile(self.profile));
            }
            Request::Deliver(delivery) => self.events.send(Event::Delivery(delivery, responder)),
            Request::Visit(visit, text) => self
                .events
                .send(Event::Visit(claim, visit, text, responder)),
            Request::Store(request) => drop(queue.send((claim, request, responder))),
        }
    }
}
