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
        let (before, _) = text
            .split_at_checked(span.start as usize)
            .unwrap_or_default();

        let above = before[..before.rfind('\n').map_or(0, |at| at + 1)]
            .lines()
            .rev();
        let mut help: Vec<&str> = above
            .map_while(|line| line.trim().strip_prefix("\\ "))
            .collect();
        help.reverse();
        About {
            effect: stack_comment(&name, span, sources).to_owned(),
            name,
            help: help.join(" ").trim_end_matches('.').to_owned(),
        }
    }
}

/// The stack comment after the name of the definition at `span`, with those that follow it for
/// the other stacks. Empty if there is none.
pub(super) fn stack_comment<'a>(name: &str, span: Span, sources: &'a Sources) -> &'a str {
    let text = sources.get(span.source).map_or("", |source| &source.text);
    let definition = text.get(span.start as usize..).unwrap_or_default();
    let is_blank = |c: char| c.is_whitespace() && c != '\n';
    let word_end = |text: &str| text.find(char::is_whitespace).unwrap_or(text.len());

    // The name is part of a word like `:*name`, or else the word after the defining one.
    let (first, mut rest) = definition.split_at(word_end(definition));
    let second = rest.trim_start_matches(is_blank);
    if second[..word_end(second)] == *name {
        rest = &second[name.len()..];
    } else if !first.ends_with(name) {
        return "";
    }
    let comments = rest.trim_start_matches(is_blank);
    let mut end = 0;
    loop {
        let next = comments[end..].trim_start_matches(is_blank);
        let is_other_stack = |text: &str| text.starts_with("( F:") || text.starts_with("( R:");
        let belongs = end == 0 || is_other_stack(next) || is_other_stack(comments);
        if !(next.starts_with("( ") && belongs) {
            return &comments[..end];
        }
        let length = next.find([')', '\n']).unwrap_or(next.len());
        end = comments.len() - next.len() + length + usize::from(next[length..].starts_with(')'));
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
