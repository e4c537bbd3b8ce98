//! What a block can draw on: the depths of both stacks, and the fuel. They are packed into
//! one word, so that one subtraction and one test check all three.

/// Bits 0 to 15 hold the data stack's depth, bits 16 to 31 the return stack's, and the rest
/// the fuel. The top bit of a field is set when the field has gone below zero. It is also
/// set for a stack that is over half full. No block is entered then, so no step needs to
/// check for overflow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Budget(pub u64);

const EXCEEDED: u64 = 1 << 15 | 1 << 31 | 1 << 63;

impl Budget {
    pub const MOST_FUEL: u64 = 1 << 30;

    pub const fn new(depth: usize, returns_depth: usize, fuel: u64) -> Budget {
        Budget(depth as u64 | (returns_depth as u64) << 16 | fuel << 32)
    }

    pub fn depth(self) -> u16 {
        self.0 as u16
    }

    pub fn returns_depth(self) -> u16 {
        (self.0 >> 16) as u16
    }

    pub fn fuel(self) -> u64 {
        self.0 >> 32
    }

    /// Whether more has been taken than there was, or a stack is over half full.
    pub fn is_exceeded(self) -> bool {
        self.0 & EXCEEDED != 0
    }

    pub fn minus(self, other: Budget) -> Budget {
        Budget(self.0.wrapping_sub(other.0))
    }

    pub fn plus(self, other: Budget) -> Budget {
        Budget(self.0.wrapping_add(other.0))
    }
}
