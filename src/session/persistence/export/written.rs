//! A definition as it was written, with what stands around it.

use basement_forth::{Dictionary, Number, Role};
use basement_vm::machine::{Cell, Op};
use basement_vm::source::{Sources, Span};

/// The most words of a constant's expression that are kept.
const LONGEST_EXPRESSION: usize = 16;

pub fn covers(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
}

#[derive(Clone, Copy, Debug)]
pub struct Written<'a> {
    /// The source up to it, from the end of the definition before.
    before: &'a str,
    pub text: &'a str,
    after: &'a str,
}

impl<'a> Written<'a> {
    pub fn at(span: Span, previous: Span, sources: &'a Sources) -> Option<Written<'a>> {
        let whole = &sources.get(span.source)?.text;
        let follows = previous.source == span.source && previous.end <= span.start;
        let start = if follows { previous.end } else { 0 };
        Some(Written {
            before: whole.get(start as usize..span.start as usize)?,
            text: sources.text(span)?,
            after: whole.get(span.end as usize..)?,
        })
    }

    /// Its defining word, in lower case.
    pub fn opener(self) -> String {
        let first = self.text.split_whitespace().next();
        first.unwrap_or_default().to_lowercase()
    }

    /// Whether the word just before it is this one.
    pub fn follows(self, word: &str) -> bool {
        let last = self.arguments().split_whitespace().next_back();
        last.is_some_and(|last| last.eq_ignore_ascii_case(word))
    }

    /// What comes before it on its line, where its arguments are. The first field of
    /// one of Gforth's structures takes the `struct` above it along.
    pub fn arguments(self) -> &'a str {
        let (above, _) = self.before.rsplit_once('\n').unwrap_or_default();
        let last = above.trim_end().rsplit(char::is_whitespace).next();
        if let Some(opener) = last.filter(|word| word.eq_ignore_ascii_case("struct")) {
            return &self.before[above.trim_end().len() - opener.len()..];
        }
        self.before
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .trim_start()
    }

    /// The comment lines just above it, which are its help.
    pub fn comment_above(self) -> String {
        let above = self.before.rsplit('\n').skip(1).map(str::trim);
        let mut lines: Vec<&str> = above.take_while(|line| line.starts_with("\\ ")).collect();
        lines.reverse();
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// A comment after it on its line, with the space before that.
    pub fn comment_after(self) -> &'a str {
        let rest = self.after.lines().next().unwrap_or_default().trim_end();
        let comment = rest.trim_start();
        let is_whole = comment.starts_with("( ") && comment.find(')') == Some(comment.len() - 1);
        if is_whole || comment.starts_with("\\ ") {
            rest
        } else {
            ""
        }
    }

    /// What follows and belongs to it: a structure's fields, or data like `1 , 2 ,`.
    pub fn sequel(self, dictionary: &Dictionary) -> &'a str {
        let is_structure = self.opener() == "begin-structure";
        let (mut end, mut at, mut is_named) = (0, 0, false);
        for piece in self.after.split_inclusive(char::is_whitespace) {
            let (word, start) = (piece.trim_end(), at);
            at += piece.len();
            match word.to_lowercase().as_str() {
                "" => {}
                "end-structure" if is_structure => return &self.after[..start + word.len()],
                _ if is_structure || std::mem::take(&mut is_named) => {}
                "," | "c," | "allot" => end = start + word.len(),
                "'" | "char" => is_named = true,
                "cells" | "chars" => {}
                _ if operand(word, dictionary).is_some() => {}
                _ => break,
            }
        }
        &self.after[..end]
    }

    /// The arithmetic before it, if that still comes to `value`.
    pub fn expression(self, value: Cell, dictionary: &Dictionary) -> Option<String> {
        let words = self.arguments().split_whitespace().rev();
        let words: Vec<&str> = words.take(LONGEST_EXPRESSION).collect();
        let mut rest = words.iter().copied();
        let result = evaluate_backwards(&mut rest, dictionary)?;
        let used: Vec<&str> = words[..words.len() - rest.len()]
            .iter()
            .rev()
            .copied()
            .collect();
        (result == value).then(|| used.join(" "))
    }
}

fn operand(word: &str, dictionary: &Dictionary) -> Option<Cell> {
    let role = dictionary.find(word).map(|entry| dictionary.role(entry.xt));
    match (role, Number::parse(word, 10)) {
        (Some(Role::Constant(value)), _) | (None, Some(Number::Single(value))) => Some(value),
        _ => None,
    }
}

fn evaluate_backwards<'a>(
    words: &mut impl Iterator<Item = &'a str>,
    dictionary: &Dictionary,
) -> Option<Cell> {
    let word = words.next()?;
    let mut next = || evaluate_backwards(words, dictionary);
    match word {
        "cells" => next()?.checked_mul(8),
        "+" => next()?.checked_add(next()?),
        "*" => next()?.checked_mul(next()?),
        "-" => next().zip(next()).and_then(|(b, a)| a.checked_sub(b)),
        "/" => next()
            .zip(next())
            .and_then(|(b, a)| a.checked_div_euclid(b)),
        _ => operand(word, dictionary),
    }
}

/// Whether some literal in the code has its value only in base sixteen.
pub fn is_in_hex(ops: &[Op], spans: &[Span], sources: &Sources, dictionary: &Dictionary) -> bool {
    ops.iter().zip(spans).any(|(&op, &span)| {
        let (Op::Val(value), Some(word)) = (op, sources.text(span)) else {
            return false;
        };
        let reads_as = |radix| Number::parse(word, radix) == Some(Number::Single(value));
        reads_as(16) && !reads_as(10) && dictionary.find(word).is_none()
    })
}
