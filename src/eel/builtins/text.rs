//! Text in its forms: atoms, strings, numbers, and lists of codes or characters.

use super::{Goal, Table};
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::syntax::{self, Style};
use crate::term::{Atom, Term};
use crate::{atoms, limits};

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("atom_codes", 2, |goal| spell_atom(goal, Form::Codes)),
    ("atom_chars", 2, |goal| spell_atom(goal, Form::Chars)),
    ("number_codes", 2, |goal| spell_number(goal, Form::Codes)),
    ("number_chars", 2, |goal| spell_number(goal, Form::Chars)),
    ("string_codes", 2, |goal| spell_string(goal, Form::Codes)),
    ("string_chars", 2, |goal| spell_string(goal, Form::Chars)),
    ("atom_string", 2, atom_string),
    ("atom_number", 2, atom_number),
    ("char_code", 2, char_code),
    ("atom_length", 2, length),
    ("$text", 3, convert),
    ("$join", 3, join),
    ("$split", 3, split),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Atom,
    String,
    Number,
    Codes,
    Chars,
}

/// From terms to text.
impl Goal<'_, '_> {
    /// What text in any form says.
    pub(super) fn text(&mut self, term: Term) -> Result<String> {
        match term {
            Term::NIL | Term::Compound(atoms::DOT, 2, _) => self.list_text(term),
            _ => self.atomic_text(term, "text"),
        }
    }

    /// What an atom, a string or a number says. Anything else is not of the type `kind`.
    pub(super) fn atomic_text(&mut self, term: Term, kind: &'static str) -> Result<String> {
        match term {
            Term::Var(_) | Term::Compound(..) => Err(Error::expected(kind, term)),
            _ => Ok(self.show(term, Style::PLAIN)),
        }
    }

    /// What a string, or a list of codes or characters, says.
    pub(super) fn list_text(&mut self, term: Term) -> Result<String> {
        if let Term::Text(_) = term {
            return Ok(self.show(term, Style::PLAIN));
        }
        let items = self.heap().items(term)?;
        items.into_iter().map(|item| self.character(item)).collect()
    }

    /// A character, by its code or by itself.
    pub(super) fn character(&self, term: Term) -> Result<char> {
        let Term::Int(code) = term else {
            return self.letter(term);
        };
        let found = u32::try_from(code).ok().and_then(char::from_u32);
        Ok(found.ok_or(Error::Type("character_code", term))?)
    }

    /// An atom or a string of one character.
    pub(super) fn letter(&self, term: Term) -> Result<char> {
        let found = match term {
            Term::Atom(name) | Term::Text(name) => self.process.knowledge.name(name).parse().ok(),
            _ => None,
        };
        found.ok_or_else(|| Error::expected("character", term))
    }
}

/// From text to terms.
impl Goal<'_, '_> {
    pub(super) fn intern(&mut self, name: &str) -> Result<Atom> {
        if name.len() > limits::TEXT_BYTES {
            return Error::Resource("text").into();
        }
        self.process.knowledge.check_room()?;
        self.heap().effort += name.len() / 16;
        Ok(self.process.knowledge.atom(name))
    }

    pub(super) fn form(&self, name: Atom) -> Result<Form> {
        Ok(match self.process.knowledge.name(name) {
            "atom" => Form::Atom,
            "string" => Form::String,
            "number" => Form::Number,
            "codes" => Form::Codes,
            "chars" => Form::Chars,
            _ => return Error::Domain("kind_of_text", Term::Atom(name)).into(),
        })
    }

    pub(super) fn make(&mut self, form: Form, text: &str) -> Result<Term> {
        let items: Vec<Term> = match form {
            Form::Atom => return self.intern(text).map(Term::Atom),
            Form::String => return self.intern(text).map(Term::Text),
            Form::Number => {
                let illegal = || Error::Syntax("illegal_number".to_owned());
                return Ok(syntax::number(text.trim_start()).ok_or_else(illegal)?);
            }
            Form::Codes => text.chars().map(|c| Term::Int(c as i64)).collect(),
            Form::Chars => {
                let chars = text
                    .chars()
                    .map(|c| self.make(Form::Atom, c.encode_utf8(&mut [0; 4])));
                chars.collect::<Result<_>>()?
            }
        };
        Ok(self.heap().list(&items, Term::NIL))
    }

    fn answer_text(&mut self, index: u32, form: Form, text: &str) -> Result<Flow> {
        let made = self.make(form, text)?;
        self.answer(index, made)
    }

    /// Answers the second argument with a list. If it is given whole, any spelling will do.
    fn answer_spelling(&mut self, form: Form, text: &str) -> Result<Flow> {
        match self.list_text(self.arg(1)) {
            Ok(given) => Ok((given == text).into()),
            Err(error) if matches!(*error, Error::Type("list", _)) => Err(error),
            Err(_) => self.answer_text(1, form, text),
        }
    }
}

