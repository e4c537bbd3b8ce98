//! What a process waits for, in sentences.

use basement_vm::machine::{Access, Agent, Kind, Library, Pattern, Pid};
use basement_vm::node::{Awaited, Hold, Node, Process, Stored, Strand, Wait};
use basement_vm::source::Sources;
use basement_vm::world::World;

use super::processes::values;
use super::{Condition, Graph};

/// How many tuples are looked at, and how many of the nearest are named.
const TUPLES_SEARCHED: usize = 10_000;
const TUPLES_NAMED: usize = 3;

/// A sentence, and then lines of detail.
pub fn why(world: &World, sources: &Sources, pid: Pid) -> Option<Vec<String>> {
    let node = world.locate(pid)?;
    let (process, library) = (node.processes.get(pid)?, &*world.library);
    let activity = process.program().activity();
    let condition = Condition::of(world, node, pid, process);
    let mut details = Vec::new();
    let sentence = match (&process.hold, process.strand()) {
        (Some(Hold::Faulted(fault)), _) => {
            format!("is parked in `{activity}` with a fault: {fault}")
        }
        _ if process.frozen => format!("is frozen; `{pid} thaw` lets it go on"),
        _ if !node.up => format!("is on node {}, which is down", node.position),
        (Some(Hold::Leaving(heading)), _) => {
            format!("is leaving node {} to the {heading}", node.position)
        }
        (Some(Hold::Arriving), _) if node.awaiting_room.contains(&pid) => {
            format!("waits at node {} for room on a VM", node.position)
        }
        (Some(Hold::Arriving), _) => format!("is on the link to node {}", node.position),
        _ if condition == Condition::Running => {
            format!("is running `{activity}` on VM {}", process.vm)
        }
        (None, Strand::Ready | Strand::Answered(_)) => {
            format!("is ready, and waits for its turn on VM {}", process.vm)
        }
        (None, _) if let Some(own) = process.program().awaits() => {
            format!("waits in `{activity}` for {own}")
        }
        (None, Strand::Waiting(wait)) => {
            let awaited = awaited(wait, process, node, library, &mut details);
            format!("waits in `{activity}` {awaited}")
        }
        (None, Strand::Idle) => match process.agent() {
            Some(agent) => conditions(agent, sources, library, &mut details),
            None => format!("is idle in `{activity}`"),
        },
    };
    details.extend(process.program().why(library));
    for timer in process.timers() {
        details.push(format!(
            "its timer raises `{}` at tick {}",
            library.symbols.show(timer.signal.0),
            timer.due
        ));
    }
    if condition == Condition::Stuck {
        details.push("nothing that is running can wake it".to_owned());
    }
    let sentence = format!("{} {pid} {sentence}", process.program().class());
    Some([sentence].into_iter().chain(details).collect())
}

fn awaited(
    wait: &Wait,
    process: &Process,
    node: &Node,
    library: &Library,
    details: &mut Vec<String>,
) -> String {
    let show = |pattern| library.show_pattern(pattern, Some(process.class));
    let what = match &wait.what {
        Awaited::Tuple(pattern, access) => {
            details.extend(near_misses(pattern, node, library));
            let verb = if *access == Access::Take {
                "take"
            } else {
                "read"
            };
            format!("to {verb} a tuple {}", show(pattern))
        }
        Awaited::Time => "for time to pass".to_owned(),
        Awaited::Change {
            patterns,
            processes,
        } => {
            details.extend(
                patterns
                    .iter()
                    .flat_map(|pattern| near_misses(pattern, node, library)),
            );
            let tuples = patterns
                .iter()
                .map(|pattern| format!("a tuple {}", show(pattern)));
            let others = processes.iter().map(|&pid| match pid {
                Pid::ANY => "a change in one of many processes".to_owned(),
                pid => format!("a change in process {pid}"),
            });
            let all: Vec<String> = tuples
                .chain(others)
                .chain(["a signal".to_owned()])
                .collect();
            format!("for {}", all.join(" or "))
        }
    };
    wait.until
        .map_or(what.clone(), |tick| format!("{what}, until tick {tick}"))
}

