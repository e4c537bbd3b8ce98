//! A process's variables, and how values pass between actual and formal parameters.
//!
//! Each variable has an address range of its own, so an index out of bounds is a
//! fault. It lives for as long as a node can see it or holds its address.

use std::collections::BTreeMap;
use std::iter::successors;

use basement_vm::machine::{CELL_BYTES, Cell, Fault};
use basement_vm::source::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, Job, Node, State};
use crate::limits;
use crate::template::Binding;

/// Far from every other kind of address.
const BASE: Cell = 1 << 60;
const OFFSET_BITS: u32 = 20;

/// The cells that may be in use before the first collection.
const FIRST_COLLECTION: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub u64);

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub bytes: Vec<u8>,
    pub is_array: bool,
    /// The variable that was declared before it.
    pub outer: Option<VariableId>,
    /// For a parameter, how it was given.
    pub passing: Passing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Input,
    /// Its value is copied to this variable at each success.
    Output(VariableId),
    /// There is no success unless it has this value.
    Forced(Cell),
}

/// An argument that has been evaluated.
#[derive(Clone, Copy, Debug)]
pub struct Actual {
    pub value: Cell,
    pub passing: Passing,
}

/// What a caller wants of a formal parameter.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub formal: VariableId,
    pub passing: Passing,
}

#[derive(Clone, Debug, Default)]
pub struct Data {
    pub(crate) variables: FxHashMap<VariableId, Variable>,
    pub shared: BTreeMap<Name, VariableId>,
    pub next: VariableId,
    pub(crate) cells: usize,
    /// The cells that the last collection kept.
    pub kept: usize,
}

impl VariableId {
    /// Higher ids would have no addresses.
    pub const LIMIT: u64 = 1 << 40;

    pub fn address(self) -> Cell {
        BASE + (((self.0 % VariableId::LIMIT) as Cell) << OFFSET_BITS)
    }

    /// The variable that an address lies in, and the offset there.
    pub fn at(address: Cell) -> Option<(VariableId, usize)> {
        let distance = u64::try_from(address.checked_sub(BASE)?).ok()?;
        let offset = distance % (1 << OFFSET_BITS);
        Some((VariableId(distance >> OFFSET_BITS), offset as usize))
    }
}

impl Variable {
    /// A cell with a value, or with a length an array of such cells.
    pub fn new(name: Name, value: Cell, length: Option<usize>) -> Variable {
        Variable {
            name,
            bytes: value.to_le_bytes().repeat(length.unwrap_or(1)),
            is_array: length.is_some(),
            outer: None,
            passing: Passing::Input,
        }
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell> {
        let (cells, _) = self.bytes.as_chunks();
        cells.iter().map(|&bytes| Cell::from_le_bytes(bytes))
    }

    pub fn value(&self) -> Cell {
        self.cells().next().unwrap_or(0)
    }
}

impl Passing {
    pub fn accepts(self, value: Cell) -> bool {
        !matches!(self, Passing::Forced(wanted) if wanted != value)
    }

    pub(super) fn target(self) -> Option<VariableId> {
        match self {
            Passing::Output(target) => Some(target),
            _ => None,
        }
    }
}

impl Data {
    pub fn get(&self, id: VariableId) -> Option<&Variable> {
        self.variables.get(&id)
    }

    /// Every variable, oldest first.
    pub fn all(&self) -> Vec<(VariableId, &Variable)> {
        let mut all: Vec<_> = self.variables.iter().map(|(&id, it)| (id, it)).collect();
        all.sort_unstable_by_key(|&(id, _)| id);
        all
    }

    /// The variables in a scope, innermost first.
    pub fn scope(&self, scope: Option<VariableId>) -> impl Iterator<Item = VariableId> {
        successors(scope, |&id| self.get(id)?.outer)
    }

    pub fn declare(&mut self, variable: Variable, outer: Option<VariableId>) -> VariableId {
        let id = self.next;
        self.next.0 += 1;
        self.insert(id, Variable { outer, ..variable });
        id
    }

    pub fn insert(&mut self, id: VariableId, variable: Variable) {
        self.cells += variable.cells().len();
        self.variables.insert(id, variable);
    }

    /// The variable that a name stands for. A shared one is made when first used.
    pub fn find(
        &mut self,
        binding: &Binding,
        scope: Option<VariableId>,
    ) -> Result<VariableId, Fault> {
        let found = match binding {
            Binding::Local(since) => self.scope(scope).nth(*since),
            Binding::Shared { name, length } => self.shared.get(name).copied().or_else(|| {
                let id = self.declare(Variable::new(name.clone(), 0, *length), None);
                self.shared.insert(name.clone(), id);
                Some(id)
            }),
            Binding::Word(_) => None,
        };
        found.ok_or_else(|| Fault::frame("this variable does not exist here"))
    }

