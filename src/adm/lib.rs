//! The Abstract Definitive Machine, in Slade's dialect (`am`) and in Yung's (`adm`).
//!
//! A [`Model`] is one process. Its `store` holds definitions and keeps their values
//! true. A `cycle` chooses the actions whose guards hold, and carries out their
//! commands on a draft of the store, which replaces it only if nothing went wrong.
//! The dialects differ in `syntax` alone.

mod cycle;
mod evaluate;
mod key;
mod limits;
mod list;
mod model;
mod operators;
mod probe;
mod prompt;
mod store;
mod stored;
mod syntax;
mod value;
mod views;

use key::Key;
use model::{Controls, Halt, Mode, Model};
use probe::{Probe, Reading};
use prompt::{Models, Prompt};
use store::{Definition, Instance, Store};
use syntax::{Dialect, Entity, Expr, SavedSource};
use value::Value;

use basement_image::section::Registration;
use basement_notation::Kind;

pub static NOTATION: Registration = Registration::new::<stored::Section>(KINDS);

/// The name under which a session keeps the [`Prompt`], and the library the [`Models`].
const FAMILY: &str = "adm";

const OVERVIEW: &str = "\
A model is definitions that stay true, and guarded actions in parallel.

  entity tank() { definition x = 0  action x < 3 -> x = |x + 1| }
  tank()            make an instance           delete tank()    remove it
  start  cont       run until it halts         step             run one cycle
  run  stop         run in the background      status           the controls
  ?(x)              a definition and value     define y = 1;    change one
  l en  l ds  l as  l in    list entities, definitions, actions, instances

That is `%am`. At `%adm`, `is` defines and `=` assigns a value.";

const KINDS: &[Kind] = &[
    Kind {
        name: Dialect::Slade.name(),
        switch: "%am",
        help: "Switch to the Abstract Definitive Machine, in Slade's dialect",
        family: FAMILY,
        overview: Some(OVERVIEW),
        words: &[],
        internal_keys: &[],
        constant_mark: Some("$"),
        new: || Box::new(Prompt::default()),
    },
    Kind {
        name: Dialect::Yung.name(),
        switch: "%adm",
        help: "Switch to the Abstract Definitive Machine, in Yung's dialect",
        family: FAMILY,
        overview: Some(OVERVIEW),
        words: &[],
        internal_keys: &[],
        constant_mark: Some("$"),
        new: || Box::new(Prompt::default()),
    },
];
