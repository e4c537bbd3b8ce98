//! What each fused step does, as threaded code.
//!
//! A step is stored with the function that does it, which ends by calling the next step's
//! function. The optimiser turns that tail call into a jump. Where it does not, the calls
//! nest only as deep as one path is long, because a path ends by returning.

use std::ops::{Index, IndexMut};

use super::budget::Budget;
use super::step::{Exit, FusedStep, REGISTERS, Register, Slot, Target};
use super::{Form, Head};
use crate::machine::arithmetic::crosses_limit;
use crate::machine::stack::Cells;
use crate::machine::{Address, Cell, Heading, Host, Memory};

/// Does the first of some steps, and then the rest of its path.
type Code = fn(&[Threaded], Window<'_>, &mut Runner<'_, '_>) -> Next;

#[derive(Clone, Copy, Debug)]
pub struct Threaded {
    code: Code,
    pub step: FusedStep,
}

/// The step at which the next block is entered; its needs have already been taken from the
/// budget. It is a bare number, since a tail call that returns more than a word is not
/// turned into a jump.
pub type Next = usize;
/// No block comes next, and [`Runner::stopped`] says why.
const NO_BLOCK: Next = Next::MAX;

/// Why blocks have stopped running.
#[derive(Clone, Copy)]
pub enum Stopped {
    /// There is not enough fuel or stack for the next block.
    Before,
    /// The instruction at `ip` is left to the plain interpreter.
    Plain,
    /// A stub for the address in `ip` was reached. It lies this many steps from the end of
    /// the cache.
    Stub(u32),
    /// A step could not be done.
    Inside(Exit),
}

/// Everything that steps work on, apart from their registers.
pub struct Runner<'a, 'b> {
    /// While a block runs: the depths at which its windows begin, and the fuel beyond its
    /// needs.
    pub budget: Budget,
    pub returns: &'a mut Cells,
    pub memory: &'a mut Memory<'b>,
    pub host: &'a mut dyn Host,
    pub heads: &'a [Head],
    pub form: &'a Form,
    pub locals: u32,
    /// The index of the loop that was counted last.
    pub index: Cell,
    pub stopped: Stopped,
    pub ip: &'a mut Address,
}

pub fn enter(steps: &[Threaded], cells: Window<'_>, runner: &mut Runner<'_, '_>) -> Next {
    match steps {
        [first, ..] => (first.code)(steps, cells, runner),
        [] => NO_BLOCK,
    }
}

impl Threaded {
    /// Pairs a step with its code. If the next step is of a common kind, one function does
    /// both: a superinstruction.
    pub fn new(step: FusedStep, next: FusedStep) -> Threaded {
        let code = match next {
            FusedStep::Constant { .. } => code::<false, Constant>(step),
            FusedStep::Offset { .. } => code::<false, Offset>(step),
            FusedStep::Add { .. } => code::<false, Add>(step),
            FusedStep::Fetch { .. } => code::<false, Fetch>(step),
            FusedStep::Store { .. } => code::<false, Store>(step),
            FusedStep::SetReturns { .. } => code::<false, SetReturns>(step),
            FusedStep::IfLess { .. } => code::<false, IfLess>(step),
            FusedStep::IfLessThan { .. } => code::<false, IfLessThan>(step),
            FusedStep::IfEqualTo { .. } => code::<false, IfEqualTo>(step),
            FusedStep::Jump { .. } => code::<false, Jump>(step),
            FusedStep::Loop { .. } => code::<false, Loop>(step),
            FusedStep::LoopBy { .. } => code::<false, LoopBy>(step),
            FusedStep::Return { .. } => code::<false, Return>(step),
            _ => code::<false, Any>(step),
        };
        Threaded { code, step }
    }
}

/// The code for one kind of step, when the next step is known to be of the kind `After`.
trait Kind {
    /// Without `ALL_REGIONS`, a step reaches only the main memory, which is faster.
    fn run<const ALL_REGIONS: bool, After: Kind>(
        steps: &[Threaded],
        cells: Window<'_>,
        runner: &mut Runner<'_, '_>,
    ) -> Next;
}

/// Stands for a next step of any kind, which is reached through its own function pointer.
struct Any;

impl Kind for Any {
    fn run<const ALL_REGIONS: bool, After: Kind>(
        steps: &[Threaded],
        cells: Window<'_>,
        runner: &mut Runner<'_, '_>,
    ) -> Next {
        enter(steps, cells, runner)
    }
}

/// A step that has failed has changed nothing, so it is tried again with all regions of
/// memory.
#[cold]
#[inline(never)]
fn try_again(steps: &[Threaded], cells: Window<'_>, runner: &mut Runner<'_, '_>) -> Next {
    code::<true, Any>(steps[0].step)(steps, cells, runner)
}

/// Makes a [`Kind`] of each arm. An arm evaluates to a [`Then`], or fails with an [`Exit`].
macro_rules! threaded {
    (|$steps:ident, $cells:ident, $runner:ident| $($name:ident { $($field:ident),* } => $work:expr,)*) => {
        fn code<const ALL_REGIONS: bool, After: Kind>(step: FusedStep) -> Code {
            match step {
                $(FusedStep::$name { .. } => $name::run::<ALL_REGIONS, After>,)*
            }
        }

        $(struct $name;

        impl Kind for $name {
            #[allow(unused_mut, reason = "not every step sets a register")]
            fn run<const ALL_REGIONS: bool, After: Kind>(
                $steps: &[Threaded],
                mut $cells: Window<'_>,
                $runner: &mut Runner<'_, '_>,
            ) -> Next {
                let [Threaded { step: FusedStep::$name { $($field),* }, .. }, _, ..] = *$steps else {
                    return NO_BLOCK;
                };
                let mut work = || -> Result<_, Exit> { Ok($work) };
                match work() {
                    Ok(then) => Then::go_on::<After>(then, &$steps[1..], $cells, $runner),
                    Err(exit) if ALL_REGIONS => $runner.stop(Stopped::Inside(exit)),
                    Err(_) => try_again($steps, $cells, $runner),
                }
            }
        })*
    };
}

threaded! {
    |steps, cells, run|

    Constant { to, value } => cells[to] = value,
    Offset { to, a, by } => cells[to] = cells[a].wrapping_add(by),
    Scale { to, a, by } => cells[to] = cells[a].wrapping_mul(by),
    Mask { to, a, with } => cells[to] = cells[a] & with,
    Add { to, a, b } => cells[to] = cells[a].wrapping_add(cells[b]),
    Sub { to, a, b } => cells[to] = cells[a].wrapping_sub(cells[b]),
    Mul { to, a, b } => cells[to] = cells[a].wrapping_mul(cells[b]),
    Binary { to, a, b, operation, exit } => cells[to] = operation.apply(cells[a], cells[b]).ok_or(exit)?,

    Fetch { to, at, offset, exit } => cells[to] = Cell::from_le_bytes(*run.bytes(cells[at], offset, ALL_REGIONS).ok_or(exit)?),
    FetchFixed { to, offset, exit } => cells[to] = Cell::from_le_bytes(*run.bytes(0, offset, ALL_REGIONS).ok_or(exit)?),
    FetchByte { to, at, offset, exit } => cells[to] = u8::from_le_bytes(*run.bytes(cells[at], offset, ALL_REGIONS).ok_or(exit)?).into(),
    Store { a, at, offset, exit } => *run.bytes(cells[at], offset, ALL_REGIONS).ok_or(exit)? = cells[a].to_le_bytes(),
    StoreFixed { a, offset, exit } => *run.bytes(0, offset, ALL_REGIONS).ok_or(exit)? = cells[a].to_le_bytes(),
    StoreByte { a, at, offset, exit } => *run.bytes(cells[at], offset, ALL_REGIONS).ok_or(exit)? = [cells[a] as u8],
    SetByte { byte, at, offset, exit } => *run.bytes(cells[at], offset, ALL_REGIONS).ok_or(exit)? = [byte],

    FromReturns { to, slot } => cells[to] = run.slots()[slot],
    ToReturns { slot, a, by } => run.slots()[slot] = cells[a].wrapping_add(by),
    SetReturns { slot, value } => run.slots()[slot] = value,
    Local { to, index, exit } => cells[to] = *run.local(index, exit)?,
    ToLocal { a, index, exit } => *run.local(index, exit)? = cells[a],

    Own { to } => cells[to] = run.host.pid().0,
    Parent { to } => cells[to] = run.host.parent().0,
    Link { to, a, b } => cells[to] = Heading::from_delta(cells[a], cells[b]).is_some_and(|way| run.host.linked(way)).into(),
    Random { to, a, b, exit } => cells[to] = expect(cells[a] <= cells[b], exit).map(|()| run.host.random(cells[a], cells[b]))?,

    ExpectZero { a, exit } => expect(cells[a] == 0, exit)?,
    IfLess { a, b, skip } => Skip(cells[a] < cells[b], skip),
    IfEqual { a, b, skip } => Skip(cells[a] == cells[b], skip),
    IfLessThan { a, n, skip } => Skip(cells[a] < n, skip),
    IfEqualTo { a, n, skip } => Skip(cells[a] == n, skip),

    Jump { to, change } => run.jump(to, change),
    Loop { slot, by, to, change } => run.count(slot, by.into(), to, change),
    LoopBy { slot, a, to, change } => run.count(slot, cells[a], to, change),
    Return { segment, offset, leaves } => run.return_to_caller(Address { segment, offset }, leaves),
    Leave { segment, offset, leaves } => run.leave(Address { segment, offset }, leaves, Stopped::Plain),
    Stub { segment, offset, leaves } => run.leave(Address { segment, offset }, leaves, Stopped::Stub(steps.len() as u32)),
    End {} => NO_BLOCK,
}

/// The result of a step, which decides where to go on: `()` for the next step, [`Skip`] for
/// a fork, and [`Next`] for another block.
trait Then {
    fn go_on<After: Kind>(
        self,
        rest: &[Threaded],
        cells: Window<'_>,
        runner: &mut Runner<'_, '_>,
    ) -> Next;
}

impl Then for () {
    fn go_on<After: Kind>(
        self,
        rest: &[Threaded],
        cells: Window<'_>,
        runner: &mut Runner<'_, '_>,
    ) -> Next {
        After::run::<false, Any>(rest, cells, runner)
    }
}

/// Whether a fork skips, and how far.
struct Skip(bool, u16);

impl Then for Skip {
    fn go_on<After: Kind>(
        self,
        rest: &[Threaded],
        cells: Window<'_>,
        runner: &mut Runner<'_, '_>,
    ) -> Next {
        match self {
            Skip(true, skip) => enter(rest.get(skip.into()..).unwrap_or_default(), cells, runner),
            Skip(false, _) => ().go_on::<After>(rest, cells, runner),
        }
    }
}

impl Then for Next {
    fn go_on<After: Kind>(self, _: &[Threaded], _: Window<'_>, _: &mut Runner<'_, '_>) -> Next {
        self
    }
}

impl Then for Option<Next> {
    fn go_on<After: Kind>(
        self,
        rest: &[Threaded],
        cells: Window<'_>,
        runner: &mut Runner<'_, '_>,
    ) -> Next {
        self.unwrap_or_else(|| enter(rest, cells, runner))
    }
}

fn expect(holds: bool, exit: Exit) -> Result<(), Exit> {
    if holds { Ok(()) } else { Err(exit) }
}

impl Runner<'_, '_> {
    fn slots(&mut self) -> Window<'_> {
        Window::at(self.returns, self.budget.returns_depth())
    }

    fn local(&mut self, index: u32, exit: Exit) -> Result<&mut Cell, Exit> {
        let below = &mut self.returns[..self.budget.returns_depth().into()];
        below
            .get_mut(self.locals.saturating_add(index) as usize)
            .ok_or(exit)
    }

    /// [`Memory::get`] for a fixed length, and an address that is counted from the base.
    fn bytes<const N: usize>(
        &mut self,
        at: Cell,
        offset: Cell,
        all_regions: bool,
    ) -> Option<&mut [u8; N]> {
        let offset = at.wrapping_add(offset);
        let found = match all_regions {
            true => self.memory.get(offset.wrapping_add(self.memory.base), N),
            false => self
                .memory
                .bytes
                .get_mut(usize::try_from(offset as u64).ok()?..),
        };
        found?.first_chunk_mut()
    }

    fn jump(&mut self, to: Target, change: Budget) -> Next {
        self.budget = self.budget.plus(change);
        to as Next
    }

    /// Counts the loop whose limit is in a slot, and jumps unless it is over.
    fn count(&mut self, slot: Slot, by: Cell, to: Target, change: Budget) -> Option<Next> {
        let at = usize::from(self.budget.returns_depth()) + usize::from(slot);
        let (limit, index) = (self.returns[at], self.returns[at + 1]);
        if crosses_limit(index, limit, by) {
            return None;
        }
        self.index = index.wrapping_add(by);
        self.returns[at + 1] = self.index;
        Some(self.jump(to, change))
    }

    fn return_to_caller(&mut self, exit: Address, leaves: Budget) -> Next {
        let popped = self.budget.plus(leaves).minus(Budget::new(0, 1, 0));
        if !popped.is_exceeded()
            && let Some(caller) = self
                .form
                .block_after(self.returns[usize::from(popped.returns_depth())])
            && let Some(head) = self.heads.get(caller as usize)
        {
            self.budget = popped.minus(head.needs);
            return caller as Next;
        }
        // The plain interpreter does the `EXIT` instead, so its tick is refunded.
        self.leave(exit, leaves.plus(Budget::new(0, 0, 1)), Stopped::Plain)
    }

    fn leave(&mut self, ip: Address, leaves: Budget, why: Stopped) -> Next {
        (*self.ip, self.budget) = (ip, self.budget.plus(leaves));
        self.stop(why)
    }

    fn stop(&mut self, why: Stopped) -> Next {
        self.stopped = why;
        NO_BLOCK
    }
}

/// The part of a stack that a block can name.
pub struct Window<'a>(pub &'a mut [Cell; REGISTERS]);

impl Window<'_> {
    pub fn at(stack: &mut Cells, bottom: u16) -> Window<'_> {
        let cells = stack[bottom.into()..].first_chunk_mut();
        Window(cells.expect("a stack has room for a window above its top"))
    }
}

impl Index<Register> for Window<'_> {
    type Output = Cell;

    fn index(&self, register: Register) -> &Cell {
        &self.0[usize::from(register)]
    }
}

impl IndexMut<Register> for Window<'_> {
    fn index_mut(&mut self, register: Register) -> &mut Cell {
        &mut self.0[usize::from(register)]
    }
}
