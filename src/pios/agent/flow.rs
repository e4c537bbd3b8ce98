//! `Call`, `Goto` and `Return`, the gates, and errors.
//!
//! P is the agent's stack of return paths, each called a "way back" here. A way back names a
//! tool or a tool box only if that differs from where the agent is. So whenever an agent
//! leaves a tool or a tool box, the name of what it leaves is added to the topmost way back.

use basement_vm::machine::Outcome;

use super::{Agent, Done, Executor, Memory, Role, Stop};
use crate::vmcode::{Entry, Mark, Path, Place, ToolId, Type, Value};
use crate::{Address, Cause, StackId, Trap, limits};

/// The bytes of a mark and a tool in a path.
const MARK_AND_TOOL: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Call,
    Goto,
    Return,
}

/// What the kernel remembers of a call, beside the way back on P.
///
/// P alone decides where `Return` leads. While the two agree, the frame adds which
/// version of the tool made the call, and which copy of the tool box.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The pointer of P below the way back.
    pub depth: usize,
    /// Where the agent continues after the return.
    pub place: Place,
    pub toolbox: Address,
    /// Whether it is the call of mark 0 after an error.
    pub is_error: bool,
}

/// Why an agent is in the gate: the tool that sees every agent enter and leave.
#[derive(Clone, Debug)]
pub enum Gate {
    /// With the frame to return to, if the agent enters by a `Return`.
    Entering(Option<Frame>),
    Leaving(Box<Departure>),
}

/// The instruction with which an agent leaves its tool box, and how to undo it.
#[derive(Clone, Debug)]
pub struct Departure {
    pub transfer: Transfer,
    pub place: Place,
    pub memory: Memory,
    /// The frame to return to, if the instruction is a `Return`.
    pub resume: Option<Frame>,
}

impl Gate {
    fn resume(&self) -> Option<&Frame> {
        match self {
            Gate::Entering(resume) => resume.as_ref(),
            Gate::Leaving(departure) => departure.resume.as_ref(),
        }
    }
}

impl Agent {
    fn path_depth(&self) -> usize {
        let stack = self.memory.stacks.get(self.memory.p);
        stack.map_or(0, |stack| stack.pointer())
    }

    /// The calls whose ways back are still on P, innermost first.
    pub(super) fn live_frames(&self) -> impl Iterator<Item = &Frame> {
        let depth = self.path_depth();
        let frames = self.frames.iter().rev();
        frames.skip_while(move |frame| frame.depth >= depth)
    }

    /// Forgets the calls whose ways back have been taken off P.
    pub(super) fn prune_frames(&mut self) {
        let depth = self.path_depth();
        while self.frames.pop_if(|frame| frame.depth >= depth).is_some() {}
    }

    /// Whether a path, followed from here, leads to a frame's return place.
    fn agrees(&self, frame: &Frame, path: &Path) -> bool {
        let same_toolbox = match &path.toolbox {
            Some(name) => *name == frame.toolbox.name,
            None => self.toolbox.pid == frame.toolbox.pid,
        };
        same_toolbox
            && path.tool.unwrap_or(self.place.tool.id) == frame.place.tool.id
            && path.mark == frame.place.return_mark()
    }

    /// Whether a `Return` would take an entering agent past the gate. The agent's P was
    /// written outside the tool box, so only the gate's own calls can be trusted.
    fn would_bypass_gate(&self, resume: Option<&Frame>) -> bool {
        let is_the_gates = resume.is_some_and(|frame| frame.place.tool.id == ToolId::GATE);
        matches!(self.gate_visit(), Some(Gate::Entering(_))) && !is_the_gates
    }

    /// Why the agent is in the gate, if it is running the gate's own code.
    fn gate_visit(&self) -> Option<&Gate> {
        let is_in_gate = self.place.tool.id == ToolId::GATE;
        self.gate.as_ref().filter(|_| is_in_gate)
    }
}

fn path_in(value: &Value) -> Result<Path, Trap> {
    let malformed = || Cause::BadPath.trap(format!("the string {value} does not hold a path"));
    value.as_path().ok_or_else(malformed)
}

impl Executor<'_, '_> {
    pub(super) fn follow_path(&mut self, transfer: Transfer) -> Done {
        let path = path_in(&self.pop(Type::Path)?)?;
        self.transfer(transfer, path)
    }

