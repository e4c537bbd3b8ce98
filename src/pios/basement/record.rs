//! The definitions that still hold, kept so that they can be exported as source.

use std::fmt::Write;

use basement_forth::Forth;
use basement_vm::node::Position;
use basement_vm::source::{Name, Sources, Span};
use basement_vm::world::World;
use rustc_hash::FxHashMap;

use super::lookup::{self, Found, PromptScope};
use super::syntax::{Named, Part, PartKind};
use crate::ToolBox;
use crate::assembler::{Assembler, Meaning, Outline, Reader, Used, literal};
use crate::stack::StackId;
use crate::vmcode::{Instruction, Tool, Value};

#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The `domain` and `room` statements, in order.
    pub layout: Vec<Span>,
    pub toolboxes: Vec<Recorded>,
    /// Each tool box's place in `toolboxes`, and the places of its parts by heading.
    pub places: FxHashMap<Name, (usize, FxHashMap<String, usize>)>,
}

#[derive(Clone, Debug)]
pub struct Recorded {
    pub name: Name,
    pub node: Position,
    /// For each part, a heading such as `stack jobs`, which identifies it, and the source
    /// that follows the heading.
    pub parts: Vec<(String, Span)>,
}

impl Record {
    pub fn new(layout: Vec<Span>, toolboxes: Vec<Recorded>) -> Record {
        let places = toolboxes.iter().enumerate().map(|(at, recorded)| {
            let headings = recorded.parts.iter().map(|(heading, _)| heading.clone());
            (recorded.name.clone(), (at, headings.zip(0..).collect()))
        });
        Record {
            layout,
            places: places.collect(),
            toolboxes,
        }
    }

    /// Notes the parts that a tool box has just been given.
    pub(super) fn add(&mut self, toolbox: &ToolBox, node: Position, parts: &[Part<'_>]) {
        let (at, places) = self.places.entry(toolbox.name.clone()).or_insert_with(|| {
            let (name, parts) = (toolbox.name.clone(), Vec::new());
            self.toolboxes.push(Recorded { name, node, parts });
            (self.toolboxes.len() - 1, FxHashMap::default())
        });
        let (recorded, outline) = (&mut self.toolboxes[*at].parts, Outline::of(toolbox));
        for part in parts {
            let from = |start: u32| Span { start, ..part.span };
            let named = |keyword: &str, name: Named<'_>| {
                (format!("{keyword} {}", name.text), from(name.span.end))
            };
            let (heading, rest) = match part.kind {
                PartKind::Tool { name, .. } => match outline.tool(name.text) {
                    Some(id) => (format!("tool {id} "), from(name.span.start)),
                    None => continue,
                },
                PartKind::Stack(name) => named("stack", name),
                PartKind::Semaphore(name) => named("semaphore", name),
                PartKind::Constant(name) => named("const", name),
                PartKind::Anchor => ("Anchor".to_owned(), Span::NOWHERE),
                PartKind::Unique => ("Unique".to_owned(), Span::NOWHERE),
                PartKind::Start(_) => continue,
            };
            let place = *places.entry(heading.clone()).or_insert(recorded.len());
            match recorded.get_mut(place) {
                Some((_, source)) => *source = rest,
                None => recorded.push((heading, rest)),
            }
        }
    }

    /// Where the tool boxes have come to differ from their definitions.
    pub(super) fn losses(&self, world: &World, forth: &Forth) -> Vec<String> {
        let (mut losses, sources) = (Vec::new(), &forth.sources);
        let scope = PromptScope {
            world,
            forth,
            outlines: FxHashMap::default(),
        };
        for Recorded {
            name, node, parts, ..
        } in &self.toolboxes
        {
            let Some(Found { address, toolbox }) = lookup::by_name(world, name) else {
                losses.push(format!(
                    "the tool box `{name}` has ended, and is made again"
                ));
                continue;
            };
            if address.node != *node {
                losses.push(format!(
                    "the tool box `{name}` has moved, and is made at {node}"
                ));
            }
            for tool in toolbox.tools.all() {
                if let Some(value) = outdated_value(tool, toolbox, &scope) {
                    losses.push(format!(
                        "the tool `{name}.{}` gets the present value of `{value}`, not the one it has",
                        tool.labels.name
                    ));
                }
            }
            for (heading, rest) in parts {
                if let Some((kind @ ("stack" | "semaphore"), part)) = heading.split_once(' ')
                    && holds_as_declared(toolbox, part, *rest, sources) != Some(true)
                {
                    losses.push(format!(
                        "the {kind} `{part}` of the tool box `{name}` begins as it was declared, not as it is now"
                    ));
                }
            }
        }
        losses
    }

    pub(super) fn export(&self, sources: &Sources) -> String {
        let mut text = String::new();
        for line in self.layout.iter().filter_map(|&span| sources.text(span)) {
            let _ = writeln!(text, "{line}");
        }
        for Recorded { name, node, parts } in &self.toolboxes {
            let _ = writeln!(text, "toolbox {name} at {node}");
            for (heading, rest) in parts {
                let _ = writeln!(
                    text,
                    "  {heading}{}",
                    sources.text(*rest).unwrap_or_default()
                );
            }
            text += "end-toolbox\n";
        }
        text
    }
}

/// The source of a value in a tool that would now be assembled to another.
fn outdated_value<'a>(tool: &Tool, toolbox: &ToolBox, scope: &PromptScope<'a>) -> Option<&'a str> {
    let mut used = Used::new();
    let mut assembler = Assembler::new(Outline::of(toolbox), scope, &mut used);
    let mut sourced = tool.instructions().iter().zip(&tool.labels.spans);
    sourced.find_map(|((_, instruction), &span)| {
        let Instruction::Push(old) = instruction else {
            return None;
        };
        // A path may name one of the tool's own marks, which the assembler does not know here.
        let text = scope
            .forth
            .sources
            .text(span)
            .filter(|text| !text.contains('@'))?;
        let items = Reader::new(text, span).rest_of_line().ok()?;
        (assembler.value(items.first()?).ok()? != *old).then_some(text)
    })
}

/// Whether a stack or a semaphore has just the values at a place in the source.
fn holds_as_declared(toolbox: &ToolBox, name: &str, at: Span, sources: &Sources) -> Option<bool> {
    let (outline, mut declared) = (Outline::of(toolbox), Vec::new());
    for item in Reader::new(sources.text(at)?, at).rest_of_line().ok()? {
        let text = sources.text(item.span)?;
        let named = outline.meaning(text).map(Meaning::value);
        declared.push(named.or_else(|| literal(text).ok())?);
    }
    Some(match *outline.meaning(name)? {
        Meaning::Stack(number) => {
            let bytes = declared.iter().flat_map(Value::bytes);
            bytes.eq(toolbox.stacks.get(StackId(number)).ok()?.held())
        }
        Meaning::Semaphore(index) => {
            let count = declared.first().map_or(0, Value::as_integer);
            i64::from(toolbox.semaphore(index).ok()?) == count
        }
        Meaning::Constant(_) => true,
    })
}
