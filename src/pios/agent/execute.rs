//! What each instruction does.
//!
//! An instruction pops all that it needs before it changes anything else. So one
//! that fails, or has to wait for room, is undone by putting the pointers back.

use std::cmp::Ordering;

use basement_vm::machine::{Access, Host, Outcome, Timeout, milliseconds};

use super::arithmetic::{add, calculate, compare, convert, divisible, on_integers, printed};
use super::{Done, Executor, Stop, Transfer, Wait};
use crate::vmcode::{Instruction, Plain, Type, Typed, Value};
use crate::workspace::lock_up;
use crate::{Cause, Stack, StackId, Trap};

impl Executor<'_, '_> {
    pub(super) fn execute(&mut self) -> Done {
        let Some(instruction) = self.agent.place.instruction().cloned() else {
            return self.run_off_the_end();
        };
        match instruction {
            Instruction::Push(value) => self.push(&value)?,
            Instruction::Mark(_) => {}
            Instruction::Convert(from, to) => {
                let value = convert(self.pop(from)?, to)?;
                self.push(&value)?;
            }
            Instruction::Typed(op, ty) => self.typed(op, ty)?,
            Instruction::Plain(op) => return self.plain(op),
        }
        self.advance()
    }

    pub(super) fn advance(&mut self) -> Done {
        let place = &mut self.agent.place;
        place.next += usize::from(place.instruction().is_some());
        Ok(())
    }

    fn typed(&mut self, op: Typed, ty: Type) -> Done {
        let value = match op {
            Typed::Pop => return Ok(self.pop(ty).map(drop)?),
            Typed::Dup => self.pick(ty, 0)?,
            Typed::Over => self.pick(ty, 1)?,
            Typed::Pick => {
                let depth = self.pop_short()?;
                self.pick(ty, depth)?
            }
            Typed::Swap => {
                let (a, b) = self.pair(ty)?;
                self.push(&b)?;
                a
            }
            Typed::Rot => {
                let ((b, c), a) = (self.pair(ty)?, self.pop(ty)?);
                self.push(&b)?;
                self.push(&c)?;
                a
            }
            Typed::Put => {
                let (stack, value) = (self.pop_stack()?, self.pop(ty)?);
                return self.push_on(stack, &value);
            }
            Typed::Get => {
                let stack = self.pop_stack()?;
                self.reserve(self.a(), ty.measure(self.stack(stack)?.held())?)?;
                self.stack_mut(stack)?.pop(ty)?
            }
            Typed::Print => {
                let value = self.pop(ty)?;
                self.port.print(&printed(&value));
                return Ok(());
            }

            Typed::Add => add(self.pair(ty)?)?,
            Typed::Sub => calculate(self.pair(ty)?, i64::wrapping_sub, |a, b| a - b),
            Typed::Mul => calculate(self.pair(ty)?, i64::wrapping_mul, |a, b| a * b),
            Typed::Div => calculate(divisible(self.pair(ty)?)?, i64::wrapping_div, |a, b| a / b),
            Typed::Mod => on_integers(divisible(self.pair(ty)?)?, i64::wrapping_rem),
            Typed::And => on_integers(self.pair(ty)?, |a, b| a & b),
            Typed::Or => on_integers(self.pair(ty)?, |a, b| a | b),
            Typed::Xor => on_integers(self.pair(ty)?, |a, b| a ^ b),
            Typed::Not => Value::flag(self.pop(ty)?.as_integer() == 0),

            Typed::Equal => self.test(ty, Ordering::is_eq)?,
            Typed::Unequal => Value::flag(compare(self.pair(ty)?).is_none_or(Ordering::is_ne)),
            Typed::Less => self.test(ty, Ordering::is_lt)?,
            Typed::Greater => self.test(ty, Ordering::is_gt)?,
            Typed::AtMost => self.test(ty, Ordering::is_le)?,
            Typed::AtLeast => self.test(ty, Ordering::is_ge)?,

            Typed::PortIn => self.port_in(ty)?,
            Typed::PortOut => return self.port_out(ty),
        };
        self.push(&value)
    }

