//! Trying source out, to learn whether it would define a word as the session has it.
//!
//! The rehearsal is a prompt that has the session's code under the same row numbers, but only
//! the names that the export has given so far. So new code can be compared with the old
//! instruction by instruction. It has no world and no files, and the addresses in its code
//! are moved to where there is no memory. Source that reads a variable, prints, or changes
//! anything thus fails, and only a pure definition passes.

use std::mem::discriminant;
use std::sync::Arc;

use basement_forth::{Entry, Extent, Forth, Heap, Pause, RegionId, Role, Space, Want, Wordlist};
use basement_vm::machine::{CELL_BYTES, Cell, Cluster, Fault, Fuel, Host, Op, Pid, Ref, Xt};
use basement_vm::node::ReadOnlyHost;
use basement_vm::platform::Sandbox;
use basement_vm::source::Source;
use rustc_hash::FxHashMap;

use super::memory::cell_at;
use super::outline::{Def, Outline};

/// How far addresses are moved.
const SHIFT: Cell = 1 << 50;

/// A value of the clock and an id that no definition has seen.
const UNHEARD_OF: u64 = 0x1234_5678_9abc_def1;

/// The instructions that a trial may take, and how many more for each byte of its source.
const FUEL: (u64, u64) = (50_000, 500);

#[derive(Debug)]
pub struct Rehearsal<'a> {
    session: &'a Forth,
    outline: &'a Outline,
    pub forth: Forth,
    /// Where the data space of a trial begins, clear of all the session's addresses.
    window: Cell,
}

/// How source is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub order: Vec<Wordlist>,
    pub radix: u32,
}

/// What a trial has made that is the same as in the session.
#[derive(Debug, Default)]
pub struct Made {
    /// The bytes that it has allotted, with the session's addresses in them.
    pub data: Vec<u8>,
    /// The places in the session's code of the literals that have proved to be addresses.
    pub addresses: Vec<usize>,
    /// The name that it has given last.
    pub last: Option<Entry>,
}

impl<'a> Rehearsal<'a> {
    pub fn new(session: &'a Forth, outline: &'a Outline) -> Rehearsal<'a> {
        let mut forth = Forth::new(session.system.clone(), Arc::new(Sandbox(None)), "");
        forth.is_rehearsal = true;
        forth.dictionary = outline.dictionary.clone();
        forth.dictionary.user.entries.clear();
        forth.dictionary.user.index = Default::default();
        let window = Space::BASE + session.space.bytes.len().next_multiple_of(CELL_BYTES) as Cell;
        Rehearsal {
            session,
            outline,
            forth,
            window,
        }
    }

    /// Gives a word the code that it has at this point of the export, and moves the
    /// literals at some places, which are addresses.
    pub fn adopt(&mut self, def: Def, addresses: &[usize]) {
        let user = &mut self.forth.dictionary.user;
        let row = &mut user.code.lut[def.row.index()];
        if row.extent() != def.extent() {
            (row.offset, row.words) = (def.start as u32, def.extent().len() as u32);
            user.code.stamp = Default::default();
        }
        let original = &self.outline.dictionary.user;
        for &at in addresses {
            if let Op::Val(address) = original.code.body.ops[at] {
                user.code.body.ops[at] = Op::Val(address.wrapping_add(SHIFT));
            }
        }
        let moved = |address: Cell| address.wrapping_add(SHIFT);
        user.roles[def.row.index()] = match self.outline.role(def) {
            Role::Constant(value) if addresses.contains(&def.start) => Role::Constant(moved(value)),
            Role::Created(address) => Role::Created(moved(address)),
            Role::Value(address) => Role::Value(moved(address)),
            Role::Deferred(address) => Role::Deferred(moved(address)),
            role => role,
        };
    }

    /// Whether a cell of the rehearsal stands for one of the session.
    pub fn is_same(new: Cell, old: Cell) -> bool {
        new == old || new == old.wrapping_add(SHIFT)
    }

    pub fn set(&mut self, setting: &Setting) {
        self.forth.dictionary.order.clone_from(&setting.order);
        self.forth.space.set(Space::RADIX, setting.radix.into());
    }

    /// Begins a trial, in which `here` stands for this address of the session.
    pub fn trial<'t>(&'t mut self, setting: &'t Setting, here: Cell) -> Trial<'t, 'a> {
        self.set(setting);
        let start = self.window + here.rem_euclid(CELL_BYTES as Cell);
        let forth = &mut self.forth;
        forth.space.here = start;
        // Its strings lie past the session's, so that the two can be told apart.
        forth.space.next_string = self.session.space.region(RegionId::Strings).len() + 1;
        let before = forth.dictionary.extent();
        // Words like `immediate` change the newest entry, which must not be a real one.
        forth.dictionary.reveal("".into(), Xt::global(Ref(1)));
        Trial {
            current: forth.dictionary.current,
            rehearsal: self,
            setting,
            before,
            start,
            offset: here.wrapping_sub(start),
        }
    }
}

