//! The memory that a process can address.

use super::Cell;

pub const CELL_BYTES: usize = size_of::<Cell>();

/// Where an agent's variables begin. It is far from the prompt's data space, so
/// that neither can take the other's address for one of its own.
pub const AGENT_BASE: Cell = 1 << 40;

/// The read-only cells behind `self @` and `parent @`.
pub const SELF_ADDRESS: Cell = AGENT_BASE - 32;
pub const PARENT_ADDRESS: Cell = AGENT_BASE - 24;

/// A further stretch of memory at an address of its own.
#[derive(Clone, Debug, Default)]
pub struct Region {
    pub base: Cell,
    pub bytes: Vec<u8>,
}

/// An agent's variables, or the prompt's data space and buffers.
#[derive(Debug)]
pub struct Memory<'a> {
    pub base: Cell,
    pub bytes: &'a mut [u8],
    pub regions: &'a mut [Region],
    /// The cell that holds the base for printing numbers; without one it is ten.
    pub radix_cell: Option<Cell>,
}

impl<'a> Memory<'a> {
    pub fn of_agent(bytes: &'a mut [u8]) -> Memory<'a> {
        Memory {
            base: AGENT_BASE,
            bytes,
            regions: &mut [],
            radix_cell: None,
        }
    }

    /// The bytes at an address, if all of them exist.
    #[inline]
    pub fn get(&mut self, address: Cell, length: usize) -> Option<&mut [u8]> {
        let (bytes, regions) = (&mut *self.bytes, &mut *self.regions);
        Memory {
            bytes,
            regions,
            ..*self
        }
        .into_bytes(address, length)
    }

    /// Like [`Memory::get`], for as long as the memory itself is borrowed.
    #[inline]
    pub fn into_bytes(self, address: Cell, length: usize) -> Option<&'a mut [u8]> {
        let mut regions = self.regions.iter_mut();
        within(self.bytes, self.base, address, length).or_else(|| {
            regions.find_map(|region| within(&mut region.bytes, region.base, address, length))
        })
    }
}

#[inline]
fn within(bytes: &mut [u8], base: Cell, address: Cell, length: usize) -> Option<&mut [u8]> {
    let start = usize::try_from(address.wrapping_sub(base)).ok()?;
    bytes.get_mut(start..)?.get_mut(..length)
}
