//! The edits that Eel's statements make.

use std::sync::Arc;

use basement_notation::context::launch;
use basement_vm::machine::{Fault, Library, Pid, footprint};
use basement_vm::node::Position;
use basement_vm::source::{Span, Symbol};
use basement_vm::world::World;
use basement_vm::world::edits::Edit;

use crate::FAMILY;
use crate::atoms::{self, Names};
use crate::engine::{Clause, Engine, Predicate};
use crate::knowledge::{Base, Knowledge, SharedBase};
use crate::process::{Process, Role};
use crate::syntax::Operator;
use crate::term::{Atom, Functor, Stored};

/// The names of some atoms, in order.
#[derive(Clone, Debug)]
pub struct NewNames(Box<[Box<str>]>);

impl NewNames {
    pub fn all(names: &Names) -> NewNames {
        NewNames(names.sorted().into_iter().map(Box::from).collect())
    }

    /// Those that a library does not have yet, as atoms and as symbols.
    pub fn unknown(names: &Names, library: &Library) -> NewNames {
        let base = Base::of(library);
        let is_new = |name: &&str| {
            base.is_none_or(|base| base.names.get(Atom::of(name)).is_none())
                || library.symbols.name(Symbol::of(name).0).is_none()
        };
        let new = names.sorted().into_iter().filter(is_new);
        NewNames(new.map(Box::from).collect())
    }

    /// Makes them known to all processes, and returns what those know, for more changes.
    /// Each atom becomes a symbol too, so that it prints by name in a tuple.
    fn publish<'w>(&self, world: &'w mut World) -> &'w mut Base {
        let library = world.library_mut();
        for name in &self.0 {
            // Of two names with one number, the older is the one that prints.
            let _ = library.symbols.declare(name);
        }
        let SharedBase(base) = library.data_of_mut(FAMILY);
        let base = Arc::make_mut(base);
        for name in &self.0 {
            base.names.add(name);
        }
        base
    }

    fn heap_bytes(&self) -> usize {
        let texts: usize = self.0.iter().map(|it| footprint::block(it.len())).sum();
        footprint::slice(&self.0) + texts
    }
}

fn alter<T>(world: &mut World, pid: Pid, work: impl FnOnce(&mut Process) -> T) -> Result<T, Fault> {
    world.alter(pid, |process: &mut Process, port| {
        process.knowledge.refresh(port.library());
        Ok((work(process), None))
    })
}

/// Loads clauses for all processes.
#[derive(Clone, Debug)]
pub struct Load {
    pub names: NewNames,
    /// The predicates that are known from now on, with or without clauses.
    pub declared: Box<[Functor]>,
    /// Those of them that lose their old clauses.
    pub cleared: Box<[Functor]>,
    pub clauses: Box<[Arc<Clause>]>,
    /// The prompt's process, if it has its own version of one of these predicates. That
    /// is changed in the same way, so that it does not hide what is loaded.
    pub main: Option<Pid>,
}

impl Load {
    fn apply_to_own(&self, knowledge: &mut Knowledge) {
        for &functor in &self.cleared {
            let size = knowledge.own.remove(functor).map_or(0, |own| own.size());
            knowledge.size = knowledge.size.saturating_sub(size);
        }
        for clause in &self.clauses {
            if knowledge.own.get(clause.functor).is_some() {
                let append = |own: &mut Predicate| own.push_back(clause.clone());
                let _ = knowledge.change(clause.functor, append);
            }
        }
    }
}

impl Edit for Load {
    type Output = ();

    fn apply(&self, world: &mut World) {
        let base = self.names.publish(world);
        for &functor in &self.declared {
            base.declare(functor);
        }
        self.cleared.iter().for_each(|&functor| base.clear(functor));
        self.clauses.iter().for_each(|it| base.add(it.clone()));
        if let Some(pid) = self.main {
            let _ = alter(world, pid, |main| self.apply_to_own(&mut main.knowledge));
        }
    }

    fn heap_bytes(&self, world: &World) -> usize {
        let older = |&functor| Base::of(&world.library)?.predicates.get(functor);
        let cleared = self.cleared.iter().filter_map(older);
        let displaced = cleared.flat_map(|predicate| predicate.iter());
        self.names.heap_bytes()
            + footprint::slice(&self.declared)
            + footprint::slice(&self.cleared)
            + footprint::slice(&self.clauses)
            + displaced
                .map(|(_, clause)| clause.heap_bytes())
                .sum::<usize>()
    }
}

/// Hands a query to the prompt's process, and returns the id of that.
#[derive(Clone, Debug)]
pub struct Ask {
    /// None if it has yet to be started, on `node`.
    pub main: Option<Pid>,
    pub node: Position,
    /// The names of the query's variables.
    pub names: NewNames,
    pub role: Role,
    pub span: Span,
    pub engine: Engine,
}

impl Edit for Ask {
    type Output = Result<Pid, Fault>;

    fn apply(&self, world: &mut World) -> Result<Pid, Fault> {
        let fresh = || Process::new(atoms::MAIN, Knowledge::new(Arc::default()));
        let pid = match self.main {
            Some(pid) => pid,
            None => launch(world, self.node, fresh())?,
        };
        world.at_process(pid, |node, now, _| node.retry(pid, now))?;
        alter(world, pid, |main| {
            for name in &self.names.0 {
                main.knowledge.atom(name);
            }
            main.column = 0;
            main.ask(self.role, self.span, self.engine.clone());
            pid
        })
    }

    fn heap_bytes(&self, _: &World) -> usize {
        self.names.heap_bytes() + self.engine.heap_bytes()
    }
}

/// Does something to the prompt's process, if that is still there.
#[derive(Clone, Debug)]
pub enum QueryEdit {
    /// Gives up its query.
    Withdraw(Pid),
    /// Hands a term to a query that waits for `stdin`.
    TypeIn(Pid, NewNames, Stored),
    /// Makes its own table of operators everyone's, by these declarations.
    ShareOperators(Pid, NewNames, Box<[(Atom, Operator)]>),
}

impl Edit for QueryEdit {
    type Output = ();

    fn apply(&self, world: &mut World) {
        let _ = match self {
            QueryEdit::Withdraw(pid) => alter(world, *pid, Process::withdraw),
            QueryEdit::TypeIn(pid, names, term) => {
                names.publish(world);
                alter(world, *pid, |main| drop(main.type_in(term)))
            }
            QueryEdit::ShareOperators(pid, names, declarations) => {
                let operators = &mut names.publish(world).operators;
                for &(name, operator) in declarations {
                    operators.declare(name, operator);
                }
                alter(world, *pid, |main| main.knowledge.operators = None)
            }
        };
    }

    fn heap_bytes(&self, _: &World) -> usize {
        match self {
            QueryEdit::Withdraw(_) => 0,
            QueryEdit::TypeIn(_, names, term) => names.heap_bytes() + footprint::slice(&term.0),
            QueryEdit::ShareOperators(_, names, declarations) => {
                names.heap_bytes() + footprint::slice(declarations)
            }
        }
    }
}
