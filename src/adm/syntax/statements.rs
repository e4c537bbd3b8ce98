//! Reading what is typed at the prompt, or stands at the top of a file.

use std::sync::Arc;

use basement_notation::scanner::Scan;
use basement_vm::machine::{Tick, milliseconds};
use basement_vm::source::{Name, did_you_mean};

use super::{Command, Entity, Expr, Order, Parser, Reference};
use crate::Value;

#[derive(Debug)]
pub enum Statement {
    Ask(Question),
    /// Turn to the model with this name.
    Model(Name),
    Reset,
    Entity(Arc<Entity>),
    Command(Command),
    /// Remove a variable that no instance owns.
    Forget(Reference),
    Set(Control),
    /// One of `am`'s flags. It is a `Set` for this model and for later ones.
    Flag(Control),
    Start,
    Continue,
    Step(u64),
    /// Go on in the background.
    Run,
}

/// A statement that changes nothing.
#[derive(Debug)]
pub enum Question {
    Status,
    List(Listing),
    LoadRunSet,
    Value(Expr),
    Print(Vec<Expr>),
}

#[derive(Clone, Copy, Debug)]
pub enum Listing {
    Entities,
    Definitions,
    Actions,
    Instances,
    RunSet,
}

const LISTINGS: [(&str, Listing); 5] = [
    ("en", Listing::Entities),
    ("ds", Listing::Definitions),
    ("as", Listing::Actions),
    ("in", Listing::Instances),
    ("runset", Listing::RunSet),
];

/// A new value for a control variable.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    Nflag(bool),
    Aflag(bool),
    Silent(bool),
    Iterations(u64),
    Pause(Tick),
    StopTime(Option<u64>),
}

pub const CONTROLS: [&str; 6] = [
    "nflag",
    "aflag",
    "silent",
    "iterations",
    "pause",
    "stopTime",
];

/// Yung's dialect assigns to these without `set`.
const CLOCK_VARIABLES: [&str; 4] = ["stopTime", "Pause", "Silent", "startClock"];

const KEYWORDS: [&str; 14] = [
    "entity", "define", "delete", "forget", "model", "reset", "set", "start", "cont", "step",
    "run", "stop", "status", "load",
];

