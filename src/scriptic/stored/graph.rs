//! A node of a run-time graph.

use std::collections::BTreeMap;

use basement_image::section::{Bounded, Checked, Count, Spelling, is_default, mirror, require};
use basement_vm::machine::Cell;
use serde::{Deserialize, Serialize};

use super::Catalogue;
use super::request::{Job, Request};
use crate::template::TemplateId;
use crate::vm::{self, NodeId, VariableId, Vm};

pub type Number = Count;
pub type VariableNumber = Bounded<0, { VariableId::LIMIT }>;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub node: Number,
    /// The numbers of a script, and of a template in it.
    template: (usize, usize),
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parent: Option<Number>,
    /// Its rank among its siblings, and its parent's operand and pass.
    place: (Number, u32, Cell),
    state: State,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scope: Option<VariableNumber>,
    #[serde(default, skip_serializing_if = "is_default")]
    pass: Cell,
    #[serde(default, skip_serializing_if = "is_default")]
    neutral: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    #[serde(rename = "stands")]
    has_success: bool,
    /// Whether it is a call that is free to get partners.
    #[serde(default, skip_serializing_if = "is_default")]
    free: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    request: Option<Request>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    job: Option<Job>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum State {
    Activating(Vec<Cell>),
    Operator(Progress),
    Open,
    Closing,
    Call(Vec<Link>),
    Fragment(Stage),
    Action,
    /// The value of each argument, and how it is passed.
    Partner(Vec<(Cell, Passing)>),
    Search {
        #[serde(rename = "seat")]
        head_index: usize,
        picks: Vec<Number>,
        after: Option<Number>,
    },
    Communication {
        #[serde(rename = "seats")]
        participants: Vec<(Number, Vec<Link>)>,
        bound: bool,
    },
    Handshake,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Progress {
    next: u32,
    flow: Flow,
    #[serde(skip_serializing_if = "is_default")]
    pass: Cell,
    #[serde(skip_serializing_if = "is_default")]
    loops: bool,
    #[serde(skip_serializing_if = "is_default")]
    counts: bool,
    #[serde(skip_serializing_if = "is_default")]
    activating: bool,
    #[serde(skip_serializing_if = "is_default")]
    success: bool,
    #[serde(skip_serializing_if = "is_default")]
    batch: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    optional: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed: Option<Number>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
enum Flow {
    #[default]
    Going,
    Paused,
    Stopped,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Stage {
    Offered,
    Begun,
    Lasting,
}

mirror!(Flow, vm::Flow, Going, Paused, Stopped);
mirror!(Stage, vm::Stage, Offered, Begun, Lasting);

/// A formal parameter, and what its caller wants of it.
type Link = (VariableNumber, Passing);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Passing {
    #[default]
    Input,
    Output(VariableNumber),
    Forced(Cell),
}

pub fn number(id: NodeId) -> Number {
    Bounded(id.0)
}

pub fn node_id(number: Number) -> NodeId {
    NodeId(number.0)
}

impl Node {
    pub fn save(
        id: NodeId,
        node: &vm::Node,
        vm: &Vm,
        catalogue: &mut Catalogue,
        spelling: Spelling<'_>,
    ) -> Node {
        let &vm::Node {
            ref script,
            template,
            scope,
            pass,
            neutral,
            place,
            has_success,
            ref state,
            ref job,
            // Each child names its parent.
            children: _,
            successes: _,
        } = node;
        let vm::Place {
            parent,
            rank,
            operand,
            pass: parents_pass,
        } = place;
        let request = vm.agenda.get(id);
        Node {
            node: number(id),
            template: (catalogue.number(script), template.0),
            parent: parent.map(number),
            place: (number(rank), operand as u32, parents_pass),
            state: State::save(state),
            scope: scope.map(|scope| Bounded(scope.0)),
            pass,
            neutral,
            has_success,
            free: vm.graph.is_waiting(id),
            request: request.map(|request| Request::save(request, vm, spelling)),
            job: job.as_deref().map(|job| Job::save(job, spelling)),
        }
    }

    /// Adds the node to a process, after those that it has.
    pub fn enter(&self, vm: &mut Vm, catalogue: &Catalogue) -> Checked {
        let (id, (script, template)) = (node_id(self.node), self.template);
        require!(id >= vm.graph.next, "it is out of order");
        let script = catalogue.get(script)?;
        require!(
            template < script.templates.len(),
            "its script has no template {template}"
        );
        let (rank, operand, pass) = self.place;
        let node = vm::Node {
            script,
            template: TemplateId(template),
            scope: self.scope.map(|scope| VariableId(scope.0)),
            pass: self.pass,
            neutral: self.neutral,
            place: vm::Place {
                parent: self.parent.map(node_id),
                rank: node_id(rank),
                operand: operand as usize,
                pass,
            },
            children: BTreeMap::new(),
            has_success: self.has_success,
            successes: 0,
            state: self.state.load(),
            job: self.job.as_ref().map(Job::load).transpose()?.map(Box::new),
        };
        for parent in node.parents().into_iter().chain(node.place.parent) {
            let is_there = vm.graph.get(parent).is_some();
            require!(is_there, "node {} has to come before it", parent.0);
        }
        let is_declared = node.scope.is_none_or(|scope| vm.data.get(scope).is_some());
        require!(is_declared, "its scope is no variable");
        vm.graph.insert(id, Box::new(node));
        vm.graph.next = NodeId(id.0 + 1);
        if self.free {
            vm.graph.set_waiting(id, true);
        }
        if let Some(request) = &self.request {
            vm.agenda.insert(id, request.load()?);
        }
        Ok(())
    }
}

impl State {
    fn save(state: &vm::State) -> State {
        let links = |links: &[vm::Link]| {
            let links = links.iter();
            links
                .map(|&vm::Link { formal, passing }| (Bounded(formal.0), passing.into()))
                .collect()
        };
        match state {
            vm::State::Activating(values) => State::Activating(values.clone()),
            vm::State::Operator(progress) => State::Operator(Progress::save(progress)),
            vm::State::Open => State::Open,
            vm::State::Closing => State::Closing,
            vm::State::Call(wanted) => State::Call(links(wanted)),
            vm::State::Fragment(stage) => State::Fragment((*stage).into()),
            vm::State::Action => State::Action,
            vm::State::Partner(actuals) => {
                let actuals = actuals
                    .iter()
                    .map(|&vm::Actual { value, passing }| (value, passing.into()));
                State::Partner(actuals.collect())
            }
            vm::State::Search(vm::Search {
                head_index,
                picks,
                after,
            }) => State::Search {
                head_index: *head_index,
                picks: picks.iter().copied().map(number).collect(),
                after: after.map(number),
            },
            vm::State::Communication(vm::Communication {
                participants,
                is_bound,
            }) => {
                let participants = participants.iter().map(
                    |vm::Participant {
                         partner,
                         links: own,
                     }| (number(*partner), links(own)),
                );
                State::Communication {
                    participants: participants.collect(),
                    bound: *is_bound,
                }
            }
            vm::State::Handshake => State::Handshake,
        }
    }

    fn load(&self) -> vm::State {
        let links = |links: &[Link]| {
            let links = links.iter().map(|&(formal, passing)| vm::Link {
                formal: VariableId(formal.0),
                passing: passing.into(),
            });
            links.collect()
        };
        match self {
            State::Activating(values) => vm::State::Activating(values.clone()),
            State::Operator(progress) => vm::State::Operator(progress.load()),
            State::Open => vm::State::Open,
            State::Closing => vm::State::Closing,
            State::Call(wanted) => vm::State::Call(links(wanted)),
            State::Fragment(stage) => vm::State::Fragment((*stage).into()),
            State::Action => vm::State::Action,
            State::Partner(actuals) => {
                let actuals = actuals.iter().map(|&(value, passing)| vm::Actual {
                    value,
                    passing: passing.into(),
                });
                vm::State::Partner(actuals.collect())
            }
            State::Search {
                head_index,
                picks,
                after,
            } => vm::State::Search(vm::Search {
                head_index: *head_index,
                picks: picks.iter().copied().map(node_id).collect(),
                after: after.map(node_id),
            }),
            State::Communication {
                participants,
                bound,
            } => {
                let participants = participants
                    .iter()
                    .map(|(partner, wanted)| vm::Participant {
                        partner: node_id(*partner),
                        links: links(wanted),
                    });
                vm::State::Communication(vm::Communication {
                    participants: participants.collect(),
                    is_bound: *bound,
                })
            }
            State::Handshake => vm::State::Handshake,
        }
    }
}

impl Progress {
    fn save(progress: &vm::Progress) -> Progress {
        let vm::Progress {
            next,
            pass,
            loops,
            counts,
            flow,
            activating,
            success,
            batch,
            optional,
            failed,
        } = *progress;
        Progress {
            next: next as u32,
            flow: flow.into(),
            pass,
            loops,
            counts,
            activating,
            success,
            batch: number(batch),
            optional: optional.map(number),
            failed: failed.map(number),
        }
    }

    fn load(&self) -> vm::Progress {
        vm::Progress {
            next: self.next as usize,
            flow: self.flow.into(),
            pass: self.pass,
            loops: self.loops,
            counts: self.counts,
            activating: self.activating,
            success: self.success,
            batch: node_id(self.batch),
            optional: self.optional.map(node_id),
            failed: self.failed.map(node_id),
        }
    }
}

impl From<vm::Passing> for Passing {
    fn from(passing: vm::Passing) -> Passing {
        match passing {
            vm::Passing::Input => Passing::Input,
            vm::Passing::Output(target) => Passing::Output(Bounded(target.0)),
            vm::Passing::Forced(value) => Passing::Forced(value),
        }
    }
}

impl From<Passing> for vm::Passing {
    fn from(passing: Passing) -> vm::Passing {
        match passing {
            Passing::Input => vm::Passing::Input,
            Passing::Output(target) => vm::Passing::Output(VariableId(target.0)),
            Passing::Forced(value) => vm::Passing::Forced(value),
        }
    }
}
