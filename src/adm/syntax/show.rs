//! Trees as source, with no more parentheses than they need to read back the same.

use std::fmt::{self, Display, Formatter};

use super::{Action, Dialect, Expr, Form, Order, Reference};
use crate::Value;
use crate::value::Listed;

/// How tightly forms bind, beside the operators.
const CHOICE: u8 = 0;
const PREFIX: u8 = 7;
const TIGHTEST: u8 = 8;

impl Expr {
    fn binding(&self) -> u8 {
        match self {
            Expr::Compound(Form::Choice, _) => CHOICE,
            Expr::Compound(Form::Chain(operators), _) => operators[0].binding(),
            Expr::Compound(Form::Negate | Form::Not, _) => PREFIX,
            Expr::Constant(Value::Integer(..0) | Value::Float(..0.0)) => PREFIX,
            _ => TIGHTEST,
        }
    }
}

/// An expression in a place that needs it to bind at least so tightly.
struct Operand<'a>(&'a Expr, u8);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.binding() < self.1 {
            true => write!(f, "({})", self.0),
            false => self.0.fmt(f),
        }
    }
}

/// A name of Forth's or an agent's, in quotes if it needs them.
struct Foreign<'a>(&'a str);

impl Foreign<'_> {
    fn is_plain(&self) -> bool {
        let is_in_name = |c: char| c.is_alphanumeric() || "_.".contains(c);
        self.0.starts_with(char::is_alphabetic) && self.0.chars().all(is_in_name)
    }
}

impl Display for Foreign<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.is_plain() {
            true => f.write_str(self.0),
            false => Value::Text(self.0.into()).fmt(f),
        }
    }
}

/// The first field of a tuple, or a signal. There a bare name is Forth's.
struct Leading<'a>(&'a Expr);

impl Display for Leading<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.0, self.0.to_string()) {
            (Expr::Forth(name, _), _) if Foreign(name).is_plain() => f.write_str(name),
            (_, text) if text.starts_with(char::is_alphabetic) => write!(f, "({text})"),
            (_, text) => f.write_str(&text),
        }
    }
}

fn tuple(f: &mut Formatter<'_>, word: &str, fields: &[Expr]) -> fmt::Result {
    write!(f, "{word}({}", Leading(&fields[0]))?;
    fields[1..]
        .iter()
        .try_for_each(|field| write!(f, ", {field}"))?;
    f.write_str(")")
}

fn subscripted(
    f: &mut Formatter<'_>,
    name: &str,
    dialect: Dialect,
    subscripts: &[Expr],
) -> fmt::Result {
    let (open, close) = dialect.brackets();
    match subscripts {
        [] => f.write_str(name),
        _ => write!(f, "{name}{open}{}{close}", Listed(subscripts, ",")),
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Constant(value) => value.fmt(f),
            Expr::Undefined => f.write_str("@"),
            Expr::Any => f.write_str("?"),
            Expr::Forth(name, _) => write!(f, "${}", Foreign(name)),
            Expr::Parameter(name, _) => f.write_str(name),
            Expr::Variable(key) => key.fmt(f),
            Expr::Compound(form, parts) => compound(f, form, parts),
        }
    }
}

fn compound(f: &mut Formatter<'_>, form: &Form, parts: &[Expr]) -> fmt::Result {
    match form {
        Form::Now => write!(f, "|{}|", parts[0]),
        Form::Subscripted(name, dialect) => subscripted(f, name, *dialect, parts),
        Form::Negate => write!(f, "-{}", Operand(&parts[0], PREFIX)),
        Form::Not => write!(f, "!{}", Operand(&parts[0], PREFIX)),
        Form::Chain(operators) => {
            let operand = |part| Operand(part, operators[0].binding() + 1);
            operand(&parts[0]).fmt(f)?;
            let mut rest = operators.iter().zip(&parts[1..]);
            rest.try_for_each(|(operator, part)| {
                write!(f, " {} {}", operator.mark(), operand(part))
            })
        }
        Form::Choice => {
            let (cases, otherwise) = parts.as_chunks();
            for [condition, result] in cases {
                write!(f, "if {condition} then {result} else ")?;
            }
            otherwise[0].fmt(f)
        }
        Form::List => write!(f, "[{}]", Listed(parts, ", ")),
        Form::Item => write!(f, "{}[{}]", Operand(&parts[0], TIGHTEST), parts[1]),
        Form::Length => write!(f, "{}#", Operand(&parts[0], TIGHTEST)),
        Form::Call(function) => write!(f, "{}({})", function.name, Listed(parts, ", ")),
        Form::Rand => write!(f, "rand({})", parts[0]),
        Form::Tuples(reading) => tuple(f, reading.name(), parts),
        Form::Agent(variable) => write!(f, "agent({}, {})", parts[0], Foreign(variable)),
    }
}

/// A part of an entity as it is in one instance, whose arguments come second.
pub struct Applied<'a, T>(pub &'a T, pub &'a [Value]);

impl<T> Applied<'_, T> {
    fn all(&self, exprs: &[Expr]) -> Vec<Expr> {
        exprs
            .iter()
            .map(|expr| expr.with_arguments(self.1))
            .collect()
    }
}

impl Display for Applied<'_, Action> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Applied(action, arguments) = *self;
        action.guard.with_arguments(arguments).fmt(f)?;
        if let Some(message) = &action.message {
            write!(f, " print({})", Listed(&self.all(message), ", "))?;
        }
        let commands = action.commands.iter();
        let orders: Vec<_> = commands
            .map(|command| Applied(&command.order, arguments))
            .collect();
        match orders.is_empty() {
            true => Ok(()),
            false => write!(f, " -> {}", Listed(&orders, "; ")),
        }
    }
}

impl Display for Applied<'_, Order> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let one = |expr: &Expr| expr.with_arguments(self.1);
        let group = |exprs: &[Expr]| format!("({})", Listed(&self.all(exprs), ", "));
        let instance =
            |instance: &Reference| format!("{}{}", instance.name, group(&instance.subscripts));
        match self.0 {
            Order::Define(assignment) => {
                let Reference {
                    name,
                    subscripts,
                    dialect,
                } = &assignment.variable;
                let form = Form::Subscripted(name.clone(), *dialect);
                let variable = one(&Expr::Compound(form, subscripts.clone()));
                match (dialect, &assignment.formula) {
                    (Dialect::Yung, Expr::Compound(Form::Now, value)) => {
                        write!(f, "{variable} = {}", one(&value[0]))
                    }
                    (_, value @ Expr::Constant(_)) => write!(f, "{variable} = {value}"),
                    (_, formula) => write!(f, "{variable} {} {}", dialect.defines(), one(formula)),
                }
            }
            Order::Instantiate(made, passed) if passed.is_empty() => f.write_str(&instance(made)),
            Order::Instantiate(made, passed) => write!(f, "{}{}", instance(made), group(passed)),
            Order::Delete(deleted) => write!(f, "delete {}", instance(deleted)),
            Order::Stop => f.write_str("stop"),
            Order::StopIf(Expr::Compound(Form::Now, value)) => {
                write!(f, "stopClock = {}", one(&value[0]))
            }
            Order::StopIf(condition) => write!(f, "stopClock = {}", one(condition)),
            Order::Out(fields) => tuple(f, "out tuple", &self.all(fields)),
            Order::Remove(fields) => tuple(f, "rm tuple", &self.all(fields)),
            Order::Raise {
                signal,
                argument,
                to,
            } => {
                write!(
                    f,
                    "raise {}({}) to {}",
                    Leading(signal),
                    one(argument),
                    one(to)
                )
            }
        }
    }
}
