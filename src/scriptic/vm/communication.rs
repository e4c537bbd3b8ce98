//! Communication: finding partners, and running a body on behalf of them all.
//!
//! A call that needs partners searches among the calls that came before it. For a
//! set that fits, the body is activated as a *trial*, which binds nobody. The
//! trial's first action binds its partners and ends their other trials. Only
//! while no trial acts does the search go on to further sets.

use std::iter::successors;
use std::sync::Arc;

use basement_vm::limits::DELAY_TICKS;
use basement_vm::machine::{Cell, Fault, Fuel};

use super::{Actual, Link, Node, NodeId, Passing, Report, State, Task, Vm};
use crate::limits;
use crate::template::Script;

/// A search, depth first, for a partner for each head of one communication.
#[derive(Clone, Debug)]
pub struct Search {
    /// Which head the searching call takes.
    pub head_index: usize,
    /// The partners found so far, one for each of the first heads.
    pub picks: Vec<NodeId>,
    /// The last call that was tried for the next head.
    pub after: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Communication {
    pub participants: Vec<Participant>,
    /// Whether it has acted, and so is a trial no longer.
    pub is_bound: bool,
}

#[derive(Clone, Debug)]
pub struct Participant {
    pub partner: NodeId,
    pub links: Vec<Link>,
}

impl Communication {
    pub fn partners(&self) -> impl Iterator<Item = NodeId> {
        self.participants.iter().map(|it| it.partner)
    }
}

impl Actual {
    pub(super) fn gives_value(&self) -> bool {
        !matches!(self.passing, Passing::Output(_))
    }
}

impl Vm {
    /// Starts a search for each head that a call could take. Each looks for its first set of
    /// partners before any fragment is tried, since the body may have a priority.
    pub(super) fn seek_partners(&mut self, id: NodeId, name: &str, communications: &[Arc<Script>]) {
        self.graph.set_waiting(id, true);
        for script in communications {
            let heads = script.heads.iter().enumerate();
            for (head_index, _) in heads.filter(|(_, head)| *head.name == *name) {
                let state = State::Search(Search {
                    head_index,
                    picks: Vec::new(),
                    after: None,
                });
                let search = Node {
                    state,
                    ..Node::of(script.clone(), None)
                };
                let search = self.graph.add_under(id, search);
                self.agenda.request(search, Cell::MAX, 0);
            }
        }
    }

    /// Tries one more call for the next head, or backtracks by one head.
    pub(super) fn search(&mut self, id: NodeId, fuel: &mut Fuel) -> Result<(), Fault> {
        let Some(node) = self.graph.get(id) else {
            return Ok(());
        };
        let (State::Search(search), Some(caller)) = (&node.state, node.place.parent) else {
            return Ok(());
        };
        let (script, mut search) = (node.script.clone(), search.clone());
        let mut picks = search.picks.iter();
        if let Some(gone) = picks.position(|&pick| !self.graph.is_waiting(pick)) {
            search.after = search.picks.drain(gone..).next();
        }
        if search.picks.len() >= script.heads.len() {
            self.check_trial(caller, fuel)?;
            self.begin_trial(script, &search.picks);
            search.after = search.picks.pop();
            // With the longest duration, it comes after the trial's own requests.
            self.agenda.request(id, 0, DELAY_TICKS);
        } else {
            search.after = match self.next_candidate(&script, &search, caller, fuel) {
                Some(rival) if self.is_rival(rival, &search, caller, fuel) => Some(rival),
                Some(partner) => {
                    search.picks.push(partner);
                    None
                }
                None if search.picks.is_empty() => {
                    self.graph.remove(id);
                    self.agenda.remove(id);
                    return Ok(());
                }
                None => search.picks.pop(),
            };
            self.tasks.push(Task::Search(id));
        }
        self.set_state(id, State::Search(search));
        Ok(())
    }

    /// The call that has waited longest among those whose arguments fit the next head.
    fn next_candidate(
        &self,
        script: &Script,
        search: &Search,
        caller: NodeId,
        fuel: &mut Fuel,
    ) -> Option<NodeId> {
        let head_index = search.picks.len();
        if head_index == search.head_index {
            return search.after.is_none().then_some(caller);
        }
        let head = &script.heads[head_index];
        let waiting = self.graph.waiting(&head.name)?;
        // Only the ends of a channel have to agree on their arguments.
        let given = if script.is_channel {
            self.actuals(caller)
        } else {
            &[]
        };
        let after = |tried: &NodeId| waiting.first_agreeing(NodeId(tried.0 + 1), given);
        let first = search
            .after
            .as_ref()
            .map_or_else(|| waiting.first_agreeing(NodeId(0), given), after);
        successors(first, after)
            .take_while(|&id| id < caller)
            .find(|&id| {
                fuel.add_effort(1);
                self.actuals(id).len() == head.parameters.len()
            })
    }

