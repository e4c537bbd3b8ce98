//! The Floating-point word set: IEEE 754 doubles on a stack of their own.
//!
//! The functions come from `libm`, so that they give the same bits on every host.

use basement_vm::machine::{Cell, Fault, to_usize};

use super::{Builtin, word};
use crate::float_text::{self, Decimal, MOST_DIGITS, Style};
use crate::{Done, Forth, floats};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("fdup", "( F: r -- r r )", "Copy the top float", |forth| apply(forth, |[r]| [r, r])),
    word("fdrop", "( F: r -- )", "Discard the top float", |forth| apply(forth, |[_]| [])),
    word("fswap", "( F: a b -- b a )", "Exchange the top two floats", |forth| apply(forth, |[a, b]| [b, a])),
    word("fover", "( F: a b -- a b a )", "Copy the second float to the top", |forth| apply(forth, |[a, b]| [a, b, a])),
    word("frot", "( F: a b c -- b c a )", "Bring the third float to the top", |forth| apply(forth, |[a, b, c]| [b, c, a])),
    word("fnip", "( F: a b -- b )", "Discard the second float", |forth| apply(forth, |[_, b]| [b])),
    word("ftuck", "( F: a b -- b a b )", "Copy the top float below the second", |forth| apply(forth, |[a, b]| [b, a, b])),
    word("fpick", "( n -- ) ( F: rn ... r0 -- rn ... r0 rn )", "Copy the nth float to the top", pick),
    word("fdepth", "( -- n )", "How many floats their stack holds", |forth| forth.push(forth.floats.stack.len() as Cell)),

    word("f+", "( F: a b -- a+b )", "Add floats", |forth| binary(forth, |a, b| a + b)),
    word("f-", "( F: a b -- a-b )", "Subtract floats", |forth| binary(forth, |a, b| a - b)),
    word("f*", "( F: a b -- a*b )", "Multiply floats", |forth| binary(forth, |a, b| a * b)),
    word("f/", "( F: a b -- a/b )", "Divide floats", |forth| binary(forth, |a, b| a / b)),
    word("f**", "( F: a b -- r )", "Raise a to the power of b", |forth| binary(forth, libm::pow)),
    word("fmod", "( F: a b -- r )",
        "The remainder of a/b, with the sign of b", |forth| binary(forth, |a, b| a - b * libm::floor(a / b))),
    word("fmin", "( F: a b -- r )", "The smaller float", |forth| binary(forth, libm::fmin)),
    word("fmax", "( F: a b -- r )", "The larger float", |forth| binary(forth, libm::fmax)),
    word("fnegate", "( F: r -- -r )", "Change the sign of a float", |forth| unary(forth, |r| -r)),
    word("fabs", "( F: r -- r' )", "The absolute value of a float", |forth| unary(forth, f64::abs)),
    word("f2*", "( F: r -- r*2 )", "Double a float", |forth| unary(forth, |r| r * 2.0)),
    word("f2/", "( F: r -- r/2 )", "Halve a float", |forth| unary(forth, |r| r / 2.0)),
    word("1/f", "( F: r -- 1/r )", "The reciprocal", |forth| unary(forth, f64::recip)),
    word("floor", "( F: r -- r' )", "Round a float down", |forth| unary(forth, f64::floor)),
    word("fround", "( F: r -- r' )",
        "Round to the nearest whole number, or on a tie the even one",
        |forth| unary(forth, f64::round_ties_even)),
    word("ftrunc", "( F: r -- r' )", "Round a float towards zero", |forth| unary(forth, f64::trunc)),
    word("fsqrt", "( F: r -- r' )", "The square root", |forth| unary(forth, f64::sqrt)),
    word("fexp", "( F: r -- r' )", "Raise e to a power", |forth| unary(forth, libm::exp)),
    word("fexpm1", "( F: r -- r' )", "Raise e to a power, less one", |forth| unary(forth, libm::expm1)),
    word("falog", "( F: r -- r' )", "Raise ten to a power", |forth| unary(forth, libm::exp10)),
    word("fln", "( F: r -- r' )", "The natural logarithm", |forth| unary(forth, libm::log)),
    word("flnp1", "( F: r -- r' )", "The natural logarithm of r plus one", |forth| unary(forth, libm::log1p)),
    word("flog", "( F: r -- r' )", "The logarithm to base ten", |forth| unary(forth, libm::log10)),
    word("pi", "( F: -- r )",
        "The ratio of a circle's circumference to its diameter",
        |forth| forth.give_floats([std::f64::consts::PI])),
    word("fsin", "( F: radians -- r )", "The sine", |forth| unary(forth, libm::sin)),
    word("fcos", "( F: radians -- r )", "The cosine", |forth| unary(forth, libm::cos)),
    word("fsincos", "( F: radians -- sine cosine )",
        "The sine and the cosine", |forth| apply(forth, |[r]| [libm::sin(r), libm::cos(r)])),
    word("ftan", "( F: radians -- r )", "The tangent", |forth| unary(forth, libm::tan)),
    word("fasin", "( F: r -- radians )", "The angle with this sine", |forth| unary(forth, libm::asin)),
    word("facos", "( F: r -- radians )", "The angle with this cosine", |forth| unary(forth, libm::acos)),
    word("fatan", "( F: r -- radians )", "The angle with this tangent", |forth| unary(forth, libm::atan)),
    word("fatan2", "( F: y x -- radians )", "The angle of a point", |forth| binary(forth, libm::atan2)),
    word("fsinh", "( F: r -- r' )", "The hyperbolic sine", |forth| unary(forth, libm::sinh)),
    word("fcosh", "( F: r -- r' )", "The hyperbolic cosine", |forth| unary(forth, libm::cosh)),
    word("ftanh", "( F: r -- r' )", "The hyperbolic tangent", |forth| unary(forth, libm::tanh)),
    word("fasinh", "( F: r -- r' )", "The inverse of `fsinh`", |forth| unary(forth, libm::asinh)),
    word("facosh", "( F: r -- r' )", "The inverse of `fcosh`", |forth| unary(forth, libm::acosh)),
    word("fatanh", "( F: r -- r' )", "The inverse of `ftanh`", |forth| unary(forth, libm::atanh)),

    word("f=", "( -- flag ) ( F: a b -- )", "Are two floats equal?", |forth| test(forth, |[a, b]| a == b)),
    word("f<>", "( -- flag ) ( F: a b -- )", "Do two floats differ?", |forth| test(forth, |[a, b]| a != b)),
    word("f<", "( -- flag ) ( F: a b -- )", "Is float a less than b?", |forth| test(forth, |[a, b]| a < b)),
    word("f>", "( -- flag ) ( F: a b -- )", "Is float a greater than b?", |forth| test(forth, |[a, b]| a > b)),
    word("f<=", "( -- flag ) ( F: a b -- )", "Is float a at most b?", |forth| test(forth, |[a, b]| a <= b)),
    word("f>=", "( -- flag ) ( F: a b -- )", "Is float a at least b?", |forth| test(forth, |[a, b]| a >= b)),
    word("f0=", "( -- flag ) ( F: r -- )", "Is a float zero?", |forth| test(forth, |[r]| r == 0.0)),
    word("f0<>", "( -- flag ) ( F: r -- )", "Is a float other than zero?", |forth| test(forth, |[r]| r != 0.0)),
    word("f0<", "( -- flag ) ( F: r -- )", "Is a float negative?", |forth| test(forth, |[r]| r < 0.0)),
    word("f0>", "( -- flag ) ( F: r -- )", "Is a float positive?", |forth| test(forth, |[r]| r > 0.0)),
    word("f0<=", "( -- flag ) ( F: r -- )", "Is a float at most zero?", |forth| test(forth, |[r]| r <= 0.0)),
    word("f0>=", "( -- flag ) ( F: r -- )", "Is a float at least zero?", |forth| test(forth, |[r]| r >= 0.0)),
    word("f~", "( -- flag ) ( F: a b margin -- )",
        "Are a and b within a margin? A negative one is relative; zero asks for the same bits",
        |forth| test(forth, is_near)),

    word("s>f", "( n -- ) ( F: -- r )", "The float nearest to a number", from_single),
    word("d>f", "( d -- ) ( F: -- r )", "The float nearest to a double", from_double),
    word("f>s", "( -- n ) ( F: r -- )", "The whole part of a float", to_single),
    word("f>d", "( -- d ) ( F: r -- )", "The whole part of a float, as a double", to_double),
    word("(bits>f)", "( x -- ) ( F: -- r )", "The float with these bits", from_bits),
    word("(f>bits)", "( -- x ) ( F: r -- )", "The bits of a float", to_bits),
    word("f@", "( addr -- ) ( F: -- r )", "Read a float", |forth| fetch(forth, f64::from_le_bytes)),
    word("f!", "( addr -- ) ( F: r -- )", "Write a float", |forth| store(forth, f64::to_le_bytes)),
    word("sf@", "( addr -- ) ( F: -- r )", "Read a 32-bit float", |forth| fetch(forth, |bytes| f32::from_le_bytes(bytes).into())),
    word("sf!", "( addr -- ) ( F: r -- )", "Write a 32-bit float", |forth| store(forth, |r| (r as f32).to_le_bytes())),
    word("fliteral", "( F: r -- )", "Compile code that pushes a float", literal).compiler(),

    word(">float", "( addr u -- flag ) ( F: -- r | )", "Read a float from a string", from_text),
    word("represent", "( addr u -- exponent negative? finite? ) ( F: r -- )", "Write a float's first u digits to a buffer", represent),
    word("f.", "( F: r -- )", "Print a float without an exponent", |forth| print(forth, Style::Fixed)),
    word("fs.", "( F: r -- )", "Print a float with an exponent", |forth| print(forth, Style::Scientific)),
    word("fe.", "( F: r -- )", "Print a float with an exponent that is a multiple of three", |forth| print(forth, Style::Engineering)),
    word("f>str-rdp", "( width decimals digits -- addr u ) ( F: r -- )",
        "A float as text of a fixed width; with an exponent if too few digits would show", to_column),
    word("f.s", "( -- )", "Print the floating-point stack and leave it as it is", print_stack),
    word("precision", "( -- u )",
        "How many significant digits of a float are printed",
        |forth| forth.push(forth.floats.precision as Cell)),
    word("set-precision", "( u -- )", "Choose how many significant digits of a float are printed", set_precision),
];

