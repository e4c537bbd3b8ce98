//! The `scriptic` notation, end to end.
