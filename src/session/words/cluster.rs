//! Other hosts, and the files and names of the domain.

use basement_forth::Done;
use basement_image::{self as image, ShipmentBatch};
use basement_vm::machine::{Cell, Fault, Tuple};
use basement_vm::source::Symbol;
use basement_vm::world::edits::{Spawn, TupleEdit};

use super::{Word, word};
use crate::Shell;
use crate::cluster::{self, Domain, Pending};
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

fn hosts(shell: &mut Shell<'_>) -> Done {
    shell.say(cluster::describe_hosts(shell.runtime));
    Ok(())
}

fn is_local(shell: &mut Shell<'_>) -> Done {
    let [x, y] = shell.prompt.forth.take()?;
    let mesh = &shell.world().mesh;
    let is_local = mesh
        .position(x, y)
        .is_ok_and(|position| mesh.owns(position));
    shell.prompt.forth.push_flag(is_local)
}

fn spawn_on(shell: &mut Shell<'_>) -> Done {
    let [class, host] = shell.prompt.forth.take()?.map(Symbol);
    let arguments = Tuple::from_slice(shell.prompt.forth.core.data.pop_counted()?);
    let (world, here) = (shell.world(), shell.here());
    let spawn = match world.settings.cluster.way_to(host, &world.library)? {
        true => Spawn::Abroad(here, class, arguments, host),
        false => Spawn::Class(world.mesh.first(), class, arguments),
    };
    let pid = shell.edit(spawn)?;
    shell.prompt.forth.push(pid.0)
}

fn recall(shell: &mut Shell<'_>) -> Done {
    let host = Symbol(shell.prompt.forth.pop()?);
    let count = cluster::recall_agents(shell, host)?;
    shell.prompt.forth.push(count as Cell)
}

/// Asks the domain, and lets the running word wait for the answer. `purpose` says in an error
/// what was tried.
fn ask_domain<T: 'static>(
    shell: &mut Shell<'_>,
    purpose: String,
    ask: impl FnOnce(&dyn Domain) -> Pending<T>,
    then: fn(&mut Shell<'_>, T) -> Done,
) -> Done {
    let mut pending = ask(cluster::membership(shell)?.domain());
    shell.prompt.start_task(move |shell| match pending() {
        Some(Ok(answer)) => then(shell, answer).map(|()| true),
        Some(Err(cause)) => {
            Err(Fault::new(Fault::FILE, format!("cannot {purpose}: {cause}")).into())
        }
        None => Ok(false),
    })
}

/// Asks the domain about the path that follows.
fn at_path<T: 'static>(
    shell: &mut Shell<'_>,
    verb: &str,
    ask: impl FnOnce(&dyn Domain, String) -> Pending<T>,
    then: fn(&mut Shell<'_>, T) -> Done,
) -> Done {
    let path = shell.prompt.forth.expect_token("a path")?.text;
    ask_domain(
        shell,
        format!("{verb} {path}"),
        |domain| ask(domain, path),
        then,
    )
}

fn nothing<T>(_: &mut Shell<'_>, _: T) -> Done {
    Ok(())
}

fn publish(shell: &mut Shell<'_>, bytes: Vec<u8>) -> Done {
    at_path(
        shell,
        "publish",
        |domain, path| domain.write(path, bytes),
        nothing,
    )
}

fn fetch(shell: &mut Shell<'_>, then: fn(&mut Shell<'_>, Vec<u8>) -> Done) -> Done {
    at_path(shell, "fetch", |domain, path| domain.read(path), then)
}

fn publish_class(shell: &mut Shell<'_>) -> Done {
    let class = Symbol(shell.prompt.forth.pop()?);
    let library = &shell.world().library;
    let packed =
        ShipmentBatch::of_class(library.class(class)?, library, &shell.prompt.forth.sources);
    publish(shell, packed.to_text().into())
}

fn fetch_class(shell: &mut Shell<'_>) -> Done {
    fetch(shell, |shell, bytes| {
        let class = cluster::adopt_class(shell, &bytes)?;
        shell.prompt.forth.push(class.0)
    })
}

fn publish_tuples(shell: &mut Shell<'_>) -> Done {
    publish(shell, image::tuple_file::save(shell.world()).into())
}

fn fetch_tuples(shell: &mut Shell<'_>) -> Done {
    fetch(shell, |shell, bytes| {
        let file = image::tuple_file::load(&bytes, &shell.world().mesh).map_err(Fault::argument)?;
        cluster::learn_symbols(shell.runtime, &file.symbols);
        Ok(shell.edit(TupleEdit::OutAll(file.tuples))?)
    })
}

fn publish_file(shell: &mut Shell<'_>) -> Done {
    let bytes = shell.prompt.forth.pop_bytes()?;
    publish(shell, bytes)
}

fn fetch_file(shell: &mut Shell<'_>) -> Done {
    fetch(shell, |shell, bytes| shell.prompt.forth.give_string(&bytes))
}

fn list(shell: &mut Shell<'_>) -> Done {
    let show = |shell: &mut Shell<'_>, rows| {
        shell.say(columns(rows));
        Ok(())
    };
    let list = |domain: &dyn Domain, path| domain.list(path);
    let forth = &mut shell.prompt.forth;
    match forth.peek_token().filter(|token| token.text != "\\") {
        Some(_) => at_path(shell, "list", list, show),
        None => ask_domain(
            shell,
            "list /".to_owned(),
            |domain| list(domain, String::new()),
            show,
        ),
    }
}

fn make_directory(shell: &mut Shell<'_>) -> Done {
    at_path(
        shell,
        "make",
        |domain, path| domain.make_directory(path),
        nothing,
    )
}

fn remove_name(shell: &mut Shell<'_>) -> Done {
    at_path(
        shell,
        "remove",
        |domain, path| domain.remove_name(path),
        nothing,
    )
}

fn touch(shell: &mut Shell<'_>) -> Done {
    at_path(shell, "touch", |domain, path| domain.touch(path), nothing)
}

fn age(shell: &mut Shell<'_>) -> Done {
    let give = |shell: &mut Shell<'_>, count: usize| shell.prompt.forth.push(count as Cell);
    ask_domain(
        shell,
        "age the files".to_owned(),
        |domain| domain.age(),
        give,
    )
}
