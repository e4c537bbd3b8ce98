//! Compiling a word at the prompt. It enters the dictionary whole, or not at all.

use basement_vm::limits;
use basement_vm::machine::{Body, CELL_BYTES, Cell, Fault, Op, Ref, Segment, Xt};
use basement_vm::source::{Diagnostic, Name, Span};

use super::{Assembler, Break, Control, Done, Extent, Forth, Locals, Role, Token};

/// A definition between its `:` and its `;`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub start: Span,
    /// The word being defined.
    pub row: Ref,
    pub purpose: Purpose,
    /// The code since `:` or `does>`, and the row that it is for.
    pub assembler: Assembler,
    part: Ref,
    pub(super) locals: Locals,
    /// The assembler, row and locals of each part that a quotation has interrupted.
    suspended: Vec<(Assembler, Ref, Locals)>,
    /// The parts that a `does>` or a `;]` has ended.
    finished: Vec<(Ref, Body)>,
    /// The code words in those parts and in the suspended ones.
    words: usize,
    /// How many inputs were open when it began.
    pub(super) nesting: usize,
    /// The dictionary and `here` as they were before.
    before: (Extent, Cell),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Named,
    Nameless,
    /// New code for an existing word and its callers.
    Replacement(Ref),
}

fn mismatch(diagnostic: Diagnostic) -> Break {
    Break::Error(Fault::CONTROL_MISMATCH, Box::new(diagnostic))
}

impl Definition {
    fn check_room(&self, more: usize) -> Result<(), Fault> {
        let cause = if self.words + self.assembler.body.len() + more > limits::FRAME_WORDS {
            format!(
                "a definition holds at most {} code words",
                limits::FRAME_WORDS
            )
        } else if self.assembler.open.len() + self.suspended.len() > limits::CONTROL_NESTING {
            format!(
                "control structures are nested more than {} deep",
                limits::CONTROL_NESTING
            )
        } else {
            return Ok(());
        };
        Err(Fault::new(Fault::DICTIONARY_FULL, cause))
    }

    /// Ends the code so far, and begins the code of another row.
    fn end_part(&mut self, next: Ref, end: Span) -> Done {
        self.assembler.check_closed(0).map_err(mismatch)?;
        let body = std::mem::take(&mut self.assembler)
            .finish(end)
            .map_err(mismatch)?;
        let body = std::mem::take(&mut self.locals).enclose(body);
        self.words += body.len();
        self.finished
            .push((std::mem::replace(&mut self.part, next), body));
        Ok(())
    }
}

impl Forth {
    pub(super) fn begin_definition(&mut self, name: Token, purpose: Purpose) -> Done<Xt> {
        if let Some(open) = &self.definition {
            let cause = format!("the definition of `{}` is still open", open.name);
            return Err(Fault::new(Fault::COMPILER_NESTING, cause).into());
        }
        self.dictionary.check_room(&name.text)?;
        let before = (self.dictionary.extent(), self.space.here);
        let row = match purpose {
            Purpose::Replacement(row) => row,
            Purpose::Named | Purpose::Nameless => self
                .dictionary
                .declare(name.text.as_str().into(), Role::Colon),
        };
        self.definition = Some(Definition {
            name: name.text.into(),
            start: self.span().to(name.span),
            row,
            purpose,
            assembler: Assembler::default(),
            part: row,
            locals: Locals::default(),
            suspended: Vec::new(),
            finished: Vec::new(),
            words: 0,
            nesting: self.inputs.len(),
            before,
        });
        self.set_compiling(true);
        Ok(Xt::root(row))
    }

    pub fn open_definition(&mut self) -> Done<&mut Definition> {
        let nothing = || Fault::new(Fault::COMPILE_ONLY, "no definition is being compiled");
        let definition = self.definition.as_mut().ok_or_else(nothing)?;
        definition.check_room(1)?;
        Ok(definition)
    }

    pub fn compile(&mut self, ops: impl IntoIterator<Item = Op>) -> Done {
        let span = self.span();
        self.open_definition()?.assembler.body.extend(ops, span);
        Ok(())
    }

    pub fn compile_literal(&mut self, value: Cell) -> Done {
        self.compile(Op::literal(value))
    }

    pub fn compile_text(&mut self, text: &[u8]) -> Done {
        let span = self.span();
        let definition = self.open_definition()?;
        definition.check_room(text.len() / CELL_BYTES)?;
        definition.assembler.body.push_text(text, span);
        Ok(())
    }

