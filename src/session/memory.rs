//! Stopping the world before the machine runs out of memory.
//!
//! The limits on agents and tuples hold for each node, so that a run is the same on any
//! machine. This guard sees the whole process. It never changes a run, and only stops it.

use std::time::Duration;

use basement_vm::platform::Platform;
use basement_vm::source::{Report, Severity};

use crate::{Shell, State};

const CHECK_EVERY: Duration = Duration::from_millis(50);

/// The share of the machine's memory that is the limit, unless another is given.
const PERCENT: u64 = 80;

/// Freed memory often stays with the process, so a world that has been stopped may go on
/// until it has taken this share of the limit more.
const GRACE_PERCENT: u64 = 5;

#[derive(Debug)]
pub(crate) struct MemoryGuard {
    /// In bytes. Without one, it is worked out at the first check, so that a short run never
    /// asks the system.
    limit: Option<u64>,
    /// What the process had when the world was last stopped.
    used_at_last_stop: u64,
    /// Whether it has stopped the world, and that has not run since.
    pub has_stopped_world: bool,
    next_check: Option<Duration>,
}

impl MemoryGuard {
    pub fn new(limit: Option<u64>) -> MemoryGuard {
        MemoryGuard {
            limit,
            used_at_last_stop: 0,
            has_stopped_world: false,
            next_check: None,
        }
    }

    /// The bytes in use and the limit, if that has been passed.
    fn excess(&mut self, platform: &dyn Platform) -> Option<(u64, u64)> {
        let now = platform.monotonic_time();
        if now < *self.next_check.get_or_insert(now + CHECK_EVERY) {
            return None;
        }
        self.next_check = Some(now + CHECK_EVERY);
        let most_of_all = || Some(platform.memory_size()? / 100 * PERCENT);
        self.limit = self.limit.or_else(most_of_all);
        let (used, limit) = (platform.memory_used()?, self.limit?);
        let with_grace = self.used_at_last_stop + limit / 100 * GRACE_PERCENT;
        (limit > 0 && used > limit.max(with_grace)).then(|| {
            (self.used_at_last_stop, self.has_stopped_world) = (used, true);
            (used, limit)
        })
    }
}

/// Stops the world if it takes too much. It is called after each slice in which the world moved.
pub(crate) fn check(shell: &mut Shell<'_>) {
    let Some(guard) = &mut shell.runtime.memory_guard else {
        return;
    };
    guard.has_stopped_world &= shell.runtime.pace.paused;
    let Some((used, limit)) = guard.excess(shell.prompt.platform()) else {
        return;
    };
    let [used, limit] = [used, limit].map(|bytes| bytes >> 20);
    let message =
        format!("the world has stopped: it takes {used} MiB, and the limit is {limit} MiB");
    let help = match shell.prompt.is_live {
        true => "`clear-world` or `rewind` makes room, and `go` goes on",
        false => "`basement --max-memory MIB` sets another limit",
    };
    shell.runtime.pace.paused = true;
    let mut report = Report::new(Severity::Error, message);
    report.help = Some(help.to_owned());
    shell.prompt.output.report(report);
    if !shell.prompt.is_live {
        shell.prompt.state = State::Finished(1);
    } else if shell.state() == State::Busy {
        shell.interrupt();
    }
}
