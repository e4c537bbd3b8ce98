//! The table of hosts.

use std::collections::{BTreeMap, BTreeSet};

use basement_cluster::Trouble;
use basement_vm::source::Symbol;
use basement_vm::world::{Lane, Rectangle, Series};

use crate::Session;
use crate::views::columns;

impl Session {
    /// `.hosts`
    pub(crate) fn describe_hosts(&self) -> String {
        let world = self.world();
        let Some(border) = &world.border else {
            return "this world has joined no cluster; `basement --join NAME` joins one".to_owned();
        };
        let contacts = self.cluster.as_ref().map(|cluster| &cluster.peers.0);
        let known = contacts
            .into_iter()
            .flat_map(BTreeMap::keys)
            .chain(border.lanes.keys());
        let part = |part: Option<Rectangle>| part.map_or("-".to_owned(), |part| part.to_string());
        let ids = |series: Series| format!("...{:03}", series.floor() % Series::STEP);
        let row = |&host: &Symbol| {
            let (lane, contact) = (world.lane(host), contacts.and_then(|all| all.get(&host)));
            let state = match contact.map(|contact| &contact.peer) {
                _ if world.settings.cluster.reaches(host) => "there".to_owned(),
                Some(Ok(_)) => "takes no agents just now".to_owned(),
                Some(Err(Trouble::Away)) | None => "away".to_owned(),
                Some(Err(trouble)) => trouble.to_string(),
            };
            [
                world.library.symbols.show(host.0),
                part(lane.and_then(|lane| lane.part)),
                lane.map_or("-".to_owned(), |lane| ids(lane.series)),
                lane.map_or(0, Lane::agents).to_string(),
                state,
            ]
        };
        let others: BTreeSet<[String; 5]> = known.map(row).collect();
        let name = world.library.symbols.show(border.name.0);
        let own = [
            name,
            part(world.mesh.part),
            ids(border.series),
            "-".into(),
            "this host".into(),
        ];
        let headings = ["HOST", "PART", "IDS", "HELD", "STATE"].map(String::from);
        let (sent, received) = (border.sent, border.received);
        columns([headings, own].into_iter().chain(others))
            + &format!("agents and signals: {sent} sent, {received} received")
    }
}
