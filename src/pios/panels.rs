//! A tool box as the debugger and the screen show it.

use basement_vm::machine::Pid;
use basement_vm::node::{Panel, PanelRow};
use basement_vm::source::Symbols;

use super::assembler::Meaning;
use super::{StackId, ToolBox};

/// The rows that a panel has at most.
const ROWS_SHOWN: usize = 64;

impl ToolBox {
    /// The tool box's size and its flags, such as `120 bytes, anchored`.
    pub fn summary(&self) -> String {
        let traits = [
            (self.anchored, "anchored"),
            (self.unique, "unique"),
            (self.tools.uses_ports(), "uses ports"),
            (self.relocation.is_some(), "moving"),
        ];
        let holding = traits.into_iter().filter(|(holds, _)| *holds);
        let words: String = holding.map(|(_, word)| format!(", {word}")).collect();
        format!("{} bytes{words}", self.weight())
    }

    pub fn contents(&self, symbols: &Symbols) -> Vec<Panel> {
        let tools = self.tools.all().map(|tool| {
            let marks: Vec<&str> = tool.labels.marks.names().collect();
            let (name, bytes) = (&tool.labels.name, tool.code().len());
            let row = format!(
                "{:>3} {name:<12} {bytes:>4} bytes  {}",
                tool.id,
                marks.join(" ")
            );
            row.trim_end().to_owned()
        });
        let stacks = self.stacks.all().iter().rev();
        let stacks = stacks
            .filter(|&(&id, _)| id != StackId::SEMAPHORES)
            .map(|(id, stack)| {
                let name = self
                    .names
                    .name_of(&Meaning::Stack(id.0))
                    .map_or("", |name| name);
                format!("{id:>3} {name:<12} {}", stack.show(symbols))
            });
        let semaphores = (0..=i16::MAX).map_while(|index| self.semaphore_row(index));

        let mut panels = vec![
            panel("tools", tools),
            panel("stacks", stacks),
            panel("semaphores", semaphores),
        ];
        panels.retain(|panel| !panel.rows.is_empty());
        panels
    }

    fn semaphore_row(&self, index: i16) -> Option<String> {
        let count = self.semaphore(index).ok()?;
        let name = self.names.name_of(&Meaning::Semaphore(index));
        let mut row = format!("{index:>3} {:<12} {count}", name.map_or("", |name| name));
        if let Some(queue) = self.queues.all().get(&index) {
            let pids: Vec<String> = queue.iter().take(ROWS_SHOWN).map(Pid::to_string).collect();
            row += &format!(", awaited by {}", pids.join(" "));
        }
        Some(row)
    }
}

/// A panel of plain rows, which says so if it leaves some out.
pub fn panel(title: impl Into<String>, rows: impl Iterator<Item = String>) -> Panel {
    let rows = rows
        .take(ROWS_SHOWN + 1)
        .enumerate()
        .map(|(index, text)| PanelRow {
            text: if index < ROWS_SHOWN {
                text
            } else {
                "...".to_owned()
            },
            lit: false,
        });
    Panel {
        title: title.into(),
        rows: rows.collect(),
    }
}
