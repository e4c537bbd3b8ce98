//! Becoming a host, and ceasing to be one.

use std::thread;
use std::time::{Duration, Instant};

use basement_cluster::{Member, News, Plan, Trouble};
use basement_vm::machine::Fault;
use basement_vm::source::Symbol;
use basement_vm::world::{Border, Lane, Moment, Rectangle};

use super::customs::Customs;
use super::guests::Guests;
use super::peers::Peers;
use super::{LOOK_WHILE_WRITING, Membership, Quota, Usher};
use crate::Session;

const LONGEST_FAREWELL: Duration = Duration::from_secs(5);

/// How a session is to be a host.
#[derive(Debug)]
pub struct Hosting {
    pub plan: Plan,
    pub part: Option<Rectangle>,
    pub quota: Quota,
    /// Makes the front end for a guest.
    pub usher: fn() -> Box<dyn Usher>,
}

impl Session {
    /// Makes the session a host. Its world has to be empty, or the same host's.
    pub fn join(&mut self, hosting: Hosting) -> Result<(), Trouble> {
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
            peers: Peers::default(),
            customs: Customs::new(self),
            guests: Guests::new(hosting.usher),
            is_set_up: self.is_set_up(),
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

    /// Whether the host's files have been run to their end, now or before its image was saved.
    pub fn is_set_up(&self) -> bool {
        self.world()
            .border
            .as_ref()
            .is_some_and(|border| border.is_set_up)
    }

    pub fn mark_as_set_up(&mut self) {
        if let Some(cluster) = &mut self.cluster {
            cluster.is_set_up = true;
        }
        self.attend_to_cluster();
    }

    /// Takes in nothing more, and gives what has left a little time to be acknowledged.
    pub(crate) fn leave_cluster(&mut self) {
        let Some(mut cluster) = self.cluster.take() else {
            return;
        };
        let deadline = Instant::now() + LONGEST_FAREWELL;
        while Instant::now() < deadline {
            while let Ok(news) = cluster.member.news.try_recv() {
                match news {
                    News::Presence(name, peer) => cluster.peers.hear(&name, peer, self),
                    // Or the other host would keep this one's agents waiting for the way back.
                    News::Delivery(first, responder) if first.consignment.is_empty() => {
                        cluster
                            .customs
                            .receive(first, responder, cluster.quota, self);
                    }
                    News::Delivery(..) | News::Visit(..) => {}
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
}

impl Membership {
    /// Enters in the world that the files have been run. A rewind can have undone that.
    pub(super) fn record_set_up(&self, session: &mut Session) {
        if self.is_set_up && !session.is_set_up() {
            session.timeline.edit(|world| {
                if let Some(border) = &mut world.border {
                    border.is_set_up = true;
                }
            });
        }
    }
}
