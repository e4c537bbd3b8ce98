//! A clause, compiled: steps that match its head, the tests and the cut that open its body,
//! and a template for the frames of the rest.

use std::collections::VecDeque;

use basement_vm::machine::footprint;
use basement_vm::source::Span;
use rustc_hash::FxHashMap;

use super::{Key, Type, arithmetic};
use crate::atoms;
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::term::{Address, Atom, Functor, Stored, Term};

/// The number of one of a clause's variables.
pub type Slot = u32;

/// The slots that hold what follows the clause, and where its cut goes back to.
pub const NEXT: Slot = 0;
pub const BARRIER: Slot = 1;

/// An expression with more operations than this is left to `is/2`.
const GUARD_OPERATIONS: usize = 16;

#[derive(Debug)]
pub struct Clause {
    pub functor: Functor,
    pub key: Key,
    /// `Head :- Body`.
    pub term: Stored,
    /// Where it was written. Nowhere, if it was asserted.
    pub span: Span,
    /// Where its goals were written, in the order in which compiling asks for them.
    pub places: Box<[Option<Span>]>,
    pub(crate) slots: usize,
    pub(crate) head: Box<[Match]>,
    pub(crate) guards: Box<[Guard]>,
    pub(crate) body: BodyTemplate,
    /// If the body opens with `Comparison -> Then ; Else`, then `body` is only the
    /// then. This is the comparison, and the else.
    pub(crate) otherwise: Option<(Comparison, BodyTemplate)>,
}

