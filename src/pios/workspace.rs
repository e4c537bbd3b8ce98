//! A node as a work space: its domain and room, its index of tool boxes, and its ports.
//!
//! What the programmer has laid down is in the [`Directory`]. What changes as the world
//! runs is in the node's tuples, where the other notations can read it too:
//!
//! - `(TOOLBOX, name, pid, x, y)`: a tool box is here, or has left for that node.
//! - `(CALLS, pid, x, y, n)`: so many calls of a tool box have come from that node, or
//!   with -1 it has been sent a copy.
//! - `(PORT, number, value)`: a port that has been written.
//! - `(LOCKUP)`: no more code that uses ports is accepted.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use basement_vm::machine::{Cell, Fault, Host, Library, NotationData, Pattern, Pid, footprint};
use basement_vm::node::{Port, Position, TupleSpace};
use basement_vm::source::{Name, Symbol};

use super::{FAMILY, limits};

/// The key of the index.
pub const TOOLBOX: &str = "TOOLBOX";
pub const CALLS: &str = "CALLS";
const PORT: &str = "PORT";
const LOCKUP: &str = "LOCKUP";

/// The keys that every work space uses.
pub const KEYS: [&str; 3] = [TOOLBOX, PORT, LOCKUP];

/// A tool box, and the node where it was last seen. It may have moved since.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub name: Name,
    pub pid: Pid,
    pub node: Position,
}

/// What the programmer has declared about the mesh. Every node can read it.
#[derive(Clone, Debug, Default)]
pub struct Directory {
    /// The nodes that are not listed make up a domain without a name.
    pub domains: BTreeMap<Position, Name>,
    /// The same, by domain.
    pub(crate) members: BTreeSet<(Name, Position)>,
    /// The domains that copy tool boxes by themselves, and after how many calls.
    pub copying: BTreeMap<Name, u32>,
    pub rooms: BTreeMap<Position, usize>,
    /// Where the programmer last saw each tool box.
    pub toolboxes: BTreeMap<Name, Address>,
    /// Whether there is code that can rename a tool box. Until then, no tool box has a name
    /// that is not listed, and the prompt need not search the world for one.
    pub may_lack_names: bool,
}

impl NotationData for Directory {
    fn bytes_apart_from(&self, _: &Library) -> usize {
        footprint::tree_map(&self.domains)
            + footprint::tree::<(Name, Position)>(self.members.len())
            + footprint::tree_map(&self.copying)
            + footprint::tree_map(&self.rooms)
            + footprint::tree_map(&self.toolboxes)
    }
}

impl Directory {
    pub fn of(library: &Library) -> &Directory {
        static BLANK: LazyLock<Directory> = LazyLock::new(Directory::default);
        library.data_of(FAMILY).unwrap_or(&BLANK)
    }

    /// Makes these nodes a domain, in place of those that it had.
    pub fn set_domain(&mut self, name: &Name, nodes: &[Position]) {
        let first = (name.clone(), Position::default());
        while let Some(member) = self.members.range(&first..).next().cloned()
            && member.0 == *name
        {
            self.domains.remove(&member.1);
            self.members.remove(&member);
        }
        for &node in nodes {
            if let Some(former) = self.domains.insert(node, name.clone()) {
                self.members.remove(&(former, node));
            }
            self.members.insert((name.clone(), node));
        }
    }

    pub fn room(&self, node: Position) -> usize {
        self.rooms.get(&node).copied().unwrap_or(limits::ROOM)
    }

    /// No work space has more room than this.
    pub fn largest_room(&self) -> usize {
        self.rooms.values().copied().fold(limits::ROOM, usize::max)
    }

    pub fn calls_for_a_copy(&self, node: Position) -> Option<u32> {
        self.copying.get(self.domains.get(&node)?).copied()
    }

    pub fn share_domain(&self, one: Position, other: Position) -> bool {
        self.domains.get(&one) == self.domains.get(&other)
    }
}

