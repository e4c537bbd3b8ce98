//! Running blocks.

use super::step::{Exit, REGISTERS, Shape, Step, Target, Value};
use super::{Cache, Form};
use crate::limits::STACK_CELLS;
use crate::machine::arithmetic::crosses_limit;
use crate::machine::{Address, Cell, Core, Fuel, Memory, Region, Segments};

/// A block is not begun this near the top of a stack, so nothing in it can overflow.
const HIGHEST_BASE: usize = STACK_CELLS - REGISTERS;

/// What running blocks works on.
struct Registers<'a> {
    data: &'a mut [Cell; STACK_CELLS + 1],
    returns: &'a mut [Cell; STACK_CELLS + 1],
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
        code: Segments<'_>,
        memory: &mut Memory<'_>,
        fuel: &mut Fuel,
    ) {
        if fuel.left() > 1
            && let Some(block) = self.fused.block(form, self.ip, code)
        {
            self.run_from(block, form, code, memory, fuel);
        }
    }

    fn run_from(
        &mut self,
        mut block: Target,
        form: usize,
        code: Segments<'_>,
        memory: &mut Memory<'_>,
        fuel: &mut Fuel,
    ) {
        let mut registers = Registers {
            depth: self.data.depth(),
            returns_depth: self.returns.depth(),
            data: self.data.raw(),
            returns: self.returns.raw(),
            locals: self.locals as usize,
            fuel: fuel.left(),
        };
        let cache: &mut Cache = &mut self.fused;
        self.ip = loop {
            let blocks = &cache.forms[form];
            let stub = match blocks.run(block, &mut registers, memory) {
                Left::At(address) => break address,
                Left::Inside(exit) => break blocks.rebuild(exit, &mut registers),
                Left::Before(step) => step,
            };
            block = match blocks.steps[stub as usize] {
                Step::Plain(address) => match cache.block(form, address, code) {
                    Some(block) => block,
                    None => break address,
                },
                Step::Block(Shape {
                    segment, offset, ..
                }) => break Address { segment, offset },
                _ => unreachable!("a jump leads to a block or a stub"),
            };
            cache.forms[form].link(stub, block);
        };
        let Registers {
            depth,
            returns_depth,
            fuel: left,
            ..
        } = registers;
        self.data.set_depth(depth);
        self.returns.set_depth(returns_depth);
        fuel.spend(fuel.left() - left);
    }
}

