//! The prompt's memory: which word owns which bytes, and which cells point somewhere.

use std::collections::{BTreeMap, BTreeSet};

use basement_forth::{Forth, NameToken, RegionId, Space};
use basement_vm::machine::{Address, CELL_BYTES, Cell, Op, Ref, Segment, Xt};

use super::outline::Outline;

/// The heap hands out multiples of this many bytes.
pub const GRAIN: usize = 16;

/// Fewer zeros than this in a row are written out.
const SHORTEST_GAP: usize = 4 * CELL_BYTES;

/// Fewer characters than this in a row are taken for a number.
const SHORTEST_TEXT: usize = 6;
const LONGEST_TEXT: usize = 64;

/// What a cell stands for, if its number would be another in another session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    Token(Xt),
    /// A name token, with its place among the entries.
    Name(usize),
    /// An address in the data space, with the last data field that begins at or before it.
    Data(Field),
    /// An address in the block that begins here.
    Block(Cell),
    /// Something that source cannot make, described for a message.
    Transient(&'static str),
}

/// A word's data, with all that was allotted after it up to the next word's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub row: Ref,
    pub start: Cell,
    /// It lies below the start if a negative `allot` has followed.
    pub end: Cell,
}

/// A piece of the heap, or a string that something points to. The export puts both on the heap.
#[derive(Debug)]
pub struct Block {
    pub bytes: Vec<u8>,
    pub is_string: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Zeros(usize),
    Cell(Cell),
    Text(&'a [u8]),
    Byte(u8),
}

impl Piece<'_> {
    pub fn size(self) -> usize {
        match self {
            Piece::Zeros(count) => count,
            Piece::Cell(_) => CELL_BYTES,
            Piece::Text(text) => text.len(),
            Piece::Byte(_) => 1,
        }
    }
}

#[derive(Debug)]
pub struct Memory<'a> {
    forth: &'a Forth,
    fields: BTreeMap<Cell, Field>,
    by_row: BTreeMap<Ref, Field>,
    pub blocks: BTreeMap<Cell, Block>,
}

pub fn cell_at(bytes: &[u8], offset: usize) -> Option<Cell> {
    Some(Cell::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

pub fn is_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\n' | b'\t')
}

fn zeros(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte == 0).count()
}

impl<'a> Memory<'a> {
    pub fn of(forth: &'a Forth, outline: &Outline) -> Memory<'a> {
        let mut memory = Memory {
            forth,
            fields: BTreeMap::new(),
            by_row: BTreeMap::new(),
            blocks: BTreeMap::new(),
        };
        let mut end = forth.space.here;
        for def in outline.items.iter().rev().filter_map(|item| item.def()) {
            let start = outline.role(def).data_field();
            if let Some(start) = start.filter(|&start| memory.is_allottable(start)) {
                let row = def.row;
                let field = Field { row, start, end };
                memory.fields.entry(start).or_insert(field);
                memory.by_row.insert(row, field);
                end = start;
            }
        }
        let heap = forth.space.region(RegionId::Heap);
        for (place, size) in forth.space.heap.pieces() {
            let bytes = heap.get(place..place + size).unwrap_or_default().to_vec();
            let block = Block {
                bytes,
                is_string: false,
            };
            memory
                .blocks
                .insert(RegionId::Heap.base() + place as Cell, block);
        }
        memory.find_strings();
        memory
    }

    fn is_allottable(&self, address: Cell) -> bool {
        let end = Space::BASE + self.forth.space.bytes.len() as Cell;
        (Space::USER_DATA..end).contains(&address)
    }

    pub fn field(&self, row: Ref) -> Option<Field> {
        self.by_row.get(&row).copied()
    }

    /// The bytes of the data space between two addresses.
    pub fn data(&self, start: Cell, end: Cell) -> &'a [u8] {
        let offset = |address: Cell| address.wrapping_sub(Space::BASE) as usize;
        let bytes = self.forth.space.bytes.get(offset(start)..offset(end));
        bytes.unwrap_or_default()
    }

