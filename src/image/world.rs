//! The world apart from its nodes: settings, clock, mesh and mail.

use std::sync::Arc;

use basement_vm::limits;
use basement_vm::machine::{Cell, Library, Pid};
use basement_vm::node::{self, Strand};
use basement_vm::world::{self, Mesh};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::failures::Failures;
use super::flaw::{Checked, Within};
use super::values::{
    Bounded, Count, Delay, Heading, Point, Signal, Time, is_default, mirror, point, position,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct World {
    now: Time,
    /// When the last token to finish did so.
    busy_until: Time,
    mesh: (u32, u32),
    seed: u64,
    vms: Bounded<1, { limits::VMS as u64 }>,
    policy: Policy,
    activity_limit: Delay,
    link_delay: Delay,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    code_limit: Option<CodeLimit>,
    born: Count,
    peak: Count,
    /// The highest id that was given out before the mesh was last sized.
    #[serde(default, skip_serializing_if = "is_default")]
    id_floor: Count,
    #[serde(default, skip_serializing_if = "is_default")]
    failures: Failures,
    /// What has been sent in this round, and is on no link yet.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    mail: Vec<Mail>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Policy {
    RoundRobin,
    Load,
    Memory,
    Random,
}

mirror!(Policy, node::Policy, RoundRobin, Load, Memory, Random);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CodeLimit {
    partitions: Bounded<1, { limits::PROCESSES as u64 }>,
    words: Bounded<1, { limits::FRAME_WORDS as u64 }>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Mail {
    pid: Cell,
    what: Cargo,
    from: Point,
    /// When the token that sent it began.
    posted: Time,
    sent: Time,
}

#[derive(Debug, Serialize, Deserialize)]
enum Cargo {
    Process(Heading),
    Signal(Signal),
    Kill,
    /// The process is to go to the host of this name.
    Passage(String),
}

/// Ends a wait of the prompt's, which is not saved. A tuple that it took goes back.
pub fn dismiss_prompt(world: &mut world::World) {
    let nodes = world.mesh.nodes.iter();
    let visited = nodes.filter(|node| node.visitor != Strand::Ready);
    for position in visited.map(|node| node.position).collect::<Vec<_>>() {
        world.dismiss_prompt(position);
    }
}

impl World {
    pub fn save(world: &world::World, spelling: Spelling<'_>) -> World {
        let (settings, mail) = (&world.settings, world.outbox.mail.iter());
        World {
            now: Bounded(world.now),
            busy_until: Bounded(world.outbox.busy_until),
            mesh: (world.mesh.width, world.mesh.height),
            seed: settings.seed,
            vms: Bounded(settings.vms as u64),
            policy: settings.policy.into(),
            activity_limit: Bounded(settings.activity_limit),
            link_delay: Bounded(settings.hop),
            code_limit: settings.code_limit.map(|limit| CodeLimit {
                partitions: Bounded(limit.partitions as u64),
                words: Bounded(limit.partition_words as u64),
            }),
            born: Bounded(world.census.born),
            peak: Bounded(world.census.peak),
            id_floor: Bounded(world.census.id_floor as u64),
            failures: Failures::save(world),
            mail: mail.map(|mail| Mail::save(mail, spelling)).collect(),
        }
    }

    /// A world whose nodes are all fresh.
    pub fn load(self, library: Library) -> Checked<world::World> {
        let mut world = world::World::new(node::Settings {
            seed: self.seed,
            vms: self.vms.0 as usize,
            policy: self.policy.into(),
            activity_limit: self.activity_limit.0,
            hop: self.link_delay.0,
            code_limit: self.code_limit.map(|limit| node::CodeLimit {
                partitions: limit.partitions.0 as usize,
                partition_words: limit.words.0 as usize,
            }),
            ..node::Settings::default()
        });
        world.library = Arc::new(library);
        (world.now, world.outbox.clock) = (self.now.0, self.now.0);
        world.outbox.busy_until = self.busy_until.0;
        (world.census.born, world.census.peak) = (self.born.0, self.peak.0);
        world.census.id_floor = self.id_floor.0 as Cell;
        let (width, height) = self.mesh;
        world.remesh(width.into(), height.into()).in_field("mesh")?;
        self.failures.load(&mut world).in_field("failures")?;
        for mail in &self.mail {
            let loaded = mail
                .load(&world.mesh)
                .in_entry("the mail for", "pid", mail.pid);
            world.outbox.mail.push(loaded.in_field("mail")?);
        }
        Ok(world)
    }
}

impl Mail {
    fn save(mail: &node::Mail, spelling: Spelling<'_>) -> Mail {
        Mail {
            pid: mail.pid.0,
            what: match mail.cargo {
                node::Cargo::Process(heading) => Cargo::Process(heading.into()),
                node::Cargo::Signal(signal) => Cargo::Signal(Signal::save(signal, spelling)),
                node::Cargo::Kill => Cargo::Kill,
                node::Cargo::Passage(host) => Cargo::Passage(spelling.cell(host.0)),
            },
            from: point(mail.from),
            posted: Bounded(mail.posted),
            sent: Bounded(mail.sent),
        }
    }

    fn load(&self, mesh: &Mesh) -> Checked<node::Mail> {
        Ok(node::Mail {
            from: position(self.from, mesh)?,
            posted: self.posted.0,
            sent: self.sent.0,
            pid: Pid(self.pid),
            cargo: match &self.what {
                Cargo::Process(heading) => node::Cargo::Process((*heading).into()),
                Cargo::Signal(signal) => node::Cargo::Signal(signal.load()?),
                Cargo::Kill => node::Cargo::Kill,
                Cargo::Passage(host) => node::Cargo::Passage(Spelling::PLAIN.read_symbol(host)?),
            },
        })
    }
}
