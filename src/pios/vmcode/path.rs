//! Paths: where `Call`, `Goto` and `Return` lead.
//!
//! From the bottom up a path is a mark, perhaps a tool, and then perhaps a tool
//! box. Each entry is a value followed by the opcode that would push it.

use std::fmt;

use basement_vm::source::Name;
use smallvec::SmallVec;

use super::encoding::push_opcode;
use super::value::top;
use super::{Type, Value};
use crate::{Cause, Trap, limits};

const MARK_TAG: u8 = push_opcode(Type::I16);
const TOOL_TAG: u8 = push_opcode(Type::I32);
const TOOLBOX_TAG: u8 = push_opcode(Type::String);

/// The number of a tool within its tool box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ToolId(i16);

impl ToolId {
    /// A line of vmcode that was typed. It belongs to the agent that runs it.
    pub const LINE: ToolId = ToolId(0);
    pub const GATE: ToolId = ToolId(1);

    pub fn new(number: i64) -> Option<ToolId> {
        let number = i16::try_from(number).ok()?;
        (number >= 0).then_some(ToolId(number))
    }

    pub fn number(self) -> i16 {
        self.0
    }
}

impl fmt::Display for ToolId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A point of entry to a tool. A negative one is a return mark, and counts instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(pub i16);

impl Mark {
    pub const ERROR: Mark = Mark(0);
    pub const MAIN: Mark = Mark(1);
    /// In the gate.
    pub const ENTER: Mark = Mark(0);
    pub const LEAVE: Mark = Mark(2);
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    Mark(Mark),
    Tool(ToolId),
    ToolBox(Name),
}

impl Entry {
    pub fn bytes(&self) -> SmallVec<[u8; 16]> {
        match self {
            Entry::Mark(mark) => mark.0.to_le_bytes().into_iter().chain([MARK_TAG]).collect(),
            Entry::Tool(tool) => {
                let number = i32::from(tool.0).to_le_bytes();
                number.into_iter().chain([TOOL_TAG]).collect()
            }
            Entry::ToolBox(name) => {
                let ending = [name.len() as u8, TOOLBOX_TAG];
                name.bytes().chain(ending).collect()
            }
        }
    }

    /// Whether `bytes` end with the name of a tool box.
    pub fn is_toolbox_on(bytes: &[u8]) -> bool {
        bytes.last() == Some(&TOOLBOX_TAG)
    }

    /// Whether `bytes` end with the number of a tool.
    pub fn is_tool_on(bytes: &[u8]) -> bool {
        bytes.last() == Some(&TOOL_TAG)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// Only a path that has a tool has a tool box.
    pub toolbox: Option<Name>,
    pub tool: Option<ToolId>,
    pub mark: Mark,
}

impl Path {
    /// The path with which `bytes` end, and its size.
    pub fn read(bytes: &[u8]) -> Result<(Path, usize), Trap> {
        let mut rest = bytes;
        let mut take = |ty: Type| -> Result<Option<Value>, Trap> {
            if top(rest, 1)? != [push_opcode(ty)] {
                return Ok(None);
            }
            let value = Value::read(ty, &rest[..rest.len() - 1])?;
            rest = &rest[..rest.len() - 1 - value.bytes().len()];
            Ok(Some(value))
        };
        let (toolbox, tool, mark) = (take(Type::String)?, take(Type::I32)?, take(Type::I16)?);

        let malformed = || Cause::BadPath.trap("what lies on top of the stack is not a path");
        let mark = mark.filter(|_| toolbox.is_none() || tool.is_some());
        let mark = Mark(mark.ok_or_else(malformed)?.as_integer() as i16);
        let tool = tool.map(|tool| ToolId::new(tool.as_integer()).ok_or_else(malformed));
        let toolbox = toolbox.map(|name| toolbox_name(name.data()));
        let path = Path {
            toolbox: toolbox.transpose()?,
            tool: tool.transpose()?,
            mark,
        };
        Ok((path, bytes.len() - rest.len()))
    }

    /// From the bottom up.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let outer = [
            self.tool.map(Entry::Tool),
            self.toolbox.clone().map(Entry::ToolBox),
        ];
        let mark = [Entry::Mark(self.mark)];
        mark.into_iter().chain(outer.into_iter().flatten())
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("@")?;
        if let Some(toolbox) = &self.toolbox {
            write!(f, "{toolbox}/")?;
        }
        if let Some(tool) = self.tool {
            write!(f, "{tool}")?;
        }
        write!(f, ":{}", self.mark)
    }
}

/// Checks that a name can be written in a path.
pub fn toolbox_name(bytes: &[u8]) -> Result<Name, Trap> {
    let is_plain = |c: char| !c.is_whitespace() && !c.is_control() && c != '/';
    let most = limits::STRING_BYTES;
    match str::from_utf8(bytes) {
        Ok(name) if (1..=most).contains(&name.len()) && name.chars().all(is_plain) => {
            Ok(name.into())
        }
        _ => Err(Cause::BadArgument.trap(format!(
            "the name of a tool box is 1 to {most} bytes of text, without a space or `/`"
        ))),
    }
}
