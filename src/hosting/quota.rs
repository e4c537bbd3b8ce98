//! How much of a host its agents may take.

use basement_session::Shell;
use basement_vm::limits;
use basement_vm::node::Spent;
use basement_vm::world::Moment;

use super::Membership;

/// What a host lets agents take, its own and those that arrive.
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

impl Membership {
    /// Tells the world what it has used up, if anything but its clock has moved.
    pub(super) fn apply_quota(&mut self, shell: &mut Shell<'_>) {
        let moment = Moment {
            tick: 0,
            ..shell.runtime.timeline.moment()
        };
        if std::mem::replace(&mut self.weighed, moment) == moment {
            return;
        }
        let world = shell.world();
        let nodes = || world.mesh.nodes.iter();
        let words: usize = nodes().flat_map(|node| &node.vms).map(|vm| vm.words).sum();
        let tuples: usize = nodes().map(|node| node.tuples.len()).sum();
        let spent = Spent {
            agents: world.census.alive >= self.quota.agents || words >= limits::HOST_WORDS,
            tuples: tuples as u64 >= self.quota.tuples,
        };
        if spent != world.settings.spent {
            shell
                .runtime
                .timeline
                .edit(move |world| world.settings.spent = spent);
        }
    }
}
