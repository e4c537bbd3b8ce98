//! Carrying out the run set on the draft, each command list in its order.

use std::sync::Arc;

use super::{Author, Change, Cycle, Effect, Fatal, too_large};
use crate::store::PART_EFFORT;
use crate::{Definition, Key, Store, limits};

impl Cycle {
    pub(super) fn apply(&mut self, index: usize, before: &Store) -> Result<(), Fatal> {
        let change = self.run_set[index].clone();
        match &change.effect {
            Effect::Define(definition) => {
                let is_new = self.draft.variable(&definition.key).is_none();
                if is_new && !matches!(change.author, Author::Programmer) {
                    return Err(self.no_such_variable(index, &definition.key, before));
                }
                self.place(definition, None, index);
            }
            Effect::Instantiate(instance, definitions) => {
                if self.draft.instance(&instance.key).is_some() {
                    return Err(
                        change.fatal(format!("{}, which exists already", change.description()))
                    );
                }
                for definition in definitions {
                    self.refuse_second_owner(&change, &definition.key, &instance.key)?;
                    self.place(definition, Some(&instance.key), index);
                }
                self.draft.add_instance(instance.clone());
            }
            Effect::Delete(key, _) => {
                let Some(instance) = self.draft.instance(key) else {
                    return Err(
                        change.fatal(format!("{}, which does not exist", change.description()))
                    );
                };
                self.effort += PART_EFFORT * instance.variables.len();
                self.draft.remove_instance(key);
            }
            Effect::Stop | Effect::Out(_) | Effect::Remove(_) | Effect::Raise(..) => {}
        }
        match self.draft.parts() > limits::PARTS {
            true => Err(too_large(&change.author, "the model", change.span)),
            false => Ok(()),
        }
    }

    fn place(&mut self, definition: &Arc<Definition>, owner: Option<&Key>, change: usize) {
        self.effort += PART_EFFORT;
        self.draft.place(definition.clone(), owner);
        if !definition.sources.is_empty() {
            self.unlinked.push_back((definition.key.clone(), change));
        }
    }

    pub(super) fn link(&mut self, key: &Key, change: usize) -> Result<(), Fatal> {
        let circular = |circularity| format!("makes a circular definition: {circularity}");
        let moved = self
            .draft
            .link(key)
            .map_err(|circularity| self.run_set[change].fatal(circular(circularity)))?;
        self.effort += PART_EFFORT * moved;
        Ok(())
    }

    fn refuse_second_owner(&self, change: &Change, key: &Key, maker: &Key) -> Result<(), Fatal> {
        let Some(variable) = self.draft.variable(key) else {
            return Ok(());
        };
        let owner = variable.owner.as_ref();
        let (cause, help) = match owner.and_then(|owner| self.draft.instance(owner)) {
            Some(rival) => (
                format!("but `{key}` belongs to {}", rival.title()),
                "a variable needs subscripts to be different in each instance".to_owned(),
            ),
            None if owner == Some(maker) => (
                format!("which defines `{key}` twice"),
                "remove one of the two".to_owned(),
            ),
            None => (
                format!("but `{key}` has been defined at the prompt"),
                format!("`forget {key}` removes it"),
            ),
        };
        let mut fatal = change.fatal(format!("{}, {cause}", change.description()));
        fatal.help = Some(help);
        Err(fatal)
    }

    /// The error for redefining a variable that does not exist. It says so if the same run
    /// set deletes the variable's owner earlier, or instantiates it later.
    fn no_such_variable(&self, index: usize, key: &Key, before: &Store) -> Fatal {
        let change = &self.run_set[index];
        let moves_owner = |other: &&Change| {
            !matches!(other.effect, Effect::Define(_)) && other.variables(before).contains(key)
        };
        let (earlier, later) = self.run_set.split_at(index);
        let cause = match (
            earlier.iter().rfind(moves_owner),
            later.iter().find(moves_owner),
        ) {
            (
                Some(
                    gone @ Change {
                        effect: Effect::Delete(..),
                        ..
                    },
                ),
                _,
            ) => {
                format!(" after it {}, which owns it", gone.description())
            }
            (_, Some(coming)) => format!(" before it {}, which owns it", coming.description()),
            _ => ", which does not exist".to_owned(),
        };
        change.fatal(change.description() + &cause)
    }
}
