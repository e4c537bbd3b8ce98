//! The prompt: its stack, its words and its memory. What it was doing is not kept.

use basement_forth::Forth;
use basement_vm::limits;
use basement_vm::source::Symbols;
use serde::{Deserialize, Serialize};

use super::builtins::Builtins;
use super::cells::Spelling;
use super::dictionary::Dictionary;
use super::flaw::{Checked, Within};
use super::space::Space;
use super::word_sets;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prompt {
    stack: String,
    dictionary: Dictionary,
    memory: Space,
    #[serde(default)]
    word_sets: word_sets::Section,
}

impl Prompt {
    pub fn save(forth: &Forth, symbols: &Symbols) -> Prompt {
        let builtins = Builtins::of(&forth.system);
        let spelling = Spelling {
            symbols: Some(symbols),
            builtins: Some(&builtins),
        };
        Prompt {
            stack: spelling.cells(forth.core.data.cells()),
            dictionary: Dictionary::save(&forth.dictionary, spelling),
            memory: Space::save(&forth.space, &builtins, spelling),
            word_sets: word_sets::save(forth),
        }
    }

    /// Fills a fresh prompt.
    pub fn load(self, forth: &mut Forth) -> Checked {
        let system = forth.system.clone();
        let builtins = Builtins::of(&system);
        let spelling = Spelling {
            symbols: None,
            builtins: Some(&builtins),
        };
        let stack = spelling.read_cells(&self.stack, limits::STACK_CELLS)?;
        forth.core.data.set(&stack);
        let dictionary = self.dictionary.load(&mut forth.dictionary, spelling);
        dictionary.in_field("dictionary")?;
        let memory = self.memory.load(&mut forth.space, &builtins, spelling);
        memory.in_field("memory")?;
        word_sets::load(self.word_sets, forth).in_field("word_sets")
    }
}
