//! One step of resolution: a goal gives way to the body of a clause.
//!
//! A choice point is left only once a head and its guards have succeeded without a
//! cut, and only if the index knows of another clause.

use basement_vm::node::Port;
use basement_vm::source::Span;

use super::arithmetic::{self, Number};
use super::clause::{BARRIER, BodyTemplate, Comparison, Guard, Match, NEXT, Operand};
use super::{Alternative, Clause, ClauseId, Engine, Frame, Key, Predicate, Rest, Serial};
use crate::atoms;
use crate::error::Result;
use crate::heap::{Heap, Mark};
use crate::term::{Address, Term};

impl Engine {
    /// Resolves the current goal, whose arguments start at `args`. False if no clause fits.
    #[inline(always)]
    pub fn resolve(
        &mut self,
        predicate: &Predicate,
        frame: Frame,
        args: Address,
        rest: Option<Rest>,
        port: &mut Port<'_>,
    ) -> Result<bool> {
        let Some(few) = predicate.few(rest) else {
            return self.resolve_by_index(predicate, frame, args, rest, port);
        };
        let (key, (_, to)) = (Key::of_goal(&self.heap, frame.goal), predicate.range(rest));
        let mut few = few.iter();
        let next = |_: &mut Heap| {
            let (id, entry) = few.find(|(_, entry)| entry.key.fits(key))?;
            (*id <= to).then_some((*id, &*entry.clause))
        };
        self.try_clauses((next, to), frame, args, rest, port)
    }

    #[inline(never)]
    fn resolve_by_index(
        &mut self,
        predicate: &Predicate,
        frame: Frame,
        args: Address,
        rest: Option<Rest>,
        port: &mut Port<'_>,
    ) -> Result<bool> {
        let (mut from, to) = predicate.range(rest);
        let next = |heap: &mut Heap| {
            let (id, clause) = predicate.candidate(heap, frame.goal, (from, to))?;
            from = id + 1;
            Some((id, clause))
        };
        self.try_clauses((next, to), frame, args, rest, port)
    }

    /// Takes the first clause that fits, of those that `next` gives up to the id `to`.
    #[inline(always)]
    fn try_clauses<'a>(
        &mut self,
        (mut next, to): (
            impl FnMut(&mut Heap) -> Option<(ClauseId, &'a Clause)>,
            ClauseId,
        ),
        frame: Frame,
        args: Address,
        rest: Option<Rest>,
        port: &mut Port<'_>,
    ) -> Result<bool> {
        let (barrier, mark) = (
            rest.map_or(self.serial, |rest| rest.serial),
            self.heap.mark(),
        );
        let mut candidate = next(&mut self.heap);
        while let Some((_, clause)) = candidate {
            candidate = next(&mut self.heap);
            let mut is_cut = false;
            if candidate.is_some() {
                self.heap.boundary = mark.cells;
            }
            if self.slots.len() < clause.slots {
                self.slots.resize(clause.slots, Term::NIL);
            }
            let fits = match_head(&mut self.heap, &mut self.slots, clause, args)?
                && (clause.guards.is_empty() || self.guard(clause, barrier, &mut is_cut, port)?);
            match candidate.filter(|_| !is_cut) {
                Some((other, _)) if fits => self.keep_open(barrier, mark, other, to),
                Some(_) => {
                    self.heap.undo(mark);
                    self.heap.effort += 1;
                    self.reset_boundary();
                    continue;
                }
                None if fits => {}
                None => break,
            }
            let body = match &clause.otherwise {
                Some((comparison, otherwise)) if !self.holds(comparison, port)? => otherwise,
                _ => &clause.body,
            };
            self.build(body, barrier, frame.next);
            return Ok(true);
        }
        Ok(false)
    }

    #[inline]
    fn keep_open(&mut self, serial: Serial, mark: Mark, from: ClauseId, to: ClauseId) {
        self.serial = self.serial.max(serial + 1);
        self.push_choice(
            serial,
            mark,
            Alternative::Rest(from, to),
            self.registers.goals,
        );
    }