/// Source that is being tried. All that it has done is taken back when this is dropped.
#[derive(Debug)]
pub struct Trial<'t, 'a> {
    rehearsal: &'t mut Rehearsal<'a>,
    setting: &'t Setting,
    current: Wordlist,
    before: Extent,
    /// Where its data begins, and how far from there the session has the same data.
    start: Cell,
    offset: Cell,
}

impl Trial<'_, '_> {
    /// Interprets a text. Fails on an error, and on any effect but a definition.
    pub fn run(&mut self, text: &str) -> Option<()> {
        let forth = &mut self.rehearsal.forth;
        let mut host = ReadOnlyHost::at(Pid(UNHEARD_OF as Cell), None, UNHEARD_OF, Cluster::NONE);
        *host.fuel() = Fuel::unsliced(FUEL.0 + FUEL.1 * text.len() as u64);
        let (sources, precision) = (forth.sources.all.len(), forth.floats.precision);
        forth.load(Source::new("", text)).ok()?;
        let pause = forth.run(&mut host);
        forth.sources.all.truncate(sources);
        let is_pure = pause == Pause::Wants(Want::Command)
            && !host.has_acted
            && !forth.is_compiling()
            && std::mem::replace(&mut forth.floats.precision, precision) == precision
            && forth.space.radix() == self.setting.radix
            && forth.space.heap.end() == 0
            && forth.substitutions.is_empty()
            && forth.dictionary.order == self.setting.order
            && forth.dictionary.current == self.current;
        is_pure.then_some(())
    }

    /// Whether it has left nothing on the stacks.
    pub fn is_balanced(&self) -> bool {
        let forth = &self.rehearsal.forth;
        forth.core.data.cells().is_empty() && forth.floats.stack.is_empty()
    }

    /// The names that it has given.
    pub fn entries(&self) -> &[Entry] {
        let entries = self.rehearsal.forth.dictionary.user.entries();
        entries.get(self.before.entries + 1..).unwrap_or_default()
    }

    /// Checks that it has made these words and no others. One without an entry is nameless.
    pub fn made(&self, words: &[(Def, Option<&Entry>)]) -> Option<Made> {
        let (forth, mut made) = (&self.rehearsal.forth, Made::default());
        let guard = forth.dictionary.user.entries().get(self.before.entries)?;
        let names = words.iter().filter(|(_, entry)| entry.is_some()).count();
        let is_clean = self.is_balanced() && !guard.immediate && !guard.compile_only;
        (is_clean && self.entries().len() == names).then_some(())?;

        let mut pairs = Vec::new();
        for (index, &(def, old)) in words.iter().enumerate() {
            let Some(old) = old else {
                pairs.push((Ref::at(self.before.rows), def));
                continue;
            };
            let new = self.entries().get(index)?;
            // The last word can be given its flags afterwards.
            let has = |new: bool, old: bool| new == old || (old && index + 1 == words.len());
            let is_alike = (&new.name, new.wordlist) == (&old.name, old.wordlist)
                && has(new.immediate, old.immediate)
                && has(new.compile_only, old.compile_only);
            (is_alike && new.xt == Xt::root(new.xt.row) && self.is_new(new.xt.row)).then_some(())?;
            pairs.push((new.xt.row, def));
            made.last = Some(new.clone());
        }
        let mut rows: FxHashMap<Ref, Ref> =
            pairs.iter().map(|(new, old)| (*new, old.row)).collect();
        while let Some((new, old)) = pairs.pop() {
            self.compare(new, old, &mut rows, &mut pairs, &mut made.addresses)?;
        }
        (self.before.rows + rows.len() == forth.dictionary.extent().rows).then_some(())?;
        made.data = self.data()?;
        Some(made)
    }

    fn is_new(&self, row: Ref) -> bool {
        row.index() >= self.before.rows
    }

