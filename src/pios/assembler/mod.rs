//! The assembler: from items to byte code, which is then verified like any other.

mod outline;
mod reader;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_vm::machine::Cell;
use basement_vm::source::{Diagnostic, Name, Span, Symbol, did_you_mean};

use super::vmcode::{
    Instruction, Labels, Mark, Marks, Path, Place, Tool, ToolId, Type, Value, toolbox_name,
};
use super::{ToolBox, limits};
use outline::{find_mark, label};

pub use outline::{Draft, Meaning, Outline, number_marks};
pub use reader::{Bracket, Item, ReadError, Reader, Shape};
pub use words::{instruction_names, is_numeral};

type Assembled<T> = Result<T, Diagnostic>;

/// The symbols that some code has used, for the library to learn their names.
pub type Used = BTreeMap<Name, Span>;

/// The names that the assembler can see outside the tool box.
pub trait Scope {
    fn toolbox(&self, name: &str) -> Option<Outline<'_>>;

    /// The value of a constant at the Forth prompt.
    fn constant(&self, name: &str) -> Option<Cell>;
}

/// The scope of code that is written with numbers alone.
struct Nothing;

impl Scope for Nothing {
    fn toolbox(&self, _: &str) -> Option<Outline<'_>> {
        None
    }

    fn constant(&self, _: &str) -> Option<Cell> {
        None
    }
}

/// Assembles what the disassembler has written.
pub fn reassemble(id: ToolId, text: &str, labels: Labels) -> Assembled<Tool> {
    let mut tool = without_names(text, |assembler, items| {
        assembler.tool(id, Name::default(), Marks::default(), items, Span::NOWHERE)
    })?;
    tool.labels = labels;
    Ok(tool)
}

/// Reads a value as it is displayed.
pub fn literal(text: &str) -> Assembled<Value> {
    without_names(text, |assembler, items| match items {
        [item] => assembler.value(item),
        _ => Err(Diagnostic::new("this is not one value", Span::NOWHERE)),
    })
}

fn without_names<T>(
    text: &str,
    work: impl FnOnce(&mut Assembler<'_>, &[Item<'_>]) -> Assembled<T>,
) -> Assembled<T> {
    let (mut reader, mut items) = (Reader::new(text, Span::NOWHERE), Vec::new());
    while let Some(item) = reader.item().map_err(ReadError::into_error)? {
        items.push(item);
    }
    let (outline, mut used) = (Outline::of(ToolBox::blank()), Used::new());
    work(&mut Assembler::new(outline, &Nothing, &mut used), &items)
}

pub struct Assembler<'a> {
    outline: Outline<'a>,
    scope: &'a dyn Scope,
    symbols: &'a mut Used,
    /// The marks of the tool that is being assembled.
    marks: Marks,
}

