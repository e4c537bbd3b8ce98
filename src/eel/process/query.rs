//! What a process was asked, and how that ends.

use basement_vm::machine::{Call, Fault, Outcome};
use basement_vm::node::Port;
use basement_vm::source::Span;

use super::{Bags, Flow, Process};
use crate::engine::Engine;
use crate::error::Result;
use crate::heap::Heap;
use crate::syntax::Style;
use crate::term::{Address, Atom, Term};
use crate::{atoms, limits};

/// The bytes of one value in an answer.
const VALUE_BYTES: usize = 10_000;

/// The throw code of an uncaught Eel exception, as Forth sees the fault.
const UNCAUGHT: i32 = -330;

#[derive(Clone, Debug, Default)]
pub struct Query {
    pub role: Role,
    pub span: Span,
    pub answers: usize,
    /// What has gone wrong, for the prompt to report.
    pub failure: Option<Failure>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// The prompt's process has finished its last query.
    #[default]
    Resting,
    /// `:- Goal.` is proved once.
    Directive,
    /// `?- Goal.` prints each answer.
    Question,
    /// The query of an `init` event is proved once, and its process ends.
    Initial,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    pub callers: Vec<Call>,
}

impl Engine {
    /// An engine for the goal in a cell. `bindings` is a list of `Name = Variable`.
    pub fn for_query(
        mut heap: Heap,
        goal: Address,
        bindings: Term,
        place_of: impl Fn(Address) -> Span,
    ) -> Result<Engine> {
        let end = heap.before(atoms::SOLVE, &[bindings], Term::NIL);
        let goals = heap.chain(goal, (Term::Int(0), end), |cell| Some(place_of(cell)))?;
        Ok(Engine::new(heap, goals))
    }
}

impl Process {
    /// Starts on a query, in place of any that is unfinished.
    pub fn ask(&mut self, role: Role, span: Span, engine: Engine) {
        self.withdraw();
        self.query = Query {
            role,
            span,
            ..Query::default()
        };
        self.switch_to(Some(engine));
        self.engine.registers.place = span;
    }

    /// Gives up all its disjuncts.
    pub fn withdraw(&mut self) {
        self.switch_to(None);
        self.ready.clear();
        self.waiting.clear();
        self.bags = Bags::default();
        self.query.role = Role::Resting;
    }

    /// A new process that knows what this one knows, and has an empty history.
    pub fn child(&mut self, name: Atom, query: Term) -> Result<Process> {
        let (mut heap, place) = (Heap::default(), self.engine.registers.place);
        heap.fetch(&self.engine.heap.store(query)?);
        self.engine.heap.effort += self.knowledge.size / 16;
        let mut child = Process::new(name, self.knowledge.clone());
        child.ask(
            Role::Initial,
            place,
            Engine::for_query(heap, 0, Term::NIL, |_| place)?,
        );
        Ok(child)
    }

    /// A disjunct has proved the query.
    pub fn solved(&mut self, bindings: Term, port: &mut Port<'_>) -> Result<Flow> {
        self.query.answers += 1;
        match self.query.role {
            Role::Initial => return Ok(Flow::Stop(Outcome::Ended)),
            Role::Question => {
                let answer = self.answer(bindings)?;
                self.print_line(&answer, port);
                if self.query.answers < limits::ANSWERS {
                    return Ok(Flow::Fail);
                }
                port.remark(format!(
                    "these are only the first {} answers",
                    limits::ANSWERS
                ));
            }
            Role::Directive | Role::Resting => {}
        }
        self.withdraw();
        Ok(Flow::Stop(Outcome::Idle))
    }

    /// No disjunct is left.
    pub(super) fn exhausted(&mut self, port: &mut Port<'_>) -> Outcome {
        match self.query.role {
            Role::Initial => {
                port.remark("its query has failed".to_owned());
                return Outcome::Ended;
            }
            Role::Directive => {
                let message = "this directive has failed".to_owned();
                let callers = Vec::new();
                return self.give_up(Failure { message, callers }, port);
            }
            Role::Question if self.query.answers == 0 => self.print_line("false.", port),
            Role::Question => self.end_line(port),
            Role::Resting => {}
        }
        self.withdraw();
        Outcome::Idle
    }

    /// Ends a query with an error. The prompt reports its own query's error, and any other
    /// process is parked with a fault.
    pub(super) fn give_up(&mut self, failure: Failure, port: &mut Port<'_>) -> Outcome {
        if self.query.role == Role::Initial {
            return Outcome::Faulted(Fault::new(UNCAUGHT, failure.message));
        }
        self.end_line(port);
        self.withdraw();
        self.query.failure = Some(failure);
        Outcome::Idle
    }

    fn end_line(&mut self, port: &mut Port<'_>) {
        if self.column > 0 {
            self.print("\n", port);
        }
    }

    fn print_line(&mut self, line: &str, port: &mut Port<'_>) {
        self.end_line(port);
        self.print(&format!("{line}\n"), port);
    }

    /// `X = 1, Y = f(Z).`
    fn answer(&mut self, bindings: Term) -> Result<String> {
        let bindings = self.engine.heap.items(bindings)?;
        let (heap, knowledge) = (&self.engine.heap, &self.knowledge);
        let named =
            bindings
                .into_iter()
                .filter_map(|binding| match heap.parts(binding, atoms::UNIFY)? {
                    [Term::Atom(name), value] => Some((knowledge.name(name), value)),
                    _ => None,
                });
        let named: Vec<(&str, Term)> = named.collect();
        let unbound = named.iter().filter_map(|&(name, value)| match value {
            Term::Var(cell) => Some((cell, name)),
            _ => None,
        });
        let mut unbound: Vec<(Address, &str)> = unbound.collect();
        unbound.sort_by_key(|&(cell, _)| cell);
        let style = Style {
            priority: 699,
            variables: &unbound,
            ..Style::QUOTED.at_most(VALUE_BYTES)
        };
        let lines = named
            .iter()
            .filter(|(name, _)| !name.starts_with('_'))
            .filter_map(|&(name, value)| {
                let shown = knowledge.show(heap, value, style);
                (shown != name).then(|| format!("{name} = {shown}"))
            });
        Ok(match lines.collect::<Vec<_>>() {
            lines if lines.is_empty() => "true.".to_owned(),
            lines => lines.join(", ") + ".",
        })
    }
}