    pub(super) fn goto_if(&mut self, flag: bool, path: &Value) -> Done {
        match flag {
            true => self.transfer(Transfer::Goto, path_in(path)?),
            false => self.advance(),
        }
    }

    pub(super) fn go_back(&mut self) -> Done {
        if self.agent.path_depth() == 0 {
            return Err(Stop::Turn(self.agent.finish()));
        }
        let path = self.pop_way_back()?;
        self.transfer(Transfer::Return, path)
    }

    pub(super) fn run_off_the_end(&mut self) -> Done {
        match self.agent.place.tool.id == ToolId::LINE && self.agent.role == Role::Programmer {
            true => Err(Stop::Turn(self.agent.finish())),
            false => self.go_back(),
        }
    }

    pub(super) fn try_again(&mut self) -> Done {
        let (path, own) = (self.pop_way_back()?, self.agent.toolbox.pid);
        let frame = self.frame_for(Transfer::Return, &path);
        let frame = frame.filter(|frame| frame.is_error && frame.toolbox.pid == own);
        let misplaced = || Cause::BadPath.trap("`Retry` has no error to return to");
        self.agent.place = frame.ok_or_else(misplaced)?.place.preceding();
        self.agent.prune_frames();
        Ok(())
    }

    fn pop_way_back(&mut self) -> Result<Path, Trap> {
        let popped = self.stack_mut(self.p())?.pop(Type::Path);
        let malformed = |_| Cause::BadPath.trap("what lies on top of P is not a way back");
        path_in(&popped.map_err(malformed)?)
    }

    /// The frame that a path leads back to. A gate passes a return on with `Goto`.
    fn frame_for(&self, transfer: Transfer, path: &Path) -> Option<Frame> {
        let (agent, depth) = (&self.agent, self.agent.path_depth());
        let frame = match transfer {
            Transfer::Call => None,
            Transfer::Goto => agent.gate_visit()?.resume(),
            Transfer::Return => {
                let mut frames = agent.frames.iter().rev();
                let innermost = frames.find(|frame| frame.depth <= depth);
                innermost.filter(|frame| frame.depth == depth)
            }
        };
        frame.filter(|frame| agent.agrees(frame, path)).cloned()
    }

    fn transfer(&mut self, transfer: Transfer, path: Path) -> Done {
        self.note_address()?;
        let (resume, own) = (self.frame_for(transfer, &path), &self.agent.toolbox);
        let leaves = match (&resume, &path.toolbox) {
            (Some(frame), _) => frame.toolbox.pid != own.pid,
            (None, name) => name.as_ref().is_some_and(|name| *name != own.name),
        };
        if leaves {
            return self.leave(transfer, path, resume);
        }

        if transfer == Transfer::Return && self.agent.would_bypass_gate(resume.as_ref()) {
            return Err(Stop::Turn(Outcome::Ended));
        }

        // A mark alone stays in this version of the tool, and a tool's number means its newest.
        let place = match (resume, path.tool) {
            (Some(frame), _) => frame.place,
            (None, Some(tool)) => self.toolbox()?.place(tool, path.mark)?,
            (None, None) => Place::at(&self.agent.place.tool, path.mark)?,
        };
        let leaves_tool = place.tool.id != self.agent.place.tool.id;
        self.save_way_back(transfer, leaves_tool)?;
        if leaves_tool && transfer != Transfer::Call && self.agent.gate_visit().is_some() {
            self.agent.gate = None;
        }
        self.agent.place = place;
        Ok(())
    }

    /// Updates the name and the node that the agent has for its tool box.
    pub(super) fn note_address(&mut self) -> Result<(), Trap> {
        let name = &self.toolbox()?.name;
        if *name != self.agent.toolbox.name {
            self.agent.toolbox.name = name.clone();
        }
        self.agent.toolbox.node = self.port.place();
        Ok(())
    }

    fn save_way_back(&mut self, transfer: Transfer, leaves_tool: bool) -> Done {
        let paths = self.stack(self.p())?.held();
        let lacks_tool =
            !(paths.is_empty() || Entry::is_tool_on(paths) || Entry::is_toolbox_on(paths));
        match transfer {
            Transfer::Call => {
                self.reserve(self.p(), MARK_AND_TOOL)?;
                self.open_frame(false)?;
            }
            // The gate is only passed through: the way back was not made in it.
            Transfer::Goto if leaves_tool && lacks_tool && self.agent.gate_visit().is_none() => {
                self.reserve(self.p(), MARK_AND_TOOL)?;
            }
            Transfer::Goto => return Ok(()),
            Transfer::Return => {
                self.agent.prune_frames();
                return Ok(());
            }
        }
        if leaves_tool {
            self.save(&Entry::Tool(self.agent.place.tool.id))?;
        }
        Ok(())
    }

