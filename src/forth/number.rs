//! Number literals, in both dialects.

use basement_vm::machine::Cell;

use super::float_text;

/// What the prompt reads as a number. It knows more forms than a class does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Whole(Number),
    Float(f64),
}

impl Literal {
    pub fn parse(text: &str, radix: u32) -> Option<Literal> {
        // Older Forths take a dot anywhere for a double, and `'a` for a character.
        let traditional = || match text.split_once('.') {
            _ if text.starts_with('\'') => Number::parse(&format!("{text}'"), radix),
            Some((left, right)) if !right.starts_with(|c: char| !c.is_ascii_digit()) => {
                Number::parse(&format!("{left}{right}."), radix)
            }
            _ => None,
        };
        let float = || float_text::literal(text).filter(|_| radix == 10);
        let whole = Number::parse(text, radix).or_else(traditional);
        whole
            .map(Literal::Whole)
            .or_else(|| float().map(Literal::Float))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Single(Cell),
    /// Written with a final dot.
    Double(i128),
    /// Digits that do not fit.
    TooLarge,
}

const PREFIXES: [(&str, u32); 8] = [
    ("#", 10),
    ("&", 10),
    ("$", 16),
    ("%", 2),
    ("0x", 16),
    ("0X", 16),
    ("0b", 2),
    ("0B", 2),
];

impl Number {
    /// Reads a literal. One that is valid in `radix` wins over a prefix like `0b`.
    pub fn parse(text: &str, radix: u32) -> Option<Number> {
        if let Some(quoted) = text
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
        {
            let mut chars = quoted.chars();
            let only = chars.next().filter(|_| chars.next().is_none())?;
            return Some(Number::Single(u32::from(only).into()));
        }
        let (text, double) = text
            .strip_suffix('.')
            .map_or((text, false), |rest| (rest, true));
        let (text, negative) = unsigned(text);
        digits(text, radix, negative, double).or_else(|| {
            PREFIXES.iter().find_map(|&(prefix, radix)| {
                let rest = text.strip_prefix(prefix)?;
                let (rest, negative) = if negative {
                    (rest, true)
                } else {
                    unsigned(rest)
                };
                digits(rest, radix, negative, double)
            })
        })
    }
}

fn unsigned(text: &str) -> (&str, bool) {
    text.strip_prefix('-')
        .map_or((text, false), |rest| (rest, true))
}

fn digits(text: &str, radix: u32, negative: bool, double: bool) -> Option<Number> {
    if text.is_empty() || !(2..=36).contains(&radix) || !text.chars().all(|c| c.is_digit(radix)) {
        return None;
    }
    let magnitude = u128::from_str_radix(text, radix).ok();
    let Some(magnitude) = magnitude.filter(|&fits| double || fits <= u64::MAX.into()) else {
        return Some(Number::TooLarge);
    };
    let value = if negative {
        magnitude.wrapping_neg()
    } else {
        magnitude
    };
    Some(match double {
        true => Number::Double(value as i128),
        false => Number::Single(value as Cell),
    })
}
