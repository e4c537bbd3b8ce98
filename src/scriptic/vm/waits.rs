//! An index of the stalled requests, for a process that has many.
//!
//! Without it, each action and each turn looks at every request that waits. With it, they
//! look only at those for which something has happened. It follows from the agenda, so it is
//! in no image.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use basement_notation::shapes::{FEW, Shapes};
use basement_vm::machine::{Cell, Host, Pattern, Pid, Tick, footprint};
use basement_vm::node::{Bookmark, Port, Position};
use rustc_hash::{FxHashMap, FxHasher};

use super::{NodeId, Status, Vm, Wait};

/// Something that can end a wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cue {
    Deadline(Tick),
    Signal(Cell),
    Change,
    Stop(Pid),
    /// With the hash of a pattern.
    Tuple(u64),
}

impl Cue {
    const STOPS: (Cue, Cue) = (Cue::Stop(Pid(Cell::MIN)), Cue::Stop(Pid(Cell::MAX)));
    const TUPLES: (Cue, Cue) = (Cue::Tuple(0), Cue::Tuple(u64::MAX));

    fn of(wait: &Wait) -> Option<Cue> {
        match wait {
            Wait::Tuple(pattern) => Some(Cue::tuple(pattern)),
            Wait::Signal(name) => Some(Cue::Signal(name.0)),
            Wait::Stop(pid) => Some(Cue::Stop(*pid)),
            Wait::Change(_) => Some(Cue::Change),
            Wait::Time => None,
        }
    }

    fn tuple(pattern: &Pattern) -> Cue {
        let mut hasher = FxHasher::default();
        pattern.fields().for_each(|field| field.hash(&mut hasher));
        Cue::Tuple(hasher.finish())
    }
}

#[derive(Clone, Debug, Default)]
pub struct WaitIndex {
    /// The requests that have begun or ceased to wait, and have yet to be filed.
    pub(super) touched: Vec<NodeId>,
    /// The wait and the deadline under which each request is filed.
    filed: FxHashMap<NodeId, (Wait, Option<Tick>)>,
    cues: BTreeSet<(Cue, NodeId)>,
    shapes: Shapes,
    /// How far a node's log of tuples has been followed.
    bookmark: Option<(Position, Bookmark)>,
    /// The same for its log of processes.
    stops_bookmark: Option<(Position, Bookmark)>,
}

impl WaitIndex {
    pub(super) fn heap_bytes(&self) -> usize {
        footprint::hash_map(&self.filed) + footprint::tree::<(Cue, NodeId)>(self.cues.len())
    }

    fn file(&mut self, id: NodeId, wait: Wait, deadline: Option<Tick>) {
        for cue in Cue::of(&wait)
            .into_iter()
            .chain(deadline.map(Cue::Deadline))
        {
            self.cues.insert((cue, id));
        }
        if let Wait::Tuple(pattern) = &wait {
            self.shapes.add(pattern);
        }
        self.filed.insert(id, (wait, deadline));
    }

    fn withdraw(&mut self, id: NodeId) {
        let Some((wait, deadline)) = self.filed.remove(&id) else {
            return;
        };
        for cue in Cue::of(&wait)
            .into_iter()
            .chain(deadline.map(Cue::Deadline))
        {
            self.cues.remove(&(cue, id));
        }
        if let Wait::Tuple(pattern) = &wait {
            self.shapes.remove(pattern);
        }
    }

