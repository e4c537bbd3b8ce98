//! An agent: its stacks, its place in a tool, and the loop that runs it.

mod arithmetic;
mod demand;
mod execute;
mod flow;
mod kernel;
mod memory;
mod travel;
mod view;
mod waiting;

pub use flow::{Departure, Frame, Gate, Transfer};
pub use travel::{Journey, Purpose};
pub use waiting::Wait;

use basement_vm::machine::{Call, Host, Library, Outcome, Pid, Signal, footprint};
use basement_vm::node::{Panel, Port, Position, Program};
use basement_vm::source::{Name, Symbol};

use super::vmcode::Place;
use super::{Address, Route, StackId, Stacks, ToolBox, Trap, limits};

#[derive(Clone, Debug)]
pub struct Agent {
    pub class: Name,
    pub memory: Memory,
    /// The next instruction. A place shares ownership of its tool, so replacing a tool never
    /// pulls code from under an agent.
    pub place: Place,
    /// The tool box that the agent is in, or has left last.
    pub toolbox: Address,
    /// The tool box that the agent began in.
    pub birthplace: Pid,
    pub frames: Vec<Frame>,
    pub gate: Option<Gate>,
    pub wait: Option<Wait>,
    pub journey: Option<Box<Journey>>,
    pub role: Role,
    /// The node on which the current instruction found no room, and sent the tool box away.
    pub no_room_at: Option<Position>,
    /// The steps taken in this turn.
    pub steps: u32,
}

/// An agent's own stacks and its two registers. They go with it from one tool box to the
/// next.
#[derive(Clone, Debug)]
pub struct Memory {
    pub stacks: Stacks,
    /// The primary stack.
    pub a: StackId,
    /// The path stack. It is never global.
    pub p: StackId,
}

impl Default for Memory {
    fn default() -> Memory {
        let (a, p) = (StackId::FIRST_A, StackId::FIRST_P);
        let mut stacks = Stacks::default();
        stacks.entry(a);
        stacks.entry(p);
        Memory { stacks, a, p }
    }
}

/// Whether an agent runs the lines that the programmer types. That agent rests after each
/// line, where another would end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Ordinary,
    Programmer,
    /// The programmer's agent between two lines, with the error that stopped the last, if
    /// any.
    Resting(Option<Trap>),
}

/// Why an instruction has not simply led to the next.
enum Stop {
    Trap(Trap),
    /// A stack cannot grow until the tool box is on a node that has this many bytes for it.
    NoRoom(usize),
    /// The instruction has taken effect, and ends the turn.
    Turn(Outcome),
}

impl<T: Into<Trap>> From<T> for Stop {
    fn from(trap: T) -> Stop {
        Stop::Trap(trap.into())
    }
}

type Done<T = ()> = Result<T, Stop>;

/// Executes one step of an agent on its node.
struct Executor<'a, 'node> {
    agent: &'a mut Agent,
    port: &'a mut Port<'node>,
    /// The pointers of A and P before the step, with which it can be undone.
    pointers: [Option<(StackId, usize)>; 2],
}

impl Agent {
    pub fn new(class: Name, toolbox: Address, place: Place) -> Agent {
        Agent {
            class,
            memory: Memory::default(),
            place,
            birthplace: toolbox.pid,
            toolbox,
            frames: Vec::new(),
            gate: None,
            wait: None,
            journey: None,
            role: Role::Ordinary,
            no_room_at: None,
            steps: 0,
        }
    }

    /// Whether the agent has left its tool box, and not yet entered another.
    pub fn is_between_toolboxes(&self) -> bool {
        let purpose = self.journey.as_ref().map(|journey| &journey.purpose);
        matches!(purpose, Some(Purpose::Enter(..) | Purpose::Retreat(_)))
    }

    /// The stacks with which the programmer's next line begins. They lose the ways back of
    /// the last line's calls, and A is reset if it is a stack of another tool box.
    pub fn memory_for_a_new_line(&self, toolbox: Pid) -> Memory {
        let mut memory = self.memory.clone();
        if let Some(outermost) = self.live_frames().last() {
            memory.stacks.entry(memory.p).set_pointer(outermost.depth);
        }
        if memory.a.is_global() && toolbox != self.toolbox.pid {
            memory.a = StackId::FIRST_A;
            memory.stacks.entry(memory.a);
        }
        memory
    }

    /// Takes one step. An outcome ends the turn.
    fn step(&mut self, port: &mut Port<'_>) -> Option<Outcome> {
        if matches!(self.role, Role::Resting(_)) {
            return Some(Outcome::Idle);
        }
        let is_inside =
            self.journey.is_none() && ToolBox::settled(port, self.toolbox.pid).is_some();
        let mut executor = Executor {
            agent: self,
            port,
            pointers: [None; 2],
        };
        match is_inside {
            true => executor.run_instruction(),
            false => executor.travel(),
        }
    }

