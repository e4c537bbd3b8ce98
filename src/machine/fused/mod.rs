//! The fused form: hot code, translated to run several instructions at a time.
//!
//! It is derived, and invisible. A block runs only if there is fuel and stack for all
//! of it, and is charged as the instructions that it stands for. If a step cannot go
//! on, the stacks are rebuilt as the plain interpreter would have them just there,
//! and that takes over. So faults, tick counts and single steps are the chapter's.

mod run;
mod stacks;
mod step;
#[cfg(test)]
mod tests;
mod translate;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::{Address, Segment, Segments};
use step::{Snapshot, Step};

/// How many instructions run plainly before their code is worth translating.
const WARM_UP: u32 = 200;
/// A cache starts afresh when it has this many steps, or code of this many frames.
const MOST_STEPS: usize = 1 << 20;
const MOST_FRAMES: usize = 1 << 12;

/// Tells one state of some code from every other, so that what has been derived
/// from it is never used after a change. It has no effect on any result.
#[derive(Debug)]
pub struct Stamp(u64);

impl Default for Stamp {
    fn default() -> Stamp {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Stamp(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A copy may go on to change in another way than its original.
impl Clone for Stamp {
    fn clone(&self) -> Stamp {
        Stamp::default()
    }
}

impl PartialEq for Stamp {
    fn eq(&self, _: &Stamp) -> bool {
        true
    }
}

impl Eq for Stamp {}

/// The fused forms of the code that one core has run.
#[derive(Default)]
pub struct Cache {
    forms: Vec<Form>,
    /// By the stamps of the root frame and the global dictionary.
    index: FxHashMap<(u64, u64), usize>,
    /// What was asked for last, and found.
    latest: ((u64, u64), usize),
    steps: usize,
}

/// The blocks that have been translated from one root frame and its globals.
#[derive(Default)]
pub struct Form {
    steps: Vec<Step>,
    snapshots: Vec<Snapshot>,
    /// For each offset of the global and the root segment, its block's first step.
    entries: [Vec<u32>; 2],
    plain_runs: u32,
}

/// Entries that are no step: not looked at yet, and not worth a block.
const UNKNOWN: u32 = u32::MAX;
const PLAIN: u32 = u32::MAX - 1;

impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fused steps", self.steps)
    }
}

impl Cache {
    /// The number of the form for some code.
    #[inline]
    pub fn select(&mut self, code: Segments<'_>) -> usize {
        let key = (code.root.stamp.0, code.global.stamp.0);
        if self.latest.0 != key || self.steps > MOST_STEPS {
            self.look_up(key);
        }
        self.latest.1
    }

    fn look_up(&mut self, key: (u64, u64)) {
        if self.steps > MOST_STEPS || self.forms.len() > MOST_FRAMES {
            *self = Cache::default();
        }
        let form = *self.index.entry(key).or_insert_with(|| {
            self.forms.push(Form::default());
            self.forms.len() - 1
        });
        self.latest = (key, form);
    }

    /// The first step of the block that begins at an address, if there is to be one.
    #[inline]
    pub fn block(&mut self, form: usize, at: Address, code: Segments<'_>) -> Option<u32> {
        match self.forms[form].entry(at) {
            PLAIN => None,
            UNKNOWN => self.consider(form, at, code),
            block => Some(block),
        }
    }

    #[inline(never)]
    fn consider(&mut self, form: usize, at: Address, code: Segments<'_>) -> Option<u32> {
        let form = &mut self.forms[form];
        form.plain_runs = form.plain_runs.saturating_add(1);
        if form.plain_runs < WARM_UP || at.segment != at.segment.binder() || code.op(at).is_none() {
            return None;
        }
        let size =
            |form: &Form| form.steps.len() + form.entries[0].len() / 4 + form.entries[1].len() / 4;
        let before = size(form);
        let block = form.translate(at, code);
        let entries = &mut form.entries[usize::from(at.segment == Segment::ROOT)];
        entries.resize(entries.len().max(at.offset as usize + 1), UNKNOWN);
        entries[at.offset as usize] = block.unwrap_or(PLAIN);
        self.steps += size(form) - before;
        block
    }
}

impl Form {
    #[inline]
    fn entry(&self, at: Address) -> u32 {
        let entries = self.entries.get(usize::from(at.segment.0));
        let entry = entries.and_then(|entries| entries.get(at.offset as usize));
        entry.copied().unwrap_or(UNKNOWN)
    }
}
