//! An agent's code frame, and the verifier that every frame passes through.
//!
//! A frame is nothing but code words: a boot section, the LUT, variables, words
//! and transition tables (figure 7.4). [`Frame::scan`] reads them from top to
//! bottom, as the chapter's VM does to initialise a frame, and derives the rest.
//! A frame never changes, so all the agents of a class share one.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::{Body, CELL_BYTES, Cell, Code, Fault, Kind, Library, LutRow, Op, Ref, footprint};
use crate::limits;
use crate::source::{Name, Span, Symbol};

/// The size of the boot section at the start of a frame.
pub const BOOT_WORDS: usize = 16;
/// The size of the boot section at the start of a transition table.
pub(super) const TABLE_BOOT_WORDS: usize = 4;
/// The columns of a LUT row: type, code offset, code frame, secondary offset.
pub(super) const ROW_WORDS: usize = 4;
/// Where the LUT's first row lies, after its header.
pub(super) const LUT_START: usize = BOOT_WORDS + 1;
/// The boot section's last two words, which initialise the frame and call its table.
pub(super) const BOOT_BRANCH: usize = BOOT_WORDS - 2;
pub(super) const BOOT_CALL: usize = BOOT_WORDS - 1;

/// A table finds so many of the LUT's rows directly, and one more for each of its code words.
const NEAR_ROWS: usize = 256;

/// What is known of a frame from its source, and is not in its code words: names, places and
/// constants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub class: Name,
    /// The source of the whole class.
    pub span: Span,
    /// One for each row of the LUT.
    pub labels: Vec<Label>,
    pub constants: Vec<Constant>,
    /// The global dictionary that came with the frame from another host. None means this
    /// host's.
    pub dictionary: Option<Arc<Code>>,
}

impl Origin {
    /// The dictionary that the frame's calls of global words refer to.
    #[inline]
    pub fn global<'a>(&'a self, library: &'a Library) -> &'a Code {
        self.dictionary.as_deref().unwrap_or(&library.global)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub name: Name,
    pub span: Span,
}

/// A `const`, `signal`, `symbol` or member of an `enum`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub name: Name,
    pub value: Cell,
    /// The `enum` that it belongs to.
    pub set: Option<Name>,
}

/// Where a transition table's rows are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub row: Ref,
    /// The offset of the first row's `TCALL`.
    pub first: Option<u32>,
    /// The offset of each activity's `TCALL`, by the activity's index in the LUT.
    starts: Vec<Option<u32>>,
    /// In order, the activities that lie too far down the LUT for `starts`, which would
    /// otherwise make each of many small tables as large as the LUT.
    far: Vec<(u32, u32)>,
}

impl Table {
    #[inline]
    pub fn row_of(&self, activity: Ref) -> Option<u32> {
        match self.starts.get(activity.index()) {
            Some(&start) => start,
            None => self.far_row_of(activity),
        }
    }

    #[inline(never)]
    fn far_row_of(&self, activity: Ref) -> Option<u32> {
        let at = self.far.partition_point(|&(row, _)| row < activity.0);
        let &(row, start) = self.far.get(at)?;
        (row == activity.0).then_some(start)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        footprint::vec(&self.starts) + footprint::vec(&self.far)
    }
}

/// A dynamic block: code that can be switched on and off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Where its `BBRANCH` is.
    pub offset: u32,
    pub number: u32,
    /// Whether it is on for an agent that has not switched it.
    pub enabled: bool,
    /// The word or table that it lies in; none at the top level.
    pub owner: Option<Ref>,
    /// In a table, the activity whose row it lies in.
    pub activity: Option<Ref>,
}

/// Where `BLMOD` looks for a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// A word or a table; none is the top level.
    Owner(Option<Ref>),
    /// An activity's rows, in all tables.
    Row(Ref),
}

/// A verified code frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub origin: Arc<Origin>,
    pub code: Code,
    pub tables: Vec<Table>,
    pub blocks: Vec<Block>,
    /// The scope, number and place in `blocks` of each block, in that order. One in a row is
    /// here twice.
    pub scopes: Vec<(Scope, u32, usize)>,
    /// Each signal that has a handler, in order, with that handler's row.
    pub handlers: Vec<(Symbol, Ref)>,
    /// The variables as a new agent gets them.
    pub memory: Box<[u8]>,
    /// The code that lies outside every definition.
    pub top_level: Vec<Range<usize>>,
}

