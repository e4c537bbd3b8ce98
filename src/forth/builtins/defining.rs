//! Words that add to the dictionary and the data space.

use super::{Builtin, word};
use crate::forth::definition::{Purpose, call};
use crate::forth::{Done, Extent, Forth, Role, Token};
use crate::machine::{Body, Cell, Fault, Op, Segment, Xt};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word(":", "( \"name\" -- )", "Begin the definition of a word", colon),
    word(":noname", "( -- xt )", "Begin the definition of a word without a name", nameless),
    word("redefine", "( \"name\" -- )", "Like `:`, but the word's existing callers get the new code too", redefine),
    word(";", "( -- )", "End a definition", Forth::end_definition).compiler(),
    word("immediate", "( -- )", "Have the newest word run even while compiling", immediate),
    word("compile-only", "( -- )", "Refuse the newest word outside a definition", compile_only),
    word("create", "( \"name\" -- )", "Define a word that pushes the address of what is allotted next", create),
    word("does>", "( -- addr )", "Give the word just created the code that follows", does).compiler(),
    word("(does>)", "( xt -- )", "Have the word just created call xt", set_behaviour),
    word(">body", "( xt -- addr )", "The data field of a created word", to_body),
    word("constant", "( x \"name\" -- )", "Define a word that pushes x", constant),
    word("value", "( x \"name\" -- )", "Define a word that pushes x until `to` changes it", value),
    word("to", "( x \"name\" -- )", "Change a value", to).immediate(),
    word("defer", "( \"name\" -- )", "Define a word that runs whatever `is` gives it", defer),
    word("(defer)", "( xt -- addr )", "The cell that holds what a deferred word runs", deferred_cell),
    word("marker", "( \"name\" -- )", "Define a word that forgets itself and all after it", marker),
    word("(marker)", "( entries rows words here -- )", "Cut the dictionary back", cut_back),
    word("here", "( -- addr )", "The next free address in the data space", |forth| forth.push(forth.space.here)),
    word("allot", "( n -- )", "Reserve n bytes of data space, or give them back", allot),
    word("unused", "( -- u )", "How many bytes of data space are left", |forth| forth.push(forth.space.unused())),
];

fn new_name(forth: &mut Forth) -> Done<Token> {
    forth.expect_token("a name for the new word")
}

fn colon(forth: &mut Forth) -> Done {
    let name = new_name(forth)?;
    forth.begin_definition(name, Purpose::Named).map(drop)
}

fn nameless(forth: &mut Forth) -> Done {
    let name = Token {
        text: ":noname".to_owned(),
        span: forth.span(),
    };
    let xt = forth.begin_definition(name, Purpose::Nameless)?;
    forth.push(xt.to_cell())
}

fn redefine(forth: &mut Forth) -> Done {
    let (name, entry) = forth.expect_entry()?;
    if entry.xt.segment == Segment::GLOBAL {
        let cause = format!(
            "`{}` is built in and cannot be replaced; `:` defines your own",
            name.text
        );
        return Err(Fault::unsupported(cause).into());
    }
    forth
        .begin_definition(name, Purpose::Replacement(entry.xt.row))
        .map(drop)
}

fn immediate(forth: &mut Forth) -> Done {
    forth.dictionary.latest()?.immediate = true;
    Ok(())
}

fn compile_only(forth: &mut Forth) -> Done {
    forth.dictionary.latest()?.compile_only = true;
    Ok(())
}

/// Defines a word whose code is `ops`.
pub(super) fn define(
    forth: &mut Forth,
    name: Token,
    role: Role,
    ops: impl IntoIterator<Item = Op>,
) -> Done {
    let mut body = Body::default();
    body.extend(ops.into_iter().chain([Op::Exit]), Default::default());
    let span = forth.span().to(name.span);
    forth.dictionary.add(name.text.into(), role, &body, span)?;
    Ok(())
}

/// Defines a word that pushes its data field's address, and then runs `then`.
pub(super) fn define_with_data(forth: &mut Forth, role: fn(Cell) -> Role, then: &[Op]) -> Done {
    let name = new_name(forth)?;
    forth.space.align()?;
    let address = forth.space.here;
    let ops = [Op::Val(address)].into_iter().chain(then.iter().copied());
    define(forth, name, role(address), ops)
}

