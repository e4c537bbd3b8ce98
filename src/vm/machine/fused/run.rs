//! Running blocks, one after another, and handing back to the plain interpreter.

use super::Entry;
use super::budget::Budget;
use super::step::{INDEX, Snapshot, Target, Value};
use super::threaded::{Runner, Stopped, Window, enter};
use super::translate::LONGEST;
use crate::machine::host::AsDynHost;
use crate::machine::{Cell, Core, Machine};

impl<H: AsDynHost + ?Sized> Machine<'_, H> {
    /// Runs blocks from `ip` for as long as it can, which may be not at all.
    pub(in crate::machine) fn run_fused(&mut self, form: usize) {
        let (cache, ip) = (&mut self.core.fused, self.core.ip);
        let entry = match cache.forms[form].entry(ip) {
            // Nothing is translated near the end of a slice. That runs plainly for lack of
            // fuel, and would get a useless block at each of its instructions.
            Entry::Unknown if self.host.fuel().left() >= LONGEST.into() => {
                cache.consider(form, ip, self.code)
            }
            known => known,
        };
        if let Entry::Block(block) = entry {
            self.run_from(form, block);
        }
    }

    #[inline(never)]
    fn run_from(&mut self, form: usize, block: Target) {
        let Core {
            data,
            returns,
            locals,
            fused,
            ip,
            ..
        } = &mut *self.core;
        let given = self.host.fuel().left().min(Budget::MOST_FUEL);
        let budget = Budget::new(data.depth(), returns.depth(), given);
        let mut block = block as usize;
        let mut runner = Runner {
            budget: budget.minus(fused.heads[block].needs),
            returns: returns.raw(),
            memory: &mut self.memory,
            host: self.host.as_dyn(),
            heads: &fused.heads,
            form: &fused.forms[form],
            locals: *locals,
            index: 0,
            stopped: Stopped::Before,
            ip,
        };
        let (stack, steps) = (data.raw(), &fused.steps[..]);
        while let Some(path @ [_, ..]) = steps.get(block..)
            && !runner.budget.is_exceeded()
        {
            let mut cells = Window::at(stack, runner.budget.depth());
            cells[INDEX] = runner.index;
            block = enter(path, cells, &mut runner);
        }

        let Runner {
            mut budget,
            stopped,
            ..
        } = runner;
        match stopped {
            Stopped::Plain => {}
            Stopped::Before => {
                let head = fused.heads[block];
                (*ip, budget) = (head.start, budget.plus(head.needs));
            }
            Stopped::Stub(from_end) => {
                fused.link(form, steps.len() - from_end as usize, *ip, &self.code)
            }
            Stopped::Inside(exit) => {
                let snapshot = &fused.snapshots[exit as usize];
                snapshot.rebuild(
                    Window::at(stack, budget.depth()),
                    Window::at(returns.raw(), budget.returns_depth()),
                );
                (*ip, budget) = (snapshot.ip, budget.plus(snapshot.leaves));
            }
        }
        data.set_depth(budget.depth().into());
        returns.set_depth(budget.returns_depth().into());
        self.host.fuel().spend(given - budget.fuel());
    }
}

impl Snapshot {
    /// Puts the stacks as they are just before the instruction that could not be done.
    #[cold]
    fn rebuild(&self, cells: Window<'_>, slots: Window<'_>) {
        let value = |value: &Value| match *value {
            Value::Constant(constant) => constant,
            Value::Sum(register, by) => cells[register].wrapping_add(by),
        };
        for (slot, written) in slots.0.iter_mut().zip(&self.returns) {
            *slot = written.as_ref().map_or(*slot, value);
        }
        let data: smallvec::SmallVec<[Cell; 16]> = self.data.iter().map(value).collect();
        cells.0[..data.len()].copy_from_slice(&data);
    }
}
