//! Cells as text: ``42 :SENSOR `dup 0*100``.
//!
//! To be read by people, a symbol is written by name after a colon, and the execution
//! token of a built-in word after a backquote. A star says how often a cell is repeated.

use std::fmt::Write;

use basement_vm::limits;
use basement_vm::machine::{CELL_BYTES, Cell, Pattern, Segment, Xt};
use basement_vm::source::{Symbol, Symbols};

use super::builtins::Builtins;
use super::flaw::{Checked, Within, require};

/// Fewer equal numbers than this are written out.
const SHORTEST_RUN: usize = 4;

/// Room for most cells, so that a short text is allocated only once.
const CELL_CHARACTERS: usize = 24;

/// The names by which cells are written and read.
#[derive(Clone, Copy, Debug)]
pub struct Spelling<'a> {
    /// The symbols. Only writing needs them, since a symbol's number follows from its name.
    pub symbols: Option<&'a Symbols>,
    /// The built-in words. Only the prompt's cells can refer to them.
    pub builtins: Option<&'a Builtins<'a>>,
}

impl<'a> Spelling<'a> {
    /// Enough to read all but the prompt's cells.
    pub const PLAIN: Spelling<'static> = Spelling {
        symbols: None,
        builtins: None,
    };

    pub fn of_agents(symbols: &'a Symbols) -> Spelling<'a> {
        Spelling {
            symbols: Some(symbols),
            builtins: None,
        }
    }

    fn name(self, cell: Cell) -> Option<(char, &'a str)> {
        if let Some(xt) = Xt::from_cell(cell).filter(|xt| xt.segment == Segment::GLOBAL) {
            return Some(('`', self.builtins?.name(xt.row)?));
        }
        let name = self.symbols?.name(cell)?;
        (!name.contains(char::is_whitespace)).then_some((':', name))
    }

    fn push_cell(self, cell: Cell, text: &mut String) {
        match self.name(cell) {
            Some((mark, name)) => {
                text.push(mark);
                text.push_str(name);
            }
            None => text.push_str(itoa::Buffer::new().format(cell)),
        }
    }

    pub fn cell(self, cell: Cell) -> String {
        let mut text = String::with_capacity(CELL_CHARACTERS);
        self.push_cell(cell, &mut text);
        text
    }

    pub fn cells(self, cells: &[Cell]) -> String {
        let mut text = String::with_capacity(CELL_CHARACTERS * cells.len().min(2));
        for run in cells.chunk_by(|a, b| a == b) {
            if run.len() >= SHORTEST_RUN && self.name(run[0]).is_none() {
                let _ = write!(text, "{}*{} ", run[0], run.len());
                continue;
            }
            for &cell in run {
                self.push_cell(cell, &mut text);
                text.push(' ');
            }
        }
        text.pop();
        text
    }

    /// Memory as cells. The last cell is padded with zeros.
    pub fn bytes(self, bytes: &[u8]) -> String {
        let cells = bytes.chunks(CELL_BYTES).map(|chunk| {
            let mut cell = [0; CELL_BYTES];
            cell[..chunk.len()].copy_from_slice(chunk);
            Cell::from_le_bytes(cell)
        });
        self.cells(&cells.collect::<Vec<_>>())
    }

    /// A pattern, with `?` for each formal.
    pub fn pattern(self, pattern: &Pattern) -> String {
        let mut text = String::with_capacity(2 * CELL_CHARACTERS);
        for field in pattern.fields() {
            match field {
                Some(cell) => self.push_cell(cell, &mut text),
                None => text.push('?'),
            }
            text.push(' ');
        }
        text.pop();
        text
    }

    pub fn read_cell(self, word: &str) -> Checked<Cell> {
        if let Some(name) = word.strip_prefix(':') {
            return Ok(Symbol::of(name).0);
        }
        if let Some((name, builtins)) = word.strip_prefix('`').zip(self.builtins) {
            return Ok(Xt::global(builtins.row(name)?).to_cell());
        }
        let number = word.parse();
        let cell = number.map_err(|_| format!("`{word}` is neither a number nor a `:symbol`"))?;
        self.builtins.map_or(Ok(cell), |it| it.migrate(cell))
    }

    pub fn read_symbol(self, word: &str) -> Checked<Symbol> {
        self.read_cell(word).map(Symbol).in_string(word)
    }

    pub fn read_cells(self, text: &str, most: usize) -> Checked<Vec<Cell>> {
        self.read_words(text.split_whitespace(), most)
            .in_string(text)
    }

    pub fn read_words<'t>(
        self,
        words: impl Iterator<Item = &'t str>,
        most: usize,
    ) -> Checked<Vec<Cell>> {
        let mut cells = Vec::new();
        for word in words {
            let (word, count) = repeated(word)?;
            require!(
                count <= most - cells.len(),
                "there are more cells here than the {most} that fit"
            );
            cells.resize(cells.len() + count, self.read_cell(word)?);
        }
        Ok(cells)
    }

    /// Writes cells to the start of some memory.
    pub fn read_into(self, text: &str, memory: &mut [u8]) -> Checked {
        let cells = self.read_cells(text, memory.len().div_ceil(CELL_BYTES))?;
        for (chunk, cell) in memory.chunks_mut(CELL_BYTES).zip(cells) {
            chunk.copy_from_slice(&cell.to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }

    pub fn read_pattern(self, text: &str) -> Checked<Pattern> {
        let words = text.split_whitespace().take(limits::TUPLE_ARITY + 1);
        let fields = words.map(|word| (word != "?").then(|| self.read_cell(word)).transpose());
        let fields: Vec<Option<Cell>> = fields.collect::<Checked<_>>().in_string(text)?;
        Pattern::new(fields).in_string(text)
    }
}

/// Takes `0*100` apart. A star in a name is part of the name.
pub fn repeated(word: &str) -> Checked<(&str, usize)> {
    match word
        .split_once('*')
        .filter(|_| !word.starts_with([':', '`']))
    {
        Some((what, count)) => {
            let count = count
                .parse::<u64>()
                .map_err(|_| format!("`{count}` is not a count"))?;
            Ok((what, count.try_into().unwrap_or(usize::MAX)))
        }
        None => Ok((word, 1)),
    }
}
