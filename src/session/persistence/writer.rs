//! A thread that writes snapshots to one file. If they come too fast, the newest wins.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use basement_image::Snapshot;
use basement_vm::machine::Fault;
use basement_vm::platform::Platform;

use super::images;

#[derive(Debug)]
pub struct Writer {
    shared: Arc<Shared>,
}

/// Snapshots are numbered as they are submitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SaveNumber(u64);

#[derive(Debug, Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct Queue {
    next: Option<Snapshot>,
    submitted: SaveNumber,
    /// The latest that has been tried, and the latest that is on disk.
    tried: SaveNumber,
    written: SaveNumber,
    is_writing: bool,
    is_closed: bool,
    /// How the last write has ended, until that has been asked for.
    outcome: Option<Result<(), Fault>>,
    took: Duration,
}

impl Queue {
    fn is_busy(&self) -> bool {
        self.is_writing || self.next.is_some()
    }
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        change(&mut self.queue());
        self.changed.notify_all();
    }

    /// Waits for work. None once there will be no more.
    fn next(&self) -> Option<(Snapshot, SaveNumber)> {
        let is_idle = |queue: &mut Queue| queue.next.is_none() && !queue.is_closed;
        let mut queue = self.changed.wait_while(self.queue(), is_idle).ok()?;
        queue.is_writing = queue.next.is_some();
        Some((queue.next.take()?, queue.submitted))
    }
}

impl Writer {
    pub fn start(platform: &Arc<dyn Platform>, path: PathBuf) -> io::Result<Writer> {
        let shared = Arc::new(Shared::default());
        let (own, its_platform) = (shared.clone(), platform.clone());
        platform.spawn(Box::new(move || {
            while let Some((snapshot, number)) = own.next() {
                let start = its_platform.monotonic_time();
                let outcome = images::write(&*its_platform, snapshot, &path);
                own.change(|queue| {
                    queue.is_writing = false;
                    queue.tried = number;
                    if outcome.is_ok() {
                        queue.written = number;
                    }
                    queue.outcome = Some(outcome);
                    queue.took = its_platform.monotonic_time() - start;
                });
            }
        }))?;
        Ok(Writer { shared })
    }

    pub fn submit(&self, snapshot: Snapshot) -> SaveNumber {
        self.shared.change(|queue| {
            queue.next = Some(snapshot);
            queue.submitted.0 += 1;
        });
        self.shared.queue().submitted
    }

    /// Whether this snapshot or a later one is on disk, once that is known.
    pub fn has_written(&self, number: SaveNumber) -> Option<bool> {
        let queue = self.shared.queue();
        (queue.tried >= number).then_some(queue.written >= number)
    }

    pub fn is_busy(&self) -> bool {
        self.shared.queue().is_busy()
    }

    /// How long the last write took.
    pub fn took(&self) -> Duration {
        self.shared.queue().took
    }

    pub fn take_outcome(&self) -> Option<Result<(), Fault>> {
        self.shared.queue().outcome.take()
    }

    /// Waits until all is written, or the time is up.
    pub fn wait(&self, longest: Duration) {
        let (changed, queue) = (&self.shared.changed, self.shared.queue());
        drop(changed.wait_timeout_while(queue, longest, |queue| queue.is_busy()));
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.shared.change(|queue| queue.is_closed = true);
    }
}
