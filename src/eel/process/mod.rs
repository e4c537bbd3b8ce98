//! An Eel process: one disjunct that runs, others that wait, and their common history.

mod bags;
mod disjuncts;
mod exceptions;
mod footprint;
mod history;
mod meeting;
mod query;
mod requests;
mod retracting;
mod views;

use std::collections::{BTreeMap, VecDeque};

use basement_vm::machine::{Call, Host, Library, Outcome, Pid, Signal};
use basement_vm::node::{Listing, Panel, Port, Program};
use basement_vm::source::{Name, Symbol};

use super::builtins::{Goal, column_after};
use super::engine::Engine;
use super::error::{Error, Result};
use super::knowledge::{Knowledge, Procedure};
use super::term::Atom;
use super::{atoms, limits};

pub use bags::Bags;
pub use disjuncts::{Suspended, Wait};
pub use history::{Event, History};
pub use meeting::{Meeting, named, waiters};
pub use query::{Failure, Query, Role};
pub use requests::Requests;

/// The steps that a disjunct is sure to get after an event, in which to cut its rivals.
const GRACE: u32 = 512;

#[derive(Clone, Debug)]
pub struct Process {
    pub name: Atom,
    pub query: Query,
    pub knowledge: Knowledge,
    /// The paper's H.
    pub history: History,
    /// The disjunct that runs, if `running`.
    pub engine: Engine,
    pub running: bool,
    /// The disjuncts that run once the current one has failed or been suspended.
    pub ready: VecDeque<Engine>,
    /// The paper's Ws and Wc, oldest first.
    pub waiting: Vec<Suspended>,
    pub requests: Requests,
    /// Where partners were last found.
    pub partners: BTreeMap<Atom, Pid>,
    /// The signals that no event has heard yet.
    pub signals: VecDeque<Signal>,
    pub bags: Bags,
    /// Whether the process has looked for those on its node that are waiting for it.
    pub introduced: bool,
    /// Whether a partner has resumed a disjunct since its last turn.
    pub unsettled: bool,
    /// The steps of this turn.
    pub steps: u32,
    /// How far into a line its output has got.
    pub column: usize,
}

/// What comes of a step.
#[derive(Debug)]
pub enum Flow {
    Proceed,
    /// The step has set the next goal itself.
    Jumped,
    Fail,
    /// The disjunct is suspended, and tries its goal again when it is resumed.
    Wait(Wait),
    /// The turn ends.
    Stop(Outcome),
}

impl Flow {
    pub const YIELD: Flow = Flow::Stop(Outcome::Yielded);
}

impl From<bool> for Flow {
    #[inline]
    fn from(holds: bool) -> Flow {
        if holds { Flow::Proceed } else { Flow::Fail }
    }
}

impl Process {
    /// A process without a query.
    pub fn new(name: Atom, knowledge: Knowledge) -> Process {
        Process {
            name,
            query: Query::default(),
            knowledge,
            history: History::default(),
            engine: Engine::default(),
            running: false,
            ready: VecDeque::new(),
            waiting: Vec::new(),
            requests: Requests::default(),
            partners: BTreeMap::new(),
            signals: VecDeque::new(),
            bags: Bags::default(),
            introduced: false,
            unsettled: false,
            steps: 0,
            column: 0,
        }
    }

    pub fn print(&mut self, text: &str, port: &mut Port<'_>) {
        if !text.is_empty() {
            self.column = column_after(self.column, text);
            port.print(text.as_bytes());
        }
    }

    /// Whether a disjunct can go on without waiting.
    pub fn is_busy(&self) -> bool {
        self.running || !self.ready.is_empty()
    }

    /// Whether too few steps of this turn are left to begin an event. See [`GRACE`].
    pub fn is_late(&self) -> bool {
        self.steps > limits::TURN_STEPS - GRACE
    }

