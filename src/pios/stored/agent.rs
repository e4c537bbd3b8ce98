//! An agent: its stacks and calls, and what it is in the middle of.

use basement_image::section::{
    Bounded, Checked, Point, Time, anywhere, is_default, mirror, point, require,
};
use basement_vm::machine::{Access, Cell, Pattern, Pid};
use serde::{Deserialize, Serialize};

use super::directory::{Address, Route, name};
use super::stack::{self, Stack};
use super::tool::{Numbering, Place, Tools, tool_id};
use crate::vmcode::Mark;
use crate::{StackId, Trap, agent};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Agent {
    pub pid: Cell,
    class: String,
    toolbox: Address,
    birthplace: Cell,
    place: Place,
    #[serde(rename = "luggage")]
    memory: Memory,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    frames: Vec<Frame>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gate: Option<Gate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wait: Option<Wait>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    journey: Option<Journey>,
    #[serde(default, skip_serializing_if = "is_default")]
    role: Role,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[serde(rename = "cramped_at")]
    no_room_at: Option<Point>,
    #[serde(default, skip_serializing_if = "is_default")]
    steps: u32,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(rename = "Luggage")]
struct Memory {
    a: i16,
    p: i16,
    stacks: Vec<Stack>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Frame {
    depth: usize,
    place: Place,
    toolbox: Address,
    #[serde(default, skip_serializing_if = "is_default")]
    error: bool,
}

#[derive(Debug, Serialize, Deserialize)]
enum Gate {
    Entering(Option<Frame>),
    Leaving(Departure),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Departure {
    by: Transfer,
    place: Place,
    #[serde(rename = "luggage")]
    memory: Memory,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    resume: Option<Frame>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Transfer {
    Call,
    Goto,
    Return,
}

mirror!(Transfer, agent::Transfer, Call, Goto, Return);

#[derive(Debug, Serialize, Deserialize)]
enum Wait {
    Semaphore(i16),
    Released,
    In(Vec<Option<Cell>>),
    Rd(Vec<Option<Cell>>),
    Until(Time),
    Migration(Point),
    Repair,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Journey {
    to: String,
    lead: Option<Cell>,
    route: Route,
    forwardings: u32,
    purpose: Purpose,
}

#[derive(Debug, Serialize, Deserialize)]
enum Purpose {
    Rejoin,
    /// With the tool's number and the mark.
    Enter(i16, i16, Box<Departure>),
    Retreat(Cause, String),
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
enum Role {
    #[default]
    Ordinary,
    Programmer,
    Resting,
    Failed(Cause, String),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Cause {
    Underflow,
    Overflow,
    Unreachable,
    BadPath,
    BadStack,
    Arithmetic,
    BadArgument,
}

mirror!(
    Cause,
    crate::Cause,
    Underflow,
    Overflow,
    Unreachable,
    BadPath,
    BadStack,
    Arithmetic,
    BadArgument
);

impl Agent {
    pub fn save(pid: Pid, agent: &crate::Agent, tools: &mut Numbering) -> Agent {
        let crate::Agent {
            class,
            memory,
            place,
            toolbox,
            birthplace,
            frames,
            gate,
            wait,
            journey,
            role,
            no_room_at,
            steps,
        } = agent;
        Agent {
            pid: pid.0,
            class: class.to_string(),
            toolbox: Address::save(toolbox),
            birthplace: birthplace.0,
            place: tools.place(place),
            memory: Memory::save(memory),
            frames: frames.iter().map(|it| Frame::save(it, tools)).collect(),
            gate: gate.as_ref().map(|gate| Gate::save(gate, tools)),
            wait: wait.as_ref().map(Wait::save),
            journey: journey.as_ref().map(|it| Journey::save(it, tools)),
            role: Role::save(role),
            no_room_at: no_room_at.map(point),
            steps: *steps,
        }
    }

    pub fn load(self, tools: &Tools) -> Checked<crate::Agent> {
        let frames = self.frames.into_iter().map(|frame| frame.load(tools));
        let journey = self.journey.map(|journey| journey.load(tools));
        Ok(crate::Agent {
            class: self.class.into(),
            toolbox: self.toolbox.load()?,
            birthplace: Pid(self.birthplace),
            place: tools.place(self.place)?,
            memory: self.memory.load()?,
            frames: frames.collect::<Checked<_>>()?,
            gate: self.gate.map(|gate| gate.load(tools)).transpose()?,
            wait: self.wait.map(Wait::load).transpose()?,
            journey: journey.transpose()?.map(Box::new),
            role: self.role.load(),
            no_room_at: self.no_room_at.map(anywhere),
            steps: self.steps,
        })
    }
}

impl Memory {
    fn save(agent::Memory { stacks, a, p }: &agent::Memory) -> Memory {
        Memory {
            a: a.0,
            p: p.0,
            stacks: stack::save(stacks),
        }
    }

    fn load(self) -> Checked<agent::Memory> {
        let (stacks, a, p) = (
            stack::load(self.stacks, false)?,
            StackId(self.a),
            StackId(self.p),
        );
        require!(
            a.is_global() || stacks.get(a).is_ok(),
            "A is stack {a}, which it lacks"
        );
        require!(stacks.get(p).is_ok(), "P is stack {p}, which it lacks");
        Ok(agent::Memory { stacks, a, p })
    }
}

impl Frame {
    fn save(frame: &agent::Frame, tools: &mut Numbering) -> Frame {
        let agent::Frame {
            depth,
            place,
            toolbox,
            is_error,
        } = frame;
        Frame {
            depth: *depth,
            place: tools.place(place),
            toolbox: Address::save(toolbox),
            error: *is_error,
        }
    }

    fn load(self, tools: &Tools) -> Checked<agent::Frame> {
        Ok(agent::Frame {
            depth: self.depth,
            place: tools.place(self.place)?,
            toolbox: self.toolbox.load()?,
            is_error: self.error,
        })
    }
}

impl Gate {
    fn save(gate: &agent::Gate, tools: &mut Numbering) -> Gate {
        match gate {
            agent::Gate::Entering(resume) => {
                Gate::Entering(resume.as_ref().map(|frame| Frame::save(frame, tools)))
            }
            agent::Gate::Leaving(departure) => Gate::Leaving(Departure::save(departure, tools)),
        }
    }

    fn load(self, tools: &Tools) -> Checked<agent::Gate> {
        Ok(match self {
            Gate::Entering(resume) => {
                agent::Gate::Entering(resume.map(|frame| frame.load(tools)).transpose()?)
            }
            Gate::Leaving(departure) => agent::Gate::Leaving(Box::new(departure.load(tools)?)),
        })
    }
}

impl Departure {
    fn save(departure: &agent::Departure, tools: &mut Numbering) -> Departure {
        let agent::Departure {
            transfer,
            place,
            memory,
            resume,
        } = departure;
        Departure {
            by: (*transfer).into(),
            place: tools.place(place),
            memory: Memory::save(memory),
            resume: resume.as_ref().map(|frame| Frame::save(frame, tools)),
        }
    }

    fn load(self, tools: &Tools) -> Checked<agent::Departure> {
        Ok(agent::Departure {
            transfer: self.by.into(),
            place: tools.place(self.place)?,
            memory: self.memory.load()?,
            resume: self.resume.map(|frame| frame.load(tools)).transpose()?,
        })
    }
}

impl Wait {
    fn save(wait: &agent::Wait) -> Wait {
        match wait {
            agent::Wait::Semaphore(index) => Wait::Semaphore(*index),
            agent::Wait::Released => Wait::Released,
            agent::Wait::Tuple(pattern, Access::Take) => Wait::In(pattern.fields().collect()),
            agent::Wait::Tuple(pattern, Access::Read) => Wait::Rd(pattern.fields().collect()),
            agent::Wait::Until(tick) => Wait::Until(Bounded(*tick)),
            agent::Wait::Migration(node) => Wait::Migration(point(*node)),
            agent::Wait::Repair => Wait::Repair,
        }
    }

    fn load(self) -> Checked<agent::Wait> {
        Ok(match self {
            Wait::Semaphore(index) => agent::Wait::Semaphore(index),
            Wait::Released => agent::Wait::Released,
            Wait::In(fields) => agent::Wait::Tuple(Pattern::new(fields)?, Access::Take),
            Wait::Rd(fields) => agent::Wait::Tuple(Pattern::new(fields)?, Access::Read),
            Wait::Until(tick) => agent::Wait::Until(tick.0),
            Wait::Migration(node) => agent::Wait::Migration(anywhere(node)),
            Wait::Repair => agent::Wait::Repair,
        })
    }
}

impl Journey {
    fn save(journey: &agent::Journey, tools: &mut Numbering) -> Journey {
        let agent::Journey {
            name,
            lead,
            route,
            forwardings,
            purpose,
        } = journey;
        let purpose = match purpose {
            agent::Purpose::Rejoin => Purpose::Rejoin,
            agent::Purpose::Enter(tool, mark, departure) => Purpose::Enter(
                tool.number(),
                mark.0,
                Box::new(Departure::save(departure, tools)),
            ),
            agent::Purpose::Retreat(Trap { cause, message }) => {
                Purpose::Retreat((*cause).into(), message.clone())
            }
        };
        Journey {
            to: name.to_string(),
            lead: lead.map(|pid| pid.0),
            route: Route::save(route),
            forwardings: *forwardings,
            purpose,
        }
    }

    fn load(self, tools: &Tools) -> Checked<agent::Journey> {
        let purpose = match self.purpose {
            Purpose::Rejoin => agent::Purpose::Rejoin,
            Purpose::Enter(tool, mark, departure) => {
                agent::Purpose::Enter(tool_id(tool)?, Mark(mark), departure.load(tools)?)
            }
            Purpose::Retreat(cause, message) => agent::Purpose::Retreat(trap(cause, message)),
        };
        Ok(agent::Journey {
            name: name(&self.to)?,
            lead: self.lead.map(Pid),
            route: self.route.load(),
            forwardings: self.forwardings,
            purpose,
        })
    }
}

impl Role {
    fn save(role: &agent::Role) -> Role {
        match role {
            agent::Role::Ordinary => Role::Ordinary,
            agent::Role::Programmer => Role::Programmer,
            agent::Role::Resting(None) => Role::Resting,
            agent::Role::Resting(Some(Trap { cause, message })) => {
                Role::Failed((*cause).into(), message.clone())
            }
        }
    }

    fn load(self) -> agent::Role {
        match self {
            Role::Ordinary => agent::Role::Ordinary,
            Role::Programmer => agent::Role::Programmer,
            Role::Resting => agent::Role::Resting(None),
            Role::Failed(cause, message) => agent::Role::Resting(Some(trap(cause, message))),
        }
    }
}

fn trap(cause: Cause, message: String) -> Trap {
    crate::Cause::from(cause).trap(message)
}
