//! The settings that all nodes of a world share.

use crate::limits;
use crate::machine::{Cluster, Tick};

/// How a VM is chosen for a process that has no parent to stay beside (7.2.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    RoundRobin,
    /// The VM with the fewest tokens queued, and then the fewest processes.
    Load,
    /// The VM whose code segment holds the fewest words.
    Memory,
    Random,
}

impl Policy {
    pub const ALL: [Policy; 4] = [
        Policy::RoundRobin,
        Policy::Load,
        Policy::Memory,
        Policy::Random,
    ];

    /// The word that stands for this policy at the prompt.
    pub fn name(self) -> &'static str {
        match self {
            Policy::RoundRobin => "round-robin",
            Policy::Load => "by-load",
            Policy::Memory => "by-memory",
            Policy::Random => "at-random",
        }
    }
}

/// A code segment of fixed-size partitions. A frame takes whole partitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeLimit {
    pub partitions: usize,
    pub partition_words: usize,
}

/// Which quotas of a host in a cluster are used up. No node then creates more agents, or tuples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spent {
    pub agents: bool,
    pub tuples: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub seed: u64,
    pub vms: usize,
    pub policy: Policy,
    /// The instructions after which an activity is a fault.
    pub activity_limit: u64,
    /// The ticks that a link takes; at least 1.
    pub hop: Tick,
    pub code_limit: Option<CodeLimit>,
    pub cluster: Cluster,
    pub spent: Spent,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            seed: 1,
            vms: 4,
            policy: Policy::RoundRobin,
            activity_limit: limits::ACTIVITY_INSTRUCTIONS,
            hop: 20,
            code_limit: None,
            cluster: Cluster::default(),
            spent: Spent::default(),
        }
    }
}

impl Settings {
    /// The partitions that a frame takes; none if code segments are unlimited.
    pub fn partitions(&self, words: usize) -> usize {
        let needed = |limit: CodeLimit| words.div_ceil(limit.partition_words).max(1);
        self.code_limit.map_or(0, needed)
    }
}