fn apply<const N: usize, const M: usize>(
    forth: &mut Forth,
    change: impl FnOnce([f64; N]) -> [f64; M],
) -> Done {
    let taken = forth.take_floats()?;
    forth.give_floats(change(taken))
}

fn unary(forth: &mut Forth, function: impl FnOnce(f64) -> f64) -> Done {
    apply(forth, |[r]| [function(r)])
}

fn binary(forth: &mut Forth, function: impl FnOnce(f64, f64) -> f64) -> Done {
    apply(forth, |[a, b]| [function(a, b)])
}

fn test<const N: usize>(forth: &mut Forth, holds: impl FnOnce([f64; N]) -> bool) -> Done {
    let taken = forth.take_floats()?;
    forth.push_flag(holds(taken))
}

fn is_near([a, b, margin]: [f64; 3]) -> bool {
    match margin {
        0.0 => a.to_bits() == b.to_bits(),
        ..0.0 => (a - b).abs() < -margin * (a.abs() + b.abs()),
        _ => (a - b).abs() < margin,
    }
}

fn pick(forth: &mut Forth) -> Done {
    let below = forth.core.data.pop_count()?;
    let picked = forth.floats.stack.iter().nth_back(below);
    forth.give_floats([*picked.ok_or_else(floats::underflow)?])
}

