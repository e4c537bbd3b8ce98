//! Edits that a host makes as it deals with the other hosts of its cluster.

use std::ops::Range;

use super::Edit;
use crate::machine::{Agent, Fault, footprint};
use crate::node::{Process, Spent};
use crate::source::{Name, Symbol};
use crate::world::{Border, Lane, Rectangle, Series, Shipment, Stream, World};

/// Makes the world a host, unless it is one already.
#[derive(Clone, Debug)]
pub struct Join {
    pub name: Name,
    pub series: Series,
    pub part: Option<Rectangle>,
}

impl Edit for Join {
    type Output = Result<(), Fault>;

    fn apply(&self, world: &mut World) -> Result<(), Fault> {
        let name = world.library_mut().symbols.declare(&self.name);
        let name = name.map_err(Fault::argument)?;
        match world.border {
            Some(_) => Ok(()),
            None => world.enlist(Border::new(name, self.series), self.part),
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        footprint::name(&self.name)
    }
}

#[derive(Clone, Debug)]
pub enum BorderEdit {
    /// Records a host's ids and its part of the mesh. A new lane to it gets this stream.
    Meet(Symbol, Stream, Series, Option<Rectangle>),
    /// Says which hosts take agents from now on.
    Open(Box<[Symbol]>),
    /// Drops what is held for a host with numbers below this one.
    Acknowledge(Symbol, u64),
    /// Takes in what has come with this number in a stream.
    Receive(Stream, u64, Shipment),
    /// Says which of the host's quotas are used up.
    SetSpent(Spent),
    /// Records that the host's start-up files have been run.
    MarkAsSetUp,
}

impl Edit for BorderEdit {
    type Output = ();

    fn apply(&self, world: &mut World) {
        match *self {
            BorderEdit::Meet(host, stream, series, part) => {
                world.meet(host, &Lane::new(stream, series, part));
            }
            BorderEdit::Open(ref hosts) => world.open_border(hosts.iter().copied()),
            BorderEdit::Acknowledge(host, next) => world.acknowledge(host, next),
            BorderEdit::Receive(stream, number, ref shipment) => {
                world.take_in(stream, number, shipment.clone());
            }
            BorderEdit::SetSpent(spent) => world.settings.spent = spent,
            BorderEdit::MarkAsSetUp => {
                if let Some(border) = &mut world.border {
                    border.is_set_up = true;
                }
            }
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        match self {
            BorderEdit::Open(hosts) => footprint::slice(hosts),
            BorderEdit::Receive(.., Shipment::Agent(traveller)) => {
                let agent = traveller
                    .process
                    .agent()
                    .map_or(0, |agent| agent.heap_bytes(None));
                footprint::arc::<Process>() + footprint::block(size_of::<Agent>()) + agent
            }
            BorderEdit::Receive(..)
            | BorderEdit::Meet(..)
            | BorderEdit::Acknowledge(..)
            | BorderEdit::SetSpent(_)
            | BorderEdit::MarkAsSetUp => 0,
        }
    }
}

/// Takes back the agents that are held for a host with these numbers, and counts them.
#[derive(Clone, Debug)]
pub struct Recall {
    pub host: Symbol,
    pub numbers: Range<u64>,
    pub cause: Box<str>,
}

impl Edit for Recall {
    type Output = usize;

    fn apply(&self, world: &mut World) -> usize {
        // Of an agent that has been there and back and has left again, the later copy counts.
        let numbers = self.numbers.clone().rev();
        let recalled = numbers.filter(|&number| world.recall(self.host, number, &self.cause));
        recalled.count()
    }

    fn heap_bytes(&self, _: &World) -> usize {
        footprint::block(self.cause.len())
    }
}
