//! The prompt's half: the programmer, who steps in between two cycles.

mod edits;
mod export;
mod intervene;
mod questions;

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_forth::{Forth, Role};
use basement_notation::context::{at, program, programs};
use basement_notation::{Next, Notation, PromptContext, Text};
use basement_vm::machine::{Cell, Fault, Library, NotationData, Pid, footprint};
use basement_vm::node::Program;
use basement_vm::source::{Diagnostic, Name, Sources, Span, Symbol};
use basement_vm::world::World;

use super::syntax::{CONTROLS, Command, Order, Parser, Reference, Statement};
use super::{Controls, FAMILY, Key, Mode, Model, Store};
pub use edits::entity_bytes;
use edits::{CatchUp, Interrupt, Intervene, NewModel};

/// Models live in the world, which can be rewound under the prompt. So it knows the
/// one that it speaks to by name.
#[derive(Debug)]
pub struct Prompt {
    pub model: Name,
    /// Where that was last found.
    pub(crate) pid: Pid,
    /// What a model begins with. Like the flags of a command, they are in no image.
    pub(crate) defaults: Controls,
}

impl Default for Prompt {
    fn default() -> Prompt {
        Prompt::speaking_to("model".into())
    }
}

/// The process that was last started for each name. It may have been killed since.
#[derive(Clone, Debug, Default)]
pub struct Models(pub BTreeMap<Name, Pid>);

impl NotationData for Models {
    fn bytes_apart_from(&self, _: &Library) -> usize {
        footprint::tree_map(&self.0)
    }
}

fn model_named(world: &World, name: &str) -> Option<Pid> {
    let Models(models) = world.library.data_of(FAMILY)?;
    let pid = *models.get(name)?;
    model_at(world, pid)
        .is_some_and(|model| *model.name == *name)
        .then_some(pid)
}

fn model_at(world: &World, pid: Pid) -> Option<&Model> {
    program(world, pid)
}

/// The value of a Forth constant or value, if the name is one.
fn forth_value(name: &str, forth: &Forth) -> Option<Cell> {
    match forth.dictionary.role(forth.dictionary.find(name)?.xt) {
        Role::Constant(cell) => Some(cell),
        Role::Value(address) => forth.space.cell(address),
        _ => None,
    }
}

impl Prompt {
    pub fn speaking_to(model: Name) -> Prompt {
        Prompt {
            model,
            pid: Pid::PROMPT,
            defaults: Controls::default(),
        }
    }

    /// The process of the model, which is started if there is none. Forth knows it
    /// as `NAME.pid`.
    fn process(&mut self, cx: &mut PromptContext<'_>) -> Result<Pid, Fault> {
        let world = cx.timeline.world();
        if model_at(world, self.pid).is_some_and(|model| model.name == self.model) {
            return Ok(self.pid);
        }
        self.pid = match model_named(world, &self.model) {
            Some(pid) => pid,
            None => cx.timeline.edit(NewModel {
                node: cx.here,
                name: self.model.clone(),
                controls: self.defaults,
            })?,
        };
        let constant = format!("{}.pid", self.model);
        if forth_value(&constant, cx.forth) != Some(self.pid.0) {
            cx.forth
                .dictionary
                .add_constant(constant.into(), self.pid.0, Span::NOWHERE, false)?;
        }
        Ok(self.pid)
    }

    fn carry_out(
        &mut self,
        statement: Statement,
        span: Span,
        cx: &mut PromptContext<'_>,
    ) -> Result<Option<Pid>, Diagnostic> {
        let failed = at(span);
        if let Statement::Model(name) = &statement {
            self.model = name.clone();
        }
        if let Statement::Flag(control) = statement {
            self.defaults.set(control);
            if model_named(cx.timeline.world(), &self.model).is_none() {
                return Ok(None);
            }
        }
        let pid = self.process(cx).map_err(failed)?;
        match &statement {
            Statement::Model(_) => return Ok(None),
            Statement::Ask(question) => {
                if model_at(cx.timeline.world(), pid).is_some_and(|it| it.store.has_postponed()) {
                    cx.timeline.edit(CatchUp(pid));
                }
                return questions::answer(question, span, pid, cx).map(|()| None);
            }
            _ => {
                let model = model_at(cx.timeline.world(), pid);
                cx.hints
                    .extend(model.and_then(|model| hint(&statement, span, &model.store)));
            }
        }

        let awaits = matches!(
            statement,
            Statement::Start | Statement::Continue | Statement::Step(_)
        );
        let done = cx.timeline.edit(Intervene {
            pid,
            statement: Arc::new(statement),
            defaults: self.defaults,
            span,
        });
        cx.raised = done.map_err(failed)?.map_err(|fatal| *fatal)?;
        Ok(awaits.then_some(pid))
    }
}

/// What to say of a statement that will do less than it seems to.
fn hint(statement: &Statement, span: Span, store: &Store) -> Option<Diagnostic> {
    match statement {
        Statement::Entity(entity) => {
            let old = store.oldest_instance_of(&entity.name)?.title();
            let hint =
                format!("instances such as {old} keep the description that they were made from");
            let help = "`delete` them and instantiate them again, or `reset` the model";
            Some(Diagnostic::new(hint, span.part(0, "entity".len())).help(help.to_owned()))
        }
        Statement::Command(Command {
            order: Order::Define(assignment),
            ..
        }) => {
            let Reference {
                name,
                subscripts,
                dialect,
            } = &assignment.variable;
            let follows_define = assignment.span.start > span.start;
            let is_meant_for_set = CONTROLS.contains(&&**name)
                && subscripts.is_empty()
                && !follows_define
                && store.variable(&Key::new(name, &[], *dialect)).is_none();
            is_meant_for_set.then(|| {
                Diagnostic::new(format!("this makes an ordinary variable `{name}`"), span)
                    .help(format!("`set {name} = ...` changes the control variable"))
            })
        }
        _ => None,
    }
}

impl Notation for Prompt {
    fn statement(
        &mut self,
        text: Text<'_>,
        cx: &mut PromptContext<'_>,
    ) -> Result<Next, Diagnostic> {
        let look_up = |name: &str| forth_value(name, cx.forth).unwrap_or(Symbol::of(name).0);
        let mut parser = Parser::new(text, &look_up);
        if parser.scanner.at_end() {
            return Ok(Next::Done(text.text.len()));
        }
        let start = parser.scanner.position();
        let statement = match parser.statement() {
            Ok(statement) => statement,
            Err(snag) => return snag.answer(),
        };
        let (span, taken) = (parser.scanner.span_from(start), parser.scanner.taken());
        for (name, cell) in parser.forth_names {
            if cell == Symbol::of(&name).0 {
                cx.declare(name, span)?;
            }
        }
        Ok(match self.carry_out(statement, span, cx)? {
            Some(pid) => Next::Await(taken, pid),
            None => Next::Done(taken),
        })
    }

    fn export(&self, world: &World, _: &Sources) -> String {
        programs::<Model>(world)
            .map(|(_, model)| export::source_of(model))
            .collect()
    }

    fn is_at_rest(&self, program: &dyn Program) -> bool {
        program
            .downcast()
            .is_some_and(|model: &Model| matches!(model.mode, Mode::Halted(_)))
    }

    fn interrupt(&mut self, cx: &mut PromptContext<'_>) {
        cx.timeline.edit(Interrupt(self.pid));
    }
}
