//! Words that take definitions out of the dictionary again.

use basement_vm::machine::{Cell, Fault, Op, Segment, to_usize};

use super::defining::{define, new_name};
use super::{Builtin, word, wordlists};
use crate::{Done, Extent, Forth, NameToken, Role};

const CANNOT_FORGET: i32 = -15;

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("marker", "( \"name\" -- )", "Define a word that forgets itself and all after it", marker),
    word("(marker)", "( widn ... wid1 n current files entries rows words here -- )", "Cut the dictionary back", return_to_marker),
    word("forget", "( \"name\" -- )", "Forget a word and all after it", forget),
];

fn marker(forth: &mut Forth) -> Done {
    let name = new_name(forth)?;
    let extent = forth.dictionary.extent();
    let files = forth.files.included.count();
    let mut state = wordlists::order_cells(forth);
    state.push(forth.dictionary.current.into());
    state.extend([files, extent.entries, extent.rows, extent.words].map(|size| size as Cell));
    state.push(forth.space.here);
    let restore = forth.system.instruction("(marker)")?;
    let ops = state.into_iter().map(Op::Val).chain([restore]);
    define(forth, name, Role::Colon, ops)
}

/// Runs inside the marker's code, which it removes with the rest. So it also does that
/// code's `EXIT`.
fn return_to_marker(forth: &mut Forth) -> Done {
    let here = forth.pop()?;
    let [files, entries, rows, words] = forth.take()?.map(to_usize);
    let extent = Extent {
        entries,
        rows,
        words,
    };
    cut_back(forth, extent, here)?;
    forth.files.included.truncate(files);
    wordlists::set_current(forth)?;
    wordlists::set_order(forth)?;
    forth.core.exit()?;
    Ok(())
}

fn forget(forth: &mut Forth) -> Done {
    let (name, _) = forth.expect_entry()?;
    let dictionary = &forth.dictionary;
    let Some(NameToken::Own(first)) = dictionary.find_token(&name.text) else {
        let cause = format!("`{}` is built in and cannot be forgotten", name.text);
        return Err(Fault::new(CANNOT_FORGET, cause).into());
    };
    // A synonym has no row of its own, and the word that it names may be one that stays.
    let (needed, whole) = (
        dictionary.user.index.rows_needed(first as usize),
        dictionary.extent(),
    );
    let gone = dictionary.user.entries()[first as usize..].iter();
    let own = gone.filter(|entry| entry.xt.segment == Segment::ROOT);
    let rows = own
        .map(|entry| entry.xt.row.index())
        .filter(|&row| row >= needed)
        .min();
    let rows = rows.map_or(whole.rows, |rows| rows.min(whole.rows));

    let defined = dictionary.user.code.lut[rows..]
        .iter()
        .filter(|row| row.is_defined());
    let headers = defined.map(|row| row.extent().start - 1);
    let roles = dictionary.user.roles.iter().skip(rows);
    let here = roles.filter_map(|role| role.data_field()).min();
    let extent = Extent {
        entries: first as usize,
        rows,
        words: headers.min().unwrap_or(whole.words),
    };
    cut_back(forth, extent, here.unwrap_or(forth.space.here))
}

fn cut_back(forth: &mut Forth, extent: Extent, here: Cell) -> Done {
    forth.refuse_in_rehearsal()?;
    if forth.definition.is_some() {
        let cause = "nothing can be forgotten inside a definition";
        return Err(Fault::new(Fault::COMPILER_NESTING, cause).into());
    }
    if forth.dictionary.user.index.rows_needed(extent.entries) > extent.rows {
        return Err(Fault::new(CANNOT_FORGET, "that would leave a name without its word").into());
    }
    forth.space.effort += forth.dictionary.extent().rows.saturating_sub(extent.rows);
    forth.space.allot(here.saturating_sub(forth.space.here))?;
    forth.dictionary.cut_back(extent);
    Ok(())
}
