//! Instructions as bytes: an opcode, and then the operand if there is one.

use std::fmt;
use std::sync::LazyLock;

use super::instruction::NUMBERS;
use super::value::unsigned;
use super::{Instruction, Mark, Plain, Type, Typed, Value};

const PUSH: u8 = 0x01;
const MARK: u8 = 0x09;
const CONVERT: u8 = 0x0a;

pub(super) const fn push_opcode(ty: Type) -> u8 {
    PUSH + ty as u8
}

/// What is wrong with byte code, and at which byte its instruction begins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub offset: usize,
    pub message: String,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte {}, {}", self.offset, self.message)
    }
}

/// The instructions that have no operand, by opcode.
static BARE: LazyLock<Vec<Option<Instruction>>> = LazyLock::new(|| {
    let conversions = NUMBERS.iter().flat_map(|&from| {
        let targets = NUMBERS.iter();
        targets.map(move |&to| Instruction::Convert(from, to))
    });
    let typed = Typed::ALL.iter().flat_map(|&op| {
        let types = op.declaration().types.iter();
        types.map(move |&ty| Instruction::Typed(op, ty))
    });
    let plain = Plain::ALL.iter().copied().map(Instruction::Plain);

    let mut table = vec![None; 256];
    for instruction in conversions.chain(typed).chain(plain) {
        let opcode = usize::from(instruction.opcode());
        table[opcode] = Some(instruction);
    }
    table
});

/// The bytes of the length that comes before a literal's data.
fn prefix(ty: Type) -> usize {
    match ty {
        Type::String | Type::Path => 1,
        Type::Block => 4,
        _ => 0,
    }
}

impl Instruction {
    pub fn opcode(&self) -> u8 {
        match *self {
            Instruction::Push(ref value) => push_opcode(value.ty()),
            Instruction::Mark(_) => MARK,
            Instruction::Convert(from, to) => CONVERT + from as u8 * NUMBERS.len() as u8 + to as u8,
            Instruction::Typed(op, ty) => op.declaration().opcode + ty as u8,
            Instruction::Plain(op) => op.declaration().opcode,
        }
    }

    pub fn encode(&self, code: &mut Vec<u8>) {
        code.push(self.opcode());
        match self {
            Instruction::Push(value) => {
                code.extend(&value.data().len().to_le_bytes()[..prefix(value.ty())]);
                code.extend(value.data());
            }
            Instruction::Mark(mark) => code.extend(mark.0.to_le_bytes()),
            _ => {}
        }
    }

    /// Takes the first instruction off `code`.
    pub(super) fn decode(code: &mut &[u8]) -> Result<Instruction, String> {
        let opcode = take(code, 1)?[0];
        if let Some(&ty) = Type::ALL.get(usize::from(opcode.wrapping_sub(PUSH))) {
            return literal(ty, code).map(Instruction::Push);
        }
        if opcode == MARK {
            return Ok(Instruction::Mark(Mark(unsigned(take(code, 2)?) as i16)));
        }
        let bare = BARE[usize::from(opcode)].clone();
        bare.ok_or_else(|| format!("{opcode:#04x} is not an instruction"))
    }
}

fn take<'a>(code: &mut &'a [u8], count: usize) -> Result<&'a [u8], String> {
    let taken = code.split_off(..count);
    taken.ok_or_else(|| "the code ends inside an instruction".to_owned())
}

fn literal(ty: Type, code: &mut &[u8]) -> Result<Value, String> {
    let size = match prefix(ty) {
        0 => ty.width(),
        width => unsigned(take(code, width)?),
    };
    let data = take(code, size)?;
    match ty {
        Type::String | Type::Block => Value::sequence(ty, data).map_err(|trap| trap.message),
        _ => Value::read(ty, data)
            .ok()
            .filter(|value| value.bytes().len() == size)
            .ok_or_else(|| "this is not a path".to_owned()),
    }
}
