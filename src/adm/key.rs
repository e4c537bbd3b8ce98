//! The name of a variable or an instance, with its parameters.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use basement_vm::source::{Name, Symbol};

use super::value::Listed;
use super::{Dialect, Value};

/// `seat[3]`, `seat{3}` and `seat_3` are one key. Each is shown as its dialect has it.
#[derive(Clone, Debug)]
pub struct Key(Arc<Spelling>);

#[derive(Debug)]
struct Spelling {
    hash: u64,
    /// The name and the subscripts, joined by underscores.
    flat: Name,
    /// The name and the subscripts in brackets, unless `flat` is how to write it.
    written: Option<Box<str>>,
}

impl Key {
    /// The memory that a key with a short name takes.
    pub const BYTES: usize = 112;

    pub fn new(name: &str, subscripts: &[Value], dialect: Dialect) -> Key {
        let mut flat = name.to_owned();
        for subscript in subscripts {
            flat.push('_');
            flat += &subscript.plain();
        }
        let is_a_name = || flat.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_flat = subscripts.is_empty() || (dialect == Dialect::Yung && is_a_name());
        let (open, close) = dialect.brackets();
        let written = || format!("{name}{open}{}{close}", Listed(subscripts, ",")).into();
        Key(Arc::new(Spelling {
            hash: Symbol::of(&flat).0 as u64,
            written: (!is_flat).then(written),
            flat: flat.into(),
        }))
    }

    /// A number that is the same for this key in every run and every release.
    pub fn number(&self) -> u64 {
        self.0.hash
    }

    pub fn flat(&self) -> &str {
        &self.0.flat
    }

    pub fn written(&self) -> &str {
        self.0.written.as_deref().unwrap_or(&self.0.flat)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.written())
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key {}

/// Keys are ordered by their hashes, which is quicker than by their names.
impl Ord for Key {
    fn cmp(&self, other: &Key) -> Ordering {
        (self.number(), self.flat()).cmp(&(other.number(), other.flat()))
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Key) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.number());
    }
}
