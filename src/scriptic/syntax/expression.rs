//! Reads the operators of a script expression.

use basement_notation::scanner::Scan;
use basement_vm::source::Diagnostic;

use super::Parser;
use crate::template::{Form, Operator, Piece, Template, TemplateId};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Scan<TemplateId> {
        let start = self.scanner.position();
        let test = self.operation(Operator::Choice)?;
        if !self.scanner.eat("?") {
            return Ok(test);
        }
        let mut operands = vec![test, self.nested(Parser::expression)?];
        if self.scanner.eat(":") {
            operands.push(self.nested(Parser::expression)?);
        }
        Ok(self.add(start, Form::Conditional, operands, Vec::new()))
    }

    /// Reads terms that are joined by operators no looser than `loosest`.
    pub(super) fn operation(&mut self, loosest: Operator) -> Scan<TemplateId> {
        let start = self.scanner.position();
        let mut left = self.term()?;
        let binds = |operator: &Operator| *operator as usize >= loosest as usize;
        while let Some(operator) = self.next_operator().filter(binds) {
            let mut operands = vec![left];
            while self.next_operator() == Some(operator) {
                self.scanner.eat(operator.symbol());
                operands.push(match Operator::ALL.get(operator as usize + 1) {
                    Some(&tighter) => self.operation(tighter)?,
                    None => self.term()?,
                });
            }
            left = self.add_operator(start, operator, operands);
        }
        Ok(left)
    }

    /// `||` and `&&` come before `|` and `&` in the table, so the longest is found.
    fn next_operator(&self) -> Option<Operator> {
        // A line like `%forth` switches notation, even if it is indented.
        let after = self.scanner.rest().strip_prefix('%');
        if self.scanner.at_line_end() && after.is_some_and(|it| it.starts_with(char::is_alphabetic))
        {
            return None;
        }
        let mut all = Operator::ALL.into_iter();
        all.find(|operator| self.scanner.sees(operator.symbol()))
    }

    /// Adds an operator, within the variables that its `for` operands declare.
    pub(super) fn add_operator(
        &mut self,
        start: usize,
        operator: Operator,
        operands: Vec<TemplateId>,
    ) -> TemplateId {
        let iterates = operands.iter().any(|operand| self.iterates[operand.0]);
        let own = self
            .counters
            .extract_if(.., |counter| operands.contains(&counter.loop_operand));
        let own: Vec<_> = own.collect();
        let form = Form::Operator { operator, iterates };
        let bare = self.add(start, form, operands, Vec::new());
        own.into_iter().rev().fold(bare, |body, counter| {
            let (name, length) = (counter.name, None);
            let form = Form::Local { name, length };
            self.add(start, form, vec![body], vec![counter.value])
        })
    }

    /// An operand, with the negations before it and the deactivation code after.
    pub(super) fn term(&mut self) -> Scan<TemplateId> {
        let start = self.scanner.position();
        if self.scanner.eat("~") {
            return self.prefixed(start, Form::Not, Vec::new());
        }
        if self.scanner.eat("-") {
            return match self.sees_operand() {
                true => self.prefixed(start, Form::ReactiveNot, Vec::new()),
                false => Ok(self.leaf(start, Form::Empty)),
            };
        }
        let mut operand = self.operand()?;
        while self.sees_deactivation_code() {
            self.scanner.eat(">");
            let code = self.bare_code()?;
            operand = self.add(start, Form::DeactivationCode, vec![operand], vec![code]);
        }
        Ok(operand)
    }

    /// Reads the term that a form from `start` on applies to.
    pub(super) fn prefixed(
        &mut self,
        start: usize,
        form: Form,
        pieces: Vec<Piece>,
    ) -> Scan<TemplateId> {
        let operand = self.nested(Parser::term)?;
        Ok(self.add(start, form, vec![operand], pieces))
    }

    /// Whether an operand comes next in the same statement.
    fn sees_operand(&self) -> bool {
        let mut ahead = self.scanner;
        let is_closer = ["else", "case", "default"].iter().any(|it| ahead.eat(it));
        let opens = |c: char| c.is_alphabetic() || "_({<~-.".contains(c);
        self.goes_on() && !is_closer && self.scanner.peek().is_some_and(opens)
    }

    /// Whether the next token belongs to this statement, whatever it is.
    pub(super) fn goes_on(&self) -> bool {
        self.brackets > 0 || !self.scanner.at_line_end()
    }

    fn sees_deactivation_code(&self) -> bool {
        let mut ahead = self.scanner;
        ahead.eat(">") && ahead.sees("{")
    }

    /// Reads something that may hold more of its own kind, to a limited depth.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Scan<T>) -> Scan<T> {
        self.scanner.descend()?;
        let inner = read(self)?;
        self.scanner.ascend();
        Ok(inner)
    }

    /// Reads what lies between two brackets.
    pub(super) fn bracketed<T>(
        &mut self,
        [open, close]: [&str; 2],
        read: impl FnOnce(&mut Self) -> Scan<T>,
    ) -> Scan<T> {
        let opening = self.scanner.here();
        self.scanner.expect(open)?;
        self.brackets += 1;
        let inner = self.nested(read)?;
        self.brackets -= 1;
        if self.scanner.at_end() && !self.text.open {
            let message = format!("this `{open}` has no `{close}`");
            return Err(Diagnostic::new(message, opening).into());
        }
        self.scanner.expect(close)?;
        Ok(inner)
    }

    pub(super) fn leaf(&mut self, start: usize, form: Form) -> TemplateId {
        self.add(start, form, Vec::new(), Vec::new())
    }

    /// Adds a template that reaches from `start` to the last token.
    pub(super) fn add(
        &mut self,
        start: usize,
        form: Form,
        operands: Vec<TemplateId>,
        pieces: Vec<Piece>,
    ) -> TemplateId {
        let holds_iterator = operands.iter().any(|operand| self.iterates[operand.0]);
        self.iterates
            .push(form.is_iterator() || (form.is_transparent() && holds_iterator));
        self.templates.push(Template {
            form,
            operands,
            pieces,
            span: self.scanner.span_from(start),
        });
        TemplateId(self.templates.len() - 1)
    }
}
