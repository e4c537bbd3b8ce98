//! Edits of the library: symbols, constants, classes and global words.

use std::sync::Arc;

use super::{Defines, Edit};
use crate::machine::{Library, LibraryChange, Overlay, footprint};
use crate::source::{Name, Symbol};
use crate::world::World;

/// Adds to the library what was collected in an overlay of it.
#[derive(Clone, Debug)]
pub struct Define(Box<[LibraryChange]>);

impl From<Overlay<'_>> for Define {
    fn from(overlay: Overlay<'_>) -> Define {
        Define(overlay.into_changes())
    }
}

impl Edit for Define {
    type Output = ();

    fn apply(&self, world: &mut World) {
        for change in &self.0 {
            change.apply(world.library_mut());
        }
    }

    fn heap_bytes(&self, world: &World) -> usize {
        let changes = self.0.iter();
        let behind: usize = changes.map(|it| it.heap_bytes(&world.library)).sum();
        footprint::slice(&self.0) + behind
    }

    fn defines(&self) -> Defines {
        Defines::InLibrary
    }
}

/// Has a symbol print by name. It fails with a sentence if another name has its number.
#[derive(Clone, Debug)]
pub struct DeclareSymbol(pub Name);

impl Edit for DeclareSymbol {
    type Output = Result<Symbol, String>;

    fn apply(&self, world: &mut World) -> Result<Symbol, String> {
        world.library_mut().symbols.declare(&self.0)
    }

    fn heap_bytes(&self, _: &World) -> usize {
        footprint::name(&self.0)
    }

    fn defines(&self) -> Defines {
        Defines::InLibrary
    }
}

/// Gives a world that has been rewound the library that it had before the rewind.
#[derive(Clone, Debug)]
pub(crate) struct RestoreLibrary(pub Arc<Library>);

impl Edit for RestoreLibrary {
    type Output = ();

    fn apply(&self, world: &mut World) {
        world.library = self.0.clone();
    }

    fn heap_bytes(&self, world: &World) -> usize {
        self.0.bytes_apart_from(&world.library)
    }

    fn defines(&self) -> Defines {
        Defines::InLibrary
    }
}
