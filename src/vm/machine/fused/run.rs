//! Running blocks, one after another, and handing back to the plain interpreter.

use super::Entry;
use super::gauges::Gauges;
use super::step::{INDEX, Snapshot, Target, Value};
use super::threaded::{Left, Runner, Window, enter};
use super::translate::LONGEST;
use crate::machine::{Cell, Core, Host, Machine};

impl<H: Host> Machine<'_, H> {
    /// Runs blocks from `ip` for as long as it can, which may be not at all.
    #[inline(always)]
    pub(in crate::machine) fn run_fused(&mut self, form: usize) {
        let (cache, ip) = (&mut self.core.fused, self.core.ip);
        let entry = match cache.forms[form].entry(ip) {
            // The end of a slice runs plainly, and would leave a block at each of its instructions.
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
        let given = self.host.fuel().left().min(Gauges::MOST_FUEL);
        let gauges = Gauges::new(data.depth(), returns.depth(), given);
        let mut block = block as usize;
        let mut runner = Runner {
            gauges: gauges.minus(fused.heads[block].needs),
            returns: returns.raw(),
            memory: &mut self.memory,
            host: self.host,
            heads: &fused.heads,
            form: &fused.forms[form],
            locals: *locals,
            index: 0,
            left: Left::Before,
            ip,
        };
        let (stack, steps) = (data.raw(), &fused.steps[..]);
        while let Some(path @ [_, ..]) = steps.get(block..)
            && !runner.gauges.is_alarming()
        {
            let mut cells = Window::at(stack, runner.gauges.depth());
            cells[INDEX] = runner.index;
            block = enter(path, cells, &mut runner);
        }

        let Runner {
            mut gauges, left, ..
        } = runner;
        match left {
            Left::Plain => {}
            Left::Before => {
                let head = fused.heads[block];
                (*ip, gauges) = (head.start, gauges.plus(head.needs));
            }
            Left::Stub(from_end) => {
                fused.link(form, steps.len() - from_end as usize, *ip, &self.code)
            }
            Left::Inside(exit) => {
                let snapshot = &fused.snapshots[exit as usize];
                snapshot.rebuild(
                    Window::at(stack, gauges.depth()),
                    Window::at(returns.raw(), gauges.returns_depth()),
                );
                (*ip, gauges) = (snapshot.ip, gauges.plus(snapshot.leaves));
            }
        }
        data.set_depth(gauges.depth().into());
        returns.set_depth(gauges.returns_depth().into());
        self.host.fuel().spend(given - gauges.fuel());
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
