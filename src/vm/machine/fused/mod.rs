//! The fused form: hot code, translated to run several instructions at a time.
//!
//! It is derived from the instructions, and programs cannot tell it from them. A block runs
//! only if there is fuel and stack for all of it, and is charged as the instructions that it
//! stands for. If a step cannot be done, the stacks are rebuilt as the plain interpreter
//! would have them at that instruction, and the plain interpreter takes over. So faults,
//! tick counts and single steps are always the plain ones. docs/inside.md has a worked
//! example.

mod budget;
mod run;
mod stacks;
mod step;
#[cfg(test)]
mod tests;
mod threaded;
mod translate;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::{Address, Cell, Segment, Segments, to_usize};
use budget::Budget;
use step::{FusedStep, INDEX, Snapshot, Target};
use threaded::Threaded;

/// How many instructions run plainly before their code is worth translating.
const WARM_UP: u32 = 200;
/// A cache is full when it has this many steps or entries. With this many forms it is
/// emptied at once.
const MOST_STEPS: usize = 1 << 19;
const MOST_ENTRIES: usize = 1 << 24;
const MOST_FORMS: usize = 1 << 12;
/// How many instructions a full cache leaves to the plain interpreter before it is emptied.
/// Running them takes longer than refilling it, so no program spends most of its time being
/// translated.
const REFILL_AFTER: u32 = 1 << 26;

/// A version number of some [`Code`](super::Code), unique in the process. Blocks are cached
/// under it, so they are never used after the code has changed. All stamps compare equal,
/// since they are no part of the code's value.
#[derive(Debug)]
pub struct Stamp(u64);

impl Default for Stamp {
    fn default() -> Stamp {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Stamp(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A copy gets a new stamp, since it and its original may grow in different ways.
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
    steps: Vec<Threaded>,
    /// For each step, the head of its block.
    heads: Vec<Head>,
    snapshots: Vec<Snapshot>,
    forms: Vec<Form>,
    index: FxHashMap<Key, usize>,
    /// The two forms that were asked for last.
    latest: [(Key, usize); 2],
    /// How many entries the forms have.
    entries: usize,
    /// How many instructions have run plainly because the cache was full.
    refused: u32,
}

/// Where a block begins, and the stack and fuel that its most demanding paths need.
#[derive(Clone, Copy)]
pub struct Head {
    start: Address,
    needs: Budget,
}

/// The stamps of a root frame and the global dictionary, and the base of memory.
type Key = (u64, u64, Cell);

/// The blocks that have been translated for one [`Key`].
#[derive(Default)]
pub struct Form {
    base: Cell,
    /// For each offset of the global and the root segment, its block.
    entries: [Vec<Entry>; 2],
    plain_runs: u32,
}

/// What is known of one address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Entry {
    Unknown,
    /// No block can begin there: the instruction is left to the plain interpreter.
    Plain,
    /// A block that other blocks jump to. It is too short to be worth entering from the
    /// plain interpreter.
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
        write!(f, "{} fused steps", self.steps.len())
    }
}

impl Cache {
    /// The index of the form for some code. It is valid until the next call.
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
        if self.refused >= REFILL_AFTER || self.forms.len() > MOST_FORMS {
            *self = Cache::default();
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
        self.steps.len() > MOST_STEPS || self.entries > MOST_ENTRIES
    }

    /// The entry for an address. Code that has become hot is translated first.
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
            self.refused = self.refused.saturating_add(1);
            if self.refused >= REFILL_AFTER {
                // This sends the next `select` to `look_up`, which empties the cache.
                self.latest = Default::default();
            }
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

    /// Replaces a stub that has just been reached by a `Jump` to the block at its address,
    /// or by a `Leave` if there can be none.
    #[cold]
    fn link(&mut self, form: usize, stub: usize, address: Address, code: &Segments<'_>) {
        let entry = self.entry(form, address, code);
        let FusedStep::Stub { leaves, .. } = self.steps[stub].step else {
            return;
        };
        let block = match entry {
            Entry::Short(block) | Entry::Block(block) => block,
            Entry::Plain => return self.replace(stub, FusedStep::leave(address, leaves)),
            Entry::Unknown => return,
        };
        let jump = leaves.minus(self.heads[block as usize].needs);
        self.replace(
            stub,
            FusedStep::Jump {
                to: block,
                change: jump,
            },
        );

        // A loop step is followed by two stubs: for leaving the loop, and for repeating it.
        // If this was the second, the loop step itself now jumps to the block.
        let copies_index = matches!(
            self.steps[block as usize].step,
            FusedStep::FromReturns { to: INDEX, .. }
        );
        if let FusedStep::Loop { to, change, .. } | FusedStep::LoopBy { to, change, .. } =
            &mut self.steps[stub.saturating_sub(2)].step
            && *to as usize == stub
        {
            (*to, *change) = (block + Target::from(copies_index), jump);
        }
    }

    /// Replaces the last step of a path. The step before it gets new code too, since its
    /// code may have been specialised for the old step.
    fn replace(&mut self, at: usize, step: FusedStep) {
        self.steps[at] = Threaded::new(step, FusedStep::End);
        if let Some(before) = self.steps[..at].last_mut() {
            *before = Threaded::new(before.step, step);
        }
    }
}

impl Form {
    /// The block that a cell from the return stack leads to.
    fn block_after(&self, cell: Cell) -> Option<Target> {
        // Most returns are to the root frame, where the cell minus a constant is the offset.
        let offset = cell.wrapping_sub(Address::root(0).to_cell());
        match self.entries[1].get(to_usize(offset)) {
            Some(entry) => entry.target(),
            None => self.entry(Address::from_cell(cell)?).target(),
        }
    }

    #[inline]
    fn entry(&self, at: Address) -> Entry {
        let entries = self.entries.get(usize::from(at.segment.0));
        let entry = entries.and_then(|entries| entries.get(at.offset as usize));
        entry.copied().unwrap_or(Entry::Unknown)
    }
}
