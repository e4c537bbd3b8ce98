//! What an agent asks of the kernel: new agents and tools, moves, copies and ports.

use std::sync::Arc;

use basement_vm::machine::{Cell, Host, Outcome, Placement};
use basement_vm::node::{Position, Program};

use super::{Agent, Done, Executor, Stop, Wait};
use crate::vmcode::{Flaw, Labels, Tool, ToolId, Type, Value, toolbox_name};
use crate::workspace::{index, is_locked_up, read_port, write_port};
use crate::{Cause, Directory, Goal, StackId, ToolBox, Trap, limits};

/// What `NewAgent` leaves in the child.
const CHILD: i16 = -1;

impl Executor<'_, '_> {
    fn launch(&mut self, program: impl Program) -> bool {
        self.port
            .launch(Box::new(program), Placement::Anywhere)
            .is_ok()
    }

    pub(super) fn new_agent(&mut self) -> Done {
        let size = self.pop_size()?;
        self.add_effort(size);
        let pointer = self.stack(self.a())?.pointer();
        let mut inherited = self.stack_mut(self.a())?.pop_bytes(size)?;
        inherited.push(&Value::short(CHILD));

        let Agent {
            class,
            toolbox,
            place,
            ..
        } = &*self.agent;
        let mut child = Agent::new(class.clone(), toolbox.clone(), place.following());
        *child.memory.stacks.entry(StackId::FIRST_A) = inherited;
        let is_born = self.launch(child);
        if !is_born {
            self.stack_mut(self.a())?.set_pointer(pointer);
        }
        self.report(is_born)
    }

    pub(super) fn rename(&mut self) -> Done {
        self.toolbox_mut()?.name = toolbox_name(self.pop(Type::String)?.data())?;
        self.note_address()?;
        index(self.port, &self.agent.toolbox);
        Ok(())
    }

    /// Pops `x y`, and returns that node if it lies in the tool box's domain.
    fn pop_destination(&mut self) -> Result<Option<Position>, Trap> {
        let (y, x) = (self.pop_short()?, self.pop_short()?);
        let coordinates = u32::try_from(x).ok().zip(u32::try_from(y).ok());
        let directory = Directory::of(self.port.library());
        let node = coordinates.map(|(x, y)| Position { y, x });
        Ok(node.filter(|&node| directory.share_domain(node, self.port.place())))
    }

    pub(super) fn migrate(&mut self) -> Done {
        let (node, here) = (self.pop_destination()?, self.port.place());
        let may_move = self.toolbox()?.why_immobile().is_none();
        let Some(node) = node.filter(|&node| may_move && node != here) else {
            self.report(node == Some(here))?;
            return self.advance();
        };
        self.toolbox_mut()?.start_relocation(Goal::Node(node));
        self.port.wake(self.agent.toolbox.pid);
        self.agent.wait = Some(Wait::Migration(node));
        Err(Stop::Turn(Outcome::Yielded))
    }

    pub(super) fn duplicate(&mut self) -> Done {
        let (node, here) = (self.pop_destination()?, self.port.place());
        let original = self.toolbox()?;
        let copy = node.and_then(|node| original.copy_for(here, node));
        let has_set_off = copy.is_some_and(|copy| self.launch_copy(copy));
        self.report(has_set_off)
    }

    pub(super) fn launch_copy(&mut self, copy: ToolBox) -> bool {
        self.port.fuel().add_effort(copy.stacks.all().len());
        self.launch(copy)
    }

    pub(super) fn codify(&mut self) -> Done {
        let stack = self.pop_stack()?;
        let code = self.stack(stack)?.held().to_vec();
        self.port.fuel().add_effort(code.len());
        let room = ToolBox::room_for(self.port, self.agent.toolbox.pid);
        let is_locked = is_locked_up(self.port.tuples());
        let tool = admit(self.toolbox()?, stack, code, room, is_locked);
        let is_accepted = tool.is_ok();
        match tool {
            Ok(tool) => self.toolbox_mut()?.install(Arc::new(tool)),
            Err(cause) => self
                .port
                .remark(format!("`Codify` refuses stack {stack}: {cause}")),
        }
        self.report(is_accepted)
    }

    /// A string or block has its length in the first port, and a byte in each of the next.
    pub(super) fn port_in(&mut self, ty: Type) -> Result<Value, Trap> {
        let first = self.pop(Type::I32)?.as_integer();
        let cell = read_port(self.port, first);
        if !matches!(ty, Type::String | Type::Block) {
            return Ok(Value::number(ty, cell));
        }
        let ports = (first + 1..).take(port_count(cell)?);
        let data: Vec<u8> = ports
            .map(|number| read_port(self.port, number) as u8)
            .collect();
        Value::sequence(ty, &data)
    }

    pub(super) fn port_out(&mut self, ty: Type) -> Done {
        let (value, first) = (self.pop(ty)?, self.pop(Type::I32)?.as_integer());
        if !matches!(ty, Type::String | Type::Block) {
            return Ok(write_port(self.port, first, value.as_integer())?);
        }
        let length = port_count(value.data().len() as Cell)?;
        for (number, &byte) in (first + 1..).zip(value.data()) {
            write_port(self.port, number, byte.into())?;
        }
        Ok(write_port(self.port, first, length as Cell)?)
    }
}

/// The tool that the byte code in a stack makes, or why the tool box cannot have it.
fn admit(
    toolbox: &ToolBox,
    stack: StackId,
    code: Vec<u8>,
    room: usize,
    is_locked: bool,
) -> Result<Tool, String> {
    let id = ToolId::new(i64::from(stack.0).abs()).ok_or("no tool has so high a number")?;
    let older = toolbox.tools.get(id);
    if toolbox.weight() + code.len() > room + older.map_or(0, |tool| tool.code().len()) {
        return Err("the work space has no room for it".to_owned());
    }
    let labels = Labels {
        name: older.map_or_else(
            || format!("tool-{id}").into(),
            |tool| tool.labels.name.clone(),
        ),
        ..Labels::default()
    };
    let tool = Tool::verify(id, code, labels).and_then(|tool| match tool.first_port() {
        Some(at) if is_locked => Err(Flaw {
            offset: tool.instructions()[at].0,
            message: "it uses a port, and this work space is locked up".to_owned(),
        }),
        _ => Ok(tool),
    });
    tool.map_err(|flaw| flaw.to_string())
}

fn port_count(length: Cell) -> Result<usize, Trap> {
    let most = limits::PORT_BYTES;
    let count = usize::try_from(length).ok().filter(|&count| count <= most);
    count.ok_or_else(|| {
        Cause::BadArgument.trap(format!("ports carry 0 to {most} bytes, not {length}"))
    })
}
