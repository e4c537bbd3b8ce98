//! Looking at the world. None of these words changes it.

use std::fmt::Write;

use basement_forth::{Done, file_fault};
use basement_vm::machine::{Cell, Pid, TICKS_PER_MS};
use basement_vm::node::Node;
use basement_vm::world::World;

use super::{Word, word};
use crate::Session;
use crate::views::{self, Graph, ProcessRow, columns};

/// `ps` and `.queues` cut a longer list short.
const ROWS_SHOWN: usize = 1000;
const TOKENS_SHOWN: usize = 20;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("agents", "( -- n )", "How many agents are alive in the whole world", |session| count(session, |world| world.census.alive)),
    word("born", "( -- n )", "How many agents have ever been created", |session| count(session, |world| world.census.born)),
    word("peak", "( -- n )", "The most agents that have been alive at once", |session| count(session, |world| world.census.peak)),
    word("faults", "( -- n )", "How many agents are parked with a fault", |session| count(session, |world| world.faults() as u64)),
    word("instructions", "( -- n )",
        "How many instructions agents have run",
        |session| count(session, |world| world.totals().instructions)),
    word("migrations", "( -- n )", "How many hops agents have made", |session| count(session, |world| world.totals().migrations)),
    word("tuples", "( -- n )", "How many tuples lie in the whole world", |session| count(session, |world| world.totals().tuples)),
    word("dropped", "( -- n )",
        "How many signals found no receiver or no handler",
        |session| count(session, |world| world.totals().signals_dropped)),
    word("ps", "( -- )", "Print the process table", ps),
    word(".tuples", "( -- )", "Print this node's tuples, oldest first", tuples),
    word(".queues", "( -- )", "Print this node's VMs with their tokens", queues),
    word(".stats", "( -- )", "Print what the world has done so far", stats),
    word(".mesh", "( -- )", "Print a map of the mesh, with the agents on each node", mesh),
    word(".lut", "( pid -- )", "Print an agent's look-up table, with its variables", lut),
    word(".frame", "( pid -- )", "Disassemble an agent's code frame", frame),
    word(".atg", "( pid -- )", "Print an agent's activity-transition graph", |session| graph(session, Graph::to_string)),
    word(".dot", "( pid -- )", "Print that graph for Graphviz", |session| graph(session, Graph::dot)),
    word("save-dot", "( pid \"file\" -- )", "Write that graph to a file for Graphviz", save_dot),
];

fn count(session: &mut Session, of: fn(&World) -> u64) -> Done {
    session.forth.push(of(session.world()) as Cell)
}

impl Session {
    pub fn node_here(&self) -> &Node {
        let mesh = &self.world().mesh;
        &mesh.nodes[mesh.index(self.here())]
    }

    /// Writes a file whole, or leaves what was there.
    pub fn write_file(&mut self, path: &std::path::Path, contents: &[u8]) -> Done {
        let written = basement_vm::source::write_atomically(path, |file| file.write_all(contents));
        Ok(written.map_err(|error| file_fault("write", path, &error))?)
    }
}

fn ps(session: &mut Session) -> Done {
    let (world, pids) = (session.world(), session.world().pids());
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
    session.say(text);
    Ok(())
}

fn tuples(session: &mut Session) -> Done {
    let library = &session.world().library;
    let tuples = session.node_here().tuples.iter();
    let text: String = tuples
        .map(|tuple| library.show_tuple(&tuple.fields, tuple.class) + "\n")
        .collect();
    session.say(text);
    Ok(())
}

fn queues(session: &mut Session) -> Done {
    let (node, library) = (session.node_here(), &session.world().library);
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
            vm.words as u64,
        ];
        let [index, clock, busy, processes, words] = figures.map(|figure| figure.to_string());
        [index, clock, busy, processes, words, tokens.join(" ")]
    });
    let headings = ["VM", "CLOCK", "BUSY", "PROCESSES", "WORDS", "TOKENS"].map(String::from);
    session.say(columns([headings].into_iter().chain(rows)));
    Ok(())
}

fn stats(session: &mut Session) -> Done {
    let world = session.world();
    let (totals, census, settings) = (world.totals(), &world.census, &world.settings);
    let active = world
        .mesh
        .nodes
        .iter()
        .filter(|node| node.counters.tokens > 0)
        .count();
    let load = totals.busy as f64 / (world.now.max(1) as f64 * active.max(1) as f64);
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
    session.say(columns(rows.map(|(name, value)| [name.to_owned(), value])));
    Ok(())
}

fn mesh(session: &mut Session) -> Done {
    session.say(views::map(session.world(), session.here()));
    Ok(())
}

fn lut(session: &mut Session) -> Done {
    let pid = session.pop_pid()?;
    let rows = views::lut(session.agent_of(pid)?, &session.world().library);
    session.say(columns(
        [views::LUT_HEADINGS.map(String::from)]
            .into_iter()
            .chain(rows),
    ));
    Ok(())
}

fn frame(session: &mut Session) -> Done {
    let pid = session.pop_pid()?;
    let agent = session.agent_of(pid)?;
    let next = views::next_offset(agent);
    let mut text = format!(
        "{} {pid}: {} code words\n",
        agent.frame.class(),
        agent.frame.words()
    );
    for line in agent.listing(&session.world().library) {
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
    session.say(text);
    Ok(())
}

fn graph_of(session: &Session, pid: Pid) -> Done<Graph> {
    Ok(Graph::of(session.agent_of(pid)?, &session.forth.sources))
}

fn graph(session: &mut Session, show: fn(&Graph) -> String) -> Done {
    let pid = session.pop_pid()?;
    session.say(show(&graph_of(session, pid)?));
    Ok(())
}

fn save_dot(session: &mut Session) -> Done {
    let (pid, path) = (session.pop_pid()?, session.forth.expect_path()?);
    session.write_file(&path, graph_of(session, pid)?.dot().as_bytes())
}
