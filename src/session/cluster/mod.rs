//! A session that is a host in a cluster.
//!
//! After every slice it attends to the others: [`customs`] moves agents and signals, and
//! [`guests`] gives those who have attached their turn.

mod cloakroom;
mod customs;
mod guest;
mod guests;
mod joining;
mod listing;
mod names;
mod peers;
mod quota;

use std::thread;
use std::time::Duration;

use basement_cluster::{Member, Names, News, Trouble};
use basement_forth::Done;
use basement_vm::machine::Fault;
use basement_vm::world::Moment;

use super::Session;

pub use guest::{Pass, Usher};
pub use joining::Hosting;
pub use quota::Quota;

/// How often a front end that the network cannot wake has to look for news.
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// The same while others wait for an image to be written.
const LOOK_WHILE_WRITING: Duration = Duration::from_millis(1);

pub(super) struct Membership {
    member: Member,
    quota: Quota,
    peers: peers::Peers,
    customs: customs::Customs,
    guests: guests::Guests,
    /// Whether the files that `basement serve` was given have been run.
    is_set_up: bool,
    /// The world as the quotas were last held against it.
    weighed: Moment,
}

impl Session {
    pub fn is_host(&self) -> bool {
        self.cluster.is_some()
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

    /// Is called after every slice.
    pub(super) fn attend_to_cluster(&mut self) {
        if let Some(mut cluster) = self.cluster.take() {
            cluster.attend(self);
            self.cluster = Some(cluster);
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
        self.record_set_up(session);
        self.peers.update_border(session);
        self.customs.clear(&mut self.peers, &self.member, session);
        session.collect_events();
    }
}