    /// Compiles code that pushes a word's execution token.
    pub fn compile_xt(&mut self, xt: Xt) -> Done {
        self.compile([match xt.segment {
            Segment::GLOBAL => Op::XtGlobal(xt.row),
            _ => Op::Xt(xt.row),
        }])
    }

    pub fn compile_call(&mut self, xt: Xt) -> Done {
        match (self.dictionary.role(xt), self.dictionary.code(xt)) {
            (Role::Inline, [code @ .., Op::Exit]) => self.compile(code.to_vec()),
            _ => self.compile([call(xt)]),
        }
    }

    /// Compiles a word written in Rust, even if the programmer has redefined its name.
    pub fn compile_builtin(&mut self, name: &str) -> Done {
        self.compile([self.system.instruction(name)?])
    }

    pub(super) fn compile_control(&mut self, word: Control) -> Done {
        let span = self.span();
        let Definition {
            assembler, locals, ..
        } = self.open_definition()?;
        assembler.control(word, span).map_err(mismatch)?;
        locals.follow(word, assembler.open.len());
        Ok(())
    }

    /// Adds a row for a part of the definition that has no name of its own.
    pub(super) fn declare_part(&mut self, label: &str) -> Done<Ref> {
        let name = format!("{} {label}", self.open_definition()?.name);
        self.dictionary.check_room("")?;
        Ok(self.dictionary.declare(name.into(), Role::Colon))
    }

    /// Ends the code so far, and begins a nameless word that the definition owns.
    pub(super) fn begin_part(&mut self, row: Ref) -> Done {
        let span = self.span();
        self.open_definition()?.end_part(row, span)
    }

    pub(super) fn begin_quotation(&mut self) -> Done {
        let row = self.declare_part("[:")?;
        self.compile_xt(Xt::root(row))?;
        let definition = self.open_definition()?;
        definition.words += definition.assembler.body.len();
        definition.suspended.push((
            std::mem::take(&mut definition.assembler),
            std::mem::replace(&mut definition.part, row),
            std::mem::take(&mut definition.locals),
        ));
        Ok(())
    }

    pub(super) fn end_quotation(&mut self) -> Done {
        let span = self.span();
        let definition = self.open_definition()?;
        definition.assembler.check_closed(0).map_err(mismatch)?;
        let unmatched = || mismatch(Diagnostic::new("this `;]` has no `[:`", span));
        let (assembler, row, locals) = definition.suspended.pop().ok_or_else(unmatched)?;
        definition.end_part(row, span)?;
        definition.words -= assembler.body.len();
        (definition.assembler, definition.locals) = (assembler, locals);
        Ok(())
    }

    /// The word that `recurse` calls: the quotation, if one is open.
    pub(super) fn innermost_word(&mut self) -> Done<Ref> {
        let definition = self.open_definition()?;
        Ok(match definition.suspended.is_empty() {
            true => definition.row,
            false => definition.part,
        })
    }

    pub(super) fn end_definition(&mut self) -> Done {
        let definition = self.open_definition()?;
        let row = definition.row;
        if !definition.suspended.is_empty() {
            return Err(Fault::new(Fault::CONTROL_MISMATCH, "a `[:` has no `;]`").into());
        }
        self.begin_part(row)?;
        let Some(definition) = self.definition.clone() else {
            return Ok(());
        };
        let span = definition.start.to(self.span());
        for (part, body) in definition.finished.iter().rev() {
            self.dictionary.user.index.replace(*part);
            self.dictionary.user.code.define(*part, body, span)?;
        }
        match definition.purpose {
            Purpose::Named => drop(self.dictionary.reveal(definition.name, Xt::root(row))),
            Purpose::Nameless => {}
            Purpose::Replacement(row) => {
                self.dictionary.user.roles[row.index()] = Role::Colon;
                self.redefined.push(Xt::root(row));
            }
        }
        self.definition = None;
        self.set_compiling(false);
        Ok(())
    }

    /// Removes all that an unfinished definition has added.
    pub(super) fn abandon_definition(&mut self) {
        if let Some(Definition {
            before: (extent, here),
            ..
        }) = self.definition.take()
        {
            self.dictionary.cut_back(extent);
            self.space.here = here;
        }
        self.set_compiling(false);
    }
}

/// The instruction that calls a word from the programmer's layer.
pub fn call(xt: Xt) -> Op {
    match xt.segment {
        Segment::GLOBAL => Op::CallGlobal(xt.row),
        _ => Op::Call(xt.row),
    }
}
