//! A tool box.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_image::section::{Checked, Point, Within, anywhere, is_default, point, require};
use basement_vm::IntoTree;
use basement_vm::machine::{Cell, Pid};
use serde::{Deserialize, Serialize};

use super::directory::{Route, name};
use super::stack::{self, Stack};
use super::tool::{Numbering, Tools};
use crate::queues::Queues;
use crate::tables::NameTable;
use crate::vmcode::ToolId;
use crate::{Relocation, StackId, assembler};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ToolBox {
    pub pid: Cell,
    name: String,
    /// Their versions.
    holds: Vec<usize>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    names: BTreeMap<String, Meaning>,
    stacks: Vec<Stack>,
    #[serde(default, skip_serializing_if = "is_default")]
    queues: BTreeMap<i16, Vec<Cell>>,
    #[serde(default, skip_serializing_if = "is_default")]
    anchored: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    unique: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[serde(rename = "errand")]
    relocation: Option<(Goal, Route)>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Meaning {
    Stack(i16),
    Semaphore(i16),
    Constant(String),
}

#[derive(Debug, Serialize, Deserialize)]
enum Goal {
    Room(usize),
    Node(Point),
    #[serde(rename = "Colony")]
    CopyTo(Point),
}

impl ToolBox {
    pub fn save(pid: Pid, toolbox: &crate::ToolBox, numbering: &mut Numbering) -> ToolBox {
        let crate::ToolBox {
            name,
            tools,
            names,
            stacks,
            queues,
            anchored,
            unique,
            relocation,
            // It only saves a search.
            resident: _,
        } = toolbox;
        let (names, queues, relocation) = (names.all(), queues.all().iter(), relocation.as_ref());
        ToolBox {
            pid: pid.0,
            name: name.to_string(),
            holds: tools.all().map(|tool| numbering.version(tool)).collect(),
            names: names
                .map(|(name, meaning)| (name.to_string(), Meaning::save(meaning)))
                .into_tree(),
            stacks: stack::save(stacks),
            queues: queues
                .map(|(&index, queue)| (index, queue.iter().map(|pid| pid.0).collect()))
                .into_tree(),
            anchored: *anchored,
            unique: *unique,
            relocation: relocation
                .map(|Relocation { goal, route }| (Goal::save(*goal), Route::save(route))),
        }
    }

    pub fn load(self, tools: &Tools) -> Checked<crate::ToolBox> {
        let (mut names, mut queues) = (NameTable::default(), Queues::default());
        for (name, meaning) in self.names {
            names.insert(name.into(), meaning.load()?);
        }
        for (index, queue) in self.queues {
            queue
                .into_iter()
                .for_each(|pid| queues.join(index, Pid(pid)));
        }
        let mut toolbox = crate::ToolBox {
            name: name(&self.name)?,
            tools: Arc::default(),
            names: Arc::new(names),
            stacks: stack::load(self.stacks, true)?,
            queues,
            resident: None,
            anchored: self.anchored,
            unique: self.unique,
            relocation: self.relocation.map(|(goal, route)| Relocation {
                goal: goal.load(),
                route: route.load(),
            }),
        };
        let semaphores = StackId::SEMAPHORES;
        require!(
            toolbox.stacks.get(semaphores).is_ok(),
            "it lacks stack {semaphores}"
        );
        for version in self.holds {
            let tool = tools.get(version)?;
            let is_free = tool.id != ToolId::LINE && toolbox.tools.get(tool.id).is_none();
            require!(
                is_free,
                "it cannot hold version {version} as tool {}",
                tool.id
            );
            toolbox.install(tool);
        }
        Ok(toolbox)
    }
}

impl Meaning {
    fn save(meaning: &assembler::Meaning) -> Meaning {
        match meaning {
            assembler::Meaning::Stack(number) => Meaning::Stack(*number),
            assembler::Meaning::Semaphore(index) => Meaning::Semaphore(*index),
            assembler::Meaning::Constant(value) => Meaning::Constant(value.to_string()),
        }
    }

    fn load(self) -> Checked<assembler::Meaning> {
        Ok(match self {
            Meaning::Stack(number) => assembler::Meaning::Stack(number),
            Meaning::Semaphore(index) => assembler::Meaning::Semaphore(index),
            Meaning::Constant(text) => {
                let value = assembler::literal(&text).map_err(|error| error.message);
                assembler::Meaning::Constant(value.in_string(&text)?)
            }
        })
    }
}

impl Goal {
    fn save(goal: crate::Goal) -> Goal {
        match goal {
            crate::Goal::Room(bytes) => Goal::Room(bytes),
            crate::Goal::Node(node) => Goal::Node(point(node)),
            crate::Goal::CopyTo(node) => Goal::CopyTo(point(node)),
        }
    }

    fn load(self) -> crate::Goal {
        match self {
            Goal::Room(bytes) => crate::Goal::Room(bytes),
            Goal::Node(node) => crate::Goal::Node(anywhere(node)),
            Goal::CopyTo(node) => crate::Goal::CopyTo(anywhere(node)),
        }
    }
}
