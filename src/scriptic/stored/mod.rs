//! What an image holds of the `scriptic` notation.
//!
//! Each script is stored once, and named by its number. Templates, nodes and
//! variables are flat lists in which an entry refers only to earlier ones. Loading
//! checks that, so that every walk through them ends.

mod graph;
mod process;
mod request;
mod script;

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_image::section::{self, Checked, Restored, Saving, Spelling, Within, require};
use basement_vm::IntoTree;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{FAMILY, Scripts, prompt::Prompt, template, vm::Vm};
use process::Process;
use script::{Length, Script};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// Those that are defined, and those that processes still run.
    scripts: Vec<Script>,
    /// The shared variables, and the lengths of those that are arrays.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shared: BTreeMap<String, Option<Length>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    processes: Vec<Process>,
}

/// The scripts of one image, numbered from 1 in the order in which they are met.
#[derive(Default)]
struct Catalogue {
    all: Vec<Arc<template::Script>>,
    /// By address, since an old version of a script may still be running.
    numbers: FxHashMap<usize, usize>,
}

impl Catalogue {
    fn number(&mut self, script: &Arc<template::Script>) -> usize {
        let number = self.numbers.entry(Arc::as_ptr(script).addr());
        *number.or_insert_with(|| {
            self.all.push(script.clone());
            self.all.len()
        })
    }

    fn get(&self, number: usize) -> Checked<Arc<template::Script>> {
        let script = self.all.get(number.wrapping_sub(1)).cloned();
        Ok(script.ok_or_else(|| format!("there is no script {number}"))?)
    }
}

impl section::Section for Section {
    fn save(saving: &Saving<'_>) -> Option<Section> {
        let spelling = Spelling::of_agents(&saving.library.symbols);
        // The prompt only knows which process it waits for, and an image holds no wait.
        let _ = |Prompt { running: _ }: Prompt| ();
        let all @ Scripts {
            shared,
            // Read through `definitions()`, and rebuilt by `define`.
            callees: _,
        } = Scripts::of(saving.library);
        let mut catalogue = Catalogue::default();
        let defined = all.definitions().map(|it| catalogue.number(it)).max();

        let processes: Vec<Process> = saving
            .programs::<Vm>()
            .map(|(pid, vm)| Process::save(pid, vm, &mut catalogue, spelling))
            .collect();
        let scripts = catalogue.all.iter().zip(1..);
        let scripts = scripts.map(|(script, number)| {
            Script::save(number, script, Some(number) <= defined, spelling)
        });
        let shared = shared.iter();
        let section = Section {
            scripts: scripts.collect(),
            shared: shared
                .map(|(name, &length)| (name.to_string(), script::save_length(length)))
                .into_tree(),
            processes,
        };
        let is_used = !(section.scripts.is_empty()
            && section.shared.is_empty()
            && section.processes.is_empty());
        is_used.then_some(section)
    }

    fn load(self, restored: &mut Restored) -> Checked {
        let shared = self.shared.into_iter();
        let mut all = Scripts {
            callees: BTreeMap::new(),
            shared: shared
                .map(|(name, length)| (name.into(), script::load_length(length)))
                .into_tree(),
        };
        let mut catalogue = Catalogue::default();
        for (saved, number) in self.scripts.iter().zip(1..) {
            require!(saved.number == number, "script {number} has to come next");
            let script = Arc::new(saved.load().in_entry("script", "number", number)?);
            if saved.defined {
                all.define(script.clone());
            }
            catalogue.all.push(script);
        }

        restored.set_data(FAMILY, Arc::new(all));

        for process in self.processes {
            let pid = process.pid;
            let vm = process.load(&catalogue).in_entry("process", "pid", pid)?;
            restored.add_program(pid, Box::new(vm))?;
        }
        Ok(())
    }
}
