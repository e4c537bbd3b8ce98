//! One slice: some of the world's work, and some of the prompt's.

use std::time::Duration;

use basement_forth::{Break, Done, Pause, Want};
use basement_vm::machine::{Checkpoint, Fault, Fuel, Host, Tick};
use basement_vm::node::Strand;
use basement_vm::source::Severity;
use basement_vm::world::Halt;
use basement_vm::world::edits::DismissPrompt;

use super::host::{PromptHost, Wait};
use crate::prompt::Task;
use crate::recording::{self, Step};
use crate::{
    Output, Role, Shell, State, attach, classes, cluster, debug, faults, hints, memory, notations,
    output, persistence, words,
};

/// The steps in one slice: a few milliseconds, so that a key is never kept waiting.
pub(super) const SLICE: u64 = 250_000;

impl Shell<'_> {
    /// Works for a few milliseconds at most, and says what the prompt is doing.
    pub fn advance(&mut self) -> State {
        if matches!(self.prompt.state, State::Finished(_)) {
            return self.prompt.state;
        }
        let (before, was_computing) = (self.runtime.timeline.moment(), self.prompt.is_computing());
        memory::limit_growth(self);
        // Whatever can change a run belongs in `run_slice`, which a recording repeats. The rest
        // of this function is upkeep, and is not recorded.
        recording::record_slice(self, &mut |shell| match shell.runtime.pace.is_shared {
            true => shell.run_slice_with_broadcast(),
            false => shell.run_slice(),
        });
        if self.prompt.role == Role::Owner {
            cluster::with_cluster(self, |cluster, shell| cluster.attend(shell));
            let after = self.runtime.timeline.moment();
            if was_computing || (after.steps, after.edits) != (before.steps, before.edits) {
                memory::check(self);
            }
            persistence::persist(self);
        }
        self.prompt.state
    }

    /// Runs a slice, and copies for the other prompts all output but the answer to this one's
    /// line.
    fn run_slice_with_broadcast(&mut self) {
        let (earlier, is_answer) = (self.prompt.output.take(), self.prompt.state == State::Busy);
        self.run_slice();
        let said = self.prompt.output.take();
        let is_for_all = |output: &&Output| !is_answer || matches!(output, Output::Agent { .. });
        self.prompt
            .broadcast
            .extend(said.iter().filter(is_for_all).cloned());
        self.prompt.output.restore(earlier, said);
    }

    fn run_slice(&mut self) {
        let (mut fuel, was_busy) = (Fuel::new(SLICE), self.prompt.state == State::Busy);
        if self.runtime.runs_by_itself(self.prompt)
            && self.prompt.drives_world
            && self.prompt.wait.is_none()
            && self.prompt.task.is_none()
        {
            self.keep_pace();
        }
        while self.prompt.state == State::Busy && fuel.left() > 0 {
            let may_go_on = match self.prompt.task.take() {
                Some((task, before)) => self.work_on(task, before),
                None => self.wait_is_over(),
            };
            if !may_go_on {
                break;
            }
            if self.prompt.state == State::Busy && self.prompt.task.is_none() {
                faults::report_faults(self, false);
                self.run_prompt(&mut fuel);
            }
        }
        if was_busy && self.prompt.state == State::Wants(Want::Command) {
            hints::give_hints(self);
        }
        faults::report_faults(
            self,
            self.prompt.state == State::Busy && !self.prompt.is_live,
        );
    }

    pub fn idle_time(&self) -> Option<Duration> {
        self.runtime.idle_time(self.prompt)
    }

    /// Stops whatever the prompt is running or reading, and keeps all else.
    pub fn interrupt(&mut self) {
        if matches!(
            self.prompt.state,
            State::Wants(Want::Command) | State::Finished(_)
        ) {
            return;
        }
        recording::record(self, Step::Interrupt, &mut |shell| {
            notations::interrupt_notation(shell);
            let forth = &mut shell.prompt.forth;
            let error = forth.fail(&Fault::new(Fault::INTERRUPT, "interrupted"), None);
            shell.settle_pause(Pause::Failed(Box::new(error)));
        });
    }

    /// Does work for a front end as if it were a typed word, so that its errors are reported
    /// alike. It has to be part of a step: see `recording::record`.
    pub(crate) fn begin(&mut self, work: impl FnOnce(&mut Shell<'_>) -> Done) {
        self.prompt.wake();
        let before = self.prompt.forth.core.checkpoint();
        let done = work(self);
        self.conclude(before, done);
    }

    fn keep_pace(&mut self) {
        if self.run_world(self.runtime.pace.horizon()) == Some(Halt::OutOfFuel) {
            // Finish the turn, so that a typed line takes effect between two activities. A
            // very long activity is cut all the same.
            if self.world().is_mid_turn() {
                self.run_world(Some(self.now() + 1));
            }
            self.runtime.pace.limit_lag(self.now());
        }
    }

    /// Runs the world for a slice. `None` means that the debugger has stopped it.
    pub(crate) fn run_world(&mut self, horizon: Option<Tick>) -> Option<Halt> {
        let halt = match self.prompt.debugger.watches_world() {
            true => debug::run_world_watched(self, horizon),
            false => Some(self.runtime.timeline.run(
                horizon,
                &self.runtime.workers,
                &mut Fuel::new(SLICE),
            )),
        };
        output::collect_events(self);
        halt
    }

    fn work_on(&mut self, mut task: Task, before: Checkpoint) -> bool {
        match task(self) {
            Ok(false) => {
                self.prompt.task = Some((task, before));
                return false;
            }
            done => self.conclude(before, done.map(drop)),
        }
        self.runtime.pace.restart(self.now());
        true
    }

    /// Runs the world for a prompt that waits, and says whether it may go on.
    fn wait_is_over(&mut self) -> bool {
        let Some(wait) = self.prompt.wait.clone() else {
            return true;
        };
        let pace = &self.runtime.pace;
        let paced = pace
            .horizon()
            .filter(|_| self.runtime.has_real_time(self.prompt));
        let (position, pattern) = match wait {
            Wait::Until(tick) | Wait::Polling { next: tick, .. } => {
                let horizon = paced.map_or(tick, |reached| reached.min(tick));
                return self.run_world(Some(horizon)).is_none() || self.now() >= tick;
            }
            Wait::Tuple(position, pattern) => (position, pattern),
        };
        let may_come = self.runtime.pace.is_shared || self.world().next_time(false).is_some();
        let halt = self.run_world(paced.filter(|_| may_come));
        let node = self.world().mesh.node(position);
        // A guest may have rewound the world to before the wait. The word then asks again.
        let is_served = node.is_some_and(|node| !matches!(node.visitor, Strand::Waiting(_)));
        let awaited = self.world().library.show_pattern(&pattern, None);
        let cause = match halt {
            Some(Halt::OutOfFuel) => {
                self.runtime.pace.limit_lag(self.now());
                return false;
            }
            _ if is_served => return true,
            Some(Halt::Horizon | Halt::PromptServed) => return false,
            Some(Halt::Settled) if self.runtime.pace.is_shared => return false,
            Some(Halt::Settled) => format!(
                "this would wait for ever: no tuple matches {awaited}, and nothing more can happen"
            ),
            None => format!("the world has stopped while this was waiting for {awaited}"),
        };
        self.end_wait();
        self.conclude(
            self.prompt.forth.core.checkpoint(),
            Err(Fault::new(Fault::DEADLOCK, cause).into()),
        );
        true
    }

    pub(crate) fn end_wait(&mut self) {
        if let Some(Wait::Tuple(position, _)) = self.prompt.wait.take() {
            self.runtime.timeline.edit(DismissPrompt(position));
        }
    }

    pub(super) fn run_prompt(&mut self, fuel: &mut Fuel) {
        let is_watched = self.prompt.debugger.watches_prompt();
        let step = is_watched.then(|| debug::before_prompt_step(self.prompt));
        let mut host = PromptHost {
            here: self.here(),
            attached: self.prompt.attached,
            is_guest: self.prompt.role != Role::Owner,
            fuel: Fuel::new(if is_watched { 1 } else { fuel.left() }),
            timeline: &mut self.runtime.timeline,
            output: &mut self.prompt.output,
            notices: &mut self.prompt.notices,
            wait: &mut self.prompt.wait,
        };
        let pause = self.prompt.forth.run(&mut host);
        fuel.spend(host.fuel().used());
        fuel.add_effort(host.fuel().effort().saturating_add(64));
        if let Some((lapse, message)) = self.prompt.notices.pending.take() {
            self.prompt.note_lapse(lapse, message);
        }
        classes::pass_on_redefinitions(self);
        self.settle_pause(pause);
        output::collect_events(self);
        attach::check_attachment(self);
        if let Some(step) = step {
            debug::after_prompt_step(self, step);
        }
    }

    fn settle_pause(&mut self, pause: Pause) {
        match pause {
            Pause::OutOfFuel => {}
            Pause::Blocked => {
                if !self.runtime.runs_by_itself(self.prompt) {
                    self.runtime.pace.restart(self.now());
                }
            }
            Pause::Wants(want) => {
                self.prompt.state = State::Wants(want);
                if self.prompt.is_live && want != Want::Key {
                    self.prompt.output.assume_fresh_line();
                }
            }
            Pause::Foreign(number) => {
                let before = self.prompt.forth.enter();
                let done = words::run(number, self);
                self.conclude(before, done);
            }
            Pause::Diverted => {
                let before = self.prompt.forth.core.checkpoint();
                let done = match self.prompt.forth.input().notation.clone() {
                    Some(notation) => notations::read_notation(self, &notation),
                    None => attach::read_attached(self),
                };
                self.conclude(before, done);
            }
            Pause::Bye(0) if let Some(error) = notations::unfinished(self) => {
                self.settle_pause(Pause::Failed(Box::new(error)));
            }
            Pause::Bye(status) => {
                let is_failure = status == 0 && !self.prompt.is_live && self.world().faults() > 0;
                self.prompt.state = State::Finished(status.max(is_failure.into()));
            }
            Pause::Failed(mut error) => {
                cluster::point_out_foreign_name(self, &mut error);
                self.prompt.has_failed = true;
                self.prompt.task = None;
                self.end_wait();
                self.prompt.debugger.forget_stepping();
                faults::report_faults(self, false);
                self.prompt.tell(Severity::Error, *error);
                self.prompt.state = if self.prompt.is_live {
                    State::Busy
                } else {
                    State::Finished(1)
                };
            }
        }
    }

    fn conclude(&mut self, before: Checkpoint, done: Done) {
        match (&mut self.prompt.task, &done) {
            (Some((_, start)), Ok(())) => *start = before,
            (task, Err(Break::Fault(_) | Break::Error(..))) => *task = None,
            _ => {}
        }
        if let Some(pause) = self.prompt.forth.conclude(before, done) {
            self.settle_pause(pause);
        }
    }
}
