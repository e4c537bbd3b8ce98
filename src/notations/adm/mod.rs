//! The `adm` notation.

use super::Kind;

pub const KINDS: &[Kind] = &[];
