//! Samples: what the probes in use have last read of the node.
//!
//! A model with a few probes reads them all again at each look. One with many, or with a
//! `count` or `sum` of many tuples, follows the node's log of changes instead.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_notation::shapes::{FEW, Shapes};
use basement_vm::machine::{Cell, Pattern, Pid};
use basement_vm::node::{Bookmark, Port, TupleChange};
use basement_vm::source::Name;

use super::{PART_EFFORT, Set, Sorted, Source, Store};
use crate::probe::NodeView;
use crate::{Probe, Reading};

#[derive(Clone, Debug, Default)]
pub struct Samples {
    readings: Sorted<Probe, Option<Cell>>,
    /// The shapes of their patterns.
    shapes: Arc<Shapes>,
    /// The probes that have come into use, or gone out of it, since the last look.
    to_review: Set<Probe>,
    /// How far the node's log had come at the last look.
    bookmark: Option<Bookmark>,
    /// The tuples that it took to read every probe, the last time that was done.
    tuples_read: usize,
}

/// The probes whose readings may have changed, each with the new one if that is known.
type Suspects = Vec<(Probe, Option<i128>)>;

impl Samples {
    pub fn get(&self, probe: &Probe) -> Option<Cell> {
        *self.readings.get(probe)?
    }

    pub fn all(&self) -> impl Iterator<Item = (&Probe, Option<Cell>)> {
        self.readings.iter().map(|(probe, &it)| (probe, it))
    }

    /// The probes that read agents' variables, in the order of the agents.
    pub fn of_agents(&self) -> impl Iterator<Item = &Probe> {
        let first =
            (!self.readings.is_empty()).then(|| Probe::Agent(Pid(Cell::MIN), Name::default()));
        let probes = first
            .into_iter()
            .flat_map(|first| self.readings.range(first..));
        probes.map(|(probe, _)| probe)
    }

    /// Patterns that match every tuple that can change a reading.
    pub fn patterns(&self) -> Vec<Pattern> {
        if self.shapes.are_many() {
            return self.shapes.covering();
        }
        let probes = self.readings.keys();
        let mut patterns: Vec<Pattern> = probes.map_while(Probe::pattern).collect();
        patterns.sort_by(|a, b| a.fields().cmp(b.fields()));
        patterns.dedup();
        patterns
    }

    /// Has the node log so many changes that it pays to read every probe after more.
    pub fn ask_for_a_log(&self, port: &mut Port<'_>) {
        let cost = self.readings.size() + self.tuples_read;
        if cost > FEW {
            port.log_tuple_changes(cost);
        }
    }

    pub(super) fn review(&mut self, probe: &Probe) {
        self.to_review.insert_mut(probe.clone());
    }

    fn set(&mut self, probe: Probe, reading: Option<Cell>) {
        if !self.readings.contains_key(&probe)
            && let Some(pattern) = probe.pattern()
        {
            Arc::make_mut(&mut self.shapes).add(&pattern);
        }
        self.readings.insert_mut(probe, reading);
    }

    fn remove(&mut self, probe: &Probe) {
        if self.readings.remove_mut(probe)
            && let Some(pattern) = probe.pattern()
        {
            Arc::make_mut(&mut self.shapes).remove(&pattern);
        }
    }

    /// What may have changed since the last look, if the node's log reaches back that far.
    fn suspects(&self, view: &dyn NodeView, effort: &mut usize) -> Option<Suspects> {
        let changes = view.tuples().log()?.since(self.bookmark?)?;
        let mut suspects = BTreeMap::new();
        for probe in &self.to_review {
            suspects.insert(probe.clone(), self.get(probe).map(i128::from));
        }
        for change in changes {
            *effort += PART_EFFORT;
            for pattern in self.shapes.matched_by(&change.fields) {
                self.follow(change, &pattern, &mut suspects);
            }
        }
        suspects.extend(self.of_agents().map(|probe| (probe.clone(), None)));
        Some(suspects.into_iter().collect())
    }

    fn suspect_all(&self) -> Suspects {
        let new = self
            .to_review
            .iter()
            .filter(|it| !self.readings.contains_key(it));
        let all = self.readings.keys().chain(new);
        all.map(|probe| (probe.clone(), None)).collect()
    }

    /// Takes in a change to a tuple that matches a pattern.
    fn follow(
        &self,
        change: &TupleChange,
        pattern: &Pattern,
        suspects: &mut BTreeMap<Probe, Option<i128>>,
    ) {
        let fields: Arc<[Option<Cell>]> = pattern.fields().collect();
        let wanted = fields.iter().rposition(Option::is_none);
        for reading in Reading::ALL {
            let probe = Probe::Tuples(reading, fields.clone());
            let Some(&old) = self.readings.get(&probe) else {
                continue;
            };
            let share = match reading {
                Reading::Oldest => None,
                Reading::Count => Some(1),
                Reading::Sum => wanted.map(|wanted| i128::from(change.fields[wanted])),
            };
            let sign = if change.is_stored { 1 } else { -1 };
            let total = suspects.entry(probe).or_insert(old.map(i128::from));
            *total = total.zip(share).map(|(total, share)| total + sign * share);
        }
    }
}

impl Store {
    pub fn set_sample(&mut self, probe: Probe, sample: Option<Cell>) {
        self.samples.set(probe.clone(), sample);
        self.invalidate(&Source::Probe(probe));
    }

    /// Brings the sample of every probe in use up to date, and says whether any has changed.
    pub fn resample(&mut self, view: &dyn NodeView, effort: &mut usize) -> bool {
        if self.samples.readings.is_empty() && self.samples.to_review.is_empty() {
            return false;
        }
        let logged = self.samples.suspects(view, effort);
        let reads_all = logged.is_none();
        let suspects = logged.unwrap_or_else(|| self.samples.suspect_all());
        self.samples.to_review = Set::default();

        let (mut has_changed, mut tuples_read) = (false, 0);
        for (probe, known) in suspects {
            *effort += PART_EFFORT;
            if !self.readers.contains_key(&Source::Probe(probe.clone())) {
                self.samples.remove(&probe);
                continue;
            }
            let sample = match known {
                Some(total) => total.try_into().ok(),
                None => probe.sample(view, &mut tuples_read),
            };
            if self.samples.readings.get(&probe) != Some(&sample) {
                self.set_sample(probe, sample);
                has_changed = true;
            }
        }
        *effort += tuples_read;
        if reads_all {
            self.samples.tuples_read = tuples_read;
        }
        self.samples.bookmark = view.tuples().log().map(|log| log.bookmark());
        has_changed
    }
}
