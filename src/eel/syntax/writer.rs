//! Writing a term so that it reads back the same.

use std::borrow::Cow;

use basement_notation::scanner::is_in_word;

use super::lexer::is_symbolic;
use super::{Fixity, Operator};
use crate::heap::Heap;
use crate::knowledge::Knowledge;
use crate::term::{Address, Atom, Term};
use crate::{atoms, limits};

#[derive(Clone, Copy, Debug)]
pub struct Style<'a> {
    pub quoted: bool,
    pub operators: bool,
    /// The highest priority that needs no parentheses.
    pub priority: u16,
    /// The bytes after which it breaks off with `...`.
    pub most: usize,
    /// What to call some variables, in order of address.
    pub variables: &'a [(Address, &'a str)],
    /// Whether the others are told apart.
    pub numbered: bool,
}

impl Style<'_> {
    pub const PLAIN: Style<'static> = Style {
        quoted: false,
        operators: true,
        priority: Operator::LOOSEST,
        most: limits::TEXT_BYTES,
        variables: &[],
        numbered: true,
    };
    pub const QUOTED: Style<'static> = Style {
        quoted: true,
        ..Style::PLAIN
    };
    pub const CANONICAL: Style<'static> = Style {
        operators: false,
        ..Style::QUOTED
    };
    /// For a line in a message or a view.
    pub const BRIEF: Style<'static> = Style {
        numbered: false,
        ..Style::QUOTED.at_most(120)
    };

    pub const fn at_most(self, most: usize) -> Self {
        Style { most, ..self }
    }
}

/// What is still to be written.
#[derive(Clone, Copy)]
enum Part {
    /// With the highest priority that needs no parentheses.
    Term(Term, u16),
    /// The same, beside an operator.
    Operand(Term, u16),
    /// What follows an item of a list.
    Tail(Term),
    /// The arguments from one cell up to another, each after a comma.
    Arguments(Address, Address),
    Operator(Atom),
    Mark(&'static str),
}

struct Writer<'a> {
    heap: &'a Heap,
    knowledge: &'a Knowledge,
    style: Style<'a>,
    text: String,
    pending: Vec<Part>,
    /// Whether the last token was a prefix operator, which a bracket must not touch.
    after_prefix: bool,
}

impl Knowledge {
    pub fn show(&self, heap: &Heap, term: Term, style: Style<'_>) -> String {
        let mut writer = Writer {
            heap,
            knowledge: self,
            style,
            text: String::new(),
            pending: vec![Part::Term(term, style.priority)],
            after_prefix: false,
        };
        while let Some(part) = writer.pending.pop() {
            writer.part(part);
            if writer.text.len().max(writer.pending.len()) > style.most {
                writer
                    .text
                    .truncate(writer.text.floor_char_boundary(style.most));
                return writer.text + "...";
            }
        }
        writer.text
    }
}

impl<'a> Writer<'a> {
    fn part(&mut self, part: Part) {
        match part {
            Part::Term(term, priority) => self.term(self.heap.resolve(term), priority),
            Part::Operand(term, priority) => {
                let term = self.heap.resolve(term);
                if matches!(term, Term::Atom(name) if self.knowledge.operators().contains(name)) {
                    self.parenthesise();
                }
                self.term(term, priority);
            }
            Part::Tail(tail) => match self.heap.parts(tail, atoms::DOT) {
                Some([item, rest]) => {
                    self.then([Part::Mark(","), argument(item), Part::Tail(rest)])
                }
                None if self.heap.resolve(tail) == Term::NIL => self.token("]"),
                None => self.then([Part::Mark("|"), argument(tail), Part::Mark("]")]),
            },
            Part::Arguments(next, end) if next == end => self.token(")"),
            Part::Arguments(next, end) => {
                let rest = Part::Arguments(next + 1, end);
                self.then([Part::Mark(","), argument(self.heap[next]), rest]);
            }
            Part::Operator(atoms::COMMA) => self.token(","),
            Part::Operator(name) => match self.atom(name) {
                word if word.starts_with(is_in_word) => self.token(&format!(" {word} ")),
                symbol => self.token(&symbol),
            },
            Part::Mark(mark) => self.token(mark),
        }
    }

