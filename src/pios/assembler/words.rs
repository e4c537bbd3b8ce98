//! The words that mean the same in every tool box: numbers and instructions.

use crate::vmcode::{Instruction, Plain, Type, Typed, Value};

/// The instruction that a word names. A missing type is 16 bits.
pub fn instruction(word: &str) -> Result<Option<Instruction>, String> {
    if let Some(op) = Plain::named(word) {
        return Ok(Some(Instruction::Plain(op)));
    }
    if let Some((from, to)) = word.to_ascii_lowercase().split_once(".to.") {
        let types = Type::from_suffix(from).zip(Type::from_suffix(to));
        let conversion = types.and_then(|(from, to)| Instruction::conversion(from, to));
        let refusal = "only 8, 16, 32, 64 and F convert to one another";
        return conversion.map(Some).ok_or_else(|| refusal.to_owned());
    }
    let (name, suffix) = word.split_once('.').unwrap_or((word, "16"));
    let Some(op) = Typed::named(name) else {
        return Ok(None);
    };
    let types = op.declaration().types;
    match Type::from_suffix(suffix).filter(|ty| types.contains(ty)) {
        Some(ty) => Ok(Some(Instruction::Typed(op, ty))),
        None => {
            let suffixes: Vec<&str> = types.iter().map(|ty| ty.suffix()).collect();
            let suffixes = suffixes.join(", ");
            Err(format!(
                "`{name}` has the types {suffixes}, but not `{suffix}`"
            ))
        }
    }
}

pub fn instruction_names<'a>() -> impl Iterator<Item = &'a str> {
    let typed = Typed::ALL.iter().map(|op| op.declaration().name);
    typed.chain(Plain::ALL.iter().map(|op| op.declaration().name))
}

pub fn is_numeral(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    digits.starts_with(|c: char| c.is_ascii_digit())
}

/// A numeral: `5`, `5.32`, `0xff.8` or `2.5.F`.
pub fn number(word: &str) -> Result<Value, String> {
    let (digits, suffix) = word.rsplit_once('.').unwrap_or((word, "16"));
    let ty = Type::from_suffix(suffix).filter(|&ty| ty.is_integer() || ty == Type::Float);
    let ty = ty.ok_or_else(|| {
        format!("a number ends in .8, .16, .32, .64 or .F; as a float this is `{word}.F`")
    })?;
    let malformed = || format!("`{digits}` is not a number");
    let bits = 8 * ty.width() as u32;

    // Hexadecimal and binary digits spell out the bits, so they have no sign.
    let (number, range) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (i128::from_str_radix(rest, 16), 0..1 << bits),
        Some(("0b", rest)) => (i128::from_str_radix(rest, 2), 0..1 << bits),
        _ if ty == Type::Float => {
            let float: f64 = digits.parse().map_err(|_| malformed())?;
            let value = float.is_finite().then(|| Value::float(float));
            return value.ok_or_else(|| format!("{digits} does not fit in a float"));
        }
        _ => (digits.parse(), -1 << (bits - 1)..1 << (bits - 1)),
    };
    let number = number.map_err(|_| malformed())?;
    if !range.contains(&number) {
        let advice = if bits < 64 {
            "; a suffix like .32 or .64 gives it more"
        } else {
            ""
        };
        return Err(format!("{digits} does not fit in {bits} bits{advice}"));
    }
    Ok(Value::number(ty, number as i64))
}
