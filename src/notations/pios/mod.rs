//! The `pios` notation.

use super::Kind;

pub const KINDS: &[Kind] = &[];