impl Form {
    fn run(
        &self,
        mut next: Target,
        registers: &mut Registers<'_>,
        memory: &mut Memory<'_>,
    ) -> Left {
        let (mut depth, mut returns_depth, mut fuel) =
            (registers.depth, registers.returns_depth, registers.fuel);
        let (data, returns, locals) = (
            &mut *registers.data,
            &mut *registers.returns,
            registers.locals,
        );
        let (steps, base) = (&self.steps[..], memory.base);
        let (bytes, annex) = (&mut *memory.bytes, &mut *memory.annex);

        let left = 'blocks: loop {
            let Some([Step::Block(shape), body @ ..]) = steps.get(next as usize..) else {
                break Left::Before(next);
            };
            let bottom = depth.wrapping_sub(shape.data_in.into());
            let floor = returns_depth.wrapping_sub(shape.returns_in.into());
            if bottom > HIGHEST_BASE || floor > HIGHEST_BASE || fuel < shape.cost.into() {
                break Left::Before(next);
            }
            let Some(window) = data[bottom..].first_chunk_mut::<REGISTERS>() else {
                break Left::Before(next);
            };
            fuel -= u64::from(shape.cost);
            depth = bottom + usize::from(shape.data_out);
            returns_depth = floor + usize::from(shape.returns_out);

            macro_rules! cell {
                ($register:expr) => {
                    window[usize::from($register)]
                };
            }
            macro_rules! slot {
                ($index:expr) => {
                    returns[usize::from($index as u16)]
                };
            }
            /// The bytes at an address, or else an end to the block.
            macro_rules! memory {
                ($address:expr, $exit:expr) => {
                    match reach(bytes, base, annex, $address) {
                        Some(found) => found,
                        None => break 'blocks Left::Inside($exit),
                    }
                };
            }
            /// Two jumps rather than a choice of target, so that the processor can guess.
            macro_rules! branch {
                ($condition:expr, $yes:expr, $no:expr) => {{
                    if $condition {
                        next = $yes;
                        continue 'blocks;
                    }
                    next = std::hint::black_box($no);
                    continue 'blocks;
                }};
            }
            macro_rules! count {
                ($by:expr, $yes:expr, $no:expr) => {{
                    let (limit, index) = (
                        slot!(returns_depth.wrapping_sub(2)),
                        slot!(returns_depth.wrapping_sub(1)),
                    );
                    if crosses_limit(index, limit, $by) {
                        (returns_depth, next) = (returns_depth - 2, $no);
                    } else {
                        slot!(returns_depth.wrapping_sub(1)) = index.wrapping_add($by);
                        next = $yes;
                    }
                    continue 'blocks;
                }};
            }

            for step in body {
                match *step {
                    Step::Constant { to, value } => cell!(to) = value,
                    Step::Offset { to, a, by } => cell!(to) = cell!(a).wrapping_add(by),
                    Step::Scale { to, a, by } => cell!(to) = cell!(a).wrapping_mul(by),
                    Step::Mask { to, a, with } => cell!(to) = cell!(a) & with,
                    Step::Add { to, a, b } => cell!(to) = cell!(a).wrapping_add(cell!(b)),
                    Step::Sub { to, a, b } => cell!(to) = cell!(a).wrapping_sub(cell!(b)),
                    Step::Mul { to, a, b } => cell!(to) = cell!(a).wrapping_mul(cell!(b)),
                    Step::Binary {
                        to,
                        a,
                        b,
                        operation,
                        exit,
                    } => match operation.apply(cell!(a), cell!(b)) {
                        Some(result) => cell!(to) = result,
                        None => break 'blocks Left::Inside(exit),
                    },

                    Step::Fetch {
                        to,
                        at,
                        offset,
                        exit,
                    } => {
                        cell!(to) = Cell::from_le_bytes(*memory!(
                            cell!(at).wrapping_add(offset.into()),
                            exit
                        ));
                    }
                    Step::FetchFixed { to, address, exit } => {
                        cell!(to) = Cell::from_le_bytes(*memory!(address, exit))
                    }
                    Step::FetchByte {
                        to,
                        at,
                        offset,
                        exit,
                    } => {
                        cell!(to) = u8::from_le_bytes(*memory!(
                            cell!(at).wrapping_add(offset.into()),
                            exit
                        ))
                        .into();
                    }
                    Step::Store {
                        a,
                        at,
                        offset,
                        exit,
                    } => {
                        *memory!(cell!(at).wrapping_add(offset.into()), exit) =
                            cell!(a).to_le_bytes();
                    }
                    Step::StoreFixed { a, address, exit } => {
                        *memory!(address, exit) = cell!(a).to_le_bytes()
                    }
                    Step::StoreByte {
                        a,
                        at,
                        offset,
                        exit,
                    } => {
                        *memory!(cell!(at).wrapping_add(offset.into()), exit) = [cell!(a) as u8];
                    }
                    Step::SetByte {
                        byte,
                        at,
                        offset,
                        exit,
                    } => {
                        *memory!(cell!(at).wrapping_add(offset.into()), exit) = [byte];
                    }

                    Step::FromReturns { to, slot } => cell!(to) = slot!(floor + usize::from(slot)),
                    Step::ToReturns { slot, a, by } => {
                        slot!(floor + usize::from(slot)) = cell!(a).wrapping_add(by)
                    }
                    Step::SetReturns { slot, value } => slot!(floor + usize::from(slot)) = value,
                    // Locals lie below all that the block does to the return stack.
                    Step::Local { index, exit, .. } | Step::ToLocal { index, exit, .. }
                        if locals + index as usize >= floor =>
                    {
                        break 'blocks Left::Inside(exit);
                    }
                    Step::Local { to, index, .. } => cell!(to) = slot!(locals + index as usize),
                    Step::ToLocal { a, index, .. } => slot!(locals + index as usize) = cell!(a),

                    Step::Jump(target) => {
                        next = target;
                        continue 'blocks;
                    }
                    Step::IfLess { a, b, yes, no } => branch!(cell!(a) < cell!(b), yes, no),
                    Step::IfEqual { a, b, yes, no } => branch!(cell!(a) == cell!(b), yes, no),
                    Step::IfLessThan { a, n, yes, no } => branch!(cell!(a) < n.into(), yes, no),
                    Step::IfEqualTo { a, n, yes, no } => {
                        branch!(cell!(a) == Cell::from(n), yes, no)
                    }
                    Step::Loop { by, yes, no } => count!(Cell::from(by), yes, no),
                    Step::LoopBy { a, yes, no } => count!(cell!(a), yes, no),
                    Step::Return { exit } => {
                        let caller = Address::from_cell(slot!(returns_depth.wrapping_sub(1)));
                        let Some(caller) = caller.filter(|_| returns_depth > 0) else {
                            fuel += 1;
                            break 'blocks Left::At(exit);
                        };
                        (returns_depth, next) = (returns_depth - 1, self.entry(caller));
                        if next as usize >= steps.len() {
                            break 'blocks Left::At(caller);
                        }
                        continue 'blocks;
                    }
                    Step::Block(_) | Step::Plain(_) => break,
                }
            }
            unreachable!("every block ends with a jump");
        };
        (registers.depth, registers.returns_depth, registers.fuel) = (depth, returns_depth, fuel);
        left
    }

    /// Puts the stacks and the fuel as they are just before the instruction that
    /// could not be done, and says where that is.
    #[cold]
    fn rebuild(&self, exit: Exit, registers: &mut Registers<'_>) -> Address {
        let snapshot = &self.snapshots[exit as usize];
        let Step::Block(shape) = self.steps[snapshot.block as usize] else {
            unreachable!("a snapshot names its block");
        };
        let bottom = registers.depth - usize::from(shape.data_out);
        let floor = registers.returns_depth - usize::from(shape.returns_out);
        let window = &mut registers.data[bottom..];
        let value = |value: &Value| match *value {
            Value::Constant(constant) => constant,
            Value::Sum(register, by) => window[usize::from(register)].wrapping_add(by),
        };
        for (slot, written) in registers.returns[floor..].iter_mut().zip(&snapshot.returns) {
            *slot = written.as_ref().map_or(*slot, value);
        }
        let cells: smallvec::SmallVec<[Cell; 16]> = snapshot.data.iter().map(value).collect();
        window[..cells.len()].copy_from_slice(&cells);

        registers.depth = bottom + cells.len();
        registers.returns_depth = floor + snapshot.returns.len();
        registers.fuel += u64::from(shape.cost - snapshot.done);
        snapshot.ip
    }
}

/// [`Memory::get`] for a fixed length, with its main region at hand.
#[inline(always)]
fn reach<'a, const N: usize>(
    bytes: &'a mut [u8],
    base: Cell,
    annex: &'a mut [Region],
    address: Cell,
) -> Option<&'a mut [u8; N]> {
    let start = usize::try_from(address.wrapping_sub(base) as u64).ok()?;
    match bytes.get_mut(start..).and_then(<[u8]>::first_chunk_mut) {
        Some(found) => Some(found),
        None => reach_annex(annex, address, N)?.first_chunk_mut(),
    }
}

#[cold]
#[inline(never)]
fn reach_annex(annex: &mut [Region], address: Cell, length: usize) -> Option<&mut [u8]> {
    Memory {
        annex,
        ..Memory::of_agent(&mut [])
    }
    .into_bytes(address, length)
}