impl Frame {
    /// Whether its code refers to any word of the global dictionary.
    pub fn uses_dictionary(&self) -> bool {
        let is_global = |op: &Op| op.global_row().is_some();
        let is_import = |row: &LutRow| matches!(row.kind, Kind::Import(_));
        self.code.body.ops.iter().any(is_global) || self.code.lut.iter().any(is_import)
    }

    /// Checks that code words make a frame, and finds what is in it.
    ///
    /// Only the structure is checked here. The interpreter checks each
    /// instruction as it runs, so garbage in a body is a fault when it is reached.
    pub fn scan(mut body: Body, origin: Arc<Origin>) -> Result<Frame, Fault> {
        if body.len() > limits::FRAME_WORDS {
            return Err(too_large());
        }
        body.spans.resize(body.len(), Span::NOWHERE);
        for op in &mut body.ops {
            *op = Op::decode(op.encode());
        }
        let lut = read_lut(&body.ops, &origin)?;
        let mut frame = Frame {
            origin,
            code: Code {
                body,
                lut,
                ..Code::default()
            },
            tables: Vec::new(),
            blocks: Vec::new(),
            scopes: Vec::new(),
            handlers: Vec::new(),
            memory: Box::default(),
            top_level: Vec::new(),
        };
        frame.find_definitions()?;
        frame.lay_out_variables();
        frame.find_rows_and_blocks()?;
        frame.fill_lut();
        Ok(frame)
    }

    pub fn class(&self) -> &Name {
        &self.origin.class
    }

    pub fn words(&self) -> usize {
        self.code.body.len()
    }

    /// Where the LUT ends and the definitions begin.
    pub(super) fn lut_end(&self) -> usize {
        LUT_START + self.code.lut.len() * ROW_WORDS
    }

    #[inline]
    pub fn table(&self, row: Ref) -> Option<&Table> {
        let found = self.code.lut.get(row.index())?;
        let table = self.tables.get(found.slot as usize)?;
        (table.row == row).then_some(table)
    }

    #[inline]
    pub fn handler(&self, signal: Symbol) -> Option<Ref> {
        let at = self
            .handlers
            .partition_point(|&(handled, _)| handled < signal);
        let &(handled, row) = self.handlers.get(at)?;
        (handled == signal).then_some(row)
    }

    /// The blocks of a scope that have one of some numbers, by number and then by place.
    pub fn blocks_in(
        &self,
        scope: Scope,
        numbers: RangeInclusive<u32>,
    ) -> impl Iterator<Item = &Block> {
        let (least, most) = ((scope, *numbers.start()), (scope, *numbers.end()));
        let first = self
            .scopes
            .partition_point(|entry| (entry.0, entry.1) < least);
        let entries = self.scopes[first..].iter();
        let wanted = entries.take_while(move |entry| (entry.0, entry.1) <= most);
        wanted.map(|&(.., place)| &self.blocks[place])
    }

    /// The table that the boot section calls, or else the first.
    pub fn first_table(&self) -> Option<&Table> {
        let called = match self.code.body.ops[BOOT_CALL] {
            Op::Call(row) => self.table(row),
            _ => None,
        };
        called.or(self.tables.first())
    }

    /// The rows that have a body and are of a kind that `wanted` accepts.
    pub fn defined(&self, wanted: impl Fn(Kind) -> bool) -> impl Iterator<Item = (Ref, &LutRow)> {
        let rows = self.code.rows();
        rows.filter(move |(_, row)| row.is_defined() && wanted(row.kind))
    }

