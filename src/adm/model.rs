//! A model as a process. One turn is one cycle.
//!
//! A turn pays a tick for each look at the node, each action, each command, each
//! new formula that names variables, and the commit. Keeping definitions true takes
//! no virtual time, since in the machine it is part of the change that calls for it.

use std::mem;

use basement_vm::machine::{Call, Cell, Fault, Host, Library, Outcome, Signal, Tick};
use basement_vm::node::{Panel, Port, Program};
use basement_vm::source::{Name, Span, Symbol};

use super::cycle::{Before, Cycle, Fatal};
use super::prompt::entity_bytes;
use super::syntax::Control;
use super::{Probe, Store};

/// The throw code of a fatal error.
const FATAL: i32 = -320;

#[derive(Clone, Debug)]
pub struct Model {
    pub name: Name,
    pub store: Store,
    pub controls: Controls,
    pub mode: Mode,
    /// The cycles since `start`.
    pub cycles: u64,
    /// The next cycle begins no earlier.
    pub due: Tick,
    /// Whether this turn has had its cycle.
    pub has_cycled: bool,
    /// Whether the next cycle reports all errors that still hold, and not only new ones.
    pub reports_all: bool,
    /// The place of the fatal error that has halted the model.
    pub blamed: Option<Span>,
    pub(crate) cycle: Option<Box<Cycle>>,
    /// `taken` counts the steps of this cycle that have been carried out, and `paid` those
    /// whose tick has been charged. They differ only after loading: an image holds no cycle,
    /// so the model repeats the paid steps without charge.
    pub(crate) taken: u64,
    pub paid: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Controls {
    pub nflag: bool,
    pub aflag: bool,
    pub silent: bool,
    /// The cycles for each `start` or `cont`. Zero is no limit.
    pub iterations: u64,
    /// The time between two cycles.
    pub pause: Tick,
    /// The cycle after which it halts, counted from `start`.
    pub stop_time: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Halted(Halt),
    Running {
        /// The number of the cycle after which it halts.
        until: Option<u64>,
        /// Whether the model waits when no guard holds, instead of halting.
        in_background: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    NotStarted,
    Stopped,
    NoGuardHolds,
    CountReached,
}

impl Default for Controls {
    fn default() -> Controls {
        Controls {
            nflag: true,
            aflag: true,
            silent: false,
            iterations: 0,
            pause: 0,
            stop_time: None,
        }
    }
}

impl Controls {
    pub fn set(&mut self, control: Control) {
        match control {
            Control::Nflag(flag) => self.nflag = flag,
            Control::Aflag(flag) => self.aflag = flag,
            Control::Silent(flag) => self.silent = flag,
            Control::Iterations(count) => self.iterations = count,
            Control::Pause(ticks) => self.pause = ticks,
            Control::StopTime(cycle) => self.stop_time = cycle,
        }
    }
}

impl Model {
    pub fn new(name: Name) -> Model {
        Model {
            name,
            store: Store::default(),
            controls: Controls::default(),
            mode: Mode::Halted(Halt::NotStarted),
            cycles: 0,
            due: 0,
            has_cycled: false,
            reports_all: false,
            blamed: None,
            cycle: None,
            taken: 0,
            paid: 0,
        }
    }

    /// Starts the model for some cycles, or else for as many as its controls say.
    pub fn go(&mut self, cycles: Option<u64>, in_background: bool) {
        self.mode = Mode::Running {
            until: self.last_cycle(cycles),
            in_background,
        };
        self.reports_all |= cycles.is_none();
        self.due = 0;
    }

    fn last_cycle(&self, cycles: Option<u64>) -> Option<u64> {
        let Controls {
            iterations,
            stop_time,
            ..
        } = self.controls;
        let counted = cycles.or(Some(iterations).filter(|&count| count > 0));
        let counted = counted.map(|count| self.cycles.saturating_add(count));
        let timed = stop_time.filter(|_| cycles.is_none());
        counted.into_iter().chain(timed).min()
    }

    /// Changes a control variable. A new limit holds at once for a model that is running.
    pub fn set(&mut self, control: Control) {
        self.controls.set(control);
        let last = self.last_cycle(None);
        if let (Control::Iterations(_) | Control::StopTime(_), Mode::Running { until, .. }) =
            (control, &mut self.mode)
        {
            *until = last;
        }
    }

    /// Discards the cycle in progress, if any, so that a command of the programmer always
    /// takes effect between two cycles.
    pub fn abandon_cycle(&mut self) {
        (self.cycle, self.taken, self.paid) = (None, 0, 0);
    }

    pub fn reseed(&mut self, port: &mut Port<'_>) {
        self.store.set_seed(draw_seed(port));
    }

    pub fn before<'a>(&'a self, port: &'a Port<'_>) -> Before<'a> {
        Before {
            store: &self.store,
            view: port,
            library: port.library(),
        }
    }

