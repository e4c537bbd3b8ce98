//! Sharing out the strips of a round among threads, if the feature `threads` is on.

#[cfg(feature = "threads")]
use super::pool::Pool;

/// The threads that a world may run on, the caller's included.
#[derive(Debug)]
pub struct Workers {
    /// How many threads the work is cut up for.
    threads: usize,
    #[cfg(feature = "threads")]
    pool: Pool,
    /// How much more memory the process may take. A round stops early if it could take more.
    pub room: usize,
}

impl Workers {
    /// Zero stands for one thread on each core. Without the feature `threads`, there is
    /// only the caller's.
    pub fn new(
        #[cfg_attr(not(feature = "threads"), expect(unused_variables))] threads: usize,
    ) -> Workers {
        #[cfg(feature = "threads")]
        let pool = Pool::new(threads);
        Workers {
            threads: cfg_select! {
                feature = "threads" => pool.size(),
                _ => 1,
            },
            #[cfg(feature = "threads")]
            pool,
            room: usize::MAX,
        }
    }

    /// Workers whose slices end where those of so many threads would, on whatever cores there are.
    pub fn imitating(threads: usize) -> Workers {
        let mut workers = Workers::new(usize::from(threads == 1));
        workers.threads = threads.max(1);
        workers
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Does `work` to every item, and returns the results in order. The calling thread
    /// runs `first` before it joins in.
    pub(super) fn map<T: Send, R: Send>(
        &self,
        mut first: impl FnMut(),
        items: impl Iterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        #[cfg(feature = "threads")]
        if self.pool.threads() > 1 {
            return self.pool.map(&mut first, items.collect(), &work);
        }
        first();
        items.map(work).collect()
    }
}
