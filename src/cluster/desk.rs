//! Where the porter leaves requests: each is held against its rights, and passed to the
//! session or the store. The porter bounds how many are open, and so these queues.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::Thread;

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use super::doorbell::Doorbell;
use super::protocol::Chore;
use super::store::Store;
use super::vault::Vault;
use super::{
    Claim, Delivery, Keyring, Network, Object, Peer, Profile, Reply, Request, Responder, Rights,
    Trouble, envelope, porter,
};

/// What the session has to hear of.
#[derive(Debug)]
pub enum News {
    /// Another host has come, changed or gone.
    Presence(String, Result<Peer, Trouble>),
    Delivery(Delivery, Responder),
    /// A step in a guest's visit, which has this number.
    Visit(Claim, u64, String, Responder),
}

/// Passes news to the session, and unparks its thread.
#[derive(Clone, Debug)]
pub struct Herald {
    pub news: Sender<News>,
    pub session: Thread,
}

impl Herald {
    pub fn tell(&self, news: News) {
        let _ = self.news.send(news);
        self.session.unpark();
    }
}

pub struct Desk {
    pub keyring: Keyring,
    pub offer: Rights,
    pub profile: Profile,
    pub doorbell: Arc<Doorbell>,
    pub herald: Herald,
}

type Chores = UnboundedSender<(Claim, Chore, Responder)>;

impl Desk {
    pub fn open(self, network: &Network) -> Result<(), Trouble> {
        let (client, keyring) = (network.client.clone(), self.keyring.clone());
        let messages = network.wait_for(client.subscribe(envelope::subject(keyring.port)));
        let messages = messages.map_err(|_| Trouble::NoServer)?;
        let chores = self.start_store(network);
        let serve = move |mut claim, request, responder: Responder| match self
            .check(&mut claim, &request)
        {
            Ok(()) => self.sort(claim, request, responder, &chores),
            Err(refusal) => responder.send(refusal),
        };
        network.keep_running(porter::run(client, messages, keyring, serve));
        Ok(())
    }

    fn start_store(&self, network: &Network) -> Chores {
        let store = Store {
            keyring: self.keyring.clone(),
            vault: Vault::new(network.jetstream.clone(), &self.keyring),
        };
        let (sender, chores) = unbounded_channel();
        network.keep_running(store.run(chores));
        sender
    }

    /// The store knows for itself what each chore needs.
    fn check(&self, claim: &mut Claim, request: &Request) -> Result<(), Trouble> {
        let needed = match request {
            Request::Greet(_) | Request::Deliver(_) => Rights::SEND,
            Request::Visit(..) => Rights::ATTACH,
            Request::Store(_) => return Ok(()),
        };
        if claim.object != Object::NODE {
            return Err(Trouble::refused("the capability is not one for a host"));
        }
        self.keyring.hold_to_offer(claim, self.offer)?;
        claim.rights().require(needed)
    }

    fn sort(&self, claim: Claim, request: Request, responder: Responder, chores: &Chores) {
        match request {
            Request::Greet(caller) => {
                self.doorbell.ring(&caller);
                responder.send(Reply::Profile(self.profile));
            }
            Request::Deliver(delivery) => self.herald.tell(News::Delivery(delivery, responder)),
            Request::Visit(visit, text) => {
                self.herald.tell(News::Visit(claim, visit, text, responder))
            }
            Request::Store(chore) => drop(chores.send((claim, chore, responder))),
        }
    }
}