fn pattern<const N: usize>(key: &str, others: [Option<Cell>; N]) -> Pattern {
    let fields = [Some(Symbol::of(key).0)].into_iter().chain(others);
    Pattern::new(fields).expect("these tuples have five fields at most")
}

/// The tool boxes in a node's index, all or those of one name. Some may have left.
pub fn indexed(tuples: &TupleSpace, name: Option<&str>) -> Vec<Pid> {
    let name = name.map(|name| Symbol::of(name).0);
    let pattern = pattern(TOOLBOX, [name, None, None, None]);
    let entries = tuples.matching(&pattern);
    entries.map(|entry| Pid(entry.fields[2])).collect()
}

/// The node that the index gives for a tool box.
pub fn indexed_node(port: &Port<'_>, toolbox: Pid) -> Option<Position> {
    let pattern = pattern(TOOLBOX, [None, Some(toolbox.0), None, None]);
    let entry = port.tuples().matching(&pattern).next()?;
    Some(Position {
        x: entry.fields[3].try_into().ok()?,
        y: entry.fields[4].try_into().ok()?,
    })
}

pub fn index(port: &mut Port<'_>, Address { name, pid, node }: &Address) {
    port.remove(&pattern(TOOLBOX, [None, Some(pid.0), None, None]));
    let (key, name) = (Symbol::of(TOOLBOX).0, Symbol::of(name).0);
    // If the node has no room for a tuple, callers still have the directory to go by.
    let _ = port.out(&[key, name, pid.0, node.x.into(), node.y.into()], None);
}

/// How often one node has called a tool box, for copying on demand.
#[derive(Clone, Copy, Debug)]
pub enum Demand {
    Calls(u32),
    /// The node has been sent a copy.
    Met,
}

fn calls_from(toolbox: Pid, node: Position) -> Pattern {
    pattern(
        CALLS,
        [
            Some(toolbox.0),
            Some(node.x.into()),
            Some(node.y.into()),
            None,
        ],
    )
}

pub fn demand(port: &mut Port<'_>, toolbox: Pid, node: Position) -> Demand {
    let calls = last_field(port, &calls_from(toolbox, node));
    u32::try_from(calls).map_or(Demand::Met, Demand::Calls)
}

pub fn note_demand(port: &mut Port<'_>, toolbox: Pid, node: Position, demand: Demand) {
    port.remove(&calls_from(toolbox, node));
    let calls = match demand {
        Demand::Calls(calls) => calls.into(),
        Demand::Met => -1,
    };
    // If the node has no room for a tuple, the count starts again.
    let _ = port.out(
        &[
            Symbol::of(CALLS).0,
            toolbox.0,
            node.x.into(),
            node.y.into(),
            calls,
        ],
        None,
    );
}

/// The last field of the oldest matching tuple, or else 0.
fn last_field(port: &mut Port<'_>, pattern: &Pattern) -> Cell {
    let mut fuel = port.fuel().clone();
    let oldest = port.tuples().oldest(pattern, &mut fuel);
    let value = oldest.and_then(|tuple| tuple.fields.last().copied());
    *port.fuel() = fuel;
    value.unwrap_or(0)
}

/// A port that has never been written reads as 0.
pub fn read_port(port: &mut Port<'_>, number: Cell) -> Cell {
    last_field(port, &pattern(PORT, [Some(number), None]))
}

pub fn write_port(port: &mut Port<'_>, number: Cell, value: Cell) -> Result<(), Fault> {
    port.remove(&pattern(PORT, [Some(number), None]));
    port.out(&[Symbol::of(PORT).0, number, value], None)
}

pub fn is_locked_up(tuples: &TupleSpace) -> bool {
    tuples.matching(&pattern(LOCKUP, [])).next().is_some()
}

pub fn lock_up(port: &mut Port<'_>) -> Result<(), Fault> {
    match is_locked_up(port.tuples()) {
        true => Ok(()),
        false => port.out(&[Symbol::of(LOCKUP).0], None),
    }
}
