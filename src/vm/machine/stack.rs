//! A stack of cells, with checks for both ends.

use std::fmt;

use super::{Cell, Fault, to_usize};
use crate::limits::STACK_CELLS;

/// Any `u16` depth plus any `u8` register plus one is below this, so the compiler drops the
/// bounds checks in the fused form.
const ROOM: usize = STACK_CELLS + 2 + u8::MAX as usize;
pub(super) type Cells = [Cell; ROOM];

/// The data stack, or with `RETURNS` the return stack.
///
/// Popping leaves the cells in place. So a failed instruction is undone by
/// restoring the depth, and a faulted process keeps its stacks intact.
#[derive(Clone)]
pub struct Stack<const RETURNS: bool = false> {
    cells: Box<Cells>,
    depth: u16,
}

impl<const RETURNS: bool> Default for Stack<RETURNS> {
    fn default() -> Self {
        let cells = vec![0; ROOM].into_boxed_slice();
        Stack {
            cells: cells.try_into().expect("the length was just given"),
            depth: 0,
        }
    }
}

impl<const RETURNS: bool> fmt::Debug for Stack<RETURNS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cells().fmt(f)
    }
}

impl<const RETURNS: bool> Stack<RETURNS> {
    fn underflow() -> Fault {
        if RETURNS {
            Fault::ReturnUnderflow
        } else {
            Fault::StackUnderflow
        }
    }

    fn overflow() -> Fault {
        if RETURNS {
            Fault::ReturnOverflow
        } else {
            Fault::StackOverflow
        }
    }

    #[inline]
    pub fn depth(&self) -> usize {
        self.depth.into()
    }

    /// Cuts the stack, or uncovers cells that were popped.
    #[inline]
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth.min(STACK_CELLS) as u16;
    }

    pub fn clear(&mut self) {
        self.depth = 0;
    }

    /// The cells, bottom first.
    pub fn cells(&self) -> &[Cell] {
        &self.cells[..self.depth()]
    }

    pub fn cells_mut(&mut self) -> &mut [Cell] {
        let depth = self.depth();
        &mut self.cells[..depth]
    }

    /// The whole array, whatever the depth.
    #[inline]
    pub(super) fn raw(&mut self) -> &mut Cells {
        &mut self.cells
    }

    /// Replaces the whole stack.
    pub fn set(&mut self, cells: &[Cell]) {
        self.set_depth(cells.len());
        let depth = self.depth();
        // For a few cells, this is faster than a call of `memcpy`.
        match *cells {
            [] => {}
            [a] => self.cells[0] = a,
            [a, b] => self.cells[..2].copy_from_slice(&[a, b]),
            [a, b, c] => self.cells[..3].copy_from_slice(&[a, b, c]),
            [a, b, c, d] => self.cells[..4].copy_from_slice(&[a, b, c, d]),
            _ => self.cells[..depth].copy_from_slice(&cells[..depth]),
        }
    }

    #[inline]
    pub fn push(&mut self, cell: Cell) -> Result<(), Fault> {
        let deeper = self.depth.checked_add(1).ok_or_else(Self::overflow)?;
        self.cells[self.depth()] = cell;
        self.depth = deeper;
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Result<Cell, Fault> {
        self.depth = self.depth.checked_sub(1).ok_or_else(Self::underflow)?;
        Ok(self.cells[self.depth()])
    }

    /// The cell that lies `below` cells under the top.
    #[inline]
    pub fn peek(&self, below: usize) -> Result<Cell, Fault> {
        let cell = self.cells().iter().nth_back(below);
        cell.copied().ok_or_else(Self::underflow)
    }

    /// Pops `count` cells and returns them, deepest first.
    #[inline]
    pub fn pop_slice(&mut self, count: usize) -> Result<&[Cell], Fault> {
        let depth = self.depth();
        let rest = depth.checked_sub(count).ok_or_else(Self::underflow)?;
        self.depth = rest as u16;
        Ok(&self.cells[rest..depth])
    }

    /// Pops `N` cells in the order of a stack comment: the top comes last.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<[Cell; N], Fault> {
        let cells = self.pop_slice(N)?;
        Ok(std::array::from_fn(|index| cells[index]))
    }

    /// Pushes cells in the order of a stack comment.
    #[inline]
    pub fn give(&mut self, cells: impl AsRef<[Cell]>) -> Result<(), Fault> {
        let cells = cells.as_ref();
        let (start, end) = (self.depth(), self.depth() + cells.len());
        if end > STACK_CELLS {
            return Err(Self::overflow());
        }
        self.cells[start..end].copy_from_slice(cells);
        self.depth = end as u16;
        Ok(())
    }

    /// Replaces the top `N` cells by what `change` makes of them.
    #[inline]
    pub fn apply<const N: usize, const M: usize>(
        &mut self,
        change: impl FnOnce([Cell; N]) -> [Cell; M],
    ) -> Result<(), Fault> {
        let taken = self.take()?;
        self.give(change(taken))
    }

    /// Pops a count, and then that many cells.
    pub fn pop_counted(&mut self) -> Result<&[Cell], Fault> {
        let count = self.pop_count()?;
        self.pop_slice(count)
    }

    /// Pops a number that must not be negative.
    pub fn pop_count(&mut self) -> Result<usize, Fault> {
        match self.pop()? {
            count @ 0.. => Ok(to_usize(count)),
            count => Err(Fault::argument(format!("{count} is not a count"))),
        }
    }

    /// Pops a double cell, whose high half is on top.
    pub fn pop_double(&mut self) -> Result<i128, Fault> {
        let [low, high] = self.take()?;
        Ok(i128::from(high) << 64 | i128::from(low as u64))
    }

    pub fn push_double(&mut self, double: i128) -> Result<(), Fault> {
        self.give([double as Cell, (double >> 64) as Cell])
    }
}
