//! A definition as it was written, with what stands around it.

use basement_vm::source::{Sources, Span};

/// The most words before a definition that are taken for its arguments.
const MOST_ARGUMENTS: usize = 16;

/// How far from a definition its arguments, its comments and a structure's next field may be.
pub const REACH: usize = 4096;

/// The words that may stand between a definition and the comment after it.
const AFTERTHOUGHTS: [&str; 3] = ["immediate", "compile-only", "decimal"];

pub fn covers(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
}

/// The first word at a place, in lower case.
pub fn opener(sources: &Sources, span: Span) -> String {
    let text = sources.text(span).unwrap_or_default();
    split_word(text).0.to_lowercase()
}

/// The first word of a text, and what follows it.
pub fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))
}

#[derive(Clone, Copy, Debug)]
pub struct Written<'a> {
    /// The whole source that it lies in.
    source: &'a str,
    /// Where the definition before it ends, if that is known.
    floor: Option<usize>,
    pub span: Span,
}

impl<'a> Written<'a> {
    /// Fails if there is no such text, or if it lies within the `previous` definition.
    pub fn at(span: Span, previous: Span, sources: &'a Sources) -> Option<Written<'a>> {
        sources.text(span).filter(|_| !covers(previous, span))?;
        let follows = previous.source == span.source && previous.end <= span.start;
        Some(Written {
            source: &sources.get(span.source)?.text,
            floor: follows.then_some(previous.end as usize),
            span,
        })
    }

    pub fn text(self) -> &'a str {
        &self.source[self.span.start as usize..self.span.end as usize]
    }

    fn before(self) -> &'a str {
        let start = self.span.start as usize;
        let floor = self.floor.unwrap_or(0).max(start.saturating_sub(REACH));
        &self.source[self.source.ceil_char_boundary(floor)..start]
    }

    fn after(self) -> &'a str {
        let end = self.span.end as usize;
        &self.source[end..self.source.floor_char_boundary(end + REACH)]
    }

    /// Itself, and then with ever more of the words before it.
    pub fn with_arguments(self) -> impl Iterator<Item = Written<'a>> {
        let longer = |written: &Written<'a>| {
            let before = written.before();
            let last = before.split_whitespace().next_back()?;
            let mut longer = *written;
            longer.span.start -= (before.len() - before.trim_end().len() + last.len()) as u32;
            Some(longer)
        };
        std::iter::successors(Some(self), longer).take(1 + MOST_ARGUMENTS)
    }

    /// Whether the word just before it is this one.
    pub fn follows(self, word: &str) -> bool {
        let last = self.before().split_whitespace().next_back();
        last.is_some_and(|last| last.eq_ignore_ascii_case(word))
    }

    /// The place of the next word, if it is this one.
    pub fn next_is(self, word: &str) -> Option<Span> {
        let (next, rest) = split_word(self.after());
        let end = self.span.end as usize + self.after().len() - rest.len();
        let span = Span::new(self.span.source, end - next.len(), end);
        next.eq_ignore_ascii_case(word).then_some(span)
    }

    /// Itself with all up to the end of something that soon follows it.
    pub fn through(self, last: Span) -> Option<Written<'a>> {
        let gap = last.start.checked_sub(self.span.end)? as usize;
        let is_near = last.source == self.span.source && gap < REACH;
        (is_near && self.source.is_char_boundary(last.end as usize)).then_some(Written {
            span: self.span.to(last),
            ..self
        })
    }

    /// The comment lines just above it, which are its help.
    pub fn comment_above(self) -> String {
        let before = self.before();
        let starts_a_line = self.span.start as usize == before.len() && self.floor.is_none();
        let whole_lines = match before.split_once('\n') {
            Some((_, rest)) if !starts_a_line => rest,
            _ => before,
        };
        let above = whole_lines.rsplit('\n').skip(1).map(str::trim);
        let mut lines: Vec<&str> = above.take_while(|line| line.starts_with("\\ ")).collect();
        lines.reverse();
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// A comment after it on its line, with the space before that.
    pub fn comment_after(self) -> &'a str {
        let mut rest = self.after().lines().next().unwrap_or_default().trim_end();
        while let (word, later) = split_word(rest)
            && AFTERTHOUGHTS.iter().any(|it| it.eq_ignore_ascii_case(word))
        {
            rest = later;
        }
        let comment = rest.trim_start();
        let is_whole = comment.starts_with("( ") && comment.find(')') == Some(comment.len() - 1);
        if is_whole || comment.starts_with("\\ ") {
            rest
        } else {
            ""
        }
    }
}
