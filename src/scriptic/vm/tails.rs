//! Keeping a recursion with output or forcing arguments in constant memory.
//!
//! A call stays in the graph for as long as it has links: parameters to check or to
//! copy back. But where a script has ended by calling another, often nothing can see
//! its parameters any more. Then its links are settled early or handed down, and the
//! next action cuts the call out as it does any other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::data::{pointee, roots_of};
use super::{Link, Node, NodeId, Passing, State, VariableId, Vm};

/// A shorter chain of calls is not worth a look at all the variables.
const CHAIN: usize = 8;

fn links_of(node: &Node) -> &[Link] {
    match &node.state {
        State::Call(links) => links,
        _ => &[],
    }
}

/// What still uses each variable.
struct Usage {
    /// The variables that some code may still read or write.
    visible: FxHashSet<VariableId>,
    /// The parameters that links read.
    formals: FxHashSet<VariableId>,
    /// How many links copy to a variable.
    writers: FxHashMap<VariableId, usize>,
}

impl Vm {
    /// Called after each step that has declared variables, of which `first` is the oldest.
    /// The larger the graph, the more rarely it is examined, so that the cost for each step
    /// stays constant. Returns the effort that it took.
    pub(super) fn shorten_tails(&mut self, at: NodeId, first: VariableId) -> usize {
        let period = (self.graph.len().next_power_of_two() / 4).max(2 * CHAIN) as u64;
        let above = self.graph.ancestors(at).take(4 * CHAIN);
        let mut linked = above.filter(|(_, node)| !links_of(node).is_empty());
        if first.0 / period == self.data.next.0 / period || linked.nth(CHAIN).is_none() {
            return 0;
        }
        drop(linked);
        let usage = self.usage();
        let calls = self.graph.select(|node| !links_of(node).is_empty());
        for id in calls.into_iter().map(|(id, _)| id).collect::<Vec<_>>() {
            self.pass_down(id, &usage);
        }
        self.graph.len() + self.data.cells()
    }

    fn usage(&self) -> Usage {
        let (mut roots, mut formals) = (Vec::new(), FxHashSet::default());
        let mut writers = FxHashMap::default();
        for (_, node) in self.graph.unordered() {
            if !matches!(node.state, State::Call(_)) {
                roots.extend(roots_of(node));
            }
            for link in links_of(node) {
                formals.insert(link.formal);
                roots.extend(pointee(self.data.value(link.formal)));
                if let Some(target) = link.passing.target() {
                    *writers.entry(target).or_default() += 1;
                }
            }
        }
        Usage {
            visible: self.data.reach(roots),
            formals,
            writers,
        }
    }

    /// Removes the links of a call that have no effect, or that its callee can take over.
    fn pass_down(&mut self, id: NodeId, usage: &Usage) {
        let Some(node) = self.graph.get(id) else {
            return;
        };
        let mut links = links_of(node).to_vec();
        links.retain(|link| !self.is_settled(link, usage));
        let callee = node.children.values().next().copied();
        let mut inner = (callee.and_then(|id| self.graph.get(id)))
            .map_or_else(Vec::new, |callee| links_of(callee).to_vec());

        // A parameter that is forced decides whether any is copied back.
        if links.iter().all(|link| link.passing.target().is_some()) {
            let copies: Vec<Passing> = links.iter().chain(&inner).map(|it| it.passing).collect();
            links.retain(|link| {
                let is_relay = !usage.visible.contains(&link.formal)
                    && usage.writers.get(&link.formal) == Some(&1);
                // Of two copies to one variable, the order matters.
                let is_alone = copies.iter().filter(|&&it| it == link.passing).count() == 1;
                let feeds = |it: &&mut Link| it.passing == Passing::Output(link.formal);
                let feeder = inner.iter_mut().find(feeds);
                let taker = feeder.filter(|_| is_relay && is_alone);
                taker.map(|taker| taker.passing = link.passing).is_none()
            });
        }
        if let Some(callee) = callee.filter(|_| !inner.is_empty()) {
            self.set_state(callee, State::Call(inner));
        }
        self.set_state(id, State::Call(links));
    }

    /// Whether a link can never have an effect.
    fn is_settled(&self, link: &Link, usage: &Usage) -> bool {
        match link.passing {
            Passing::Input => true,
            Passing::Output(target) => {
                !usage.visible.contains(&target) && !usage.formals.contains(&target)
            }
            Passing::Forced(wanted) => {
                !usage.visible.contains(&link.formal)
                    && !usage.writers.contains_key(&link.formal)
                    && self.data.value(link.formal) == wanted
            }
        }
    }
}
