//! A walk through the history.

use super::History;
use super::keymap::Direction;

/// The entries that a walk stops at.
#[derive(Debug)]
pub enum Filter {
    Any,
    BeginningWithDraft,
    Containing(String),
}

#[derive(Debug)]
pub struct Recall {
    /// What had been typed before the walk began.
    pub draft: String,
    /// How many entries are newer than the one shown. `None` while the draft is shown.
    pub age: Option<usize>,
    pub filter: Filter,
}

impl Recall {
    /// Goes to the next entry that fits, and returns what to show if that has changed.
    pub fn step(&mut self, history: &History, direction: Direction) -> Option<String> {
        let entries = history.entries().rev().enumerate();
        let mut matches = entries.filter(|(_, entry)| match &self.filter {
            Filter::Any => true,
            Filter::BeginningWithDraft => entry.starts_with(&self.draft),
            Filter::Containing(sought) => entry.contains(sought),
        });
        let found = match direction {
            Direction::Back => Some(matches.find(|&(age, _)| Some(age) > self.age)?),
            Direction::Forward => {
                let shown = self.age?;
                matches.take_while(|&(age, _)| age < shown).last()
            }
        };
        self.age = found.map(|(age, _)| age);
        Some(found.map_or(&*self.draft, |(_, entry)| entry).to_owned())
    }
}
