//! Making wordlists, and keeping the search order right for each definition.

use basement_forth::{Dictionary, Entry, Forth, Role, Wordlist};
use basement_vm::machine::{Cell, Op, Segment, Xt};
use basement_vm::source::Span;
use rustc_hash::FxHashMap;

use super::helpers::{Helper, Helpers};
use super::memory::Reference;
use super::outline::{Def, Outline, What};
use super::rehearsal::Setting;
use super::writer::Writer;
use super::written::Written;

/// The search order begins afresh once it has grown so long.
const LONGEST_ORDER: usize = 8;

/// The word that makes each of the programmer's wordlists, by the wordlist's number.
pub type Makers = FxHashMap<u32, Xt>;

/// Chooses the `vocabulary` or `wordlist constant` that makes each wordlist, and adds a helper
/// where there is none. They come in the order of their numbers, so that a number which a
/// variable holds stays right.
pub fn find_makers(forth: &Forth, outline: &mut Outline, helpers: &mut Helpers) -> Makers {
    let exists = |&number: &u32| forth.dictionary.wordlist_name(Wordlist(number)).is_some();
    let (mut next, mut wanted, mut last) = (Wordlist::EDITOR.0 + 1, Vec::new(), None);
    for (at, item) in outline.items.iter().enumerate() {
        let list = item.entry().map_or(0, |entry| entry.wordlist.0);
        let made = match &item.what {
            What::Word(def, _) => made_by(*def, forth, outline),
            _ => None,
        };
        let made = made.filter(|made| exists(made) && *made >= next && *made > list);
        for number in (next..made.unwrap_or(list.saturating_add(1))).take_while(exists) {
            wanted.push((Helper::Wordlist(number), last));
            next = number + 1;
        }
        if let Some(made) = made {
            (next, last) = (made + 1, Some(at));
        }
    }
    let rest = (next..).take_while(exists);
    wanted.extend(rest.map(|number| (Helper::Wordlist(number), last)));
    let first_helper = outline.dictionary.extent().rows;
    helpers.add(wanted, outline, |_| true);

    let mut makers = Makers::default();
    for at in 0..outline.items.len() {
        let What::Word(def, _) = outline.items[at].what else {
            continue;
        };
        let made = match outline.role(def) {
            Role::Constant(list) if def.row.index() >= first_helper => u32::try_from(list).ok(),
            _ => made_by(def, forth, outline),
        };
        if made == Some(Wordlist::EDITOR.0 + 1 + makers.len() as u32) {
            makers.extend(made.map(|made| (made, def.xt())));
            outline.items[at].is_root = true;
        }
    }
    makers
}

/// The number of the wordlist that a word was defined with.
fn made_by(def: Def, forth: &Forth, outline: &Outline) -> Option<u32> {
    let dictionary = &outline.dictionary;
    let written = || Written::at(def.span, Span::NOWHERE, &forth.sources);
    let number = match (outline.role(def), outline.ops(def)) {
        (Role::Constant(number), _) if written()?.follows("wordlist") => number,
        (Role::Colon, &[Op::Val(number), Op::CallGlobal(row), Op::Exit])
            if &*dictionary.name(Xt::global(row)) == "(context!)"
                && dictionary.code(def.xt()) == outline.ops(def) =>
        {
            number
        }
        _ => return None,
    };
    u32::try_from(number).ok()
}

fn extended(order: &[Wordlist], lists: &[Wordlist]) -> Vec<Wordlist> {
    let mut order = order.to_vec();
    for list in lists {
        if !order.contains(list) && order.len() < 2 * LONGEST_ORDER {
            order.push(*list);
        }
    }
    order
}

