//! Running the world under the debugger's eye, one step at a time.

use super::points::{names, unqualified};
use super::{Detail, Watch};
use crate::forth::class::Compiler;
use crate::machine::{Agent, Cell, Fuel, Kind, Op, Pid, Ref, Stage, Tick};
use crate::node::{Onlooker, Process, Traffic};
use crate::session::Session;
use crate::session::views::ProcessRow;
use crate::source::{Diagnostic, Name, Severity, Span};
use crate::world::Halt;

/// A watched step costs about as much as this many plain ones.
pub(super) const STEPS_PER_SLICE: u64 = crate::session::drive::SLICE / 25;

/// A process just before a step of its own.
struct Before {
    pid: Pid,
    class: Name,
    /// Whether the step is an instruction, and not the start of a token.
    on_vm: bool,
    /// Whether something was cut short, that a new token only resumes.
    resumes: bool,
    op: Option<Op>,
    stage: Option<Stage>,
    /// The word that a process in another notation is in.
    word: Option<Name>,
    /// The cells of each watched variable that it has.
    values: Vec<(Ref, Vec<Cell>)>,
}

/// What one step came to.
pub(super) struct Stepped {
    /// None if the debugger has stopped the world.
    pub halt: Option<Halt>,
    /// The process that has run an instruction, if one has.
    pub ran: Option<Pid>,
}

impl Session {
    pub(in crate::session) fn run_world_watched(&mut self, horizon: Option<Tick>) -> Option<Halt> {
        let mut budget = Fuel::new(STEPS_PER_SLICE);
        while budget.take() {
            match self.watched_step(horizon, &mut budget).halt {
                Some(Halt::OutOfFuel) => {}
                other => return other,
            }
        }
        Some(Halt::OutOfFuel)
    }

    pub(super) fn watched_step(&mut self, horizon: Option<Tick>, budget: &mut Fuel) -> Stepped {
        let before = self
            .world()
            .next_process()
            .and_then(|pid| self.look_before(pid));
        if let Some(before) = before.as_ref().filter(|before| before.on_vm) {
            self.trace_instruction(before);
        }
        let (steps, mut fuel) = (self.timeline.moment().steps, Fuel::new(1));
        let (halt, traffic) = self.timeline.run_tapped(horizon, &mut fuel);
        budget.tire(fuel.effort());
        self.collect_events();

        let before = before.filter(|_| self.timeline.moment().steps > steps);
        let mut reason = self.tuple_watch(&traffic, before.as_ref());
        if let Some(before) = &before {
            let entered = self.entered(before);
            self.trace_step(before, entered.as_ref(), &traffic);
            reason = reason.or_else(|| self.variable_watch(before));
            reason = reason.or_else(|| self.breakpoint_at(before, entered?));
        }
        let is_stopped = reason.is_some();
        if let Some(reason) = reason {
            self.announce_stop(reason, before.as_ref().map(|before| before.pid));
        }
        Stepped {
            halt: (!is_stopped).then_some(halt),
            ran: before
                .filter(|before| before.on_vm)
                .map(|before| before.pid),
        }
    }

    pub(super) fn is_on_vm(&self, pid: Pid) -> bool {
        let turn = self.world().locate(pid).and_then(|node| node.turn);
        turn.is_some_and(|turn| turn.pid == pid)
    }

    fn look_before(&self, pid: Pid) -> Option<Before> {
        let (process, library) = (self.world().process(pid)?, &self.world().library);
        let (agent, class) = (process.agent(), process.program().class());
        let watched = self.debugger.watches.iter().filter_map(|watch| {
            let (Watch::Variable(name), Some(agent)) = (watch, agent) else {
                return None;
            };
            let row = agent.frame.code.find(unqualified(name, &class))?;
            Some((row, cells_of(agent, row)?))
        });
        Some(Before {
            pid,
            on_vm: self.is_on_vm(pid),
            resumes: process.handler().is_some()
                || agent.is_some_and(|agent| agent.resume.is_some()),
            op: agent.and_then(|agent| agent.segments(library).op(agent.context()?.ip)),
            stage: agent.map(|agent| agent.course.stage),
            word: agent.map_or_else(|| self.innermost_word(process), |_| None),
            values: watched.collect(),
            class,
        })
    }