    /// Whether a candidate excludes the caller, or one of the partners so far.
    fn is_rival(&self, id: NodeId, search: &Search, caller: NodeId, fuel: &mut Fuel) -> bool {
        let mut others = search.picks.iter().chain([&caller]);
        id != caller && others.any(|&other| self.are_exclusive(id, other, fuel))
    }

    fn check_trial(&mut self, caller: NodeId, fuel: &mut Fuel) -> Result<(), Fault> {
        let above = self.graph.ancestors(caller).inspect(|_| fuel.add_effort(1));
        let is_trial =
            |node: &Node| matches!(&node.state, State::Communication(it) if !it.is_bound);
        if above.filter(|(_, node)| is_trial(node)).count() >= limits::NESTED_TRIALS {
            let most = limits::NESTED_TRIALS;
            let cause =
                format!("this recursion never acts: {most} communications lie within one another");
            return Err(Fault::new(Fault::RUNAWAY, cause));
        }
        self.count_activation()
    }

    fn actuals(&self, id: NodeId) -> &[Actual] {
        match self.graph.get(id).map(|node| &node.state) {
            Some(State::Partner(actuals)) => actuals,
            _ => &[],
        }
    }

    fn begin_trial(&mut self, script: Arc<Script>, partners: &[NodeId]) {
        let given: Vec<Vec<Actual>> = partners
            .iter()
            .map(|&id| self.actuals(id).to_vec())
            .collect();
        let actuals = match &given[..] {
            [sent, received] if script.is_channel => sent.iter().zip(received).map(share).collect(),
            _ => given.concat(),
        };
        let mut scope = None;
        let formals = script.parameters().zip(actuals);
        let formals: Vec<Link> = formals
            .map(|(name, actual)| self.data.pass(name, actual, &mut scope))
            .collect();

        // The ends of a channel both link to the same formals.
        let mut formals = formals.iter().cycle();
        let participants = partners.iter().zip(&given).map(|(&partner, actuals)| {
            let links = actuals.iter().zip(&mut formals);
            let links = links.map(|(&Actual { passing, .. }, &link)| Link { passing, ..link });
            let links = links.collect();
            Participant { partner, links }
        });
        let state = State::Communication(Communication {
            participants: participants.collect(),
            is_bound: false,
        });
        let body = Node::of(script, scope);
        let trial = self.graph.add(Node {
            state,
            ..body.clone()
        });
        self.activate_under(trial, body);
    }

    /// Handles a report from the body of a communication.
    pub(super) fn report_to_communication(&mut self, id: NodeId, report: Report) {
        let Some(node) = self.graph.get(id) else {
            return;
        };
        let State::Communication(Communication {
            participants,
            is_bound,
        }) = &node.state
        else {
            return;
        };
        let success = report.success && participants.iter().all(|it| self.data.matches(&it.links));
        if *is_bound {
            for it in participants.iter().rev() {
                if success {
                    self.data.copy_back(&it.links);
                }
                let report = Report { success, ..report };
                self.tasks.push(Task::Report(it.partner, report));
            }
        } else if success {
            let handshake = Node {
                state: State::Handshake,
                ..Node::of(node.script.clone(), None)
            };
            let handshake = self.graph.add_under(id, handshake);
            return self.agenda.request(handshake, 0, 0);
        }
        if report.ended {
            self.graph.remove(id);
        }
    }

    /// Removes a partner that is being deactivated, if the node is a communication. Returns
    /// whether the communication goes on for its other partners.
    pub(super) fn outlives(&mut self, id: NodeId, partner: NodeId) -> bool {
        let state = self.graph.get_mut(id).map(|node| &mut node.state);
        let Some(State::Communication(communication)) = state else {
            return false;
        };
        communication
            .participants
            .retain(|it| it.partner != partner);
        if communication.is_bound && !communication.participants.is_empty() {
            return true;
        }
        if let Some(partner) = self.graph.get_mut(partner) {
            partner.children.remove(&id);
        }
        false
    }
}

/// The parameter of a channel, from what its two ends give for it.
fn share((sent, received): (&Actual, &Actual)) -> Actual {
    let giver = if sent.gives_value() { sent } else { received };
    let asker = match received.passing {
        Passing::Input => sent,
        _ => received,
    };
    Actual {
        value: giver.value,
        passing: asker.passing,
    }
}
