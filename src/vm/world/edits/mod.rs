//! Edits: all that the prompt does to a world, as plain data.
//!
//! History logs each edit, and applies it again in a replay. The core's edits are here,
//! by subject. A notation has its own in its crate.

mod border;
mod library;
mod processes;
mod settings;
mod tuples;

use std::fmt::Debug;

pub use border::{BorderEdit, Join, Recall};
pub(super) use library::RestoreLibrary;
pub use library::{DeclareSymbol, Define};
pub use processes::{ClearWorld, Control, Evaluate, Spawn, Upgrade};
pub use settings::{Configure, Random, Resize, Setting};
pub use tuples::{DismissPrompt, Read, TupleEdit};

use super::World;

/// A change to a world. It holds only what is new, never a copy of what it changes.
pub trait Edit: Clone + Debug + Send + Sync + 'static {
    /// What the caller learns. A replay drops it.
    type Output;

    /// Makes the change. It depends on nothing but `self` and the world.
    fn apply(&self, world: &mut World) -> Self::Output;

    /// The heap memory that history keeps alive by logging this edit. `world` is as it
    /// is just before.
    ///
    /// A definition that the edit shares with the world costs nothing while the world
    /// has it. So it is counted by the later edit that replaces it.
    fn heap_bytes(&self, world: &World) -> usize;

    fn defines(&self) -> Defines {
        Defines::Nothing
    }
}

/// Where an edit puts a definition, which decides what a rewind does with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defines {
    /// It has another purpose, though it may add to the library in passing.
    Nothing,
    /// It changes the library and nothing else. A rewind makes it again.
    InLibrary,
    /// The definition goes back with its process, and the programmer is told.
    InProcess,
}