    fn guard(
        &mut self,
        clause: &Clause,
        barrier: Serial,
        is_cut: &mut bool,
        port: &mut Port<'_>,
    ) -> Result<bool> {
        for guard in &clause.guards {
            let holds = match *guard {
                Guard::Apply(name, left, right, result, place) => {
                    let value = self.operands(left, right, port);
                    let value = value.and_then(|(a, b)| arithmetic::binary(name, a, b));
                    self.slots[result as usize] = self.blame(value, place)?.into();
                    true
                }
                Guard::Compare(ref comparison) => self.holds(comparison, port)?,
                Guard::Unify(a, b) => self
                    .heap
                    .unify(self.slots[a as usize], self.slots[b as usize])?,
                Guard::Check(kind, slot, may_be_unbound) => {
                    self.heap
                        .check(kind, self.slots[slot as usize], may_be_unbound)?;
                    true
                }
                Guard::Cut => {
                    self.cut(barrier);
                    *is_cut = true;
                    true
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn holds(&mut self, comparison: &Comparison, port: &mut Port<'_>) -> Result<bool> {
        let &Comparison(name, left, right, place) = comparison;
        let operands = self.operands(left, right, port);
        let (left, right) = self.blame(operands, place)?;
        Ok(arithmetic::holds(name, left, right))
    }

    #[inline(always)]
    fn operands(
        &mut self,
        a: Operand,
        b: Operand,
        port: &mut Port<'_>,
    ) -> Result<(Number, Number)> {
        let mut value = |operand| match operand {
            Operand::Int(value) => Ok(Number::Int(value)),
            Operand::Slot(slot) => self.heap.evaluate(self.slots[slot as usize], port),
        };
        Ok((value(a)?, value(b)?))
    }

    /// If a result is an error, records the place of the guard that caused it.
    #[inline(always)]
    fn blame<T>(&mut self, result: Result<T>, place: Option<Span>) -> Result<T> {
        if let (Err(_), Some(place)) = (&result, place) {
            self.registers.place = place;
        }
        result
    }

    /// Puts the frames of a body on the heap, as the goals that come next.
    #[inline(always)]
    fn build(&mut self, template: &BodyTemplate, barrier: Serial, next: Term) {
        if template.cells.is_empty() {
            self.registers.goals = next;
            return;
        }
        let (slots, base) = (&mut self.slots[..], self.heap.top());
        slots[NEXT as usize] = next;
        slots[BARRIER as usize] = Term::Int(barrier);
        self.registers.goals = Term::Compound(atoms::FRAME, 3, base);
        self.heap.cells.extend_from_slice(&template.cells);
        let cells = &mut self.heap.cells[base as usize..];
        for &(at, slot) in &template.fresh {
            cells[at as usize] = Term::Var(base + at);
            slots[slot as usize] = Term::Var(base + at);
        }
        for &at in &template.compounds {
            if let Term::Compound(_, _, args) = &mut cells[at as usize] {
                *args += base;
            }
        }
        for &(at, slot) in &template.known {
            cells[at as usize] = slots[slot as usize];
        }
    }
}

#[inline(always)]
fn match_head(heap: &mut Heap, slots: &mut [Term], clause: &Clause, args: Address) -> Result<bool> {
    // The next cell to match. At the top of the heap it has to be built instead.
    let mut cell = args as usize;
    for step in &clause.head {
        let known = match step {
            &Match::Keep(slot) => {
                match heap.cells.get(cell) {
                    Some(found) => slots[slot as usize] = *found,
                    None => slots[slot as usize] = heap.var(),
                }
                cell += 1;
                continue;
            }
            &Match::Enter(slot, functor) => {
                cell = match heap.resolve(slots[slot as usize]) {
                    Term::Compound(name, arity, args) if name.with(arity) == functor => {
                        args as usize
                    }
                    Term::Var(var) => {
                        heap.bind(var, Term::Compound(functor.name, functor.arity, heap.top()));
                        heap.cells.len()
                    }
                    _ => return Ok(false),
                };
                continue;
            }
            &Match::Again(slot) => &slots[slot as usize],
            Match::Constant(constant) => constant,
        };
        match heap.cells.get(cell).copied() {
            None => heap.cells.push(*known),
            Some(found) if heap.unify(*known, found)? => {}
            Some(_) => return Ok(false),
        }
        cell += 1;
    }
    Ok(true)
}
