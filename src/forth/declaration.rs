//! What is known of a word: its name, stack effect and one line of help.
//!
//! A word written in Rust declares these beside its code. A word written in Forth
//! has them in its source: the stack comment, and the `\` lines just above it.

use basement_vm::machine::{Address, Line, Op, Xt};
use basement_vm::source::{Name, Sources, Span, Symbols};

use super::{Forth, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub name: &'static str,
    pub effect: &'static str,
    pub help: &'static str,
}

/// A word as `help`, completion and the reference describe it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct About {
    pub name: Name,
    /// Empty if it has none.
    pub effect: String,
    pub help: String,
}

impl From<&Declaration> for About {
    fn from(declaration: &Declaration) -> About {
        About {
            name: declaration.name.into(),
            effect: declaration.effect.to_owned(),
            help: declaration.help.to_owned(),
        }
    }
}

impl From<&Primitive> for About {
    fn from(primitive: &Primitive) -> About {
        About::from(&primitive.declaration)
    }
}

impl About {
    /// Reads the comments of the definition at `span`.
    pub fn from_source(name: Name, span: Span, sources: &Sources) -> About {
        let text = sources.get(span.source).map_or("", |source| &source.text);
        let (before, definition) = text
            .split_at_checked(span.start as usize)
            .unwrap_or_default();
        let first_line = definition.lines().next().unwrap_or_default();
        let after_name = first_line
            .split_once(&*name)
            .map_or("", |(_, rest)| rest.trim_start());
        let comment = after_name
            .starts_with("( ")
            .then(|| after_name.split_inclusive(')').next());

        let above = before[..before.rfind('\n').map_or(0, |at| at + 1)]
            .lines()
            .rev();
        let mut help: Vec<&str> = above
            .map_while(|line| line.trim().strip_prefix("\\ "))
            .collect();
        help.reverse();
        About {
            name,
            effect: comment.flatten().unwrap_or_default().to_owned(),
            help: help.join(" ").trim_end_matches('.').to_owned(),
        }
    }
}

impl Forth {
    /// Describes the word that `name` stands for in the dictionary.
    pub fn about(&self, name: Name, xt: Xt) -> About {
        if let Some(declaration) = self.system.declaration(xt) {
            return About {
                name,
                ..declaration.into()
            };
        }
        let span = self.dictionary.segments().row(xt).map(|row| row.span);
        About::from_source(name, span.unwrap_or_default(), &self.sources)
    }
}

/// Listings. The machine's disassembler knows a `SYS` instruction only by its number, so its
/// name is added here.
impl Forth {
    pub fn listing(&self, xt: Xt, symbols: &Symbols) -> Vec<Line> {
        let code = self.dictionary.segments();
        let extent = code.row(xt).map(|row| row.extent()).unwrap_or_default();
        let mut lines = code.list(xt.segment, extent, symbols);
        for line in &mut lines {
            let (segment, offset) = (xt.segment, line.words.start as u32);
            line.remark = self.name_builtin(Address { segment, offset }, line.remark.clone());
        }
        lines
    }

    /// Adds the name of the word that the instruction at an address runs, if it is `SYS`.
    pub fn name_builtin(&self, at: Address, text: String) -> String {
        match self.dictionary.segments().op(at) {
            Some(Op::Sys(number)) => {
                let name = self.system.builtin_name(number).unwrap_or_default();
                format!("{text} {name}").trim_start().to_owned()
            }
            _ => text,
        }
    }
}
