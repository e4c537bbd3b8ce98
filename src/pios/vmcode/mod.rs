//! vmcode: its values, paths and instructions, and tools made of them.

mod encoding;
mod instruction;
mod listing;
mod path;
mod tool;
mod value;

pub use encoding::Flaw;
pub use instruction::{Declaration, Instruction, Plain, Typed};
pub use listing::hex;
pub use path::{Entry, Mark, Path, ToolId, toolbox_name};
pub use tool::{Labels, Marks, Place, Tool};
pub use value::{Type, Value};