    fn find_definitions(&mut self) -> Result<(), Fault> {
        let mut at = self.lut_end();
        while let Some(&op) = self.code.body.ops.get(at) {
            let Some((row, words)) = op.definition() else {
                let end = self.skip_instruction(at)?;
                match self.top_level.last_mut() {
                    Some(run) if run.end == at => run.end = end,
                    _ => self.top_level.push(at..end),
                }
                at = end;
                continue;
            };
            let body = self.inside(at, words as usize)?;
            let entry = self.code.row(row).map_err(|fault| damaged(at, &fault))?;
            let fits = match entry.kind {
                Kind::Variable | Kind::Parameter => matches!(op, Op::Var(_, 1..)),
                Kind::Activity | Kind::Function | Kind::Handler(_) => matches!(op, Op::Def(..)),
                Kind::Table => matches!(op, Op::Trans(..)) && body.len() >= TABLE_BOOT_WORDS,
                Kind::Free | Kind::Import(_) => false,
            };
            if !fits {
                let (kind, name) = (entry.kind.mnemonic(), &entry.name);
                return Err(damaged(at, &format!("this cannot define {kind} `{name}`")));
            }
            if entry.kind.is_data() {
                self.mark_as_data(body.clone());
            } else {
                let mut inner = body.start;
                while inner < body.end {
                    inner = self.skip_instruction(inner)?;
                }
            }
            let entry = &mut self.code.lut[row.index()];
            (entry.offset, entry.words) = (body.start as u32, words);
            at = body.end;
        }
        Ok(())
    }

    /// The `words` code words after a header, if the frame is long enough.
    fn inside(&self, header: usize, words: usize) -> Result<Range<usize>, Fault> {
        let range = header + 1..header + 1 + words;
        if range.end > self.words() {
            return Err(damaged(header, &"this reaches past the end of the frame"));
        }
        Ok(range)
    }

    /// Where the next instruction is. The text of a string is not code.
    fn skip_instruction(&mut self, at: usize) -> Result<usize, Fault> {
        let Some(bytes) = self.code.body.ops[at].text_bytes() else {
            return Ok(at + 1);
        };
        let text = self.inside(at, (bytes as usize).div_ceil(CELL_BYTES))?;
        self.mark_as_data(text.clone());
        Ok(text.end)
    }

    fn mark_as_data(&mut self, range: Range<usize>) {
        for op in &mut self.code.body.ops[range] {
            *op = Op::Data(op.encode());
        }
    }

    fn lay_out_variables(&mut self) {
        let mut memory = Vec::new();
        for row in self.code.lut.iter_mut().filter(|row| row.kind.is_data()) {
            row.slot = memory.len() as u32;
            let cells = &self.code.body.ops[row.extent()];
            memory.extend(cells.iter().flat_map(|cell| cell.encode().to_le_bytes()));
        }
        self.memory = memory.into();
    }

    fn find_rows_and_blocks(&mut self) -> Result<(), Fault> {
        for range in self.top_level.clone() {
            self.find_blocks(range, None);
        }
        for index in 0..self.code.lut.len() {
            let (row, entry) = (Ref::at(index), &self.code.lut[index]);
            let (extent, is_table) = (entry.extent(), entry.kind == Kind::Table);
            if is_table && entry.is_defined() {
                self.code.lut[index].slot = self.tables.len() as u32;
                self.tables.push(self.read_table(row, extent.clone())?);
            }
            if let (Kind::Handler(signal), false) = (self.code.lut[index].kind, extent.is_empty()) {
                self.handlers.push((signal, row));
            }
            self.find_blocks(extent, Some(row));
        }
        self.handlers.sort_unstable();
        self.blocks.sort_unstable_by_key(|block| block.offset);
        for (place, block) in self.blocks.iter().enumerate() {
            let scopes = block
                .activity
                .map(Scope::Row)
                .into_iter()
                .chain([Scope::Owner(block.owner)]);
            self.scopes
                .extend(scopes.map(|scope| (scope, block.number, place)));
        }
        self.scopes.sort_unstable();
        Ok(())
    }

    fn read_table(&self, row: Ref, extent: Range<usize>) -> Result<Table, Fault> {
        let mut table = Table {
            row,
            first: None,
            starts: Vec::new(),
            far: Vec::new(),
        };
        let near = NEAR_ROWS + extent.len();
        for at in extent {
            if let Op::TCall(activity) = self.code.body.ops[at] {
                self.code
                    .row(activity)
                    .map_err(|fault| damaged(at, &fault))?;
                table.first.get_or_insert(at as u32);
                if activity.index() >= near {
                    table.far.push((activity.0, at as u32));
                    continue;
                }
                let length = table.starts.len().max(activity.index() + 1);
                table.starts.resize(length, None);
                table.starts[activity.index()].get_or_insert(at as u32);
            }
        }
        table.far.sort_unstable();
        Ok(table)
    }

