//! Values and locals: the names that `to` can change.

use basement_vm::machine::{Cell, Fault, Op};

use super::defining::define_with_data;
use super::{Builtin, word};
use crate::{Done, Forth, Local, Role, Shape, Token};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("value", "( x \"name\" -- )", "Define a word that pushes x until `to` changes it", |forth| value(forth, Shape::Cell)),
    word("2value", "( a b \"name\" -- )",
        "Define a word that pushes two cells until `to` changes them", |forth| value(forth, Shape::Double)),
    word("fvalue", "( \"name\" -- ) ( F: r -- )",
        "Define a word that pushes a float until `to` changes it", |forth| value(forth, Shape::Float)),
    word("to", "( x \"name\" -- )", "Change a value or a local", to).immediate(),
    word("+to", "( n \"name\" -- )", "Add to a value or a local of one cell", add_to).immediate(),
    word("(local)", "( addr u -- )", "Declare a local that takes the top of the stack; an empty name ends the list", local),
    word("(read-local)", "( addr u -- done? )", "Take the next name of a list of locals in braces", read_local),
];

/// What the name after `to` stands for.
enum Target {
    Local(Local),
    Value(Shape, Cell),
}

/// The built-in words that read and write a value.
fn accessors(shape: Shape) -> [&'static str; 2] {
    match shape {
        Shape::Cell => ["@", "!"],
        Shape::Double => ["2@", "2!"],
        Shape::Float => ["f@", "f!"],
    }
}

fn value(forth: &mut Forth, shape: Shape) -> Done {
    let contents = pop_contents(forth, shape)?;
    let fetch = forth.system.inline_code(accessors(shape)[0])?;
    define_with_data(forth, Role::Value, &fetch)?;
    let mut cells = contents.into_iter();
    Ok(cells.try_for_each(|cell| forth.space.comma(cell))?)
}

/// Pops what a value is to hold, as it lies in memory.
fn pop_contents(forth: &mut Forth, shape: Shape) -> Done<Vec<Cell>> {
    Ok(match shape {
        Shape::Cell => vec![forth.pop()?],
        Shape::Double => vec![forth.pop()?, forth.pop()?],
        Shape::Float => vec![forth.take_floats::<1>()?[0].to_bits() as Cell],
    })
}

fn target(forth: &mut Forth) -> Done<(Token, Target)> {
    let name = forth.expect_token("the name of a value")?;
    if let Some(local) = forth.find_local(&name.text) {
        return Ok((name, Target::Local(local)));
    }
    let entry = forth.dictionary.find(&name.text);
    let xt = entry.ok_or_else(|| forth.unknown(&name))?.xt;
    let (Role::Value(address) | Role::Deferred(address)) = forth.dictionary.role(xt) else {
        return Err(Fault::new(Fault::BAD_NAME, format!("`{}` is not a value", name.text)).into());
    };
    // The code after the address tells how much is fetched from there.
    let shape = match forth.dictionary.code(xt) {
        [_, Op::Dup, ..] => Shape::Double,
        [_, Op::Sys(_), ..] => Shape::Float,
        _ => Shape::Cell,
    };
    Ok((name, Target::Value(shape, address)))
}

fn to(forth: &mut Forth) -> Done {
    match target(forth)?.1 {
        Target::Local(local) => forth.compile_to_local(&local),
        Target::Value(shape, address) if forth.is_compiling() => {
            forth.compile_literal(address)?;
            forth.compile(forth.system.inline_code(accessors(shape)[1])?)
        }
        Target::Value(shape, address) => {
            let contents = pop_contents(forth, shape)?.into_iter();
            let bytes: Vec<u8> = contents.flat_map(Cell::to_le_bytes).collect();
            Ok(forth.space.write(address, &bytes)?)
        }
    }
}

fn add_to(forth: &mut Forth) -> Done {
    match target(forth)? {
        (_, Target::Local(local)) if local.shape == Shape::Cell => {
            forth.compile_local(&local)?;
            forth.compile([Op::Add])?;
            forth.compile_to_local(&local)
        }
        (_, Target::Value(Shape::Cell, address)) if forth.is_compiling() => {
            forth.compile([Op::Val(address), Op::AddStore])
        }
        (_, Target::Value(Shape::Cell, address)) => {
            let old = forth
                .space
                .cell(address)
                .ok_or(Fault::BadAddress(address))?;
            let sum = old.wrapping_add(forth.pop()?);
            Ok(forth.space.write(address, &sum.to_le_bytes())?)
        }
        (name, _) => {
            let cause = format!("`+to` adds to one cell, which `{}` is not", name.text);
            Err(Fault::new(Fault::BAD_NAME, cause).into())
        }
    }
}

fn local(forth: &mut Forth) -> Done {
    let name = forth.pop_string()?;
    if name.is_empty() {
        return Ok(());
    }
    let local = forth.declare_local(name, Shape::Cell, false)?;
    forth.compile_to_local(&local)
}

fn read_local(forth: &mut Forth) -> Done {
    let name = forth.pop_string()?;
    let is_done = forth.read_local(name)?;
    forth.push_flag(is_done)
}
