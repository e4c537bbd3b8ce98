//! Reading a term by operator precedence. What is still open lies on a stack of
//! its own, so a term may nest to any depth.

use std::mem;

use basement_notation::scanner::{Scan, Scanner, Snag};
use basement_vm::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::lexer::{Token, negative, token};
use super::{Fixity, Operator, Operators};
use crate::atoms::{self, Names};
use crate::heap::Heap;
use crate::term::{Address, Atom, Term};

/// A term as it was read, up to its full stop.
#[derive(Clone, Debug, Default)]
pub struct Sentence {
    pub heap: Heap,
    /// The cell that holds the whole term.
    pub root: Address,
    /// Where the term in each cell was written.
    pub spans: Vec<Span>,
    /// The named variables, in order of appearance.
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub cell: Address,
}

/// A term, and where it was written.
pub type Piece = (Term, Span);

impl Sentence {
    pub fn term(&self) -> Term {
        self.heap.get(self.root)
    }

    pub fn span(&self, cell: Address) -> Span {
        self.spans.get(cell as usize).copied().unwrap_or_default()
    }

    pub(super) fn piece(&self, cell: Address) -> Piece {
        (self.heap.get(cell), self.span(cell))
    }

    pub(super) fn put(&mut self, (term, span): Piece) -> Address {
        self.heap.cells.push(term);
        self.spans.push(span);
        self.heap.top() - 1
    }

    pub(super) fn var(&mut self, span: Span) -> Piece {
        let var = (Term::Var(self.heap.top()), span);
        self.put(var);
        var
    }

    pub(super) fn compound(&mut self, name: Atom, args: &[Piece], span: Span) -> Piece {
        let term = name.with(args.len() as u16).at(self.heap.top());
        for &arg in args {
            self.put(arg);
        }
        (term, span)
    }

    pub(super) fn list(&mut self, items: &[Piece], tail: Piece, span: Span) -> Piece {
        let prepend = |tail, &item| self.compound(atoms::DOT, &[item, tail], span);
        items.iter().rev().fold(tail, prepend)
    }

    pub(super) fn codes(&mut self, text: &str, tail: Piece, span: Span) -> Piece {
        let codes: Vec<Piece> = text.chars().map(|c| (Term::Int(c as i64), span)).collect();
        self.list(&codes, tail, span)
    }
}

/// An unfinished construct that the term being read is a part of.
enum Open {
    Prefix(Atom, Operator),
    Infix(Atom, Operator, Piece),
    Arguments(Atom, Vec<Piece>),
    Items(Vec<Piece>),
    Tail(Vec<Piece>),
    Parentheses,
    Braces,
}

/// What limits the term that is being read.
#[derive(Clone, Copy)]
struct Reach {
    priority: u16,
    /// Whether a comma or a bar separates, rather than being an operator.
    separated: bool,
}

const WHOLE: Reach = Reach {
    priority: Operator::LOOSEST,
    separated: false,
};
const ITEM: Reach = Reach {
    separated: true,
    ..WHOLE
};

/// A finished term and its priority, or nothing if another has to be read first.
type Operand = Option<(Piece, u16)>;

struct Parser<'a, 'b> {
    scanner: &'b mut Scanner<'a>,
    operators: &'b Operators,
    names: &'b mut Names,
    sentence: Sentence,
    variables: FxHashMap<&'a str, Term>,
    /// Each with where it starts, and the reach outside it.
    open: Vec<(Open, usize, Reach)>,
    reach: Reach,
    /// Where the last finished term starts.
    start: usize,
}

/// Reads a term and its full stop, and adds its atoms to `names`.
pub fn read(scanner: &mut Scanner<'_>, operators: &Operators, names: &mut Names) -> Scan<Sentence> {
    let mut parser = Parser {
        scanner,
        operators,
        names,
        sentence: Sentence::default(),
        variables: FxHashMap::default(),
        open: Vec::new(),
        reach: WHOLE,
        start: 0,
    };
    let mut operand = None;
    loop {
        operand = match operand {
            None => parser.primary()?,
            Some((left, priority)) => match parser.operator_after(priority)? {
                Some((name, operator)) => parser.apply(name, operator, left),
                None => match parser.open.pop() {
                    Some(open) => parser.close(open, left)?,
                    None => return parser.finish(left),
                },
            },
        };
    }
}