    fn innermost_word(&self, process: &Process) -> Option<Name> {
        let callers = process.program().callers(&self.world().library);
        callers.into_iter().next().map(|call| call.name)
    }

    /// The word that the step has just entered, and its kind.
    fn entered(&self, before: &Before) -> Option<(Name, Kind)> {
        let process = self.world().process(before.pid)?;
        let Some(agent) = process.agent() else {
            let is_entered = |word: &Name| match process.program().is_at_entry() {
                Some(is_at_entry) => is_at_entry && before.on_vm,
                None => before.word.as_ref() != Some(word),
            };
            let word = self.innermost_word(process).filter(is_entered);
            return word.map(|word| (word, Kind::Activity));
        };
        let is_call = matches!(
            before.op,
            Some(
                Op::Call(_)
                    | Op::CallGlobal(_)
                    | Op::Execute
                    | Op::Try
                    | Op::TCall(_)
                    | Op::TBranch(_)
            )
        );
        let begins_handler = process.handler().is_none() && agent.handling().is_some();
        let may_enter = if before.on_vm {
            is_call
        } else {
            !before.resumes || begins_handler
        };
        let ip = agent
            .context()
            .filter(|_| may_enter && self.is_on_vm(before.pid))?
            .ip;
        let code = agent.segments(&self.world().library).get(ip.segment)?;
        match code.body.ops.get(ip.offset.checked_sub(1)? as usize)? {
            Op::Def(row, _) => code.row(*row).ok().map(|row| (row.name.clone(), row.kind)),
            _ => None,
        }
    }