/// The first `EXIT` keeps a place for the call that `does>` may put there.
fn create(forth: &mut Forth) -> Done {
    define_with_data(forth, Role::Created, &[Op::Exit])
}

fn does(forth: &mut Forth) -> Done {
    let name = format!("{} does>", forth.open_definition()?.name);
    let behaviour = forth.dictionary.declare(name.into(), Role::Colon);
    forth.compile_xt(Xt::root(behaviour))?;
    forth.compile_builtin("(does>)")?;
    forth.begin_part(behaviour)
}

fn set_behaviour(forth: &mut Forth) -> Done {
    let behaviour = forth.pop_xt()?;
    let latest = forth.dictionary.latest()?.xt;
    if latest.segment != Segment::ROOT || !matches!(forth.dictionary.role(latest), Role::Created(_))
    {
        let cause = format!(
            "`{}` was not made by `create`",
            forth.dictionary.name(latest)
        );
        return Err(Fault::new(Fault::NOT_CREATED, cause).into());
    }
    Ok(forth
        .dictionary
        .user
        .code
        .patch(latest.row, 1, call(behaviour))?)
}

fn to_body(forth: &mut Forth) -> Done {
    let xt = forth.pop_xt()?;
    let cause = || format!("`{}` has no data field", forth.dictionary.name(xt));
    let address = forth.dictionary.role(xt).data_field();
    forth.push(address.ok_or_else(|| Fault::new(Fault::NOT_CREATED, cause()))?)
}

fn constant(forth: &mut Forth) -> Done {
    let value = forth.pop()?;
    let name = new_name(forth)?;
    define(forth, name, Role::Constant(value), Op::literal(value))
}

fn value(forth: &mut Forth) -> Done {
    let value = forth.pop()?;
    define_with_data(forth, Role::Value, &[Op::Fetch])?;
    Ok(forth.space.comma(value)?)
}

fn to(forth: &mut Forth) -> Done {
    let (name, entry) = forth.expect_entry()?;
    let (Role::Value(address) | Role::Deferred(address)) = forth.dictionary.role(entry.xt) else {
        return Err(Fault::new(Fault::BAD_NAME, format!("`{}` is not a value", name.text)).into());
    };
    if forth.is_compiling() {
        return forth.compile([Op::Val(address), Op::Store]);
    }
    let value = forth.pop()?;
    Ok(forth.space.write(address, &value.to_le_bytes())?)
}

fn defer(forth: &mut Forth) -> Done {
    define_with_data(forth, Role::Deferred, &[Op::Fetch, Op::Execute])?;
    Ok(forth.space.comma(0)?)
}

fn deferred_cell(forth: &mut Forth) -> Done {
    let xt = forth.pop_xt()?;
    let Role::Deferred(address) = forth.dictionary.role(xt) else {
        let cause = format!("`{}` was not made by `defer`", forth.dictionary.name(xt));
        return Err(Fault::new(Fault::BAD_NAME, cause).into());
    };
    forth.push(address)
}

fn marker(forth: &mut Forth) -> Done {
    let name = new_name(forth)?;
    let Extent {
        entries,
        rows,
        words,
    } = forth.dictionary.extent();
    let sizes = [
        entries as Cell,
        rows as Cell,
        words as Cell,
        forth.space.here,
    ];
    let ops = sizes
        .map(Op::Val)
        .into_iter()
        .chain([forth.system.instruction("(marker)")?]);
    define(forth, name, Role::Colon, ops)
}

/// Runs inside the marker, whose code goes with the rest, and so returns for it.
fn cut_back(forth: &mut Forth) -> Done {
    if forth.definition.is_some() {
        return Err(Fault::new(
            Fault::COMPILER_NESTING,
            "a marker cannot run inside a definition",
        )
        .into());
    }
    let [entries, rows, words, here] = forth.take()?;
    forth.space.allot(here.saturating_sub(forth.space.here))?;
    let [entries, rows, words] = [entries, rows, words].map(|size| size as usize);
    forth.dictionary.cut_back(Extent {
        entries,
        rows,
        words,
    });
    forth.core.exit()?;
    Ok(())
}

fn allot(forth: &mut Forth) -> Done {
    let bytes = forth.pop()?;
    Ok(forth.space.allot(bytes)?)
}