impl<'a> Parser<'a, '_> {
    fn primary(&mut self) -> Scan<Operand> {
        let before = *self.scanner;
        self.start = before.position();
        let term = match token(self.scanner)? {
            Token::Number(number) => number,
            Token::Variable(name) => self.variable(name),
            Token::Text(text) => Term::Text(self.names.add(&text)),
            Token::Codes(text) => {
                let span = self.span();
                self.sentence.codes(&text, (Term::NIL, span), span).0
            }
            Token::Name(name) => return self.named(&name),
            Token::Mark('[') if self.scanner.eat("]") => Term::NIL,
            Token::Mark('{') if self.scanner.eat("}") => return self.named("{}"),
            Token::Mark('[') => return Ok(self.enter(Open::Items(Vec::new()), ITEM)),
            Token::Mark('{') => return Ok(self.enter(Open::Braces, WHOLE)),
            Token::Mark('(') => return Ok(self.enter(Open::Parentheses, WHOLE)),
            Token::Mark(_) | Token::Stop | Token::Nothing => return Err(before.expected("a term")),
        };
        Ok(Some(((term, self.span()), 0)))
    }

    /// Goes on after a name: a compound, a negative number, a prefix operator or an atom.
    fn named(&mut self, text: &str) -> Scan<Operand> {
        let name = self.names.add(text);
        let (touches, mut ahead) = (self.scanner.touches(), *self.scanner);
        if touches
            && name == atoms::MINUS
            && let Some(number) = negative(self.scanner)?
        {
            return Ok(Some(((number, self.span()), 0)));
        }
        let term = match token(&mut ahead)? {
            Token::Mark('(') if touches => {
                *self.scanner = ahead;
                return Ok(self.enter(Open::Arguments(name, Vec::new()), ITEM));
            }
            next => match self.operators.get(name, Fixity::Prefix) {
                Some(mut operator) if self.starts_operand(&next, &ahead) => {
                    operator.priority = operator.priority.min(self.reach.priority).max(1);
                    return Ok(self.enter(Open::Prefix(name, operator), self.right_of(operator)));
                }
                _ => Term::Atom(name),
            },
        };
        Ok(Some(((term, self.span()), 0)))
    }

    fn starts_operand(&self, next: &Token<'_>, after: &Scanner<'_>) -> bool {
        match next {
            Token::Mark(mark) => "([{".contains(*mark),
            Token::Stop | Token::Nothing => false,
            Token::Name(name) => {
                let is = |fixity| self.operators.get(Atom::of(name), fixity).is_some();
                !is(Fixity::Infix) || is(Fixity::Prefix) || (after.touches() && after.sees("("))
            }
            _ => true,
        }
    }

    fn variable(&mut self, name: &'a str) -> Term {
        if let Some(&known) = self.variables.get(name) {
            return known;
        }
        let cell = self.sentence.heap.top();
        let (var, _) = self.sentence.var(self.span());
        if name != "_" {
            self.variables.insert(name, var);
            let name = name.to_owned();
            self.sentence.variables.push(Variable { name, cell });
        }
        var
    }

    /// Takes an operator, if one comes next that may follow a term of this priority.
    fn operator_after(&mut self, left: u16) -> Scan<Option<(Atom, Operator)>> {
        let mut ahead = *self.scanner;
        let (name, meaning) = match token(&mut ahead)? {
            Token::Name(name) => (Atom::of(&name), Atom::of(&name)),
            Token::Mark(',') if !self.reach.separated => (atoms::COMMA, atoms::COMMA),
            Token::Mark('|') if !self.reach.separated => (atoms::BAR, atoms::SEMICOLON),
            _ => return Ok(None),
        };
        let fitting = [Fixity::Infix, Fixity::Postfix]
            .into_iter()
            .filter_map(|fixity| self.operators.get(name, fixity))
            .find(|operator| operator.priority <= self.reach.priority && left <= operator.left());
        if fitting.is_some() {
            *self.scanner = ahead;
        }
        Ok(fitting.map(|operator| (meaning, operator)))
    }

    fn apply(&mut self, name: Atom, operator: Operator, left: Piece) -> Operand {
        match operator.fixity() {
            Fixity::Infix => self.enter(Open::Infix(name, operator, left), self.right_of(operator)),
            _ => Some((self.compound(name, &[left]), operator.priority)),
        }
    }

    fn right_of(&self, operator: Operator) -> Reach {
        Reach {
            priority: operator.right(),
            ..self.reach
        }
    }

    fn enter(&mut self, open: Open, inside: Reach) -> Operand {
        let outside = mem::replace(&mut self.reach, inside);
        self.open.push((open, self.start, outside));
        None
    }

    /// Adds a finished term to the construct that it is a part of.
    fn close(&mut self, (open, start, reach): (Open, usize, Reach), last: Piece) -> Scan<Operand> {
        (self.start, self.reach) = (start, reach);
        Ok(Some(match open {
            Open::Prefix(name, operator) => (self.compound(name, &[last]), operator.priority),
            Open::Infix(name, operator, left) => {
                (self.compound(name, &[left, last]), operator.priority)
            }
            Open::Parentheses => {
                self.expect(")", "an operator or `)`")?;
                (last, 0)
            }
            Open::Braces => {
                self.expect("}", "an operator or `}`")?;
                (self.compound(atoms::CURLY, &[last]), 0)
            }
            Open::Arguments(name, mut args) => {
                args.push(last);
                if args.len() > usize::from(u16::MAX) {
                    let message = format!("a term has at most {} arguments", u16::MAX);
                    return Err(Diagnostic::new(message, last.1).into());
                }
                if self.scanner.eat(",") {
                    return Ok(self.enter(Open::Arguments(name, args), ITEM));
                }
                self.expect(")", "`,` or `)`")?;
                (self.compound(name, &args), 0)
            }
            Open::Items(mut items) => {
                items.push(last);
                if self.scanner.eat(",") {
                    return Ok(self.enter(Open::Items(items), ITEM));
                }
                if self.scanner.eat("|") {
                    return Ok(self.enter(Open::Tail(items), ITEM));
                }
                self.expect("]", "`,`, `|` or `]`")?;
                (
                    self.sentence.list(&items, (Term::NIL, last.1), self.span()),
                    0,
                )
            }
            Open::Tail(items) => {
                self.expect("]", "`]`")?;
                (self.sentence.list(&items, last, self.span()), 0)
            }
        }))
    }

    fn finish(mut self, whole: Piece) -> Scan<Sentence> {
        let before = *self.scanner;
        if token(self.scanner)? != Token::Stop {
            return Err(self.unexpected(before, "an operator or `.`"));
        }
        self.sentence.root = self.sentence.put(whole);
        Ok(self.sentence)
    }

    fn expect(&mut self, mark: &str, what: &str) -> Scan<()> {
        match self.scanner.eat(mark) {
            true => Ok(()),
            false => Err(self.unexpected(*self.scanner, what)),
        }
    }

    /// The error for an unexpected token. If that is an operator, its priority does not fit.
    fn unexpected(&self, at: Scanner<'_>, what: &str) -> Snag {
        let mut ahead = at;
        match token(&mut ahead) {
            Ok(Token::Name(name))
                if self.operators.get(Atom::of(&name), Fixity::Infix).is_some() =>
            {
                let message = format!("`{name}` cannot follow the operator before it");
                let clash = Diagnostic::new(message, ahead.span_from(at.position()));
                clash
                    .help("parentheses say which comes first".to_owned())
                    .into()
            }
            _ => at.expected(what),
        }
    }

    fn compound(&mut self, name: Atom, args: &[Piece]) -> Piece {
        self.sentence.compound(name, args, self.span())
    }

    fn span(&self) -> Span {
        self.scanner.span_from(self.start)
    }
}
