//! Running the world: nodes take turns in order of virtual time.

use super::run_queue::{Load, NEVER};
use super::{Workers, World};
use crate::machine::{Fuel, Pid, Tick};
use crate::node::{Environment, Interrupts, Node, Position, SharedNode};

/// Why the world has stopped running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    OutOfFuel,
    /// The clock has reached the horizon.
    Horizon,
    /// Nothing more can happen.
    Settled,
    /// The prompt's wait has ended.
    PromptServed,
}

impl World {
    /// Runs all that begins before `horizon`, or without one until the world settles.
    ///
    /// Fuel is spent by the step; see [`crate::node::Outbox::steps`]. How a run is
    /// cut into calls never changes it. With `workers`, a busy mesh runs in whole rounds, and
    /// so may take more steps than there is fuel for.
    pub fn run(
        &mut self,
        horizon: Option<Tick>,
        workers: Option<&Workers>,
        fuel: &mut Fuel,
    ) -> Halt {
        loop {
            let served = self.outbox.prompt_served.then_some(self.now + 1);
            let limit = horizon.into_iter().chain(served).min();
            if limit.is_none() && self.run_queue.first().is_none() {
                self.run_queue.stalled = self.awaiting_repair();
            }
            let next = self.next_time(limit.is_some());
            if next.is_none_or(|at| limit.is_some_and(|limit| at >= limit)) {
                return self.halt(limit);
            }
            if fuel.left() == 0 {
                return Halt::OutOfFuel;
            }
            self.advance(limit.unwrap_or(Tick::MAX), workers, fuel);
        }
    }

    /// Runs as [`World::run`] does, but leaves the clock at the last step taken.
    pub(super) fn retrace(&mut self, horizon: Tick, fuel: &mut Fuel) {
        while fuel.left() > 0 && self.next_time(true).is_some_and(|next| next < horizon) {
            self.advance(horizon, None, fuel);
        }
        self.outbox.prompt_served = false;
    }

    /// When the next thing happens. Random failures go on for ever, so they count
    /// only if `timed`, or while something else is to come.
    pub fn next_time(&self, timed: bool) -> Option<Tick> {
        let work = self.run_queue.first().map(|(at, _)| at);
        let work = work.into_iter().chain(self.next_exchange()).min();
        let failure = self.failures.next_change();
        let failure =
            failure.filter(|_| timed || work.is_some() || self.awaiting_repair().is_some());
        work.into_iter().chain(failure).min()
    }

    /// The process that the next step belongs to, if it belongs to one.
    pub fn next_process(&self) -> Option<Pid> {
        let (at, node) = self.run_queue.first()?;
        let comes_first = self.next_global().is_none_or(|global| at < global);
        self.mesh.nodes[node].next_process().filter(|_| comes_first)
    }

    /// Whether a slice has ended in the middle of a token.
    pub fn is_mid_turn(&self) -> bool {
        self.run_queue
            .first()
            .is_some_and(|(_, node)| self.mesh.nodes[node].turn.is_some())
    }

    /// When the next exchange of mail, failure or repair is due. Within a tick, these come
    /// before any node.
    fn next_global(&self) -> Option<Tick> {
        self.next_exchange()
            .into_iter()
            .chain(self.failures.next_change())
            .min()
    }

    fn halt(&mut self, limit: Option<Tick>) -> Halt {
        if let Some(limit) = limit {
            self.now = self.now.max(limit);
            return match std::mem::take(&mut self.outbox.prompt_served) {
                true => Halt::PromptServed,
                false => Halt::Horizon,
            };
        }
        // The clock moves on to the end of the last token, but not past a failure.
        let failure = self.failures.next_change().unwrap_or(Tick::MAX);
        self.now = self.now.max(self.outbox.busy_until.min(failure));
        Halt::Settled
    }

    /// Runs a round or the earliest node, or else does what [`World::next_global`] announces.
    fn advance(&mut self, limit: Tick, workers: Option<&Workers>, fuel: &mut Fuel) {
        let global = self.next_global().unwrap_or(Tick::MAX);
        match self.run_queue.first().filter(|&(at, _)| at < global) {
            Some((at, _)) if let Some(workers) = workers.filter(|_| self.suits_rounds(fuel)) => {
                self.run_round(at, (limit, global), workers, fuel);
            }
            Some((at, node)) => {
                if at >= self.run_queue.load.until {
                    let until = self.round_end(at);
                    self.run_queue.load = Load { until, runs: 0 };
                }
                self.run_queue.load.runs += 1;
                self.run_node(node, limit.min(global), fuel);
            }
            None => {
                self.now = self.now.max(global);
                fuel.spend(1);
                fuel.add_effort(self.outbox.mail.len());
                self.outbox.steps += 1;
                if self.next_exchange() == Some(global) {
                    self.exchange_mail();
                } else {
                    self.apply_failure();
                }
            }
        }
    }

    /// Runs one node until it is another's turn. Within a tick, the lower index goes first.
    fn run_node(&mut self, index: usize, limit: Tick, fuel: &mut Fuel) {
        self.run_queue.set(index, None);
        let runner_up = self.run_queue.first();
        let horizon = runner_up.map_or(limit, |(at, other)| {
            limit.min(at + Tick::from(index < other))
        });
        let (node, reported) = (
            SharedNode::make_mut(&mut self.mesh.nodes[index]),
            self.outbox.events.len(),
        );
        let mut env = Environment {
            library: &self.library,
            settings: &self.settings,
            outbox: &mut self.outbox,
        };
        let next = node.run(horizon, Interrupts::On, fuel, &mut env);
        if self.outbox.tap.is_some() {
            // The debugger looks at every step.
            fuel.end_slice();
        }
        self.run_queue.set(index, next);
        self.now = self.now.max(self.outbox.clock);
        self.take_census();
        if let Some(early) = &mut self.run_queue.early {
            early.events.extend(self.outbox.events.drain(reported..));
            self.release_reports();
        }
    }

    /// Changes a node from outside, at the present tick.
    pub fn on_node<T>(
        &mut self,
        position: Position,
        work: impl FnOnce(&mut Node, Tick, &mut Environment<'_>) -> T,
    ) -> T {
        self.outbox.clock = self.now;
        let index = self.mesh.index(position);
        let mut env = Environment {
            library: &self.library,
            settings: &self.settings,
            outbox: &mut self.outbox,
        };
        let result = work(
            SharedNode::make_mut(&mut self.mesh.nodes[index]),
            self.now,
            &mut env,
        );
        self.reschedule(position);
        self.take_census();
        self.release_reports();
        result
    }

    pub(super) fn node_mut(&mut self, position: Position) -> &mut Node {
        let index = self.mesh.index(position);
        SharedNode::make_mut(&mut self.mesh.nodes[index])
    }

    pub(super) fn reschedule(&mut self, position: Position) {
        let index = self.mesh.index(position);
        self.run_queue
            .set(index, self.mesh.nodes[index].next_time());
    }

    /// Recomputes the run queue, and the count of nodes that are down, from the nodes.
    pub fn rebuild_run_queue(&mut self) {
        self.run_queue.due = self
            .mesh
            .nodes
            .iter()
            .map(|node| node.next_time().unwrap_or(NEVER))
            .collect();
        self.run_queue.reorder();
        self.failures.nodes_down = self.mesh.nodes.iter().filter(|node| !node.up).count();
    }
}
