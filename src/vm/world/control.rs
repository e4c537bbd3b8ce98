//! The operations that [edits](super::edits) are made of: reaching a node or a process from
//! outside, wherever it is.

use std::sync::Arc;

use super::{Message, World};
use crate::limits;
use crate::machine::{
    Access, Agent, Answer, Fault, Frame, Fuel, Host, Library, Outcome, Pattern, Pid, Signal, Tick,
    Timeout,
};
use crate::node::{Environment, Node, Port, Position, Program, Rng, Settings, SharedNode, Strand};
use crate::source::Symbol;

impl World {
    /// Lets the prompt use a node as a process would.
    pub fn visit<T>(&mut self, position: Position, work: impl FnOnce(&mut Port<'_>) -> T) -> T {
        self.run_queue.visited = position;
        self.on_node(position, |node, now, around| node.visit(now, around, work))
    }

    /// Reads a tuple without waiting, for someone other than the prompt. An answer that
    /// lies ready on the node is the prompt's, and stays there.
    pub(super) fn read_aside(
        &mut self,
        position: Position,
        pattern: &Pattern,
        access: Access,
    ) -> Answer {
        self.on_node(position, |node, now, around| {
            let is_answered = matches!(node.visitor, Strand::Answered(_));
            let prompts = is_answered.then(|| std::mem::replace(&mut node.visitor, Strand::Ready));
            let answer = node.visit(now, around, |port| {
                port.read(pattern, access, Timeout::Immediate)
            });
            if let Some(prompts) = prompts {
                node.visitor = prompts;
            }
            answer
        })
    }

    /// Where a process is, or a fault that says there is none.
    pub fn find(&self, pid: Pid) -> Result<Position, Fault> {
        let missing = || match pid {
            Pid::PROMPT => Fault::argument("process 0 is the prompt itself"),
            _ if let Some(host) = self.border.as_ref().and_then(|own| own.lead(pid, 0)) => {
                let host = self.library.symbols.show(host.0);
                Fault::argument(format!(
                    "process {pid} is not on this host; {host} may know of it"
                ))
            }
            _ => Fault::argument(format!("there is no process {pid}; `ps` lists them")),
        };
        self.locate(pid)
            .map(|node| node.position)
            .ok_or_else(missing)
    }

    /// Does something on the node that holds a process. It fails if there is no such process.
    pub fn at_process<T>(
        &mut self,
        pid: Pid,
        work: impl FnOnce(&mut Node, Tick, &mut Environment<'_>) -> T,
    ) -> Result<T, Fault> {
        Ok(self.on_node(self.find(pid)?, work))
    }

    /// Hands a signal to a process at once. With no such process it is dropped.
    pub(super) fn raise(&mut self, from: Position, pid: Pid, signal: Signal) -> Result<(), Fault> {
        match self.find(pid) {
            Ok(position) => self.visit(position, |port| port.raise(pid, signal)),
            Err(_) => {
                let signal = Some(signal);
                let is_sent = self.pursue(Message {
                    pid,
                    signal,
                    hops: 0,
                });
                self.node_mut(from).counters.signals_dropped += u64::from(!is_sent);
                Ok(())
            }
        }
    }

    /// Ends a process at once, or sends a message after one that has left for another host.
    pub(super) fn kill(&mut self, pid: Pid) -> Result<(), Fault> {
        match self.find(pid) {
            Ok(position) => self.visit(position, |port| port.kill(pid)),
            Err(_)
                if self.pursue(Message {
                    pid,
                    signal: None,
                    hops: 0,
                }) =>
            {
                Ok(())
            }
            Err(missing) => Err(missing),
        }
    }

    /// Changes a process that is a `P`, and has it try its conditions again.
    /// `work` may also ask for it to move or end.
    pub fn alter<P: Program, T>(
        &mut self,
        pid: Pid,
        work: impl FnOnce(&mut P, &mut Port<'_>) -> Result<(T, Option<Outcome>), Fault>,
    ) -> Result<T, Fault> {
        let other = || Fault::argument(format!("process {pid} is written in another notation"));
        let fuel = Fuel::unsliced(limits::ACTIVITY_INSTRUCTIONS);
        let altered = self.at_process(pid, |node, now, around| {
            node.alter(pid, (now, fuel), around, |program, port| {
                let program = program.downcast_mut().ok_or_else(other);
                match program.and_then(|program| work(program, port)) {
                    Ok((result, outcome)) => (Ok(result), outcome),
                    Err(fault) => (Err(fault), None),
                }
            })
        });
        altered?.unwrap_or_else(|| Err(other()))
    }

    /// Moves a class's agents to its newest definition, and says how many there are.
    pub(super) fn upgrade(&mut self, class: Symbol) -> Result<usize, Fault> {
        let newest: Arc<Frame> = self.library.class(class)?.clone();
        let is_behind = |agent: &Agent| {
            agent.frame.class() == newest.class() && !Arc::ptr_eq(&agent.frame, &newest)
        };
        let mut behind = self.pids();
        behind.retain(|&pid| {
            self.process(pid)
                .and_then(|process| process.agent())
                .is_some_and(is_behind)
        });
        for &pid in &behind {
            self.alter(pid, |agent: &mut Agent, _| {
                agent.upgrade(newest.clone());
                Ok(((), None))
            })?;
        }
        Ok(behind.len())
    }

    /// The library, for an edit to change. It is first copied if a snapshot shares it.
    pub fn library_mut(&mut self) -> &mut Library {
        let library = Arc::make_mut(&mut self.library);
        library.revision += 1;
        library
    }

    /// Starts all random numbers afresh.
    pub(super) fn reseed(&mut self, seed: u64) {
        self.settings.seed = seed;
        self.failures.reseed(self.now);
        for node in &mut self.mesh.nodes {
            SharedNode::make_mut(node).rng = Rng::of_node(seed, node.position);
        }
    }

    /// Ends the prompt's wait on a node.
    pub fn dismiss_prompt(&mut self, position: Position) {
        self.on_node(position, |node, now, around| {
            node.dismiss_visitor(now, around.outbox)
        });
        self.outbox.prompt_served = false;
    }

    /// Changes the settings, and brings every node into line with them.
    pub(super) fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        for index in 0..self.mesh.nodes.len() {
            self.on_node(self.mesh.nodes[index].position, |node, now, around| {
                node.apply_settings(around.settings, now, around.outbox);
                node.admit_waiting(now, around);
            });
        }
    }
}
