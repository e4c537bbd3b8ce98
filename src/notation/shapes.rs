//! Following many patterns at once.
//!
//! A program may have thousands of patterns, but they have few [`Shape`]s, and a tuple matches
//! only one pattern of each. So those that it concerns can be looked up.

use std::collections::BTreeMap;

use basement_vm::machine::{Cell, Pattern, Shape};

/// Up to so many patterns, it is cheapest to look at each, and to have the node watch each.
pub const FEW: usize = 64;

/// How many of some patterns have each shape.
#[derive(Clone, Debug, Default)]
pub struct Shapes {
    counts: BTreeMap<Shape, usize>,
}

impl Shapes {
    pub fn add(&mut self, pattern: &Pattern) {
        *self.counts.entry(pattern.shape()).or_default() += 1;
    }

    pub fn remove(&mut self, pattern: &Pattern) {
        let shape = pattern.shape();
        if let Some(count @ 2..) = self.counts.remove(&shape) {
            self.counts.insert(shape, count - 1);
        }
    }

    /// Whether there are more than [`FEW`] patterns.
    pub fn are_many(&self) -> bool {
        self.counts.values().sum::<usize>() > FEW
    }

    /// For each shape, the pattern that a tuple matches.
    pub fn matched_by(&self, tuple: &[Cell]) -> Vec<Pattern> {
        let shapes = self.counts.keys();
        shapes.filter_map(|shape| shape.pattern(tuple)).collect()
    }

    /// A few patterns that match all that these do, for the node to watch in their place.
    pub fn covering(&self) -> Vec<Pattern> {
        let shapes = self.counts.keys();
        let mut patterns: Vec<Pattern> = shapes.filter_map(|it| any_tuple(it.arity())).collect();
        patterns.dedup();
        patterns
    }
}

/// The pattern that matches every tuple of an arity, if there can be such tuples.
pub fn any_tuple(arity: usize) -> Option<Pattern> {
    Pattern::new(std::iter::repeat_n(None, arity)).ok()
}
