//! A tool box as a definition would leave it, worked out without touching the world.

use std::sync::Arc;

use basement_vm::machine::Pid;
use basement_vm::node::Position;
use basement_vm::source::{Diagnostic, Name, Span};

use super::Checked;
use super::edits::{Addition, Extension};
use super::syntax::{Named, Part, PartKind};
use crate::assembler::{
    Assembler, Draft, Item, Meaning, Outline, Scope, Shape, Used, number_marks,
};
use crate::vmcode::{Marks, Path, Place, Tool, ToolId};
use crate::{Stack, StackId, ToolBox, limits};

pub struct Plan<'w> {
    pub name: Name,
    /// None if the tool box is yet to be made.
    pub pid: Option<Pid>,
    pub node: Position,
    /// The tool box as it is.
    pub before: &'w ToolBox,
    additions: Vec<Addition>,
    /// The numbers that are left for new stacks.
    free_stacks: Box<dyn Iterator<Item = StackId> + 'w>,
    /// How many semaphores it will have.
    semaphores: usize,
    /// The class and the first line of each agent that is to start.
    starts: Vec<(Name, Place)>,
    /// All the code that is new.
    pub assembled: Vec<Arc<Tool>>,
    /// Where the definition will not do all that it seems to say.
    pub hints: Vec<Diagnostic>,
    pub span: Span,
}

