//! Defining classes, and changing agents as they run.

use basement_forth::Done;
use basement_vm::machine::Fault;
use basement_vm::source::Symbol;
use basement_vm::world::edits::ClearWorld;

use super::{Word, word};
use crate::notices::Lapse;
use crate::words::help::definitions;
use crate::{Shell, attach, classes, demos, loading};

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("agent", "( \"name\" -- )", "Define a class in Agent FORTH, up to `end-agent`", classes::agent),
    word("enum", "( \"set names ;\" -- )", "Define constants that count from 0", |shell| classes::declare(shell, None)),
    word("const", "( \"name value\" -- )", "Define a constant that classes can use too", |shell| classes::declare(shell, Some(2))),
    word("signal", "( \"name\" -- )",
        "Declare a signal; the same name is the same signal everywhere", |shell| classes::declare(shell, Some(1))),
    word("symbol", "( \"name\" -- )",
        "Declare a key that is the same everywhere, and prints by name", |shell| classes::declare(shell, Some(1))),
    word("::", "( \"name\" -- )",
        "Define an Agent FORTH word in the global dictionary, for classes to import",
        |shell| classes::declare(shell, None)),
    word("import", "( \"name\" -- )", "Use a word of the global dictionary", import),
    word("attach", "( pid -- )", "Speak Agent FORTH inside an agent", attach::attach),
    word("detach", "( -- )", "Leave the attached agent", detach),
    word("upgrade", "( class -- )", "Move running agents to the class's newest definition", upgrade),
    word("amend", "( \"name\" -- )", "Replace or add parts of a class, up to `end-agent`, and upgrade its agents", classes::amend),
    word("ask", "( ... class \"code ;\" -- ... )", "Run Agent FORTH inside each agent of a class, on this stack", classes::ask),
    word("edit", "( \"name\" -- )", "Put a word, a class or `class.word` on the line or in $EDITOR, to be changed", definitions::edit),
    word("clear-world", "( -- )", "End every process, remove every tuple and count afresh; words, classes and the mesh stay", clear_world),
    word("include", "( ... \"file\" -- ... )", "Read a file in the notation of its extension", include),
    word("included", "( ... addr u -- ... )", "Like `include`, with the name in a string", included),
    word("demo", "( \"name\" -- )", "Start a built-in example, or without a name list them", demos::demo),
];

fn import(shell: &mut Shell<'_>) -> Done {
    let name = shell.prompt.forth.expect_token("a name")?;
    let library = shell.world().library.clone();
    let missing = || {
        Fault::new(
            Fault::UNDEFINED,
            format!("the global dictionary has no word `{}`", name.text),
        )
    };
    let row = library
        .exports
        .get(name.text.as_str())
        .ok_or_else(missing)?;
    Ok(basement_forth::class::import(
        *row,
        &library,
        &mut shell.prompt.forth,
    )?)
}

fn detach(shell: &mut Shell<'_>) -> Done {
    if shell.prompt.attached.is_none() && shell.prompt.is_live {
        shell
            .prompt
            .note_lapse(Lapse::NoChange, "the prompt is not attached");
    }
    shell.prompt.set_attached(None);
    Ok(())
}

fn upgrade(shell: &mut Shell<'_>) -> Done {
    let class = Symbol(shell.prompt.forth.pop()?);
    if classes::upgrade(shell, class)? == 0 {
        let class = shell.world().library.class(class)?.class();
        let message = format!("no `{class}` agent has older code");
        shell.prompt.note_lapse(Lapse::NoChange, message);
    }
    Ok(())
}

/// Clearing is one edit, so that `rewind` brings everything back.
fn clear_world(shell: &mut Shell<'_>) -> Done {
    shell.edit(ClearWorld);
    // Ids begin again, so the prompt must not take a new process for one that it knew.
    shell.prompt.debugger.traces.retain(|pid, _| pid.is_none());
    for notation in shell.prompt.notations.values_mut() {
        notation.forget_processes();
    }
    shell.prompt.faults.start_afresh();
    shell.prompt.set_attached(None);
    Ok(())
}

fn include(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.expect_path()?;
    loading::include(shell, &path)
}

fn included(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.pop_string()?;
    loading::include(shell, path.as_ref())
}
