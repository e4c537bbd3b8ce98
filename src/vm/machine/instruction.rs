//! What a row of the instruction table says, and the coding of an instruction as a cell.
//!
//! A code word is as wide as a cell. If its top bit is set, the other 63 are a
//! value. Otherwise its low byte is the opcode and two operands follow.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::{Cell, Op, Ref, group};

const VALUE_BIT: Cell = Cell::MIN;
const OPERAND_BITS: [Range<u32>; 2] = [8..36, 36..63];

/// One row of the instruction table.
#[derive(Debug)]
pub struct Instruction {
    pub opcode: u8,
    pub operands: &'static [Operand],
    pub properties: &'static [Property],
    pub mnemonic: &'static str,
    pub effect: &'static str,
    pub meaning: &'static str,
}

impl Instruction {
    pub(super) const VAL: Instruction = Instruction {
        opcode: 0,
        operands: &[],
        properties: &[],
        mnemonic: "VAL",
        effect: "( -- n )",
        meaning: "Push a value",
    };

    pub(super) const DATA: Instruction = Instruction {
        mnemonic: "DATA",
        effect: "( -- )",
        meaning: "Data inside a frame; running it is a fault",
        ..Instruction::VAL
    };
}

/// What an operand means. The alias of the same name, below, is its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A row of the LUT of the frame that the instruction is in.
    Row,
    /// A row of the global dictionary.
    GlobalRow,
    /// How far to jump, counted from the instruction itself.
    Distance,
    /// The value of a true flag: 1 for agents, -1 at the prompt.
    Truth,
    /// The length of the body that follows. With a `Row`, the body defines that row.
    Words,
    /// The length of the text that follows.
    TextBytes,
    /// The length of a dynamic block, negative if the block is enabled.
    BlockWords,
    /// A number that only the instruction itself has to understand.
    Number,
}

pub(super) type Row = Ref;
pub(super) type GlobalRow = Ref;
pub(super) type Distance = i32;
pub(super) type Truth = i8;
pub(super) type Words = u32;
pub(super) type TextBytes = u32;
pub(super) type BlockWords = i32;
pub(super) type Number = u32;

/// What the debugger has to know of an instruction, so that it misses no breakpoint or watch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// It can enter a word or an activity.
    Calls,
    /// It can lead to code that cannot be found by reading the frame.
    Indirect,
    /// It can add a tuple to the tuple space, or remove one. `KILL` can, since a process
    /// gives back a tuple that it was handed and has not yet seen.
    MovesTuples,
}

impl Op {
    /// The code that pushes a number: a value, extended if it needs all 64 bits.
    pub fn literal(value: Cell) -> SmallVec<[Op; 2]> {
        let narrowed = (value << 1) >> 1;
        if narrowed == value {
            smallvec![Op::Val(value)]
        } else {
            smallvec![Op::Val(narrowed), Op::Sign]
        }
    }

    pub fn encode(self) -> Cell {
        match self {
            Op::Val(value) => value | VALUE_BIT,
            Op::Data(cell) => cell,
            _ => {
                let opcode = Cell::from(self.instruction().opcode);
                let operands = self.operands().into_iter().zip(OPERAND_BITS);
                operands.fold(opcode, |word, (operand, bits)| {
                    word | (operand & ((1 << bits.len()) - 1)) << bits.start
                })
            }
        }
    }

    /// The instruction that a cell codes for, or `Data` if there is none.
    pub fn decode(word: Cell) -> Op {
        if word & VALUE_BIT != 0 {
            return Op::Val((word << 1) >> 1);
        }
        let signed = |bits: Range<u32>| word << (64 - bits.end) >> (64 - bits.len());
        Op::build(word as u8, &mut OPERAND_BITS.map(signed).into_iter())
            .filter(|op| op.encode() == word)
            .unwrap_or(Op::Data(word))
    }

    pub fn has(self, property: Property) -> bool {
        self.instruction().properties.contains(&property)
    }

