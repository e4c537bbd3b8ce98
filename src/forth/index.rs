//! What is derived from a layer of the dictionary, so that no word has to scan it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use basement_vm::machine::{Code, Ref, Segment};
use basement_vm::source::Name;

use super::{Entry, Wordlist};

/// Places among a layer's entries, oldest first.
type Places = SmallVec<[u32; 4]>;

#[derive(Clone, Debug, Default)]
pub struct Index {
    wordlists: FxHashMap<Wordlist, Names>,
    /// The entries of all wordlists by their name in lower case, oldest first.
    by_name: FxHashMap<String, SmallVec<[usize; 2]>>,
    /// For each entry, how many of the programmer's rows it and those before it need.
    rows_needed: Vec<usize>,
    /// The same for each of the first rows, and the code words that they need.
    words_needed: Vec<usize>,
}

/// The entries of one wordlist.
#[derive(Clone, Debug, Default)]
struct Names {
    all: Vec<u32>,
    /// Those that match in any case, by their name in lower case.
    loose: FxHashMap<String, Places>,
    /// Those that are case-sensitive, and any later ones with the same spelling.
    exact: FxHashMap<Name, Places>,
}

impl Index {
    /// Takes in the layer's next entry.
    pub(super) fn push(&mut self, entry: &Entry) {
        let place = self.rows_needed.len();
        let own = match entry.xt.segment {
            Segment::ROOT => entry.xt.row.index() + 1,
            _ => 0,
        };
        self.rows_needed.push(own.max(self.rows_needed(place)));
        self.by_name
            .entry(entry.name.to_lowercase())
            .or_default()
            .push(place);

        let (names, place) = (
            self.wordlists.entry(entry.wordlist).or_default(),
            place as u32,
        );
        names.all.push(place);
        if entry.exact || names.exact.contains_key(&entry.name) {
            names
                .exact
                .entry(entry.name.clone())
                .or_default()
                .push(place);
        }
        if !entry.exact {
            names
                .loose
                .entry(entry.name.to_lowercase())
                .or_default()
                .push(place);
        }
    }

    /// Lets go of the layer's newest entry.
    pub(super) fn pop(&mut self, entry: &Entry) {
        self.rows_needed.pop();
        self.by_name
            .get_mut(&entry.name.to_lowercase())
            .and_then(SmallVec::pop);
        let names = self.wordlists.entry(entry.wordlist).or_default();
        names.all.pop();
        if let Some(places) = names.exact.get_mut(&entry.name) {
            places.pop();
            if places.is_empty() {
                names.exact.remove(&entry.name);
            }
        }
        if !entry.exact {
            names
                .loose
                .get_mut(&entry.name.to_lowercase())
                .and_then(Places::pop);
        }
    }

    /// The places of the entries that have this name in lower case, in any wordlist, oldest first.
    pub fn named(&self, lower: &str) -> &[usize] {
        self.by_name.get(lower).map_or(&[], |places| places)
    }

    /// The entry that a name finds. A later `sensor` does not hide a class's `SENSOR`.
    pub(super) fn find(&self, name: &str, lower: &str, list: Wordlist) -> Option<usize> {
        let names = self.wordlists.get(&list)?;
        let places = names.exact.get(name).or_else(|| names.loose.get(lower))?;
        Some(*places.last()? as usize)
    }

    /// The newest entry of a wordlist before a place.
    pub(super) fn before(&self, place: usize, list: Wordlist) -> Option<usize> {
        let all = &self.wordlists.get(&list)?.all;
        let older = all.partition_point(|&other| (other as usize) < place);
        Some(*all[..older].last()? as usize)
    }

    /// How many of the programmer's rows have to stay if so many entries do.
    pub(super) fn rows_needed(&self, entries: usize) -> usize {
        let kept = &self.rows_needed[..entries.min(self.rows_needed.len())];
        kept.last().copied().unwrap_or(0)
    }

    /// Notes that a row has been given new code.
    pub(super) fn replace(&mut self, row: Ref) {
        self.words_needed.truncate(row.index());
    }

    /// Prepares for a cut of the code, and says how many of the first rows it leaves as they are.
    pub(super) fn cut(&mut self, code: &Code, rows: usize, words: usize) -> usize {
        let needed = &mut self.words_needed;
        for row in code.lut.iter().skip(needed.len()) {
            needed.push(row.extent().end.max(needed.last().copied().unwrap_or(0)));
        }
        needed.truncate(needed.partition_point(|&end| end <= words).min(rows));
        needed.len()
    }
}
