//! What `prelude/events.eel` is built on: the history, the constraint records, and
//! making an internal, special or external event happen.

use basement_vm::machine::{Host, Outcome, Pid, Placement, Signal};
use basement_vm::source::Symbol;

use super::{Goal, Table};
use crate::atoms;
use crate::error::{Error, Result};
use crate::process::{Event, Flow, Meeting, Process, Wait, waiters};
use crate::syntax::Style;
use crate::term::{Address, Atom, Term};

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("$event", 4, look_up_event),
    ("$latest", 4, latest),
    ("$meet", 4, meet),
    ("$hold", 0, hold),
    ("$constraints", 1, |goal| goal.answer(0, goal.process.engine.registers.constraints)),
    ("$constrain", 1, constrain),
    ("input", 1, input),
];

/// Two of the arguments of `'$meet'(Id, Number, Partner, Message)`.
const PARTNER: Address = 2;
const MESSAGE: Address = 3;

const SPECIAL: [Atom; 5] = [
    atoms::STDIN,
    atoms::STDOUT,
    atoms::TIME,
    atoms::INIT,
    atoms::FORTH,
];

fn look_up_event(goal: &mut Goal) -> Result<Flow> {
    let Process {
        engine, history, ..
    } = goal.process;
    let found = engine.resolve(&history.events, goal.frame, goal.args, goal.rest, goal.port)?;
    Ok(if found { Flow::Jumped } else { Flow::Fail })
}

fn latest(goal: &mut Goal) -> Result<Flow> {
    let Process {
        engine, history, ..
    } = goal.process;
    Ok(history
        .recall_latest(Event(goal.args), &mut engine.heap)?
        .into())
}

/// Waits for the history to grow.
fn hold(goal: &mut Goal) -> Result<Flow> {
    goal.process.engine.registers.goals = goal.frame.next;
    Ok(Flow::Wait(Wait::Constraint))
}

fn constrain(goal: &mut Goal) -> Result<Flow> {
    goal.process.engine.registers.constraints = goal.arg(0);
    Ok(Flow::Proceed)
}

fn meet(goal: &mut Goal) -> Result<Flow> {
    match goal.arg(0) {
        Term::Var(_) => {}
        // Another disjunct has made this event happen already.
        id if goal.process.history.has(id) => return look_up_event(goal),
        Term::Atom(_) | Term::Int(_) => {}
        other => return Error::Type("integer_or_atom", other).into(),
    }
    if goal.process.is_late() {
        return Ok(Flow::YIELD);
    }
    let flow = match goal.arg(PARTNER) {
        Term::Atom(name) if name == goal.process.name => is_ground(goal)?.into(),
        Term::Atom(atoms::STDIN) => Flow::Wait(Wait::Partner(Some(atoms::STDIN))),
        Term::Atom(atoms::STDOUT) => print(goal)?,
        Term::Atom(atoms::TIME) => goal.answer(MESSAGE, Term::Int(goal.port.now() as i64))?,
        Term::Atom(atoms::INIT) => initiate(goal)?,
        Term::Atom(atoms::FORTH) => match take_signal(goal)? {
            true => Flow::Proceed,
            false => Flow::Wait(Wait::Partner(Some(atoms::FORTH))),
        },
        Term::Atom(name) => synchronise(goal, Some(name))?,
        Term::Var(_) if take_signal(goal)? => Flow::Proceed,
        Term::Var(_) => synchronise(goal, None)?,
        Term::Int(pid) => raise(goal, Pid(pid))?,
        other => return Error::Type("process_name", other).into(),
    };
    if matches!(flow, Flow::Proceed) {
        goal.process.record(Event(goal.args))?;
    }
    Ok(flow)
}

fn is_ground(goal: &mut Goal) -> Result<bool> {
    Ok(goal.variables(MESSAGE)?.is_empty())
}

fn print(goal: &mut Goal) -> Result<Flow> {
    if !is_ground(goal)? {
        return Ok(Flow::Fail);
    }
    let line = goal.show(goal.arg(MESSAGE), Style::PLAIN) + "\n";
    goal.say(&line)
}

