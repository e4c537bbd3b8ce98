//! Scriptic at the prompt: defining scripts, starting them, and walking one by hand.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::Arc;

use basement_forth::{Forth, Space};
use basement_notation::context::at;
use basement_notation::{Next, Notation, PromptContext, Text};
use basement_vm::IntoTree;
use basement_vm::machine::Pid;
use basement_vm::node::{Process, Strand};
use basement_vm::source::{Diagnostic, Name, Sources, Span, did_you_mean};
use basement_vm::world::World;

use super::compile::compile;
use super::edits::{Advance, Declare, Launch};
use super::syntax::{Statement, parse};
use super::template::Script;
use super::vm::{NodeId, Vm};
use super::{FAMILY, Scripts};

/// The definitions and the walk are in the world, to be saved and rewound with it.
#[derive(Debug, Default)]
pub struct Prompt {
    /// The process that `run` waits for, and the place of that statement.
    pub(crate) running: Option<(Pid, Span)>,
}

/// What a statement leads to: perhaps a process for the prompt to wait for.
type Done = Result<Option<Pid>, Diagnostic>;

impl Notation for Prompt {
    fn statement(
        &mut self,
        text: Text<'_>,
        cx: &mut PromptContext<'_>,
    ) -> Result<Next, Diagnostic> {
        let (statement, span, taken) = match parse(text, &mut cx.hints) {
            Ok(parsed) => parsed,
            Err(snag) => return snag.answer(),
        };
        self.running = None;
        let awaited = self.carry_out(statement, span, cx)?;
        Ok(awaited.map_or(Next::Done(taken), |pid| Next::Await(taken, pid)))
    }

    fn resume(&mut self, _: Pid, cx: &mut PromptContext<'_>) -> Done {
        let world = cx.timeline.world();
        let Some((pid, span)) = self.running.take() else {
            return Ok(None);
        };
        let Some((process, vm)) = script_of(world, pid) else {
            return Ok(None);
        };
        let is_stuck = match process.strand() {
            Strand::Idle => true,
            Strand::Waiting(_) => world.next_time(false).is_none(),
            Strand::Ready | Strand::Answered(_) => false,
        };
        if !is_stuck || vm.succeeded || !vm.has_main() {
            return Ok(None);
        }
        let mut error = Diagnostic::new("this would wait for ever", span);
        error.notes = process.program().why(&world.library);
        Err(error.help(format!(
            "it goes on waiting as process {pid}; `start` leaves a script to itself"
        )))
    }

    fn interrupt(&mut self, cx: &mut PromptContext<'_>) {
        if let Some((pid, _)) = self.running.take() {
            cx.end(pid);
        }
    }

    fn export(&self, world: &World, _: &Sources) -> String {
        let scripts = Scripts::of(&world.library);
        let mut source = String::new();
        for (name, length) in &scripts.shared {
            let length = length.map(|length| format!("[{length}]"));
            let _ = writeln!(source, "int {name}{}", length.unwrap_or_default());
        }
        for script in scripts.definitions() {
            let _ = writeln!(source, "{}", script.text);
        }
        source
    }

    /// The export has the scripts after all of Forth, where a name may find a newer word.
    fn losses(&self, world: &World, forth: &Forth) -> Vec<String> {
        let mut forth = Cow::Borrowed(forth);
        if forth.space.radix() != 10 {
            forth.to_mut().space.set(Space::RADIX, 10);
        }
        let compiled_again = |script: &Script| {
            let text = Text {
                span: script.span,
                ..Text::apart(FAMILY, &script.text)
            };
            let Ok((Statement::Define(mut again), ..)) = parse(text, &mut Vec::new()) else {
                return None;
            };
            compile(&mut again, &forth, &world.library).ok()?;
            Some(again.code.body.ops)
        };
        let scripts = Scripts::of(&world.library).definitions();
        let changed = scripts.filter(|it| compiled_again(it).as_ref() != Some(&it.code.body.ops));
        let loss = |script: &Arc<Script>| {
            let name = &script.name;
            format!(
                "the Forth in the script `{name}` no longer reads as it did; define the script again"
            )
        };
        changed.map(loss).collect()
    }
}

