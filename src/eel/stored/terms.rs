//! Atoms, terms and clauses. A clause is saved as a term, and compiled again.

use std::sync::Arc;

use basement_image::section::{At, Checked, require};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::atoms::Names;
use crate::heap::Heap;
use crate::knowledge::{Knowledge, Predicates};
use crate::term::{self, Stored, Term};
use crate::{engine, syntax};

/// The place of a name in the section's list of atoms.
pub type Atom = usize;

/// A name and an arity.
pub type Functor = (Atom, u16);

/// A priority, a form such as `xfy`, and a name.
pub type Operator = (u16, String, Atom);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Cell {
    Var(u32),
    Int(i64),
    Float(f64),
    Atom(Atom),
    Text(Atom),
    /// With its arity and the address of its first argument.
    Compound(Atom, u16, u32),
    Place(At),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Predicate {
    functor: Functor,
    /// The lowest and the highest id that its clauses have had.
    ids: (i64, i64),
    clauses: Vec<Clause>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    retracted: Option<Retracted>,
}

/// The clauses that only older goals see.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Retracted {
    clauses: Vec<Clause>,
    /// When each was retracted.
    ends: Vec<i64>,
    sweep_at: usize,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Clause {
    id: i64,
    /// `Head :- Body`, breadth first.
    term: Vec<Cell>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    at: Option<At>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    goals: Vec<Option<At>>,
}

/// A number that only counts up, and so must be far from overflow.
pub fn counter(number: i64) -> Checked<i64> {
    require!(
        number.unsigned_abs() < 1 << 62,
        "the number {number} is too large"
    );
    Ok(number)
}

/// The list of atoms, as it is gathered.
#[derive(Default)]
pub struct Table {
    pub names: Vec<String>,
    places: FxHashMap<term::Atom, Atom>,
}

impl Table {
    pub fn add_all(&mut self, names: &Names) -> Vec<Atom> {
        let add = |name| self.add(term::Atom::of(name), || name);
        names.sorted().into_iter().map(add).collect()
    }

    fn add<'a>(&mut self, atom: term::Atom, name: impl FnOnce() -> &'a str) -> Atom {
        *self.places.entry(atom).or_insert_with(|| {
            self.names.push(name().to_owned());
            self.names.len() - 1
        })
    }
}

pub struct Writer<'a> {
    table: &'a mut Table,
    knowledge: &'a Knowledge,
}

