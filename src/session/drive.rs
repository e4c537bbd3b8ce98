//! One slice of a session: some of the world's work, and some of the prompt's.

use std::time::Duration;

use basement_forth::{Break, Done, Pause, Want};
use basement_vm::machine::{Checkpoint, Fault, Fuel, Host, Tick};
use basement_vm::node::Strand;
use basement_vm::source::Severity;
use basement_vm::world::Halt;

use super::host::{PromptHost, Wait};
use super::{Output, Session, State, Task, words};

/// The steps in one slice: a few milliseconds, so that a key is never kept waiting.
pub(super) const SLICE: u64 = 250_000;

impl Session {
    /// Works for a few milliseconds at most, and says what the prompt is doing.
    pub fn advance(&mut self) -> State {
        if matches!(self.state, State::Finished(_)) {
            return self.state;
        }
        let before = self.timeline.moment();
        match self.pace.is_shared {
            true => self.run_slice_overheard(),
            false => self.run_slice(),
        }
        self.attend_to_cluster();
        let after = self.timeline.moment();
        if (after.steps, after.edits) != (before.steps, before.edits) {
            self.check_memory();
        }
        self.persist();
        self.state
    }

    /// Keeps for the other prompts in the world what is not the answer to this one's line.
    fn run_slice_overheard(&mut self) {
        let (earlier, is_answer) = (self.outlet.take(), self.state == State::Busy);
        self.run_slice();
        let said = self.outlet.take();
        let is_for_all = |output: &&Output| !is_answer || matches!(output, Output::Agent { .. });
        self.overheard
            .extend(said.iter().filter(is_for_all).cloned());
        self.outlet.restore(earlier, said);
    }

    fn run_slice(&mut self) {
        let (mut fuel, was_busy) = (Fuel::new(SLICE), self.state == State::Busy);
        if self.runs_by_itself() && !self.is_passenger && self.wait.is_none() && self.task.is_none()
        {
            self.keep_pace();
        }
        while self.state == State::Busy && fuel.left() > 0 {
            let may_go_on = match self.task.take() {
                Some((task, before)) => self.work_on(task, before),
                None => self.wait_is_over(),
            };
            if !may_go_on {
                break;
            }
            if self.state == State::Busy && self.task.is_none() {
                self.report_faults(false);
                self.run_prompt(&mut fuel);
            }
        }
        if was_busy && self.state == State::Wants(Want::Command) {
            self.give_hints();
        }
        self.report_faults(self.state == State::Busy && !self.pace.live);
    }

    /// How long [`Session::advance`] has nothing to do, unless something is typed.
    /// `None` is for ever.
    pub fn idle_time(&self) -> Option<Duration> {
        let waits_for_time = self.pace.has_real_time() && self.wait.is_some();
        if self.state == State::Busy && !waits_for_time {
            return Some(Duration::ZERO);
        }
        let alarm = match self.wait {
            Some(Wait::Until(tick) | Wait::Looking { next: tick, .. }) => {
                Some(tick.saturating_sub(1))
            }
            _ => None,
        };
        let next = self.world().next_time(self.pace.horizon().is_some());
        let next = next
            .into_iter()
            .chain(alarm)
            .min()
            .filter(|_| self.follows_real_time());
        let lost_wait = (waits_for_time && !self.pace.is_shared).then_some(Duration::ZERO);
        let world = next.map(|tick| self.pace.time_until(tick)).or(lost_wait);
        let chores = [self.time_to_persist(), self.time_to_attend()];
        chores.into_iter().flatten().chain(world).min()
    }

    /// Stops whatever the prompt is running or reading, and keeps the session.
    pub fn interrupt(&mut self) {
        if matches!(self.state, State::Wants(Want::Command) | State::Finished(_)) {
            return;
        }
        self.interrupt_notation();
        let error = self
            .forth
            .fail(&Fault::new(Fault::INTERRUPT, "interrupted"), None);
        self.settle_pause(Pause::Failed(Box::new(error)));
    }

    pub(super) fn wake(&mut self) {
        if matches!(self.state, State::Wants(_)) {
            self.state = State::Busy;
        }
    }

    /// Starts something from outside, as if a word had been typed to do it.
    pub fn begin(&mut self, work: impl FnOnce(&mut Session) -> Done) {
        self.wake();
        let before = self.forth.core.checkpoint();
        let done = work(self);
        self.conclude(before, done);
    }

    /// Has the running word go on over several slices.
    pub fn start_task(
        &mut self,
        task: impl FnMut(&mut Session) -> Done<bool> + Send + 'static,
    ) -> Done {
        self.task = Some((Box::new(task), self.forth.core.checkpoint()));
        Ok(())
    }

    fn runs_by_itself(&self) -> bool {
        self.pace.has_real_time() && !self.pace.paused
    }

    /// A prompt that waits lets time pass, even in a paused world.
    pub(super) fn follows_real_time(&self) -> bool {
        self.task.is_none()
            && (self.runs_by_itself() || (self.pace.has_real_time() && self.wait.is_some()))
    }

    fn keep_pace(&mut self) {
        if self.run_world(self.pace.horizon()) == Some(Halt::OutOfFuel) {
            // The prompt comes between two activities, unless one is very long.
            if self.world().is_mid_turn() {
                self.run_world(Some(self.now() + 1));
            }
            self.pace.limit_lag(self.now());
        }
    }