    /// Takes one step, and says if that ends the turn.
    #[inline]
    fn step(&mut self, port: &mut Port<'_>) -> Result<Option<Outcome>> {
        if self.steps == 1 {
            self.begin_turn(port);
            self.resume_due(port);
        }
        if !self.running {
            return Ok(self.take_next(port));
        }
        if self.engine.size() > self.engine.threshold {
            self.make_room()?;
        }
        let rest = self.engine.rest.take();
        let Some(frame) = self.engine.heap.frame(self.engine.registers.goals) else {
            return self.fail().map(|()| None);
        };
        if let Some(place) = frame.place {
            self.engine.registers.place = place;
        }
        let (functor, args) = frame
            .goal
            .callable()
            .ok_or_else(|| Error::expected("callable", frame.goal))?;
        let procedure = match self.knowledge.find(functor, frame.place.is_none()) {
            None if frame.place.is_some() => self.knowledge.link(functor),
            found => found,
        };
        let flow = match procedure {
            Some(Procedure::Clauses(clauses)) => {
                match self.engine.resolve(clauses, frame, args, rest, port)? {
                    true if self.engine.cut_forks.is_empty() => return Ok(None),
                    true => Flow::Jumped,
                    false => Flow::Fail,
                }
            }
            Some(Procedure::Builtin(builtin)) => builtin(&mut Goal {
                process: self,
                port,
                frame,
                args,
                rest,
            })?,
            None => return Error::NoPredicate(functor).into(),
        };
        if !self.engine.cut_forks.is_empty() {
            self.drop_cut_disjuncts();
        }
        match flow {
            Flow::Proceed => self.engine.registers.goals = frame.next,
            Flow::Jumped => {}
            Flow::Fail => self.fail()?,
            Flow::Wait(wait) => {
                if let Wait::Partner(Some(partner)) = wait {
                    port.list_under(meeting::waiting_for(partner));
                }
                self.suspend(wait)?;
            }
            Flow::Stop(outcome) => return Ok(Some(outcome)),
        }
        Ok(None)
    }

    fn make_room(&mut self) -> Result<()> {
        self.engine.collect_garbage();
        // Atoms also come in messages and errors, where they cannot be refused.
        if self.knowledge.size > 2 * limits::STORED_CELLS {
            return Error::Resource("atoms").into();
        }
        self.check_room()
    }

    fn check_room(&self) -> Result<()> {
        match self.engines().map(Engine::size).sum::<usize>() > limits::HEAP_CELLS {
            true => Error::Resource("memory").into(),
            false => Ok(()),
        }
    }
}

impl Program for Process {
    fn run(&mut self, signal: Option<Signal>, port: &mut Port<'_>) -> Outcome {
        if let Some(signal) = signal {
            self.signals.push_back(signal);
            self.resume_if(|suspended| {
                matches!(suspended.wait, Wait::Partner(None | Some(atoms::FORTH)))
            });
            return Outcome::Handled;
        }
        self.knowledge.refresh(port.library());
        while port.fuel().take() {
            self.steps += 1;
            let end = self
                .step(port)
                .unwrap_or_else(|error| self.throw(&error, port));
            if self.engine.heap.effort > 0 {
                port.fuel()
                    .add_effort(std::mem::take(&mut self.engine.heap.effort));
            }
            if end.is_some() || self.steps >= limits::TURN_STEPS {
                (self.steps, self.unsettled) = (0, false);
                return end.unwrap_or(Outcome::Yielded);
            }
        }
        Outcome::Paused
    }

    fn listings(&self, list: &mut dyn FnMut(Listing)) {
        list(named(self.name));
        for suspended in &self.waiting {
            if let Wait::Partner(Some(partner)) = suspended.wait {
                list(meeting::waiting_for(partner));
            }
        }
    }

    fn handles(&self, _signal: Symbol) -> bool {
        self.signals.len() < limits::SIGNALS
    }

    fn unread_signals(&self) -> Vec<Signal> {
        self.signals.clone().into()
    }

    /// Nothing has to be undone: the goal that has faulted is still the next one.
    fn retry(&mut self) {
        self.steps = 0;
    }

    fn words(&self) -> usize {
        let stored = self.knowledge.size + self.history.events.size() + self.bags.size();
        2 * (self.engines().map(Engine::size).sum::<usize>() + stored)
    }

    fn bytes_apart_from(&self, newer: Option<&dyn Program>) -> usize {
        self.heap_bytes(newer.and_then(|newer| newer.downcast()))
    }

    fn class(&self) -> Name {
        self.knowledge.name(self.name).into()
    }

    fn activity(&self) -> Name {
        views::activity(self)
    }

    fn callers(&self, _library: &Library) -> Vec<Call> {
        views::callers(self)
    }

    fn is_passive(&self) -> bool {
        !self.is_busy() && self.waiting.is_empty()
    }

    fn awaits(&self) -> Option<String> {
        views::awaits(self)
    }

    fn why(&self, _library: &Library) -> Vec<String> {
        views::why(self)
    }

    fn panels(&self, _library: &Library) -> Vec<Panel> {
        views::panels(self)
    }

    fn duplicate(&self) -> Box<dyn Program> {
        Box::new(self.clone())
    }
}
