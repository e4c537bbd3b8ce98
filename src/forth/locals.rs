//! Named locals, while their word is being compiled.
//!
//! A word's locals share one frame on the return stack, from its first instruction to its
//! last. So they can be declared anywhere, and the word can be copied for agents.

use basement_vm::limits;
use basement_vm::machine::{Body, Fault, Op};
use basement_vm::source::Span;

use super::{Control, Done, Forth, Shape};

#[derive(Clone, Debug)]
pub struct Local {
    name: String,
    pub shape: Shape,
    /// Whether it keeps only the low byte of what it is given.
    is_char: bool,
    /// Its first cell in the frame.
    slot: u32,
    /// How many control structures were open around its declaration.
    nesting: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Locals {
    /// Those that can be named here, newest last.
    visible: Vec<Local>,
    /// The size of the frame.
    cells: u32,
    list: List,
}

/// A list in braces, as far as it has been read.
#[derive(Clone, Debug, Default)]
struct List {
    section: Section,
    /// What a prefix like `f:` has said of the next name.
    shape: Shape,
    is_char: bool,
    arguments: Vec<Local>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Section {
    #[default]
    Arguments,
    /// After `|`: these begin as zero.
    Values,
    /// After `--`.
    Comment,
}

impl Locals {
    /// Hides the locals of a branch or a counted loop that `word` has ended.
    pub(super) fn follow(&mut self, word: Control, nesting: usize) {
        match word {
            Control::Else => self.visible.retain(|local| local.nesting < nesting),
            // A `begin` loop runs at least once, so its locals have values after it.
            Control::Until | Control::Repeat | Control::Again => {
                for local in &mut self.visible {
                    local.nesting = local.nesting.min(nesting);
                }
            }
            _ => self.visible.retain(|local| local.nesting <= nesting),
        }
    }

    /// Wraps a finished word in `LOCALS` and `ENDLOCALS`. Each `EXIT` becomes a branch to
    /// the end.
    pub(super) fn enclose(&self, body: Body) -> Body {
        if self.cells == 0 {
            return body;
        }
        let span_at = |at: usize| body.spans.get(at).copied().unwrap_or(Span::NOWHERE);
        let last = body.len().saturating_sub(1);
        let mut framed = Body::default();
        framed.push(Op::Locals(self.cells), span_at(0));
        for (at, &op) in body.ops[..last].iter().enumerate() {
            let to_the_end = Op::Branch((last - at) as i32);
            framed.push(if op == Op::Exit { to_the_end } else { op }, span_at(at));
        }
        framed.extend([Op::EndLocals, Op::Exit], span_at(last));
        framed
    }
}

impl Forth {
    /// The local that a name stands for in the code being compiled.
    pub(super) fn find_local(&self, name: &str) -> Option<Local> {
        let definition = self.definition.as_ref().filter(|_| self.is_compiling())?;
        let mut visible = definition.locals.visible.iter();
        let found = visible.rfind(|local| local.name.eq_ignore_ascii_case(name));
        found.cloned()
    }

    pub(super) fn compile_local(&mut self, local: &Local) -> Done {
        self.compile([Op::Local(local.slot)])?;
        match local.shape {
            Shape::Cell => Ok(()),
            Shape::Double => self.compile([Op::Local(local.slot + 1)]),
            Shape::Float => self.compile_builtin("(bits>f)"),
        }
    }

    pub(super) fn compile_to_local(&mut self, local: &Local) -> Done {
        match local.shape {
            Shape::Cell if local.is_char => self.compile([Op::Val(0xff), Op::And])?,
            Shape::Cell => {}
            Shape::Double => self.compile([Op::ToLocal(local.slot + 1)])?,
            Shape::Float => self.compile_builtin("(f>bits)")?,
        }
        self.compile([Op::ToLocal(local.slot)])
    }

    pub(super) fn declare_local(
        &mut self,
        name: String,
        shape: Shape,
        is_char: bool,
    ) -> Done<Local> {
        super::dictionary::check_name(&name)?;
        let definition = self.open_definition()?;
        let locals = &mut definition.locals;
        let slot = locals.cells;
        if slot + shape.cells() > limits::LOCAL_CELLS {
            let cause = format!("a word has at most {} locals", limits::LOCAL_CELLS);
            return Err(Fault::new(Fault::DICTIONARY_FULL, cause).into());
        }
        locals.cells += shape.cells();
        let local = Local {
            name,
            shape,
            is_char,
            slot,
            nesting: definition.assembler.open.len(),
        };
        locals.visible.push(local.clone());
        Ok(local)
    }

    /// Takes the next name of a list in braces. True if that has ended the list.
    pub(super) fn read_local(&mut self, name: String) -> Done<bool> {
        let list = &mut self.open_definition()?.locals.list;
        match name.to_ascii_lowercase().as_str() {
            "" | ";" => {
                let cause = "this list of locals has no closing brace";
                return Err(Fault::new(Fault::END_OF_FILE, cause).into());
            }
            "}" | ":}" => {
                for argument in std::mem::take(list).arguments.iter().rev() {
                    self.compile_to_local(argument)?;
                }
                return Ok(true);
            }
            _ if list.section == Section::Comment => {}
            // Typesetting turns two hyphens into one dash.
            "--" | "-" | "—" => list.section = Section::Comment,
            "|" => list.section = Section::Values,
            prefix @ ("w:" | "c:") => (list.shape, list.is_char) = (Shape::Cell, prefix == "c:"),
            "d:" => list.shape = Shape::Double,
            "f:" => list.shape = Shape::Float,
            "w^" | "c^" | "d^" | "f^" => {
                let cause = format!("`{name}` is not supported: a local has no address");
                return Err(Fault::unsupported(cause).into());
            }
            "\\" => self.skip_line(),
            "(" => drop(self.parse(b')')),
            _ => {
                let (shape, section) = (std::mem::take(&mut list.shape), list.section);
                let is_char = std::mem::take(&mut list.is_char);
                let local = self.declare_local(name, shape, is_char)?;
                if section == Section::Arguments {
                    self.open_definition()?.locals.list.arguments.push(local);
                }
            }
        }
        Ok(false)
    }
}
