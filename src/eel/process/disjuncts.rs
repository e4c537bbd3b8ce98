//! Suspending and resuming disjuncts.
//!
//! A disjunct that has to wait is copied aside, and backtracking goes on with its
//! alternatives. Each remembers the choice points at which it parted from others,
//! its forks. So a cut still removes the alternatives that it would have in Prolog,
//! and an else is not taken while a part of its condition is only waiting.

use std::mem;

use basement_vm::machine::{Host, Outcome, Pattern, Tick};
use basement_vm::node::Port;

use super::Process;
use crate::builtins::oldest_match;
use crate::engine::{Alternative, Engine, Serial};
use crate::error::{Error, Result};
use crate::limits;
use crate::term::{Atom, Term};

/// Past this many forks, a disjunct forgets those that no other shares.
const FORKS_KEPT: usize = 16;

#[derive(Clone, Debug)]
pub struct Suspended {
    pub engine: Engine,
    pub wait: Wait,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wait {
    /// For an event with this process, or with any.
    Partner(Option<Atom>),
    /// For an event that has to precede its own.
    Constraint,
    Tuple(Box<Pattern>),
    Time(Tick),
    /// For the end of all disjuncts that have this fork.
    Rivals(Serial),
}

impl Process {
    /// Every disjunct: the one that runs, those that are ready, those that wait.
    pub fn engines(&self) -> impl Iterator<Item = &Engine> {
        self.running
            .then_some(&self.engine)
            .into_iter()
            .chain(self.others())
    }

    fn others(&self) -> impl Iterator<Item = &Engine> {
        self.ready
            .iter()
            .chain(self.waiting.iter().map(|suspended| &suspended.engine))
    }

    #[inline]
    pub(super) fn fail(&mut self) -> Result<()> {
        loop {
            match self.engine.backtrack() {
                Some((fork, Alternative::Otherwise))
                    if self.engine.shares(fork)
                        && self.others().any(|other| other.shares(fork)) =>
                {
                    self.set_aside(Wait::Rivals(fork))?;
                }
                Some(_) => return Ok(()),
                None => {
                    self.switch_to(None);
                    return Ok(());
                }
            }
        }
    }

    pub(super) fn suspend(&mut self, wait: Wait) -> Result<()> {
        self.set_aside(wait)?;
        self.fail()
    }

    fn set_aside(&mut self, wait: Wait) -> Result<()> {
        if self.waiting.len() + self.ready.len() >= limits::DISJUNCTS {
            return Error::Resource("waiting disjuncts").into();
        }
        self.check_room()?;
        if self.engine.forks.len() > FORKS_KEPT {
            let mut forks = mem::take(&mut self.engine.forks);
            forks.retain(|&fork| self.others().any(|other| other.shares(fork)));
            self.engine.forks = forks;
        }
        self.engine.heap.effort += self.waiting.len() + self.engine.forks.len();
        let engine = if self.engine.has_alternatives() {
            let copy = self.engine.split();
            self.engine.heap.effort += copy.size() + self.engine.choices.len();
            copy
        } else {
            self.switch_to(None)
        };
        self.waiting.push(Suspended { engine, wait });
        Ok(())
    }

    /// Makes `next` the running disjunct, and returns the one that was.
    pub(super) fn switch_to(&mut self, next: Option<Engine>) -> Engine {
        self.running = next.is_some();
        let mut last = mem::replace(&mut self.engine, next.unwrap_or_default());
        self.engine.serial = self.engine.serial.max(last.serial);
        self.engine.heap.effort += mem::take(&mut last.heap.effort);
        last
    }

    /// Puts disjuncts before all others, even the one that runs.
    fn put_first(&mut self, engines: Vec<Engine>) {
        if self.running && !engines.is_empty() {
            let interrupted = self.switch_to(None);
            self.ready.push_front(interrupted);
        }
        for engine in engines.into_iter().rev() {
            self.ready.push_front(engine);
        }
    }

    pub(super) fn extract(&mut self, is_due: impl FnMut(&mut Suspended) -> bool) -> Vec<Engine> {
        let due = self.waiting.extract_if(.., is_due);
        due.map(|suspended| suspended.engine).collect()
    }

    /// Has some disjuncts try their goals again, before all others.
    pub(super) fn resume_if(&mut self, is_due: impl FnMut(&mut Suspended) -> bool) {
        let due = self.extract(is_due);
        self.put_first(due);
    }

