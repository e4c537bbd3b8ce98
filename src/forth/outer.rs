//! The text interpreter: one name at a time.

use std::borrow::Cow;

use basement_vm::machine::{Address, Cell, Fault, Segment, Xt};
use basement_vm::source::{Diagnostic, did_you_mean, plain_typography};

use super::class::SYNTAX;
use super::{
    Break, Declaration, Dialect, Done, Forth, InputKind, Literal, Number, Pause, Primitive, Space,
    Token, Want,
};

impl Forth {
    /// Where the text interpreter's one instruction is. Each word that it runs
    /// returns there.
    pub fn interpreter(&self) -> Address {
        let is_booting = self.dictionary.system.code.lut.is_empty();
        let segment = if is_booting {
            Segment::ROOT
        } else {
            Segment::GLOBAL
        };
        Address { segment, offset: 1 }
    }

    pub fn is_compiling(&self) -> bool {
        self.space.get(Space::STATE) != 0
    }

    pub(super) fn set_compiling(&mut self, compiling: bool) {
        self.space.set(Space::STATE, -Cell::from(compiling));
    }

    /// The text interpreter's instruction.
    pub(super) fn interpret_or_divert(&mut self) -> Done {
        self.core.ip = self.interpreter();
        if self.input().notation.is_some() || (self.diverted && !self.is_compiling()) {
            return Err(Break::Pause(Pause::Diverted));
        }
        self.interpret()
    }

    /// Interprets or compiles the next name, or moves on from the end of a line.
    pub fn interpret(&mut self) -> Done {
        let Some(token) = self.begin_token() else {
            return self.next_line();
        };
        if let Some(local) = self.find_local(&token.text) {
            return self.compile_local(&local);
        }
        let Some(entry) = self.dictionary.find(&token.text) else {
            return self.interpret_number(&token);
        };
        if self.is_compiling() && !entry.immediate {
            return self.compile_call(entry.xt);
        }
        if entry.compile_only && !self.is_compiling() {
            let cause = format!("`{}` can only be used inside a definition", token.text);
            return Err(Fault::new(Fault::COMPILE_ONLY, cause).into());
        }
        self.execute(entry.xt)
    }

    /// Parses the next name, and makes it the place that errors point to.
    pub fn begin_token(&mut self) -> Option<Token> {
        let token = self.next_token()?;
        if self.input().kind != InputKind::Evaluated {
            self.input_mut().token = token.span;
        }
        Some(token)
    }

    /// Calls a word: it runs next, and returns to where the process is now.
    pub fn execute(&mut self, xt: Xt) -> Done {
        let entry = self.dictionary.segments().entry(xt)?;
        Ok(self.core.call(entry)?)
    }

    /// Like [`Forth::execute`], inside a `catch`.
    pub fn catch(&mut self, xt: Xt) -> Done {
        let catch = self.dictionary.system.code.find("catch");
        self.push(xt.to_cell())?;
        self.execute(Xt::global(catch.ok_or(Fault::BadJump)?))
    }

    fn interpret_number(&mut self, token: &Token) -> Done {
        match Literal::parse(&token.text, self.space.radix()) {
            Some(Literal::Whole(Number::Single(value))) => self.push_or_compile(value),
            Some(Literal::Whole(Number::Double(value))) => {
                self.push_or_compile(value as Cell)?;
                self.push_or_compile((value >> 64) as Cell)
            }
            Some(Literal::Whole(Number::TooLarge)) => {
                Err(Fault::argument("this number does not fit in 64 bits").into())
            }
            Some(Literal::Float(float)) if self.is_compiling() => self.compile_float(float),
            Some(Literal::Float(float)) => self.give_floats([float]),
            None if token.text.starts_with("#!") => {
                self.skip_line();
                Ok(())
            }
            // As in a class, `::name` needs no space.
            None => match self.dictionary.find("::") {
                Some(export) if token.text.starts_with("::") && !self.is_compiling() => {
                    self.execute(export.xt)
                }
                _ => Err(self.unknown(token).into()),
            },
        }
    }

    pub fn push_or_compile(&mut self, value: Cell) -> Done {
        match self.is_compiling() {
            true => self.compile_literal(value),
            false => self.push(value),
        }
    }

