//! The fused form: hot code, translated to run several instructions at a time.
//!
//! It is derived, and invisible. A block runs only if there is fuel and stack for all
//! of it, and is charged as the instructions that it stands for. If a step cannot go
//! on, the stacks are rebuilt as the plain interpreter would have them just there,
//! and that takes over. So faults, tick counts and single steps are the chapter's.

mod gauges;
mod run;
mod stacks;
mod step;
#[cfg(test)]
mod tests;
mod translate;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::{Address, Cell, Segment, Segments};
use gauges::Gauges;
use step::{Snapshot, Step, Target};

/// How many instructions run plainly before their code is worth translating.
const WARM_UP: u32 = 200;
/// A cache starts afresh when it is out of steps, forms or entries.
const STEPS: usize = 1 << Target::BITS;
const MOST_FORMS: usize = 1 << 12;
const MOST_ENTRIES: usize = 1 << 25;
/// More steps than any block has.
const LONGEST_BLOCK: usize = 1000;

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

/// The blocks of all the code that one core has run.
#[derive(Default)]
pub struct Cache {
    program: Option<Program>,
    /// For each step in use, the address of the block or stub that it belongs to.
    starts: Vec<Address>,
    snapshots: Vec<Snapshot>,
    forms: Vec<Form>,
    index: FxHashMap<Key, usize>,
    /// The two forms that were asked for last.
    latest: [(Key, usize); 2],
    /// How many entries the forms have.
    entries: usize,
}

/// Arrays that any [`Target`] lies in, so that no jump needs a check.
struct Program {
    steps: Box<[Step; STEPS]>,
    /// At each block's first step, the [`Gauges`] that it needs and those that it leaves.
    shapes: Box<[[u64; 2]; STEPS]>,
}

/// The stamps of a root frame and the global dictionary, and the base of memory.
type Key = (u64, u64, Cell);

/// The blocks that have been translated for one [`Key`].
#[derive(Default)]
struct Form {
    base: Cell,
    /// For each offset of the global and the root segment, its block.
    entries: [Vec<Entry>; 2],
    plain_runs: u32,
}

/// What is known of one address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Entry {
    Unknown,
    /// The instruction there is the plain interpreter's.
    Plain,
    /// A block that other blocks go to, but too short to leave the plain interpreter for.
    Short(Target),
    Block(Target),
}

impl Entry {
    #[inline]
    fn target(self) -> Option<Target> {
        match self {
            Entry::Short(block) | Entry::Block(block) => Some(block),
            Entry::Unknown | Entry::Plain => None,
        }
    }
}

impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fused steps", self.starts.len())
    }
}

impl Cache {
    /// The number of the form for some code. It holds until the next call.
    #[inline]
    pub fn select(&mut self, code: Segments<'_>, base: Cell) -> usize {
        let key = (code.root.stamp.0, code.global.stamp.0, base);
        match self.latest {
            [(latest, form), _] | [_, (latest, form)] if latest == key => form,
            _ => self.look_up(key),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, key: Key) -> usize {
        if self.is_full() {
            let program = self.program.take();
            *self = Cache {
                program,
                ..Cache::default()
            };
        }
        let form = *self.index.entry(key).or_insert_with(|| {
            self.forms.push(Form {
                base: key.2,
                ..Form::default()
            });
            self.forms.len() - 1
        });
        self.latest = [(key, form), self.latest[0]];
        form
    }

    fn is_full(&self) -> bool {
        self.starts.len() + LONGEST_BLOCK > STEPS
            || self.forms.len() > MOST_FORMS
            || self.entries > MOST_ENTRIES
    }

    /// What begins at an address, translating it if the time has come.
    #[inline]
    fn entry(&mut self, form: usize, at: Address, code: &Segments<'_>) -> Entry {
        match self.forms[form].entry(at) {
            Entry::Unknown => self.consider(form, at, *code),
            known => known,
        }
    }

    #[inline(never)]
    fn consider(&mut self, form: usize, at: Address, code: Segments<'_>) -> Entry {
        let runs = &mut self.forms[form].plain_runs;
        *runs = runs.saturating_add(1);
        if *runs < WARM_UP || at.segment != at.segment.binder() || code.op(at).is_none() {
            return Entry::Unknown;
        }
        if self.is_full() {
            // The next `select` starts afresh.
            self.latest = Default::default();
            return Entry::Unknown;
        }
        let entry = self.translate(form, at, code);
        let entries = &mut self.forms[form].entries[usize::from(at.segment == Segment::ROOT)];
        let more = (at.offset as usize + 1).saturating_sub(entries.len());
        entries.extend(std::iter::repeat_n(Entry::Unknown, more));
        entries[at.offset as usize] = entry;
        self.entries += more;
        entry
    }

    fn append(&mut self, start: Address, [needs, leaves]: [Gauges; 2], steps: &[Step]) {
        fn filled<T: Clone>(value: T) -> Box<[T; STEPS]> {
            let Ok(array) = vec![value; STEPS].try_into() else {
                unreachable!("the length was just given");
            };
            array
        }
        let program = self.program.get_or_insert_with(|| Program {
            steps: filled(Step::Stub),
            shapes: filled([0; 2]),
        });
        let first = self.starts.len();
        program.shapes[first] = [needs.0, leaves.0];
        program.steps[first..][..steps.len()].copy_from_slice(steps);
        self.starts.resize(first + steps.len(), start);
    }
}

impl Form {
    #[inline]
    fn entry(&self, at: Address) -> Entry {
        let entries = self.entries.get(usize::from(at.segment.0));
        let entry = entries.and_then(|entries| entries.get(at.offset as usize));
        entry.copied().unwrap_or(Entry::Unknown)
    }
}
