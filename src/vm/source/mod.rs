//! Source text, places in it, and what is reported about those places.
//!
//! Every notation shares this module. It knows nothing of the machine.

mod file;
mod lines;
mod report;
mod suggest;
mod symbol;

use std::path::PathBuf;
use std::sync::Arc;

pub use file::*;
pub use lines::LineCounter;
pub use report::{Diagnostic, Place, Report, Severity, printable};
pub use suggest::did_you_mean;
pub use symbol::{Symbol, Symbols};

/// A name that many things share.
pub type Name = Arc<str>;

/// Which of a session's [`Sources`] a span lies in. Zero is no source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(pub u32);

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of code that nobody wrote.
    pub const NOWHERE: Span = Span::new(SourceId(0), 0, 0);

    pub const fn new(source: SourceId, start: usize, end: usize) -> Span {
        Span {
            source,
            start: start as u32,
            end: end as u32,
        }
    }

    pub fn is_nowhere(self) -> bool {
        self.source == SourceId(0)
    }

    /// The part of this span between two offsets from its start.
    pub fn part(self, start: usize, end: usize) -> Span {
        let base = self.start as usize;
        Span::new(self.source, base + start, base + end)
    }

    /// From the start of this span to the end of one inside it.
    pub fn to_end_of(self, inner: Span) -> Span {
        Span {
            end: inner.end,
            ..self
        }
    }

    /// From the start of this span to the end of a later one in the same source.
    pub fn to(self, last: Span) -> Span {
        if last.source != self.source {
            return self;
        }
        Span {
            end: last.end.max(self.end),
            ..self
        }
    }
}

/// A file, a piece of code from the command line, or all that was typed.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: Name,
    pub text: Arc<String>,
    /// Where the text was read from, if it is a file of the host.
    pub path: Option<PathBuf>,
    pub lines: LineCounter,
}

impl Source {
    pub fn new(name: &str, text: impl Into<String>) -> Source {
        Source {
            name: name.into(),
            text: Arc::new(text.into()),
            path: None,
            lines: LineCounter::default(),
        }
    }
}

/// All the text that a session has seen.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub all: Vec<Source>,
}

impl Sources {
    pub fn add(&mut self, source: Source) -> SourceId {
        self.all.push(source);
        SourceId(self.all.len() as u32)
    }

    pub fn get(&self, id: SourceId) -> Option<&Source> {
        self.all.get(id.0.checked_sub(1)? as usize)
    }

    pub fn get_mut(&mut self, id: SourceId) -> Option<&mut Source> {
        self.all.get_mut(id.0.checked_sub(1)? as usize)
    }

    /// The whole text of a source, to hold on to while the session changes.
    pub fn shared(&self, id: SourceId) -> Arc<String> {
        self.get(id)
            .map(|source| source.text.clone())
            .unwrap_or_default()
    }

    pub fn text(&self, span: Span) -> Option<&str> {
        let source = self.get(span.source)?;
        source.text.get(span.start as usize..span.end as usize)
    }

    /// The file that a span lies in, if that is one of basement's own libraries.
    pub fn library_file(&self, span: Span) -> Option<&str> {
        let name = &self.get(span.source)?.name;
        name.starts_with("words/library/").then_some(name)
    }

    /// The line that a span starts on.
    pub fn place(&self, span: Span) -> Option<Place> {
        let source = self.get(span.source)?;
        let (before, after) = source.text.split_at_checked(span.start as usize)?;
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let line_end = before.len() + after.find('\n').unwrap_or(after.len());
        let text = &source.text[line_start..line_end];
        let start = before.len() - line_start;
        let end = text.floor_char_boundary((span.end as usize).saturating_sub(line_start));
        Some(Place {
            file: source.name.clone(),
            line: source.lines.line_of(&source.text, before.len()),
            column: text[..start].chars().count() + 1,
            text: text.to_owned(),
            marked: start..end.max(start),
        })
    }

    /// Looks up a diagnostic's place, so that it can be shown without the sources.
    pub fn report(&self, severity: Severity, diagnostic: Diagnostic) -> Report {
        Report {
            severity,
            message: diagnostic.message,
            place: self.place(diagnostic.span),
            notes: diagnostic.notes,
            help: diagnostic.help,
        }
    }
}
