//! A host for code that may look at a node and must not change it.

use super::Node;
use crate::limits;
use crate::machine::{
    Access, Agent, AgentHost, Answer, Cell, Cluster, Fault, Fuel, Heading, Host, Pattern, Pid,
    Placement, Signal, Tick, Timeout,
};
use crate::source::{Name, Span, Symbol};

/// The host of a breakpoint's condition, and of the prelude, which has no node.
#[derive(Debug)]
pub struct ReadOnlyHost<'a> {
    pid: Pid,
    node: Option<&'a Node>,
    now: Tick,
    cluster: &'a Cluster,
    fuel: Fuel,
    /// Whether the code has printed or drawn a random number, of which the node shows nothing.
    pub has_acted: bool,
}

impl<'a> ReadOnlyHost<'a> {
    pub fn at(
        pid: Pid,
        node: Option<&'a Node>,
        now: Tick,
        cluster: &'a Cluster,
    ) -> ReadOnlyHost<'a> {
        let fuel = Fuel::unsliced(limits::ACTIVITY_INSTRUCTIONS);
        ReadOnlyHost {
            pid,
            node,
            now,
            cluster,
            fuel,
            has_acted: false,
        }
    }
}

fn refusal<T>() -> Result<T, Fault> {
    Err(Fault::unsupported("this code may only look at the node"))
}

impl Host for ReadOnlyHost<'_> {
    fn fuel(&mut self) -> &mut Fuel {
        &mut self.fuel
    }

    fn pid(&self) -> Pid {
        self.pid
    }

    fn parent(&self) -> Pid {
        let process = self.node.and_then(|node| node.processes.get(self.pid));
        process.map_or(Pid::PROMPT, |process| process.parent)
    }

    fn now(&self) -> Tick {
        self.now
    }

    fn position(&self) -> (Cell, Cell) {
        let position = self.node.map(|node| node.position).unwrap_or_default();
        (position.x.into(), position.y.into())
    }

    fn linked(&self, heading: Heading) -> bool {
        self.node.is_some_and(|node| node.links[heading as usize])
    }

    /// The number that the node would draw next.
    fn random(&mut self, min: Cell, max: Cell) -> Cell {
        self.has_acted = true;
        self.node
            .map_or(min, |node| node.rng.clone().between(min, max))
    }

    fn print(&mut self, _: &[u8]) {
        self.has_acted = true;
    }

    fn out(&mut self, _: &[Cell], _: Option<Tick>) -> Result<(), Fault> {
        refusal()
    }

    fn read(&mut self, pattern: &Pattern, _: Access, timeout: Timeout) -> Answer {
        match self
            .node
            .and_then(|node| node.tuples.oldest(pattern, &mut self.fuel))
        {
            Some(tuple) => Answer::Found(tuple.fields.clone()),
            None if timeout == Timeout::Immediate => Answer::Missing,
            None => Answer::Wait,
        }
    }

    fn remove(&mut self, _: &Pattern) {}

    fn stand_by(&mut self, _: Option<Pattern>) {}

    fn sleep(&mut self, _: Tick) -> bool {
        false
    }

    fn raise(&mut self, _: Pid, _: Signal) -> Result<(), Fault> {
        refusal()
    }

    fn timer(&mut self, _: Symbol, _: Option<Tick>) -> Result<(), Fault> {
        refusal()
    }

    fn create(&mut self, _: Symbol, _: &[Cell]) -> Result<Pid, Fault> {
        refusal()
    }

    fn start(&mut self, _: Agent, _: Placement) -> Result<Pid, Fault> {
        refusal()
    }

    fn kill(&mut self, _: Pid) -> Result<(), Fault> {
        refusal()
    }

    fn cluster(&self) -> &Cluster {
        self.cluster
    }

    fn peek(&mut self, _: Cell, _: usize) -> Option<Vec<u8>> {
        None
    }

    fn poke(&mut self, _: Cell, _: &[u8]) -> bool {
        false
    }
}

/// The agent is a copy that is thrown away, so it takes no room and goes nowhere.
impl AgentHost for ReadOnlyHost<'_> {
    fn reserve(&mut self, _: usize) -> Result<(), Fault> {
        Ok(())
    }

    fn grow(&mut self, _: usize) -> Result<(), Fault> {
        Ok(())
    }

    fn emigrate(&mut self, _: Symbol) {}

    fn leftovers(&mut self, _: &Name, _: Span, _: usize) {}
}
