//! The state of the selected process: stacks, LUT, variables, transitions and panels.

use basement_vm::machine::{Call, Cell, Kind, LutRow, Pid};
use basement_vm::node::Panel;

use super::{Field, Row, Subject, Tone, Transition, View};
use crate::views::processes::values;
use crate::views::{self, Edge, Graph, show_cell, stacks};

impl View<'_> {
    /// The bottom of both stacks is the last row, so a cell keeps its row's id until it is popped.
    pub(super) fn stacks(&self) -> Vec<Row> {
        let (data, returns) = self.stack_cells().unwrap_or_default();
        let row = |depth: usize| {
            let cell = |stack: &[String]| match stack.get(depth) {
                Some(cell) if depth + 1 == stack.len() => Field::new(cell, Tone::Heading),
                Some(cell) => Field::plain(cell),
                None => Field::default(),
            };
            let fields = [Field::faint(depth + 1), cell(&data), cell(&returns)];
            Row::new(depth as i64, fields)
        };
        (0..data.len().max(returns.len())).rev().map(row).collect()
    }

    fn stack_cells(&self) -> Option<(Vec<String>, Vec<String>)> {
        if self.pid == Pid::PROMPT {
            let stacks = stacks::stacks(self.shell, Pid::PROMPT)?;
            return Some((stacks.data, stacks.returns));
        }
        let (agent, library) = (self.agent()?, &self.world.library);
        let (context, code) = (agent.context()?, agent.segments(library));
        let show = |cells: &[Cell]| {
            let cells = cells.iter();
            cells
                .map(|&cell| show_cell(cell, code, &library.symbols))
                .collect()
        };
        Some((show(&context.data), show(&context.returns)))
    }

    pub(super) fn lut(&self) -> Vec<Row> {
        let Some(agent) = self.agent() else {
            return self.prompt_lut();
        };
        let shown = views::lut(agent, &self.world.library);
        let rows = agent.frame.code.rows().zip(shown);
        rows.map(|((number, row), cells)| Row {
            lit: agent.activity() == Some(number),
            ..self.definition_row(number.index(), row, cells.map(Field::plain))
        })
        .collect()
    }

    /// The words that were defined at the prompt, newest first.
    fn prompt_lut(&self) -> Vec<Row> {
        let rows = self.own_words().into_iter().map(|(number, row)| {
            let fields = [
                Field::plain(number),
                Field::plain(row.kind.mnemonic()),
                Field::plain(&row.name),
                Field::plain(format!("{:04}", row.offset)),
            ];
            self.definition_row(number, row, fields)
        });
        rows.collect()
    }

    pub(super) fn own_words(&self) -> Vec<(usize, &LutRow)> {
        let lut = &self.prompt.forth.dictionary.segments().root.lut;
        let rows = lut.iter().enumerate().rev();
        rows.filter(|(_, row)| self.pid == Pid::PROMPT && row.is_defined())
            .collect()
    }

    fn definition_row(
        &self,
        number: usize,
        row: &LutRow,
        fields: impl IntoIterator<Item = Field>,
    ) -> Row {
        Row {
            has_breakpoint: row.kind.is_word() && self.has_breakpoint(&row.name),
            subject: self.subject_of(row),
            ..Row::new(number as i64, fields)
        }
    }

    pub(super) fn subject_of(&self, row: &LutRow) -> Option<Subject> {
        match row.kind {
            kind if kind.is_data() => Some(Subject::Variable(self.qualified(&row.name))),
            kind if kind.is_word() => Some(Subject::Word(self.qualified(&row.name))),
            _ => None,
        }
    }

    pub(super) fn variables(&self) -> Vec<Row> {
        let Some(agent) = self.agent() else {
            return self.prompt_variables();
        };
        let rows = agent.frame.defined(Kind::is_data).map(|(number, row)| {
            let value = values(agent.cells(row), &self.world.library);
            let fields = [Field::plain(&row.name), Field::plain(value)];
            self.definition_row(number.index(), row, fields)
        });
        rows.collect()
    }

    fn prompt_variables(&self) -> Vec<Row> {
        let forth = &self.prompt.forth;
        let entries = forth.dictionary.user.entries().iter().enumerate().rev();
        let entries = entries.filter(|_| self.pid == Pid::PROMPT);
        let rows = entries.filter_map(|(index, entry)| {
            let address = forth.dictionary.role(entry.xt).data_field()?;
            let value = self.world.library.symbols.show(forth.space.cell(address)?);
            let fields = [Field::plain(&entry.name), Field::plain(value)];
            Some(Row {
                subject: Some(Subject::Variable(entry.name.to_string())),
                ..Row::new(index as i64, fields)
            })
        });
        rows.collect()
    }

    pub fn graph(&self) -> Option<Graph> {
        Some(Graph::of(self.agent()?, &self.prompt.forth.sources))
    }

    /// A row for each edge of the graph. Its id is the edge's index.
    pub(super) fn transitions(&self) -> Vec<Row> {
        let Some(graph) = self.graph() else {
            return Vec::new();
        };
        let rows = graph.edges.iter().enumerate().map(|(index, edge)| {
            let transition = self.transition(&graph, edge);
            let block = match transition.block {
                Some((number, true)) => format!("{number} on"),
                Some((number, false)) => format!("{number} off"),
                None => String::new(),
            };
            let (from, to) = (&*transition.from, &*transition.to);
            let tone = if edge.enabled {
                Tone::Plain
            } else {
                Tone::Faint
            };
            let fields = [from, to, &block, &edge.condition];
            let fields = fields.map(|text| Field::new(text, tone.clone()));
            Row {
                lit: graph.current == Some(edge.from),
                has_breakpoint: self.has_breakpoint(&format!("{from}->{to}")),
                subject: Some(Subject::Transition(transition.clone())),
                ..Row::new(index as i64, fields)
            }
        });
        rows.collect()
    }

    /// The transitions that lie in a dynamic block, one for each block.
    pub fn switches(&self) -> Vec<Transition> {
        let rows = self.transitions().into_iter();
        let mut switches: Vec<Transition> = rows
            .filter_map(|row| match row.subject? {
                Subject::Transition(transition) => transition.block.map(|_| transition),
                _ => None,
            })
            .collect();
        switches.dedup_by_key(|transition| (transition.from.clone(), transition.block));
        switches
    }

    fn transition(&self, graph: &Graph, edge: &Edge) -> Transition {
        let (from, to) = (&graph.activities[edge.from], &graph.activities[edge.to]);
        // An edge is also disabled by a block around its own, so ask the block itself.
        let is_on = |number: u32| {
            let agent = self.agent()?;
            let activity = agent.frame.code.find(from);
            let block = agent.frame.blocks.iter().find(|block| {
                (block.number, block.activity, block.owner)
                    == (number, activity, agent.control.table)
            });
            block.map(|block| agent.is_enabled(block))
        };
        Transition {
            name: self.qualified(&format!("{from}->{to}")),
            from: from.clone(),
            to: to.clone(),
            block: edge
                .block
                .map(|number| (number, is_on(number).unwrap_or(edge.enabled))),
        }
    }

    /// The step that comes next and how it was reached, innermost first.
    pub(super) fn calls(&self) -> Vec<Call> {
        if let Some(process) = self.process() {
            return process.program().callers(&self.world.library);
        }
        let code = self.prompt.forth.dictionary.segments();
        let stopped = self.prompt.debugger.suspended_word();
        let stopped = stopped.filter(|_| self.pid == Pid::PROMPT);
        let sites = stopped.map(|context| code.callers(context.ip, &context.returns));
        let sites = sites.into_iter().flatten();
        sites.map(|site| code.call_at(site)).collect()
    }

    pub(super) fn callers(&self) -> Vec<Row> {
        let calls = self.calls();
        let rows = calls.iter().enumerate().map(|(index, call)| {
            let text = self.prompt.forth.sources.text(call.span);
            let text = text.and_then(|text| text.lines().next());
            let fields = [
                Field::plain(&call.name),
                Field::faint(text.unwrap_or_default()),
            ];
            Row {
                lit: index == 0,
                has_breakpoint: self.has_breakpoint(&call.name),
                subject: self.typable(&call.name).map(Subject::Word),
                ..Row::new((calls.len() - index) as i64, fields)
            }
        });
        rows.collect()
    }

    pub(super) fn why(&self) -> Vec<Row> {
        let lines = views::why(self.world, &self.prompt.forth.sources, self.pid);
        let lines = lines.into_iter().flatten().zip(0..);
        lines
            .map(|(line, id)| Row::new(id, [Field::plain(line)]))
            .collect()
    }

    /// The panels of a process in another notation. An agent and the prompt have none.
    pub fn panels(&self) -> Option<Vec<Panel>> {
        let process = self.process().filter(|process| process.agent().is_none())?;
        Some(process.program().panels(&self.world.library))
    }

    pub(super) fn panel(&self, index: usize) -> Vec<Row> {
        let panel = self.panels().into_iter().flatten().nth(index);
        let rows = panel.into_iter().flat_map(|panel| panel.rows).zip(0..);
        rows.map(|(row, id)| Row {
            lit: row.lit,
            ..Row::new(id, [Field::plain(row.text)])
        })
        .collect()
    }
}
