//! An agent between tool boxes, or behind one that has moved.
//!
//! It heads for where the tool box was last seen, and from there follows forwarding
//! addresses. With nothing to go by, it searches the nodes around.

use basement_vm::machine::{Host, Outcome, Pid};
use basement_vm::node::{Hold, Port};
use basement_vm::source::Name;

use super::{Departure, Executor, Gate, Role};
use crate::vmcode::{Mark, Path, ToolId, Value};
use crate::workspace::{indexed, indexed_node};
use crate::{Address, Cause, Directory, Route, ToolBox, Trap, limits};

#[derive(Clone, Debug)]
pub struct Journey {
    pub name: Name,
    /// The tool box whose forwarding addresses the agent follows.
    pub lead: Option<Pid>,
    pub route: Route,
    pub forwardings: u32,
    pub purpose: Purpose,
}

#[derive(Clone, Debug)]
pub enum Purpose {
    /// To catch up with its own tool box, which has moved.
    Rejoin,
    /// To enter another tool box at a tool and mark.
    Enter(ToolId, Mark, Departure),
    /// To return to its own tool box after a failed journey, and raise the error there.
    Retreat(Trap),
}

/// What a travelling agent finds on the node that it has reached.
enum Finding {
    Here(Pid),
    /// The tool box is on this node, but on the move.
    Passing(Pid),
    Gone,
    Nothing,
}

impl Journey {
    fn new(
        name: Name,
        address: Option<&Address>,
        purpose: Purpose,
        port: &Port<'_>,
    ) -> Box<Journey> {
        let fresher = |address: &Address| indexed_node(port, address.pid).unwrap_or(address.node);
        Box::new(Journey {
            name,
            lead: address.map(|address| address.pid),
            route: Route::to(address.map(fresher)),
            forwardings: 0,
            purpose,
        })
    }

    /// Whether any tool box of the name will do, or only the `lead`.
    fn goes_by_name(&self) -> bool {
        matches!(&self.purpose, Purpose::Enter(_, _, departure) if departure.resume.is_none())
    }

    fn look(&mut self, port: &Port<'_>) -> Finding {
        let by_name = self.goes_by_name();
        let suits = |pid: &Pid| {
            ToolBox::settled(port, *pid).is_some_and(|found| !by_name || found.name == self.name)
        };
        let namesakes = by_name.then(|| indexed(port.tuples(), Some(&self.name)));
        let mut candidates = self.lead.into_iter().chain(namesakes.into_iter().flatten());
        if let Some(found) = candidates.find(suits) {
            return Finding::Here(found);
        }

        let (Some(lead), here) = (self.lead, port.place()) else {
            return Finding::Nothing;
        };
        let present = port
            .process(lead)
            .filter(|row| !matches!(row.hold, Some(Hold::Leaving(_))));
        if present
            .and_then(ToolBox::of)
            .is_some_and(|found| found.relocation.is_some())
        {
            // The tool box will leave a forwarding address here, newer than any other.
            self.route = Route::to(Some(here));
            return Finding::Passing(lead);
        }
        if self.route.aim != Some(here) {
            return Finding::Nothing;
        }
        match indexed_node(port, lead) {
            Some(next) if next != here && self.forwardings < limits::FORWARDINGS => {
                self.forwardings += 1;
                self.route = Route::to(Some(next));
            }
            Some(next) if next == here && !by_name => return Finding::Gone,
            _ => self.route = Route::to(None),
        }
        Finding::Nothing
    }
}

impl Executor<'_, '_> {
    /// Begins the journey to another tool box.
    pub(super) fn start_journey(&mut self, path: Path, departure: Departure) {
        let name = path
            .toolbox
            .unwrap_or_else(|| self.agent.toolbox.name.clone());
        let address = match &departure.resume {
            Some(frame) => Some(frame.toolbox.clone()),
            None => Directory::of(self.port.library())
                .toolboxes
                .get(&name)
                .cloned(),
        };
        let purpose = Purpose::Enter(path.tool.unwrap_or(ToolId::LINE), path.mark, departure);
        self.agent.journey = Some(Journey::new(name, address.as_ref(), purpose, self.port));
        self.agent.gate = None;
    }

