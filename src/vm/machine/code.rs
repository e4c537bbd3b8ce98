//! Code with its look-up table: what the interpreter needs of a frame.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fused::Stamp;
use super::{Address, CELL_BYTES, Call, Cell, Fault, Op, Ref, Segment, Xt};
use crate::limits;
use crate::source::{Name, Span, Symbol};

/// What a row of the LUT stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Free,
    Variable,
    Parameter,
    Activity,
    Function,
    /// A word of the global dictionary, with its row there.
    Import(Ref),
    Table,
    Handler(Symbol),
}

impl Kind {
    pub fn is_data(self) -> bool {
        match self {
            Kind::Variable | Kind::Parameter => true,
            Kind::Activity | Kind::Function | Kind::Handler(_) => false,
            Kind::Free | Kind::Import(_) | Kind::Table => false,
        }
    }

    pub fn is_word(self) -> bool {
        match self {
            Kind::Activity | Kind::Function | Kind::Handler(_) => true,
            Kind::Variable | Kind::Parameter => false,
            Kind::Free | Kind::Import(_) | Kind::Table => false,
        }
    }

    /// The chapter's name for this type of row.
    pub fn mnemonic(self) -> &'static str {
        match self {
            Kind::Free => "FREE",
            Kind::Variable => "VAR",
            Kind::Parameter => "PAR",
            Kind::Activity => "ACT",
            Kind::Function => "FUN",
            Kind::Import(_) => "FUNG",
            Kind::Table => "TRANS",
            Kind::Handler(_) => "SIGH",
        }
    }

    /// What to call it in a sentence.
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Free => "free row",
            Kind::Variable => "variable",
            Kind::Parameter => "parameter",
            Kind::Activity | Kind::Function => "word",
            Kind::Import(_) => "global word",
            Kind::Table => "transition table",
            Kind::Handler(_) => "signal handler",
        }
    }

    /// The first column of a LUT row in a frame. A handler's is minus its signal.
    pub(super) fn to_cell(self) -> Cell {
        match self {
            Kind::Free => 0,
            Kind::Variable => 1,
            Kind::Parameter => 2,
            Kind::Activity => 3,
            Kind::Function => 4,
            Kind::Import(_) => 5,
            Kind::Table => 6,
            Kind::Handler(signal) => -signal.0,
        }
    }

    pub(super) fn from_cells(kind: Cell, offset: Cell) -> Option<Kind> {
        Some(match kind {
            ..0 => Kind::Handler(Symbol(-kind)),
            0 => Kind::Free,
            1 => Kind::Variable,
            2 => Kind::Parameter,
            3 => Kind::Activity,
            4 => Kind::Function,
            5 => Kind::Import(offset.try_into().ok()?),
            6 => Kind::Table,
            _ => return None,
        })
    }
}

/// A row of a LUT.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LutRow {
    pub name: Name,
    /// The source of the whole definition.
    pub span: Span,
    pub kind: Kind,
    /// Where the body begins, just after its header; 0 if the frame has none.
    pub offset: u32,
    pub words: u32,
    /// A variable's place in its agent's memory in bytes, or a table's index.
    pub slot: u32,
}

impl LutRow {
    pub fn new(name: Name, kind: Kind, span: Span) -> LutRow {
        LutRow {
            name,
            span,
            kind,
            offset: 0,
            words: 0,
            slot: 0,
        }
    }

    pub fn is_defined(&self) -> bool {
        self.offset != 0
    }

    pub fn extent(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.words) as usize
    }

    /// Where the word of this row begins.
    #[inline]
    pub fn entry(&self) -> Result<u32, Fault> {
        if !self.is_defined() {
            return Err(self.missing());
        }
        if !self.kind.is_word() {
            return Err(Fault::frame(format!("`{}` is not a word", self.name)));
        }
        Ok(self.offset)
    }

    pub(super) fn missing(&self) -> Fault {
        Fault::frame(format!("`{}` is not defined in this frame", self.name))
    }
}

/// Code words, each with the place in the source that it came from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub ops: Vec<Op>,
    pub spans: Vec<Span>,
}

