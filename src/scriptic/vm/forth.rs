//! Running a piece of Forth on the shared interpreter, with Scriptic's own words.

use basement_vm::machine::{
    Address, AgentHost, Cell, Context, Core, Fault, Fuel, Heading, Host, Memory, Op, Outcome,
    Pattern, Pid, Segments, Stop, Tick, interpret,
};
use basement_vm::node::Port;
use basement_vm::source::{Span, Symbol};

use super::host::FragmentHost;
use super::{Node, NodeId, Passing, State, Task, TaskResult, VariableId, Vm, Wait};
use crate::limits;
use crate::template::{Binding, Form, FragmentKind, Meaning, Script, Word};

/// A piece of Forth that has begun and not ended.
#[derive(Clone, Debug)]
pub struct Job {
    /// Which of its node's pieces it is.
    pub piece: usize,
    pub context: Context,
    /// When its current `ms`, or its time-out for a tuple, ends.
    pub deadline: Option<Tick>,
    /// Whether an event that the job waited for has occurred.
    pub has_event: bool,
    /// The patterns that it has looked for without waiting.
    pub seen: Vec<Pattern>,
    /// The instructions that a long fragment has run since it last gave way.
    pub used: u32,
}

/// Why a job has stopped, when its process can go on.
#[derive(Debug, PartialEq, Eq)]
pub enum Pause {
    /// With the value that it has left, or zero if none is wanted.
    Finished(Cell),
    Waits(Wait),
    /// A long fragment has used up its time slice.
    Preempted,
}

enum Halt {
    Job(Pause),
    Process(Outcome),
}

impl Node {
    /// Gives the node a job: to run one of its pieces from the start.
    pub(super) fn begin(&mut self, piece: usize) {
        let meaning = self.template().pieces.get(piece).map(|it| &it.meaning);
        let entry = match meaning {
            Some(&Meaning::Code(row)) => self.script.code.row(row).map_or(0, |row| row.offset),
            _ => 0,
        };
        let context = Context {
            data: Default::default(),
            returns: Default::default(),
            ip: Address::root(entry),
            catcher: 0,
            locals: 0,
        };
        self.job = Some(Box::new(Job {
            piece,
            context,
            deadline: None,
            has_event: false,
            seen: Vec::new(),
            used: 0,
        }));
    }
}

impl Vm {
    pub(super) fn run_job(&mut self, id: NodeId, port: &mut Port<'_>) -> TaskResult {
        let Some(node) = self.graph.get_mut(id) else {
            return Ok(None);
        };
        let kind = match (&node.state, node.form()) {
            (State::Fragment(_), &Form::Fragment(kind)) => Some(kind),
            _ => None,
        };
        let Some(job) = node.job.as_deref_mut() else {
            return Ok(None);
        };
        let form = &node.script.template(node.template).form;
        let mut runner = Runner {
            script: &node.script,
            scope: node.scope,
            pass: node.pass,
            wants_value: form.wants_value(job.piece),
            is_time_sliced: kind == Some(FragmentKind::Long),
            host: FragmentHost {
                port,
                data: &mut self.data,
                inbox: &mut self.inbox,
                job,
                wait: None,
                single_step: None,
            },
        };
        let halt = Core::lend(|core| {
            core.restore(&runner.host.job.context);
            let halt = runner.run(core);
            runner.host.job.context = core.save();
            halt
        });
        match (halt?, kind) {
            (Halt::Process(outcome), _) => {
                self.tasks.push(Task::Run(id));
                return Ok(Some(outcome));
            }
            (Halt::Job(pause), Some(kind)) => self.conclude(id, kind, pause),
            (Halt::Job(Pause::Finished(value)), None) => {
                let extra = runner.host.job.context.data.len().saturating_sub(1);
                if runner.wants_value && extra > 0 {
                    let pieces = &runner.script.template(node.template).pieces;
                    let span = pieces
                        .get(runner.host.job.piece)
                        .map_or(Span::NOWHERE, |it| it.span);
                    runner
                        .host
                        .port
                        .leftovers(&runner.script.quote(span).into(), span, extra);
                }
                node.job = None;
                if let State::Activating(values) = &mut node.state {
                    values.push(value);
                }
            }
            (Halt::Job(_), None) => {
                return Err(Fault::unsupported(
                    "only an action can wait; this code runs at activation or deactivation",
                ));
            }
        }
        Ok(None)
    }
}

/// A job on a core, for one slice.
struct Runner<'a, 'p> {
    script: &'a Script,
    scope: Option<VariableId>,
    pass: Cell,
    wants_value: bool,
    is_time_sliced: bool,
    host: FragmentHost<'a, 'p>,
}

