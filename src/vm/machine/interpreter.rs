//! The interpreter: one instruction at a time, each checked, each paid for.

use std::borrow::Cow;

use super::arithmetic::{self, Rounding};
use super::host::AsDynHost;
use super::{
    AGENT_BASE, Address, CELL_BYTES, Cell, Core, Fault, Host, Kind, Memory, Op, PARENT_ADDRESS,
    Ref, SELF_ADDRESS, Segment, Segments, Xt, group, to_usize,
};

/// Why the interpreter has returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    OutOfFuel,
    /// The outermost word has returned.
    Finished,
    /// The host said to wait. `ip` is at the instruction to repeat.
    Blocked,
    /// The process has killed itself.
    Ended,
    /// An instruction that the interpreter leaves to its caller: the agent, the prompt or a
    /// script. Its tick has been charged, and `ip` is still at it.
    Trap(Op),
    /// `ip` is at the instruction that failed, and the stacks are as it found
    /// them. The caller offers the fault to [`Core::throw`].
    Fault(Fault),
}

/// Runs a process until the fuel is gone, or something else stops it.
///
/// This is the entry point for other crates. It is not generic, so that the interpreter is
/// compiled here, with full optimisation, and not once more in each caller.
pub fn interpret<'a>(
    core: &'a mut Core,
    code: Segments<'a>,
    memory: Memory<'a>,
    host: &'a mut dyn Host,
) -> Stop {
    Machine {
        core,
        code,
        memory,
        host,
    }
    .run()
}

/// A process on a VM, for the length of one slice.
///
/// It is compiled twice: for `dyn Host`, and for the port through which agents reach their node.
pub(super) struct Machine<'a, H: ?Sized> {
    pub core: &'a mut Core,
    pub code: Segments<'a>,
    pub memory: Memory<'a>,
    pub host: &'a mut H,
}

/// The result of one instruction: `None` to go on with the next.
pub(super) type Executed = Result<Option<Stop>, Fault>;

fn flag(holds: bool, truth: i8) -> [Cell; 1] {
    [if holds { truth.into() } else { 0 }]
}

