//! The `pios` notation, end to end.
