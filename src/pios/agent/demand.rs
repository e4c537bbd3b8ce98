//! Copying on demand: the kernel duplicates a tool box when calls keep coming from one node.

use basement_vm::machine::Pid;
use basement_vm::node::Position;

use super::{Agent, Executor};
use crate::workspace::{Demand, demand, note_demand};
use crate::{Directory, ToolBox};

impl Executor<'_, '_> {
    /// Counts a call from another node, if the domain copies on demand. Enough calls send a
    /// copy of the tool box to that node.
    pub(super) fn count_call(&mut self, pid: Pid, from: Position) {
        let (here, directory) = (self.port.place(), Directory::of(self.port.library()));
        let enough = directory.calls_for_a_copy(here);
        let Some(enough) = enough.filter(|_| from != here && directory.share_domain(from, here))
        else {
            return;
        };
        let Demand::Calls(earlier) = demand(self.port, pid, from) else {
            return;
        };
        let calls = earlier.saturating_add(1);
        let is_met = calls >= enough && self.is_vacant(pid) && {
            let copy = ToolBox::settled(self.port, pid).and_then(|it| it.copy_for(here, from));
            copy.is_some_and(|copy| self.launch_copy(copy))
        };
        let demand = if is_met {
            Demand::Met
        } else {
            Demand::Calls(calls)
        };
        note_demand(self.port, pid, from, demand);
    }

    /// Whether no agent is in a tool box. A copy gets no agents, so it must not be made
    /// while one is halfway through changing the stacks.
    fn is_vacant(&mut self, toolbox: Pid) -> bool {
        let is_inside = |agent: &Agent| agent.toolbox.pid == toolbox;
        let known = ToolBox::settled(self.port, toolbox).and_then(|it| it.resident);
        let known = known.and_then(|pid| self.port.process(pid)?.program().downcast());
        if known.is_some_and(is_inside) {
            return false;
        }
        // The newest is likely to stay longest.
        let mut agents = self.port.programs::<Agent>().into_iter();
        let resident = agents
            .rfind(|(_, agent)| is_inside(agent))
            .map(|(pid, _)| pid);
        if let Some(toolbox) = self.port.program_mut::<ToolBox>(toolbox) {
            toolbox.resident = resident;
        }
        resident.is_none()
    }
}
