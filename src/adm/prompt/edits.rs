//! The edits that the prompt's statements make.

use std::sync::Arc;

use basement_notation::context::program;
use basement_vm::machine::{Fault, Pid, Placement, footprint};
use basement_vm::node::Position;
use basement_vm::source::{Name, Span};
use basement_vm::world::World;
use basement_vm::world::edits::{Defines, Edit};

use super::intervene::Intervened;
use crate::syntax::{Assignment, Command, Entity, Expr, Order, Statement};
use crate::{Controls, FAMILY, Key, Model, Models, limits};

/// Starts an empty model.
#[derive(Clone, Debug)]
pub struct NewModel {
    pub node: Position,
    pub name: Name,
    pub controls: Controls,
}

impl Edit for NewModel {
    type Output = Result<Pid, Fault>;

    fn apply(&self, world: &mut World) -> Result<Pid, Fault> {
        let pid = world.visit(self.node, |port| {
            let mut model = Model::new(self.name.clone());
            model.controls = self.controls;
            model.reseed(port);
            port.launch(Box::new(model), Placement::Anywhere)
        })?;
        let Models(models) = world.library_mut().data_of_mut(FAMILY);
        models.insert(self.name.clone(), pid);
        Ok(pid)
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}

/// Halts a model, unless its process has gone.
#[derive(Clone, Copy, Debug)]
pub struct Interrupt(pub Pid);

impl Edit for Interrupt {
    type Output = ();

    fn apply(&self, world: &mut World) {
        let _ = world.alter(self.0, |model: &mut Model, _| {
            model.stop();
            Ok(((), None))
        });
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}

/// Evaluates what a model has postponed, as its next turn would, so that each question need not.
#[derive(Clone, Copy, Debug)]
pub struct CatchUp(pub Pid);

impl Edit for CatchUp {
    type Output = ();

    fn apply(&self, world: &mut World) {
        let _ = world.alter(self.0, |model: &mut Model, _| {
            Ok((model.store.catch_up(None, limits::PROMPT_EFFORT), None))
        });
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}

/// Carries out a statement in a model.
#[derive(Clone, Debug)]
pub struct Intervene {
    pub pid: Pid,
    pub statement: Arc<Statement>,
    /// The controls that `reset` goes back to.
    pub defaults: Controls,
    pub span: Span,
}

impl Edit for Intervene {
    /// The outer error is about the process, and the inner one about the statement.
    type Output = Result<Intervened, Fault>;

    fn defines(&self) -> Defines {
        match *self.statement {
            Statement::Entity(_) => Defines::InProcess,
            _ => Defines::Nothing,
        }
    }

    fn apply(&self, world: &mut World) -> Self::Output {
        let (pid, statement) = (self.pid, &*self.statement);
        let lifts_fault = match statement {
            Statement::Command(command) => matches!(command.order, Order::Stop),
            Statement::Start | Statement::Continue | Statement::Step(_) => true,
            other => matches!(other, Statement::Run | Statement::Reset),
        };
        if lifts_fault {
            world.at_process(pid, |node, now, _| node.retry(pid, now))?;
        }
        world.alter(pid, |model: &mut Model, port| {
            let done = model.intervene(statement, self.defaults, self.span, port);
            Ok((done, None))
        })
    }

    fn heap_bytes(&self, world: &World) -> usize {
        let store = program(world, self.pid).map(|model: &Model| &model.store);
        let behind = match &*self.statement {
            Statement::Entity(new) => {
                let older = store.and_then(|store| store.entity(&new.name));
                older.map_or(0, |older| entity_bytes(older))
            }
            Statement::Reset => {
                let all = store.into_iter().flat_map(|store| store.entities());
                all.map(|entity| entity_bytes(entity)).sum()
            }
            Statement::Command(command) => command_bytes(command),
            Statement::Forget(variable) => list_bytes(&variable.subscripts),
            Statement::Ask(_)
            | Statement::Model(_)
            | Statement::Set(_)
            | Statement::Flag(_)
            | Statement::Start
            | Statement::Continue
            | Statement::Step(_)
            | Statement::Run => 0,
        };
        footprint::arc::<Statement>() + behind
    }
}

fn expression_bytes(expression: &Expr) -> usize {
    match expression {
        Expr::Compound(_, parts) => list_bytes(parts),
        Expr::Constant(value) => value.bytes_apart_from(None),
        Expr::Variable(_) => Key::BYTES,
        Expr::Undefined | Expr::Any | Expr::Forth(..) | Expr::Parameter(..) => 0,
    }
}

fn list_bytes(list: &Vec<Expr>) -> usize {
    footprint::vec(list) + list.iter().map(expression_bytes).sum::<usize>()
}

fn assignment_bytes(assignment: &Assignment) -> usize {
    let variable = &assignment.variable;
    let name = footprint::name(&variable.name);
    name + list_bytes(&variable.subscripts) + expression_bytes(&assignment.formula)
}

fn command_bytes(command: &Command) -> usize {
    match &command.order {
        Order::Define(assignment) => assignment_bytes(assignment),
        Order::Instantiate(entity, passed) => list_bytes(&entity.subscripts) + list_bytes(passed),
        Order::Delete(instance) => list_bytes(&instance.subscripts),
        Order::Stop => 0,
        Order::StopIf(condition) => expression_bytes(condition),
        Order::Out(fields) | Order::Remove(fields) => list_bytes(fields),
        Order::Raise {
            signal,
            argument,
            to,
        } => [signal, argument, to].map(expression_bytes).iter().sum(),
    }
}

pub fn entity_bytes(entity: &Entity) -> usize {
    let mut bytes = footprint::arc::<Entity>() + footprint::block(entity.text.len());
    bytes += footprint::vec(&entity.definitions) + footprint::vec(&entity.actions);
    bytes += entity
        .definitions
        .iter()
        .map(assignment_bytes)
        .sum::<usize>();
    for action in &entity.actions {
        bytes += expression_bytes(&action.guard) + action.message.as_ref().map_or(0, list_bytes);
        bytes += footprint::vec(&action.commands);
        bytes += action.commands.iter().map(command_bytes).sum::<usize>();
    }
    bytes
}
