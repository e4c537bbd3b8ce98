//! Finding tool boxes and nodes from the prompt, which sees the whole world.

use std::collections::BTreeSet;

use basement_forth::{Forth, Role};
use basement_vm::machine::{Cell, Pid};
use basement_vm::node::Position;
use basement_vm::source::{Diagnostic, Name, did_you_mean};
use basement_vm::world::World;
use rustc_hash::FxHashMap;

use crate::assembler::{Item, Outline, Scope};
use crate::{Address, Directory, ToolBox};

#[derive(Clone, Debug)]
pub struct Found<'a> {
    pub address: Address,
    pub toolbox: &'a ToolBox,
}

pub fn by_pid(world: &World, pid: Pid) -> Option<Found<'_>> {
    let node = world.locate(pid)?;
    let toolbox = ToolBox::of(node.processes.get(pid)?)?;
    let address = Address {
        name: toolbox.name.clone(),
        pid,
        node: node.position,
    };
    Some(Found { address, toolbox })
}

pub fn all(world: &World) -> impl Iterator<Item = Found<'_>> {
    world
        .pids()
        .into_iter()
        .filter_map(|pid| by_pid(world, pid))
}

/// The tool box of a name. If it has copies, this is the original.
pub fn by_name<'a>(world: &'a World, name: &str) -> Option<Found<'a>> {
    let has_name = |found: &Found<'_>| *found.toolbox.name == *name;
    let directory = Directory::of(&world.library);
    let listed = directory.toolboxes.get(name);
    if listed.is_none() && !directory.may_lack_names {
        return None;
    }
    let listed = listed.and_then(|address| by_pid(world, address.pid));
    listed
        .filter(has_name)
        .or_else(|| all(world).find(has_name))
}

/// The tool box that a word names, or whose process id it is.
pub fn by_word<'a>(world: &'a World, word: &str, item: &Item<'_>) -> Result<Found<'a>, Diagnostic> {
    let numbered = || by_pid(world, Pid(word.parse().ok()?));
    by_name(world, word).or_else(numbered).ok_or_else(|| {
        let names: Vec<Name> = all(world).map(|found| found.address.name).collect();
        let help = did_you_mean(word, names.iter().map(|name| &**name));
        item.error(format!("there is no tool box `{word}`"))
            .help(help.unwrap_or_else(|| "`.boxes` lists them".to_owned()))
    })
}

/// The node `X,Y`.
pub fn node(world: &World, word: &str, item: &Item<'_>) -> Result<Position, Diagnostic> {
    let coordinates = word.split_once(',');
    let coordinates = coordinates.and_then(|(x, y)| x.parse().ok().zip(y.parse().ok()));
    let (x, y) = coordinates.ok_or_else(|| item.error("a node is written like `2,0`"))?;
    world.mesh.position(x, y).map_err(|fault| {
        let help = "at `%forth`, `3 2 mesh` makes one that is 3 by 2";
        item.error(fault.to_string()).help(help.to_owned())
    })
}

/// The nodes that items like `2,0` and `0,0..3,1` stand for.
pub fn nodes(world: &World, items: &[Item<'_>]) -> Result<BTreeSet<Position>, Diagnostic> {
    let mut all = BTreeSet::new();
    for item in items {
        let word = item.word().unwrap_or_default();
        let (one, other) = word.split_once("..").unwrap_or((word, word));
        let (one, other) = (node(world, one, item)?, node(world, other, item)?);
        let between = |a: u32, b: u32| a.min(b)..=a.max(b);
        let row = |y| between(one.x, other.x).map(move |x| Position { y, x });
        all.extend(between(one.y, other.y).flat_map(row));
    }
    Ok(all)
}

/// What the assembler can see: the tool boxes that are being defined, and then the world's.
pub struct PromptScope<'a> {
    pub world: &'a World,
    pub forth: &'a Forth,
    pub outlines: FxHashMap<Name, Outline<'a>>,
}

impl Scope for PromptScope<'_> {
    fn toolbox(&self, name: &str) -> Option<Outline<'_>> {
        let existing = || Some(Outline::of(by_name(self.world, name)?.toolbox));
        self.outlines.get(name).copied().or_else(existing)
    }

    fn constant(&self, name: &str) -> Option<Cell> {
        let dictionary = &self.forth.dictionary;
        let entry = dictionary.find(name).filter(|entry| *entry.name == *name)?;
        match dictionary.role(entry.xt) {
            Role::Constant(value) => Some(value),
            _ => None,
        }
    }
}
