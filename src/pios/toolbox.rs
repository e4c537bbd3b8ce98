//! A tool box: tools, global stacks and semaphores, as a process that can move.

use std::sync::{Arc, LazyLock};

use basement_vm::machine::{Call, Host, Library, Outcome, Pid, Signal};
use basement_vm::node::{Panel, Port, Position, Process, Program};
use basement_vm::source::{Name, Symbol};

use super::panels::panel;
use super::queues::Queues;
use super::route::neighbour;
use super::tables::{NameTable, ToolTable};
use super::vmcode::{Mark, Place, Tool, ToolId, Type, Value};
use super::workspace::{index, indexed};
use super::{Address, Cause, Directory, Route, StackId, Stacks, Trap, limits};

#[derive(Clone, Debug)]
pub struct ToolBox {
    pub name: Name,
    pub tools: Arc<ToolTable>,
    pub names: Arc<NameTable>,
    pub stacks: Stacks,
    pub queues: Queues,
    /// An agent that was found inside. While it still is, nobody need look for another.
    pub resident: Option<Pid>,
    pub anchored: bool,
    pub unique: bool,
    /// The move that is under way. Until it ends, the agents run nothing and follow the tool
    /// box.
    pub relocation: Option<Relocation>,
}

/// A tool box's move to another node.
#[derive(Clone, Debug)]
pub struct Relocation {
    pub goal: Goal,
    pub route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Any work space that has so many bytes free.
    Room(usize),
    Node(Position),
    /// The node that a new copy is sent to. If the copy cannot settle there, it ends.
    CopyTo(Position),
}

impl ToolBox {
    pub const SEMAPHORE_BYTES: usize = 4;

    pub fn new(name: Name) -> ToolBox {
        let mut stacks = Stacks::default();
        stacks.entry(StackId::SEMAPHORES);
        ToolBox {
            name,
            tools: Arc::default(),
            names: Arc::default(),
            stacks,
            queues: Queues::default(),
            resident: None,
            anchored: false,
            unique: false,
            relocation: None,
        }
    }

    /// What a tool box that is yet to be made starts from.
    pub fn blank() -> &'static ToolBox {
        static BLANK: LazyLock<ToolBox> = LazyLock::new(|| ToolBox::new(Name::default()));
        &BLANK
    }

    pub fn of(process: &Process) -> Option<&ToolBox> {
        process.program.as_deref()?.downcast()
    }

    /// A tool box that is on this node, and not about to leave.
    pub fn settled<'a>(port: &'a Port<'_>, pid: Pid) -> Option<&'a ToolBox> {
        ToolBox::of(port.process(pid)?).filter(|toolbox| toolbox.relocation.is_none())
    }

    /// The bytes that this work space has for one tool box: its room, less what the other
    /// tool boxes take.
    pub fn room_for(port: &mut Port<'_>, pid: Pid) -> usize {
        let entries = indexed(port.tuples(), None);
        let others = entries.iter().filter(|&&other| other != pid);
        let others = others.filter_map(|&other| ToolBox::settled(port, other));
        let (mut count, mut weight) = (0, 0);
        for other in others {
            count += 1;
            weight += other.weight();
        }
        port.fuel().add_effort(entries.len());
        let room = Directory::of(port.library()).room(port.place());
        match count < limits::TOOLBOXES {
            true => room.saturating_sub(weight),
            false => 0,
        }
    }

    /// The room that its tools and stacks take.
    pub fn weight(&self) -> usize {
        self.tools.code_bytes() + self.stacks.weight()
    }

    /// Why the tool box may not move, or `None` if it may.
    pub fn why_immobile(&self) -> Option<&'static str> {
        let ports = || self.tools.uses_ports().then_some("uses ports");
        self.anchored.then_some("is anchored").or_else(ports)
    }

    pub fn start_relocation(&mut self, goal: Goal) {
        let route = Route::to(match goal {
            Goal::Room(_) => None,
            Goal::Node(node) | Goal::CopyTo(node) => Some(node),
        });
        self.relocation = Some(Relocation { goal, route });
    }

    /// A copy that is about to move from `here` to `node`, if copying is allowed.
    pub fn copy_for(&self, here: Position, node: Position) -> Option<ToolBox> {
        // Code that uses ports stays in its work space, and so does a copy of it.
        if self.unique || (node != here && self.tools.uses_ports()) {
            return None;
        }
        let mut copy = self.clone();
        copy.queues = Queues::default();
        copy.start_relocation(Goal::CopyTo(node));
        Some(copy)
    }

    pub fn install(&mut self, tool: Arc<Tool>) {
        Arc::make_mut(&mut self.tools).insert(tool);
    }

    pub fn place(&self, id: ToolId, mark: Mark) -> Result<Place, Trap> {
        let missing = || Cause::BadPath.trap(format!("`{}` has no tool {id}", self.name));
        Place::at(self.tools.get(id).ok_or_else(missing)?, mark)
    }

    pub fn gate(&self, mark: Mark) -> Option<Place> {
        Place::at(self.tools.get(ToolId::GATE)?, mark).ok()
    }

    /// Where a semaphore ends in its stack.
    pub fn semaphore_end(index: i16) -> Result<usize, Trap> {
        let negative = |_| Cause::BadArgument.trap(format!("there is no semaphore {index}"));
        Ok((usize::try_from(index).map_err(negative)? + 1) * ToolBox::SEMAPHORE_BYTES)
    }

    pub fn semaphore_count(&self) -> usize {
        let stack = self.stacks.get(StackId::SEMAPHORES);
        stack.map_or(0, |stack| stack.pointer() / ToolBox::SEMAPHORE_BYTES)
    }

    pub fn semaphore(&self, index: i16) -> Result<i32, Trap> {
        let all = self.stacks.get(StackId::SEMAPHORES)?.held();
        let bytes = all.get(..ToolBox::semaphore_end(index)?).ok_or_else(|| {
            let message = format!("there is no semaphore {index}; `SetSemaphore` makes one");
            Cause::BadArgument.trap(message)
        })?;
        Ok(Value::read(Type::I32, bytes)?.as_integer() as i32)
    }

    pub fn set_semaphore(&mut self, index: i16, count: i32) -> Result<(), Trap> {
        let offset = ToolBox::semaphore_end(index)? - ToolBox::SEMAPHORE_BYTES;
        let mut stack = self.stacks.entry(StackId::SEMAPHORES);
        stack.write(offset, &count.to_le_bytes());
        Ok(())
    }

    /// Settles here, or takes one hop and leaves a forwarding address.
    fn travel(
        &mut self,
        Relocation { goal, mut route }: Relocation,
        port: &mut Port<'_>,
    ) -> Outcome {
        let (here, pid, directory) = (port.place(), port.pid(), Directory::of(port.library()));
        let needed = match goal {
            Goal::Room(bytes) => bytes,
            Goal::Node(_) | Goal::CopyTo(_) => self.weight(),
        };
        let is_candidate = route.aim.is_none_or(|aim| aim == here);
        let is_there = is_candidate && ToolBox::room_for(port, pid) >= needed;
        if route.aim == Some(here) {
            route.give_up();
        }
        let hop = (!is_there).then(|| route.hop(port, |next| directory.share_domain(here, next)));
        let hop = hop.flatten();

        if let (Goal::CopyTo(node), false) = (goal, is_there) {
            if hop.is_none() {
                port.remark(format!(
                    "this copy has found no way to node {node}, or no room there"
                ));
                return Outcome::Ended;
            }
        } else {
            let node = hop.and_then(|way| neighbour(here, way)).unwrap_or(here);
            let name = self.name.clone();
            index(port, &Address { name, pid, node });
        }
        self.relocation = hop.map(|_| Relocation { goal, route });
        hop.map_or(Outcome::Idle, Outcome::Moving)
    }
}

