//! Stopping the world before the machine runs out of memory.
//!
//! The limits on agents and tuples hold for each node, so that a run is the same on any
//! machine. This guard sees the whole process. It never changes a run, and only stops it.

use std::time::Duration;

use basement_vm::machine::Fault;
use basement_vm::platform::Platform;
use basement_vm::source::{Report, Severity};

use crate::recording::{Step, record};
use crate::{Shell, State};

/// The system is asked as often as a program that takes memory at this rate could reach the
/// limit, but no more often than the first of these times and no less than the second.
const BYTES_PER_MILLISECOND: u64 = 4 << 20;
const CHECK_EVERY_MS: (u64, u64) = (1, 50);

/// The share of the machine's memory that is the limit, unless another is given.
const PERCENT: u64 = 80;

/// Freed memory often stays with the process, so a world that has been stopped may go on
/// until it has taken this share of the limit more.
const GRACE_PERCENT: u64 = 5;

/// One step, such as `allocate` or `mesh`, may pass the limit by this share of it.
const OVERSHOOT_PERCENT: u64 = 5;

/// A snapshot takes its memory later, and at one stroke, when the node that it shares changes. So
/// none is larger than this share of the limit.
const SNAPSHOT_PERCENT: u64 = 15;

#[derive(Debug)]
pub(crate) struct MemoryGuard {
    /// In bytes. Without one, it is worked out at the first check, so that a short run never
    /// asks the system.
    limit: Option<u64>,
    /// What the process had at the last check.
    used: u64,
    /// What the process had when the world was last stopped.
    used_at_last_stop: u64,
    /// Whether it has stopped the world, and that has not run since.
    pub has_stopped_world: bool,
    last_check: Option<Duration>,
}

impl MemoryGuard {
    pub fn new(limit: Option<u64>) -> MemoryGuard {
        MemoryGuard {
            limit,
            used: 0,
            used_at_last_stop: 0,
            has_stopped_world: false,
            last_check: None,
        }
    }

    fn time_to_next_check(&self) -> Duration {
        let left = self
            .limit()
            .map_or(u64::MAX, |limit| limit.saturating_sub(self.used));
        let (least, most) = CHECK_EVERY_MS;
        Duration::from_millis((left / BYTES_PER_MILLISECOND).clamp(least, most))
    }

    fn limit(&self) -> Option<u64> {
        self.limit.filter(|&limit| limit > 0)
    }

    /// How much one step may take. There is always some, so that a stopped world can be mended.
    fn room(&self) -> usize {
        self.room_beside(self.used)
    }

    fn room_beside(&self, used: u64) -> usize {
        let room = |limit: u64| limit.saturating_sub(used) + limit / 100 * OVERSHOOT_PERCENT;
        let room = self.limit().and_then(|limit| room(limit).try_into().ok());
        room.unwrap_or(usize::MAX)
    }

    /// The bytes in use and the limit, if that has been passed.
    fn excess(&mut self, platform: &dyn Platform) -> Option<(u64, u64)> {
        let now = platform.monotonic_time();
        if now < self.last_check? + self.time_to_next_check() {
            return None;
        }
        self.last_check = Some(now);
        let most_of_all = || Some(platform.memory_size()? / 100 * PERCENT);
        self.limit = self.limit.or_else(most_of_all);
        self.used = platform.memory_used()?;
        let (used, limit) = (self.used, self.limit()?);
        let with_grace = self.used_at_last_stop + limit / 100 * GRACE_PERCENT;
        (used > limit.max(with_grace)).then(|| {
            (self.used_at_last_stop, self.has_stopped_world) = (used, true);
            (used, limit)
        })
    }
}

/// Tells those that can take much memory at one stroke how much is left: history, the rounds
/// of a busy mesh, and the prompt's data space and heap. It is called before each slice.
pub(crate) fn limit_growth(shell: &mut Shell<'_>) {
    let Some(guard) = &mut shell.runtime.memory_guard else {
        return;
    };
    let now = || shell.prompt.unrecorded_platform().monotonic_time();
    guard.last_check.get_or_insert_with(now);
    let share = guard.limit().map(|limit| limit / 100 * SNAPSHOT_PERCENT);
    let share = share.and_then(|share| share.try_into().ok());
    shell
        .runtime
        .timeline
        .set_room(guard.room().min(share.unwrap_or(usize::MAX)));
    if guard.limit().is_some() && !shell.prompt.is_replaying() {
        // It decides where slices end, so each change is recorded. Rounded down, it seldom changes.
        shell.runtime.workers.room = 1 << guard.room().max(1).ilog2();
    }
    // The system counts a page only once it is written to, so the size has a limit of its own.
    let space = &mut shell.prompt.forth.space;
    let ceiling = space.size().saturating_add(guard.room());
    space.ceiling = guard.limit().map(|_| ceiling.min(guard.room_beside(0)));
}

pub(crate) fn has_room(shell: &Shell<'_>, bytes: usize) -> bool {
    let guard = shell.runtime.memory_guard.as_ref();
    guard.is_none_or(|guard| bytes <= guard.room())
}

/// Counts so many bytes as taken until the next check, or refuses if they are not to be had.
pub(crate) fn reserve(shell: &mut Shell<'_>, bytes: usize) -> Result<(), Fault> {
    let Some(guard) = &mut shell.runtime.memory_guard else {
        return Ok(());
    };
    if let Some(limit) = guard.limit().filter(|_| bytes > guard.room()) {
        let (more, limit) = (bytes >> 20, limit >> 20);
        return Err(Fault::no_room(format!(
            "this would take {more} MiB more, and the limit on memory is {limit} MiB"
        )));
    }
    guard.used += bytes as u64;
    limit_growth(shell);
    Ok(())
}

/// Stops the world if it takes too much. It is called after each slice that has done something.
pub(crate) fn check(shell: &mut Shell<'_>) {
    let Some(guard) = &mut shell.runtime.memory_guard else {
        return;
    };
    guard.has_stopped_world &= shell.runtime.pace.paused;
    let Some((used, limit)) = guard.excess(shell.prompt.platform()) else {
        return;
    };
    stop_world(shell, used, limit);
}

pub(crate) fn stop_world(shell: &mut Shell<'_>, used: u64, limit: u64) {
    record(shell, Step::OutOfMemory { used, limit }, &mut |shell| {
        report_and_stop(shell, used, limit);
    });
}

fn report_and_stop(shell: &mut Shell<'_>, used: u64, limit: u64) {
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