    /// Makes a block of each string that a cell points to. A string literal in code has a
    /// known length. That of an interpreted string is taken to be the cell before or after
    /// its address, and else it reaches to the end of all such strings.
    fn find_strings(&mut self) {
        let (space, code) = (&self.forth.space, &self.forth.dictionary.user.code.body);
        let (strings, base) = (space.region(RegionId::Strings), RegionId::Strings.base());
        let (mut ends, mut in_code) = (BTreeMap::new(), BTreeSet::new());
        let mut search = |length: usize, cell: &dyn Fn(usize) -> Option<Cell>| {
            for (at, address) in (0..length).filter_map(|at| Some((at, cell(at)?))) {
                if let Some((Segment::ROOT, byte)) = Address::from_text(address) {
                    in_code.insert(byte / CELL_BYTES);
                }
                let start = usize::try_from(address.wrapping_sub(base)).ok();
                let Some(start) = start.filter(|&start| start <= strings.len()) else {
                    continue;
                };
                let lengths = [cell(at.wrapping_sub(1)), cell(at + 1)]
                    .into_iter()
                    .flatten();
                let lengths = lengths.filter_map(|length| usize::try_from(length).ok());
                let length = lengths.filter(|n| (1..=strings.len() - start).contains(n));
                let end = ends.entry(start).or_insert(start);
                *end = (*end).max(length.max().map_or(strings.len(), |n| start + n));
            }
        };
        for bytes in [
            self.data(Space::USER_DATA, space.here),
            space.region(RegionId::Heap),
        ] {
            search(bytes.len() / CELL_BYTES, &|at| {
                cell_at(bytes, at.checked_mul(CELL_BYTES)?)
            });
        }
        search(code.len(), &|at| match code.ops.get(at)? {
            Op::Val(value) => Some(*value),
            _ => None,
        });

        let mut ends = ends.into_iter().peekable();
        while let Some((start, mut end)) = ends.next() {
            while let Some((_, later)) = ends.next_if(|&(next, _)| next < end) {
                end = end.max(later);
            }
            self.add_string(base + start as Cell, strings[start..end].to_vec());
        }
        for (at, op) in code.ops.iter().enumerate() {
            if let Op::Str(length) = *op
                && let last = at + 1 + length as usize / CELL_BYTES
                && in_code.range(at + 1..=last).next().is_some()
                && let Some(text) = code.bytes((at + 1) * CELL_BYTES, length as usize)
            {
                self.add_string(Address::root(at as u32 + 1).to_text(), text);
            }
        }
    }

    fn add_string(&mut self, address: Cell, mut bytes: Vec<u8>) {
        bytes.resize(bytes.len().max(1).next_multiple_of(GRAIN), 0);
        let is_string = true;
        self.blocks.insert(address, Block { bytes, is_string });
    }

    pub fn reference(&self, cell: Cell) -> Option<Reference> {
        if cell < Space::USER_DATA {
            return None;
        }
        let dictionary = &self.forth.dictionary;
        if cell <= self.forth.space.here {
            return Some(Reference::Data(*self.fields.range(..=cell).next_back()?.1));
        }
        if let Some(xt) = Xt::from_cell(cell) {
            let row = dictionary.segments().row(xt).ok()?;
            return row.is_defined().then_some(Reference::Token(xt));
        }
        if let Some(token @ NameToken::Own(index)) = NameToken::from_cell(cell) {
            return dictionary
                .entry(token)
                .map(|_| Reference::Name(index as usize));
        }
        if let Some((&start, block)) = self.blocks.range(..=cell).next_back()
            && cell - start <= block.bytes.len() as Cell
        {
            return Some(Reference::Block(start));
        }
        let is_in = |id: RegionId| (0..1 << 24).contains(&(cell - id.base()));
        let mut files = self.forth.files.open.keys();
        Some(Reference::Transient(match () {
            () if is_in(RegionId::Lines) => "the address of a line of input",
            () if is_in(RegionId::Blocks) => "the address of a block's buffer",
            () if is_in(RegionId::Transient) => "the address of a word's name",
            () if files.any(|&file| file == cell) => "an open file",
            () if matches!(Address::from_text(cell), Some((Segment::GLOBAL, _))) => {
                "the address of a built-in word's text"
            }
            () => return None,
        }))
    }

