//! The prompt's half of Eel. It loads clauses for all processes, and hands queries
//! to the process `main` on its node.

mod edits;
mod export;
mod loading;
mod statements;

use std::collections::VecDeque;
use std::sync::Arc;

use basement_forth::{Forth, with_callers};
use basement_notation::context::{at, program};
use basement_notation::{Next, Notation, PromptContext, Text};
use basement_vm::machine::Pid;
use basement_vm::node::Program;
use basement_vm::source::{Diagnostic, Source, Sources, Span};
use basement_vm::world::World;

use super::atoms::{self, Names};
use super::builtins::indicators;
use super::engine::Engine;
use super::error::{Error, explain};
use super::heap::Heap;
use super::knowledge::{Base, Knowledge};
use super::process::{Failure, Process, Role, named};
use super::syntax::{Sentence, read, scanner};
use super::term::{Address, Term};
use edits::{Ask, NewNames, QueryEdit};
use loading::Batch;
use statements::Statements;

#[derive(Debug, Default)]
pub struct Prompt {
    pub(crate) statements: Statements,
    /// The goals of `initialization/1`, which wait for the end of the text.
    pub(crate) deferred: VecDeque<(Sentence, Address)>,
    /// Whether the statement that is being carried out is the last of its text.
    pub(crate) is_last: bool,
    /// Whether it was typed.
    pub(crate) is_typed: bool,
    /// The process of the last query, if that was left waiting for input.
    pub(crate) reader: Option<Pid>,
}

impl Notation for Prompt {
    fn statement(
        &mut self,
        text: Text<'_>,
        cx: &mut PromptContext<'_>,
    ) -> Result<Next, Diagnostic> {
        let outcome = self.read_on(text, cx);
        if outcome.is_err() {
            self.deferred.clear();
        }
        outcome
    }

    fn export(&self, world: &World, sources: &Sources) -> String {
        self.source(world, sources)
    }

    fn losses(&self, world: &World, forth: &Forth) -> Vec<String> {
        self.what_is_lost(world, &forth.sources)
    }

    /// A query that waits for input lets the prompt read on.
    fn is_at_rest(&self, program: &dyn Program) -> bool {
        let is_reading = |main: &Process| main.waits_for(atoms::STDIN) && !main.is_busy();
        program.downcast().is_some_and(is_reading)
    }

    fn unfinished(&self, world: &World) -> Option<Diagnostic> {
        let main: &Process = program(world, self.reader?)?;
        let message = "this would wait for ever: the input has ended";
        (main.waits_for(atoms::STDIN) && main.query.answers == 0)
            .then(|| Diagnostic::new(message, main.query.span))
    }

    fn interrupt(&mut self, cx: &mut PromptContext<'_>) {
        self.deferred.clear();
        if let Some((pid, _)) = main(cx) {
            cx.timeline.edit(QueryEdit::Withdraw(pid));
        }
    }

    fn resume(&mut self, pid: Pid, cx: &mut PromptContext<'_>) -> Result<Option<Pid>, Diagnostic> {
        self.adopt_operators(pid, cx);
        if let Err(error) = self.conclude(pid, cx) {
            self.deferred.clear();
            return Err(error);
        }
        self.run_deferred(cx)
    }
}

impl Prompt {
    /// Loads the clauses up to the next query, or else starts that query.
    fn read_on(&mut self, text: Text<'_>, cx: &mut PromptContext<'_>) -> Result<Next, Diagnostic> {
        let base = Base::of(&cx.timeline.world().library)
            .cloned()
            .unwrap_or_default();
        let reader = main(cx)
            .filter(|(_, main)| main.waits_for(atoms::STDIN))
            .map(|(pid, _)| pid);
        let operators = base.operators.clone();
        let (mut scanner, mut batch) = (scanner(text), Batch::new(base));
        let mut taken = 0;
        self.is_typed = text.open;
        while !scanner.at_end() {
            let start = scanner.position();
            let sentence = match read(&mut scanner, &operators, &mut batch.names) {
                Ok(sentence) => sentence,
                Err(_) if taken > 0 => break,
                Err(snag) => return snag.answer(),
            };
            let span = scanner.span_from(start);
            let is_query = matches!(
                sentence.term(),
                Term::Compound(atoms::NECK | atoms::QUERY, 1, _)
            );
            if taken == 0 && (is_query || reader.is_some()) {
                self.is_last = scanner.at_end();
                let awaited = match reader {
                    Some(pid) if !is_query => Some(type_in(pid, sentence, batch, cx)?),
                    _ => self.direct(sentence, span, batch, cx)?,
                };
                return self.then(scanner.taken(), awaited, cx);
            }
            // What is wrong with it is reported once those before it are loaded.
            match (!is_query).then(|| batch.add(sentence, span, cx)) {
                Some(Ok(())) => taken = scanner.taken(),
                Some(Err(error)) if taken == 0 => return Err(error),
                _ => break,
            }
        }
        self.is_last = text
            .text
            .get(taken..)
            .is_some_and(|rest| super::syntax::scanner(Text::apart(crate::FAMILY, rest)).at_end());
        self.commit(batch, cx);
        self.then(if self.is_last { text.text.len() } else { taken }, None, cx)
    }