    /// The operand of a kind, if the instruction has one.
    fn operand<T: TryFrom<Cell>>(self, kind: Operand) -> Option<T> {
        let mut kinds = self.instruction().operands.iter();
        let index = kinds.position(|&other| other == kind)?;
        self.operands()[index].try_into().ok()
    }

    /// The same instruction with another value for true, if it is a comparison.
    pub fn with_truth(self, truth: i8) -> Op {
        self.with_operand(Operand::Truth, truth.into())
    }

    /// The same instruction for another row of its frame's LUT, if it names one.
    pub fn with_row(self, row: Ref) -> Op {
        self.with_operand(Operand::Row, row.into())
    }

    fn with_operand(self, kind: Operand, value: Cell) -> Op {
        let instruction = self.instruction();
        if !instruction.operands.contains(&kind) {
            return self;
        }
        let operands = self.operands().into_iter().zip(instruction.operands);
        let mut operands = operands.map(|(old, &other)| if other == kind { value } else { old });
        Op::build(instruction.opcode, &mut operands).unwrap_or(self)
    }

    /// The value that a comparison gives for true.
    pub fn truth(self) -> Option<i8> {
        self.operand(Operand::Truth)
    }

    /// Whether it works on the data stack alone, and goes on to the next instruction.
    pub fn is_computation(self) -> bool {
        matches!(self, group!(Stack, Arithmetic, Comparison))
            && !self.instruction().effect.contains("R:")
    }

    /// How far this instruction may jump, if it is a branch.
    pub fn distance(self) -> Option<i32> {
        self.operand(Operand::Distance)
    }

    /// The row of the frame's own LUT that this instruction names.
    pub fn row(self) -> Option<Ref> {
        self.operand(Operand::Row)
    }

    /// The row of the global dictionary that this instruction names.
    pub fn global_row(self) -> Option<Ref> {
        self.operand(Operand::GlobalRow)
    }

    /// If this is the header of a definition: its row, and the length of its body.
    pub fn definition(self) -> Option<(Ref, u32)> {
        let words = self.operand(Operand::Words)?;
        Some((self.row()?, words))
    }

    /// The length of the text that follows this instruction, if any does.
    pub fn text_bytes(self) -> Option<u32> {
        self.operand(Operand::TextBytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::INSTRUCTIONS;

    #[test]
    fn every_instruction_survives_coding() {
        for instruction in INSTRUCTIONS {
            let op = Op::build(instruction.opcode, &mut [5, 7].into_iter()).unwrap();
            assert_eq!(Op::decode(op.encode()), op);
        }
        for op in [Op::Branch(-9), Op::Block(3, -4), Op::Lt(-1), Op::Val(-1)] {
            assert_eq!(Op::decode(op.encode()), op);
        }
    }

    #[test]
    fn a_cell_with_stray_bits_is_data() {
        let word = Op::Dup.encode() | 1 << 20;
        assert_eq!(Op::decode(word), Op::Data(word));
        assert_eq!(Op::decode(0), Op::Data(0));
    }

    #[test]
    fn operands_are_known_by_their_kind() {
        assert_eq!(Op::Def(Ref(3), 9).definition(), Some((Ref(3), 9)));
        assert_eq!(Op::Lut(8).definition(), None);
        assert_eq!(Op::Call(Ref(3)).definition(), None);
        assert_eq!(Op::CallGlobal(Ref(3)).row(), None);
        assert_eq!(Op::XtGlobal(Ref(3)).global_row(), Some(Ref(3)));
        assert_eq!(Op::Loop(-4).distance(), Some(-4));
        assert_eq!(Op::Block(1, -4).distance(), None);
        assert_eq!(Op::Within(1).with_truth(-1), Op::Within(-1));
        assert_eq!(Op::Val(1).with_truth(-1), Op::Val(1));
    }

    #[test]
    fn an_instruction_is_two_cells_wide() {
        assert_eq!(size_of::<Op>(), 16);
    }
}
