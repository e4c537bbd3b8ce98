//! The prompt's memory: system variables, data space, the heap and buffers.

use basement_vm::limits;
use basement_vm::machine::{CELL_BYTES, Cell, Fault, Memory, Region, to_usize};

use super::Heap;

/// How much memory past `here` can be used without being allotted.
const SLACK_BYTES: usize = 4096;

const ALLOCATE_FAILED: i32 = -59;
const FREE_FAILED: i32 = -60;
const RESIZE_FAILED: i32 = -61;

/// The regions besides the data space, in the order in which they are searched.
#[derive(Clone, Copy, Debug)]
pub enum RegionId {
    Heap,
    /// The strings that were made while interpreting.
    Strings,
    /// The lines being interpreted, one after another.
    Lines,
    Blocks,
    /// The last result of a word like `name>string`.
    Transient,
}

impl RegionId {
    const ALL: [RegionId; 5] = [
        RegionId::Heap,
        RegionId::Strings,
        RegionId::Lines,
        RegionId::Blocks,
        RegionId::Transient,
    ];

    /// Programs keep these addresses in images, so they are fixed for good.
    pub const fn base(self) -> Cell {
        (2 + self as Cell) << 40
    }
}

#[derive(Clone, Debug)]
pub struct Space {
    /// From [`Space::BASE`] to a little past `here`.
    pub bytes: Vec<u8>,
    pub here: Cell,
    pub regions: [Region; RegionId::ALL.len()],
    pub heap: Heap,
    /// Where the next string goes in its region.
    pub next_string: usize,
    /// Work that built-in words have done since it was last charged.
    pub effort: usize,
    /// The [`Space::size`] past which the process would take too much memory, if it is guarded.
    pub ceiling: Option<usize>,
}

/// Programs keep these addresses in images, so they are fixed for good.
impl Space {
    /// The lowest address. Small numbers are no addresses, so `0 @` is a fault.
    pub const BASE: Cell = 1 << 16;
    pub const RADIX: Cell = Space::BASE;
    pub const STATE: Cell = Space::BASE + 8;
    pub const TO_IN: Cell = Space::BASE + 16;
    pub const BLOCK: Cell = Space::BASE + 24;
    /// Where the prelude's variables and buffers begin.
    pub const SYSTEM_DATA: Cell = Space::BASE + 64;
    /// Where the programmer's data space begins.
    pub const USER_DATA: Cell = 1 << 17;
}

impl Default for Space {
    fn default() -> Space {
        let region = |id: RegionId| Region {
            base: id.base(),
            bytes: Vec::new(),
        };
        let mut space = Space {
            bytes: vec![0; (Space::USER_DATA - Space::BASE) as usize + SLACK_BYTES],
            here: Space::SYSTEM_DATA,
            regions: RegionId::ALL.map(region),
            heap: Heap::default(),
            next_string: 0,
            effort: 0,
            ceiling: None,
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
            regions: &mut self.regions,
            radix_cell: Some(Space::RADIX),
        }
    }

    /// The bytes of the data space and of all regions.
    pub fn size(&self) -> usize {
        let regions = self.regions.iter().map(|region| region.bytes.len());
        self.bytes.len() + regions.sum::<usize>()
    }

    /// Fails with the throw code `failure` if so many bytes more would pass the ceiling.
    fn check_growth(&self, more: usize, failure: i32) -> Result<(), Fault> {
        if more > 0 && self.ceiling.is_some_and(|most| self.size() + more > most) {
            let cause = format!("{more} bytes more would pass the limit on the process's memory");
            return Err(Fault::new(failure, cause));
        }
        Ok(())
    }

    pub fn region(&self, id: RegionId) -> &[u8] {
        &self.regions[id as usize].bytes
    }

    pub fn region_mut(&mut self, id: RegionId) -> &mut Vec<u8> {
        &mut self.regions[id as usize].bytes
    }

