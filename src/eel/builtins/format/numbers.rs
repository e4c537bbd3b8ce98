//! Numbers as the directives of `format/2` write them.

use std::iter;

use crate::engine::arithmetic::Number;

/// The most digits after a point. A float has no more, so any further ones are zeros.
const DECIMALS: usize = 1074;

fn zeros(count: usize) -> String {
    "0".repeat(count)
}

/// `~Nd` and `~ND`: an integer with a point before its last digits.
pub fn decimal(value: i64, decimals: usize, is_grouped: bool) -> String {
    let digits = value.unsigned_abs().to_string();
    let digits = zeros((decimals + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if value < 0 { "-" } else { "" });
    for (at, digit) in whole.char_indices() {
        let starts_group = is_grouped && at > 0 && (whole.len() - at).is_multiple_of(3);
        text.extend(starts_group.then_some(',').into_iter().chain([digit]));
    }
    text + if decimals > 0 { "." } else { "" } + fraction
}

/// `~Nr` and `~NR`.
pub fn in_radix(value: i64, radix: u32, in_capitals: bool) -> String {
    let base = u64::from(radix);
    let rests = iter::successors(Some(value.unsigned_abs()), |rest| {
        Some(rest / base).filter(|&rest| rest > 0)
    });
    let digits = rests.filter_map(|rest| char::from_digit((rest % base) as u32, radix));
    let backwards: String = digits.chain((value < 0).then_some('-')).collect();
    let text: String = backwards.chars().rev().collect();
    if in_capitals {
        text.to_uppercase()
    } else {
        text
    }
}

/// `~Nf`. An integer keeps all its digits.
pub fn fixed(value: Number, decimals: usize) -> String {
    match value {
        Number::Int(value) if decimals == 0 => value.to_string(),
        Number::Int(value) => format!("{value}.{}", zeros(decimals)),
        Number::Float(value) => {
            format!("{value:.*}", decimals.min(DECIMALS))
                + &zeros(decimals.saturating_sub(DECIMALS))
        }
    }
}

/// A float as its digits, with one before the point, and a power of ten.
fn scientific(value: f64, decimals: usize) -> (String, i64) {
    let text = format!("{value:.*e}", decimals.min(DECIMALS));
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = digits.to_owned() + &zeros(decimals.saturating_sub(DECIMALS));
    (digits, power.parse().unwrap_or(0))
}

/// `~Ne`, as C's `%e`.
pub fn exponential(value: f64, decimals: usize) -> String {
    let (digits, power) = scientific(value, decimals);
    format!("{digits}e{power:+03}")
}

/// `~Ng`, as C's `%g`: so many significant digits, without zeros at the end.
pub fn general(value: f64, significant: usize) -> String {
    let trimmed = |digits: String| match digits.contains('.') {
        true => digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned(),
        false => digits,
    };
    let decimals = significant.saturating_sub(1);
    let (digits, power) = scientific(value, decimals);
    match usize::try_from(decimals as i64 - power) {
        Ok(decimals) if power >= -4 => trimmed(fixed(Number::Float(value), decimals)),
        _ => format!("{}e{power:+03}", trimmed(digits)),
    }
}