impl Body {
    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ops.is_empty()
    }

    pub fn push(&mut self, op: Op, span: Span) {
        self.ops.push(op);
        self.spans.push(span);
    }

    pub fn extend(&mut self, ops: impl IntoIterator<Item = Op>, span: Span) {
        self.ops.extend(ops);
        self.spans.resize(self.ops.len(), span);
    }

    pub fn append(&mut self, other: &Body) {
        self.ops.extend(&other.ops);
        self.spans.extend(&other.spans);
    }

    pub fn truncate(&mut self, words: usize) {
        self.ops.truncate(words);
        self.spans.truncate(words);
    }

    pub fn slice(&self, range: Range<usize>) -> Body {
        Body {
            ops: self.ops[range.clone()].to_vec(),
            spans: self.spans[range].to_vec(),
        }
    }

    /// Adds code that pushes the address and length of a string.
    pub fn push_text(&mut self, text: &[u8], span: Span) {
        self.push(Op::Str(text.len() as u32), span);
        let cells = text.chunks(CELL_BYTES).map(|chunk| {
            let mut bytes = [0; CELL_BYTES];
            bytes[..chunk.len()].copy_from_slice(chunk);
            Op::Data(Cell::from_le_bytes(bytes))
        });
        self.extend(cells, span);
    }

    /// Reads code words as memory.
    pub fn bytes(&self, start: usize, length: usize) -> Option<Vec<u8>> {
        let end = start.checked_add(length)?;
        let words = self.ops.get(start / CELL_BYTES..end.div_ceil(CELL_BYTES))?;
        let bytes = words.iter().flat_map(|op| op.encode().to_le_bytes());
        Some(bytes.skip(start % CELL_BYTES).take(length).collect())
    }
}

/// A frame's code words and LUT.
///
/// The prompt's dictionary and the global one are `Code` without a frame. Redefining a word
/// appends its new body, so a process that is inside the old one can finish it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Code {
    pub body: Body,
    pub lut: Vec<LutRow>,
    /// Identifies this state of the code to the fused form. Any change but an addition
    /// renews it.
    pub stamp: Stamp,
}

impl Code {
    pub fn row(&self, row: Ref) -> Result<&LutRow, Fault> {
        let missing = || Fault::frame(format!("this frame's LUT has no row {row}"));
        self.lut.get(row.index()).ok_or_else(missing)
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = (Ref, &LutRow)> {
        let rows = self.lut.iter().enumerate();
        rows.map(|(index, row)| (Ref::at(index), row))
    }

    /// The newest row with this name. An exact match is preferred to one that ignores case.
    pub fn find(&self, name: &str) -> Option<Ref> {
        let exact = self.rows().rfind(|(_, row)| *row.name == *name);
        let loose = || {
            self.rows()
                .rfind(|(_, row)| row.name.eq_ignore_ascii_case(name))
        };
        exact.or_else(loose).map(|(found, _)| found)
    }

    /// A row's name, or its number if there is no such row.
    pub fn name(&self, row: Ref) -> Name {
        self.lut
            .get(row.index())
            .map_or_else(|| row.to_string().into(), |row| row.name.clone())
    }

    /// Adds a row for a word that [`Code::define`] will give a body.
    pub fn declare(&mut self, name: Name) -> Ref {
        self.lut
            .push(LutRow::new(name, Kind::Function, Span::NOWHERE));
        Ref::at(self.lut.len() - 1)
    }

    /// Appends a word's body and points its row, and so its callers, there.
    pub fn define(&mut self, row: Ref, body: &Body, span: Span) -> Result<(), Fault> {
        if self.row(row)?.is_defined() {
            self.stamp = Stamp::default();
        }
        Code::check_room(self.body.len() + body.len())?;
        self.body.push(Op::Def(row, body.len() as u32), span);
        let entry = &mut self.lut[row.index()];
        entry.offset = self.body.len() as u32;
        entry.words = body.len() as u32;
        entry.span = span;
        self.body.append(body);
        Ok(())
    }

    /// Fails unless a dictionary has room for so many code words and a header.
    pub(super) fn check_room(words: usize) -> Result<(), Fault> {
        if words >= limits::CODE_WORDS {
            let cause = format!("the dictionary is full: {} code words", limits::CODE_WORDS);
            return Err(Fault::new(Fault::DICTIONARY_FULL, cause));
        }
        Ok(())
    }

    /// Overwrites one instruction of a word.
    pub fn patch(&mut self, row: Ref, index: usize, op: Op) -> Result<(), Fault> {
        self.stamp = Stamp::default();
        let extent = self.row(row)?.extent();
        *self.body.ops[extent].get_mut(index).ok_or(Fault::BadJump)? = op;
        Ok(())
    }

    /// Keeps only the first code words, and the rows before the end of `rows`. A word whose
    /// newest body is cut off gets its previous body back. There is none such before `rows`.
    pub fn cut_back(&mut self, rows: Range<usize>, words: usize) {
        self.stamp = Stamp::default();
        self.lut.truncate(rows.end);
        self.body.truncate(words);
        let mut bodiless = FxHashSet::default();
        for (index, row) in self.lut.iter_mut().enumerate().skip(rows.start) {
            if row.extent().end > words {
                (row.offset, row.words, row.span) = (0, 0, Span::NOWHERE);
                bodiless.insert(Ref::at(index));
            }
        }
        for (at, &op) in self.body.ops.iter().enumerate().rev() {
            if bodiless.is_empty() {
                break;
            }
            if let Op::Def(own, size) = op
                && at + (size as usize) < words
                && bodiless.remove(&own)
            {
                let row = &mut self.lut[own.index()];
                (row.offset, row.words, row.span) = (at as u32 + 1, size, self.body.spans[at]);
            }
        }
    }

    /// The word or table whose body holds an offset, even one since replaced.
    pub fn owner(&self, offset: u32) -> Option<Ref> {
        let before = self.body.ops.get(..offset as usize)?;
        let mut headers = before.iter().enumerate().rev();
        let (at, (row, words)) = headers.find_map(|(at, op)| Some((at, op.definition()?)))?;
        (offset as usize <= at + words as usize).then_some(row)
    }
}

/// All the code that one process can run in.
#[derive(Clone, Copy, Debug)]
pub struct Segments<'a> {
    pub global: &'a Code,
    pub root: &'a Code,
    pub side: &'a [Arc<Code>],
}

