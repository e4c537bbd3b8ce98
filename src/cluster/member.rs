//! Becoming a host, and joining domains.

use std::fs::File;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use basement_image::Corners;
use basement_vm::world::Series;

use super::desk::{Desk, Herald};
use super::roll::{Domain, Roll};
use super::vault::new_series;
use super::{
    Capability, Keyring, Names, Network, News, Object, Profile, Request, Rights, Server, Trouble,
};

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
            keyring: keyring.clone(),
            offer: plan.offer,
            profile: Profile { series, mesh, part },
            doorbell: Arc::default(),
            herald: Herald {
                news: sender,
                session: thread::current(),
            },
        };
        let mut roll = Roll {
            client: network.client.clone(),
            keyring: keyring.clone(),
            offer: plan.offer,
            domains: Vec::new(),
            doorbell: desk.doorbell.clone(),
            herald: desk.herald.clone(),
        };
        desk.open(&network)?;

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
                Err(Trouble::Away) => {
                    return Err(Trouble::Refused(format!(
                        "cannot join the domain {title}: its host is away; \
                         start the host that granted this capability first"
                    )));
                }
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