    /// Resumes those whose tuple or time has come.
    pub(super) fn resume_due(&mut self, port: &mut Port<'_>) {
        let is_due = |Suspended { engine, wait }: &mut Suspended| match wait {
            Wait::Time(tick) => *tick <= port.now(),
            Wait::Tuple(_) => {
                let goal = engine.frames().next().map_or(Term::NIL, |frame| frame.goal);
                let wanted = engine.heap.args(goal).first().copied().unwrap_or(Term::NIL);
                let found = oldest_match(wanted, &mut engine.heap, &self.knowledge, port);
                port.fuel()
                    .add_effort(mem::take(&mut engine.heap.effort) + 1);
                !matches!(found, Ok(Err(_)))
            }
            _ => false,
        };
        let mut due: Vec<Suspended> = self.waiting.extract_if(.., is_due).collect();
        // Of two that are overdue, the shorter sleep has ended first.
        due.sort_by_key(|suspended| suspended.wait.until());
        self.put_first(due.into_iter().map(|suspended| suspended.engine).collect());
    }

    /// Carries a cut over to the disjuncts that parted from this one within its reach.
    pub(super) fn drop_cut_disjuncts(&mut self) {
        let cut_forks = mem::take(&mut self.engine.cut_forks);
        let Some(&oldest) = cut_forks.iter().min() else {
            return;
        };
        self.engine.heap.effort +=
            cut_forks.len().min(limits::EFFORT_FACTOR) * (self.waiting.len() + self.ready.len());
        let is_hit = |engine: &Engine| cut_forks.iter().any(|&fork| engine.shares(fork));
        self.waiting.retain(|suspended| !is_hit(&suspended.engine));
        for engine in self.ready.iter_mut().filter(|engine| is_hit(engine)) {
            // The disjunct may hold older alternatives too, so it is made to fail, not
            // dropped.
            engine.cut(oldest);
            engine.cut_forks.clear();
            (engine.registers.goals, engine.rest) = (Term::NIL, None);
        }
        self.drop_orphaned_bags();
    }

    pub(super) fn drop_orphaned_bags(&mut self) {
        let holds = |engine: &Engine, bag| {
            let own = engine
                .choices
                .binary_search_by_key(&bag, |choice| choice.serial);
            own.is_ok() || engine.shares(bag)
        };
        let bags = self.bags.iter().map(|(bag, _)| bag);
        let orphans: Vec<Serial> = bags
            .filter(|&bag| !self.engines().any(|engine| holds(engine, bag)))
            .collect();
        for bag in orphans {
            self.bags.take(bag);
        }
    }

    /// Goes on with another disjunct, or else ends the turn.
    pub(super) fn take_next(&mut self, port: &mut Port<'_>) -> Option<Outcome> {
        if self.ready.is_empty() {
            self.resume_due(port);
        }
        if self.ready.is_empty() {
            self.release_unrivalled();
        }
        if let Some(next) = self.ready.pop_front() {
            self.switch_to(Some(next));
            return None;
        }
        if self.waiting.is_empty() {
            return Some(self.exhausted(port));
        }
        let is_inner =
            |suspended: &Suspended| matches!(suspended.wait, Wait::Constraint | Wait::Rivals(_));
        if !self.waiting.iter().all(is_inner) {
            return Some(self.block(port));
        }
        // No disjunct is left that could make the awaited events happen.
        if self
            .extract(|suspended| suspended.wait == Wait::Constraint)
            .is_empty()
        {
            self.waiting.clear();
        }
        None
    }

    fn release_unrivalled(&mut self) {
        let is_alone = |suspended: &Suspended| match suspended.wait {
            Wait::Rivals(fork) => self
                .others()
                .filter(|other| other.shares(fork))
                .nth(1)
                .is_none(),
            _ => false,
        };
        if let Some(at) = self.waiting.iter().position(is_alone) {
            self.ready.push_back(self.waiting.remove(at).engine);
        }
    }

    fn block(&self, port: &mut Port<'_>) -> Outcome {
        let waits = || self.waiting.iter().map(|suspended| &suspended.wait);
        let until = waits().filter_map(Wait::until).min();
        let patterns: Vec<Pattern> = waits().filter_map(Wait::pattern).cloned().collect();
        port.watch(patterns, Vec::new(), until);
        Outcome::Blocked
    }
}

impl Wait {
    fn until(&self) -> Option<Tick> {
        match self {
            Wait::Time(tick) => Some(*tick),
            _ => None,
        }
    }

    fn pattern(&self) -> Option<&Pattern> {
        match self {
            Wait::Tuple(pattern) => Some(pattern),
            _ => None,
        }
    }
}
