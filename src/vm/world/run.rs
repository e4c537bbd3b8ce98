//! Running the world: nodes take turns in order of virtual time.

use super::run_queue::NEVER;
use super::{Workers, World};
use crate::machine::{Fuel, Pid, Tick};
use crate::node::{Environment, Node, Position, SharedNode};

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
    /// cut into calls never changes it. With a workers, it may take more steps than
    /// there is fuel for.
    pub fn run(
        &mut self,
        horizon: Option<Tick>,
        workers: Option<&Workers>,
        fuel: &mut Fuel,
    ) -> Halt {
        loop {
            let served = self.outbox.prompt_served.then_some(self.now + 1);
            let limit = horizon.into_iter().chain(served).min();
            let next = self.next_time(limit.is_some());
            if next.is_none_or(|at| limit.is_some_and(|limit| at >= limit)) {
                return self.come_to_rest(limit);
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
        let weather = self.failures.next_change();
        let weather = weather.filter(|_| timed || work.is_some() || self.awaits_repair());
        work.into_iter().chain(weather).min()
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

    /// When the world itself next acts. Within a tick, it acts before any node.
    fn next_global(&self) -> Option<Tick> {
        self.next_exchange()
            .into_iter()
            .chain(self.failures.next_change())
            .min()
    }

    fn come_to_rest(&mut self, limit: Option<Tick>) -> Halt {
        if let Some(limit) = limit {
            self.now = self.now.max(limit);
            return match std::mem::take(&mut self.outbox.prompt_served) {
                true => Halt::PromptServed,
                false => Halt::Horizon,
            };
        }
        // The clock moves on to the end of the last token, but not past a failure.
        let weather = self.failures.next_change().unwrap_or(Tick::MAX);
        self.now = self.now.max(self.outbox.busy_until.min(weather));
        Halt::Settled
    }

    fn advance(&mut self, limit: Tick, workers: Option<&Workers>, fuel: &mut Fuel) {
        let global = self.next_global().unwrap_or(Tick::MAX);
        match self.run_queue.first().filter(|&(at, _)| at < global) {
            Some((at, _)) if let Some(workers) = workers.filter(|_| self.is_crowded(fuel)) => {
                self.run_round(at, (limit, global), workers, fuel);
            }
            Some((at, node)) => {
                let crowd = self.run_queue.crowd;
                self.run_queue.crowd = if at < crowd.0 {
                    (crowd.0, crowd.1 + 1)
                } else {
                    (self.round_end(at), 1)
                };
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
                    self.weather();
                }
            }
        }
    }

    /// Runs one node until it is another's turn. Within a tick, the lower goes first.
    fn run_node(&mut self, index: usize, limit: Tick, fuel: &mut Fuel) {
        self.run_queue.set(index, None);
        let rival = self.run_queue.first();
        let horizon = rival.map_or(limit, |(at, other)| {
            limit.min(at + Tick::from(index < other))
        });
        let (node, told) = (
            SharedNode::make_mut(&mut self.mesh.nodes[index]),
            self.outbox.events.len(),
        );
        let mut env = Environment {
            library: &self.library,
            settings: &self.settings,
            outbox: &mut self.outbox,
        };
        let next = node.run(horizon, fuel, &mut env);
        self.run_queue.set(index, next);
        self.now = self.now.max(self.outbox.clock);
        self.take_census();
        if let Some(ahead) = &mut self.run_queue.ahead {
            ahead.events.extend(self.outbox.events.drain(told..));
            self.catch_up();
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
        self.catch_up();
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

    /// Works out afresh what is derived from the nodes.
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
