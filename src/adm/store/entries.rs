//! What is put into a store, and never changes there: definitions and instances.

use std::fmt;
use std::sync::Arc;

use basement_vm::source::Span;

use crate::value::Listed;
use crate::{Dialect, Entity, Expr, Key, Value, limits};

#[derive(Debug)]
pub struct Definition {
    pub key: Key,
    pub formula: Expr,
    /// The variables that the formula names.
    pub sources: Vec<Key>,
    pub dialect: Dialect,
    pub span: Span,
}

impl Definition {
    pub fn new(key: Key, formula: Expr, dialect: Dialect, span: Span) -> Definition {
        let sources = formula.variables();
        Definition {
            key,
            formula,
            sources,
            dialect,
            span,
        }
    }

    pub fn parts(&self) -> usize {
        1 + (self.key.flat().len() + self.formula.size()) / limits::PART_SIZE
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_value = matches!(self.formula, Expr::Constant(_) | Expr::Undefined);
        let sign = if is_value {
            "="
        } else {
            self.dialect.defines()
        };
        write!(f, "{} {sign} {}", self.key, self.formula)
    }
}

#[derive(Debug)]
pub struct Instance {
    pub key: Key,
    /// The description that it was made from, which may since have been replaced.
    pub entity: Arc<Entity>,
    pub arguments: Vec<Value>,
    pub variables: Vec<Key>,
}

impl Instance {
    /// The arguments have to be as many as the entity's parameters.
    pub fn new(entity: Arc<Entity>, arguments: Vec<Value>, variables: Vec<Key>) -> Instance {
        let key = Key::new(
            &entity.name,
            &arguments[..entity.identifying],
            entity.dialect,
        );
        Instance {
            key,
            entity,
            arguments,
            variables,
        }
    }

    /// The parts that the instance and its actions count as. Its variables count separately.
    pub fn parts(&self) -> usize {
        let arguments: usize = self
            .arguments
            .iter()
            .map(|argument| 1 + argument.size())
            .sum();
        let guards: usize = self
            .entity
            .actions
            .iter()
            .map(|action| action.guard.size())
            .sum();
        1 + self.entity.actions.len() + (arguments + guards) / limits::PART_SIZE
    }

    /// The entity's name with the identifying arguments, as `delete` takes them.
    pub fn title(&self) -> String {
        let identifying = &self.arguments[..self.entity.identifying];
        format!("{}({})", self.entity.name, Listed(identifying, ", "))
    }

    /// The stream of random numbers for an action's guard. The action's commands use its
    /// bitwise complement.
    pub fn stream(&self, action: usize) -> u64 {
        self.key.number() ^ (action as u64 + 1) << 46
    }
}

/// An instance is shown as the command that makes it.
impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.arguments[self.entity.identifying..] {
            [] => f.write_str(&self.title()),
            passed => write!(f, "{}({})", self.title(), Listed(passed, ", ")),
        }
    }
}