    fn then(
        &mut self,
        taken: usize,
        awaited: Option<Pid>,
        cx: &mut PromptContext<'_>,
    ) -> Result<Next, Diagnostic> {
        let awaited = awaited.map_or_else(|| self.run_deferred(cx), |pid| Ok(Some(pid)))?;
        Ok(awaited.map_or(Next::Done(taken), |pid| Next::Await(taken, pid)))
    }

    fn run_deferred(&mut self, cx: &mut PromptContext<'_>) -> Result<Option<Pid>, Diagnostic> {
        let Some((sentence, goal)) = self.deferred.pop_front_if(|_| self.is_last) else {
            return Ok(None);
        };
        let span = sentence.span(goal);
        ask(Role::Directive, sentence, goal, span, cx).map(Some)
    }

    /// Carries out `:- Goal.` or `?- Goal.` Three directives are about what is loaded.
    fn direct(
        &mut self,
        mut sentence: Sentence,
        span: Span,
        mut batch: Batch,
        cx: &mut PromptContext<'_>,
    ) -> Result<Option<Pid>, Diagnostic> {
        let goal = sentence.term().cells().start as Address;
        let role = match sentence.term() {
            Term::Compound(atoms::QUERY, ..) => Role::Question,
            _ => Role::Directive,
        };
        match (role, sentence.heap.get(goal)) {
            (Role::Directive, Term::Compound(atoms::INITIALIZATION, 1, goal)) => {
                self.deferred.push_back((sentence, goal));
            }
            (
                Role::Directive,
                Term::Compound(name @ (atoms::DYNAMIC | atoms::ABOLISH), 1, list),
            ) => {
                let declared =
                    indicators(&mut sentence.heap, Term::Var(list)).and_then(|functors| {
                        functors
                            .into_iter()
                            .try_for_each(|functor| batch.declare(functor, name == atoms::ABOLISH))
                    });
                declared
                    .map_err(|error| diagnose(&error, &mut sentence.heap, &batch.names, span))?;
                if name == atoms::DYNAMIC {
                    self.statements.push((None, span));
                }
            }
            _ => {
                self.commit(batch, cx);
                return ask(role, sentence, goal, span, cx).map(Some);
            }
        }
        self.commit(batch, cx);
        Ok(None)
    }

    /// Has what follows read with the operators that a query has declared.
    fn adopt_operators(&mut self, pid: Pid, cx: &mut PromptContext<'_>) {
        let main = program::<Process>(cx.timeline.world(), pid);
        let Some(main) = main.filter(|main| main.knowledge.operators.is_some()) else {
            return;
        };
        let library = &cx.timeline.world().library;
        let base = Base::of(library).cloned().unwrap_or_default();
        let changes = main.knowledge.operators().changes_since(&base.operators);
        let mut names = Names::default();
        for (name, _) in &changes {
            names.add(main.knowledge.name(*name));
        }
        let names = NewNames::unknown(&names, library);
        if cx.forth.sources.library_file(main.query.span).is_some() {
            self.statements.push((None, main.query.span));
        } else if !changes.is_empty() {
            let text = export::operator_directives(&changes, &main.knowledge);
            let length = text.len();
            let source = cx.forth.sources.add(Source::new("(operators)", text));
            self.statements.push((None, Span::new(source, 0, length)));
        }
        cx.timeline
            .edit(QueryEdit::ShareOperators(pid, names, changes));
    }