impl<'a> Writer<'a> {
    pub fn new(table: &'a mut Table, knowledge: &'a Knowledge) -> Writer<'a> {
        Writer { table, knowledge }
    }

    pub fn atom(&mut self, atom: term::Atom) -> Atom {
        self.table.add(atom, || self.knowledge.name(atom))
    }

    pub fn functor(&mut self, term::Functor { name, arity }: term::Functor) -> Functor {
        (self.atom(name), arity)
    }

    pub fn cell(&mut self, term: Term) -> Cell {
        match term {
            Term::Var(cell) => Cell::Var(cell),
            Term::Int(value) => Cell::Int(value),
            Term::Float(value) => Cell::Float(value),
            Term::Atom(name) => Cell::Atom(self.atom(name)),
            Term::Text(name) => Cell::Text(self.atom(name)),
            Term::Compound(name, arity, args) => Cell::Compound(self.atom(name), arity, args),
            Term::Place(span) => Cell::Place(span.into()),
        }
    }

    pub fn cells(&mut self, terms: &[Term]) -> Vec<Cell> {
        terms.iter().map(|&term| self.cell(term)).collect()
    }

    pub fn operators(&mut self, operators: &syntax::Operators) -> Vec<Operator> {
        let all = operators.0.iter();
        all.map(|&((name, _), syntax::Operator { priority, form })| {
            (priority, form.to_owned(), self.atom(name))
        })
        .collect()
    }

    pub fn predicates(&mut self, predicates: &Predicates) -> Vec<Predicate> {
        let mut all: Vec<_> = predicates.iter().collect();
        all.sort_by_key(|(functor, _)| (self.knowledge.name(functor.name), functor.arity));
        all.into_iter()
            .map(|(functor, predicate)| self.predicate(*functor, predicate))
            .collect()
    }

    pub fn predicate(
        &mut self,
        functor: term::Functor,
        predicate: &engine::Predicate,
    ) -> Predicate {
        let engine::Predicate {
            clauses,
            retracted,
            ids,
        } = predicate;
        Predicate {
            functor: self.functor(functor),
            ids: *ids,
            clauses: self.clauses(clauses),
            retracted: retracted.as_deref().map(|it| self.retracted(it)),
        }
    }

    fn retracted(&mut self, retracted: &engine::Retracted) -> Retracted {
        let engine::Retracted {
            clauses,
            ends,
            sweep_at,
            // It follows from the ends.
            latest: _,
        } = retracted;
        Retracted {
            clauses: self.clauses(clauses),
            ends: ends.iter().map(|&(_, end)| end).collect(),
            sweep_at: *sweep_at,
        }
    }

    /// The index is not saved: inserting the clauses rebuilds it.
    fn clauses(&mut self, table: &engine::Table) -> Vec<Clause> {
        let entries = table.entries().iter();
        entries
            .map(|(id, entry)| self.clause(*id, &entry.clause))
            .collect()
    }

    fn clause(&mut self, id: i64, clause: &engine::Clause) -> Clause {
        let engine::Clause {
            term,
            span,
            places,
            // These are compiled from the term again.
            functor: _,
            key: _,
            slots: _,
            head: _,
            guards: _,
            body: _,
            otherwise: _,
        } = clause;
        Clause {
            id,
            term: self.cells(&term.0),
            at: (!span.is_nowhere()).then(|| (*span).into()),
            goals: places.iter().map(|place| place.map(At::from)).collect(),
        }
    }
}

pub struct Reader<'a> {
    names: &'a [String],
    atoms: Vec<term::Atom>,
}