    fn term(&mut self, term: Term, priority: u16) {
        match term {
            Term::Var(cell) => match self.name_of(cell) {
                Some(name) => self.token(name),
                None if !self.style.numbered => self.token("_"),
                None => self.token(&format!("_G{cell}")),
            },
            Term::Int(value) => self.token(&value.to_string()),
            Term::Float(value) => self.token(&float(value)),
            Term::Text(text) if self.style.quoted => {
                self.token(&quote(self.knowledge.name(text), '"'));
            }
            Term::Text(text) => self.token(self.knowledge.name(text)),
            Term::Place(_) => self.token("<place>"),
            Term::Atom(name) => self.token(&self.atom(name)),
            Term::Compound(atoms::DOT, 2, args) => {
                let (item, rest) = (self.heap[args], self.heap[args + 1]);
                self.then([Part::Mark("["), argument(item), Part::Tail(rest)]);
            }
            Term::Compound(atoms::CURLY, 1, args) => {
                let inside = Part::Term(self.heap[args], Operator::LOOSEST);
                self.then([Part::Mark("{"), inside, Part::Mark("}")]);
            }
            Term::Compound(atoms::VAR, 1, args)
                if self.style.operators
                    && let Term::Int(number @ 0..) = self.heap.get(args) =>
            {
                let letter = char::from(b'A' + (number % 26) as u8);
                match number / 26 {
                    0 => self.token(&letter.to_string()),
                    round => self.token(&format!("{letter}{round}")),
                }
            }
            Term::Compound(name, arity, args) => match self.operator(name, arity) {
                Some(operator) => self.operation(name, operator, args, priority),
                None => {
                    self.token(&format!("{}(", self.atom(name)));
                    let rest = Part::Arguments(args + 1, args + Address::from(arity));
                    self.then([argument(self.heap[args]), rest]);
                }
            },
        }
    }

    fn name_of(&self, variable: Address) -> Option<&'a str> {
        let named = self.style.variables;
        let &(cell, name) = named.get(named.partition_point(|&(cell, _)| cell < variable))?;
        (cell == variable).then_some(name)
    }

    fn operator(&self, name: Atom, arity: u16) -> Option<Operator> {
        let find = |fixity| self.knowledge.operators().get(name, fixity);
        match arity {
            _ if !self.style.operators || name == atoms::BAR => None,
            1 => find(Fixity::Prefix).or_else(|| find(Fixity::Postfix)),
            2 => find(Fixity::Infix),
            _ => None,
        }
    }

    fn operation(&mut self, name: Atom, operator: Operator, args: Address, priority: u16) {
        if operator.priority > priority {
            self.parenthesise();
        }
        let left = Part::Operand(self.heap[args], operator.left());
        match operator.fixity() {
            Fixity::Infix => {
                let right = Part::Operand(self.heap[args + 1], operator.right());
                self.then([left, Part::Operator(name), right]);
            }
            Fixity::Postfix => self.then([left, Part::Term(Term::Atom(name), Operator::LOOSEST)]),
            Fixity::Prefix => {
                self.token(&self.atom(name));
                self.after_prefix = true;
                self.then([Part::Operand(self.heap[args], operator.right())]);
            }
        }
    }

    fn parenthesise(&mut self) {
        self.token("(");
        self.pending.push(Part::Mark(")"));
    }

    fn then<const N: usize>(&mut self, parts: [Part; N]) {
        self.pending.extend(parts.into_iter().rev());
    }

    fn atom(&self, atom: Atom) -> Cow<'a, str> {
        let name = self.knowledge.name(atom);
        let is_word = name.starts_with(char::is_lowercase) && name.chars().all(is_in_word);
        let is_symbol = name.chars().all(is_symbolic) && !matches!(name, "" | ".");
        let is_solo = matches!(name, "[]" | "{}" | "!" | ";" | "!=");
        match !self.style.quoted || is_word || is_solo || (is_symbol && !name.starts_with("/*")) {
            true => name.into(),
            false => quote(name, '\'').into(),
        }
    }

    /// Adds a token, and a space before it where it would run into the last.
    fn token(&mut self, token: &str) {
        let joins =
            |class: fn(char) -> bool| self.text.ends_with(class) && token.starts_with(class);
        let is_misread = self.after_prefix
            && (token.starts_with('(')
                || (self.text.ends_with('-') && token.starts_with(char::is_numeric)));
        let is_inequality = self.text.ends_with('!') && token.starts_with('=');
        if is_misread || is_inequality || joins(is_in_word) || joins(is_symbolic) {
            self.text.push(' ');
        }
        self.text += token;
        self.after_prefix = false;
    }
}

fn argument(term: Term) -> Part {
    Part::Term(term, Operator::ARGUMENT)
}

/// The shortest digits that read back the same, always with a point.
fn float(value: f64) -> String {
    let text = format!("{value:?}");
    match text.split_once('e') {
        Some((whole, exponent)) if !whole.contains('.') => format!("{whole}.0e{exponent}"),
        _ => text,
    }
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' => quoted += "\\n",
            '\t' => quoted += "\\t",
            '\r' => quoted += "\\r",
            '\x07' => quoted += "\\a",
            '\x08' => quoted += "\\b",
            '\x0b' => quoted += "\\v",
            '\x0c' => quoted += "\\f",
            _ if c == mark || c == '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() => quoted += &format!("\\x{:x}\\", u32::from(c)),
            _ => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}
