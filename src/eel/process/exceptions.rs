//! Throwing an error to the `catch/3` that wants it.

use basement_vm::machine::Outcome;
use basement_vm::node::Port;

use super::{Failure, Process, views};
use crate::atoms;
use crate::engine::{Alternative, Serial};
use crate::error::{Error, explain};
use crate::heap::Heap;
use crate::term::{Stored, Term};

impl Process {
    /// Unwinds to the `catch/3` that wants an error. If none does, an outcome ends the turn.
    #[cold]
    pub(super) fn throw(&mut self, error: &Error, port: &mut Port<'_>) -> Option<Outcome> {
        self.drop_cut_disjuncts();
        let callers = views::failing_callers(self);
        let ball = self.ball(error);
        while let Some(serial) = self.innermost_catch() {
            if self.is_caught(serial, &ball) {
                return None;
            }
        }
        let mut heap = Heap::default();
        let ball = heap.fetch(&ball);
        let message = explain(ball, &heap, &self.knowledge);
        Some(self.give_up(Failure { message, callers }, port))
    }

    fn ball(&mut self, error: &Error) -> Stored {
        let ball = error.ball(&mut self.engine.heap, &mut self.knowledge);
        // A cyclic ball becomes a resource error, which holds no term and so can be stored.
        self.engine
            .heap
            .store(ball)
            .unwrap_or_else(|cyclic| self.ball(&cyclic))
    }

    fn innermost_catch(&mut self) -> Option<Serial> {
        let engine = &self.engine;
        let is_open = |serial| {
            let at = engine
                .choices
                .binary_search_by_key(&serial, |choice| choice.serial);
            at.is_ok_and(|at| engine.choices[at].kind == Alternative::Catch)
        };
        let mut effort = 0;
        let mut frames = engine.frames().inspect(|_| effort += 1);
        let found = frames.find_map(|frame| match engine.heap.parts(frame.goal, atoms::CAUGHT) {
            Some([Term::Int(serial)]) if is_open(serial) => Some(serial),
            _ => None,
        });
        drop(frames);
        self.engine.heap.effort += effort;
        found
    }

    /// Goes back to a `catch/3`, and on to its recovery if its catcher fits.
    fn is_caught(&mut self, serial: Serial, ball: &Stored) -> bool {
        self.engine.cut(serial + 1);
        let shared = self.engine.forks.pop_if(|fork| *fork == serial);
        self.engine.cut_forks.extend(shared);
        self.engine.restore();
        self.drop_cut_disjuncts();
        self.drop_orphaned_bags();

        let heap = &mut self.engine.heap;
        let Some(frame) = heap.frame(self.engine.registers.goals) else {
            return false;
        };
        let &[_, catcher, recovery] = heap.args(frame.goal) else {
            return false;
        };
        let fits = heap.attempt(|heap| {
            let ball = heap.fetch(ball);
            heap.unify(catcher, ball)
        });
        let fits = fits.unwrap_or(false);
        if fits {
            self.engine.registers.goals = heap.before(atoms::CALL, &[recovery], frame.next);
        }
        fits
    }
}
