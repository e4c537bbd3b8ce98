//! Words that add to the dictionary and the data space.

use basement_vm::machine::{Body, Cell, Fault, Op, Segment, Xt};

use super::{Builtin, word};
use crate::definition::{Purpose, call};
use crate::dictionary::NAMELESS;
use crate::{Done, Forth, Role, Token};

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
    word("end-structure", "( xt size -- )", "End what `begin-structure` began", end_structure),
    word("synonym", "( \"new old\" -- )", "Give a word a second name", synonym),
    word("alias", "( xt \"name\" -- )", "Give an execution token a name", alias),
    word("latestxt", "( -- xt )", "The word that is being defined, or else the newest", latest),
    word("recursive", "( -- )", "Let the word that is being defined be called by its name", recursive).compiler(),
    word("[:", "( -- xt )", "Begin a word without a name inside another", Forth::begin_quotation).compiler(),
    word(";]", "( -- )", "End what `[:` began", Forth::end_quotation).compiler(),
    word("inner-xt", "( xt n -- xt' )",
        "The nth execution token in a word's code, such as that of a quotation or a `does>` part", inner_xt),
    word("defer", "( \"name\" -- )", "Define a word that runs whatever `is` gives it", defer),
    word("(defer)", "( xt -- addr )", "The cell that holds what a deferred word runs", deferred_cell),
    word("here", "( -- addr )", "The next free address in the data space", |forth| forth.push(forth.space.here)),
    word("allot", "( n -- )", "Reserve n bytes of data space, or give them back", allot),
    word("unused", "( -- u )", "How many bytes of data space are left", |forth| forth.push(forth.space.unused())),
];

pub(super) fn new_name(forth: &mut Forth) -> Done<Token> {
    let name = forth.expect_token("a name for the new word")?;
    forth.dictionary.check_room(&name.text)?;
    Ok(name)
}

fn colon(forth: &mut Forth) -> Done {
    let name = new_name(forth)?;
    forth.begin_definition(name, Purpose::Named).map(drop)
}

fn nameless(forth: &mut Forth) -> Done {
    let name = Token {
        text: NAMELESS.to_owned(),
        span: forth.span(),
    };
    let xt = forth.begin_definition(name, Purpose::Nameless)?;
    forth.push(xt.to_cell())
}

fn redefine(forth: &mut Forth) -> Done {
    forth.refuse_in_rehearsal()?;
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
    let behaviour = forth.declare_part("does>")?;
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

/// A structure's name is a constant whose value is known only at its end.
fn end_structure(forth: &mut Forth) -> Done {
    let (size, xt) = (forth.pop()?, forth.pop_xt()?);
    let dictionary = &mut forth.dictionary;
    let is_open = xt.segment == Segment::ROOT && dictionary.role(xt) == Role::Constant(0);
    let (true, &[code]) = (is_open, &*Op::literal(size)) else {
        let cause = "this needs what `begin-structure` and the fields have left on the stack";
        return Err(Fault::new(Fault::CONTROL_MISMATCH, cause).into());
    };
    dictionary.user.code.patch(xt.row, 0, code)?;
    dictionary.user.roles[xt.row.index()] = Role::Constant(size);
    Ok(())
}

fn synonym(forth: &mut Forth) -> Done {
    let (name, (_, old)) = (new_name(forth)?, forth.expect_entry()?);
    let new = forth.dictionary.reveal(name.text.into(), old.xt);
    (new.immediate, new.compile_only) = (old.immediate, old.compile_only);
    Ok(())
}

fn alias(forth: &mut Forth) -> Done {
    let (xt, name) = (forth.pop_xt()?, new_name(forth)?);
    forth.dictionary.reveal(name.text.into(), xt);
    Ok(())
}

fn latest(forth: &mut Forth) -> Done {
    let open = forth.definition.as_ref().map(|open| Xt::root(open.row));
    let xt = match open.or_else(|| forth.dictionary.latest_nameless()) {
        Some(xt) => xt,
        None => forth.dictionary.latest()?.xt,
    };
    forth.push(xt.to_cell())
}

fn recursive(forth: &mut Forth) -> Done {
    let open = forth.open_definition()?;
    if open.purpose == Purpose::Named {
        open.purpose = Purpose::Nameless;
        let (name, xt) = (open.name.clone(), Xt::root(open.row));
        forth.dictionary.reveal(name, xt);
    }
    Ok(())
}

fn inner_xt(forth: &mut Forth) -> Done {
    let (wanted, xt) = (forth.pop()?, forth.pop_xt()?);
    let tokens = forth.dictionary.code(xt).iter().filter_map(|op| match *op {
        Op::Xt(row) => Some(Xt { row, ..xt }),
        Op::XtGlobal(row) => Some(Xt::global(row)),
        _ => None,
    });
    let Some((inner, _)) = tokens.zip(1..).find(|&(_, number)| number == wanted) else {
        let name = forth.dictionary.name(xt);
        let cause = format!("the code of `{name}` has no execution token number {wanted}");
        return Err(Fault::argument(cause).into());
    };
    forth.push(inner.to_cell())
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

fn allot(forth: &mut Forth) -> Done {
    let bytes = forth.pop()?;
    Ok(forth.space.allot(bytes)?)
}
