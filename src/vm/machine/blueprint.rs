//! A frame taken apart, so that definitions can be added, replaced and removed.
//!
//! Code reaches every definition through the LUT and branches by distance, so a
//! body means the same wherever it is placed.

use std::sync::Arc;

use super::frame::{TABLE_BOOT_WORDS, closing_branch, preamble};
use super::{Body, Code, Constant, Fault, Frame, Kind, Label, Op, Origin, Ref};
use crate::source::{Name, Span};

/// One row of the LUT, with its definition.
#[derive(Clone, Debug)]
pub struct Object {
    pub name: Name,
    pub span: Span,
    pub kind: Kind,
    /// A variable's cells, a word's code, or a table's rows.
    pub body: Option<Body>,
}

#[derive(Clone, Debug)]
pub struct Blueprint {
    pub class: Name,
    pub span: Span,
    /// In the order of the LUT.
    pub objects: Vec<Object>,
    pub constants: Vec<Constant>,
    pub dictionary: Option<Arc<Code>>,
    /// Code that runs once, when an agent starts.
    pub top_level: Body,
    /// The table to start with; by default the first.
    pub start: Option<Ref>,
}

impl Blueprint {
    pub fn new(class: Name, span: Span) -> Blueprint {
        Blueprint {
            class,
            span,
            objects: Vec::new(),
            constants: Vec::new(),
            dictionary: None,
            top_level: Body::default(),
            start: None,
        }
    }

    pub fn of(frame: &Frame) -> Blueprint {
        let code = &frame.code;
        let objects = code.lut.iter().map(|row| {
            let mut extent = row.extent();
            if row.kind == Kind::Table {
                extent.start += TABLE_BOOT_WORDS;
            }
            Object {
                name: row.name.clone(),
                span: row.span,
                kind: row.kind,
                body: row.is_defined().then(|| code.body.slice(extent)),
            }
        });
        let mut top_level = Body::default();
        for range in &frame.top_level {
            top_level.append(&code.body.slice(range.clone()));
        }
        if top_level.ops.last() == Some(&closing_branch(frame.words() - 1)) {
            top_level.truncate(top_level.len() - 1);
        }
        Blueprint {
            class: frame.class().clone(),
            span: frame.origin.span,
            objects: objects.collect(),
            constants: frame.origin.constants.clone(),
            dictionary: frame.origin.dictionary.clone(),
            top_level,
            start: frame.first_table().map(|table| table.row),
        }
    }

    /// Lays the frame out: boot section, LUT, variables, words, tables.
    pub fn link(self) -> Result<Frame, Fault> {
        let first_table = self.defined(|kind| kind == Kind::Table).next();
        let start = self.start.or(first_table.map(|(row, ..)| row));
        let mut code = preamble(self.objects.iter().map(|object| object.kind), start);

        for (row, span, body) in self.defined(Kind::is_data) {
            code.push(Op::Var(row, body.len() as u32), span);
            code.append(body);
        }
        for (row, span, body) in self.defined(Kind::is_word) {
            code.push(Op::Def(row, body.len() as u32), span);
            code.append(body);
        }
        for (row, span, body) in self.defined(|kind| kind == Kind::Table) {
            code.push(Op::Trans(row, (TABLE_BOOT_WORDS + body.len()) as u32), span);
            code.extend([Op::Nop; TABLE_BOOT_WORDS], span);
            code.append(body);
        }
        code.append(&self.top_level);
        code.push(closing_branch(code.len()), Span::NOWHERE);

        let label = |Object { name, span, .. }| Label { name, span };
        let origin = Origin {
            class: self.class,
            span: self.span,
            labels: self.objects.into_iter().map(label).collect(),
            constants: self.constants,
            dictionary: self.dictionary,
        };
        Frame::scan(code, Arc::new(origin))
    }

    fn defined(&self, wanted: fn(Kind) -> bool) -> impl Iterator<Item = (Ref, Span, &Body)> {
        let objects = self.objects.iter().enumerate();
        objects
            .filter(move |(_, object)| wanted(object.kind))
            .filter_map(|(index, object)| {
                Some((Ref::at(index), object.span, object.body.as_ref()?))
            })
    }
}
