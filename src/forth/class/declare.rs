//! The first pass: constants, variables, and a LUT row for every definition.

use std::slice::Iter;

use basement_vm::limits;
use basement_vm::machine::{Body, Cell, Constant, Kind, Object, Op, Ref};
use basement_vm::source::{Diagnostic, Name, Span, Symbol, did_you_mean};

use super::{Compiled, Compiler, Lexeme};
use crate::Number;

const TYPES: [&str; 2] = ["integer", "boolean"];

/// What is left for the second pass.
#[derive(Default)]
pub struct Outline<'s, 'a> {
    pub definitions: Vec<Pending<'s, 'a>>,
    /// Each word outside the definitions, with the radix at its place.
    pub top_level: Vec<(Lexeme<'a>, u32)>,
}

/// A definition whose body has yet to be compiled.
pub struct Pending<'s, 'a> {
    pub row: Ref,
    pub body: &'s [Lexeme<'a>],
    /// The closing `;`.
    pub end: Span,
    pub radix: u32,
}

type Rest<'s, 'a> = Iter<'s, Lexeme<'a>>;

fn following<'a>(word: &Lexeme<'_>, what: &str, rest: &mut Rest<'_, 'a>) -> Compiled<Lexeme<'a>> {
    let missing = || Diagnostic::new(format!("{what} has to follow `{}`", word.text), word.span);
    let next = rest.next().filter(|next| next.text != ";");
    next.ok_or_else(missing).copied().and_then(plain)
}

