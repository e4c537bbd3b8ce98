//! The clauses of one predicate, as each goal sees them.
//!
//! A goal sees the clauses that there were when it began: the logical update view. The highest
//! id given out serves as a clock. A goal notes it as `to`, and so misses later clauses. A
//! retracted clause that some goal may still come to is kept aside, and takes the next id as
//! the time of its end.

use std::sync::Arc;

use basement_vm::machine::footprint;

use super::table::{Direction, Entry, Table};
use super::{Clause, ClauseId, Rest};
use crate::heap::Heap;
use crate::term::Term;
use crate::tree::Tree;

#[derive(Clone, Debug, Default)]
pub struct Predicate {
    pub(crate) clauses: Table,
    pub(crate) retracted: Option<Box<Retracted>>,
    /// The lowest and the highest id that it has given out.
    pub ids: (ClauseId, ClauseId),
}

/// Clauses that only older goals see.
#[derive(Clone, Debug, Default)]
pub struct Retracted {
    pub clauses: Table,
    /// When each was retracted.
    pub ends: Tree<ClauseId, ClauseId>,
    /// The latest of those times.
    pub latest: ClauseId,
    /// With more clauses than this, it is worth looking for those that no goal sees any more.
    pub sweep_at: usize,
}

impl Retracted {
    pub fn add(&mut self, id: ClauseId, clause: Arc<Clause>, end: ClauseId) {
        self.clauses.insert(id, clause);
        self.ends.insert(id, end);
        self.latest = self.latest.max(end);
    }

    pub fn iter(&self) -> impl Iterator<Item = (ClauseId, &Arc<Clause>, ClauseId)> {
        let both = self.clauses.entries().iter().zip(self.ends.iter());
        both.map(|((id, entry), &(_, end))| (*id, &entry.clause, end))
    }
}

/// Reading.
impl Predicate {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (ClauseId, &Arc<Clause>)> {
        let entries = self.clauses.entries().iter();
        entries.map(|(id, entry)| (*id, &entry.clause))
    }

    pub fn count(&self) -> usize {
        self.clauses.entries().len()
    }

    pub fn first_id(&self) -> Option<ClauseId> {
        Some(self.clauses.entries().at_least(ClauseId::MIN)?.0)
    }

    pub fn last(&self) -> Option<&Clause> {
        Some(&self.clauses.entries().at_most(ClauseId::MAX)?.1.clause)
    }

    /// About the room that it takes, in cells.
    pub fn size(&self) -> usize {
        self.clauses.size() + self.retracted.as_ref().map_or(0, |it| it.clauses.size())
    }

    /// The memory that it does not share with `other`, without that of loaded clauses.
    pub fn bytes_apart_from(&self, other: Option<&Predicate>) -> usize {
        if other.is_some_and(|other| std::ptr::eq(self, other)) {
            return 0;
        }
        let retracted = self.retracted.as_deref().map_or(0, |own| {
            let other = other.and_then(|other| other.retracted.as_deref());
            own.clauses
                .bytes_apart_from(other.map(|other| &other.clauses))
                + own.ends.bytes_apart_from(other.map(|other| &other.ends))
        });
        let clauses = self
            .clauses
            .bytes_apart_from(other.map(|other| &other.clauses));
        footprint::arc::<Predicate>() + clauses + retracted
    }

    /// The ids that a goal has left to try: all, unless it is tried again.
    #[inline]
    pub fn range(&self, rest: Option<Rest>) -> (ClauseId, ClauseId) {
        rest.map_or(self.ids, |rest| (rest.from, rest.to))
    }

    /// The clauses from a goal's next one on, if they are few enough to try one by one.
    #[inline(always)]
    pub fn few(&self, rest: Option<Rest>) -> Option<&[(ClauseId, Entry)]> {
        let entries = self.clauses.entries().as_slice()?;
        let Some(Rest { from, to, .. }) = rest else {
            return Some(entries);
        };
        let passed = entries.iter().take_while(|(id, _)| *id < from).count();
        self.retracted_since(to)
            .is_none()
            .then(|| &entries[passed..])
    }

    #[inline]
    fn retracted_since(&self, time: ClauseId) -> Option<&Retracted> {
        self.retracted.as_deref().filter(|it| it.latest > time)
    }

    /// The first clause in a range of ids that may fit a goal which began at the range's end.
    pub fn candidate(
        &self,
        heap: &mut Heap,
        goal: Term,
        (mut from, to): (ClauseId, ClauseId),
    ) -> Option<(ClauseId, &Clause)> {
        let (goal, mut effort) = ((&*heap, heap.args(goal)), 0);
        let mut found = self
            .clauses
            .search(goal, (from, Direction::Forwards), &mut effort);
        found = found.filter(|&(id, _)| id <= to);
        if let Some(Retracted { clauses, ends, .. }) = self.retracted_since(to) {
            let last = found.map_or(to, |(id, _)| id);
            while let Some((id, clause)) =
                clauses.search(goal, (from, Direction::Forwards), &mut effort)
                && id <= last
            {
                if ends.get(id) > Some(&to) {
                    found = Some((id, clause));
                    break;
                }
                (from, effort) = (id + 1, effort + 1);
            }
        }
        heap.effort += effort;
        found
    }
}

/// Changing.
impl Predicate {
    pub fn push_back(&mut self, clause: Arc<Clause>) {
        self.insert(self.ids.1 + 1, clause);
    }

    pub fn push_front(&mut self, clause: Arc<Clause>) {
        self.insert(self.ids.0 - 1, clause);
    }

    /// Adds a clause under an id that no other has.
    pub fn insert(&mut self, id: ClauseId, clause: Arc<Clause>) {
        self.ids = (self.ids.0.min(id), self.ids.1.max(id));
        self.clauses.insert(id, clause);
    }

    /// Removes a clause if it is still there, and keeps it aside if a goal may yet come to it.
    pub fn retract(&mut self, id: ClauseId, is_awaited: bool) {
        if let Some(clause) = self.clauses.remove(id).filter(|_| is_awaited) {
            self.ids.1 += 1;
            let retracted = self.retracted.get_or_insert_default();
            retracted.add(id, clause, self.ids.1);
        }
    }

    pub fn needs_sweeping(&self) -> bool {
        let retracted = self.retracted.as_ref();
        retracted.is_some_and(|it| it.ends.len() > it.sweep_at)
    }

    /// Forgets the retracted clauses that no goal sees. `beginnings` holds the times at which
    /// the open goals began, and `cost` is what it took to find them.
    pub fn sweep(&mut self, beginnings: &Tree<ClauseId, ()>, cost: usize) {
        let Some(old) = self.retracted.as_deref_mut() else {
            return;
        };
        let mut kept = Retracted::default();
        for (id, clause, end) in old.iter() {
            if beginnings.at_least(id).is_some_and(|goal| goal.0 < end) {
                kept.add(id, clause.clone(), end);
            }
        }
        kept.sweep_at = 2 * kept.ends.len() + cost;
        *old = kept;
    }

    /// A predicate with no clauses, whose ids go on from this one's.
    pub fn emptied(&self) -> Predicate {
        Predicate {
            ids: self.ids,
            ..Predicate::default()
        }
    }
}
