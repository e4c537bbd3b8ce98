//! Telling whether a step has met a breakpoint or a watch, in the present or in a replay.

use basement_forth::Forth;
use basement_forth::class::Compiler;
use basement_vm::machine::{Agent, Catalogue, Cell, Kind, Op, Pid, Property, Ref, Stage};
use basement_vm::node::{Position, Process, Traffic};
use basement_vm::source::{Name, Span};
use basement_vm::world::World;

use super::point::{ON_ANY_VALUES, ON_VARIABLE, tag_of};
use super::points::{names, unqualified};
use super::{Breakpoint, Watch};
use crate::Shell;

/// A world, with the breakpoints and watches that apply to it.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    pub world: &'a World,
    pub breakpoints: &'a Catalogue<Breakpoint>,
    pub watches: &'a Catalogue<Watch>,
    /// It has the source of the conditions, and the words that they use.
    pub forth: &'a Forth,
}

/// A process just before a step of its own.
pub struct Before {
    pub pid: Pid,
    pub class: Name,
    pub node: Position,
    /// Whether the step is an instruction, and not the start of a token.
    pub on_vm: bool,
    /// Whether its next token resumes an interrupted activity or handler, instead of beginning
    /// one.
    resumes: bool,
    op: Option<Op>,
    stage: Option<Stage>,
    /// The word that a process in another notation is in.
    word: Option<Name>,
    /// The cells of each watched variable that it has.
    values: Vec<(Ref, Vec<Cell>)>,
}

pub fn is_on_vm(world: &World, pid: Pid) -> bool {
    let turn = world.locate(pid).and_then(|node| node.turn);
    turn.is_some_and(|turn| turn.pid == pid)
}

pub(super) fn monitor<'a>(shell: &'a Shell<'_>) -> Monitor<'a> {
    Monitor {
        world: shell.world(),
        breakpoints: &shell.prompt.debugger.breakpoints,
        watches: &shell.prompt.debugger.watches,
        forth: &shell.prompt.forth,
    }
}

