//! What all the prompts in a world share.

use std::time::Duration;

use basement_vm::limits;
use basement_vm::machine::Fault;
use basement_vm::node::Settings;
use basement_vm::world::{Timeline, Workers, World};

use crate::cluster::Cluster;
use crate::host::Wait;
use crate::memory::MemoryGuard;
use crate::pace::Pace;
use crate::persistence::{self, Autosave};
use crate::{Prompt, Role, State};

/// A world with its history, and all that keeps it running.
#[derive(Debug)]
pub struct Runtime {
    pub timeline: Timeline,
    pub pace: Pace,
    /// Present while the runtime is a host in a cluster.
    pub cluster: Option<Box<dyn Cluster>>,
    pub(crate) workers: Workers,
    /// Present under `--session`.
    pub(crate) autosave: Option<Autosave>,
    pub(crate) memory_guard: Option<MemoryGuard>,
}

impl Runtime {
    /// An empty mesh. With 0 `threads`, there is one for each core.
    pub fn new(
        settings: Settings,
        (width, height): (u32, u32),
        threads: usize,
    ) -> Result<Runtime, Fault> {
        if !(1..=limits::VMS).contains(&settings.vms) {
            let cause = format!("a node has 1 to {} VMs, not {}", limits::VMS, settings.vms);
            return Err(Fault::argument(cause));
        }
        let mut world = World::new(settings);
        world.remesh(width.into(), height.into())?;
        Ok(Runtime::of(world, threads))
    }

    /// A runtime whose history begins with this world.
    pub fn of(world: World, threads: usize) -> Runtime {
        Runtime {
            timeline: Timeline::new(world),
            pace: Pace::default(),
            cluster: None,
            workers: Workers::new(threads),
            autosave: None,
            memory_guard: None,
        }
    }

    pub fn world(&self) -> &World {
        self.timeline.world()
    }

    /// How long the slices of a prompt have nothing to do, unless something is typed.
    /// `None` is for ever.
    pub fn idle_time(&self, prompt: &Prompt) -> Option<Duration> {
        let waits_for_time = self.has_real_time(prompt) && prompt.wait.is_some();
        if prompt.state == State::Busy && !waits_for_time {
            return Some(Duration::ZERO);
        }
        let alarm = match prompt.wait {
            Some(Wait::Until(tick) | Wait::Polling { next: tick, .. }) => {
                Some(tick.saturating_sub(1))
            }
            _ => None,
        };
        let next = self.world().next_time(self.pace.horizon().is_some());
        let next = next
            .into_iter()
            .chain(alarm)
            .min()
            .filter(|_| self.follows_real_time(prompt));
        let lost_wait = (waits_for_time && !self.pace.is_shared).then_some(Duration::ZERO);
        let world = next.map(|tick| self.pace.time_until(tick)).or(lost_wait);
        if prompt.role != Role::Owner {
            return world;
        }
        let cluster = self.cluster.as_ref().map(|cluster| cluster.idle_time());
        [persistence::time_to_persist(self, prompt), cluster, world]
            .into_iter()
            .flatten()
            .min()
    }

    pub(crate) fn has_real_time(&self, prompt: &Prompt) -> bool {
        prompt.is_live || self.pace.is_shared
    }

    pub(crate) fn runs_by_itself(&self, prompt: &Prompt) -> bool {
        self.has_real_time(prompt) && !self.pace.paused
    }

    /// Whether the clock moves with real time. In a paused world it still does while the
    /// prompt waits, as in `ms`.
    pub fn follows_real_time(&self, prompt: &Prompt) -> bool {
        prompt.task.is_none()
            && (self.runs_by_itself(prompt)
                || (self.has_real_time(prompt) && prompt.wait.is_some()))
    }

    /// Whether the memory guard has paused the world, and it has not run since.
    pub fn is_out_of_memory(&self) -> bool {
        self.pace.paused
            && self
                .memory_guard
                .as_ref()
                .is_some_and(|guard| guard.has_stopped_world)
    }

    /// Stops the world whenever the process takes more than `limit` bytes, or without a
    /// limit most of the machine's memory.
    pub fn guard_memory(&mut self, limit: Option<u64>) {
        self.memory_guard = Some(MemoryGuard::new(limit));
    }

    /// Refuses to replace a world that holds a host's transfers.
    pub(crate) fn check_world_is_own(&self) -> Result<(), Fault> {
        match self.pace.is_shared {
            true => Err(Fault::unsupported(
                "a host in a cluster cannot change its world for another",
            )),
            false => Ok(()),
        }
    }
}