    fn find_blocks(&mut self, range: Range<usize>, owner: Option<Ref>) {
        let mut activity = None;
        for at in range {
            match self.code.body.ops[at] {
                Op::TCall(row) => activity = Some(row),
                Op::Block(number, words) => self.blocks.push(Block {
                    offset: at as u32,
                    number,
                    enabled: words < 0,
                    owner,
                    activity,
                }),
                _ => {}
            }
        }
    }

    /// Writes what the scan found into the LUT's columns.
    fn fill_lut(&mut self) {
        for index in 0..self.code.lut.len() {
            let row = &self.code.lut[index];
            let (offset, frame) = match row.kind {
                Kind::Import(global) => (global.0, 0),
                _ => (row.offset, row.is_defined().into()),
            };
            let secondary = self
                .first_table()
                .and_then(|table| table.row_of(Ref::at(index)));
            let columns = [offset, frame, secondary.unwrap_or(0)];
            let start = LUT_START + index * ROW_WORDS + 1;
            let cells = columns.map(|column| Op::Data(column.into()));
            self.code.body.ops[start..start + cells.len()].copy_from_slice(&cells);
        }
    }
}

fn read_lut(ops: &[Op], origin: &Origin) -> Result<Vec<LutRow>, Fault> {
    if ops.first() != Some(&Op::SetLut(LUT_START as u32)) {
        return Err(damaged(
            0,
            &format!("a frame begins with SETLUT {LUT_START}"),
        ));
    }
    let Some(&Op::Lut(words)) = ops.get(BOOT_WORDS) else {
        return Err(damaged(BOOT_WORDS, &"the LUT must follow the boot section"));
    };
    let cells = ops[LUT_START..].get(..words as usize);
    let Some((rows, [])) = cells.map(<[Op]>::as_chunks::<ROW_WORDS>) else {
        return Err(damaged(BOOT_WORDS, &"the LUT's size is wrong"));
    };
    let read_row = |(index, [kind, offset, ..]): (usize, &[Op; ROW_WORDS])| {
        let kind = match *kind {
            Op::Val(kind) => Kind::from_cells(kind, offset.encode()),
            _ => None,
        };
        let at = LUT_START + index * ROW_WORDS;
        let kind = kind.ok_or_else(|| damaged(at, &"this is no type of LUT row"))?;
        Ok(match origin.labels.get(index) {
            Some(label) => LutRow::new(label.name.clone(), kind, label.span),
            None => LutRow::new(Ref::at(index).to_string().into(), kind, Span::NOWHERE),
        })
    };
    rows.iter().enumerate().map(read_row).collect()
}

fn damaged(at: usize, cause: &dyn std::fmt::Display) -> Fault {
    Fault::frame(format!("the frame is damaged at offset {at}: {cause}"))
}

pub(super) fn too_large() -> Fault {
    let most = limits::FRAME_WORDS;
    Fault::no_room(format!("a frame holds at most {most} code words"))
}

/// A boot section and a LUT with rows of these kinds, and nothing defined yet.
pub(super) fn preamble(kinds: impl ExactSizeIterator<Item = Kind>, table: Option<Ref>) -> Body {
    let mut ops = vec![Op::Nop; BOOT_WORDS];
    ops[0] = Op::SetLut(LUT_START as u32);
    ops[BOOT_BRANCH] = Op::Branch(2);
    ops[BOOT_CALL] = table.map_or(Op::Exit, Op::Call);
    ops.push(Op::Lut((kinds.len() * ROW_WORDS) as u32));
    for kind in kinds {
        let global = match kind {
            Kind::Import(row) => row.into(),
            _ => 0,
        };
        ops.push(Op::Val(kind.to_cell()));
        ops.extend([global, 0, 0].map(Op::Data));
    }
    let spans = vec![Span::NOWHERE; ops.len()];
    Body { ops, spans }
}

/// The last word of a frame, at offset `at`: back to the boot section's call.
pub(super) fn closing_branch(at: usize) -> Op {
    Op::Branch(BOOT_CALL as i32 - at as i32)
}
