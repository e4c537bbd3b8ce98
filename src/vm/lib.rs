//! The Agent FORTH machine, its nodes, and the world that they form.
//!
//! Each module uses only those above it.

pub mod limits;

pub mod platform;

pub mod source;

pub mod machine;

pub mod node;

mod tree;
pub mod world;

pub use tree::IntoTree;
