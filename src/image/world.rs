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
    /// The tick of the last `clear-world`.
    #[serde(default, skip_serializing_if = "is_default")]
    since: Time,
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
        let world::World {
            settings,
            mesh,
            now,
            outbox,
            census,
            failures,
            // The image has fields of its own for these.
            library: _,
            border: _,
            // The run queue is rebuilt from the nodes, and only history needs the stack.
            run_queue: _,
            prompt_stack: _,
        } = world;
        let node::Settings {
            seed,
            vms,
            policy,
            activity_limit,
            hop,
            code_limit,
            // The border gives the first, and a host sets the second from its quotas.
            cluster: _,
            spent: _,
        } = settings;
        let Mesh {
            width,
            height,
            cut,
            // The image has the nodes, and the border has the part. No other host is known
            // to be up when an image is opened.
            nodes: _,
            part: _,
            open_parts: _,
            // This is a cache.
            routes: _,
        } = mesh;
        let node::Outbox {
            mail,
            busy_until,
            // These are for the session that runs. A loaded one begins its history afresh.
            events: _,
            life_events: _,
            steps: _,
            clock: _,
            prompt_served: _,
            tap: _,
        } = outbox;
        let world::Census {
            since,
            born,
            peak,
            id_floor,
            // These are found again from the nodes.
            alive: _,
            trails: _,
        } = *census;
        World {
            now: Bounded(*now),
            busy_until: Bounded(*busy_until),
            mesh: (*width, *height),
            seed: *seed,
            vms: Bounded(*vms as u64),
            policy: (*policy).into(),
            activity_limit: Bounded(*activity_limit),
            link_delay: Bounded(*hop),
            code_limit: code_limit.map(
                |node::CodeLimit {
                     partitions,
                     partition_words,
                 }| CodeLimit {
                    partitions: Bounded(partitions as u64),
                    words: Bounded(partition_words as u64),
                },
            ),
            since: Bounded(since),
            born: Bounded(born),
            peak: Bounded(peak),
            id_floor: Bounded(id_floor as u64),
            failures: Failures::save(failures, cut),
            mail: mail.iter().map(|mail| Mail::save(mail, spelling)).collect(),
        }
    }

    /// A world whose nodes are all fresh.
    pub fn load(self, library: Library) -> Checked<world::World> {
        let settings = node::Settings {
            seed: self.seed,
            vms: self.vms.0 as usize,
            policy: self.policy.into(),
            activity_limit: self.activity_limit.0,
            hop: self.link_delay.0,
            code_limit: self.code_limit.map(|limit| node::CodeLimit {
                partitions: limit.partitions.0 as usize,
                partition_words: limit.words.0 as usize,
            }),
            cluster: Default::default(),
            spent: Default::default(),
        };
        let mut world = world::World {
            mesh: Mesh::single(&settings),
            settings,
            library: Arc::new(library),
            now: self.now.0,
            outbox: node::Outbox {
                clock: self.now.0,
                busy_until: self.busy_until.0,
                mail: Vec::new(),
                events: Vec::new(),
                life_events: Vec::new(),
                steps: 0,
                prompt_served: false,
                tap: None,
            },
            census: world::Census {
                since: self.since.0.min(self.now.0),
                born: self.born.0,
                peak: self.peak.0,
                id_floor: self.id_floor.0 as Cell,
                alive: 0,
                trails: Default::default(),
            },
            failures: Default::default(),
            border: None,
            run_queue: Default::default(),
            prompt_stack: Vec::new(),
        };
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
        let node::Mail {
            from,
            posted,
            sent,
            pid,
            ref cargo,
        } = *mail;
        Mail {
            pid: pid.0,
            what: match *cargo {
                node::Cargo::Process(heading) => Cargo::Process(heading.into()),
                node::Cargo::Signal(signal) => Cargo::Signal(Signal::save(signal, spelling)),
                node::Cargo::Kill => Cargo::Kill,
                node::Cargo::Passage(host) => Cargo::Passage(spelling.cell(host.0)),
            },
            from: point(from),
            posted: Bounded(posted),
            sent: Bounded(sent),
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
