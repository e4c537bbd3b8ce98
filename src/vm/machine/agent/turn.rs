//! One turn on a VM: from taking a token to giving it back.

use super::{Agent, Handling, Resume, Stage};
use crate::machine::frame::BOOT_BRANCH;
use crate::machine::host::AsDynHost;
use crate::machine::{
    Address, AgentHost, Cell, Core, Fault, Heading, Kind, Library, Machine, Memory, Op, Outcome,
    Placement, Segments, Signal, Stop, group,
};
use crate::source::Symbol;

/// What follows an instruction that the agent has carried out itself.
pub(super) enum Flow {
    Next,
    /// The turn ends, and the stacks go to the boot section.
    Suspend(Outcome),
    /// The turn ends with nothing to resume.
    Finish(Outcome),
}

impl Agent {
    /// Runs the handler for `signal`, or else continues from where the agent stopped.
    pub(crate) fn run(
        &mut self,
        signal: Option<Signal>,
        host: &mut impl AgentHost,
        library: &Library,
    ) -> Outcome {
        Core::lend(|core| {
            let signal = signal.or_else(|| Some(self.handling()?.signal));
            let ready = match signal {
                Some(signal) => self.enter_handler(signal, core),
                None => self.enter(core),
            };
            if let Err(outcome) = ready {
                return outcome;
            }
            let outcome = match self.interpret(core, host, library, signal) {
                Flow::Finish(outcome) => outcome,
                Flow::Suspend(outcome) => self.save_context(core, signal, outcome),
                Flow::Next => self.save_context(core, signal, Outcome::Paused),
            };
            self.tidy();
            outcome
        })
    }

    fn enter(&mut self, core: &mut Core) -> Result<(), Outcome> {
        if let Some(resume) = self.resume.take() {
            core.restore(&resume.context);
            core.spare = Some(resume);
            return Ok(());
        }
        self.finish_upgrade();
        core.start(self.next_address().ok_or(Outcome::Idle)?);
        Ok(())
    }

    fn enter_handler(&mut self, signal: Signal, core: &mut Core) -> Result<(), Outcome> {
        let handling = self.extra.as_mut().and_then(|extra| extra.handling.take());
        if let Some(context) = handling.and_then(|handling| handling.context) {
            core.restore(&context);
            return Ok(());
        }
        let row = self.handler(signal.name).ok_or(Outcome::Handled)?;
        core.start(Address::root(self.frame.code.lut[row.index()].offset));
        core.data.set(&[signal.argument]);
        Ok(())
    }

    /// Where the next turn begins if no activity is interrupted. None if the agent is idle.
    pub fn next_address(&self) -> Option<Address> {
        let table = self.control.table.and_then(|row| self.frame.table(row));
        let entry = |row| Some(self.frame.code.row(row).ok()?.offset).filter(|&at| at != 0);
        let first = || table?.first;
        let offset = match self.control.stage {
            Stage::Boot => Some(BOOT_BRANCH as u32),
            Stage::First => first(),
            Stage::Inside(activity) => entry(activity),
            Stage::After(activity) => match table?.row_of(activity) {
                Some(row) => Some(row + 1),
                None => first().filter(|_| self.control.switched),
            },
        };
        offset.map(Address::root)
    }

    /// Whether another turn could do anything: false if the current row holds only its
    /// `END`.
    pub fn has_conditions(&self) -> bool {
        let next = self
            .next_address()
            .and_then(|at| self.frame.code.body.ops.get(at.offset as usize));
        self.extra.is_some() || next.is_some_and(|&op| op != Op::End)
    }

    pub(super) fn save_context(
        &mut self,
        core: &mut Core,
        signal: Option<Signal>,
        outcome: Outcome,
    ) -> Outcome {
        let context = core.save();
        match signal {
            Some(signal) => {
                let context = Some(context);
                self.extra().handling = Some(Handling { signal, context });
            }
            None => {
                let full = matches!(outcome, Outcome::Moving(_));
                let resume = Resume { context, full };
                self.resume = Some(match core.spare.take() {
                    Some(mut spare) => {
                        *spare = resume;
                        spare
                    }
                    None => Box::new(resume),
                });
            }
        }
        outcome
    }

    /// Runs the interpreter until it stops or traps.
    pub(super) fn machine<H: AsDynHost + ?Sized>(
        &mut self,
        core: &mut Core,
        host: &mut H,
        library: &Library,
    ) -> Stop {
        let code = Segments {
            global: self.frame.origin.global(library),
            root: &self.frame.code,
            side: self.extra.as_ref().map_or(&[], |extra| &extra.side),
        };
        let memory = Memory::of_agent(&mut self.memory);
        Machine {
            core,
            code,
            memory,
            host,
        }
        .run()
    }

    fn interpret(
        &mut self,
        core: &mut Core,
        host: &mut impl AgentHost,
        library: &Library,
        signal: Option<Signal>,
    ) -> Flow {
        loop {
            let flow = match self.machine(core, host, library) {
                Stop::OutOfFuel => Ok(Flow::Suspend(Outcome::Paused)),
                Stop::Blocked => Ok(Flow::Suspend(Outcome::Blocked)),
                Stop::Ended => Ok(Flow::Finish(Outcome::Ended)),
                Stop::Finished => Ok(self.finish(core, host, library, signal)),
                Stop::Trap(op) => self.trap(op, core, host, library),
                Stop::Fault(fault) => Err(fault),
            };
            match flow {
                Ok(Flow::Next) => {}
                Ok(Flow::Finish(Outcome::Idle)) if signal.is_some() => {
                    return Flow::Finish(Outcome::Handled);
                }
                Ok(flow) => return flow,
                Err(fault) => {
                    if let Err(fault) = core.throw(fault) {
                        return Flow::Suspend(Outcome::Faulted(fault));
                    }
                }
            }
        }
    }

