//! Classes and their constants at the prompt.

mod amend;
mod ask;

use std::collections::BTreeMap;

use basement_forth::class::{Compiler, Last, copy_for_agents};
use basement_forth::{Done, Forth, Role, Token};
use basement_vm::machine::{Constant, Fault, Overlay, Pid, Segment};
use basement_vm::node::Position;
use basement_vm::source::{Name, Span, Symbol};
use basement_vm::world::World;
use basement_vm::world::edits::{Define, Upgrade};

use crate::{Shell, hints};

pub(crate) use amend::amend;
pub(super) use amend::{body_of, is_amended};
pub(crate) use ask::ask;

/// A class as it stands in the input.
struct ClassText {
    pub name: Token,
    pub whole: Span,
    /// What lies between its name and `end-agent`.
    pub body: Span,
}

/// The place of the code that follows, up to a `;`.
pub(crate) fn gather_code(forth: &mut Forth) -> Done<Span> {
    let rest = forth.rest();
    let end = forth.gather(rest, Last::Word(";"))?;
    forth.skip_past(rest.to_end_of(end));
    Ok(Span {
        end: end.start,
        ..rest
    })
}

/// `agent NAME ... end-agent`
pub(crate) fn agent(shell: &mut Shell<'_>) -> Done {
    let ClassText { name, whole, body } = read_class(&mut shell.prompt.forth, "agent")?;
    define_class(shell, name.text.into(), whole, body)
}

/// Reads what follows the word `opener`, up to `end-agent`.
fn read_class(forth: &mut Forth, opener: &str) -> Done<ClassText> {
    let (opening, rest) = (forth.span(), forth.rest());
    let end = forth.gather(rest, Last::Word("end-agent"))?;
    let name = forth.expect_token("the class's name")?;
    let after_name = forth
        .sources
        .text(rest)
        .and_then(|text| text.find(&name.text));
    let start = rest.start + (after_name.unwrap_or(0) + name.text.len()) as u32;
    if start > end.start {
        let cause = format!("the class's name has to follow `{opener}`");
        return Err(Fault::new(Fault::NO_NAME, cause).into());
    }
    forth.skip_past(rest.to_end_of(end));
    let body = Span {
        start,
        end: end.start,
        ..rest
    };
    let whole = if opening.source == rest.source {
        opening
    } else {
        body
    };
    let whole = whole.to(end);
    Ok(ClassText { name, whole, body })
}

pub(crate) fn define_class(shell: &mut Shell<'_>, class: Name, whole: Span, body: Span) -> Done {
    let symbol = Symbol::of(&class);
    let is_revision = shell.world().library.class(symbol).is_ok();
    install_class(shell, class.clone(), whole, body)?;
    if is_revision && shell.prompt.is_live && !agents_of(shell.world(), symbol).is_empty() {
        shell.notice(format!(
            "running agents keep their code; `{class} upgrade` moves them to this"
        ));
    }
    Ok(())
}

pub(super) fn install_class(shell: &mut Shell<'_>, class: Name, whole: Span, body: Span) -> Done {
    let mut compiler = Compiler::new(
        class.clone(),
        whole,
        &shell.prompt.forth,
        &shell.world().library,
    );
    compiler.read(body)?;
    let frame = compiler.link()?;
    let (mut library, hints) = (compiler.library, compiler.hints);
    let symbol = Symbol::of(&class);
    library.install(frame.clone());
    shell.edit(Define::from(library));
    hints::tell(shell, hints);
    shell.prompt.hints.note(&frame);

    let forth = &shell.prompt.forth;
    if forth
        .dictionary
        .find(&class)
        .is_some_and(|entry| entry.xt.segment == Segment::GLOBAL)
    {
        shell.notice(format!(
            "the class `{class}` now hides the built-in word of that name"
        ));
    }
    let forth = &mut shell.prompt.forth;
    forth
        .dictionary
        .add_constant(class.clone(), symbol.0, whole, false)?;
    for constant in &frame.origin.constants {
        let qualified = format!("{class}.{}", constant.name);
        let dictionary = &mut shell.prompt.forth.dictionary;
        dictionary.add_constant(qualified.into(), constant.value, whole, true)?;
        show_constant(shell, constant, Some(&class), whole)?;
    }
    Ok(())
}

/// Moves a class's agents to its newest definition, and says how many were behind.
pub(crate) fn upgrade(shell: &mut Shell<'_>, class: Symbol) -> Done<usize> {
    let count = shell.edit(Upgrade(class))?;
    shell.prompt.faults.start_afresh();
    if shell.prompt.is_live && count > 0 {
        let noun = if count == 1 {
            "agent takes"
        } else {
            "agents take"
        };
        shell.notice(format!("{count} {noun} the new code"));
    }
    Ok(count)
}

/// For each class, how many of its agents run an older definition, and are not about to leave it.
pub(crate) fn outdated(world: &World) -> BTreeMap<Name, usize> {
    let mut counts = BTreeMap::new();
    for (_, process) in world
        .mesh
        .nodes
        .iter()
        .flat_map(|it| it.processes.unordered())
    {
        let (Some(agent), Ok(newest)) = (process.agent(), world.library.class(process.class))
        else {
            continue;
        };
        let coming = agent.extra.as_ref().and_then(|it| it.upgrade.as_ref());
        // A frame that has been patched or has morphed still has the place of its class.
        if coming.unwrap_or(&agent.frame).origin.span != newest.origin.span {
            *counts.entry(newest.class().clone()).or_default() += 1;
        }
    }
    counts
}

