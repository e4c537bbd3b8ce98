//! The interface between the machine and a node, and the values that pass through it.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::RangeInclusive;

use super::{Access, Agent, Cell, Fault, Fuel, Library, Pattern, Tuple};
use crate::limits;
use crate::source::{Name, Span, Symbol};

/// Virtual time. One tick is one instruction on one VM.
pub type Tick = u64;

pub const TICKS_PER_MS: Tick = 1000;

/// A delay that a program gave in milliseconds.
#[inline]
pub fn milliseconds(ms: Cell) -> Result<Tick, Fault> {
    let longest = limits::DELAY_TICKS / TICKS_PER_MS;
    match Tick::try_from(ms) {
        Ok(ms) if ms <= longest => Ok(ms * TICKS_PER_MS),
        _ => Err(bad_delay(ms, longest)),
    }
}

#[cold]
fn bad_delay(ms: Cell, longest: Tick) -> Fault {
    Fault::argument(format!("a delay is 0 to {longest} milliseconds, not {ms}"))
}

/// A process's id. It is unique in the world and never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(pub Cell);

impl Pid {
    /// The programmer's own process.
    pub const PROMPT: Pid = Pid(0);
    /// Stands for every process of a node, among those that a program observes.
    pub const ANY: Pid = Pid(Cell::MIN);
}

impl fmt::Display for Pid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    pub name: Symbol,
    pub argument: Cell,
}

/// The direction of one of a node's four links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
    North,
    South,
    West,
    East,
}

impl Heading {
    pub const ALL: [Heading; 4] = [Heading::North, Heading::South, Heading::West, Heading::East];

    #[inline]
    pub fn from_delta(dx: Cell, dy: Cell) -> Option<Heading> {
        // Looked up, since a branch on a random direction cannot be predicted.
        use Heading::{East, North, South, West};
        const AROUND: [[Option<Heading>; 3]; 3] = [
            [None, Some(North), None],
            [Some(West), None, Some(East)],
            [None, Some(South), None],
        ];
        let place = |delta: Cell| usize::try_from(delta.wrapping_add(1)).ok();
        *AROUND.get(place(dy)?)?.get(place(dx)?)?
    }

    pub fn delta(self) -> (Cell, Cell) {
        match self {
            Heading::North => (0, -1),
            Heading::South => (0, 1),
            Heading::West => (-1, 0),
            Heading::East => (1, 0),
        }
    }

    pub fn opposite(self) -> Heading {
        Heading::ALL[self as usize ^ 1]
    }
}

impl fmt::Display for Heading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["north", "south", "west", "east"][*self as usize])
    }
}

/// How long a process will wait for a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timeout {
    Immediate,
    After(Tick),
    Never,
}

/// The result of asking for a tuple.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Found(Tuple),
    /// No tuple matches, and the time-out is over.
    Missing,
    /// The process has to wait. When it runs again, it asks again.
    Wait,
}

/// Which VM a new process gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Its parent's.
    Beside,
    /// The one that the node's policy selects.
    Anywhere,
}

/// Why a process has stopped running.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The fuel is used up. The token is still on its VM.
    Paused,
    /// An activity has ended: the token goes back to its queue.
    Yielded,
    /// Nothing can be done until a signal comes or the programmer steps in.
    Idle,
    /// The host said to wait, and will say when to go on.
    Blocked,
    /// A signal handler has ended.
    Handled,
    /// The process leaves over a link that it has found to be up.
    Moving(Heading),
    Ended,
    Faulted(Fault),
}

/// One step in the chain of callers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub name: Name,
    pub span: Span,
}

/// What a process can know of the cluster that its world has joined.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cluster {
    /// This host's name in the cluster. None if it has joined none.
    pub name: Option<Symbol>,
    /// The other hosts that take agents just now.
    pub open: BTreeSet<Symbol>,
    /// The columns and the rows of the nodes that lie on this host. None if the whole mesh
    /// does.
    pub part: Option<[RangeInclusive<Cell>; 2]>,
}

impl Cluster {
    /// The view from a world that has joined no cluster.
    pub const NONE: &Cluster = &Cluster {
        name: None,
        open: BTreeSet::new(),
        part: None,
    };

