//! A session that is a host in a cluster.
//!
//! After every slice it attends to the others: [`customs`] moves agents and signals, and
//! [`guests`] gives those who have attached their turn.

mod arrivals;
mod customs;
mod guests;
mod peers;
#[cfg(test)]
mod tests;

use std::thread;
use std::time::{Duration, Instant};

pub(crate) use guests::{Pass, Usher};

use super::Session;
use crate::cluster::{Member, Names, News, Plan, Trouble};
use crate::forth::Done;
use crate::limits;
use crate::machine::Fault;
use crate::node::Spent;
use crate::source::Symbol;
use crate::world::{Border, Lane, Moment, Rectangle};

/// How often a front end that the network cannot wake has to look for news.
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// The same while others wait for an image to be written.
const LOOK_WHILE_WRITING: Duration = Duration::from_millis(1);

const LONGEST_FAREWELL: Duration = Duration::from_secs(5);

/// What a host lets agents take, its own and those that arrive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    pub agents: u64,
    pub tuples: u64,
    /// Code words in one arriving frame, and cells in what its agent carries.
    pub frame: usize,
}

/// How a session is to be a host.
#[derive(Debug)]
pub(crate) struct Hosting {
    pub plan: Plan,
    pub part: Option<Rectangle>,
    pub quota: Quota,
    /// Makes the front end for a guest.
    pub usher: fn() -> Box<dyn Usher>,
}

pub(super) struct Membership {
    member: Member,
    quota: Quota,
    peers: peers::Peers,
    customs: customs::Customs,
    guests: guests::Guests,
    /// The world as the quotas were last held against it.
    weighed: Moment,
}

impl Session {
    /// Makes the session a host. Its world has to be empty, or the same host's.
    pub(crate) fn join(&mut self, hosting: Hosting) -> Result<(), Trouble> {
        let name = hosting.plan.keyring.name.clone();
        let part = self.check_may_join(&name, hosting.part)?;
        let (mesh, border) = (&self.world().mesh, self.world().border.as_ref());
        let series = border.map(|border| border.series);
        let size = (mesh.width, mesh.height);
        let member = Member::join(hosting.plan, series, size, part.map(Into::into))?;

        let border = Border::new(Symbol::of(&name), member.series);
        let enlisted = self.timeline.edit(move |world| {
            world
                .library_mut()
                .symbols
                .declare(&name)
                .map_err(Fault::argument)?;
            match world.border {
                Some(_) => Ok(()),
                None => world.enlist(border.clone(), part),
            }
        });
        enlisted.map_err(|fault| Trouble::Refused(fault.to_string()))?;
        self.timeline
            .seal("this host joined its cluster".to_owned());
        self.timeline.reopen();
        self.check_visit();
        self.pace.is_shared = true;
        self.cluster = Some(Box::new(Membership {
            member,
            quota: hosting.quota,
            peers: peers::Peers::default(),
            customs: customs::Customs::new(self),
            guests: guests::Guests::new(hosting.usher),
            weighed: Moment::default(),
        }));
        Ok(())
    }

    /// The part of the mesh that the host is to have.
    fn check_may_join(
        &self,
        name: &str,
        part: Option<Rectangle>,
    ) -> Result<Option<Rectangle>, Trouble> {
        let (world, mesh) = (self.world(), &self.world().mesh);
        let cause = match &world.border {
            None if world.census.alive > 0 => {
                "the image has agents whose ids are not unique in a cluster; begin with a new one"
                    .to_owned()
            }
            None => match mesh.check_part(part) {
                Ok(()) => return Ok(part),
                Err(fault) => fault.to_string(),
            },
            Some(border) if border.name != Symbol::of(name) => {
                let owner = world.library.symbols.show(border.name.0);
                format!("the image is that of {owner}, not of {name}")
            }
            Some(_) if part.is_none() || part == mesh.part => return Ok(mesh.part),
            Some(_) => "the image has another part of the mesh than --part names".to_owned(),
        };
        Err(Trouble::Refused(cause))
    }

    pub(crate) fn is_host(&self) -> bool {
        self.cluster.is_some()
    }

    /// Whether the host's files have been run to their end, now or before its image was saved.
    pub(crate) fn is_set_up(&self) -> bool {
        self.world()
            .border
            .as_ref()
            .is_some_and(|border| border.is_set_up)
    }

    pub(crate) fn mark_as_set_up(&mut self) {
        self.timeline.edit(|world| {
            world
                .border
                .iter_mut()
                .for_each(|border| border.is_set_up = true);
        });
    }

    /// Refuses to do away with a world that holds a host's transfers.
    pub(super) fn check_world_is_own(&self) -> Result<(), Fault> {
        match self.pace.is_shared {
            true => Err(Fault::unsupported(
                "a host in a cluster cannot change its world for another",
            )),
            false => Ok(()),
        }
    }