    /// What the cell at an unaligned offset may point to. Bytes that straddle two small
    /// numbers often look like an address, and so one that begins with padding is not taken.
    pub fn unaligned(&self, bytes: &[u8], offset: usize) -> Option<(Cell, Reference)> {
        let cell = cell_at(bytes, offset)?;
        let in_first_cell = offset.wrapping_neg() % CELL_BYTES;
        (zeros(&bytes[offset..offset + in_first_cell]) < in_first_cell).then_some(())?;
        Some((cell, self.reference(cell)?))
    }

    /// The first unaligned cell that surely is a reference, and begins in the rest of the
    /// aligned cell that `offset` lies in.
    fn next_unaligned(&self, bytes: &[u8], offset: usize) -> Option<(usize, Cell)> {
        let rest = offset..(offset + 1).next_multiple_of(CELL_BYTES);
        rest.into_iter()
            .find_map(|at| match self.unaligned(bytes, at)? {
                (cell, Reference::Data(field)) if cell != field.start => None,
                (_, Reference::Transient(_)) => None,
                (cell, _) => Some((at, cell)),
            })
    }

    /// Splits bytes that begin at an aligned address into what is natural to write, from
    /// an offset on. Each piece comes with its offset.
    pub fn pieces<'b>(&self, bytes: &'b [u8], mut offset: usize) -> Vec<(usize, Piece<'b>)> {
        let mut pieces = Vec::new();
        while offset < bytes.len() {
            let piece = self.piece_at(bytes, offset);
            pieces.push((offset, piece));
            offset += piece.size();
        }
        pieces
    }

    fn piece_at<'b>(&self, bytes: &'b [u8], offset: usize) -> Piece<'b> {
        let is_reference =
            |at: usize| cell_at(bytes, at).is_some_and(|cell| self.reference(cell).is_some());
        let (rest, past) = (&bytes[offset..], offset % CELL_BYTES);
        if past == 0
            && is_reference(offset)
            && let Some(cell) = cell_at(bytes, offset)
        {
            return Piece::Cell(cell);
        }
        let gap = match zeros(rest) {
            all if all == rest.len() => all,
            some => some.saturating_sub((offset + some) % CELL_BYTES),
        };
        if gap >= SHORTEST_GAP || (gap > 0 && past > 0) {
            return Piece::Zeros(gap);
        }
        match self.next_unaligned(bytes, offset) {
            Some((at, cell)) if at == offset => return Piece::Cell(cell),
            Some(_) => return Piece::Byte(rest[0]),
            None => {}
        }
        let text_at = |start: usize| {
            let is_plain = |&at: &usize| {
                let starts_reference = match at % CELL_BYTES {
                    0 => is_reference(at),
                    _ => self.next_unaligned(bytes, at).is_some_and(|it| it.0 == at),
                };
                is_text(bytes[at]) && !starts_reference
            };
            let length = (start..bytes.len()).take(LONGEST_TEXT).take_while(is_plain);
            Some(&bytes[start..start + length.count()]).filter(|it| it.len() >= SHORTEST_TEXT)
        };
        match (text_at(offset), cell_at(bytes, offset)) {
            (Some(text), _) => Piece::Text(text),
            // The first byte of a counted string is a piece by itself.
            (None, Some(cell)) if past == 0 && text_at(offset + 1).is_none() => Piece::Cell(cell),
            (None, _) => Piece::Byte(rest[0]),
        }
    }
}
