//! A model for the debugger and the screen. However large it is, these stay small.

use basement_notation::wording::{clipped, counted, the_rest};
use basement_vm::machine::Library;
use basement_vm::node::{Panel, PanelRow};

use super::listings::commented;
use super::shown;
use crate::cycle::{Author, Cycle};
use crate::store::{ActionId, Reader, Source, Variable};
use crate::{Expr, Model, Store};

const ROWS: usize = 40;
const GUARDS_EXPLAINED: usize = 12;
/// The sources or readers that one row names.
const NAMES: usize = 4;
/// The characters of a value, and of anything longer.
const VALUE_WIDTH: usize = 24;
const TEXT_WIDTH: usize = 160;
/// The effort that drawing may spend on values that the process has yet to bring up to date.
const LOOK_EFFORT: usize = 1 << 18;

/// The first few of some names.
fn few(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<String> = names.take(NAMES + 1).collect();
    if let Some(extra) = names.get_mut(NAMES) {
        *extra = "...".to_owned();
    }
    names.join(", ")
}

fn panel(title: String, rows: impl IntoIterator<Item = (String, bool)>, total: usize) -> Panel {
    let row = |(text, lit)| PanelRow {
        text: clipped(text, TEXT_WIDTH),
        lit,
    };
    let mut rows: Vec<PanelRow> = rows.into_iter().map(row).collect();
    rows.extend(the_rest(rows.len(), total).map(|rest| row((rest, false))));
    Panel { title, rows }
}

impl Model {
    fn current_store(&self) -> Store {
        let mut store = self.store.clone();
        store.catch_up(None, LOOK_EFFORT);
        store
    }

    pub(crate) fn views(&self, library: &Library) -> Vec<Panel> {
        let store = self.current_store();
        let run_set = self.cycle.as_ref().map(|cycle| run_set(cycle, library));
        let panels = [definitions(&store, library), actions(&store)]
            .into_iter()
            .chain(run_set);
        let mut panels: Vec<Panel> = panels.filter(|panel| !panel.rows.is_empty()).collect();
        panels.push(Panel {
            title: self.state(),
            rows: Vec::new(),
        });
        panels
    }

    /// Its state, and each guard with the values that have decided it.
    pub(crate) fn reasons(&self, library: &Library) -> Vec<String> {
        let store = self.current_store();
        let mut reasons = vec![format!("it is {}", self.state())];
        for id in notable_actions(&store, GUARDS_EXPLAINED) {
            let (guard, verdict) = (store.guard(id), store.guard_verdict(id, library));
            let mut sources: Vec<&Source> = Vec::new();
            for source in guard.reads.iter().filter(|_| guard.value.is_ok()) {
                if sources.len() <= NAMES && !sources.contains(&source) {
                    sources.push(source);
                }
            }
            let readings = few(sources
                .into_iter()
                .filter_map(|source| store.reading(source, library)));
            let with = if readings.is_empty() { "" } else { ", with " };
            let formula = clipped(guard.formula().to_string(), TEXT_WIDTH);
            let readings = clipped(readings, TEXT_WIDTH);
            reasons.push(format!(
                "{}: `{formula}` is {verdict}{with}{readings}",
                Author::of(id, &store)
            ));
        }
        if let more @ 1.. = store.action_count().saturating_sub(GUARDS_EXPLAINED) {
            reasons.push(format!("`l as` lists {}", counted(more, "more action")));
        }
        reasons
    }
}

/// Some actions in their order, among them as many as possible whose guards hold.
fn notable_actions(store: &Store, most: usize) -> Vec<ActionId> {
    let others = store
        .actions()
        .filter(|&id| store.guard(id).value != Ok(true));
    let mut actions: Vec<ActionId> = store.holding().chain(others).take(most).collect();
    actions.sort_unstable();
    actions
}

/// Each variable with its value, its formula, and what depends on it.
fn definitions(store: &Store, library: &Library) -> Panel {
    let reader = |reader: &Reader| match reader {
        Reader::Variable(_, key) => key.to_string(),
        Reader::Guard(id) => store.guard(*id).instance.title(),
    };
    let row = |Variable {
                   definition, value, ..
               }: &Variable| {
        let mut text = format!(
            "{} = {}",
            definition.key,
            clipped(shown(value, library), VALUE_WIDTH)
        );
        if !matches!(definition.formula, Expr::Constant(_) | Expr::Undefined) {
            text += &format!("  <- {}", definition.formula);
        }
        let readers = store.readers(&Source::Variable(definition.key.clone()));
        let mut readers: Vec<String> = readers.take(ROWS).map(reader).collect();
        readers.dedup();
        let read_by = if readers.is_empty() { "" } else { "read by " };
        (text, format!("{read_by}{}", few(readers.into_iter())))
    };
    let rows = commented(store.variables().take(ROWS).map(row));
    let total = store.variables().len();
    panel(
        "definitions".to_owned(),
        rows.into_iter().map(|row| (row, false)),
        total,
    )
}

fn actions(store: &Store) -> Panel {
    let row = |id| {
        let guard = store.guard(id);
        let undefined = if guard.value.is_err() { " (@)" } else { "" };
        let text = format!(
            "{}{undefined}: {}",
            guard.instance.title(),
            store.action_text(id)
        );
        (text, guard.value == Ok(true))
    };
    let (holding, total) = (store.holding().len(), store.action_count());
    let title = format!("actions: {holding} of {} true", counted(total, "guard"));
    panel(
        title,
        notable_actions(store, ROWS).into_iter().map(row),
        total,
    )
}

fn run_set(cycle: &Cycle, library: &Library) -> Panel {
    let next = cycle.next_change();
    let changes = cycle
        .run_set
        .iter()
        .enumerate()
        .skip(next.unwrap_or(0) / ROWS * ROWS);
    let rows = changes.take(ROWS).map(|(index, change)| {
        (
            format!("{}: {}", change.author, change.show(library)),
            next == Some(index),
        )
    });
    panel("run set".to_owned(), rows, cycle.run_set.len())
}
