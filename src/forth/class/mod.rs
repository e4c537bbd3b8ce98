//! The compiler for Agent FORTH: from the source of a class to a frame.
//!
//! It reads a class twice. The first pass enters every name in the LUT, so that the
//! second can compile a word that uses another before its definition.

mod clashes;
mod copying;
mod declare;
mod gather;
mod lexer;
mod names;
mod scope;
mod table;
mod words;

use std::sync::Arc;

use basement_vm::machine::{Blueprint, Body, Constant, Fault, Frame, Library, Overlay, Ref};
use basement_vm::source::{Diagnostic, Name, Span};
use rustc_hash::FxHashSet;

use super::lint::Linter;
use super::{Assembler, Forth};
use scope::Scope;

pub use copying::{copy_for_agents, import, is_current_import};
pub use gather::Last;
pub use lexer::{Lexeme, Lexer};
pub use words::SYNTAX;

type Compiled<T = ()> = Result<T, Diagnostic>;

/// Compiles against an overlay of the library, so that a failure leaves nothing behind.
pub struct Compiler<'a> {
    forth: &'a Forth,
    /// The library with all that the compiled source has added to it.
    pub library: Overlay<'a>,
    blueprint: Blueprint,
    /// The rows that this source defines.
    pub defined: Vec<Ref>,
    /// What is legal in this source, but probably not meant.
    pub hints: Vec<Diagnostic>,
    /// The messages of those hints.
    said: FxHashSet<String>,
    scope: Scope,
    /// The name and its place, for each row and `const` that this source defines.
    declared: Vec<(Name, Span)>,
    /// The cells of all its variables.
    cells: usize,
    /// The global rows whose copies of the prompt's words are up to date.
    copied: FxHashSet<Ref>,
    /// How many constants the frame had before this source.
    inherited: usize,
    radix: u32,
    /// Whether what the prompt has declared for all classes comes before a built-in word.
    prefers_declared: bool,
}

impl<'a> Compiler<'a> {
    /// A compiler for a new class, whose whole source is at `span`.
    pub fn new(class: Name, span: Span, forth: &'a Forth, library: &'a Library) -> Compiler<'a> {
        let mut compiler = Compiler::extending(Blueprint::new(class, span), forth, library);
        compiler.check_class_name();
        compiler
    }

    /// A compiler that adds to a frame, and may replace what is in it.
    pub fn within(frame: &Frame, forth: &'a Forth, library: &'a Library) -> Compiler<'a> {
        Compiler::extending(Blueprint::of(frame), forth, library)
    }

    fn extending(blueprint: Blueprint, forth: &'a Forth, library: &'a Library) -> Compiler<'a> {
        Compiler {
            forth,
            library: Overlay::new(library),
            inherited: blueprint.constants.len(),
            scope: Scope::of(&blueprint),
            blueprint,
            hints: Vec::new(),
            said: FxHashSet::default(),
            declared: Vec::new(),
            cells: 0,
            copied: FxHashSet::default(),
            defined: Vec::new(),
            radix: forth.space.radix(),
            prefers_declared: false,
        }
    }

    /// Compiles declarations, definitions and top-level code.
    pub fn read(&mut self, source: Span) -> Compiled {
        let lexemes = self.lexemes(source)?;
        if lexemes.iter().any(|word| self.is_ambiguous(word.text)) {
            self.prefers_declared = self.mistakes(&lexemes, true) < self.mistakes(&lexemes, false);
        }
        self.compile(&lexemes)?;
        self.check_new_names(&lexemes);
        Ok(())
    }

    fn compile(&mut self, lexemes: &[Lexeme<'a>]) -> Compiled {
        let outline = self.declare(lexemes)?;
        self.define(outline)
    }

    /// How many mistakes the linter finds in one reading of a source, on a trial.
    fn mistakes(&self, lexemes: &[Lexeme<'a>], prefers_declared: bool) -> usize {
        let library = self.library.base();
        let mut trial = Compiler::extending(self.blueprint.clone(), self.forth, library);
        trial.prefers_declared = prefers_declared;
        let Ok(frame) = trial.compile(lexemes).and_then(|()| trial.link()) else {
            return usize::MAX;
        };
        let linter = Linter::of_prompt(self.forth, library, true);
        linter.of_frame(&frame).frame().len()
    }

    /// Compiles code that is to be run as it stands, and then to exit.
    pub fn snippet(&mut self, source: Span) -> Compiled<Body> {
        let lexemes = self.lexemes(source)?;
        let mut assembler = Assembler::default();
        self.compile_code(&lexemes, words::Within::TopLevel, &mut assembler)?;
        assembler.finish(source)
    }

    /// The constants that the source has declared.
    pub fn constants(&self) -> &[Constant] {
        &self.blueprint.constants[self.inherited..]
    }

    pub fn link(&mut self) -> Compiled<Arc<Frame>> {
        let (class, span) = (self.blueprint.class.clone(), self.blueprint.span);
        let declared = self.library.declare_symbol(&class);
        declared.map_err(|clash| Diagnostic::new(clash, span))?;
        let frame = self.blueprint.clone().link().map_err(at(span))?;
        Ok(Arc::new(frame))
    }

    fn lexemes(&self, source: Span) -> Compiled<Vec<Lexeme<'a>>> {
        let text = self.forth.sources.text(source).unwrap_or_default();
        Lexer::new(text, source).collect()
    }
}

/// Turns a fault into an error at a place.
fn at(span: Span) -> impl Fn(Fault) -> Diagnostic {
    move |fault| Diagnostic::new(fault.to_string(), span)
}
