//! Division and shifts, where the machine's rules differ from Rust's.

use super::{Cell, Fault};

/// The remainder and the quotient, rounding down.
#[inline]
pub fn floored(dividend: Cell, divisor: Cell) -> Result<[Cell; 2], Fault> {
    if divisor == 0 {
        return Err(Fault::DivisionByZero);
    }
    let quotient = dividend.checked_div(divisor).ok_or(Fault::OutOfRange)?;
    let remainder = dividend % divisor;
    if remainder != 0 && (remainder ^ divisor) < 0 {
        Ok([remainder + divisor, quotient - 1])
    } else {
        Ok([remainder, quotient])
    }
}

/// Which way a quotient is rounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Down,
    TowardsZero,
}

/// The remainder and the quotient of a double cell.
pub fn divide_double(dividend: i128, by: Cell, rounding: Rounding) -> Result<[Cell; 2], Fault> {
    if by == 0 {
        return Err(Fault::DivisionByZero);
    }
    let divisor = i128::from(by);
    let mut quotient = dividend.checked_div(divisor).ok_or(Fault::OutOfRange)?;
    let mut remainder = dividend % divisor;
    if rounding == Rounding::Down && remainder != 0 && (remainder ^ divisor) < 0 {
        remainder += divisor;
        quotient -= 1;
    }
    let quotient = Cell::try_from(quotient).map_err(|_| Fault::OutOfRange)?;
    Ok([remainder as Cell, quotient])
}

pub fn divide_unsigned(dividend: u128, by: u64) -> Result<[Cell; 2], Fault> {
    let divisor = u128::from(by);
    let quotient = dividend.checked_div(divisor).ok_or(Fault::DivisionByZero)?;
    let quotient = u64::try_from(quotient).map_err(|_| Fault::OutOfRange)?;
    Ok([(dividend % divisor) as Cell, quotient as Cell])
}

#[inline]
pub fn shift_left(cell: Cell, bits: Cell) -> Cell {
    if (0..64).contains(&bits) {
        cell << bits
    } else {
        0
    }
}

#[inline]
pub fn shift_right(cell: Cell, bits: Cell) -> Cell {
    if (0..64).contains(&bits) {
        (cell as u64 >> bits) as Cell
    } else {
        0
    }
}

/// Whether a step takes a loop's index across the line just below its limit.
#[inline]
pub fn crosses_limit(index: Cell, limit: Cell, step: Cell) -> bool {
    let biased = index.wrapping_sub(limit) ^ Cell::MIN;
    biased.checked_add(step).is_none()
}