/// The living agents of a class, in the order of their ids.
pub(super) fn agents_of(world: &World, class: Symbol) -> Vec<Pid> {
    let nodes = world.mesh.nodes.iter();
    let mut pids: Vec<Pid> = nodes
        .flat_map(|node| node.processes.unordered())
        .filter(|(_, process)| process.class == class && process.agent().is_some())
        .map(|(pid, _)| pid)
        .collect();
    pids.sort_unstable();
    pids
}

/// Like [`World::find`], and explains the mistake if the number is a class.
pub(crate) fn find_process(world: &World, pid: Pid) -> Result<Position, Fault> {
    let Ok(frame) = world.library.class(Symbol(pid.0)) else {
        return world.find(pid);
    };
    let instead = match agents_of(world, Symbol(pid.0)).first() {
        Some(first) => format!("such as {first}"),
        None => "which `spawn` leaves".to_owned(),
    };
    Err(Fault::argument(format!(
        "`{}` is a class, and this needs the id of an agent, {instead}",
        frame.class()
    )))
}

/// Makes a constant visible at the prompt, by its exact spelling.
fn show_constant(
    shell: &mut Shell<'_>,
    constant: &Constant,
    class: Option<&str>,
    span: Span,
) -> Done {
    let Constant { name, value, .. } = constant;
    let dictionary = &shell.prompt.forth.dictionary;
    let hidden = dictionary.find(name).filter(|entry| entry.name == *name);
    match hidden.map(|entry| (entry.xt.segment, dictionary.role(entry.xt))) {
        Some((_, Role::Constant(old))) if old == *value => return Ok(()),
        Some((Segment::GLOBAL, _)) if shell.prompt.is_live => {
            shell.notice(format!(
                "`{name}` now hides a built-in word, which another case still reaches"
            ));
        }
        Some((Segment::ROOT, Role::Constant(_))) if let Some(class) = class => {
            note_disagreement(shell, constant, class)
        }
        _ => {}
    }
    let forth = &mut shell.prompt.forth;
    forth
        .dictionary
        .add_constant(name.clone(), *value, span, true)?;
    Ok(())
}

fn note_disagreement(shell: &mut Shell<'_>, Constant { name, value, .. }: &Constant, class: &str) {
    let library = shell.world().library.clone();
    let differs = |other: &Constant| other.name == *name && other.value != *value;
    let mut classes = library.classes.iter().rev();
    let older = classes.find(|frame| frame.origin.constants.iter().any(differs));
    let now = format!(
        "`{name}` is now {}, as in `{class}`",
        library.symbols.show(*value)
    );
    match older.map(|frame| frame.class()) {
        Some(older) => shell.notice(format!("{now}; `{older}.{name}` is the older value")),
        None if library.constants.iter().any(differs) => shell.notice(now),
        None => {}
    }
}

/// The place of a declaration that begins with the word being interpreted and
/// has `words` more words, or else ends with `;`.
pub(crate) fn gather_declaration(forth: &mut Forth, words: Option<usize>) -> Done<Span> {
    let rest = forth.rest_from_last_token();
    let end = forth.gather(rest, words.map_or(Last::Word(";"), Last::After))?;
    let whole = rest.to_end_of(end);
    forth.skip_past(whole);
    Ok(whole)
}

/// `enum`, `const`, `signal`, `symbol` and `::` at the prompt.
pub(crate) fn declare(shell: &mut Shell<'_>, words: Option<usize>) -> Done {
    let whole = gather_declaration(&mut shell.prompt.forth, words)?;
    let mut compiler = Compiler::new(
        "the prompt".into(),
        whole,
        &shell.prompt.forth,
        &shell.world().library,
    );
    compiler.read(whole)?;
    let constants = compiler.constants().to_vec();
    let (mut library, hints) = (compiler.library, compiler.hints);
    for constant in &constants {
        library.add_constant(constant.clone());
    }
    shell.edit(Define::from(library));
    hints::tell(shell, hints);
    constants
        .iter()
        .try_for_each(|constant| show_constant(shell, constant, None, whole))
}

/// Gives agents the new code of the prompt's words that they have borrowed.
pub(crate) fn pass_on_redefinitions(shell: &mut Shell<'_>) {
    for xt in std::mem::take(&mut shell.prompt.forth.redefined) {
        let original = (shell.prompt.forth.dictionary.name(xt), Some(xt.row));
        if shell.world().library.copies.contains_key(&original) {
            let mut library = Overlay::new(&shell.world().library);
            match copy_for_agents(xt, &shell.prompt.forth, &mut library) {
                Ok(_) => shell.edit(Define::from(library)),
                Err(refusal) => shell.notice(format!(
                    "agents keep the old `{}`, as {refusal}",
                    original.0
                )),
            }
        }
    }
}
