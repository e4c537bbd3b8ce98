//! The [`Platform`] of a program that runs on an operating system.

#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "it is outside the core"
)]

mod access;
mod files;
mod replace;

use std::io::{self, Write};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use basement_vm::platform::{FileSystem, Platform};
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

pub use replace::replace;

#[derive(Debug)]
pub struct Native;

/// The system is first asked about memory when a session has run for a while.
fn with_system<T>(ask: impl FnOnce(&mut System) -> Option<T>) -> Option<T> {
    static SYSTEM: LazyLock<Option<Mutex<System>>> = LazyLock::new(|| {
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        System::new_with_specifics(ram).ok().map(Mutex::new)
    });
    let system = SYSTEM.as_ref()?.lock();
    ask(&mut system.unwrap_or_else(PoisonError::into_inner))
}

impl Platform for Native {
    fn files(&self) -> io::Result<&dyn FileSystem> {
        Ok(self)
    }

    fn variable(&self, name: &str) -> Option<String> {
        Some(std::env::var_os(name)?.to_string_lossy().into_owned())
    }

    fn write_to_stderr(&self, bytes: &[u8]) -> io::Result<()> {
        io::stderr().write_all(bytes)
    }

    fn unix_time(&self) -> Duration {
        let since = SystemTime::now().duration_since(UNIX_EPOCH);
        since.unwrap_or_default()
    }

    fn monotonic_time(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    fn memory_used(&self) -> Option<u64> {
        with_system(|system| {
            let own = sysinfo::get_current_pid().ok()?;
            let memory = ProcessRefreshKind::nothing().with_memory();
            system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
            Some(system.process(own)?.memory())
        })
    }

    fn memory_size(&self) -> Option<u64> {
        with_system(|system| {
            let allowed = system.cgroup_limits().map(|group| group.total_memory);
            Some(allowed.unwrap_or(system.total_memory()))
        })
    }

    fn spawn(&self, work: Box<dyn FnOnce() + Send>) -> io::Result<()> {
        std::thread::Builder::new().spawn(work).map(drop)
    }
}
