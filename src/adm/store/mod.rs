//! The stores of a model: its entities, instances, definitions and actions.
//!
//! They are persistent maps, so a copy costs nothing and shares all that does not change.
//! That is how a cycle gets its draft, and history its snapshots.
//!
//! Every value is a function of the definitions, the samples of the node and the cycle's
//! random seed. So no program can tell when or in what order values are evaluated.

mod entries;
mod footprint;
mod propagation;
mod ranks;
mod samples;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::hash::{BuildHasherDefault, Hash};
use std::sync::Arc;

use basement_vm::source::Name;
use rpds::{HashTrieMapSync, RedBlackTreeMapSync, RedBlackTreeSetSync};
use rustc_hash::FxHasher;

use super::syntax::Action;
use super::value::{Evaluated, NoValue};
use super::{Entity, Expr, Key, Probe};

pub use entries::{Definition, Instance};
pub use propagation::PART_EFFORT;
pub use samples::Samples;

type Table<K, V> = HashTrieMapSync<K, V, BuildHasherDefault<FxHasher>>;
type Sorted<K, V> = RedBlackTreeMapSync<K, V>;
type Set<T> = RedBlackTreeSetSync<T>;

/// A change copies one node on each level, so narrow nodes keep it cheap.
fn table<K: Eq + Hash, V>() -> Table<K, V> {
    Table::new_with_hasher_and_degree_and_ptr_kind(BuildHasherDefault::new(), 16)
}

/// Says which of two variables, or of two instances, was made first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serial(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionId {
    instance: Serial,
    pub index: usize,
}

/// Something that a value can depend on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    Variable(Key),
    Probe(Probe),
    /// The seed of `rand`, which is new for each cycle.
    Seed,
}

/// Something that is evaluated from sources: a variable or a guard.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reader {
    Variable(Serial, Key),
    Guard(ActionId),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub definition: Arc<Definition>,
    /// The instance that it belongs to. One that the programmer has made has none.
    pub owner: Option<Key>,
    pub value: Evaluated,
    pub(crate) serial: Serial,
    /// Whether it is entered as a reader of its definition's sources.
    pub(crate) is_linked: bool,
    /// Higher than the rank of any variable that it is linked to.
    pub(crate) rank: i64,
    /// The sources other than variables that its last evaluation read: probes and the seed.
    pub(crate) reads: Vec<Source>,
}

#[derive(Clone, Debug)]
pub struct Guard {
    pub instance: Arc<Instance>,
    pub value: Evaluated<bool>,
    /// What its last evaluation has read.
    pub reads: Vec<Source>,
    formula: Arc<Expr>,
}

#[derive(Clone, Debug)]
pub struct Store {
    pub(crate) entities: Sorted<Name, Arc<Entity>>,
    /// The entities that may name one which has not been described.
    pub(crate) unchecked_entities: Set<Name>,
    pub(crate) instances: Sorted<Serial, Arc<Instance>>,
    pub(crate) instance_serials: Table<Key, Serial>,
    /// Each instance under its entity's name.
    pub(crate) by_entity: Set<(Name, Serial)>,
    pub(crate) variables: Table<Key, Variable>,
    pub(crate) variable_order: Sorted<Serial, Key>,
    pub(crate) guards: Table<ActionId, Guard>,
    pub(crate) next_serial: u64,
    pub(crate) parts: usize,

    pub(crate) samples: Samples,
    pub(crate) seed: u64,

    /// Who has to be evaluated again when a source changes, appears or goes.
    pub(crate) readers: Table<Source, Set<Reader>>,
    /// By rank, which is the order to evaluate them in.
    pub(crate) stale_variables: BTreeSet<(i64, Key)>,
    pub(crate) stale_guards: BTreeSet<ActionId>,
    /// Stale variables that [`Store::catch_up_roughly`] has left for later.
    pub(crate) postponed: Set<Key>,
    pub(crate) holding: Set<ActionId>,
    /// The definitions that name a missing variable, and the guards that are `@`.
    pub(crate) in_error: Set<Reader>,
    /// Those of them that have not been reported yet.
    pub(crate) unreported: Set<Reader>,
    /// The items and bytes in all the values.
    pub(crate) weight: usize,
}

impl Default for Store {
    fn default() -> Store {
        Store {
            entities: Sorted::default(),
            unchecked_entities: Set::default(),
            instances: Sorted::default(),
            instance_serials: table(),
            by_entity: Set::default(),
            variables: table(),
            variable_order: Sorted::default(),
            guards: table(),
            next_serial: 0,
            parts: 0,
            samples: Samples::default(),
            seed: 0,
            readers: table(),
            stale_variables: BTreeSet::new(),
            stale_guards: BTreeSet::new(),
            postponed: Set::default(),
            holding: Set::default(),
            in_error: Set::default(),
            unreported: Set::default(),
            weight: 0,
        }
    }
}

/// Queries. Entities come in the order of their names, and the rest in the order of
/// creation.
impl Store {
    pub fn entity(&self, name: &str) -> Option<&Arc<Entity>> {
        self.entities.get(name)
    }

    pub fn entities(&self) -> impl Iterator<Item = &Arc<Entity>> {
        self.entities.values()
    }

    pub fn instance(&self, key: &Key) -> Option<&Arc<Instance>> {
        self.instances.get(self.instance_serials.get(key)?)
    }

    pub fn instances(&self) -> impl ExactSizeIterator<Item = &Arc<Instance>> {
        self.instances.values()
    }