    /// What a variable's name stands for by itself: its value, or an array's address.
    pub fn value(&self, id: VariableId) -> Cell {
        match self.get(id) {
            Some(variable) if !variable.is_array => variable.value(),
            _ => id.address(),
        }
    }

    pub fn bytes(&mut self, address: Cell, length: usize) -> Option<&mut [u8]> {
        let (id, offset) = VariableId::at(address)?;
        let bytes = &mut self.variables.get_mut(&id)?.bytes;
        bytes.get_mut(offset..)?.get_mut(..length)
    }

    /// Declares a parameter within a scope, and makes that the new scope.
    pub fn pass(&mut self, name: &Name, actual: Actual, scope: &mut Option<VariableId>) -> Link {
        let passing = actual.passing;
        let formal = Variable {
            passing,
            ..Variable::new(name.clone(), actual.value, None)
        };
        let formal = *scope.insert(self.declare(formal, *scope));
        Link { formal, passing }
    }

    /// Whether every forced parameter has its value.
    pub fn matches(&self, links: &[Link]) -> bool {
        let accepted = |link: &Link| link.passing.accepts(self.value(link.formal));
        links.iter().all(accepted)
    }

    pub fn copy_back(&mut self, links: &[Link]) {
        for link in links {
            let value = self.value(link.formal);
            // An array is passed by its address, which does not belong in its first cell.
            let is_itself = |id: VariableId| {
                value == id.address() && self.get(id).is_some_and(|it| it.is_array)
            };
            let target = link.passing.target().filter(|&id| !is_itself(id));
            if let Some(cell) = target.and_then(|id| self.bytes(id.address(), CELL_BYTES)) {
                cell.copy_from_slice(&value.to_le_bytes());
            }
        }
    }

    /// The cells in all the variables.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// The variables that can be reached from the shared ones and from `to_visit`.
    pub fn reach(&self, mut to_visit: Vec<VariableId>) -> FxHashSet<VariableId> {
        let mut reached = FxHashSet::default();
        to_visit.extend(self.shared.values());
        while let Some(id) = to_visit.pop() {
            if let Some(variable) = self.get(id).filter(|_| reached.insert(id)) {
                to_visit.extend(variable.outer);
                to_visit.extend(variable.cells().filter_map(pointee));
            }
        }
        reached
    }

    /// Frees the variables that are out of reach, once enough have been made to
    /// pay for looking. Returns the effort that it took.
    pub fn collect(&mut self, graph: &Graph) -> Result<usize, Fault> {
        if self.cells <= 2 * self.kept + graph.len() + FIRST_COLLECTION {
            return Ok(0);
        }
        let roots = graph.unordered().flat_map(|(_, node)| roots_of(node));
        let reached = self.reach(roots.collect());
        self.variables.retain(|id, _| reached.contains(id));
        self.cells = self.variables.values().map(|it| it.cells().len()).sum();
        if self.cells > limits::DATA_CELLS {
            let most = limits::DATA_CELLS;
            let cause = format!("this process's variables hold more than {most} cells");
            return Err(Fault::no_room(cause));
        }
        self.kept = self.cells;
        Ok(self.cells + graph.len())
    }
}

pub(super) fn pointee(cell: Cell) -> Option<VariableId> {
    VariableId::at(cell).map(|(id, _)| id)
}

/// The variables that a node sees or points to. Any cell may be an address.
pub(super) fn roots_of(node: &Node) -> impl Iterator<Item = VariableId> + use<> {
    let linked = |link: &Link| [Some(link.formal), link.passing.target()];
    let given = |actual: &Actual| [pointee(actual.value), actual.passing.target()];
    let mut roots = Vec::new();
    match &node.state {
        State::Activating(values) => roots.extend(values.iter().copied().map(pointee)),
        State::Call(links) => roots.extend(links.iter().flat_map(linked)),
        State::Partner(actuals) => roots.extend(actuals.iter().flat_map(given)),
        _ => {}
    }
    if let Some(Job { context, .. }) = node.job.as_deref() {
        let stacks = context.data.iter().chain(&context.returns);
        roots.extend(stacks.copied().map(pointee));
    }
    roots.into_iter().flatten().chain(node.scope)
}