    /// The outcome of an error that nothing handles.
    fn fail(&mut self, mut trap: Trap) -> Outcome {
        if self.place.span().is_nowhere() {
            let (offset, tool) = (self.place.offset(), self.place.tool.id);
            trap.message += &format!(" (at byte {offset} of tool {tool})");
        }
        if self.role == Role::Ordinary {
            return Outcome::Faulted(trap.into());
        }
        self.role = Role::Resting(Some(trap));
        Outcome::Idle
    }

    /// The outcome of having nothing left to run.
    fn finish(&mut self) -> Outcome {
        if self.role == Role::Ordinary {
            return Outcome::Ended;
        }
        self.role = Role::Resting(None);
        Outcome::Idle
    }
}

impl Executor<'_, '_> {
    /// Runs one instruction, whole or not at all.
    fn run_instruction(&mut self) -> Option<Outcome> {
        self.note_pointers();
        let done = match self.agent.wait.take() {
            Some(wait) => self.continue_wait(wait),
            None => self.execute(),
        };
        let no_room_at = self.agent.no_room_at.take();
        let trap = match done {
            Ok(()) => return None,
            Err(Stop::Turn(outcome)) => return Some(outcome),
            Err(Stop::Trap(trap)) => trap,
            Err(Stop::NoRoom(needed)) => match self.seek_room(needed, no_room_at) {
                Ok(()) => {
                    self.restore_pointers();
                    return Some(Outcome::Yielded);
                }
                Err(trap) => trap,
            },
        };
        self.restore_pointers();
        self.agent.wait = None;
        self.raise(trap)
    }
}

impl Program for Agent {
    fn run(&mut self, _: Option<Signal>, port: &mut Port<'_>) -> Outcome {
        while port.fuel().take() {
            let outcome = self.step(port);
            self.steps = self.steps.saturating_add(1);
            let is_enough = self.steps >= limits::TURN;
            if let Some(outcome) = outcome.or(is_enough.then_some(Outcome::Yielded)) {
                self.steps = 0;
                return outcome;
            }
        }
        Outcome::Paused
    }

    fn handles(&self, _: Symbol) -> bool {
        false
    }

    /// A travelling agent waits for a tool box to settle, which any of its turns may do.
    /// Other agents only need to know when their tool box leaves.
    fn observes_turns(&self) -> bool {
        self.journey.is_some()
    }

    fn retry(&mut self) {
        self.steps = 0;
        self.wait = self.wait.take().or(Some(Wait::Repair));
    }

    fn words(&self) -> usize {
        let bytes = self.memory.stacks.weight() + self.frames.len() * limits::FRAME_BYTES;
        bytes.div_ceil(size_of::<u64>())
    }

    fn bytes_apart_from(&self, newer: Option<&dyn Program>) -> usize {
        let newer: Option<&Agent> = newer.and_then(|newer| newer.downcast());
        let stacks = &self.memory.stacks;
        let journey = self.journey.as_ref().map_or(0, |journey| {
            let left = match &journey.purpose {
                Purpose::Enter(_, _, departure) => {
                    departure.memory.stacks.bytes_apart_from(Some(stacks))
                }
                Purpose::Rejoin | Purpose::Retreat(_) => 0,
            };
            let Route { trail, seen, .. } = &journey.route;
            footprint::boxed::<Journey>()
                + left
                + footprint::vec(trail)
                + footprint::tree::<Position>(seen.len())
        });
        stacks.bytes_apart_from(newer.map(|it| &it.memory.stacks))
            + footprint::slice(&self.frames)
            + journey
    }

    fn class(&self) -> Name {
        self.class.clone()
    }

    fn activity(&self) -> Name {
        view::whereabouts(&self.toolbox, &self.place).into()
    }

    fn callers(&self, _: &Library) -> Vec<Call> {
        let sites = self.live_frames().map(|frame| frame.place.preceding());
        let places = [self.place.clone()].into_iter().chain(sites);
        let call = |place: Place| Call {
            name: place.name(),
            span: place.span(),
        };
        places.map(call).collect()
    }

    fn awaits(&self) -> Option<String> {
        view::awaits(self)
    }

    fn is_passive(&self) -> bool {
        matches!(self.role, Role::Resting(_))
    }

    fn is_at_entry(&self) -> Option<bool> {
        let is_free = self.wait.is_none() && self.journey.is_none();
        Some(is_free && self.place.is_entry())
    }

    fn why(&self, _: &Library) -> Vec<String> {
        view::why(self)
    }

    fn panels(&self, library: &Library) -> Vec<Panel> {
        view::panels(self, &library.symbols)
    }

    fn duplicate(&self) -> Box<dyn Program> {
        Box::new(self.clone())
    }
}
