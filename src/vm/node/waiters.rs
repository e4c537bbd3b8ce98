//! The index of who waits for which tuple.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::spare::Spare;
use super::{Reply, Wait, WaitQueue, Waiter};
use crate::machine::{Access, Cell, Fuel, Pattern, Shape, footprint};

/// A queue of waiters for each pattern.
///
/// Of all the patterns of one [`Shape`], a tuple matches exactly one. So its waiters are found
/// with one look-up for each shape that is in use, however many wait for other tuples.
///
/// Two shortcuts serve agents that pass tuples to and fro: a node's only waiter is kept inline,
/// and [`Waiters::pop_taker`] skips the general search.
#[derive(Clone, Debug, Default)]
pub struct Waiters {
    /// One who waits to take a tuple. `queues` is empty while this is set.
    only: Option<(Waiter, Pattern)>,
    queues: FxHashMap<Pattern, WaitQueue>,
    /// The shapes of the patterns in `queues`, and how many have each.
    shapes: Vec<(Shape, usize)>,
    pub(super) spare_wait: Spare<Wait>,
    pub(super) spare_reply: Spare<Reply>,
}

impl Waiters {
    /// Every waiter with its pattern, oldest first.
    pub fn all(&self) -> Vec<(Waiter, &Pattern)> {
        let mut all = Vec::from_iter(self.only.iter().map(|(waiter, pattern)| (*waiter, pattern)));
        for (pattern, queue) in &self.queues {
            all.extend(queue.iter().map(|waiter| (waiter, pattern)));
        }
        all.sort_by_key(|&(waiter, pattern)| (waiter.ticket, pattern));
        all
    }

    /// Whether there may be a watcher, who has to be woken when a tuple is removed.
    pub(super) fn may_have_watchers(&self) -> bool {
        !self.queues.is_empty()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, waiter: Waiter, pattern: &Pattern) {
        if self.only.is_some() {
            self.spill();
        }
        if self.queues.is_empty() && waiter.access == Some(Access::Take) {
            self.only = Some((waiter, pattern.clone()));
        } else {
            self.enqueue(waiter, pattern.clone());
        }
    }

    fn spill(&mut self) {
        if let Some((waiter, pattern)) = self.only.take() {
            self.enqueue(waiter, pattern);
        }
    }

    fn enqueue(&mut self, waiter: Waiter, pattern: Pattern) {
        let shape = pattern.shape();
        match self.queues.entry(pattern) {
            Entry::Occupied(queue) => return queue.into_mut().add(waiter),
            Entry::Vacant(place) => place.insert(WaitQueue::new(waiter)),
        };
        match self.shapes.iter_mut().find(|(known, _)| *known == shape) {
            Some((_, count)) => *count += 1,
            None => self.shapes.push((shape, 1)),
        }
    }

    pub(super) fn remove(&mut self, ticket: u64, pattern: &Pattern) {
        self.only.take_if(|(waiter, _)| waiter.ticket == ticket);
        let queue = self.queues.get_mut(pattern);
        if queue.is_some_and(|queue| queue.remove(ticket)) {
            self.queues.remove(pattern);
            self.shapes.retain_mut(|(shape, count)| {
                *count -= usize::from(*shape == pattern.shape());
                *count > 0
            });
        }
    }

    /// The queues of the patterns that a tuple matches.
    fn queues_for(&self, tuple: &[Cell]) -> impl Iterator<Item = (&Pattern, &WaitQueue)> {
        let patterns = self.shapes.iter().filter_map(|(it, _)| it.pattern(tuple));
        patterns.filter_map(|pattern| self.queues.get_key_value(&pattern))
    }

    /// Removes and returns the oldest waiter for a tuple, if that one takes it. Otherwise the
    /// caller has to ask [`Waiters::concerned`].
    #[inline(always)]
    pub(super) fn pop_taker(&mut self, tuple: &[Cell]) -> Option<Waiter> {
        let Some((waiter, pattern)) = &self.only else {
            return self.pop_queued_taker(tuple);
        };
        let taker = pattern.matches(tuple).then_some(*waiter)?;
        self.only = None;
        Some(taker)
    }

    fn pop_queued_taker(&mut self, tuple: &[Cell]) -> Option<Waiter> {
        let queues = self.queues_for(tuple);
        let (pattern, queue) = queues.min_by_key(|(_, queue)| queue.first().ticket)?;
        let taker = Some(queue.first()).filter(|first| first.access == Some(Access::Take))?;
        self.remove(taker.ticket, &pattern.clone());
        Some(taker)
    }

    /// The waiters whose patterns match a tuple, oldest first, at least up to one that takes it.
    pub(super) fn concerned(&self, tuple: &[Cell], fuel: &mut Fuel) -> SmallVec<[Waiter; 2]> {
        let only = self.only.iter().filter(|(_, it)| it.matches(tuple));
        let mut found: SmallVec<[Waiter; 2]> = only.map(|&(waiter, _)| waiter).collect();
        for (_, queue) in self.queues_for(tuple) {
            for waiter in queue.iter() {
                found.push(waiter);
                if waiter.access == Some(Access::Take) {
                    break;
                }
            }
        }
        fuel.add_effort(self.shapes.len() + found.len());
        found.sort_unstable_by_key(|waiter| waiter.ticket);
        found
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let queues = self.queues.iter();
        let behind = queues.map(|(pattern, queue)| pattern.heap_bytes() + queue.heap_bytes());
        footprint::hash_map(&self.queues) + footprint::vec(&self.shapes) + behind.sum::<usize>()
    }
}
