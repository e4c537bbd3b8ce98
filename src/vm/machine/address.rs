//! Places in code, and how they are written as cells.
//!
//! Return addresses, execution tokens and the addresses of string literals
//! carry a tag, so that a plain number is not mistaken for one. They name their
//! frame relative to the process, so they stay right when it forks or moves.

use std::fmt;
use std::num::TryFromIntError;

use super::Cell;

const TAG_SHIFT: u32 = 44;
const RETURN_TAG: Cell = 2;
const XT_TAG: Cell = 3;
const TEXT_TAG: Cell = 4;

/// The number of a row in a LUT, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref(pub u32);

impl Ref {
    pub fn at(index: usize) -> Ref {
        Ref(index as u32 + 1)
    }

    /// The row's position. Row 0 does not exist, and lies past every LUT's end.
    pub fn index(self) -> usize {
        (self.0 as usize).wrapping_sub(1)
    }
}

impl From<Ref> for Cell {
    fn from(row: Ref) -> Cell {
        row.0.into()
    }
}

impl TryFrom<Cell> for Ref {
    type Error = TryFromIntError;

    fn try_from(cell: Cell) -> Result<Ref, TryFromIntError> {
        u32::try_from(cell).map(Ref)
    }
}

impl fmt::Display for Ref {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// One of the frames that a process can run in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Segment(pub u8);

impl Segment {
    /// The global dictionary for an agent; the built-in words for the prompt.
    pub const GLOBAL: Segment = Segment(0);
    /// The process's own frame.
    pub const ROOT: Segment = Segment(1);

    /// A side frame: one that was replaced while the process was still running in it.
    pub fn side(index: usize) -> Segment {
        Segment(index as u8 + 2)
    }

    /// The segment whose LUT the code in this one uses. A side frame uses the root's.
    pub fn binder(self) -> Segment {
        Segment(self.0.min(Segment::ROOT.0))
    }
}

fn tagged(tag: Cell, segment: Segment, low: u32) -> Cell {
    tag << TAG_SHIFT | Cell::from(segment.0) << 32 | Cell::from(low)
}

fn untagged(tag: Cell, cell: Cell) -> Option<(Segment, u32)> {
    let (segment, low) = (Segment((cell >> 32) as u8), cell as u32);
    (tagged(tag, segment, low) == cell).then_some((segment, low))
}

/// Where an instruction is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub segment: Segment,
    pub offset: u32,
}

impl Address {
    pub fn root(offset: u32) -> Address {
        Address {
            segment: Segment::ROOT,
            offset,
        }
    }

    pub fn plus(self, distance: i32) -> Address {
        Address {
            offset: self.offset.wrapping_add_signed(distance),
            ..self
        }
    }

    /// This address as it lies on the return stack.
    pub fn to_cell(self) -> Cell {
        tagged(RETURN_TAG, self.segment, self.offset)
    }

    pub fn from_cell(cell: Cell) -> Option<Address> {
        untagged(RETURN_TAG, cell).map(|(segment, offset)| Address { segment, offset })
    }

    /// The byte address at which the code word here can be read.
    pub fn to_text(self) -> Cell {
        tagged(TEXT_TAG, self.segment, self.offset.wrapping_mul(8))
    }

    /// The segment and the byte offset that an address inside code stands for.
    pub fn from_text(cell: Cell) -> Option<(Segment, usize)> {
        untagged(TEXT_TAG, cell).map(|(segment, byte)| (segment, byte as usize))
    }

    /// Points a return address or text address into another segment.
    pub fn rebase(cell: Cell, from: Segment, to: Segment) -> Cell {
        for tag in [RETURN_TAG, TEXT_TAG] {
            if untagged(tag, cell).is_some_and(|(segment, _)| segment == from) {
                return tagged(tag, to, cell as u32);
            }
        }
        cell
    }
}

/// An execution token: a row of the root frame's LUT or of the global one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Xt {
    pub segment: Segment,
    pub row: Ref,
}

impl Xt {
    pub fn root(row: Ref) -> Xt {
        Xt {
            segment: Segment::ROOT,
            row,
        }
    }

    pub fn global(row: Ref) -> Xt {
        Xt {
            segment: Segment::GLOBAL,
            row,
        }
    }

    pub fn to_cell(self) -> Cell {
        tagged(XT_TAG, self.segment, self.row.0)
    }

    #[inline]
    pub fn from_cell(cell: Cell) -> Option<Xt> {
        let (segment, row) = untagged(XT_TAG, cell)?;
        let row = Ref(row);
        (segment == segment.binder()).then_some(Xt { segment, row })
    }
}
