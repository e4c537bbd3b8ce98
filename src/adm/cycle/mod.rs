//! One execution cycle, a step at a time.
//!
//! It goes through the actions whose guards hold and evaluates their messages and
//! commands, all in the state before the cycle. That gives the run set, which it
//! carries out on a draft of the store. Nothing shows until [`Cycle::commit`], so a
//! cycle that fails or is abandoned has never happened.

mod apply;
mod interference;
mod plan;

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use basement_vm::machine::{Call, Fault, Host, Library, Pattern, Pid, Signal, Tuple};
use basement_vm::node::Port;
use basement_vm::source::{Diagnostic, Span};

use super::probe::NodeView;
use super::store::{ActionId, PART_EFFORT};
use super::syntax::Command;
use super::{Definition, Instance, Key, Store, limits};

/// Whose command list a change is in.
#[derive(Clone, Debug)]
pub enum Author {
    Action(ActionId, Arc<Instance>),
    Programmer,
}

/// A command, with everything in it evaluated.
#[derive(Clone, Debug)]
pub struct Change {
    pub author: Author,
    pub effect: Effect,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Define(Arc<Definition>),
    Instantiate(Arc<Instance>, Vec<Arc<Definition>>),
    /// With the instance's title.
    Delete(Key, String),
    Stop,
    Out(Tuple),
    Remove(Pattern),
    Raise(Pid, Signal),
}

/// An error that ends the cycle, and the place to blame.
pub type Fatal = Box<Diagnostic>;

#[derive(Clone, Debug)]
pub struct Cycle {
    /// The actions that have yet to be put into the run set.
    chosen: VecDeque<ActionId>,
    pub run_set: Vec<Change>,
    /// The text of the actions' messages.
    pub printed: String,
    /// The size of the run set and the messages, in the units of [`limits::PARTS`].
    parts: usize,
    claims: interference::Claims,
    /// The first error in the run set. It is raised only after all messages are evaluated.
    flaw: Option<Fatal>,
    draft: Store,
    /// How much of the run set has been carried out on the draft.
    applied: usize,
    /// New definitions that name variables, each with its change in the run set.
    unlinked: VecDeque<(Key, usize)>,
    /// The real work of the steps so far, which the caller charges to its fuel.
    pub effort: usize,
}

/// What a cycle reads, apart from its own draft.
#[derive(Clone, Copy)]
pub struct Before<'a> {
    pub store: &'a Store,
    pub view: &'a dyn NodeView,
    pub library: &'a Library,
}

impl Cycle {
    /// The next cycle of a store that is up to date.
    pub fn new(store: &Store) -> Cycle {
        Cycle {
            chosen: store.holding().collect(),
            ..Cycle::empty(store)
        }
    }

    /// Whether a command of the programmer's can be planned without any variable's value.
    pub fn needs_no_values(command: &Command, before: Before<'_>) -> bool {
        let mut scope = before.scope(0);
        let planned =
            Cycle::empty(before.store).plan(command, &Author::Programmer, &mut scope, before);
        planned.is_ok() && scope.reads.is_empty()
    }

    /// A cycle whose only command is the programmer's. `seed` is for `rand`.
    pub fn of_command(command: &Command, seed: u64, before: Before<'_>) -> Result<Cycle, Fatal> {
        let mut cycle = Cycle::empty(before.store);
        let mut scope = before.scope(0);
        scope.seed = (seed, 0);
        cycle.plan(command, &Author::Programmer, &mut scope, before)?;
        Ok(cycle)
    }

    fn empty(store: &Store) -> Cycle {
        Cycle {
            chosen: VecDeque::new(),
            run_set: Vec::new(),
            printed: String::new(),
            parts: 0,
            claims: interference::Claims::default(),
            flaw: None,
            draft: store.clone(),
            applied: 0,
            unlinked: VecDeque::new(),
            effort: 0,
        }
    }

