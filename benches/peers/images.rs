//! The `images` benchmarks.

pub fn run() {}