/// Refuses a name like `char`, which has taken the text after it.
fn plain(name: Lexeme<'_>) -> Compiled<Lexeme<'_>> {
    if name.argument.is_empty() {
        return Ok(name);
    }
    let message = format!(
        "`{}` is syntax of Agent FORTH, and cannot be a name",
        name.text
    );
    Err(Diagnostic::new(message, name.span))
}

/// The words up to the next `;`, and that `;`.
fn up_to_semicolon<'s, 'a>(
    start: Span,
    rest: &mut Rest<'s, 'a>,
) -> Compiled<(&'s [Lexeme<'a>], Span)> {
    let words = rest.as_slice();
    let end = rest.position(|word| word.text == ";" || word.text.starts_with(':'));
    match end.filter(|&end| words[end].text == ";") {
        Some(end) => Ok((&words[..end], words[end].span)),
        None => Err(Diagnostic::new("this has no closing `;`", start)),
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn declare<'s>(&mut self, lexemes: &'s [Lexeme<'a>]) -> Compiled<Outline<'s, 'a>> {
        let mut outline = Outline::default();
        let rest = &mut lexemes.iter();
        while let Some(word) = rest.next() {
            match word.text.to_ascii_lowercase().as_str() {
                "enum" => self.declare_enum(word, rest)?,
                "const" => {
                    let name = following(word, "a name", rest)?;
                    let value = following(word, "a name and a value", rest)?;
                    self.add_constant(name, self.value_of(value.text, value.span)?, None)?;
                    self.declared.push((name.text.into(), name.span));
                }
                "signal" | "symbol" => {
                    let name = following(word, "a name", rest)?;
                    self.declare_symbol(name)?;
                }
                "par" => self.declare_variable(word, Kind::Parameter, rest)?,
                "var" => self.declare_variable(word, Kind::Variable, rest)?,
                "import" => self.import(following(word, "a name", rest)?)?,
                "hex" => self.radix = 16,
                "decimal" => self.radix = 10,
                ";" => return Err(Diagnostic::new("this `;` ends no definition", word.span)),
                text if text.starts_with(':') => {
                    outline.definitions.push(self.declare_word(word, rest)?)
                }
                _ => outline.top_level.push((*word, self.radix)),
            }
        }
        Ok(outline)
    }

    fn declare_enum(&mut self, word: &Lexeme<'a>, rest: &mut Rest<'_, 'a>) -> Compiled {
        let set: Name = following(word, "a name", rest)?.text.into();
        let (members, _) = up_to_semicolon(word.span, rest)?;
        let mut numbered = members.iter().zip(0..);
        numbered.try_for_each(|(&member, value)| {
            self.add_constant(plain(member)?, value, Some(set.clone()))
        })
    }

    fn declare_symbol(&mut self, name: Lexeme<'_>) -> Compiled<Symbol> {
        let symbol = self.library.declare_symbol(name.text);
        let symbol = symbol.map_err(|clash| Diagnostic::new(clash, name.span))?;
        if self.constant(name.text) != Some(symbol.0) {
            self.add_constant(name, symbol.0, None)?;
        }
        Ok(symbol)
    }

    fn add_constant(&mut self, name: Lexeme<'_>, value: Cell, set: Option<Name>) -> Compiled {
        self.check_is_new(name.text, name.span)?;
        let name = name.text.into();
        let own = self.scope.enter(&name);
        (own.constant, own.is_new) = (Some(self.blueprint.constants.len()), true);
        self.blueprint.constants.push(Constant { name, value, set });
        Ok(())
    }

    /// A number, or a constant that has been declared.
    pub(super) fn value_of(&self, text: &str, span: Span) -> Compiled<Cell> {
        let truth = ["false", "true"]
            .iter()
            .position(|word| word.eq_ignore_ascii_case(text));
        let named = self.constant(text).or_else(|| self.prompt_constant(text));
        match (
            named.or(truth.map(|flag| flag as Cell)),
            Number::parse(text, self.radix),
        ) {
            (Some(value), _) | (None, Some(Number::Single(value))) => Ok(value),
            _ => Err(Diagnostic::new(
                format!("`{text}` is neither a number nor a constant"),
                span,
            )),
        }
    }

    fn declare_variable(
        &mut self,
        word: &Lexeme<'a>,
        kind: Kind,
        rest: &mut Rest<'_, 'a>,
    ) -> Compiled {
        let name = following(word, "a name and a type", rest)?;
        let written = following(word, "a name and a type", rest)?;
        let (base, size) = match written
            .text
            .strip_suffix(']')
            .and_then(|text| text.split_once('['))
        {
            Some((base, size)) => (base, self.value_of(size, written.span)?),
            None => (written.text, 1),
        };
        if !TYPES.iter().any(|known| known.eq_ignore_ascii_case(base)) {
            let help = format!(
                "write `{} {} integer`, or `integer[8]` for an array",
                word.text, name.text
            );
            return Err(
                Diagnostic::new(format!("`{base}` is not a type"), written.span).help(help),
            );
        }
        let most = match kind {
            Kind::Parameter => 1,
            _ => limits::FRAME_WORDS as Cell / 2,
        };
        if !(1..=most).contains(&size) {
            let message = format!("a `{}` has 1 to {most} cells, not {size}", word.text);
            return Err(Diagnostic::new(message, written.span));
        }
        let span = word.span.to(written.span);
        let mut cells = Body::default();
        cells.extend((0..size).map(|_| Op::Data(0)), span);
        let row = self.add_object(name.text, kind, name.span)?;
        let object = &mut self.blueprint.objects[row.index()];
        (object.span, object.body) = (span, Some(cells));

        self.cells += size as usize;
        if self.cells > limits::FRAME_WORDS {
            let message = format!("a frame holds at most {} code words", limits::FRAME_WORDS);
            return Err(Diagnostic::new(message, span));
        }
        Ok(())
    }

    fn import(&mut self, name: Lexeme<'_>) -> Compiled {
        self.check_is_native(name.span)?;
        let Some(global) = self.library.exported(name.text) else {
            let exports = self.library.exports();
            let help = did_you_mean(name.text, exports)
                .unwrap_or_else(|| format!("a class exports it with `::{} ... ;`", name.text));
            let message = format!("the global dictionary has no word `{}`", name.text);
            return Err(Diagnostic::new(message, name.span).help(help));
        };
        self.add_object(name.text, Kind::Import(global), name.span)
            .map(drop)
    }

    fn declare_word<'s>(
        &mut self,
        word: &Lexeme<'a>,
        rest: &mut Rest<'s, 'a>,
    ) -> Compiled<Pending<'s, 'a>> {
        let is_sigil = |c| matches!(c, '*' | '$' | '%' | ':');
        let (sigil, attached) = word
            .text
            .split_at(1 + usize::from(word.text[1..].starts_with(is_sigil)));
        let name = match attached {
            "" => following(word, "a name", rest)?,
            text => Lexeme { text, ..*word },
        };
        let (body, end) = up_to_semicolon(word.span.to(name.span), rest)?;
        let (text, kind) = match sigil {
            ":*" => (name.text.to_owned(), Kind::Activity),
            ":%" => (name.text.to_owned(), Kind::Table),
            ":$" => (
                format!("${}", name.text),
                Kind::Handler(self.signal_named(name)?),
            ),
            "::" => (name.text.to_owned(), Kind::Import(self.export(name)?)),
            _ => (name.text.to_owned(), Kind::Function),
        };
        let row = self.add_object(&text, kind, name.span)?;
        self.blueprint.objects[row.index()].span = word.span.to(end);
        let radix = self.radix;
        Ok(Pending {
            row,
            body,
            end,
            radix,
        })
    }

    /// The signal that a handler is for. Its name is declared if it is still free.
    fn signal_named(&mut self, name: Lexeme<'_>) -> Compiled<Symbol> {
        if self.constant(name.text).is_none() && self.object(name.text).is_none() {
            return self.declare_symbol(name);
        }
        let symbol = self.library.declare_symbol(name.text);
        symbol.map_err(|clash| Diagnostic::new(clash, name.span))
    }

    /// The row of the global dictionary for an exported name.
    fn export(&mut self, name: Lexeme<'_>) -> Compiled<Ref> {
        self.check_is_native(name.span)?;
        Ok(self.library.export(name.text))
    }

    /// Adds a row to the LUT, or takes over that of the definition being replaced.
    fn add_object(&mut self, name: &str, kind: Kind, span: Span) -> Compiled<Ref> {
        self.check_is_new(name, span)?;
        let (shared, objects): (Name, _) = (name.into(), &mut self.blueprint.objects);
        let own = self.scope.enter(&shared);
        own.is_new = true;
        let row = *own.object.get_or_insert_with(|| {
            self.declared.push((shared.clone(), span));
            objects.push(Object {
                name: shared,
                span,
                kind,
                body: None,
            });
            Ref::at(objects.len() - 1)
        });
        let object = &mut self.blueprint.objects[row.index()];
        let sort = |kind: Kind| (kind.is_data(), kind == Kind::Table);
        if sort(object.kind) != sort(kind) {
            let message = format!(
                "`{name}` is a {} of this agent, and has to stay one",
                object.kind.noun()
            );
            return Err(Diagnostic::new(message, span));
        }
        if (object.kind, kind) != (Kind::Activity, Kind::Function) {
            object.kind = kind;
        }
        object.body = None;
        self.defined.push(row);
        Ok(row)
    }

    fn check_is_new(&self, name: &str, span: Span) -> Compiled {
        if self.scope.get(name).is_new {
            return Err(Diagnostic::new(
                format!("`{name}` is defined twice in this class"),
                span,
            ));
        }
        Ok(())
    }
}
