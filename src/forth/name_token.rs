//! Name tokens: the cells by which a program holds entries of the dictionary.

use basement_vm::machine::{Cell, Ref, Segment, Xt};

use super::{Dictionary, Entry, Wordlist};

/// Follows on from the tags of return addresses, execution tokens and text in the machine's
/// `address.rs`.
const OWN_TAG: Cell = 5 << 44;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameToken {
    /// A built-in word has one name, so its execution token serves.
    BuiltIn(Ref),
    /// The place among the programmer's entries.
    Own(u32),
}

impl NameToken {
    pub fn to_cell(self) -> Cell {
        match self {
            NameToken::BuiltIn(row) => Xt::global(row).to_cell(),
            NameToken::Own(index) => OWN_TAG | Cell::from(index),
        }
    }

    pub fn from_cell(cell: Cell) -> Option<NameToken> {
        match Xt::from_cell(cell) {
            Some(xt) => (xt.segment == Segment::GLOBAL).then_some(NameToken::BuiltIn(xt.row)),
            None => u32::try_from(cell ^ OWN_TAG).ok().map(NameToken::Own),
        }
    }
}

impl Dictionary {
    pub fn entry(&self, token: NameToken) -> Option<&Entry> {
        match token {
            NameToken::Own(index) => self.user.entries().get(index as usize),
            NameToken::BuiltIn(row) => self.system.entries().get(self.built_in_place(row)?),
        }
    }

    pub fn find_token(&self, name: &str) -> Option<NameToken> {
        let entry = self.find(name)?;
        Some(match self.user.entries().element_offset(entry) {
            Some(index) => NameToken::Own(index as u32),
            None => NameToken::BuiltIn(entry.xt.row),
        })
    }

    /// The entry of a wordlist that came before `newer`, or else its newest.
    pub fn older(&self, newer: Option<NameToken>, list: Wordlist) -> Option<NameToken> {
        let (own, built_in) = (self.user.entries(), self.system.entries());
        let (own, built_in) = match newer {
            None => (own, built_in),
            Some(NameToken::Own(index)) => (own.get(..index as usize)?, built_in),
            Some(NameToken::BuiltIn(row)) => (&own[..0], &built_in[..self.built_in_place(row)?]),
        };
        if let Some(index) = self.user.index.before(own.len(), list) {
            return Some(NameToken::Own(index as u32));
        }
        let entry = built_in.iter().rfind(|entry| entry.wordlist == list)?;
        Some(NameToken::BuiltIn(entry.xt.row))
    }

    fn built_in_place(&self, row: Ref) -> Option<usize> {
        let mut entries = self.system.entries().iter();
        entries.position(|entry| entry.xt.row == row)
    }
}
