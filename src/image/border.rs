//! A host's border: the shipments that other hosts have not acknowledged, and how far it has
//! received theirs.

use basement_vm::machine::{Cell, Pid};
use basement_vm::node::{Hold, Row, Strand};
use basement_vm::world::{self, Latest, Message, Rectangle, Series, Stream, Traveller, World};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::flaw::{Checked, Within, require};
use super::frame::Frames;
use super::process::Process;
use super::section::Restored;
use super::values::{Bounded, Count, Point, Signal, anywhere, point};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Border {
    name: String,
    series: Bounded<1, { Series::LAST }>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    part: Option<Corners>,
    set_up: bool,
    sent: Count,
    received: Count,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lanes: Vec<Lane>,
    /// For each incoming stream, the number of the next shipment, and the count of shipments
    /// at which that was last set.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    expected: Vec<(u64, Count, Count)>,
    /// For each process that has left, the host that it went to, and the count of shipments
    /// at which it did.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trails: Vec<(Cell, String, Count)>,
}

/// The north-west and the south-east node of a rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Corners(Point, Point);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Lane {
    host: String,
    stream: u64,
    series: Count,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    part: Option<Corners>,
    first: Count,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    held: Vec<Shipment>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Shipment {
    Agent {
        from: Point,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        to: Option<Point>,
        process: Box<Process>,
    },
    /// Without a signal, the process is to end.
    Message {
        pid: Cell,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        signal: Option<Signal>,
        hops: u32,
    },
    Void,
}

impl From<Rectangle> for Corners {
    fn from(Rectangle { first, last }: Rectangle) -> Corners {
        Corners(point(first), point(last))
    }
}

impl From<Corners> for Rectangle {
    fn from(Corners(first, last): Corners) -> Rectangle {
        let (first, last) = (anywhere(first), anywhere(last));
        Rectangle { first, last }
    }
}

impl Border {
    pub(super) fn save(world: &World, frames: &Frames, spelling: Spelling<'_>) -> Option<Border> {
        let world::Border {
            name,
            series,
            is_set_up,
            lanes,
            expected,
            trails,
            sent,
            received,
        } = world.border.as_deref()?;
        let lanes = lanes.iter().map(|(host, lane)| {
            let world::Lane {
                stream,
                series,
                part,
                first,
                held,
            } = lane;
            let held = held.iter().map(|it| Shipment::save(it, frames, spelling));
            Lane {
                host: spelling.cell(host.0),
                stream: stream.0,
                series: Bounded(series.0),
                part: part.map(Corners::from),
                first: Bounded(*first),
                held: held.collect(),
            }
        });
        let mut trails: Vec<_> = trails
            .iter()
            .map(|(pid, &Latest { value, since })| (pid.0, spelling.cell(value.0), Bounded(since)))
            .collect();
        trails.sort_unstable_by_key(|&(pid, ..)| pid);
        Some(Border {
            name: spelling.cell(name.0),
            series: Bounded(series.0),
            part: world.mesh.part.map(Corners::from),
            set_up: *is_set_up,
            sent: Bounded(*sent),
            received: Bounded(*received),
            lanes: lanes.collect(),
            expected: expected
                .iter()
                .map(|(stream, &Latest { value, since })| {
                    (stream.0, Bounded(value), Bounded(since))
                })
                .collect(),
            trails,
        })
    }

    /// Gives a border to a world whose nodes are all fresh. Its links to other hosts are
    /// down.
    pub(super) fn load(self, world: &mut World, restored: &mut Restored) -> Checked {
        let symbol = |name: &str| Spelling::PLAIN.read_symbol(name);
        let mut border = world::Border {
            name: symbol(&self.name)?,
            series: Series(self.series.0),
            is_set_up: self.set_up,
            sent: self.sent.0,
            received: self.received.0,
            // These are filled below.
            lanes: Default::default(),
            expected: Default::default(),
            trails: Default::default(),
        };
        for lane in self.lanes {
            let held = lane.held.into_iter().map(|held| held.load(restored));
            let held = held.collect::<Checked<_>>();
            let loaded = world::Lane {
                stream: Stream(lane.stream),
                series: Series(lane.series.0),
                part: lane.part.map(Rectangle::from),
                first: lane.first.0,
                held: held.in_entry("the lane to", "host", &lane.host)?,
            };
            border.lanes.insert(symbol(&lane.host)?, loaded);
        }
        for (stream, Bounded(value), Bounded(since)) in self.expected {
            let next = Latest { value, since };
            border.expected.insert(Stream(stream), next);
        }
        for (pid, host, Bounded(since)) in self.trails {
            let value = symbol(&host)?;
            border.trails.insert(Pid(pid), Latest { value, since });
        }
        let part = self.part.map(Rectangle::from);
        Ok(world.enlist(border, part)?)
    }
}

impl Shipment {
    pub fn save(shipment: &world::Shipment, frames: &Frames, spelling: Spelling<'_>) -> Shipment {
        match shipment {
            world::Shipment::Agent(Traveller {
                pid,
                process,
                from,
                to,
            }) => {
                let process = Process::save(*pid, process, frames, spelling);
                Shipment::Agent {
                    from: point(*from),
                    to: to.map(point),
                    process: Box::new(process),
                }
            }
            world::Shipment::Message(Message { pid, signal, hops }) => Shipment::Message {
                pid: pid.0,
                signal: signal.map(|signal| Signal::save(signal, spelling)),
                hops: *hops,
            },
            world::Shipment::Void => Shipment::Void,
        }
    }

    pub fn load(self, restored: &mut Restored) -> Checked<world::Shipment> {
        Ok(match self {
            Shipment::Agent { from, to, process } => {
                let pid = Pid(process.pid);
                let mut process = process.load(restored)?;
                let is_waiting = |strand: &Strand| matches!(strand, Strand::Waiting(_));
                require!(
                    pid.0 > 0
                        && process.agent().is_some()
                        && process.hold == Some(Hold::Arriving)
                        && !process.queued
                        && !is_waiting(&process.main)
                        && !process.handler().is_some_and(is_waiting),
                    "process {pid} is no agent on its way"
                );
                process.words = process.program().words() as u32;
                world::Shipment::Agent(Traveller {
                    pid,
                    process: Row::new(process),
                    from: anywhere(from),
                    to: to.map(anywhere),
                })
            }
            Shipment::Message { pid, signal, hops } => world::Shipment::Message(Message {
                pid: Pid(pid),
                signal: signal.as_ref().map(Signal::load).transpose()?,
                hops,
            }),
            Shipment::Void => world::Shipment::Void,
        })
    }
}