impl<H: AsDynHost + ?Sized> Machine<'_, H> {
    pub fn run(&mut self) -> Stop {
        let form = self.core.fused.select(self.code, self.memory.base);
        loop {
            self.run_fused(form);
            if !self.host.fuel().take() {
                return Stop::OutOfFuel;
            }
            if let Some(stop) = self.step() {
                return stop;
            }
        }
    }

    #[inline]
    fn step(&mut self) -> Option<Stop> {
        let before = self.core.checkpoint();
        let Some(op) = self.code.word(self.core.ip) else {
            return Some(Stop::Fault(Fault::BadJump));
        };
        self.core.ip = self.core.ip.plus(1);
        let stop = match self.execute(op) {
            Ok(stop) => stop?,
            Err(fault) => Stop::Fault(fault),
        };
        if !matches!((op, &stop), (Op::QBlock, Stop::Blocked)) {
            self.core.roll_back(before);
        }
        Some(stop)
    }

    #[inline]
    fn execute(&mut self, op: &Op) -> Executed {
        let Core { data, returns, .. } = &mut *self.core;
        match *op {
            Op::Val(value) => data.push(value),
            Op::Data(word) => Err(Fault::BadInstruction(word)),
            Op::Nop | Op::SetLut(_) => Ok(()),
            Op::Lut(words) | Op::Var(_, words) | Op::Def(_, words) | Op::Trans(_, words) => {
                self.jump(words as i32 + 1)
            }
            Op::Str(bytes) => self.text(bytes),
            Op::Sign => data.apply(|[n]| [n ^ Cell::MIN]),
            Op::Ref(row) => self.variable(row),
            Op::Xt(row) => self.core.data.push(self.own(row).to_cell()),
            Op::XtGlobal(row) => data.push(Xt::global(row).to_cell()),

            Op::Call(row) => match self.code.row(self.own(row))?.kind {
                Kind::Table => return Ok(Some(Stop::Trap(*op))),
                _ => self.call(self.own(row)),
            },
            Op::CallGlobal(row) => self.call(Xt::global(row)),
            Op::Exit => return Ok((!self.core.exit()?).then_some(Stop::Finished)),
            Op::Execute => self.pop_entry().and_then(|entry| self.core.call(entry)),
            Op::Branch(distance) => self.jump(distance),
            Op::BranchZero(distance) => match data.pop()? {
                0 => self.jump(distance),
                _ => Ok(()),
            },
            Op::BranchLong => self.jump_long(),
            Op::Do => returns.give(data.take::<2>()?),
            Op::QDo(distance) => match data.take()? {
                [limit, first] if limit == first => self.jump(distance),
                bounds => returns.give(bounds),
            },
            Op::Loop(distance) => self.count(1, distance),
            Op::PlusLoop(distance) => data.pop().and_then(|step| self.count(step, distance)),
            Op::Unloop => returns.apply(|[_, _]| []),
            Op::I | Op::RFetch => data.push(returns.peek(0)?),
            Op::J => data.push(returns.peek(2)?),
            Op::K => data.push(returns.peek(4)?),
            Op::Try => self.try_call(),
            Op::EndTry => self.core.end_try(),
            Op::Throw => match data.pop()? {
                0 => Ok(()),
                code => Err(Fault::Thrown(code)),
            },
            Op::Abort => self.abort(),
            Op::Locals(cells) => self.open_locals(cells),
            Op::EndLocals => self.close_locals(),
            Op::Local(index) => {
                let value = *self.local(index)?;
                self.core.data.push(value)
            }
            Op::ToLocal(index) => {
                let value = data.pop()?;
                self.local(index).map(|local| *local = value)
            }

            Op::Dup => data.apply(|[x]| [x, x]),
            Op::Drop => data.apply(|[_]| []),
            Op::Swap => data.apply(|[a, b]| [b, a]),
            Op::Over => data.apply(|[a, b]| [a, b, a]),
            Op::Rot => data.apply(|[a, b, c]| [b, c, a]),
            Op::Nip => data.apply(|[_, b]| [b]),
            Op::Tuck => data.apply(|[a, b]| [b, a, b]),
            Op::Pick => data.pop_count().and_then(|n| data.push(data.peek(n)?)),
            Op::Roll => self.roll(),
            Op::QDup => match data.peek(0)? {
                0 => Ok(()),
                x => data.push(x),
            },
            Op::Depth => data.push(data.depth() as Cell),
            Op::TwoDup => data.apply(|[a, b]| [a, b, a, b]),
            Op::TwoDrop => data.apply(|[_, _]| []),
            Op::TwoSwap => data.apply(|[a, b, c, d]| [c, d, a, b]),
            Op::TwoOver => data.apply(|[a, b, c, d]| [a, b, c, d, a, b]),
            Op::ToR => returns.push(data.pop()?),
            Op::FromR => data.push(returns.pop()?),
            Op::Clear => data.pop_slice(data.depth()).map(drop),

            Op::Add => data.apply(|[a, b]| [a.wrapping_add(b)]),
            Op::Sub => data.apply(|[a, b]| [a.wrapping_sub(b)]),
            Op::Mul => data.apply(|[a, b]| [a.wrapping_mul(b)]),
            Op::Div => self.divide(|[_, quotient]| [quotient]),
            Op::Mod => self.divide(|[remainder, _]| [remainder]),
            Op::DivMod => self.divide(|both| both),
            Op::Negate => data.apply(|[n]| [n.wrapping_neg()]),
            Op::Abs => data.apply(|[n]| [n.wrapping_abs()]),
            Op::Min => data.apply(|[a, b]| [a.min(b)]),
            Op::Max => data.apply(|[a, b]| [a.max(b)]),
            Op::And => data.apply(|[a, b]| [a & b]),
            Op::Or => data.apply(|[a, b]| [a | b]),
            Op::Xor => data.apply(|[a, b]| [a ^ b]),
            Op::Invert => data.apply(|[x]| [!x]),
            Op::ShiftLeft => data.apply(|[x, bits]| [arithmetic::shift_left(x, bits)]),
            Op::ShiftRight => data.apply(|[x, bits]| [arithmetic::shift_right(x, bits)]),
            Op::Halve => data.apply(|[n]| [n >> 1]),
            Op::MulDivMod => {
                let [a, b, divisor] = data.take()?;
                let product = i128::from(a) * i128::from(b);
                data.give(arithmetic::divide_double(product, divisor, Rounding::Down)?)
            }
            Op::MixedMul => {
                let [a, b] = data.take()?;
                data.push_double(i128::from(a) * i128::from(b))
            }
            Op::UnsignedMul => {
                let [a, b] = data.take()?.map(|cell| u128::from(cell as u64));
                data.push_double((a * b) as i128)
            }
            Op::UnsignedDivMod => {
                let (divisor, dividend) = (data.pop()? as u64, data.pop_double()? as u128);
                data.give(arithmetic::divide_unsigned(dividend, divisor)?)
            }
            Op::FlooredDivMod => self.divide_double(Rounding::Down),
            Op::SymmetricDivMod => self.divide_double(Rounding::TowardsZero),

            Op::Eq(truth) => data.apply(|[a, b]| flag(a == b, truth)),
            Op::Ne(truth) => data.apply(|[a, b]| flag(a != b, truth)),
            Op::Lt(truth) => data.apply(|[a, b]| flag(a < b, truth)),
            Op::Gt(truth) => data.apply(|[a, b]| flag(a > b, truth)),
            Op::Le(truth) => data.apply(|[a, b]| flag(a <= b, truth)),
            Op::Ge(truth) => data.apply(|[a, b]| flag(a >= b, truth)),
            Op::Below(truth) => data.apply(|[a, b]| flag((a as u64) < b as u64, truth)),
            Op::Above(truth) => data.apply(|[a, b]| flag(a as u64 > b as u64, truth)),
            Op::Not(truth) => data.apply(|[x]| flag(x == 0, truth)),
            Op::Within(truth) => data.apply(|[n, low, high]| {
                let (distance, range) = (n.wrapping_sub(low), high.wrapping_sub(low));
                flag((distance as u64) < range as u64, truth)
            }),

            Op::Fetch => {
                let address = data.pop()?;
                let value = self.fetch(address)?;
                self.core.data.push(value)
            }
            Op::Store => {
                let [value, address] = data.take()?;
                self.write(address, &value.to_le_bytes())
            }
            Op::AddStore => {
                let [amount, address] = data.take()?;
                let sum = self.fetch(address)?.wrapping_add(amount);
                self.write(address, &sum.to_le_bytes())
            }
            Op::ByteFetch => {
                let address = data.pop()?;
                let byte = self.read(address, 1)?[0];
                self.core.data.push(byte.into())
            }
            Op::ByteStore => {
                let [byte, address] = data.take()?;
                self.write(address, &[byte as u8])
            }
            Op::Fill => self.fill(),
            Op::Copy => self.copy(),

            group!(Output, Node) => return self.serve(op),
            Op::Sys(_) | group!(Activity, Morphing) => return Ok(Some(Stop::Trap(*op))),
        }
        .map(|()| None)
    }

    /// The execution token for a row that the running code names.
    fn own(&self, row: Ref) -> Xt {
        let segment = self.core.ip.segment.binder();
        Xt { segment, row }
    }

    #[inline]
    fn call(&mut self, xt: Xt) -> Result<(), Fault> {
        self.core.call(self.code.entry(xt)?)
    }

    fn pop_entry(&mut self) -> Result<Address, Fault> {
        let cell = self.core.data.pop()?;
        let xt = Xt::from_cell(cell).filter(|&xt| self.code.row(xt).is_ok());
        self.code.entry(xt.ok_or(Fault::BadXt(cell))?)
    }

    fn try_call(&mut self) -> Result<(), Fault> {
        let entry = self.pop_entry()?;
        let outer = self.core.catcher;
        self.core.begin_try()?;
        self.core
            .call(entry)
            .inspect_err(|_| self.core.catcher = outer)
    }

    fn abort(&mut self) -> Result<(), Fault> {
        let [flag, address, length] = self.core.data.take()?;
        if flag == 0 {
            return Ok(());
        }
        let message = self.read(address, to_usize(length))?;
        let message = String::from_utf8_lossy(&message);
        Err(Fault::new(Fault::ABORT_MESSAGE, message))
    }

    /// Jumps from the instruction being run, which `ip` has just passed.
    #[inline]
    fn jump(&mut self, distance: i32) -> Result<(), Fault> {
        self.core.ip = self.core.ip.plus(distance.wrapping_sub(1));
        Ok(())
    }

    fn jump_long(&mut self) -> Result<(), Fault> {
        let [offset, frame] = self.core.data.take()?;
        let segment = match frame {
            -1 => Segment::ROOT,
            _ => Segment(frame.try_into().map_err(|_| Fault::BadJump)?),
        };
        let offset = offset.try_into().map_err(|_| Fault::BadJump)?;
        let target = Address { segment, offset };
        self.code.op(target).ok_or(Fault::BadJump)?;
        self.core.ip = target;
        Ok(())
    }

    #[inline]
    fn count(&mut self, step: Cell, distance: i32) -> Result<(), Fault> {
        let [limit, index] = self.core.returns.take()?;
        if arithmetic::crosses_limit(index, limit, step) {
            return Ok(());
        }
        self.core.returns.give([limit, index.wrapping_add(step)])?;
        self.jump(distance)
    }

    fn open_locals(&mut self, cells: u32) -> Result<(), Fault> {
        let Core {
            returns, locals, ..
        } = &mut *self.core;
        returns.push((*locals).into())?;
        let first = returns.depth() as u32;
        (0..cells).try_for_each(|_| returns.push(0))?;
        *locals = first;
        Ok(())
    }

    fn close_locals(&mut self) -> Result<(), Fault> {
        let Core {
            returns, locals, ..
        } = &mut *self.core;
        returns.set_depth(returns.depth().min(*locals as usize));
        *locals = returns.pop()? as u32;
        Ok(())
    }

    fn local(&mut self, index: u32) -> Result<&mut Cell, Fault> {
        let at = self.core.locals.saturating_add(index) as usize;
        let cells = self.core.returns.cells_mut();
        cells.get_mut(at).ok_or(Fault::ReturnUnderflow)
    }

    fn roll(&mut self) -> Result<(), Fault> {
        let data = &mut self.core.data;
        let below = data.pop_count()?;
        data.peek(below)?;
        let start = data.depth() - below - 1;
        data.cells_mut()[start..].rotate_left(1);
        self.host.fuel().add_effort(below);
        Ok(())
    }

    #[inline]
    fn divide<const N: usize>(&mut self, keep: fn([Cell; 2]) -> [Cell; N]) -> Result<(), Fault> {
        let [dividend, divisor] = self.core.data.take()?;
        let results = arithmetic::floored(dividend, divisor)?;
        self.core.data.give(keep(results))
    }

    fn divide_double(&mut self, rounding: Rounding) -> Result<(), Fault> {
        let data = &mut self.core.data;
        let (divisor, dividend) = (data.pop()?, data.pop_double()?);
        data.give(arithmetic::divide_double(dividend, divisor, rounding)?)
    }

    fn text(&mut self, bytes: u32) -> Result<(), Fault> {
        self.core
            .data
            .give([self.core.ip.to_text(), bytes.into()])?;
        self.jump(bytes.div_ceil(CELL_BYTES as u32) as i32 + 1)
    }

    #[inline]
    fn variable(&mut self, row: Ref) -> Result<(), Fault> {
        let row = self.code.row(self.own(row))?;
        if !row.is_defined() || !row.kind.is_data() {
            return Err(row.missing());
        }
        self.core.data.push(AGENT_BASE + Cell::from(row.slot))
    }

    #[inline]
    pub(super) fn fetch(&mut self, address: Cell) -> Result<Cell, Fault> {
        let mut bytes = [0; CELL_BYTES];
        match self.memory.get(address, CELL_BYTES) {
            Some(found) => bytes.copy_from_slice(found),
            None if address == SELF_ADDRESS => return Ok(self.host.pid().0),
            None if address == PARENT_ADDRESS => return Ok(self.host.parent().0),
            None => bytes.copy_from_slice(&self.read(address, CELL_BYTES)?),
        }
        Ok(Cell::from_le_bytes(bytes))
    }

    /// Reads the process's own memory, text in its code, or memory that the host provides.
    pub(super) fn read(&mut self, address: Cell, length: usize) -> Result<Cow<'_, [u8]>, Fault> {
        if length == 0 {
            return Ok(Cow::default());
        }
        if let Some(bytes) = self.memory.get(address, length) {
            return Ok(Cow::Borrowed(bytes));
        }
        let text = self.code.text(address, length);
        let found = text.or_else(|| self.host.peek(address, length));
        found.map(Cow::Owned).ok_or(Fault::BadAddress(address))
    }

    #[inline]
    fn write(&mut self, address: Cell, bytes: &[u8]) -> Result<(), Fault> {
        if let Some(place) = self.memory.get(address, bytes.len()) {
            place.copy_from_slice(bytes);
            return Ok(());
        }
        if bytes.is_empty() || self.host.poke(address, bytes) {
            return Ok(());
        }
        let is_id = matches!(address, SELF_ADDRESS | PARENT_ADDRESS);
        if is_id || self.read(address, bytes.len()).is_ok() {
            return Err(Fault::ReadOnly(address));
        }
        Err(Fault::BadAddress(address))
    }

    fn fill(&mut self) -> Result<(), Fault> {
        let [address, length, byte] = self.core.data.take()?;
        let length = to_usize(length);
        self.host.fuel().add_effort(length / CELL_BYTES);
        if let Some(place) = self.memory.get(address, length) {
            place.fill(byte as u8);
            return Ok(());
        }
        self.read(address, length)?;
        self.write(address, &vec![byte as u8; length])
    }

    fn copy(&mut self) -> Result<(), Fault> {
        let [from, to, length] = self.core.data.take()?;
        let bytes = self.read(from, to_usize(length))?.into_owned();
        self.host.fuel().add_effort(bytes.len() / CELL_BYTES);
        self.write(to, &bytes)
    }
}
