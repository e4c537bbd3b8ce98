//! The events that a process has taken part in.

use std::sync::Arc;

use basement_vm::source::Span;

use super::{Process, Wait};
use crate::engine::{Clause, Direction, Engine, Predicate};
use crate::error::Result;
use crate::heap::Heap;
use crate::term::{Address, Term};
use crate::{atoms, limits};

/// Facts `'$event'(Id, Number, Partner, Message)`, so that asking the history is
/// calling a predicate. An event's number is the id of its clause.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub events: Predicate,
}

/// An event on a heap: the address of its id, number, partner and message.
#[derive(Clone, Copy, Debug)]
pub struct Event(pub Address);

impl Event {
    /// The event that a disjunct is about to make happen.
    pub fn awaited(engine: &Engine) -> Option<Event> {
        match engine.frames().next()?.goal {
            Term::Compound(atoms::MEET, 4, args) => Some(Event(args)),
            _ => None,
        }
    }

    /// Copies an event of the history onto a heap.
    pub fn fetch(fact: &Clause, heap: &mut Heap) -> Option<Event> {
        let rule = heap.fetch(&fact.term);
        match heap.parts(rule, atoms::NECK)? {
            [Term::Compound(atoms::HISTORY, 4, args), _] => Some(Event(args)),
            _ => None,
        }
    }

    pub fn id(self, heap: &Heap) -> Term {
        heap.get(self.0)
    }

    pub fn partner(self, heap: &Heap) -> Term {
        heap.get(self.0 + 2)
    }

    pub fn message(self, heap: &Heap) -> Term {
        heap.get(self.0 + 3)
    }

    fn term(self) -> Term {
        atoms::HISTORY.with(4).at(self.0)
    }

    /// Unifies it with an event of the history, or leaves it as it is.
    pub fn recall(self, fact: &Clause, heap: &mut Heap) -> Result<bool> {
        heap.attempt(|heap| match Event::fetch(fact, heap) {
            Some(past) => heap.unify(self.term(), past.term()),
            None => Ok(false),
        })
    }
}

impl History {
    pub fn has(&self, id: Term) -> bool {
        let (heap, mut from) = (Heap::default(), self.events.ids.0);
        let start = |from| (from, Direction::Forwards);
        while let Some((number, fact)) =
            self.events
                .clauses
                .search((&heap, &[id]), start(from), &mut 0)
        {
            // The id comes after `:-` and its two arguments.
            if fact.term.0.get(3) == Some(&id) {
                return true;
            }
            from = number + 1;
        }
        false
    }

    /// Unifies an event with the newest one in the history that fits.
    pub fn recall_latest(&self, event: Event, heap: &mut Heap) -> Result<bool> {
        let mut from = self.events.ids.1;
        loop {
            let (goal, mut effort) = ((&*heap, heap.args(event.term())), 0);
            let found = self
                .events
                .clauses
                .search(goal, (from, Direction::Backwards), &mut effort);
            heap.effort += effort;
            match found {
                Some((number, fact)) if !event.recall(fact, heap)? => from = number - 1,
                _ => return Ok(found.is_some()),
            }
        }
    }

    /// Adds an event. If its id is unbound, that becomes the next number not in use.
    pub fn add(&mut self, event: Event, heap: &mut Heap) -> Result<Arc<Clause>> {
        let number = self.events.ids.1 + 1;
        if let Term::Var(cell) = event.id(heap) {
            let free = (number..).map(Term::Int).find(|&id| !self.has(id));
            heap.bind(cell, free.unwrap_or(Term::NIL));
        }
        heap.unify(Term::Var(event.0 + 1), Term::Int(number))?;
        let fact = Arc::new(Clause::compile(heap, event.term(), Span::NOWHERE, |_| {
            None
        })?);
        while let Some(oldest) = self.events.first_id()
            && (self.events.count() >= limits::HISTORY_EVENTS
                || self.events.size() + fact.size() > limits::HISTORY_CELLS)
        {
            self.events.retract(oldest, false);
        }
        self.events.push_back(fact.clone());
        Ok(fact)
    }
}

impl Process {
    /// Adds an event of the running disjunct to the history.
    pub fn record(&mut self, event: Event) -> Result<()> {
        self.history.add(event, &mut self.engine.heap)?;
        self.release_constrained();
        Ok(())
    }

    /// Readies the disjuncts that a new event may concern: all that wait for a constraint
    /// (the paper's Wc), and any that waits for an event whose id is now taken.
    pub(super) fn release_constrained(&mut self) {
        let is_due = |suspended: &mut super::Suspended| {
            let id =
                Event::awaited(&suspended.engine).map(|event| event.id(&suspended.engine.heap));
            suspended.wait == Wait::Constraint
                || id.is_some_and(|id| !id.is_var() && self.history.has(id))
        };
        self.engine.heap.effort += self.waiting.len();
        let due = self.waiting.extract_if(.., is_due);
        self.ready.extend(due.map(|suspended| suspended.engine));
    }
}
