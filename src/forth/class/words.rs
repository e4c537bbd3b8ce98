//! The second pass: the code of words, activities, handlers and the top level.

use basement_vm::machine::{Kind, Op, Ref};
use basement_vm::source::{Diagnostic, Span};

use super::declare::{Outline, Pending};
use super::names::{Meaning, takes_class};
use super::{Compiled, Compiler, Lexeme, at};
use crate::{Assembler, Declaration, Dialect, Number, Primitive};

const fn form(name: &'static str, effect: &'static str, help: &'static str) -> Declaration {
    Declaration { name, effect, help }
}

/// The forms of Agent FORTH that the compiler itself knows.
#[rustfmt::skip]
pub const SYNTAX: &[Declaration] = &[
    form("par", "( \"name type\" -- )", "Declare a parameter; arguments fill them in order"),
    form("var", "( \"name type\" -- )", "Declare a variable: `var x integer`, or an array: `var xs integer[8]`"),
    form(":*", "( \"name\" -- )", "Begin an activity"),
    form(":$", "( \"signal\" -- )", "Begin a signal's handler, which finds the argument on the stack"),
    form(":%", "( \"name\" -- )", "Begin a transition table, of rows like `|A condition ?B .`"),
    form("ref(", "( \"name)\" -- ref# )", "The LUT row of an activity, table, word or variable"),
    form("end-agent", "( -- )", "End a class"),
];

/// What the code being compiled belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Within {
    TopLevel,
    Word(Ref),
    /// A word of the global dictionary, with its row there.
    Export(Ref),
    Table,
}

/// A dynamic block whose `}` has yet to come.
pub struct OpenBlock {
    at: usize,
    /// How many control structures were open at its `{`.
    depth: usize,
    span: Span,
}

impl<'a> Compiler<'a> {
    pub(super) fn define(&mut self, mut outline: Outline<'_, 'a>) -> Compiled {
        let final_radix = self.radix;
        for Pending {
            row,
            body,
            end,
            radix,
        } in outline.definitions
        {
            self.radix = radix;
            let (kind, span) = (self.kind(row), self.blueprint.objects[row.index()].span);
            let within = match kind {
                Kind::Table => Within::Table,
                Kind::Import(global) => Within::Export(global),
                _ => Within::Word(row),
            };
            let mut assembler = Assembler::default();
            match within {
                Within::Table => self.compile_table(body, end, &mut assembler)?,
                _ => self.compile_code(body, within, &mut assembler)?,
            }
            let code = assembler.finish(end)?;
            match within {
                Within::Export(global) => {
                    self.library.define(global, &code, span).map_err(at(span))?
                }
                _ => self.blueprint.objects[row.index()].body = Some(code),
            }
        }

        let last = outline
            .top_level
            .last()
            .and_then(|(word, _)| self.meaning(word.text));
        if let Some(Meaning::Object(row)) = last
            && self.kind(row) == Kind::Table
        {
            self.blueprint.start = Some(row);
            outline.top_level.pop();
        }
        let (mut assembler, mut blocks) = (Assembler::default(), Vec::new());
        for (index, (word, radix)) in outline.top_level.iter().enumerate() {
            self.radix = *radix;
            let next = outline.top_level.get(index + 1).map(|(next, _)| next);
            self.compile_word(word, next, Within::TopLevel, &mut blocks, &mut assembler)?;
        }
        check_blocks_closed(&blocks)?;
        self.radix = final_radix;
        self.blueprint.top_level.append(&assembler.into_body()?);
        Ok(())
    }

    pub(super) fn kind(&self, row: Ref) -> Kind {
        self.blueprint.objects[row.index()].kind
    }

