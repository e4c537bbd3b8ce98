//! Running blocks.

use std::convert::Infallible;

use super::gauges::Gauges;
use super::step::{Exit, Register, Step, Target, Value};
use super::{Cache, Entry, Form, Program};
use crate::machine::arithmetic::crosses_limit;
use crate::machine::stack::Cells;
use crate::machine::{Address, Cell, Core, Fuel, Memory, Region, Segments};

/// Why blocks have stopped running.
enum Left {
    /// The next instruction is at this address.
    At(Address),
    /// A jump has led to this step, which is a stub, or a block that cannot run now.
    Before(Target),
    /// A step could not be done. The gauges are those after its block.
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
        let Entry::Block(mut block) = self.fused.entry(form, self.ip, code) else {
            return;
        };
        let given = fuel.left().min(Gauges::MOST_FUEL);
        let mut gauges = Gauges::new(self.data.depth(), self.returns.depth(), given);
        let (data, returns, cache) = (self.data.raw(), self.returns.raw(), &mut self.fused);
        self.ip = loop {
            let Some(program) = &cache.program else {
                return;
            };
            let stacks = (&mut *data, &mut *returns, &self.locals);
            let stub = match run(
                program,
                block,
                &cache.forms[form],
                stacks,
                &mut gauges,
                memory,
            ) {
                Left::At(address) => break address,
                Left::Inside(exit) => break cache.rebuild(exit, (data, returns), &mut gauges),
                Left::Before(step) => step,
            };
            let (start, is_stub) = (
                cache.starts[usize::from(stub)],
                matches!(program.steps[usize::from(stub)], Step::Stub),
            );
            match is_stub.then(|| cache.entry(form, start, code).target()) {
                Some(Some(translated)) => block = translated,
                _ => break start,
            }
            cache.link(stub, block);
        };
        self.data.set_depth(gauges.depth().into());
        self.returns.set_depth(gauges.returns_depth().into());
        fuel.spend(given - gauges.fuel());
    }
}

/// A function of its own, so that the [`Runner`] can live in the processor's registers.
#[inline(never)]
fn run(
    program: &Program,
    block: Target,
    form: &Form,
    (data, returns, locals): (&mut Cells, &mut Cells, &u32),
    gauges: &mut Gauges,
    memory: &mut Memory<'_>,
) -> Left {
    let Memory {
        bytes, annex, base, ..
    } = memory;
    let mut runner = Runner {
        program,
        form,
        data,
        returns,
        locals,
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
    program: &'a Program,
    form: &'a Form,
    data: &'a mut Cells,
    returns: &'a mut Cells,
    locals: &'a u32,
    bytes: &'a mut [u8],
    annex: &'a mut &'b mut [Region],
    base: &'a Cell,
    /// As they will be after the running block.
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
        let step = &self.program.steps[usize::from(self.next)];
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

            Step::ExpectZero { a, exit } => {
                if *self.cell(a) != 0 {
                    return Err(Left::Inside(exit));
                }
            }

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
            Step::Stub => unreachable!("every block ends with a jump"),
        }
        Ok(())
    }

    /// Begins a block, if there is fuel and stack for all of it.
    #[inline(always)]
    fn jump(&mut self, block: Target) -> Result<(), Left> {
        let [needs, leaves] = self.program.shapes[usize::from(block)];
        let below = self
            .gauges
            .after(Gauges(needs))
            .ok_or(Left::Before(block))?;
        (self.gauges, self.bottom, self.next) = (below.plus(Gauges(leaves)), below.depth(), block);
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
            self.gauges = self.gauges.minus(Gauges::new(0, 2, 0));
            return self.jump(no);
        }
        *self.slot(-1) = index.wrapping_add(by);
        self.jump(yes)
    }

    #[inline(always)]
    fn go_back(&mut self, exit: Address) -> Result<(), Left> {
        let cell = *self.slot(-1);
        let popped = self.gauges.after(Gauges::new(0, 1, 0));
        // Most returns are to the root frame, where the address less a constant is the index.
        let offset = usize::try_from(cell.wrapping_sub(Address::root(0).to_cell()) as u64)
            .unwrap_or(usize::MAX);
        if let (Some(popped), Some(&(Entry::Block(block) | Entry::Short(block)))) =
            (popped, self.form.entries[1].get(offset))
        {
            self.gauges = popped;
            return self.jump(block);
        }
        std::hint::cold_path();
        let Some((popped, caller)) = popped.zip(Address::from_cell(cell)) else {
            self.gauges = self.gauges.plus(Gauges::new(0, 0, 1));
            return Err(Left::At(exit));
        };
        self.gauges = popped;
        self.jump(self.form.entry(caller).target().ok_or(Left::At(caller))?)
    }

    #[inline(always)]
    fn cell(&mut self, register: Register) -> &mut Cell {
        &mut self.data[usize::from(self.bottom)..][usize::from(register)]
    }

    #[inline(always)]
    fn slot(&mut self, slot: i8) -> &mut Cell {
        &mut self.returns[usize::from(self.gauges.returns_depth().wrapping_add_signed(slot.into()))]
    }

    /// Locals have to lie below all that the block does to the return stack.
    #[inline(always)]
    fn local(&mut self, index: u32, floor: i8, exit: Exit) -> Result<&mut Cell, Left> {
        let floor = self
            .gauges
            .returns_depth()
            .wrapping_add_signed(floor.into());
        let below = &mut self.returns[..floor.into()];
        below
            .get_mut(*self.locals as usize + index as usize)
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
        let (Some(program), block) = (&self.program, usize::from(snapshot.block)) else {
            unreachable!("a block has just run");
        };
        let [needs, leaves] = program.shapes[block].map(Gauges);
        let below = gauges.minus(leaves);
        let window = &mut data[below.depth().into()..];
        let value = |value: &Value| match *value {
            Value::Constant(constant) => constant,
            Value::Sum(register, by) => window[usize::from(register)].wrapping_add(by),
        };
        for (slot, written) in returns[below.returns_depth().into()..]
            .iter_mut()
            .zip(&snapshot.returns)
        {
            *slot = written.as_ref().map_or(*slot, value);
        }
        let cells: smallvec::SmallVec<[Cell; 16]> = snapshot.data.iter().map(value).collect();
        window[..cells.len()].copy_from_slice(&cells);

        let unspent = needs.fuel() - u64::from(snapshot.done);
        *gauges = below.plus(Gauges::new(cells.len(), snapshot.returns.len(), unspent));
        snapshot.ip
    }
}