impl Parser<'_> {
    pub fn statement(&mut self) -> Scan<Statement> {
        let start = self.scanner.position();
        let statement = if let Some(question) = self.question()? {
            Statement::Ask(question)
        } else if let Some(statement) = self.steering()? {
            statement
        } else if self.eat_before_name("entity") {
            Statement::Entity(Arc::new(self.entity(start)?))
        } else if self.eat_before_name("model") {
            Statement::Model(self.name("the model's name")?)
        } else if self.eat_before_name("forget") {
            Statement::Forget(self.variable("a variable")?)
        } else if self.eat_before_name("define") {
            let order = Order::Define(self.assignment("a variable")?);
            let span = self.scanner.span_from(start);
            Statement::Command(Command { order, span })
        } else {
            self.refuse_stray_word()?;
            Statement::Command(self.command()?)
        };
        // A formula may go on over lines, so only a semicolon can end it.
        match &statement {
            Statement::Command(Command {
                order: Order::Define(_),
                ..
            }) => self.scanner.expect(";")?,
            _ => drop(self.scanner.eat(";")),
        }
        Ok(statement)
    }

    /// Catches a mistyped keyword, or a line of Forth, before it is taken for a variable.
    fn refuse_stray_word(&mut self) -> Scan<()> {
        let (start, mut ahead) = (self.scanner.position(), self.scanner);
        let word = ahead
            .identifier()
            .unwrap_or_else(|| ahead.take_while(|c| !c.is_whitespace()).unwrap_or_default());
        let is_command = word.is_empty()
            || ["delete", "out", "rm", "raise", "stop"].contains(&word)
            || (word.starts_with(char::is_alphabetic)
                && ["=", "is", "(", "[", "{"]
                    .iter()
                    .any(|mark| ahead.sees(mark)));
        if is_command {
            return Ok(());
        }
        self.scanner = ahead;
        let help = did_you_mean(word, KEYWORDS);
        let help = help.unwrap_or_else(|| {
            "`?(x)` shows a variable, and `%forth` goes back to Forth".to_owned()
        });
        Err(self.error(
            start,
            format!("no statement begins with `{word}`"),
            Some(help),
        ))
    }

    fn question(&mut self) -> Scan<Option<Question>> {
        Ok(Some(if self.scanner.eat("?") {
            self.scanner.expect("(")?;
            let asked = self.expression()?;
            self.scanner.expect(")")?;
            Question::Value(asked)
        } else if let Some(message) = self.message()? {
            Question::Print(message)
        } else if self.eat_alone("status") {
            Question::Status
        } else if self.eat_before_name("load") {
            self.scanner.expect("runset")?;
            Question::LoadRunSet
        } else if self.eat_before_name("l") {
            let listing = LISTINGS
                .into_iter()
                .find(|(name, _)| self.scanner.eat(name));
            let unknown = || self.scanner.expected("`en`, `ds`, `as`, `in` or `runset`");
            Question::List(listing.ok_or_else(unknown)?.1)
        } else {
            return Ok(None);
        }))
    }

    /// A statement about how the model runs.
    fn steering(&mut self) -> Scan<Option<Statement>> {
        let is_clock = self.is_yung() && CLOCK_VARIABLES.iter().any(|name| self.scanner.sees(name));
        Ok(Some(if is_clock || self.eat_before_name("set") {
            self.setting()?
        } else if let Some(control) = self.flag_of_am()? {
            Statement::Flag(control)
        } else if self.eat_alone("start") {
            Statement::Start
        } else if self.eat_alone("cont") {
            Statement::Continue
        } else if self.eat_alone("run") {
            Statement::Run
        } else if self.eat_alone("reset") {
            Statement::Reset
        } else if self.eat_alone("step") {
            let is_counted = !self.scanner.at_line_end()
                && self.scanner.peek().is_some_and(|c| c.is_ascii_digit());
            Statement::Step(if is_counted { self.count()? } else { 1 })
        } else {
            return Ok(None);
        }))
    }

    /// `-n`, `-a`, `-s` or `-i12`, as on the command line of Slade's `am`.
    fn flag_of_am(&mut self) -> Scan<Option<Control>> {
        let switches = [
            ("-n", Control::Nflag(false)),
            ("-a", Control::Aflag(false)),
            ("-s", Control::Silent(true)),
        ];
        if let Some((_, control)) = switches
            .into_iter()
            .find(|(flag, _)| self.scanner.eat(flag))
        {
            return Ok(Some(control));
        }
        if !self.scanner.rest().starts_with("-i") {
            return Ok(None);
        }
        self.scanner.advance("-i".len());
        Ok(Some(Control::Iterations(self.count()?)))
    }

    fn setting(&mut self) -> Scan<Statement> {
        let start = self.scanner.position();
        let name = self.name("a control variable")?;
        if !CONTROLS.contains(&&*name) && !CLOCK_VARIABLES.contains(&&*name) {
            let help =
                did_you_mean(&name, CONTROLS).unwrap_or_else(|| "`status` lists them".to_owned());
            return Err(self.error(
                start,
                format!("there is no control variable `{name}`"),
                Some(help),
            ));
        }
        self.scanner.expect("=")?;
        Ok(Statement::Set(match &*name {
            "nflag" => Control::Nflag(self.flag()?),
            "aflag" => Control::Aflag(self.flag()?),
            "silent" | "Silent" => Control::Silent(self.flag()?),
            "iterations" => Control::Iterations(self.count()?),
            "stopTime" => {
                let is_negative = self.scanner.eat("-");
                Control::StopTime(Some(self.count()?).filter(|_| !is_negative))
            }
            "pause" | "Pause" => {
                let delay = milliseconds(self.count()? as i64);
                Control::Pause(delay.map_err(|fault| self.error(start, fault.to_string(), None))?)
            }
            _ if self.flag()? => return Ok(Statement::Continue),
            _ => {
                let (order, span) = (Order::Stop, self.scanner.span_from(start));
                return Ok(Statement::Command(Command { order, span }));
            }
        }))
    }

    fn flag(&mut self) -> Scan<bool> {
        let before = self.scanner;
        let flag = self.literal()?.and_then(|value| value.to_truth().ok());
        flag.ok_or_else(|| before.expected("`true` or `false`"))
    }

    fn count(&mut self) -> Scan<u64> {
        let before = self.scanner;
        match self.literal()? {
            Some(Value::Integer(count)) => Ok(count.unsigned_abs()),
            _ => Err(before.expected("a whole number from 0 up")),
        }
    }
}
