//! Trying out: which request comes next, what comes of it, and waiting for the world.

use basement_vm::machine::{Fuel, Host, Outcome, TICKS_PER_MS, Tick};
use basement_vm::node::Port;

use super::forth::Pause;
use super::host::how_stopped;
use super::{NodeId, Stage, State, Status, Task, Vm, Wait};
use crate::template::{Form, FragmentKind};

impl Vm {
    /// Takes up the next request, or else says why the turn is over.
    pub(super) fn try_next(&mut self, port: &mut Port<'_>) -> Option<Outcome> {
        let now = port.now();
        if now.saturating_sub(self.agenda.clock) >= TICKS_PER_MS {
            self.agenda.catch_up(now);
        }
        if self.agenda.first().is_none() {
            self.unstall(false, port);
        }
        if let Some(id) = self.agenda.first() {
            self.try_out(id);
        } else if self.agenda.next_due().is_some_and(|due| due <= now) {
            self.agenda.catch_up(now);
        } else {
            return Some(self.rest(port));
        }
        None
    }

    fn try_out(&mut self, id: NodeId) {
        self.agenda.set_status(id, Status::Trying);
        let (Some(node), Some(request)) = (self.graph.get_mut(id), self.agenda.get(id)) else {
            return;
        };
        if let State::Search(_) = node.state {
            return self.tasks.push(Task::Search(id));
        }
        self.agenda.round = self.agenda.round.max(request.round);
        match node.state {
            State::Fragment(Stage::Offered | Stage::Begun) => {
                if node.job.is_none() {
                    node.begin(Form::FRAGMENT_CODE);
                }
                self.tasks.push(Task::Run(id));
            }
            State::Fragment(Stage::Lasting) => {
                self.tasks.push(Task::Yield);
                self.end(id, true);
            }
            _ => self.act(id),
        }
    }

    /// Performs an action that has no code and takes no time.
    pub(super) fn act(&mut self, id: NodeId) {
        self.tasks.push(Task::Yield);
        self.end(id, true);
        self.tasks.push(Task::Exclude(id));
    }

    /// Deals with a fragment whose code has stopped running.
    pub(super) fn conclude(&mut self, id: NodeId, kind: FragmentKind, pause: Pause) {
        let Some(node) = self.graph.get_mut(id) else {
            return;
        };
        let has_begun = matches!(node.state, State::Fragment(Stage::Begun));
        let is_chosen = match (&pause, kind) {
            (Pause::Finished(_), FragmentKind::Unsure) => pause != Pause::Finished(0),
            (_, FragmentKind::Unsure) => false,
            (Pause::Waits(_), FragmentKind::Event) => {
                has_begun || node.job.as_ref().is_some_and(|job| job.has_event)
            }
            _ => true,
        };
        // A fragment that only goes on waiting has not acted, so no test is tried again.
        let is_still_waiting = has_begun && matches!(pause, Pause::Waits(Wait::Change(_)));
        if is_chosen && !is_still_waiting {
            node.state = State::Fragment(Stage::Begun);
            self.tasks.push(Task::Yield);
        }
        match pause {
            Pause::Finished(_) => {
                let seen = node.job.take().map(|job| job.seen).unwrap_or_default();
                if !is_chosen {
                    self.agenda
                        .set_status(id, Status::Stalled(Wait::Change(seen)));
                } else if self.agenda.start_clock(id) {
                    node.state = State::Fragment(Stage::Lasting);
                } else {
                    self.end(id, true);
                }
            }
            Pause::Waits(wait) => self.agenda.set_status(id, Status::Stalled(wait)),
            Pause::Preempted => self.agenda.renew(id),
        }
        if is_chosen && !has_begun {
            self.tasks.push(Task::Exclude(id));
        }
    }

    pub(super) fn wake(&mut self, has_waited: bool, port: &mut Port<'_>) {
        if has_waited {
            self.agenda.catch_up(port.now());
        }
        self.unstall(true, port);
    }

    /// Readies the requests whose wait is over. `with_tests` also readies the `{? ?}` tests
    /// that have failed, since they may hold by now.
    fn unstall(&mut self, with_tests: bool, port: &mut Port<'_>) {
        if self.agenda.stalled.is_empty() {
            self.agenda.index = None;
            return;
        }
        let (mut over, mut effort) = (self.suspects(with_tests, port), Fuel::new(0));
        let mut is_over = |id: NodeId, wait: &Wait| {
            effort.add_effort(1);
            self.deadline(id).is_some_and(|tick| tick <= port.now())
                || match wait {
                    Wait::Tuple(pattern) => port.tuples().oldest(pattern, &mut effort).is_some(),
                    Wait::Signal(name) => self.inbox.iter().any(|signal| signal.name == *name),
                    Wait::Stop(pid) => how_stopped(*pid, port).is_some(),
                    Wait::Time => false,
                    Wait::Change(_) => with_tests,
                }
        };
        over.retain(|&id| {
            self.agenda
                .wait_of(id)
                .is_some_and(|wait| is_over(id, wait))
        });
        for id in over {
            self.agenda.set_status(id, Status::Ready);
        }
        port.fuel().add_effort(effort.effort());
    }

    pub(super) fn deadline(&self, id: NodeId) -> Option<Tick> {
        self.graph.get(id)?.job.as_ref()?.deadline
    }

    /// Waits for whatever could let a request go on.
    fn rest(&mut self, port: &mut Port<'_>) -> Outcome {
        if self.graph.is_empty() && !self.by_hand {
            return Outcome::Ended;
        }
        self.activations = 0;
        self.tasks.push(Task::Wake(true));
        self.file_waits();
        let (mut patterns, mut processes, waiting) = match &self.agenda.index {
            Some(index) => index.to_watch(),
            None => (
                Vec::new(),
                Vec::new(),
                self.agenda.stalled.iter().copied().collect(),
            ),
        };
        let mut until = self.agenda.next_due();
        for id in waiting {
            until = until.into_iter().chain(self.deadline(id)).min();
            match self.agenda.wait_of(id) {
                Some(Wait::Tuple(pattern)) => patterns.push(pattern.clone()),
                Some(Wait::Change(seen)) => patterns.extend_from_slice(seen),
                Some(Wait::Stop(pid)) => processes.push(*pid),
                Some(Wait::Signal(_) | Wait::Time) | None => {}
            }
        }
        if until.is_none() && self.agenda.stalled.is_empty() {
            return Outcome::Idle;
        }
        patterns.sort_by(|a, b| a.fields().cmp(b.fields()));
        patterns.dedup();
        processes.sort_unstable();
        processes.dedup();
        port.watch(patterns, processes, until);
        Outcome::Blocked
    }
}