    fn breakpoint_at(&self, before: &Before, (word, kind): (Name, Kind)) -> Option<String> {
        let agent = self.world().process(before.pid)?.agent();
        let from = match (before.stage, agent) {
            (Some(Stage::After(row)), Some(agent)) if kind == Kind::Activity => {
                Some(agent.frame.code.name(row))
            }
            _ => None,
        };
        self.debugger.breakpoints.iter().find_map(|point| {
            let typed = unqualified(&point.name, &before.class);
            let ends = typed.split_once("->").zip(from.as_ref());
            let is_here = names(typed, &word)
                || ends.is_some_and(|((a, b), from)| names(a, from) && names(b, &word));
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
        let mut compiler = Compiler::within(&agent.frame, &self.forth, &self.world().library);
        let code = compiler.snippet(condition).map_err(|error| error.message)?;
        let stack = agent.context().map_or(&[][..], |context| &context.data);
        let mut onlooker = Onlooker::at(pid, self.world().locate(pid), self.now());
        let result = agent
            .clone()
            .evaluate(&code, stack, &mut onlooker, &compiler.library);
        let (stack, _) = result.map_err(|fault| fault.to_string())?;
        stack
            .last()
            .map(|&flag| flag != 0)
            .ok_or_else(|| "it leaves no flag".to_owned())
    }

    fn variable_watch(&self, before: &Before) -> Option<String> {
        let agent = self.world().process(before.pid)?.agent()?;
        before.values.iter().find_map(|(row, old)| {
            let new = cells_of(agent, *row)?;
            let (index, (old, new)) = old
                .iter()
                .zip(&new)
                .enumerate()
                .find(|(_, (old, new))| old != new)?;
            let (name, symbols) = (agent.frame.code.name(*row), &self.world().library.symbols);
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

    fn tuple_watch(&self, traffic: &[Traffic], before: Option<&Before>) -> Option<String> {
        let is_watched = |event: &&Traffic| {
            let mut watches = self.debugger.watches.iter();
            watches.any(|watch| matches!(watch, Watch::Tuples(pattern) if pattern.matches(&event.tuple.fields)))
        };
        let event = traffic.iter().find(is_watched)?;
        let verb = match (event.stored, before) {
            (true, _) => "been written",
            (false, Some(_)) => "been removed",
            (false, None) => "expired",
        };
        Some(format!(
            "{} has {verb}",
            self.world()
                .library
                .show_tuple(&event.tuple.fields, event.tuple.class)
        ))
    }

    pub(super) fn announce_stop(&mut self, reason: String, pid: Option<Pid>) {
        self.debugger.shown = pid;
        self.pace.paused |= self.pace.live && pid != Some(Pid::PROMPT);
        self.report_faults(false);
        let stop = Diagnostic::new(
            format!("stopped at tick {}: {reason}", self.now()),
            Span::NOWHERE,
        );
        let mut report = self.forth.sources.report(Severity::Notice, stop);
        if let Some((pid, view)) = pid.and_then(|pid| Some((pid, self.stacks(pid)?))) {
            let resume = if pid == Pid::PROMPT {
                "0 thaw"
            } else if self.pace.live {
                "go"
            } else {
                "settle"
            };
            report.place = view.place;
            let (heading, depth, cells) = (view.heading, view.data.len(), view.data.join(" "));
            report.notes.push(match view.panels.is_empty() {
                true => format!("{heading}; its stack is <{depth}> {cells}"),
                false => format!("{heading}; `{pid} .stacks` shows its state"),
            });
            report.help = Some(format!(
                "`{pid} step` goes on by one instruction, and `{resume}` to the end"
            ));
        }
        self.outlet.report(report);
    }

    fn trace_of(&self, pid: Pid) -> Option<Detail> {
        let traces = &self.debugger.traces;
        traces.get(&Some(pid)).or(traces.get(&None)).copied()
    }

    /// The tick that a process's token has reached, or else the world's.
    fn tick_of(&self, pid: Pid) -> Tick {
        let turn = self.world().locate(pid).and_then(|node| node.turn);
        turn.filter(|turn| turn.pid == pid)
            .map_or(self.now(), |turn| turn.start + turn.used)
    }

    fn trace_line(&mut self, before: &Before, text: &str) {
        let line = format!(
            "{:>8}  {} {}  {text}",
            self.tick_of(before.pid),
            before.class,
            before.pid
        );
        self.say(line);
    }

    fn trace_instruction(&mut self, before: &Before) {
        if self.trace_of(before.pid) == Some(Detail::Instructions)
            && let Some(view) = self.stacks(before.pid)
        {
            let mut rows = view.panels.iter().flat_map(|panel| &panel.rows);
            let line = match (&view.next, rows.find(|row| row.lit)) {
                (Some(next), _) => {
                    format!("  {next:<40} <{}> {}", view.data.len(), view.data.join(" "))
                }
                (None, Some(row)) => format!("  {}", row.text),
                (None, None) => format!("  {}", view.heading),
            };
            self.trace_line(before, line.trim_end());
        }
    }

    fn trace_step(&mut self, before: &Before, entered: Option<&(Name, Kind)>, traffic: &[Traffic]) {
        if self.trace_of(before.pid).is_none() {
            return;
        }
        for event in traffic {
            let tuple = self
                .world()
                .library
                .show_tuple(&event.tuple.fields, event.tuple.class);
            self.trace_line(
                before,
                &format!(
                    "  {} {tuple}",
                    if event.stored { "writes" } else { "takes" }
                ),
            );
        }
        if let Some((word, Kind::Activity | Kind::Handler(_))) = entered {
            self.trace_line(before, word);
        }
        if before.on_vm && !self.is_on_vm(before.pid) {
            match ProcessRow::of(self.world(), before.pid) {
                None => self.trace_line(before, "  ends"),
                Some(row) if row.awaits.is_empty() => {}
                Some(row) => self.trace_line(
                    before,
                    &format!("  {}: {}", row.condition.name(), row.awaits),
                ),
            }
        }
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