impl Runner<'_, '_> {
    fn run(&mut self, core: &mut Core) -> Result<Halt, Fault> {
        loop {
            let stop = match self.is_time_sliced {
                true => self.run_one(core),
                false => Some(self.interpret(core)),
            };
            let halt = match stop {
                None => Ok(None),
                Some(Stop::OutOfFuel) => Ok(Some(Halt::Process(Outcome::Paused))),
                Some(Stop::Ended) => Ok(Some(Halt::Process(Outcome::Ended))),
                Some(Stop::Finished) => return self.result(core),
                Some(Stop::Blocked) => Ok(self.waits()),
                Some(Stop::Trap(op)) => self.trap(op, core),
                Some(Stop::Fault(fault)) => Err(fault),
            };
            match halt {
                Ok(Some(halt)) => return Ok(halt),
                Ok(None) => {}
                Err(fault) => core.throw(fault)?,
            }
            if self.host.job.used >= limits::TIME_SLICE {
                self.host.job.used = 0;
                return Ok(Halt::Job(Pause::Preempted));
            }
        }
    }

    fn interpret(&mut self, core: &mut Core) -> Stop {
        let code = Segments {
            global: &self.host.port.library().global,
            root: &self.script.code,
            side: &[],
        };
        interpret(core, code, Memory::of_agent(&mut []), &mut self.host)
    }

    /// Runs one instruction, and counts it against the time slice.
    fn run_one(&mut self, core: &mut Core) -> Option<Stop> {
        if !self.host.port.fuel().take() {
            return Some(Stop::OutOfFuel);
        }
        self.host.job.used = self.host.job.used.saturating_add(1);
        self.host.single_step = Some(Fuel::new(1));
        let stop = self.interpret(core);
        let effort = self.host.single_step.take().map_or(0, |fuel| fuel.effort());
        self.host.port.fuel().add_effort(effort);
        Some(stop).filter(|stop| *stop != Stop::OutOfFuel)
    }

    fn result(&self, core: &Core) -> Result<Halt, Fault> {
        let value = match core.data.cells().last() {
            _ if !self.wants_value => 0,
            Some(&value) => value,
            None => return Err(Fault::new(-4, "this has to leave a value on the stack")),
        };
        Ok(Halt::Job(Pause::Finished(value)))
    }

    fn waits(&mut self) -> Option<Halt> {
        let wait = self.host.wait.take()?;
        Some(Halt::Job(Pause::Waits(wait)))
    }

    /// Carries out an instruction that the interpreter has handed back.
    fn trap(&mut self, op: Op, core: &mut Core) -> Result<Option<Halt>, Fault> {
        let before = core.checkpoint();
        core.ip = core.ip.plus(1);
        let done = match op {
            Op::Sys(index) => self.use_name(index as usize, core).map(|()| None),
            Op::Move => self.depart(core),
            _ => Err(Fault::unsupported(format!(
                "a script has no frame or activities for {} to work on",
                op.instruction().mnemonic
            ))),
        };
        if done.is_err() || self.host.wait.is_some() {
            core.roll_back(before);
        }
        Ok(done?.or_else(|| self.waits()))
    }

    fn use_name(&mut self, index: usize, core: &mut Core) -> Result<(), Fault> {
        let binding = self.script.bindings.get(index);
        let value = match binding.ok_or(Fault::BadInstruction(index as Cell))? {
            Binding::Word(Word::Pass) => Some(self.pass),
            Binding::Word(Word::Signalled) => self.host.signalled(Symbol(core.data.pop()?)),
            Binding::Word(Word::Stopped) => self.host.stopped(Pid(core.data.pop()?)),
            &Binding::Word(question) => Some(self.ask(question, core.data.pop()?)?.into()),
            variable => Some(self.host.data.find(variable, self.scope)?.address()),
        };
        value.map_or(Ok(()), |value| core.data.push(value))
    }

    /// Answers `output?`, `forced?` or `matches?` for the variable at an address.
    fn ask(&self, question: Word, address: Cell) -> Result<bool, Fault> {
        let variable = VariableId::at(address).and_then(|(id, _)| self.host.data.get(id));
        let variable = variable.ok_or(Fault::BadAddress(address))?;
        Ok(match question {
            Word::IsOutput => matches!(variable.passing, Passing::Output(_)),
            Word::IsForced => matches!(variable.passing, Passing::Forced(_)),
            _ => variable.passing.accepts(variable.value()),
        })
    }

    fn depart(&self, core: &mut Core) -> Result<Option<Halt>, Fault> {
        let [dx, dy] = core.data.take()?;
        match Heading::from_delta(dx, dy).filter(|&heading| self.host.linked(heading)) {
            Some(heading) => Ok(Some(Halt::Process(Outcome::Moving(heading)))),
            None if (dx, dy) == (0, 0) => Ok(None),
            None => {
                let cause = format!("no working link leads in the direction {dx} {dy}");
                Err(Fault::new(Fault::NO_LINK, cause))
            }
        }
    }
}
