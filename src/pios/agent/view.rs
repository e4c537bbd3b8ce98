//! An agent as the debugger and the screen show it.

use basement_vm::node::{Panel, PanelRow};
use basement_vm::source::Symbols;

use super::{Agent, Gate, Memory, Purpose, Role, Wait};
use crate::Address;
use crate::panels::panel;
use crate::vmcode::{Instruction, Place};

/// The instructions that are shown before the next one, and after it.
const BEFORE: usize = 1;
const AFTER: usize = 2;
const CHARACTERS_SHOWN: usize = 48;

/// `box/tool:mark`, or for a typed line only the tool box.
pub fn whereabouts(toolbox: &Address, place: &Place) -> String {
    match &*place.name() {
        "" => toolbox.name.to_string(),
        name => format!("{}/{name}", toolbox.name),
    }
}

/// The node can say more about a wait for a tuple, so that is left to it.
pub fn awaits(agent: &Agent) -> Option<String> {
    match (&agent.journey, &agent.wait, &agent.role) {
        (Some(journey), ..) => Some(format!("`{}` to settle", journey.name)),
        (_, Some(Wait::Semaphore(index)), _) => Some(format!("semaphore {index}")),
        (_, Some(Wait::Until(tick)), _) => Some(format!("tick {tick}")),
        (.., Role::Resting(_)) => Some("a line at %pios".to_owned()),
        _ => None,
    }
}

pub fn why(agent: &Agent) -> Vec<String> {
    let toolbox = format!("`{}` (process {})", agent.toolbox.name, agent.toolbox.pid);
    let journey = agent.journey.as_ref().map(|journey| {
        let name = &journey.name;
        let heading = match journey.route.aim {
            Some(node) => format!("and heads for node {node}"),
            None => "and searches the nodes around".to_owned(),
        };
        match &journey.purpose {
            Purpose::Enter(..) => format!("it is on its way to the tool box `{name}`, {heading}"),
            Purpose::Rejoin => format!("it follows its tool box {toolbox}, {heading}"),
            Purpose::Retreat(trap) => format!("it goes back to {toolbox}, as {}", trap.message),
        }
    });
    let wait = agent.wait.as_ref().and_then(|wait| match wait {
        Wait::Semaphore(index) => Some(format!(
            "it waits for an `Up` of semaphore {index} in {toolbox}"
        )),

        Wait::Migration(node) => Some(format!("it has asked {toolbox} to migrate to node {node}")),
        Wait::Released | Wait::Tuple(..) | Wait::Until(_) | Wait::Repair => None,
    });
    let room = agent
        .no_room_at
        .map(|node| format!("a stack has outgrown node {node}"));
    let gate = agent.gate.as_ref().map(|gate| match gate {
        Gate::Entering(_) => format!("it is at the gate, on its way into {toolbox}"),
        Gate::Leaving(_) => format!("it is at the gate, on its way out of {toolbox}"),
    });
    let rest = matches!(agent.role, Role::Resting(_));
    let rest = rest.then(|| format!("it stands for you in {toolbox}"));
    [journey, wait, room, gate, rest]
        .into_iter()
        .flatten()
        .collect()
}

pub fn panels(agent: &Agent, symbols: &Symbols) -> Vec<Panel> {
    let callers = agent.live_frames().map(|frame| {
        let error = if frame.is_error {
            ", after an error"
        } else {
            ""
        };
        format!(
            "{}{error}",
            whereabouts(&frame.toolbox, &frame.place.preceding())
        )
    });
    let mut panels = vec![
        code(agent, symbols),
        panel("stacks", agent.memory.rows(symbols)),
        panel("called from", callers),
    ];
    panels.retain(|panel| !panel.rows.is_empty());
    panels
}

fn code(agent: &Agent, symbols: &Symbols) -> Panel {
    let Place { tool, next } = &agent.place;
    let instructions = tool.instructions().iter().enumerate();
    let shown = instructions
        .take(next + AFTER + 1)
        .skip(next.saturating_sub(BEFORE));
    let rows = shown.map(|(index, (offset, instruction))| {
        let symbol = match instruction {
            Instruction::Push(value) => value.as_symbol(symbols),
            _ => None,
        };
        let words = symbol.unwrap_or_else(|| tool.labels.show(instruction));
        PanelRow {
            text: format!("{offset:04}  {words:.CHARACTERS_SHOWN$}"),
            lit: index == *next,
        }
    });
    let end = agent.place.instruction().is_none().then(|| PanelRow {
        text: format!("{:04}  ( the end )", tool.code().len()),
        lit: true,
    });
    Panel {
        title: format!("code in {}", whereabouts(&agent.toolbox, &agent.place)),
        rows: rows.chain(end).collect(),
    }
}

impl Memory {
    /// A line for each stack, and for A if that is global.
    pub fn rows(&self, symbols: &Symbols) -> impl Iterator<Item = String> {
        let global = self.a.is_global();
        let global = global.then(|| format!("{:>3} A  in the tool box", self.a));
        let own = self.stacks.all().iter().map(|(&id, stack)| {
            let role = match (id == self.a, id == self.p) {
                (true, true) => "AP",
                (true, false) => "A",
                (false, true) => "P",
                (false, false) => "",
            };
            format!("{id:>3} {role:<2} {}", stack.show(symbols))
        });
        global.into_iter().chain(own)
    }
}
