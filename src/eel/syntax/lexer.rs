//! Prolog's tokens.

use std::borrow::Cow;
use std::str::Chars;

use basement_notation::Text;
use basement_notation::scanner::{Comments, Number, Quoting, Scan, Scanner};
use basement_vm::source::Diagnostic;

use crate::term::Term;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Name(Cow<'a, str>),
    Variable(&'a str),
    Number(Term),
    Text(String),
    /// In back quotes: a list of character codes.
    Codes(String),
    /// A bracket, comma or bar.
    Mark(char),
    /// The full stop that ends a clause.
    Stop,
    /// The end of the text, or a character that starts no token. It is not taken.
    Nothing,
}

const QUOTING: Quoting = Quoting {
    escape,
    doubles: true,
};

pub fn scanner(text: Text<'_>) -> Scanner<'_> {
    let comments = Comments {
        line: &["%"],
        block: Some(("/*", "*/")),
    };
    Scanner::new(text, comments)
}

pub fn is_symbolic(c: char) -> bool {
    r"+-*/\^<>=~:.?@#&$".contains(c)
}

pub fn token<'a>(scanner: &mut Scanner<'a>) -> Scan<Token<'a>> {
    let rest = scanner.rest();
    let Some(first) = scanner.peek() else {
        return Ok(Token::Nothing);
    };
    let after = &rest[first.len_utf8()..];
    let name = |name: Option<&'a str>| name.map_or(Token::Nothing, |name| Token::Name(name.into()));
    Ok(match first {
        '.' if !after.starts_with(|c: char| !c.is_whitespace() && c != '%') => {
            scanner.advance(1);
            Token::Stop
        }
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => {
            scanner.advance(1);
            Token::Mark(first)
        }
        '!' if after.starts_with('=') => name(Some(scanner.advance(2))),
        '!' | ';' => name(Some(scanner.advance(1))),
        '\'' => Token::Name(scanner.quoted(first, QUOTING)?.unwrap_or_default().into()),
        '"' => Token::Text(scanner.quoted(first, QUOTING)?.unwrap_or_default()),
        '`' => Token::Codes(scanner.quoted(first, QUOTING)?.unwrap_or_default()),
        '0'..='9' => Token::Number(unsigned(scanner)?),
        _ if first == '_' || first.is_uppercase() => {
            scanner.identifier().map_or(Token::Nothing, Token::Variable)
        }
        _ if is_symbolic(first) => name(scanner.take_while(is_symbolic)),
        _ => name(scanner.identifier()),
    })
}

/// The number that a whole text is, with or without a sign.
pub fn number(text: &str) -> Option<Term> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut scanner = scanner(Text::apart(crate::FAMILY, digits));
    let number = match digits.starts_with(|c: char| c.is_ascii_digit()) {
        true if text.starts_with('-') => negative(&mut scanner).ok()?,
        true => unsigned(&mut scanner).ok(),
        false => None,
    };
    number.filter(|_| scanner.taken() == digits.len())
}

/// Takes a number after its minus sign, if one comes next.
pub fn negative(scanner: &mut Scanner<'_>) -> Scan<Option<Term>> {
    if !scanner.peek().is_some_and(|c| c.is_ascii_digit()) {
        return Ok(None);
    }
    let mut ahead = *scanner;
    Ok(Some(match unsigned(scanner) {
        Ok(Term::Int(value)) => Term::Int(-value),
        Ok(Term::Float(value)) => Term::Float(-value),
        // The least integer has no positive counterpart.
        Err(_) if ahead.eat(&i64::MIN.unsigned_abs().to_string()) => {
            *scanner = ahead;
            Term::Int(i64::MIN)
        }
        other => other?,
    }))
}

/// Takes a number. A digit comes next.
fn unsigned(scanner: &mut Scanner<'_>) -> Scan<Term> {
    let (start, rest) = (scanner.position(), scanner.rest());
    if rest.starts_with("0'") {
        return character(scanner);
    }
    let Some((length, digits, radix)) = marked_digits(rest) else {
        return match scanner.number()? {
            Some(Number::Integer(value)) => Ok(Term::Int(value)),
            Some(Number::Float(value)) => Ok(Term::Float(value)),
            None => Err(scanner.expected("a number")),
        };
    };
    scanner.advance(length);
    let too_large = |_| Diagnostic::new("this number is too large", scanner.span_from(start));
    Ok(Term::Int(
        i64::from_str_radix(&digits, radix).map_err(too_large)?,
    ))
}

/// The length, digits and radix of `0o17`, `16'ff` or `1_000_000` at the start of a text.
fn marked_digits(text: &str) -> Option<(usize, String, u32)> {
    let run = |text: &str, radix| {
        text.find(|c: char| !c.is_digit(radix))
            .unwrap_or(text.len())
    };
    let (lead, rest) = text.split_at(run(text, 10));
    let radix = match rest.chars().next()? {
        'o' if lead == "0" => 8,
        '\'' => lead.parse().ok().filter(|radix| (2..=36).contains(radix))?,
        '_' => {
            let mut end = lead.len();
            while let Some(group @ 1..) = text[end..].strip_prefix('_').map(|it| run(it, 10)) {
                end += 1 + group;
            }
            return (end > lead.len()).then(|| (end, text[..end].replace('_', ""), 10));
        }
        _ => return None,
    };
    let digits = &rest[1..][..run(&rest[1..], radix)];
    (!digits.is_empty()).then(|| (lead.len() + 1 + digits.len(), digits.to_owned(), radix))
}

/// Takes `0'c`.
fn character(scanner: &mut Scanner<'_>) -> Scan<Term> {
    let mut chars = scanner.rest()["0'".len()..].chars();
    let found = match chars.next() {
        Some('\\') => escape(&mut chars),
        Some('\'') if chars.as_str().starts_with('\'') => chars.next(),
        plain => plain,
    };
    let missing = || Diagnostic::new("expected a character after `0'`", scanner.here());
    let code = found.ok_or_else(missing)? as i64;
    scanner.advance(scanner.rest().len() - chars.as_str().len());
    Ok(Term::Int(code))
}

/// Reads what follows a backslash.
fn escape(chars: &mut Chars<'_>) -> Option<char> {
    let rest = chars.as_str();
    let (digits, radix) = match chars.next()? {
        'n' => return Some('\n'),
        't' => return Some('\t'),
        'r' => return Some('\r'),
        's' => return Some(' '),
        'a' => return Some('\x07'),
        'b' => return Some('\x08'),
        'f' => return Some('\x0c'),
        'v' => return Some('\x0b'),
        mark @ ('u' | 'U') => {
            let (digits, rest) =
                chars
                    .as_str()
                    .split_at_checked(if mark == 'u' { 4 } else { 8 })?;
            *chars = rest.chars();
            return char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        }
        'e' => return Some('\x1b'),
        plain @ ('\\' | '\'' | '"' | '`') => return Some(plain),
        'x' => (chars.as_str(), 16),
        _ => (rest, 8),
    };
    let (digits, rest) = digits.split_at(
        digits
            .find(|c: char| !c.is_digit(radix))
            .unwrap_or(digits.len()),
    );
    *chars = rest.strip_prefix('\\').unwrap_or(rest).chars();
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}
