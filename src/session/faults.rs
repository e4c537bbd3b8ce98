//! Telling the programmer of agents' faults and hints, each only once.

use std::collections::BTreeSet;
use std::time::Duration;

use basement_forth::with_callers;
use basement_vm::machine::{Call, Cell, Fault, Pid};
use basement_vm::node::Position;
use basement_vm::source::{Diagnostic, Name, Severity, Span};
use rustc_hash::FxHashMap;

use crate::{Prompt, Shell};

/// At a terminal, repeats of a fault are mentioned no more often than this.
const QUIET_TIME: Duration = Duration::from_secs(5);

#[derive(Debug, Default)]
pub(super) struct FaultLog {
    /// For each class, place and code of a fault that has been seen, where its group is in
    /// `untold`, if it is there.
    seen: FxHashMap<(Name, Span, Cell), Option<usize>>,
    /// The groups that have something to be told.
    untold: Vec<Group>,
    /// Whether one of them has yet to be reported at all.
    has_news: bool,
    hinted: BTreeSet<Span>,
    quiet_for: Duration,
    /// For how many slices a new fault has been held back to gather its repeats.
    held_for: u32,
}

/// The faults of one kind, at one place, in one class.
#[derive(Debug)]
struct Group {
    key: (Name, Span, Cell),
    /// The first of these faults, until it has been reported.
    first: Option<(Pid, Position, Fault, Vec<Call>)>,
    /// How many more have not been mentioned yet.
    repeats: u64,
}

impl FaultLog {
    pub fn record(
        &mut self,
        pid: Pid,
        class: Name,
        node: Position,
        fault: Fault,
        callers: Vec<Call>,
    ) {
        // An endless activity is stopped at an arbitrary instruction, so its place does not
        // tell two faults apart.
        let place = match fault.code() == i64::from(Fault::RUNAWAY) {
            true => None,
            false => callers.first(),
        };
        let span = place.map_or(Span::NOWHERE, |call| call.span);
        let key = (class, span, fault.code());
        let (first, repeats) = match self.seen.get(&key) {
            Some(&Some(at)) => return self.untold[at].repeats += 1,
            Some(None) => (None, 1),
            None => (Some((pid, node, fault, callers)), 0),
        };
        self.has_news |= first.is_some();
        self.hold(Group {
            key,
            first,
            repeats,
        });
    }

    pub fn pass_time(&mut self, elapsed: Duration) {
        self.quiet_for = self.quiet_for.saturating_sub(elapsed);
    }

    /// Forgets the faults that have been reported, so that a repeat is reported in full.
    pub fn start_afresh(&mut self) {
        let mut groups = std::mem::take(&mut self.untold);
        groups.retain(|group| group.first.is_some());
        self.seen = FxHashMap::default();
        groups.into_iter().for_each(|group| self.hold(group));
    }

    fn hold(&mut self, group: Group) {
        self.seen.insert(group.key.clone(), Some(self.untold.len()));
        self.untold.push(group);
    }
}

/// Reports new faults. While the world runs they are held back for a while, so that the same
/// fault in many agents becomes one report.
pub(crate) fn report_faults(shell: &mut Shell<'_>, world_is_running: bool) {
    const LONGEST_HOLD: u32 = 50;
    let log = &mut shell.prompt.faults;
    log.held_for = if log.has_news { log.held_for + 1 } else { 0 };
    if world_is_running && log.held_for < LONGEST_HOLD {
        return;
    }
    let may_repeat = !world_is_running && log.quiet_for.is_zero();
    if !(std::mem::take(&mut log.has_news) || may_repeat) {
        return;
    }
    for group in std::mem::take(&mut log.untold) {
        if group.first.is_some() || may_repeat {
            shell.prompt.faults.seen.insert(group.key.clone(), None);
            report_group(shell, group);
        } else {
            shell.prompt.faults.hold(group);
        }
    }
}

fn report_group(shell: &mut Shell<'_>, group: Group) {
    let (class, repeats) = (&group.key.0, group.repeats);
    let others = match repeats {
        1 => format!("1 more `{class}` agent is parked with the same fault"),
        _ => format!("{repeats} more `{class}` agents are parked with the same fault"),
    };
    if shell.prompt.is_live {
        shell.prompt.faults.quiet_for = QUIET_TIME;
    }
    let Some((pid, node, fault, callers)) = group.first else {
        return shell.notice(others);
    };
    let place = match shell.world().mesh.nodes.len() {
        1 => String::new(),
        _ => format!(" on node {node}"),
    };
    let message = format!("agent {pid} ({class}){place}: {fault}");
    let mut diagnostic = with_callers(message, &callers, &shell.prompt.forth.sources);
    diagnostic.notes.extend((repeats > 0).then_some(others));
    let process = shell.world().process(pid);
    let mend = match process.is_some_and(|process| process.agent().is_none()) {
        true => format!("`{pid} retry` runs it again"),
        false => format!("`{pid} attach` and `{pid} retry` mend it"),
    };
    let help = format!("it is parked: `{pid} .stacks` looks, {mend}");
    shell.prompt.tell(Severity::Error, diagnostic.help(help));
}

pub(crate) fn hint_leftovers(prompt: &mut Prompt, word: &str, end: Span, cells: usize) {
    if prompt.faults.hinted.insert(end) {
        let noun = if cells == 1 { "cell" } else { "cells" };
        let hint = Diagnostic::new(
            format!("`{word}` has left {cells} {noun} on the stack"),
            end,
        );
        prompt.tell(
            Severity::Hint,
            hint.note(
                "the stacks are cleared when an activity, a handler or a piece of a script ends",
            ),
        );
    }
}