    /// One step outside a cycle. An outcome ends the turn.
    fn between_cycles(&mut self, port: &mut Port<'_>) -> Option<Outcome> {
        let mut effort = 0;
        self.store.samples.ask_for_a_log(port);
        let has_news = self.store.resample(port, &mut effort);
        port.fuel().add_effort(effort);
        if has_news {
            return None;
        }
        let has_cycled = mem::take(&mut self.has_cycled);
        let Mode::Running {
            until,
            in_background,
        } = self.mode
        else {
            return Some(self.rest(None, port));
        };
        if until.is_some_and(|last| self.cycles >= last) {
            self.halt(Halt::CountReached, port);
            return Some(self.rest(None, port));
        }
        if self.due > port.now() {
            return Some(self.rest(Some(self.due), port));
        }
        if has_cycled {
            return Some(Outcome::Yielded);
        }

        for error in self.new_errors(port.library()) {
            port.remark(error);
        }
        if self.store.holding().len() > 0 {
            (self.cycle, self.taken, self.paid) = (Some(Box::new(Cycle::new(&self.store))), 1, 1);
        } else if in_background {
            return Some(self.rest(None, port));
        } else {
            self.halt(Halt::NoGuardHolds, port);
            self.reseed(port);
        }
        None
    }

    /// One step of a cycle.
    fn go_on(&mut self, mut cycle: Box<Cycle>, port: &mut Port<'_>) -> Result<(), Fatal> {
        let stepped = cycle.step(self.before(port));
        port.fuel().add_effort(mem::take(&mut cycle.effort));
        self.taken += 1;
        self.paid = self.paid.max(self.taken);
        if stepped == Ok(true) {
            self.cycle = Some(cycle);
            return Ok(());
        }

        self.abandon_cycle();
        if !self.controls.silent
            && matches!(
                self.mode,
                Mode::Running {
                    in_background: false,
                    ..
                }
            )
        {
            port.remark(format!("cycle {}", self.cycles.saturating_add(1)));
        }
        if !cycle.printed.is_empty() {
            port.print(cycle.printed.as_bytes());
        }
        stepped?;
        let stops = cycle.stops();
        self.store = cycle.commit(port)?;
        self.reseed(port);
        self.cycles = self.cycles.saturating_add(1);
        self.due = port.now() + self.controls.pause;
        self.has_cycled = true;
        if stops {
            self.halt(Halt::Stopped, port);
        }
        Ok(())
    }

    fn halt(&mut self, halt: Halt, port: &mut Port<'_>) {
        self.mode = Mode::Halted(halt);
        if !self.controls.silent {
            port.remark(self.state());
        }
    }

