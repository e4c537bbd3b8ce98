//! All the text that the session has read, for `see`, `export` and messages.

use std::path::PathBuf;

use basement_forth::Forth;
use basement_vm::source::{self, Sources};
use serde::{Deserialize, Serialize};

use super::flaw::{Checked, Within};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    number: u32,
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    /// The text, split at its newlines.
    lines: Vec<String>,
}

/// Every source but the first, which is the prelude.
pub fn save(Sources { all }: &Sources) -> Vec<Source> {
    let numbered = all.iter().zip(1..);
    let own = numbered.filter(|&(_, number)| number != Forth::PRELUDE.0);
    own.map(
        |(
            source::Source {
                name,
                text,
                path,
                lines: _,
            },
            number,
        )| Source {
            number,
            name: name.to_string(),
            path: path.as_ref().map(|path| path.display().to_string()),
            lines: text.split('\n').map(str::to_owned).collect(),
        },
    )
    .collect()
}

pub fn load(saved: Vec<Source>, sources: &mut Sources) -> Checked {
    sources.all.truncate(Forth::PRELUDE.0 as usize);
    for source in saved {
        let id = sources.add(source::Source {
            path: source.path.map(PathBuf::from),
            name: source.name.into(),
            text: source.lines.join("\n").into(),
            lines: Default::default(),
        });
        if id.0 != source.number {
            let cause = format!("source {} has to come here", id.0);
            return Err(cause).in_entry("source", "number", source.number);
        }
    }
    Ok(())
}
