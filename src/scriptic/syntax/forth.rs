//! Finds where a piece of Forth ends. Compiling it comes later.

use basement_forth::class::Lexer;
use basement_notation::scanner::{Scan, Snag};
use basement_vm::machine::Cell;
use basement_vm::source::{Diagnostic, Span};

use super::{Parser, word_length};
use crate::template::{Meaning, Mode, Piece};

/// A piece that was left out, and has this value.
pub fn absent(value: Cell) -> Piece {
    Piece {
        meaning: Meaning::Constant(value),
        span: Span::NOWHERE,
    }
}

impl Parser<'_> {
    /// Takes the next bytes as a piece.
    fn piece(&mut self, length: usize) -> Piece {
        let start = self.scanner.position();
        let length = self.scanner.rest()[..length].trim_end().len();
        self.scanner.advance(length);
        Piece {
            span: self.scanner.span_from(start),
            ..absent(0)
        }
    }

    /// A fragment's code, and its closing bracket.
    pub(super) fn code(&mut self, opening: Span, [open, close]: [&str; 2]) -> Scan<Piece> {
        let (start, rest) = (self.scanner.position(), self.scanner.rest());
        let whole = self.text.span.part(start, start + rest.len());
        for word in Lexer::new(rest, whole) {
            let word = word?;
            if word.text.starts_with(close) {
                let code = self.piece((word.span.start - whole.start) as usize);
                self.scanner.expect(close)?;
                return Ok(code);
            }
            if word.text.contains(['{', '}']) && !word.text.starts_with('\'') {
                let message = format!("expected `{close}` by itself, to close `{open}`");
                let help = "a fragment's brackets are set off by spaces".to_owned();
                return Err(Diagnostic::new(message, word.span).help(help).into());
            }
        }
        Err(match self.text.open {
            true => Snag::Incomplete,
            false => Diagnostic::new(format!("this `{open}` has no `{close}`"), opening).into(),
        })
    }

    /// The Forth up to one of the characters in `ends`, if there is any.
    pub(super) fn forth(&mut self, ends: &str) -> Option<Piece> {
        let length = forth_length(self.scanner.rest(), ends);
        (length > 0).then(|| self.piece(length))
    }

    pub(super) fn value(&mut self, ends: &str) -> Scan<Piece> {
        let piece = self.forth(ends);
        piece.ok_or_else(|| self.scanner.expected("Forth that leaves a value"))
    }

    /// An argument, and what the marks at its end make of it.
    pub(super) fn argument(&mut self) -> Scan<(Mode, Piece)> {
        let rest = self.scanner.rest();
        let text = rest[..forth_length(rest, ",)")].trim_end();
        let name = word_length(text);
        let (mode, mark) = match &text[name..] {
            "?!" if name > 0 => (Mode::Adapting, "?!"),
            "?" if name > 0 => (Mode::Output, "?"),
            tail if tail.ends_with('!') && text != "!" => (Mode::Forcing, "!"),
            _ => return Ok((Mode::Input, self.value(",)")?)),
        };
        let piece = self.piece(text.len() - mark.len());
        self.scanner.expect(mark)?;
        Ok((mode, piece))
    }
}

/// The bytes before the first of `ends` that is in no string, character or comment.
fn forth_length(text: &str, ends: &str) -> usize {
    let (mut at, mut depth, mut starts_word) = (0, 0_usize, true);
    while let Some(c) = text[at..].chars().next() {
        if depth == 0 && ends.contains(c) {
            break;
        }
        match c {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        let quoted = starts_word.then(|| quotation_length(&text[at..])).flatten();
        at += quoted.unwrap_or(c.len_utf8());
        starts_word = c.is_whitespace();
    }
    at
}

/// The length of the string, character or line comment that a text begins with.
fn quotation_length(text: &str) -> Option<usize> {
    let word = text.split(char::is_whitespace).next()?;
    let after = &text[word.len()..];
    let length = match word.to_ascii_lowercase().as_str() {
        "\\" => after.find('\n')?,
        ".\"" | "s\"" | "abort\"" => after.find('"')? + 1,
        "[']" => 0,
        "char" | "[char]" => {
            let name = after.trim_start();
            after.len() - name.len() + name.chars().next()?.len_utf8()
        }
        _ => {
            let mut chars = text.strip_prefix('\'')?.chars();
            chars.next();
            return Some(text.len() - chars.as_str().strip_prefix('\'')?.len());
        }
    };
    Some(word.len() + length)
}
