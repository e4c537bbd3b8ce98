//! Where a process stands: its place in the source, next instruction and stacks.

use std::fmt;

use basement_forth::Forth;
use basement_vm::machine::{AGENT_BASE, Address, Call, Cell, Context, Kind, Pid, Segments};
use basement_vm::node::Panel;
use basement_vm::source::{Place, Symbols};
use unicode_width::UnicodeWidthStr;

use super::ProcessRow;
use super::processes::next_address;
use crate::{Prompt, Shell};

/// The most cells of a stack, counted from its top, that are printed.
const CELLS_PRINTED: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stacks {
    /// Who it is and what it is doing.
    pub heading: String,
    pub place: Option<Place>,
    /// The next instruction. A process in another notation has `panels` instead.
    pub next: Option<String>,
    /// Bottom first, and by name where a cell has one.
    pub data: Vec<String>,
    pub returns: Vec<String>,
    pub panels: Vec<Panel>,
}

/// The view of a process, or for 0 of the prompt's own word that is being stepped.
pub(crate) fn stacks(shell: &Shell<'_>, pid: Pid) -> Option<Stacks> {
    let (world, library) = (shell.world(), &shell.world().library);
    if pid == Pid::PROMPT {
        return Some(prompt_stacks(shell.prompt, &library.symbols));
    }
    let (row, process) = (ProcessRow::of(world, pid)?, world.process(pid)?);
    let callers = process.program().callers(library);
    let mut view = Stacks {
        heading: format!(
            "{} {pid}, {}{}",
            row.class,
            row.condition.name(),
            whereabouts(&callers, &row.activity)
        ),
        place: place_of(&shell.prompt.forth, &callers),
        next: None,
        data: Vec::new(),
        returns: Vec::new(),
        panels: process.program().panels(library),
    };
    if let Some(agent) = process.agent() {
        view.fill(
            agent.segments(library),
            next_address(agent),
            agent.context(),
            &library.symbols,
        );
    }
    Some(view)
}

fn prompt_stacks(prompt: &Prompt, symbols: &Symbols) -> Stacks {
    let code = prompt.forth.dictionary.segments();
    let Some(context) = prompt.debugger.suspended_word() else {
        let data = prompt
            .stack()
            .iter()
            .map(|&cell| show_cell(cell, code, symbols));
        return Stacks {
            heading: "the prompt".to_owned(),
            place: None,
            next: None,
            data: data.collect(),
            returns: Vec::new(),
            panels: Vec::new(),
        };
    };
    let sites = code.callers(context.ip, &context.returns).into_iter();
    let callers: Vec<Call> = sites.map(|site| code.call_at(site)).collect();
    let mut view = Stacks {
        heading: format!("the prompt, stopped{}", whereabouts(&callers, "")),
        place: place_of(&prompt.forth, &callers),
        next: None,
        data: Vec::new(),
        returns: Vec::new(),
        panels: Vec::new(),
    };
    view.fill(code, Some(context.ip), Some(&context), symbols);
    view.next = view
        .next
        .map(|next| prompt.forth.name_builtin(context.ip, next));
    view
}

fn place_of(forth: &Forth, callers: &[Call]) -> Option<Place> {
    let mut spans = callers.iter().map(|call| call.span);
    forth
        .sources
        .place(spans.find(|span| !span.is_nowhere() && span.source != Forth::PRELUDE)?)
}

fn whereabouts(callers: &[Call], activity: &str) -> String {
    match callers.first().map_or(activity, |call| &call.name) {
        "" => String::new(),
        name => format!(" in {name}"),
    }
}

/// A cell by name, if it is a symbol or the address of a variable or of code.
pub fn show_cell(cell: Cell, code: Segments<'_>, symbols: &Symbols) -> String {
    let variable = || {
        let offset = u32::try_from(cell.checked_sub(AGENT_BASE)?).ok()?;
        let mut variables = code.root.lut.iter().filter(|row| Kind::is_data(row.kind));
        let row = variables.find(|row| (row.slot..row.slot + row.words * 8).contains(&offset))?;
        Some(match offset - row.slot {
            0 => format!("&{}", row.name),
            bytes => format!("&{}+{bytes}", row.name),
        })
    };
    code.name_of(cell, symbols)
        .or_else(variable)
        .unwrap_or_else(|| cell.to_string())
}

impl Stacks {
    fn fill(
        &mut self,
        code: Segments<'_>,
        next: Option<Address>,
        context: Option<&Context>,
        symbols: &Symbols,
    ) {
        let listed = next.and_then(|at| {
            code.list(
                at.segment,
                at.offset as usize..at.offset as usize + 1,
                symbols,
            )
            .pop()
        });
        self.next = Some(listed.map_or_else(|| "nothing".to_owned(), |line| line.to_string()));
        if let Some(context) = context {
            let show = |cells: &[Cell]| {
                cells
                    .iter()
                    .map(|&cell| show_cell(cell, code, symbols))
                    .collect()
            };
            (self.data, self.returns) = (show(&context.data), show(&context.returns));
        }
    }
}

impl fmt::Display for Stacks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.heading)?;
        if let Some(place) = &self.place {
            let text = place.text.replace('\t', " ");
            let indent = text.len() - text.trim_start().len();
            let before = text
                .get(indent..place.marked.start)
                .unwrap_or_default()
                .width();
            let marks = "^".repeat(text[place.marked.clone()].width().max(1));
            write!(
                f,
                ", at {place}\n    {}\n    {:before$}{marks}",
                text.trim(),
                ""
            )?;
        }
        writeln!(f)?;
        if let Some(next) = &self.next {
            writeln!(f, "  next    {next}")?;
        }
        if self.panels.is_empty() {
            for (name, cells) in [("data  ", &self.data), ("return", &self.returns)] {
                let hidden = cells.len().saturating_sub(CELLS_PRINTED);
                let dots = if hidden > 0 { "... " } else { "" };
                let line = format!(
                    "  {name}  <{}> {dots}{}",
                    cells.len(),
                    cells[hidden..].join(" ")
                );
                writeln!(f, "{}", line.trim_end())?;
            }
        }
        for panel in &self.panels {
            writeln!(f, "  {}", panel.title)?;
            for row in &panel.rows {
                writeln!(f, "  {} {}", if row.lit { '>' } else { ' ' }, row.text)?;
            }
        }
        Ok(())
    }
}
