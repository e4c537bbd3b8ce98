//! Keeping definitions true, by propagating changes.
//!
//! A change makes its readers stale. They are evaluated one at a time, lowest rank first.
//! The change stops at a reader whose value comes out the same.

use super::{ActionId, Reader, Set, Source, Store};
use crate::evaluate::Scope;
use crate::probe::NodeView;
use crate::value::{Evaluated, NoValue};
use crate::{Key, Value, limits};

/// The effort of the bookkeeping for one variable or guard.
pub const PART_EFFORT: usize = 64;

/// A formula that names more variables than this is not evaluated for each statement.
const WIDE: usize = 64;

pub(super) fn weight(value: &Evaluated) -> usize {
    value.as_ref().map_or(0, Value::size)
}

impl Store {
    /// Evaluates one stale variable or guard, and says what effort that took.
    /// None means that all are up to date.
    pub fn refresh(&mut self) -> Option<usize> {
        if self.has_postponed() {
            for key in &std::mem::take(&mut self.postponed) {
                let variable = self.variables.get(key);
                self.stale_variables
                    .extend(variable.map(|it| (it.rank, key.clone())));
            }
        }
        self.refresh_next()
    }

    /// Like [`Store::refresh`], but it postpones a wide formula.
    fn refresh_roughly(&mut self) -> Option<usize> {
        let next = self
            .stale_variables
            .first()
            .and_then(|(_, key)| self.variables.get(key));
        if next.is_none_or(|next| next.definition.sources.len() <= WIDE) {
            return self.refresh_next();
        }
        self.postponed
            .insert_mut(self.stale_variables.pop_first()?.1);
        Some(PART_EFFORT)
    }

    pub fn has_postponed(&self) -> bool {
        !self.postponed.is_empty()
    }

    fn refresh_next(&mut self) -> Option<usize> {
        let effort = match self.stale_variables.pop_first() {
            Some((_, key)) => self.refresh_variable(key),
            None => {
                let action = self.stale_guards.pop_first()?;
                self.refresh_guard(action)
            }
        };
        Some(PART_EFFORT + effort)
    }

    /// Brings everything up to date, and returns false if that takes more than `budget`.
    /// Without a view of the node, the samples stay as they are.
    pub fn catch_up(&mut self, view: Option<&dyn NodeView>, budget: usize) -> bool {
        self.repeat(Store::refresh, view, budget)
    }

    /// Like [`Store::catch_up`], but it leaves wide formulas for later, and so what depends on them.
    /// That way n statements can set the terms of a sum without adding them up n times.
    pub fn catch_up_roughly(&mut self, view: &dyn NodeView) {
        self.repeat(Store::refresh_roughly, Some(view), limits::PROMPT_EFFORT);
    }

    fn repeat(
        &mut self,
        refresh: fn(&mut Store) -> Option<usize>,
        view: Option<&dyn NodeView>,
        budget: usize,
    ) -> bool {
        let mut effort = 0;
        while effort < budget {
            match refresh(self) {
                Some(more) => effort += more,
                None if view.is_some_and(|view| self.resample(view, &mut effort)) => {}
                None => return true,
            }
        }
        false
    }

    fn refresh_variable(&mut self, key: Key) -> usize {
        let Some(variable) = self.variables.get(&key) else {
            return 0;
        };
        let mut scope = Scope::new(self, key.number());
        let mut value = scope.value(&variable.definition.formula);
        let others = self.weight - weight(&variable.value);
        if others + weight(&value) > limits::ALL_VALUES_SIZE {
            let most = limits::ALL_VALUES_SIZE;
            value = Err(NoValue::failed(format!(
                "a model's values hold at most {most} items and bytes"
            )));
        }
        let Scope {
            mut reads, effort, ..
        } = scope;
        reads.retain(|source| !matches!(source, Source::Variable(_)));

        let reader = Reader::Variable(variable.serial, key.clone());
        let mut sources = variable.definition.sources.iter();
        let has_error = sources.any(|source| !self.variables.contains_key(source));
        let has_changed = value != variable.value;
        let old_reads = variable.reads.clone();
        self.resubscribe(&reader, old_reads, &reads);
        self.note_error(reader, has_error);
        self.weight = others + weight(&value);
        if let Some(variable) = self.variables.get_mut(&key) {
            (variable.value, variable.reads) = (value, reads);
        }
        if has_changed {
            self.invalidate(&Source::Variable(key));
        }
        effort
    }

    fn refresh_guard(&mut self, id: ActionId) -> usize {
        let guard = &self.guards[&id];
        let mut scope = Scope::new(self, guard.instance.stream(id.index));
        let value = scope
            .value(&guard.formula)
            .and_then(|value| value.to_truth());
        let Scope { reads, effort, .. } = scope;
        if value == guard.value && reads == guard.reads {
            return effort;
        }

        let old_reads = guard.reads.clone();
        self.resubscribe(&Reader::Guard(id), old_reads, &reads);
        self.note_error(Reader::Guard(id), value.is_err());
        if value == Ok(true) {
            self.holding.insert_mut(id);
        } else {
            self.holding.remove_mut(&id);
        }
        if let Some(guard) = self.guards.get_mut(&id) {
            (guard.value, guard.reads) = (value, reads);
        }
        effort
    }

    /// Makes the readers of a source stale.
    pub(super) fn invalidate(&mut self, source: &Source) {
        for reader in self.readers.get(source).into_iter().flatten() {
            match reader {
                Reader::Variable(_, key) => self
                    .stale_variables
                    .insert((self.variables[key].rank, key.clone())),
                Reader::Guard(id) => self.stale_guards.insert(*id),
            };
        }
    }

    pub(super) fn subscribe(&mut self, source: Source, reader: Reader) {
        if let Some(readers) = self.readers.get_mut(&source) {
            return readers.insert_mut(reader);
        }
        if let Source::Probe(probe) = &source {
            self.samples.review(probe);
        }
        self.readers.insert_mut(source, Set::from_iter([reader]));
    }

    fn unsubscribe(&mut self, source: &Source, reader: &Reader) {
        if let Some(readers) = self.readers.get_mut(source)
            && readers.remove_mut(reader)
            && readers.is_empty()
        {
            self.readers.remove_mut(source);
            if let Source::Probe(probe) = source {
                self.samples.review(probe);
            }
        }
    }

    fn resubscribe(&mut self, reader: &Reader, old: Vec<Source>, new: &[Source]) {
        if old != new {
            old.iter()
                .for_each(|source| self.unsubscribe(source, reader));
            new.iter()
                .for_each(|source| self.subscribe(source.clone(), reader.clone()));
        }
    }

    /// Unsubscribes a reader from these sources, and clears its error.
    pub(super) fn withdraw(&mut self, reader: &Reader, sources: impl IntoIterator<Item = Source>) {
        for source in sources {
            self.unsubscribe(&source, reader);
        }
        self.note_error(reader.clone(), false);
    }

    fn note_error(&mut self, reader: Reader, has_error: bool) {
        if has_error == self.in_error.contains(&reader) {
            return;
        }
        if has_error {
            self.in_error.insert_mut(reader.clone());
            self.unreported.insert_mut(reader);
        } else {
            self.in_error.remove_mut(&reader);
            self.unreported.remove_mut(&reader);
        }
    }

    /// The readers whose errors are new since the last call, or with `all` every one in
    /// error.
    pub fn take_errors(&mut self, all: bool) -> Vec<Reader> {
        let unreported = std::mem::take(&mut self.unreported);
        let errors = if all { &self.in_error } else { &unreported };
        errors.iter().cloned().collect()
    }
}
