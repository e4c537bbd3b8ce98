//! Looking at a model. It is done on a copy, so that it changes nothing.

use basement_notation::PromptContext;
use basement_vm::machine::Pid;
use basement_vm::source::{Diagnostic, Span, did_you_mean};

use super::intervene::catch_up;
use super::model_at;
use crate::cycle::{Author, Before, Cycle};
use crate::syntax::{Listing, Question};
use crate::{Expr, Key, Store};

pub(super) fn unknown(key: &Key, store: &Store, span: Span) -> Diagnostic {
    let known = store
        .variables()
        .map(|variable| variable.definition.key.written());
    Diagnostic::new(format!("there is no variable `{key}`"), span)
        .help(did_you_mean(key.written(), known))
}

pub(super) fn answer(
    question: &Question,
    span: Span,
    pid: Pid,
    cx: &mut PromptContext<'_>,
) -> Result<(), Diagnostic> {
    let world = cx.timeline.world();
    let (Some(model), Some(node)) = (model_at(world, pid), world.locate(pid)) else {
        return Ok(());
    };
    let (mut store, library) = (model.store.clone(), &*world.library);
    catch_up(&mut store, node, span).map_err(|busy| *busy)?;
    let before = Before {
        store: &store,
        view: node,
        library,
    };
    let mut load_run_set = || {
        let mut cycle = Cycle::new(&store);
        if let Err(mut fatal) = cycle.finish(before) {
            fatal.message.insert_str(0, "the next cycle would fail: ");
            cx.hints.push(*fatal);
        }
        cycle
    };

    let lines = match question {
        Question::Status => model.status(pid),
        Question::List(Listing::Entities) => store.list_entities(),
        Question::List(Listing::Definitions) => store.list_variables(store.variables(), library),
        Question::List(Listing::Actions) => store.list_actions(library),
        Question::List(Listing::Instances) => store.list_instances(),
        Question::List(Listing::RunSet) => store.list_run_set(&load_run_set(), library),
        Question::LoadRunSet => {
            load_run_set();
            vec![store.run_set_size()]
        }
        Question::Value(asked) => match value(asked, span, before) {
            Ok(lines) => lines,
            Err(notifiable) => {
                cx.hints.push(notifiable);
                Vec::new()
            }
        },
        Question::Print(items) => {
            let line = before.message(items, &mut before.scope(span.start.into()));
            cx.printed += &line.map_err(|reason| {
                *before.cannot_evaluate(&Author::Programmer, "", &reason, span)
            })?;
            Vec::new()
        }
    };
    cx.printed.extend(lines.into_iter().map(|line| line + "\n"));
    Ok(())
}

/// A variable's definition and value, or the value of any other expression.
fn value(asked: &Expr, span: Span, before: Before<'_>) -> Result<Vec<String>, Diagnostic> {
    let Before { store, library, .. } = before;
    let mut scope = before.scope(span.start.into());
    match scope.bind(asked) {
        Ok(Expr::Variable(key)) => {
            let variable = store
                .variable(&key)
                .ok_or_else(|| unknown(&key, store, span))?;
            Ok(store.list_variables([variable].into_iter(), library))
        }
        _ => Ok(vec![store.verdict(&scope.value(asked), library)]),
    }
}
