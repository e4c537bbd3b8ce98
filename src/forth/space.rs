//! The prompt's memory: system variables, data space and input buffers.

use crate::limits;
use crate::machine::{CELL_BYTES, Cell, Fault, Memory, Region};

/// How much memory past `here` can be used without being allotted.
const SLACK_BYTES: usize = 4096;

/// How many interpreted strings can be in use at once.
const STRING_BUFFERS: usize = 8;

#[derive(Clone, Debug)]
pub struct Space {
    /// From [`Space::BASE`] to a little past `here`.
    pub bytes: Vec<u8>,
    pub here: Cell,
    /// The lines being interpreted, one after another; then the buffers for
    /// strings that are interpreted.
    pub annex: Vec<Region>,
    /// Which of those buffers was filled last.
    pub last_string: usize,
    /// Work that built-in words have done since it was last charged.
    pub(super) effort: usize,
}

/// Programs keep these addresses in images, so they are fixed for good.
impl Space {
    /// The lowest address. Small numbers are no addresses, so `0 @` is a fault.
    pub const BASE: Cell = 1 << 16;
    pub const RADIX: Cell = Space::BASE;
    pub const STATE: Cell = Space::BASE + 8;
    pub const TO_IN: Cell = Space::BASE + 16;
    /// Where the prelude's variables and buffers begin.
    pub const SYSTEM_DATA: Cell = Space::BASE + 64;
    /// Where the programmer's data space begins.
    pub const USER_DATA: Cell = 1 << 17;
    const LINES: Cell = 3 << 40;
}

impl Default for Space {
    fn default() -> Space {
        let region = |index: usize| Region {
            base: Space::LINES + ((index as Cell) << 32),
            bytes: Vec::new(),
        };
        let mut space = Space {
            bytes: vec![0; (Space::USER_DATA - Space::BASE) as usize + SLACK_BYTES],
            here: Space::SYSTEM_DATA,
            annex: (0..=STRING_BUFFERS).map(region).collect(),
            last_string: 0,
            effort: 0,
        };
        space.set(Space::RADIX, 10);
        space
    }
}

impl Space {
    pub fn memory(&mut self) -> Memory<'_> {
        Memory {
            base: Space::BASE,
            bytes: &mut self.bytes,
            annex: &mut self.annex,
            radix_cell: Some(Space::RADIX),
        }
    }

    pub fn bytes_mut(&mut self, address: Cell, length: usize) -> Result<&mut [u8], Fault> {
        if length == 0 {
            return Ok(&mut []);
        }
        self.effort = self.effort.saturating_add(length / CELL_BYTES);
        self.memory()
            .into_bytes(address, length)
            .ok_or(Fault::BadAddress(address))
    }

    pub fn write(&mut self, address: Cell, bytes: &[u8]) -> Result<(), Fault> {
        self.bytes_mut(address, bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    /// The cell at an address in the data space.
    pub fn cell(&self, address: Cell) -> Option<Cell> {
        let start = usize::try_from(address.checked_sub(Space::BASE)?).ok()?;
        Some(Cell::from_le_bytes(
            *self.bytes.get(start..)?.first_chunk()?,
        ))
    }

    /// Takes back the data of an earlier copy. The input stays as it is.
    pub fn restore_data(&mut self, earlier: Space) {
        let (position, lines) = (self.get(Space::TO_IN), std::mem::take(&mut self.annex[0]));
        *self = earlier;
        self.annex[0] = lines;
        self.set(Space::TO_IN, position);
    }

    /// Reads one of the fixed system variables.
    pub fn get(&self, variable: Cell) -> Cell {
        let (cells, _) = self.bytes.as_chunks();
        Cell::from_le_bytes(cells[(variable - Space::BASE) as usize / CELL_BYTES])
    }

    pub fn set(&mut self, variable: Cell, value: Cell) {
        let (cells, _) = self.bytes.as_chunks_mut();
        cells[(variable - Space::BASE) as usize / CELL_BYTES] = value.to_le_bytes();
    }

    pub fn radix(&self) -> u32 {
        u32::try_from(self.get(Space::RADIX)).unwrap_or(0)
    }

    pub fn unused(&self) -> Cell {
        Space::USER_DATA + limits::DATA_BYTES as Cell - self.here
    }

    /// Moves `here`, in either direction.
    pub fn allot(&mut self, bytes: Cell) -> Result<(), Fault> {
        if bytes > self.unused() {
            let mebibytes = limits::DATA_BYTES >> 20;
            let cause = format!("the data space is full: it holds {mebibytes} MiB");
            return Err(Fault::new(Fault::DICTIONARY_FULL, cause));
        }
        if bytes < self.here.min(Space::USER_DATA) - self.here {
            return Err(Fault::argument(
                "that gives back more data space than was allotted",
            ));
        }
        self.here += bytes;
        let needed = (self.here - Space::BASE) as usize + SLACK_BYTES;
        if let more @ 1.. = needed.saturating_sub(self.bytes.len()) {
            self.effort += more / CELL_BYTES;
            self.bytes.resize(needed, 0);
        }
        Ok(())
    }

    pub fn align(&mut self) -> Result<(), Fault> {
        self.allot(self.here.wrapping_neg().rem_euclid(CELL_BYTES as Cell))
    }

    /// Appends a cell to the data space.
    pub fn comma(&mut self, cell: Cell) -> Result<(), Fault> {
        let address = self.here;
        self.allot(CELL_BYTES as Cell)?;
        self.write(address, &cell.to_le_bytes())
    }

    /// Copies a string into the buffer that has gone unused for longest.
    pub fn keep_briefly(&mut self, text: &[u8]) -> Cell {
        self.last_string = self.last_string % STRING_BUFFERS + 1;
        let buffer = &mut self.annex[self.last_string];
        buffer.bytes = text.to_vec();
        buffer.base
    }

    /// Puts a line in the input buffers at `offset`, in place of all after it.
    pub(super) fn set_line(&mut self, offset: usize, line: &[u8]) -> Cell {
        let lines = &mut self.annex[0].bytes;
        lines.resize(offset, 0);
        lines.extend(line);
        Space::LINES + offset as Cell
    }

    pub(super) fn lines_end(&self) -> usize {
        self.annex[0].bytes.len()
    }

    pub(super) fn release_lines(&mut self, offset: usize) {
        self.annex[0].bytes.truncate(offset);
    }
}
