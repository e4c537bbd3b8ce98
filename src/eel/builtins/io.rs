//! Writing and reading terms.

use basement_notation::Text;
use basement_notation::scanner::Snag;

use super::text::Form;
use super::{Goal, Table, format};
use crate::atoms::{self, Names};
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::syntax::{Operator, Style, read, scanner};
use crate::term::Term;

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("write", 1, |goal| write(goal, Style::PLAIN)),
    ("writeq", 1, |goal| write(goal, Style::QUOTED)),
    ("write_canonical", 1, |goal| write(goal, Style::CANONICAL)),
    ("put_char", 1, |goal| goal.letter(goal.arg(0)).and_then(|c| goal.say(&c.to_string()))),
    ("nl", 0, |goal| goal.say("\n")),
    ("format", 2, |goal| format::render(goal, 0, goal.process.column).and_then(|text| goal.say(&text))),
    ("format", 3, format_to),
    ("op", 3, op),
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
}

fn write(goal: &mut Goal, style: Style<'_>) -> Result<Flow> {
    let text = goal.show(goal.arg(0), style);
    goal.say(&text)
}

/// `format(atom(A), Format, Arguments)`, and likewise for the other forms of text.
fn format_to(goal: &mut Goal) -> Result<Flow> {
    let sink = goal.arg(0);
    let (form, result) = match sink {
        Term::Compound(form, 1, result) => (goal.form(form).ok(), Term::Var(result)),
        _ => (None, sink),
    };
    let form = form.filter(|&form| form != Form::Number);
    let form = form.ok_or_else(|| Error::expected("output", sink))?;
    let text = format::render(goal, 1, 0)?;
    let made = goal.make(form, &text)?;
    Ok(goal.heap().unify(result, made)?.into())
}

fn read_term(goal: &mut Goal) -> Result<Flow> {
    let (text, mut names) = (goal.text(goal.arg(0))? + "\n.", Names::default());
    let mut scanner = scanner(Text::apart(crate::FAMILY, &text));
    let mut sentence = match read(&mut scanner, goal.process.knowledge.operators(), &mut names) {
        Ok(sentence) => sentence,
        Err(Snag::Wrong(error)) => return Error::Syntax(error.message).into(),
        Err(Snag::Incomplete) => return Error::Syntax("the text ends".to_owned()).into(),
    };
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
            Term::Atom(name) => operators.declare(name, operator),
            other => return Err(Error::expected("atom", other)),
        }
    }
    Ok(Flow::Proceed)
}
