//! The process table, the token queues and an agent's LUT.

use basement_vm::machine::{Access, Address, Agent, Kind, Library, Pid, Segment};
use basement_vm::node::{Awaited, Colour, Hold, Node, Position, Process, Strand, Token};
use basement_vm::source::Name;
use basement_vm::world::World;

/// The cells of an array that the LUT shows.
const CELLS_SHOWN: usize = 8;

/// The STATE column of the process table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    Faulted,
    /// It waits, and nothing but the programmer can wake it.
    Stuck,
    Frozen,
    Running,
    Ready,
    Moving,
    /// It waits inside an activity.
    Blocked,
    /// No condition of its row holds.
    Waiting,
}

impl Condition {
    pub fn of(world: &World, node: &Node, pid: Pid, process: &Process) -> Condition {
        match (&process.hold, process.strand()) {
            (Some(Hold::Faulted(_)), _) => Condition::Faulted,
            _ if process.frozen => Condition::Frozen,
            (Some(_), _) => Condition::Moving,
            _ if node.turn.is_some_and(|turn| turn.pid == pid) => Condition::Running,
            (_, Strand::Ready | Strand::Answered(_)) => Condition::Ready,
            _ if cannot_wake(world, process) && !process.program().is_passive() => Condition::Stuck,
            (_, Strand::Idle) => Condition::Waiting,
            (_, Strand::Waiting(_)) => Condition::Blocked,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Condition::Faulted => "faulted",
            Condition::Stuck => "stuck",
            Condition::Frozen => "frozen",
            Condition::Running => "running",
            Condition::Ready => "ready",
            Condition::Moving => "moving",
            Condition::Blocked => "blocked",
            Condition::Waiting => "waiting",
        }
    }
}

/// Whether a waiting process can never wake: the whole world is at rest, or the process
/// waits for a signal and has no handler.
fn cannot_wake(world: &World, process: &Process) -> bool {
    let has_no_handler = |agent: &Agent| {
        agent
            .frame
            .defined(|kind| matches!(kind, Kind::Handler(_)))
            .next()
            .is_none()
    };
    world.next_time(false).is_none()
        || (*process.strand() == Strand::Idle && process.agent().is_some_and(has_no_handler))
}

/// A row of the chapter's process table (table 7.1), with names beside the numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcessRow {
    pub pid: Pid,
    pub parent: Pid,
    pub class: Name,
    pub condition: Condition,
    pub node: Position,
    /// How far it has come from where it was made.
    pub travelled: (i64, i64),
    pub vm: Option<u8>,
    /// The frame and offset of its next instruction.
    pub ip: Option<Address>,
    pub activity: Name,
    pub awaits: String,
}

impl ProcessRow {
    pub const HEADINGS: [&str; 10] = [
        "ID", "PAR", "CLASS", "STATE", "NODE", "POS", "VM", "CF:IP", "ACTIVITY", "AWAIT",
    ];

    pub fn of(world: &World, pid: Pid) -> Option<ProcessRow> {
        let node = world.locate(pid)?;
        let process = node.processes.get(pid)?;
        let distance = |here: u32, home: u32| i64::from(here) - i64::from(home);
        Some(ProcessRow {
            pid,
            parent: process.parent,
            class: process.program().class(),
            condition: Condition::of(world, node, pid, process),
            node: node.position,
            travelled: (
                distance(node.position.x, process.home.x),
                distance(node.position.y, process.home.y),
            ),
            vm: (!process.is_travelling()).then_some(process.vm),
            ip: process.agent().and_then(next_address),
            activity: process.program().activity(),
            awaits: awaits(process, &world.library),
        })
    }

    pub fn cells(&self) -> [String; 10] {
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".to_owned());
        [
            self.pid.to_string(),
            self.parent.to_string(),
            self.class.to_string(),
            self.condition.name().to_owned(),
            self.node.to_string(),
            format!("{},{}", self.travelled.0, self.travelled.1),
            or_dash(self.vm.map(|vm| vm.to_string())),
            or_dash(
                self.ip
                    .map(|ip| format!("{}:{:04}", ip.segment.0, ip.offset)),
            ),
            self.activity.to_string(),
            self.awaits.clone(),
        ]
    }
}

