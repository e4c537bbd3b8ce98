//! Tools, with their byte code as the disassembler writes it.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_image::section::{At, Checked, Within, require};
use basement_vm::IntoTree;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::assembler::reassemble;
use crate::vmcode::{self, Labels, Mark, Marks, ToolId};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tool {
    /// What the rest of the section calls this version.
    version: usize,
    number: i16,
    name: String,
    code: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    marks: BTreeMap<i16, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spans: Vec<At>,
}

/// A tool's `version`, and how many of its instructions come before the place.
pub type Place = (usize, usize);

/// The tools that have been met while saving.
#[derive(Default)]
pub struct Numbering {
    versions: FxHashMap<*const vmcode::Tool, usize>,
    tools: Vec<Tool>,
}

impl Numbering {
    pub fn version(&mut self, tool: &Arc<vmcode::Tool>) -> usize {
        *self.versions.entry(Arc::as_ptr(tool)).or_insert_with(|| {
            let vmcode::Tool {
                id,
                labels: Labels { name, marks, spans },
                // The code is saved as text, and the verifier derives the rest from it.
                code: _,
                instructions: _,
                marks: _,
                marked: _,
                first_port: _,
            } = &**tool;
            let (version, marks) = (self.tools.len(), marks.all().iter());
            self.tools.push(Tool {
                version,
                number: id.number(),
                name: name.to_string(),
                code: tool.disassemble(),
                marks: marks
                    .map(|(mark, name)| (mark.0, name.to_string()))
                    .into_tree(),
                spans: spans.iter().map(|&span| span.into()).collect(),
            });
            version
        })
    }

    pub fn place(&mut self, vmcode::Place { tool, next }: &vmcode::Place) -> Place {
        (self.version(tool), *next)
    }

    pub fn finish(self) -> Vec<Tool> {
        self.tools
    }
}

/// The tools that have been read and verified, by version.
pub struct Tools(BTreeMap<usize, Arc<vmcode::Tool>>);

impl Tools {
    pub fn load(saved: Vec<Tool>) -> Checked<Tools> {
        let mut tools = BTreeMap::new();
        for tool in saved {
            let version = tool.version;
            let tool = tool.load().in_entry("tool version", "version", version)?;
            let earlier = tools.insert(version, Arc::new(tool));
            require!(earlier.is_none(), "two tools have the version {version}");
        }
        Ok(Tools(tools))
    }

    pub fn get(&self, version: usize) -> Checked<Arc<vmcode::Tool>> {
        let missing = || format!("no tool has the version {version}").into();
        self.0.get(&version).cloned().ok_or_else(missing)
    }

    pub fn may_rename(&self) -> bool {
        self.0.values().any(|tool| tool.may_rename())
    }

    pub fn place(&self, (version, next): Place) -> Checked<vmcode::Place> {
        let tool = self.get(version)?;
        let count = tool.instructions().len();
        require!(
            next <= count,
            "tool version {version} has {count} instructions, not {next}"
        );
        Ok(vmcode::Place { tool, next })
    }
}

pub fn tool_id(number: i16) -> Checked<ToolId> {
    ToolId::new(number.into()).ok_or_else(|| format!("no tool has the number {number}").into())
}

impl Tool {
    fn load(self) -> Checked<vmcode::Tool> {
        let mut marks = Marks::default();
        for (mark, name) in self.marks {
            marks.insert(Mark(mark), name.into());
        }
        let labels = Labels {
            name: self.name.into(),
            marks,
            spans: self.spans.into_iter().map(Into::into).collect(),
        };
        let tool = reassemble(tool_id(self.number)?, &self.code, labels);
        tool.map_err(|error| error.message).in_field("code")
    }
}