impl<'w> Plan<'w> {
    pub fn new(
        name: Name,
        pid: Option<Pid>,
        node: Position,
        before: &'w ToolBox,
        span: Span,
    ) -> Plan<'w> {
        let unnamed = before.names.unnamed_stacks();
        Plan {
            name,
            pid,
            node,
            before,
            additions: Vec::new(),
            free_stacks: Box::new(unnamed.filter(|&id| !before.stacks.has(id))),
            semaphores: before.semaphore_count(),
            starts: Vec::new(),
            assembled: Vec::new(),
            hints: Vec::new(),
            span,
        }
    }

    pub fn into_extension(self) -> Extension {
        Extension {
            name: self.name,
            pid: self.pid,
            node: self.node,
            additions: self.additions.into(),
            starts: self.starts.into(),
            span: self.span,
        }
    }

    /// The room that the tool box will take.
    pub fn weight(&self) -> usize {
        let mut weight = self.before.weight();
        for addition in &self.additions {
            match addition {
                Addition::Tool(tool) => {
                    let older = self.before.tools.get(tool.id);
                    weight += tool.code().len();
                    weight -= older.map_or(0, |older| older.code().len());
                }
                Addition::Stack(_, stack) => weight += Stack::weight(stack.size()),
                Addition::Name(..)
                | Addition::Semaphore(..)
                | Addition::Anchor
                | Addition::Unique => {}
            }
        }
        let present = self
            .before
            .stacks
            .get(StackId::SEMAPHORES)
            .map_or(0, Stack::size);
        let needed = Stack::weight(self.semaphores * ToolBox::SEMAPHORE_BYTES);
        weight + needed.saturating_sub(Stack::weight(present))
    }

    fn outline<'a>(&self, draft: &'a Draft) -> Outline<'a>
    where
        'w: 'a,
    {
        Outline {
            toolbox: self.before,
            draft,
        }
    }

    /// The numbers and marks of the tools that are to come.
    pub fn draft(&mut self, parts: &[Part<'_>]) -> Checked<Draft> {
        let tools = parts.iter().filter_map(|part| match part.kind {
            PartKind::Tool { number, name, .. } => Some((number, name, &part.items)),
            _ => None,
        });
        let numbered = tools.clone().filter(|(number, ..)| number.is_some());
        let others = tools.filter(|(number, ..)| number.is_none());

        let (before, mut draft) = (self.before, Draft::default());
        let mut free_numbers = before.tools.free_numbers();
        for (number, Named { text, span }, body) in numbered.chain(others) {
            let error = |message: String| Diagnostic::new(message, span);
            let known = self
                .outline(&draft)
                .tool(text)
                .or((text == "gate").then_some(ToolId::GATE));
            if let Some(id) = known.filter(|&id| number.is_some_and(|number| number != id)) {
                return Err(error(format!("`{text}` is tool {id}, and has to stay so")));
            }
            let free = || free_numbers.find(|id| !draft.tools.contains_key(id));
            let id = number
                .or(known)
                .or_else(free)
                .ok_or_else(|| full("tools", span))?;
            if let Some((earlier, _)) = draft.tools.get(&id) {
                return Err(error(format!(
                    "tool {id} has just been defined, as `{earlier}`"
                )));
            }

            let older = before.tools.get(id).map(|older| &older.labels);
            if let Some(name) = older.map(|older| &*older.name).filter(|&name| name != text) {
                self.hints.push(error(format!(
                    "`{text}` replaces `{name}` as tool {id}, and gets its calls"
                )));
            }
            let marks = number_marks(
                id,
                body,
                older.map_or(&Marks::default(), |older| &older.marks),
            )?;
            draft.tools.insert(id, (text.into(), marks));
            draft.numbers.insert(text.into(), id);
        }
        Ok(draft)
    }

    /// Assembles the parts. Names are declared first, so that a tool can use one that is
    /// written after it.
    pub fn fill(
        &mut self,
        parts: &[Part<'_>],
        mut draft: Draft,
        scope: &dyn Scope,
        used: &mut Used,
    ) -> Checked<()> {
        let replaced = draft
            .tools
            .keys()
            .filter_map(|&id| self.before.tools.get(id));
        let keeps_tools = replaced.count() < self.before.tools.all().len();
        for part in parts {
            let outline = self.outline(&draft);
            let mut assembler = Assembler::new(outline, scope, used);
            let (Named { text, span }, meaning) = match part.kind {
                PartKind::Constant(name) => {
                    (name, Meaning::Constant(assembler.value(&part.items[0])?))
                }
                PartKind::Stack(name) => (name, self.stack(name, part, outline, &mut assembler)?),
                PartKind::Semaphore(name) => {
                    (name, self.semaphore(name, part, outline, &mut assembler)?)
                }
                _ => continue,
            };
            let is_changed = outline.meaning(text).is_some_and(|older| *older != meaning);
            if draft.names.insert(text.into(), meaning.clone()).is_some() {
                let message =
                    format!("this definition has a `{text}` already, and only one can hold");
                self.hints.push(Diagnostic::new(message, span));
            } else if is_changed && keeps_tools {
                let message =
                    format!("tools keep the old meaning of `{text}` until they are defined again");
                self.hints.push(Diagnostic::new(message, span));
            }
            self.additions.push(Addition::Name(text.into(), meaning));
        }

        let outline = self.outline(&draft);
        let mut assembler = Assembler::new(outline, scope, used);
        for part in parts {
            match &part.kind {
                PartKind::Tool { name, end, .. } => {
                    let id = draft.numbers[name.text];
                    let (name, marks) = draft.tools[&id].clone();
                    let tool = Arc::new(assembler.tool(id, name, marks, &part.items, *end)?);
                    self.additions.push(Addition::Tool(tool.clone()));
                    self.assembled.push(tool);
                }
                PartKind::Start(target) => self.start(target, part, outline, &mut assembler)?,
                PartKind::Anchor => self.additions.push(Addition::Anchor),
                PartKind::Unique => self.additions.push(Addition::Unique),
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
        outline: Outline<'_>,
        assembler: &mut Assembler<'_>,
    ) -> Checked<Meaning> {
        let mut stack = Stack::default();
        for item in &part.items {
            stack.push(&assembler.value(item)?);
            if stack.size() > limits::MOST_ROOM {
                return Err(item.error("no work space has room for so large a stack"));
            }
        }
        let id = match outline.meaning(name.text) {
            Some(known @ Meaning::Stack(_)) if outline.draft.names.contains_key(name.text) => {
                return Ok(known.clone());
            }
            Some(&Meaning::Stack(number)) => Some(StackId(number)),
            _ => self.free_stacks.next(),
        };
        let id = id.ok_or_else(|| full("stacks", part.span))?;
        if !self.before.stacks.has(id) {
            self.additions.push(Addition::Stack(id, stack));
        }
        Ok(Meaning::Stack(id.0))
    }

    /// Declares a named semaphore. One that exists keeps its count.
    fn semaphore(
        &mut self,
        name: Named<'_>,
        part: &Part<'_>,
        outline: Outline<'_>,
        assembler: &mut Assembler<'_>,
    ) -> Checked<Meaning> {
        let count = part
            .items
            .first()
            .map(|item| count(item, assembler))
            .transpose()?;
        if let Some(known @ Meaning::Semaphore(_)) = outline.meaning(name.text) {
            return Ok(known.clone());
        }
        let index = i16::try_from(self.semaphores).map_err(|_| full("semaphores", part.span))?;
        self.semaphores += 1;
        self.additions
            .push(Addition::Semaphore(index, count.unwrap_or(0)));
        Ok(Meaning::Semaphore(index))
    }

    /// Plans an agent whose line is the part's vmcode, and then a `Goto` to its tool.
    fn start(
        &mut self,
        target: &Item<'_>,
        part: &Part<'_>,
        outline: Outline<'_>,
        assembler: &mut Assembler<'_>,
    ) -> Checked<()> {
        let path = assembler.path(
            target.word().unwrap_or_default().trim_start_matches('@'),
            target,
        )?;
        let name = &self.name;
        let is_here = path.toolbox.as_ref().is_none_or(|named| named == name);
        let tool = path
            .tool
            .filter(|_| is_here)
            .and_then(|id| outline.labels(id));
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