impl Prompt {
    fn carry_out(&mut self, statement: Statement, span: Span, cx: &mut PromptContext<'_>) -> Done {
        match statement {
            Statement::Nothing => {}
            Statement::Define(mut script) => {
                let words = compile(&mut script, cx.forth, &cx.timeline.world().library)?;
                cx.hints.extend(displaced(&script, cx.timeline.world()));
                cx.timeline.edit(Declare::Script(Arc::new(script), words));
            }
            Statement::Share(variables) => {
                cx.hints
                    .extend(resized(&variables, span, cx.timeline.world()));
                cx.timeline.edit(Declare::Shared(variables.into()));
            }
            Statement::Run(expression) => {
                let pid = launch(expression, false, cx)?;
                self.running = Some((pid, span));
                return Ok(Some(pid));
            }
            Statement::Start(expression) => {
                let pid = launch(expression, false, cx)?;
                cx.forth.core.data.push(pid.0).map_err(at(span))?;
            }
            Statement::Try(expression) => {
                let earlier = walk(cx.timeline.world(), span).map(|(pid, _)| pid);
                let pid = launch(expression, true, cx)?;
                if let Ok(earlier) = earlier {
                    cx.end(earlier);
                }
                return advance(pid, None, span, cx);
            }
            Statement::Do(name) => {
                let (pid, vm) = walk(cx.timeline.world(), span)?;
                let action = find_action(vm, &name, span)?;
                return advance(pid, Some(action), span, cx);
            }
            Statement::Offers => {
                let (_, vm) = walk(cx.timeline.world(), span)?;
                cx.printed += &(offers(vm) + "\n");
            }
            Statement::Graph => {
                let world = cx.timeline.world();
                for row in walk(world, span)?.1.draw(&world.library) {
                    let mark = if row.lit { '>' } else { ' ' };
                    let _ = writeln!(cx.printed, "{mark} {}", row.text);
                }
            }
        }
        Ok(None)
    }
}

/// A hint for each definition of another name that a new one puts an end to.
fn displaced(script: &Script, world: &World) -> Vec<Diagnostic> {
    let mut replaced = Scripts::of(&world.library).replaced_by(script);
    replaced.retain(|old| old.name != script.name);
    let hint = |old: &Arc<Script>| {
        let help = "a name is either a script, or a partner in communications";
        Diagnostic::new(format!("this replaces `{}`", old.name), script.span).help(help.to_owned())
    };
    replaced.iter().map(hint).collect()
}

/// A hint for each shared variable that is declared again, with another size.
fn resized(variables: &[(Name, Option<usize>)], span: Span, world: &World) -> Vec<Diagnostic> {
    let (shared, mut declared) = (&Scripts::of(&world.library).shared, BTreeMap::new());
    let mut hints = Vec::new();
    for (name, length) in variables {
        let older = declared
            .insert(name.clone(), *length)
            .or(shared.get(name).copied());
        if older.is_some_and(|older| older != *length) {
            let hint = format!(
                "`{name}` had another size, and may still get that from scripts that were defined earlier"
            );
            hints.push(Diagnostic::new(hint, span));
        }
    }
    hints
}

fn launch(
    mut expression: Script,
    by_hand: bool,
    cx: &mut PromptContext<'_>,
) -> Result<Pid, Diagnostic> {
    let (library, span) = (&cx.timeline.world().library, expression.span);
    let words = compile(&mut expression, cx.forth, library)?;
    Scripts::of(library).check(&expression, by_hand)?;
    let launched = cx.timeline.edit(Launch {
        node: cx.here,
        expression: Arc::new(expression),
        words,
        by_hand,
    });
    launched.map_err(at(span))
}

fn script_of(world: &World, pid: Pid) -> Option<(&Process, &Vm)> {
    let process = world.process(pid)?;
    Some((process, process.program().downcast()?))
}

/// The process that `try` has started. The world is asked, so that a walk can be
/// rewound and saved like any other process.
fn walk(world: &World, span: Span) -> Result<(Pid, &Vm), Diagnostic> {
    let mut pids = world.pids().into_iter();
    let found = pids.find_map(|pid| {
        let (process, vm) = script_of(world, pid)?;
        (vm.by_hand && process.fault().is_none()).then_some((pid, vm))
    });
    found.ok_or_else(|| {
        let error = Diagnostic::new("no expression is being walked", span);
        error.help("`try a; (b + c)` starts one".to_owned())
    })
}

fn find_action(vm: &Vm, name: &Name, span: Span) -> Result<NodeId, Diagnostic> {
    let found = vm.actions().rfind(|(_, offered)| *offered == name);
    let (action, _) = found.ok_or_else(|| {
        let near = did_you_mean(name, vm.actions().map(|(_, name)| &**name));
        let error = Diagnostic::new(format!("`{name}` is not offered"), span);
        error
            .note(format!("`offers` prints: {}", offers(vm)))
            .help(near)
    })?;
    Ok(action)
}

/// Performs an action, and all that follows by itself. The prompt waits only if
/// there is nothing to offer it before time has passed.
fn advance(pid: Pid, action: Option<NodeId>, span: Span, cx: &mut PromptContext<'_>) -> Done {
    let altered = cx.timeline.edit(Advance { pid, action });
    Ok(altered.map_err(at(span))?.then_some(pid))
}

/// `1` if it can succeed now, and the actions in alphabetical order; or else `0`.
fn offers(vm: &Vm) -> String {
    let names = vm.actions().map(|(_, name)| (name.to_lowercase(), &**name));
    let names: BTreeSet<(String, &str)> = names.into_tree();
    let success = vm.succeeded.then_some("1").into_iter();
    let words: Vec<&str> = success.chain(names.iter().map(|&(_, name)| name)).collect();
    match words.is_empty() {
        true => "0".to_owned(),
        false => words.join(" "),
    }
}
