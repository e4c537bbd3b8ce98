//! What the screen shows, as plain data.
//!
//! A [`View`] reads a world and a prompt, with one process and one node selected.
//! Most of what it returns is a [`Table`] of [`Row`]s. Long tables are listed by key,
//! so that only the rows in view are ever read.

mod code;
mod mesh;
mod node;
mod process;
mod rows;
mod status;
mod trend;

use basement_vm::machine::{Agent, Pattern, Pid};
use basement_vm::node::{Node, Position, Process, Stored};
use basement_vm::world::World;
use rustc_hash::FxHashMap;

use crate::{Prompt, Shell};

pub use mesh::{Heat, Key, Measure, Patch};
pub use node::TUPLES_LISTED;
pub use rows::{Field, Row, Subject, TokenKind, Tone, Transition};
pub use status::Status;
pub use trend::{Sample, Trend};

/// With more agents and tuples than this, keeping a [`Baseline`] would slow each step.
const MOST_COMPARED: u64 = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Processes,
    Queues,
    Tuples,
    Waiters,
    Stacks,
    Lut,
    Variables,
    Source,
    Frame,
    /// The part of the frame that suspending, forking and moving write to.
    Boot,
    Transitions,
    Callers,
    Why,
    /// One of the lists by which a process of another notation shows itself.
    Panel(usize),
}

impl Table {
    /// A table without headings is a text, whose order matters.
    pub fn headings(self) -> &'static [&'static str] {
        match self {
            Table::Processes => &[
                "ID", "CLASS", "STATE", "NODE", "ACTIVITY", "AWAIT", "VM", "PAR", "POS", "CF:IP",
            ],
            Table::Queues => &["VM", "CLOCK", "N", "TOKENS"],
            Table::Tuples => &["TUPLE", "LIFE", "BY", "AT"],
            Table::Waiters => &["ID", "FOR", "UNTIL"],
            Table::Stacks => &["#", "DATA", "RETURN"],
            Table::Lut => &super::LUT_HEADINGS,
            Table::Variables => &["NAME", "VALUE"],
            Table::Transitions => &["FROM", "TO", "BLOCK", "IF"],
            Table::Source
            | Table::Frame
            | Table::Boot
            | Table::Callers
            | Table::Why
            | Table::Panel(_) => &[],
        }
    }
}

/// All that a table lists. [`View::row`] reads one entry.
#[derive(Debug)]
pub enum Entries {
    Processes(Vec<Pid>),
    Tuples(Vec<Stored>),
    Waiters(Vec<(Pid, Pattern)>),
    Rows(Vec<Row>),
}

impl Default for Entries {
    fn default() -> Entries {
        Entries::Rows(Vec::new())
    }
}