impl<'a> Monitor<'a> {
    /// The same breakpoints and watches, in another world.
    pub fn of(self, world: &'a World) -> Monitor<'a> {
        Monitor { world, ..self }
    }

    /// Why the world has to stop after a step, if it has to.
    pub fn reason(&self, before: Option<&Before>, traffic: &[Traffic]) -> Option<String> {
        self.tuple_watch(traffic, before.is_some())
            .or_else(|| self.variable_watch(before?))
            .or_else(|| self.breakpoint_at(before?, &self.entered(before?)?))
    }

    pub fn look_before(&self, pid: Pid) -> Option<Before> {
        let (process, library) = (self.world.process(pid)?, &self.world.library);
        let (agent, class) = (process.agent(), process.program().class());
        let watched = self.watches.tagged(ON_VARIABLE).filter_map(|watch| {
            let (Watch::Variable(name), Some(agent)) = (watch, agent) else {
                return None;
            };
            let row = agent.frame.code.find(unqualified(name, &class))?;
            Some((row, cells_of(agent, row)?))
        });
        Some(Before {
            pid,
            node: self.world.locate(pid)?.position,
            on_vm: is_on_vm(self.world, pid),
            resumes: process.handler().is_some()
                || agent.is_some_and(|agent| agent.resume.is_some()),
            op: agent.and_then(|agent| agent.segments(library).op(agent.context()?.ip)),
            stage: agent.map(|agent| agent.control.stage),
            word: agent.map_or_else(|| self.innermost_word(process), |_| None),
            values: watched.collect(),
            class,
        })
    }

    fn innermost_word(&self, process: &Process) -> Option<Name> {
        let callers = process.program().callers(&self.world.library);
        callers.into_iter().next().map(|call| call.name)
    }

    /// The word that the step has just entered, and its kind.
    pub fn entered(&self, before: &Before) -> Option<(Name, Kind)> {
        let process = self.world.process(before.pid)?;
        let Some(agent) = process.agent() else {
            let is_entered = |word: &Name| match process.program().is_at_entry() {
                Some(is_at_entry) => is_at_entry && before.on_vm,
                None => before.word.as_ref() != Some(word),
            };
            let word = self.innermost_word(process).filter(is_entered);
            return word.map(|word| (word, Kind::Activity));
        };
        let is_call = before.op.is_some_and(|op| op.has(Property::Calls));
        let begins_handler = process.handler().is_none() && agent.handling().is_some();
        // A class without a table goes from its boot section straight into its activity.
        let has_booted = before.stage == Some(Stage::Boot) && agent.control.stage != Stage::Boot;
        let may_enter = if before.on_vm {
            is_call || has_booted
        } else {
            !before.resumes || begins_handler
        };
        let ip = agent
            .context()
            .filter(|_| may_enter && is_on_vm(self.world, before.pid))?
            .ip;
        let code = agent.segments(&self.world.library).get(ip.segment)?;
        match code.body.ops.get(ip.offset.checked_sub(1)? as usize)? {
            Op::Def(row, _) => code.row(*row).ok().map(|row| (row.name.clone(), row.kind)),
            _ => None,
        }
    }

    fn breakpoint_at(&self, before: &Before, (word, kind): &(Name, Kind)) -> Option<String> {
        let agent = self.world.process(before.pid)?.agent();
        let from = match (before.stage, agent) {
            (Some(Stage::After(row)), Some(agent)) if *kind == Kind::Activity => {
                Some(agent.frame.code.name(row))
            }
            _ => None,
        };
        self.breakpoints.tagged(tag_of(word)).find_map(|point| {
            let typed = unqualified(&point.name, &before.class);
            let ends = typed.split_once("->").zip(from.as_ref());
            let is_here = names(typed, word)
                || ends.is_some_and(|((a, b), from)| names(a, from) && names(b, word));
            let verdict = match point.condition.zip(agent).filter(|_| is_here) {
                Some((condition, agent)) => self.condition_holds(condition, before.pid, agent),
                None => Ok(is_here),
            };
            match verdict {
                Ok(holds) => holds.then(|| format!("breakpoint `{}`", point.name)),
                Err(cause) => Some(format!(
                    "breakpoint `{}`, whose condition failed ({cause})",
                    point.name
                )),
            }
        })
    }

    /// Runs a condition on a copy of the agent, with a copy of its stack.
    fn condition_holds(&self, condition: Span, pid: Pid, agent: &Agent) -> Result<bool, String> {
        let mut compiler = Compiler::within(&agent.frame, self.forth, &self.world.library);
        let code = compiler.snippet(condition).map_err(|error| error.message)?;
        let stack = agent.context().map_or(&[][..], |context| &context.data);
        let mut host = self.world.read_only(pid, self.world.locate(pid));
        let result =
            agent
                .clone()
                .evaluate(&code, stack, &mut host, &compiler.library.to_library());
        let (stack, _) = result.map_err(|fault| fault.to_string())?;
        stack
            .last()
            .map(|&flag| flag != 0)
            .ok_or_else(|| "it leaves no flag".to_owned())
    }

    fn variable_watch(&self, before: &Before) -> Option<String> {
        let agent = self.world.process(before.pid)?.agent()?;
        before.values.iter().find_map(|(row, old)| {
            let new = cells_of(agent, *row)?;
            let (index, (old, new)) = old
                .iter()
                .zip(&new)
                .enumerate()
                .find(|(_, (old, new))| old != new)?;
            let (name, symbols) = (agent.frame.code.name(*row), &self.world.library.symbols);
            let cell = if index > 0 {
                format!("[{index}]")
            } else {
                String::new()
            };
            Some(format!(
                "`{name}{cell}` has changed from {} to {}",
                symbols.show(*old),
                symbols.show(*new)
            ))
        })
    }

    fn tuple_watch(&self, traffic: &[Traffic], by_process: bool) -> Option<String> {
        let is_watched = |event: &&Traffic| {
            let tags = event.tuple.fields.iter().chain(&[ON_ANY_VALUES]);
            let mut watches = tags.flat_map(|&tag| self.watches.tagged(tag));
            watches.any(|watch| matches!(watch, Watch::Tuples(pattern) if pattern.matches(&event.tuple.fields)))
        };
        let Traffic { tuple, stored, .. } = traffic.iter().find(is_watched)?;
        let verb = match (stored, by_process) {
            (true, _) => "been written",
            (false, true) => "been removed",
            (false, false) => "expired",
        };
        let tuple = self.world.library.show_tuple(&tuple.fields, tuple.class);
        Some(format!("{tuple} has {verb}"))
    }
}

fn cells_of(agent: &Agent, row: Ref) -> Option<Vec<Cell>> {
    let row = agent
        .frame
        .code
        .row(row)
        .ok()
        .filter(|row| row.kind.is_data())?;
    Some(agent.cells(row).collect())
}
