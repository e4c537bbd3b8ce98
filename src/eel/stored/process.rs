//! An Eel process, with its disjuncts and its history.

use std::sync::Arc;

use basement_image::section::{At, Bounded, Checked, Time, is_default, require};
use basement_vm::machine::{Call, Pattern, Pid, Signal};
use basement_vm::source::Symbol;
use serde::{Deserialize, Serialize};

use super::engine::Disjunct;
use super::terms::{Atom, Cell, Operator, Predicate, Reader, Table, Writer};
use crate::knowledge::{Base, Knowledge};
use crate::prelude::PRELUDE;
use crate::process::{self as eel, Suspended};
use crate::{atoms, limits};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Process {
    pub pid: i64,
    name: Atom,
    query: Query,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub atoms: Vec<Atom>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    operators: Option<Vec<Operator>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    predicates: Vec<Predicate>,
    history: Predicate,
    current: Disjunct,
    running: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ready: Vec<Disjunct>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    waiting: Vec<(Wait, Disjunct)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    requests: Vec<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    partners: Vec<(Atom, i64)>,
    /// Each as a symbol and an argument.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    signals: Vec<(i64, i64)>,
    /// Each with the choice point of its `findall/3`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    solutions: Vec<(i64, Vec<Cell>)>,
    introduced: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    unsettled: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    steps: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    mid_line: bool,
    /// How far it is past the first column of that line.
    #[serde(default, skip_serializing_if = "is_default")]
    further_columns: usize,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Query {
    role: Role,
    at: At,
    #[serde(default, skip_serializing_if = "is_default")]
    answers: usize,
    /// A message, and the callers by name and place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[serde(rename = "complaint")]
    failure: Option<(String, Vec<(String, At)>)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Role {
    Resting,
    Directive,
    Question,
    Initial,
}

#[derive(Debug, Serialize, Deserialize)]
enum Wait {
    Partner(Atom),
    Anyone,
    Constraint,
    Tuple(Vec<Option<i64>>),
    Time(Time),
    Rivals(i64),
}

impl Process {
    pub fn save(pid: Pid, process: &eel::Process, base: &Arc<Base>, table: &mut Table) -> Process {
        let eel::Process {
            name,
            query,
            knowledge,
            history: eel::History { events },
            engine,
            running,
            ready,
            waiting,
            requests,
            partners,
            signals,
            // Their size is counted again.
            bags: eel::Bags { bags, size: _ },
            introduced,
            unsettled,
            steps,
            column,
        } = process;
        // The process's own `base` is out of date if it has not run since the last load.
        let knowledge = Knowledge {
            base: base.clone(),
            ..knowledge.clone()
        };
        let Knowledge {
            own,
            names,
            operators,
            // All processes share the first two, and the size is counted again.
            prelude: _,
            base: _,
            size: _,
            // A cache.
            linked: _,
        } = &knowledge;
        let atoms = table.add_all(names);
        let writer = &mut Writer::new(table, &knowledge);
        let solutions = bags
            .iter()
            .flat_map(|(&bag, all)| all.iter().map(move |one| (bag, one)));
        let (ready, waiting, partners) = (ready.iter(), waiting.iter(), partners.iter());
        Process {
            pid: pid.0,
            name: writer.atom(*name),
            query: Query::save(query),
            atoms,
            operators: operators.as_ref().map(|own| writer.operators(own)),
            predicates: writer.predicates(own),
            history: writer.predicate(atoms::HISTORY.with(4), events),
            current: Disjunct::save(engine, writer),
            running: *running,
            ready: ready.map(|engine| Disjunct::save(engine, writer)).collect(),
            waiting: waiting
                .map(|Suspended { engine, wait }| {
                    (Wait::save(wait, writer), Disjunct::save(engine, writer))
                })
                .collect(),
            requests: requests.iter().map(|pid| pid.0).collect(),
            partners: partners
                .map(|(&name, pid)| (writer.atom(name), pid.0))
                .collect(),
            signals: signals
                .iter()
                .map(|&Signal { name, argument }| (name.0, argument))
                .collect(),
            solutions: solutions
                .map(|(bag, solution)| (bag, writer.cells(&solution.0)))
                .collect(),
            introduced: *introduced,
            unsettled: *unsettled,
            steps: *steps,
            mid_line: *column > 0,
            further_columns: column.saturating_sub(1),
        }
    }

    pub fn load(&self, base: &Arc<Base>, reader: &Reader<'_>) -> Checked<eel::Process> {
        require!(
            self.steps < limits::TURN_STEPS,
            "a turn has fewer than {} steps",
            limits::TURN_STEPS
        );
        let signal = |&(name, argument)| Signal {
            name: Symbol(name),
            argument,
        };
        let mut process = eel::Process {
            query: self.query.load(),
            engine: self.current.load(reader)?,
            running: self.running,
            ready: self
                .ready
                .iter()
                .map(|saved| saved.load(reader))
                .collect::<Checked<_>>()?,
            requests: self.requests.iter().copied().map(Pid).collect(),
            introduced: self.introduced,
            unsettled: self.unsettled,
            steps: self.steps,
            column: self.further_columns.saturating_add(self.mid_line.into()),
            name: reader.atom(self.name)?,
            knowledge: self.knowledge(base, reader)?,
            history: eel::History {
                events: reader.predicate(atoms::HISTORY.with(4), &self.history)?,
            },
            signals: self.signals.iter().map(signal).collect(),
            // These are filled below.
            waiting: Vec::new(),
            partners: Default::default(),
            bags: Default::default(),
        };
        for (wait, disjunct) in &self.waiting {
            let (wait, engine) = (wait.load(reader)?, disjunct.load(reader)?);
            process.waiting.push(Suspended { engine, wait });
        }
        for &(name, pid) in &self.partners {
            process.partners.insert(reader.atom(name)?, Pid(pid));
        }

        for (bag, solution) in &self.solutions {
            let added = process.bags.add(*bag, reader.stored(solution)?);
            require!(added.is_ok(), "it holds more solutions than a process may");
        }
        Ok(process)
    }

    fn knowledge(&self, base: &Arc<Base>, reader: &Reader<'_>) -> Checked<Knowledge> {
        let names = reader.names(self.atoms.iter().copied())?;
        let own = reader.predicates(&self.predicates)?;
        let operators = self.operators.as_ref().map(|own| reader.operators(own));
        let atoms = names.sorted().into_iter().map(Knowledge::atom_size);
        Ok(Knowledge {
            size: atoms.chain(own.iter().map(|(_, own)| own.size())).sum(),
            prelude: &PRELUDE,
            base: base.clone(),
            own,
            names,
            operators: operators.transpose()?,
            linked: Default::default(),
        })
    }
}

impl Query {
    fn save(query: &eel::Query) -> Query {
        let eel::Query {
            role,
            span,
            answers,
            failure,
        } = query;
        let call = |Call { name, span }: &Call| (name.to_string(), (*span).into());
        Query {
            role: match role {
                eel::Role::Resting => Role::Resting,
                eel::Role::Directive => Role::Directive,
                eel::Role::Question => Role::Question,
                eel::Role::Initial => Role::Initial,
            },
            at: (*span).into(),
            answers: *answers,
            failure: failure.as_ref().map(|eel::Failure { message, callers }| {
                (message.clone(), callers.iter().map(call).collect())
            }),
        }
    }

    fn load(&self) -> eel::Query {
        let call = |(name, at): &(String, At)| Call {
            name: name.as_str().into(),
            span: (*at).into(),
        };
        eel::Query {
            role: match self.role {
                Role::Resting => eel::Role::Resting,
                Role::Directive => eel::Role::Directive,
                Role::Question => eel::Role::Question,
                Role::Initial => eel::Role::Initial,
            },
            span: self.at.into(),
            answers: self.answers.min(limits::ANSWERS),
            failure: self
                .failure
                .as_ref()
                .map(|(message, callers)| eel::Failure {
                    message: message.clone(),
                    callers: callers.iter().map(call).collect(),
                }),
        }
    }
}

impl Wait {
    fn save(wait: &eel::Wait, writer: &mut Writer<'_>) -> Wait {
        match wait {
            eel::Wait::Partner(Some(name)) => Wait::Partner(writer.atom(*name)),
            eel::Wait::Partner(None) => Wait::Anyone,
            eel::Wait::Constraint => Wait::Constraint,
            eel::Wait::Tuple(pattern) => Wait::Tuple(pattern.fields().collect()),
            eel::Wait::Time(tick) => Wait::Time(Bounded(*tick)),
            eel::Wait::Rivals(fork) => Wait::Rivals(*fork),
        }
    }

    fn load(&self, reader: &Reader<'_>) -> Checked<eel::Wait> {
        Ok(match self {
            Wait::Partner(name) => eel::Wait::Partner(Some(reader.atom(*name)?)),
            Wait::Anyone => eel::Wait::Partner(None),
            Wait::Constraint => eel::Wait::Constraint,
            Wait::Tuple(fields) => {
                eel::Wait::Tuple(Box::new(Pattern::new(fields.iter().copied())?))
            }
            Wait::Time(tick) => eel::Wait::Time(tick.0),
            Wait::Rivals(fork) => eel::Wait::Rivals(*fork),
        })
    }
}
