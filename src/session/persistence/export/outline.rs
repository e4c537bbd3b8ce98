//! Which definitions an export needs, and in what order.
//!
//! A definition is taken to use whatever its words named when it was written. That
//! also finds what it used only while it was being compiled.

use rustc_hash::FxHashMap;

/// A piece of source that defines some names.
#[derive(Debug, Default)]
pub struct Item {
    /// In lower case, unless only their exact spelling finds them.
    pub names: Vec<String>,
    pub text: String,
    /// The words in it that may name earlier definitions.
    pub mentions: Vec<String>,
    /// If it revises an earlier definition for its callers too, its text in that place.
    pub in_place: Option<String>,
}

impl Item {
    /// Source that mentions all its words but the names that it defines.
    pub fn new(names: Vec<String>, text: String) -> Item {
        let is_own = |word: &str| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        let words = text.split_whitespace().filter(|word| !is_own(word));
        Item {
            mentions: words.map(str::to_owned).collect(),
            names,
            text,
            in_place: None,
        }
    }
}

#[derive(Debug, Default)]
pub struct Outline {
    parts: Vec<Part>,
    /// The part that each name finds now.
    latest: FxHashMap<String, usize>,
}

#[derive(Debug)]
struct Part {
    text: String,
    /// The earlier parts that it needs.
    uses: Vec<usize>,
    /// Whether it is kept for its effect, even if nothing uses a name of it.
    is_statement: bool,
}

impl Outline {
    pub fn add(&mut self, item: Item) {
        let found = |word: &String| {
            [word.clone(), word.to_lowercase()].map(|key| self.latest.get(&key).copied())
        };
        let mut uses: Vec<usize> = item.mentions.iter().flat_map(found).flatten().collect();
        let original = item.names.first().and_then(|name| self.latest.get(name));
        let place = match item.in_place.zip(original.copied()) {
            Some((text, original)) if uses.iter().all(|&used| used < original) => {
                self.parts[original] = Part {
                    text,
                    uses,
                    is_statement: false,
                };
                original
            }
            revision => {
                uses.extend(revision.as_ref().map(|&(_, original)| original));
                self.parts.push(Part {
                    text: item.text,
                    uses,
                    is_statement: item.names.is_empty() || revision.is_some(),
                });
                self.parts.len() - 1
            }
        };
        for name in item.names {
            self.latest.insert(name, place);
        }
    }

    /// One-line definitions stand together, and longer ones apart.
    pub fn into_source(self) -> String {
        let mut needed: Vec<bool> = self.parts.iter().map(|part| part.is_statement).collect();
        for &visible in self.latest.values() {
            needed[visible] = true;
        }
        for (index, part) in self.parts.iter().enumerate().rev() {
            if needed[index] {
                part.uses.iter().for_each(|&used| needed[used] = true);
            }
        }
        let (mut source, mut was_long) = (String::new(), false);
        for (part, _) in self.parts.iter().zip(needed).filter(|&(_, needed)| needed) {
            let is_long = part.text.contains('\n');
            if !source.is_empty() && (is_long || was_long) {
                source.push('\n');
            }
            source += &part.text;
            source.push('\n');
            was_long = is_long;
        }
        source
    }
}
