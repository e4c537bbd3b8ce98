//! Running blocks.

use std::convert::Infallible;

use super::step::{Exit, REGISTERS, Register, Shape, Step, Target, Value};
use super::{Cache, Entry, Form, STEPS};
use crate::limits::STACK_CELLS;
use crate::machine::arithmetic::crosses_limit;
use crate::machine::stack::Cells;
use crate::machine::{Address, Cell, Core, Fuel, Memory, Region, Segments};

/// A block is not begun this near the top of a stack, so nothing in it can overflow.
const HIGHEST_BASE: usize = STACK_CELLS - REGISTERS;

/// What running blocks changes, besides cells and memory.
#[derive(Clone, Copy)]
struct Gauges {
    depth: usize,
    returns_depth: usize,
    locals: usize,
    fuel: u64,
}

/// Why blocks have stopped running.
enum Left {
    /// The next instruction is at this address.
    At(Address),
    /// A jump has led to this step, which is a stub, or a block that cannot run now.
    Before(Target),
    /// A step could not be done. The depths are those after its block.
    Inside(Exit),
}

impl Core {
    /// Runs blocks from `ip` for as long as it can, which may be not at all.
    #[inline]
    pub(in crate::machine) fn run_fused(
        &mut self,
        form: usize,
        code: &Segments<'_>,
        memory: &mut Memory<'_>,
        fuel: &mut Fuel,
    ) {
        if let Entry::Block(block) = self.fused.entry(form, self.ip, code) {
            self.run_from(block, form, code, memory, fuel);
        }
    }

    #[inline]
    fn run_from(
        &mut self,
        mut block: Target,
        form: usize,
        code: &Segments<'_>,
        memory: &mut Memory<'_>,
        fuel: &mut Fuel,
    ) {
        let mut gauges = Gauges {
            depth: self.data.depth(),
            returns_depth: self.returns.depth(),
            locals: self.locals as usize,
            fuel: fuel.left(),
        };
        let (data, returns, cache) = (self.data.raw(), self.returns.raw(), &mut self.fused);
        self.ip = loop {
            let Some(steps) = &cache.steps else { return };
            let stub = match run(
                steps,
                block,
                &cache.forms[form],
                (data, returns),
                &mut gauges,
                memory,
            ) {
                Left::At(address) => break address,
                Left::Inside(exit) => break cache.rebuild(exit, (data, returns), &mut gauges),
                Left::Before(step) => step,
            };
            block = match steps[usize::from(stub)] {
                Step::Plain(address) => match cache.entry(form, address, code).target() {
                    Some(block) => block,
                    None => break address,
                },
                Step::Block(Shape {
                    segment, offset, ..
                }) => break Address { segment, offset },
                _ => unreachable!("a jump leads to a block or a stub"),
            };
            cache.link(stub, block);
        };
        self.data.set_depth(gauges.depth);
        self.returns.set_depth(gauges.returns_depth);
        fuel.spend(fuel.left() - gauges.fuel);
    }
}

#[inline(never)]
fn run(
    steps: &[Step; STEPS],
    block: Target,
    form: &Form,
    (data, returns): (&mut Cells, &mut Cells),
    gauges: &mut Gauges,
    memory: &mut Memory<'_>,
) -> Left {
    let Memory {
        bytes, annex, base, ..
    } = memory;
    let mut runner = Runner {
        steps,
        form,
        data,
        returns,
        bytes,
        annex,
        base,
        gauges: *gauges,
        next: 0,
        bottom: 0,
    };
    let Err(left) = runner.run(block);
    *gauges = runner.gauges;
    left
}

struct Runner<'a, 'b> {
    steps: &'a [Step; STEPS],
    form: &'a Form,
    data: &'a mut Cells,
    returns: &'a mut Cells,
    bytes: &'a mut [u8],
    annex: &'a mut &'b mut [Region],
    base: &'a Cell,
    gauges: Gauges,
    next: Target,
    /// Where register 0 lies in the data stack.
    bottom: u16,
}

impl Runner<'_, '_> {
    #[inline(always)]
    fn run(&mut self, block: Target) -> Result<Infallible, Left> {
        self.jump(block)?;
        loop {
            self.step()?;
        }
    }

