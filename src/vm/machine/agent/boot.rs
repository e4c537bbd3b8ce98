//! An agent's own view of its frame, with the boot sections filled in (table 7.8).
//!
//! The chapter keeps variables, block switches and saved stacks inside the frame. Here the
//! agents of a class share one frame, and each stores those separately. This module writes
//! them back into a copy of the code, for listings and for code morphing.

use super::turn::Flow;
use super::{Agent, Stage};
use crate::machine::frame::{BOOT_BRANCH, BOOT_CALL};
use crate::machine::{AgentHost, Body, Cell, Core, Fault, Kind, Op, Outcome};
use crate::source::Span;

/// The words of the boot section that can hold stacks.
const BOOT_ROOM: std::ops::Range<usize> = 1..BOOT_BRANCH;

/// The code that rebuilds two stacks.
pub(super) fn stacks_as_code(data: &[Cell], returns: &[Cell]) -> Vec<Op> {
    let data = data.iter().flat_map(|&cell| Op::literal(cell));
    let returns = returns.iter();
    let returns = returns.flat_map(|&cell| Op::literal(cell).into_iter().chain([Op::ToR]));
    data.chain(returns).collect()
}

impl Agent {
    /// The frame's code words with this agent's variables, switches and table.
    pub fn own_code(&self) -> Body {
        let mut body = self.frame.code.body.clone();
        for (_, row) in self.frame.defined(Kind::is_data) {
            for (word, cell) in body.ops[row.extent()].iter_mut().zip(self.cells(row)) {
                *word = Op::Data(cell);
            }
        }
        for &offset in &self.control.flipped {
            if let Some(Op::Block(_, words)) = body.ops.get_mut(offset as usize) {
                *words = -*words;
            }
        }
        if let Some(table) = self.control.table {
            body.ops[BOOT_CALL] = Op::Call(table);
        }
        body
    }

    /// [`Agent::own_code`] with the stacks and the resume point written in.
    ///
    /// Stacks too deep for the boot section go on after the frame's end.
    pub fn suspended_code(&self) -> Body {
        let mut body = self.own_code();
        let Some(context) = self.context() else {
            if self.control.stage == Stage::Boot {
                let parameters = Agent::parameters(&self.frame).flat_map(|row| self.cells(row));
                write_stacks(
                    &mut body,
                    stacks_as_code(&parameters.collect::<Vec<_>>(), &[]),
                );
            } else {
                body.ops[BOOT_BRANCH] = Op::Nop;
            }
            return body;
        };
        write_stacks(&mut body, stacks_as_code(&context.data, &context.returns));
        if !self.resume.as_ref().is_some_and(|resume| resume.full) {
            body.ops[BOOT_BRANCH] = Op::Nop;
        }
        let table = self
            .control
            .table
            .and_then(|row| self.frame.code.row(row).ok());
        if let Some(table) = table.filter(|table| table.is_defined()) {
            let (offset, frame) = (context.ip.offset.into(), context.ip.segment.0.into());
            let branch = [Op::Val(offset), Op::Val(frame), Op::BranchLong];
            body.ops[table.extent()][..branch.len()].copy_from_slice(&branch);
        }
        body
    }

    /// `SUSP`. With flag 1 the stacks come from what the agent itself wrote into
    /// its boot section, with its parameters on top (equation 7.3).
    #[inline(never)]
    pub(super) fn suspend(
        &mut self,
        core: &mut Core,
        host: &mut dyn AgentHost,
    ) -> Result<Flow, Fault> {
        match core.data.pop()? {
            -1 | 0 => {}
            1 => self.reboot(core, host)?,
            flag => {
                return Err(Fault::argument(format!(
                    "suspend takes 1 or -1, not {flag}"
                )));
            }
        }
        Ok(Flow::Suspend(Outcome::Yielded))
    }

    fn reboot(&mut self, core: &mut Core, host: &mut dyn AgentHost) -> Result<(), Fault> {
        let (mut data, mut returns) = (Vec::new(), Vec::new());
        for &op in &self.frame.code.body.ops[BOOT_ROOM] {
            match (op, data.last_mut()) {
                (Op::Nop, _) => {}
                (Op::Val(value), _) => data.push(value),
                (Op::Sign, Some(top)) => *top ^= Cell::MIN,
                (Op::ToR, Some(_)) => returns.extend(data.pop()),
                _ => return Err(Fault::frame("a boot section holds only values and TOR")),
            }
        }
        let mut body = self.own_code();
        body.ops[BOOT_ROOM].fill(Op::Nop);
        self.rescan(body, host)?;

        if let Some(rest) = data
            .len()
            .checked_sub(Agent::parameters(&self.frame).count())
        {
            self.set_parameters(&data.split_off(rest))?;
        }
        core.data.set(&data);
        core.returns.set(&returns);
        Ok(())
    }
}

fn write_stacks(body: &mut Body, mut code: Vec<Op>) {
    if code.len() > BOOT_ROOM.len() {
        let last = BOOT_ROOM.end - 1;
        let overflow = code.split_off(BOOT_ROOM.len() - 1);
        code.push(Op::Branch((body.len() - last) as i32));
        body.extend(overflow, Span::NOWHERE);
        let back = BOOT_BRANCH as i32 - body.len() as i32;
        body.push(Op::Branch(back), Span::NOWHERE);
    }
    body.ops[BOOT_ROOM][..code.len()].copy_from_slice(&code);
}
