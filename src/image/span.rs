//! A place in the source, as an image writes it.

use std::fmt;

use basement_forth::Forth;
use basement_vm::source::{SourceId, Span};
use serde::{Deserialize, Serialize};

/// The number of a source, and the first byte and the one after the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct At(u32, u32, u32);

impl From<Span> for At {
    fn from(Span { source, start, end }: Span) -> At {
        match source {
            // The prelude's text differs between releases.
            Forth::PRELUDE => At::default(),
            source => At(source.0, start, end),
        }
    }
}

impl From<At> for Span {
    fn from(At(source, start, end): At) -> Span {
        Span {
            source: SourceId(source),
            start,
            end: end.max(start),
        }
    }
}

/// Beside an instruction, a place is written `@2:10..14`.
impl At {
    pub(super) fn parse(text: &str) -> Option<At> {
        let (source, bytes) = text.strip_prefix('@')?.split_once(':')?;
        let (start, end) = bytes.split_once("..")?;
        Some(At(
            source.parse().ok()?,
            start.parse().ok()?,
            end.parse().ok()?,
        ))
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let At(source, start, end) = self;
        write!(f, "@{source}:{start}..{end}")
    }
}
