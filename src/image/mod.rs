//! Images: a whole session as RON text.

mod notations;
mod span;
mod word_sets;