    /// Takes one step. False means that none is left but to commit.
    pub fn step(&mut self, before: Before<'_>) -> Result<bool, Fatal> {
        self.effort += PART_EFFORT;
        if let Some(action) = self.chosen.pop_front() {
            self.choose(action, before)?;
        } else if let Some(flaw) = self.flaw.take() {
            return Err(flaw);
        } else if self.applied < self.run_set.len() {
            self.apply(self.applied, before.store)?;
            self.applied += 1;
        } else if let Some((key, change)) = self.unlinked.pop_front() {
            self.link(&key, change)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Takes all the steps that are left.
    pub fn finish(&mut self, before: Before<'_>) -> Result<(), Fatal> {
        while self.step(before)? {
            if self.effort > limits::PROMPT_EFFORT {
                return Err(fatal(
                    "the run set is too large to load at the prompt",
                    Span::NOWHERE,
                ));
            }
        }
        Ok(())
    }

    /// Applies the run set's tuples and signals to the node, and returns the new store.
    /// Tuples are removed first, since `rm` is about the state before the cycle.
    pub fn commit(self, port: &mut Port<'_>) -> Result<Store, Fatal> {
        let mut written = self
            .run_set
            .iter()
            .filter(|change| matches!(change.effect, Effect::Out(_)));
        let room = basement_vm::limits::TUPLES.saturating_sub(Port::tuples(port).len());
        if let Some(change) = written.nth(room) {
            return Err(change.fatal("writes a tuple for which this node has no room"));
        }
        for change in &self.run_set {
            if let Effect::Remove(pattern) = &change.effect {
                port.remove(pattern);
            }
        }
        for change in &self.run_set {
            let done = match &change.effect {
                Effect::Out(tuple) => port.out(tuple, None),
                Effect::Raise(to, signal) => port.raise(*to, *signal),
                _ => Ok(()),
            };
            done.map_err(|fault: Fault| change.fatal(format!("fails: {fault}")))?;
        }
        Ok(self.draft)
    }

    /// The first signal that it raises.
    pub fn raised(&self) -> Option<(Pid, Signal)> {
        self.run_set.iter().find_map(|change| match change.effect {
            Effect::Raise(to, signal) => Some((to, signal)),
            _ => None,
        })
    }

    pub fn stops(&self) -> bool {
        self.run_set
            .iter()
            .any(|change| matches!(change.effect, Effect::Stop))
    }

    /// The change that the next step carries out, if it carries one out.
    pub fn next_change(&self) -> Option<usize> {
        let linking = self.unlinked.front().map(|&(_, change)| change);
        let applying = Some(self.applied).filter(|&next| next < self.run_set.len());
        applying.or(linking).filter(|_| self.chosen.is_empty())
    }

    /// Where the next step is: in an entity's action, or in the run set.
    pub fn next_call(&self, store: &Store) -> Option<Call> {
        if let Some(&id) = self.chosen.front() {
            let guard = store.guard(id);
            let (name, span) = (guard.instance.entity.name.clone(), guard.action(id).span);
            return Some(Call { name, span });
        }
        let span = self.run_set[self.next_change()?].span;
        Some(Call {
            name: "runset".into(),
            span,
        })
    }
}

fn fatal(message: impl Into<String>, span: Span) -> Fatal {
    Box::new(Diagnostic::new(message, span))
}

fn too_large(author: &Author, what: &str, span: Span) -> Fatal {
    let most = limits::PARTS;
    fatal(
        format!("{author} takes {what} past {most} variables, actions and instances"),
        span,
    )
}

impl Effect {
    fn parts(&self) -> usize {
        match self {
            Effect::Define(definition) => definition.parts(),
            Effect::Instantiate(instance, definitions) => definitions
                .iter()
                .fold(instance.parts(), |parts, definition| {
                    parts + definition.parts()
                }),
            Effect::Delete(_, title) => 1 + title.len() / limits::PART_SIZE,
            _ => 1,
        }
    }
}

impl Change {
    /// An error whose subject is the change's author, as in "action 1 of tank() ...".
    fn fatal(&self, description: impl fmt::Display) -> Fatal {
        fatal(format!("{} {description}", self.author), self.span)
    }

    pub fn show(&self, library: &Library) -> String {
        match &self.effect {
            Effect::Define(definition) => definition.to_string(),
            Effect::Instantiate(instance, _) => instance.to_string(),
            Effect::Delete(_, title) => format!("delete {title}"),
            Effect::Stop => "stop".to_owned(),
            Effect::Out(tuple) => format!("out tuple{}", library.show_tuple(tuple, None)),
            Effect::Remove(pattern) => format!("rm tuple{}", library.show_pattern(pattern, None)),
            Effect::Raise(to, Signal { name, argument }) => {
                format!("raise {}({argument}) to {to}", library.symbols.show(name.0))
            }
        }
    }
}

impl Author {
    pub fn of(action: ActionId, store: &Store) -> Author {
        Author::Action(action, store.guard(action).instance.clone())
    }

    pub fn action(&self) -> Option<ActionId> {
        match self {
            Author::Action(action, _) => Some(*action),
            Author::Programmer => None,
        }
    }
}

impl fmt::Display for Author {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Author::Action(id, instance) => {
                write!(f, "action {} of {}", id.index + 1, instance.title())
            }
            Author::Programmer => f.write_str("this"),
        }
    }
}
