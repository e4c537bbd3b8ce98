//! Errors and hints: what went wrong, where, and how that is shown.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Name, Span};

/// Something to say about a place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    pub span: Span,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic {
            message: message.into(),
            span,
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<Option<String>>) -> Diagnostic {
        self.help = help.into();
        self
    }
}

/// How much a [`Report`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Something failed.
    Error,
    /// Something is legal, but probably not what was meant.
    Hint,
    /// Something happened that the programmer should know of.
    Notice,
}

/// A line of source with a part of it marked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file as it was named, or a name such as `(eval)`.
    pub file: Name,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The whole line.
    pub text: String,
    /// The marked bytes of `text`.
    pub marked: Range<usize>,
}

impl Place {
    /// For basement's own crates. It is no part of the library's API.
    #[doc(hidden)]
    pub fn new(
        file: Name,
        (line, column): (usize, usize),
        text: String,
        marked: Range<usize>,
    ) -> Place {
        Place {
            file,
            line,
            column,
            text,
            marked,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error, hint or notice, ready to be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// How much it matters.
    pub severity: Severity,
    /// What has happened, in a sentence.
    pub message: String,
    /// Where, if that is in a source.
    pub place: Option<Place>,
    /// More about it, such as the callers and the stack.
    pub notes: Vec<String>,
    /// What to try.
    pub help: Option<String>,
}

impl Report {
    /// A report about no place in particular.
    pub fn new(severity: Severity, message: impl Into<String>) -> Report {
        Report {
            severity,
            message: message.into(),
            place: None,
            notes: Vec::new(),
            help: None,
        }
    }

    /// The report as lines of text, without a final newline.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Hint => Level::WARNING.with_name("hint"),
            Severity::Notice => Level::NOTE,
        };
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        let Some(place) = &self.place else {
            // The renderer would draw an empty gutter above the notes.
            let help = self.help.iter().map(|help| format!("help: {help}"));
            let notes = self.notes.iter().cloned().chain(help);
            let notes =
                notes.map(|note| format!("\n  = {}", printable(&note).replace('\n', "\n    ")));
            return renderer.render(&[group]) + &notes.collect::<String>();
        };
        let snippet = Snippet::source(&place.text)
            .path(printable(&place.file))
            .line_start(place.line)
            .annotation(AnnotationKind::Primary.span(place.marked.clone()));
        group = group.element(snippet);
        for note in &self.notes {
            group = group.element(Level::NOTE.no_name().message(printable(note)));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(printable(help)));
        }
        renderer.render(&[group])
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Report {}

/// Replaces the control characters, which a terminal would take as commands. Newlines and
/// tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_control = |c: char| c.is_control() && c != '\n' && c != '\t';
    if text.contains(is_control) {
        text.replace(is_control, "\u{fffd}").into()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_without_a_place_has_no_gutter() {
        let mut report = Report::new(Severity::Hint, "a cell is left");
        report.notes.push("stacks are cleared".to_owned());
        report.help = Some("drop it".to_owned());
        let expected = "hint: a cell is left\n  = stacks are cleared\n  = help: drop it";
        assert_eq!(report.to_string(), expected);
    }
}
