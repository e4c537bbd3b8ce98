//! Lending the prompt's words to agents, and the other way round.
//!
//! The word and all that it calls are copied into the global dictionary. That is
//! refused if one of them needs the prompt's memory or the host.

use std::collections::{BTreeMap, BTreeSet};

use basement_vm::machine::{Fault, Library, Op, Ref, Segment, Xt};

use crate::{Forth, Role};

/// Copies a word, or brings its copy up to date, and returns its global row.
pub fn lend(word: Xt, forth: &Forth, library: &mut Library) -> Result<Ref, Fault> {
    let dictionary = &forth.dictionary;
    let row_for = |xt: Xt, library: &mut Library| {
        let own_row = (xt.segment == Segment::ROOT).then_some(xt.row);
        library.loan(own_row, dictionary.name(xt))
    };
    let refusal = |needs: &str, culprit: &str| {
        let name = dictionary.name(word);
        Fault::unsupported(match *name == *culprit {
            true => format!("an agent cannot use `{name}`, which {needs}"),
            false => format!("an agent cannot use `{name}`: it uses `{culprit}`, which {needs}"),
        })
    };

    let mut seen = BTreeSet::new();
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
            let (callee, copy): (Xt, fn(Ref) -> Op) = match *op {
                Op::Call(row) => (Xt { row, ..xt }, Op::CallGlobal),
                Op::Xt(row) => (Xt { row, ..xt }, Op::XtGlobal),
                Op::CallGlobal(row) => (Xt::global(row), Op::CallGlobal),
                Op::XtGlobal(row) => (Xt::global(row), Op::XtGlobal),
                Op::Sys(number) => {
                    let culprit = forth.system.builtin_name(number).unwrap_or_default();
                    return Err(refusal("only the prompt has", culprit));
                }
                _ => continue,
            };
            *op = copy(row_for(callee, library));
            to_copy.push(callee);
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
            let (callee, own): (Ref, fn(Ref) -> Op) = match *op {
                Op::CallGlobal(callee) => (callee, Op::Call),
                Op::XtGlobal(callee) => (callee, Op::Xt),
                _ => continue,
            };
            *op = own(*copies.entry(callee).or_insert_with(|| {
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