/// The AWAIT and AWARG columns, in a few words.
fn awaits(process: &Process, library: &Library) -> String {
    let wait = match (&process.hold, process.strand()) {
        (None, Strand::Idle | Strand::Waiting(_)) if let Some(own) = process.program().awaits() => {
            return own;
        }
        (Some(Hold::Faulted(fault)), _) => return fault.to_string(),
        (Some(Hold::Leaving(heading)), _) => return format!("the link {heading}"),
        (Some(Hold::Arriving), _) => return "arrival".to_owned(),
        (None, Strand::Ready | Strand::Answered(_)) => return String::new(),
        (None, Strand::Idle) => {
            return match process.timers().iter().min_by_key(|timer| timer.due) {
                Some(timer) => format!("{} at {}", library.symbols.show(timer.signal.0), timer.due),
                None => "a signal".to_owned(),
            };
        }
        (None, Strand::Waiting(wait)) => wait,
    };
    let show = |pattern| library.show_pattern(pattern, Some(process.class));
    let what = match &wait.what {
        Awaited::Tuple(pattern, Access::Take) => format!("in {}", show(pattern)),
        Awaited::Tuple(pattern, Access::Read) => format!("rd {}", show(pattern)),
        Awaited::Time => "time".to_owned(),
        Awaited::Change { patterns, .. } if patterns.is_empty() => "a change".to_owned(),
        Awaited::Change { patterns, .. } => {
            patterns.iter().map(show).collect::<Vec<_>>().join(" or ")
        }
    };
    wait.until
        .map_or(what.clone(), |tick| format!("{what} until {tick}"))
}

pub(super) fn next_address(agent: &Agent) -> Option<Address> {
    agent
        .context()
        .map(|context| context.ip)
        .or_else(|| agent.next_address())
}

/// Where an agent's next instruction is, if that is in its own frame.
pub fn next_offset(agent: &Agent) -> Option<usize> {
    let next = next_address(agent).filter(|at| at.segment == Segment::ROOT);
    next.map(|at| at.offset as usize)
}

/// A VM's tokens, without those whose process has gone.
pub fn tokens(node: &Node, vm: usize) -> impl Iterator<Item = &Token> {
    node.queues
        .of(vm)
        .filter(|token| node.processes.get(token.pid).is_some())
}

pub fn show_token(token: &Token, library: &Library) -> String {
    match token.colour {
        Colour::Process => format!("[process {}]", token.pid),
        Colour::Wake => format!("[wake {}]", token.pid),
        Colour::Inbox => format!("[inbox {}]", token.pid),
        Colour::Signal(signal) => {
            let (name, argument) = (
                library.symbols.show(signal.name.0),
                library.symbols.show(signal.argument),
            );
            format!("[signal {} {name}({argument})]", token.pid)
        }
    }
}

pub const LUT_HEADINGS: [&str; 7] = ["#", "TYPE", "NAME", "OFFSET", "FRAME", "ROW", "VALUE"];

/// An agent's LUT. ROW is the secondary offset: where the activity's row begins.
pub fn lut(agent: &Agent, library: &Library) -> Vec<[String; 7]> {
    let table = agent.control.table.and_then(|row| agent.frame.table(row));
    let rows = agent.frame.code.rows().map(|(number, row)| {
        let (offset, frame) = match row.kind {
            Kind::Import(global) => (
                library.global.row(global).map_or(0, |row| row.offset),
                "CCS",
            ),
            _ => (row.offset, "1"),
        };
        let value = match row.kind {
            _ if offset == 0 => "not in this frame".to_owned(),
            kind if kind.is_data() => values(agent.cells(row), library),
            _ if agent.control.table == Some(number) => "in use".to_owned(),
            _ if agent.activity() == Some(number) => "current".to_owned(),
            _ => String::new(),
        };
        let secondary = table.and_then(|table| table.row_of(number));
        [
            number.0.to_string(),
            row.kind.mnemonic().to_owned(),
            row.name.to_string(),
            format!("{offset:04}"),
            frame.to_owned(),
            secondary.map(|at| format!("{at:04}")).unwrap_or_default(),
            value,
        ]
    });
    rows.collect()
}

pub(super) fn values(cells: impl Iterator<Item = i64>, library: &Library) -> String {
    let shown = cells.take(CELLS_SHOWN + 1).enumerate();
    let shown = shown.map(|(index, cell)| {
        if index < CELLS_SHOWN {
            library.symbols.show(cell)
        } else {
            "...".to_owned()
        }
    });
    shown.collect::<Vec<_>>().join(" ")
}
