//! The operators `+ || && | & / % ;`, and the operands that make them loop or exit.

use basement_vm::machine::{Cell, Fault};

use super::{Node, NodeId, Place, Report, State, Task, Vm};
use crate::template::{Form, Operator};

/// How far an operator has come with its operands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// The operand to activate next.
    pub next: usize,
    pub pass: Cell,
    /// Whether it starts again after its last operand.
    pub loops: bool,
    /// Whether `pass` is its own, and not that of a loop around it.
    pub counts: bool,
    pub flow: Flow,
    /// Whether it waits for the first report of an operand that it has activated.
    pub activating: bool,
    /// Whether it has a success to report.
    pub success: bool,
    /// The rank from which its operands were activated since the last pause.
    pub batch: NodeId,
    /// The rank from which its operands follow an optional exit, and have not acted.
    pub optional: Option<NodeId>,
    /// The rank of the first operand of `&` or `&&` that has failed.
    pub failed: Option<NodeId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flow {
    #[default]
    Going,
    /// At an optional exit, until an operand of the last batch has acted.
    Paused,
    Stopped,
}

/// The operands that a report deactivates.
enum Deactivated {
    None,
    Later,
    All,
}

impl Progress {
    fn is_optional(&self, rank: NodeId) -> bool {
        self.optional.is_some_and(|first| rank >= first)
    }

    /// Notes that an operand has begun an action. Returns whether the operator now has
    /// nothing left to do but pass on reports, so that it can be cut out if the operand is
    /// its only one.
    pub(super) fn acts(&mut self, operator: Operator, place: Place, operands: usize) -> bool {
        if self.is_optional(place.rank) {
            self.optional = None;
        }
        if operator == Operator::Choice {
            self.flow = Flow::Stopped;
        }
        if operator.is_serial() {
            place.operand.saturating_add(1) == operands && !self.loops
        } else {
            self.flow == Flow::Stopped && self.failed.is_none()
        }
    }

    /// Gets ready to go on from an operand whose action is over.
    fn resume(&mut self, operator: Operator, place: Place, next_rank: NodeId) {
        self.success = false;
        if operator == Operator::Sequence {
            (self.next, self.pass, self.flow) =
                (place.operand.saturating_add(1), place.pass, Flow::Going);
        } else if self.flow == Flow::Paused && place.rank >= self.batch {
            (self.batch, self.optional, self.flow) = (next_rank, Some(next_rank), Flow::Going);
        }
    }

    /// Takes in an operand's report. Says whether the next operand may be activated.
    fn receive_report(
        &mut self,
        operator: Operator,
        rank: NodeId,
        report: Report,
    ) -> (bool, Deactivated) {
        let is_complete = report.ended && report.success;
        self.success |= report.success && !operator.is_and_like();
        if report.is_failure() && matches!(operator, Operator::And | Operator::StrongAnd) {
            self.failed = Some(self.failed.map_or(rank, |first| first.min(rank)));
        }
        let deactivated = match operator {
            Operator::Sequence => return (report.success, Deactivated::None),
            Operator::Otherwise => return (report.is_failure(), Deactivated::None),
            Operator::StrongOr if is_complete => Deactivated::All,
            Operator::StrongAnd if report.is_failure() && !self.is_optional(rank) => {
                Deactivated::All
            }
            Operator::Disrupt if is_complete => Deactivated::Later,
            _ => return (true, Deactivated::None),
        };
        self.flow = Flow::Stopped;
        (false, deactivated)
    }

    /// Moves on to the next operand, if there is one to activate now.
    fn advance(&mut self, operands: usize) -> Option<usize> {
        if self.flow == Flow::Going && self.next >= operands {
            if self.loops {
                (self.next, self.pass) = (0, self.pass.wrapping_add(1));
            } else {
                self.flow = Flow::Stopped;
            }
        }
        (self.flow == Flow::Going).then(|| {
            self.next += 1;
            self.next - 1
        })
    }
}

impl Node {
    pub(super) fn operator(&self) -> Option<(Operator, Progress)> {
        match (self.form(), &self.state) {
            (&Form::Operator { operator, .. }, &State::Operator(progress)) => {
                Some((operator, progress))
            }
            _ => None,
        }
    }
}

impl Vm {
    pub(super) fn open_operator(&mut self, id: NodeId, iterates: bool) {
        let progress = Progress {
            counts: iterates,
            ..Progress::default()
        };
        self.set_state(id, State::Operator(progress));
        self.proceed(id, true);
    }

