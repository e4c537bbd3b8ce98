//! Terms as text.

mod grammar;
mod lexer;
mod operators;
mod parser;
mod writer;

pub use grammar::Grammar;
pub use lexer::{number, scanner};
pub use operators::{Fixity, Operator, Operators};
pub use parser::{Sentence, read};
pub use writer::Style;
