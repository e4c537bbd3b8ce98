//! The edits that Scriptic's statements make.

use std::sync::Arc;

use basement_notation::context::launch;
use basement_vm::machine::{Fault, Pid, footprint};
use basement_vm::node::Position;
use basement_vm::source::Name;
use basement_vm::world::World;
use basement_vm::world::edits::{Define, Defines, Edit};

use super::template::Script;
use super::vm::{NodeId, Vm};
use super::{FAMILY, Scripts};

/// Adds to the [`Scripts`].
#[derive(Clone, Debug)]
pub enum Declare {
    /// A script, with the prompt's words that its Forth uses.
    Script(Arc<Script>, Define),
    /// Shared variables, with the length of those that are arrays.
    Shared(Box<[(Name, Option<usize>)]>),
}

impl Edit for Declare {
    type Output = ();

    fn defines(&self) -> Defines {
        Defines::InLibrary
    }

    fn apply(&self, world: &mut World) {
        match self {
            Declare::Script(script, words) => {
                words.apply(world);
                scripts(world).define(script.clone());
            }
            Declare::Shared(variables) => scripts(world).shared.extend(variables.iter().cloned()),
        }
    }

    fn heap_bytes(&self, world: &World) -> usize {
        match self {
            Declare::Script(script, words) => {
                let older = Scripts::of(&world.library).replaced_by(script);
                let older: usize = older.iter().map(|older| script_bytes(older)).sum();
                older + words.heap_bytes(world)
            }
            Declare::Shared(variables) => footprint::slice(variables),
        }
    }
}

fn scripts(world: &mut World) -> &mut Scripts {
    world.library_mut().data_of_mut(FAMILY)
}

fn script_bytes(script: &Script) -> usize {
    let templates = script.templates.iter();
    let parts = templates.map(|it| footprint::vec(&it.operands) + footprint::vec(&it.pieces));
    footprint::arc::<Script>()
        + footprint::name(&script.text)
        + footprint::vec(&script.heads)
        + footprint::vec(&script.bindings)
        + footprint::vec(&script.templates)
        + parts.sum::<usize>()
        + script.code.heap_bytes()
}

/// Starts a process for an expression.
#[derive(Clone, Debug)]
pub struct Launch {
    pub node: Position,
    pub expression: Arc<Script>,
    /// The prompt's words that its Forth uses.
    pub words: Define,
    pub by_hand: bool,
}

impl Edit for Launch {
    type Output = Result<Pid, Fault>;

    fn apply(&self, world: &mut World) -> Result<Pid, Fault> {
        self.words.apply(world);
        let vm = Vm::new(self.expression.clone(), self.by_hand);
        launch(world, self.node, vm)
    }

    fn heap_bytes(&self, world: &World) -> usize {
        script_bytes(&self.expression) + self.words.heap_bytes(world)
    }
}

/// In a walk by hand, performs an action if there is one, and all that follows by itself.
/// It returns whether time has to pass before there is anything to offer.
#[derive(Clone, Copy, Debug)]
pub struct Advance {
    pub pid: Pid,
    pub action: Option<NodeId>,
}

impl Edit for Advance {
    type Output = Result<bool, Fault>;

    fn apply(&self, world: &mut World) -> Result<bool, Fault> {
        world.alter(self.pid, |vm: &mut Vm, port| {
            if let Some(action) = self.action {
                vm.perform(action, port)?;
            }
            let outcome = vm.run_ahead(port);
            Ok((vm.needs_the_world(), outcome))
        })
    }

    fn heap_bytes(&self, _: &World) -> usize {
        0
    }
}
