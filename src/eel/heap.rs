//! The heap: where terms are built, unified, compared and copied.
//!
//! No walk over a term recurses, and each has a [`Budget`], since a term may be cyclic.

use std::cmp::Ordering;
use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::error::{Error, Result};
use super::knowledge::Knowledge;
use super::term::{Address, Atom, Functor, Stored, Term};
use super::{atoms, limits};

#[derive(Clone, Debug, Default)]
pub struct Heap {
    pub cells: Vec<Term>,
    /// The variables to unbind on backtracking, oldest binding first.
    pub trail: Vec<Address>,
    /// The cells from here on go when backtracking comes, so they need no trail.
    pub boundary: Address,
    /// The cells that walks have visited since this was last charged to the fuel.
    pub effort: usize,
}

/// A state of the heap to come back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub cells: Address,
    pub trail: u32,
}

/// How many more cells a walk may visit.
#[derive(Debug)]
pub struct Budget(usize);

impl Budget {
    #[inline]
    pub fn spend(&mut self, cells: usize) -> Result<()> {
        match self.0.checked_sub(cells) {
            Some(left) => self.0 = left,
            None => return Error::Resource("term_size").into(),
        }
        Ok(())
    }
}

type Pairs = SmallVec<[(Term, Term); 8]>;

impl Index<Address> for Heap {
    type Output = Term;

    #[inline]
    fn index(&self, cell: Address) -> &Term {
        &self.cells[cell as usize]
    }
}

/// Looking at terms.
impl Heap {
    /// Follows bound variables.
    #[inline]
    pub fn resolve(&self, mut term: Term) -> Term {
        while let Term::Var(cell) = term {
            term = self[cell];
            if matches!(term, Term::Var(same) if same == cell) {
                break;
            }
        }
        term
    }

    #[inline]
    pub fn get(&self, cell: Address) -> Term {
        self.resolve(self[cell])
    }

    /// The arguments of a term, not yet resolved.
    pub fn args(&self, term: Term) -> &[Term] {
        match self.resolve(term) {
            compound @ Term::Compound(..) => &self.cells[compound.cells()],
            _ => &[],
        }
    }

    /// The arguments of a term, if it has this name and `N` of them.
    #[inline]
    pub fn parts<const N: usize>(&self, term: Term, name: Atom) -> Option<[Term; N]> {
        match self.resolve(term) {
            Term::Compound(found, arity, args) if found == name && usize::from(arity) == N => {
                Some(std::array::from_fn(|at| self.get(args + at as Address)))
            }
            _ => None,
        }
    }

    /// The items at the front of a list, and what follows them.
    pub fn unroll(&mut self, list: Term) -> Result<(Vec<Term>, Term)> {
        let (mut items, mut rest) = (Vec::new(), self.resolve(list));
        while let Some([item, tail]) = self.parts(rest, atoms::DOT) {
            if items.len() > self.cells.len() {
                return Error::Resource("term_size").into();
            }
            items.push(item);
            rest = tail;
        }
        self.effort += items.len();
        Ok((items, rest))
    }

    /// The items of a proper list.
    pub fn items(&mut self, list: Term) -> Result<Vec<Term>> {
        match self.unroll(list)? {
            (items, Term::NIL) => Ok(items),
            (_, Term::Var(_)) => Error::Unbound.into(),
            _ => Error::Type("list", list).into(),
        }
    }

    /// The unbound variables of a term, from left to right.
    pub fn variables(&mut self, term: Term) -> Result<Vec<Term>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut pending, mut budget) = (vec![term], self.budget());
        while let Some(term) = pending.pop() {
            self.effort += 1;
            match self.resolve(term) {
                Term::Var(cell) if seen.insert(cell) => found.push(Term::Var(cell)),
                term => {
                    budget.spend(self.args(term).len())?;
                    pending.extend(self.args(term).iter().rev());
                }
            }
        }
        Ok(found)
    }

    pub fn budget(&self) -> Budget {
        Budget(self.cells.len() + limits::REPEATED_CELLS)
    }
}

/// Building terms.
impl Heap {
    #[inline]
    pub fn top(&self) -> Address {
        self.cells.len() as Address
    }

    #[inline]
    pub fn var(&mut self) -> Term {
        let var = Term::Var(self.top());
        self.cells.push(var);
        var
    }

    /// The caller sees to it that the number of arguments fits an arity.
    #[inline]
    pub fn compound(&mut self, name: Atom, args: &[Term]) -> Term {
        let term = name.with(args.len() as u16).at(self.top());
        self.cells.extend_from_slice(args);
        term
    }

    pub fn list(&mut self, items: &[Term], tail: Term) -> Term {
        self.effort += items.len();
        let prepend = |tail, &item| self.compound(atoms::DOT, &[item, tail]);
        items.iter().rev().fold(tail, prepend)
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, Functor { name, arity }: Functor) -> Term {
        self.compound(atoms::DIVIDE, &[Term::Atom(name), Term::Int(arity.into())])
    }

    /// Copies a term off the heap, breadth first.
    pub fn store(&mut self, term: Term) -> Result<Stored> {
        let (mut copy, mut budget) = (vec![term], self.budget());
        let mut variables = FxHashMap::default();
        let mut at = 0;
        while at < copy.len() {
            copy[at] = match self.resolve(copy[at]) {
                Term::Var(cell) => Term::Var(*variables.entry(cell).or_insert(at as Address)),
                compound @ Term::Compound(name, arity, _) => {
                    budget.spend(arity.into())?;
                    let args = copy.len() as Address;
                    copy.extend_from_slice(&self.cells[compound.cells()]);
                    Term::Compound(name, arity, args)
                }
                constant => constant,
            };
            at += 1;
        }
        self.effort += copy.len();
        Ok(Stored(copy.into()))
    }

