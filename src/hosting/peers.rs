//! The other hosts as this one sees them, and which links to them are alive.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use basement_cluster::{ClusterError, Peer, Receipt, Task, random_u64};
use basement_session::{Shell, cluster};
use basement_vm::limits;
use basement_vm::source::Symbol;
use basement_vm::world::edits::BorderEdit;
use basement_vm::world::{Rectangle, Series, Stream, World};

#[derive(Debug, Default)]
pub(super) struct Peers(pub BTreeMap<Symbol, Contact>);

/// What this host knows of one other.
#[derive(Debug)]
pub(super) struct Contact {
    pub name: String,
    pub peer: Result<Peer, ClusterError>,
    /// Its part of the mesh, if that fits with the others.
    part: Option<Rectangle>,
    /// Whether it has said which number it expects next. Until then no agent leaves for it.
    pub is_synchronised: bool,
    /// It has acknowledged every shipment of this stream below this number.
    pub acknowledged: Option<(Stream, u64)>,
    /// The delivery that is under way, and the earliest time for another.
    pub delivery: Option<Task<Receipt>>,
    pub retry_at: Instant,
}

impl Contact {
    /// Drops the shipments that this host has acknowledged from the lane to it.
    pub fn drop_acknowledged(&self, host: Symbol, shell: &mut Shell<'_>) {
        if let Some((stream, next)) = self.acknowledged
            && let Some(lane) = shell.world().lane(host)
            && lane.stream == stream
            && lane.first < next
        {
            shell.edit(BorderEdit::Acknowledge(host, next));
        }
    }
}

impl Peers {
    /// Records that a host has come, changed or gone, and tells the programmer.
    pub fn update_presence(
        &mut self,
        name: &str,
        peer: Result<Peer, ClusterError>,
        shell: &mut Shell<'_>,
    ) {
        let host = Symbol::of(name);
        let own = shell.world().border.as_ref().map(|border| border.series);
        let peer = peer.and_then(|peer| match Series(peer.profile.series) {
            series if Some(series) == own || series.0 > Series::LAST => Err(ClusterError::refused(
                "it gives out the same ids as this host; start one of the two without its image",
            )),
            _ => Ok(peer),
        });
        let earlier = self.0.remove(&host);
        let was_present = earlier.as_ref().is_some_and(|earlier| earlier.peer.is_ok());
        match &peer {
            Ok(_) => shell.notice(format!("{name} is there")),
            Err(ClusterError::HostAway) if was_present => shell.notice(format!("{name} has gone")),
            Err(ClusterError::HostAway) => {}
            Err(error) => shell.notice(format!("{name} is out of reach: {error}")),
        }
        let fitted = peer
            .as_ref()
            .map_or(Ok(None), |peer| self.fit(peer, shell.world()));
        let part = fitted.unwrap_or_else(|cause| {
            shell.notice(format!("no link leads to {name}: {cause}"));
            None
        });
        let contact = Contact {
            name: name.to_owned(),
            peer,
            part,
            is_synchronised: false,
            acknowledged: earlier.as_ref().and_then(|earlier| earlier.acknowledged),
            delivery: earlier.and_then(|earlier| earlier.delivery),
            retry_at: Instant::now(),
        };
        self.0.insert(host, contact);
        cluster::learn_symbols(shell.runtime, &[name.to_owned()]);
    }

    /// The part of this mesh that a host has, or why it cannot have the one it claims.
    fn fit(&self, peer: &Peer, world: &World) -> Result<Option<Rectangle>, String> {
        let (mesh, (width, height)) = (&world.mesh, peer.profile.mesh);
        let Some((own, part)) = mesh.part.zip(peer.profile.part.map(Rectangle::from)) else {
            return Ok(None);
        };
        if (width, height) != (mesh.width, mesh.height) {
            return Err(format!("its mesh is {width} by {height}"));
        }
        mesh.check_part(Some(part))
            .map_err(|fault| fault.to_string())?;
        let others = self
            .0
            .values()
            .filter_map(|other| Some((&*other.name, other.part?)));
        match others
            .chain([("this host", own)])
            .find(|(_, taken)| taken.overlaps(part))
        {
            Some((rival, _)) => Err(format!("its part {part} overlaps that of {rival}")),
            None => Ok(Some(part)),
        }
    }

    /// Whether a host that answers has shipments waiting for it.
    pub fn have_pending_shipments(&self, world: &World) -> bool {
        let mut present = self.0.iter().filter(|(_, contact)| contact.peer.is_ok());
        present.any(|(&host, _)| world.lane(host).is_some_and(|lane| !lane.held.is_empty()))
    }

    /// Records in the world which hosts take agents, with their ids and their parts of the
    /// mesh. It is called every time, since a rewind can undo the record.
    pub fn update_border(&self, shell: &mut Shell<'_>) {
        let mut open = BTreeSet::new();
        for (&host, contact) in &self.0 {
            contact.drop_acknowledged(host, shell);
            let Ok(peer) = &contact.peer else { continue };
            let (series, part) = (Series(peer.profile.series), contact.part);
            match shell.world().lane(host) {
                Some(lane) if (lane.series, lane.part) == (series, part) => {
                    if contact.is_synchronised && lane.held.len() < limits::HELD / 2 {
                        open.insert(host);
                    }
                }
                _ => {
                    let meet = BorderEdit::Meet(host, Stream(random_u64()), series, part);
                    shell.edit(meet);
                }
            }
        }
        if open != shell.world().settings.cluster.open {
            shell.edit(BorderEdit::Open(open.into_iter().collect()));
        }
    }
}
