//! Interference: two command lists that touch the same variable or instance.
//!
//! A redefinition claims its variable. An instantiation or deletion claims its
//! instance, and every variable of that. Lists whose claims are apart can be carried
//! out in any order, which is what makes them parallel.

use rustc_hash::FxHashMap;

use super::{Change, Effect, Fatal, fatal};
use crate::{Key, Store};

/// The first change in the run set to touch each variable and each instance.
#[derive(Clone, Debug, Default)]
pub struct Claims {
    variables: FxHashMap<Key, usize>,
    instances: FxHashMap<Key, usize>,
}

impl Claims {
    /// Enters the claims of the change that has just joined the run set.
    pub fn add_last(&mut self, run_set: &[Change], store: &Store) -> Result<(), Fatal> {
        let last = run_set.len() - 1;
        let change = &run_set[last];
        let rival = |claims: &mut FxHashMap<Key, usize>, key: &Key| {
            let first = &run_set[*claims.entry(key.clone()).or_insert(last)];
            (first.author.action() != change.author.action()).then_some(first)
        };
        let instance = match &change.effect {
            Effect::Instantiate(instance, _) => Some(&instance.key),
            Effect::Delete(key, _) => Some(key),
            _ => None,
        };
        if let Some(first) = instance.and_then(|key| rival(&mut self.instances, key)) {
            return Err(interference(first, change, None));
        }
        for key in change.variables(store) {
            if let Some(first) = rival(&mut self.variables, key) {
                return Err(interference(first, change, Some(key)));
            }
        }
        Ok(())
    }
}

impl Change {
    /// The variables that it redefines, makes or removes.
    pub(super) fn variables<'a>(&'a self, store: &'a Store) -> &'a [Key] {
        match &self.effect {
            Effect::Define(definition) => std::slice::from_ref(&definition.key),
            Effect::Instantiate(instance, _) => &instance.variables,
            Effect::Delete(key, _) => store
                .instance(key)
                .map_or(&[], |instance| &instance.variables),
            _ => &[],
        }
    }

    /// What the change does, as the verb phrase of an error message.
    pub(super) fn description(&self) -> String {
        match &self.effect {
            Effect::Define(definition) => format!("redefines `{}`", definition.key),
            Effect::Instantiate(instance, _) => format!("instantiates {}", instance.title()),
            Effect::Delete(_, title) => format!("deletes {title}"),
            _ => "acts".to_owned(),
        }
    }
}

fn interference(first: &Change, second: &Change, variable: Option<&Key>) -> Fatal {
    let clause = |change: &Change| match (&change.effect, variable) {
        (Effect::Define(_), _) | (_, None) => format!("{} {}", change.author, change.description()),
        (_, Some(key)) => format!(
            "{} {}, which owns `{key}`",
            change.author,
            change.description()
        ),
    };
    let message = format!("interference: {} while {}", clause(first), clause(second));
    fatal(message, second.span)
}
