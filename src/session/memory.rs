//! Stopping the world before the machine runs out of memory.
//!
//! The limits on agents and tuples hold for each node, so that a run is the same on any
//! machine. This guard sees the whole process. It never changes a run, and only stops it.

use std::time::{Duration, Instant};

use basement_vm::source::{Report, Severity};
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

use super::{Session, State};

const LOOK_EVERY: Duration = Duration::from_millis(50);

/// The share of the machine's memory that is the limit, unless another is given.
const PERCENT: u64 = 80;

/// Freed memory often stays with the process, so a world that has been stopped may go on
/// until it has taken this share of the limit more.
const GRACE_PERCENT: u64 = 5;

#[derive(Debug)]
pub(super) struct Guard {
    /// In bytes. The machine is asked only when a session has run for long enough to matter.
    limit: Option<u64>,
    /// What the process had when the world was last stopped.
    excused: u64,
    /// Whether it has stopped the world, and that has not run since.
    has_struck: bool,
    looked: Instant,
    system: Option<System>,
}

impl Guard {
    /// The bytes in use and the limit, if that has been passed.
    fn look(&mut self) -> Option<(u64, u64)> {
        if self.looked.elapsed() < LOOK_EVERY {
            return None;
        }
        self.looked = Instant::now();
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        self.system = self
            .system
            .take()
            .or_else(|| System::new_with_specifics(ram).ok());
        let system = self.system.as_mut()?;
        let limit = *self.limit.get_or_insert_with(|| {
            let allowed = system.cgroup_limits().map(|group| group.total_memory);
            allowed.unwrap_or(system.total_memory()) / 100 * PERCENT
        });
        let own = sysinfo::get_current_pid().ok()?;
        let memory = ProcessRefreshKind::nothing().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
        let used = system.process(own)?.memory();
        let is_over = limit > 0 && used > limit.max(self.excused + limit / 100 * GRACE_PERCENT);
        is_over.then(|| {
            (self.excused, self.has_struck) = (used, true);
            (used, limit)
        })
    }
}

impl Session {
    /// Has the world stop when the process has more than so many bytes, or most of the machine's.
    pub fn guard_memory(&mut self, limit: Option<u64>) {
        self.guard = Some(Guard {
            limit,
            excused: 0,
            has_struck: false,
            looked: Instant::now(),
            system: None,
        });
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.pace.paused && self.guard.as_ref().is_some_and(|guard| guard.has_struck)
    }

    /// Is called after every slice in which the world has moved.
    pub(super) fn check_memory(&mut self) {
        if let Some(guard) = &mut self.guard {
            guard.has_struck &= self.pace.paused;
        }
        let Some((used, limit)) = self.guard.as_mut().and_then(Guard::look) else {
            return;
        };
        let [used, limit] = [used, limit].map(|bytes| bytes >> 20);
        let message =
            format!("the world has stopped: it takes {used} MiB, and the limit is {limit} MiB");
        let help = match self.pace.live {
            true => "`clear-world` or `rewind` makes room, and `go` goes on",
            false => "`basement --max-memory MIB` sets another limit",
        };
        self.pace.paused = true;
        let mut report = Report::new(Severity::Error, message);
        report.help = Some(help.to_owned());
        self.outlet.report(report);
        match self.state {
            _ if !self.pace.live => self.state = State::Finished(1),
            State::Busy => self.interrupt(),
            _ => {}
        }
    }
}
