//! The instructions for transition tables: following rows, and switching tables and dynamic
//! blocks.

use super::turn::Flow;
use super::{Agent, Stage};
use crate::machine::{Address, AgentHost, Block, Cell, Core, Fault, Ref, Scope, Segment};

/// What `BLMOD` does to a block.
const DISABLE: Cell = 0;
const ENABLE_ALONE: Cell = 2;

/// Where `BLMOD` looks for the block.
const IN_ROW: Cell = 1;
const IN_WORD: Cell = 0;
const AT_TOP_LEVEL: Cell = -1;

impl Agent {
    /// `TCALL`. No return address is pushed. When the activity ends, its row is looked up in
    /// whichever table is in use by then.
    pub(super) fn call_activity(&mut self, activity: Ref, core: &mut Core) -> Result<(), Fault> {
        core.start(Address::root(self.frame.code.row(activity)?.entry()?));
        self.control.stage = Stage::Inside(activity);
        self.control.switched = false;
        Ok(())
    }

    /// `TBRANCH`. A transition to an activity that was removed is not taken.
    pub(super) fn transition(&mut self, activity: Ref, core: &mut Core) -> Result<(), Fault> {
        if core.data.pop()? == 0 || !self.frame.code.row(activity)?.is_defined() {
            return Ok(());
        }
        let table = self.control.table.and_then(|row| self.frame.table(row));
        match table.and_then(|table| table.row_of(activity)) {
            Some(row) => core.ip = Address::root(row),
            None => self.call_activity(activity, core)?,
        }
        Ok(())
    }

    /// `BBRANCH`, with `ip` just past it.
    pub(super) fn pass_block(&self, words: i32, core: &mut Core) -> Flow {
        let branch = core.ip.plus(-1);
        let flipped = branch.segment == Segment::ROOT && self.is_flipped(branch.offset);
        if (words < 0) == flipped {
            core.ip = branch.plus(words.abs());
        }
        Flow::Next
    }

    fn is_flipped(&self, offset: u32) -> bool {
        self.control.flipped.binary_search(&offset).is_ok()
    }

    pub fn is_enabled(&self, block: &Block) -> bool {
        block.enabled != self.is_flipped(block.offset)
    }

    #[inline(never)]
    pub(super) fn modify_blocks(
        &mut self,
        core: &mut Core,
        host: &mut dyn AgentHost,
    ) -> Result<(), Fault> {
        let [object, number, change, scope] = core.data.take()?;
        if !(DISABLE..=ENABLE_ALONE).contains(&change) {
            let cause = format!("a block is switched with 0, 1 or 2, not {change}");
            return Err(Fault::argument(cause));
        }
        let scope = match scope {
            IN_ROW => Scope::Row(self.reference(object)?),
            IN_WORD => Scope::Owner(Some(self.reference(object)?)),
            AT_TOP_LEVEL => Scope::Owner(None),
            _ => return Err(Fault::argument(format!("{scope} selects no kind of block"))),
        };
        let &Block { number, owner, .. } = self.find_block(scope, number)?;
        let numbers = match change {
            ENABLE_ALONE => 0..=u32::MAX,
            _ => number..=number,
        };
        for block in self.frame.blocks_in(scope, numbers) {
            host.fuel().add_effort(1);
            if block.owner == owner {
                let flipped = block.enabled != (block.number == number && change != DISABLE);
                let switches = &mut self.control.flipped;
                match (switches.binary_search(&block.offset), flipped) {
                    (Err(at), true) => switches.insert(at, block.offset),
                    (Ok(at), false) => drop(switches.remove(at)),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// A block with this number. A row is looked for in the table in use, and then in the others.
    fn find_block(&self, scope: Scope, number: Cell) -> Result<&Block, Fault> {
        let found = u32::try_from(number).ok().and_then(|number| {
            let numbered = self.frame.blocks_in(scope, number..=number);
            numbered.min_by_key(|block| block.owner != self.control.table)
        });
        found.ok_or_else(|| {
            let place = match scope {
                Scope::Row(row) => format!("the row of `{}`", self.frame.code.name(row)),
                Scope::Owner(Some(row)) => format!("`{}`", self.frame.code.name(row)),
                Scope::Owner(None) => "the top level".to_owned(),
            };
            Fault::argument(format!("{place} has no block {number}"))
        })
    }

    #[inline(never)]
    pub(super) fn switch_table(&mut self, core: &mut Core) -> Result<(), Fault> {
        let row = self.reference(core.data.pop()?)?;
        if self.frame.table(row).is_none() {
            let name = self.frame.code.name(row);
            let cause = format!("`{name}` is not a transition table of this frame");
            return Err(Fault::argument(cause));
        }
        self.control.table = Some(row);
        self.control.switched = true;
        Ok(())
    }

    /// The LUT row that a cell from `ref(...)` names.
    pub(super) fn reference(&self, cell: Cell) -> Result<Ref, Fault> {
        let row = Ref::try_from(cell).ok();
        let row = row.filter(|row| row.index() < self.frame.code.lut.len());
        row.ok_or_else(|| Fault::argument(format!("{cell} is not a row of the LUT; use ref(NAME)")))
    }
}
