//! What an image holds of Eel: the loaded clauses, each process, and what the
//! prompt would export.

mod engine;
mod process;
mod terms;

use std::sync::Arc;

use basement_image::section::{self, At, Checked, Restored, Saving, Within};
use serde::{Deserialize, Serialize};

use crate::FAMILY;
use crate::knowledge::{Base, Knowledge, SharedBase};
use crate::prelude::PRELUDE;
use crate::prompt::Prompt;
use crate::term::Atom;
use terms::{Functor, Operator, Predicate, Reader, Writer};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// Everywhere else an atom is its place in this list.
    atoms: Vec<String>,
    /// How many of the atoms, from the first on, belong to the loaded clauses.
    loaded_atoms: usize,
    operators: Vec<Operator>,
    predicates: Vec<Predicate>,
    processes: Vec<process::Process>,
    statements: Vec<(Option<Functor>, At)>,
}

impl section::Section for Section {
    fn save(saving: &Saving<'_>) -> Option<Section> {
        let prompt = saving.prompt::<Prompt>(FAMILY);
        let running: Vec<_> = saving.programs().collect();
        let base = Base::of(saving.library);
        if prompt.is_none() && base.is_none() && running.is_empty() {
            return None;
        }
        let shared = Knowledge::new(base.cloned().unwrap_or_default());
        let (base, mut atoms) = (&shared.base, terms::Table::default());
        let Base {
            predicates,
            names,
            operators,
            // An index of the clauses by place.
            written: _,
        } = &**base;
        let loaded_atoms = atoms.add_all(names).len();
        let mut writer = Writer::new(&mut atoms, &shared);
        let (operators, predicates) = (writer.operators(operators), writer.predicates(predicates));
        let statements = prompt.iter().flat_map(|prompt| {
            let Prompt {
                statements,
                // These are about the text that is being read, which an image does not hold.
                deferred: _,
                is_last: _,
                is_typed: _,
                reader: _,
            } = prompt;
            statements.iter()
        });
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

    fn load(self, restored: &mut Restored) -> Checked {
        let reader = Reader::new(&self.atoms);
        let mut base = Base {
            predicates: reader.predicates(&self.predicates).in_field("predicates")?,
            names: reader.names(0..self.loaded_atoms)?,
            operators: reader.operators(&self.operators).in_field("operators")?,
            written: Default::default(),
        };
        // An atom that no table of the image lists was one of the prelude's, which may have
        // lost it since.
        let mut is_listed = vec![false; self.atoms.len()];
        for &atom in self.processes.iter().flat_map(|process| &process.atoms) {
            reader.atom(atom).map(|_| is_listed[atom] = true)?;
        }
        for (name, is_listed) in self.atoms.iter().zip(is_listed) {
            if !is_listed && PRELUDE.names.get(Atom::of(name)).is_none() {
                base.names.add(name);
            }
        }
        for (_, predicate) in base.predicates.iter() {
            for (_, clause) in predicate.iter() {
                base.written.insert(clause.span, clause.functor);
            }
        }
        let base = Arc::new(base);

        for saved in &self.processes {
            let process = saved
                .load(&base, &reader)
                .in_entry("Eel process", "pid", saved.pid)?;
            restored.add_program(saved.pid, Box::new(process))?;
        }
        let mut prompt = Prompt {
            statements: Default::default(),
            deferred: Default::default(),
            is_last: false,
            is_typed: false,
            reader: None,
        };
        for &(about, at) in &self.statements {
            let about = about.map(|about| reader.functor(about)).transpose()?;
            prompt.statements.push((about, at.into()));
        }
        restored.set_prompt(FAMILY, Box::new(prompt));
        restored.set_data(FAMILY, Arc::new(SharedBase(base)));
        Ok(())
    }
}