    fn plain(&mut self, op: Plain) -> Done {
        match op {
            Plain::Call => return self.follow_path(Transfer::Call),
            Plain::Goto => return self.follow_path(Transfer::Goto),
            Plain::IfGoto => {
                let (flag, string) = (self.pop_flag()?, self.pop(Type::String)?);
                return self.goto_if(flag, &string);
            }
            Plain::MaybeGoto => {
                let (path, flag) = (self.pop(Type::Path)?, self.pop_flag()?);
                return self.goto_if(flag, &path);
            }
            Plain::Return => return self.go_back(),
            Plain::Retry => return self.try_again(),
            Plain::NewAgent => self.new_agent()?,
            Plain::End => return Err(Stop::Turn(Outcome::Ended)),

            Plain::SetA => self.agent.memory.a = self.pop_existing()?,
            Plain::SetP => self.set_path_stack()?,
            Plain::ReadA => self.push(&Value::short(self.a().0))?,
            Plain::ReadP => self.push(&Value::short(self.p().0))?,
            Plain::SetAPointer => self.set_pointer(self.a())?,
            Plain::SetPPointer => self.set_pointer(self.p())?,
            Plain::ReadAPointer => self.read_pointer(self.a())?,
            Plain::ReadPPointer => self.read_pointer(self.p())?,
            Plain::NewStack => self.new_stack()?,
            Plain::DeleteStack => self.delete_stack()?,
            Plain::SizeStack => self.size_stack()?,
            Plain::Peek => self.peek()?,
            Plain::Poke => self.poke()?,

            Plain::Up => self.up()?,
            Plain::Down => return self.down(),
            Plain::SetSemaphore => self.set_semaphore()?,

            Plain::NameToolBox => self.rename()?,
            Plain::Anchor => self.toolbox_mut()?.anchored = true,
            Plain::UnAnchor => self.toolbox_mut()?.anchored = false,
            Plain::Unique => self.toolbox_mut()?.unique = true,
            Plain::NotUnique => self.toolbox_mut()?.unique = false,
            Plain::Migrate => return self.migrate(),
            Plain::Duplicate => self.duplicate()?,
            Plain::Codify => self.codify()?,
            Plain::LockUp => lock_up(self.port)?,

            Plain::Out => self.out()?,
            Plain::In => return self.read(Access::Take, Timeout::Never),
            Plain::Rd => return self.read(Access::Read, Timeout::Never),
            Plain::TryIn => return self.read(Access::Take, Timeout::Immediate),
            Plain::TryRd => return self.read(Access::Read, Timeout::Immediate),

            Plain::Cr => self.port.print(b"\n"),
            Plain::Sleep => {
                let ticks = milliseconds(self.pop_short()?.into())?;
                return self.continue_wait(Wait::Until(self.port.now() + ticks));
            }
            Plain::OwnId => self.push(&Value::number(Type::I64, self.port.pid().0))?,
            Plain::Now => self.push(&Value::number(Type::I64, self.port.now() as i64))?,
            Plain::Where => {
                self.reserve(self.a(), 2 * Type::I16.width())?;
                let (x, y) = self.port.position();
                let too_far =
                    |_| Cause::Arithmetic.trap(format!("node {x},{y} does not fit in 16 bits"));
                let (x, y) = (
                    x.try_into().map_err(too_far)?,
                    y.try_into().map_err(too_far)?,
                );
                self.push(&Value::short(x))?;
                self.push(&Value::short(y))?;
            }
            Plain::IsNative => {
                self.push(&Value::flag(
                    self.agent.birthplace == self.agent.toolbox.pid,
                ))?;
            }
            Plain::Random => {
                let (one, other) = (self.pop_short()?.into(), self.pop_short()?.into());
                let number = self.port.random(i64::min(one, other), i64::max(one, other));
                self.push(&Value::number(Type::I16, number))?;
            }
        }
        self.advance()
    }