    pub fn unknown(&self, token: &Token) -> Diagnostic {
        let name = &token.text;
        let is_form = |form: &Declaration| match form.name {
            sigil if sigil.starts_with(':') || sigil.ends_with('(') => name.starts_with(sigil),
            word => word.eq_ignore_ascii_case(name),
        };
        let is_agents =
            Primitive::find(name, Dialect::Agent).is_some() || SYNTAX.iter().any(is_form);
        let help = match is_agents {
            true => Some(format!(
                "`{name}` is Agent FORTH: use it in a class, or `attach` to an agent"
            )),
            // A `catch` keeps no help, and a guess has to look at every word.
            false if self.is_rehearsal || self.core.catcher != 0 => None,
            false => self.suggest(name),
        };
        Diagnostic::new(format!("unknown word `{name}`"), token.span).help(help)
    }

    /// Guesses what a mistyped name meant. Many short names are one edit apart, so one that
    /// differs only by a doubled letter is preferred.
    fn suggest(&self, name: &str) -> Option<String> {
        if let Cow::Owned(plain) = plain_typography(name)
            && plain != name
        {
            return Some(format!(
                "this has typeset characters; typed plainly it is `{plain}`"
            ));
        }
        if let Some(spaced) = self.spaced(name) {
            return Some(format!("words need a space between them: `{spaced}`"));
        }
        if let Some(text) = name.strip_prefix('"') {
            return Some(format!(
                "`.\" {text}` prints text, and `s\" {text}` leaves a string"
            ));
        }
        if let Some((left, sign, right)) = infix(name) {
            return Some(format!("the numbers come first: `{left} {right} {sign}`"));
        }
        let keys = |name: &str| {
            let mut keys = name.to_lowercase().into_bytes();
            keys.dedup();
            keys
        };
        let known: Vec<&str> = self
            .dictionary
            .visible()
            .map(|entry| &*entry.name)
            .collect();
        let typed = keys(name);
        let alike = known.iter().copied().filter(|known| keys(known) == typed);
        did_you_mean(name, alike).or_else(|| did_you_mean(name, known))
    }

    /// A name taken apart, if it looks like two words that have run together.
    fn spaced(&self, name: &str) -> Option<String> {
        let openers = [":", "(", ".\"", "s\"", "\\"].into_iter();
        let mut opened = openers.filter_map(|first| Some((first, name.strip_prefix(first)?)));
        let printed = name.strip_suffix('.').map(|rest| (rest, "."));
        let (first, second) = opened
            .next()
            .or_else(|| name.strip_suffix(';').map(|rest| (rest, ";")))
            .or(printed.filter(|(word, _)| self.dictionary.find(word).is_some()))?;
        Some(format!("{first} {second}"))
    }

    /// Moves to the next line, or leaves an input that has ended.
    pub fn next_line(&mut self) -> Done {
        let is_typed = self.inputs.len() == 1;
        if is_typed && self.definition.is_none() {
            self.stack_before = self.core.data.cells().to_vec();
            self.floats_before.clone_from(&self.floats.stack);
            self.input_mut().token = Default::default();
        }
        let want = self
            .definition
            .as_ref()
            .map_or(Want::Command, |_| Want::More);
        if self.refill(want)? {
            return Ok(());
        }
        if self.input().kind != InputKind::Evaluated {
            self.check_nothing_open()?;
        }
        if is_typed {
            return Err(Break::Pause(Pause::Bye(0)));
        }
        self.core
            .returns
            .set_depth(self.input().depth.min(self.core.returns.depth()));
        self.end_input();
        self.core.exit()?;
        Ok(())
    }

    fn check_nothing_open(&self) -> Done {
        let Some(open) = self
            .definition
            .as_ref()
            .filter(|open| open.nesting >= self.inputs.len())
        else {
            return Ok(());
        };
        let message = format!("the input ends inside the definition of `{}`", open.name);
        let error = Diagnostic::new(message, open.start).help("a `;` is missing".to_owned());
        Err(Break::Error(Fault::END_OF_FILE, Box::new(error)))
    }
}

/// The parts of a sum like `2+3`.
fn infix(name: &str) -> Option<(&str, &str, &str)> {
    let (at, sign) = name.rmatch_indices(['+', '-', '*', '/']).next()?;
    let (left, right) = (&name[..at], &name[at + 1..]);
    let is_number = |text: &str| text.parse::<Cell>().is_ok();
    (is_number(left) && is_number(right)).then_some((left, sign, right))
}
