//! All that has been defined. Calls look here by name, so a new definition takes
//! effect in running processes at their next call.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use basement_notation::wording::counted;
use basement_vm::IntoTree;
use basement_vm::machine::{Cell, Fault, Library, NotationData, footprint};
use basement_vm::source::{Diagnostic, Name, did_you_mean};

use super::FAMILY;
use super::template::{Form, Script};

#[derive(Clone, Debug, Default)]
pub struct Scripts {
    /// For each name that can be called, its script or else its communications.
    pub(crate) callees: BTreeMap<Name, Vec<Arc<Script>>>,
    /// The shared variables, and the length of those that are arrays.
    pub shared: BTreeMap<Name, Option<usize>>,
}

impl NotationData for Scripts {
    fn bytes_apart_from(&self, _: &Library) -> usize {
        let lists = self.callees.len() * footprint::block(size_of::<Arc<Script>>());
        footprint::tree_map(&self.callees) + lists + footprint::tree_map(&self.shared)
    }
}

/// Where a script's name is among some callees, or else where it belongs.
fn place_of(script: &Script, callees: &[Arc<Script>]) -> Result<usize, usize> {
    callees.binary_search_by_key(&&script.name, |callee| &callee.name)
}

impl Scripts {
    pub fn of(library: &Library) -> &Scripts {
        static NONE: Scripts = Scripts {
            callees: BTreeMap::new(),
            shared: BTreeMap::new(),
        };
        library.data_of(FAMILY).unwrap_or(&NONE)
    }

    /// The definitions that a new one replaces: its older version, and those that use one of
    /// its names in the other way. A name cannot be both a script and a partner in a
    /// communication.
    pub fn replaced_by(&self, script: &Script) -> Vec<Arc<Script>> {
        let replaced = script
            .heads
            .iter()
            .flat_map(|head| match self.callees(&head.name) {
                all @ [first, ..] if first.is_communication() && script.is_communication() => {
                    place_of(script, all).map_or(&[][..], |at| &all[at..=at])
                }
                all => all,
            });
        let by_name: BTreeMap<_, _> = replaced.map(|old| (&old.name, old.clone())).into_tree();
        by_name.into_values().collect()
    }

    pub fn define(&mut self, script: Arc<Script>) {
        for old in self.replaced_by(&script) {
            for head in &old.heads {
                let callees = self.callees.entry(head.name.clone()).or_default();
                if let Ok(at) = place_of(&old, callees) {
                    callees.remove(at);
                }
            }
        }
        for head in &script.heads {
            let callees = self.callees.entry(head.name.clone()).or_default();
            if let Err(at) = place_of(&script, callees) {
                callees.insert(at, script.clone());
            }
        }
    }

    pub fn callees(&self, name: &str) -> &[Arc<Script>] {
        self.callees.get(name).map_or(&[], Vec::as_slice)
    }

    /// Every definition once, by name.
    pub fn definitions(&self) -> impl Iterator<Item = &Arc<Script>> {
        let all = self.callees.values().flatten();
        let by_name: BTreeMap<_, _> = all.map(|script| (&script.name, script)).into_tree();
        by_name.into_values()
    }

    /// What is wrong with a call, if anything. In a walk by hand, a name that
    /// nothing defines is a plain action.
    pub fn check_call(&self, name: &str, arguments: usize, by_hand: bool) -> Result<(), String> {
        let callees = self.callees(name);
        if callees.is_empty() && !(by_hand && arguments == 0) {
            return Err(format!("there is no script `{name}`"));
        }
        let mut heads = callees.iter().flat_map(|callee| &callee.heads);
        match heads.find(|head| *head.name == *name && head.parameters.len() != arguments) {
            Some(head) => {
                let taken = counted(head.parameters.len(), "argument");
                Err(format!("`{name}` takes {taken}, not {arguments}"))
            }
            None => Ok(()),
        }
    }

    /// Checks the first arguments of a call against the sizes of its channel.
    pub fn check_indexes(
        &self,
        name: &str,
        values: impl Iterator<Item = Cell>,
    ) -> Result<(), Fault> {
        let mut heads = self.callees(name).iter().flat_map(|callee| &callee.heads);
        let Some(head) = heads.find(|head| *head.name == *name) else {
            return Ok(());
        };
        let mut sized =
            (values.enumerate()).filter_map(|(at, index)| Some((index, *head.sizes.get(&at)?)));
        match sized.find(|(index, size)| !(0..*size).contains(index)) {
            Some((index, size)) => Err(Fault::argument(format!(
                "this index of `{name}` has to be 0 to {}, not {index}",
                size - 1
            ))),
            None => Ok(()),
        }
    }

    /// Checks every call that an expression can lead to.
    pub fn check(&self, expression: &Script, by_hand: bool) -> Result<(), Diagnostic> {
        let (mut seen, mut checked) = (BTreeSet::new(), BTreeSet::new());
        let mut to_check = vec![expression];
        while let Some(script) = to_check.pop() {
            for template in &script.templates {
                let Form::Call { name, modes } = &template.form else {
                    continue;
                };
                if !checked.insert((name, modes.len())) {
                    continue;
                }
                self.check_call(name, modes.len(), by_hand)
                    .map_err(|cause| Diagnostic::new(cause, template.span).help(self.near(name)))?;
                let callees = self.callees(name).iter().map(Arc::as_ref);
                to_check.extend(callees.filter(|callee| seen.insert(&callee.name)));
            }
        }
        Ok(())
    }

    fn near(&self, name: &str) -> Option<String> {
        let known = self.callees.iter().filter(|(_, all)| !all.is_empty());
        did_you_mean(name, known.map(|(name, _)| &**name)).filter(|_| self.callees(name).is_empty())
    }
}