fn from_single(forth: &mut Forth) -> Done {
    let number = forth.pop()?;
    forth.give_floats([number as f64])
}

fn from_double(forth: &mut Forth) -> Done {
    let number = forth.core.data.pop_double()?;
    forth.give_floats([number as f64])
}

fn pop_whole(forth: &mut Forth) -> Done<i128> {
    const LEAST: f64 = i128::MIN as f64;
    let [float] = forth.take_floats()?;
    let fits = (LEAST..-LEAST).contains(&float);
    Ok(fits.then_some(float as i128).ok_or(Fault::OutOfRange)?)
}

fn to_single(forth: &mut Forth) -> Done {
    let whole = Cell::try_from(pop_whole(forth)?);
    forth.push(whole.map_err(|_| Fault::OutOfRange)?)
}

fn to_double(forth: &mut Forth) -> Done {
    let whole = pop_whole(forth)?;
    Ok(forth.core.data.push_double(whole)?)
}

fn from_bits(forth: &mut Forth) -> Done {
    let bits = forth.pop()?;
    forth.give_floats([f64::from_bits(bits as u64)])
}

fn to_bits(forth: &mut Forth) -> Done {
    let [float] = forth.take_floats()?;
    forth.push(float.to_bits() as Cell)
}

fn fetch<const N: usize>(forth: &mut Forth, decode: impl FnOnce([u8; N]) -> f64) -> Done {
    let address = forth.pop()?;
    let mut bytes = [0; N];
    bytes.copy_from_slice(forth.space.bytes_mut(address, N)?);
    forth.give_floats([decode(bytes)])
}