impl Program for ToolBox {
    fn run(&mut self, _: Option<Signal>, port: &mut Port<'_>) -> Outcome {
        if !port.fuel().take() {
            return Outcome::Paused;
        }
        match self.relocation.take() {
            Some(relocation) => self.travel(relocation, port),
            None => Outcome::Idle,
        }
    }

    fn handles(&self, _: Symbol) -> bool {
        false
    }

    fn retry(&mut self) {}

    fn words(&self) -> usize {
        self.weight().div_ceil(size_of::<u64>())
    }

    fn bytes_apart_from(&self, newer: Option<&dyn Program>) -> usize {
        let newer: Option<&ToolBox> = newer.and_then(|newer| newer.downcast());
        self.tools.bytes_apart_from(newer.map(|it| &*it.tools))
            + self.names.bytes_apart_from(newer.map(|it| &*it.names))
            + self.stacks.bytes_apart_from(newer.map(|it| &it.stacks))
            + self.queues.heap_bytes()
    }

    fn definition_bytes(&self) -> usize {
        let defined = self.tools.all().filter(|tool| !tool.is_codified());
        defined.map(|tool| tool.bytes()).sum()
    }

    fn class(&self) -> Name {
        self.name.clone()
    }

    fn activity(&self) -> Name {
        "tool box".into()
    }

    fn callers(&self, _: &Library) -> Vec<Call> {
        Vec::new()
    }

    fn awaits(&self) -> Option<String> {
        Some("agents".to_owned())
    }

    fn is_passive(&self) -> bool {
        true
    }

    fn why(&self, _: &Library) -> Vec<String> {
        vec![
            match self.relocation.as_ref().map(|relocation| relocation.goal) {
                None => "a tool box runs nothing itself; its agents do".to_owned(),
                Some(Goal::Room(bytes)) => {
                    format!("it looks for a work space with {bytes} bytes free")
                }
                Some(Goal::Node(node)) => format!("it is migrating to node {node}"),
                Some(Goal::CopyTo(node)) => format!("it is a copy on its way to node {node}"),
            },
        ]
    }

    fn panels(&self, library: &Library) -> Vec<Panel> {
        let summary = panel("tool box", [self.summary()].into_iter());
        [summary]
            .into_iter()
            .chain(self.contents(&library.symbols))
            .collect()
    }

    fn duplicate(&self) -> Box<dyn Program> {
        Box::new(self.clone())
    }
}
