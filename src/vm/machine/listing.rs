//! The disassembler.

use std::fmt;
use std::ops::Range;

use super::frame::{LUT_START, ROW_WORDS};
use super::{Address, Agent, BOOT_WORDS, Body, CELL_BYTES, Cell, Code, Kind, Library, Op, Ref};
use super::{Segment, Segments, Xt};
use crate::source::{Name, Span, Symbols};

/// An array with more cells than this is cut short.
const CELLS_SHOWN: usize = 8;

/// One line of a listing: an instruction, or a run of words that belong together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// The offsets of its code words.
    pub words: Range<usize>,
    pub text: String,
    /// The name behind an operand, or where a branch leads.
    pub remark: String,
    pub span: Span,
    /// Set on the first line of each part of a frame.
    pub section: Option<Section>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Section {
    Boot,
    Lut,
    Definition(Kind, Name),
    TopLevel,
    /// Stacks that did not fit in the boot section.
    BootOverflow,
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Section::Boot => f.write_str("BOOT"),
            Section::Lut => f.write_str("LUT"),
            Section::Definition(kind, name) => write!(f, "{} {name}", kind.mnemonic()),
            Section::TopLevel => f.write_str("TOP LEVEL"),
            Section::BootOverflow => f.write_str("BOOT, continued"),
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = format!("{:04}  {:<22} {}", self.words.start, self.text, self.remark);
        f.write_str(line.trim_end())
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.instruction().mnemonic)?;
        // The chapter's comparisons give 1, and have no operand.
        if self.truth() == Some(1) {
            return Ok(());
        }
        let mut operands = self.operands().into_iter();
        operands.try_for_each(|operand| write!(f, " {operand}"))
    }
}

impl Segments<'_> {
    /// Lists a range of one segment.
    pub fn list(&self, segment: Segment, range: Range<usize>, symbols: &Symbols) -> Vec<Line> {
        self.get(segment).map_or_else(Vec::new, |code| {
            self.list_body(&code.body, segment, range, symbols)
        })
    }

    /// A cell by name, if it is a symbol, a return address or an execution token.
    pub fn name_of(&self, cell: Cell, symbols: &Symbols) -> Option<String> {
        if let Some(at) = Address::from_cell(cell) {
            let code = self.get(at.segment)?;
            let owner = code.name(code.owner(at.offset.saturating_sub(1))?);
            return Some(format!("{owner}:{:04}", at.offset));
        }
        if let Some(xt) = Xt::from_cell(cell) {
            return Some(format!("'{}", self.row(xt).ok()?.name));
        }
        symbols.name(cell).map(Name::to_string)
    }

    fn list_body(
        &self,
        body: &Body,
        segment: Segment,
        range: Range<usize>,
        symbols: &Symbols,
    ) -> Vec<Line> {
        let binder = self.get(segment.binder()).unwrap_or(self.root);
        let (mut at, end) = (range.start, range.end.min(body.len()));
        let mut lines = Vec::new();
        while at < end {
            let op = body.ops[at];
            let mut line = Line {
                words: at..at + 1,
                text: op.to_string(),
                remark: self.remark(op, at, binder, symbols),
                span: body.spans[at],
                section: None,
            };
            if let Some((row, _)) = op.definition() {
                let kind = binder.row(row).map_or(Kind::Free, |row| row.kind);
                line.section = Some(Section::Definition(kind, binder.name(row)));
            }
            gather(&mut line, body, end, symbols);
            at = line.words.end;
            lines.push(line);
        }
        lines
    }

    fn remark(&self, op: Op, at: usize, binder: &Code, symbols: &Symbols) -> String {
        if let Some(row) = op.row() {
            return binder.name(row).to_string();
        }
        if let Some(row) = op.global_row() {
            return self.global.name(row).to_string();
        }
        if let Some(distance) = op.distance() {
            return format!("to {:04}", at as i64 + i64::from(distance));
        }
        match op {
            Op::Val(value) => self.name_of(value, symbols).unwrap_or_default(),
            Op::Block(number, ..0) => format!("block {number} is on"),
            Op::Block(number, _) => format!("block {number} is off"),
            _ => String::new(),
        }
    }
}

/// Extends a line over the words that belong to its instruction.
fn gather(line: &mut Line, body: &Body, end: usize, symbols: &Symbols) {
    let at = line.words.start;
    let rest = &body.ops[at + 1..end];
    let more = match body.ops[at] {
        Op::Nop => {
            let more = rest.iter().take_while(|&&op| op == Op::Nop).count();
            if more > 0 {
                line.remark = format!("{} times", more + 1);
            }
            more
        }
        op if let Some(bytes) = op.text_bytes() => {
            let text = body.bytes((at + 1) * CELL_BYTES, bytes as usize);
            line.remark = format!("{:?}", String::from_utf8_lossy(&text.unwrap_or_default()));
            (bytes as usize).div_ceil(CELL_BYTES)
        }
        Op::Var(_, cells) => {
            let shown = rest.iter().take((cells as usize).min(CELLS_SHOWN));
            let values: Vec<String> = shown.map(|cell| symbols.show(cell.encode())).collect();
            let dots = if cells as usize > CELLS_SHOWN {
                " ..."
            } else {
                ""
            };
            line.remark = format!("DATA {}{dots}", values.join(" "));
            cells as usize
        }
        _ => 0,
    };
    line.words.end += more.min(rest.len());
}

impl Agent {
    /// The whole frame as this agent has it now.
    pub fn listing(&self, library: &Library) -> Vec<Line> {
        let (body, code) = (self.suspended_code(), self.segments(library));
        let part = |range: Range<usize>, section: Option<Section>| {
            let mut lines = code.list_body(&body, Segment::ROOT, range, &library.symbols);
            if let (Some(first), Some(section)) = (lines.first_mut(), section) {
                first.section = Some(section);
            }
            lines
        };
        let mut lines = part(0..BOOT_WORDS, Some(Section::Boot));
        lines.extend(part(BOOT_WORDS..LUT_START, Some(Section::Lut)));
        lines.extend(
            self.frame
                .code
                .rows()
                .map(|(row, _)| self.lut_line(row, &body)),
        );

        let mut at = self.frame.lut_end();
        for top_level in &self.frame.top_level {
            lines.extend(part(at..top_level.start, None));
            lines.extend(part(top_level.clone(), Some(Section::TopLevel)));
            at = top_level.end;
        }
        lines.extend(part(at..self.frame.words(), None));
        lines.extend(part(
            self.frame.words()..body.len(),
            Some(Section::BootOverflow),
        ));
        lines
    }

    fn lut_line(&self, row: Ref, body: &Body) -> Line {
        let entry = &self.frame.code.lut[row.index()];
        let start = LUT_START + row.index() * ROW_WORDS;
        let [offset, frame, secondary] = [1, 2, 3].map(|column| body.ops[start + column].encode());
        Line {
            words: start..start + ROW_WORDS,
            text: format!(
                "{:<5} {offset:4} {frame} {secondary:4}",
                entry.kind.mnemonic()
            ),
            remark: format!("{row} {}", entry.name),
            span: entry.span,
            section: None,
        }
    }
}
