//! Source for constants, variables, tables and blocks, with what they hold now.

use basement_forth::{Entry, Role};
use basement_vm::machine::{CELL_BYTES, Cell, Op, Xt};

use super::memory::{Field, GRAIN, Piece, Reference, cell_at, is_text};
use super::outline::Def;
use super::phrases::{float_text, wrapped};
use super::writer::Writer;

/// A cell that has to be stored in a word's data, or in the block that a constant points to.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    /// The item that it belongs to.
    item: usize,
    holder: Xt,
    offset: usize,
    cell: Cell,
}

/// The literal for a cell that is a float of everyday size. As a whole number it would be vast.
fn everyday_float(cell: Cell) -> Option<String> {
    let size = f64::from_bits(cell as u64).abs();
    float_text(cell).filter(|_| (1e-12..1e15).contains(&size))
}

/// The text that `save-mem` would have made a block of.
fn text_of(block: &[u8]) -> Option<&[u8]> {
    let (text, rest) = block.split_at(block.iter().take_while(|&&byte| is_text(byte)).count());
    let is_padding = rest.len() < GRAIN && rest.iter().all(|&byte| byte == 0);
    (text.len() > 1 && is_padding).then_some(text)
}

impl Writer<'_> {
    /// The definition of a constant or a word with data, and the bytes that it allots.
    pub fn data_definition(&mut self, def: Def, entry: &Entry) -> (String, Vec<u8>) {
        let (name, role) = (&entry.name, self.outline.role(def));
        let held = |index: Cell| {
            let address = role.data_field()?.checked_add(index * CELL_BYTES as Cell)?;
            self.session.space.cell(address)
        };
        let [first, second] = [0, 1].map(|index| held(index).unwrap_or(0));
        let (word, cells) = match (role, self.outline.ops(def)) {
            (Role::Constant(value), _) => {
                let value = self.cell(value);
                return (
                    format!("{value} {} {name}", self.builtins("constant")),
                    Vec::new(),
                );
            }
            (Role::Deferred(_), _) => {
                return (
                    format!("{} {name}", self.builtins("defer")),
                    vec![0; CELL_BYTES],
                );
            }
            (Role::Value(_), [_, Op::Sys(_), ..]) => {
                let float = float_text(first);
                let bits = if float.is_some() { first } else { 0 };
                let (float, word) = (float.unwrap_or("0e".to_owned()), self.builtins("fvalue"));
                return (
                    format!("{float} {word} {name}"),
                    bits.to_le_bytes().to_vec(),
                );
            }
            (Role::Value(_), [_, Op::Dup, ..]) => ("2value", vec![first, second]),
            (Role::Value(_), _) => match self.wordlist_in(def, first) {
                Some(list) => {
                    let text = format!("{list} {} {name}", self.builtins("value"));
                    return (text, first.to_le_bytes().to_vec());
                }
                None => ("value", vec![first]),
            },
            (_, ops) => {
                let behaviour = match ops.get(1) {
                    Some(&Op::Call(row)) => Some(self.token(Xt::root(row))),
                    Some(&Op::CallGlobal(row)) => Some(self.token(Xt::global(row))),
                    _ => None,
                };
                let does = behaviour.map(|it| format!(" {it} {}", self.builtins("(does>)")));
                let (word, does) = (self.builtins("create"), does.unwrap_or_default());
                return (format!("{word} {name}{does}"), Vec::new());
            }
        };
        let ready = |cell: Cell| if self.is_ready(cell) { cell } else { 0 };
        let cells: Vec<Cell> = cells.into_iter().map(ready).collect();
        let mut words: Vec<String> = cells.iter().rev().map(|&cell| self.cell(cell)).collect();
        words.extend([self.builtins(word), name.to_string()]);
        let bytes = cells.into_iter().flat_map(Cell::to_le_bytes);
        (words.join(" "), bytes.collect())
    }

    fn fields_of(&self, defs: &[Def]) -> Vec<Field> {
        let fields = defs.iter().filter_map(|def| self.memory.field(def.row));
        fields.collect()
    }

    /// Whether the bytes that a text allots from `here` are a fit start for its words' data.
    /// A value is better written with what it holds now.
    pub fn suits(&self, defs: &[Def], here: Cell, initial: &[u8]) -> bool {
        let (fields, end) = (
            self.fields_of(defs),
            here.saturating_add(initial.len() as Cell),
        );
        let Some((first, last)) = fields.first().zip(fields.last()) else {
            return initial.is_empty();
        };
        let is_value = matches!(defs, [def] if matches!(self.outline.role(*def), Role::Value(_)));
        let is_outdated = is_value && self.memory.data(here, end) != initial;
        first.start == here && (last.start..=last.end).contains(&end) && !is_outdated
    }

    /// Source that follows the definition of some words, which has allotted the bytes
    /// `initial`. It gives their data what that holds now.
    pub fn fill_fields(&mut self, defs: &[Def], initial: &[u8]) -> String {
        let fields = self.fields_of(defs);
        let Some((first, &last)) = fields.first().zip(fields.last()) else {
            return String::new();
        };
        let (mut stores, mut laid) = (Vec::new(), Vec::new());
        let allotted = first.start + initial.len() as Cell;
        for &field in &fields {
            let end = if field == last { allotted } else { field.end };
            let bytes = self.memory.data(field.start, end.max(field.end));
            let own = initial.get((field.start - first.start) as usize..);
            let (holder, size) = (Xt::root(field.row), (end - field.start).max(0) as usize);
            self.use_contents(bytes);
            let known = bytes.get(..size).unwrap_or(bytes);
            stores.extend(self.stores(holder, known, own.unwrap_or_default()));
            for (offset, piece) in self.memory.pieces(bytes, size) {
                laid.push(self.laid(holder, offset, piece));
            }
        }
        if allotted > last.end {
            self.pin(allotted);
            let back = self.number(last.end - allotted);
            laid.push(format!("{back} {}", self.builtins("allot")));
        }
        self.last_field = Some(last);
        let gap = if stores.is_empty() { "" } else { " " };
        let text = wrapped(&[stores, laid].concat());
        format!("{}{text}", if text.starts_with('\n') { "" } else { gap })
    }

    /// Source that makes a block, and pushes its address.
    pub fn allocation(&mut self, start: Cell) -> String {
        let bytes = &self.memory.blocks[&start].bytes;
        let (argument, words) = match text_of(bytes) {
            Some(text) => (self.quoted('s', text), "save-mem drop"),
            None => (self.number(bytes.len() as Cell), "allocate throw"),
        };
        format!("{argument} {}", self.builtins(words))
    }

    /// Source that fills the block which a constant has just been given, if it has one.
    pub fn fill_block(&mut self, def: Def) -> String {
        let bytes = match self.outline.role(def) {
            Role::Constant(start) if self.holders.get(&start) == Some(&def.xt()) => {
                &self.memory.blocks[&start].bytes
            }
            _ => return String::new(),
        };
        if text_of(bytes).is_some() {
            return String::new();
        }
        self.use_contents(bytes);
        wrapped(&self.stores(def.xt(), bytes, &[]))
    }

    fn use_contents(&mut self, bytes: &[u8]) {
        for start in (0..bytes.len()).step_by(CELL_BYTES) {
            let Some(cell) = cell_at(bytes, start).filter(|&cell| cell != 0) else {
                continue;
            };
            self.use_cell(cell);
            for offset in start + 1..start + CELL_BYTES {
                match self.memory.unaligned(bytes, offset) {
                    Some((cell, Reference::Data(_))) => self.pin(cell),
                    Some((cell, _)) => self.use_cell(cell),
                    None => {}
                }
            }
        }
    }

    /// Source that turns the bytes `initial`, with zeros after them, into `bytes`.
    fn stores(&mut self, holder: Xt, bytes: &[u8], initial: &[u8]) -> Vec<String> {
        let mut stores = Vec::new();
        for (offset, piece) in self.memory.pieces(bytes, 0) {
            let is_set = |at: usize| bytes[at] == initial.get(at).copied().unwrap_or(0);
            if (offset..offset + piece.size()).all(is_set) {
                continue;
            }
            let (value, word) = match piece {
                Piece::Cell(cell) => {
                    stores.extend(self.store_or_postpone(holder, offset, cell));
                    continue;
                }
                Piece::Zeros(count) => {
                    let (place, count) = (self.place(holder, offset as Cell), count as Cell);
                    let count = self.number(count);
                    stores.push(format!("{place} {count} {}", self.builtins("erase")));
                    continue;
                }
                Piece::Text(text) => (self.quoted('s', text), "swap move"),
                Piece::Byte(byte) => (self.number(byte.into()), "c!"),
            };
            let place = self.place(holder, offset as Cell);
            stores.push(format!("{value} {place} {}", self.builtins(word)));
        }
        stores
    }

    /// Source that appends a piece to the data space.
    fn laid(&mut self, holder: Xt, offset: usize, piece: Piece<'_>) -> String {
        let (value, words) = match piece {
            Piece::Zeros(count) if count % CELL_BYTES == 0 => {
                (self.number((count / CELL_BYTES) as Cell), "cells allot")
            }
            Piece::Zeros(count) => (self.number(count as Cell), "allot"),
            Piece::Cell(cell) if !self.is_ready(cell) => {
                self.store_or_postpone(holder, offset, cell);
                (self.number(0), ",")
            }
            Piece::Cell(cell) => match everyday_float(cell) {
                Some(float) => (float, "here float allot f!"),
                None => (self.cell(cell), ","),
            },
            Piece::Text(text) => (self.quoted('s', text), "here swap dup allot move"),
            Piece::Byte(byte) => (self.number(byte.into()), "c,"),
        };
        format!("{value} {}", self.builtins(words))
    }

    fn store_or_postpone(&mut self, holder: Xt, offset: usize, cell: Cell) -> Option<String> {
        let store = Store {
            item: self.at,
            holder,
            offset,
            cell,
        };
        if self.is_ready(cell) {
            return Some(self.store(store));
        }
        self.awaited
            .entry(cell)
            .or_default()
            .push(self.postponed.len());
        self.postponed.push(Some(store));
        None
    }

    fn store(&mut self, store: Store) -> String {
        if let Some(float) = everyday_float(store.cell) {
            let place = self.place(store.holder, store.offset as Cell);
            return format!("{float} {place} {}", self.builtins("f!"));
        }
        format!("{} {}", self.cell(store.cell), self.destination(store))
    }

    /// Source that takes the top of the stack to where a store leads.
    fn destination(&mut self, Store { holder, offset, .. }: Store) -> String {
        let dictionary = &self.outline.dictionary;
        let word = match (offset, dictionary.role(holder), dictionary.code(holder)) {
            (0, Role::Deferred(_), _) => "is",
            (0, Role::Value(_), [_, Op::Fetch, Op::Exit]) => "to",
            _ => {
                return format!(
                    "{} {}",
                    self.place(holder, offset as Cell),
                    self.builtins("!")
                );
            }
        };
        format!("{} {}", self.builtins(word), self.name(holder))
    }

    /// The destination of the one store that waits for a cell, which is on the stack now.
    pub fn store_awaited(&mut self, cell: Cell) -> Option<String> {
        let &[only] = &self.awaited.get(&cell)?[..] else {
            return None;
        };
        let store = self.postponed[only].take()?;
        Some(self.destination(store))
    }

    pub fn write_postponed(&mut self) {
        for store in std::mem::take(&mut self.postponed).into_iter().flatten() {
            self.at = store.item;
            let target = match self.memory.reference(store.cell) {
                Some(Reference::Token(xt)) => self.wordlist_of(xt),
                Some(Reference::Data(field)) => self.wordlist_of(Xt::root(field.row)),
                Some(Reference::Name(at)) => {
                    Some(self.session.dictionary.user.entries[at].wordlist)
                }
                _ => None,
            };
            let lists: Vec<_> = self
                .wordlist_of(store.holder)
                .into_iter()
                .chain(target)
                .collect();
            self.search(&self.order_with(&lists));
            let text = self.store(store);
            self.write(text);
        }
    }
}
