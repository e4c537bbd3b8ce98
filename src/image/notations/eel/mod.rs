//! What an image holds of Eel: the loaded clauses, each process, and what the
//! prompt would export.

mod engine;
mod process;
mod terms;

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_eel::FAMILY;
use basement_eel::knowledge::{Base, Knowledge, Shelved};
use basement_eel::prompt::Prompt;
use serde::{Deserialize, Serialize};

use super::{Restored, Saving};
use crate::flaw::{Checked, Within};
use crate::span::At;
use terms::{Functor, Operator, Predicate, Reader, Writer};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// Everywhere else an atom is its place in this list.
    atoms: Vec<String>,
    /// How many of them, from the first, came from the source.
    loaded_atoms: usize,
    operators: Vec<Operator>,
    predicates: Vec<Predicate>,
    processes: Vec<process::Process>,
    statements: Vec<(Option<Functor>, At)>,
}

pub fn save(saving: &Saving<'_>) -> Option<Section> {
    let prompt = saving.prompt::<Prompt>(FAMILY);
    let running: Vec<_> = saving.programs().collect();
    let base = Base::of(saving.library);
    if prompt.is_none() && base.is_none() && running.is_empty() {
        return None;
    }
    let shared = Knowledge::new(base.cloned().unwrap_or_default());
    let (base, mut atoms) = (&shared.base, terms::Table::default());
    let loaded_atoms = atoms.add_all(&base.names).len();
    let mut writer = Writer::new(&mut atoms, &shared);
    let (operators, predicates) = (
        writer.operators(&base.operators),
        writer.predicates(&base.predicates),
    );
    let statements = prompt.iter().flat_map(|prompt| &prompt.statements);
    let statements = statements
        .map(|&(about, span)| (about.map(|about| writer.functor(about)), span.into()))
        .collect();
    let processes = running
        .into_iter()
        .map(|(pid, running)| process::Process::save(pid, running, base, &mut atoms))
        .collect();
    Some(Section {
        atoms: atoms.names,
        loaded_atoms,
        operators,
        predicates,
        processes,
        statements,
    })
}

pub fn load(section: Section, restored: &mut Restored) -> Checked {
    let reader = Reader::new(&section.atoms);
    let mut base = Base {
        predicates: reader
            .predicates(&section.predicates)
            .in_field("predicates")?,
        names: reader.names(0..section.loaded_atoms)?,
        operators: reader.operators(&section.operators).in_field("operators")?,
        written: BTreeMap::new(),
    };
    let entries = base
        .predicates
        .values()
        .flat_map(|predicate| predicate.entries());
    let mut written: Vec<_> = entries
        .map(|entry| (entry.clause.span, entry.clause.functor))
        .collect();
    written.sort_unstable();
    base.written.extend(written);
    let base = Arc::new(base);

    for saved in &section.processes {
        let process = saved
            .load(&base, &reader)
            .in_entry("Eel process", "pid", saved.pid)?;
        restored.admit(saved.pid, process)?;
    }
    let mut prompt = Prompt::default();
    for &(about, at) in &section.statements {
        let about = about.map(|about| reader.functor(about)).transpose()?;
        prompt.statements.push((about, at.into()));
    }
    restored.notations.insert(FAMILY, Box::new(prompt));
    restored.shelves.insert(FAMILY, Arc::new(Shelved(base)));
    Ok(())
}
