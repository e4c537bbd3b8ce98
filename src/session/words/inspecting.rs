//! Looking at the world. None of these words changes it.

use std::fmt::Write;

use basement_forth::Done;
use basement_vm::machine::{Cell, Pid, TICKS_PER_MS};
use basement_vm::world::World;

use super::{Word, word};
use crate::views::{self, Graph, ProcessRow, columns};
use crate::{Shell, attach};

/// `ps` and `.queues` cut a longer list short.
const ROWS_SHOWN: usize = 1000;
const TOKENS_SHOWN: usize = 20;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("agents", "( -- n )", "How many agents are alive in the whole world", |shell| count(shell, |world| world.census.alive)),
    word("born", "( -- n )", "How many agents have been created since the world was new or cleared",
        |shell| count(shell, |world| world.census.born)),
    word("peak", "( -- n )", "The most agents that have been alive at once", |shell| count(shell, |world| world.census.peak)),
    word("faults", "( -- n )", "How many agents are parked with a fault", |shell| count(shell, |world| world.faults() as u64)),
    word("instructions", "( -- n )",
        "How many instructions agents have run",
        |shell| count(shell, |world| world.totals().instructions)),
    word("migrations", "( -- n )", "How many hops agents have made", |shell| count(shell, |world| world.totals().migrations)),
    word("tuples", "( -- n )", "How many tuples lie in the whole world", |shell| count(shell, |world| world.totals().tuples)),
    word("dropped", "( -- n )",
        "How many signals found no receiver or no handler",
        |shell| count(shell, |world| world.totals().signals_dropped)),
    word("ps", "( -- )", "Print the process table", ps),
    word(".tuples", "( -- )", "Print this node's tuples, oldest first", tuples),
    word(".queues", "( -- )", "Print this node's VMs with their tokens", queues),
    word(".stats", "( -- )", "Print what the world has done so far", stats),
    word(".mesh", "( -- )", "Print a map of the mesh, with the agents on each node", mesh),
    word(".lut", "( pid -- )", "Print an agent's look-up table, with its variables", lut),
    word(".frame", "( pid -- )", "Disassemble an agent's code frame", frame),
    word(".atg", "( pid -- )", "Print an agent's activity-transition graph", |shell| graph(shell, Graph::to_string)),
    word(".dot", "( pid -- )", "Print that graph for Graphviz", |shell| graph(shell, Graph::dot)),
    word("save-dot", "( pid \"file\" -- )", "Write that graph to a file for Graphviz", save_dot),
];

fn count(shell: &mut Shell<'_>, of: fn(&World) -> u64) -> Done {
    shell.prompt.forth.push(of(shell.world()) as Cell)
}

fn ps(shell: &mut Shell<'_>) -> Done {
    let (world, pids) = (shell.world(), shell.world().pids());
    let rows = pids
        .iter()
        .take(ROWS_SHOWN)
        .filter_map(|&pid| ProcessRow::of(world, pid));
    let mut text = columns(
        [ProcessRow::HEADINGS.map(String::from)]
            .into_iter()
            .chain(rows.map(|row| row.cells())),
    );
    if let more @ 1.. = pids.len().saturating_sub(ROWS_SHOWN) {
        let _ = write!(text, "and {more} more");
    }
    shell.say(text);
    Ok(())
}

fn tuples(shell: &mut Shell<'_>) -> Done {
    let (here, World { mesh, library, .. }) = (shell.here(), shell.runtime.world());
    for tuple in mesh.nodes[mesh.index(here)].tuples.iter() {
        shell
            .prompt
            .say(library.show_tuple(&tuple.fields, tuple.class));
    }
    Ok(())
}

fn queues(shell: &mut Shell<'_>) -> Done {
    let (node, library) = (shell.node_here(), &shell.world().library);
    let rows = node.vms.iter().enumerate().map(|(index, vm)| {
        let running = node.turn.filter(|turn| usize::from(turn.vm) == index);
        let running = running.map(|turn| format!("[running {}]", turn.pid));
        let queued = views::tokens(node, index).map(|token| views::show_token(token, library));
        let mut tokens: Vec<String> = running
            .into_iter()
            .chain(queued.take(TOKENS_SHOWN))
            .collect();
        if let more @ 1.. = views::tokens(node, index)
            .count()
            .saturating_sub(TOKENS_SHOWN)
        {
            tokens.push(format!("and {more} more"));
        }
        let figures = [
            index as u64,
            vm.clock,
            vm.busy,
            vm.processes as u64,
            vm.words,
        ];
        let [index, clock, busy, processes, words] = figures.map(|figure| figure.to_string());
        [index, clock, busy, processes, words, tokens.join(" ")]
    });
    let headings = ["VM", "CLOCK", "BUSY", "PROCESSES", "WORDS", "TOKENS"].map(String::from);
    shell.say(columns([headings].into_iter().chain(rows)));
    Ok(())
}