impl<'a> Segments<'a> {
    #[inline]
    pub fn get(&self, segment: Segment) -> Option<&'a Code> {
        match segment {
            Segment::ROOT => Some(self.root),
            Segment::GLOBAL => Some(self.global),
            Segment(side) => self.side.get(usize::from(side) - 2).map(Arc::as_ref),
        }
    }

    #[inline]
    pub fn op(&self, at: Address) -> Option<Op> {
        self.word(at).copied()
    }

    #[inline]
    pub(super) fn word(&self, at: Address) -> Option<&'a Op> {
        self.get(at.segment)?.body.ops.get(at.offset as usize)
    }

    pub fn span(&self, at: Address) -> Span {
        let code = self.get(at.segment);
        let span = code.and_then(|code| code.body.spans.get(at.offset as usize));
        span.copied().unwrap_or_default()
    }

    /// The bytes at an address inside code, such as a string literal's.
    pub fn text(&self, address: Cell, length: usize) -> Option<Vec<u8>> {
        let (segment, start) = Address::from_text(address)?;
        self.get(segment)?.body.bytes(start, length)
    }

    #[inline]
    pub fn row(&self, xt: Xt) -> Result<&'a LutRow, Fault> {
        match xt.segment {
            Segment::GLOBAL => self.global.row(xt.row),
            _ => self.root.row(xt.row),
        }
    }

    /// Where a word begins.
    #[inline]
    pub fn entry(&self, mut xt: Xt) -> Result<Address, Fault> {
        let mut row = self.row(xt)?;
        if let Kind::Import(global) = row.kind {
            xt = Xt::global(global);
            row = self.row(xt)?;
        }
        Ok(Address {
            segment: xt.segment,
            offset: row.entry()?,
        })
    }

    /// The word that an address lies in, and the source of the instruction there.
    pub fn call_at(&self, at: Address) -> Call {
        let code = self.get(at.segment);
        let owner = code.and_then(|code| Some(code.name(code.owner(at.offset)?)));
        Call {
            name: owner.unwrap_or_else(|| "top level".into()),
            span: self.span(at),
        }
    }

    /// The instruction at `ip` and the calls that led there, innermost first.
    pub fn callers(&self, ip: Address, returns: &[Cell]) -> Vec<Address> {
        let returns = returns.iter().rev().copied().filter_map(Address::from_cell);
        let sites = returns.map(|address| address.plus(-1));
        let is_call = |&site: &Address| self.op(site) != Some(Op::EndTry);
        std::iter::once(ip).chain(sites.filter(is_call)).collect()
    }
}
