//! Cutting source into items: words, quoted texts and groups in brackets.

use basement_vm::source::{Diagnostic, Span};

use crate::limits;

#[derive(Clone, Debug)]
pub struct Item<'a> {
    pub shape: Shape<'a>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape<'a> {
    Word(&'a str),
    Text(Vec<u8>),
    Group(Bracket, Vec<Item<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    String,
    Block,
    Code,
}

impl Bracket {
    fn opened_by(word: &str) -> Option<Bracket> {
        match word {
            "{" => Some(Bracket::String),
            "[" => Some(Bracket::Block),
            _ => word.eq_ignore_ascii_case("code[").then_some(Bracket::Code),
        }
    }

    fn closer(self) -> &'static str {
        match self {
            Bracket::String => "}",
            Bracket::Block | Bracket::Code => "]",
        }
    }
}

impl<'a> Item<'a> {
    pub fn word(&self) -> Option<&'a str> {
        match self.shape {
            Shape::Word(word) => Some(word),
            _ => None,
        }
    }

    /// Whether it is this keyword, in any case.
    pub fn is(&self, keyword: &str) -> bool {
        self.word()
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword))
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message, self.span)
    }
}

/// Why source could not be read.
#[derive(Debug)]
pub enum ReadError {
    /// The source ends too early. This is an error only if no more can be typed.
    Unfinished(Diagnostic),
    Wrong(Diagnostic),
}

impl ReadError {
    pub fn unclosed(opening: Span, closer: &str) -> ReadError {
        ReadError::Unfinished(Diagnostic::new(
            format!("this is never closed with `{closer}`"),
            opening,
        ))
    }

    pub fn into_error(self) -> Diagnostic {
        let (ReadError::Unfinished(error) | ReadError::Wrong(error)) = self;
        error
    }
}

impl From<Diagnostic> for ReadError {
    fn from(error: Diagnostic) -> ReadError {
        ReadError::Wrong(error)
    }
}

#[derive(Clone, Debug)]
pub struct Reader<'a> {
    text: &'a str,
    span: Span,
    at: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, span: Span) -> Reader<'a> {
        Reader { text, span, at: 0 }
    }

    /// The bytes that have been read.
    pub fn taken(&self) -> usize {
        self.at
    }

    /// The next item, on whatever line.
    pub fn item(&mut self) -> Result<Option<Item<'a>>, ReadError> {
        self.nested_item(0)
    }

    /// The items up to the end of the line. A group may reach over several lines.
    pub fn rest_of_line(&mut self) -> Result<Vec<Item<'a>>, ReadError> {
        let mut items = Vec::new();
        loop {
            self.skip_blanks(|c| c != '\n')?;
            if self.rest().starts_with('\n') {
                return Ok(items);
            }
            match self.item()? {
                Some(item) => items.push(item),
                None => return Ok(items),
            }
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        self.span.part(start, self.at)
    }

    fn next_word(&self) -> &'a str {
        let mut words = self.rest().split(char::is_whitespace);
        words.next().unwrap_or_default()
    }

    /// Skips comments, and the white space that `may_skip` allows.
    fn skip_blanks(&mut self, may_skip: fn(char) -> bool) -> Result<(), ReadError> {
        loop {
            let rest = (self.rest()).trim_start_matches(|c: char| c.is_whitespace() && may_skip(c));
            self.at = self.text.len() - rest.len();
            let unclosed = || ReadError::unclosed(self.span.part(self.at, self.at + 1), ")");
            self.at += match self.next_word() {
                "\\" => rest.find('\n').unwrap_or(rest.len()),
                "(" => rest.find(')').ok_or_else(unclosed)? + 1,
                _ => return Ok(()),
            };
        }
    }

    fn nested_item(&mut self, depth: usize) -> Result<Option<Item<'a>>, ReadError> {
        self.skip_blanks(|_| true)?;
        let (start, word) = (self.at, self.next_word());
        let shape = if word.is_empty() {
            return Ok(None);
        } else if word.starts_with('"') {
            Shape::Text(self.quoted()?)
        } else {
            self.at += word.len();
            match Bracket::opened_by(word) {
                Some(bracket) => self.group(bracket, self.since(start), depth + 1)?,
                None => Shape::Word(word),
            }
        };
        let span = self.since(start);
        Ok(Some(Item { shape, span }))
    }

    fn group(
        &mut self,
        bracket: Bracket,
        opening: Span,
        depth: usize,
    ) -> Result<Shape<'a>, ReadError> {
        if depth > limits::BRACKETS {
            let message = format!("brackets nest at most {} deep", limits::BRACKETS);
            return Err(Diagnostic::new(message, opening).into());
        }
        let mut items = Vec::new();
        loop {
            match self.nested_item(depth)? {
                Some(item) if item.is(bracket.closer()) => return Ok(Shape::Group(bracket, items)),
                Some(item) if !(item.is("]") || item.is("}") || item.is("end-tool")) => {
                    items.push(item);
                }
                Some(_) => {
                    return Err(ReadError::unclosed(opening, bracket.closer())
                        .into_error()
                        .into());
                }
                None => return Err(ReadError::unclosed(opening, bracket.closer())),
            }
        }
    }

    fn quoted(&mut self) -> Result<Vec<u8>, Diagnostic> {
        let (start, mut bytes) = (self.at, Vec::new());
        self.at += 1;
        loop {
            let next = self.rest().bytes().next().filter(|&byte| byte != b'\n');
            let unclosed = || Diagnostic::new("this string has no closing `\"`", self.since(start));
            match next.ok_or_else(unclosed)? {
                b'"' => break,
                b'\\' => bytes.push(self.escape()?),
                _ => {
                    let plain = self.rest().split(['"', '\\', '\n']).next();
                    let plain = plain.unwrap_or_default();
                    bytes.extend(plain.bytes());
                    self.at += plain.len();
                }
            }
        }
        self.at += 1;
        Ok(bytes)
    }

    fn escape(&mut self) -> Result<u8, Diagnostic> {
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let (byte, length) = match &self.rest().as_bytes()[1..] {
            [b'n', ..] => (Some(b'\n'), 2),
            [b'r', ..] => (Some(b'\r'), 2),
            [b't', ..] => (Some(b'\t'), 2),
            [byte @ (b'\\' | b'"' | b'\''), ..] => (Some(*byte), 2),
            [b'x', high, low, ..] => {
                let digits = digit(high).zip(digit(low));
                (digits.map(|(high, low)| (high * 16 + low) as u8), 4)
            }
            _ => (None, 1),
        };
        let byte = byte.ok_or_else(|| {
            Diagnostic::new(
                "this is not an escape",
                self.span.part(self.at, self.at + 1),
            )
            .help(r#"the escapes are \n, \r, \t, \\, \" and \x1f"#.to_owned())
        })?;
        self.at += length;
        Ok(byte)
    }
}
