//! What the names in a tool box stand for, and how marks get their numbers.

use std::collections::{BTreeMap, BTreeSet};

use basement_vm::IntoTree;
use basement_vm::source::{Diagnostic, Name};

use super::Item;
use crate::ToolBox;
use crate::vmcode::{Mark, Marks, ToolId, Value};

/// What a name in vmcode pushes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    Stack(i16),
    Semaphore(i16),
    Constant(Value),
}

impl Meaning {
    pub fn heap_bytes(&self) -> usize {
        match self {
            Meaning::Stack(_) | Meaning::Semaphore(_) => 0,
            Meaning::Constant(value) => value.heap_bytes(),
        }
    }

    pub fn value(&self) -> Value {
        match self {
            Meaning::Stack(number) | Meaning::Semaphore(number) => Value::short(*number),
            Meaning::Constant(value) => value.clone(),
        }
    }
}

/// The names and tools that a definition is about to give a tool box.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub names: BTreeMap<Name, Meaning>,
    pub tools: BTreeMap<ToolId, (Name, Marks)>,
    /// The numbers of those tools.
    pub numbers: BTreeMap<Name, ToolId>,
}

/// All that the assembler needs to know of a tool box: what it has, under a [`Draft`].
#[derive(Clone, Copy, Debug)]
pub struct Outline<'a> {
    pub toolbox: &'a ToolBox,
    pub draft: &'a Draft,
}

impl<'a> Outline<'a> {
    pub fn of(toolbox: &'a ToolBox) -> Outline<'a> {
        static NONE: Draft = Draft {
            names: BTreeMap::new(),
            tools: BTreeMap::new(),
            numbers: BTreeMap::new(),
        };
        Outline {
            toolbox,
            draft: &NONE,
        }
    }

    pub fn meaning(self, name: &str) -> Option<&'a Meaning> {
        let drafted = self.draft.names.get(name);
        drafted.or_else(|| self.toolbox.names.get(name))
    }

    /// A tool by number, which need not exist yet, or else by name.
    pub fn tool(self, word: &str) -> Option<ToolId> {
        if let Ok(number) = word.parse() {
            return ToolId::new(number);
        }
        let stays = |id: &ToolId| !self.draft.tools.contains_key(id);
        let drafted = self.draft.numbers.get(word).copied();
        drafted.or_else(|| self.toolbox.tools.named(word).find(stays))
    }

    /// A tool's name and marks.
    pub fn labels(self, id: ToolId) -> Option<(&'a Name, &'a Marks)> {
        if let Some((name, marks)) = self.draft.tools.get(&id) {
            return Some((name, marks));
        }
        let labels = &self.toolbox.tools.get(id)?.labels;
        Some((&labels.name, &labels.marks))
    }

    pub fn names(self) -> impl Iterator<Item = &'a str> {
        let own = self.toolbox.names.all().map(|(name, _)| name);
        own.chain(self.draft.names.keys()).map(|name| &**name)
    }

    pub fn tool_names(self) -> impl Iterator<Item = &'a str> {
        let own = self.toolbox.tools.all().map(|tool| &tool.labels.name);
        own.chain(self.draft.numbers.keys()).map(|name| &**name)
    }
}

/// A mark by number or by name.
pub(super) fn find_mark(marks: &Marks, word: &str) -> Option<Mark> {
    let numbered = word.parse().ok().map(Mark);
    numbered.or_else(|| marks.named(word))
}

/// What stands before the colon of a word like `again:`.
pub(super) fn label<'a>(item: &Item<'a>) -> Option<&'a str> {
    let name = item.word()?.strip_suffix(':')?;
    (!name.is_empty() && !name.starts_with('@') && !name.contains([':', '/'])).then_some(name)
}

/// Numbers the named marks of a tool.
///
/// A name keeps the number that it had in the tool's `earlier` version, since
/// other tools have been assembled with that number.
pub fn number_marks(tool: ToolId, body: &[Item<'_>], earlier: &Marks) -> Result<Marks, Diagnostic> {
    let fixed = |name: &str| match (name, tool == ToolId::GATE) {
        ("main", _) => Some(Mark::MAIN),
        ("error", false) => Some(Mark::ERROR),
        ("enter", true) => Some(Mark::ENTER),
        ("leave", true) => Some(Mark::LEAVE),
        _ => None,
    };
    let labels = || body.iter().filter_map(|item| Some((item, label(item)?)));
    let bare = body.iter().filter(|item| item.is("Mark")).zip(0..=i16::MAX);
    let numbered = labels().filter_map(|(_, name)| name.parse().ok());
    let taken: BTreeSet<i16> = numbered.chain(bare.map(|(_, number)| number)).into_tree();

    let mut unused = (Mark::LEAVE.0 + 1..=i16::MAX)
        .filter(|number| !taken.contains(number))
        .map(Mark)
        .filter(|&mark| earlier.name(mark).is_none());

    let mut marks = Marks::default();
    for (item, name) in labels().filter(|(_, name)| name.parse::<i16>().is_err()) {
        if super::words::is_numeral(name) {
            return Err(item.error("a mark is a name, or a number from 0 to 32767"));
        }
        if marks.named(name).is_some() {
            return Err(item.error(format!("this tool has a mark `{name}` already")));
        }
        let kept = earlier.named(name).filter(|mark| !taken.contains(&mark.0));
        let mark = fixed(name).or(kept).or_else(|| unused.next());
        let mark = mark.ok_or_else(|| item.error("this tool has too many marks"))?;
        marks.insert(mark, name.into());
    }
    Ok(marks)
}
