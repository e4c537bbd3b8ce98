//! The edits that PIOS statements make.

use std::sync::Arc;

use basement_notation::context::{at, launch};
use basement_vm::machine::{Fault, Pid, footprint};
use basement_vm::node::Position;
use basement_vm::source::{Name, Span};
use basement_vm::world::World;
use basement_vm::world::edits::{Defines, Edit};

use super::{Checked, lookup};
use crate::agent::Role;
use crate::assembler::Meaning;
use crate::vmcode::{Place, Tool};
use crate::workspace::{KEYS, index};
use crate::{Address, Agent, Directory, FAMILY, Stack, StackId, ToolBox};

/// The class of the programmer's agent.
const PROGRAMMER: &str = "you";

/// One thing that a definition adds to a tool box.
#[derive(Clone, Debug)]
pub enum Addition {
    Name(Name, Meaning),
    Tool(Arc<Tool>),
    Stack(StackId, Stack),
    /// A semaphore's index, and its count.
    Semaphore(i16, i32),
    Anchor,
    Unique,
}

impl Addition {
    pub fn apply(&self, toolbox: &mut ToolBox) {
        match self {
            Addition::Name(name, meaning) => {
                Arc::make_mut(&mut toolbox.names).insert(name.clone(), meaning.clone());
            }
            Addition::Tool(tool) => toolbox.install(tool.clone()),
            Addition::Stack(id, stack) => *toolbox.stacks.entry(*id) = stack.clone(),
            // Only a negative index is refused.
            Addition::Semaphore(index, count) => drop(toolbox.set_semaphore(*index, *count)),
            Addition::Anchor => toolbox.anchored = true,
            Addition::Unique => toolbox.unique = true,
        }
    }

    fn heap_bytes(&self, before: Option<&ToolBox>) -> usize {
        match self {
            Addition::Name(_, meaning) => meaning.heap_bytes(),
            Addition::Tool(tool) => {
                let older = before.and_then(|toolbox| toolbox.tools.get(tool.id));
                older.map_or(0, |older| older.bytes())
            }
            Addition::Stack(_, stack) => stack.bytes_apart_from(None),
            Addition::Semaphore(..) | Addition::Anchor | Addition::Unique => 0,
        }
    }
}

/// What a definition does to one tool box.
#[derive(Clone, Debug)]
pub struct Extension {
    pub name: Name,
    /// None if the tool box is yet to be made.
    pub pid: Option<Pid>,
    pub node: Position,
    pub additions: Box<[Addition]>,
    /// The class and the first line of each agent that is to start.
    pub starts: Box<[(Name, Place)]>,
    pub span: Span,
}

impl Extension {
    fn apply(&self, world: &mut World) -> Result<Address, Fault> {
        let (name, node) = (self.name.clone(), self.node);
        let extend = |toolbox: &mut ToolBox| self.additions.iter().for_each(|it| it.apply(toolbox));
        let pid = match self.pid {
            // To alter a tool box wakes all its agents that wait.
            Some(pid) if self.additions.is_empty() => pid,
            Some(pid) => world.alter(pid, |toolbox: &mut ToolBox, _| {
                extend(toolbox);
                Ok((pid, None))
            })?,
            None => {
                let mut toolbox = ToolBox::new(name.clone());
                extend(&mut toolbox);
                launch(world, node, toolbox)?
            }
        };
        for key in KEYS.into_iter().chain([&*name]) {
            // A clash only means that the index prints with the other name.
            let _ = world.library_mut().symbols.declare(key);
        }
        let address = Address { name, pid, node };
        if self.pid.is_none() {
            world.visit(node, |port| index(port, &address));
        }
        let original = lookup::by_name(world, &address.name).map(|found| found.address);
        let listed = original.unwrap_or_else(|| address.clone());
        directory(world)
            .toolboxes
            .insert(listed.name.clone(), listed);
        for (class, place) in &self.starts {
            let agent = Agent::new(class.clone(), address.clone(), place.clone());
            launch(world, node, agent)?;
        }
        Ok(address)
    }

    fn heap_bytes(&self, world: &World) -> usize {
        let before = self.pid.and_then(|pid| lookup::by_pid(world, pid));
        let before = before.map(|found| found.toolbox);
        let additions: usize = self.additions.iter().map(|it| it.heap_bytes(before)).sum();
        let lines: usize = self.starts.iter().map(|(_, line)| line.tool.bytes()).sum();
        footprint::slice(&self.additions) + additions + footprint::slice(&self.starts) + lines
    }
}

