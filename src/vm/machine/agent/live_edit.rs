//! Changing a running agent from outside: new code, a retry, or code run inside it.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::turn::Flow;
use super::{Agent, Stage};
use crate::limits;
use crate::machine::{
    Address, AgentHost, Block, Body, CELL_BYTES, Cell, Code, Context, Core, Fault, Frame, Heading,
    Host, Kind, Library, Outcome, Ref, Segment, Stop,
};

impl Agent {
    /// Moves to a new definition of the class, once the current activity is over.
    pub fn upgrade(&mut self, frame: Arc<Frame>) {
        self.extra().upgrade = Some(frame);
        self.finish_upgrade();
    }

    pub(super) fn finish_upgrade(&mut self) {
        if self.resume.is_some() || self.handling().is_some() {
            return;
        }
        if let Some(frame) = self.extra.as_mut().and_then(|extra| extra.upgrade.take()) {
            self.adopt(frame);
            self.tidy();
        }
    }

    /// Takes an edited copy of its frame, whose LUT keeps every old row's number.
    ///
    /// An interrupted activity or handler goes on in the old code, which becomes a side
    /// frame, and its calls go through the new LUT. `running` is the core, if the agent is
    /// editing itself.
    pub fn replace_frame(
        &mut self,
        frame: Arc<Frame>,
        running: Option<&mut Core>,
    ) -> Result<(), Fault> {
        if running.is_some() || self.contexts().next().is_some() {
            let old = Code {
                body: self.own_code(),
                lut: self.frame.code.lut.clone(),
                ..Code::default()
            };
            let in_root = |cell| Address::rebase(cell, Segment::ROOT, Segment::GLOBAL) != cell;
            let uses_root = |context: &Context| {
                context.ip.segment == Segment::ROOT || context.returns.iter().copied().any(in_root)
            };
            let saved = running.as_ref().map(|core| core.save());
            if saved.iter().any(uses_root) || self.contexts().any(|context| uses_root(context)) {
                let side = self.add_side_frame(old)?;
                self.contexts().for_each(|context| rebase(context, side));
                if let (Some(core), Some(mut context)) = (running, saved) {
                    rebase(&mut context, side);
                    core.restore(&context);
                }
            }
        }
        self.adopt(frame);
        Ok(())
    }

    fn add_side_frame(&mut self, code: Code) -> Result<Segment, Fault> {
        let side = &mut self.extra().side;
        if side.len() >= limits::SIDE_FRAMES {
            return Err(Fault::no_room(
                "this agent is still running in too many replaced frames",
            ));
        }
        side.push(Arc::new(code));
        Ok(Segment::side(side.len() - 1))
    }

    fn contexts(&mut self) -> impl Iterator<Item = &mut Context> {
        let main = self.resume.as_mut().map(|resume| &mut resume.context);
        let handling = self
            .extra
            .as_mut()
            .and_then(|extra| extra.handling.as_mut());
        main.into_iter()
            .chain(handling.and_then(|handling| handling.context.as_mut()))
    }

    /// Changes frames, keeping variables, table, row and block switches by name.
    fn adopt(&mut self, frame: Arc<Frame>) {
        let old = std::mem::replace(&mut self.frame, frame.clone());
        let by_name = LazyCell::new(|| -> FxHashMap<&str, Ref> {
            let rows = frame.code.rows().rev();
            rows.map(|(row, new)| (&*new.name, row)).collect()
        });
        let renumber = |row: Ref| {
            let was = old.code.row(row).ok()?;
            let row = match frame.code.lut.get(row.index()) {
                Some(new) if new.name == was.name => row,
                _ => *by_name.get(&*was.name)?,
            };
            same_sort(frame.code.lut[row.index()].kind, was.kind).then_some(row)
        };

        let mut memory = frame.memory.clone();
        for (row, was) in old.defined(Kind::is_data) {
            if let Some(new) = renumber(row).map(|row| &frame.code.lut[row.index()]) {
                let bytes = was.words.min(new.words) as usize * CELL_BYTES;
                let kept = &self.memory[was.slot as usize..][..bytes];
                memory[new.slot as usize..][..bytes].copy_from_slice(kept);
            }
        }
        self.memory = memory;

        let control = &mut self.control;
        let table = control
            .table
            .and_then(renumber)
            .and_then(|row| frame.table(row));
        control.table = table.or(frame.first_table()).map(|table| table.row);
        let has_row = |row| {
            table
                .or(frame.first_table())
                .and_then(|table| table.row_of(row))
                .is_some()
        };
        control.stage = match control.stage {
            Stage::Inside(row) => renumber(row).map_or(Stage::First, Stage::Inside),
            Stage::After(row) => match renumber(row) {
                Some(new) if has_row(new) || table.is_some() => Stage::After(new),
                _ => Stage::First,
            },
            start @ (Stage::Boot | Stage::First) => start,
        };

        let flipped = std::mem::take(&mut control.flipped);
        let switched: FxHashSet<_> = old
            .blocks
            .iter()
            .filter(|was| flipped.binary_search(&was.offset).is_ok())
            .map(|was| {
                (
                    was.number,
                    was.enabled,
                    was.owner.and_then(renumber),
                    was.activity.and_then(renumber),
                )
            })
            .collect();
        let was_flipped =
            |new: &&Block| switched.contains(&(new.number, new.enabled, new.owner, new.activity));
        let kept = frame.blocks.iter().filter(was_flipped);
        control.flipped = kept.map(|block| block.offset).collect();
    }

