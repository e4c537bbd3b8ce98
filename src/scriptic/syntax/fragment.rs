//! Reads code fragments, with their duration and priority.

use basement_notation::scanner::Scan;
use basement_vm::source::Diagnostic;

use super::Parser;
use super::forth::absent;
use crate::template::{Form, FragmentKind, Operator, Piece, TemplateId};

/// What a pair of brackets makes of the Forth between them.
enum Brackets {
    Action(FragmentKind),
    Tiny,
    /// An event fragment in a sequence with this iterator.
    Looping(Form),
}

/// Longer openers come first.
const FRAGMENTS: [(&str, &str, Brackets); 7] = [
    ("{...", "...}", Brackets::Looping(Form::Loop)),
    ("{..", "..}", Brackets::Looping(Form::LoopOrExit)),
    ("{.", ".}", Brackets::Action(FragmentKind::Event)),
    ("{?", "?}", Brackets::Action(FragmentKind::Unsure)),
    ("{*", "*}", Brackets::Action(FragmentKind::Long)),
    ("{:", ":}", Brackets::Tiny),
    ("{", "}", Brackets::Action(FragmentKind::Plain)),
];

impl Parser<'_> {
    pub(super) fn fragment(&mut self, start: usize) -> Scan<TemplateId> {
        let (brackets, pieces) = self.fragment_parts()?;
        let kind = match brackets {
            Brackets::Action(FragmentKind::Plain) | Brackets::Tiny if self.scanner.eat("<") => {
                let code = self.without_attributes(start, pieces)?;
                return self.prefixed(start, Form::ActivationCode, vec![code]);
            }
            Brackets::Tiny => {
                let code = self.without_attributes(start, pieces)?;
                return Ok(self.add(start, Form::Tiny, Vec::new(), vec![code]));
            }
            Brackets::Action(kind) => kind,
            Brackets::Looping(_) => FragmentKind::Event,
        };
        let action = self.add(start, Form::Fragment(kind), Vec::new(), pieces.into());
        let Brackets::Looping(dots) = brackets else {
            return Ok(action);
        };
        let iterator = self.leaf(start, dots);
        Ok(self.add_operator(start, Operator::Sequence, vec![action, iterator]))
    }

    /// Code in brackets that is no action.
    pub(super) fn bare_code(&mut self) -> Scan<Piece> {
        let start = self.scanner.position();
        match self.fragment_parts()? {
            (Brackets::Action(FragmentKind::Plain) | Brackets::Tiny, pieces) => {
                self.without_attributes(start, pieces)
            }
            _ => {
                let message = "deactivation code is written `> { ... }`";
                Err(Diagnostic::new(message, self.scanner.span_from(start)).into())
            }
        }
    }

    fn without_attributes(&self, start: usize, pieces: [Piece; 3]) -> Scan<Piece> {
        let [duration, priority, code] = pieces;
        if duration.span.is_nowhere() && priority.span.is_nowhere() {
            return Ok(code);
        }
        let message = "this code is no action, so it has no duration or priority";
        Err(Diagnostic::new(message, self.scanner.span_from(start)).into())
    }

    /// A fragment's brackets, and its duration, priority and code.
    fn fragment_parts(&mut self) -> Scan<(Brackets, [Piece; 3])> {
        const ATTRIBUTES: [&str; 2] = ["duration", "priority"];
        let start = self.scanner.position();
        let found = FRAGMENTS
            .into_iter()
            .find(|(open, ..)| self.scanner.eat(open));
        let (open, close, brackets) = found.ok_or_else(|| self.scanner.expected("`{`"))?;
        let opening = self.scanner.span_from(start);
        let attribute = |parser: &mut Self| {
            ATTRIBUTES.iter().position(|name| {
                let mut ahead = parser.scanner;
                let is_next = ahead.eat(name) && ahead.eat("=");
                is_next && parser.scanner.eat(name) && parser.scanner.eat("=")
            })
        };

        let mut pieces = [absent(0), absent(0), absent(0)];
        let is_attached = self.scanner.touches() && !self.scanner.sees(close);
        let mut next = attribute(self);
        if is_attached && next.is_none() {
            let message = "a fragment's brackets are set off by spaces";
            let help = "write `{ CODE }`, and likewise `{. CODE .}`, `{? CODE ?}` and the rest";
            return Err(Diagnostic::new(message, opening)
                .help(help.to_owned())
                .into());
        }
        while let Some(index) = next {
            let earlier = std::mem::replace(&mut pieces[index], self.value(",:}\n")?);
            if !earlier.span.is_nowhere() {
                let hint = format!("a later `{}=` takes the place of this", ATTRIBUTES[index]);
                self.hints.push(Diagnostic::new(hint, earlier.span));
            }
            next = match self.scanner.eat(",") {
                true => Some(
                    attribute(self)
                        .ok_or_else(|| self.scanner.expected("`duration=` or `priority=`"))?,
                ),
                false => self.scanner.expect(":").map(|()| None)?,
            };
        }
        pieces[Form::FRAGMENT_CODE] = self.code(opening, [open, close])?;
        Ok((brackets, pieces))
    }
}