impl Writer<'_> {
    /// The wordlists of the words that some code refers to.
    pub fn lists_used_by(&self, def: Def) -> Vec<Wordlist> {
        let parts = self.outline.with_parts(def);
        let ops = parts.iter().flat_map(|&part| self.outline.ops(part));
        let rows = ops.filter_map(|op| match *op {
            Op::Call(row) | Op::Xt(row) => Some(row),
            Op::Val(cell) => match self.memory.reference(cell)? {
                Reference::Data(field) => Some(field.row),
                Reference::Token(xt) if xt.segment == Segment::ROOT => Some(xt.row),
                _ => None,
            },
            _ => None,
        });
        let lists = rows.filter_map(|row| self.wordlist_of(Xt::root(row)));
        extended(&Dictionary::FIRST_ORDER, &lists.collect::<Vec<_>>())
    }

    pub fn wordlist_of(&self, xt: Xt) -> Option<Wordlist> {
        let at = self.item_of.get(&xt.row);
        let at = at.filter(|_| xt.segment == Segment::ROOT && self.has_name(xt))?;
        Some(self.outline.items[*at].entry()?.wordlist)
    }

    /// The search order that has these wordlists, with as little change as may be.
    pub fn order_with(&self, lists: &[Wordlist]) -> Vec<Wordlist> {
        let is_usual = self.order.starts_with(&Dictionary::FIRST_ORDER);
        match is_usual && self.order.len() < LONGEST_ORDER {
            true => extended(&self.order, lists),
            false => extended(&Dictionary::FIRST_ORDER, lists),
        }
    }

    /// The ways in which a text may have been read, the likeliest first. The session does
    /// not record them.
    pub fn settings(&self, lists: &[Wordlist], text: &str, radixes: &[u32]) -> Vec<Setting> {
        let mut orders = vec![self.order_with(lists)];
        if !self.makers.is_empty() || self.has_editor_words {
            let user = &self.rehearsal.forth.dictionary.user;
            let places = text.split_whitespace().map(str::to_lowercase);
            let places = places.map(|word| user.index.named(&word));
            let newest = places.flat_map(|places| places.iter().rev().take(LONGEST_ORDER));
            let mentioned: Vec<Wordlist> = newest.map(|&at| user.entries[at].wordlist).collect();
            let needed = extended(&Dictionary::FIRST_ORDER, lists);
            let all = extended(&needed, &mentioned);
            let mut others = vec![needed, all.clone()];
            for &list in &all[1..] {
                others.push([&all[..], &[list]].concat());
            }
            for order in others {
                if !orders.contains(&order) {
                    orders.push(order);
                }
            }
        }
        let setting = |radix, order: &Vec<Wordlist>| Setting {
            order: order.clone(),
            radix,
        };
        let all = radixes
            .iter()
            .flat_map(|&radix| orders.iter().map(move |order| setting(radix, order)));
        all.collect()
    }

    /// Has new words go into an entry's wordlist. The search order begins afresh with that.
    pub fn define_in(&mut self, entry: &Entry) {
        if self.rehearsal.forth.dictionary.current != entry.wordlist {
            // The word that makes a wordlist may itself lie in another.
            let home = |list: &Wordlist| self.wordlist_of(*self.makers.get(&list.0)?);
            let lists = std::iter::successors(Some(entry.wordlist), home);
            let mut lists: Vec<Wordlist> = lists.take(LONGEST_ORDER / 2).collect();
            lists.reverse();
            self.switch(&extended(&Dictionary::FIRST_ORDER, &lists), entry.wordlist);
        }
    }

    pub fn search(&mut self, order: &[Wordlist]) {
        self.switch(order, self.rehearsal.forth.dictionary.current);
    }

    /// Writes a line that sets the search order and where new words go, if they differ.
    pub fn switch(&mut self, order: &[Wordlist], current: Wordlist) {
        let mut words = Vec::new();
        self.follow_order(self.order.clone());
        let was = std::mem::replace(&mut self.rehearsal.forth.dictionary.current, current);
        let is_on_top = order.last() == Some(&current);
        if current != was && !is_on_top {
            match self.makers.get(&current.0).copied() {
                _ if current == Wordlist::FORTH => {
                    words.push(self.builtins("forth-wordlist set-current"));
                }
                Some(maker) if self.is_constant(maker) => {
                    self.reach(maker, &mut words);
                    words.extend([self.name(maker), self.builtins("set-current")]);
                }
                _ => {
                    self.push_list(current, &mut words);
                    words.push(self.builtins("definitions"));
                }
            }
        }
        if order.first() == Some(&Wordlist::FORTH) && self.order.first() == order.first() {
            let shared =
                |own: &[Wordlist]| own.iter().zip(order).take_while(|(a, b)| a == b).count();
            while self.order.len() > shared(&self.order) {
                words.push(self.builtins("previous"));
                self.follow_order(self.order[..self.order.len() - 1].to_vec());
            }
            for &list in &order[self.order.len()..] {
                self.push_named_list(list, &mut words);
            }
        } else if order != self.order {
            words.extend(order.iter().map(|&list| self.number(list.into())));
            words.extend([self.number(order.len() as Cell), self.builtins("set-order")]);
            self.follow_order(order.to_vec());
        }
        if current != was && is_on_top {
            words.push(self.builtins("definitions"));
        }
        if !words.is_empty() {
            self.write(words.join(" "));
        }
    }

    fn follow_order(&mut self, order: Vec<Wordlist>) {
        self.rehearsal.set(&Setting {
            order: order.clone(),
            radix: 10,
        });
        self.order = order;
    }

    /// The constant for the wordlist that a value was defined with, if it still holds that.
    pub fn wordlist_in(&mut self, value: Def, cell: Cell) -> Option<String> {
        let maker = *self.makers.get(&u32::try_from(cell).ok()?)?;
        let written = Written::at(value.span, Span::NOWHERE, &self.session.sources)?;
        (written.follows("wordlist") && self.is_constant(maker) && self.has_name(maker))
            .then(|| self.name(maker))
    }

    fn is_constant(&self, xt: Xt) -> bool {
        matches!(self.outline.dictionary.role(xt), Role::Constant(_))
    }

    /// Searches the wordlist that a wordlist's maker lies in, unless that is searched already.
    fn reach(&mut self, maker: Xt, words: &mut Vec<String>) {
        let home = self.wordlist_of(maker);
        if let Some(home) = home.filter(|home| !self.order.contains(home)) {
            self.push_named_list(home, words);
        }
    }

    fn push_list(&mut self, list: Wordlist, words: &mut Vec<String>) {
        if let Some(&maker) = self.makers.get(&list.0) {
            self.reach(maker, words);
        }
        self.push_named_list(list, words);
    }

    fn push_named_list(&mut self, list: Wordlist, words: &mut Vec<String>) {
        words.extend(match self.makers.get(&list.0).copied() {
            Some(maker) if self.is_constant(maker) => [self.name(maker), self.builtins(">order")],
            Some(maker) => [self.builtins("also"), self.name(maker)],
            None if list == Wordlist::EDITOR => [self.builtins("also"), self.builtins("editor")],
            None => [self.builtins("also"), self.builtins("forth")],
        });
        self.follow_order([&self.order[..], &[list]].concat());
    }
}
