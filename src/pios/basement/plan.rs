//! A tool box as a definition would leave it, worked out without touching the world.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_vm::machine::Pid;
use basement_vm::node::Position;
use basement_vm::source::{Diagnostic, Name, Span};

use super::Checked;
use super::edits::{Addition, Extension};
use super::syntax::{Named, Part, PartKind};
use crate::assembler::{Assembler, Item, Meaning, Outline, Scope, Shape, Used, number_marks};
use crate::vmcode::{Path, Place, Tool, ToolId};
use crate::{Stack, StackId, ToolBox, limits};

pub struct Plan {
    /// None if the tool box is yet to be made.
    pub pid: Option<Pid>,
    pub node: Position,
    /// A copy of the tool box, with the additions made.
    pub toolbox: ToolBox,
    pub additions: Vec<Addition>,
    /// The class and the first line of each agent that is to start.
    pub starts: Vec<(Name, Place)>,
    /// All the code that is new.
    pub assembled: Vec<Arc<Tool>>,
    pub span: Span,
}

impl Plan {
    /// What the plan changes, without the copy of the tool box.
    pub fn into_extension(self) -> Extension {
        Extension {
            name: self.toolbox.name,
            pid: self.pid,
            node: self.node,
            additions: self.additions.into(),
            starts: self.starts.into(),
            span: self.span,
        }
    }

    fn add(&mut self, addition: Addition) {
        addition.apply(&mut self.toolbox);
        self.additions.push(addition);
    }

