//! The depths of both stacks and the fuel, packed so that one subtraction checks all.

/// Sixteen bits for the data stack's depth, sixteen for the return stack's, and the
/// rest for fuel. The top bit of each is set when it has gone below zero. It is also
/// set for a stack that is over half full, on which no block is begun, so that
/// nothing in a block can overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gauges(pub u64);

const ALARMS: u64 = 1 << 15 | 1 << 31 | 1 << 63;

impl Gauges {
    pub const MOST_FUEL: u64 = 1 << 30;
    /// A need that can never be met.
    pub const TOO_MUCH: Gauges = Gauges::new(0, 0, Gauges::MOST_FUEL + 1);

    pub const fn new(depth: usize, returns_depth: usize, fuel: u64) -> Gauges {
        Gauges(depth as u64 | (returns_depth as u64) << 16 | fuel << 32)
    }

    #[inline(always)]
    pub fn depth(self) -> u16 {
        self.0 as u16
    }

    #[inline(always)]
    pub fn returns_depth(self) -> u16 {
        (self.0 >> 16) as u16
    }

    pub fn fuel(self) -> u64 {
        self.0 >> 32
    }

    /// What is left once a need has been met, if it can be.
    #[inline(always)]
    pub fn after(self, need: Gauges) -> Option<Gauges> {
        let left = self.minus(need);
        (left.0 & ALARMS == 0).then_some(left)
    }

    #[inline(always)]
    pub fn minus(self, other: Gauges) -> Gauges {
        Gauges(self.0.wrapping_sub(other.0))
    }

    #[inline(always)]
    pub fn plus(self, other: Gauges) -> Gauges {
        Gauges(self.0.wrapping_add(other.0))
    }
}
