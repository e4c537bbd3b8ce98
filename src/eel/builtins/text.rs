//! Atoms as text, and writing and reading terms.

use std::sync::Arc;

use basement_notation::Text;
use basement_notation::scanner::Snag;

use super::{Goal, Table, format};
use crate::atoms::{self, Names};
use crate::error::{Error, Result};
use crate::limits;
use crate::process::Flow;
use crate::syntax::{Operator, Sentence, Style, read, scanner};
use crate::term::{Atom, Term};

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("write", 1, |goal| write(goal, Style::PLAIN)),
    ("writeq", 1, |goal| write(goal, Style::QUOTED)),
    ("write_canonical", 1, |goal| write(goal, Style { operators: false, ..Style::QUOTED })),
    ("nl", 0, |goal| goal.say("\n")),
    ("format", 2, |goal| format::render(goal, 0).and_then(|text| goal.say(&text))),
    ("format", 3, format_to),
    ("op", 3, op),
    ("$text", 3, |goal| goal.text(goal.arg(1)).and_then(|text| convert(goal, goal.atom(0)?, &text, goal.arg(2)))),
    ("$join", 3, join),
    ("$split", 3, split),
    ("$read", 2, read_term),
];

impl Goal<'_, '_> {
    pub(super) fn say(&mut self, text: &str) -> Result<Flow> {
        self.process.print(text, self.port);
        Ok(Flow::Proceed)
    }

    pub(super) fn show(&mut self, term: Term, style: Style<'_>) -> String {
        let text = self
            .process
            .knowledge
            .show(&self.process.engine.heap, term, style);
        self.heap().effort += text.len();
        text
    }

    /// What an atom, a string, a number, or a list of codes or characters says.
    pub(super) fn text(&mut self, term: Term) -> Result<String> {
        match term {
            Term::NIL | Term::Compound(atoms::DOT, 2, _) => {
                let items = self.heap().items(term)?;
                items.into_iter().map(|item| self.character(item)).collect()
            }
            Term::Var(_) | Term::Compound(..) => Err(Error::expected("text", term)),
            _ => Ok(self.show(term, Style::PLAIN)),
        }
    }

    pub(super) fn character(&self, term: Term) -> Result<char> {
        let found = match term {
            Term::Int(code) => u32::try_from(code).ok().and_then(char::from_u32),
            Term::Atom(atom) => self.process.knowledge.name(atom).parse().ok(),
            _ => None,
        };
        found.ok_or_else(|| Error::expected("character", term))
    }

    fn intern(&mut self, name: &str) -> Result<Atom> {
        if name.len() > limits::TEXT_BYTES {
            return Error::Resource("text").into();
        }
        self.process.knowledge.check_room()?;
        Ok(self.process.knowledge.atom(name))
    }

    fn parse(&mut self, text: &str, names: &mut Names) -> Result<Sentence> {
        let text = format!("{text} .");
        let mut scanner = scanner(Text::apart(crate::FAMILY, &text));
        match read(&mut scanner, self.process.knowledge.operators(), names) {
            Ok(sentence) => Ok(sentence),
            Err(Snag::Wrong(error)) => Error::Syntax(error.message).into(),
            Err(Snag::Incomplete) => Error::Syntax("the text ends".to_owned()).into(),
        }
    }
}

fn write(goal: &mut Goal, style: Style<'_>) -> Result<Flow> {
    let text = goal.show(goal.arg(0), style);
    goal.say(&text)
}

/// Unifies `result` with a text in the form that `kind` names.
fn convert(goal: &mut Goal, kind: Atom, text: &str, result: Term) -> Result<Flow> {
    let term = match goal.process.knowledge.name(kind) {
        "atom" => Term::Atom(goal.intern(text)?),
        "string" => Term::Text(goal.intern(text)?),
        "number" => match goal
            .parse(text, &mut Names::default())
            .map(|sentence| sentence.term())
        {
            Ok(number @ (Term::Int(_) | Term::Float(_))) => number,
            _ => return Error::Syntax("illegal_number".to_owned()).into(),
        },
        "codes" => {
            let codes: Vec<Term> = text.chars().map(|c| Term::Int(c as i64)).collect();
            goal.heap().list(&codes, Term::NIL)
        }
        "chars" => {
            let chars = text
                .chars()
                .map(|c| goal.intern(&c.to_string()).map(Term::Atom));
            let chars = chars.collect::<Result<Vec<Term>>>()?;
            goal.heap().list(&chars, Term::NIL)
        }
        _ => return Error::Domain("kind_of_text", Term::Atom(kind)).into(),
    };
    Ok(goal.heap().unify(result, term)?.into())
}

/// `format(atom(A), Format, Arguments)`, and likewise for the other kinds of text.
fn format_to(goal: &mut Goal) -> Result<Flow> {
    let Term::Compound(kind, 1, result) = goal.arg(0) else {
        return Err(Error::expected("text_sink", goal.arg(0)));
    };
    let text = format::render(goal, 1)?;
    convert(goal, kind, &text, Term::Var(result))
}

fn join(goal: &mut Goal) -> Result<Flow> {
    let (separator, mut whole) = (goal.text(goal.arg(1))?, String::new());
    for (index, part) in goal.items(0)?.into_iter().enumerate() {
        whole += if index > 0 { &separator } else { "" };
        whole += &goal.text(part)?;
        if whole.len() > limits::TEXT_BYTES {
            break;
        }
    }
    let atom = goal.intern(&whole)?;
    goal.answer(2, Term::Atom(atom))
}

fn split(goal: &mut Goal) -> Result<Flow> {
    let (whole, separator) = (goal.text(goal.arg(0))?, goal.text(goal.arg(1))?);
    if separator.is_empty() {
        return Error::Unbound.into();
    }
    let parts = whole
        .split(&separator)
        .map(|part| goal.intern(part).map(Term::Atom));
    let parts = parts.collect::<Result<Vec<Term>>>()?;
    goal.answer_list(2, &parts)
}

fn read_term(goal: &mut Goal) -> Result<Flow> {
    let (text, mut names) = (goal.text(goal.arg(0))?, Names::default());
    let mut sentence = goal.parse(&text, &mut names)?;
    for name in names.sorted() {
        goal.intern(name)?;
    }
    let stored = sentence.heap.store(sentence.term())?;
    let term = goal.heap().fetch(&stored);
    goal.answer(1, term)
}

fn op(goal: &mut Goal) -> Result<Flow> {
    let priority = u16::try_from(goal.int(0)?)
        .ok()
        .filter(|&priority| priority <= Operator::LOOSEST);
    let priority = priority.ok_or(Error::Domain("operator_priority", goal.arg(0)))?;
    let operator = Operator::new(priority, goal.name(1)?);
    let operator = operator.ok_or(Error::Domain("operator_specifier", goal.arg(1)))?;
    let names = match goal.arg(2) {
        Term::Compound(..) => goal.items(2)?,
        single => vec![single],
    };
    let knowledge = &mut goal.process.knowledge;
    let operators = knowledge
        .operators
        .get_or_insert_with(|| knowledge.base.operators.clone());
    for name in names {
        match name {
            Term::Atom(name @ (atoms::COMMA | atoms::BAR)) => {
                return Error::Reserved(name.with(2)).into();
            }
            Term::Atom(name) => Arc::make_mut(operators).declare(name, operator),
            other => return Err(Error::expected("atom", other)),
        }
    }
    Ok(Flow::Proceed)
}