    pub fn bytes_mut(&mut self, address: Cell, length: usize) -> Result<&mut [u8], Fault> {
        if length == 0 {
            return Ok(&mut []);
        }
        self.effort += length.min(limits::HEAP_BYTES) / CELL_BYTES;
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

    /// Restores the data of an earlier copy. The input stays as it is.
    pub fn restore_data(&mut self, earlier: Space) {
        let (position, block) = (self.get(Space::TO_IN), self.get(Space::BLOCK));
        let lines = std::mem::take(self.region_mut(RegionId::Lines));
        *self = earlier;
        *self.region_mut(RegionId::Lines) = lines;
        self.set(Space::TO_IN, position);
        self.set(Space::BLOCK, block);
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
        let needed = (self.here + bytes - Space::BASE) as usize + SLACK_BYTES;
        if let more @ 1.. = needed.saturating_sub(self.bytes.len()) {
            self.check_growth(more, Fault::DICTIONARY_FULL)?;
            self.effort += more / CELL_BYTES;
            resize(&mut self.bytes, needed);
        }
        self.here += bytes;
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

    /// Copies a string after the last one. When all room is used, it starts over.
    pub fn keep_string(&mut self, text: &[u8]) -> Result<Cell, Fault> {
        if text.len() > limits::STRING_BYTES {
            let mebibytes = limits::STRING_BYTES >> 20;
            let cause = format!("an interpreted string holds at most {mebibytes} MiB");
            return Err(Fault::new(Fault::STRING_OVERFLOW, cause));
        }
        let fits = self.next_string + text.len() <= limits::STRING_BYTES;
        let start = if fits { self.next_string } else { 0 };
        let end = start + text.len();
        let strings = self.region_mut(RegionId::Strings);
        strings.resize(strings.len().max(end), 0);
        strings[start..end].copy_from_slice(text);
        self.next_string = end;
        Ok(RegionId::Strings.base() + start as Cell)
    }

    /// Puts a line in the input buffers at `offset`, in place of all after it.
    pub(super) fn set_line(&mut self, offset: usize, line: &[u8]) -> Cell {
        let lines = self.region_mut(RegionId::Lines);
        lines.resize(offset, 0);
        lines.extend(line);
        RegionId::Lines.base() + offset as Cell
    }

    pub(super) fn lines_end(&self) -> usize {
        self.region(RegionId::Lines).len()
    }

    pub(super) fn release_lines(&mut self, offset: usize) {
        self.region_mut(RegionId::Lines).truncate(offset);
    }
}

/// The heap. Its region ends with the last piece in use.
impl Space {
    pub fn allocate(&mut self, bytes: Cell) -> Result<Cell, Fault> {
        Ok(RegionId::Heap.base() + self.new_piece(bytes, ALLOCATE_FAILED)? as Cell)
    }

    fn new_piece(&mut self, bytes: Cell, failure: i32) -> Result<usize, Fault> {
        let place = self.heap.allocate(to_usize(bytes));
        let place = place.ok_or_else(|| heap_is_full(failure, bytes))?;
        let checked = self.check_growth(self.heap_growth(), failure);
        checked.inspect_err(|_| _ = self.heap.free(place))?;
        self.fit_heap();
        Ok(place)
    }

    /// How far the pieces in use reach beyond the region.
    fn heap_growth(&self) -> usize {
        let length = self.region(RegionId::Heap).len();
        self.heap.end().saturating_sub(length)
    }

    pub fn free(&mut self, address: Cell) -> Result<(), Fault> {
        let (place, _) = self.piece(address, FREE_FAILED)?;
        self.heap.free(place);
        self.fit_heap();
        Ok(())
    }

    pub fn resize(&mut self, address: Cell, bytes: Cell) -> Result<Cell, Fault> {
        let (old, size) = self.piece(address, RESIZE_FAILED)?;
        if self.heap.resize_in_place(old, to_usize(bytes)).is_some() {
            let checked = self.check_growth(self.heap_growth(), RESIZE_FAILED);
            checked.inspect_err(|_| _ = self.heap.resize_in_place(old, size))?;
            self.fit_heap();
            return Ok(address);
        }
        let new = self.new_piece(bytes, RESIZE_FAILED)?;
        self.region_mut(RegionId::Heap)
            .copy_within(old..old + size, new);
        self.effort += size / CELL_BYTES;
        self.free(address)?;
        Ok(RegionId::Heap.base() + new as Cell)
    }

    /// The place and the size of the piece that begins at an address.
    fn piece(&self, address: Cell, failure: i32) -> Result<(usize, usize), Fault> {
        let place = to_usize(address.wrapping_sub(RegionId::Heap.base()));
        let cause = || format!("address {address} is not from `allocate`, or has been freed");
        let size = self.heap.size_at(place);
        Ok((place, size.ok_or_else(|| Fault::new(failure, cause()))?))
    }

    fn fit_heap(&mut self) {
        let end = self.heap.end();
        self.effort += self.heap_growth() / CELL_BYTES;
        resize(self.region_mut(RegionId::Heap), end);
    }
}

/// Large growth allocates zeroed memory, which the system provides only once it is touched.
fn resize(bytes: &mut Vec<u8>, length: usize) {
    const LARGE: usize = 1 << 20;
    if length < 2 * bytes.len().max(LARGE) {
        return bytes.resize(length, 0);
    }
    let old = std::mem::replace(bytes, vec![0; length]);
    bytes[..old.len()].copy_from_slice(&old);
}

fn heap_is_full(code: i32, bytes: Cell) -> Fault {
    let (mebibytes, pieces) = (limits::HEAP_BYTES >> 20, limits::HEAP_PIECES);
    let limit = format!("it holds {mebibytes} MiB, in at most {pieces} pieces");
    Fault::new(
        code,
        format!("the heap has no room for {} bytes: {limit}", bytes as u64),
    )
}
