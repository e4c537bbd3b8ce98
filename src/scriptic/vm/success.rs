//! Success and failure: what each kind of node makes of a report from below.

use super::{NodeId, Place, Report, State, Task, Vm};
use crate::template::Form;

impl Vm {
    /// Delivers a node's report. A node that has ended leaves the graph.
    pub(super) fn report(&mut self, id: NodeId, report: Report) {
        let place = match report.ended {
            true => {
                self.agenda.remove(id);
                self.graph.remove(id).map(|node| node.place)
            }
            false => self.graph.set_success(id, report.success),
        };
        let Some(place) = place else { return };
        match place.parent {
            Some(parent) => self.receive_report(parent, place, report),
            None if place.rank == NodeId::MAIN => self.succeeded = report.success,
            None => {}
        }
    }

    fn receive_report(&mut self, id: NodeId, place: Place, report: Report) {
        let Some(node) = self.graph.get(id) else {
            return;
        };
        let success = match (&node.state, node.form()) {
            (State::Operator(_), _) => return self.report_to_operator(id, place, report),
            (State::Communication(_), _) => return self.report_to_communication(id, report),
            (State::Call(links), _) => {
                let success = report.success && self.data.matches(links);
                if success {
                    self.data.copy_back(links);
                }
                success
            }
            (_, Form::Not) => report.is_failure(),
            (_, Form::ReactiveNot) => !report.success,
            (_, Form::Conditional) if place.operand == 0 => return self.branch(id, place, report),
            _ => report.success,
        };
        let ended = node.children.is_empty();
        self.tasks.push(Task::Report(id, Report { success, ended }));
        if ended && *node.form() == Form::DeactivationCode {
            self.run_deactivation_code(id);
        }
    }

    /// Handles a report of x in `x ? y : z`.
    fn branch(&mut self, id: NodeId, place: Place, report: Report) {
        let closing = self.prune(id, place.later());
        if report.success {
            self.activate_operand(id, 1);
        } else if report.ended {
            self.activate_operand(id, 2);
        } else {
            self.tasks.push(Task::Report(id, report));
        }
        self.close(closing);
    }
}
