//! A cursor over a notation's source, for parsers that descend by hand.
//!
//! Whatever reads a token passes over the blanks and comments before it. A parser
//! that runs off the end of what has been typed gets [`Snag::Incomplete`] from
//! [`Scanner::expected`], and so asks for another line without knowing it.

use std::str::Chars;

use basement_vm::source::{Diagnostic, Span};

use super::{Next, Text};

/// How deep brackets and the like may nest. Parsers recurse, and so does much that
/// walks their trees.
const NESTING: usize = 100;

/// Why reading stopped.
#[derive(Debug, PartialEq, Eq)]
pub enum Snag {
    /// The text ended, and more may still be typed.
    Incomplete,
    Wrong(Box<Diagnostic>),
}

pub type Scan<T> = Result<T, Snag>;

impl From<Diagnostic> for Snag {
    fn from(diagnostic: Diagnostic) -> Snag {
        Snag::Wrong(Box::new(diagnostic))
    }
}

impl Snag {
    /// What [`super::Notation::statement`] answers.
    pub fn answer(self) -> Result<Next, Diagnostic> {
        match self {
            Snag::Incomplete => Ok(Next::NeedsMore),
            Snag::Wrong(diagnostic) => Err(*diagnostic),
        }
    }
}

/// How a notation writes its comments.
#[derive(Clone, Copy, Debug)]
pub struct Comments {
    /// The marks that start a comment which runs to the end of the line.
    pub line: &'static [&'static str],
    /// The marks that open and close a comment which may span lines.
    pub block: Option<(&'static str, &'static str)>,
}

/// How a notation writes special characters between quotes.
#[derive(Clone, Copy, Debug)]
pub struct Quoting {
    /// Reads what follows a backslash.
    pub escape: fn(&mut Chars<'_>) -> Option<char>,
    /// Whether two quotes stand for one.
    pub doubles: bool,
}

/// A number without a sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    Float(f64),
}

/// To look ahead, read from a copy.
#[derive(Clone, Copy, Debug)]
pub struct Scanner<'a> {
    text: Text<'a>,
    comments: Comments,
    /// Where the last token ended.
    taken: usize,
    /// Where the next token starts.
    next: usize,
    /// Where a comment starts that runs off the end of the text.
    unclosed: Option<usize>,
    /// How many more levels of nesting are allowed.
    room: usize,
}

pub fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

/// Places.
impl<'a> Scanner<'a> {
    pub fn new(text: Text<'a>, comments: Comments) -> Scanner<'a> {
        let mut scanner = Scanner {
            text,
            comments,
            taken: 0,
            next: 0,
            unclosed: None,
            room: NESTING,
        };
        scanner.advance(0);
        scanner
    }

    /// The text from the next token on.
    pub fn rest(&self) -> &'a str {
        &self.text.text[self.next..]
    }

