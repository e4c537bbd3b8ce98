//! `basement check`: reading a file for its definitions, without running it.
//!
//! Forth has to run its defining words in order to compile. So a word outside a definition
//! runs if it defines or parses something, or only computes on the stack. Any other word is
//! skipped, and each cell that it would have left is replaced by a 1. Nothing is printed, no
//! time passes, and no file is touched but those that are included.

use std::collections::BTreeSet;
use std::path::Path;

use basement_forth::lint::{Effect, Linter};
use basement_forth::{Done, Forth, GROUPS, Role};
use basement_vm::machine::{Fuel, Op, Xt};
use basement_vm::source::{Report, Severity};

use super::{Output, Shell, State, words};
use crate::{classes, hints};

/// A defining word that runs for more instructions than this is abandoned.
const LONGEST_RUN: u64 = 1_000_000;
/// What a word is taken to leave if its effect is not known.
const SOME_CELLS: Effect = Effect {
    takes: 0,
    leaves: 8,
};

/// The groups of built-in words that reach the host, and the harmless ones among them.
const OUTWARD: [&str; 3] = ["Files", "Blocks", "The keyboard"];
const HARMLESS: [&str; 18] = [
    "(path)",
    "(included?)",
    "sourcefilename",
    "r/o",
    "w/o",
    "r/w",
    "blk",
    "agent",
    "amend",
    "enum",
    "const",
    "signal",
    "symbol",
    "::",
    "import",
    "include",
    "included",
    "mesh",
];
/// The groups whose words define or parse.
const DEFINING: [&str; 7] = [
    "The text interpreter",
    "Defining words",
    "Values and locals",
    "Forgetting",
    "Compiling words",
    "Wordlists",
    "Strings",
];
/// The words in those groups that neither define nor parse.
const NOT_DEFINING: [&str; 5] = ["base", "state", "here", "unused", "(fail)"];

fn in_groups(name: &str, titles: &[&str]) -> bool {
    let groups = GROUPS.iter().filter(|(title, _)| titles.contains(title));
    groups
        .flat_map(|(_, group)| *group)
        .any(|word| word.declaration.name == name)
}

fn is_forbidden(name: &str) -> bool {
    let is_sessions = words::GROUPS
        .iter()
        .flat_map(|(_, group)| *group)
        .any(|word| word.declaration.name == name);
    let leaves = ["quit", "bye", "(bye)"].contains(&name);
    (is_sessions || leaves || in_groups(name, &OUTWARD)) && !HARMLESS.contains(&name)
}

/// Compiles a file, and returns its errors and hints. Later files see its words.
pub fn check_file(shell: &mut Shell<'_>, path: &Path) -> Vec<Report> {
    shell.prompt.state = State::Wants(super::Want::Command);
    shell.load_file(path);
    let mut steps = 0;
    while shell.prompt.state == State::Busy {
        let at_interpreter = shell.prompt.forth.core.ip == shell.prompt.forth.interpreter();
        steps = if at_interpreter { 0 } else { steps + 1 };
        if at_interpreter && passes_over_next_name(shell) {
            continue;
        }
        if steps > LONGEST_RUN
            || is_about_to_act(&shell.prompt.forth)
            || shell.prompt.wait.take().is_some()
        {
            shell.prompt.forth.return_to_interpreter();
            push_placeholders(&mut shell.prompt.forth, SOME_CELLS);
        }
        shell.prompt.task = None;
        shell.run_prompt(&mut Fuel::new(1));
    }
    let reports = shell
        .take_output()
        .into_iter()
        .filter_map(|output| match output {
            Output::Report(report) if report.severity != Severity::Notice => Some(*report),
            _ => None,
        });
    reports.collect()
}

/// The hints about every file that has been checked.
pub fn finish_check(shell: &mut Shell<'_>) -> Vec<Report> {
    let hints = hints::new_hints(shell).into_iter();
    hints
        .map(|hint| shell.prompt.forth.sources.report(Severity::Hint, hint))
        .collect()
}

