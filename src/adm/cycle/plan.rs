//! Loading the run set: evaluating messages and commands in the state before the cycle.

use std::sync::Arc;

use basement_vm::machine::{Pattern, Pid, Signal};
use basement_vm::source::{Span, Symbol, did_you_mean};

use super::{Author, Before, Change, Cycle, Effect, Fatal, fatal, too_large};
use crate::evaluate::Scope;
use crate::store::{ActionId, PART_EFFORT};
use crate::syntax::{Assignment, Command, Order, Reference};
use crate::value::{Evaluated, Listed, NoValue};
use crate::{Definition, Entity, Expr, Instance, Key, Value, limits};

impl<'a> Before<'a> {
    pub fn scope(self, stream: u64) -> Scope<'a> {
        let mut scope = Scope::new(self.store, stream);
        scope.view = Some(self.view);
        scope
    }

    /// The line that `print` makes of its items.
    pub fn message(self, items: &[Expr], scope: &mut Scope<'_>) -> Evaluated<String> {
        let mut line = String::new();
        for value in scope.values(items)? {
            line += &value
                .symbol(&self.library.symbols)
                .unwrap_or_else(|| value.plain());
        }
        if !line.ends_with('\n') {
            line.push('\n');
        }
        Ok(line)
    }

    /// Says that something, such as "its message", has no value, and why.
    pub fn cannot_evaluate(
        self,
        author: &Author,
        what: &str,
        reason: &NoValue,
        span: Span,
    ) -> Fatal {
        let cause = self.store.explain(reason, self.library);
        match author {
            Author::Programmer => fatal(format!("this cannot be evaluated: {cause}"), span),
            _ => fatal(format!("{author} cannot evaluate {what}: {cause}"), span),
        }
    }
}

impl Cycle {
    pub(super) fn choose(&mut self, id: ActionId, before: Before<'_>) -> Result<(), Fatal> {
        let (guard, author) = (before.store.guard(id), Author::of(id, before.store));
        let action = guard.action(id);
        let mut scope = before.scope(!guard.instance.stream(id.index));
        scope.arguments.clone_from(&guard.instance.arguments);
        if let Some(items) = &action.message {
            let line = before.message(items, &mut scope);
            let line = line.map_err(|reason| {
                before.cannot_evaluate(&author, "its message", &reason, action.span)
            })?;
            self.grow(line.len() / limits::PART_SIZE, &author, action.span)?;
            self.printed += &line;
        }
        for command in &action.commands {
            self.plan(command, &author, &mut scope, before)?;
        }
        self.effort += scope.effort;
        Ok(())
    }

    fn grow(&mut self, parts: usize, author: &Author, span: Span) -> Result<(), Fatal> {
        self.parts += parts;
        match self.parts > limits::PARTS {
            true => Err(too_large(author, "the run set", span)),
            false => Ok(()),
        }
    }

    pub(super) fn plan(
        &mut self,
        command: &Command,
        author: &Author,
        scope: &mut Scope<'_>,
        before: Before<'_>,
    ) -> Result<(), Fatal> {
        let span = command.span;
        let effect = match effect(&command.order, scope, before) {
            Ok(Some(effect)) => effect,
            Ok(None) => return Ok(()),
            Err(Rejection::NoValue(what, reason)) => {
                return Err(before.cannot_evaluate(author, what, &reason, span));
            }
            Err(Rejection::Invalid(description, help)) => {
                let mut flaw = fatal(format!("{author} {description}"), span);
                flaw.help = help;
                self.flaw.get_or_insert(flaw);
                return Ok(());
            }
        };
        let change = Change {
            author: author.clone(),
            effect,
            span,
        };
        let parts = change.effect.parts();
        self.effort += PART_EFFORT * parts;
        self.grow(parts, author, span)?;
        self.run_set.push(change);
        if let Err(interference) = self.claims.add_last(&self.run_set, before.store) {
            self.flaw.get_or_insert(interference);
        }
        Ok(())
    }
}

