//! Copying the prompt's words for agents to call, and agents' exported words to the prompt.
//!
//! Agents cannot reach the prompt's dictionary. So a word and all that it calls are copied
//! into the global dictionary. That is refused if one of them needs the prompt's memory, or
//! a word that only the prompt has.

use std::collections::BTreeMap;

use basement_vm::machine::{Code, Fault, Library, LutRow, Op, Overlay, Ref, Segment, Xt, group};
use rustc_hash::FxHashSet;

use crate::{Dictionary, Forth, Role};

/// Copies a word, or brings its copy up to date, and returns its global row.
pub fn copy_for_agents(word: Xt, forth: &Forth, library: &mut Overlay<'_>) -> Result<Ref, Fault> {
    copy_unless_seen(word, forth, library, &mut FxHashSet::default())
}

/// Like [`copy_for_agents`], but passes over the rows in `seen`, and adds the others to it.
pub(super) fn copy_unless_seen(
    word: Xt,
    forth: &Forth,
    library: &mut Overlay<'_>,
    seen: &mut FxHashSet<Ref>,
) -> Result<Ref, Fault> {
    let dictionary = &forth.dictionary;
    let row_for = |xt: Xt, library: &mut Overlay<'_>| {
        let own_row = (xt.segment == Segment::ROOT).then_some(xt.row);
        library.row_for_copy(own_row, dictionary.name(xt))
    };
    let refusal = |needs: &str, culprit: &str| {
        let name = dictionary.name(word);
        Fault::unsupported(match *name == *culprit {
            true => format!("an agent cannot use `{name}`, which {needs}"),
            false => format!("an agent cannot use `{name}`: it uses `{culprit}`, which {needs}"),
        })
    };

    let mut to_copy = vec![word];
    while let Some(xt) = to_copy.pop() {
        let row = row_for(xt, library);
        if !seen.insert(row) {
            continue;
        }
        if dictionary.role(xt).data_field().is_some() {
            return Err(refusal("lies in the prompt's memory", &dictionary.name(xt)));
        }
        let code = &dictionary.layer(xt.segment).code;
        let original = code.row(xt.row)?;
        original.entry()?;
        let mut body = code.body.slice(original.extent());
        for op in &mut body.ops {
            if let Op::Sys(number) = *op {
                let culprit = forth.system.builtin_name(number).unwrap_or_default();
                return Err(refusal("only the prompt has", culprit));
            }
            if let Some((callee, forms)) = named_word(*op, xt.segment) {
                *op = (forms.global)(row_for(callee, library));
                to_copy.push(callee);
            }
        }
        library.renew(row, &body, original.span)?;
    }
    Ok(row_for(word, library))
}

/// Copies a word of the global dictionary, and all that it calls, to the prompt.
pub fn import(word: Ref, library: &Library, forth: &mut Forth) -> Result<(), Fault> {
    let (global, dictionary) = (&library.global, &mut forth.dictionary);
    let first = dictionary.declare(global.name(word), Role::Colon);
    let mut copies = BTreeMap::from([(word, first)]);
    let mut to_copy = vec![(word, first)];
    while let Some((row, copy)) = to_copy.pop() {
        let original = global.row(row)?;
        let mut body = global.body.slice(original.extent());
        for op in &mut body.ops {
            let Some((Xt { row: callee, .. }, forms)) = named_word(*op, Segment::GLOBAL) else {
                continue;
            };
            *op = (forms.own)(*copies.entry(callee).or_insert_with(|| {
                let copy = dictionary.declare(global.name(callee), Role::Colon);
                to_copy.push((callee, copy));
                copy
            }));
        }
        dictionary.user.code.define(copy, &body, original.span)?;
    }
    dictionary.reveal(global.name(word), Xt::root(first));
    Ok(())
}

/// Whether a word that [`import`] has made would be made from the same definitions now.
pub fn is_current_import(copy: Ref, word: Ref, library: &Library, dictionary: &Dictionary) -> bool {
    let (own, global) = (&dictionary.user.code, &library.global);
    let callees = |code: &Code, row: &LutRow| -> Vec<Ref> {
        let ops = code.body.ops[row.extent()].iter();
        ops.filter_map(|&op| Some(named_word(op, Segment::GLOBAL)?.0.row))
            .collect()
    };
    let (mut to_check, mut seen) = (vec![(copy, word)], FxHashSet::default());
    while let Some((copy, word)) = to_check.pop() {
        match (own.row(copy), global.row(word)) {
            _ if !seen.insert(copy) => {}
            (Ok(copy), Ok(word)) if copy.span == word.span => {
                to_check.extend(callees(own, copy).into_iter().zip(callees(global, word)));
            }
            _ => return false,
        }
    }
    true
}

/// An instruction that names a word, as it is written for each of the two LUTs.
struct Forms {
    own: fn(Ref) -> Op,
    global: fn(Ref) -> Op,
}

/// The word that an instruction in a segment names. A copy has to name that word's copy.
#[rustfmt::skip]
fn named_word(op: Op, segment: Segment) -> Option<(Xt, Forms)> {
    let call = Forms { own: Op::Call, global: Op::CallGlobal };
    let token = Forms { own: Op::Xt, global: Op::XtGlobal };
    match op {
        Op::Call(row) => Some((Xt { segment, row }, call)),
        Op::CallGlobal(row) => Some((Xt::global(row), call)),
        Op::Xt(row) => Some((Xt { segment, row }, token)),
        Op::XtGlobal(row) => Some((Xt::global(row), token)),

        Op::Val(_) | Op::Data(_) | Op::Nop | Op::SetLut(_) | Op::Lut(_) | Op::Var(..) | Op::Def(..)
        | Op::Trans(..) | Op::Str(_) | Op::Sign | Op::Ref(_) | Op::Sys(_) | Op::Exit | Op::Execute
        | Op::Branch(_) | Op::BranchZero(_) | Op::BranchLong | Op::Do | Op::QDo(_) | Op::Loop(_)
        | Op::PlusLoop(_) | Op::Unloop | Op::I | Op::J | Op::K | Op::Try | Op::EndTry | Op::Throw
        | Op::Abort | Op::Locals(_) | Op::EndLocals | Op::Local(_) | Op::ToLocal(_)
        | group!(Stack, Arithmetic, Comparison, Memory, Output, Node, Activity, Morphing) => None,
    }
}