fn stats(shell: &mut Shell<'_>) -> Done {
    let world = shell.world();
    let (totals, census, settings) = (world.totals(), &world.census, &world.settings);
    let active = world
        .mesh
        .nodes
        .iter()
        .filter(|node| node.counters.tokens > 0)
        .count();
    let load =
        totals.busy as f64 / ((world.now - census.since).max(1) as f64 * active.max(1) as f64);
    let (width, height, policy) = (world.mesh.width, world.mesh.height, settings.policy.name());
    let (cut, down, random) = (
        world.mesh.cut.len(),
        world.failures.nodes_down - world.mesh.foreign_nodes(),
        world.failures.count,
    );
    let rows = [
        (
            "clock",
            format!(
                "{} ticks ({:.3} ms)",
                world.now,
                world.now as f64 / TICKS_PER_MS as f64
            ),
        ),
        (
            "mesh",
            format!(
                "{width} by {height}, {} VMs a node, {policy}, seed {}",
                settings.vms, settings.seed
            ),
        ),
        (
            "agents",
            format!(
                "{} alive, {} born, {} at the peak, {} parked",
                census.alive, census.born, census.peak, totals.parked
            ),
        ),
        (
            "instructions",
            format!("{} in {} tokens", totals.instructions, totals.tokens),
        ),
        (
            "VM load",
            format!("{load:.2} VMs busy on average, on each of {active} active nodes"),
        ),
        ("migrations", totals.migrations.to_string()),
        ("tuples", totals.tuples.to_string()),
        (
            "signals",
            format!(
                "{} handled, {} dropped",
                totals.signals_handled, totals.signals_dropped
            ),
        ),
        (
            "failures",
            format!("{cut} links and {down} nodes are down, {random} random failures so far"),
        ),
    ];
    shell.say(columns(rows.map(|(name, value)| [name.to_owned(), value])));
    Ok(())
}

fn mesh(shell: &mut Shell<'_>) -> Done {
    shell.say(views::map(shell.world(), shell.here()));
    Ok(())
}

fn lut(shell: &mut Shell<'_>) -> Done {
    let pid = shell.pop_pid()?;
    let rows = views::lut(
        attach::agent_of(shell.world(), pid)?,
        &shell.world().library,
    );
    shell.say(columns(
        [views::LUT_HEADINGS.map(String::from)]
            .into_iter()
            .chain(rows),
    ));
    Ok(())
}

fn frame(shell: &mut Shell<'_>) -> Done {
    let pid = shell.pop_pid()?;
    let agent = attach::agent_of(shell.world(), pid)?;
    let next = views::next_offset(agent);
    let mut text = format!(
        "{} {pid}: {} code words\n",
        agent.frame.class(),
        agent.frame.words()
    );
    for line in agent.listing(&shell.world().library) {
        if let Some(section) = &line.section {
            let _ = writeln!(text, "{section}");
        }
        let marker = if next.is_some_and(|at| line.words.contains(&at)) {
            '>'
        } else {
            ' '
        };
        let _ = writeln!(text, "{marker} {line}");
    }
    shell.say(text);
    Ok(())
}

fn graph_of(shell: &Shell<'_>, pid: Pid) -> Done<Graph> {
    Ok(Graph::of(
        attach::agent_of(shell.world(), pid)?,
        &shell.prompt.forth.sources,
    ))
}

fn graph(shell: &mut Shell<'_>, show: fn(&Graph) -> String) -> Done {
    let pid = shell.pop_pid()?;
    shell.say(show(&graph_of(shell, pid)?));
    Ok(())
}

fn save_dot(shell: &mut Shell<'_>) -> Done {
    let (pid, path) = (shell.pop_pid()?, shell.prompt.forth.expect_path()?);
    let dot = graph_of(shell, pid)?.dot();
    let write = |file: &mut dyn std::io::Write| file.write_all(dot.as_bytes());
    Ok(crate::persistence::write_file(
        shell.prompt.platform(),
        &path,
        write,
    )?)
}
