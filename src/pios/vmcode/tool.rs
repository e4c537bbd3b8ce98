//! A tool: byte code that has been verified. There is no other way to make one.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_vm::machine::footprint;
use basement_vm::source::{Name, Span};

use super::{Flaw, Instruction, Mark, ToolId, Type};
use crate::{Cause, Trap, limits};

#[derive(Clone, Debug)]
pub struct Tool {
    pub id: ToolId,
    pub labels: Labels,
    pub(crate) code: Vec<u8>,
    /// The code, decoded. Each instruction comes with the offset of its opcode.
    pub(crate) instructions: Vec<(usize, Instruction)>,
    /// Each mark's place in `instructions`.
    pub(crate) marks: BTreeMap<Mark, usize>,
    /// Those places again, in order.
    pub(crate) marked: Vec<usize>,
    pub(crate) first_port: Option<usize>,
}

/// A tool's names and source places, for listings and the debugger. They never affect a run.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// Empty for a typed line.
    pub name: Name,
    pub marks: Marks,
    /// The source of each instruction and then of the end, if it has any.
    pub spans: Vec<Span>,
}

/// The marks of a tool that have names.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    names: BTreeMap<Mark, Name>,
    numbers: BTreeMap<Name, Mark>,
}

impl Marks {
    pub fn insert(&mut self, mark: Mark, name: Name) {
        self.numbers.insert(name.clone(), mark);
        self.names.insert(mark, name);
    }

    pub fn name(&self, mark: Mark) -> Option<&Name> {
        self.names.get(&mark)
    }

    pub fn named(&self, name: &str) -> Option<Mark> {
        self.numbers.get(name).copied()
    }

    pub fn all(&self) -> &BTreeMap<Mark, Name> {
        &self.names
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.values().map(|name| &**name)
    }

    fn heap_bytes(&self) -> usize {
        let texts: usize = self.names.values().map(footprint::name).sum();
        footprint::tree_map(&self.names) + footprint::tree_map(&self.numbers) + texts
    }
}

impl Tool {
    pub fn verify(id: ToolId, code: Vec<u8>, labels: Labels) -> Result<Tool, Flaw> {
        let (mut instructions, mut marks) = (Vec::new(), BTreeMap::new());
        let (mut rest, mut marked) = (&code[..], Vec::new());
        while !rest.is_empty() {
            let offset = code.len() - rest.len();
            let flaw = |message| Flaw { offset, message };
            if instructions.len() == limits::INSTRUCTIONS {
                let most = limits::INSTRUCTIONS;
                return Err(flaw(format!("a tool has at most {most} instructions")));
            }
            let instruction = Instruction::decode(&mut rest).map_err(flaw)?;
            if code.len() - rest.len() > limits::TOOL_BYTES {
                let most = limits::TOOL_BYTES;
                return Err(flaw(format!("a tool has at most {most} bytes")));
            }
            if let Instruction::Mark(mark) = instruction {
                if mark.0 < 0 {
                    return Err(flaw(format!("marks count from 0, and this is {mark}")));
                }
                if marks.insert(mark, instructions.len()).is_some() {
                    return Err(flaw(format!("this tool has mark {mark} already")));
                }
                marked.push(instructions.len());
            }
            instructions.push((offset, instruction));
        }
        let tool = Tool {
            id,
            labels,
            first_port: instructions.iter().position(|(_, each)| each.uses_ports()),
            code,
            instructions,
            marks,
            marked,
        };
        tool.check_own_paths()?;
        Ok(tool)
    }

    fn check_own_paths(&self) -> Result<(), Flaw> {
        for &(offset, ref instruction) in &self.instructions {
            if let Instruction::Push(value) = instruction
                && value.ty() == Type::Path
                && let Some(mark) = value.as_local_mark()
                && self.find(mark).is_none()
            {
                let message = format!("this tool has no mark {mark}");
                return Err(Flaw { offset, message });
            }
        }
        Ok(())
    }

