//! The agent that stands for the programmer, and the lines that it runs.

use basement_forth::with_callers;
use basement_notation::context::{PromptContext, at, program};
use basement_vm::machine::{Fault, Pid};
use basement_vm::node::{Process, Program};
use basement_vm::source::Span;
use basement_vm::world::World;

use super::define::{Request, check_ports, declare, define};
use super::edits::{ProgrammerEdit, programmer_for};
use super::lookup::PromptScope;
use super::syntax::Named;
use super::{Basement, Checked, HOME};
use crate::agent::Role;
use crate::assembler::{Assembler, Item, Outline, Used};
use crate::vmcode::Place;
use crate::{Address, Agent, ToolBox};

impl Basement {
    pub(super) fn programmer<'w>(&self, world: &'w World) -> Option<(Pid, &'w Agent)> {
        let pid = self.agent?;
        let agent: &Agent = program(world, pid)?;
        (agent.role != Role::Ordinary).then_some((pid, agent))
    }

    /// Hands a line to the programmer's agent.
    pub(super) fn run(&mut self, items: &[Item<'_>], cx: &mut PromptContext<'_>) -> Checked<Pid> {
        let (world, mut used) = (cx.timeline.world(), Used::new());
        let found = self.current(world);
        let outline = Outline::of(
            found
                .as_ref()
                .map_or(ToolBox::blank(), |found| found.toolbox),
        );
        let scope = PromptScope {
            world,
            forth: cx.forth,
            outlines: Default::default(),
        };
        let place = Assembler::new(outline, &scope, &mut used).line(items)?;
        let (address, span) = (found.map(|found| found.address), place.span());
        let node = address.as_ref().map_or(cx.here, |address| address.node);
        check_ports(&place.tool, node, world)?;

        let address = address.map_or_else(|| make_home(span, cx), Ok)?;
        declare(used, place.tool.may_rename(), cx)?;
        self.start_line(address, place, cx).map_err(at(span))
    }

    /// Has the programmer's agent run a line, with the stacks that the last line has left.
    /// If that agent is elsewhere or held, a new one takes its place.
    fn start_line(
        &mut self,
        toolbox: Address,
        line: Place,
        cx: &mut PromptContext<'_>,
    ) -> Result<Pid, Fault> {
        let world = cx.timeline.world();
        let earlier = self.programmer(world);
        let is_free = |process: &Process| process.hold.is_none() && !process.frozen;
        if let Some((pid, _)) = earlier
            && world.find(pid) == Ok(toolbox.node)
            && world.process(pid).is_some_and(is_free)
        {
            return cx.timeline.edit(ProgrammerEdit::Run(pid, toolbox, line));
        }
        let agent = programmer_for(&toolbox, &line, earlier.map(|(_, agent)| agent));
        if earlier.is_some() {
            self.dismiss(cx);
        }
        let pid = cx.timeline.edit(ProgrammerEdit::Launch(Box::new(agent)))?;
        self.agent = Some(pid);
        Ok(pid)
    }

    pub(super) fn dismiss(&mut self, cx: &mut PromptContext<'_>) {
        if let Some((pid, _)) = self.programmer(cx.timeline.world()) {
            cx.end(pid);
        }
        self.agent = None;
    }

    /// Stops the line that is running, and keeps the stacks.
    pub(super) fn cancel_line(&self, cx: &mut PromptContext<'_>) {
        if let Some((pid, _)) = self.programmer(cx.timeline.world()) {
            let _ = cx.timeline.edit(ProgrammerEdit::Stop(pid));
        }
    }

    /// Reports the error of a line as the prompt's own, and not as a parked agent.
    pub(super) fn conclude(&self, cx: &mut PromptContext<'_>) -> Checked<()> {
        let world = cx.timeline.world();
        let Some((_, agent)) = self.programmer(world) else {
            return Ok(());
        };
        let message = match &agent.role {
            Role::Resting(Some(trap)) => trap.message.clone(),
            Role::Programmer if world.next_time(false).is_none() => {
                "this would wait for ever, as nothing more can happen".to_owned()
            }
            // The line has ended well, or the debugger has stopped the world.
            _ => return Ok(()),
        };
        let mut error = with_callers(message, &agent.callers(&world.library), &cx.forth.sources);
        if agent.role == Role::Programmer {
            error.notes.extend(agent.why(&world.library));
            self.cancel_line(cx);
        }
        Err(error)
    }
}

fn make_home(span: Span, cx: &mut PromptContext<'_>) -> Checked<Address> {
    let request = Request {
        name: Named { text: HOME, span },
        pid: None,
        node: cx.here,
        parts: &[],
    };
    Ok(define(&[request], cx)?.remove(0))
}