fn is_about_to_act(forth: &Forth) -> bool {
    match forth.dictionary.segments().op(forth.core.ip) {
        Some(Op::Sys(number)) => forth.system.builtin_name(number).is_some_and(is_forbidden),
        _ => false,
    }
}

fn passes_over_next_name(shell: &mut Shell<'_>) -> bool {
    if shell.prompt.forth.is_compiling()
        || shell.prompt.forth.definition.is_some()
        || shell.prompt.forth.input().notation.is_some()
    {
        return false;
    }
    let token = shell.prompt.forth.peek_token();
    let Some(entry) =
        token.and_then(|token| shell.prompt.forth.dictionary.find(&token.text).cloned())
    else {
        return false;
    };
    if entry.compile_only || has_to_run(&shell.prompt.forth, entry.xt) {
        return false;
    }
    shell.prompt.forth.begin_token();
    let _ = skip_arguments(&mut shell.prompt.forth, entry.name.clone(), entry.xt);
    let effect =
        Linter::of_prompt(&shell.prompt.forth, &shell.world().library, true).effect(entry.xt);
    push_placeholders(&mut shell.prompt.forth, effect.unwrap_or(SOME_CELLS));
    true
}

/// Steps over the text that a word would have parsed.
fn skip_arguments(forth: &mut Forth, name: basement_vm::source::Name, xt: Xt) -> Done {
    if &*name == "attach" {
        // The names of an agent are known only while it runs, so all up to `detach` is
        // skipped.
        let rest = forth.rest();
        let end = classes::gather(forth, rest, "`detach`", |word| word.is("detach"));
        forth.skip_past(rest.to_end_of(end.unwrap_or(rest)));
    } else if &*name == "ask" {
        classes::gather_code(forth)?;
    } else if forth.about(name, xt).effect.contains('"') {
        forth.skip_line();
    }
    Ok(())
}

fn push_placeholders(forth: &mut Forth, effect: Effect) {
    let data = &mut forth.core.data;
    data.set_depth(data.depth().saturating_sub(effect.takes).min(1000));
    let _ = data.give(vec![1; effect.leaves]);
}

/// Whether a word only computes on the stack, or else defines or parses something.
fn has_to_run(forth: &Forth, word: Xt) -> bool {
    let dictionary = &forth.dictionary;
    let is_on_the_stack =
        |op: &Op| matches!(op, Op::Val(_) | Op::Sign | Op::Exit) || op.is_computation();
    if matches!(dictionary.role(word), Role::Value(_))
        || dictionary.code(word).iter().all(is_on_the_stack)
    {
        return true;
    }
    let (mut seen, mut to_visit) = (BTreeSet::new(), vec![word]);
    while let Some(xt) = to_visit.pop() {
        for &op in dictionary
            .code(xt)
            .iter()
            .filter(|_| !seen.contains(&xt.to_cell()))
        {
            match op {
                Op::Call(row) => to_visit.push(Xt { row, ..xt }),
                Op::CallGlobal(row) => to_visit.push(Xt::global(row)),
                Op::Sys(number)
                    if forth
                        .system
                        .builtin_name(number)
                        .is_some_and(|name| defines(name, xt == word)) =>
                {
                    return true;
                }
                _ => {}
            }
        }
        seen.insert(xt.to_cell());
    }
    // These change how numbers are read.
    ["hex", "decimal"].contains(&&*dictionary.name(word))
}

/// Whether a built-in word is a reason to run the word that calls it. `is_typed` says that the
/// built-in word itself stands in the file.
fn defines(name: &str, is_typed: bool) -> bool {
    let is_defining =
        in_groups(name, &DEFINING) || HARMLESS.contains(&name) || name.starts_with('%');
    !is_forbidden(name)
        && ((is_defining && !NOT_DEFINING.contains(&name))
            || (is_typed && NOT_DEFINING.contains(&name)))
}
