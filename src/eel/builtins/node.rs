//! The clock, the links and the other processes of the node.

use basement_vm::machine::{Cell, Heading, Host, Outcome, Pid, Tick, milliseconds};
use basement_vm::source::Symbol;

use super::{Goal, Table};
use crate::error::{Error, Result};
use crate::process::{Flow, Wait};
use crate::term::Term;

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("now", 1, |goal| goal.answer(0, Term::Int(goal.port.now() as i64))),
    ("$deadline", 2, deadline),
    ("$until", 1, until),
    ("process_name", 1, |goal| goal.answer(0, Term::Atom(goal.process.name))),
    ("pid", 1, |goal| goal.answer(0, Term::Int(goal.port.pid().0))),
    ("pid", 2, pid_of),
    ("parent_pid", 1, |goal| goal.answer(0, Term::Int(goal.port.parent().0))),
    ("spawn", 3, spawn),
    ("kill", 1, kill),
    ("position", 2, position),
    ("linked", 1, |goal| Ok(goal.port.linked_on_host(heading(goal)?).into())),
    ("hop", 1, hop),
];

fn deadline(goal: &mut Goal) -> Result<Flow> {
    let delay = milliseconds(goal.number(0)?.int()?)?;
    goal.answer(1, Term::Int((goal.port.now() + delay) as i64))
}

fn until(goal: &mut Goal) -> Result<Flow> {
    Ok(
        match goal.int(0)?.clamp(0, basement_vm::limits::LAST_TICK as i64) as Tick {
            tick if tick > goal.port.now() => Flow::Wait(Wait::Time(tick)),
            _ => Flow::Proceed,
        },
    )
}

fn pid_of(goal: &mut Goal) -> Result<Flow> {
    let found = match goal.atom(0)? {
        name if name == goal.process.name => Some(goal.port.pid()),
        name => goal.process.locate(name, goal.port),
    };
    found.map_or(Ok(Flow::Fail), |pid| goal.answer(1, Term::Int(pid.0)))
}

/// `spawn(Class, Arguments, Pid)` starts a Forth agent.
fn spawn(goal: &mut Goal) -> Result<Flow> {
    let class = Symbol::of(goal.name(0)?);
    let arguments = goal
        .items(1)?
        .into_iter()
        .map(|item| goal.process.knowledge.cell(item));
    let pid = goal
        .port
        .create(class, &arguments.collect::<Result<Vec<Cell>>>()?)?;
    goal.answer(2, Term::Int(pid.0))
}

fn kill(goal: &mut Goal) -> Result<Flow> {
    match Pid(goal.int(0)?) {
        own if own == goal.port.pid() => return Ok(Flow::Stop(Outcome::Ended)),
        other => goal.port.kill(other)?,
    }
    Ok(Flow::Proceed)
}

fn position(goal: &mut Goal) -> Result<Flow> {
    let (x, y) = goal.port.position();
    goal.answers([(0, Term::Int(x)), (1, Term::Int(y))])
}

fn heading(goal: &Goal) -> Result<Heading> {
    let name = goal.name(0)?;
    let found = Heading::ALL
        .into_iter()
        .find(|heading| heading.to_string() == name);
    Ok(found.ok_or(Error::Domain("heading", goal.arg(0)))?)
}

fn hop(goal: &mut Goal) -> Result<Flow> {
    let heading = heading(goal)?;
    if !goal.port.linked_on_host(heading) {
        return Ok(Flow::Fail);
    }
    goal.process.engine.registers.goals = goal.frame.next;
    goal.process.leave_node();
    Ok(Flow::Stop(Outcome::Moving(heading)))
}
