//! A Scriptic process: its variables, what it has yet to do, and its nodes.

use std::collections::BTreeMap;

use basement_image::section::{
    Bounded, Checked, Count, Signal, Spelling, Time, Within, is_default, require,
};
use basement_vm::IntoTree;
use basement_vm::machine::{Cell, Pid};
use serde::{Deserialize, Serialize};

use super::Catalogue;
use super::graph::{Node, Number, Passing, VariableNumber, node_id, number};
use crate::limits;
use crate::vm::{self, Agenda, Data, Graph, Report, VariableId, Vm};

/// Variables that are out of reach are freed only now and then.
const MOST_CELLS: usize = 4 * limits::DATA_CELLS;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Process {
    pub pid: Cell,
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    by_hand: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    succeeded: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    activations: u32,
    round: Count,
    clock: Time,
    /// A stack: the last task is done first.
    tasks: Vec<Task>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    inbox: Vec<Signal>,
    nodes: Vec<Node>,
    next_node: Number,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variables: Vec<Variable>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shared: BTreeMap<String, VariableNumber>,
    next_variable: VariableNumber,
    #[serde(default, skip_serializing_if = "is_default")]
    cells_kept: Count,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum Task {
    Activate(Number),
    Run(Number),
    Search(Number),
    Exclude(Number),
    Report {
        node: Number,
        success: bool,
        ended: bool,
    },
    Wake {
        waited: bool,
    },
    Yield,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Variable {
    variable: VariableNumber,
    name: String,
    cells: String,
    #[serde(default, skip_serializing_if = "is_default")]
    array: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    outer: Option<VariableNumber>,
    #[serde(default, skip_serializing_if = "is_default")]
    passing: Passing,
}

impl Process {
    pub fn save(pid: Pid, vm: &Vm, catalogue: &mut Catalogue, spelling: Spelling<'_>) -> Process {
        let Vm {
            name,
            by_hand,
            graph,
            data,
            agenda,
            tasks,
            inbox,
            succeeded,
            activations,
        } = vm;
        let Graph {
            next: next_node,
            // Each node is saved below, with whether it is waiting.
            nodes: _,
            waiting: _,
        } = graph;
        let Agenda {
            round,
            clock,
            // A request is saved with its node, and the rest are indexes of the requests.
            requests: _,
            ready: _,
            stalled: _,
            index: _,
            clocks: _,
        } = agenda;
        let Data {
            shared,
            next: next_variable,
            kept,
            // The variables are saved below, and `cells` is their total size.
            variables: _,
            cells: _,
        } = data;
        let nodes = graph.select(|_| true).into_iter();
        let nodes = nodes.map(|(id, node)| Node::save(id, node, vm, catalogue, spelling));
        let variables = data.all().into_iter();
        let variables = variables.map(|(id, variable)| Variable::save(id, variable, spelling));
        let shared = shared
            .iter()
            .map(|(name, id)| (name.to_string(), Bounded(id.0)));
        Process {
            pid: pid.0,
            name: name.to_string(),
            by_hand: *by_hand,
            succeeded: *succeeded,
            activations: *activations,
            round: Bounded(*round),
            clock: Bounded(*clock),
            tasks: tasks.iter().copied().map(Task::save).collect(),
            inbox: inbox.iter().map(|&it| Signal::save(it, spelling)).collect(),
            nodes: nodes.collect(),
            next_node: number(*next_node),
            variables: variables.collect(),
            shared: shared.into_tree(),
            next_variable: Bounded(next_variable.0),
            cells_kept: Bounded(*kept as u64),
        }
    }

    pub fn load(&self, catalogue: &Catalogue) -> Checked<Vm> {
        let mut vm = Vm {
            name: self.name.as_str().into(),
            by_hand: self.by_hand,
            graph: Graph::default(),
            data: self.data()?,
            agenda: Agenda {
                round: self.round.0,
                clock: self.clock.0,
                // Each node adds its request below.
                requests: Default::default(),
                ready: Default::default(),
                stalled: Default::default(),
                index: None,
                clocks: Default::default(),
            },
            tasks: self.tasks.iter().copied().map(Task::load).collect(),
            inbox: self
                .inbox
                .iter()
                .map(Signal::load)
                .collect::<Checked<_>>()?,
            succeeded: self.succeeded,
            activations: self.activations,
        };

        for node in &self.nodes {
            let entered = node.enter(&mut vm, catalogue);
            entered.in_entry("node", "node", node.node.0)?;
        }
        let next = node_id(self.next_node);
        require!(next >= vm.graph.next, "the next node's number is in use");
        vm.graph.next = next;
        Ok(vm)
    }

    fn data(&self) -> Checked<Data> {
        let (mut data, mut cells) = (Data::default(), 0);
        for saved in &self.variables {
            let id = VariableId(saved.variable.0);
            let variable = saved.load(&data).in_entry("variable", "variable", id.0)?;
            cells += variable.cells().len();
            require!(cells <= MOST_CELLS, "its variables hold too many cells");
            data.insert(id, variable);
            data.next = VariableId(id.0 + 1);
        }
        let next = VariableId(self.next_variable.0);
        require!(next >= data.next, "the next variable's number is in use");
        for (name, id) in &self.shared {
            let id = VariableId(id.0);
            require!(data.get(id).is_some(), "there is no variable {}", id.0);
            data.shared.insert(name.as_str().into(), id);
        }
        data.next = next;
        data.kept = self.cells_kept.0.min(MOST_CELLS as u64) as usize;
        Ok(data)
    }
}

impl Task {
    fn save(task: vm::Task) -> Task {
        match task {
            vm::Task::Activate(id) => Task::Activate(number(id)),
            vm::Task::Run(id) => Task::Run(number(id)),
            vm::Task::Search(id) => Task::Search(number(id)),
            vm::Task::Exclude(id) => Task::Exclude(number(id)),
            vm::Task::Report(id, Report { success, ended }) => Task::Report {
                node: number(id),
                success,
                ended,
            },
            vm::Task::Wake(waited) => Task::Wake { waited },
            vm::Task::Yield => Task::Yield,
        }
    }

    fn load(self) -> vm::Task {
        match self {
            Task::Activate(node) => vm::Task::Activate(node_id(node)),
            Task::Run(node) => vm::Task::Run(node_id(node)),
            Task::Search(node) => vm::Task::Search(node_id(node)),
            Task::Exclude(node) => vm::Task::Exclude(node_id(node)),
            Task::Report {
                node,
                success,
                ended,
            } => vm::Task::Report(node_id(node), Report { success, ended }),
            Task::Wake { waited } => vm::Task::Wake(waited),
            Task::Yield => vm::Task::Yield,
        }
    }
}

impl Variable {
    fn save(id: VariableId, variable: &vm::Variable, spelling: Spelling<'_>) -> Variable {
        let vm::Variable {
            name,
            bytes,
            is_array,
            outer,
            passing,
        } = variable;
        Variable {
            variable: Bounded(id.0),
            name: name.to_string(),
            cells: spelling.bytes(bytes),
            array: *is_array,
            outer: outer.map(|outer| Bounded(outer.0)),
            passing: (*passing).into(),
        }
    }

    /// Reads a variable that is to follow those in `data`.
    fn load(&self, data: &Data) -> Checked<vm::Variable> {
        require!(self.variable.0 >= data.next.0, "it is out of order");
        let outer = self.outer.map(|outer| VariableId(outer.0));
        let is_declared = outer.is_none_or(|outer| data.get(outer).is_some());
        require!(is_declared, "its outer variable has to come before it");
        let cells = Spelling::PLAIN.read_cells(&self.cells, limits::ARRAY_CELLS)?;
        require!(!cells.is_empty(), "it has no cells");
        Ok(vm::Variable {
            name: self.name.as_str().into(),
            bytes: cells.iter().flat_map(|cell| cell.to_le_bytes()).collect(),
            is_array: self.array,
            outer,
            passing: self.passing.into(),
        })
    }
}
