//! Source for variables, values and tables, with what they hold now.

use std::collections::BTreeMap;

use basement_forth::{Forth, Role, Space};
use basement_vm::machine::{CELL_BYTES, Cell, Library, Op, Ref, Segment, Xt};

use super::outline::Item;

const CELLS_PER_LINE: usize = 8;

/// Fewer zeros than this in a row are written out.
const SHORTEST_GAP: usize = 4;

#[derive(Debug)]
pub struct Data<'a> {
    forth: &'a Forth,
    library: &'a Library,
    /// The programmer's words that have a data field, by its address.
    fields: BTreeMap<Cell, Ref>,
    /// Stores that need a word which is defined after the variable.
    pub afterwards: Vec<Item>,
}

/// Source that pushes a cell.
struct Phrase {
    text: String,
    /// The programmer's word that has to exist for it.
    needs: Option<Ref>,
}

impl<'a> Data<'a> {
    pub fn of(forth: &'a Forth, library: &'a Library) -> Data<'a> {
        let dictionary = &forth.dictionary;
        let field = |(row, _)| Some((dictionary.role(Xt::root(row)).data_field()?, row));
        Data {
            forth,
            library,
            fields: dictionary.user.code.rows().filter_map(field).collect(),
            afterwards: Vec::new(),
        }
    }

    /// The name of a word, if that still finds it.
    fn name(&self, xt: Xt) -> Option<String> {
        let name = self.forth.dictionary.name(xt);
        let found = self.forth.dictionary.find(&name)?;
        (found.xt == xt).then(|| name.to_string())
    }

    /// Source for a cell. Execution tokens and addresses are written by name, since their
    /// numbers differ when the source is loaded again.
    fn phrase(&self, cell: Cell) -> Phrase {
        let named = self.token(cell).or_else(|| self.address(cell));
        named
            .or_else(|| self.symbol(cell))
            .unwrap_or_else(|| Phrase {
                text: cell.to_string(),
                needs: None,
            })
    }

    fn token(&self, cell: Cell) -> Option<Phrase> {
        let xt = Xt::from_cell(cell)?;
        let span = self.forth.dictionary.segments().row(xt).ok()?.span;
        let source = self.forth.sources.text(span).unwrap_or_default();
        let text = match (self.name(xt), source.split_once(char::is_whitespace)) {
            (Some(name), _) => format!("' {name}"),
            (None, Some((":", rest))) => {
                let (_, body) = rest.trim_start().split_once(char::is_whitespace)?;
                format!(":noname {body}")
            }
            (None, Some((opener, _))) if opener.eq_ignore_ascii_case(":noname") => {
                source.to_owned()
            }
            (None, _) => return None,
        };
        let needs = (xt.segment == Segment::ROOT).then_some(xt.row);
        Some(Phrase { text, needs })
    }

    fn address(&self, cell: Cell) -> Option<Phrase> {
        let (&start, &row) = self.fields.range(..=cell).next_back()?;
        let (xt, offset) = (Xt::root(row), cell.checked_sub(start)?);
        // A large number is rarely a pointer unless it is aligned.
        if cell >= self.forth.space.here || offset % CELL_BYTES as Cell != 0 {
            return None;
        }
        Some(Phrase {
            text: self.place(xt, &self.name(xt)?, offset as usize),
            needs: Some(row),
        })
    }

    fn symbol(&self, cell: Cell) -> Option<Phrase> {
        let name = self.library.symbols.name(cell)?;
        let xt = self.forth.dictionary.find(name)?.xt;
        (self.forth.dictionary.role(xt) == Role::Constant(cell)).then(|| Phrase {
            text: name.to_string(),
            needs: Some(xt.row),
        })
    }

    /// Source for an address in a word's data field.
    fn place(&self, xt: Xt, name: &str, offset: usize) -> String {
        let start = match is_plainly_created(self.forth, xt) {
            true => name.to_owned(),
            false => format!("' {name} >body"),
        };
        match offset {
            0 => start,
            _ => format!("{start} {offset} +"),
        }
    }

    /// Source for a constant's value, which can only use what came before it.
    pub fn constant(&self, row: Ref, value: Cell) -> String {
        let phrase = self.phrase(value);
        match phrase.needs {
            Some(needed) if needed >= row => value.to_string(),
            _ => phrase.text,
        }
    }

    /// Source for a cell of a word's data. It is 0 if the store has to wait.
    pub fn cell(&mut self, row: Ref, offset: usize, cell: Cell) -> String {
        let (xt, Phrase { text, needs }) = (Xt::root(row), self.phrase(cell));
        if needs.is_none_or(|needed| needed < row) {
            return text;
        }
        if let Some(name) = self.name(xt) {
            let store = match self.forth.dictionary.role(xt) {
                Role::Deferred(_) => format!("{text} is {name}"),
                Role::Value(_) => format!("{text} to {name}"),
                _ => format!("{text} {} !", self.place(xt, &name, offset)),
            };
            self.afterwards.push(Item::new(Vec::new(), store));
        }
        "0".to_owned()
    }

    /// The bytes from a data field to the next.
    pub fn contents(&self, address: Cell) -> &'a [u8] {
        let space = &self.forth.space;
        let next = self.fields.range(address.saturating_add(1)..).next();
        let end = next.map_or(space.here, |(&next, _)| next);
        let offset = |address: Cell| address.wrapping_sub(Space::BASE) as usize;
        space
            .bytes
            .get(offset(address)..offset(end))
            .unwrap_or_default()
    }

    /// Source that lays down a word's data, each piece after a space or on a new line.
    pub fn table(&mut self, row: Ref, contents: &[u8]) -> String {
        let (cells, bytes) = contents.as_chunks::<CELL_BYTES>();
        let (mut pieces, mut offset) = (Vec::new(), 0);
        for run in cells.chunk_by(|a, b| a == b) {
            let cell = Cell::from_le_bytes(run[0]);
            if cell == 0 && run.len() >= SHORTEST_GAP {
                pieces.push(format!("{} cells allot", run.len()));
            } else {
                let offsets = (offset..).step_by(CELL_BYTES).take(run.len());
                pieces.extend(offsets.map(|offset| format!("{} ,", self.cell(row, offset, cell))));
            }
            offset += run.len() * CELL_BYTES;
        }
        pieces.extend(bytes.iter().map(|byte| format!("{byte} c,")));
        let gap = if pieces.len() > CELLS_PER_LINE {
            "\n  "
        } else {
            " "
        };
        let lines = pieces.chunks(CELLS_PER_LINE);
        lines
            .map(|line| format!("{gap}{}", line.join(" ")))
            .collect()
    }
}

/// Whether a word only pushes the address of its data field.
pub fn is_plainly_created(forth: &Forth, xt: Xt) -> bool {
    matches!(forth.dictionary.role(xt), Role::Created(_))
        && forth.dictionary.code(xt).get(1) == Some(&Op::Exit)
}