    /// The top two values, the upper one second.
    fn pair(&mut self, ty: Type) -> Result<(Value, Value), Trap> {
        let upper = self.pop(ty)?;
        Ok((self.pop(ty)?, upper))
    }

    fn test(&mut self, ty: Type, holds: fn(Ordering) -> bool) -> Result<Value, Trap> {
        Ok(Value::flag(compare(self.pair(ty)?).is_some_and(holds)))
    }

    fn pick(&mut self, ty: Type, depth: i16) -> Result<Value, Trap> {
        let negative = |_| Cause::BadArgument.trap(format!("`Pick` counts from 0, not {depth}"));
        let depth = usize::try_from(depth).map_err(negative)?;
        self.port.fuel().add_effort(depth);
        let mut bytes = self.stack(self.a())?.held();
        for _ in 0..depth {
            bytes = &bytes[..bytes.len() - ty.measure(bytes)?];
        }
        Value::read(ty, bytes)
    }

    fn pop_existing(&mut self) -> Result<StackId, Trap> {
        let id = self.pop_stack()?;
        self.stack(id).map(|_| id)
    }

    fn set_path_stack(&mut self) -> Done {
        let id = self.pop_existing()?;
        if id.is_global() {
            let message = format!("P has to be one of the agent's stacks, and {id} is global");
            return Err(Cause::BadStack.trap(message).into());
        }
        if std::mem::replace(&mut self.agent.memory.p, id) != id {
            self.agent.frames.clear();
        }
        Ok(())
    }

    fn set_pointer(&mut self, id: StackId) -> Done {
        let pointer = self.pop_size()?;
        self.grow(id, pointer)?;
        self.stack_mut(id)?.set_pointer(pointer);
        Ok(())
    }

    fn read_pointer(&mut self, id: StackId) -> Done {
        let pointer = self.stack(id)?.pointer();
        self.push(&Value::number(Type::I32, pointer as i64))
    }

    fn new_stack(&mut self) -> Done {
        let (size, id) = (self.pop_size()?, self.pop_stack()?);
        let is_free = id.0 != 0 && self.stack(id).is_err();
        let is_made = is_free && self.afford(id, Stack::weight(size)).is_ok();
        if is_made {
            self.owner(id)?.entry(id).resize(size);
        }
        self.report(is_made)
    }

    fn delete_stack(&mut self) -> Done {
        let id = self.pop_stack()?;
        let is_needed = [self.a(), self.p(), StackId::SEMAPHORES].contains(&id);
        let is_deleted = !is_needed && self.owner(id)?.remove(id);
        self.report(is_deleted)
    }

    fn size_stack(&mut self) -> Done {
        let (size, a) = (self.pop_size()?, self.a());
        let stack = self.stack(a)?;
        let more = Stack::weight(size).saturating_sub(Stack::weight(stack.size()));
        let is_resized = size >= stack.pointer() && self.afford(a, more).is_ok();
        if is_resized {
            self.stack_mut(a)?.resize(size);
        }
        self.report(is_resized)
    }

    fn peek(&mut self) -> Done {
        let (id, offset, size) = (self.pop_stack()?, self.pop_size()?, self.pop_size()?);
        let all = self.stack(id)?.bytes();
        let beyond = || {
            Cause::BadArgument.trap(format!(
                "{size} bytes from offset {offset} lie beyond stack {id}, which has {}",
                all.len()
            ))
        };
        let data = all.get(offset..offset + size).ok_or_else(beyond)?.to_vec();
        let looks_like = Type::ALL.into_iter().find(|ty| ty.width() == size);
        self.reserve(self.a(), size)?;
        self.stack_mut(self.a())?.push_bytes(&data, looks_like);
        Ok(())
    }

    fn poke(&mut self) -> Done {
        let (id, offset, size) = (self.pop_stack()?, self.pop_size()?, self.pop_size()?);
        let data = self.stack_mut(self.a())?.pop_bytes(size)?;
        self.add_effort(size);
        self.grow(id, offset + size)?;
        self.stack_mut(id)?.write(offset, data.held());
        Ok(())
    }
}
