//! Reading entity descriptions, with their definitions, actions and commands.

use std::collections::BTreeSet;

use basement_notation::scanner::Scan;
use basement_vm::IntoTree;

use super::parser::PARENTHESES;
use super::{Action, Assignment, Command, Entity, Expr, Form, Order, Parser, Reference};
use crate::Value;

impl Parser<'_> {
    /// Reads what follows `entity`, which began at `start`.
    pub(super) fn entity(&mut self, start: usize) -> Scan<Entity> {
        let name = self.name("the entity's name")?;
        self.parameter_group()?;
        let identifying = self.parameters.len();
        if self.is_yung() && self.scanner.sees("(") {
            self.parameter_group()?;
        }
        self.scanner.expect("{")?;
        let definitions = self.section("definition", Parser::declaration)?;
        let actions = self.section("action", Parser::action)?;
        if !self.scanner.eat("}") {
            return Err(self
                .scanner
                .expected(match (definitions.len(), actions.len()) {
                    (0, 0) => "`definition`, `action` or `}`",
                    (_, 0) => "`,`, `action` or `}`",
                    _ => "`;`, `,` or `}`",
                }));
        }
        Ok(Entity {
            name,
            dialect: self.dialect,
            parameters: std::mem::take(&mut self.parameters),
            identifying,
            definitions,
            actions,
            span: self.scanner.span_from(start),
            text: self.text.text[start..self.scanner.taken()].into(),
            forth_names: self.forth_names.clone(),
        })
    }

    fn parameter_group(&mut self) -> Scan<()> {
        let mut known: BTreeSet<_> = self.parameters.iter().cloned().into_tree();
        let group = self.bracketed(PARENTHESES, |parser, _| {
            let start = parser.scanner.position();
            if parser.scanner.peek() != Some('_') {
                return Err(parser
                    .scanner
                    .expected("a parameter, which begins with `_`"));
            }
            let name = parser.scanner.identifier().unwrap_or_default();
            match known.insert(name.into()) {
                true => Ok(name.into()),
                false => Err(parser.error(start, format!("`{name}` is a parameter already"), None)),
            }
        })?;
        self.parameters.extend(group);
        Ok(())
    }

    /// Reads a heading and its items. It may be left out, or end with a comma.
    fn section<T>(&mut self, heading: &str, item: fn(&mut Self) -> Scan<T>) -> Scan<Vec<T>> {
        let mut items = Vec::new();
        let mut goes_on = self.scanner.eat(heading);
        while goes_on && !self.scanner.sees("}") && !self.scanner.sees("action") {
            items.push(item(self)?);
            goes_on = self.scanner.eat(",");
        }
        Ok(items)
    }

    /// A variable, which is `@` unless a formula follows.
    fn declaration(&mut self) -> Scan<Assignment> {
        let start = self.scanner.position();
        let variable = self.variable("a variable")?;
        let formula = self.right_side()?.unwrap_or(Expr::Undefined);
        let span = self.scanner.span_from(start);
        Ok(Assignment {
            variable,
            formula,
            span,
        })
    }

    pub(super) fn assignment(&mut self, what: &str) -> Scan<Assignment> {
        let start = self.scanner.position();
        let variable = self.variable(what)?;
        let Some(formula) = self.right_side()? else {
            return Err(self
                .scanner
                .expected(if self.is_yung() { "`is` or `=`" } else { "`=`" }));
        };
        let span = self.scanner.span_from(start);
        Ok(Assignment {
            variable,
            formula,
            span,
        })
    }

    pub(super) fn variable(&mut self, what: &str) -> Scan<Reference> {
        let start = self.scanner.position();
        if self.scanner.peek() == Some('_') {
            self.scanner.identifier();
            return Err(self.error(start, "a parameter cannot be defined", None));
        }
        let name = self.name(what)?;
        self.subscripted(name)
    }

    fn right_side(&mut self) -> Scan<Option<Expr>> {
        let start = self.scanner.position();
        if self.scanner.eat(self.dialect.defines()) {
            return self.as_formula(true, Parser::expression).map(Some);
        }
        if self.scanner.eat("is") {
            let help = "`=` makes a definition here; `%adm` switches to that dialect";
            return Err(self.error(
                start,
                "`is` belongs to Yung's dialect",
                Some(help.to_owned()),
            ));
        }
        if !self.scanner.eat("=") {
            return Ok(None);
        }
        Ok(Some(match self.expression()? {
            fixed @ (Expr::Undefined | Expr::Constant(_)) => fixed,
            value => Expr::Compound(Form::Now, vec![value]),
        }))
    }

    fn action(&mut self) -> Scan<Action> {
        let start = self.scanner.position();
        let (guard, message) = (self.expression()?, self.message()?);
        let mut goes_on = self.scanner.eat("->");
        if !goes_on && message.is_none() {
            return Err(self.scanner.expected("`print` or `->`"));
        }
        let mut commands = Vec::new();
        while goes_on && !self.scanner.sees(",") && !self.scanner.sees("}") {
            commands.push(self.command()?);
            goes_on = self.scanner.eat(";");
        }
        let span = self.scanner.span_from(start);
        Ok(Action {
            guard,
            message,
            commands,
            span,
        })
    }

    pub(super) fn message(&mut self) -> Scan<Option<Vec<Expr>>> {
        let prints = self.scanner.eat("print") || (self.is_yung() && self.scanner.eat("writeln"));
        prints.then(|| self.arguments()).transpose()
    }

    pub(super) fn command(&mut self) -> Scan<Command> {
        let start = self.scanner.position();
        let order = if self.message()?.is_some() {
            let help = "write `guard print(...) -> command`".to_owned();
            return Err(self.error(start, "a message comes before the arrow", Some(help)));
        } else if self.eat_before_name("delete") {
            Order::Delete(self.instance()?)
        } else if self.eat_before_name("out") {
            self.scanner.expect("tuple")?;
            Order::Out(self.fields(false)?)
        } else if self.eat_before_name("rm") {
            self.scanner.expect("tuple")?;
            Order::Remove(self.fields(true)?)
        } else if self.eat_before_name("raise") {
            self.raise()?
        } else if self.eat_alone("stop") {
            Order::Stop
        } else if self.sees_instance() {
            let instance = self.instance()?;
            let has_more = self.is_yung() && self.scanner.sees("(");
            let passed = has_more.then(|| self.arguments()).transpose()?;
            Order::Instantiate(instance, passed.unwrap_or_default())
        } else {
            match self.assignment("a command")? {
                stop if self.is_yung() && &*stop.variable.name == "stopClock" => match stop.formula
                {
                    Expr::Constant(flag) if flag.to_truth() == Ok(true) => Order::Stop,
                    condition => Order::StopIf(condition),
                },
                assignment => Order::Define(assignment),
            }
        };
        let span = self.scanner.span_from(start);
        Ok(Command { order, span })
    }

    /// Takes a keyword, unless it is being used as a variable or an entity.
    pub(super) fn eat_alone(&mut self, keyword: &str) -> bool {
        let mut ahead = self.scanner;
        let is_keyword = ahead.eat(keyword)
            && !["=", "is", "(", "[", "{"]
                .iter()
                .any(|mark| ahead.sees(mark));
        is_keyword && self.scanner.eat(keyword)
    }

    fn sees_instance(&self) -> bool {
        let mut ahead = self.scanner;
        ahead.identifier().is_some() && ahead.sees("(")
    }

    fn instance(&mut self) -> Scan<Reference> {
        Ok(Reference {
            name: self.name("an entity")?,
            subscripts: self.arguments()?,
            dialect: self.dialect,
        })
    }

    /// `SIGNAL(argument) to pid`, where the argument may be left out.
    fn raise(&mut self) -> Scan<Order> {
        let signal = self.forth_name()?;
        let mut argument = Expr::Constant(Value::Integer(0));
        if self.scanner.eat("(") {
            argument = self.expression()?;
            self.scanner.expect(")")?;
        }
        self.scanner.expect("to")?;
        let to = self.expression()?;
        Ok(Order::Raise {
            signal,
            argument,
            to,
        })
    }
}
