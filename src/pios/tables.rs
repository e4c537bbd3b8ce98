//! A tool box's tools and names, with the indexes and totals that make one more cost no
//! more than the first.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use basement_vm::machine::footprint;
use basement_vm::source::Name;

use super::StackId;
use super::assembler::Meaning;
use super::vmcode::{Tool, ToolId};

#[derive(Clone, Debug, Default)]
pub struct ToolTable {
    by_number: BTreeMap<ToolId, Arc<Tool>>,
    /// A name can be here twice, since `Codify` makes one up.
    by_name: BTreeSet<(Name, ToolId)>,
    code_bytes: usize,
    with_ports: usize,
    /// So many numbers after the gate's are in use, without a gap.
    numbered: i64,
}

impl ToolTable {
    pub fn get(&self, id: ToolId) -> Option<&Arc<Tool>> {
        self.by_number.get(&id)
    }

    /// The tools of a name, lowest number first.
    pub fn named(&self, name: &str) -> impl Iterator<Item = ToolId> {
        let from = self.by_name.range((name.into(), ToolId::LINE)..);
        from.map_while(move |(own, id)| (**own == *name).then_some(*id))
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = &Arc<Tool>> {
        self.by_number.values()
    }

    pub fn code_bytes(&self) -> usize {
        self.code_bytes
    }

    pub fn uses_ports(&self) -> bool {
        self.with_ports > 0
    }

    /// The memory of its tables, and of the tools from `Codify` that `other` lacks.
    pub fn bytes_apart_from(&self, other: Option<&ToolTable>) -> usize {
        if other.is_some_and(|other| std::ptr::eq(self, other)) {
            return 0;
        }
        let is_shared = |tool: &Arc<Tool>| {
            other
                .and_then(|it| it.get(tool.id))
                .is_some_and(|it| Arc::ptr_eq(it, tool))
        };
        let own = self
            .all()
            .filter(|tool| tool.is_codified() && !is_shared(tool));
        footprint::tree_map(&self.by_number)
            + footprint::tree::<(Name, ToolId)>(self.by_name.len())
            + own.map(|tool| tool.bytes()).sum::<usize>()
    }

    /// The numbers that can be given out, in order.
    pub fn free_numbers(&self) -> impl Iterator<Item = ToolId> {
        let numbers = (2 + self.numbered..).map_while(ToolId::new);
        numbers.filter(|&id| self.get(id).is_none())
    }

    pub fn insert(&mut self, tool: Arc<Tool>) {
        if let Some(older) = self.by_number.insert(tool.id, tool.clone()) {
            self.by_name.remove(&(older.labels.name.clone(), older.id));
            self.code_bytes -= older.code().len();
            self.with_ports -= usize::from(older.first_port().is_some());
        }
        self.by_name.insert((tool.labels.name.clone(), tool.id));
        self.code_bytes += tool.code().len();
        self.with_ports += usize::from(tool.first_port().is_some());
        while ToolId::new(2 + self.numbered).is_some_and(|id| self.get(id).is_some()) {
            self.numbered += 1;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct NameTable {
    meanings: BTreeMap<Name, Meaning>,
    stacks: BTreeMap<StackId, Name>,
    /// So many stacks below the semaphores' have a name, without a gap.
    named_stacks: usize,
}

/// The numbers that `stack` gives out, in order.
fn stack_numbers() -> impl Iterator<Item = i16> {
    (-i16::MAX..StackId::SEMAPHORES.0).rev()
}

impl NameTable {
    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    pub fn all(&self) -> impl Iterator<Item = (&Name, &Meaning)> {
        self.meanings.iter()
    }

    /// The memory that it takes, unless it is `other`.
    pub fn bytes_apart_from(&self, other: Option<&NameTable>) -> usize {
        if other.is_some_and(|other| std::ptr::eq(self, other)) {
            return 0;
        }
        let values: usize = self.meanings.values().map(Meaning::heap_bytes).sum();
        footprint::tree_map(&self.meanings) + values + footprint::tree_map(&self.stacks)
    }

    /// The name that a stack or a semaphore has been given.
    pub fn name_of(&self, wanted: &Meaning) -> Option<&Name> {
        let mut all = self.all();
        all.find_map(|(name, meaning)| (meaning == wanted).then_some(name))
    }

    /// The stacks that `stack` may give a name to, in order.
    pub fn unnamed_stacks(&self) -> impl Iterator<Item = StackId> {
        let numbers = stack_numbers().skip(self.named_stacks).map(StackId);
        numbers.filter(|id| !self.stacks.contains_key(id))
    }

    pub fn insert(&mut self, name: Name, meaning: Meaning) {
        let older = self.meanings.insert(name.clone(), meaning.clone());
        if let Some(Meaning::Stack(number)) = older.filter(|older| *older != meaning) {
            self.stacks.remove(&StackId(number));
            self.named_stacks = 0;
        }
        if let Meaning::Stack(number) = meaning {
            self.stacks.insert(StackId(number), name);
            let next = stack_numbers().skip(self.named_stacks).map(StackId);
            self.named_stacks += next.take_while(|id| self.stacks.contains_key(id)).count();
        }
    }
}