    /// Whether the node at a position lies on this host.
    pub fn is_local(&self, x: Cell, y: Cell) -> bool {
        let part = self.part.as_ref();
        part.is_none_or(|[columns, rows]| columns.contains(&x) && rows.contains(&y))
    }

    pub fn reaches(&self, host: Symbol) -> bool {
        self.name == Some(host) || self.open.contains(&host)
    }

    /// True if `host` is another host that takes agents, and false if it is this one.
    /// Otherwise a fault.
    pub fn way_to(&self, host: Symbol, library: &Library) -> Result<bool, Fault> {
        let name = || library.symbols.show(host.0);
        let cause = match self.name {
            Some(here) if self.reaches(host) => return Ok(here != host),
            Some(_) => format!(
                "the host {} is away, or takes no agents from this one",
                name()
            ),
            None => format!(
                "there is no way to {}: this world has joined no cluster",
                name()
            ),
        };
        Err(Fault::new(Fault::NO_LINK, cause))
    }
}

/// What a running process can ask of its node.
///
/// No method has a default, so a host that wraps another cannot forget to forward one.
pub trait Host {
    fn fuel(&mut self) -> &mut Fuel;
    fn pid(&self) -> Pid;
    fn parent(&self) -> Pid;
    fn now(&self) -> Tick;
    fn position(&self) -> (Cell, Cell);
    fn linked(&self, heading: Heading) -> bool;
    /// A number from `min` to `max`, which are in order.
    fn random(&mut self, min: Cell, max: Cell) -> Cell;
    fn print(&mut self, text: &[u8]);

    /// Stores a tuple, for good or as a mark with a lifetime.
    fn out(&mut self, tuple: &[Cell], lifetime: Option<Tick>) -> Result<(), Fault>;
    /// Asks for the oldest tuple that matches.
    fn read(&mut self, pattern: &Pattern, access: Access, timeout: Timeout) -> Answer;
    /// Removes every tuple that matches.
    fn remove(&mut self, pattern: &Pattern);
    /// Waits for a signal, or for a tuple that matches the pattern.
    fn stand_by(&mut self, pattern: Option<Pattern>);
    /// True if the time is over. False means that the process has to wait, and then ask
    /// again.
    fn sleep(&mut self, ticks: Tick) -> bool;

    fn raise(&mut self, to: Pid, signal: Signal) -> Result<(), Fault>;
    /// Sets the caller's timer for a signal, or with `None` removes it.
    fn timer(&mut self, signal: Symbol, delay: Option<Tick>) -> Result<(), Fault>;

    fn create(&mut self, class: Symbol, arguments: &[Cell]) -> Result<Pid, Fault>;
    fn start(&mut self, agent: Agent, placement: Placement) -> Result<Pid, Fault>;
    /// Ends another process.
    fn kill(&mut self, pid: Pid) -> Result<(), Fault>;
    fn cluster(&self) -> &Cluster;

    /// Reads memory that is not the caller's, as the prompt does when attached.
    fn peek(&mut self, address: Cell, length: usize) -> Option<Vec<u8>>;
    /// Writes memory that is not the caller's. False if there is none at the address.
    fn poke(&mut self, address: Cell, bytes: &[u8]) -> bool;
}

/// What only an [`Agent`] asks of its node, since only an agent has a frame and activities.
pub trait AgentHost: Host {
    /// Checks that the caller's VM has room for one more frame beside its drafts.
    fn reserve(&mut self, drafts: usize) -> Result<(), Fault>;
    /// Checks that the node has room for the caller's frame to grow to so many code words.
    fn grow(&mut self, words: usize) -> Result<(), Fault>;
    /// Asks for the caller to be sent to another host of the [`Cluster`]. It then blocks.
    fn emigrate(&mut self, host: Symbol);
    /// Reports that a word has ended with cells still on the stack.
    fn leftovers(&mut self, word: &Name, end: Span, cells: usize);
}

/// A host of a known type, or `dyn Host`. Rust cannot coerce a type that may be either.
pub(super) trait AsDynHost: Host {
    fn as_dyn(&mut self) -> &mut dyn Host;
}

impl<H: Host> AsDynHost for H {
    fn as_dyn(&mut self) -> &mut dyn Host {
        self
    }
}

impl AsDynHost for dyn Host + '_ {
    fn as_dyn(&mut self) -> &mut dyn Host {
        self
    }
}