    /// The outline, with the numbers and marks of the tools that are to come.
    pub fn outline(&self, parts: &[Part<'_>]) -> Checked<Outline> {
        let mut outline = self.toolbox.outline();
        let tools = parts.iter().filter_map(|part| match part.kind {
            PartKind::Tool { number, name, .. } => Some((number, name, &part.items)),
            _ => None,
        });
        let mut tools: Vec<_> = tools.collect();
        tools.sort_by_key(|(number, ..)| number.is_none());

        let mut defined = BTreeMap::new();
        for (number, Named { text, span }, body) in tools {
            let error = |message: String| Diagnostic::new(message, span);
            let known = outline
                .tool(text)
                .or((text == "gate").then_some(ToolId::GATE));
            if let Some(id) = known.filter(|&id| number.is_some_and(|number| number != id)) {
                return Err(error(format!("`{text}` is tool {id}, and has to stay so")));
            }
            let mut numbers = (2..).map_while(ToolId::new);
            let free = || numbers.find(|id| !outline.tools.contains_key(id));
            let id = number
                .or(known)
                .or_else(free)
                .ok_or_else(|| full("tools", span))?;
            if let Some(earlier) = defined.insert(id, text) {
                return Err(error(format!(
                    "tool {id} has just been defined, as `{earlier}`"
                )));
            }
            let earlier = outline.tools.remove(&id).map(|(_, marks)| marks);
            let marks = number_marks(id, body, &earlier.unwrap_or_default())?;
            outline.tools.insert(id, (text.into(), marks));
        }
        Ok(outline)
    }

    /// Assembles the parts into the tool box. Names are declared first, so that a tool can
    /// use one that is written after it.
    pub fn fill(
        &mut self,
        parts: &[Part<'_>],
        mut outline: Outline,
        scope: &dyn Scope,
        used: &mut Used,
    ) -> Checked<()> {
        for part in parts {
            let mut assembler = Assembler::new(&outline, scope, used);
            let (name, meaning) = match part.kind {
                PartKind::Constant(name) => {
                    (name, Meaning::Constant(assembler.value(&part.items[0])?))
                }
                PartKind::Stack(name) => (name, self.stack(name, part, &mut assembler)?),
                PartKind::Semaphore(name) => (name, self.semaphore(name, part, &mut assembler)?),
                _ => continue,
            };
            outline.names.insert(name.text.into(), meaning.clone());
            self.add(Addition::Name(name.text.into(), meaning));
        }
        let mut assembler = Assembler::new(&outline, scope, used);
        for part in parts {
            match &part.kind {
                PartKind::Tool { name, end, .. } => {
                    let mut tools = outline.tools.iter();
                    if let Some((&id, (name, marks))) =
                        tools.find(|(_, (own, _))| **own == *name.text)
                    {
                        let tool =
                            assembler.tool(id, name.clone(), marks.clone(), &part.items, *end)?;
                        let tool = Arc::new(tool);
                        self.add(Addition::Tool(tool.clone()));
                        self.assembled.push(tool);
                    }
                }
                PartKind::Start(target) => self.start(target, part, &outline, &mut assembler)?,
                PartKind::Anchor => self.add(Addition::Anchor),
                PartKind::Unique => self.add(Addition::Unique),
                PartKind::Constant(_) | PartKind::Stack(_) | PartKind::Semaphore(_) => {}
            }
        }
        Ok(())
    }

    /// Declares a named stack. One that exists keeps its contents.
    fn stack(
        &mut self,
        name: Named<'_>,
        part: &Part<'_>,
        assembler: &mut Assembler<'_>,
    ) -> Checked<Meaning> {
        let (toolbox, mut stack) = (&self.toolbox, Stack::default());
        for item in &part.items {
            stack.push(&assembler.value(item)?);
            if stack.size() > limits::MOST_ROOM {
                return Err(item.error("no work space has room for so large a stack"));
            }
        }
        let is_free = |&number: &i16| {
            !toolbox.stacks.0.contains_key(&StackId(number))
                && toolbox.name_of(&Meaning::Stack(number)).is_none()
        };
        let number = match toolbox.names.get(name.text) {
            Some(&Meaning::Stack(number)) => Some(number),
            _ => (-i16::MAX..StackId::SEMAPHORES.0).rev().find(is_free),
        };
        let number = number.ok_or_else(|| full("stacks", part.span))?;
        if !toolbox.stacks.0.contains_key(&StackId(number)) {
            self.add(Addition::Stack(StackId(number), stack));
        }
        Ok(Meaning::Stack(number))
    }

    /// Declares a named semaphore. One that exists keeps its count.
    fn semaphore(
        &mut self,
        name: Named<'_>,
        part: &Part<'_>,
        assembler: &mut Assembler<'_>,
    ) -> Checked<Meaning> {
        let count = part
            .items
            .first()
            .map(|item| count(item, assembler))
            .transpose()?;
        if let Some(known @ Meaning::Semaphore(_)) = self.toolbox.names.get(name.text) {
            return Ok(known.clone());
        }
        let index = i16::try_from(self.toolbox.semaphore_count());
        let index = index.map_err(|_| full("semaphores", part.span))?;
        self.add(Addition::Semaphore(index, count.unwrap_or(0)));
        Ok(Meaning::Semaphore(index))
    }

    /// Plans an agent whose line is the part's vmcode, and then a `Goto` to its tool.
    fn start(
        &mut self,
        target: &Item<'_>,
        part: &Part<'_>,
        outline: &Outline,
        assembler: &mut Assembler<'_>,
    ) -> Checked<()> {
        let path = assembler.path(
            target.word().unwrap_or_default().trim_start_matches('@'),
            target,
        )?;
        let name = &self.toolbox.name;
        let is_here = path.toolbox.as_ref().is_none_or(|named| named == name);
        let tool = path
            .tool
            .filter(|_| is_here)
            .and_then(|id| outline.tools.get(&id));
        let (class, _) =
            tool.ok_or_else(|| target.error(format!("this is not a tool of `{name}`")))?;

        let path = Path {
            toolbox: None,
            ..path
        }
        .to_string();
        let jump = [&*path, "Goto"].map(|word| Item {
            shape: Shape::Word(word),
            span: target.span,
        });
        let items: Vec<Item<'_>> = part.items.iter().cloned().chain(jump).collect();
        let place = assembler.line(&items)?;
        self.assembled.push(place.tool.clone());
        self.starts.push((class.clone(), place));
        Ok(())
    }
}

fn full(what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(
        format!("this tool box has all the {what} that it can"),
        span,
    )
}

fn count(item: &Item<'_>, assembler: &mut Assembler<'_>) -> Checked<i32> {
    let value = assembler.value(item)?;
    let count = value
        .ty()
        .is_integer()
        .then(|| value.as_integer().try_into().ok());
    let refusal = || item.error("a semaphore's count is an integer of 32 bits at most");
    count.flatten().ok_or_else(refusal)
}
