//! What the names in a tool box stand for, and how marks get their numbers.

use std::collections::{BTreeMap, BTreeSet};

use basement_vm::source::{Diagnostic, Name};

use super::Item;
use crate::vmcode::{Mark, ToolId, Value};

pub type Marks = BTreeMap<Mark, Name>;

/// What a name in vmcode pushes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    Stack(i16),
    Semaphore(i16),
    Constant(Value),
}

impl Meaning {
    pub fn value(&self) -> Value {
        match self {
            Meaning::Stack(number) | Meaning::Semaphore(number) => Value::short(*number),
            Meaning::Constant(value) => value.clone(),
        }
    }
}

/// All that the assembler needs to know of a tool box.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub names: BTreeMap<Name, Meaning>,
    pub tools: BTreeMap<ToolId, (Name, Marks)>,
}

impl Outline {
    /// A tool by number, which need not exist yet, or else by name.
    pub fn tool(&self, word: &str) -> Option<ToolId> {
        match word.parse() {
            Ok(number) => ToolId::new(number),
            Err(_) => {
                let mut tools = self.tools.iter();
                tools.find_map(|(&id, (name, _))| (**name == *word).then_some(id))
            }
        }
    }

    pub fn tool_names(&self) -> impl Iterator<Item = &str> {
        self.tools.values().map(|(name, _)| &**name)
    }
}

/// A mark by number or by name.
pub(super) fn find_mark(marks: &Marks, word: &str) -> Option<Mark> {
    let named = |(&mark, name): (&Mark, &Name)| (**name == *word).then_some(mark);
    let numbered = word.parse().ok().map(Mark);
    numbered.or_else(|| marks.iter().find_map(named))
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
    let taken: BTreeSet<i16> = numbered.chain(bare.map(|(_, number)| number)).collect();
    let kept: BTreeMap<&str, Mark> = earlier
        .iter()
        .map(|(&mark, name)| (&**name, mark))
        .collect();
    let mut unused = (Mark::LEAVE.0 + 1..=i16::MAX)
        .filter(|number| !taken.contains(number))
        .map(Mark)
        .filter(|mark| !earlier.contains_key(mark));

    let (mut marks, mut seen) = (Marks::new(), BTreeSet::new());
    for (item, name) in labels().filter(|(_, name)| name.parse::<i16>().is_err()) {
        if super::words::is_numeral(name) {
            return Err(item.error("a mark is a name, or a number from 0 to 32767"));
        }
        if !seen.insert(name) {
            return Err(item.error(format!("this tool has a mark `{name}` already")));
        }
        let kept = kept.get(name).filter(|mark| !taken.contains(&mark.0));
        let mark = fixed(name).or(kept.copied()).or_else(|| unused.next());
        let mark = mark.ok_or_else(|| item.error("this tool has too many marks"))?;
        marks.insert(mark, name.into());
    }
    Ok(marks)
}