    /// The boot section ends with a `CALL` of a table. That is a jump to its first row, and
    /// never returns.
    fn call_first_table(&mut self, core: &mut Core) -> Flow {
        self.control.stage = Stage::First;
        match self.next_address() {
            Some(first_row) => {
                core.start(first_row);
                Flow::Next
            }
            None => Flow::Finish(Outcome::Idle),
        }
    }

    /// A class without a table runs its first activity, once.
    fn call_first_activity(&mut self, core: &mut Core) -> Flow {
        self.control.stage = Stage::First;
        let first = self.frame.defined(|kind| kind == Kind::Activity).next();
        match first.map(|(row, _)| row) {
            Some(only) if self.call_activity(only, core).is_ok() => Flow::Next,
            _ => Flow::Finish(Outcome::Idle),
        }
    }

    /// Ends the activity or handler whose outermost word has returned. Cells left on the
    /// stack are reported.
    fn finish(
        &mut self,
        core: &mut Core,
        host: &mut dyn AgentHost,
        library: &Library,
        signal: Option<Signal>,
    ) -> Flow {
        let word = match signal {
            Some(signal) => self.handler(signal.name),
            None => self.activity(),
        };
        if let (Some(word), cells @ 1..) = (word, core.data.depth()) {
            let end = self.segments(library).span(core.ip);
            host.leftovers(&self.frame.code.name(word), end, cells);
        }
        if signal.is_some() {
            return Flow::Finish(Outcome::Handled);
        }
        match self.control.stage {
            Stage::Inside(activity) => {
                self.control.stage = Stage::After(activity);
                Flow::Finish(Outcome::Yielded)
            }
            Stage::Boot => self.call_first_activity(core),
            Stage::First | Stage::After(_) => Flow::Finish(Outcome::Idle),
        }
    }

    /// Carries out an instruction that needs more than stacks and memory.
    pub(super) fn trap(
        &mut self,
        op: Op,
        core: &mut Core,
        host: &mut dyn AgentHost,
        library: &Library,
    ) -> Result<Flow, Fault> {
        let before = core.checkpoint();
        core.ip = core.ip.plus(1);
        let next = |()| Flow::Next;
        match op {
            Op::Call(_) => Ok(self.call_first_table(core)),
            Op::TCall(activity) => self.call_activity(activity, core).map(next),
            Op::TBranch(activity) => self.transition(activity, core).map(next),
            Op::Block(_, words) => Ok(self.pass_block(words, core)),
            Op::End => Ok(Flow::Finish(Outcome::Idle)),
            Op::BlockMod => self.modify_blocks(core, host).map(next),
            Op::SetTable => self.switch_table(core).map(next),
            Op::Fork => self.fork(core, host).map(next),
            Op::Move => depart(core, host),
            Op::Travel => travel(core, host, library),
            Op::Suspend => self.suspend(core, host),
            group!(Morphing) => self.morph(op, core, host, library).map(next),
            #[expect(unreachable_patterns, reason = "`CALL` is taken above")]
            group!(Basic, Output, Node) => Err(Fault::BadInstruction(op.encode())),
        }
        .inspect_err(|_| core.roll_back(before))
    }

    #[inline(never)]
    fn fork(&mut self, core: &mut Core, host: &mut dyn AgentHost) -> Result<(), Fault> {
        let mut child = Agent {
            frame: self.frame.clone(),
            memory: self.memory.clone(),
            control: self.control.clone(),
            resume: None,
            extra: None,
        };
        child.control.stage = self.stage_of_fork();
        child.set_parameters(core.data.pop_counted()?)?;
        if let Some(newer) = self.extra.as_ref().and_then(|extra| extra.upgrade.clone()) {
            child.upgrade(newer);
        }
        let pid = host.start(child, Placement::Beside)?;
        core.data.push(pid.0)
    }

    /// A forked child leaves the current activity and tries its row.
    pub(super) fn stage_of_fork(&self) -> Stage {
        self.activity().map_or(Stage::First, Stage::After)
    }
}

fn depart(core: &mut Core, host: &dyn AgentHost) -> Result<Flow, Fault> {
    let [dx, dy]: [Cell; 2] = core.data.take()?;
    let cause = match Heading::from_delta(dx, dy) {
        None if (dx, dy) == (0, 0) => return Ok(Flow::Next),
        None => format!("{dx} {dy} is no direction: links lead to the four neighbours"),
        Some(heading) if host.linked(heading) => {
            return Ok(Flow::Suspend(Outcome::Moving(heading)));
        }
        Some(heading) => {
            let (x, y) = host.position();
            format!("node {x},{y} has no working link to the {heading}")
        }
    };
    Err(Fault::new(Fault::NO_LINK, cause))
}

#[inline(never)]
fn travel(core: &mut Core, host: &mut dyn AgentHost, library: &Library) -> Result<Flow, Fault> {
    let to = Symbol(core.data.pop()?);
    if !host.cluster().way_to(to, library)? {
        return Ok(Flow::Next);
    }
    host.emigrate(to);
    Ok(Flow::Suspend(Outcome::Blocked))
}
