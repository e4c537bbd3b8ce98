//! The names by which an image refers to the built-in words.
//!
//! An image may hold any of them, internal ones too, so none can ever be withdrawn.
//! A word is free to move between Rust and Forth, and keeps its row and address.

use std::ops::Range;

use basement_forth::{Role, Space, System};
use basement_vm::machine::{Cell, Op, Ref};

use super::flaw::Checked;

/// The address in its own code that `newline` gave in release 0.1.0, and the buffer that has
/// taken its place.
const OLD_NEWLINE: (Cell, &str) = (0x4000_0000_6538, "(newline)");

#[derive(Debug)]
pub struct Builtins<'a> {
    pub system: &'a System,
}

impl<'a> Builtins<'a> {
    pub fn of(system: &'a System) -> Builtins<'a> {
        Builtins { system }
    }

    pub fn name(&self, row: Ref) -> Option<&str> {
        self.system.names.name(row)
    }

    pub fn row(&self, name: &str) -> Checked<Ref> {
        let missing = || format!("this basement has no built-in word `{name}`");
        Ok(self.system.names.row(name).ok_or_else(missing)?)
    }

    /// What a number that an older release has saved is in this one.
    pub fn migrate(&self, cell: Cell) -> Checked<Cell> {
        match OLD_NEWLINE {
            (old, buffer) if cell == old => self.address_of(buffer),
            _ => Ok(cell),
        }
    }

    /// The instruction for a word that was written in Rust when the image was saved.
    pub fn instruction(&self, name: &str) -> Checked<Op> {
        let in_rust = self.system.instruction(name);
        in_rust.or_else(|_| self.row(name).map(Op::CallGlobal))
    }

    /// The prelude's variables and buffers, each with the addresses up to the next.
    pub fn variables(&self) -> Vec<(&str, Range<Cell>)> {
        let roles = self.system.names.all().iter().zip(&self.system.layer.roles);
        let mut fields: Vec<(&str, Cell)> = roles
            .filter_map(|(name, role)| Some((&**name, role.data_field()?)))
            .collect();
        fields.sort_by_key(|&(_, address)| address);
        let ends = fields.iter().skip(1).map(|&(_, next)| next);
        let extents = fields.iter().zip(ends.chain([Space::USER_DATA]));
        extents
            .map(|(&(name, start), end)| (name, start..end))
            .collect()
    }

    /// The built-in value or deferred word whose address `to` has compiled.
    pub fn value_at(&self, address: Cell) -> Option<&str> {
        let mut roles = self.system.layer.roles.iter();
        let found = roles.position(|role| {
            role.data_field() == Some(address) && !matches!(role, Role::Created(_))
        });
        self.name(Ref::at(found?))
    }

    pub fn address_of(&self, name: &str) -> Checked<Cell> {
        let role = self.system.layer.roles.get(self.row(name)?.index());
        let missing = || format!("the built-in word `{name}` has no data field");
        Ok(role
            .and_then(|role| role.data_field())
            .ok_or_else(missing)?)
    }
}
