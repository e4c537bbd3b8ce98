//! The calls of one name that wait for partners, indexed by their arguments, so that an end
//! of a channel finds its match among many.

use std::collections::BTreeSet;

use basement_vm::machine::{Cell, footprint};

use super::{Actual, NodeId};

/// What a call is filed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Heading {
    Any,
    /// The argument at this place is an output, which agrees with any value.
    Asks(usize),
    Gives(usize, Cell),
}

fn headings(actuals: &[Actual]) -> impl Iterator<Item = Heading> {
    let heading = |(place, actual): (usize, &Actual)| match actual.gives_value() {
        true => Heading::Gives(place, actual.value),
        false => Heading::Asks(place),
    };
    actuals
        .iter()
        .enumerate()
        .map(heading)
        .chain([Heading::Any])
}

#[derive(Clone, Debug, Default)]
pub struct Waiting(BTreeSet<(Heading, NodeId)>);

impl Waiting {
    pub fn insert(&mut self, id: NodeId, actuals: &[Actual]) {
        self.0
            .extend(headings(actuals).map(|heading| (heading, id)));
    }

    pub fn remove(&mut self, id: NodeId, actuals: &[Actual]) {
        if self.contains(id) {
            for heading in headings(actuals) {
                self.0.remove(&(heading, id));
            }
        }
    }

    pub fn contains(&self, id: NodeId) -> bool {
        self.0.contains(&(Heading::Any, id))
    }

    pub fn heap_bytes(&self) -> usize {
        footprint::tree::<(Heading, NodeId)>(self.0.len())
    }

    fn first_under(&self, heading: Heading, from: NodeId) -> Option<NodeId> {
        let &(found, id) = self.0.range((heading, from)..).next()?;
        (found == heading).then_some(id)
    }

    /// The oldest call from `from` on that gives the same value as `actuals` wherever both
    /// give one. It is a leapfrog join: each argument skips the calls that it rules out.
    pub fn first_agreeing(&self, from: NodeId, actuals: &[Actual]) -> Option<NodeId> {
        let mut candidate = self.first_under(Heading::Any, from)?;
        loop {
            let before = candidate;
            for heading in headings(actuals) {
                if let Heading::Gives(place, _) = heading {
                    let either = [heading, Heading::Asks(place)].into_iter();
                    candidate = either
                        .filter_map(|it| self.first_under(it, candidate))
                        .min()?;
                }
            }
            if candidate == before {
                return Some(candidate);
            }
        }
    }
}
