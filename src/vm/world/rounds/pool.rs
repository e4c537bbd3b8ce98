//! The threads that help the calling thread with a round.
//!
//! Waking a thread can take as long as a round does, above all in a virtual machine. So the
//! caller works too and never sleeps, and the helpers spin for a while after each job.

#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "only a build with `threads` has this module, and the clock decides no result"
)]

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// How long a thread spins before it sleeps: longer than the pause between two slices,
/// or than a busy machine keeps a thread waiting.
const SPIN_TIME: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub(super) struct Pool {
    /// Started when a world first needs them. None if there are to be none, or none will start.
    helpers: OnceLock<Option<ThreadPool>>,
    /// One flag for each helper.
    is_spinning: Arc<[AtomicBool]>,
}

impl Pool {
    pub fn new(threads: usize) -> Pool {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { cores() } else { threads };
        Pool {
            helpers: OnceLock::new(),
            is_spinning: (1..threads).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    fn helpers(&self) -> Option<&ThreadPool> {
        let start = || match self.is_spinning.len() {
            0 => None,
            count => ThreadPoolBuilder::new().num_threads(count).build().ok(),
        };
        self.helpers.get_or_init(start).as_ref()
    }

    /// How many threads it was asked for. Unlike [`Pool::threads`], this starts none.
    pub fn size(&self) -> usize {
        1 + self.is_spinning.len()
    }

    /// The helpers and the caller.
    pub fn threads(&self) -> usize {
        1 + self.helpers().map_or(0, ThreadPool::current_num_threads)
    }

    /// See [`super::Workers::map`].
    pub fn map<T: Send, R: Send>(
        &self,
        first: &mut dyn FnMut(),
        items: Vec<T>,
        work: &(dyn Fn(T) -> R + Sync),
    ) -> Vec<R> {
        let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
        let jobs = Mutex::new(items.into_iter().zip(&mut results));
        // The caller always begins at the front, so it mostly gets the nodes that are in its cache.
        let take = |is_caller: bool| {
            let mut jobs = jobs.lock().unwrap_or_else(PoisonError::into_inner);
            if is_caller {
                jobs.next()
            } else {
                jobs.next_back()
            }
        };
        self.on_every_thread(first, &|is_caller| {
            while let Some((item, result)) = take(is_caller) {
                *result = Some(work(item));
            }
        });
        results.into_iter().flatten().collect()
    }

    /// Calls `job` once for each thread, with `true` for the caller's, and waits for all calls.
    fn on_every_thread(&self, first: &mut dyn FnMut(), job: &(dyn Fn(bool) + Sync)) {
        let Some(pool) = self.helpers() else {
            first();
            return job(true);
        };
        let helpers = pool.current_num_threads();
        let (done, start) = (AtomicUsize::new(0), Instant::now());
        pool.in_place_scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(|_| {
                    job(false);
                    done.fetch_add(1, Ordering::Release);
                    self.keep_awake(pool);
                });
            }
            first();
            job(true);
            // The end of the scope would wait too, but asleep.
            let timeout = start.elapsed() + SPIN_TIME;
            spin_until(timeout, || done.load(Ordering::Acquire) == helpers);
        });
    }

    /// Has the current helper poll for jobs until none has come for [`SPIN_TIME`].
    fn keep_awake(&self, pool: &ThreadPool) {
        let own = pool.current_thread_index().unwrap_or(0);
        if !self.is_spinning[own].swap(true, Ordering::Relaxed) {
            let is_spinning = self.is_spinning.clone();
            pool.spawn(move || {
                while spin_until(SPIN_TIME, || rayon::yield_now() == Some(Yield::Executed)) {}
                is_spinning[own].store(false, Ordering::Relaxed);
            });
        }
    }
}

/// Waits for a condition without sleeping. False if the time runs out first.
fn spin_until(timeout: Duration, condition: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > timeout {
            return false;
        }
        thread::yield_now();
    }
    true
}