/// Starts a process. It fails if the name is taken on this node, or there is no room.
fn initiate(goal: &mut Goal) -> Result<Flow> {
    let message = goal.arg(MESSAGE);
    let Some([Term::Atom(name), query]) = goal.heap().parts(message, atoms::COMMA) else {
        return Err(Error::expected("initiation_(Name,Query)", message));
    };
    let is_special = SPECIAL.contains(&name) || name == atoms::MAIN || name == goal.process.name;
    if is_special || goal.process.locate(name, goal.port).is_some() {
        return Ok(Flow::Fail);
    }
    let child = goal.process.child(name, query)?;
    let Err(fault) = goal.port.launch(Box::new(child), Placement::Anywhere) else {
        return Ok(Flow::Proceed);
    };
    let name = goal.process.knowledge.name(name);
    goal.port.remark(format!("cannot start `{name}`: {fault}"));
    Ok(Flow::Fail)
}

fn synchronise(goal: &mut Goal, partner: Option<Atom>) -> Result<Flow> {
    let message = goal.arg(MESSAGE);
    match goal.process.approach(partner, message, goal.port)? {
        Meeting::Agreed(name, agreed) => {
            let agreed = goal.heap().fetch(&agreed);
            goal.answers([(PARTNER, Term::Atom(name)), (MESSAGE, agreed)])
        }
        Meeting::Refused => Ok(Flow::Fail),
        Meeting::Absent => Ok(Flow::Wait(Wait::Partner(partner))),
        Meeting::Unsettled(pid) => {
            goal.port.watch(Vec::new(), vec![pid], None);
            Ok(Flow::Stop(Outcome::Blocked))
        }
    }
}

/// Takes the oldest signal that unifies with the message, as `name(Argument)`.
fn take_signal(goal: &mut Goal) -> Result<bool> {
    let (partner, message) = (goal.arg(PARTNER), goal.arg(MESSAGE));
    for at in 0..goal.process.signals.len() {
        let (signal, knowledge) = (goal.process.signals[at], &mut goal.process.knowledge);
        let name = knowledge.atom(&goal.port.library().symbols.show(signal.name.0));
        let argument = knowledge.term(signal.argument, goal.port);
        let is_heard = goal.heap().attempt(|heap| {
            heap.effort += 1;
            let heard = heap.compound(name, &[argument]);
            Ok(heap.unify(message, heard)? && heap.unify(partner, Term::Atom(atoms::FORTH))?)
        })?;
        if is_heard {
            goal.process.signals.remove(at);
            return Ok(true);
        }
    }
    Ok(false)
}

fn raise(goal: &mut Goal, pid: Pid) -> Result<Flow> {
    let (name, argument) = match goal.arg(MESSAGE) {
        _ if !is_ground(goal)? => return Ok(Flow::Fail),
        Term::Atom(name) => (name, Term::Int(0)),
        Term::Compound(name, 1, arg) => (name, goal.heap().get(arg)),
        other => return Error::Type("signal", other).into(),
    };
    let knowledge = &goal.process.knowledge;
    let (name, argument) = (Symbol::of(knowledge.name(name)), knowledge.cell(argument)?);
    goal.port.raise(pid, Signal { name, argument })?;
    Ok(Flow::Proceed)
}

/// Hands a term to the first process here that waits for `stdin`. Input belongs to
/// the prompt, so only its process can.
fn input(goal: &mut Goal) -> Result<Flow> {
    if goal.process.name != atoms::MAIN {
        return Error::Domain("process_of_the_prompt", Term::Atom(goal.process.name)).into();
    }
    let term = goal.arg(0);
    let typed = goal.heap().store(term)?;
    let Some(pid) = waiters(atoms::STDIN, goal.port).next() else {
        return Ok(Flow::Fail);
    };
    if let Some(reader) = goal.port.program_mut::<Process>(pid) {
        reader.knowledge.learn(&typed, &goal.process.knowledge);
        reader.type_in(&typed)?;
    }
    goal.port.wake(pid);
    Ok(Flow::Proceed)
}
