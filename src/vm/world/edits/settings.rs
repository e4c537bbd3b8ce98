//! Edits of the world as a whole: its settings, its mesh, its failures and its random numbers.

use super::Edit;
use crate::machine::{Cell, Fault, Host, Tick};
use crate::node::{CodeLimit, Policy, Position};
use crate::world::{Part, World};

/// A new value for one field of [`Settings`](crate::node::Settings).
#[derive(Clone, Copy, Debug)]
pub enum Setting {
    Vms(usize),
    Policy(Policy),
    ActivityLimit(u64),
    Hop(Tick),
    CodeLimit(Option<CodeLimit>),
}

#[derive(Clone, Copy, Debug)]
pub enum Configure {
    /// Changes a setting, and brings every node into line with it.
    Set(Setting),
    /// Starts all random numbers afresh.
    Seed(u64),
    /// Brings a link or a node up, or takes it down.
    SetWorking(Part, bool),
    /// Has a random link fail every so many ticks on average, for so many. 0 means never.
    LinkFailures(Tick, Tick),
    /// The same for nodes.
    NodeFailures(Tick, Tick),
}

impl Edit for Configure {
    type Output = ();

    fn apply(&self, world: &mut World) {
        match *self {
            Configure::Set(setting) => {
                let mut settings = world.settings.clone();
                match setting {
                    Setting::Vms(count) => settings.vms = count,
                    Setting::Policy(policy) => settings.policy = policy,
                    Setting::ActivityLimit(limit) => settings.activity_limit = limit,
                    Setting::Hop(ticks) => settings.hop = ticks,
                    Setting::CodeLimit(limit) => settings.code_limit = limit,
                }
                world.configure(settings);
            }
            Configure::Seed(seed) => world.reseed(seed),
            Configure::SetWorking(part, up) => world.set_working(part, up),
            Configure::LinkFailures(every, lasting) => {
                world.failures.links = world.failure_rate(every, lasting);
            }
            Configure::NodeFailures(every, lasting) => {
                world.failures.nodes = world.failure_rate(every, lasting);
            }
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}

/// Gives the mesh a new size.
#[derive(Clone, Copy, Debug)]
pub struct Resize {
    pub width: Cell,
    pub height: Cell,
}

impl Edit for Resize {
    type Output = Result<(), Fault>;

    fn apply(&self, world: &mut World) -> Result<(), Fault> {
        world.remesh(self.width, self.height)
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}

/// Draws a node's next random number, which changes what its agents draw after it.
#[derive(Clone, Copy, Debug)]
pub struct Random {
    pub node: Position,
    pub min: Cell,
    pub max: Cell,
}

impl Edit for Random {
    type Output = Cell;

    fn apply(&self, world: &mut World) -> Cell {
        world.visit(self.node, |port| port.random(self.min, self.max))
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}