fn store<const N: usize>(forth: &mut Forth, encode: impl FnOnce(f64) -> [u8; N]) -> Done {
    let (address, [float]) = (forth.pop()?, forth.take_floats()?);
    Ok(forth.space.write(address, &encode(float))?)
}

fn literal(forth: &mut Forth) -> Done {
    let [float] = forth.take_floats()?;
    forth.compile_float(float)
}

fn from_text(forth: &mut Forth) -> Done {
    let float = float_text::convert(&forth.pop_string()?);
    if let Some(float) = float {
        forth.give_floats([float])?;
    }
    forth.push_flag(float.is_some())
}

fn represent(forth: &mut Forth) -> Done {
    let ([address, room], [float]) = (forth.take()?, forth.take_floats()?);
    let decimal = Decimal::of(float, to_usize(room));
    let (text, filler, exponent) = match &decimal {
        Some(decimal) => (&*decimal.digits, b'0', decimal.exponent),
        None => (float_text::non_finite(float), b' ', 0),
    };
    let mut text = text.bytes();
    let buffer = forth.space.bytes_mut(address, to_usize(room))?;
    buffer.fill_with(|| text.next().unwrap_or(filler));
    forth.push(exponent.into())?;
    forth.push_flag(float.is_sign_negative() && !float.is_nan())?;
    forth.push_flag(decimal.is_some())
}

fn print(forth: &mut Forth, style: Style) -> Done {
    let [float] = forth.take_floats()?;
    forth.print(float_text::show(float, style, forth.floats.precision) + " ");
    Ok(())
}

fn print_stack(forth: &mut Forth) -> Done {
    forth.print(format!("<{}> ", forth.floats.stack.len()));
    for float in forth.floats.stack.clone() {
        forth.print(float_text::show(float, Style::Fixed, forth.floats.precision) + " ");
    }
    Ok(())
}

fn pop_digits(forth: &mut Forth) -> Done<usize> {
    let (given, count) = (forth.core.data.peek(0)?, forth.core.data.pop_count()?);
    if count > MOST_DIGITS {
        let cause = format!("a float has at most {MOST_DIGITS} digits, not {given}");
        return Err(Fault::argument(cause).into());
    }
    Ok(count)
}

fn to_column(forth: &mut Forth) -> Done {
    let (digits, decimals, width) = (pop_digits(forth)?, pop_digits(forth)?, pop_digits(forth)?);
    let [float] = forth.take_floats()?;
    forth.space.effort += width * width;
    forth.give_transient(float_text::in_column(float, width, decimals, digits).as_bytes())
}

fn set_precision(forth: &mut Forth) -> Done {
    forth.floats.precision = pop_digits(forth)?.max(1);
    Ok(())
}
