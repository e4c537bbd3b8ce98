//! Edits that start, stop and change processes.

use std::sync::Arc;

use super::{Defines, Edit};
use crate::machine::{
    Agent, Body, Cell, Core, Fault, Frame, Host, Memory, Pid, Placement, Ref, Signal, Tuple,
    footprint,
};
use crate::node::Position;
use crate::source::Symbol;
use crate::world::World;

/// Starts an agent on a node, as a child of the prompt.
#[derive(Clone, Debug)]
pub enum Spawn {
    /// An agent of a class, with its arguments.
    Class(Position, Symbol, Tuple),
    /// Like `Class`, and the agent leaves at once for the host that is named last.
    Abroad(Position, Symbol, Tuple, Symbol),
    /// An agent that has been put together already.
    Agent(Position, Box<Agent>, Placement),
}

impl Edit for Spawn {
    type Output = Result<Pid, Fault>;

    fn apply(&self, world: &mut World) -> Result<Pid, Fault> {
        match self {
            Spawn::Class(node, class, arguments) => {
                world.visit(*node, |port| port.create(*class, arguments))
            }
            Spawn::Abroad(from, class, arguments, host) => {
                let pid = world.visit(*from, |port| port.create(*class, arguments))?;
                world.send_abroad(pid, *host);
                Ok(pid)
            }
            Spawn::Agent(node, agent, placement) => {
                world.visit(*node, |port| port.start(Agent::clone(agent), *placement))
            }
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        match self {
            Spawn::Class(.., arguments) | Spawn::Abroad(_, _, arguments, _) => {
                footprint::tuple(arguments)
            }
            Spawn::Agent(_, agent, _) => {
                footprint::block(size_of::<Agent>()) + agent.heap_bytes(None)
            }
        }
    }
}

/// Does something to one process, wherever it is.
#[derive(Clone, Debug)]
pub enum Control {
    /// Hands it a signal from the prompt's node. With no such process that is dropped.
    Raise(Pid, Signal, Position),
    /// As `kill` does, which also reaches a process on another host.
    Kill(Pid),
    /// Ends it as if it had finished.
    End(Pid),
    SetFrozen(Pid, bool),
    /// Lets it run again after a fault.
    Retry(Pid),
    /// Writes bytes to an address among an agent's variables.
    Poke(Pid, Cell, Box<[u8]>),
    /// Gives an agent an edited copy of its frame, in which these rows are new.
    Patch(Pid, Arc<Frame>, Box<[Ref]>),
}

impl Edit for Control {
    type Output = Result<(), Fault>;

    fn apply(&self, world: &mut World) -> Result<(), Fault> {
        match *self {
            Control::Raise(pid, signal, from) => world.raise(from, pid, signal),
            Control::Kill(pid) => world.kill(pid),
            Control::End(pid) => world.at_process(pid, |node, now, around| {
                node.end(pid, now, around);
            }),
            Control::SetFrozen(pid, frozen) => world.at_process(pid, |node, now, around| {
                node.set_frozen(pid, frozen, now, around.outbox)
            }),
            Control::Retry(pid) => world.at_process(pid, |node, now, _| node.retry(pid, now)),
            Control::Poke(pid, address, ref bytes) => world.alter(pid, |agent: &mut Agent, _| {
                let place = Memory::of_agent(&mut agent.memory).into_bytes(address, bytes.len());
                let place = place.ok_or(Fault::BadAddress(address))?;
                place.copy_from_slice(bytes);
                Ok(((), None))
            }),
            Control::Patch(pid, ref frame, ref rows) => world.alter(pid, |agent: &mut Agent, _| {
                agent.replace_frame(frame.clone(), None)?;
                rows.iter().for_each(|&row| agent.reset_blocks(row));
                Ok(((), None))
            }),
        }
    }

    fn heap_bytes(&self, world: &World) -> usize {
        match self {
            Control::Raise(..) | Control::SetFrozen(..) | Control::Retry(_) => 0,
            Control::Kill(pid) | Control::End(pid) => {
                let process = world.process(*pid);
                process.map_or(0, |process| process.program().definition_bytes())
            }
            Control::Poke(.., bytes) => footprint::slice(bytes),
            // The agent may end at any time, and no later edit would count its frame.
            Control::Patch(_, frame, rows) => {
                footprint::arc::<Frame>() + frame.heap_bytes() + footprint::slice(rows)
            }
        }
    }

    fn defines(&self) -> Defines {
        match self {
            Control::Patch(..) => Defines::InProcess,
            _ => Defines::Nothing,
        }
    }
}

/// Removes every process and tuple, and begins a new run.
#[derive(Clone, Copy, Debug)]
pub struct ClearWorld;

impl Edit for ClearWorld {
    type Output = ();

    fn apply(&self, world: &mut World) {
        world.clear();
    }

    fn heap_bytes(&self, world: &World) -> usize {
        let nodes = world.mesh.nodes.iter();
        let rows = nodes.flat_map(|node| node.processes.unordered());
        rows.map(|(_, row)| row.program().definition_bytes()).sum()
    }
}

/// Moves a class's agents to its newest definition, and says how many there were.
#[derive(Clone, Copy, Debug)]
pub struct Upgrade(pub Symbol);

impl Edit for Upgrade {
    type Output = Result<usize, Fault>;

    fn apply(&self, world: &mut World) -> Result<usize, Fault> {
        world.upgrade(self.0)
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}

/// Runs code inside each of some agents, on the prompt's stack. It returns the stack after the
/// last, or the first fault with its agent.
///
/// The stack may be deep, and grow with each agent. So the world keeps the stack of the last
/// such edit, and the next holds only the difference.
#[derive(Clone, Debug)]
pub struct Evaluate {
    pids: Box<[Pid]>,
    code: Arc<Body>,
    /// How many cells at the bottom of the stack are as they were last time.
    kept: usize,
    top: Box<[Cell]>,
}

impl Evaluate {
    pub fn new(pids: &[Pid], code: Arc<Body>, stack: &[Cell], world: &World) -> Evaluate {
        let pairs = stack.iter().zip(&world.prompt_stack);
        let kept = pairs.take_while(|(now, last)| now == last).count();
        Evaluate {
            pids: pids.into(),
            code,
            kept,
            top: stack[kept..].into(),
        }
    }
}

impl Edit for Evaluate {
    type Output = Result<Vec<Cell>, (Pid, Fault)>;

    fn apply(&self, world: &mut World) -> Self::Output {
        let mut stack = std::mem::take(&mut world.prompt_stack);
        stack.truncate(self.kept);
        stack.extend(&self.top);
        let result = Core::lend(|core| {
            core.data.set(&stack);
            for &pid in &self.pids {
                // An earlier one may have killed it.
                if world.locate(pid).is_some() {
                    let done = world.alter(pid, |agent: &mut Agent, port| {
                        let library = port.library();
                        let outcome = agent.evaluate_on(core, &self.code, port, library)?;
                        Ok(((), Some(outcome)))
                    });
                    done.map_err(|fault| (pid, fault))?;
                }
            }
            Ok(core.data.cells().to_vec())
        });
        world.prompt_stack = stack;
        result
    }

    fn heap_bytes(&self, _: &World) -> usize {
        footprint::slice(&self.pids)
            + footprint::share(&self.code, self.code.heap_bytes())
            + footprint::slice(&self.top)
    }
}
