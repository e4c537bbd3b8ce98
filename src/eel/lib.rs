//! Eel: Prolog whose processes meet in events (T. S. Dahl, *The Eel Programming
//! Language and Internal Concurrency in Logic Agents*).
//!
//! From the bottom up: terms lie on a [`heap`]; [`syntax`] reads and writes them;
//! the [`engine`] proves one goal; a [`process`] keeps one engine for each of its
//! disjuncts and has them wait for one another; and the [`prompt`] loads clauses
//! and asks questions. The rules for `event/2` and `precedes/2` are written in Eel
//! itself, in `prelude/events.eel`.

mod atoms;
mod builtins;
mod engine;
mod error;
mod heap;
mod knowledge;
mod limits;
mod prelude;
mod process;
mod prompt;
mod stored;
mod syntax;
mod term;
mod tree;

use basement_image::section::Registration;
use basement_notation::Kind;

pub static NOTATION: Registration = Registration::new::<stored::Section>(KINDS);

/// The name of the notation, and of its data in the library.
const FAMILY: &str = "eel";

const OVERVIEW: &str = "\
Eel is Prolog whose processes meet in events. Everything ends with a full stop.

  likes(ann, tea).     a clause          ?- likes(Who, tea).    a question
  ?- listing(likes).   show clauses      :- abolish(likes/2).   forget them
  :- out(job(1)).      store a tuple     ?- in(job(N)).         wait for one

  :- sync(init, (shop, sync(main, open))).   start a process named shop
  ?- sync(shop, Message).                    meet it in an event";

const KINDS: &[Kind] = &[Kind {
    name: FAMILY,
    switch: "%eel",
    help: "Switch to Eel: Prolog clauses, and `?- Goal.` for their answers",
    family: FAMILY,
    overview: Some(OVERVIEW),
    words: &[],
    internal_keys: &[],
    constant_mark: None,
    new: || Box::new(prompt::Prompt::default()),
}];
