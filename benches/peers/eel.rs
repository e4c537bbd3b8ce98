//! The `eel` benchmarks.

pub fn run() {}
