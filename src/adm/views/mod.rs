//! A model in words: its state, its errors, and why things are as they are.

mod listings;
mod panels;

use basement_notation::wording::counted;
use basement_vm::machine::Library;

use super::cycle::Author;
use super::store::{Reader, Source, Variable};
use super::syntax::Order;
use super::value::{Evaluated, NoValue};
use super::{Halt, Mode, Model, Store};

/// The errors of each class that one cycle reports. The rest are counted.
const ERRORS_REPORTED: usize = 10;

/// A value, by name if it is a symbol.
fn shown(value: &Evaluated, library: &Library) -> String {
    match value {
        Ok(value) => value
            .symbol(&library.symbols)
            .unwrap_or_else(|| value.to_string()),
        Err(_) => "@".to_owned(),
    }
}

impl Store {
    /// Why something is `@`, followed back to where that begins.
    pub fn explain(&self, reason: &NoValue, library: &Library) -> String {
        /// A chain of `@` can be as long as the model, and a listing asks for each link.
        const LINKS_FOLLOWED: usize = 100;
        let (mut reason, mut first, mut last) = (reason, None, None);
        for _ in 0..LINKS_FOLLOWED {
            let NoValue::Through(key) = reason else { break };
            let Some(Variable {
                value: Err(next), ..
            }) = self.variable(key)
            else {
                break;
            };
            (reason, first, last) = (next, first.or(Some(key)), Some(key));
        }
        let root = match (reason, last) {
            (NoValue::Undefined, None) => return "it is @".to_owned(),
            (NoValue::Undefined, Some(key)) if first == last => return format!("`{key}` is @"),
            (NoValue::Undefined, Some(key)) | (NoValue::Through(key), _) => format!("`{key}` is @"),
            (NoValue::Missing(key), _) => format!("`{key}` does not exist"),
            (NoValue::Unseen(probe), _) => probe.why_missing(library),
            (NoValue::Failed(cause), Some(key)) if first != last => format!("{cause} in `{key}`"),
            (NoValue::Failed(cause), _) => cause.to_string(),
        };
        match first {
            Some(key) => format!("`{key}` is @ ({root})"),
            None => root,
        }
    }

    /// A value, or `@` with its cause.
    pub fn verdict(&self, value: &Evaluated, library: &Library) -> String {
        match value {
            Ok(_) | Err(NoValue::Undefined) => shown(value, library),
            Err(reason) => format!("@: {}", self.explain(reason, library)),
        }
    }

    /// A source with its current value, as `x = 3`.
    fn reading(&self, source: &Source, library: &Library) -> Option<String> {
        Some(match source {
            Source::Variable(key) => {
                format!("{key} = {}", shown(&self.variable(key)?.value, library))
            }
            Source::Probe(probe) => {
                let sample = self
                    .samples
                    .get(probe)
                    .map(|cell| library.symbols.show(cell));
                format!(
                    "{} = {}",
                    probe.show(library),
                    sample.as_deref().unwrap_or("@")
                )
            }
            Source::Seed => return None,
        })
    }

    /// The dynamic actions that name an entity which has not been described.
    fn unknown_entities(&mut self) -> Vec<String> {
        let mut found = Vec::new();
        for name in &std::mem::take(&mut self.unchecked_entities) {
            let entity = &self.entities[name];
            for (action, number) in entity.actions.iter().zip(1..) {
                for command in &action.commands {
                    if let Order::Instantiate(named, _) | Order::Delete(named) = &command.order
                        && self.entity(&named.name).is_none()
                    {
                        let missing = &named.name;
                        self.unchecked_entities.insert_mut(name.clone());
                        found.push(format!("action {number} of `{name}` refers to `{missing}`, but there is no such entity"));
                    }
                }
            }
        }
        found
    }
}

impl Model {
    /// Whether it runs, and if not why.
    pub(super) fn state(&self) -> String {
        let after = counted(self.cycles, "cycle");
        match self.mode {
            _ if self.blamed.is_some() => format!("halted by a fatal error after {after}"),
            Mode::Halted(Halt::NotStarted) => "not started".to_owned(),
            Mode::Halted(Halt::Stopped) => format!("stopped after {after}"),
            Mode::Halted(Halt::NoGuardHolds) => format!("halted after {after}, as no guard holds"),
            Mode::Halted(Halt::CountReached) => format!("paused after {after}"),
            Mode::Running {
                in_background: true,
                ..
            } => format!("running in the background, after {after}"),
            Mode::Running { .. } => format!("running, after {after}"),
        }
    }

    /// The notifiable and avoidance errors (the two classes that are not fatal) that have
    /// not been reported yet.
    pub(super) fn new_errors(&mut self, library: &Library) -> Vec<String> {
        let reports_all = std::mem::take(&mut self.reports_all);
        let errors = self.store.take_errors(reports_all);
        let mut notifiable = if reports_all {
            self.store.unknown_entities()
        } else {
            Vec::new()
        };
        let store = &self.store;
        let mut avoidance = Vec::new();
        for error in errors {
            match error {
                Reader::Variable(_, key) if self.controls.nflag => {
                    let sources = store
                        .variable(&key)
                        .into_iter()
                        .flat_map(|variable| &variable.definition.sources);
                    let missing = sources.filter(|source| store.variable(source).is_none());
                    notifiable.extend(missing.map(|source| {
                        format!("`{key}` refers to `{source}`, which does not exist")
                    }));
                }
                Reader::Guard(id) if self.controls.aflag => {
                    let (author, reason) =
                        (Author::of(id, store), store.guard(id).value.as_ref().err());
                    let cause = reason
                        .map(|reason| store.explain(reason, library))
                        .unwrap_or_default();
                    avoidance.push(format!(
                        "the guard of {author} cannot be evaluated: {cause}"
                    ));
                }
                _ => {}
            }
        }
        notifiable.retain(|_| self.controls.nflag);

        let mut reported = Vec::new();
        for (class, errors) in [("notifiable", notifiable), ("avoidance", avoidance)] {
            reported.extend(
                errors
                    .iter()
                    .take(ERRORS_REPORTED)
                    .map(|error| format!("{class} error: {error}")),
            );
            if let more @ 1.. = errors.len().saturating_sub(ERRORS_REPORTED) {
                reported.push(format!(
                    "and {}",
                    counted(more, &format!("more {class} error"))
                ));
            }
        }
        reported
    }
}
