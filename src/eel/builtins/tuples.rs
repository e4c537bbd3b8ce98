//! The tuple space. `sensor(3, high)` is the tuple `(sensor, 3, high)`, with its
//! atoms as symbols, and a list is a tuple with any first field.

use basement_vm::machine::{Access, Cell, Host, Pattern, Timeout, Tuple, milliseconds};
use basement_vm::node::Port;
use basement_vm::source::Symbol;

use super::{Goal, Table};
use crate::atoms;
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::knowledge::Knowledge;
use crate::process::{Flow, Wait};
use crate::term::Term;

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("out", 1, |goal| out(goal, None)),
    ("mark", 2, |goal| out(goal, Some(milliseconds(goal.int(1)?)?))),
    ("in", 1, |goal| read(goal, Access::Take, Timeout::Never)),
    ("rd", 1, |goal| read(goal, Access::Read, Timeout::Never)),
    ("inp", 1, |goal| read(goal, Access::Take, Timeout::Immediate)),
    ("rdp", 1, |goal| read(goal, Access::Read, Timeout::Immediate)),
    ("rm", 1, remove),
    ("$tuples", 2, all),
];

impl Knowledge {
    /// An integer or an atom, as Forth sees it.
    pub fn cell(&self, term: Term) -> Result<Cell> {
        match term {
            Term::Int(value) => Ok(value),
            Term::Atom(atom) => Ok(Symbol::of(self.name(atom)).0),
            other => Err(Error::expected("integer_or_atom", other)),
        }
    }

    /// A cell as an atom if it is a symbol, and else as an integer.
    pub fn term(&mut self, cell: Cell, port: &Port<'_>) -> Term {
        let name = port.library().symbols.name(cell);
        name.map_or(Term::Int(cell), |name| Term::Atom(self.atom(name)))
    }
}

fn fields(heap: &mut Heap, tuple: Term) -> Result<Vec<Term>> {
    match heap.resolve(tuple) {
        Term::Compound(atoms::DOT, 2, _) => heap.items(tuple),
        Term::Atom(name) | Term::Compound(name, ..) => {
            let args = heap.args(tuple).iter().map(|&arg| heap.resolve(arg));
            Ok([Term::Atom(name)].into_iter().chain(args).collect())
        }
        other => Err(Error::expected("tuple", other)),
    }
}

fn pattern(fields: &[Term], knowledge: &Knowledge) -> Result<Pattern> {
    let given = |&field: &Term| (!field.is_var()).then(|| knowledge.cell(field)).transpose();
    Ok(Pattern::new(
        fields.iter().map(given).collect::<Result<Vec<_>>>()?,
    )?)
}

/// Whether a variable that occurs twice meets the same value twice.
fn repeats_agree(fields: &[Term], tuple: &[Cell]) -> bool {
    let agrees =
        |at: usize| (0..at).all(|other| fields[other] != fields[at] || tuple[other] == tuple[at]);
    (0..fields.len()).all(agrees)
}

/// The oldest tuple that a term stands for, or else the pattern to wait for.
pub fn oldest_match(
    term: Term,
    heap: &mut Heap,
    knowledge: &Knowledge,
    port: &Port<'_>,
) -> Result<std::result::Result<Tuple, Pattern>> {
    let fields = fields(heap, term)?;
    let pattern = pattern(&fields, knowledge)?;
    let mut candidates = port
        .tuples()
        .candidates(&pattern)
        .inspect(|_| heap.effort += 1);
    let found = candidates
        .find(|tuple| pattern.matches(&tuple.fields) && repeats_agree(&fields, &tuple.fields));
    Ok(found.map(|tuple| tuple.fields.clone()).ok_or(pattern))
}

impl Goal<'_, '_> {
    fn fields(&mut self) -> Result<Vec<Term>> {
        let tuple = self.arg(0);
        fields(self.heap(), tuple)
    }

    fn matches(&mut self, fields: &[Term]) -> Result<Vec<Tuple>> {
        let pattern = pattern(fields, &self.process.knowledge)?;
        let effort = &mut self.process.engine.heap.effort;
        let all = self
            .port
            .tuples()
            .candidates(&pattern)
            .inspect(|_| *effort += 1);
        let all = all.map(|tuple| &tuple.fields);
        Ok(all
            .filter(|tuple| pattern.matches(tuple) && repeats_agree(fields, tuple))
            .cloned()
            .collect())
    }

    /// The term of the first argument, with its variables filled from a tuple.
    fn instance(&mut self, fields: &[Term], tuple: &[Cell]) -> Term {
        let fill = |(&field, &cell): (&Term, &Cell)| match field {
            Term::Var(_) => self.process.knowledge.term(cell, self.port),
            given => given,
        };
        let filled: Vec<Term> = fields.iter().zip(tuple).map(fill).collect();
        match self.arg(0) {
            Term::Compound(atoms::DOT, 2, _) => self.heap().list(&filled, Term::NIL),
            Term::Compound(name, ..) => self.heap().compound(name, &filled[1..]),
            atom => atom,
        }
    }

    fn take(&mut self, tuple: &[Cell]) -> Result<()> {
        let exact = Pattern::new(tuple.iter().copied().map(Some))?;
        self.port.read(&exact, Access::Take, Timeout::Immediate);
        Ok(())
    }
}

fn out(goal: &mut Goal, lifetime: Option<u64>) -> Result<Flow> {
    let cells = goal
        .fields()?
        .into_iter()
        .map(|field| goal.process.knowledge.cell(field));
    goal.port
        .out(&cells.collect::<Result<Tuple>>()?, lifetime)?;
    Ok(Flow::Proceed)
}

fn read(goal: &mut Goal, access: Access, timeout: Timeout) -> Result<Flow> {
    if timeout == Timeout::Never && goal.process.is_late() {
        return Ok(Flow::YIELD);
    }
    let (term, process) = (goal.arg(0), &mut *goal.process);
    let tuple = match oldest_match(
        term,
        &mut process.engine.heap,
        &process.knowledge,
        goal.port,
    )? {
        Ok(tuple) => tuple,
        Err(_) if timeout == Timeout::Immediate => return Ok(Flow::Fail),
        Err(pattern) => return Ok(Flow::Wait(Wait::Tuple(Box::new(pattern)))),
    };
    if access == Access::Take {
        goal.take(&tuple)?;
    }
    let fields = goal.fields()?;
    let found = goal.instance(&fields, &tuple);
    goal.answer(0, found)
}

fn remove(goal: &mut Goal) -> Result<Flow> {
    let fields = goal.fields()?;
    let pattern = pattern(&fields, &goal.process.knowledge)?;
    if repeats_agree(&fields, &Vec::from_iter(0..fields.len() as Cell)) {
        goal.port.remove(&pattern);
    } else {
        for tuple in goal.matches(&fields)? {
            goal.take(&tuple)?;
        }
    }
    Ok(Flow::Proceed)
}

fn all(goal: &mut Goal) -> Result<Flow> {
    let fields = goal.fields()?;
    let tuples = goal.matches(&fields)?;
    goal.heap().budget().spend(tuples.len() * fields.len())?;
    let found: Vec<Term> = tuples
        .iter()
        .map(|tuple| goal.instance(&fields, tuple))
        .collect();
    goal.answer_list(1, &found)
}
