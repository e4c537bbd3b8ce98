//! The `scriptic` notation.

use super::Kind;

pub const KINDS: &[Kind] = &[];
