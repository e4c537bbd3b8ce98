//! The code of the selected process, as source and as a frame.

use std::ops::Range;

use basement_forth::Forth;
use basement_vm::machine::{Address, BOOT_WORDS, Line, LutRow, Segment};
use basement_vm::source::Span;

use super::{Field, Row, Subject, Tone, View};
use crate::views::next_offset;

/// How much source is shown on either side of the next word, in bytes.
const SOURCE_REACH: usize = 32 << 10;

/// The remarks of a listing begin after this many columns.
const INSTRUCTION_WIDTH: usize = 14;

impl View<'_> {
    /// Where the source says that the process is.
    fn next_span(&self) -> Option<Span> {
        let spans = self.calls().into_iter().map(|call| call.span);
        spans
            .filter(|span| !span.is_nowhere())
            .find(|span| span.source != Forth::PRELUDE)
    }

    fn definitions(&self) -> Vec<&LutRow> {
        match self.agent() {
            Some(agent) => agent.frame.code.lut.iter().collect(),
            None => self.own_words().into_iter().map(|(_, row)| row).collect(),
        }
    }

    /// The class, or else the definition or the file that the process is in.
    fn shown_span(&self) -> Option<Span> {
        let class = self.agent().map(|agent| agent.frame.origin.span);
        let definitions = self.definitions().into_iter().map(|row| row.span);
        let mut known = class.into_iter().chain(definitions);
        let Some(next) = self.next_span() else {
            return known.next();
        };
        let whole_file = Span {
            start: 0,
            end: u32::MAX,
            ..next
        };
        let holds_next = |span: &Span| {
            span.source == next.source && (span.start..span.end).contains(&next.start)
        };
        known.find(holds_next).or(Some(whole_file))
    }

    /// The name of the file that [`super::Table::Source`] shows a part of.
    pub fn source_name(&self) -> Option<&str> {
        let source = self.prompt.forth.sources.get(self.shown_span()?.source)?;
        source.name.rsplit(['/', '\\']).next()
    }

    pub(super) fn source(&self) -> Vec<Row> {
        let Some(shown) = self.shown_span() else {
            return Vec::new();
        };
        let text = self.prompt.forth.sources.shared(shown.source);
        let (next, mut definitions) = (self.next_span(), self.definitions());
        definitions.retain(|row| row.span.source == shown.source);
        let centre = next.unwrap_or(shown).start as usize;
        let start = (shown.start as usize).max(centre.saturating_sub(SOURCE_REACH));
        let end = (shown.end as usize).min(centre.saturating_add(SOURCE_REACH));

        let before = &text[..text.floor_char_boundary(start)];
        let mut at = before.rfind('\n').map_or(0, |newline| newline + 1);
        let first_number = before.bytes().filter(|&byte| byte == b'\n').count() as i64 + 1;
        let mut rows = Vec::new();
        for (line, number) in text[at..].split_inclusive('\n').zip(first_number..) {
            if at >= end {
                break;
            }
            let within = |offset: u32| (at..at + line.len()).contains(&(offset as usize));
            let marked = next.filter(|next| within(next.start));
            let marked = marked.map(|next| next.start as usize - at..next.end as usize - at);
            let definition = definitions.iter().find(|row| {
                within(row.span.start) || (row.span.start..row.span.end).contains(&(at as u32))
            });
            let begun = definition.filter(|row| within(row.span.start) && row.kind.is_word());
            rows.push(Row {
                lit: marked.is_some(),
                has_breakpoint: begun.is_some_and(|row| self.has_breakpoint(&row.name)),
                subject: definition.and_then(|row| self.subject_of(row)),
                ..Row::new(
                    number,
                    [
                        Field::faint(format!("{number:>3}")),
                        source_line(line.trim_end(), marked),
                    ],
                )
            });
            at += line.len();
        }
        rows
    }

    /// The lines of the frame, or for the prompt of its stopped or newest word.
    fn listing(&self) -> Option<(Vec<Line>, Option<usize>)> {
        let library = &self.world.library;
        if let Some(agent) = self.agent() {
            return Some((agent.listing(library), next_offset(agent)));
        }
        let stopped = self.prompt.debugger.suspended_word().map(|word| word.ip);
        let next = stopped.filter(|ip| ip.segment == Segment::ROOT);
        let next = next.map(|ip| ip.offset as usize);
        let words = self.definitions();
        let holds_next = |row: &&LutRow| next.is_none_or(|at| row.extent().contains(&at));
        let body = words.into_iter().find(holds_next)?.extent();
        let code = self.prompt.forth.dictionary.segments();
        let mut lines = code.list(Segment::ROOT, body.start - 1..body.end, &library.symbols);
        for line in &mut lines {
            let at = Address::root(line.words.start as u32);
            line.remark = self
                .prompt
                .forth
                .name_builtin(at, std::mem::take(&mut line.remark));
        }
        Some((lines, next))
    }

    pub(super) fn boot(&self) -> Vec<Row> {
        let mut rows = self.frame();
        rows.retain(|row| self.is_agent() && (0..BOOT_WORDS as i64).contains(&row.id));
        rows
    }

    pub(super) fn frame(&self) -> Vec<Row> {
        let (lines, next) = self.listing().unwrap_or_default();
        let definitions = self.definitions();
        let (mut rows, mut subject) = (Vec::new(), None::<Subject>);
        for line in lines {
            let offset = line.words.start;
            if let Some(section) = &line.section {
                let begun = definitions
                    .iter()
                    .find(|row| row.offset as usize == offset + 1);
                subject = begun.and_then(|row| self.subject_of(row));
                let heading = [Field::default(), Field::new(section, Tone::Heading)];
                rows.push(Row {
                    has_breakpoint: begun.is_some_and(|row| self.has_breakpoint(&row.name)),
                    subject: subject.clone(),
                    ..Row::new(-1 - offset as i64, heading)
                });
            }
            let gap = " ".repeat(INSTRUCTION_WIDTH.saturating_sub(line.text.len()) + 1);
            let instruction = Field {
                pieces: vec![
                    (line.text, Tone::Plain),
                    (gap, Tone::Plain),
                    (line.remark, Tone::Faint),
                ],
                changed: false,
            };
            let fields = [Field::faint(format!("{offset:04}")), instruction];
            rows.push(Row {
                lit: next.is_some_and(|at| line.words.contains(&at)),
                subject: subject.clone(),
                ..Row::new(offset as i64, fields)
            });
        }
        rows
    }
}

/// A line with the next word marked. One that is all comment is faint.
fn source_line(line: &str, marked: Option<Range<usize>>) -> Field {
    let marked = marked.map_or(0..0, |marked| {
        line.floor_char_boundary(marked.start)
            ..line.floor_char_boundary(marked.end.max(marked.start))
    });
    let opening = line.split_whitespace().next();
    let is_comment = marked.is_empty() && matches!(opening, Some("\\" | "%" | "//" | "#"));
    let tone = if is_comment { Tone::Faint } else { Tone::Plain };
    let pieces = [
        (&line[..marked.start], Tone::Plain),
        (&line[marked.clone()], Tone::Next),
        (&line[marked.end..], tone),
    ];
    let pieces = pieces.map(|(text, tone)| (text.replace('\t', "  "), tone));
    Field {
        pieces: pieces.into(),
        changed: false,
    }
}
