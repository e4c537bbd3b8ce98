//! Random numbers that are the same on every machine.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng as _;

use super::Position;
use crate::machine::Cell;

/// A generator that is fully described by its seed, its stream and how many
/// numbers it has given.
#[derive(Clone, Debug)]
pub struct Rng {
    generator: Pcg32,
    drawn: u64,
}

impl Rng {
    pub fn new(seed: u64, stream: u64) -> Rng {
        // Neighbouring seeds and streams give related sequences unless they are mixed.
        let mut mixer = Pcg32::new(seed, stream);
        mixer.advance(stream);
        Rng {
            generator: Pcg32::new(mixer.next_u64(), stream),
            drawn: 0,
        }
    }

    pub(crate) fn of_node(seed: u64, position: Position) -> Rng {
        Rng::new(
            seed,
            1 + (u64::from(position.y) << 32 | u64::from(position.x)),
        )
    }

    pub fn drawn(&self) -> u64 {
        self.drawn
    }

    /// Jumps over `draws` numbers.
    pub fn skip(&mut self, draws: u64) {
        self.drawn = self.drawn.wrapping_add(draws);
        self.generator.advance(draws.wrapping_mul(2));
    }

    /// A number from `min` to `max`, both included.
    pub fn between(&mut self, min: Cell, max: Cell) -> Cell {
        self.drawn = self.drawn.wrapping_add(1);
        let choices = u128::from(max.abs_diff(min)) + 1;
        let offset = (u128::from(self.generator.next_u64()) * choices) >> 64;
        min.wrapping_add(offset as Cell)
    }

    /// A number below `bound`, which is from 1 to `Cell::MAX`.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.between(0, bound as Cell - 1) as u64
    }
}