    /// The requests that are filed under the cues from `first` to `last`.
    fn between(&self, (first, last): (Cue, Cue)) -> impl Iterator<Item = NodeId> + use<'_> {
        let entries = self
            .cues
            .range((first, NodeId(0))..=(last, NodeId(u64::MAX)));
        entries.map(|&(_, id)| id)
    }

    /// The cues of the tuples that have come since the bookmark, if the log still has them.
    fn arrivals(&self, port: &Port<'_>) -> Option<Vec<Cue>> {
        let (_, bookmark) = self.bookmark.filter(|&(node, _)| node == port.place())?;
        let changes = port.tuples().log()?.since(bookmark)?;
        let stored = changes.filter(|change| change.is_stored);
        let patterns = stored.flat_map(|change| self.shapes.matched_by(&change.fields));
        Some(patterns.map(|pattern| Cue::tuple(&pattern)).collect())
    }

    fn awaits_many_processes(&self) -> bool {
        self.between(Cue::STOPS).nth(FEW).is_some()
    }

    /// The requests that wait for a process that may have stopped since the last call.
    fn stop_suspects(&mut self, port: &mut Port<'_>) -> Vec<NodeId> {
        let (place, earlier) = (port.place(), self.stops_bookmark.take());
        if !self.awaits_many_processes() {
            return self.between(Cue::STOPS).collect();
        }
        let log = port.log_stops(self.filed.len());
        self.stops_bookmark = Some((place, log.bookmark()));
        let earlier = earlier.filter(|&(node, _)| node == place);
        match earlier.and_then(|(_, bookmark)| log.since(bookmark)) {
            Some(pids) => pids
                .flat_map(|&pid| self.between((Cue::Stop(pid), Cue::Stop(pid))))
                .collect(),
            None => self.between(Cue::STOPS).collect(),
        }
    }

    /// What the node has to watch for: some patterns and processes that cover many waits, and
    /// all that some requests wait for.
    pub(super) fn to_watch(&self) -> (Vec<Pattern>, Vec<Pid>, Vec<NodeId>) {
        let (mut patterns, mut processes) = (Vec::new(), Vec::new());
        let deadlines = self.between((Cue::Deadline(0), Cue::Deadline(Tick::MAX)));
        let tests = self.between((Cue::Change, Cue::Change));
        let mut requests: Vec<NodeId> = deadlines.take(1).chain(tests).collect();
        match self.awaits_many_processes() {
            true => processes.push(Pid::ANY),
            false => requests.extend(self.between(Cue::STOPS)),
        }
        match self.shapes.are_many() {
            true => patterns = self.shapes.covering(),
            false => requests.extend(self.between(Cue::TUPLES)),
        }
        (patterns, processes, requests)
    }
}

impl Vm {
    /// The stalled requests whose wait may be over, some perhaps twice.
    pub(super) fn suspects(&mut self, with_tests: bool, port: &mut Port<'_>) -> Vec<NodeId> {
        let stalled = &self.agenda.stalled;
        if stalled.len() <= FEW / 2 {
            self.agenda.index = None;
        } else if stalled.len() > FEW && self.agenda.index.is_none() {
            let touched = stalled.iter().copied().collect();
            self.agenda.index = Some(Box::new(WaitIndex {
                touched,
                ..WaitIndex::default()
            }));
        }
        let mut suspects = self.file_waits();
        let Some(index) = &mut self.agenda.index else {
            return self.agenda.stalled.iter().copied().collect();
        };

        let mut cues = index.arrivals(port).unwrap_or_else(|| {
            suspects.extend(index.between(Cue::TUPLES));
            Vec::new()
        });
        if index.shapes.are_many() {
            port.log_tuple_changes(index.filed.len());
        }
        index.bookmark = port
            .tuples()
            .log()
            .map(|log| (port.place(), log.bookmark()));

        cues.extend(self.inbox.iter().map(|signal| Cue::Signal(signal.name.0)));
        cues.extend(with_tests.then_some(Cue::Change));
        suspects.extend(index.stop_suspects(port));
        for cue in BTreeSet::from_iter(cues) {
            suspects.extend(index.between((cue, cue)));
        }
        suspects.extend(index.between((Cue::Deadline(0), Cue::Deadline(port.now()))));
        suspects
    }

    /// Brings the index up to date, if there is one. Returns the requests that were touched.
    pub(super) fn file_waits(&mut self) -> Vec<NodeId> {
        let Some(mut index) = self.agenda.index.take() else {
            return Vec::new();
        };
        let touched = std::mem::take(&mut index.touched);
        for &id in &touched {
            index.withdraw(id);
            if let Some(Status::Stalled(wait)) = self.agenda.get(id).map(|it| &it.status) {
                index.file(id, wait.clone(), self.deadline(id));
            }
        }
        self.agenda.index = Some(index);
        touched
    }
}
