//! The programmer's words. Rows and offsets stay as they are, since markers and
//! execution tokens hold them.

use basement_forth::{self as forth, Layer, Wordlist};
use basement_vm::limits;
use basement_vm::machine::{Cell, Kind, LutRow, Ref, Segment, Xt};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::code::{Extent, Lines};
use super::flaw::{Checked, Within, require};
use super::span::At;
use super::values::is_default;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dictionary {
    /// The search order. The last wordlist is searched first.
    order: Vec<u32>,
    current: u32,
    /// Oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    names: Vec<Entry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    words: Vec<Word>,
    #[serde(default, skip_serializing_if = "is_default")]
    code: Lines,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: String,
    word: Target,
    /// `None` stands for the Forth wordlist.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wordlist: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    immediate: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    compile_only: bool,
    /// Whether the name is case-sensitive.
    #[serde(default, skip_serializing_if = "is_default")]
    exact: bool,
}

#[derive(Debug, Serialize, Deserialize)]
enum Target {
    Row(u32),
    BuiltIn(String),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Word {
    row: u32,
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    role: Role,
    body: Extent,
    #[serde(default, skip_serializing_if = "is_default")]
    at: At,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
enum Role {
    #[default]
    Colon,
    Inline,
    Constant(String),
    Created(Cell),
    Value(Cell),
    Deferred(Cell),
}

impl Dictionary {
    pub fn save(dictionary: &forth::Dictionary, spelling: Spelling<'_>) -> Dictionary {
        let forth::Dictionary {
            user,
            order,
            current,
            // The system's layer is built in, and the wordlists are saved with the word sets.
            system: _,
            own_wordlists: _,
        } = dictionary;
        let Layer {
            code,
            entries,
            // The roles are read through `role`, and the index is rebuilt from the entries.
            roles: _,
            index: _,
        } = user;
        let words = code.rows().map(|(row, entry)| Word {
            row: row.0,
            name: entry.name.to_string(),
            role: Role::save(dictionary.role(Xt::root(row)), spelling),
            body: Extent(entry.offset, entry.words),
            at: entry.span.into(),
        });
        Dictionary {
            order: order.iter().map(|list| list.0).collect(),
            current: current.0,
            names: entries.iter().map(|it| Entry::save(it, spelling)).collect(),
            words: words.collect(),
            code: Lines::save(&code.body, spelling),
        }
    }

    pub fn load(self, dictionary: &mut forth::Dictionary, spelling: Spelling<'_>) -> Checked {
        dictionary.order = self.order.into_iter().map(Wordlist).collect();
        dictionary.current = Wordlist(self.current);
        let user = &mut dictionary.user;
        let body = self.code.load(spelling, limits::CODE_WORDS);
        user.code.body.append(&body.in_field("code")?);
        for word in &self.words {
            let loaded = word.load(user, spelling);
            loaded.in_entry("word", "row", word.row).in_field("words")?;
        }
        for entry in &self.names {
            let loaded = entry
                .load(user, spelling)
                .in_entry("the name", "name", &entry.name);
            user.add(loaded.in_field("names")?);
        }
        Ok(())
    }
}

impl Entry {
    fn save(entry: &forth::Entry, spelling: Spelling<'_>) -> Entry {
        let &forth::Entry {
            ref name,
            xt,
            wordlist,
            immediate,
            compile_only,
            exact,
        } = entry;
        Entry {
            name: name.to_string(),
            word: match xt.segment == Segment::GLOBAL {
                true => Target::BuiltIn(spelling.cell(xt.to_cell())),
                false => Target::Row(xt.row.0),
            },
            wordlist: (wordlist != Wordlist::FORTH).then_some(wordlist.0),
            immediate,
            compile_only,
            exact,
        }
    }

    fn load(&self, user: &Layer, spelling: Spelling<'_>) -> Checked<forth::Entry> {
        let xt = match &self.word {
            Target::Row(row) => {
                require!(
                    user.code.row(Ref(*row)).is_ok(),
                    "there is no word in row {row}"
                );
                Xt::root(Ref(*row))
            }
            Target::BuiltIn(name) => {
                let xt = Xt::from_cell(spelling.read_cell(name)?).filter(|_| name.starts_with('`'));
                xt.ok_or_else(|| format!("`{name}` does not name a built-in word"))?
            }
        };
        Ok(forth::Entry {
            name: self.name.as_str().into(),
            xt,
            wordlist: self.wordlist.map_or(Wordlist::FORTH, Wordlist),
            immediate: self.immediate,
            compile_only: self.compile_only,
            exact: self.exact,
        })
    }
}

impl Word {
    fn load(&self, user: &mut Layer, spelling: Spelling<'_>) -> Checked {
        let next = Ref::at(user.code.lut.len()).0;
        require!(self.row == next, "row {next} has to come here");
        user.roles.push(self.role.load(spelling)?);
        let row = LutRow::new(self.name.as_str().into(), Kind::Function, self.at.into());
        self.body.enter(row, &mut user.code)
    }
}

impl Role {
    fn save(role: forth::Role, spelling: Spelling<'_>) -> Role {
        match role {
            forth::Role::Colon => Role::Colon,
            forth::Role::Inline => Role::Inline,
            forth::Role::Constant(value) => Role::Constant(spelling.cell(value)),
            forth::Role::Created(address) => Role::Created(address),
            forth::Role::Value(address) => Role::Value(address),
            forth::Role::Deferred(address) => Role::Deferred(address),
        }
    }

    fn load(&self, spelling: Spelling<'_>) -> Checked<forth::Role> {
        Ok(match *self {
            Role::Colon => forth::Role::Colon,
            Role::Inline => forth::Role::Inline,
            Role::Constant(ref value) => forth::Role::Constant(spelling.read_cell(value)?),
            Role::Created(address) => forth::Role::Created(address),
            Role::Value(address) => forth::Role::Value(address),
            Role::Deferred(address) => forth::Role::Deferred(address),
        })
    }
}
