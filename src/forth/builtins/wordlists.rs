//! The search order, and name tokens.

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault};

use super::{Builtin, word};
use crate::{Dictionary, Done, Entry, Forth, NameToken, Wordlist};

const ORDER_OVERFLOW: i32 = -49;

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("forth-wordlist", "( -- wid )", "The wordlist of the built-in words", |forth| forth.push(Wordlist::FORTH.into())),
    word("(editor-wordlist)", "( -- wid )", "The wordlist for a block editor's words", |forth| forth.push(Wordlist::EDITOR.into())),
    word("wordlist", "( -- wid )", "Make an empty wordlist", |forth| forth.refuse_in_rehearsal().and_then(|()| new_wordlist(forth))),
    word("(name-wordlist)", "( wid -- )", "Have `order` show a wordlist by the newest word's name", name_wordlist),
    word("get-current", "( -- wid )", "The wordlist that new words go into", |forth| forth.push(forth.dictionary.current.into())),
    word("set-current", "( wid -- )", "Choose the wordlist that new words go into", set_current),
    word("get-order", "( -- widn ... wid1 n )", "The wordlists that are searched; wid1 comes first", get_order),
    word("set-order", "( widn ... wid1 n -- )", "Choose the wordlists to search; n = -1 is like `only`", set_order),
    word("order", "( -- )", "Print the search order, and where new words go", print_order),
    word("search-wordlist", "( addr u wid -- 0 | xt 1 | xt -1 )", "Look up a name in one wordlist; 1 means immediate", search),
    word("find-name", "( addr u -- nt | 0 )", "The name token of a word", find_name),
    word("name>string", "( nt -- addr u )", "A word's name, which lasts until the next is asked for", name_to_string),
    word("(entry)", "( nt -- xt immediate? compile-only? )", "What a name stands for", describe),
    word("(older)", "( nt | 0 wid -- nt' | 0 )", "The name before this one in a wordlist, or its newest", older),
];

fn wordlist(forth: &Forth, cell: Cell) -> Result<Wordlist, Fault> {
    let list = u32::try_from(cell).ok().map(Wordlist);
    let list = list.filter(|&list| forth.dictionary.wordlist_name(list).is_some());
    list.ok_or_else(|| Fault::argument(format!("{cell} is not a wordlist")))
}

fn pop_wordlist(forth: &mut Forth) -> Done<Wordlist> {
    let cell = forth.pop()?;
    Ok(wordlist(forth, cell)?)
}

fn new_wordlist(forth: &mut Forth) -> Done {
    let names = &mut forth.dictionary.own_wordlists;
    let Some(list) = Wordlist::own(names.len()) else {
        let cause = format!("there can be at most {} wordlists", limits::WORDLISTS);
        return Err(Fault::new(Fault::DICTIONARY_FULL, cause).into());
    };
    names.push("".into());
    forth.push(list.into())
}

fn name_wordlist(forth: &mut Forth) -> Done {
    let list = pop_wordlist(forth)?;
    let name = forth.dictionary.latest()?.name.clone();
    if let Some(own) = forth.dictionary.own_wordlists.get_mut(list.index()) {
        *own = name;
    }
    Ok(())
}

pub(super) fn set_current(forth: &mut Forth) -> Done {
    forth.dictionary.current = pop_wordlist(forth)?;
    Ok(())
}

/// The search order as `set-order` takes it.
pub(super) fn order_cells(forth: &Forth) -> Vec<Cell> {
    let order = &forth.dictionary.order;
    let lists = order.iter().map(|&list| list.into());
    lists.chain([order.len() as Cell]).collect()
}

fn get_order(forth: &mut Forth) -> Done {
    forth.give(order_cells(forth))
}

pub(super) fn set_order(forth: &mut Forth) -> Done {
    if forth.core.data.peek(0)? == -1 {
        forth.dictionary.order = Dictionary::FIRST_ORDER.to_vec();
        return forth.pop().map(drop);
    }
    let cells = forth.core.data.pop_counted()?.to_vec();
    if cells.len() > limits::SEARCH_ORDER {
        let most = limits::SEARCH_ORDER;
        let cause = format!("the search order holds at most {most} wordlists");
        return Err(Fault::new(ORDER_OVERFLOW, cause).into());
    }
    let lists = cells.into_iter().map(|cell| wordlist(forth, cell));
    forth.dictionary.order = lists.collect::<Result<_, _>>()?;
    Ok(())
}

fn print_order(forth: &mut Forth) -> Done {
    let dictionary = &forth.dictionary;
    let name = |&list: &Wordlist| match dictionary.wordlist_name(list) {
        Some(name) if !name.is_empty() => name.to_owned(),
        _ => format!("#{}", list.0),
    };
    let searched: Vec<String> = dictionary.order.iter().rev().map(name).collect();
    let (searched, current) = (searched.join(" "), name(&dictionary.current));
    forth.print(format!("{searched}  (new words go into {current}) "));
    Ok(())
}

fn search(forth: &mut Forth) -> Done {
    let (list, name) = (pop_wordlist(forth)?, forth.pop_string()?);
    match forth.dictionary.find_in(&name, list).cloned() {
        Some(entry) => forth.give_found(&entry),
        None => forth.push(0),
    }
}

fn find_name(forth: &mut Forth) -> Done {
    let name = forth.pop_string()?;
    let token = forth.dictionary.find_token(&name);
    forth.push(token.map_or(0, NameToken::to_cell))
}

fn name_token(forth: &Forth, cell: Cell) -> Result<(NameToken, &Entry), Fault> {
    let token = NameToken::from_cell(cell);
    let named = token.and_then(|token| Some((token, forth.dictionary.entry(token)?)));
    named.ok_or_else(|| Fault::argument(format!("{cell} is not a name token")))
}

fn pop_entry(forth: &mut Forth) -> Done<Entry> {
    let cell = forth.pop()?;
    Ok(name_token(forth, cell)?.1.clone())
}

fn name_to_string(forth: &mut Forth) -> Done {
    let entry = pop_entry(forth)?;
    forth.give_transient(entry.name.as_bytes())
}

fn describe(forth: &mut Forth) -> Done {
    let entry = pop_entry(forth)?;
    forth.push(entry.xt.to_cell())?;
    forth.push_flag(entry.immediate)?;
    forth.push_flag(entry.compile_only)
}

fn older(forth: &mut Forth) -> Done {
    let list = pop_wordlist(forth)?;
    let newer = match forth.pop()? {
        0 => None,
        cell => Some(name_token(forth, cell)?.0),
    };
    let older = forth.dictionary.older(newer, list);
    forth.push(older.map_or(0, NameToken::to_cell))
}
