//! Floating-point numbers as text, in both directions.

/// No double has more significant digits than this; the rest are zeros.
pub const MOST_DIGITS: usize = 767;

/// Reads a literal. It needs its `e`, as in `1e` or `-2.5e-3`.
pub fn literal(text: &str) -> Option<f64> {
    text.contains(['e', 'E']).then(|| convert(text))?
}

/// Reads the looser syntax of `>float`, where `1.5`, `1d3` and `1+3` are numbers too.
pub fn convert(text: &str) -> Option<f64> {
    if text.bytes().all(|byte| byte == b' ') {
        return Some(0.0);
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let rest = unsigned.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let significand = &text[..text.len() - rest.len()];
    let exponent = rest.strip_prefix(['e', 'E', 'd', 'D']).unwrap_or(rest);
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let filler = if digits.is_empty() { "0" } else { "" };
    format!("{significand}e{exponent}{filler}").parse().ok()
}

/// The magnitude of a finite number as `0.digits` times ten to the `exponent`.
#[derive(Debug, PartialEq, Eq)]
pub struct Decimal {
    pub digits: String,
    pub exponent: i32,
}

impl Decimal {
    /// Rounds to a number of significant digits. An infinity or a NaN has none.
    pub fn of(float: f64, digits: usize) -> Option<Decimal> {
        let text = format!("{:.*e}", digits.clamp(1, MOST_DIGITS) - 1, float.abs());
        let (significand, exponent) = text.split_once('e')?;
        Some(Decimal {
            digits: significand.replace('.', ""),
            exponent: exponent.parse::<i32>().ok()? + 1,
        })
    }

    /// The digits, with this many before the point.
    fn with_point(&self, whole: i32) -> String {
        let Ok(whole @ 1..) = usize::try_from(whole) else {
            let zeros = "0".repeat(whole.unsigned_abs() as usize);
            return format!("0.{zeros}{}", self.digits);
        };
        let mut text = format!("{:0<whole$}", self.digits);
        text.insert(whole, '.');
        text
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Style {
    /// `1500.`
    Fixed,
    /// `15.0E3`: the exponent is a multiple of three.
    Engineering,
    /// `1.50E4`
    Scientific,
}

/// What to call a number that has no digits.
pub fn non_finite(float: f64) -> &'static str {
    match float {
        f64::INFINITY => "inf",
        f64::NEG_INFINITY => "-inf",
        _ => "nan",
    }
}

pub fn show(float: f64, style: Style, precision: usize) -> String {
    let Some(decimal) = Decimal::of(float, precision) else {
        return non_finite(float).to_owned();
    };
    let sign = if float.is_sign_negative() { "-" } else { "" };
    let whole = match style {
        Style::Fixed => {
            let digits = decimal.with_point(decimal.exponent);
            return format!("{sign}{}", digits.trim_end_matches('0'));
        }
        Style::Engineering => (decimal.exponent - 1).rem_euclid(3) + 1,
        Style::Scientific => 1,
    };
    let (digits, exponent) = (decimal.with_point(whole), decimal.exponent - whole);
    format!("{sign}{digits}E{exponent}")
}

/// Fills a column: with a number of decimals if that fits and shows at least
/// `significant` digits, or else with an exponent, or else with stars.
pub fn in_column(float: f64, width: usize, decimals: usize, significant: usize) -> String {
    let point = if decimals == 0 { "." } else { "" };
    let fixed = match float.is_finite() {
        true => format!("{float:.decimals$}{point}"),
        false => non_finite(float).to_owned(),
    };
    let shown = fixed.chars().filter(char::is_ascii_digit);
    let shows_enough = !float.is_normal() || shown.skip_while(|&c| c == '0').count() >= significant;
    let with_exponent = (1..=width).rev();
    let with_exponent = with_exponent.map(|digits| show(float, Style::Scientific, digits));
    let without_point = show(float, Style::Scientific, 1).replace('.', "");
    let mut forms = shows_enough
        .then_some(fixed)
        .into_iter()
        .chain(with_exponent)
        .chain([without_point]);
    let fitting = forms.find(|form| form.len() <= width);
    fitting.map_or_else(|| "*".repeat(width), |form| format!("{form:>width$}"))
}