    /// The memory that it takes, in an `Arc`.
    pub fn bytes(&self) -> usize {
        let literals = self.instructions.iter().map(|(_, each)| match each {
            Instruction::Push(value) => value.heap_bytes(),
            _ => 0,
        });
        let code = footprint::vec(&self.code)
            + footprint::vec(&self.instructions)
            + literals.sum::<usize>();
        let marks = footprint::tree_map(&self.marks)
            + footprint::vec(&self.marked)
            + self.labels.marks.heap_bytes();
        footprint::arc::<Tool>() + code + marks + footprint::vec(&self.labels.spans)
    }

    pub fn code(&self) -> &[u8] {
        &self.code
    }

    pub fn instructions(&self) -> &[(usize, Instruction)] {
        &self.instructions
    }

    /// The first instruction that uses a port.
    pub fn first_port(&self) -> Option<usize> {
        self.first_port
    }

    /// Whether an agent has made it, so that no edit holds it.
    pub fn is_codified(&self) -> bool {
        self.labels.spans.is_empty()
    }

    pub fn may_rename(&self) -> bool {
        self.instructions.iter().any(|(_, each)| each.may_rename())
    }

    /// The instruction that a mark stands for. The main mark need not be written.
    fn find(&self, mark: Mark) -> Option<usize> {
        match usize::try_from(!mark.0) {
            Ok(count) => (count <= self.instructions.len()).then_some(count),
            Err(_) => {
                let written = self.marks.get(&mark).copied();
                written.or((mark == Mark::MAIN).then_some(0))
            }
        }
    }
}

/// The instruction that an agent runs next.
#[derive(Clone, Debug)]
pub struct Place {
    pub tool: Arc<Tool>,
    /// At most the number of instructions, which stands for the end.
    pub next: usize,
}

impl Place {
    pub fn at(tool: &Arc<Tool>, mark: Mark) -> Result<Place, Trap> {
        let missing = || match &*tool.labels.name {
            "" => Cause::BadPath.trap(format!("this line has no mark {mark}")),
            name => Cause::BadPath.trap(format!("the tool `{name}` has no mark {mark}")),
        };
        Ok(Place {
            next: tool.find(mark).ok_or_else(missing)?,
            tool: tool.clone(),
        })
    }

    pub fn instruction(&self) -> Option<&Instruction> {
        let entry = self.tool.instructions.get(self.next);
        entry.map(|(_, instruction)| instruction)
    }

    /// The place after this instruction.
    pub fn following(&self) -> Place {
        Place {
            tool: self.tool.clone(),
            next: self.tool.instructions.len().min(self.next + 1),
        }
    }

    /// The place of the instruction before.
    pub fn preceding(&self) -> Place {
        Place {
            tool: self.tool.clone(),
            next: self.next.saturating_sub(1),
        }
    }

    /// The return mark that leads here: -1 for the first instruction, and so on down.
    pub fn return_mark(&self) -> Mark {
        Mark(!(self.next as i16))
    }

    /// The nearest mark at or before this place.
    pub fn last_mark(&self) -> Mark {
        let Tool {
            marked,
            instructions,
            ..
        } = &*self.tool;
        let passed = &marked[..marked.partition_point(|&at| at <= self.next)];
        match passed.last().map(|&at| &instructions[at].1) {
            Some(&Instruction::Mark(mark)) => mark,
            _ => Mark::MAIN,
        }
    }

    /// Whether a mark leads here.
    pub fn is_entry(&self) -> bool {
        let is_marked = matches!(self.instruction(), Some(Instruction::Mark(_)));
        is_marked || self.tool.find(Mark::MAIN) == Some(self.next)
    }

    pub fn offset(&self) -> usize {
        let entry = self.tool.instructions.get(self.next);
        entry.map_or(self.tool.code.len(), |&(offset, _)| offset)
    }

    pub fn span(&self) -> Span {
        let span = self.tool.labels.spans.get(self.next);
        span.copied().unwrap_or(Span::NOWHERE)
    }

    /// `tool` or `tool:mark`, as `break` takes it.
    pub fn name(&self) -> Name {
        let labels = &self.tool.labels;
        match (self.last_mark(), &labels.name) {
            (Mark::MAIN, name) => name.clone(),
            (mark, name) => format!("{name}:{}", labels.mark(mark)).into(),
        }
    }
}
