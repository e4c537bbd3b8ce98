//! The Forth that people already have: their files, their words and the limits they meet.

mod encodings;
mod keyboard;
mod limits;
mod random_source;
mod survival;
mod vocabulary;

use basement::{Options, Session};

fn session() -> Session {
    Session::new(&Options::default()).unwrap()
}

/// The names that `words` lists in a fresh session.
fn built_in_words() -> Vec<String> {
    let listed = session().eval("words").unwrap();
    listed.split_whitespace().map(str::to_owned).collect()
}