fn spell_atom(goal: &mut Goal, form: Form) -> Result<Flow> {
    if goal.arg(0).is_var() {
        let text = goal.list_text(goal.arg(1))?;
        return goal.answer_text(0, Form::Atom, &text);
    }
    let text = goal.atomic_text(goal.arg(0), "atom")?;
    goal.answer_spelling(form, &text)
}

fn spell_string(goal: &mut Goal, form: Form) -> Result<Flow> {
    if goal.arg(0).is_var() {
        let text = goal.list_text(goal.arg(1))?;
        return goal.answer_text(0, Form::String, &text);
    }
    let text = goal.text(goal.arg(0))?;
    goal.answer_spelling(form, &text)
}

/// A list that is given whole is read, so `07` is a spelling of 7.
fn spell_number(goal: &mut Goal, form: Form) -> Result<Flow> {
    match (goal.arg(0), goal.list_text(goal.arg(1))) {
        (Term::Var(_) | Term::Int(_) | Term::Float(_), Ok(text)) => {
            goal.answer_text(0, Form::Number, &text)
        }
        (Term::Var(_), Err(error)) => Err(error),
        (number @ (Term::Int(_) | Term::Float(_)), Err(_)) => {
            let text = goal.show(number, Style::PLAIN);
            goal.answer_spelling(form, &text)
        }
        (other, _) => Error::Type("number", other).into(),
    }
}

fn atom_string(goal: &mut Goal) -> Result<Flow> {
    if goal.arg(0).is_var() {
        let text = goal.text(goal.arg(1))?;
        return goal.answer_text(0, Form::Atom, &text);
    }
    let text = goal.text(goal.arg(0))?;
    match goal.arg(1) {
        Term::Var(_) => goal.answer_text(1, Form::String, &text),
        given => Ok(goal.text(given).is_ok_and(|given| given == text).into()),
    }
}

fn atom_number(goal: &mut Goal) -> Result<Flow> {
    match (goal.arg(0), goal.arg(1)) {
        (Term::Atom(name) | Term::Text(name), _) => {
            let number = syntax::number(goal.process.knowledge.name(name));
            number.map_or(Ok(Flow::Fail), |number| goal.answer(1, number))
        }
        (Term::Var(_), number @ (Term::Int(_) | Term::Float(_))) => {
            let text = goal.show(number, Style::PLAIN);
            goal.answer_text(0, Form::Atom, &text)
        }
        (Term::Var(_), other) => Err(Error::expected("number", other)),
        (other, _) => Error::Type("atom", other).into(),
    }
}

fn char_code(goal: &mut Goal) -> Result<Flow> {
    let coded = goal.optional_int(1)?.map(|_| goal.character(goal.arg(1)));
    match (goal.arg(0), coded.transpose()?) {
        (Term::Var(_), Some(c)) => goal.answer_text(0, Form::Atom, &c.to_string()),
        (given, _) => goal.answer(1, Term::Int(goal.letter(given)? as i64)),
    }
}

fn length(goal: &mut Goal) -> Result<Flow> {
    let length = match goal.arg(0) {
        Term::Atom(name) | Term::Text(name) if name != atoms::NIL => {
            goal.process.knowledge.spelling(name).characters
        }
        other => goal.text(other)?.chars().count(),
    };
    goal.optional_int(1)?;
    goal.answer(1, Term::Int(length as i64))
}

/// `'$text'(Form, Any, Text)`, for `prelude/retired.eel`.
fn convert(goal: &mut Goal) -> Result<Flow> {
    let text = goal.text(goal.arg(1))?;
    goal.answer_text(2, goal.form(goal.atom(0)?)?, &text)
}

/// `'$join'(Parts, Separator, Whole)`.
fn join(goal: &mut Goal) -> Result<Flow> {
    let (separator, mut whole) = (goal.atomic_text(goal.arg(1), "text")?, String::new());
    for (index, part) in goal.items(0)?.into_iter().enumerate() {
        whole += if index > 0 { &separator } else { "" };
        whole += &goal.atomic_text(part, "atomic")?;
        if whole.len() > limits::TEXT_BYTES {
            return Error::Resource("text").into();
        }
    }
    match goal.arg(2) {
        Term::Var(_) => goal.answer_text(2, Form::Atom, &whole),
        given => Ok((goal.atomic_text(given, "atomic")? == whole).into()),
    }
}

/// `'$split'(Whole, Separator, Parts)`.
fn split(goal: &mut Goal) -> Result<Flow> {
    let separator = goal.atomic_text(goal.arg(1), "text")?;
    if separator.is_empty() {
        return Error::Domain("non_empty_atom", goal.arg(1)).into();
    }
    let whole = goal.atomic_text(goal.arg(0), "atomic")?;
    let parts = whole
        .split(&separator)
        .map(|part| goal.make(Form::Atom, part));
    let parts = parts.collect::<Result<Vec<Term>>>()?;
    goal.answer_list(2, &parts)
}
