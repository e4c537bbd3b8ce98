//! What source cannot hold of the prompt's words and data.

use std::collections::BTreeSet;

use basement_forth::{Entry, Forth, Wordlist};

const NAMES_LISTED: usize = 8;

/// A sentence for each thing that may make an export behave otherwise.
pub fn of(forth: &Forth) -> Vec<String> {
    [wordlists(forth), heap(forth)]
        .into_iter()
        .flatten()
        .collect()
}

fn wordlists(forth: &Forth) -> Option<String> {
    let (dictionary, entries) = (&forth.dictionary, forth.dictionary.user.entries());
    let is_apart = |entry: &&Entry| entry.wordlist != Wordlist::FORTH;
    let mut lists: Vec<Wordlist> = entries
        .iter()
        .filter(is_apart)
        .map(|it| it.wordlist)
        .collect();
    lists.sort_by_key(|list| list.0);
    lists.dedup();
    lists.first()?;
    lists.push(Wordlist::FORTH);

    let is_in_two_lists = |entry: &&Entry| {
        let mut others = lists.iter().filter(|&&list| list != entry.wordlist);
        others.any(|&list| dictionary.find_in(&entry.name, list).is_some())
    };
    let clashing = entries.iter().filter(is_apart).filter(is_in_two_lists);
    let names: BTreeSet<String> = clashing.map(|entry| format!("`{}`", entry.name)).collect();
    let mut listed: Vec<String> = names.iter().take(NAMES_LISTED).cloned().collect();
    listed.extend((names.len() > NAMES_LISTED).then(|| "others".to_owned()));
    let flat = "the export has all words in one wordlist";
    Some(match listed.is_empty() {
        true => flat.to_owned(),
        false => format!(
            "{flat}, where only the newest {} can be found",
            listed.join(", ")
        ),
    })
}

fn heap(forth: &Forth) -> Option<String> {
    forth.space.heap.pieces().next()?;
    Some(
        "the export leaves out what `allocate` has given, so pointers to it lead nowhere"
            .to_owned(),
    )
}
