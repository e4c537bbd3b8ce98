//! The other hosts as this one sees them, and which links to them are alive.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use basement_cluster::{ClusterError, Peer, Receipt, Task, random_u64};
use basement_session::{Shell, cluster};
use basement_vm::limits;
use basement_vm::source::Symbol;
use basement_vm::world::{Lane, Rectangle, Series, Stream, World};

#[derive(Debug, Default)]
pub(super) struct Peers(pub BTreeMap<Symbol, Contact>);

#[derive(Debug)]
pub(super) struct Contact {
    pub name: String,
    pub peer: Result<Peer, ClusterError>,
    /// Its part of the mesh, if that fits with the others.
    part: Option<Rectangle>,
    /// Whether it has said what it expects next. Until then nothing new is numbered for it.
    pub is_in_step: bool,
    /// The number below which it has acknowledged all of a stream.
    pub acknowledged: Option<(Stream, u64)>,
    /// The delivery that is under way, and the earliest time for another.
    pub delivery: Option<Task<Receipt>>,
    pub rests_until: Instant,
}

impl Contact {
    /// Has the lane to this host hold nothing that has been acknowledged.
    pub fn let_go(&self, host: Symbol, shell: &mut Shell<'_>) {
        if let Some((stream, next)) = self.acknowledged
            && let Some(lane) = shell.world().lane(host)
            && lane.stream == stream
            && lane.first < next
        {
            shell
                .runtime
                .timeline
                .edit(move |world| world.acknowledge(host, next));
        }
    }
}

impl Peers {
    pub fn hear(&mut self, name: &str, peer: Result<Peer, ClusterError>, shell: &mut Shell<'_>) {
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
            Err(error) => shell.notice(format!("{name} is out of reach: {trouble}")),
        }
        let fitted = peer
            .as_ref()
            .map_or(Ok(None), |peer| self.fit(peer, shell.world()));
        let part = fitted.unwrap_or_else(|misfit| {
            shell.notice(format!("no link leads to {name}: {misfit}"));
            None
        });
        let contact = Contact {
            name: name.to_owned(),
            peer,
            part,
            is_in_step: false,
            acknowledged: earlier.as_ref().and_then(|earlier| earlier.acknowledged),
            delivery: earlier.and_then(|earlier| earlier.delivery),
            rests_until: Instant::now(),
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

    /// Whether anything is held for a host that is there to take it.
    pub fn are_owed(&self, world: &World) -> bool {
        let mut present = self.0.iter().filter(|(_, contact)| contact.peer.is_ok());
        present.any(|(&host, _)| world.lane(host).is_some_and(|lane| !lane.held.is_empty()))
    }

    /// Brings the world into line with who is there, and what each has. A rewind can have undone that.
    pub fn update_border(&self, shell: &mut Shell<'_>) {
        let mut open = BTreeSet::new();
        for (&host, contact) in &self.0 {
            contact.let_go(host, shell);
            let Ok(peer) = &contact.peer else { continue };
            let (series, part) = (Series(peer.profile.series), contact.part);
            match shell.world().lane(host) {
                Some(lane) if (lane.series, lane.part) == (series, part) => {
                    if contact.is_in_step && lane.held.len() < limits::HELD / 2 {
                        open.insert(host);
                    }
                }
                _ => {
                    let stream = Stream(random_u64());
                    let lane = Lane::new(stream, series, part);
                    shell
                        .runtime
                        .timeline
                        .edit(move |world| world.meet(host, &lane));
                }
            }
        }
        if open != shell.world().settings.cluster.open {
            shell
                .runtime
                .timeline
                .edit(move |world| world.open_border(open.clone()));
        }
    }
}
