//! A place in the source, as an image writes it.

use serde::{Deserialize, Serialize};

use crate::source::{SourceId, Span};

/// The number of a source, and the first byte and the one after the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct At(u32, u32, u32);

impl From<Span> for At {
    fn from(span: Span) -> At {
        At(span.source.0, span.start, span.end)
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
