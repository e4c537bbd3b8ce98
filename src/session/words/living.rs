//! Defining classes, and changing agents as they run.

use super::{Word, word};
use crate::forth::Done;
use crate::machine::Fault;
use crate::session::Session;
use crate::source::Symbol;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("agent", "( \"name\" -- )", "Define a class in Agent FORTH, up to `end-agent`", Session::agent),
    word("enum", "( \"set names ;\" -- )", "Define constants that count from 0", |session| session.declare(None)),
    word("const", "( \"name value\" -- )", "Define a constant that classes can use too", |session| session.declare(Some(2))),
    word("signal", "( \"name\" -- )",
        "Declare a signal; the same name is the same signal everywhere", |session| session.declare(Some(1))),
    word("symbol", "( \"name\" -- )",
        "Declare a key that is the same everywhere, and prints by name", |session| session.declare(Some(1))),
    word("::", "( \"name\" -- )",
        "Define an Agent FORTH word in the global dictionary, for classes to import",
        |session| session.declare(None)),
    word("import", "( \"name\" -- )", "Use a word of the global dictionary", import),
    word("attach", "( pid -- )", "Speak Agent FORTH inside an agent", Session::attach),
    word("detach", "( -- )", "Leave the attached agent", detach),
    word("upgrade", "( class -- )", "Move running agents to the class's newest definition", upgrade),
    word("include", "( \"file\" -- )", "Read a file in the notation of its extension", include),
    word("included", "( addr u -- )", "Like `include`, with the name in a string", included),
    word("demo", "( \"name\" -- )", "Start a built-in example, or without a name list them", Session::demo),
];

fn import(session: &mut Session) -> Done {
    let name = session.forth.expect_token("a name")?;
    let library = session.world().library.clone();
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
    Ok(crate::forth::class::import(
        *row,
        &library,
        &mut session.forth,
    )?)
}

fn detach(session: &mut Session) -> Done {
    session.set_attached(None);
    Ok(())
}

fn upgrade(session: &mut Session) -> Done {
    let class = Symbol(session.forth.pop()?);
    let count = session.timeline.edit(move |world| world.upgrade(class))?;
    session.faults.start_afresh();
    if session.pace.live {
        let noun = if count == 1 {
            "agent takes"
        } else {
            "agents take"
        };
        session.notice(format!("{count} {noun} the new code"));
    }
    Ok(())
}

fn include(session: &mut Session) -> Done {
    let path = session.forth.expect_path()?;
    session.include(&path)
}

fn included(session: &mut Session) -> Done {
    let path = session.forth.pop_string()?;
    session.include(path.as_ref())
}