impl<'a> Assembler<'a> {
    pub fn new(outline: Outline<'a>, scope: &'a dyn Scope, symbols: &'a mut Used) -> Assembler<'a> {
        Assembler {
            outline,
            scope,
            symbols,
            marks: Marks::default(),
        }
    }

    /// Assembles a tool, whose `marks` come from [`number_marks`].
    pub fn tool(
        &mut self,
        id: ToolId,
        name: Name,
        marks: Marks,
        body: &[Item<'_>],
        end: Span,
    ) -> Assembled<Tool> {
        let outer = std::mem::replace(&mut self.marks, marks);
        let (mut code, mut offsets, mut bare_marks) = (Vec::new(), Vec::new(), 0..=i16::MAX);
        for item in body {
            offsets.push(code.len());
            let bare = item.is("Mark").then(|| bare_marks.next()).flatten();
            match bare {
                Some(number) => Instruction::Mark(Mark(number)).encode(&mut code),
                None => self.instruction(item)?.encode(&mut code),
            }
            check_size(&code, item)?;
        }
        let labels = Labels {
            name,
            marks: std::mem::replace(&mut self.marks, outer),
            spans: body.iter().map(|item| item.span).chain([end]).collect(),
        };
        Tool::verify(id, code, labels).map_err(|flaw| {
            let culprit = body.get(offsets.partition_point(|&offset| offset < flaw.offset));
            Diagnostic::new(flaw.message, culprit.map_or(end, |item| item.span))
        })
    }

    /// Assembles a line as a tool of its own, and gives the place where it begins.
    pub fn line(&mut self, items: &[Item<'_>]) -> Assembled<Place> {
        let marks = number_marks(ToolId::LINE, items, &Marks::default())?;
        let end = items.last().map_or(Span::NOWHERE, |last| last.span);
        let tool = self.tool(ToolId::LINE, Name::default(), marks, items, end)?;
        Place::at(&Arc::new(tool), Mark::MAIN).map_err(|trap| Diagnostic::new(trap.message, end))
    }

    /// The value of a literal or a name.
    pub fn value(&mut self, item: &Item<'_>) -> Assembled<Value> {
        match self.instruction(item)? {
            Instruction::Push(value) => Ok(value),
            _ => Err(item
                .error("only data can stand here, not an instruction or a mark")
                .help("`code[ ... ]` is a block of byte code".to_owned())),
        }
    }

    fn instruction(&mut self, item: &Item<'_>) -> Assembled<Instruction> {
        let (ty, data) = match &item.shape {
            Shape::Word(word) => return self.word(word, item),
            Shape::Text(text) => (Type::String, text.clone()),
            Shape::Group(Bracket::String, items) => (Type::String, self.data(items)?),
            Shape::Group(Bracket::Block, items) => (Type::Block, self.data(items)?),
            Shape::Group(Bracket::Code, items) => {
                (Type::Block, self.line(items)?.tool.code().to_vec())
            }
        };
        let value = Value::sequence(ty, &data).map_err(|trap| item.error(trap.message))?;
        Ok(Instruction::Push(value))
    }

    /// Values as they would lie on a stack, but texts without their lengths.
    fn data(&mut self, items: &[Item<'_>]) -> Assembled<Vec<u8>> {
        let mut data = Vec::new();
        for item in items {
            match &item.shape {
                Shape::Text(text) => data.extend(text),
                _ => data.extend(self.value(item)?.bytes()),
            }
            check_size(&data, item)?;
        }
        Ok(data)
    }

    fn word(&mut self, word: &str, item: &Item<'_>) -> Assembled<Instruction> {
        if let Some(mark) = label(item).and_then(|name| find_mark(&self.marks, name)) {
            return Ok(Instruction::Mark(mark));
        }
        let value = if let Some(meaning) = self.outline.meaning(word) {
            meaning.value()
        } else if let Some(path) = word.strip_prefix('@') {
            Value::path(&self.path(path, item)?)
        } else if let Some(name) = word.strip_prefix('\'').filter(|name| !name.is_empty()) {
            Value::number(Type::I64, self.key(name, item.span))
        } else if let Some(found) = words::instruction(word).map_err(|cause| item.error(cause))? {
            return Ok(found);
        } else if is_numeral(word) {
            words::number(word).map_err(|cause| item.error(cause))?
        } else {
            return Err(self.unknown(word, item));
        };
        Ok(Instruction::Push(value))
    }

    fn unknown(&self, word: &str, item: &Item<'_>) -> Diagnostic {
        let is_path = self.outline.tool(word).is_some() || find_mark(&self.marks, word).is_some();
        let names = self.outline.names();
        let stem = word.split('.').next().unwrap_or(word);
        let help = match is_path {
            true => Some(format!("`@{word} Call` calls it")),
            false => did_you_mean(stem, instruction_names().chain(names)),
        };
        let message = format!("`{word}` is neither an instruction nor a name in this tool box");
        item.error(message).help(help)
    }

    /// `'NAME`: a constant of the prompt, or else a symbol.
    fn key(&mut self, name: &str, span: Span) -> Cell {
        self.scope.constant(name).unwrap_or_else(|| {
            self.symbols.insert(name.into(), span);
            Symbol::of(name).0
        })
    }

    /// What follows the `@` of a path: `box/tool:mark`, or some of it.
    pub fn path(&self, text: &str, item: &Item<'_>) -> Assembled<Path> {
        let (toolbox, rest) = match text.split_once('/') {
            Some((name, rest)) => (Some(toolbox_name(name.as_bytes())), rest),
            None => (None, text),
        };
        let toolbox = toolbox
            .transpose()
            .map_err(|trap| item.error(trap.message))?;
        let (tool, mark) = match rest.split_once(':') {
            Some((tool, mark)) => (tool, mark),
            None if toolbox.is_none() && self.marks.named(rest).is_some() => ("", rest),
            None => (rest, "1"),
        };
        if tool.is_empty() && toolbox.is_none() && !rest.is_empty() {
            let mark = mark_in(&self.marks, mark, item)?;
            return Ok(Path {
                toolbox,
                tool: None,
                mark,
            });
        }

        let other = toolbox
            .as_ref()
            .map(|name| (name, self.scope.toolbox(name)));
        let outline = match other {
            None => self.outline,
            Some((_, Some(outline))) => outline,
            Some((_, None)) if is_numeral(tool) => Outline::of(ToolBox::blank()),
            Some((name, None)) => {
                let help = format!("define it first, or give the tool's number: `@{name}/2`");
                return Err(item
                    .error(format!("there is no tool box `{name}`"))
                    .help(help));
            }
        };
        let tool = outline.tool(tool).ok_or_else(|| {
            let (message, marks) = match &toolbox {
                Some(name) => (format!("`{name}` has no tool `{tool}`"), None),
                None => (
                    format!("there is no mark or tool `{tool}`"),
                    Some(&self.marks),
                ),
            };
            let marks = marks.into_iter().flat_map(Marks::names);
            item.error(message)
                .help(did_you_mean(tool, outline.tool_names().chain(marks)))
        })?;
        let marks = outline.labels(tool).map(|(_, marks)| marks);
        Ok(Path {
            mark: mark_in(marks.unwrap_or(&Marks::default()), mark, item)?,
            tool: Some(tool),
            toolbox,
        })
    }
}

fn mark_in(marks: &Marks, word: &str, item: &Item<'_>) -> Assembled<Mark> {
    let main = (word == "main").then_some(Mark::MAIN);
    find_mark(marks, word).or(main).ok_or_else(|| {
        let help = did_you_mean(word, marks.names());
        item.error(format!("the tool has no mark `{word}`"))
            .help(help)
    })
}

/// Constants can be made of constants, so a short source can ask for any size.
fn check_size(bytes: &[u8], item: &Item<'_>) -> Assembled<()> {
    match bytes.len() > limits::TOOL_BYTES {
        true => Err(item.error(format!("this makes more than {} bytes", limits::TOOL_BYTES))),
        false => Ok(()),
    }
}