    /// Takes the first bytes of [`Scanner::rest`] as a token.
    pub fn advance(&mut self, bytes: usize) -> &'a str {
        let token = &self.rest()[..bytes];
        self.next += bytes;
        self.taken = self.next;
        while let Some(blank) = self.blank() {
            self.next += blank;
        }
        token
    }

    /// The length of the white space or the comment that comes next.
    fn blank(&mut self) -> Option<usize> {
        let rest = self.rest();
        if rest.starts_with(char::is_whitespace) {
            return Some(prefix(rest, char::is_whitespace).len());
        }
        if self.comments.line.iter().any(|mark| rest.starts_with(mark)) {
            return Some(prefix(rest, |c| c != '\n').len());
        }
        let (open, close) = self.comments.block?;
        let inside = rest.strip_prefix(open)?.find(close);
        self.unclosed = inside.is_none().then_some(self.next);
        Some(inside.map_or(rest.len(), |inside| open.len() + inside + close.len()))
    }

    /// The offset of the next token. At the end, it is the length of the text.
    pub fn position(&self) -> usize {
        self.next
    }

    /// The offset at which the last token ended.
    pub fn taken(&self) -> usize {
        self.taken
    }

    /// From an earlier [`Scanner::position`] to the end of the last token.
    pub fn span_from(&self, start: usize) -> Span {
        self.text.span.part(start, self.taken.max(start))
    }

    /// The span of the next word, or else of the next character.
    pub fn here(&self) -> Span {
        self.text
            .span
            .part(self.next, self.next + self.sight().len())
    }

    fn sight(&self) -> &'a str {
        match prefix(self.rest(), is_in_word) {
            "" => &self.rest()[..self.peek().map_or(0, char::len_utf8)],
            word => word,
        }
    }

    /// Whether only blanks and closed comments are left.
    pub fn at_end(&self) -> bool {
        self.rest().is_empty() && self.unclosed.is_none()
    }

    /// Whether the line of the last token has no more tokens.
    pub fn at_line_end(&self) -> bool {
        self.at_end() || self.text.text[self.taken..self.next].contains('\n')
    }

    /// Whether the next token follows the last one without a blank.
    pub fn touches(&self) -> bool {
        self.taken == self.next
    }
}

/// Tokens.
impl<'a> Scanner<'a> {
    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    /// Whether a mark or a whole keyword comes next: `if` is not seen in `iffy`.
    pub fn sees(&self, token: &str) -> bool {
        let after = self.rest().strip_prefix(token);
        after.is_some_and(|after| !(token.ends_with(is_in_word) && after.starts_with(is_in_word)))
    }

    /// Takes a mark or keyword if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.sees(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Scan<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    /// Takes the longest run of characters that `belongs` accepts, unless that is empty.
    pub fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> Option<&'a str> {
        let length = prefix(self.rest(), belongs).len();
        (length > 0).then(|| self.advance(length))
    }

    /// Takes letters, digits and underscores, unless a digit comes first.
    pub fn identifier(&mut self) -> Option<&'a str> {
        self.peek().filter(|first| !first.is_numeric())?;
        self.take_while(is_in_word)
    }

    /// Takes `12`, `0x1f`, `0b101`, `1.5` or `1.5e-3`, if a digit comes next.
    pub fn number(&mut self) -> Scan<Option<Number>> {
        let (start, rest) = (self.next, self.rest());
        let digits_from = |at: usize| at + prefix(&rest[at..], |c| c.is_ascii_digit()).len();
        let whole = digits_from(0);
        if whole == 0 {
            return Ok(None);
        }
        let extend = |end: usize, marks: &[&str]| {
            let marks = marks.iter().filter(|&mark| rest[end..].starts_with(mark));
            let mut starts = marks.map(|mark| end + mark.len());
            starts
                .find(|&at| digits_from(at) > at)
                .map_or(end, digits_from)
        };
        let end = extend(extend(whole, &["."]), &["e", "e-", "e+", "E", "E-", "E+"]);
        let radix = [("0x", 16), ("0b", 2)]
            .into_iter()
            .find_map(|(mark, radix)| {
                let digits = prefix(rest.strip_prefix(mark)?, |c| c.is_digit(radix));
                (!digits.is_empty()).then_some((mark.len(), digits, radix))
            });

        let number = if radix.is_none() && end > whole {
            let float = self.advance(end).parse::<f64>().ok();
            float.filter(|float| float.is_finite()).map(Number::Float)
        } else {
            let (mark, digits, radix) = radix.unwrap_or((0, &rest[..whole], 10));
            self.advance(mark + digits.len());
            i64::from_str_radix(digits, radix).ok().map(Number::Integer)
        };
        let too_large = || Diagnostic::new("this number is too large", self.span_from(start));
        Ok(Some(number.ok_or_else(too_large)?))
    }

    /// Takes a text between quotes on one line, if the quote comes next.
    pub fn quoted(&mut self, quote: char, quoting: Quoting) -> Scan<Option<String>> {
        let (rest, opening) = (self.rest(), self.here());
        let Some(inside) = rest.strip_prefix(quote) else {
            return Ok(None);
        };
        let (mut chars, mut content) = (inside.chars(), String::new());
        loop {
            let at = rest.len() - chars.as_str().len();
            match chars.next() {
                None | Some('\n') => {
                    let unclosed = Diagnostic::new("this quote is not closed on its line", opening);
                    return Err(unclosed.into());
                }
                Some('\\') => {
                    let unknown = || {
                        Diagnostic::new("this is not an escape", opening.part(at, at + 1))
                            .help(r"write `\\` for a backslash".to_owned())
                    };
                    content.push((quoting.escape)(&mut chars).ok_or_else(unknown)?);
                }
                Some(c) if c != quote => content.push(c),
                Some(_) if quoting.doubles && chars.as_str().starts_with(quote) => {
                    content.extend(chars.next());
                }
                Some(_) => {
                    self.advance(at + quote.len_utf8());
                    return Ok(Some(content));
                }
            }
        }
    }
}

