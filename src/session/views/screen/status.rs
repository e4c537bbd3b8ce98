//! The state of the runtime in a few figures, and what a key needs to know
//! in order to spell the words that it stands for.

use basement_forth::Role;
use basement_vm::machine::{Cell, Pid, Tick};
use basement_vm::node::{Position, Process};
use basement_vm::source::Name;
use basement_vm::world::Moment;

use super::{Key, View};
use crate::debug::Watch;
use crate::{Runtime, Shell};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    pub moment: Moment,
    /// The earliest tick that history reaches.
    pub earliest: Tick,
    /// After going back, the tick that `fast-forward` reaches.
    pub furthest: Option<Tick>,
    pub paused: bool,
    /// Whether nothing more can happen until something is typed.
    pub at_rest: bool,
    /// In ticks per second; zero is flat out.
    pub pace: u64,
    pub agents: u64,
    /// The prompt's node.
    pub here: Position,
    pub attached: Option<Pid>,
}

impl Status {
    pub fn of(shell: &Shell<'_>) -> Status {
        let Runtime { timeline, pace, .. } = &*shell.runtime;
        Status {
            moment: timeline.moment(),
            earliest: timeline.earliest().tick,
            furthest: timeline.furthest().map(|moment| moment.tick),
            paused: pace.paused,
            at_rest: timeline.world().next_time(true).is_none(),
            pace: pace.ticks_per_second,
            agents: timeline.world().census.alive,
            here: shell.here(),
            attached: shell.prompt.attached,
        }
    }
}

impl View<'_> {
    pub fn status(&self) -> Status {
        Status::of(self.shell)
    }

    /// The name of the host, if the world has joined a cluster.
    pub fn host(&self) -> Option<String> {
        let name = self.world.border.as_ref()?.name;
        Some(self.world.library.symbols.show(name.0))
    }

    pub fn faults(&self) -> usize {
        self.world.faults()
    }

    /// The node of a process, if it is alive.
    pub fn whereabouts(&self, pid: Pid) -> Option<Position> {
        match pid {
            Pid::PROMPT => Some(self.shell.here()),
            _ => self.world.locate(pid).map(|node| node.position),
        }
    }

    /// The process whose turn is next, or else the oldest.
    pub fn likeliest_process(&self) -> Option<Pid> {
        let tables = self.world.mesh.nodes.iter().map(|node| &node.processes);
        let all = tables.flat_map(|table| table.unordered().map(|(pid, _)| pid));
        self.world.next_process().or_else(|| all.min())
    }

    /// The oldest process on the node.
    pub fn resident(&self) -> Option<Pid> {
        self.node()?.processes.unordered().map(|(pid, _)| pid).min()
    }

    pub fn node_is_up(&self) -> bool {
        self.node().is_some_and(|node| node.up)
    }

    pub fn class(&self) -> Option<Name> {
        Some(self.process()?.program().class())
    }

    pub fn is_agent(&self) -> bool {
        self.agent().is_some()
    }

    pub fn is_frozen(&self) -> bool {
        self.process().is_some_and(|process| process.frozen)
    }

    pub fn has_fault(&self) -> bool {
        self.process().and_then(Process::fault).is_some()
    }

    /// Whether the process is alive, or is the prompt with a word stopped.
    pub fn can_step(&self) -> bool {
        self.process().is_some() || !self.calls().is_empty()
    }

    /// The activity or word that the process is in or comes to first, as `break` takes it.
    pub fn current_word(&self) -> Option<String> {
        let name = match self.graph() {
            Some(graph) => graph.activities.get(graph.current.unwrap_or(0))?.clone(),
            None => self.calls().first()?.name.clone(),
        };
        self.typable(&name)
    }

    /// A qualified name, unless it is a description like `top level`.
    pub(super) fn typable(&self, name: &str) -> Option<String> {
        let is_name = !name.is_empty() && !name.contains(char::is_whitespace);
        is_name.then(|| self.qualified(name))
    }

    /// The signals that the process has a handler for, as the prompt takes them.
    pub fn signals(&self) -> Vec<String> {
        let handles = |signal| {
            self.process()
                .is_some_and(|it| it.program().handles(signal))
        };
        let symbols = self.world.library.symbols.names.iter();
        let handled = symbols.filter(|(signal, _)| handles(**signal));
        let mut signals: Vec<String> = handled
            .map(|(signal, name)| self.constant(signal.0, Some(name)))
            .collect();
        signals.sort();
        signals
    }

    /// A number as it has to be typed, whatever the prompt's base is.
    pub fn number(&self, number: impl ToString) -> String {
        match self.prompt.forth.space.radix() {
            10 => number.to_string(),
            _ => format!("#{}", number.to_string()),
        }
    }

    /// A value by its name, if the name means that at the prompt.
    fn constant(&self, value: Cell, name: Option<&Name>) -> String {
        let dictionary = &self.prompt.forth.dictionary;
        let means_it = |name: &&Name| {
            let role = dictionary.find(name).map(|entry| dictionary.role(entry.xt));
            role == Some(Role::Constant(value))
        };
        let name = name.filter(means_it);
        name.map_or_else(|| self.number(value), Name::to_string)
    }

    /// The pattern of a key as it has to be typed.
    pub fn pattern(&self, key: &Key) -> String {
        key.pattern(&self.constant(key.value, key.name.as_ref()))
    }

    /// A name with the selected agent's class before it, as in `walker.hops`.
    pub(super) fn qualified(&self, name: &str) -> String {
        match self.agent() {
            Some(agent) => format!("{}.{name}", agent.frame.class()),
            None => name.to_owned(),
        }
    }

    /// The breakpoint at a qualified name, as it was typed.
    pub fn breakpoint(&self, qualified: &str) -> Option<&str> {
        let points = self.prompt.debugger.breakpoints.iter();
        points.map(|point| point.name.as_str()).find(|typed| {
            let spellings = [(*typed).to_owned(), self.qualified(typed)];
            let without_dollar = qualified.replacen('$', "", 1);
            spellings
                .iter()
                .any(|name| name.eq_ignore_ascii_case(qualified) || *name == without_dollar)
        })
    }

    pub fn has_points(&self) -> bool {
        self.prompt.debugger.has_points()
    }

    pub fn has_breakpoint(&self, name: &str) -> bool {
        self.breakpoint(&self.qualified(name)).is_some()
    }

    /// The watch on a qualified name, as it was typed.
    pub fn watch(&self, qualified: &str) -> Option<&str> {
        let watches = self.prompt.debugger.watches.iter();
        let mut names = watches.filter_map(|watch| match watch {
            Watch::Variable(name) | Watch::Cell { name, .. } => Some(name.as_str()),
            Watch::Tuples(_) => None,
        });
        names.find(|typed| *typed == qualified || self.qualified(typed) == qualified)
    }

    pub fn watches_key(&self, key: &Key) -> bool {
        let fields = || (0..key.arity).map(|field| (field == 0).then_some(key.value));
        let mut watches = self.prompt.debugger.watches.iter();
        watches
            .any(|watch| matches!(watch, Watch::Tuples(pattern) if pattern.fields().eq(fields())))
    }
}
