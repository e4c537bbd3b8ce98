//! The `eel` notation.

use super::Kind;

pub const KINDS: &[Kind] = &[];
