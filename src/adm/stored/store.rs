//! A model's stores. Entities, formulas and values are kept as source.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_image::section::{At, Checked, Within, is_default, mirror, require};
use basement_vm::IntoTree;
use basement_vm::machine::{Cell, Pattern, Pid};
use basement_vm::source::Name;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{SavedSource, store};

/// What the names of Forth's in a piece of source stood for when it was read.
type ForthNames = BTreeMap<String, Cell>;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Store {
    /// The seed of `rand` for the next cycle.
    #[serde(rename = "luck")]
    seed: u64,
    /// If two have one name, the later is the current one. The earlier is kept for the
    /// instances that were made from it.
    entities: Vec<Entity>,
    instances: Vec<Instance>,
    variables: Vec<Variable>,
    /// The last reading of each probe.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    samples: Vec<(Probe, Option<Cell>)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Dialect {
    Slade,
    Yung,
}

mirror!(Dialect, crate::Dialect, Slade, Yung);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entity {
    dialect: Dialect,
    text: String,
    #[serde(default, skip_serializing_if = "is_default")]
    forth: ForthNames,
    at: At,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Instance {
    /// Its place among the entities.
    entity: usize,
    arguments: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Variable {
    name: String,
    formula: String,
    dialect: Dialect,
    #[serde(default, skip_serializing_if = "is_default")]
    forth: ForthNames,
    /// Its owner's place among the instances.
    #[serde(default, skip_serializing_if = "is_default")]
    owner: Option<usize>,
    at: At,
}

/// In a pattern, `None` is a `?`.
#[derive(Debug, Serialize, Deserialize)]
enum Probe {
    Tuples(Reading, Vec<Option<Cell>>),
    Agent(Cell, String),
}

#[derive(Debug, Serialize, Deserialize)]
enum Reading {
    Oldest,
    Count,
    Sum,
}

mirror!(Reading, crate::Reading, Oldest, Count, Sum);

fn forth_names(names: &BTreeMap<Name, Cell>) -> ForthNames {
    names
        .iter()
        .map(|(name, &cell)| (name.to_string(), cell))
        .into_tree()
}

impl Store {
    pub fn save(store: &crate::Store) -> Store {
        let crate::Store {
            entities: described,
            instances,
            samples,
            seed,
            // Read through `variables()`, which gives them in order.
            variables: _,
            variable_order: _,
            // Indexes and totals, which loading rebuilds as it adds each part.
            instance_serials: _,
            by_entity: _,
            unchecked_entities: _,
            guards: _,
            next_serial: _,
            parts: _,
            weight: _,
            // What evaluation has found, or has yet to. Loading evaluates everything again.
            readers: _,
            stale_variables: _,
            stale_guards: _,
            postponed: _,
            holding: _,
            in_error: _,
            unreported: _,
        } = store;
        let is_replaced = |entity: &&Arc<crate::Entity>| {
            !store
                .entity(&entity.name)
                .is_some_and(|newest| Arc::ptr_eq(newest, entity))
        };
        let replaced = instances.values().map(|it| &it.entity).filter(is_replaced);
        let (mut entities, mut places) = (Vec::new(), FxHashMap::default());
        for entity in replaced.chain(described.values()) {
            places.entry(Arc::as_ptr(entity)).or_insert_with(|| {
                entities.push(Entity::save(entity));
                entities.len() - 1
            });
        }
        let owners: FxHashMap<_, _> = instances.values().map(|it| &it.key).zip(0..).collect();
        let instances = instances.values().map(|instance| {
            let crate::Instance {
                entity,
                arguments,
                // The key follows from these two, and each variable names its owner.
                key: _,
                variables: _,
            } = &**instance;
            Instance {
                entity: places[&Arc::as_ptr(entity)],
                arguments: arguments.iter().map(crate::Value::to_string).collect(),
            }
        });
        let variables = store.variables().map(|variable| {
            let store::Variable {
                definition,
                owner,
                // These come back when the definition is placed, linked and evaluated.
                value: _,
                serial: _,
                is_linked: _,
                rank: _,
                reads: _,
            } = variable;
            Variable::save(definition, owner.as_ref().map(|owner| owners[owner]))
        });
        let samples = samples.all().map(|(probe, it)| (Probe::save(probe), it));
        Store {
            seed: *seed,
            entities,
            instances: instances.collect(),
            variables: variables.collect(),
            samples: samples.collect(),
        }
    }

    pub fn load(self) -> Checked<crate::Store> {
        let mut store = crate::Store::default();
        let entities = self
            .entities
            .iter()
            .map(Entity::load)
            .collect::<Checked<Vec<_>>>();
        let entities = entities.in_field("entities")?;
        entities
            .iter()
            .for_each(|entity| store.describe(entity.clone()));

        let mut definitions = Vec::new();
        let mut owned = vec![Vec::new(); self.instances.len()];
        for variable in &self.variables {
            let definition =
                variable
                    .load(&mut owned)
                    .in_entry("variable", "name", &variable.name)?;
            definitions.push((definition, variable.owner));
        }
        let mut owners = Vec::new();
        for (instance, variables) in self.instances.iter().zip(owned) {
            owners.push(
                instance
                    .load(&entities, variables, &mut store)
                    .in_field("instances")?,
            );
        }
        for (definition, owner) in &definitions {
            let key = &definition.key;
            require!(store.variable(key).is_none(), "`{key}` is defined twice");
            store.place(definition.clone(), owner.map(|owner| &owners[owner]));
        }
        for (definition, _) in &definitions {
            let linked = store.link(&definition.key);
            linked.map_err(|circularity| format!("a definition is circular: {circularity}"))?;
        }

        for (probe, sample) in self.samples {
            store.set_sample(probe.load().in_field("samples")?, sample);
        }
        store.set_seed(self.seed);
        store.catch_up(None, crate::limits::PROMPT_EFFORT);
        Ok(store)
    }
}

impl Entity {
    fn save(entity: &crate::Entity) -> Entity {
        let crate::Entity {
            dialect,
            text,
            forth_names: names,
            span,
            // These are parsed from the text again.
            name: _,
            parameters: _,
            identifying: _,
            definitions: _,
            actions: _,
        } = entity;
        Entity {
            dialect: (*dialect).into(),
            text: text.to_string(),
            forth: forth_names(names),
            at: (*span).into(),
        }
    }

    fn load(&self) -> Checked<Arc<crate::Entity>> {
        let stored = SavedSource::new(&self.text, self.dialect.into(), &self.forth);
        Ok(Arc::new(stored.entity(self.at.into())?))
    }
}

impl Instance {
    fn load(
        &self,
        entities: &[Arc<crate::Entity>],
        variables: Vec<crate::Key>,
        store: &mut crate::Store,
    ) -> Checked<crate::Key> {
        let entity = entities
            .get(self.entity)
            .ok_or_else(|| format!("there is no entity {}", self.entity))?;
        let (name, parameters) = (&entity.name, entity.parameters.len());
        require!(
            self.arguments.len() == parameters,
            "`{name}` has {parameters} parameters"
        );
        require!(
            variables.len() == entity.definitions.len(),
            "an instance of `{name}` has the wrong number of variables"
        );

        let value =
            |text: &String| SavedSource::new(text, entity.dialect, &ForthNames::new()).value();
        let arguments = self.arguments.iter().map(value).collect::<Result<_, _>>()?;
        let instance = Arc::new(crate::Instance::new(entity.clone(), arguments, variables));
        require!(
            store.instance(&instance.key).is_none(),
            "{} is there twice",
            instance.title()
        );
        store.add_instance(instance.clone());
        require!(
            store.parts() <= crate::limits::PARTS,
            "the model is too large"
        );
        Ok(instance.key.clone())
    }
}

impl Variable {
    fn save(definition: &crate::Definition, owner: Option<usize>) -> Variable {
        let crate::Definition {
            key,
            formula,
            dialect,
            span,
            // The formula names them.
            sources: _,
        } = definition;
        Variable {
            name: key.to_string(),
            formula: formula.to_string(),
            dialect: (*dialect).into(),
            forth: forth_names(&formula.forth_names()),
            owner,
            at: (*span).into(),
        }
    }

    /// Reads its definition, and enters it among the variables of its owner.
    fn load(&self, owned: &mut [Vec<crate::Key>]) -> Checked<Arc<crate::Definition>> {
        let dialect = self.dialect.into();
        let key = SavedSource::new(&self.name, dialect, &self.forth).key()?;
        let formula = SavedSource::new(&self.formula, dialect, &self.forth).formula()?;
        if let Some(owner) = self.owner {
            let variables = owned
                .get_mut(owner)
                .ok_or_else(|| format!("there is no instance {owner}"))?;
            variables.push(key.clone());
        }
        Ok(Arc::new(crate::Definition::new(
            key,
            formula,
            dialect,
            self.at.into(),
        )))
    }
}

impl Probe {
    fn save(probe: &crate::Probe) -> Probe {
        match probe {
            crate::Probe::Tuples(reading, fields) => {
                Probe::Tuples((*reading).into(), fields.to_vec())
            }
            crate::Probe::Agent(pid, variable) => Probe::Agent(pid.0, variable.to_string()),
        }
    }

    fn load(self) -> Checked<crate::Probe> {
        Ok(match self {
            Probe::Tuples(reading, fields) => {
                Pattern::new(fields.iter().copied())?;
                crate::Probe::Tuples(reading.into(), fields.into())
            }
            Probe::Agent(pid, variable) => crate::Probe::Agent(Pid(pid), variable.into()),
        })
    }
}