    pub fn oldest_instance_of(&self, entity: &Name) -> Option<&Arc<Instance>> {
        let (name, serial) = self.by_entity.range((entity.clone(), Serial(0))..).next()?;
        self.instances.get(serial).filter(|_| name == entity)
    }

    pub fn variable(&self, key: &Key) -> Option<&Variable> {
        self.variables.get(key)
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = &Variable> {
        self.variable_order.values().map(|key| &self.variables[key])
    }

    pub fn guard(&self, action: ActionId) -> &Guard {
        &self.guards[&action]
    }

    pub fn actions(&self) -> impl Iterator<Item = ActionId> {
        let instances = self.instances.iter();
        instances.flat_map(|(&serial, instance)| actions_of(serial, instance))
    }

    pub fn action_count(&self) -> usize {
        self.guards.size()
    }

    /// The actions whose guards hold.
    pub fn holding(&self) -> impl ExactSizeIterator<Item = ActionId> {
        self.holding.iter().copied()
    }

    pub fn readers(&self, source: &Source) -> impl Iterator<Item = &Reader> + use<'_> {
        self.readers.get(source).into_iter().flatten()
    }

    /// Its variables, actions and instances, as they count towards [`super::limits::PARTS`].
    pub fn parts(&self) -> usize {
        self.parts
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }
}

/// Changes. Values are out of date until [`Store::refresh`] has caught up.
impl Store {
    pub fn describe(&mut self, entity: Arc<Entity>) {
        self.unchecked_entities.insert_mut(entity.name.clone());
        self.entities.insert_mut(entity.name.clone(), entity);
    }

    /// Adds an instance and its actions. Its variables are placed one by one.
    pub fn add_instance(&mut self, instance: Arc<Instance>) {
        let serial = self.serial();
        for (id, action) in actions_of(serial, &instance).zip(&instance.entity.actions) {
            let guard = Guard {
                instance: instance.clone(),
                value: Ok(false),
                reads: Vec::new(),
                formula: Arc::new(action.guard.with_arguments(&instance.arguments)),
            };
            self.guards.insert_mut(id, guard);
            self.stale_guards.insert(id);
        }
        self.instance_serials
            .insert_mut(instance.key.clone(), serial);
        self.by_entity
            .insert_mut((instance.entity.name.clone(), serial));
        self.parts += instance.parts();
        self.instances.insert_mut(serial, instance);
    }

    /// Removes an instance with its actions and its variables.
    pub fn remove_instance(&mut self, key: &Key) {
        let Some(&serial) = self.instance_serials.get(key) else {
            return;
        };
        let instance = self.instances[&serial].clone();
        for id in actions_of(serial, &instance) {
            let reads = self.guards[&id].reads.clone();
            self.withdraw(&Reader::Guard(id), reads);
            self.guards.remove_mut(&id);
            self.stale_guards.remove(&id);
            self.holding.remove_mut(&id);
        }
        for key in &instance.variables {
            self.remove(key);
        }
        self.instance_serials.remove_mut(key);
        self.by_entity
            .remove_mut(&(instance.entity.name.clone(), serial));
        self.instances.remove_mut(&serial);
        self.parts -= instance.parts();
    }

    /// Gives a variable a definition, and makes it for `owner` if it is new.
    ///
    /// A definition that names variables has to be [`Store::link`]ed as well. That is
    /// a step of its own, so that parallel definitions are judged as a whole.
    pub fn place(&mut self, definition: Arc<Definition>, owner: Option<&Key>) {
        let key = definition.key.clone();
        self.unlink(&key);
        self.parts += definition.parts();
        if let Some(variable) = self.variables.get_mut(&key) {
            self.parts -= variable.definition.parts();
            variable.definition = definition;
            self.stale_variables.insert((variable.rank, key));
            return;
        }
        let variable = Variable {
            definition,
            owner: owner.cloned(),
            value: Err(NoValue::Undefined),
            serial: self.serial(),
            is_linked: false,
            rank: self.rank_below_readers(&key),
            reads: Vec::new(),
        };
        self.stale_variables.insert((variable.rank, key.clone()));
        self.variable_order.insert_mut(variable.serial, key.clone());
        self.variables.insert_mut(key.clone(), variable);
        self.invalidate(&Source::Variable(key));
    }

    pub fn remove(&mut self, key: &Key) {
        self.unlink(key);
        let Some(variable) = self.variables.get(key).cloned() else {
            return;
        };
        self.withdraw(
            &Reader::Variable(variable.serial, key.clone()),
            variable.reads,
        );
        self.weight -= propagation::weight(&variable.value);
        self.parts -= variable.definition.parts();
        self.variable_order.remove_mut(&variable.serial);
        self.variables.remove_mut(key);
        self.invalidate(&Source::Variable(key.clone()));
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
        self.invalidate(&Source::Seed);
    }

    fn serial(&mut self) -> Serial {
        self.next_serial += 1;
        Serial(self.next_serial)
    }
}

fn actions_of(serial: Serial, instance: &Instance) -> impl Iterator<Item = ActionId> + use<> {
    let instance_action = move |index| ActionId {
        instance: serial,
        index,
    };
    (0..instance.entity.actions.len()).map(instance_action)
}

impl Guard {
    pub fn action(&self, id: ActionId) -> &Action {
        &self.instance.entity.actions[id.index]
    }

    pub fn formula(&self) -> &Expr {
        &self.formula
    }
}