/// What is done with the next argument of the goal, or of a compound in it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Match {
    /// A variable occurs for the first time.
    Keep(Slot),
    Again(Slot),
    Constant(Term),
    /// Goes on with the arguments of the compound in a slot, or builds it.
    Enter(Slot, Functor),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Guard {
    Apply(Atom, Operand, Operand, Slot, Option<Span>),
    Compare(Comparison),
    Unify(Slot, Slot),
    /// With whether the variable may be unbound.
    Check(Type, Slot, bool),
    Cut,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Slot(Slot),
    Int(i64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison(pub Atom, pub Operand, pub Operand, pub Option<Span>);

/// The frames of a body. They are copied in one piece, and then filled in.
#[derive(Debug, Default)]
pub(crate) struct BodyTemplate {
    /// Empty for a fact. Otherwise it starts with the first frame.
    pub cells: Vec<Term>,
    /// The cells that hold a compound, whose address counts from the start of the body.
    pub compounds: Vec<Address>,
    /// Where variables occur that have not occurred before.
    pub fresh: Vec<(Address, Slot)>,
    pub known: Vec<(Address, Slot)>,
}

#[derive(Default)]
struct Compiler {
    slots: FxHashMap<Address, Slot>,
    used: Slot,
    guards: Vec<Guard>,
}

impl Clause {
    /// Compiles a fact or a rule. `place_of` says where the goal in a cell was written.
    pub fn compile(
        heap: &mut Heap,
        clause: Term,
        span: Span,
        mut place_of: impl FnMut(Address) -> Option<Span>,
    ) -> Result<Clause> {
        let (rule, args) = match heap.resolve(clause) {
            rule @ Term::Compound(atoms::NECK, 2, args) => (rule, args),
            fact => {
                let args = heap.top();
                (
                    heap.compound(atoms::NECK, &[fact, Term::Atom(atoms::TRUE)]),
                    args,
                )
            }
        };
        let (term, head) = (heap.store(rule)?, heap.get(args));
        let (functor, _) = head
            .callable()
            .ok_or_else(|| Error::expected("callable", head))?;

        let (mut compiler, mut places) = (Compiler::default(), Vec::new());
        let (next, barrier) = (heap.top(), heap.top() + 1);
        let ends = (heap.var(), heap.var());
        compiler.slots.extend([(next, NEXT), (barrier, BARRIER)]);
        compiler.used = 2;
        let matches = compiler.head(heap, head);
        let mut goals = Term::NIL;
        if heap.get(args + 1) != Term::Atom(atoms::TRUE) {
            goals = heap.chain(args + 1, (ends.1, ends.0), |cell| {
                places.push(place_of(cell));
                places[places.len() - 1]
            })?;
        }
        while let Some(frame) = heap.frame(goals)
            && compiler.guard(heap, frame.goal, frame.place)
        {
            goals = frame.next;
        }
        let (body, otherwise) = match compiler.conditional(heap, goals) {
            Some((comparison, then, otherwise)) => {
                let before = compiler.slots.clone();
                let then = compiler.body(heap, then);
                compiler.slots = before;
                (then, Some((comparison, compiler.body(heap, otherwise))))
            }
            None => (compiler.body(heap, goals), None),
        };
        Ok(Clause {
            functor,
            key: Key::of_goal(heap, head),
            term,
            span,
            places: places.into(),
            slots: compiler.used as usize,
            head: matches.into(),
            guards: compiler.guards.into(),
            body,
            otherwise,
        })
    }

    /// Its memory, with the block that it lies in.
    pub fn heap_bytes(&self) -> usize {
        let template = |it: &BodyTemplate| {
            footprint::vec(&it.cells)
                + footprint::vec(&it.compounds)
                + footprint::vec(&it.fresh)
                + footprint::vec(&it.known)
        };
        footprint::arc::<Clause>()
            + footprint::slice(&self.term.0)
            + footprint::slice(&self.places)
            + footprint::slice(&self.head)
            + footprint::slice(&self.guards)
            + template(&self.body)
            + self.otherwise.as_ref().map_or(0, |(_, it)| template(it))
    }

    /// About the room that it takes, in cells.
    pub fn size(&self) -> usize {
        let otherwise = self
            .otherwise
            .as_ref()
            .map_or(0, |(_, template)| template.cells.len());
        let code = self.head.len() + 3 * self.guards.len() + self.body.cells.len() + otherwise;
        24 + self.term.size() + code
    }
}

impl Compiler {
    fn spare(&mut self) -> Slot {
        self.used += 1;
        self.used - 1
    }

    /// The slot of a variable, and whether this is its first occurrence.
    fn slot(&mut self, cell: Address) -> (Slot, bool) {
        let slot = *self.slots.entry(cell).or_insert(self.used);
        let is_new = slot == self.used;
        self.used += Slot::from(is_new);
        (slot, is_new)
    }

    fn head(&mut self, heap: &Heap, head: Term) -> Vec<Match> {
        let (mut matches, mut inner) = (Vec::new(), VecDeque::new());
        let mut term = head;
        loop {
            for &arg in heap.args(term) {
                matches.push(match heap.resolve(arg) {
                    Term::Var(cell) => match self.slot(cell) {
                        (slot, true) => Match::Keep(slot),
                        (slot, false) => Match::Again(slot),
                    },
                    Term::Compound(name, arity, _) => {
                        let slot = self.spare();
                        inner.push_back((Match::Enter(slot, name.with(arity)), arg));
                        Match::Keep(slot)
                    }
                    constant => Match::Constant(constant),
                });
            }
            let Some((enter, compound)) = inner.pop_front() else {
                return matches;
            };
            matches.push(enter);
            term = compound;
        }
    }

    /// Compiles a goal as a guard, which needs no frame. Returns false if it cannot be one.
    fn guard(&mut self, heap: &Heap, goal: Term, place: Option<Span>) -> bool {
        let before = self.guards.len();
        let compiled = self.try_guard(heap, goal, place);
        if compiled.is_none() {
            self.guards.truncate(before);
        }
        compiled.is_some()
    }

    fn try_guard(&mut self, heap: &Heap, goal: Term, place: Option<Span>) -> Option<()> {
        let mut allowance = GUARD_OPERATIONS;
        let mut operand = |this: &mut Self, cell| this.operand(heap, cell, place, &mut allowance);
        match goal {
            Term::Compound(atoms::CUT_TO, 1, arg) => {
                let Term::Var(cell) = heap.get(arg) else {
                    return None;
                };
                (self.slots.get(&cell) == Some(&BARRIER)).then(|| self.guards.push(Guard::Cut))
            }
            Term::Compound(atoms::IS, 2, args) => {
                let (Term::Var(cell), Term::Compound(..)) = (heap.get(args), heap.get(args + 1))
                else {
                    return None;
                };
                let Operand::Slot(value) = operand(self, args + 1)? else {
                    return None;
                };
                let slot = *self.slots.entry(cell).or_insert(value);
                self.guards
                    .extend((slot != value).then_some(Guard::Unify(slot, value)));
                Some(())
            }
            Term::Compound(name @ (atoms::MUST_BE | atoms::MAY_BE), 2, args) if place.is_none() => {
                let Operand::Slot(slot) = operand(self, args + 1)? else {
                    return None;
                };
                let kind = Type::named(heap.get(args).name()?)?;
                self.guards
                    .push(Guard::Check(kind, slot, name == atoms::MAY_BE));
                Some(())
            }
            Term::Compound(name, 2, args) if arithmetic::is_comparison(name) => {
                let (left, right) = (operand(self, args)?, operand(self, args + 1)?);
                self.guards
                    .push(Guard::Compare(Comparison(name, left, right, place)));
                Some(())
            }
            _ => None,
        }
    }

    /// Compiles an arithmetic expression. It recurses no deeper than `allowance`.
    fn operand(
        &mut self,
        heap: &Heap,
        cell: Address,
        place: Option<Span>,
        allowance: &mut usize,
    ) -> Option<Operand> {
        match heap.get(cell) {
            Term::Int(value) => Some(Operand::Int(value)),
            Term::Var(cell) => self.slots.get(&cell).copied().map(Operand::Slot),
            Term::Compound(name, 2, args) => {
                *allowance = allowance.checked_sub(1)?;
                let left = self.operand(heap, args, place, allowance)?;
                let right = self.operand(heap, args + 1, place, allowance)?;
                let result = self.spare();
                self.guards
                    .push(Guard::Apply(name, left, right, result, place));
                Some(Operand::Slot(result))
            }
            _ => None,
        }
    }

    /// Takes an if-then-else apart whose whole condition is a comparison.
    fn conditional(&mut self, heap: &Heap, goals: Term) -> Option<(Comparison, Term, Term)> {
        let [barrier, condition, otherwise] = heap.parts(heap.frame(goals)?.goal, atoms::IF)?;
        let test = heap.frame(condition)?;
        let commit = heap.frame(test.next)?;
        let is_simple = test.goal.name().is_some_and(arithmetic::is_comparison)
            && heap.parts(commit.goal, atoms::CUT_TO) == Some([barrier])
            && heap.frame(otherwise).is_some();
        if !is_simple || !self.guard(heap, test.goal, test.place) {
            return None;
        }
        match self.guards.pop()? {
            Guard::Compare(comparison) => Some((comparison, commit.next, otherwise)),
            _ => None,
        }
    }

    /// Lays the frames out breadth first. Branches go on sharing what follows them.
    fn body(&mut self, heap: &Heap, goals: Term) -> BodyTemplate {
        let (mut template, mut laid) = (BodyTemplate::default(), FxHashMap::default());
        template.cells.extend(heap.args(goals));
        let mut at: Address = 0;
        while let Some(&cell) = template.cells.get(at as usize) {
            template.cells[at as usize] = match heap.resolve(cell) {
                Term::Var(cell) => {
                    match self.slot(cell) {
                        (slot, true) => template.fresh.push((at, slot)),
                        (slot, false) => template.known.push((at, slot)),
                    }
                    Term::NIL
                }
                compound @ Term::Compound(name, arity, args) => {
                    let start = *laid.entry((args, arity)).or_insert_with(|| {
                        template.cells.extend(heap.args(compound));
                        template.cells.len() - usize::from(arity)
                    });
                    template.compounds.push(at);
                    Term::Compound(name, arity, start as Address)
                }
                constant => constant,
            };
            at += 1;
        }
        template
    }
}
