//! Reading expressions.

use basement_notation::scanner::{Number, Scan};
use basement_vm::machine::arity;
use basement_vm::source::{Name, did_you_mean};

use super::parser::PARENTHESES;
use super::parser::QUOTING;
use super::{Expr, Form, Parser, Reference};
use crate::operators::{FUNCTIONS, Operator};
use crate::{Key, Reading, Value};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Scan<Expr> {
        self.nested(|parser| {
            let condition = parser.chain(0)?;
            if !(parser.is_yung() && parser.scanner.eat("?")) {
                return Ok(condition);
            }
            let result = parser.expression()?;
            parser.scanner.expect(":")?;
            let parts = vec![condition, result, parser.expression()?];
            Ok(Expr::Compound(Form::Choice, parts))
        })
    }

    pub(super) fn arguments(&mut self) -> Scan<Vec<Expr>> {
        self.bracketed(PARENTHESES, |parser, _| parser.expression())
    }

    /// The operator that comes next, and how it is written.
    fn operator(&self) -> Option<(Operator, &'static str)> {
        // Of three bars in a row, the first closes an evaluation.
        if self.scanner.sees("->") || self.scanner.sees("|||") {
            return None;
        }
        let marks = Operator::ALL
            .into_iter()
            .map(|(operator, mark, _)| (operator, mark));
        let words = [(Operator::Or, "or"), (Operator::And, "and")].into_iter();
        let mut all = marks.chain(words.filter(|_| self.is_yung()));
        all.find(|(_, mark)| self.scanner.sees(mark))
    }

    /// Reads operands for as long as operators join them that bind tighter than `outer`.
    fn chain(&mut self, outer: u8) -> Scan<Expr> {
        let mut whole = self.operand()?;
        while let Some((first, _)) = self.operator().filter(|(next, _)| next.binding() > outer) {
            let (mut operators, mut parts) = (Vec::new(), vec![whole]);
            let is_alike = |(next, _): &(Operator, &str)| next.binding() == first.binding();
            while let Some((operator, mark)) = self.operator().filter(is_alike) {
                self.scanner.eat(mark);
                operators.push(operator);
                parts.push(self.nested(|parser| parser.chain(first.binding()))?);
            }
            whole = self.around(Form::Chain(operators.into()), parts)?;
        }
        Ok(whole)
    }

    fn operand(&mut self) -> Scan<Expr> {
        let form = if !self.scanner.sees("->") && self.scanner.eat("-") {
            Form::Negate
        } else if self.scanner.eat("!") || (self.is_yung() && self.scanner.eat("not")) {
            Form::Not
        } else {
            let primary = self.primary()?;
            return self.suffixes(primary);
        };
        Ok(Expr::Compound(form, vec![self.nested(Parser::operand)?]))
    }

    /// Reads any `#` and `[index]` after an operand.
    fn suffixes(&mut self, operand: Expr) -> Scan<Expr> {
        let whole = if self.scanner.eat("#") {
            self.around(Form::Length, vec![operand])?
        } else if self.is_yung() && self.scanner.eat("[") {
            let index = self.expression()?;
            self.scanner.expect("]")?;
            self.around(Form::Item, vec![operand, index])?
        } else {
            return Ok(operand);
        };
        self.suffixes(whole)
    }

    /// Wraps operands that have been read already, and checks the depth that this adds.
    fn around(&self, form: Form, parts: Vec<Expr>) -> Scan<Expr> {
        let whole = Expr::Compound(form, parts);
        match whole.depth() > self.scanner.room() {
            true => Err(self.scanner.too_deep()),
            false => Ok(whole),
        }
    }

    fn primary(&mut self) -> Scan<Expr> {
        if let Some(value) = self.literal()? {
            return Ok(Expr::Constant(value));
        }
        match self.scanner.peek() {
            Some('@') => self.scanner.expect("@").map(|()| Expr::Undefined),
            Some('$') => self.forth_name(),
            Some('_') => self.parameter(),
            Some('(') => self.enclosed("(", ")"),
            Some('|') => {
                let inside = self.as_formula(false, |parser| parser.enclosed("|", "|"))?;
                Ok(Expr::Compound(Form::Now, vec![inside]))
            }
            Some('[') => {
                let items = self.bracketed(("[", "]"), |parser, _| parser.expression())?;
                Ok(Expr::Compound(Form::List, items))
            }
            _ if self.scanner.sees("if") => self.choice(),
            _ => self.named(),
        }
    }

    pub(super) fn literal(&mut self) -> Scan<Option<Value>> {
        let start = self.scanner.position();
        if let Some(text) = self.scanner.quoted('"', QUOTING)? {
            let text = Value::text(&text).map(Some);
            return text.map_err(|_| self.error(start, "this string is too long", None));
        }
        Ok(match self.scanner.number()? {
            Some(Number::Integer(integer)) => Some(Value::Integer(integer)),
            Some(Number::Float(float)) => Some(Value::Float(float)),
            None if self.scanner.eat("true") => Some(Value::Truth(true)),
            None => self.scanner.eat("false").then_some(Value::Truth(false)),
        })
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Scan<Expr> {
        self.scanner.expect(open)?;
        let inside = self.expression()?;
        self.scanner.expect(close)?;
        Ok(inside)
    }

    fn choice(&mut self) -> Scan<Expr> {
        let mut parts = Vec::new();
        while self.scanner.eat("if") {
            parts.push(self.expression()?);
            self.scanner.expect("then")?;
            parts.push(self.expression()?);
            self.scanner.expect("else")?;
        }
        parts.push(self.expression()?);
        Ok(Expr::Compound(Form::Choice, parts))
    }

    fn parameter(&mut self) -> Scan<Expr> {
        let start = self.scanner.position();
        let name = self.scanner.identifier().unwrap_or_default();
        match self.parameters.iter().position(|known| **known == *name) {
            Some(index) => Ok(Expr::Parameter(name.into(), index)),
            None => {
                let help = did_you_mean(name, self.parameters.iter().map(|known| &**known));
                Err(self.error(start, format!("there is no parameter `{name}` here"), help))
            }
        }
    }

    /// A name as Forth or an agent has it: plain, or in quotes if it is odd.
    fn foreign_name(&mut self, what: &str) -> Scan<Name> {
        if let Some(name) = self.scanner.quoted('"', QUOTING)? {
            return Ok(name.into());
        }
        let name = self
            .scanner
            .take_while(|c| c.is_alphanumeric() || "_.".contains(c));
        name.map(Name::from)
            .ok_or_else(|| self.scanner.expected(what))
    }

    /// `$NAME`. Where nothing else would be meant, the `$` is left out.
    pub(super) fn forth_name(&mut self) -> Scan<Expr> {
        self.scanner.eat("$");
        let name = self.foreign_name("the name of a Forth constant or of a symbol")?;
        let cell = (self.look_up)(&name);
        self.forth_names.insert(name.clone(), cell);
        Ok(Expr::Forth(name, cell))
    }

    /// A variable, or a call of a function.
    fn named(&mut self) -> Scan<Expr> {
        let start = self.scanner.position();
        let name = self.name("an expression")?;
        if self.scanner.sees("(") {
            return self.call(&name, start);
        }
        let variable = self.subscripted(name)?;
        if self.in_formula && variable.subscripts.iter().any(Expr::varies) {
            let message = "in a definition, a subscript is made of parameters and constants";
            let help = "write `|i|` for the value that `i` has when the definition is made";
            return Err(self.error(start, message, Some(help.to_owned())));
        }
        Ok(match variable.subscripts.is_empty() {
            true => Expr::Variable(Key::new(&variable.name, &[], self.dialect)),
            false => Expr::Compound(
                Form::Subscripted(variable.name, self.dialect),
                variable.subscripts,
            ),
        })
    }

    /// Reads the subscripts of a variable, if it has any.
    pub(super) fn subscripted(&mut self, name: Name) -> Scan<Reference> {
        let (dialect, brackets) = (self.dialect, self.dialect.brackets());
        let subscripts = match self.scanner.sees(brackets.0) {
            true => self.bracketed(brackets, |parser, _| parser.expression())?,
            false => Vec::new(),
        };
        Ok(Reference {
            name,
            subscripts,
            dialect,
        })
    }

    fn call(&mut self, name: &str, start: usize) -> Scan<Expr> {
        if let Some(reading) = Reading::ALL
            .into_iter()
            .find(|reading| reading.name() == name)
        {
            let fields = self.fields(true)?;
            if reading != Reading::Count && !fields.iter().any(|field| matches!(field, Expr::Any)) {
                let message = format!("`{name}` needs a `?` for the field that it reads");
                let help = "`count(...) > 0` tells whether there is such a tuple";
                return Err(self.error(start, message, Some(help.to_owned())));
            }
            return Ok(Expr::Compound(Form::Tuples(reading), fields));
        }
        if name == "agent" {
            let pid = self.enclosed("(", ",")?;
            let variable = self.foreign_name("the name of the agent's variable")?;
            self.scanner.expect(")")?;
            return Ok(Expr::Compound(Form::Agent(variable), vec![pid]));
        }
        let (form, arity) = match FUNCTIONS.iter().find(|function| function.name == name) {
            Some(function) => (Form::Call(function), function.arity),
            None if name == "rand" => (Form::Rand, 1),
            None => {
                let known = FUNCTIONS.iter().map(|function| function.name);
                let known = known
                    .chain(Reading::ALL.map(Reading::name))
                    .chain(["agent", "rand"]);
                let help = did_you_mean(name, known);
                return Err(self.error(start, format!("there is no function `{name}`"), help));
            }
        };
        let arguments = self.arguments()?;
        if arguments.len() != arity {
            let wanted = if arity == 1 {
                "one argument"
            } else {
                "two arguments"
            };
            return Err(self.error(start, format!("`{name}` takes {wanted}"), None));
        }
        Ok(Expr::Compound(form, arguments))
    }

    /// The fields of a tuple or a pattern. A bare name in the first is Forth's.
    pub(super) fn fields(&mut self, is_pattern: bool) -> Scan<Vec<Expr>> {
        let start = self.scanner.position();
        let fields = self.bracketed(PARENTHESES, |parser, index| match parser.scanner.peek() {
            Some('?') if is_pattern => parser.scanner.expect("?").map(|()| Expr::Any),
            Some(first) if index == 0 && first.is_alphabetic() => parser.forth_name(),
            _ => parser.expression(),
        })?;
        match arity(fields.len() as i64) {
            Ok(_) => Ok(fields),
            Err(fault) => Err(self.error(start, fault.to_string(), None)),
        }
    }
}
