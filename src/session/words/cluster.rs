//! Other hosts, and the files and names of the domain.

use std::sync::Arc;

use basement_cluster::{Capability, Names, Row, Trouble};
use basement_forth::Done;
use basement_image::{self as image, Consignment};
use basement_vm::machine::{Cell, Fault, Host, Tuple};
use basement_vm::source::Symbol;

use super::{Word, word};
use crate::Session;
use crate::views::columns;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word(".hosts", "( -- )", "List the hosts of the cluster, and the agents that are held for each", hosts),
    word("local?", "( x y -- flag )", "Does this node lie on this host?", is_local),
    word("spawn-on", "( args... n class host -- pid )", "Start an agent on the first node of another host", spawn_on),
    word("recall-agents", "( host -- n )",
        "Take back and park the agents that are held for a host; one that it has already would be doubled", recall),
    word("publish-class", "( class \"path\" -- )", "Put a class in the domain, for other hosts to fetch", publish_class),
    word("fetch-class", "( \"path\" -- class )", "Define the class that has been published there", fetch_class),
    word("publish-tuples", "( \"path\" -- )", "Put a copy of this host's tuples in the domain", publish_tuples),
    word("fetch-tuples", "( \"path\" -- )", "Add the tuples of such a copy to their nodes", fetch_tuples),
    word("publish-file", "( addr u \"path\" -- )", "Commit a string as a new file, and have the path lead to it", publish_file),
    word("fetch-file", "( \"path\" -- addr u )", "Read a file of the domain", fetch_file),
    word(".dir", "( \"path\" -- )", "List a directory of the domain, or without a path the domain itself", list),
    word("make-dir", "( \"path\" -- )", "Make a directory, which can also serve as a domain", make_directory),
    word("remove-name", "( \"path\" -- )", "Take a name out of its directory", remove_name),
    word("touch-file", "( \"path\" -- )", "Give a file or directory all its lives again", touch),
    word("age-files", "( -- n )", "Take a life from all that has no name on the domain's host; n have gone", age),
];

fn hosts(session: &mut Session) -> Done {
    session.say(session.describe_hosts());
    Ok(())
}

fn is_local(session: &mut Session) -> Done {
    let [x, y] = session.forth.take()?;
    let mesh = &session.world().mesh;
    let is_local = mesh
        .position(x, y)
        .is_ok_and(|position| mesh.owns(position));
    session.forth.push_flag(is_local)
}

fn spawn_on(session: &mut Session) -> Done {
    let [class, host] = session.forth.take()?.map(Symbol);
    let arguments = Tuple::from_slice(session.forth.core.data.pop_counted()?);
    let (world, here) = (session.world(), session.here());
    let is_abroad = world.settings.cluster.way_to(host, &world.library)?;
    let pid = session.timeline.edit(move |world| {
        let start = if is_abroad { here } else { world.mesh.first() };
        let pid = world.visit(start, |port| port.create(class, &arguments))?;
        if is_abroad {
            world.send_abroad(pid, host);
        }
        Ok::<_, Fault>(pid)
    })?;
    session.forth.push(pid.0)
}

fn recall(session: &mut Session) -> Done {
    let host = Symbol(session.forth.pop()?);
    let count = session.recall_agents(host)?;
    session.forth.push(count as Cell)
}

/// Asks the domain about the path that follows. `verb` says in an error what was tried.
fn at_path<T: Send + 'static, F>(
    session: &mut Session,
    verb: &str,
    ask: impl FnOnce(Names, String) -> F,
    then: fn(&mut Session, T) -> Done,
) -> Done
where
    F: Future<Output = Result<T, Trouble>> + Send + 'static,
{
    let path = session.forth.expect_token("a path")?.text;
    session.ask_domain(format!("{verb} {path}"), |names| ask(names, path), then)
}

fn nothing<T>(_: &mut Session, _: T) -> Done {
    Ok(())
}

fn publish(session: &mut Session, bytes: Vec<u8>) -> Done {
    let write = |names: Names, path: String| async move { names.write(&path, bytes).await };
    at_path(session, "publish", write, nothing)
}

fn fetch(session: &mut Session, then: fn(&mut Session, Vec<u8>) -> Done) -> Done {
    let read = |names: Names, path: String| async move { names.read(&path).await };
    at_path(session, "fetch", read, then)
}

fn publish_class(session: &mut Session) -> Done {
    let class = Symbol(session.forth.pop()?);
    let library = &session.world().library;
    let packed = Consignment::of_class(library.class(class)?, library, &session.forth.sources);
    publish(session, packed.to_text().into())
}

fn fetch_class(session: &mut Session) -> Done {
    fetch(session, |session, bytes| {
        let class = session.adopt_class(&bytes)?;
        session.forth.push(class.0)
    })
}

fn publish_tuples(session: &mut Session) -> Done {
    publish(session, image::hoard::save(session.world()).into())
}

fn fetch_tuples(session: &mut Session) -> Done {
    fetch(session, |session, bytes| {
        let hoard = image::hoard::load(&bytes, &session.world().mesh).map_err(Fault::argument)?;
        session.learn_symbols(&hoard.symbols);
        let tuples = Arc::new(hoard.tuples);
        Ok(session.timeline.edit(move |world| {
            tuples.iter().try_for_each(|(node, fields, lifetime)| {
                world.visit(*node, |port| port.out(fields, *lifetime))
            })
        })?)
    })
}

fn publish_file(session: &mut Session) -> Done {
    let bytes = session.forth.pop_bytes()?;
    publish(session, bytes)
}

fn fetch_file(session: &mut Session) -> Done {
    fetch(session, |session, bytes| session.forth.give_string(&bytes))
}

fn list(session: &mut Session) -> Done {
    let list = |names: Names, path: String| async move { names.list(&path).await };
    match session
        .forth
        .peek_token()
        .filter(|token| token.text != "\\")
    {
        Some(_) => at_path(session, "list", list, show_rows),
        None => session.ask_domain(
            "list /".to_owned(),
            |names| list(names, String::new()),
            show_rows,
        ),
    }
}

fn show_rows(session: &mut Session, rows: Vec<Row>) -> Done {
    let lines = rows.iter().flat_map(|row| {
        row.set.iter().map(|Capability { claim, .. }| {
            let kind = claim.object.kind().noun();
            [
                row.name.clone(),
                kind.to_owned(),
                claim.rights().to_string(),
            ]
        })
    });
    session.say(columns(lines));
    Ok(())
}

fn make_directory(session: &mut Session) -> Done {
    let make = |names: Names, path: String| async move { names.directory(&path).await };
    at_path(session, "make", make, nothing)
}

fn remove_name(session: &mut Session) -> Done {
    let unlink = |names: Names, path: String| async move { names.unlink(&path).await };
    at_path(session, "remove", unlink, nothing)
}

fn touch(session: &mut Session) -> Done {
    let touch = |names: Names, path: String| async move { names.touch(&path).await };
    at_path(session, "touch", touch, nothing)
}

fn age(session: &mut Session) -> Done {
    let give = |session: &mut Session, count: usize| session.forth.push(count as Cell);
    session.ask_domain(
        "age the files".to_owned(),
        |names| async move { names.age().await },
        give,
    )
}
