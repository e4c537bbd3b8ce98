//! Turning a body into a chain of frames, for a clause and for `call/1` alike.
//!
//! `a, (b ; c), d` becomes `a` followed by `'$or'(B, C)`, where the chains B and C
//! both lead on to the one frame of `d`.

use basement_vm::source::Span;
use smallvec::{SmallVec, smallvec};

use crate::atoms;
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::term::{Address, Atom, Term};

/// `'$frame'(Goal, Place, Next)`.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub goal: Term,
    /// None for a goal of the prelude.
    pub place: Option<Span>,
    pub next: Term,
}

/// A part of a body that has yet to be chained.
#[derive(Clone, Copy)]
struct Link {
    /// The cell that holds it.
    body: Address,
    /// The cell that is to hold its first frame.
    hole: Address,
    next: Term,
    /// The goal that a cut in it stands for, and that goal's argument.
    cut: (Atom, Term),
}

impl Heap {
    #[inline(always)]
    pub fn frame(&self, term: Term) -> Option<Frame> {
        let Term::Compound(atoms::FRAME, 3, at) = self.resolve(term) else {
            return None;
        };
        let &[goal, place, next] = self.cells[at as usize..].first_chunk()?;
        let place = match place {
            Term::Place(span) => Some(span),
            _ => None,
        };
        let goal = self.resolve(goal);
        Some(Frame { goal, place, next })
    }

    pub fn put_frame(&mut self, goal: Term, place: Option<Span>, next: Term) -> Term {
        self.compound(
            atoms::FRAME,
            &[goal, place.map_or(Term::NIL, Term::Place), next],
        )
    }

    /// A frame for one of the engine's own goals.
    pub fn before(&mut self, name: Atom, args: &[Term], next: Term) -> Term {
        let goal = self.compound(name, args);
        self.put_frame(goal, None, next)
    }

    /// Chains the body in a cell in front of `next`. A cut in it goes back to `barrier`.
    pub fn chain(
        &mut self,
        body: Address,
        (barrier, next): (Term, Term),
        mut place_of: impl FnMut(Address) -> Option<Span>,
    ) -> Result<Term> {
        let (hole, cut) = (self.hole(), (atoms::CUT_TO, barrier));
        let mut pending: SmallVec<[Link; 4]> = smallvec![Link {
            body,
            hole,
            next,
            cut
        }];
        let mut budget = self.budget();
        while let Some(link) = pending.pop() {
            budget.spend(2)?;
            self.effort += 1;
            let part = |body, hole| Link { body, hole, ..link };
            let goal = match self.get(link.body) {
                Term::Compound(atoms::COMMA, 2, args) => {
                    let second = self.hole();
                    let next = Term::Var(second);
                    pending.extend([
                        part(args + 1, second),
                        Link {
                            body: args,
                            next,
                            ..link
                        },
                    ]);
                    continue;
                }
                Term::Compound(atoms::SEMICOLON, 2, args) => match self.get(args) {
                    Term::Compound(atoms::ARROW, 2, arrow) => {
                        let (goal, otherwise) = self.conditional(arrow, link, &mut pending);
                        pending.push(part(args + 1, otherwise));
                        goal
                    }
                    _ => {
                        let (first, second) = (self.hole(), self.hole());
                        pending.extend([part(args + 1, second), part(args, first)]);
                        atoms::OR.with(2).at(first)
                    }
                },
                Term::Compound(atoms::ARROW, 2, arrow) => {
                    self.conditional(arrow, link, &mut pending).0
                }
                Term::Atom(atoms::CUT) => self.compound(link.cut.0, &[link.cut.1]),
                unknown @ Term::Var(_) => self.compound(atoms::CALL, &[unknown]),
                goal @ (Term::Atom(_) | Term::Compound(..)) => goal,
                other => return Error::Type("callable", other).into(),
            };
            self.cells[link.hole as usize] = self.put_frame(goal, place_of(link.body), link.next);
        }
        Ok(self[hole])
    }

    /// Makes `'$if'(Barrier, ConditionAndThen, Else)`, and returns it with the cell that is
    /// to hold the else branch. If that cell is left empty, the else fails.
    fn conditional(
        &mut self,
        arrow: Address,
        link: Link,
        pending: &mut impl Extend<Link>,
    ) -> (Term, Address) {
        let (args, barrier) = (self.top(), self.var());
        let (condition, otherwise) = (self.hole(), self.hole());
        let commit = self.before(atoms::CUT_TO, &[barrier], Term::NIL);
        let then = Link {
            body: arrow + 1,
            hole: self.top() - 1,
            ..link
        };
        let test = Link {
            body: arrow,
            hole: condition,
            next: commit,
            cut: (atoms::CUT_INSIDE, barrier),
        };
        pending.extend([then, test]);
        (atoms::IF.with(3).at(args), otherwise)
    }

    fn hole(&mut self) -> Address {
        self.cells.push(Term::NIL);
        self.top() - 1
    }
}