    #[inline(always)]
    fn step(&mut self) -> Result<(), Left> {
        let step = &self.steps[usize::from(self.next)];
        self.next = self.next.wrapping_add(1);
        match *step {
            Step::Constant { to, value } => *self.cell(to) = value,
            Step::Offset { to, a, by } => *self.cell(to) = self.cell(a).wrapping_add(by),
            Step::Scale { to, a, by } => *self.cell(to) = self.cell(a).wrapping_mul(by),
            Step::Mask { to, a, with } => *self.cell(to) = *self.cell(a) & with,
            Step::Add { to, a, b } => *self.cell(to) = self.cell(a).wrapping_add(*self.cell(b)),
            Step::Sub { to, a, b } => *self.cell(to) = self.cell(a).wrapping_sub(*self.cell(b)),
            Step::Mul { to, a, b } => *self.cell(to) = self.cell(a).wrapping_mul(*self.cell(b)),
            Step::Binary {
                to,
                a,
                b,
                operation,
                exit,
            } => {
                *self.cell(to) = operation
                    .apply(*self.cell(a), *self.cell(b))
                    .ok_or(Left::Inside(exit))?;
            }

            Step::Fetch {
                to,
                at,
                offset,
                exit,
            } => *self.cell(to) = Cell::from_le_bytes(*self.indexed(at, offset, exit)?),
            Step::FetchFixed { to, offset, exit } => {
                *self.cell(to) = Cell::from_le_bytes(*self.memory(offset, exit)?)
            }
            Step::FetchByte {
                to,
                at,
                offset,
                exit,
            } => *self.cell(to) = u8::from_le_bytes(*self.indexed(at, offset, exit)?).into(),
            Step::Store {
                a,
                at,
                offset,
                exit,
            } => *self.indexed(at, offset, exit)? = self.cell(a).to_le_bytes(),
            Step::StoreFixed { a, offset, exit } => {
                *self.memory(offset, exit)? = self.cell(a).to_le_bytes()
            }
            Step::StoreByte {
                a,
                at,
                offset,
                exit,
            } => *self.indexed(at, offset, exit)? = [*self.cell(a) as u8],
            Step::SetByte {
                byte,
                at,
                offset,
                exit,
            } => *self.indexed(at, offset, exit)? = [byte],

            Step::FromReturns { to, slot } => *self.cell(to) = *self.slot(slot),
            Step::ToReturns { slot, a, by } => *self.slot(slot) = self.cell(a).wrapping_add(by),
            Step::SetReturns { slot, value } => *self.slot(slot) = value,
            Step::Local {
                to,
                index,
                floor,
                exit,
            } => *self.cell(to) = *self.local(index, floor, exit)?,
            Step::ToLocal {
                a,
                index,
                floor,
                exit,
            } => *self.local(index, floor, exit)? = *self.cell(a),

            Step::Jump(target) => self.jump(target)?,
            Step::IfLess { a, b, yes, no } => {
                self.branch(|runner| *runner.cell(a) < *runner.cell(b), yes, no)?
            }
            Step::IfEqual { a, b, yes, no } => {
                self.branch(|runner| *runner.cell(a) == *runner.cell(b), yes, no)?
            }
            Step::IfLessThan { a, n, yes, no } => {
                self.branch(|runner| *runner.cell(a) < n.into(), yes, no)?
            }
            Step::IfEqualTo { a, n, yes, no } => {
                self.branch(|runner| *runner.cell(a) == Cell::from(n), yes, no)?
            }
            Step::Loop { by, yes, no } => self.count(by.into(), yes, no)?,
            Step::LoopBy { a, yes, no } => {
                let by = *self.cell(a);
                self.count(by, yes, no)?;
            }
            Step::Return { exit } => self.go_back(exit)?,
            Step::Block(_) | Step::Plain(_) => unreachable!("every block ends with a jump"),
        }
        Ok(())
    }

    /// Begins a block, if there is fuel and stack for all of it.
    #[inline(always)]
    fn jump(&mut self, block: Target) -> Result<(), Left> {
        let Step::Block(shape) = &self.steps[usize::from(block)] else {
            return Err(Left::Before(block));
        };
        let gauges = &mut self.gauges;
        let bottom = gauges.depth.wrapping_sub(shape.data_in.into());
        let floor = gauges.returns_depth.wrapping_sub(shape.returns_in.into());
        if (bottom | floor) > HIGHEST_BASE || gauges.fuel < shape.cost.into() {
            return Err(Left::Before(block));
        }
        gauges.fuel -= u64::from(shape.cost);
        gauges.depth = bottom + usize::from(shape.data_out);
        gauges.returns_depth = floor + usize::from(shape.returns_out);
        (self.bottom, self.next) = (bottom as u16, block.wrapping_add(1));
        Ok(())
    }

