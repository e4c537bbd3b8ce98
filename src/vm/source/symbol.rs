//! Symbols: names that are the same number everywhere.
//!
//! Signals, classes and `symbol` keys are symbols. The number is a hash of the
//! name, so classes, nodes and notations agree on it without asking each other.

use std::collections::BTreeMap;

use super::Name;

const HASH_BITS: u32 = 44;
const TAG: i64 = 1 << HASH_BITS;

/// A name as a number. Images hold these numbers, so the hash is fixed for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub i64);

impl Symbol {
    /// The 64-bit FNV-1a hash of the name, folded into the range of symbols.
    pub fn of(name: &str) -> Symbol {
        let hash = name.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        let folded = (hash ^ (hash >> HASH_BITS)) as i64;
        Symbol(TAG | (folded & (TAG - 1)))
    }
}

/// The names of the symbols that have been declared, for printing.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub names: BTreeMap<Symbol, Name>,
}

impl Symbols {
    /// Records a name. Fails with a sentence if another name has the same number.
    pub fn declare(&mut self, name: &str) -> Result<Symbol, String> {
        let symbol = Symbol::of(name);
        let known = self.names.entry(symbol).or_insert_with(|| name.into());
        Symbols::check_same(name, known).map(|()| symbol)
    }

    /// Checks a name against the one that is known for its number.
    pub(crate) fn check_same(name: &str, known: &str) -> Result<(), String> {
        if known == name {
            Ok(())
        } else {
            Err(format!(
                "`{name}` and `{known}` would be the same symbol; rename one"
            ))
        }
    }

    pub fn name(&self, cell: i64) -> Option<&Name> {
        self.names.get(&Symbol(cell))
    }

    /// A cell by name if it is a symbol, and else in decimal.
    pub fn show(&self, cell: i64) -> String {
        self.name(cell)
            .map_or_else(|| cell.to_string(), Name::to_string)
    }
}
