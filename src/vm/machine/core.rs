//! A VM's stacks and registers, and the copy of them that a stopped process keeps.

use std::cell;

use smallvec::SmallVec;

use super::fused::Cache;
use super::{Address, Cell, Fault, Resume, Stack, copy_of, to_usize};

/// The cells that `TRY` leaves on the return stack.
const CATCH_CELLS: usize = 4;

/// The stacks and registers that instructions work on.
#[derive(Clone, Debug)]
pub struct Core {
    pub data: Stack,
    pub returns: Stack<true>,
    pub ip: Address,
    /// The return stack's depth just above the innermost catch frame, or 0.
    pub catcher: u32,
    /// Where the running word's locals begin on the return stack.
    pub locals: u32,
    pub fused: Cache,
    /// The allocation that held the running agent's saved context. It is reused when the
    /// agent is next suspended.
    pub spare: Option<Box<Resume>>,
}

/// A saved [`Core`]. It takes only as much room as is in use on the stacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    pub data: SmallVec<[Cell; 4]>,
    pub returns: SmallVec<[Cell; 2]>,
    pub ip: Address,
    pub catcher: u32,
    pub locals: u32,
}

/// The state before an instruction, to go back to if it fails or has to wait.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    ip: Address,
    data: usize,
    returns: usize,
}

impl Default for Core {
    fn default() -> Core {
        Core {
            data: Stack::default(),
            returns: Stack::default(),
            ip: Address::root(0),
            catcher: 0,
            locals: 0,
            fused: Cache::default(),
            spare: None,
        }
    }
}

thread_local! {
    static SPARE: cell::Cell<Option<Box<Core>>> = const { cell::Cell::new(None) };
}

/// Holds the thread's core, and puts it back when dropped.
struct Borrowed(Option<Box<Core>>);

impl Drop for Borrowed {
    fn drop(&mut self) {
        SPARE.set(self.0.take());
    }
}

impl Core {
    /// Lends the thread's core for one slice. Processes take turns on it, as they do on the
    /// stacks of the chapter's VM, and save what they need before they return it.
    pub fn lend<T>(work: impl FnOnce(&mut Core) -> T) -> T {
        let mut borrowed = Borrowed(None);
        work(borrowed.0.insert(SPARE.take().unwrap_or_else(Core::fresh)))
    }

    #[cold]
    fn fresh() -> Box<Core> {
        Box::default()
    }

    /// Gets ready to run from `ip` with empty stacks.
    pub fn start(&mut self, ip: Address) {
        self.data.clear();
        self.unwind(ip);
    }

    /// Forgets every call in progress, and goes on at `ip`.
    pub fn unwind(&mut self, ip: Address) {
        self.returns.clear();
        self.ip = ip;
        self.catcher = 0;
        self.locals = 0;
    }

    #[inline(always)]
    pub fn save(&self) -> Context {
        Context {
            data: copy_of(self.data.cells()),
            returns: copy_of(self.returns.cells()),
            ip: self.ip,
            catcher: self.catcher,
            locals: self.locals,
        }
    }

    #[inline(always)]
    pub fn restore(&mut self, context: &Context) {
        self.data.set(&context.data);
        self.returns.set(&context.returns);
        self.ip = context.ip;
        self.catcher = context.catcher;
        self.locals = context.locals;
    }

    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            ip: self.ip,
            data: self.data.depth(),
            returns: self.returns.depth(),
        }
    }

    #[inline]
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.ip = checkpoint.ip;
        self.data.set_depth(checkpoint.data);
        self.returns.set_depth(checkpoint.returns);
    }

    #[inline]
    pub fn call(&mut self, entry: Address) -> Result<(), Fault> {
        self.returns.push(self.ip.to_cell())?;
        self.ip = entry;
        Ok(())
    }

    /// Returns to the caller. False if there is none.
    #[inline]
    pub fn exit(&mut self) -> Result<bool, Fault> {
        if self.returns.depth() == 0 {
            return Ok(false);
        }
        let cell = self.returns.pop()?;
        self.ip = Address::from_cell(cell).ok_or(Fault::BadReturn(cell))?;
        Ok(true)
    }

    /// Pushes a catch frame. A throw resumes after the `ENDTRY` at `ip`.
    pub(super) fn begin_try(&mut self) -> Result<(), Fault> {
        self.returns.give([
            self.ip.plus(1).to_cell(),
            self.locals.into(),
            self.data.depth() as Cell,
            self.catcher.into(),
        ])?;
        self.catcher = self.returns.depth() as u32;
        Ok(())
    }

    pub(super) fn end_try(&mut self) -> Result<(), Fault> {
        let [.., outer] = self.returns.take::<CATCH_CELLS>()?;
        self.data.push(0)?;
        self.catcher = outer as u32;
        Ok(())
    }

    /// Unwinds to the innermost `catch` with the fault's code. Returns the fault if there is
    /// no `catch`.
    pub fn throw(&mut self, fault: Fault) -> Result<(), Fault> {
        let frame = self.returns.cells().get(..self.catcher as usize);
        let Some(&[.., resume, locals, depth, outer]) = frame else {
            return Err(fault);
        };
        let Some(resume) = Address::from_cell(resume) else {
            return Err(fault);
        };
        self.returns.set_depth(self.catcher as usize - CATCH_CELLS);
        self.catcher = outer as u32;
        self.locals = locals as u32;
        self.ip = resume;

        // `catch` restores the depth. The gap is zeroed, since old cells there may be
        // another process's.
        while self.data.depth() < to_usize(depth) && self.data.push(0).is_ok() {}
        self.data.set_depth(to_usize(depth));
        self.data.push(fault.code())
    }
}
