//! Where the prompt stands, and what is on its stack.

use basement_vm::machine::{Cell, Pid};
use basement_vm::node::Position;
use basement_vm::source::{Name, Symbols};

use crate::views::ProcessRow;
use crate::{Shell, State, Want};

/// The most cells, counted from the top, that are shown after a line.
const CELLS_SHOWN: usize = 10;

/// All that changes the meaning of the next line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Situation {
    /// The class and id of the attached agent.
    pub attached: Option<(String, Pid)>,
    /// The prompt's node, if the mesh has several.
    pub node: Option<Position>,
    pub paused: bool,
    /// The notation, unless it is Forth.
    pub notation: Option<Name>,
    /// The base of numbers, unless it is ten.
    pub radix: Option<u32>,
    /// Whether a definition, class or comment is open.
    pub continues: bool,
}

pub fn situation(shell: &Shell<'_>) -> Situation {
    let world = shell.world();
    let named = |pid| Some((ProcessRow::of(world, pid)?.class.to_string(), pid));
    Situation {
        attached: shell.prompt.attached.and_then(named),
        node: (world.mesh.nodes.len() > 1).then(|| shell.here()),
        paused: shell.runtime.pace.paused,
        notation: shell.prompt.forth.inputs[0].notation.clone(),
        radix: Some(shell.prompt.forth.space.radix()).filter(|&radix| radix != 10),
        continues: shell.state() == State::Wants(Want::More),
    }
}

/// The prompt's stack like `<3> 1 2 SENSOR`, or nothing if it is empty.
pub fn stack_in_short(shell: &Shell<'_>) -> Option<String> {
    let (stack, radix) = (shell.prompt.stack(), shell.prompt.forth.space.radix());
    let symbols = &shell.world().library.symbols;
    let hidden = stack.len().saturating_sub(CELLS_SHOWN);
    let cells: Vec<String> = stack[hidden..]
        .iter()
        .map(|&cell| cell_as_typed(cell, symbols, radix))
        .collect();
    let more = if hidden > 0 { "... " } else { "" };
    (!stack.is_empty()).then(|| format!("<{}> {more}{}", stack.len(), cells.join(" ")))
}

/// A cell as text that would push it again.
fn cell_as_typed(cell: Cell, symbols: &Symbols, radix: u32) -> String {
    let sign = if cell < 0 { "-" } else { "" };
    let size = cell.unsigned_abs();
    match (symbols.name(cell), radix) {
        (Some(name), _) => name.to_string(),
        (None, 10) => cell.to_string(),
        (None, 16) => format!("${sign}{size:X}"),
        (None, 2) => format!("%{sign}{size:b}"),
        (None, _) => format!("#{cell}"),
    }
}
