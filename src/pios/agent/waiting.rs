//! The instructions that can wait: semaphores, tuples, sleep and `Migrate`.
//!
//! Whatever an agent waits for, it also watches its tool box. So it wakes when that
//! moves, follows it, and takes up the same wait in the new work space.

use basement_vm::machine::{Access, Answer, Cell, Host, Outcome, Pattern, Tick, Timeout, arity};
use basement_vm::node::Position;

use super::{Agent, Done, Executor, Stop};
use crate::vmcode::{Place, Type, Value};
use crate::{Cause, StackId, ToolBox, Trap};

/// What is left to do of an instruction that has taken its operands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wait {
    Semaphore(i16),
    /// An `Up` has chosen this agent.
    Released,
    Tuple(Pattern, Access),
    Until(Tick),
    /// The tool box's move to a node.
    Migration(Position),
    /// After `retry`: the tool may have been replaced since the fault.
    Repair,
}

impl Executor<'_, '_> {
    /// Completes the instruction if its wait is over, and else blocks.
    pub(super) fn continue_wait(&mut self, wait: Wait) -> Done {
        self.agent.wait = Some(wait.clone());
        match wait {
            Wait::Semaphore(index) if !self.lower(index)? => {
                let pid = self.port.pid();
                self.toolbox_mut()?.queues.join(index, pid);
                return self.block(Vec::new(), None);
            }
            Wait::Tuple(pattern, access) if !self.receive(&pattern, access)? => {
                return self.block(vec![pattern], None);
            }
            Wait::Until(tick) if self.port.now() < tick => {
                return self.block(Vec::new(), Some(tick));
            }
            Wait::Migration(node) => self.report(self.port.place() == node)?,
            Wait::Repair => return self.resume_in_newest_tool(),
            Wait::Semaphore(_) | Wait::Released | Wait::Tuple(..) | Wait::Until(_) => {}
        }
        self.agent.wait = None;
        self.advance()
    }

    fn block(&mut self, patterns: Vec<Pattern>, until: Option<Tick>) -> Done {
        self.port
            .watch(patterns, vec![self.agent.toolbox.pid], until);
        Err(Stop::Turn(Outcome::Blocked))
    }

    /// If the tool has been replaced, goes on in the new one from the last mark passed.
    fn resume_in_newest_tool(&mut self) -> Done {
        self.agent.wait = None;
        let place = &self.agent.place;
        if let Some(newest) = self.toolbox()?.tools.get(place.tool.id)
            && newest.code() != place.tool.code()
        {
            self.agent.place = Place::at(newest, place.last_mark())?;
        }
        Ok(())
    }

    /// Decrements a semaphore if it is positive, and says whether it was.
    fn lower(&mut self, index: i16) -> Result<bool, Trap> {
        let count = self.toolbox()?.semaphore(index)?;
        if count > 0 {
            self.toolbox_mut()?.set_semaphore(index, count - 1)?;
        }
        Ok(count > 0)
    }

    pub(super) fn down(&mut self) -> Done {
        let index = self.pop_short()?;
        self.continue_wait(Wait::Semaphore(index))
    }

    pub(super) fn up(&mut self) -> Done {
        let index = self.pop_short()?;
        let count = self.toolbox()?.semaphore(index)?;
        let full =
            || Cause::Arithmetic.trap(format!("semaphore {index} cannot count past {count}"));
        self.release(index, count.checked_add(1).ok_or_else(full)?)
    }

    pub(super) fn set_semaphore(&mut self) -> Done {
        let (index, count) = (self.pop_short()?, self.pop(Type::I32)?.as_integer());
        self.grow(StackId::SEMAPHORES, ToolBox::semaphore_end(index)?)?;
        self.release(index, count as i32)
    }

    /// Sets a semaphore to `count`, less one for each waiting agent that is released.
    fn release(&mut self, index: i16, mut count: i32) -> Done {
        while count > 0
            && let Some(pid) = self.toolbox_mut()?.queues.take_next(index)
        {
            self.port.fuel().add_effort(1);
            let toolbox = self.agent.toolbox.pid;
            let waiter = self.port.program_mut::<Agent>(pid).filter(|waiter| {
                waiter.toolbox.pid == toolbox && waiter.wait == Some(Wait::Semaphore(index))
            });
            if let Some(waiter) = waiter {
                waiter.wait = Some(Wait::Released);
                self.port.wake(pid);
                count -= 1;
            }
        }
        Ok(self.toolbox_mut()?.set_semaphore(index, count)?)
    }

    /// Pops `count` fields of a tuple, and returns them in the order in which they were
    /// pushed.
    fn pop_fields(&mut self, count: usize) -> Result<Vec<Cell>, Trap> {
        let fields = (0..count).map(|_| Ok(self.pop(Type::I64)?.as_integer()));
        let mut fields = fields.collect::<Result<Vec<Cell>, Trap>>()?;
        fields.reverse();
        Ok(fields)
    }

    pub(super) fn out(&mut self) -> Done {
        let count = arity(self.pop_short()?.into())?;
        let fields = self.pop_fields(count)?;
        Ok(self.port.out(&fields, None)?)
    }

    fn pop_pattern(&mut self) -> Result<Pattern, Trap> {
        let count = arity(self.pop_short()?.into())?;
        let mask = u64::from(self.pop_short()? as u16);
        if mask >> count != 0 {
            let message = format!("the mask {mask:#b} does not fit a tuple of {count} fields");
            return Err(Cause::BadArgument.trap(message));
        }
        let mut given = self.pop_fields(mask.count_ones() as usize)?.into_iter();
        let field = |digit: usize| (mask >> digit & 1 == 1).then(|| given.next()).flatten();
        Ok(Pattern::new((0..count).rev().map(field))?)
    }

    pub(super) fn read(&mut self, access: Access, timeout: Timeout) -> Done {
        let pattern = self.pop_pattern()?;
        // Reserve before waiting, since a lack of room restarts the instruction.
        self.reserve(self.a(), formal_bytes(&pattern) + Type::I16.width())?;
        if timeout == Timeout::Never {
            return self.continue_wait(Wait::Tuple(pattern, access));
        }
        let is_found = self.receive(&pattern, access)?;
        self.report(is_found)?;
        self.advance()
    }

    /// Pushes the formals of the oldest match, if there is one, with the earliest on top.
    fn receive(&mut self, pattern: &Pattern, access: Access) -> Done<bool> {
        self.reserve(self.a(), formal_bytes(pattern))?;
        let Answer::Found(tuple) = self.port.read(pattern, access, Timeout::Immediate) else {
            return Ok(false);
        };
        for (given, &field) in pattern.fields().zip(&tuple).rev() {
            if given.is_none() {
                self.push(&Value::number(Type::I64, field))?;
            }
        }
        Ok(true)
    }
}

fn formal_bytes(pattern: &Pattern) -> usize {
    pattern.fields().filter(Option::is_none).count() * Type::I64.width()
}
