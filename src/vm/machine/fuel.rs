//! Fuel: how much an interpreter may do before it has to return.

/// Units of effort, each about one cell copied, after which a slice ends early.
const MOST_EFFORT: usize = 1 << 18;

/// A budget of instructions for one slice of running.
///
/// Some instructions, such as `FILL`, take far more real time than their one tick. They
/// report that as effort, and enough effort ends the slice early, so that the front end
/// stays responsive. Where a slice ends never changes a run, so programs cannot see effort.
#[derive(Clone, Debug)]
pub struct Fuel {
    given: u64,
    left: u64,
    effort: usize,
    /// Whether effort is charged as instructions, instead of ending the slice.
    unsliced: bool,
}

impl Fuel {
    pub fn new(instructions: u64) -> Fuel {
        Fuel {
            given: instructions,
            left: instructions,
            effort: 0,
            unsliced: false,
        }
    }

    /// Fuel for work that cannot be paused and resumed, such as a breakpoint's condition.
    pub fn unsliced(instructions: u64) -> Fuel {
        Fuel {
            unsliced: true,
            ..Fuel::new(instructions)
        }
    }

    /// Pays for one instruction, if there is fuel for it.
    #[inline]
    pub fn take(&mut self) -> bool {
        let Some(left) = self.left.checked_sub(1) else {
            return false;
        };
        self.left = left;
        true
    }

    /// Pays for several instructions, or for as many as there is fuel for.
    #[inline]
    pub fn spend(&mut self, instructions: u64) {
        self.left = self.left.saturating_sub(instructions);
    }

    #[inline]
    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn used(&self) -> u64 {
        self.given - self.left
    }

    pub fn effort(&self) -> usize {
        self.effort
    }

    /// Records work that takes real time but no virtual time.
    #[inline]
    pub fn add_effort(&mut self, effort: usize) {
        if self.unsliced {
            return self.spend(effort as u64);
        }
        self.effort = self.effort.saturating_add(effort);
        if self.effort > MOST_EFFORT {
            self.end_slice();
        }
    }

    /// Records the building of an index. Whether one has to be built is no part of a run, so this
    /// is never charged as instructions.
    pub(crate) fn add_indexing_effort(&mut self, effort: usize) {
        if !self.unsliced {
            self.add_effort(effort);
        }
    }

    /// Gives up the fuel that is left, without counting it as used.
    #[inline]
    pub fn end_slice(&mut self) {
        self.given -= self.left;
        self.left = 0;
    }
}
