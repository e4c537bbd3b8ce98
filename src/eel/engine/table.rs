//! Clauses in order, with an index of every cell in their heads.
//!
//! A search compares the goal with one clause. At the first cell where they differ, the index
//! tells which clause is the next to have the goal's value there, or a variable there or above.
//! The search leaps to that clause and compares again. So any bound part of a goal narrows the
//! search, and what is found does not depend on the index.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Clause;
use crate::heap::Heap;
use crate::term::Term;
use crate::tree::{Tree, WIDTH};

/// A clause's rank in its predicate. It stays the same while others come and go,
/// so a choice point needs nothing else to find its way back.
pub type ClauseId = i64;

/// How far into nested terms the index reaches. Each item of a list is one level deeper.
const DEPTH: usize = 32;

/// A digest of one cell of a term. Terms with different keys do not unify.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    /// The key of a goal's first argument.
    #[inline]
    pub fn of_goal(heap: &Heap, goal: Term) -> Key {
        match goal {
            Term::Compound(_, _, args) => Key::of(heap.get(args)),
            _ => Key::ANY,
        }
    }

    #[inline]
    pub fn fits(self, other: Key) -> bool {
        self == other || self == Key::ANY || other == Key::ANY
    }
}

/// A digest of the way to a cell of a head, and of the keys on that way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Path(u64);

impl Path {
    const HEAD: Path = Path(1);

    /// The path to an argument of the term at this one. Keys that are near stay near.
    fn to(self, argument: usize, key: Key) -> Path {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        let above = self.0.wrapping_mul(SCATTER).rotate_left(29) ^ argument as u64;
        Path(above.wrapping_mul(SCATTER).wrapping_add(key.0))
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// The key of the first argument.
    pub key: Key,
    pub clause: Arc<Clause>,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    entries: Tree<ClauseId, Entry>,
    /// Empty while there are at most [`WIDTH`] clauses.
    index: Tree<(Path, ClauseId), ()>,
    /// How many variables the index lists.
    variables: usize,
    size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forwards,
    Backwards,
}

impl Direction {
    fn seek<K: Ord + Copy, V: Clone>(self, tree: &Tree<K, V>, key: K) -> Option<&(K, V)> {
        match self {
            Direction::Forwards => tree.at_least(key),
            Direction::Backwards => tree.at_most(key),
        }
    }
}

impl Table {
    #[inline]
    pub fn entries(&self) -> &Tree<ClauseId, Entry> {
        &self.entries
    }

    /// About the room that its clauses take, in cells.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The memory that it does not share with `other`. Loaded clauses are left out, since the
    /// edits that replace them count them.
    pub fn bytes_apart_from(&self, other: Option<&Table>) -> usize {
        let entries = other.map(|other| &other.entries);
        let is_own = |(id, entry): &&(ClauseId, Entry)| {
            entry.clause.span.is_nowhere() && entries.is_none_or(|other| other.get(*id).is_none())
        };
        let own = self.entries.apart_from(entries).filter(is_own);
        own.map(|(_, entry)| entry.clause.heap_bytes())
            .sum::<usize>()
            + self.entries.bytes_apart_from(entries)
            + self.index.bytes_apart_from(other.map(|other| &other.index))
    }

    /// Adds a clause under an id that no other has.
    pub fn insert(&mut self, id: ClauseId, clause: Arc<Clause>) {
        if self.entries.len() == WIDTH {
            for (id, entry) in self.entries.clone().iter() {
                self.list(*id, &entry.clause);
            }
        }
        if self.entries.len() >= WIDTH {
            self.list(id, &clause);
        }
        self.size += clause.size();
        let key = clause.key;
        self.entries.insert(id, Entry { key, clause });
    }

    fn list(&mut self, id: ClauseId, clause: &Clause) {
        each_path(clause, &mut |path, key| {
            self.index.insert((path, id), ());
            self.variables += usize::from(key == Key::ANY);
        });
    }

    pub fn remove(&mut self, id: ClauseId) -> Option<Arc<Clause>> {
        let Entry { clause, .. } = self.entries.remove(id)?;
        self.size -= clause.size();
        if self.entries.len() > WIDTH {
            each_path(&clause, &mut |path, key| {
                self.index.remove((path, id));
                self.variables -= usize::from(key == Key::ANY);
            });
        } else {
            (self.index, self.variables) = (Tree::default(), 0);
        }
        Some(clause)
    }

    /// The nearest clause from an id on whose head has no cell that differs from the arguments.
    pub fn search(
        &self,
        (heap, args): (&Heap, &[Term]),
        (mut from, direction): (ClauseId, Direction),
        effort: &mut usize,
    ) -> Option<(ClauseId, &Clause)> {
        loop {
            let (id, Entry { clause, .. }) = direction.seek(&self.entries, from)?;
            let mut comparison = Comparison {
                heap,
                cells: &clause.term.0,
                effort,
                wanted: SmallVec::new(),
            };
            if !comparison.differs(args, clause.term.0[1], Path::HEAD, DEPTH) {
                return Some((*id, clause));
            }
            from = match direction {
                Direction::Forwards => id + 1,
                Direction::Backwards => id - 1,
            };
            if self.index.is_empty() {
                continue;
            }
            if self.variables == 0 {
                comparison.wanted.truncate(1);
            }
            let listed = comparison.wanted.iter().filter_map(|&path| {
                let &((found, id), ()) = direction.seek(&self.index, (path, from))?;
                (found == path).then_some(id)
            });
            from = listed.min_by_key(|id| id.abs_diff(from))?;
        }
    }
}

/// Visits the cells of a clause's head, as deep as the index reaches.
fn each_path(clause: &Clause, visit: &mut dyn FnMut(Path, Key)) {
    fn below(cells: &[Term], term: Term, at: (Path, usize), visit: &mut dyn FnMut(Path, Key)) {
        let (Term::Compound(..), (above, depth @ 1..)) = (term, at) else {
            return;
        };
        for (number, &argument) in cells[term.cells()].iter().enumerate() {
            let path = above.to(number, Key::of(argument));
            visit(path, Key::of(argument));
            below(cells, argument, (path, depth - 1), visit);
        }
    }
    // The head comes after `:-`.
    below(&clause.term.0, clause.term.0[1], (Path::HEAD, DEPTH), visit);
}

/// A goal beside the cells of a clause.
struct Comparison<'a> {
    heap: &'a Heap,
    cells: &'a [Term],
    effort: &'a mut usize,
    /// Once they differ, the paths of which a fitting clause has one: that of the goal's cell,
    /// and then those of a variable there and at each cell above.
    wanted: SmallVec<[Path; 4]>,
}

impl Comparison<'_> {
    fn differs(&mut self, args: &[Term], own: Term, above: Path, depth: usize) -> bool {
        let (heap, cells) = (self.heap, self.cells);
        let (Term::Compound(..), 1..) = (own, depth) else {
            return false;
        };
        for (number, (&given, &own)) in args.iter().zip(&cells[own.cells()]).enumerate() {
            *self.effort += 1;
            let key = Key::of(heap.resolve(given));
            let path = above.to(number, key);
            if !key.fits(Key::of(own)) {
                self.wanted.push(path);
            } else if !self.differs(heap.args(given), own, path, depth - 1) {
                continue;
            }
            self.wanted.push(above.to(number, Key::ANY));
            return true;
        }
        false
    }
}
