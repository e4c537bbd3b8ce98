//! Names that the export adds, for what has none or has lost it to a newer word.
//!
//! A helper is an ordinary item of the outline. So it is written like the programmer's own
//! words, and a session that has loaded the export needs no further helpers.

use basement_forth::{Entry, Forth, Role, Space, Wordlist};
use basement_vm::machine::{Body, Cell, Op, Segment, Xt};
use basement_vm::source::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::Memory;
use super::outline::{Def, Item, Outline, What};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// A synonym for a word that is hidden.
    Name(Xt),
    /// A constant for a word that has no name.
    Token(Xt),
    /// A constant for the block at this address.
    Block(Cell),
    /// A constant for a wordlist, by its number.
    Wordlist(u32),
    /// A word for the data that lies before the first word's.
    Data,
}

#[derive(Debug, Default)]
pub struct Helpers {
    given: FxHashSet<Helper>,
    /// How many names have each stem.
    counts: FxHashMap<Name, usize>,
}

impl Helpers {
    pub fn has(&self, helper: Helper) -> bool {
        self.given.contains(&helper)
    }

    /// Adds helpers, each after the item with the given index, or else at the top.
    pub fn add(
        &mut self,
        wanted: Vec<(Helper, Option<usize>)>,
        outline: &mut Outline,
        is_root: impl Fn(Helper) -> bool,
    ) {
        let mut places: FxHashMap<Option<usize>, Vec<Item>> = FxHashMap::default();
        for (helper, after) in wanted {
            if self.given.insert(helper)
                && let Some(what) = self.make(helper, outline)
            {
                let (item, here) = (
                    Item {
                        what,
                        span: Span::NOWHERE,
                        is_root: is_root(helper),
                        era: after.map_or(0, |at| outline.items[at].era),
                    },
                    places.entry(after).or_default(),
                );
                // A nameless word has to be followed at once by what takes its token.
                let is_urgent = matches!(helper, Helper::Token(_));
                here.insert(if is_urgent { 0 } else { here.len() }, item);
            }
        }
        let mut items = places.remove(&None).unwrap_or_default();
        for (at, item) in std::mem::take(&mut outline.items).into_iter().enumerate() {
            items.push(item);
            items.extend(places.remove(&Some(at)).unwrap_or_default());
        }
        outline.items = items;
    }

    /// Gives a name to the data that no word owns.
    pub fn name_leading_data(&mut self, forth: &Forth, outline: &mut Outline) {
        let defs = outline.items.iter().filter_map(Item::def);
        let first = defs.filter_map(|def| outline.role(def).data_field()).next();
        if first.unwrap_or(forth.space.here) > Space::USER_DATA {
            self.add(vec![(Helper::Data, None)], outline, |_| true);
        }
    }

    /// Gives a name to each string, and to each piece of the heap that no constant points to.
    pub fn name_blocks(&mut self, memory: &Memory<'_>, outline: &mut Outline) {
        let roots = outline.items.iter().filter(|item| item.is_root);
        let constants = roots.filter_map(|item| match outline.role(item.def()?) {
            Role::Constant(value) => Some(value),
            _ => None,
        });
        let held: FxHashSet<Cell> = constants.collect();
        let blocks = memory.blocks.iter();
        let nameless = blocks.filter(|(start, block)| block.is_string || !held.contains(start));
        let wanted = nameless.map(|(&start, _)| (Helper::Block(start), None));
        self.add(
            wanted.collect(),
            outline,
            |helper| matches!(helper, Helper::Block(start) if !memory.blocks[&start].is_string),
        );
    }

    fn make(&mut self, helper: Helper, outline: &mut Outline) -> Option<What> {
        let dictionary = &mut outline.dictionary;
        let (stem, role) = match helper {
            Helper::Name(xt) => (dictionary.name(xt), None),
            Helper::Token(xt) => ("noname".into(), Some(Role::Constant(xt.to_cell()))),
            Helper::Block(start) => ("block".into(), Some(Role::Constant(start))),
            Helper::Wordlist(list) => ("wordlist".into(), Some(Role::Constant(list.into()))),
            Helper::Data => ("data".into(), Some(Role::Created(Space::USER_DATA))),
        };
        let stem: Name = match stem.len() < 64 && !stem.contains(' ') {
            true => stem,
            false => "word".into(),
        };
        let count = self.counts.entry(stem.clone()).or_default();
        let name: Name = loop {
            *count += 1;
            let name = format!("({stem}-{count})");
            if dictionary.user.index.named(&name.to_lowercase()).is_empty() {
                break name.into();
            }
        };
        dictionary.current = Wordlist::FORTH;
        let ops = match (helper, role) {
            (Helper::Name(xt), _) => {
                let layer = dictionary.layer(xt.segment);
                let places = layer.index.named(&dictionary.name(xt).to_lowercase());
                let mut entries = places.iter().map(|&at| &layer.entries[at]);
                let original = entries.find(|it| it.xt == xt && xt.segment == Segment::GLOBAL);
                let flags = original.map_or((false, false), |it| (it.immediate, it.compile_only));
                let entry = dictionary.reveal(name, xt);
                (entry.immediate, entry.compile_only) = flags;
                return Some(What::Alias(entry.clone()));
            }
            (_, Some(Role::Constant(value))) => vec![Op::Val(value), Op::Exit],
            _ => vec![Op::Val(Space::USER_DATA), Op::Exit, Op::Exit],
        };
        let mut body = Body::default();
        body.extend(ops, Span::NOWHERE);
        let entry: Entry = (dictionary.add(name, role?, &body, Span::NOWHERE).ok()?).clone();
        let extent = dictionary.user.code.row(entry.xt.row).ok()?.extent();
        let def = Def {
            row: entry.xt.row,
            start: extent.start,
            end: extent.end,
            span: Span::NOWHERE,
        };
        Some(What::Word(def, entry))
    }
}
