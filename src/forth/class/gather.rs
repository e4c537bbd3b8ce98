//! Reading ahead to the end of a piece of Agent FORTH, which may not all be typed yet.

use basement_vm::machine::Fault;
use basement_vm::source::{Diagnostic, Span};

use super::Lexer;
use crate::{Break, Done, Forth, Pause, Want};

/// The last word of a piece.
#[derive(Clone, Copy, Debug)]
pub enum Last {
    Word(&'static str),
    /// The one that has so many before it.
    After(usize),
}

impl Forth {
    /// Finds the last word of the piece at the start of `rest`, waiting for more to be typed
    /// if need be.
    pub fn gather(&mut self, rest: Span, last: Last) -> Done<Span> {
        let earlier = std::mem::take(&mut self.input_mut().gathered);
        let goes_on = matches!(last, Last::Word(_))
            && (earlier.source, earlier.start) == (rest.source, rest.start);
        let unseen = Span {
            start: if goes_on { earlier.end } else { rest.start },
            ..rest
        };
        let text = self.sources.text(unseen).unwrap_or_default();
        // Only whole lines of what is typed count.
        let text = match self.may_grow() {
            true => &text[..text.rfind('\n').map_or(0, |end| end + 1)],
            false => text,
        };

        let mut seen = Span {
            end: unseen.start,
            ..rest
        };
        for (before, word) in Lexer::new(text, unseen).flatten().enumerate() {
            match last {
                Last::Word(closer) if word.is(closer) => return Ok(word.span),
                Last::After(count) if before == count => return Ok(word.span),
                _ => seen.end = word.span.end,
            }
        }
        if self.may_grow() {
            self.input_mut().gathered = seen;
            return Err(Break::Pause(Pause::Wants(Want::More)));
        }
        let message = match last {
            Last::Word(closer) => format!("the input ends before this has its `{closer}`"),
            Last::After(_) => "the input ends before this has its name and value".to_owned(),
        };
        let error = Diagnostic::new(message, self.span());
        Err(Break::Error(Fault::END_OF_FILE, Box::new(error)))
    }
}