/// The tuples that come closest to matching, each with how it differs.
fn near_misses(pattern: &Pattern, node: &Node, library: &Library) -> Vec<String> {
    let differing = |tuple: &Stored| -> Vec<usize> {
        let fields = pattern.fields().zip(&tuple.fields).enumerate();
        let wrong =
            fields.filter(|(_, (wanted, found))| wanted.is_some_and(|wanted| wanted != **found));
        wrong.map(|(index, _)| index + 1).collect()
    };
    let distance = |tuple: &&Stored| {
        let wrong = differing(tuple);
        (
            wrong.len() + usize::from(tuple.fields.len() != pattern.arity()),
            wrong.contains(&1),
            tuple.ticket,
        )
    };
    let fields = (0..pattern.arity()).map(|place| pattern.key().filter(|_| place == 0));
    let key_alone = Pattern::new(fields).unwrap_or_else(|_| pattern.clone());
    let same_key = node.tuples.candidates(&key_alone).take(TUPLES_SEARCHED);
    let mut near: Vec<&Stored> = same_key
        .chain(node.tuples.iter().take(TUPLES_SEARCHED))
        .collect();
    near.sort_by_cached_key(distance);
    near.dedup_by_key(|tuple| tuple.ticket);
    if near.is_empty() {
        return vec![format!("node {} has no tuples at all", node.position)];
    }
    let describe = |tuple: &&Stored| {
        let wrong: Vec<String> = differing(tuple).iter().map(usize::to_string).collect();
        let flaw = match (tuple.fields.len(), wrong.len()) {
            (fields, _) if fields != pattern.arity() => {
                format!("has {fields} fields, not {}", pattern.arity())
            }
            (_, 0) => "matches".to_owned(),
            (_, 1) => format!("differs in field {}", wrong[0]),
            _ => format!("differs in fields {}", wrong.join(" and ")),
        };
        format!("{} {flaw}", library.show_tuple(&tuple.fields, tuple.class))
    };
    near.iter().take(TUPLES_NAMED).map(describe).collect()
}

/// Explains why no transition of an idle agent's row is taken.
fn conditions(
    agent: &Agent,
    sources: &Sources,
    library: &Library,
    details: &mut Vec<String>,
) -> String {
    let (graph, code) = (Graph::of(agent, sources), &agent.frame.code);
    for edge in graph
        .edges
        .iter()
        .filter(|edge| Some(edge.from) == graph.current)
    {
        let read = edge.reads.iter().map(|row| &code.lut[row.index()]);
        let read: Vec<String> = read
            .map(|row| format!("{} = {}", row.name, values(agent.cells(row), library)))
            .collect();
        let verdict = match (edge.enabled, edge.block) {
            (true, _) if read.is_empty() => "is false".to_owned(),
            (true, _) => format!("is false, with {}", read.join(", ")),
            (false, Some(number)) => format!("is not tried: block {number} is off"),
            (false, None) => "does not count: that activity was removed".to_owned(),
        };
        details.push(format!(
            "to `{}`: `{}` {verdict}",
            graph.activities[edge.to], edge.condition
        ));
    }
    let sentence = match (agent.activity(), details.is_empty()) {
        (None, _) => "has no activity to run".to_owned(),
        (Some(_), true) => format!(
            "waits after `{}`, from which no transition leads",
            agent.activity_name()
        ),
        (Some(_), false) => format!(
            "waits after `{}`, as no condition of its row holds",
            agent.activity_name()
        ),
    };
    let handlers = agent.frame.defined(|kind| matches!(kind, Kind::Handler(_)));
    let signals: Vec<String> = handlers
        .map(|(_, row)| format!("`{}`", row.name.trim_start_matches('$')))
        .collect();
    if !signals.is_empty() {
        details.push(format!(
            "it tries again after the signal {}",
            signals.join(" or ")
        ));
    }
    sentence
}
