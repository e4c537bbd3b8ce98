//! The table of hosts.

use std::collections::BTreeSet;

use basement_vm::source::Symbol;
use basement_vm::world::{Lane, Rectangle, Series};

use crate::Runtime;
use crate::views::columns;

/// `.hosts`
pub(crate) fn describe_hosts(runtime: &Runtime) -> String {
    let world = runtime.world();
    let Some(border) = &world.border else {
        return "this world has joined no cluster; `basement --join NAME` joins one".to_owned();
    };
    let cluster = runtime.cluster.as_ref();
    let states = cluster.map(|cluster| cluster.hosts()).unwrap_or_default();
    let known = states.keys().chain(border.lanes.keys());
    let part = |part: Option<Rectangle>| part.map_or("-".to_owned(), |part| part.to_string());
    let ids = |series: Series| format!("...{:03}", series.floor() % Series::STEP);
    let row = |&host: &Symbol| {
        let lane = world.lane(host);
        let state = match world.settings.cluster.reaches(host) {
            true => "there",
            false => states.get(&host).map_or("away", String::as_str),
        };
        [
            world.library.symbols.show(host.0),
            part(lane.and_then(|lane| lane.part)),
            lane.map_or("-".to_owned(), |lane| ids(lane.series)),
            lane.map_or(0, Lane::agents).to_string(),
            state.to_owned(),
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
