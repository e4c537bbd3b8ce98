//! Which parts of the heap `allocate` has handed out.
//!
//! The allocator's records are kept outside the memory that programs can write to, so that
//! no stray store can damage them. Places are offsets from the start of the heap.

use std::collections::{BTreeMap, BTreeSet};

use basement_vm::limits;

/// Every piece begins and ends at a multiple of this.
const GRAIN: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Heap {
    /// The size of each piece in use, by its place.
    used: BTreeMap<usize, usize>,
    /// The size and the place of each gap between those, smallest first.
    gaps: BTreeSet<(usize, usize)>,
}

fn rounded(bytes: usize) -> Option<usize> {
    (bytes <= limits::HEAP_BYTES).then(|| bytes.max(1).next_multiple_of(GRAIN))
}

impl Heap {
    /// A heap with these places and sizes in use, if they are in order and apart.
    pub fn with_pieces(pieces: impl IntoIterator<Item = (usize, usize)>) -> Option<Heap> {
        let mut heap = Heap::default();
        for (place, size) in pieces {
            let (end, size) = (heap.end(), rounded(size)?);
            if place < end || place % GRAIN != 0 || place > limits::HEAP_BYTES - size {
                return None;
            }
            heap.add_gap(end, place);
            heap.used.insert(place, size);
        }
        Some(heap)
    }

    /// The place and the size of each piece in use, in order.
    pub fn pieces(&self) -> impl Iterator<Item = (usize, usize)> {
        self.used.iter().map(|(&place, &size)| (place, size))
    }

    /// Where the last piece ends.
    pub fn end(&self) -> usize {
        self.end_before(usize::MAX)
    }

    pub fn size_at(&self, place: usize) -> Option<usize> {
        self.used.get(&place).copied()
    }

    /// Takes the smallest gap that is large enough, or else room at the end.
    pub fn allocate(&mut self, bytes: usize) -> Option<usize> {
        let size = rounded(bytes).filter(|_| self.used.len() < limits::HEAP_PIECES)?;
        let place = match self.gaps.range((size, 0)..).next().copied() {
            Some((room, place)) => {
                self.gaps.remove(&(room, place));
                self.add_gap(place + size, place + room);
                place
            }
            None => Some(self.end()).filter(|end| end + size <= limits::HEAP_BYTES)?,
        };
        self.used.insert(place, size);
        Some(place)
    }

    /// Gives a piece back, and joins it with the gaps on both sides.
    pub fn free(&mut self, place: usize) -> Option<()> {
        let end = place + self.used.remove(&place)?;
        let start = self.end_before(place);
        self.remove_gap(start, place);
        if let Some(next) = self.start_after(place) {
            self.remove_gap(end, next);
            self.add_gap(start, next);
        }
        Some(())
    }

    /// Changes a piece's size, if that can be done where it lies.
    pub fn resize_in_place(&mut self, place: usize, bytes: usize) -> Option<()> {
        let (old, new) = (self.size_at(place)?, rounded(bytes)?);
        let next = self.start_after(place);
        if place + new > next.unwrap_or(limits::HEAP_BYTES) {
            return None;
        }
        if let Some(next) = next {
            self.remove_gap(place + old, next);
            self.add_gap(place + new, next);
        }
        self.used.insert(place, new);
        Some(())
    }

    fn end_before(&self, place: usize) -> usize {
        let previous = self.used.range(..place).next_back();
        previous.map_or(0, |(place, size)| place + size)
    }

    fn start_after(&self, place: usize) -> Option<usize> {
        self.used.range(place + 1..).next().map(|(&next, _)| next)
    }

    fn add_gap(&mut self, start: usize, end: usize) {
        if start < end {
            self.gaps.insert((end - start, start));
        }
    }

    fn remove_gap(&mut self, start: usize, end: usize) {
        self.gaps.remove(&(end - start, start));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn pieces_never_overlap_and_no_gap_is_lost(
            steps in prop::collection::vec((0..3, 0..20_usize, 0..200_usize), 0..60),
        ) {
            let mut heap = Heap::default();
            for (action, index, bytes) in steps {
                let piece = heap.pieces().nth(index);
                match (action, piece) {
                    (0, Some((place, _))) => heap.free(place).unwrap(),
                    (1, Some((place, _))) => drop(heap.resize_in_place(place, bytes)),
                    _ => drop(heap.allocate(bytes).unwrap()),
                }
                let afresh = Heap::with_pieces(heap.pieces()).unwrap();
                prop_assert_eq!(&afresh.gaps, &heap.gaps);
            }
        }
    }
}
