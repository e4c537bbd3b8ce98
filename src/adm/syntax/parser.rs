//! What the parts of the parser share.

use std::collections::BTreeMap;

use basement_notation::Text;
use basement_notation::scanner::{Comments, Quoting, Scan, Scanner, Snag};
use basement_vm::machine::Cell;
use basement_vm::source::{Diagnostic, Name};

use super::Dialect;

const COMMENTS: Comments = Comments {
    line: &["//"],
    block: Some(("/*", "*/")),
};

pub(super) const QUOTING: Quoting = Quoting {
    escape: |chars| match chars.next()? {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        '0' => Some('\0'),
        plain @ ('\\' | '"' | '\'' | '`') => Some(plain),
        _ => None,
    },
    doubles: false,
};

/// The words that cannot name anything. Every other keyword is known by its place.
const RESERVED: [&str; 8] = [
    "action",
    "definition",
    "else",
    "false",
    "if",
    "print",
    "then",
    "true",
];

pub struct Parser<'a> {
    pub scanner: Scanner<'a>,
    /// The names of Forth's that have been read, with what they stood for.
    pub forth_names: BTreeMap<Name, Cell>,
    pub(super) text: Text<'a>,
    pub(super) dialect: Dialect,
    pub(super) look_up: &'a dyn Fn(&str) -> Cell,
    /// The parameters of the entity that is being read.
    pub(super) parameters: Vec<Name>,
    /// Whether what is being read will be kept as a definition's formula.
    pub(super) in_formula: bool,
}

impl<'a> Parser<'a> {
    /// `look_up` says what a name means to Forth.
    pub fn new(text: Text<'a>, look_up: &'a dyn Fn(&str) -> Cell) -> Parser<'a> {
        Parser {
            scanner: Scanner::new(text, COMMENTS),
            forth_names: BTreeMap::new(),
            text,
            dialect: Dialect::named(text.dialect).unwrap_or(Dialect::Slade),
            look_up,
            parameters: Vec::new(),
            in_formula: false,
        }
    }

    pub(super) fn is_yung(&self) -> bool {
        self.dialect == Dialect::Yung
    }

    /// An error about what has been read since `start`.
    pub(super) fn error(
        &self,
        start: usize,
        message: impl Into<String>,
        help: Option<String>,
    ) -> Snag {
        Diagnostic::new(message, self.scanner.span_from(start))
            .help(help)
            .into()
    }

    /// Reads a name, which begins with a letter. `what` it names is for the error.
    pub(super) fn name(&mut self, what: &str) -> Scan<Name> {
        let mut ahead = self.scanner;
        match ahead.identifier() {
            Some(name) if !name.starts_with('_') && !RESERVED.contains(&name) => {
                self.scanner = ahead;
                Ok(name.into())
            }
            _ => Err(self.scanner.expected(what)),
        }
    }

    /// Takes a keyword if a name follows it. Otherwise the word is an ordinary name.
    pub(super) fn eat_before_name(&mut self, keyword: &str) -> bool {
        let mut ahead = self.scanner;
        let is_keyword = ahead.eat(keyword)
            && (ahead.at_end() || ahead.peek().is_some_and(|c| c.is_alphabetic() || c == '$'))
            && !(self.is_yung() && ahead.sees("is"));
        is_keyword && self.scanner.eat(keyword)
    }

    /// Reads items with commas between them, in brackets.
    pub(super) fn bracketed<T>(
        &mut self,
        (open, close): (&str, &str),
        mut item: impl FnMut(&mut Self, usize) -> Scan<T>,
    ) -> Scan<Vec<T>> {
        self.scanner.expect(open)?;
        let mut items = Vec::new();
        while !self.scanner.eat(close) {
            if !items.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self, items.len())?);
        }
        Ok(items)
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Scan<T>) -> Scan<T> {
        self.scanner.descend()?;
        let inside = read(self)?;
        self.scanner.ascend();
        Ok(inside)
    }

    /// Reads something as a part of a formula, or as something evaluated at once.
    pub(super) fn as_formula<T>(
        &mut self,
        is: bool,
        read: impl FnOnce(&mut Self) -> Scan<T>,
    ) -> Scan<T> {
        let was = std::mem::replace(&mut self.in_formula, is);
        let inside = read(self);
        self.in_formula = was;
        inside
    }
}

pub(super) const PARENTHESES: (&str, &str) = ("(", ")");
