//! Reads the operands of a script expression.

use basement_notation::scanner::Scan;
use basement_vm::source::Name;

use super::forth::absent;
use super::{Counter, Parser};
use crate::template::{Form, Mode, Operator, Piece, TemplateId};

const ROUND: [&str; 2] = ["(", ")"];

const DOTS: [(&str, Form); 3] = [
    ("...", Form::Loop),
    ("..", Form::LoopOrExit),
    (".", Form::OptionalExit),
];

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Scan<TemplateId> {
        let start = self.scanner.position();
        if let Some((_, form)) = DOTS.into_iter().find(|(dots, _)| self.scanner.eat(dots)) {
            return Ok(self.leaf(start, form));
        }
        match self.scanner.peek() {
            Some('(') => {
                let inner = self.bracketed(ROUND, |parser| match parser.scanner.sees(")") {
                    true => Ok(None),
                    false => parser.expression().map(Some),
                })?;
                Ok(inner.unwrap_or_else(|| self.leaf(start, Form::Deadlock)))
            }
            Some('<') => {
                self.launches += 1;
                let launched = self.bracketed(["<", ">"], Parser::expression)?;
                self.launches -= 1;
                Ok(self.add(start, Form::Launch, vec![launched], Vec::new()))
            }
            Some('{') => self.fragment(start),
            _ if self.keyword("break") => Ok(self.leaf(start, Form::Break)),
            _ if self.keyword("while") => {
                let test = self.test()?;
                Ok(self.add(start, Form::While, Vec::new(), vec![test]))
            }
            _ if self.keyword("for") => self.for_loop(start),
            _ if self.keyword("if") => self.if_else(start),
            _ if self.keyword("switch") => self.switch(start),
            _ if self.keyword("int") => self.declarations(start, Parser::local),
            _ if self.keyword("private") => self.declarations(start, Parser::private),
            _ => self.call(start),
        }
    }

    fn test(&mut self) -> Scan<Piece> {
        self.bracketed(ROUND, |parser| parser.value(")"))
    }

    fn if_else(&mut self, start: usize) -> Scan<TemplateId> {
        let test = self.test()?;
        let mut operands = vec![self.nested(Parser::term)?];
        if self.keyword("else") {
            operands.push(self.nested(Parser::term)?);
        }
        Ok(self.add(start, Form::If, operands, vec![test]))
    }

    fn for_loop(&mut self, start: usize) -> Scan<TemplateId> {
        let (name, [mut first, test, next]) = self.bracketed(ROUND, |parser| {
            let mut name = None;
            if parser.keyword("int") {
                name = Some(parser.name("the name of a variable")?);
                parser.scanner.expect("=")?;
            }
            let first = parser.forth(";)");
            parser.scanner.expect(";")?;
            let test = parser.forth(";)");
            parser.scanner.expect(";")?;
            Ok((name, [first, test, parser.forth(")")]))
        })?;
        let declared = name.map(|name| (name, first.take().unwrap_or(absent(0))));
        let pieces = [(first, 0), (next, 0), (test, 1)];
        let pieces = pieces.map(|(piece, otherwise)| piece.unwrap_or(absent(otherwise)));
        let loop_operand = self.add(start, Form::For, Vec::new(), pieces.into());
        self.counters.extend(declared.map(|(name, value)| Counter {
            loop_operand,
            name,
            value,
        }));
        Ok(loop_operand)
    }

    fn switch(&mut self, start: usize) -> Scan<TemplateId> {
        let (mut pieces, mut operands) = (vec![self.test()?], Vec::new());
        self.bracketed(ROUND, |parser| {
            while parser.keyword("case") {
                let tags = parser.list(|parser| parser.value(",:\n"))?;
                parser.scanner.expect(":")?;
                let body = parser.operation(Operator::Choice)?;
                operands.extend(tags.iter().map(|_| body));
                pieces.extend(tags);
            }
            if parser.keyword("default") {
                parser.scanner.expect(":")?;
                operands.push(parser.operation(Operator::Choice)?);
            }
            match operands.is_empty() {
                true => Err(parser.scanner.expected("`case` or `default`")),
                false => Ok(()),
            }
        })?;
        Ok(self.add(start, Form::Switch, operands, pieces))
    }

    /// Declarations, and the rest of the sequence, which is their scope.
    fn declarations(
        &mut self,
        start: usize,
        declaration: fn(&mut Self) -> Scan<(Form, Piece)>,
    ) -> Scan<TemplateId> {
        let declared = self.list(declaration)?;
        self.scanner.expect(":")?;
        let scope = self.nested(|parser| parser.operation(Operator::Sequence))?;
        let declared = declared.into_iter().rev();
        Ok(declared.fold(scope, |body, (form, piece)| {
            self.add(start, form, vec![body], vec![piece])
        }))
    }

    fn local(&mut self) -> Scan<(Form, Piece)> {
        let (name, length) = self.variable()?;
        let value = match self.scanner.eat("=") {
            true => self.value(",:\n")?,
            false => absent(0),
        };
        Ok((Form::Local { name, length }, value))
    }

    fn private(&mut self) -> Scan<(Form, Piece)> {
        let start = self.scanner.position();
        let name = self.name("the name of a variable")?;
        let span = self.scanner.span_from(start);
        Ok((Form::Private(name), Piece { span, ..absent(0) }))
    }

    fn call(&mut self, start: usize) -> Scan<TemplateId> {
        let mut name = self.name("an operand")?;
        let mut arguments = Vec::new();
        while self.scanner.sees("[") {
            let index = self.bracketed(["[", "]"], |parser| parser.value("]"))?;
            arguments.push((Mode::Input, index));
        }
        if let Some(end) = self.channel_end() {
            name = Name::from(format!("{name}{end}"));
        } else if !arguments.is_empty() {
            return Err(self
                .scanner
                .expected("`<<` or `>>` after a channel's indexes"));
        }
        if self.goes_on() && self.scanner.sees("(") {
            arguments.extend(
                self.bracketed(ROUND, |parser| match parser.scanner.sees(")") {
                    true => Ok(Vec::new()),
                    false => parser.list(Parser::argument),
                })?,
            );
        }
        let (modes, pieces) = arguments.into_iter().unzip();
        Ok(self.add(start, Form::Call { name, modes }, Vec::new(), pieces))
    }

    /// Takes `<<` or `>>`, unless that is how two launches end.
    fn channel_end(&mut self) -> Option<&'static str> {
        let mut ahead = self.scanner;
        let end = ["<<", ">>"].into_iter().find(|end| ahead.eat(end))?;
        let closes_launches = end == ">>" && self.launches >= 2 && !ahead.sees("(");
        (!closes_launches && self.scanner.eat(end)).then_some(end)
    }
}