impl Entries {
    pub fn len(&self) -> usize {
        match self {
            Entries::Processes(pids) => pids.len(),
            Entries::Tuples(tuples) => tuples.len(),
            Entries::Waiters(waiters) => waiters.len(),
            Entries::Rows(rows) => rows.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The [`Row::id`] of an entry.
    pub fn id(&self, index: usize) -> i64 {
        match self {
            Entries::Processes(pids) => pids[index].0,
            Entries::Tuples(tuples) => tuples[index].ticket as i64,
            Entries::Waiters(waiters) => waiters[index].0.0,
            Entries::Rows(rows) => rows[index].id,
        }
    }

    /// The id of the first row that is lit.
    pub fn lit(&self) -> Option<i64> {
        match self {
            Entries::Rows(rows) => rows.iter().find(|row| row.lit).map(|row| row.id),
            Entries::Processes(_) | Entries::Tuples(_) | Entries::Waiters(_) => None,
        }
    }
}

/// The world and the prompt as they were before a line was typed, to tell what that line changed.
#[derive(Debug)]
pub struct Baseline {
    world: World,
    prompt_stacks: Vec<Row>,
    prompt_variables: Vec<Row>,
}

impl Baseline {
    pub fn of(shell: &Shell<'_>) -> Option<Baseline> {
        let (world, totals) = (shell.world(), shell.world().totals());
        let prompt = View::new(shell, Pid::PROMPT, shell.here(), None);
        (totals.agents + totals.tuples <= MOST_COMPARED).then(|| Baseline {
            world: world.clone(),
            prompt_stacks: prompt.stacks(),
            prompt_variables: prompt.variables(),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    shell: &'a Shell<'a>,
    prompt: &'a Prompt,
    /// The present world, or the baseline's.
    world: &'a World,
    baseline: Option<&'a Baseline>,
    pub pid: Pid,
    pub position: Position,
}

impl<'a> View<'a> {
    pub fn new(
        shell: &'a Shell<'a>,
        pid: Pid,
        position: Position,
        baseline: Option<&'a Baseline>,
    ) -> View<'a> {
        View {
            shell,
            prompt: shell.prompt,
            world: shell.world(),
            baseline,
            pid,
            position,
        }
    }

    /// Lists a table, and marks the fields that differ from the baseline.
    pub fn entries(&self, table: Table) -> Entries {
        let mut entries = self.list(table);
        if let Entries::Rows(rows) = &mut entries
            && let Some(Entries::Rows(earlier)) = self.list_earlier(table)
        {
            let earlier: FxHashMap<i64, &Row> = earlier.iter().map(|row| (row.id, row)).collect();
            for row in rows {
                row.compare(earlier.get(&row.id).copied());
            }
        }
        entries
    }

    /// One row, unless what it stood for has gone since it was listed.
    pub fn row(&self, entries: &Entries, index: usize) -> Option<Row> {
        match entries {
            Entries::Processes(pids) => {
                let pid = *pids.get(index)?;
                let mut row = self.process_row(pid)?;
                if let Some(past) = self.past() {
                    row.compare(past.process_row(pid).as_ref());
                }
                Some(row)
            }
            Entries::Tuples(tuples) => Some(self.tuple_row(tuples.get(index)?)),
            Entries::Waiters(waiters) => {
                let (pid, pattern) = waiters.get(index)?;
                let mut row = self.waiter_row(*pid, pattern)?;
                if let Some(past) = self.past() {
                    row.compare(past.waiter_row(*pid, pattern).as_ref());
                }
                Some(row)
            }
            Entries::Rows(rows) => rows.get(index).cloned(),
        }
    }

    /// A table that can be long is listed by key, and any other as whole rows.
    fn list(&self, table: Table) -> Entries {
        Entries::Rows(match table {
            Table::Processes => return Entries::Processes(self.pids()),
            Table::Tuples => return Entries::Tuples(self.tuples()),
            Table::Waiters => return Entries::Waiters(self.waiters()),
            Table::Queues => self.queues(),
            Table::Stacks => self.stacks(),
            Table::Lut => self.lut(),
            Table::Variables => self.variables(),
            Table::Source => self.source(),
            Table::Frame => self.frame(),
            Table::Boot => self.boot(),
            Table::Transitions => self.transitions(),
            Table::Callers => self.callers(),
            Table::Why => self.why(),
            Table::Panel(index) => self.panel(index),
        })
    }

    /// The table as it was at the baseline, if it is compared as a whole.
    fn list_earlier(&self, table: Table) -> Option<Entries> {
        let (baseline, past) = (self.baseline?, self.past()?);
        let is_prompt = self.pid == Pid::PROMPT;
        match table {
            // These are compared as each row is read.
            Table::Processes | Table::Tuples | Table::Waiters => None,
            Table::Source | Table::Why => None,
            Table::Queues => Some(past.list(table)),
            Table::Stacks if is_prompt => Some(Entries::Rows(baseline.prompt_stacks.clone())),
            Table::Variables if is_prompt => Some(Entries::Rows(baseline.prompt_variables.clone())),
            Table::Stacks
            | Table::Lut
            | Table::Variables
            | Table::Frame
            | Table::Boot
            | Table::Transitions
            | Table::Callers
            | Table::Panel(_) => past.process().map(|_| past.list(table)),
        }
    }

    /// The same view of the baseline's world.
    fn past(&self) -> Option<View<'a>> {
        Some(View {
            world: &self.baseline?.world,
            baseline: None,
            ..*self
        })
    }

    fn node(&self) -> Option<&'a Node> {
        self.world.mesh.node(self.position)
    }

    fn process(&self) -> Option<&'a Process> {
        self.world.process(self.pid)
    }

    fn agent(&self) -> Option<&'a Agent> {
        self.process()?.agent()
    }
}
