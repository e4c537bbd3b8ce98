//! The prompt: its stack, its words and its memory. What it was doing is not kept.

use basement_forth::Forth;
use basement_vm::limits;
use basement_vm::machine::Core;
use basement_vm::source::Symbols;
use serde::{Deserialize, Serialize};

use super::builtins::Builtins;
use super::cells::Spelling;
use super::dictionary::Dictionary;
use super::flaw::{Checked, Within};
use super::space::Space;
use super::word_sets::{self, WordSets};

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
        let Forth {
            system,
            core,
            dictionary,
            space,
            floats,
            files,
            blocks,
            substitutions,
            platform,
            // The image has a field of its own for them.
            sources: _,
            // What is being read and compiled. It goes on in the session that loads the image.
            inputs: _,
            definition: _,
            typing: _,
            piped: _,
            polls_keys: _,
            reads_data: _,
            diverted: _,
            is_rehearsal: _,
            // These last no longer than one line.
            redefined: _,
            stack_before: _,
            floats_before: _,
            last_fault: _,
            printed: _,
        } = forth;
        let Core {
            data,
            // The word that is running is not kept, and the rest are caches.
            returns: _,
            ip: _,
            catcher: _,
            locals: _,
            fused: _,
            spare: _,
        } = core;
        let builtins = Builtins::of(system);
        let word_sets = WordSets {
            space,
            floats,
            files,
            blocks,
            substitutions,
            wordlists: &dictionary.own_wordlists,
        };
        let spelling = Spelling {
            symbols: Some(symbols),
            builtins: Some(&builtins),
        };
        Prompt {
            stack: spelling.cells(data.cells()),
            dictionary: Dictionary::save(dictionary, spelling),
            memory: Space::save(space, &builtins, spelling),
            word_sets: word_sets.save(&builtins, &**platform),
        }
    }

    /// Fills a fresh prompt.
    pub fn load(self, forth: &mut Forth) -> Checked {
        let Prompt {
            stack,
            dictionary,
            memory,
            word_sets,
        } = self;
        let system = forth.system.clone();
        let builtins = Builtins::of(&system);
        let spelling = Spelling {
            symbols: None,
            builtins: Some(&builtins),
        };
        let stack = spelling.read_cells(&stack, limits::STACK_CELLS)?;
        forth.core.data.set(&stack);
        let dictionary = dictionary.load(&mut forth.dictionary, spelling);
        dictionary.in_field("dictionary")?;
        let memory = memory.load(&mut forth.space, &builtins, spelling);
        memory.in_field("memory")?;
        word_sets::load(word_sets, forth).in_field("word_sets")
    }
}
