//! What all agents share: classes, the global dictionary and the names of things.

use std::collections::BTreeMap;

use basement_vm::IntoTree;
use basement_vm::machine::{self, Ref};
use basement_vm::source::{Name, Symbols};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::code::Code;
use super::flaw::{Checked, Within, require};
use super::frame::{Constant, FrameNumber, Frames};
use super::values::is_default;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Library {
    /// The newest frame of each class, in the order of definition.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    classes: Vec<(String, FrameNumber)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    symbols: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    constants: Vec<Constant>,
    /// The row of the global dictionary for each word exported with `::`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    exports: BTreeMap<String, u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    loans: Vec<Loan>,
    #[serde(skip_serializing_if = "is_default")]
    global: Code,
}

/// A word of the prompt that has a copy in the global dictionary.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Loan {
    name: String,
    /// The word's row at the prompt, unless it is built in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    original: Option<u32>,
    copy: u32,
}

impl Library {
    pub fn save(library: &machine::Library, frames: &Frames, spelling: Spelling<'_>) -> Library {
        let machine::Library {
            classes,
            global,
            exports,
            copies,
            constants,
            symbols: Symbols { names },
            // Each notation saves its data in its own section.
            notation_data: _,
            // Only history needs the count of changes.
            revision: _,
        } = library;
        let (classes, exports) = (classes.iter(), exports.iter());
        let loans = copies.iter().map(|((name, original), copy)| Loan {
            name: name.to_string(),
            original: original.map(|row| row.0),
            copy: copy.0,
        });
        let mut symbols: Vec<String> = names.values().map(Name::to_string).collect();
        symbols.sort();
        Library {
            classes: classes
                .map(|frame| (frame.class().to_string(), frames.number(frame)))
                .collect(),
            symbols,
            constants: Constant::save_all(&Vec::from_iter(constants.iter().cloned()), spelling),
            exports: exports
                .map(|(name, row)| (name.to_string(), row.0))
                .into_tree(),
            loans: loans.collect(),
            global: Code::save(global, spelling),
        }
    }

    pub fn load(self, frames: &Frames) -> Checked<machine::Library> {
        let Library {
            classes,
            symbols,
            constants,
            exports,
            loans,
            global,
        } = self;
        let mut library = machine::Library::default();
        for (name, number) in &classes {
            let mut install = || -> Checked {
                let frame = frames.get(*number)?;
                let class = frame.class();
                require!(**class == **name, "its frame is one of `{class}`");
                library.classes.add(frame);
                Ok(())
            };
            install().in_string(name).in_field("classes")?;
        }
        for name in &symbols {
            let declared = library.symbols.declare(name);
            declared.in_string(name).in_field("symbols")?;
        }
        for constant in Constant::load_all(&constants)? {
            library.constants.add(constant);
        }
        library.global = global.load().in_field("global")?;
        for (name, row) in exports {
            let known = library.global.row(Ref(row));
            known.in_string(&name).in_field("exports")?;
            library.exports.insert(name.into(), Ref(row));
        }
        for loan in loans {
            let known = library.global.row(Ref(loan.copy));
            known.in_string(&loan.name).in_field("loans")?;
            let original = (loan.name.into(), loan.original.map(Ref));
            library.copies.insert(original, Ref(loan.copy));
        }
        Ok(library)
    }
}