    /// Compares one body. The parts inside it are added to `rows`, and to the `pairs` that
    /// are yet to be compared.
    fn compare(
        &self,
        new: Ref,
        old: Def,
        rows: &mut FxHashMap<Ref, Ref>,
        pairs: &mut Vec<(Ref, Def)>,
        addresses: &mut Vec<usize>,
    ) -> Option<()> {
        let (dictionary, outline) = (&self.rehearsal.forth.dictionary, self.rehearsal.outline);
        let (new_ops, old_ops) = (dictionary.code(Xt::root(new)), outline.ops(old));
        let is_alike = match (dictionary.role(Xt::root(new)), outline.role(old)) {
            // `redefine` makes a colon definition of any word.
            (Role::Constant(_), Role::Colon) => true,
            (new, old) => discriminant(&new) == discriminant(&old),
        };
        (is_alike && new_ops.len() == old_ops.len()).then_some(())?;
        for ((&new_op, &old_op), at) in new_ops.iter().zip(old_ops).zip(old.start..) {
            let is_same = match (new_op, old_op) {
                (Op::Call(new), Op::Call(row)) | (Op::Xt(new), Op::Xt(row)) if self.is_new(new) => {
                    if !rows.contains_key(&new) {
                        pairs.push((new, outline.part_of(old, row)?));
                    }
                    *rows.entry(new).or_insert(row) == row
                }
                _ if new_op == old_op => true,
                (Op::Call(new), Op::Call(old)) => {
                    let roles = (
                        dictionary.role(Xt::root(new)),
                        outline.dictionary.role(Xt::root(old)),
                    );
                    matches!(roles, (Role::Constant(new), Role::Constant(old)) if new == old)
                }
                (Op::Val(new), Op::Val(old)) if self.in_session(new) == old => {
                    addresses.push(at);
                    true
                }
                (Op::Val(new), Op::Val(old)) => self.is_same_string(new, old),
                _ => false,
            };
            is_same.then_some(())?;
        }
        Some(())
    }

    /// The session's number for a cell of the trial.
    fn in_session(&self, cell: Cell) -> Cell {
        let window = self.rehearsal.window;
        match cell.wrapping_sub(SHIFT) {
            address if (Space::USER_DATA..window).contains(&address) => address,
            _ if (window..=self.rehearsal.forth.space.here).contains(&cell) => {
                cell.wrapping_add(self.offset)
            }
            _ => cell,
        }
    }

    fn is_same_string(&self, new: Cell, old: Cell) -> bool {
        let (trial, session) = (&self.rehearsal.forth.space, &self.rehearsal.session.space);
        let offset = |address: Cell| address.wrapping_sub(RegionId::Strings.base()) as usize;
        let theirs = session.region(RegionId::Strings);
        let own = trial.region(RegionId::Strings);
        let text = own.get(offset(new)..trial.next_string);
        let both = text.zip(theirs.get(offset(old)..));
        offset(new) > theirs.len() && both.is_some_and(|(new, old)| old.starts_with(new))
    }

    fn data(&self) -> Option<Vec<u8>> {
        let space = &self.rehearsal.forth.space;
        if space.here == self.start {
            return Some(Vec::new());
        }
        let offset = |address: Cell| (address - Space::BASE) as usize;
        let mut data = (space.bytes.get(offset(self.start)..offset(space.here))?).to_vec();
        for at in (0..data.len()).step_by(CELL_BYTES) {
            if let Some(cell @ 1..) = cell_at(&data, at) {
                data[at..at + CELL_BYTES].copy_from_slice(&self.in_session(cell).to_le_bytes());
            }
        }
        Some(data)
    }
}

impl Drop for Trial<'_, '_> {
    fn drop(&mut self) {
        let forth = &mut self.rehearsal.forth;
        forth.stack_before.clear();
        forth.floats_before.clear();
        forth.fail(&Fault::Thrown(0), None);
        forth.dictionary.cut_back(self.before);
        forth.dictionary.current = self.current;
        forth.substitutions = Default::default();
        forth.space.heap = Heap::default();
        forth.space.region_mut(RegionId::Heap).clear();
        let offset = |address: Cell| (address - Space::BASE) as usize;
        let buffers = offset(Space::SYSTEM_DATA)..offset(Space::USER_DATA);
        forth.space.bytes[buffers.clone()].copy_from_slice(&forth.system.space.bytes[buffers]);
        forth.space.bytes.truncate(offset(self.rehearsal.window));
    }
}
