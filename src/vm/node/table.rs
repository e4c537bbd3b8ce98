//! The process table (table 7.1).

use rustc_hash::FxHashMap;

use super::Process;
use super::directory::{Directory, Listing};
use crate::machine::{Pid, footprint};

/// A row that copies of a table share until one of them changes it.
///
/// Every turn changes a row, and so asks several times whether it is shared. The standard
/// `Arc` needs an atomic write to answer that, because it has weak references. This one does not.
pub type Row = triomphe::Arc<Process>;

const INLINE: usize = 4;
/// Marks an empty inline place. The prompt has no row, so its id is free for that.
const VACANT: Pid = Pid::PROMPT;

/// The processes on a node: a map from id to row.
///
/// Most nodes hold only a few processes. So the newest rows are kept inline, where they are
/// found without hashing and are loaded into the cache with the node.
#[derive(Clone, Debug)]
pub struct ProcessTable {
    pids: [Pid; INLINE],
    inline: [Option<Row>; INLINE],
    overflow: FxHashMap<Pid, Row>,
    /// None until a process is listed.
    directory: Option<Box<Directory>>,
}

impl Default for ProcessTable {
    fn default() -> ProcessTable {
        ProcessTable {
            pids: [VACANT; INLINE],
            inline: Default::default(),
            overflow: FxHashMap::default(),
            directory: None,
        }
    }
}

/// Copies a shared row. This is rare, and is kept out of every inlined `get_mut`.
#[cold]
#[inline(never)]
fn unshare(row: &mut Row) {
    Row::make_mut(row);
}

impl ProcessTable {
    pub fn len(&self) -> usize {
        self.inline_rows().count() + self.overflow.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn place(&self, pid: Pid) -> Option<usize> {
        self.pids.iter().position(|&held| held == pid)
    }

    pub fn get(&self, pid: Pid) -> Option<&Process> {
        match self.place(pid) {
            Some(place) => self.inline[place].as_deref(),
            None => self.overflow.get(&pid).map(Row::as_ref),
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, pid: Pid) -> Option<&mut Process> {
        let row = match self.place(pid) {
            Some(place) => self.inline[place].as_mut(),
            None => self.overflow.get_mut(&pid),
        }?;
        if !row.is_unique() {
            unshare(row);
        }
        Row::get_mut(row)
    }

    /// Enters a process that is not in the table.
    #[inline(always)]
    pub fn insert(&mut self, pid: Pid, process: impl Into<Row>) {
        let row: Row = process.into();
        if let Some(program) = &row.program {
            program.listings(&mut |key| self.list(key, pid));
        }
        let place = self.place(VACANT).unwrap_or_else(|| self.spill());
        (self.pids[place], self.inline[place]) = (pid, Some(row));
    }

    /// Lists a process under a key, for as long as it is in the table.
    pub(super) fn list(&mut self, key: Listing, pid: Pid) {
        self.directory.get_or_insert_default().add(key, pid);
    }

    /// The processes that have been listed under a key, in the order of their ids.
    pub fn listed(&self, key: Listing) -> impl Iterator<Item = Pid> {
        let next = move |after| self.directory.as_ref()?.next(key, after);
        std::iter::successors(next(None), move |&pid| next(Some(pid)))
    }

    /// Moves the first inline row to the overflow, and returns the place that is now free.
    fn spill(&mut self) -> usize {
        self.overflow
            .extend(self.inline[0].take().map(|row| (self.pids[0], row)));
        self.pids.rotate_left(1);
        self.inline.rotate_left(1);
        INLINE - 1
    }

    pub fn remove(&mut self, pid: Pid) -> Option<Row> {
        if let Some(directory) = &mut self.directory {
            directory.remove(pid);
        }
        let Some(place) = self.place(pid) else {
            return self.overflow.remove(&pid);
        };
        self.pids[place] = VACANT;
        self.inline[place].take()
    }

    fn inline_rows(&self) -> impl Iterator<Item = (Pid, &Process)> {
        let places = self.pids.iter().zip(&self.inline);
        places.filter_map(|(&pid, row)| Some((pid, row.as_deref()?)))
    }

    /// The rows in no particular order. Sort them before they can affect a run.
    pub fn unordered(&self) -> impl Iterator<Item = (Pid, &Process)> {
        let overflow = self
            .overflow
            .iter()
            .map(|(&pid, process)| (pid, &**process));
        self.inline_rows().chain(overflow)
    }

    /// The table alone, without its rows.
    pub(super) fn heap_bytes(&self) -> usize {
        footprint::hash_map(&self.overflow)
            + self.directory.as_deref().map_or(0, Directory::heap_bytes)
    }

    /// The ids, in order.
    pub fn pids(&self) -> Vec<Pid> {
        let mut pids: Vec<Pid> = self.inline_rows().map(|(pid, _)| pid).collect();
        pids.extend(self.overflow.keys());
        pids.sort_unstable();
        pids
    }
}
