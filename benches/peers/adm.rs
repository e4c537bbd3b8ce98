//! The `adm` benchmarks.

pub fn run() {}
