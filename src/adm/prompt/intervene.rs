//! What statements do to a model. Each is one edit of the world.

use basement_vm::machine::{Pid, Signal};
use basement_vm::node::Port;
use basement_vm::source::{Diagnostic, Span};

use crate::cycle::{Author, Cycle, Fatal};
use crate::model::draw_seed;
use crate::probe::NodeView;
use crate::syntax::{Command, Order, Reference, Statement};
use crate::{Controls, Halt, Mode, Model, Store, limits};

/// What comes of a statement: the signal that it has raised, if any.
pub type Intervened = Result<Option<(Pid, Signal)>, Fatal>;

/// Brings a store up to date in one piece, for a statement that needs its values.
pub(super) fn catch_up(store: &mut Store, view: &dyn NodeView, span: Span) -> Result<(), Fatal> {
    if store.catch_up(Some(view), limits::PROMPT_EFFORT) {
        return Ok(());
    }
    let busy = Diagnostic::new("the model is still working out its values", span);
    Err(Box::new(
        busy.help("`step 0` waits until it has".to_owned()),
    ))
}

impl Model {
    pub(super) fn intervene(
        &mut self,
        statement: &Statement,
        defaults: Controls,
        span: Span,
        port: &mut Port<'_>,
    ) -> Intervened {
        self.store.samples.ask_for_a_log(port);
        match statement {
            Statement::Ask(_) | Statement::Model(_) => {}
            Statement::Reset => {
                *self = Model::new(self.name.clone());
                self.controls = defaults;
                self.reseed(port);
            }
            Statement::Entity(entity) => {
                self.abandon_cycle();
                self.store.describe(entity.clone());
                self.reports_all = true;
            }
            Statement::Command(Command {
                order: Order::Stop, ..
            }) => self.stop(),
            Statement::Command(command) => return self.run_command(command, port),
            Statement::Forget(variable) => self.forget(variable, span, port)?,
            Statement::Set(control) | Statement::Flag(control) => self.set(*control),
            Statement::Start => {
                self.cycles = 0;
                self.go(None, false);
            }
            Statement::Continue => self.go(None, false),
            Statement::Step(cycles) => self.go(Some(*cycles), false),
            Statement::Run => self.go(None, true),
        }
        Ok(None)
    }

    pub(super) fn stop(&mut self) {
        self.abandon_cycle();
        self.mode = Mode::Halted(Halt::Stopped);
    }

    /// Carries out the programmer's command as a run set of its own, with the same checks.
    fn run_command(&mut self, command: &Command, port: &mut Port<'_>) -> Intervened {
        self.abandon_cycle();
        if self.store.has_postponed() && Cycle::needs_no_values(command, self.before(port)) {
            self.store.catch_up_roughly(port);
        } else {
            catch_up(&mut self.store, port, command.span)?;
        }
        let seed = draw_seed(port);
        let before = self.before(port);
        let mut cycle = Cycle::of_command(command, seed, before)?;
        cycle.finish(before)?;
        if cycle.stops() {
            self.stop();
        }
        let raised = cycle.raised();
        self.store = cycle.commit(port)?;
        self.store.catch_up_roughly(port);
        Ok(raised)
    }

    fn forget(
        &mut self,
        variable: &Reference,
        span: Span,
        port: &mut Port<'_>,
    ) -> Result<(), Fatal> {
        self.abandon_cycle();
        catch_up(&mut self.store, port, span)?;
        let before = self.before(port);
        let key = before.scope(0).key(variable);
        let key =
            key.map_err(|reason| before.cannot_evaluate(&Author::Programmer, "", &reason, span))?;
        let owner = &self
            .store
            .variable(&key)
            .ok_or_else(|| super::questions::unknown(&key, &self.store, span))?
            .owner;
        if let Some(owner) = owner.as_ref().and_then(|owner| self.store.instance(owner)) {
            let owned = Diagnostic::new(format!("`{key}` belongs to {}", owner.title()), span);
            return Err(Box::new(
                owned.help(format!("`delete {}` removes both", owner.title())),
            ));
        }
        self.store.remove(&key);
        Ok(())
    }
}