/// Makes or extends tool boxes, and returns the address of each.
#[derive(Clone, Debug)]
pub struct DefineToolBoxes(pub Box<[Extension]>);

impl Edit for DefineToolBoxes {
    type Output = Checked<Vec<Address>>;

    fn defines(&self) -> Defines {
        Defines::InProcess
    }

    fn apply(&self, world: &mut World) -> Checked<Vec<Address>> {
        let apply = |each: &Extension| each.apply(world).map_err(at(each.span));
        self.0.iter().map(apply).collect()
    }

    fn heap_bytes(&self, world: &World) -> usize {
        let behind: usize = self.0.iter().map(|each| each.heap_bytes(world)).sum();
        footprint::slice(&self.0) + behind
    }
}

fn directory(world: &mut World) -> &mut Directory {
    world.library_mut().data_of_mut(FAMILY)
}

/// Changes the [`Directory`].
#[derive(Clone, Debug)]
pub enum DirectoryEdit {
    /// Makes some nodes a domain, which may copy a tool box after so many calls.
    Domain(Box<[Position]>, Name, Option<u32>),
    /// Gives each of them room for so many bytes.
    Room(Box<[Position]>, usize),
    /// See [`Directory::may_lack_names`].
    MayLackNames,
}

impl Edit for DirectoryEdit {
    type Output = ();

    fn defines(&self) -> Defines {
        Defines::InLibrary
    }

    fn apply(&self, world: &mut World) {
        let directory = directory(world);
        match self {
            DirectoryEdit::Domain(nodes, name, calls) => {
                directory.copying.remove(name);
                let copying = calls.map(|calls| (name.clone(), calls));
                directory.copying.extend(copying);
                directory.set_domain(name, nodes);
            }
            DirectoryEdit::Room(nodes, room) => {
                directory
                    .rooms
                    .extend(nodes.iter().map(|&node| (node, *room)));
            }
            DirectoryEdit::MayLackNames => directory.may_lack_names = true,
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        match self {
            DirectoryEdit::Domain(nodes, ..) | DirectoryEdit::Room(nodes, _) => {
                footprint::slice(nodes)
            }
            DirectoryEdit::MayLackNames => 0,
        }
    }
}

/// A programmer's agent for a line, with the stacks that an earlier one has left.
pub fn programmer_for(toolbox: &Address, line: &Place, earlier: Option<&Agent>) -> Agent {
    let mut agent = Agent::new(PROGRAMMER.into(), toolbox.clone(), line.clone());
    agent.role = Role::Programmer;
    if let Some(earlier) = earlier {
        agent.memory = earlier.memory_for_a_new_line(toolbox.pid);
    }
    agent
}

/// Does something to the programmer's agent, and returns its id.
#[derive(Clone, Debug)]
pub enum ProgrammerEdit {
    /// Starts a new one.
    Launch(Box<Agent>),
    /// Has it run a line in a tool box of its node.
    Run(Pid, Address, Place),
    /// Stops the line that it runs, and keeps its stacks.
    Stop(Pid),
}

impl Edit for ProgrammerEdit {
    type Output = Result<Pid, Fault>;

    fn apply(&self, world: &mut World) -> Result<Pid, Fault> {
        match self {
            ProgrammerEdit::Launch(agent) => launch(world, agent.toolbox.node, Agent::clone(agent)),
            ProgrammerEdit::Run(pid, toolbox, line) => world.alter(*pid, |agent: &mut Agent, _| {
                *agent = programmer_for(toolbox, line, Some(agent));
                Ok((*pid, None))
            }),
            ProgrammerEdit::Stop(pid) => world.alter(*pid, |agent: &mut Agent, _| {
                (agent.role, agent.wait, agent.journey) = (Role::Resting(None), None, None);
                Ok((*pid, None))
            }),
        }
    }

    fn heap_bytes(&self, _: &World) -> usize {
        match self {
            ProgrammerEdit::Launch(agent) => {
                footprint::boxed::<Agent>()
                    + agent.memory.stacks.bytes_apart_from(None)
                    + agent.place.tool.bytes()
            }
            ProgrammerEdit::Run(.., line) => line.tool.bytes(),
            ProgrammerEdit::Stop(_) => 0,
        }
    }
}