    /// Saves the return mark of the next instruction.
    fn open_frame(&mut self, is_error: bool) -> Result<(), Trap> {
        self.agent.prune_frames();
        if self.agent.frames.len() >= limits::CALLS && !is_error {
            let message = format!("{} calls have not returned", limits::CALLS);
            return Err(Cause::Overflow.trap(message));
        }
        let frame = Frame {
            depth: self.agent.path_depth(),
            place: self.agent.place.following(),
            toolbox: self.agent.toolbox.clone(),
            is_error,
        };
        self.save(&Entry::Mark(frame.place.return_mark()))?;
        self.agent.frames.push(frame);
        Ok(())
    }

    fn save(&mut self, entry: &Entry) -> Result<(), Trap> {
        let mut paths = self.stack_mut(self.p())?;
        paths.push_bytes(&entry.bytes(), Some(Type::Path));
        Ok(())
    }

    /// Goes to the gate with the path on A, or from the gate out of the tool box.
    fn leave(&mut self, transfer: Transfer, path: Path, resume: Option<Frame>) -> Done {
        let a = self.a();
        if a.is_global() {
            let message = format!("an agent cannot leave while A is the global stack {a}");
            return Err(Cause::BadStack.trap(message).into());
        }
        let request = Value::path(&path);
        let origin = Entry::ToolBox(self.agent.toolbox.name.clone());
        self.reserve(a, request.bytes().len())?;
        self.reserve(self.p(), MARK_AND_TOOL + origin.bytes().len())?;

        let cleared = match self.agent.gate_visit() {
            Some(Gate::Leaving(departure)) => Some(departure),
            _ => None,
        };
        let exit = self
            .toolbox()?
            .gate(Mark::LEAVE)
            .filter(|_| cleared.is_none());
        let departure = match cleared.filter(|_| transfer == Transfer::Goto) {
            Some(earlier) => Departure {
                resume,
                ..(**earlier).clone()
            },
            None => Departure {
                transfer,
                place: self.agent.place.clone(),
                memory: self.memory_before(),
                resume,
            },
        };
        self.add_effort(departure.memory.stacks.weight());
        self.save_way_back(transfer, true)?;
        if let Some(exit) = exit {
            self.stack_mut(a)?.push(&request);
            self.agent.place = exit;
            self.agent.gate = Some(Gate::Leaving(Box::new(departure)));
            return Ok(());
        }

        let paths = self.stack(self.p())?.held();
        if departure.transfer != Transfer::Return && Entry::is_tool_on(paths) {
            self.save(&origin)?;
        }
        self.start_journey(path, departure);
        Ok(())
    }

    /// Calls mark 0 of the current tool. If that cannot be done, the agent fails.
    pub(super) fn raise(&mut self, trap: Trap) -> Option<Outcome> {
        let (tool, frames) = (&self.agent.place.tool, self.agent.live_frames());
        let nested = frames.filter(|frame| frame.is_error).count();
        // The gate's mark 0 is its entrance.
        let may_handle = tool.id != ToolId::GATE && nested < limits::NESTED_ERRORS;
        let handler = Place::at(tool, Mark::ERROR).ok().filter(|_| may_handle);
        self.add_effort(self.agent.frames.len());
        match handler.map(|handler| self.call_handler(handler, trap.cause)) {
            Some(Ok(())) => None,
            _ => Some(self.agent.fail(trap)),
        }
    }

    fn call_handler(&mut self, handler: Place, cause: Cause) -> Done {
        let a = match self.a().is_global() {
            true => StackId::FIRST_A,
            false => self.a(),
        };
        self.agent.memory.stacks.entry(a);
        self.reserve(a, Type::I16.width())?;
        self.reserve(self.p(), MARK_AND_TOOL)?;
        self.open_frame(true)?;
        self.stack_mut(a)?.push(&Value::short(cause as i16));
        (self.agent.memory.a, self.agent.place) = (a, handler);
        Ok(())
    }
}