    #[inline(always)]
    fn branch(
        &mut self,
        holds: impl FnOnce(&mut Self) -> bool,
        yes: Target,
        no: Target,
    ) -> Result<(), Left> {
        if holds(self) {
            self.jump(yes)
        } else {
            self.jump(no)
        }
    }

    #[inline(always)]
    fn count(&mut self, by: Cell, yes: Target, no: Target) -> Result<(), Left> {
        let (limit, index) = (*self.slot(-2), *self.slot(-1));
        if crosses_limit(index, limit, by) {
            self.gauges.returns_depth -= 2;
            return self.jump(no);
        }
        *self.slot(-1) = index.wrapping_add(by);
        self.jump(yes)
    }

    #[inline(always)]
    fn go_back(&mut self, exit: Address) -> Result<(), Left> {
        let caller = Address::from_cell(*self.slot(-1));
        let Some(caller) = caller.filter(|_| self.gauges.returns_depth > 0) else {
            self.gauges.fuel += 1;
            return Err(Left::At(exit));
        };
        self.gauges.returns_depth -= 1;
        self.jump(self.form.entry(caller).target().ok_or(Left::At(caller))?)
    }

    #[inline(always)]
    fn cell(&mut self, register: Register) -> &mut Cell {
        &mut self.data[usize::from(self.bottom) + usize::from(register)]
    }

    #[inline(always)]
    fn slot(&mut self, slot: i8) -> &mut Cell {
        let top = self.gauges.returns_depth as u16;
        &mut self.returns[usize::from(top.wrapping_add_signed(slot.into()))]
    }

    /// Locals have to lie below all that the block does to the return stack.
    #[inline(always)]
    fn local(&mut self, index: u32, floor: i8, exit: Exit) -> Result<&mut Cell, Left> {
        let below =
            &mut self.returns[..self.gauges.returns_depth.wrapping_add_signed(floor.into())];
        below
            .get_mut(self.gauges.locals + index as usize)
            .ok_or(Left::Inside(exit))
    }

    #[inline(always)]
    fn indexed<const N: usize>(
        &mut self,
        at: Register,
        offset: Cell,
        exit: Exit,
    ) -> Result<&mut [u8; N], Left> {
        let offset = self.cell(at).wrapping_add(offset);
        self.memory(offset, exit)
    }

    /// [`Memory::get`] for a fixed length and an offset from the base.
    #[inline(always)]
    fn memory<const N: usize>(&mut self, offset: Cell, exit: Exit) -> Result<&mut [u8; N], Left> {
        let start = usize::try_from(offset as u64).unwrap_or(usize::MAX);
        if let Some(found) = self
            .bytes
            .get_mut(start..)
            .and_then(<[u8]>::first_chunk_mut)
        {
            return Ok(found);
        }
        std::hint::cold_path();
        let annex = Memory {
            annex: self.annex,
            ..Memory::of_agent(&mut [])
        };
        let found = annex.into_bytes(offset.wrapping_add(*self.base), N);
        found
            .and_then(<[u8]>::first_chunk_mut)
            .ok_or(Left::Inside(exit))
    }
}

impl Cache {
    /// Puts the stacks and the fuel as they are just before the instruction that
    /// could not be done, and says where that is.
    #[cold]
    fn rebuild(
        &self,
        exit: Exit,
        (data, returns): (&mut Cells, &mut Cells),
        gauges: &mut Gauges,
    ) -> Address {
        let snapshot = &self.snapshots[exit as usize];
        let Some(Step::Block(shape)) = self
            .steps
            .as_ref()
            .map(|steps| steps[usize::from(snapshot.block)])
        else {
            unreachable!("a snapshot names its block");
        };
        let bottom = gauges.depth - usize::from(shape.data_out);
        let floor = gauges.returns_depth - usize::from(shape.returns_out);
        let window = &mut data[bottom..];
        let value = |value: &Value| match *value {
            Value::Constant(constant) => constant,
            Value::Sum(register, by) => window[usize::from(register)].wrapping_add(by),
        };
        for (slot, written) in returns[floor..].iter_mut().zip(&snapshot.returns) {
            *slot = written.as_ref().map_or(*slot, value);
        }
        let cells: smallvec::SmallVec<[Cell; 16]> = snapshot.data.iter().map(value).collect();
        window[..cells.len()].copy_from_slice(&cells);

        gauges.depth = bottom + cells.len();
        gauges.returns_depth = floor + snapshot.returns.len();
        gauges.fuel += u64::from(shape.cost - snapshot.done);
        snapshot.ip
    }
}
