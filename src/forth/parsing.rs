//! Taking the current line apart.

use std::ops::Range;
use std::path::PathBuf;

use basement_vm::machine::{Cell, Fault, to_usize};
use basement_vm::source::Span;

use super::{Blocks, Done, Forth, InputKind, Space};

/// A name from the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub text: String,
    pub span: Span,
}

impl Forth {
    /// The value of `>in`, kept within the line.
    pub fn position(&self) -> usize {
        to_usize(self.space.get(Space::TO_IN)).min(self.input().line.len())
    }

    pub fn set_position(&mut self, position: usize) {
        self.space.set(Space::TO_IN, position as Cell);
    }

    /// The line of a block that the name just parsed lies on, counted from 0.
    pub(super) fn line_in_block(&self) -> usize {
        self.position().saturating_sub(2) / Blocks::LINE_BYTES
    }

    pub fn skip_line(&mut self) {
        self.set_position(self.input().line.len());
    }

    /// Parses up to a delimiter, and steps over it. A space stands for any blank.
    pub fn parse(&mut self, delimiter: u8) -> Range<usize> {
        let (start, line) = (self.position(), &self.input().line);
        let length = line[start..]
            .iter()
            .position(|&byte| delimits(delimiter, byte));
        let end = length.map_or(line.len(), |length| start + length);
        self.set_position(line.len().min(end + 1));
        self.space.effort += end - start;
        start..end
    }

    /// Like [`Forth::parse`], after any leading delimiters.
    pub fn parse_word(&mut self, delimiter: u8) -> Range<usize> {
        let start = self.position();
        let leading = self.input().line[start..].iter();
        let leading = leading
            .take_while(|&&byte| delimits(delimiter, byte))
            .count();
        self.set_position(start + leading);
        self.parse(delimiter)
    }

    /// Parses up to a delimiter, and copies the text.
    pub fn parse_bytes(&mut self, delimiter: u8) -> Vec<u8> {
        let range = self.parse(delimiter);
        self.input().line[range].to_vec()
    }

    /// The next name on the line.
    pub fn next_token(&mut self) -> Option<Token> {
        let range = self.parse_word(b' ');
        let text = String::from_utf8_lossy(&self.input().line[range.clone()]).into_owned();
        let span = match self.input().kind {
            InputKind::Text {
                source, line_start, ..
            } => Span::new(source, line_start + range.start, line_start + range.end),
            InputKind::Evaluated => self.span(),
        };
        (!text.is_empty()).then_some(Token { text, span })
    }

    /// The next name on the line, which is left there.
    pub fn peek_token(&mut self) -> Option<Token> {
        let position = self.position();
        let token = self.next_token();
        self.set_position(position);
        token
    }

    /// The name that the running word needs to follow it.
    pub fn expect_token(&mut self, what: &str) -> Done<Token> {
        let missing = || {
            Fault::new(
                Fault::NO_NAME,
                format!("{what} has to follow on the same line"),
            )
        };
        Ok(self.next_token().ok_or_else(missing)?)
    }

    /// A file's name, which may be in double quotes if it has spaces.
    pub fn expect_path(&mut self) -> Done<PathBuf> {
        if self
            .peek_token()
            .is_some_and(|token| token.text.starts_with('"'))
        {
            self.parse(b'"');
            return Ok(String::from_utf8_lossy(&self.parse_bytes(b'"'))
                .into_owned()
                .into());
        }
        Ok(self.expect_token("a file's name")?.text.into())
    }

    /// The place of the name being interpreted, or of the one that evaluates it.
    pub fn span(&self) -> Span {
        let mut tokens = self.inputs.iter().rev().map(|input| input.token);
        tokens.find(|span| !span.is_nowhere()).unwrap_or_default()
    }
}

fn delimits(delimiter: u8, byte: u8) -> bool {
    byte == delimiter || (delimiter == b' ' && is_blank(byte))
}

pub(super) fn is_blank(byte: u8) -> bool {
    byte <= b' '
}
