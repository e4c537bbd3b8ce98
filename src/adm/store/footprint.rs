//! The memory that one version of a store takes beside another, for history's budget.
//!
//! The versions of a persistent map share the entries that have not changed, so those are
//! known by their addresses.

use std::ptr;
use std::sync::Arc;

use basement_vm::machine::footprint;

use super::{ActionId, Definition, Guard, Instance, Store, Variable};
use crate::{Expr, Key, Value};

/// What a persistent map takes for an entry, beside the entry itself: a node, and a share of
/// those above it.
const NODE_BYTES: usize = 96;

/// An entry of a few words in one of the indexes.
const INDEX_BYTES: usize = NODE_BYTES + 32;

impl Store {
    /// That leaves out the entities, which the edits that described them hold too.
    pub fn bytes_apart_from(&self, other: &Store) -> usize {
        let variables = self.variables.iter();
        let variables = variables.map(|(key, own)| own.bytes_apart_from(other.variables.get(key)));
        let guards = self.guards.iter();
        let guards = guards.map(|(id, own)| own.bytes_apart_from(other.guards.get(id)));
        let is_shared = |own: &Arc<Instance>| {
            other
                .instance(&own.key)
                .is_some_and(|it| Arc::ptr_eq(it, own))
        };
        let instances = self.instances().filter(|own| !is_shared(own)).map(|own| {
            let lists = footprint::vec(&own.arguments) + footprint::vec(&own.variables);
            footprint::arc::<Instance>() + Key::BYTES + lists + 3 * INDEX_BYTES
        });
        variables.chain(guards).chain(instances).sum()
    }
}

impl Variable {
    fn bytes_apart_from(&self, other: Option<&Variable>) -> usize {
        if other.is_some_and(|other| ptr::eq(self, other)) {
            return 0;
        }
        let mut bytes =
            NODE_BYTES + footprint::arc::<(Key, Variable)>() + footprint::slice(&self.reads);
        if let Ok(value) = &self.value {
            bytes += value.bytes_apart_from(other.and_then(|other| other.value.as_ref().ok()));
        }
        if !other.is_some_and(|other| Arc::ptr_eq(&self.definition, &other.definition)) {
            let Definition {
                formula, sources, ..
            } = &*self.definition;
            let links = footprint::vec(sources) + 2 * INDEX_BYTES * sources.len();
            bytes += footprint::arc::<Definition>() + Key::BYTES + formula_bytes(formula) + links;
        }
        bytes + other.map_or(INDEX_BYTES, |_| 0)
    }
}

impl Guard {
    fn bytes_apart_from(&self, other: Option<&Guard>) -> usize {
        if other.is_some_and(|other| ptr::eq(self, other)) {
            return 0;
        }
        let entry =
            NODE_BYTES + footprint::arc::<(ActionId, Guard)>() + footprint::slice(&self.reads);
        let links = 2 * INDEX_BYTES * self.reads.len();
        entry
            + other.map_or_else(
                || footprint::arc::<Expr>() + formula_bytes(&self.formula) + links,
                |_| 0,
            )
    }
}

/// A constant is left out, since it is counted as the variable's value.
fn formula_bytes(formula: &Expr) -> usize {
    match formula {
        Expr::Variable(_) => Key::BYTES,
        Expr::Compound(_, parts) => {
            footprint::vec(parts) + parts.iter().map(formula_bytes).sum::<usize>()
        }
        _ => 0,
    }
}

impl Value {
    pub fn bytes_apart_from(&self, other: Option<&Value>) -> usize {
        match (self, other) {
            (Value::Text(own), Some(Value::Text(other))) if Arc::ptr_eq(own, other) => 0,
            (Value::Text(text), _) => footprint::name(text),
            (Value::List(own), Some(Value::List(other))) => own.bytes_apart_from(Some(other)),
            (Value::List(own), _) => own.bytes_apart_from(None),
            (Value::Truth(_) | Value::Integer(_) | Value::Float(_), _) => 0,
        }
    }
}
