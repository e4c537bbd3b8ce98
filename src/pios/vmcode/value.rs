//! The types of vmcode, and how a value of each lies on a stack.
//!
//! Numbers are little-endian. A string or block has its length after its data, so
//! that every value can be measured from its last byte.

use std::fmt;

use basement_vm::machine::footprint;
use basement_vm::source::Symbols;
use smallvec::SmallVec;

use super::{Mark, Path};
use crate::{Cause, Trap, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    I8,
    I16,
    I32,
    I64,
    Float,
    String,
    Block,
    Path,
}

impl Type {
    /// In the order of their opcodes.
    pub const ALL: [Type; 8] = [
        Type::I8,
        Type::I16,
        Type::I32,
        Type::I64,
        Type::Float,
        Type::String,
        Type::Block,
        Type::Path,
    ];

    /// What follows the dot in `add.16`.
    pub fn suffix(self) -> &'static str {
        ["8", "16", "32", "64", "F", "S", "B", "Path"][self as usize]
    }

    pub fn from_suffix(suffix: &str) -> Option<Type> {
        let mut all = Type::ALL.into_iter();
        all.find(|ty| ty.suffix().eq_ignore_ascii_case(suffix))
    }

    /// The bytes of a number, or of the length of a string or block.
    pub fn width(self) -> usize {
        [1, 2, 4, 8, 8, 1, 4, 0][self as usize]
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    /// The size of the value of this type with which `bytes` end.
    pub fn measure(self, bytes: &[u8]) -> Result<usize, Trap> {
        let size = match self {
            Type::Path => return Path::read(bytes).map(|(_, size)| size),
            Type::String | Type::Block => {
                let length = unsigned(top(bytes, self.width())?);
                self.check_length(length)?;
                length.saturating_add(self.width())
            }
            _ => self.width(),
        };
        top(bytes, size).map(<[u8]>::len)
    }

    fn check_length(self, length: usize) -> Result<(), Trap> {
        let (noun, most) = match self {
            Type::String => ("string", limits::STRING_BYTES),
            _ => ("block", i32::MAX as usize),
        };
        if length > most {
            let message = format!("a {noun} holds at most {most} bytes, not {length}");
            return Err(Cause::BadArgument.trap(message));
        }
        Ok(())
    }
}

/// The last `size` bytes.
pub(super) fn top(bytes: &[u8], size: usize) -> Result<&[u8], Trap> {
    let start = bytes.len().checked_sub(size);
    Ok(&bytes[start.ok_or_else(|| Trap::underflow(size, bytes.len()))?..])
}

pub(super) fn unsigned(bytes: &[u8]) -> usize {
    let digits = bytes.iter().rev();
    digits.fold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

/// A value, as the bytes that it takes on a stack.
#[derive(Debug, PartialEq, Eq)]
pub struct Value {
    ty: Type,
    bytes: SmallVec<[u8; 16]>,
}

/// `SmallVec` clones item by item, and most instructions clone a value.
impl Clone for Value {
    fn clone(&self) -> Value {
        let bytes = SmallVec::from_slice(&self.bytes);
        Value { ty: self.ty, bytes }
    }
}

impl Value {
    /// The value of this type with which `bytes` end.
    pub fn read(ty: Type, bytes: &[u8]) -> Result<Value, Trap> {
        let bytes = SmallVec::from_slice(top(bytes, ty.measure(bytes)?)?);
        Ok(Value { ty, bytes })
    }

    /// The number of type `ty` that has the low bits of `bits`.
    pub fn number(ty: Type, bits: i64) -> Value {
        let bytes = SmallVec::from_slice(&bits.to_le_bytes()[..ty.width()]);
        Value { ty, bytes }
    }

    pub fn short(number: i16) -> Value {
        Value::number(Type::I16, number.into())
    }

    pub fn flag(holds: bool) -> Value {
        Value::short(holds.into())
    }

    /// Processors differ in the NaN that they produce, so all become one.
    pub fn float(number: f64) -> Value {
        const QUIET_NAN: u64 = 0x7ff8 << 48;
        let bits = match number.is_nan() {
            true => QUIET_NAN,
            false => number.to_bits(),
        };
        Value::number(Type::Float, bits as i64)
    }

    /// A string or a block.
    pub fn sequence(ty: Type, data: &[u8]) -> Result<Value, Trap> {
        ty.check_length(data.len())?;
        let mut bytes = SmallVec::from_slice(data);
        bytes.extend_from_slice(&data.len().to_le_bytes()[..ty.width()]);
        Ok(Value { ty, bytes })
    }

    pub fn path(path: &Path) -> Value {
        let bytes = path.entries().flat_map(|entry| entry.bytes()).collect();
        Value {
            ty: Type::Path,
            bytes,
        }
    }

    pub fn heap_bytes(&self) -> usize {
        usize::from(self.bytes.spilled()) * footprint::slice(&self.bytes)
    }

    pub fn ty(&self) -> Type {
        self.ty
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes without the length that a string or block has.
    pub fn data(&self) -> &[u8] {
        match self.ty {
            Type::String | Type::Block => &self.bytes[..self.bytes.len() - self.ty.width()],
            _ => &self.bytes,
        }
    }

    /// As `'NAME`, if it is a symbol.
    pub fn as_symbol(&self, symbols: &Symbols) -> Option<String> {
        let name = (self.ty() == Type::I64).then(|| symbols.name(self.as_integer()))??;
        Some(format!("'{name}"))
    }

    /// An integer's value, or a float's bits.
    pub fn as_integer(&self) -> i64 {
        let mut digits = self.bytes.iter().rev();
        let highest = digits.next().map_or(0, |&byte| i64::from(byte as i8));
        digits.fold(highest, |sum, &byte| sum << 8 | i64::from(byte))
    }

    pub fn as_float(&self) -> f64 {
        f64::from_bits(self.as_integer() as u64)
    }

    /// The path that this is, or that this string holds.
    pub fn as_path(&self) -> Option<Path> {
        let data = self.data();
        let is_possible = matches!(self.ty, Type::Path | Type::String);
        let (path, size) = is_possible.then(|| Path::read(data).ok())??;
        (size == data.len()).then_some(path)
    }

    /// The mark that it leads to, if it is a path within a tool.
    pub fn as_local_mark(&self) -> Option<Mark> {
        let path = self.as_path().filter(|path| path.tool.is_none());
        path.map(|path| path.mark)
    }
}

/// The literal that the assembler turns into this value.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.ty, self.as_path()) {
            (Type::Path, Some(path)) => write!(f, "{path}"),
            (_, Some(path)) => write!(f, "{{ {path} }}"),
            (Type::String, _) => write!(f, "\"{}\"", self.data().escape_ascii()),
            (Type::Block, _) => write!(f, "[ \"{}\" ]", self.data().escape_ascii()),
            (Type::Float, _) if self.as_float().is_finite() => {
                write!(f, "{:?}.F", self.as_float())
            }
            (Type::Float, _) => write!(f, "{:#x}.F", self.as_integer()),
            (Type::I16, _) => write!(f, "{}", self.as_integer()),
            (ty, _) => write!(f, "{}.{}", self.as_integer(), ty.suffix()),
        }
    }
}
