//! What a runtime needs of a cluster, without the network.
//!
//! The crate `basement-hosting` implements [`Cluster`]. Here is what also works on a
//! lone world, such as one that was loaded from a host's image.

mod frame_cache;
mod listing;
mod names;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Range;
use std::time::Duration;

use basement_vm::machine::Fault;
use basement_vm::source::Symbol;
use basement_vm::world::edits::Recall;
use basement_vm::world::{Timeline, World};

use crate::{Role, Shell};

pub use frame_cache::FrameCache;
pub(crate) use frame_cache::adopt_class;
pub(crate) use listing::describe_hosts;
pub(crate) use names::point_out_foreign_name;
pub use names::{learn_names, learn_symbols};

/// A runtime's membership of a cluster. Each `shell` is the owner's.
pub trait Cluster: Debug + Send {
    /// Moves agents and signals, and gives the guests their turns. It follows every slice.
    fn attend(&mut self, shell: &mut Shell<'_>);

    /// How soon [`Cluster::attend`] may have something to do.
    fn idle_time(&self) -> Duration;

    /// Takes in nothing more, and gives what has left a little time to be acknowledged.
    fn leave(&mut self, shell: &mut Shell<'_>);

    /// Notes that the files given to `basement serve` have been run to their end.
    fn mark_as_set_up(&mut self);

    /// Each host that has been heard of, with a few words on why it takes no agents, should
    /// it take none.
    fn hosts(&self) -> BTreeMap<Symbol, String>;

    /// Whether a host is there, or a delivery to it is under way.
    fn is_in_touch(&self, host: Symbol) -> bool;

    /// Takes back all the agents that are held for a host, and says how many there were.
    fn recall(&mut self, host: Symbol, shell: &mut Shell<'_>) -> usize;

    /// The code words that a frame from another host may have.
    fn frame_quota(&self) -> usize;

    fn domain(&self) -> &dyn Domain;
}

/// The files and directories that the hosts of a cluster share.
pub trait Domain {
    fn read(&self, path: String) -> Pending<Vec<u8>>;

    fn write(&self, path: String, bytes: Vec<u8>) -> Pending<()>;

    /// The name, kind and rights of each capability in a directory.
    fn list(&self, path: String) -> Pending<Vec<[String; 3]>>;

    fn make_directory(&self, path: String) -> Pending<()>;

    fn remove_name(&self, path: String) -> Pending<()>;

    fn touch(&self, path: String) -> Pending<()>;

    /// Ages the objects that have no name, and counts those that have gone.
    fn age(&self) -> Pending<usize>;
}

/// A request that is under way. Each call waits a moment for its answer, or for why it failed.
pub type Pending<T> = Box<dyn FnMut() -> Option<Result<T, String>> + Send>;

/// The runtime's cluster, for a word that needs one.
pub(crate) fn membership<'a>(shell: &'a Shell<'_>) -> Result<&'a dyn Cluster, Fault> {
    match (shell.prompt.role, &shell.runtime.cluster) {
        (Role::Owner, Some(cluster)) => Ok(&**cluster),
        (Role::Owner, None) => Err(Fault::unsupported(
            "this needs a cluster; `basement --join NAME` joins one",
        )),
        (Role::Guest | Role::Observer, _) => Err(Fault::unsupported(
            "a guest cannot use this host's capabilities",
        )),
    }
}

/// Lets the cluster, if there is one, work on the runtime that it is part of.
pub fn with_cluster<T>(
    shell: &mut Shell<'_>,
    work: impl FnOnce(&mut dyn Cluster, &mut Shell<'_>) -> T,
) -> Option<T> {
    let mut cluster = shell.runtime.cluster.take()?;
    let result = work(&mut *cluster, shell);
    shell.runtime.cluster = Some(cluster);
    Some(result)
}

/// `recall-agents`
pub(crate) fn recall_agents(shell: &mut Shell<'_>, host: Symbol) -> Result<usize, Fault> {
    let cluster = shell.runtime.cluster.as_ref();
    if shell.prompt.role != Role::Owner || cluster.is_some_and(|it| it.is_in_touch(host)) {
        return Err(Fault::unsupported(
            "only the host's own prompt can recall agents, and only from a host that is away",
        ));
    }
    let recalled = with_cluster(shell, |cluster, shell| cluster.recall(host, shell));
    Ok(recalled.unwrap_or_else(|| {
        let timeline = &mut shell.runtime.timeline;
        let held = held_numbers(timeline.world(), host);
        let count = held.map_or(0, |held| take_back(timeline, host, held, RECALLED));
        timeline.reopen();
        count
    }))
}

/// The fault of an agent that `recall-agents` has taken back.
pub const RECALLED: &str = "it was recalled from the prompt";

/// The numbers of the shipments that are held for a host, if any of them is an agent.
pub fn held_numbers(world: &World, host: Symbol) -> Option<Range<u64>> {
    let lane = world.lane(host).filter(|lane| lane.agents() > 0)?;
    Some(lane.first..lane.end())
}

/// Parks the agents that are held with these numbers, and says how many there were.
pub fn take_back(timeline: &mut Timeline, host: Symbol, numbers: Range<u64>, cause: &str) -> usize {
    timeline.seal("agents were taken back".to_owned());
    timeline.edit(Recall {
        host,
        numbers,
        cause: cause.into(),
    })
}