/// Errors.
impl Scanner<'_> {
    /// Says that something else should have come next, such as "a name".
    pub fn expected(&self, what: &str) -> Snag {
        if !self.rest().is_empty() {
            let message = format!("expected {what}, found `{}`", self.sight());
            return Diagnostic::new(message, self.here()).into();
        }
        if self.text.open {
            return Snag::Incomplete;
        }
        let (message, at) = match self.unclosed {
            Some(at) => ("this comment is never closed".to_owned(), at),
            None => (format!("expected {what}, but the input ends"), self.taken),
        };
        Diagnostic::new(message, self.text.span.part(at, at)).into()
    }

    /// Goes one level deeper, unless that is past [`NESTING`].
    pub fn descend(&mut self) -> Scan<()> {
        self.room = self.room.checked_sub(1).ok_or_else(|| self.too_deep())?;
        Ok(())
    }

    /// Comes back from a [`Scanner::descend`].
    pub fn ascend(&mut self) {
        self.room += 1;
    }

    /// How many more levels of nesting are allowed.
    pub fn room(&self) -> usize {
        self.room
    }

    /// Allows some levels of nesting beyond [`NESTING`].
    pub fn allow(&mut self, levels: usize) {
        self.room += levels;
    }

    pub fn too_deep(&self) -> Snag {
        let message = format!("this is nested more than {NESTING} deep");
        Diagnostic::new(message, self.here()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use basement_vm::source::SourceId;

    fn scan(text: &str, open: bool) -> Scanner<'_> {
        let text = Text {
            dialect: "",
            text,
            span: Span::new(SourceId(1), 0, text.len()),
            open,
        };
        let comments = Comments {
            line: &["//"],
            block: Some(("/*", "*/")),
        };
        Scanner::new(text, comments)
    }

    #[test]
    fn a_number_ends_where_it_stops_being_one() {
        for (text, number, rest) in [
            ("12.", Number::Integer(12), "."),
            ("1..2", Number::Integer(1), "..2"),
            ("1else", Number::Integer(1), "else"),
            ("0x1f,", Number::Integer(31), ","),
            ("1.5e-3 // small", Number::Float(0.0015), ""),
        ] {
            let mut scanner = scan(text, false);
            assert_eq!((scanner.number(), scanner.rest()), (Ok(Some(number)), rest));
        }
        assert!(scan("9223372036854775808", false).number().is_err());
    }

    #[test]
    fn only_an_open_text_is_incomplete() {
        for text in ["iffy", "iffy /* and"] {
            for open in [false, true] {
                let mut scanner = scan(text, open);
                assert!(!scanner.eat("if"));
                assert_eq!(scanner.identifier(), Some("iffy"));
                assert_eq!(scanner.expected("more") == Snag::Incomplete, open);
            }
        }
    }
}