    /// Waits for a tick, for the programmer, or for a change in what it reads.
    fn rest(&self, until: Option<Tick>, port: &mut Port<'_>) -> Outcome {
        let (patterns, mut agents) = (self.store.samples.patterns(), Vec::new());
        for probe in self.store.samples.of_agents() {
            // Only agents have variables, and two models would wake each other for ever.
            if let &Probe::Agent(pid, _) = probe
                && pid != port.pid()
                && port
                    .process(pid)
                    .is_none_or(|other| other.agent().is_some())
            {
                agents.push(pid);
            }
        }
        if patterns.is_empty() && agents.is_empty() && until.is_none() {
            return Outcome::Idle;
        }

        agents.dedup();
        port.watch(patterns, agents, until);
        Outcome::Blocked
    }

    fn fail(&mut self, fatal: &Fatal) -> Outcome {
        self.blamed = Some(fatal.span);
        let help = fatal.help.as_ref().map(|help| format!(" ({help})"));
        let cycle = self.cycles.saturating_add(1);
        let message = format!(
            "fatal error in cycle {cycle}: {}{}",
            fatal.message,
            help.unwrap_or_default()
        );
        Outcome::Faulted(Fault::new(FATAL, message))
    }
}

/// A seed for `rand`, from the node's random numbers.
pub fn draw_seed(port: &mut Port<'_>) -> u64 {
    port.random(0, Cell::MAX) as u64
}

impl Program for Model {
    fn run(&mut self, _: Option<Signal>, port: &mut Port<'_>) -> Outcome {
        while port.fuel().left() > 0 {
            if let Some(effort) = self.store.refresh() {
                port.fuel().add_effort(effort);
                continue;
            }
            if self.taken >= self.paid {
                port.fuel().take();
            } else if self.cycle.is_none() {
                (self.cycle, self.taken) = (Some(Box::new(Cycle::new(&self.store))), 1);
                continue;
            }
            let outcome = match self.cycle.take() {
                Some(cycle) => self.go_on(cycle, port).err().map(|fatal| self.fail(&fatal)),
                None => self.between_cycles(port),
            };
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
        Outcome::Paused
    }

    fn handles(&self, _: Symbol) -> bool {
        false
    }

    fn retry(&mut self) {
        self.blamed = None;
    }

    fn words(&self) -> usize {
        self.store.parts()
    }

    /// A copy costs nothing until the two differ.
    fn bytes_apart_from(&self, newer: Option<&dyn Program>) -> usize {
        match newer.and_then(|newer| newer.downcast::<Model>()) {
            Some(newer) => self.store.bytes_apart_from(&newer.store),
            // Enough to space the snapshots by the time that it takes to weigh one.
            None => self.words() * size_of::<u64>(),
        }
    }

    fn definition_bytes(&self) -> usize {
        self.store
            .entities()
            .map(|entity| entity_bytes(entity))
            .sum()
    }

    fn class(&self) -> Name {
        self.name.clone()
    }

    fn activity(&self) -> Name {
        match self.mode {
            Mode::Halted(_) => "halted".into(),
            Mode::Running { .. } => format!("cycle {}", self.cycles.saturating_add(1)).into(),
        }
    }

    fn callers(&self, _: &Library) -> Vec<Call> {
        let blamed = self.blamed.map(|span| Call {
            name: "runset".into(),
            span,
        });
        let next = || self.cycle.as_ref()?.next_call(&self.store);
        blamed.or_else(next).into_iter().collect()
    }

    fn is_passive(&self) -> bool {
        matches!(self.mode, Mode::Halted(_))
    }

    fn awaits(&self) -> Option<String> {
        let awaited = match self.mode {
            Mode::Halted(Halt::NotStarted) => "`start`",
            Mode::Halted(_) => "`cont`",
            Mode::Running { .. } if self.store.holding().len() == 0 => "a guard to hold",
            Mode::Running { .. } => "its pause to end",
        };
        Some(awaited.to_owned())
    }

    fn why(&self, library: &Library) -> Vec<String> {
        self.reasons(library)
    }

    fn panels(&self, library: &Library) -> Vec<Panel> {
        self.views(library)
    }

    fn duplicate(&self) -> Box<dyn Program> {
        Box::new(self.clone())
    }
}
