//! Reaching the stacks, and finding room for them to grow.

use basement_vm::machine::Host;
use basement_vm::node::Position;

use super::{Agent, Done, Executor, Memory, Stop};
use crate::stack::StackMut;
use crate::vmcode::{Type, Value};
use crate::{Cause, Directory, Goal, Stack, StackId, Stacks, ToolBox, Trap, limits};

fn gone() -> Trap {
    Cause::Unreachable.trap("the tool box is gone")
}

impl Executor<'_, '_> {
    pub(super) fn toolbox(&self) -> Result<&ToolBox, Trap> {
        let process = self.port.process(self.agent.toolbox.pid);
        process.and_then(ToolBox::of).ok_or_else(gone)
    }

    pub(super) fn toolbox_mut(&mut self) -> Result<&mut ToolBox, Trap> {
        self.port
            .program_mut(self.agent.toolbox.pid)
            .ok_or_else(gone)
    }

    /// The stacks that `id` belongs to: the tool box's if it is global, or else the agent's.
    pub(super) fn owner(&mut self, id: StackId) -> Result<&mut Stacks, Trap> {
        match id.is_global() {
            true => Ok(&mut self.toolbox_mut()?.stacks),
            false => Ok(&mut self.agent.memory.stacks),
        }
    }

    #[inline]
    pub(super) fn stack(&self, id: StackId) -> Result<&Stack, Trap> {
        match id.is_global() {
            true => self.toolbox()?.stacks.get(id),
            false => self.agent.memory.stacks.get(id),
        }
    }

    #[inline]
    pub(super) fn stack_mut(&mut self, id: StackId) -> Result<StackMut<'_>, Trap> {
        self.owner(id)?.get_mut(id)
    }

    pub(super) fn a(&self) -> StackId {
        self.agent.memory.a
    }

    pub(super) fn p(&self) -> StackId {
        self.agent.memory.p
    }

    pub(super) fn note_pointers(&mut self) {
        let pointer = |id| Some((id, self.stack(id).ok()?.pointer()));
        self.pointers = [pointer(self.a()), pointer(self.p())];
    }

    pub(super) fn restore_pointers(&mut self) {
        for (id, pointer) in self.pointers.into_iter().flatten() {
            if let Ok(mut stack) = self.stack_mut(id) {
                stack.set_pointer(pointer);
            }
        }
    }

    /// The agent's stacks as they were before this instruction, which must only have popped.
    pub(super) fn memory_before(&self) -> Memory {
        let mut memory = self.agent.memory.clone();
        for (id, pointer) in self.pointers.into_iter().flatten() {
            if let Ok(mut stack) = memory.stacks.get_mut(id) {
                stack.set_pointer(pointer);
            }
        }
        memory
    }

    pub(super) fn add_effort(&mut self, bytes: usize) {
        self.port.fuel().add_effort(bytes / size_of::<u64>());
    }

    pub(super) fn pop(&mut self, ty: Type) -> Result<Value, Trap> {
        let a = self.a();
        let value = self.owner(a)?.pop(a, ty)?;
        self.add_effort(value.bytes().len());
        Ok(value)
    }

    pub(super) fn pop_short(&mut self) -> Result<i16, Trap> {
        Ok(self.pop(Type::I16)?.as_integer() as i16)
    }

    pub(super) fn pop_flag(&mut self) -> Result<bool, Trap> {
        Ok(self.pop_short()? != 0)
    }

    pub(super) fn pop_stack(&mut self) -> Result<StackId, Trap> {
        self.pop_short().map(StackId)
    }

    /// A size or an offset.
    pub(super) fn pop_size(&mut self) -> Result<usize, Trap> {
        let size = self.pop(Type::I32)?.as_integer();
        let negative = |_| Cause::BadArgument.trap(format!("a size or offset cannot be {size}"));
        usize::try_from(size).map_err(negative)
    }

    pub(super) fn push(&mut self, value: &Value) -> Done {
        self.push_on(self.a(), value)
    }

    pub(super) fn push_on(&mut self, id: StackId, value: &Value) -> Done {
        self.reserve(id, value.bytes().len())?;
        self.stack_mut(id)?.push(value);
        Ok(())
    }

    /// Pushes the flag of an instruction that can no longer be undone.
    pub(super) fn report(&mut self, succeeded: bool) -> Done {
        self.stack_mut(self.a())?.push(&Value::flag(succeeded));
        Ok(())
    }

    /// Makes sure that so many bytes can be pushed.
    pub(super) fn reserve(&mut self, id: StackId, bytes: usize) -> Done {
        self.add_effort(bytes);
        self.grow(id, self.stack(id)?.pointer() + bytes)
    }

    /// Makes sure that a stack has at least this size.
    pub(super) fn grow(&mut self, id: StackId, size: usize) -> Done {
        let present = self.stack(id)?.size();
        if size > present {
            self.afford(id, Stack::weight(size) - Stack::weight(present))?;
            self.stack_mut(id)?.resize(Stack::weight(size));
        }
        Ok(())
    }

    /// Checks that the work space has room for a stack to take so many bytes more.
    pub(super) fn afford(&mut self, id: StackId, more: usize) -> Done {
        let (global, own) = match id.is_global() {
            true => (more, 0),
            false => (0, more),
        };
        let stacks = &self.agent.memory.stacks;
        let (before, after) = (stacks.weight(), stacks.weight() + own);
        let excess = after.saturating_sub(limits::ALLOWANCE);
        self.port.fuel().add_effort(more);
        if more == 0 || global + excess == 0 {
            return Ok(());
        }
        let needed = self.toolbox()?.weight() + global + excess;
        if needed > ToolBox::room_for(self.port, self.agent.toolbox.pid) {
            return Err(Stop::NoRoom(needed));
        }
        if before / limits::NODE_CHECK_BYTES < after / limits::NODE_CHECK_BYTES {
            self.check_node_total(after)?;
        }
        Ok(())
    }

    /// Checks the total size of the stacks of all agents on this node. `own` is this
    /// agent's.
    fn check_node_total(&mut self, own: usize) -> Result<(), Trap> {
        let most =
            Directory::of(self.port.library()).room(self.port.place()) as u64 * limits::NODE_ROOMS;
        let others = self.port.programs::<Agent>().into_iter();
        let others = others.map(|(_, agent)| agent.memory.stacks.weight() as u64);
        if own as u64 + others.sum::<u64>() > most {
            return Err(Cause::Overflow.trap(format!(
                "stack overflow: the agents on this node would hold more than {most} bytes"
            )));
        }
        Ok(())
    }

    /// Sends the tool box in search of a node with more room. It is a trap if the tool box
    /// may not move, or if such a search from this node has just failed.
    pub(super) fn seek_room(&mut self, needed: usize, tried: Option<Position>) -> Result<(), Trap> {
        let (here, pid) = (self.port.place(), self.agent.toolbox.pid);
        let room = ToolBox::room_for(self.port, pid);
        let is_hopeless =
            tried == Some(here) || needed > Directory::of(self.port.library()).largest_room();
        let toolbox = self.toolbox_mut()?;
        let hopeless = is_hopeless.then_some("finds no more in its domain");
        if let Some(reason) = toolbox.why_immobile().or(hopeless) {
            return Err(Cause::Overflow.trap(format!(
                "stack overflow: `{}` needs {needed} bytes, has room for {room}, and {reason}",
                toolbox.name
            )));
        }
        toolbox.start_relocation(Goal::Room(needed));
        self.port.wake(pid);
        self.agent.no_room_at = Some(here);
        Ok(())
    }
}