    /// Handles the report of an operator's operand at `place`.
    pub(super) fn report_to_operator(&mut self, id: NodeId, place: Place, report: Report) {
        let Some((operator, mut progress)) = self.graph.get(id).and_then(Node::operator) else {
            return;
        };
        let has_acted = !progress.activating;
        if has_acted {
            progress.resume(operator, place, self.graph.next);
        }
        let (goes_on, deactivated) = progress.receive_report(operator, place.rank, report);
        self.set_state(id, State::Operator(progress));

        // What an earlier success of this operand has activated is out of date.
        let is_outdated = has_acted && operator == Operator::Sequence;
        let closing = match deactivated {
            Deactivated::All => self.prune(id, ..),
            Deactivated::None if !is_outdated => Vec::new(),
            Deactivated::None | Deactivated::Later => self.prune(id, place.later()),
        };
        self.proceed(id, goes_on);
        self.close(closing);
    }

    /// Activates an operator's next operand, or else has the operator report.
    fn proceed(&mut self, id: NodeId, goes_on: bool) {
        let Some(node) = self.graph.get(id) else {
            return;
        };
        let Some((operator, mut progress)) = node.operator() else {
            return;
        };
        let operands = node.template().operands.len();
        let next = goes_on.then(|| progress.advance(operands)).flatten();
        let child = next.and_then(|operand| node.operand(operand));
        progress.activating = child.is_some();
        if let Some(mut child) = child {
            (child.neutral, child.place.pass) = (operator.is_and_like(), progress.pass);
            if progress.counts {
                child.pass = progress.pass;
            }
            self.activate_under(id, child);
        } else {
            let success = match operator {
                Operator::Sequence => progress.success || goes_on,
                Operator::And | Operator::StrongAnd => self.all_have_success(node, &progress),
                _ => progress.success,
            };
            let ended = node.children.is_empty();
            self.tasks.push(Task::Report(id, Report { success, ended }));
        }
        self.set_state(id, State::Operator(progress));
    }

    fn all_have_success(&self, node: &Node, progress: &Progress) -> bool {
        let has_success = |child| self.graph.get(child).is_some_and(|child| child.has_success);
        let optional = progress
            .optional
            .into_iter()
            .flat_map(|first| node.children.range(first..));
        let excused = optional.filter(|&(_, &child)| !has_success(child)).count();
        progress
            .failed
            .is_none_or(|rank| progress.is_optional(rank))
            && usize::try_from(node.successes) == Ok(node.children.len() - excused)
    }

    /// The nearest operator above a node, even through calls. It is the one that `...`,
    /// `while` and `break` affect.
    fn nearest_operator(&self, id: NodeId) -> Result<(NodeId, Operator, Progress), Fault> {
        let is_transparent = |node: &Node| {
            matches!(node.state, State::Call(_) | State::Open) && node.form().is_transparent()
        };
        let mut above = self.graph.ancestors(id);
        if let Some((nearest, node)) = above.find(|(_, node)| !is_transparent(node))
            && let Some((operator, progress)) = node.operator()
        {
            return Ok((nearest, operator, progress));
        }
        Err(Fault::new(
            Fault::CONTROL_MISMATCH,
            "this has no operator to repeat or end, such as the `;` in `x; ...`",
        ))
    }

    /// Makes the nearest operator a loop, and has the operand count its passes.
    pub(super) fn make_loop(&mut self, id: NodeId) -> Result<(), Fault> {
        let (nearest, _, mut progress) = self.nearest_operator(id)?;
        (progress.loops, progress.counts) = (true, true);
        self.set_state(nearest, State::Operator(progress));
        if let Some(node) = self.graph.get_mut(id) {
            node.pass = progress.pass;
        }
        Ok(())
    }

    /// Has the nearest operator activate no more operands.
    pub(super) fn exit(&mut self, id: NodeId) -> Result<(), Fault> {
        let (nearest, _, mut progress) = self.nearest_operator(id)?;
        progress.flow = Flow::Stopped;
        self.set_state(nearest, State::Operator(progress));
        self.do_nothing(id);
        Ok(())
    }

    /// Makes the operands that follow optional for the nearest operator.
    pub(super) fn may_exit(&mut self, id: NodeId) -> Result<(), Fault> {
        let (nearest, operator, mut progress) = self.nearest_operator(id)?;
        // The optional exit is itself one of the batch.
        let has_offers = |node: &Node| node.children.range(progress.batch..).nth(1).is_some();
        if operator.is_serial() {
            progress.success |= operator == Operator::Sequence;
        } else if self.graph.get(nearest).is_some_and(has_offers) {
            progress.flow = Flow::Paused;
        } else {
            progress.optional.get_or_insert(self.graph.next);
        }
        self.set_state(nearest, State::Operator(progress));
        self.do_nothing(id);
        Ok(())
    }
}
