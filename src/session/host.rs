//! The node as the prompt's process sees it. Each change is an edit of the
//! timeline, so that history can make it again.

use basement_vm::machine::{
    AGENT_BASE, Access, Agent, Answer, Cell, Cluster, Fault, Fuel, Heading, Host, Pattern, Pid,
    Placement, Signal, TICKS_PER_MS, Tick, Timeout, Tuple,
};
use basement_vm::node::{Position, Strand};
use basement_vm::source::Symbol;
use basement_vm::world::Timeline;
use basement_vm::world::edits::{Control, Edit, Random, Read, Spawn, TupleEdit};

use super::notices::{Lapse, Notices};
use super::output::OutputQueue;

/// What the prompt's process is waiting for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    Tuple(Position, Pattern),
    Until(Tick),
    /// Only the owner's prompt can be a waiter on a node, so a guest polls for its tuple:
    /// again at `next`, and no later than `last`.
    Polling {
        next: Tick,
        last: Tick,
    },
}

pub(super) struct PromptHost<'a> {
    pub timeline: &'a mut Timeline,
    pub output: &'a mut OutputQueue,
    pub notices: &'a mut Notices,
    pub wait: &'a mut Option<Wait>,
    pub here: Position,
    pub attached: Option<Pid>,
    pub is_guest: bool,
    pub fuel: Fuel,
}

impl PromptHost<'_> {
    /// Makes an edit on the prompt's node, which takes longer than an instruction.
    fn visit<E: Edit>(&mut self, edit: E) -> E::Output {
        self.fuel.add_effort(32);
        self.timeline.edit(edit)
    }

    fn spawn(&mut self, edit: Spawn) -> Result<Pid, Fault> {
        let (pid, here) = (self.visit(edit)?, self.here);
        let node = self.timeline.world().mesh.node(here);
        let agent = node.and_then(|node| node.processes.get(pid)?.agent());
        self.fuel.add_effort(agent.map_or(0, |it| it.memory.len()));
        if node.is_some_and(|node| !node.up) {
            let message = format!("agent {pid} does not run yet, as node {here} is down");
            self.notices.pending = Some((Lapse::Held, message));
            self.stop_for_notice();
        }
        Ok(pid)
    }

    /// Ends the slice if there is a notice, so that it is given at the word that caused it.
    fn stop_for_notice(&mut self) {
        if self.notices.pending.is_some() {
            self.fuel.end_slice();
        }
    }

    fn poll(&mut self, pattern: &Pattern, access: Access, timeout: Timeout) -> Answer {
        let now = self.now();
        let last = match (self.wait.take(), timeout) {
            (Some(Wait::Polling { last, .. }), _) => last,
            (_, Timeout::After(ticks)) => now + ticks,
            _ => Tick::MAX,
        };
        match self.read(pattern, access, Timeout::Immediate) {
            Answer::Missing if now < last => {
                let next = last.min(now + TICKS_PER_MS);
                *self.wait = Some(Wait::Polling { next, last });
                Answer::Wait
            }
            answer => answer,
        }
    }

    fn agent(&self) -> Option<&Agent> {
        self.timeline.world().process(self.attached?)?.agent()
    }
}

