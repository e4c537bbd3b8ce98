//! The process table (table 7.1).

use rustc_hash::FxHashMap;

use super::Process;
use crate::machine::Pid;

/// A row that copies of a table share. Unlike the standard `Arc`, this one can tell
/// that it is not shared without an atomic write, and that is asked at every token.
pub type Row = triomphe::Arc<Process>;

/// Most nodes hold only a few processes, and those are found without hashing.
const AT_HAND: usize = 4;
/// The id of a place that has no row. The prompt never has one.
const VACANT: Pid = Pid::PROMPT;

/// The processes on a node. A copy of the table shares each row until it changes.
#[derive(Clone, Debug)]
pub struct ProcessTable {
    pids: [Pid; AT_HAND],
    at_hand: [Option<Row>; AT_HAND],
    rest: FxHashMap<Pid, Row>,
}

impl Default for ProcessTable {
    fn default() -> ProcessTable {
        ProcessTable {
            pids: [VACANT; AT_HAND],
            at_hand: Default::default(),
            rest: FxHashMap::default(),
        }
    }
}

#[cold]
#[inline(never)]
fn unshare(row: &mut Row) {
    Row::make_mut(row);
}

impl ProcessTable {
    pub fn len(&self) -> usize {
        self.at_hand().count() + self.rest.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    fn place(&self, pid: Pid) -> Option<usize> {
        self.pids.iter().position(|&held| held == pid)
    }

    #[inline(always)]
    pub fn get(&self, pid: Pid) -> Option<&Process> {
        match self.place(pid) {
            Some(place) => self.at_hand[place].as_deref(),
            None => self.rest.get(&pid).map(Row::as_ref),
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, pid: Pid) -> Option<&mut Process> {
        let row = match self.place(pid) {
            Some(place) => self.at_hand[place].as_mut(),
            None => self.rest.get_mut(&pid),
        }?;
        if !row.is_unique() {
            unshare(row);
        }
        Row::get_mut(row)
    }

    /// Enters a process that is not in the table.
    #[inline]
    pub fn insert(&mut self, pid: Pid, process: impl Into<Row>) {
        let place = self.place(VACANT).unwrap_or_else(|| self.make_place());
        (self.pids[place], self.at_hand[place]) = (pid, Some(process.into()));
    }

    /// Puts a row away. Where there are many, the newest are the likeliest to be needed.
    fn make_place(&mut self) -> usize {
        self.rest
            .extend(self.at_hand[0].take().map(|row| (self.pids[0], row)));
        self.pids.rotate_left(1);
        self.at_hand.rotate_left(1);
        AT_HAND - 1
    }

    #[inline]
    pub fn remove(&mut self, pid: Pid) -> Option<Row> {
        let Some(place) = self.place(pid) else {
            return self.rest.remove(&pid);
        };
        self.pids[place] = VACANT;
        self.at_hand[place].take()
    }

    #[inline]
    fn at_hand(&self) -> impl Iterator<Item = (Pid, &Process)> {
        let places = self.pids.iter().zip(&self.at_hand);
        places.filter_map(|(&pid, row)| Some((pid, row.as_deref()?)))
    }

    /// The rows in no particular order. Sort them before they can affect a run.
    pub fn unordered(&self) -> impl Iterator<Item = (Pid, &Process)> {
        let rest = self.rest.iter().map(|(&pid, process)| (pid, &**process));
        self.at_hand().chain(rest)
    }

    /// The ids, in order.
    pub fn pids(&self) -> Vec<Pid> {
        let mut pids: Vec<Pid> = self.at_hand().map(|(pid, _)| pid).collect();
        pids.extend(self.rest.keys());
        pids.sort_unstable();
        pids
    }
}
