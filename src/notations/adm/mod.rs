//! The Abstract Definitive Machine, in Slade's dialect (`am`) and in Yung's (`adm`).
//!
//! A [`Model`] is one process. Its `store` holds definitions and keeps their values
//! true. A `cycle` chooses the actions whose guards hold, and carries out their
//! commands on a draft of the store, which replaces it only if nothing went wrong.
//! The dialects differ in `syntax` alone.

mod cycle;
mod evaluate;
mod key;
pub mod limits;
mod model;
mod operators;
mod probe;
mod prompt;
mod store;
mod syntax;
mod value;
mod views;

pub use key::Key;
pub use model::{Controls, Halt, Mode, Model};
pub use probe::{Probe, Reading};
pub use prompt::Prompt;
pub use store::{Definition, Instance, Store};
pub use syntax::{Dialect, Entity, Expr, Stored};
pub use value::Value;

use super::Kind;

/// The name under which a session keeps the [`Prompt`].
pub const FAMILY: &str = "adm";

pub const KINDS: &[Kind] = &[
    Kind {
        name: Dialect::Slade.name(),
        switch: "%am",
        help: "Switch to the Abstract Definitive Machine, in Slade's dialect",
        family: FAMILY,
        words: &[],
        new: || Box::new(Prompt::default()),
    },
    Kind {
        name: Dialect::Yung.name(),
        switch: "%adm",
        help: "Switch to the Abstract Definitive Machine, in Yung's dialect",
        family: FAMILY,
        words: &[],
        new: || Box::new(Prompt::default()),
    },
];
