//! What a notation works with at the prompt, and what they all do with it.

use basement_forth::Forth;
use basement_vm::machine::{Fault, Pid, Placement, Signal};
use basement_vm::node::{Position, Program};
use basement_vm::source::{Diagnostic, Name, Span, Symbol};
use basement_vm::world::edits::{Control, DeclareSymbol};
use basement_vm::world::{Timeline, World};

#[derive(Debug)]
pub struct PromptContext<'a> {
    pub timeline: &'a mut Timeline,
    /// For its constants and words, and for the sources.
    pub forth: &'a mut Forth,
    /// The node that the prompt is on.
    pub here: Position,
    /// What it prints to standard output.
    pub printed: String,
    /// What it tells the programmer apart from that.
    pub hints: Vec<Diagnostic>,
    /// A signal that the statement itself has raised. The programmer is told if it is dropped.
    pub raised: Option<(Pid, Signal)>,
}

impl PromptContext<'_> {
    /// Ends a process, unless it has ended by itself.
    pub fn end(&mut self, pid: Pid) {
        let _ = self.timeline.edit(Control::End(pid));
    }

    /// Has a symbol print by name. It fails if another name has the same number.
    pub fn declare(&mut self, name: Name, span: Span) -> Result<(), Diagnostic> {
        let known = &self.timeline.world().library.symbols;
        if known.name(Symbol::of(&name).0) != Some(&name) {
            let declared = self.timeline.edit(DeclareSymbol(name));
            declared.map_err(|clash| Diagnostic::new(clash, span))?;
        }
        Ok(())
    }
}

/// Starts a process on a node, as a child of the prompt.
pub fn launch(world: &mut World, node: Position, program: impl Program) -> Result<Pid, Fault> {
    world.visit(node, |port| {
        port.launch(Box::new(program), Placement::Anywhere)
    })
}

/// A process's program, if there is such a process and it is a `P`.
pub fn program<P: Program>(world: &World, pid: Pid) -> Option<&P> {
    world.process(pid)?.program().downcast()
}

/// All the processes that are `P`s, in the order of their ids.
pub fn programs<P: Program>(world: &World) -> impl Iterator<Item = (Pid, &P)> {
    let pids = world.pids().into_iter();
    pids.filter_map(|pid| Some((pid, program(world, pid)?)))
}

/// Makes a fault the error of a statement.
pub fn at(span: Span) -> impl Fn(Fault) -> Diagnostic + Copy {
    move |fault| Diagnostic::new(fault.to_string(), span)
}
