//! Being a host: joining domains, and sorting the requests that come.

use std::fs::File;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, Thread};

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use super::protocol::Chore;
use super::roll::{Domain, Doorbell, Roll};
use super::store::Store;
use super::vault::{Vault, new_series};
use super::{
    Capability, Claim, Delivery, Keyring, Names, Network, Object, Peer, Profile, Reply, Request,
    Responder, Rights, Server, Trouble, envelope, porter,
};
use crate::image::Corners;
use crate::world::Series;

/// Who a host is to be, and where.
#[derive(Debug)]
pub struct Plan {
    pub server: Server,
    pub keyring: Keyring,
    /// The directories that it enters itself in, each with what to call it. Without one,
    /// its own is its domain.
    pub domains: Vec<(String, Capability)>,
    /// What those who read them may do to this host.
    pub offer: Rights,
}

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
pub struct Herald(Sender<News>, Thread);

impl Herald {
    pub fn tell(&self, news: News) {
        let _ = self.0.send(news);
        self.1.unpark();
    }
}

#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub series: Series,
    pub network: Network,
    /// Paths begin in the first domain.
    pub names: Names,
    pub news: Receiver<News>,
    _running: File,
}

impl Member {
    /// Becomes a host. One that has an image goes on with the series of ids in that.
    pub fn join(
        mut plan: Plan,
        series: Option<Series>,
        mesh: (u32, u32),
        part: Option<Corners>,
    ) -> Result<Member, Trouble> {
        let (keyring, running) = (&plan.keyring, plan.keyring.occupy()?);
        let network = Network::connect(&plan.server)?;
        network.wait_for(check_is_alone(&network, keyring))?;
        let is_back = series.is_some();
        let series = match series {
            Some(Series(kept)) => kept,
            None => network.wait_for(new_series(&network.jetstream, &keyring.name))?,
        };
        if series > Series::LAST {
            return Err(Trouble::refused(
                "this server has given out its last series of ids",
            ));
        }

        let (sender, news) = mpsc::channel();
        let desk = Desk {
            profile: Profile { series, mesh, part },
            doorbell: Arc::default(),
            herald: Herald(sender, thread::current()),
            chores: start_store(&network, keyring),
        };
        let mut roll = Roll {
            client: network.client.clone(),
            keyring: keyring.clone(),
            offer: plan.offer,
            domains: Vec::new(),
            doorbell: desk.doorbell.clone(),
            herald: desk.herald.clone(),
        };
        desk.open(&network, keyring)?;

        if plan.domains.is_empty() {
            let own = (format!("of {}", keyring.name), keyring.own(Object::ROOT));
            plan.domains.push(own);
        }
        for (title, capability) in plan.domains {
            let mut domain = Domain {
                names: Names::new(&network, capability),
                rows: Vec::new(),
                entered: None,
            };
            match network.wait_for(domain.refresh(keyring, plan.offer)) {
                // Hosts that all start again at once need not do so in order.
                Err(Trouble::Away) if is_back => {}
                Err(trouble) => {
                    return Err(trouble.while_trying(format!("join the domain {title}")));
                }
                Ok(()) => {}
            }
            roll.domains.push(domain);
        }
        let names = roll.domains[0].names.clone();
        network.keep_running(roll.run());
        Ok(Member {
            name: keyring.name.clone(),
            series: Series(series),
            network,
            names,
            news,
            _running: running,
        })
    }
}

/// Refuses to be a host that runs on another machine, with a copy of the key.
async fn check_is_alone(network: &Network, keyring: &Keyring) -> Result<(), Trouble> {
    let mut line = network.line(keyring.own(Object::NODE));
    match line.call(&Request::Greet(keyring.name.clone())).await {
        Ok(_) | Err(Trouble::Refused(_)) => Err(Trouble::Refused(format!(
            "{} is running already",
            keyring.name
        ))),
        Err(_) => Ok(()),
    }
}

fn start_store(network: &Network, keyring: &Keyring) -> UnboundedSender<(Claim, Chore, Responder)> {
    let store = Store {
        keyring: keyring.clone(),
        vault: Vault::new(network.jetstream.clone(), keyring),
    };
    let (sender, chores) = unbounded_channel();
    network.keep_running(store.run(chores));
    sender
}

/// Where the porter leaves requests. It bounds how many are open, and so these queues.
struct Desk {
    profile: Profile,
    doorbell: Arc<Doorbell>,
    herald: Herald,
    chores: UnboundedSender<(Claim, Chore, Responder)>,
}

impl Desk {
    fn open(self, network: &Network, keyring: &Keyring) -> Result<(), Trouble> {
        let client = network.client.clone();
        let messages = network.wait_for(client.subscribe(envelope::subject(keyring.port)));
        let messages = messages.map_err(|_| Trouble::NoServer)?;
        let serve = move |claim, request, responder| self.sort(claim, request, responder);
        network.keep_running(porter::run(client, messages, keyring.clone(), serve));
        Ok(())
    }

    fn sort(&self, claim: Claim, request: Request, responder: Responder) {
        let on_node = |needed| match claim.object {
            Object::NODE => claim.rights().require(needed),
            _ => Err(Trouble::refused("the capability is not one for a host")),
        };
        let allowed = match &request {
            Request::Greet(_) | Request::Deliver(_) => on_node(Rights::SEND),
            Request::Visit(..) => on_node(Rights::ATTACH),
            Request::Store(_) => Ok(()),
        };
        if let Err(refusal) = allowed {
            return responder.send(refusal);
        }
        match request {
            Request::Greet(caller) => {
                self.doorbell.ring(&caller);
                responder.send(Reply::Profile(self.profile));
            }
            Request::Deliver(delivery) => self.herald.tell(News::Delivery(delivery, responder)),
            Request::Visit(visit, text) => {
                self.herald.tell(News::Visit(claim, visit, text, responder))
            }
            Request::Store(chore) => drop(self.chores.send((claim, chore, responder))),
        }
    }
}