    pub(super) fn compile_code(
        &mut self,
        words: &[Lexeme<'_>],
        within: Within,
        code: &mut Assembler,
    ) -> Compiled {
        let mut blocks = Vec::new();
        for (index, word) in words.iter().enumerate() {
            self.compile_word(word, words.get(index + 1), within, &mut blocks, code)?;
        }
        check_blocks_closed(&blocks)
    }

    pub(super) fn compile_word(
        &mut self,
        word: &Lexeme<'_>,
        next: Option<&Lexeme<'_>>,
        within: Within,
        blocks: &mut Vec<OpenBlock>,
        code: &mut Assembler,
    ) -> Compiled {
        let span = word.span;
        if self.compile_block(word, within, blocks, code)?
            || self.compile_form(word, within, code)?
        {
            return Ok(());
        }
        match (
            self.meaning_in_code(word, next, code),
            Number::parse(word.text, self.radix),
        ) {
            (Some(Meaning::Constant(value)), _) | (None, Some(Number::Single(value))) => {
                code.literal(value, span)
            }
            (Some(Meaning::Primitive(primitive)), _) => {
                code.body.extend(primitive.code(Dialect::Agent), span)
            }
            (Some(Meaning::Control(control)), _) => code.control(control, span)?,
            (Some(Meaning::Object(row)), _) => {
                code.body.push(self.use_of(row, within, span)?, span)
            }
            (Some(Meaning::Prompt(xt)), _) => {
                let row = self.global_copy(xt, span)?;
                code.body.push(Op::CallGlobal(row), span);
            }
            (None, Some(Number::Double(value))) => {
                code.literal(value as i64, span);
                code.literal((value >> 64) as i64, span);
            }
            (None, Some(Number::TooLarge)) => {
                return Err(Diagnostic::new("this number does not fit in 64 bits", span));
            }
            // Two classes may create each other, so a class can be named before it exists.
            (None, None) if takes_class(next) => {
                let class = self.library.declare_symbol(word.text);
                code.literal(class.map_err(|clash| Diagnostic::new(clash, span))?.0, span);
            }
            (None, None) => return Err(self.unknown(word.text, span)),
        }
        Ok(())
    }

    /// The instruction that stands for one of the class's own names.
    fn use_of(&self, row: Ref, within: Within, span: Span) -> Compiled<Op> {
        let name = &self.blueprint.objects[row.index()].name;
        match (self.kind(row), within) {
            (Kind::Import(global), Within::Export(_)) => Ok(Op::CallGlobal(global)),
            (kind, Within::Export(_)) => {
                let message = format!(
                    "an exported word cannot use the class's own {} `{name}`",
                    kind.noun()
                );
                Err(Diagnostic::new(message, span))
            }
            (Kind::Table, _) => {
                let error = Diagnostic::new(
                    format!("`{name}` is a transition table, and cannot be called"),
                    span,
                );
                Err(error.help(format!("`!t({name})` switches to it")))
            }
            (kind, _) if kind.is_data() => Ok(Op::Ref(row)),
            _ => Ok(Op::Call(row)),
        }
    }

    /// Compiles a word that has taken an argument from the source, or `recurse`.
    fn compile_form(
        &mut self,
        word: &Lexeme<'_>,
        within: Within,
        code: &mut Assembler,
    ) -> Compiled<bool> {
        let Lexeme { argument, span, .. } = *word;
        match word.text.to_ascii_lowercase().as_str() {
            form @ ("s\"" | ".\"" | "abort\"") => {
                code.body.push_text(argument.as_bytes(), span);
                let then = [(".\"", Op::Type), ("abort\"", Op::Abort)].into_iter();
                code.body.extend(
                    then.filter(|&(name, _)| name == form).map(|(_, op)| op),
                    span,
                );
            }
            "char" | "[char]" => {
                code.literal(argument.chars().next().map_or(0, u32::from).into(), span)
            }
            "'" | "[']" => code.body.push(self.token_of(argument, within, span)?, span),
            "recurse" if self.object(word.text).is_some() || self.constant(word.text).is_some() => {
                return Ok(false);
            }
            "recurse" => code.body.push(recursion(within, span)?, span),
            form @ ("ref(" | "!t(" | "t+(" | "t-(" | "t*(") => {
                if matches!(within, Within::Export(_)) {
                    return Err(Diagnostic::new(
                        "an exported word cannot refer to a class's LUT",
                        span,
                    ));
                }
                let (name, block) = match (form.starts_with('t'), argument.split_once(',')) {
                    (true, Some((name, block))) => {
                        (name.trim(), Some(self.value_of(block.trim(), span)?))
                    }
                    (true, None) => {
                        return Err(Diagnostic::new(
                            format!("write `{form}ACTIVITY,BLOCK)`"),
                            span,
                        ));
                    }
                    (false, _) => (argument, None),
                };
                code.literal(self.reference(name, span)?.into(), span);
                block
                    .into_iter()
                    .for_each(|block| code.literal(block, span));
                if let Some(primitive) = Primitive::find(form.trim_end_matches('('), Dialect::Agent)
                {
                    code.body.extend(primitive.code(Dialect::Agent), span);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The instruction that pushes a word's execution token.
    fn token_of(&mut self, name: &str, within: Within, span: Span) -> Compiled<Op> {
        let no_token = || {
            let error =
                Diagnostic::new(format!("`{name}` has no execution token in an agent"), span);
            error.help(format!("put it in a word of your own: `:my-word {name} ;`"))
        };
        match self.meaning(name).ok_or_else(|| self.unknown(name, span))? {
            Meaning::Object(row) => match self.use_of(row, within, span)? {
                Op::Call(row) => Ok(Op::Xt(row)),
                Op::CallGlobal(row) => Ok(Op::XtGlobal(row)),
                _ => Err(no_token()),
            },
            Meaning::Prompt(xt) => self.global_copy(xt, span).map(Op::XtGlobal),
            Meaning::Primitive(primitive) if !primitive.compile_only => {
                self.check_is_native(span)?;
                let mut code = Assembler::default();
                code.body
                    .extend(primitive.code(Dialect::Agent), Span::NOWHERE);
                let row = self
                    .library
                    .row_for_copy(None, format!("{name} for agents").into());
                self.library
                    .renew(row, &code.finish(Span::NOWHERE)?, Span::NOWHERE)
                    .map_err(at(span))?;
                Ok(Op::XtGlobal(row))
            }
            Meaning::Primitive(_) | Meaning::Constant(_) | Meaning::Control(_) => Err(no_token()),
        }
    }

    /// Compiles `{n`, `{*n` or `}`.
    fn compile_block(
        &self,
        word: &Lexeme<'_>,
        within: Within,
        blocks: &mut Vec<OpenBlock>,
        code: &mut Assembler,
    ) -> Compiled<bool> {
        let span = word.span;
        if word.text == "}" {
            let open = blocks.pop().filter(|open| open.depth <= code.open.len());
            let open = open.ok_or_else(|| Diagnostic::new("this `}` closes no block", span))?;
            code.check_closed(open.depth)?;
            let length = (code.body.len() - open.at) as i32;
            if let Op::Block(_, words) = &mut code.body.ops[open.at] {
                *words *= length;
            }
            return Ok(true);
        }
        let Some(label) = word.text.strip_prefix('{') else {
            return Ok(false);
        };
        if matches!(within, Within::Export(_)) {
            return Err(Diagnostic::new(
                "an exported word cannot have dynamic blocks",
                span,
            ));
        }
        let (label, sign) = label
            .strip_prefix('*')
            .map_or((label, 1), |label| (label, -1));
        let number = self
            .value_of(label, span)
            .ok()
            .and_then(|number| u16::try_from(number).ok());
        let number = number.ok_or_else(|| {
            let help = "write `{1` for a block that starts disabled, or `{*1` for an enabled one";
            Diagnostic::new("a block needs a number from 0 to 65535", span).help(help.to_owned())
        })?;
        let (at, depth) = (code.body.len(), code.open.len());
        blocks.push(OpenBlock { at, depth, span });
        code.body.push(Op::Block(number.into(), sign), span);
        Ok(true)
    }
}

fn recursion(within: Within, span: Span) -> Compiled<Op> {
    match within {
        Within::Word(row) => Ok(Op::Call(row)),
        Within::Export(row) => Ok(Op::CallGlobal(row)),
        Within::TopLevel | Within::Table => Err(Diagnostic::new(
            "`recurse` can only be used inside a word",
            span,
        )),
    }
}

pub(super) fn check_blocks_closed(blocks: &[OpenBlock]) -> Compiled {
    match blocks.last() {
        Some(open) => Err(Diagnostic::new("this block has no `}`", open.span)),
        None => Ok(()),
    }
}