    /// Runs the world for a slice. `None` means that the debugger has stopped it.
    pub fn run_world(&mut self, horizon: Option<Tick>) -> Option<Halt> {
        let halt = match self.debugger.watches_world() {
            true => self.run_world_watched(horizon),
            false => Some(
                self.timeline
                    .run(horizon, &self.workers, &mut Fuel::new(SLICE)),
            ),
        };
        self.collect_events();
        halt
    }

    fn work_on(&mut self, mut task: Task, before: Checkpoint) -> bool {
        match task(self) {
            Ok(false) => {
                self.task = Some((task, before));
                return false;
            }
            done => self.conclude(before, done.map(drop)),
        }
        self.pace.restart(self.now());
        true
    }

    /// Runs the world for a prompt that waits, and says whether it may go on.
    fn wait_is_over(&mut self) -> bool {
        let Some(wait) = self.wait.clone() else {
            return true;
        };
        let paced = self.pace.horizon().filter(|_| self.pace.has_real_time());
        let (position, pattern) = match wait {
            Wait::Until(tick) | Wait::Looking { next: tick, .. } => {
                let horizon = paced.map_or(tick, |reached| reached.min(tick));
                return self.run_world(Some(horizon)).is_none() || self.now() >= tick;
            }
            Wait::Tuple(position, pattern) => (position, pattern),
        };
        let may_come = self.pace.is_shared || self.world().next_time(false).is_some();
        let halt = self.run_world(paced.filter(|_| may_come));
        let node = self.world().mesh.node(position);
        // If a guest has undone the wait, the word asks again.
        let is_served = node.is_some_and(|node| !matches!(node.visitor, Strand::Waiting(_)));
        let awaited = self.world().library.show_pattern(&pattern, None);
        let cause = match halt {
            Some(Halt::OutOfFuel) => {
                self.pace.limit_lag(self.now());
                return false;
            }
            _ if is_served => return true,
            Some(Halt::Horizon | Halt::PromptServed) => return false,
            Some(Halt::Settled) if self.pace.is_shared => return false,
            Some(Halt::Settled) => format!(
                "this would wait for ever: no tuple matches {awaited}, and nothing more can happen"
            ),
            None => format!("the world has stopped while this was waiting for {awaited}"),
        };
        self.end_wait();
        self.conclude(
            self.forth.core.checkpoint(),
            Err(Fault::new(Fault::DEADLOCK, cause).into()),
        );
        true
    }

    fn end_wait(&mut self) {
        if let Some(Wait::Tuple(position, _)) = self.wait.take() {
            self.timeline
                .edit(move |world| world.dismiss_prompt(position));
        }
    }

    pub(super) fn run_prompt(&mut self, fuel: &mut Fuel) {
        let is_watched = self.debugger.watches_prompt();
        let step = is_watched.then(|| self.before_prompt_step());
        let mut host = PromptHost {
            here: self.here(),
            attached: self.attached,
            is_guest: self.pass.is_some(),
            fuel: Fuel::new(if is_watched { 1 } else { fuel.left() }),
            timeline: &mut self.timeline,
            outlet: &mut self.outlet,
            wait: &mut self.wait,
        };
        let pause = self.forth.run(&mut host);
        fuel.spend(host.fuel().used());
        fuel.add_effort(host.fuel().effort().saturating_add(64));
        self.pass_on_redefinitions();
        self.settle_pause(pause);
        self.collect_events();
        self.check_attachment();
        if let Some(step) = step {
            self.after_prompt_step(step);
        }
    }

    fn settle_pause(&mut self, pause: Pause) {
        match pause {
            Pause::OutOfFuel => {}
            Pause::Blocked => {
                if !self.runs_by_itself() {
                    self.pace.restart(self.now());
                }
            }
            Pause::Wants(want) => {
                self.state = State::Wants(want);
                if self.pace.live && want != Want::Key {
                    self.outlet.assume_fresh_line();
                }
            }
            Pause::Foreign(number) => {
                let before = self.forth.enter();
                let done = words::run(number, self);
                self.conclude(before, done);
            }
            Pause::Diverted => {
                let before = self.forth.core.checkpoint();
                let done = match self.forth.input().notation.clone() {
                    Some(notation) => self.read_notation(&notation),
                    None => self.read_attached(),
                };
                self.conclude(before, done);
            }
            Pause::Bye(status) => {
                let is_failure = status == 0 && !self.pace.live && self.world().faults() > 0;
                self.state = State::Finished(status.max(is_failure.into()));
            }
            Pause::Failed(mut error) => {
                self.point_out_foreign_name(&mut error);
                self.has_failed = true;
                self.task = None;
                self.end_wait();
                self.debugger.forget_stepping();
                self.report_faults(false);
                self.tell(Severity::Error, *error);
                self.state = if self.pace.live {
                    State::Busy
                } else {
                    State::Finished(1)
                };
            }
        }
    }

    fn conclude(&mut self, before: Checkpoint, done: Done) {
        match (&mut self.task, &done) {
            (Some((_, start)), Ok(())) => *start = before,
            (task, Err(Break::Fault(_) | Break::Error(..))) => *task = None,
            _ => {}
        }
        if let Some(pause) = self.forth.conclude(before, done) {
            self.settle_pause(pause);
        }
    }
}