/// Why a command cannot join the run set.
enum Rejection {
    /// This part of the command cannot be evaluated.
    NoValue(&'static str, NoValue),
    /// What is wrong with the command, and a hint.
    Invalid(String, Option<String>),
}

impl From<NoValue> for Rejection {
    fn from(reason: NoValue) -> Rejection {
        Rejection::NoValue("a command", reason)
    }
}

fn in_parameter(reason: NoValue) -> Rejection {
    Rejection::NoValue("a parameter", reason)
}

fn effect(
    order: &Order,
    scope: &mut Scope<'_>,
    before: Before<'_>,
) -> Result<Option<Effect>, Rejection> {
    Ok(Some(match order {
        Order::Define(assignment) => Effect::Define(definition(assignment, scope)?),
        Order::Instantiate(instance, passed) => {
            let entity = described(instance, passed, before)?;
            let mut arguments = scope.values(&instance.subscripts).map_err(in_parameter)?;
            arguments.extend(scope.values(passed).map_err(in_parameter)?);
            instantiate(entity, arguments, scope)?
        }
        Order::Delete(Reference {
            name,
            subscripts,
            dialect,
        }) => {
            let arguments = scope.values(subscripts).map_err(in_parameter)?;
            let title = format!("{name}({})", Listed(&arguments, ", "));
            Effect::Delete(Key::new(name, &arguments, *dialect), title)
        }
        Order::StopIf(condition) if !scope.value(condition)?.to_truth()? => return Ok(None),
        Order::Stop | Order::StopIf(_) => Effect::Stop,
        Order::Out(fields) => Effect::Out(scope.fields(fields)?.into_iter().flatten().collect()),
        Order::Remove(fields) => {
            let pattern = Pattern::new(scope.fields(fields)?);
            Effect::Remove(pattern.map_err(|fault| NoValue::failed(fault.to_string()))?)
        }
        Order::Raise {
            signal,
            argument,
            to,
        } => {
            let (name, argument) = (Symbol(scope.cell(signal)?), scope.cell(argument)?);
            Effect::Raise(
                Pid(scope.value(to)?.to_integer()?),
                Signal { name, argument },
            )
        }
    }))
}

fn definition(
    assignment: &Assignment,
    scope: &mut Scope<'_>,
) -> Result<Arc<Definition>, Rejection> {
    let Assignment {
        variable,
        formula,
        span,
    } = assignment;
    let key = scope.key(variable).map_err(in_parameter)?;
    let definition = Definition::new(key, scope.bind(formula)?, variable.dialect, *span);
    Ok(Arc::new(definition))
}

/// The entity that an instantiation names, if it takes these parameters.
fn described<'a>(
    instance: &Reference,
    passed: &[Expr],
    before: Before<'a>,
) -> Result<&'a Arc<Entity>, Rejection> {
    let name = &instance.name;
    let Some(entity) = before.store.entity(name) else {
        let help = did_you_mean(name, before.store.entities().map(|entity| &*entity.name));
        return Err(Rejection::Invalid(
            format!("instantiates `{name}`, but there is no such entity"),
            help,
        ));
    };
    let (identifying, others) = entity.parameters.split_at(entity.identifying);
    if (instance.subscripts.len(), passed.len()) == (identifying.len(), others.len()) {
        return Ok(entity);
    }
    let mut header = format!("{name}({})", Listed(identifying, ", "));
    if !others.is_empty() {
        header += &format!("({})", Listed(others, ", "));
    }
    Err(Rejection::Invalid(
        format!("instantiates `{header}` with the wrong number of parameters"),
        None,
    ))
}

fn instantiate(
    entity: &Arc<Entity>,
    arguments: Vec<Value>,
    scope: &mut Scope<'_>,
) -> Result<Effect, Rejection> {
    let evaluates = entity
        .definitions
        .iter()
        .any(|assignment| assignment.formula.has_bars());
    let outer = std::mem::replace(&mut scope.arguments, arguments);
    let definitions = entity.definitions.iter().map(|assignment| {
        let definition = definition(assignment, scope)?;
        // Between bars, a definition sees the variables above it.
        if evaluates {
            let value = scope.value(&definition.formula);
            scope.fresh.insert(definition.key.clone(), value);
        }
        Ok(definition)
    });
    let definitions: Result<Vec<_>, Rejection> = definitions.collect();
    let arguments = std::mem::replace(&mut scope.arguments, outer);
    scope.fresh.clear();

    let definitions = definitions?;
    let variables = definitions
        .iter()
        .map(|definition| definition.key.clone())
        .collect();
    let instance = Instance::new(entity.clone(), arguments, variables);
    Ok(Effect::Instantiate(Arc::new(instance), definitions))
}
