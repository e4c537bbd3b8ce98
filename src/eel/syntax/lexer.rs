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
        '0' if after.starts_with('\'') => character(scanner)?,
        '0'..='9' => match scanner.number()? {
            Some(Number::Integer(value)) => Token::Number(Term::Int(value)),
            Some(Number::Float(value)) => Token::Number(Term::Float(value)),
            None => Token::Nothing,
        },
        _ if first == '_' || first.is_uppercase() => {
            scanner.identifier().map_or(Token::Nothing, Token::Variable)
        }
        _ if is_symbolic(first) => name(scanner.take_while(is_symbolic)),
        _ => name(scanner.identifier()),
    })
}

/// Takes `0'c`.
fn character<'a>(scanner: &mut Scanner<'a>) -> Scan<Token<'a>> {
    let mut chars = scanner.rest()["0'".len()..].chars();
    let found = match chars.next() {
        Some('\\') => escape(&mut chars),
        Some('\'') if chars.as_str().starts_with('\'') => chars.next(),
        plain => plain,
    };
    let missing = || Diagnostic::new("expected a character after `0'`", scanner.here());
    let code = found.ok_or_else(missing)? as i64;
    scanner.advance(scanner.rest().len() - chars.as_str().len());
    Ok(Token::Number(Term::Int(code)))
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
        'e' => return Some('\x1b'),
        plain @ ('\\' | '\'' | '"' | '`') => return Some(plain),
        'x' => (chars.as_str(), 16),
        _ => (rest, 8),
    };
    let (digits, rest) = digits.split_at(digits.find(|c: char| !c.is_digit(radix))?);
    *chars = rest.strip_prefix('\\').unwrap_or(rest).chars();
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}
