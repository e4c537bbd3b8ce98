//! The `adm` notation, end to end.
