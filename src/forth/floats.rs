//! The floating-point stack.
//!
//! The machine knows nothing of this stack, yet `throw` has to restore its depth. So before
//! the stack changes, its depth is recorded in each catch frame that has no record yet.

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault};

use super::{Done, Forth};

const OVERFLOW: i32 = -44;
const UNDERFLOW: i32 = -45;

/// A catch frame saves the 32-bit `locals` register in a cell. The depth plus one goes in
/// that cell's upper half.
const NOTE_SHIFT: u32 = 32;

#[derive(Clone, Debug)]
pub struct Floats {
    /// Bottom first.
    pub stack: Vec<f64>,
    /// The significant digits that are printed.
    pub precision: usize,
}

impl Default for Floats {
    fn default() -> Floats {
        Floats {
            stack: Vec::new(),
            precision: 15,
        }
    }
}

pub fn underflow() -> Fault {
    let cause = "floating-point stack underflow: a float is written with an `e`, as in 1.5e";
    Fault::new(UNDERFLOW, cause)
}

impl Forth {
    /// Pops `N` floats in the order of a stack comment.
    pub fn take_floats<const N: usize>(&mut self) -> Done<[f64; N]> {
        self.note_float_depth();
        let stack = &mut self.floats.stack;
        let taken = *stack.last_chunk().ok_or_else(underflow)?;
        stack.truncate(stack.len() - N);
        Ok(taken)
    }

    pub fn give_floats<const N: usize>(&mut self, floats: [f64; N]) -> Done {
        self.note_float_depth();
        if self.floats.stack.len() + N > limits::STACK_CELLS {
            let most = limits::STACK_CELLS;
            let cause = format!("floating-point stack overflow: more than {most} numbers");
            return Err(Fault::new(OVERFLOW, cause).into());
        }
        self.floats.stack.extend(floats);
        Ok(())
    }

    pub(super) fn compile_float(&mut self, float: f64) -> Done {
        self.compile_literal(float.to_bits() as Cell)?;
        self.compile_builtin("(bits>f)")
    }

    fn note_float_depth(&mut self) {
        let note = (self.floats.stack.len() as Cell + 1) << NOTE_SHIFT;
        let mut top = self.core.catcher as usize;
        while let Some([.., _, register, _, outer]) = self.core.returns.cells_mut().get_mut(..top)
            && *register >> NOTE_SHIFT == 0
        {
            *register |= note;
            top = *outer as u32 as usize;
        }
    }

    /// Gives the stack the depth that it had at the innermost `catch`.
    pub(super) fn unwind_floats(&mut self) {
        let top = self.core.catcher as usize;
        if let Some([.., _, register, _, _]) = self.core.returns.cells().get(..top)
            && let Ok(depth) = u16::try_from((register >> NOTE_SHIFT) - 1)
        {
            self.floats.stack.resize(depth.into(), 0.0);
        }
    }
}
