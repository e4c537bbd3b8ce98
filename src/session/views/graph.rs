//! An agent's activity-transition graph, read from its frame.

use std::fmt::{self, Write};

use basement_vm::machine::{Agent, Block, Kind, Op, Ref};
use basement_vm::source::{Name, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::columns;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub class: Name,
    pub table: Option<Name>,
    /// Activities that have a row in the transition table come first, in the table's order.
    pub activities: Vec<Name>,
    /// An index into `activities`, as are the ends of an edge.
    pub current: Option<usize>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The condition as it was written.
    pub condition: String,
    /// The variables that the condition reads, itself or through words.
    pub reads: Vec<Ref>,
    /// The innermost dynamic block that it lies in.
    pub block: Option<u32>,
    /// False if a block around it is off, or its target has been removed.
    pub enabled: bool,
}

impl Graph {
    /// The graph of the table that the agent uses now.
    pub fn of(agent: &Agent, sources: &Sources) -> Graph {
        let code = &agent.frame.code;
        let table = agent.control.table.and_then(|row| code.row(row).ok());
        let extent = table.map(|table| table.extent()).unwrap_or_default();
        let ops = || code.body.ops[extent.clone()].iter();
        let with_row = ops()
            .filter(|op| matches!(op, Op::TCall(_)))
            .filter_map(|op| op.row());
        let targets = ops()
            .filter(|op| matches!(op, Op::TBranch(_)))
            .filter_map(|op| op.row());
        let defined = agent
            .frame
            .defined(|kind| kind == Kind::Activity)
            .map(|(row, _)| row);
        let (mut activities, mut places) = (Vec::new(), FxHashMap::default());
        for row in with_row.chain(targets).chain(defined) {
            places.entry(row).or_insert_with(|| {
                activities.push(row);
                activities.len() - 1
            });
        }
        let index = |row: Ref| places.get(&row).copied();

        let (mut edges, mut from, mut start) = (Vec::new(), None, extent.start);
        // The blocks that have begun and not ended, each with the offset of its end.
        let mut open: Vec<(usize, &Block)> = Vec::new();
        let blocks = &agent.frame.blocks;
        for at in extent.clone() {
            while open.pop_if(|(end, _)| *end <= at).is_some() {}
            match code.body.ops[at] {
                Op::TCall(row) => from = index(row),
                Op::Block(_, words) => {
                    let place = blocks.partition_point(|block| (block.offset as usize) < at);
                    open.extend(
                        blocks
                            .get(place)
                            .map(|block| (at + words.unsigned_abs() as usize, block)),
                    );
                }
                Op::TBranch(row) => edges.extend(
                    from.zip(index(row))
                        .map(|ends| edge(agent, ends, start..at, &open, sources)),
                ),
                _ => continue,
            }
            start = at + 1;
        }
        Graph {
            class: agent.frame.class().clone(),
            table: table.map(|table| table.name.clone()),
            current: agent.activity().and_then(index),
            activities: activities.iter().map(|&row| code.name(row)).collect(),
            edges,
        }
    }

    /// The graph in Graphviz's DOT language.
    pub fn dot(&self) -> String {
        let quoted =
            |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let mut dot = format!(
            "digraph {} {{\n  node [shape=box, style=rounded];\n",
            quoted(&self.class)
        );
        for (index, name) in self.activities.iter().enumerate() {
            let look = if self.current == Some(index) {
                " [style=\"rounded,filled\"]"
            } else {
                ""
            };
            let _ = writeln!(dot, "  {}{look};", quoted(name));
        }
        for edge in &self.edges {
            let (from, to) = (
                quoted(&self.activities[edge.from]),
                quoted(&self.activities[edge.to]),
            );
            let look = if edge.enabled {
                ""
            } else {
                ", style=dashed, color=gray, fontcolor=gray"
            };
            let _ = writeln!(
                dot,
                "  {from} -> {to} [label={}{look}];",
                quoted(&edge.condition)
            );
        }
        dot + "}\n"
    }
}

/// The transition whose `TBRANCH` follows the code of a condition.
fn edge(
    agent: &Agent,
    (from, to): (usize, usize),
    condition: std::ops::Range<usize>,
    open: &[(usize, &Block)],
    sources: &Sources,
) -> Edge {
    let (body, branch) = (&agent.frame.code.body, condition.end);
    let mut blocks = open.iter().map(|&(_, block)| block);
    let spans = &body.spans[condition.clone()];
    let written = spans
        .first()
        .zip(spans.last())
        .map_or(Span::NOWHERE, |(first, last)| first.to(*last));
    let words: Vec<String> = match sources.text(written) {
        Some(text) => text.split_whitespace().map(str::to_owned).collect(),
        None => body.ops[condition.clone()]
            .iter()
            .map(Op::to_string)
            .collect(),
    };
    let target = body.ops[branch]
        .row()
        .and_then(|row| agent.frame.code.row(row).ok());
    Edge {
        from,
        to,
        condition: words.join(" "),
        reads: variables_read(agent, &body.ops[condition]),
        block: blocks.clone().next_back().map(|block| block.number),
        enabled: blocks.all(|block| agent.is_enabled(block))
            && target.is_some_and(|row| row.is_defined()),
    }
}

fn variables_read(agent: &Agent, ops: &[Op]) -> Vec<Ref> {
    let code = &agent.frame.code;
    let (mut reached, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut ops, mut followed) = (ops, 0);
    loop {
        for row in ops.iter().filter_map(|op| op.row()) {
            if code.row(row).is_ok() && seen.insert(row) {
                reached.push(row);
            }
        }
        let Some(next) = reached.get(followed) else {
            break;
        };
        ops = &code.body.ops[code.lut[next.index()].extent()];
        followed += 1;
    }
    reached.retain(|row| code.lut[row.index()].kind.is_data());
    reached
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.table {
            Some(table) => writeln!(f, "{}, table {table}", self.class)?,
            None => writeln!(f, "{}, without a table", self.class)?,
        }
        let mut rows = Vec::new();
        let mut edges = vec![Vec::new(); self.activities.len()];
        for edge in &self.edges {
            edges[edge.from].push(edge);
        }
        for (index, name) in self.activities.iter().enumerate() {
            let marker = if self.current == Some(index) {
                '*'
            } else {
                ' '
            };
            let mut heading = Some(format!("{marker} {name}"));
            for edge in &edges[index] {
                let state = match (edge.block, edge.enabled) {
                    (Some(number), true) => format!("block {number}, on"),
                    (Some(number), false) => format!("block {number}, off"),
                    (None, true) => String::new(),
                    (None, false) => "removed".to_owned(),
                };
                let target = format!("-> {}", self.activities[edge.to]);
                rows.push([
                    heading.take().unwrap_or_default(),
                    target,
                    format!("if {}", edge.condition),
                    state,
                ]);
            }
            rows.extend(
                heading.map(|heading| [heading, String::new(), String::new(), String::new()]),
            );
        }
        f.write_str(&columns(rows))
    }
}
