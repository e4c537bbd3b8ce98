//! The clauses of one predicate, indexed by their first argument.

use std::collections::VecDeque;
use std::sync::Arc;

use basement_vm::machine::footprint;
use rustc_hash::FxHashMap;

use super::Clause;
use crate::heap::Heap;
use crate::term::Term;

/// A clause's rank in its predicate. It stays the same while others come and go,
/// so a choice point needs nothing else to find its way back.
pub type ClauseId = i64;

/// Up to this many clauses are searched one by one.
const FEW: usize = 8;

/// A digest of a first argument. Terms with different keys do not unify.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u64);

impl Key {
    /// The key of a variable.
    pub const ANY: Key = Key(0);

    #[inline]
    pub fn of(term: Term) -> Key {
        Key(match term {
            Term::Var(_) | Term::Place(_) => 0,
            Term::Int(value) => (value as u64) << 1 | 1,
            Term::Float(value) => value.abs().to_bits() | 1,
            Term::Atom(name) | Term::Text(name) => name.0 | 1,
            Term::Compound(name, arity, _) => (name.0 ^ u64::from(arity) << 1) | 1,
        })
    }

    #[inline]
    pub fn of_goal(heap: &Heap, goal: Term) -> Key {
        match goal {
            Term::Compound(_, _, args) => Key::of(heap.get(args)),
            _ => Key::ANY,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub id: ClauseId,
    pub(crate) key: Key,
    pub clause: Arc<Clause>,
}

#[derive(Clone, Debug, Default)]
pub struct Predicate {
    pub(crate) entries: VecDeque<Entry>,
    pub(crate) index: FxHashMap<Key, VecDeque<ClauseId>>,
    /// The lowest and the highest id that it has given out.
    pub ids: (ClauseId, ClauseId),
    pub(crate) size: usize,
}

impl Predicate {
    pub fn entries(&self) -> &VecDeque<Entry> {
        &self.entries
    }

    /// About the room that it takes, in cells.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The memory of its list and its index, without the clauses in them.
    pub fn table_bytes(&self) -> usize {
        let entries = footprint::block(self.entries.len() * size_of::<Entry>());
        let ids = self
            .index
            .values()
            .map(|ids| ids.len() * size_of::<ClauseId>());
        let index = footprint::hash_map(&self.index) + ids.map(footprint::block).sum::<usize>();
        footprint::arc::<Predicate>() + entries + index
    }

    pub fn push_back(&mut self, clause: Arc<Clause>) {
        self.insert(self.ids.1 + 1, clause);
    }

    pub fn push_front(&mut self, clause: Arc<Clause>) {
        self.insert(self.ids.0 - 1, clause);
    }

    /// Adds a clause under an id that no other has.
    pub fn insert(&mut self, id: ClauseId, clause: Arc<Clause>) {
        self.ids = (self.ids.0.min(id), self.ids.1.max(id));
        self.size += clause.size();
        let (key, at) = (clause.key, self.position(id));
        let ids = self.index.entry(key).or_default();
        ids.insert(ids.partition_point(|&other| other < id), id);
        self.entries.insert(at, Entry { id, key, clause });
    }

    pub fn remove(&mut self, id: ClauseId) -> Option<Arc<Clause>> {
        let at = Some(self.position(id))
            .filter(|&at| self.entries.get(at).is_some_and(|entry| entry.id == id));
        let Entry { key, clause, .. } = self.entries.remove(at?)?;
        self.size -= clause.size();
        let ids = self.index.get_mut(&key)?;
        ids.remove(ids.partition_point(|&other| other < id));
        if ids.is_empty() {
            self.index.remove(&key);
        }
        Some(clause)
    }

    /// A predicate with no clauses, whose ids go on from this one's.
    pub fn emptied(&self) -> Predicate {
        Predicate {
            ids: self.ids,
            ..Predicate::default()
        }
    }

    /// Where the first clause is whose id is at least this.
    #[inline]
    pub fn position(&self, id: ClauseId) -> usize {
        let first = self.entries.front().map_or(id, |entry| entry.id);
        let guess = usize::try_from(id.saturating_sub(first)).unwrap_or(0);
        match self.entries.get(guess) {
            Some(entry) if entry.id == id => guess,
            _ => self.entries.partition_point(|entry| entry.id < id),
        }
    }

    /// The first clause from a position on that a key may match, and whose id is at most `to`.
    #[inline]
    pub fn candidate(&self, key: Key, start: usize, to: ClauseId) -> Option<(usize, &Entry)> {
        let mut at = match self.entries.len() > FEW && key != Key::ANY {
            true => self.look_up(key, start)?,
            false => start,
        };
        loop {
            let entry = self.entries.get(at)?;
            if entry.key == key || entry.key == Key::ANY || key == Key::ANY {
                return (entry.id <= to).then_some((at, entry));
            }
            at += 1;
        }
    }

    fn look_up(&self, key: Key, start: usize) -> Option<usize> {
        let from = self.entries.get(start)?.id;
        let first = |key| {
            let ids = self.index.get(&key)?;
            ids.get(ids.partition_point(|&id| id < from)).copied()
        };
        let id = [key, Key::ANY].into_iter().filter_map(first).min()?;
        Some(self.position(id))
    }
}
