//! The threads that share a round's work with the thread that runs the world.
//!
//! Waking a thread can take as long as a round does, above all in a virtual machine. So the
//! caller works too and never sleeps, and the others stay awake for a while after each job.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// Longer than a session takes between two slices, or than a busy machine keeps a thread waiting.
const STAY_AWAKE: Duration = Duration::from_millis(20);

/// The threads are started when a world first needs them.
#[derive(Debug)]
pub struct Workers {
    /// With the caller's. Zero is one for each core.
    threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
    is_awake: Arc<[AtomicBool]>,
}

impl Workers {
    pub fn new(threads: usize) -> Workers {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { cores() } else { threads };
        Workers {
            threads,
            pool: OnceLock::new(),
            is_awake: (1..threads).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            ThreadPoolBuilder::new()
                .num_threads(self.threads - 1)
                .build()
                .ok()
        };
        let pool = self
            .pool
            .get_or_init(|| (self.threads > 1).then(start).flatten());
        pool.as_ref()
    }

    pub(super) fn threads(&self) -> usize {
        self.pool().map_or(1, |_| self.threads)
    }

    /// Does `work` to every item, and gives the results in order. The caller does `first` first.
    pub(super) fn share<T: Send, R: Send>(
        &self,
        first: impl FnOnce(),
        items: impl Iterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let Some(pool) = self.pool() else {
            first();
            return items.map(work).collect();
        };
        let items: Vec<T> = items.collect();
        let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
        let jobs = Mutex::new(items.into_iter().zip(&mut results));
        // The caller begins at one end, so that it mostly gets the nodes that its cache has.
        let take = |is_caller: bool| {
            let mut jobs = jobs.lock().unwrap_or_else(PoisonError::into_inner);
            if is_caller {
                jobs.next()
            } else {
                jobs.next_back()
            }
        };
        let work_off = |is_caller| {
            while let Some((item, result)) = take(is_caller) {
                *result = Some(work(item));
            }
        };
        let (done, start) = (AtomicUsize::new(0), Instant::now());
        pool.in_place_scope(|scope| {
            for _ in 1..self.threads {
                scope.spawn(|_| {
                    work_off(false);
                    done.fetch_add(1, Ordering::Release);
                    self.linger(pool);
                });
            }
            first();
            work_off(true);
            let patience = start.elapsed() + STAY_AWAKE;
            wait_until(patience, || {
                done.load(Ordering::Acquire) == self.threads - 1
            });
        });
        results.into_iter().flatten().collect()
    }

    /// Has the present thread of the pool look for jobs until none has come for a while.
    fn linger(&self, pool: &ThreadPool) {
        let own = pool.current_thread_index().unwrap_or(0);
        if !self.is_awake[own].swap(true, Ordering::Relaxed) {
            let is_awake = self.is_awake.clone();
            pool.spawn(move || {
                while wait_until(STAY_AWAKE, || rayon::yield_now() == Some(Yield::Executed)) {}
                is_awake[own].store(false, Ordering::Relaxed);
            });
        }
    }
}

/// Waits without sleeping, and says whether it has come to pass in time.
fn wait_until(patience: Duration, has_come: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !has_come() {
        if start.elapsed() > patience {
            return false;
        }
        thread::yield_now();
    }
    true
}
