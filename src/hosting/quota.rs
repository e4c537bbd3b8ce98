//! How much of a host its agents may take.

use basement_session::Shell;
use basement_vm::limits;
use basement_vm::node::Spent;
use basement_vm::world::Moment;
use basement_vm::world::edits::BorderEdit;

use super::ClusterHost;

/// The limits on all the agents of a host, its own and those that arrive.
#[derive(Clone, Copy, Debug)]
pub struct Quota {
    pub agents: u64,
    pub tuples: u64,
    /// Code words in one arriving frame, and cells in what its agent carries.
    pub frame: usize,
}

impl Quota {
    /// Whether arriving agents have to wait.
    pub(super) fn is_full(self, shell: &Shell<'_>) -> bool {
        let world = shell.world();
        world.settings.spent.agents
            || world.census.alive >= self.agents
            || shell.runtime.is_out_of_memory()
    }
}

impl ClusterHost {
    /// Tells the world which quotas are used up. It skips the count if only time has passed.
    pub(super) fn apply_quota(&mut self, shell: &mut Shell<'_>) {
        let moment = Moment {
            tick: 0,
            ..shell.runtime.timeline.moment()
        };
        if std::mem::replace(&mut self.quota_checked_at, moment) == moment {
            return;
        }
        let world = shell.world();
        let nodes = || world.mesh.nodes.iter();
        let words: u64 = nodes().flat_map(|node| &node.vms).map(|vm| vm.words).sum();
        let tuples: usize = nodes().map(|node| node.tuples.len()).sum();
        let spent = Spent {
            agents: world.census.alive >= self.quota.agents || words >= limits::HOST_WORDS as u64,
            tuples: tuples as u64 >= self.quota.tuples,
        };
        if spent != world.settings.spent {
            shell.edit(BorderEdit::SetSpent(spent));
        }
    }
}