impl Host for PromptHost<'_> {
    #[inline]
    fn fuel(&mut self) -> &mut Fuel {
        &mut self.fuel
    }

    fn pid(&self) -> Pid {
        self.attached.unwrap_or(Pid::PROMPT)
    }

    fn parent(&self) -> Pid {
        let attached = self.timeline.world().process(self.pid());
        attached.map_or(Pid::PROMPT, |process| process.parent)
    }

    fn now(&self) -> Tick {
        self.timeline.world().now
    }

    fn position(&self) -> (Cell, Cell) {
        (self.here.x.into(), self.here.y.into())
    }

    fn linked(&self, heading: Heading) -> bool {
        let node = self.timeline.world().mesh.node(self.here);
        node.is_some_and(|node| node.links[heading as usize])
    }

    fn random(&mut self, min: Cell, max: Cell) -> Cell {
        let node = self.here;
        self.visit(Random { node, min, max })
    }

    fn print(&mut self, text: &[u8]) {
        self.fuel.add_effort(text.len() * 8);
        self.output.print(text);
    }

    fn out(&mut self, tuple: &[Cell], lifetime: Option<Tick>) -> Result<(), Fault> {
        let tuple = Tuple::from_slice(tuple);
        self.visit(TupleEdit::Out(self.here, tuple, lifetime))
    }

    fn read(&mut self, pattern: &Pattern, access: Access, timeout: Timeout) -> Answer {
        if self.is_guest && timeout != Timeout::Immediate {
            return self.poll(pattern, access, timeout);
        }
        // A read that changes nothing needs no edit. The search is made here in any case, so
        // that the prompt's fuel pays for it.
        let node = self.timeline.world().mesh.node(self.here);
        if let Some(node) = node.filter(|node| node.visitor == Strand::Ready) {
            match (node.tuples.oldest(pattern, &mut self.fuel), access, timeout) {
                (Some(tuple), Access::Read, _) => return Answer::Found(tuple.fields.clone()),
                (None, _, Timeout::Immediate) => return Answer::Missing,
                _ => {}
            }
        }
        let asked = pattern.clone();
        if self.is_guest {
            return self.visit(Read::Aside(self.here, asked, access));
        }
        let answer = self.visit(Read::Prompt(self.here, asked, access, timeout));
        *self.wait = (answer == Answer::Wait).then(|| Wait::Tuple(self.here, pattern.clone()));
        answer
    }

    fn remove(&mut self, pattern: &Pattern) {
        let node = self.timeline.world().mesh.node(self.here);
        self.fuel
            .add_effort(node.map_or(0, |node| node.tuples.candidates(pattern).count()));
        let _ = self.visit(TupleEdit::Remove(self.here, pattern.clone()));
    }

    fn stand_by(&mut self, _: Option<Pattern>) {}

    fn sleep(&mut self, ticks: Tick) -> bool {
        let is_over = self.wait.take().is_some();
        if !is_over {
            *self.wait = Some(Wait::Until(self.now() + ticks));
        }
        is_over
    }

    fn raise(&mut self, to: Pid, signal: Signal) -> Result<(), Fault> {
        self.timeline.edit(Control::Raise(to, signal, self.here))?;
        self.notices.follow(self.timeline.world(), to, signal);
        self.stop_for_notice();
        Ok(())
    }

    fn timer(&mut self, _: Symbol, _: Option<Tick>) -> Result<(), Fault> {
        Err(Fault::unsupported("the prompt has no timers"))
    }

    fn create(&mut self, class: Symbol, arguments: &[Cell]) -> Result<Pid, Fault> {
        let arguments = Tuple::from_slice(arguments);
        self.spawn(Spawn::Class(self.here, class, arguments))
    }

    fn start(&mut self, agent: Agent, placement: Placement) -> Result<Pid, Fault> {
        self.spawn(Spawn::Agent(self.here, Box::new(agent), placement))
    }

    fn kill(&mut self, pid: Pid) -> Result<(), Fault> {
        if pid == Pid::PROMPT {
            return Err(Fault::unsupported(
                "the prompt cannot be killed; `bye` leaves",
            ));
        }
        self.timeline.edit(Control::Kill(pid))
    }

    fn cluster(&self) -> &Cluster {
        &self.timeline.world().settings.cluster
    }

    fn peek(&mut self, address: Cell, length: usize) -> Option<Vec<u8>> {
        let start = usize::try_from(address.checked_sub(AGENT_BASE)?).ok()?;
        Some(self.agent()?.memory.get(start..)?.get(..length)?.to_vec())
    }

    fn poke(&mut self, address: Cell, bytes: &[u8]) -> bool {
        if self.peek(address, bytes.len()).is_none() {
            return false;
        }
        let write = Control::Poke(self.pid(), address, bytes.into());
        self.timeline.edit(write).is_ok()
    }
}