    /// Copies a stored term onto the heap, with new variables.
    pub fn fetch(&mut self, stored: &Stored) -> Term {
        let base = self.top();
        let cells = stored.0.iter().map(|cell| cell.moved(|at| base + at));
        self.cells.extend(cells);
        self.effort += stored.size();
        self[base]
    }
}

/// Binding variables, and taking that back.
impl Heap {
    #[inline]
    pub fn bind(&mut self, cell: Address, value: Term) {
        self.cells[cell as usize] = value;
        if cell < self.boundary {
            self.trail.push(cell);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            cells: self.top(),
            trail: self.trail.len() as u32,
        }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail as usize {
            if let Some(cell) = self.trail.pop()
                && let Some(bound) = self.cells.get_mut(cell as usize)
            {
                *bound = Term::Var(cell);
            }
        }
        self.cells.truncate(mark.cells as usize);
    }

    /// Runs `work`, and undoes its bindings and cells if it fails.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Heap) -> Result<bool>) -> Result<bool> {
        let (mark, boundary) = (self.mark(), self.boundary);
        self.boundary = mark.cells;
        let outcome = work(self);
        if matches!(outcome, Ok(false)) {
            self.undo(mark);
        }
        self.boundary = boundary;
        outcome
    }

    /// Whether `work` succeeds. Its bindings and cells are undone either way.
    pub fn test(&mut self, work: impl FnOnce(&mut Heap) -> Result<bool>) -> Result<bool> {
        let mut holds = false;
        self.attempt(|heap| {
            holds = work(heap)?;
            Ok(false)
        })?;
        Ok(holds)
    }

    #[inline]
    pub fn unify(&mut self, left: Term, right: Term) -> Result<bool> {
        match (self.resolve(left), self.resolve(right)) {
            (left @ Term::Compound(..), right @ Term::Compound(..)) => self.unify_deep(left, right),
            (left, right) => Ok(self.unify_flat(left, right)),
        }
    }

    /// Unifies two resolved terms that are not both compound.
    #[inline]
    fn unify_flat(&mut self, left: Term, right: Term) -> bool {
        match (left, right) {
            (Term::Var(a), Term::Var(b)) => self.bind(a.max(b), Term::Var(a.min(b))),
            (Term::Var(cell), value) | (value, Term::Var(cell)) => self.bind(cell, value),
            _ => return left == right,
        }
        true
    }

    fn unify_deep(&mut self, left: Term, right: Term) -> Result<bool> {
        let (mut pending, mut budget) = (Pairs::new(), self.budget());
        let mut pair = (left, right);
        loop {
            if let (Term::Compound(f, n, a), Term::Compound(g, m, b)) = pair
                && pair.0 != pair.1
            {
                if (f, n) != (g, m) {
                    return Ok(false);
                }
                budget.spend(n.into())?;
                self.effort += usize::from(n);
                for at in 0..Address::from(n) {
                    match (self.get(a + at), self.get(b + at)) {
                        pair @ (Term::Compound(..), Term::Compound(..)) => pending.push(pair),
                        (left, right) if self.unify_flat(left, right) => {}
                        _ => return Ok(false),
                    }
                }
            }
            match pending.pop() {
                Some(next) => pair = next,
                None => return Ok(true),
            }
        }
    }

    /// The standard order: variables, numbers, strings, atoms, compounds.
    pub fn compare(&mut self, left: Term, right: Term, knowledge: &Knowledge) -> Result<Ordering> {
        let (mut pending, mut budget) = (Pairs::new(), self.budget());
        pending.push((left, right));
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            self.effort += 1;
            if left == right {
                continue;
            }
            let order = compare_cells(left, right, knowledge);
            if order.is_ne() {
                return Ok(order);
            }
            let (left, right) = (self.args(left), self.args(right));
            budget.spend(left.len())?;
            pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
        }
        Ok(Ordering::Equal)
    }
}

fn compare_cells(left: Term, right: Term, knowledge: &Knowledge) -> Ordering {
    let rank = |term| match term {
        Term::Var(_) => 0,
        Term::Float(_) | Term::Int(_) => 1,
        Term::Place(_) => 2,
        Term::Text(_) => 3,
        Term::Atom(_) => 4,
        Term::Compound(..) => 5,
    };
    let by_name = |a, b| knowledge.name(a).cmp(knowledge.name(b));
    let by_value = |a: f64, b: f64| a.partial_cmp(&b).unwrap_or(Ordering::Equal);
    match (left, right) {
        (Term::Var(a), Term::Var(b)) => a.cmp(&b),
        (Term::Int(a), Term::Int(b)) => a.cmp(&b),
        (Term::Float(a), Term::Float(b)) => by_value(a, b),
        (Term::Float(a), Term::Int(b)) => by_value(a, b as f64).then(Ordering::Less),
        (Term::Int(a), Term::Float(b)) => by_value(a as f64, b).then(Ordering::Greater),
        (Term::Atom(a), Term::Atom(b)) | (Term::Text(a), Term::Text(b)) => by_name(a, b),
        (Term::Compound(f, n, _), Term::Compound(g, m, _)) if f == g => n.cmp(&m),
        (Term::Compound(f, n, _), Term::Compound(g, m, _)) => n.cmp(&m).then_with(|| by_name(f, g)),
        _ => rank(left).cmp(&rank(right)),
    }
}
