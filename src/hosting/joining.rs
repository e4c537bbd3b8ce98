//! Becoming a host, and ceasing to be one.

use std::thread;
use std::time::{Duration, Instant};

use basement_cluster::{ClusterError, Event, HostConfig, Member};
use basement_session::{Shell, persistence};
use basement_vm::source::Symbol;
use basement_vm::world::edits::{BorderEdit, Join};
use basement_vm::world::{Lane, Moment, Rectangle, World};

use super::guests::Guests;
use super::peers::Peers;
use super::transfers::Transfers;
use super::{ClusterHost, GuestFrontEnd, POLL_WHILE_WRITING, Quota};

/// How long a host that shuts down waits for its last transfers to be acknowledged.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(5);

/// The settings with which a session becomes a host.
#[derive(Debug)]
pub struct Hosting {
    pub config: HostConfig,
    pub part: Option<Rectangle>,
    pub quota: Quota,
    /// Makes the front end for a guest.
    pub front_end: fn() -> Box<dyn GuestFrontEnd>,
}

/// Makes the session a host. Its world has to be empty, or the same host's.
pub fn join(shell: &mut Shell<'_>, hosting: Hosting) -> Result<(), ClusterError> {
    let name = hosting.config.keyring.name.clone();
    let part = check_may_join(shell.world(), &name, hosting.part)?;
    let (mesh, border) = (&shell.world().mesh, shell.world().border.as_ref());
    let series = border.map(|border| border.series);
    let size = (mesh.width, mesh.height);
    let member = Member::join(hosting.config, series, size, part.map(Into::into))?;

    let enlisted = shell.edit(Join {
        name: name.into(),
        series: member.series,
        part,
    });
    enlisted.map_err(|fault| ClusterError::Refused(fault.to_string()))?;
    let timeline = &mut shell.runtime.timeline;
    timeline.seal("this host joined its cluster".to_owned());
    timeline.reopen();
    shell.prompt.check_visit(shell.runtime.world());
    shell.runtime.pace.is_shared = true;
    shell.runtime.cluster = Some(Box::new(ClusterHost {
        member,
        quota: hosting.quota,
        peers: Peers::default(),
        transfers: Transfers::new(shell),
        guests: Guests::new(hosting.front_end),
        is_set_up: is_set_up(shell.world()),
        quota_checked_at: Moment::default(),
    }));
    Ok(())
}

/// Checks that a world can be this host's, and returns the part of the mesh that it has.
fn check_may_join(
    world: &World,
    name: &str,
    part: Option<Rectangle>,
) -> Result<Option<Rectangle>, ClusterError> {
    let mesh = &world.mesh;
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
    Err(ClusterError::Refused(cause))
}

/// Whether the host's files have been run to their end, now or before its image was saved.
pub fn is_set_up(world: &World) -> bool {
    world.border.as_ref().is_some_and(|border| border.is_set_up)
}

impl ClusterHost {
    /// Takes in nothing more, and waits a little for what has left to be acknowledged.
    pub(super) fn finish_transfers(&mut self, shell: &mut Shell<'_>) {
        let deadline = Instant::now() + SHUTDOWN_TIMEOUT;
        while Instant::now() < deadline {
            while let Ok(event) = self.member.events.try_recv() {
                match event {
                    Event::Presence(name, peer) => self.peers.update_presence(&name, peer, shell),
                    // An empty delivery opens the other host's link to this one. Until it is
                    // answered, that host holds back the agents that this one sends.
                    Event::Delivery(first, responder) if first.batch.is_empty() => {
                        self.transfers.receive(first, responder, self.quota, shell);
                    }
                    Event::Delivery(..) | Event::Visit(..) => {}
                }
            }
            self.transfers.advance(&mut self.peers, &self.member, shell);
            if !self.transfers.awaits_disk() && !self.peers.have_pending_shipments(shell.world()) {
                break;
            }
            thread::park_timeout(POLL_WHILE_WRITING);
        }
        self.member.network.flush();
        let lanes = shell
            .world()
            .border
            .iter()
            .flat_map(|border| border.lanes.values());
        if let held @ 1.. = lanes.map(Lane::agents).sum::<usize>() {
            let fate = match persistence::is_kept(shell.runtime) {
                true => "they are in the image, and go when this host is back",
                false => "without --session they end here",
            };
            shell.notice(format!(
                "agents that no other host has acknowledged: {held}; {fate}"
            ));
        }
    }

    /// Records in the world that the start-up files have been run, again after a rewind.
    pub(super) fn record_set_up(&self, shell: &mut Shell<'_>) {
        if self.is_set_up && !is_set_up(shell.world()) {
            shell.edit(BorderEdit::MarkAsSetUp);
        }
    }
}
