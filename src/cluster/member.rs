//! Becoming a host, and joining domains.

use std::fs::File;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use basement_image::Corners;
use basement_vm::world::Series;

use super::buckets::new_series;
use super::dispatcher::{Dispatcher, EventSender};
use super::membership::{Domain, Membership};
use super::{
    Capability, ClusterError, Event, Keyring, NameService, NatsServer, Network, Object, Profile,
    Request, Rights,
};

/// What a host needs in order to join a cluster.
#[derive(Debug)]
pub struct HostConfig {
    pub server: NatsServer,
    pub keyring: Keyring,
    /// The directories in which the host registers, each with its title for messages.
    /// With none, its own directory is its domain.
    pub domains: Vec<(String, Capability)>,
    /// The rights on this host that a reader of those directories gets.
    pub offer: Rights,
}

/// A host's place in a cluster.
#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub series: Series,
    pub network: Network,
    /// Paths begin in the first domain.
    pub names: NameService,
    pub events: Receiver<Event>,
    /// The lock that keeps a second process from being this host.
    _running: File,
}

impl Member {
    /// Becomes a host. `series` is that of the ids in its image, if it has one.
    pub fn join(
        mut config: HostConfig,
        series: Option<Series>,
        mesh: (u32, u32),
        part: Option<Corners>,
    ) -> Result<Member, ClusterError> {
        let (keyring, running) = (&config.keyring, config.keyring.lock_as_running()?);
        let network = Network::connect(&config.server)?;
        network.wait_for(check_is_alone(&network, keyring))?;
        let is_back = series.is_some();
        let series = match series {
            Some(Series(kept)) => kept,
            None => network.wait_for(new_series(&network.jetstream, &keyring.name))?,
        };
        if series > Series::LAST {
            return Err(ClusterError::refused(
                "this server has given out its last series of ids",
            ));
        }

        let (sender, events) = mpsc::channel();
        let dispatcher = Dispatcher {
            keyring: keyring.clone(),
            offer: config.offer,
            profile: Profile { series, mesh, part },
            timer: Arc::default(),
            events: EventSender {
                channel: sender,
                session: thread::current(),
            },
        };
        let mut membership = Membership {
            client: network.client.clone(),
            keyring: keyring.clone(),
            offer: config.offer,
            domains: Vec::new(),
            timer: dispatcher.timer.clone(),
            events: dispatcher.events.clone(),
        };
        dispatcher.start(&network)?;

        if config.domains.is_empty() {
            let own = (format!("of {}", keyring.name), keyring.own(Object::ROOT));
            config.domains.push(own);
        }
        for (title, capability) in config.domains {
            let mut domain = Domain {
                names: NameService::new(&network, capability),
                rows: Vec::new(),
                registered: None,
            };
            match network.wait_for(domain.refresh(keyring, config.offer)) {
                // Hosts that all start again at once need not do so in order.
                Err(ClusterError::HostAway) if is_back => {}
                Err(ClusterError::HostAway) => {
                    return Err(ClusterError::Refused(format!(
                        "cannot join the domain {title}: its host is away; \
                         start the host that granted this capability first"
                    )));
                }
                Err(error) => {
                    return Err(error.while_trying(format!("join the domain {title}")));
                }
                Ok(()) => {}
            }
            membership.domains.push(domain);
        }
        let names = membership.domains[0].names.clone();
        network.keep_running(membership.run());
        Ok(Member {
            name: keyring.name.clone(),
            series: Series(series),
            network,
            names,
            events,
            _running: running,
        })
    }
}

/// Fails if this host is running already on another machine, with a copy of its key.
async fn check_is_alone(network: &Network, keyring: &Keyring) -> Result<(), ClusterError> {
    let mut client = network.rpc_client(keyring.own(Object::NODE));
    match client.call(&Request::Greet(keyring.name.clone())).await {
        Ok(_) | Err(ClusterError::Refused(_)) => Err(ClusterError::Refused(format!(
            "{} is running already",
            keyring.name
        ))),
        Err(_) => Ok(()),
    }
}