    /// Puts the blocks of a word or table back as its source has them.
    pub fn reset_blocks(&mut self, owner: Ref) {
        if let Ok(row) = self.frame.code.row(owner) {
            let flipped = &mut self.control.flipped;
            flipped.retain(|offset| !row.extent().contains(&(*offset as usize)));
        }
    }

    /// Discards the saved context of a faulted activity or handler, so that it starts again.
    pub fn retry(&mut self) {
        match self
            .extra
            .as_mut()
            .and_then(|extra| extra.handling.as_mut())
        {
            Some(handling) => handling.context = None,
            None => self.resume = None,
        }
        self.finish_upgrade();
        self.tidy();
    }

    /// Runs code inside the agent, to its end, on a stack that the caller supplies.
    ///
    /// Returns the stack that is left, and an outcome that says whether the code asked to
    /// move.
    pub fn evaluate(
        &mut self,
        code: &Body,
        stack: &[Cell],
        host: &mut dyn AgentHost,
        library: &Library,
    ) -> Result<(Vec<Cell>, Outcome), Fault> {
        Core::lend(|core| {
            core.data.set(stack);
            let outcome = self.evaluate_on(core, code, host, library)?;
            Ok((core.data.cells().to_vec(), outcome))
        })
    }

    /// Like [`Agent::evaluate`], on the data stack of a core.
    pub fn evaluate_on(
        &mut self,
        core: &mut Core,
        code: &Body,
        host: &mut dyn AgentHost,
        library: &Library,
    ) -> Result<Outcome, Fault> {
        let segment = self.add_side_frame(Code {
            body: code.clone(),
            ..Code::default()
        })?;
        let frames = self.extra().side.len();
        core.unwind(Address { segment, offset: 0 });
        let result = self.run_to_the_end(core, host, library);
        let side = &mut self.extra().side;
        if side.len() == frames {
            side.pop();
        }
        self.tidy();
        result
    }

    fn run_to_the_end(
        &mut self,
        core: &mut Core,
        host: &mut dyn AgentHost,
        library: &Library,
    ) -> Result<Outcome, Fault> {
        let mut heading: Option<Heading> = None;
        loop {
            let flow = match self.machine::<dyn Host>(core, host, library) {
                Stop::Finished => return Ok(heading.map_or(Outcome::Handled, Outcome::Moving)),
                Stop::Ended => return Ok(Outcome::Ended),
                Stop::OutOfFuel => {
                    let cause = "this runs too long to be done inside an attached agent";
                    return Err(Fault::new(Fault::RUNAWAY, cause));
                }
                Stop::Blocked => {
                    let cause =
                        "this would have to wait, which only the agent's own activities can";
                    return Err(Fault::unsupported(cause));
                }
                Stop::Trap(op) => self.trap(op, core, host, library),
                Stop::Fault(fault) => Err(fault),
            };
            match flow {
                Ok(Flow::Suspend(Outcome::Moving(way))) if heading.replace(way).is_some() => {
                    return Err(Fault::unsupported(
                        "from the prompt, an agent moves one hop at a time",
                    ));
                }
                Ok(Flow::Finish(_)) => return Ok(Outcome::Handled),
                Ok(_) => {}
                Err(fault) => core.throw(fault)?,
            }
        }
    }
}

/// Whether a definition of one kind can take over from one of another.
fn same_sort(a: Kind, b: Kind) -> bool {
    let is_plain = |kind| matches!(kind, Kind::Activity | Kind::Function);
    a == b || (a.is_data() && b.is_data()) || (is_plain(a) && is_plain(b))
}

fn rebase(context: &mut Context, side: Segment) {
    if context.ip.segment == Segment::ROOT {
        context.ip.segment = side;
    }
    for cell in context.data.iter_mut().chain(&mut context.returns) {
        *cell = Address::rebase(*cell, Segment::ROOT, side);
    }
}
