//! Places in the mesh: domains and room, addresses, and routes between them.
//!
//! A node that is named here need not exist, since the mesh may have shrunk.

use std::collections::BTreeMap;

use basement_image::section::{
    Bounded, Checked, Heading, Point, Within, anywhere, is_default, point,
};
use basement_vm::IntoTree;
use basement_vm::machine::{Cell, Pid};
use basement_vm::source::Name;
use serde::{Deserialize, Serialize};

use crate::limits;
use crate::vmcode::toolbox_name;

pub fn name(text: &str) -> Checked<Name> {
    toolbox_name(text.as_bytes())
        .map_err(|trap| trap.message)
        .in_string(text)
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[serde(rename = "Atlas")]
pub struct Directory {
    #[serde(skip_serializing_if = "is_default")]
    domains: BTreeMap<Point, String>,
    #[serde(skip_serializing_if = "is_default")]
    copying: BTreeMap<String, u32>,
    #[serde(skip_serializing_if = "is_default")]
    rooms: BTreeMap<Point, Bounded<0, { limits::MOST_ROOM as u64 }>>,
    #[serde(skip_serializing_if = "is_default")]
    addresses: Vec<Address>,
}

impl Directory {
    pub fn save(directory: &crate::Directory) -> Directory {
        let crate::Directory {
            domains,
            copying,
            rooms,
            toolboxes,
            // These follow from the domains, and from the tools and tool boxes.
            members: _,
            may_lack_names: _,
        } = directory;
        let (domains, rooms) = (domains.iter(), rooms.iter());
        Directory {
            domains: domains
                .map(|(&node, name)| (point(node), name.to_string()))
                .into_tree(),
            copying: copying
                .iter()
                .map(|(name, &calls)| (name.to_string(), calls))
                .into_tree(),
            rooms: rooms
                .map(|(&node, &bytes)| (point(node), Bounded(bytes as u64)))
                .into_tree(),
            addresses: toolboxes.values().map(Address::save).collect(),
        }
    }

    pub fn load(self) -> Checked<crate::Directory> {
        let (domains, rooms) = (self.domains.into_iter(), self.rooms.into_iter());
        let domains: BTreeMap<_, Name> = domains
            .map(|(node, name)| (anywhere(node), name.into()))
            .into_tree();
        let entry = |saved: Address| saved.load().map(|address| (address.name.clone(), address));
        Ok(crate::Directory {
            members: domains
                .iter()
                .map(|(&node, name)| (name.clone(), node))
                .into_tree(),
            domains,
            may_lack_names: false,
            rooms: rooms
                .map(|(node, bytes)| (anywhere(node), bytes.0 as usize))
                .into_tree(),
            copying: (self.copying.into_iter())
                .map(|(name, calls)| (name.into(), calls))
                .into_tree(),
            toolboxes: self
                .addresses
                .into_iter()
                .map(entry)
                .collect::<Checked<_>>()?,
        })
    }
}

/// A tool box's name and id, and the node where it was seen.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Address(String, Cell, Point);

impl Address {
    pub fn save(crate::Address { name, pid, node }: &crate::Address) -> Address {
        Address(name.to_string(), pid.0, point(*node))
    }

    pub fn load(self) -> Checked<crate::Address> {
        Ok(crate::Address {
            name: name(&self.0)?,
            pid: Pid(self.1),
            node: anywhere(self.2),
        })
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Route {
    aim: Option<Point>,
    trail: Vec<Heading>,
    seen: Vec<Point>,
    detours: u32,
}

impl Route {
    pub fn save(route: &crate::Route) -> Route {
        let crate::Route {
            aim,
            trail,
            seen,
            detours,
        } = route;
        Route {
            aim: aim.map(point),
            trail: trail.iter().map(|&way| way.into()).collect(),
            seen: seen.iter().copied().map(point).collect(),
            detours: *detours,
        }
    }

    pub fn load(self) -> crate::Route {
        crate::Route {
            aim: self.aim.map(anywhere),
            trail: self.trail.into_iter().map(Into::into).collect(),
            seen: self.seen.into_iter().map(anywhere).into_tree(),
            detours: self.detours,
        }
    }
}