    /// Reports a query that has gone wrong, or that cannot go on.
    fn conclude(&mut self, pid: Pid, cx: &mut PromptContext<'_>) -> Result<(), Diagnostic> {
        let Some(main) = process(pid, cx) else {
            return Ok(());
        };
        let (world, span) = (cx.timeline.world(), main.query.span);
        if let Some(Failure { message, callers }) = &main.query.failure {
            let mut error = with_callers(message.clone(), callers, &cx.forth.sources);
            error.span = if error.span.is_nowhere() {
                span
            } else {
                error.span
            };
            return Err(error);
        }
        if main.waits_for(atoms::STDIN) {
            self.reader = Some(pid);
            let hint = Diagnostic::new(
                "the next term that you type is this query's input",
                Span::NOWHERE,
            );
            cx.hints.extend(self.is_typed.then_some(hint));
            return Ok(());
        }
        let is_held = world
            .process(pid)
            .is_some_and(|row| row.frozen || row.hold.is_some());
        if main.query.role == Role::Resting || is_held || world.next_time(false).is_some() {
            return Ok(());
        }
        if main.query.answers > 0 {
            cx.timeline.edit(QueryEdit::Withdraw(pid));
            return Ok(());
        }
        let stuck = Diagnostic::new("this would wait for ever: nothing more can happen", span);
        Err(main
            .why(&world.library)
            .into_iter()
            .fold(stuck, Diagnostic::note))
    }
}

fn process<'a>(pid: Pid, cx: &'a PromptContext<'_>) -> Option<&'a Process> {
    program(cx.timeline.world(), pid)
}

/// The process that runs the prompt's queries on its node, if there has been one.
fn main<'a>(cx: &'a PromptContext<'_>) -> Option<(Pid, &'a Process)> {
    let processes = &cx.timeline.world().mesh.node(cx.here)?.processes;
    let mut listed = processes.listed(named(atoms::MAIN));
    listed.find_map(|pid| Some((pid, process(pid, cx).filter(|it| it.name == atoms::MAIN)?)))
}

fn ask(
    role: Role,
    sentence: Sentence,
    goal: Address,
    span: Span,
    cx: &mut PromptContext<'_>,
) -> Result<Pid, Diagnostic> {
    let (mut heap, mut names) = (sentence.heap.clone(), Names::default());
    let bindings = sentence.variables.iter().map(|variable| {
        let name = Term::Atom(names.add(&variable.name));
        heap.compound(atoms::UNIFY, &[name, Term::Var(variable.cell)])
    });
    let bindings: Vec<Term> = bindings.collect();
    let bindings = heap.list(&bindings, Term::NIL);
    let engine = Engine::for_query(heap, goal, bindings, |cell| sentence.span(cell));
    let engine =
        engine.map_err(|error| diagnose(&error, &mut sentence.heap.clone(), &names, span))?;

    let asked = cx.timeline.edit(Ask {
        main: main(cx).map(|(pid, _)| pid),
        node: cx.here,
        names: NewNames::all(&names),
        role,
        span,
        engine,
    });
    asked.map_err(at(span))
}

/// Hands a term to a query that waits for `stdin`.
fn type_in(
    pid: Pid,
    mut sentence: Sentence,
    batch: Batch,
    cx: &mut PromptContext<'_>,
) -> Result<Pid, Diagnostic> {
    let span = sentence.span(sentence.root);
    let refused = |_| Diagnostic::new("this input is too large", span);
    let typed = sentence.heap.store(sentence.term()).map_err(refused)?;
    let names = NewNames::unknown(&batch.names, &cx.timeline.world().library);
    cx.timeline.edit(QueryEdit::TypeIn(pid, names, typed));
    Ok(pid)
}

/// An error of the engine, for a statement that has not got as far as running.
fn diagnose(error: &Error, heap: &mut Heap, names: &Names, span: Span) -> Diagnostic {
    let mut knowledge = Knowledge::new(Arc::default());
    knowledge.names = names.clone();
    let ball = error.ball(heap, &mut knowledge);
    Diagnostic::new(explain(ball, heap, &knowledge), span)
}