    fn homeward(&self, purpose: Purpose) -> Box<Journey> {
        let home = &self.agent.toolbox;
        Journey::new(home.name.clone(), Some(home), purpose, self.port)
    }

    /// Takes one step of a journey. If the agent has no journey, its tool box has moved
    /// away, and it begins to follow.
    pub(super) fn travel(&mut self) -> Option<Outcome> {
        let journey = self.agent.journey.take();
        let mut journey = journey.unwrap_or_else(|| self.homeward(Purpose::Rejoin));
        let effort = self.port.tuples().len().min(limits::TOOLBOXES);
        self.port.fuel().add_effort(effort);
        let outcome = match journey.look(self.port) {
            Finding::Here(pid) => return self.arrive(pid, journey.purpose),
            Finding::Gone => return self.give_up(*journey, true),
            Finding::Passing(pid) => {
                self.port.watch(Vec::new(), vec![pid], None);
                Outcome::Blocked
            }
            Finding::Nothing => match journey.route.hop(self.port, |_| true) {
                Some(heading) => Outcome::Moving(heading),
                None => return self.give_up(*journey, false),
            },
        };
        self.agent.journey = Some(journey);
        Some(outcome)
    }

    fn arrive(&mut self, pid: Pid, purpose: Purpose) -> Option<Outcome> {
        let node = self.port.place();
        let (tool, mark, departure) = match purpose {
            Purpose::Rejoin => {
                self.agent.toolbox.node = node;
                return None;
            }
            Purpose::Retreat(trap) => return self.raise(trap),
            Purpose::Enter(tool, mark, departure) => (tool, mark, departure),
        };
        if departure.resume.is_none() {
            self.count_call(pid, self.agent.toolbox.node);
        }
        let toolbox = ToolBox::settled(self.port, pid)?;
        let place = match &departure.resume {
            Some(frame) => Ok(frame.place.clone()),
            None => toolbox.place(tool, mark),
        };
        let place = match place {
            Ok(place) => place,
            Err(trap) => return self.turn_back(departure, trap),
        };
        // While the departure shares the stacks, a push would copy one.
        drop(departure.memory);
        let name = toolbox.name.clone();
        self.agent.toolbox = Address { name, pid, node };
        self.agent.place = match toolbox.gate(Mark::ENTER) {
            None => place,
            Some(entrance) => {
                let (toolbox, tool) = (None, Some(tool));
                let memory = &mut self.agent.memory;
                let request = Value::path(&Path {
                    toolbox,
                    tool,
                    mark,
                });
                memory.stacks.entry(memory.a).push(&request);
                self.agent.gate = Some(Gate::Entering(departure.resume));
                entrance
            }
        };
        None
    }

    /// Undoes a departure, and heads home, where the departing instruction then fails.
    fn turn_back(&mut self, departure: Departure, trap: Trap) -> Option<Outcome> {
        (self.agent.place, self.agent.memory) = (departure.place, departure.memory);
        self.agent.frames.extend(departure.resume);
        self.agent.prune_frames();
        self.agent.journey = Some(self.homeward(Purpose::Retreat(trap)));
        None
    }

    fn give_up(&mut self, journey: Journey, is_gone: bool) -> Option<Outcome> {
        let name = &journey.name;
        let trap = Cause::Unreachable.trap(match journey.route.aim {
            _ if is_gone => format!("the tool box `{name}` has been killed"),
            Some(node) => format!("the tool box `{name}` on node {node} cannot be reached"),
            None => format!("no tool box `{name}` can be found"),
        });
        match journey.purpose {
            Purpose::Enter(_, _, departure) => self.turn_back(departure, trap),
            // A tool box contains its agents, and takes them with it when it goes.
            _ if is_gone && self.agent.role == Role::Ordinary => Some(Outcome::Ended),
            Purpose::Rejoin | Purpose::Retreat(_) => Some(self.agent.fail(trap)),
        }
    }
}
