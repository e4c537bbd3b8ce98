//! The `eel` notation, end to end.
