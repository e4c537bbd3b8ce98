//! Scriptic: process algebra as a way to script agents, after André van Delft's
//! language and its virtual machine, with Forth where that has Java.
//!
//! `syntax` reads a script into a tree of templates, `compile` gives its pieces of
//! Forth their code, and `vm` runs it as a graph that grows and shrinks.

mod compile;
mod edits;
mod limits;
mod prompt;
mod scripts;
mod stored;
mod syntax;
mod template;
mod vm;

use scripts::Scripts;

use basement_image::section::Registration;
use basement_notation::Kind;

pub static NOTATION: Registration = Registration::new::<stored::Section>(KINDS);

const FAMILY: &str = "scriptic";

const OVERVIEW: &str = "\
A script is an expression over actions, and an action is Forth in braces.

  greet = { 1 . }; { 2 . }   define a script     run greet     wait for it
  start greet                leave it running    try a; b + c  walk by hand
  do a  offers  graph        go on with a walk   int n         a variable

  x; y   sequence     x + y   choice   x & y  x | y  x || y   in parallel
  x / y  disruption   x; ...  loop     {? test ?}  {. wait for a tuple .}

Its Forth has six more words: `apropos %scriptic` at `%forth` lists them.";

const KINDS: &[Kind] = &[Kind {
    name: FAMILY,
    switch: "%scriptic",
    help: "Switch to Scriptic, a process algebra with Forth in its code fragments",
    family: FAMILY,
    overview: Some(OVERVIEW),
    words: template::Word::DECLARATIONS,
    internal_keys: &[],
    constant_mark: Some(""),
    new: || Box::new(prompt::Prompt::default()),
}];
