//! The solutions that each `findall/3` in progress has found so far.

use std::collections::BTreeMap;

use crate::engine::Serial;
use crate::error::{Error, Result};
use crate::limits;
use crate::term::Stored;

/// The bags of solutions, each under the number of the choice point that will empty it.
#[derive(Clone, Debug, Default)]
pub struct Bags {
    pub(crate) bags: BTreeMap<Serial, Vec<Stored>>,
    pub(crate) size: usize,
}

/// The cells of a solution, and the two that will link it into a list.
fn size_of(solution: &Stored) -> usize {
    solution.size() + 2
}

impl Bags {
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn iter(&self) -> impl Iterator<Item = (Serial, &[Stored])> {
        self.bags
            .iter()
            .map(|(&bag, solutions)| (bag, &solutions[..]))
    }

    pub fn add(&mut self, bag: Serial, solution: Stored) -> Result<()> {
        if self.size + size_of(&solution) > limits::STORED_CELLS {
            return Error::Resource("solutions").into();
        }
        self.size += size_of(&solution);
        self.bags.entry(bag).or_default().push(solution);
        Ok(())
    }

    pub fn take(&mut self, bag: Serial) -> Vec<Stored> {
        let solutions = self.bags.remove(&bag).unwrap_or_default();
        self.size -= solutions.iter().map(size_of).sum::<usize>();
        solutions
    }
}
