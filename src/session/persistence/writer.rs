//! A thread that writes snapshots to one file. If they come too fast, the newest wins.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use basement_image::Snapshot;
use basement_vm::machine::Fault;

use super::images;

#[derive(Debug)]
pub struct Writer {
    shared: Arc<Shared>,
}

/// Snapshots are numbered as they are submitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edition(u64);

#[derive(Debug, Default)]
struct Shared {
    desk: Mutex<Desk>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct Desk {
    next: Option<Snapshot>,
    submitted: Edition,
    /// The latest that has been tried, and the latest that is on disk.
    tried: Edition,
    written: Edition,
    is_writing: bool,
    is_closed: bool,
    /// How the last write has ended, until that has been asked for.
    outcome: Option<Result<(), Fault>>,
    took: Duration,
}

impl Desk {
    fn is_busy(&self) -> bool {
        self.is_writing || self.next.is_some()
    }
}

impl Shared {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Desk)) {
        change(&mut self.desk());
        self.changed.notify_all();
    }

    /// Waits for work. None once there will be no more.
    fn next(&self) -> Option<(Snapshot, Edition)> {
        let is_idle = |desk: &mut Desk| desk.next.is_none() && !desk.is_closed;
        let mut desk = self.changed.wait_while(self.desk(), is_idle).ok()?;
        desk.is_writing = desk.next.is_some();
        Some((desk.next.take()?, desk.submitted))
    }
}

impl Writer {
    pub fn start(path: PathBuf) -> io::Result<Writer> {
        let shared = Arc::new(Shared::default());
        let own = shared.clone();
        std::thread::Builder::new().spawn(move || {
            while let Some((snapshot, edition)) = own.next() {
                let start = Instant::now();
                let outcome = images::write(snapshot, &path);
                own.change(|desk| {
                    desk.is_writing = false;
                    desk.tried = edition;
                    if outcome.is_ok() {
                        desk.written = edition;
                    }
                    desk.outcome = Some(outcome);
                    desk.took = start.elapsed();
                });
            }
        })?;
        Ok(Writer { shared })
    }

    pub fn submit(&self, snapshot: Snapshot) -> Edition {
        self.shared.change(|desk| {
            desk.next = Some(snapshot);
            desk.submitted.0 += 1;
        });
        self.shared.desk().submitted
    }

    /// Whether this snapshot or a later one is on disk, once that is known.
    pub fn has_written(&self, edition: Edition) -> Option<bool> {
        let desk = self.shared.desk();
        (desk.tried >= edition).then_some(desk.written >= edition)
    }

    pub fn is_busy(&self) -> bool {
        self.shared.desk().is_busy()
    }

    /// How long the last write took.
    pub fn took(&self) -> Duration {
        self.shared.desk().took
    }

    pub fn take_outcome(&self) -> Option<Result<(), Fault>> {
        self.shared.desk().outcome.take()
    }

    /// Waits until all is written, or patience runs out.
    pub fn wait(&self, patience: Duration) {
        let (changed, desk) = (&self.shared.changed, self.shared.desk());
        drop(changed.wait_timeout_while(desk, patience, |desk| desk.is_busy()));
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.shared.change(|desk| desk.is_closed = true);
    }
}