impl Reader<'_> {
    pub fn new(names: &[String]) -> Reader<'_> {
        let atoms = names.iter().map(|name| term::Atom::of(name)).collect();
        Reader { names, atoms }
    }

    pub fn atom(&self, atom: Atom) -> Checked<term::Atom> {
        require!(atom < self.atoms.len(), "there is no atom {atom}");
        Ok(self.atoms[atom])
    }

    pub fn names(&self, atoms: impl IntoIterator<Item = Atom>) -> Checked<Names> {
        let mut names = Names::default();
        for atom in atoms {
            if names.get(self.atom(atom)?).is_none() {
                names.add(&self.names[atom]);
            }
        }
        Ok(names)
    }

    pub fn functor(&self, (name, arity): Functor) -> Checked<term::Functor> {
        Ok(self.atom(name)?.with(arity))
    }

    /// A term that refers only to the cells before `top`.
    pub fn term(&self, cell: Cell, top: usize) -> Checked<Term> {
        let term = match cell {
            Cell::Var(cell) => Term::Var(cell),
            Cell::Int(value) => Term::Int(value),
            Cell::Float(value) => {
                require!(value.is_finite(), "{value} is not a finite number");
                Term::Float(value)
            }
            Cell::Atom(name) => Term::Atom(self.atom(name)?),
            Cell::Text(name) => Term::Text(self.atom(name)?),
            Cell::Compound(name, arity, args) => self.functor((name, arity))?.at(args),
            Cell::Place(at) => Term::Place(at.into()),
        };
        require!(
            term.cells().end <= top,
            "{cell:?} refers past the end of its heap"
        );
        Ok(term)
    }

    /// A heap, in which no variable is bound to a later one.
    pub fn heap(&self, cells: &[Cell]) -> Checked<Vec<Term>> {
        let read = |(at, &cell)| match cell {
            Cell::Var(_) => self.term(cell, at + 1),
            _ => self.term(cell, cells.len()),
        };
        cells.iter().enumerate().map(read).collect()
    }

    /// A tree, laid out breadth first.
    pub fn stored(&self, cells: &[Cell]) -> Checked<Stored> {
        let (terms, mut laid) = (self.heap(cells)?, 1);
        for (at, &term) in terms.iter().enumerate() {
            let fits = match term {
                Term::Compound(..) => {
                    std::mem::replace(&mut laid, term.cells().end) == term.cells().start
                        && at < term.cells().start
                }
                Term::Var(cell) => terms[cell as usize] == term,
                Term::Int(_) | Term::Float(_) | Term::Atom(_) | Term::Text(_) | Term::Place(_) => {
                    true
                }
            };
            require!(fits, "cell {at} of a term is out of place");
        }
        require!(
            laid == terms.len(),
            "a term has {} cells, but uses {laid}",
            terms.len()
        );
        Ok(Stored(terms.into()))
    }

    pub fn operators(&self, saved: &[Operator]) -> Checked<syntax::Operators> {
        let mut operators = syntax::Operators(Default::default());
        for (priority, form, name) in saved {
            let operator = syntax::Operator::new(*priority, form);
            let operator =
                operator.ok_or_else(|| format!("there is no operator {priority} {form}"))?;
            operators.declare(self.atom(*name)?, operator);
        }
        Ok(operators)
    }

    pub fn predicates(&self, saved: &[Predicate]) -> Checked<Predicates> {
        let mut predicates = Predicates::default();
        for saved in saved {
            let functor = self.functor(saved.functor)?;
            predicates.insert(functor, Arc::new(self.predicate(functor, saved)?));
        }
        Ok(predicates)
    }

    pub fn predicate(
        &self,
        functor: term::Functor,
        saved: &Predicate,
    ) -> Checked<engine::Predicate> {
        let mut predicate = engine::Predicate {
            ids: (counter(saved.ids.0.min(0))?, counter(saved.ids.1.max(0))?),
            clauses: Default::default(),
            retracted: None,
        };
        for (id, clause) in self.clauses(functor, &saved.clauses)? {
            predicate.insert(id, clause);
        }
        if let Some(Retracted {
            clauses,
            ends,
            sweep_at,
        }) = &saved.retracted
        {
            require!(
                ends.len() == clauses.len(),
                "each retracted clause needs one end"
            );
            let retracted = predicate.retracted.get_or_insert_default();
            retracted.sweep_at = *sweep_at;
            for ((id, clause), &end) in self.clauses(functor, clauses)?.into_iter().zip(ends) {
                require!(
                    id < end
                        && end <= predicate.ids.1
                        && predicate.ids.0 <= id
                        && predicate.clauses.entries().get(id).is_none(),
                    "clause {id} cannot have been retracted at {end}"
                );
                retracted.add(id, clause, end);
            }
        }
        Ok(predicate)
    }

    fn clauses(
        &self,
        functor: term::Functor,
        saved: &[Clause],
    ) -> Checked<Vec<(i64, Arc<engine::Clause>)>> {
        require!(
            saved.is_sorted_by(|earlier, later| earlier.id < later.id),
            "the clauses of a predicate are out of order"
        );
        let mut clauses = Vec::new();
        for Clause {
            id,
            term,
            at,
            goals,
        } in saved
        {
            let (mut heap, mut places) = (Heap::default(), goals.iter());
            let (term, span) = (
                heap.fetch(&self.stored(term)?),
                at.unwrap_or_default().into(),
            );
            let clause =
                engine::Clause::compile(&mut heap, term, span, |_| places.next()?.map(Into::into));
            let clause = clause.ok().filter(|clause| clause.functor == functor);
            let clause =
                clause.ok_or_else(|| format!("clause {id} is no clause of its predicate"))?;
            clauses.push((counter(*id)?, Arc::new(clause)));
        }
        Ok(clauses)
    }
}
