//! Other ways to write a process for the same node.
//!
//! A notation has two halves. Its processes are [`basement_vm::node::Program`]s, which
//! live in the world. Its [`Notation`] reads what is typed or included in it, and
//! belongs to the prompt.

pub mod context;
pub mod scanner;
pub mod shapes;
pub mod wording;

use std::any::Any;
use std::fmt::Debug;

use basement_forth::{Declaration, Forth};
use basement_vm::machine::Pid;
use basement_vm::node::Program;
use basement_vm::source::{Diagnostic, Sources, Span};
use basement_vm::world::World;

pub use context::PromptContext;

/// How a notation is chosen: by a line `%name`, or a file that ends in `.name`.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub name: &'static str,
    /// The word that switches to it: its name after a `%`.
    pub switch: &'static str,
    pub help: &'static str,
    /// The name of the [`Notation`] that reads it, and of its section in an image. The
    /// dialects of one notation share it.
    pub family: &'static str,
    /// What a line `help` prints at a terminal, unless the notation has such a statement.
    pub overview: Option<&'static str>,
    /// The words that only Forth inside this notation has.
    pub words: &'static [Declaration],
    /// The first fields of tuples that the notation writes for its own bookkeeping.
    /// The screen offers them last.
    pub internal_keys: &'static [&'static str],
    /// What stands before the name of one of the prompt's constants. `None` if the notation
    /// cannot read them.
    pub constant_mark: Option<&'static str>,
    pub new: fn() -> Box<dyn Notation>,
}

/// The prompt's half of a notation.
pub trait Notation: Any + Debug + Send {
    /// Reads and carries out the first statement of `text`.
    ///
    /// The text is not blank. It reaches to the next `%` line that switches
    /// notation, or to the end of the file or of what has been typed.
    fn statement(&mut self, text: Text<'_>, cx: &mut PromptContext<'_>)
    -> Result<Next, Diagnostic>;

    /// The definitions that are still in force, as source that can be loaded again.
    fn export(&self, world: &World, sources: &Sources) -> String;

    /// A sentence for each thing that the [`Notation::export`] does not keep as it is now.
    fn losses(&self, _world: &World, _forth: &Forth) -> Vec<String> {
        Vec::new()
    }

    /// Whether the prompt may stop waiting for the process of a [`Next::Await`], although
    /// that process is not idle.
    fn is_at_rest(&self, _program: &dyn Program) -> bool {
        false
    }

    /// Called when the world has been cleared, after which ids are given out again.
    fn forget_processes(&mut self) {}

    /// The error for a statement that still waits for input when the input ends.
    fn unfinished(&self, _world: &World) -> Option<Diagnostic> {
        None
    }

    /// Called when the programmer interrupts a [`Next::Await`].
    fn interrupt(&mut self, _cx: &mut PromptContext<'_>) {}

    /// Called when the process of a [`Next::Await`] has come to rest. It may name another
    /// process to wait for.
    fn resume(
        &mut self,
        _pid: Pid,
        _cx: &mut PromptContext<'_>,
    ) -> Result<Option<Pid>, Diagnostic> {
        Ok(None)
    }
}

/// Source that a notation has yet to read.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// The name of the notation, for a family that has several.
    pub dialect: &'static str,
    pub text: &'a str,
    pub span: Span,
    /// Whether more may still be typed after it.
    pub open: bool,
}

impl Text<'_> {
    /// Text that comes from no source of the session.
    pub fn apart<'a>(dialect: &'static str, text: &'a str) -> Text<'a> {
        Text {
            dialect,
            text,
            span: Span::NOWHERE,
            open: false,
        }
    }
}

/// What follows a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// The statement was this many bytes long, at least one.
    Done(usize),
    /// The statement was this many bytes long, and the world is to run until the process is
    /// idle, has faulted or has ended, or until nothing more can happen.
    Await(usize, Pid),
    /// The statement is not complete. Only an open text can get this answer.
    NeedsMore,
}
