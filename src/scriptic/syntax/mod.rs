//! Reads statements: definitions, and commands for the prompt.

mod expression;
mod forth;
mod fragment;
mod operand;

use std::collections::{BTreeMap, BTreeSet};

use basement_notation::Text;
use basement_notation::scanner::{Comments, Number, Scan, Scanner};
use basement_vm::machine::{Cell, Code};
use basement_vm::source::{Diagnostic, Name, Span, did_you_mean};

use super::limits;
use super::template::{Head, Piece, Script, Template, TemplateId};

const COMMENTS: Comments = Comments {
    line: &["\\", "//"],
    block: Some(("/*", "*/")),
};

/// The words that cannot name a script or a variable.
const KEYWORDS: [&str; 10] = [
    "break", "case", "default", "else", "for", "if", "int", "private", "switch", "while",
];

const COMMANDS: [&str; 7] = ["run", "start", "try", "do", "offers", "graph", "int"];

pub enum Statement {
    /// There were only comments.
    Nothing,
    Define(Script),
    /// Variables, each with its length if it is an array.
    Share(Vec<(Name, Option<usize>)>),
    Run(Script),
    Start(Script),
    Try(Script),
    Do(Name),
    Offers,
    Graph,
}

struct Parser<'a> {
    text: Text<'a>,
    scanner: Scanner<'a>,
    templates: Vec<Template>,
    /// For each template, whether it makes the operator above it loop.
    iterates: Vec<bool>,
    /// The variables that a `for` declares, until its operator has been read.
    counters: Vec<Counter>,
    /// The brackets that are open. Within one, a line's end ends nothing.
    brackets: usize,
    /// How many of them are the `<` of a launch.
    launches: usize,
    hints: Vec<Diagnostic>,
}

struct Counter {
    loop_operand: TemplateId,
    name: Name,
    value: Piece,
}

/// The first statement of a text, its place, and the bytes that it takes up.
pub fn parse(text: Text<'_>, hints: &mut Vec<Diagnostic>) -> Scan<(Statement, Span, usize)> {
    let mut parser = Parser {
        text,
        scanner: Scanner::new(text, COMMENTS),
        templates: Vec::new(),
        iterates: Vec::new(),
        counters: Vec::new(),
        brackets: 0,
        launches: 0,
        hints: Vec::new(),
    };
    let start = parser.scanner.position();
    let statement = parser.statement()?;
    let scanner = parser.scanner;
    if !scanner.at_line_end() {
        return Err(scanner.expected("an operator or the end of the line"));
    }
    hints.append(&mut parser.hints);
    let taken = match statement {
        Statement::Nothing => scanner.position(),
        _ => scanner.taken(),
    };
    Ok((statement, scanner.span_from(start), taken))
}