    /// Is called after every slice, with the moment at which that began.
    pub(super) fn attend_to_cluster(&mut self, before: Moment) {
        let Some(mut cluster) = self.cluster.take() else {
            return;
        };
        // A word that is replaying history must not have it cut from under its feet.
        let is_replaying = self.task.is_some() && self.timeline.moment() == before;
        if !is_replaying {
            cluster.attend(self);
        }
        self.cluster = Some(cluster);
    }

    /// Takes in nothing more, and gives what has left a little time to be acknowledged.
    pub(super) fn leave_cluster(&mut self) {
        let Some(mut cluster) = self.cluster.take() else {
            return;
        };
        let deadline = Instant::now() + LONGEST_FAREWELL;
        while Instant::now() < deadline {
            for news in cluster.member.news.try_iter() {
                if let News::Presence(name, peer) = news {
                    cluster.peers.hear(&name, peer, self);
                }
            }
            cluster
                .customs
                .clear(&mut cluster.peers, &cluster.member, self);
            if !cluster.customs.awaits_disk() && !cluster.peers.are_owed(self.world()) {
                break;
            }
            thread::park_timeout(LOOK_WHILE_WRITING);
        }
        cluster.member.network.flush();
        let lanes = self
            .world()
            .border
            .iter()
            .flat_map(|border| border.lanes.values());
        if let held @ 1.. = lanes.map(Lane::agents).sum::<usize>() {
            let fate = match self.is_kept() {
                true => "they are in the image, and go when this host is back",
                false => "without --session they end here",
            };
            self.notice(format!(
                "agents that no other host has acknowledged: {held}; {fate}"
            ));
        }
    }

    /// How soon [`Session::attend_to_cluster`] may have something to do.
    pub(super) fn time_to_attend(&self) -> Option<Duration> {
        let cluster = self.cluster.as_ref()?;
        let own = match cluster.customs.awaits_disk() {
            true => LOOK_WHILE_WRITING,
            false => LOOK_EVERY,
        };
        Some(cluster.guests.idle_time().map_or(own, |time| time.min(own)))
    }

    fn membership(&self) -> Result<&Membership, Fault> {
        self.cluster.as_deref().ok_or_else(|| {
            Fault::unsupported(match self.pass {
                Some(_) => "a guest cannot use this host's capabilities",
                None => "this needs a cluster; `basement --join NAME` joins one",
            })
        })
    }

    /// Has the running word ask the domain's files and names, and wait for the answer.
    pub(super) fn ask_domain<T: Send + 'static, F>(
        &mut self,
        purpose: String,
        ask: impl FnOnce(Names) -> F,
        mut then: impl FnMut(&mut Session, T) -> Done + Send + 'static,
    ) -> Done
    where
        F: Future<Output = Result<T, Trouble>> + Send + 'static,
    {
        let member = &self.membership()?.member;
        let errand = member.network.start(ask(member.names.clone()));
        self.start_task(move |session| match errand.poll() {
            Some(Ok(answer)) => then(session, answer).map(|()| true),
            Some(Err(trouble)) => {
                let cause = trouble.while_trying(&purpose).to_string();
                Err(Fault::new(Fault::FILE, cause).into())
            }
            None => {
                thread::park_timeout(LOOK_EVERY);
                Ok(false)
            }
        })
    }
}

impl Membership {
    fn attend(&mut self, session: &mut Session) {
        self.apply_quota(session);
        while let Ok(news) = self.member.news.try_recv() {
            match news {
                News::Presence(name, peer) => self.peers.hear(&name, peer, session),
                News::Delivery(delivery, responder) => {
                    self.customs
                        .receive(delivery, responder, self.quota, session);
                    self.apply_quota(session);
                }
                News::Visit(claim, visit, text, responder) => {
                    responder.send(self.guests.serve(claim, visit, &text, session));
                }
            }
        }
        self.guests.take_turns(session);
        self.peers.update_border(session);
        self.customs.clear(&mut self.peers, &self.member, session);
        session.collect_events();
    }

    fn apply_quota(&mut self, session: &mut Session) {
        let moment = Moment {
            tick: 0,
            ..session.timeline.moment()
        };
        if std::mem::replace(&mut self.weighed, moment) == moment {
            return;
        }
        let world = session.world();
        let nodes = || world.mesh.nodes.iter();
        let words: usize = nodes().flat_map(|node| &node.vms).map(|vm| vm.words).sum();
        let tuples: usize = nodes().map(|node| node.tuples.len()).sum();
        let spent = Spent {
            agents: world.census.alive >= self.quota.agents || words >= limits::HOST_WORDS,
            tuples: tuples as u64 >= self.quota.tuples,
        };
        if spent != world.settings.spent {
            session
                .timeline
                .edit(move |world| world.settings.spent = spent);
        }
    }
}
