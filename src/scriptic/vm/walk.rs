//! A process that is walked by hand, with `try` and `do`.

use basement_vm::machine::{Fault, Host, Outcome};
use basement_vm::node::Port;
use basement_vm::source::Name;

use super::{NodeId, State, Task, Vm};
use crate::limits;

impl Vm {
    /// The plain actions that `do` can perform, oldest first.
    pub fn actions(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Name)> {
        let actions = self
            .graph
            .select(|node| matches!(node.state, State::Action));
        let actions = actions.into_iter();
        actions.filter_map(|(id, node)| Some((id, node.callee()?)))
    }

    /// Has a plain action performed next.
    pub fn perform(&mut self, action: NodeId, port: &Port<'_>) -> Result<(), Fault> {
        if self.is_mid_step() {
            return Err(Fault::unsupported(
                "the walk is stopped in the middle of an action; `step-activity` finishes that",
            ));
        }
        self.agenda.catch_up(port.now());
        self.act(action);
        Ok(())
    }

    /// Does what can be done without time passing. Returns the outcome, if the
    /// process is to move or end. A fault is left to happen again in its own turn.
    pub fn run_ahead(&mut self, port: &mut Port<'_>) -> Option<Outcome> {
        while port.fuel().used() < limits::STEPS_AT_ONCE {
            match self.take_turn(port) {
                Outcome::Yielded => {}
                outcome @ (Outcome::Moving(_) | Outcome::Ended) => return Some(outcome),
                _ => break,
            }
        }
        None
    }

    /// Whether the world has to run before it is worth asking what is offered.
    pub fn needs_the_world(&self) -> bool {
        let mut stalled = self.agenda.stalled.iter();
        let has_deadline = stalled.any(|&id| self.deadline(id).is_some());
        let has_more =
            has_deadline || self.agenda.next_due().is_some() || self.agenda.first().is_some();
        self.is_mid_step() || (has_more && self.actions().next().is_none())
    }

    fn is_mid_step(&self) -> bool {
        self.tasks.iter().any(|task| !matches!(task, Task::Wake(_)))
    }
}