impl Parser<'_> {
    fn statement(&mut self) -> Scan<Statement> {
        if self.scanner.at_end() {
            return Ok(Statement::Nothing);
        }
        // A script may have the name of a command, so a definition is tried first.
        let before = self.scanner;
        let refusal = match self.heads() {
            Ok((heads, is_channel)) => {
                let script = self.script(before.position(), heads, is_channel)?;
                return Ok(Statement::Define(script));
            }
            Err(refusal) => refusal,
        };
        self.scanner = before;
        Ok(match self.word() {
            Some("run") => Statement::Run(self.anonymous()?),
            Some("start") => Statement::Start(self.anonymous()?),
            Some("try") => Statement::Try(self.anonymous()?),
            Some("do") => Statement::Do(self.name("the name of an action")?),
            Some("offers") => Statement::Offers,
            Some("graph") => Statement::Graph,
            Some("int") => Statement::Share(self.list(Parser::shared_variable)?),
            _ if before
                .rest()
                .lines()
                .next()
                .is_some_and(|line| line.contains('=')) =>
            {
                return Err(refusal);
            }
            word => {
                let help = did_you_mean(word.unwrap_or_default(), COMMANDS).unwrap_or_else(|| {
                    "write `NAME = EXPRESSION`, `run EXPRESSION` or `try EXPRESSION`; \
                     a line `%forth` goes back to Forth"
                        .to_owned()
                });
                let error = Diagnostic::new("this begins no definition or command", before.here());
                return Err(error.help(help).into());
            }
        })
    }

    /// All that comes before a definition's body, and whether it is a channel's.
    fn heads(&mut self) -> Scan<(Vec<Head>, bool)> {
        let start = self.scanner.position();
        let heads = self.list(Parser::head)?;
        let is_channel = heads.iter().any(|ends| ends.len() > 1);
        let span = self.scanner.span_from(start);
        if is_channel && heads.len() > 1 {
            let message = "a channel has its two ends, and no other partners";
            return Err(Diagnostic::new(message, span).into());
        }
        let names = heads.iter().flat_map(|ends| &ends[0].parameters);
        let mut seen = BTreeSet::new();
        if let Some(twice) = names.into_iter().find(|&name| !seen.insert(name)) {
            let message = format!("two parameters are called `{twice}`");
            return Err(Diagnostic::new(message, span).into());
        }
        if !self.scanner.eat("==") {
            self.scanner.expect("=")?;
        }
        Ok((heads.concat(), is_channel))
    }

    /// A name with its indexes and parameters. For `<<>>` there are two.
    fn head(&mut self) -> Scan<Vec<Head>> {
        let name = self.name("the name of a script")?;
        let (mut parameters, mut sizes) = (Vec::new(), BTreeMap::new());
        while self.scanner.eat("[") {
            let (index, size) = self.index(parameters.len())?;
            sizes.extend(size.map(|size| (parameters.len(), size)));
            parameters.push(index);
            self.scanner.expect("]")?;
        }
        let ends: Vec<&str> = ["<<", ">>"]
            .into_iter()
            .filter(|end| self.scanner.eat(end))
            .collect();
        if ends.is_empty() && !parameters.is_empty() {
            return Err(self.scanner.expected("`<<>>` after a channel's indexes"));
        }
        if self.scanner.eat("(") && !self.scanner.eat(")") {
            parameters.extend(self.list(Parser::parameter)?);
            self.scanner.expect(")")?;
        }
        let ends = if ends.is_empty() { vec![""] } else { ends };
        let head = |end| Head {
            name: format!("{name}{end}").into(),
            parameters: parameters.clone(),
            sizes: sizes.clone(),
        };
        Ok(ends.into_iter().map(head).collect())
    }

    /// A channel's index: `n`, `n < 4`, or only its size.
    fn index(&mut self, place: usize) -> Scan<(Name, Option<Cell>)> {
        let is_named = !self.scanner.peek().is_some_and(|c| c.is_ascii_digit());
        let name = match is_named {
            true => self.parameter()?,
            false => format!("(index {})", place + 1).into(),
        };
        if is_named && !self.scanner.eat("<") {
            return Ok((name, None));
        }
        let before = self.scanner;
        match self.scanner.number()? {
            Some(Number::Integer(size @ 1..)) => Ok((name, Some(size))),
            _ => Err(before.expected("a channel's size, from 1 up")),
        }
    }

    fn parameter(&mut self) -> Scan<Name> {
        self.scanner.eat("int");
        self.name("the name of a parameter")
    }

    /// A variable's name, and its length if it is an array.
    fn variable(&mut self) -> Scan<(Name, Option<usize>)> {
        let name = self.name("the name of a variable")?;
        if !self.scanner.eat("[") {
            return Ok((name, None));
        }
        let span = self.scanner.here();
        let length = match self.scanner.number()? {
            Some(Number::Integer(length)) => usize::try_from(length).unwrap_or(0),
            _ => 0,
        };
        if !(1..=limits::ARRAY_CELLS).contains(&length) {
            let message = format!(
                "an array's length is a number from 1 to {}",
                limits::ARRAY_CELLS
            );
            return Err(Diagnostic::new(message, span).into());
        }
        self.scanner.expect("]")?;
        Ok((name, Some(length)))
    }

    fn shared_variable(&mut self) -> Scan<(Name, Option<usize>)> {
        let variable = self.variable()?;
        if self.scanner.sees("=") {
            let error =
                Diagnostic::new("a shared variable always starts at 0", self.scanner.here());
            let help = format!("set it in a script: `{{ 5 {} ! }}`", variable.0);
            return Err(error.help(help).into());
        }
        Ok(variable)
    }

    fn anonymous(&mut self) -> Scan<Script> {
        self.script(self.scanner.position(), Vec::new(), false)
    }

    /// Reads a body, and makes a script of it and the source from `start` on.
    fn script(&mut self, start: usize, heads: Vec<Head>, is_channel: bool) -> Scan<Script> {
        self.expression()?;
        if let Some(counter) = self.counters.first() {
            let message = "a `for` that declares a variable has to be an operand of its loop";
            let span = self.templates[counter.loop_operand.0].span;
            let help = format!("declare it further out, with `int {}:`", counter.name);
            return Err(Diagnostic::new(message, span).help(help).into());
        }
        let names: Vec<&str> = heads.iter().map(|head| &*head.name).collect();
        let name = match names[..] {
            [] => "(prompt)".to_owned(),
            [sender, _] if is_channel => format!("{sender}>>"),
            _ => names.join(", "),
        };
        Ok(Script {
            name: name.into(),
            heads,
            is_channel,
            templates: std::mem::take(&mut self.templates),
            code: Code::default(),
            bindings: Vec::new(),
            span: self.scanner.span_from(start),
            text: self.text.text[start..self.scanner.taken()].into(),
        })
    }

    /// One or more of something, with commas between.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Scan<T>) -> Scan<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.scanner.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn name(&mut self, what: &str) -> Scan<Name> {
        let before = self.scanner;
        let name = self.word().filter(|word| !KEYWORDS.contains(word));
        name.map(Name::from).ok_or_else(|| before.expected(what))
    }
}

impl<'a> Parser<'a> {
    /// Takes a name or a keyword. As in Forth, hyphens may join its parts.
    fn word(&mut self) -> Option<&'a str> {
        let length = word_length(self.scanner.rest());
        (length > 0).then(|| self.scanner.advance(length))
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let rest = self.scanner.rest();
        rest[..word_length(rest)] == *keyword && self.scanner.eat(keyword)
    }
}

fn word_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '-');
    text[..end.unwrap_or(text.len())]
        .trim_end_matches('-')
        .len()
}
